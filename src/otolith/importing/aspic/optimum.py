"""Where an imported model's search should start.

A production model often has several minima, some in valleys so narrow that restarts miss them. ASPIC searches the whole
range of its bounds, and treats an estimate on a bound as a failure. This does the same, once, for the starting values.
"""

import math
from copy import copy
from dataclasses import replace

import numpy as np

from otolith.estimation import search
from otolith.estimation.fitting import SAME_OPTIMUM, fit_of
from otolith.estimation.solving import solve
from otolith.fit import Fit
from otolith.importing.draft import Draft
from otolith.importing.usual import rounded
from otolith.inputs import Assessment
from otolith.models import problem_of

_GRID = 24
_EQUALLY_LIKELY = 1.92  # the difference in log-likelihood at the edge of a 95% interval
SETTINGS = {
    "log_msy": "msy",
    "log_carrying_capacity": "k",
    "log_f_msy": "f_msy",
    "log_b1_over_k": "b1_over_k",
    "log_exponent": "exponent",
}
BOUNDED = ("log_msy", "log_carrying_capacity", "log_f_msy")


def _across_bounds(assessment: Assessment) -> list[Fit]:
    """Searches from the best fits at a grid of K or F at MSY, each found from the highest MSY, which no catch exhausts."""
    problem, options, fits = problem_of(assessment), assessment.settings.estimation, []
    parameters, held = problem.parameters, copy(problem)
    held.parameters = replace(parameters, phase=np.where(np.arange(len(parameters.phase)) == 1, -1, parameters.phase))
    for second in np.linspace(parameters.lower[1], parameters.upper[1], _GRID * (parameters.phase[1] > 0)):
        start = problem.start().copy()
        start[:2] = parameters.upper[0] if parameters.phase[0] > 0 else start[0], second
        solution = solve(problem, options, solve(held, options, start).values)
        fits += [fit_of(problem, solution)] if solution.convergence.converged else []
    return fits


def _on_bound(fit: Fit) -> list[str]:
    assert fit.estimates
    names = (label.name for label, bound in zip(fit.estimates.labels, fit.estimates.on_bound, strict=True) if bound)
    return [f"`production.{SETTINGS[name]}`" for name in names if name in BOUNDED]


def _start_at(draft: Draft, fit: Fit) -> None:
    assert fit.estimates
    for label, value in zip(fit.estimates.labels, fit.estimates.values.tolist(), strict=True):
        model = draft.settings["production"]
        given = model["indices"][label.source].get("catchability") if label.source else model[SETTINGS[label.name]]
        if isinstance(given, dict):
            given["start"] = min(max(rounded(math.exp(value)), given.get("lower", 0)), given.get("upper", math.inf))


def choose_start(draft: Draft) -> bool:
    """Returns whether the fit lies within the bounds of MSY and K."""
    assessment = draft.load()
    usual = search(assessment, covariance=False)
    fits = sorted([*(each.fit for each in usual.optima), *_across_bounds(assessment)], key=lambda fit: fit.objective)
    if not fits:
        draft.warnings.append("No search converged. Check the bounds and the data.")
        return False
    best, inside = fits[0], next((fit for fit in fits if not _on_bound(fit)), None)
    count = sum(int(series.fitted.sum()) for series in assessment.indices)
    scale = count if assessment.settings.production.loss == "absolute" else count / 2
    if bounds := " and ".join(_on_bound(best)):
        if inside and inside.objective < best.objective * math.exp(_EQUALLY_LIKELY / scale):
            _start_at(draft, inside)
            draft.settings["estimation"] = {"keep": "first"}
            draft.warnings.append(
                f"The lowest objective, {best.objective:.5g}, has {bounds} on a bound, which ASPIC counts as a failure. "
                f"The folder starts at the best minimum within the bounds, {inside.objective:.5g}, and keeps it. The data "
                "cannot tell the two apart, and the report shows both. `estimation.keep: best` reports the other."
            )
            return True
        draft.warnings.append(f"The best fit has {bounds} on a bound, so the bound decides the result.")
    if not usual.fit.converged or best.objective < usual.fit.objective - SAME_OPTIMUM:
        _start_at(draft, best)
        draft.inferred.append(
            f"`production`: the starting values are from a search across the bounds, which lowers the objective from "
            f"{usual.fit.objective:.5g} to {best.objective:.5g}."
        )
    return not bounds
