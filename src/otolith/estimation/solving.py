"""One search for a model's best parameters, through its phases."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np
from threadpoolctl import ThreadpoolController

from otolith.arrays import Bools, Floats
from otolith.estimation.optimiser import DIFFERENCE, Objective, minimise
from otolith.fit import Convergence, Estimates
from otolith.modelling.problem import EstimationProblem
from otolith.settings.estimation import Estimation

Function = TypeVar("Function", bound=Callable[..., Any])
_THREADS = ThreadpoolController()
_EARLY_PHASE_GRADIENT = 1e-2
_FINE_DIFFERENCE = 1e-9  # the usual step would straddle the rounded kinks of absolute values
_MESSAGES = {
    "converged": "The fit converged.",
    "stalled": (
        "The optimiser could not reduce the gradient further. Fix or bound the parameters that the data say little "
        "about, or raise estimation.restarts."
    ),
    "out of steps": "The optimiser ran out of steps. Raise estimation.max_iterations, or give better starting values.",
    "not finite": "The objective cannot be computed at the starting values. Check them, above all log_r0 and growth.",
}


def one_thread(function: Function) -> Function:
    """Threads slow matrices this small, and would make rounding depend on the number of cores."""

    @functools.wraps(function)
    def limited(*arguments: Any, **keywords: Any) -> Any:
        with _THREADS.limit(limits=1, user_api="blas"):
            return function(*arguments, **keywords)

    return cast(Function, limited)


@dataclass(frozen=True)
class Solution:
    """Where one search ended."""

    values: Floats  # of every parameter
    objective: float
    convergence: Convergence


def starting_from(problem: EstimationProblem, other: Estimates) -> Floats:
    """Another run's estimates, as far as they go, as starting values."""
    values = problem.parameters.taken_from(other)
    return np.where(np.isnan(values), problem.start(), values) if np.isnan(values).any() else values


def scaled_objective(problem: EstimationProblem, values: Floats, free: Bools) -> Objective:
    """The objective as a function of some parameters, each divided by its scale; the others keep these values."""
    current, places = values.copy(), np.flatnonzero(free)
    scale = problem.parameters.scale[places]

    def objective(point: Floats) -> tuple[float, Floats]:
        current[places] = point * scale
        value, gradient = problem.objective(current)
        return value, gradient[places] * scale

    return objective


@one_thread
def solve(
    problem: EstimationProblem,
    options: Estimation,
    start: Floats,
    *,
    phased: bool = False,
    inverse_hessian: Floats | None = None,
) -> Solution:
    """Minimise from a start: phase by phase, or with every estimated parameter free at once."""
    parameters, values = problem.parameters, start.copy()
    phases = np.unique(parameters.phase[parameters.phase > 0]).tolist()
    if not phases:
        return Solution(values, problem.objective(values)[0], Convergence(True, 0.0, "No parameter is estimated."))
    if not phased:
        phases = phases[-1:]
    evaluations = 0
    for phase in phases:
        free = (parameters.phase > 0) & (parameters.phase <= phase)
        scale = parameters.scale[free]
        lower, upper = parameters.lower[free], parameters.upper[free]
        limit = options.gradient_limit if phase == phases[-1] else max(options.gradient_limit, _EARLY_PHASE_GRADIENT)
        found = minimise(
            scaled_objective(problem, values, free),
            start=values[free] / scale,
            lower=lower / scale,
            upper=upper / scale,
            tolerance=limit * scale,
            max_steps=options.max_iterations,
            inverse_hessian=inverse_hessian,
            difference=_FINE_DIFFERENCE if getattr(problem, "kinked", False) else DIFFERENCE,
        )
        inside = np.where(found.point >= upper / scale, upper, found.point * scale)
        values[free] = np.where(found.point <= lower / scale, lower, inside)
        evaluations += found.evaluations
    largest = float(abs(found.gradient / scale).max())
    convergence = Convergence(found.status == "converged", largest, _MESSAGES[found.status], evaluations)
    return Solution(values, found.value, convergence)
