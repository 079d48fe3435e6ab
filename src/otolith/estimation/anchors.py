"""Solved points, with their Hessians, from which similar problems are solved quickly."""

from dataclasses import dataclass

import numpy as np

from otolith.arrays import Floats
from otolith.estimation.fitting import starting_from
from otolith.estimation.optimiser import held, hessian, safe_inverse
from otolith.estimation.solving import Solution, one_thread, scaled_objective, solve
from otolith.fit import Estimates
from otolith.inputs.settings.models import Estimation
from otolith.models import Problem


@dataclass(frozen=True)
class Anchor:
    estimates: Estimates
    inverse_hessian: Floats


@one_thread
def anchor_at(problem: Problem, options: Estimation, near: Estimates) -> Anchor:
    """Solve a problem from another fit's estimates, and keep its Hessian."""
    parameters, values = problem.parameters, solve(problem, options, starting_from(problem, near)).values
    free = parameters.phase > 0
    point, lower, upper = (each[free] / parameters.scale[free] for each in (values, parameters.lower, parameters.upper))
    objective = scaled_objective(problem, values, free)
    gradient = objective(point)[1]
    inverse = safe_inverse(hessian(objective, point, upper, gradient), gradient, held(point, gradient, lower, upper))
    return Anchor(parameters.estimates(values), inverse)


def solve_from(problem: Problem, options: Estimation, anchor: Anchor) -> Solution:
    """Solve a problem that has the anchor's parameters but other data or settings."""
    parameters = problem.parameters
    start = starting_from(problem, anchor.estimates)
    alike = parameters.labels == anchor.estimates.labels and np.array_equal(
        parameters.phase > 0, anchor.estimates.estimated
    )
    return solve(problem, options, start, inverse_hessian=anchor.inverse_hessian if alike else None)
