"""Where an imported model's search should start.

A production model often has several minima, some in valleys so narrow that restarts miss them. So the whole range
of the bounds is searched, once, for the starting values. As in ASPIC's bootstrap, a fit on a bound counts as failed.
"""

import math

import numpy as np

from otolith.arrays import Floats
from otolith.estimation import search
from otolith.estimation.fitting import SAME_OPTIMUM, fit_of
from otolith.estimation.solving import solve
from otolith.fit import Fit
from otolith.importing.draft import Draft
from otolith.importing.usual import rounded
from otolith.inputs import Assessment
from otolith.modelling.problem import EstimationProblem, problem_of
from otolith.models.production.settings import Production

_GRID, _HALVINGS, _MOST_STEPS = 24, 24, 400
_EQUALLY_LIKELY = 1.92  # the difference in log-likelihood at the edge of a 95% interval
SETTINGS = {
    "log_msy": "msy",
    "log_carrying_capacity": "k",
    "log_f_msy": "f_msy",
    "log_b1_over_k": "b1_over_k",
    "log_exponent": "exponent",
}
BOUNDED = ("log_msy", "log_carrying_capacity", "log_f_msy")


def _with_best_msy(problem: EstimationProblem, start: Floats) -> Floats:
    """The narrowest valleys lie just above the lowest MSY that can yield the catches, so trials crowd there."""
    lowest, highest = problem.parameters.lower[0], problem.parameters.upper[0]
    for _ in range(_HALVINGS):
        middle = (lowest + highest) / 2
        exhausted = not problem.describe(np.append(middle, start[1:])).likelihood["catch_shortfall"] < 1e-12
        lowest, highest = (middle, highest) if exhausted else (lowest, middle)
    trials = highest + (problem.parameters.upper[0] - highest) * np.logspace(-7, 0, 50)
    starts = (np.append(each, start[1:]) for each in trials)
    return min(starts, key=lambda values: np.nan_to_num(problem.objective(values)[0], nan=np.inf))


def _across_bounds(assessment: Assessment) -> list[Fit]:
    """Searches from the best MSY at each of a grid of K, or of F at MSY."""
    problem, fits = problem_of(assessment), []
    options = assessment.settings.estimation.model_copy(update={"max_iterations": _MOST_STEPS})
    parameters, start = problem.parameters, problem.start().copy()
    for second in (
        np.linspace(parameters.lower[1], parameters.upper[1], _GRID) if parameters.phase[1] > 0 else start[1:2]
    ):
        start[1] = second
        values = _with_best_msy(problem, start) if parameters.phase[0] > 0 else start
        solution = solve(problem, options, values)
        fits += [fit_of(problem, solution)] if solution.convergence.converged else []
    return fits


def _on_bound(fit: Fit) -> list[str]:
    assert fit.estimates
    names = (label.name for label in fit.estimates.labels_of(fit.estimates.on_bound))
    return [f"`production.{SETTINGS[name]}`" for name in names if name in BOUNDED]


def within_bounds(fit: Fit | None) -> bool:
    """Whether there is a fit, and it lies within the bounds of MSY and K."""
    return fit is not None and not _on_bound(fit)


def _start_at(draft: Draft, fit: Fit) -> None:
    assert fit.estimates
    for label, value in zip(fit.estimates.labels, fit.estimates.values.tolist(), strict=True):
        model = draft.settings["production"]
        given = model["indices"][label.source].get("catchability") if label.source else model[SETTINGS[label.name]]
        if isinstance(given, dict):
            given["start"] = min(max(rounded(math.exp(value)), given.get("lower", 0)), given.get("upper", math.inf))


def choose_start(draft: Draft) -> Fit | None:
    """Returns the optimum that the folder will report; None if no search converged."""
    assessment = draft.load()
    usual = search(assessment, covariance=False)
    fits = sorted([*(each.fit for each in usual.optima), *_across_bounds(assessment)], key=lambda fit: fit.objective)
    if not fits:
        draft.warnings.append("No search converged. Check the bounds and the data.")
        return None
    best, inside = fits[0], next((fit for fit in fits if not _on_bound(fit)), None)
    count = sum(int(series.fitted.sum()) for series in assessment.indices)
    scale = count if assessment.settings.of(Production).loss == "absolute" else count / 2
    if bounds := " and ".join(_on_bound(best)):
        if inside and inside.objective < best.objective * math.exp(_EQUALLY_LIKELY / scale):
            _start_at(draft, inside)
            draft.settings["estimation"] = {"keep": "first"}
            draft.warnings.append(
                f"The lowest objective, {best.objective:.5g}, has {bounds} on a bound, so it is no estimate. The "
                f"folder starts at the best minimum within the bounds, {inside.objective:.5g}, and keeps it. The data "
                "cannot tell the two apart, and the report shows both. `estimation.keep: best` reports the other."
            )
            return inside
        draft.warnings.append(f"The best fit has {bounds} on a bound, so the bound decides the result.")
    if not usual.fit.converged or best.objective < usual.fit.objective - SAME_OPTIMUM:
        _start_at(draft, best)
        draft.inferred.append(
            f"`production`: the starting values are from a search across the bounds, which lowers the objective from "
            f"{usual.fit.objective:.5g} to {best.objective:.5g}."
        )
    return best
