"""BAM's eight numbers for a scalar parameter, as settings."""

import math
from typing import Any

import numpy as np

from otolith.arrays import Floats
from otolith.importing.usual import rounded

_PRIORS = {2: "lognormal", 3: "normal", 4: "beta"}


def _prior(mean: float, spread: float, kind: str) -> dict[str, Any]:
    """A positive spread is a variance and a negative one a CV, or a variance again around a mean of zero."""
    if spread > 0 or mean == 0:
        variance = abs(spread)
    else:
        variance = math.log1p(spread**2) if kind == "lognormal" else (spread * mean) ** 2
    return {**({} if kind == "normal" else {"kind": kind}), "mean": mean, "sd": rounded(math.sqrt(variance))}


def parameter(controls: Floats, with_start: bool = True) -> float | dict[str, Any]:
    """A fixed value, or how to estimate it."""
    start, lower, upper, phase, mean, spread, kind, estimate = controls.tolist()
    if phase < 1:
        return estimate
    settings = {
        **({"start": min(max(start, lower), upper)} if with_start else {}),
        "lower": lower,
        "upper": upper,
        "phase": int(phase),
    }
    return settings | ({"prior": _prior(mean, spread, _PRIORS[int(kind)])} if int(kind) in _PRIORS and spread else {})


def shifted(controls: Floats, shift: float) -> Floats:
    """The controls of a logarithm in another unit. A prior's spread that is a CV becomes the same variance."""
    start, lower, upper, phase, mean, spread, kind, estimate = controls.tolist()
    if shift and spread < 0:
        spread = (spread * mean) ** 2 if mean else -spread
    return np.array([start + shift, lower + shift, upper + shift, phase, mean + shift, spread, kind, estimate + shift])


def widest(bounds: list[Floats]) -> dict[str, Any]:
    """Bounds and phase that cover several sets of lower bound, upper bound and phase."""
    if not bounds:
        return {}
    lower, upper, phase = zip(*(each.tolist() for each in bounds), strict=True)
    return {"lower": min(lower), "upper": max(upper), "phase": int(max(phase))}
