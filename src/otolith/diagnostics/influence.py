"""What the estimates rest on: likelihood profiles, each index in turn, and correlations between parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from otolith.diagnostics.refits import Refitter, Run
from otolith.fit import Fit, Label
from otolith.inputs import Assessment


def held_at(assessment: Assessment, key: str, value: float) -> dict[str, Any]:
    """The change that fixes a setting. A parameter keeps its prior, so that objectives stay comparable."""
    current = assessment.typed.value(key)
    if isinstance(current, Mapping) and current.get("prior"):
        return {key: {"start": value, "phase": -1, "prior": current["prior"]}}
    return {key: value}


def profiles(refitter: Refitter) -> dict[tuple[str, float], Run]:
    """Refits by profile and value. Given estimates have no likelihood to profile.

    Args:
        refitter: From `Stage.refitter`.
    Example:
        >>> profiles(refitter)  # this stock declares none
        {}
    """
    if refitter.fit.origin == "given":
        return {}
    changes = {
        (name, value): held_at(refitter.assessment, profile.key, value)
        for name, profile in refitter.assessment.settings.diagnostics.profiles.items()
        for value in sorted(profile.values)
    }
    return refitter.refit_possible(changes, "profiles")


def without_each_index(refitter: Refitter) -> dict[str, Run]:
    """Refits by the index left out. Its compositions stay.

    Args:
        refitter: From `Stage.refitter`.
    Example:
        >>> without_each_index(refitter)  # this stock has only one
        {}
    """
    used = [series.name for series in refitter.assessment.indices if series.fitted.any()]
    if len(used) < 2 or not refitter.assessment.settings.diagnostics.leave_one_out:
        return {}
    changes = {name: {f"indices.{name}.use": False} for name in used}
    return refitter.refit_possible(changes, "leaving out indices", restarts=True)


def high_correlations(fit: Fit, limit: float) -> list[tuple[Label, Label, float]]:
    """Pairs of parameters whose correlation is beyond the limit, strongest first."""
    if fit.covariance is None or fit.estimates is None:
        return []
    labels = fit.estimates.labels_of(fit.estimates.estimated)
    sd = np.sqrt(np.diag(fit.covariance))
    sd[sd == 0] = np.inf
    correlation = np.triu(fit.covariance / np.outer(sd, sd), 1)
    pairs = [(labels[a], labels[b], float(correlation[a, b])) for a, b in np.argwhere(abs(correlation) > limit)]
    return sorted(pairs, key=lambda pair: -abs(pair[2]))
