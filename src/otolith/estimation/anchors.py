"""Solved points from which problems with other data, or slightly other settings, are solved quickly.

The work is done on each problem's reparameterised form, and the result is then confirmed in the original.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from otolith.arrays import Floats
from otolith.estimation.optimiser import held, hessian, safe_inverse
from otolith.estimation.solving import Solution, one_thread, scaled_objective, solve, starting_from
from otolith.fit import Estimates
from otolith.modelling.problem import EstimationProblem, Reparameterised
from otolith.settings.estimation import Estimation

_ANCHOR_GRADIENT, _ANCHOR_STEPS = 0.05, 400  # an anchor only has to be near its optimum
_MARGIN = 0.03  # the reparameterised form's gradient limit, as a share of the original's


@dataclass(frozen=True)
class Anchor:
    """The optimum at one value of some settings, and how it moves with them."""

    settings: Floats  # [setting]
    estimates: Estimates
    eased: bool  # whether it is in the terms of the reparameterised form
    inverse_hessian: Floats | None = None  # of the scaled, estimated parameters
    slopes: Floats | None = None  # [setting, parameter]
    metric: Floats | None = None  # [setting, setting]: the objective's curvature if the parameters did not follow

    @classmethod
    def of(cls, problem: EstimationProblem, estimates: Estimates, settings: Floats) -> "Anchor":
        """A first anchor, from a problem's own estimates."""
        form = problem.eased()
        if not form.suits(estimates.values):
            return cls(settings, estimates, eased=False)
        return cls(settings, form.problem.parameters.estimates(form.enter(estimates.values)), eased=True)

    def form(self, problem: EstimationProblem) -> Reparameterised:
        """A problem in this anchor's terms."""
        return problem.eased() if self.eased else Reparameterised.unchanged(problem)


def _same_parameters(problem: EstimationProblem, estimates: Estimates) -> bool:
    parameters = problem.parameters
    return parameters.labels == estimates.labels and np.array_equal(parameters.phase > 0, estimates.estimated)


def _solve_near(problem: EstimationProblem, options: Estimation, anchor: Anchor, settings: Floats) -> Solution:
    starts = [starting_from(problem, anchor.estimates)]
    if anchor.slopes is not None:
        predicted = anchor.estimates.values + (settings - anchor.settings) @ anchor.slopes
        starts.append(starting_from(problem, replace(anchor.estimates, values=predicted)))
    start = min(starts, key=lambda values: np.nan_to_num(problem.objective(values)[0], nan=np.inf))
    inverse_hessian = anchor.inverse_hessian if _same_parameters(problem, anchor.estimates) else None
    return solve(problem, options, start, inverse_hessian=inverse_hessian)


def solve_from(
    problem: EstimationProblem, options: Estimation, anchor: Anchor, settings: Floats, fatal: Collection[str] = ()
) -> Solution:
    """Solve a problem whose settings have these values.

    An optimum that has one of the `fatal` parameters on a bound is of no use, and is not confirmed.
    """
    form, parameters = anchor.form(problem), problem.parameters
    stricter = options.model_copy(update={"gradient_limit": _MARGIN * options.gradient_limit})
    found = _solve_near(form.problem, stricter, anchor, settings)
    values = np.clip(np.nan_to_num(form.leave(found.values)), parameters.lower, parameters.upper)
    on_bound = np.flatnonzero(form.problem.parameters.estimates(found.values).on_bound)
    if any(parameters.labels[place].name in fatal for place in on_bound):
        return replace(found, values=values)
    confirmed = solve(problem, options, values)
    evaluations = found.convergence.evaluations + confirmed.convergence.evaluations
    return replace(confirmed, convergence=replace(confirmed.convergence, evaluations=evaluations))


@one_thread
def anchor_at(
    problem: EstimationProblem,
    options: Estimation,
    near: Anchor,
    settings: Floats,
    nudged: Sequence[tuple[float, EstimationProblem]],
) -> Anchor:
    """Solve a problem from another anchor. `nudged` has, for each setting, a small step and the problem after it."""
    problem = near.form(problem).problem
    options = options.model_copy(update={"gradient_limit": _ANCHOR_GRADIENT, "max_iterations": _ANCHOR_STEPS})
    parameters, values = problem.parameters, _solve_near(problem, options, near, settings).values
    free, estimates = parameters.phase > 0, parameters.estimates(values)
    scale = parameters.scale[free]
    point = values[free] / scale
    lower, upper = parameters.lower[free] / scale, parameters.upper[free] / scale
    objective = scaled_objective(problem, values, free)
    gradient = objective(point)[1]
    fixed = held(point, gradient, lower, upper)
    inverse = safe_inverse(hessian(objective, point, upper, gradient), gradient, fixed)

    pulls = np.zeros((len(nudged), len(point)))  # how the gradient changes with each setting
    for row, (step, original) in enumerate(nudged):
        other = near.form(original).problem
        if _same_parameters(other, estimates):
            moved = scaled_objective(other, other.parameters.taken_from(estimates), free)(point)[1]
            pulls[row] = np.where(fixed, 0, np.nan_to_num(moved - gradient) / step)
    slopes = np.zeros((len(nudged), len(values)))
    slopes[:, free] = -pulls @ inverse * scale
    return Anchor(settings, estimates, near.eased, inverse, slopes, metric=pulls @ inverse @ pulls.T)
