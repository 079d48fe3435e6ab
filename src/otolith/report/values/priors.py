"""The parameters that have priors. Each model's module lists its own."""

from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import BaseModel

from otolith.report.rounding import brief, exact
from otolith.report.wording import counted, listing
from otolith.settings.common import Parameter

Named = Iterator[tuple[str, Parameter]]


def parameters_of(section: BaseModel | None) -> Named:
    return ((name, value) for name, value in section or () if isinstance(value, Parameter))


def described_priors(parameters: Iterable[tuple[str, Parameter]]) -> str:
    found: dict[str, list[Any]] = {}
    for name, parameter in parameters:
        if parameter.prior and not parameter.fixed:
            found.setdefault(name, []).append(parameter.prior)
    parts = []
    for name, priors in found.items():
        prior, centre = priors[0], "median" if priors[0].kind == "lognormal" else "mean"
        if name == "selectivity" or len(set(priors)) > 1:
            parts.append(
                f"{counted(len(priors), 'parameter')} of {name} ({listing(dict.fromkeys(p.kind for p in priors))})"
            )
        elif prior.kind == "triangular":
            lowest, mode, highest = map(exact, prior.corners)
            parts.append(f"{name} (triangular from {lowest} to {highest}, with its mode at {mode})")
        else:
            parts.append(f"{name} ({prior.kind}, {centre} {brief(prior.mean)}, SD {brief(prior.sd)})")
    return listing(parts)
