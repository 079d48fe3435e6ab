"""Iterative reweighting of the indices."""

import numpy as np

from otolith.estimation.solving import solve, starting_from
from otolith.fit import Estimates
from otolith.inputs import Assessment
from otolith.modelling.problem import problem_of

_FEWEST_YEARS = 4  # a shorter index says too little about its own variance


def index_multipliers(assessment: Assessment, estimates: Estimates, like: Assessment | None = None) -> dict[str, float]:
    """Each index's `cv_multiplier`, by key path, at which its normalised residuals have a standard deviation of 1."""
    options = assessment.settings.estimation
    assert options.reweight_indices
    multipliers = {name: index.cv_multiplier for name, index in assessment.settings.indices.items()}
    changes: dict[str, float] = {}
    for _ in range(options.reweight_indices.rounds):
        problem = problem_of(assessment.with_settings(changes), like)
        values = solve(problem, options, starting_from(problem, estimates)).values
        estimates, spreads = problem.parameters.estimates(values), {}
        for each in problem.describe(values).series:
            if each.observed.kind == "index" and each.observed.fitted.sum() >= _FEWEST_YEARS:
                spreads[each.observed.name] = float(np.std(each.normalised_residuals, ddof=1))
        if all(abs(spread - 1) <= options.reweight_indices.tolerance for spread in spreads.values()):
            break
        multipliers |= {name: multipliers[name] * spread for name, spread in spreads.items()}
        changes = {f"indices.{name}.cv_multiplier": multipliers[name] for name in spreads}
    return changes
