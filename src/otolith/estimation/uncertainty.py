"""Standard errors: the covariance of the parameters, and the delta method for whatever follows from them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, eigh

from otolith.arrays import Floats
from otolith.estimation.optimiser import Objective, hessian
from otolith.estimation.solving import one_thread, scaled_objective
from otolith.fit import Fit
from otolith.modelling.problem import EstimationProblem

_STEP = 1e-5  # of a parameter's scale
_STEP_IN_ERRORS = 1e-3  # and at most this share of a standard error
_FLAT = 1e-6  # the curvature at which a standard error is about a thousand times its parameter's scale
_FEW = 50  # parameters, for which a second pass of differences costs little


def _least_curvature(curvature: Floats) -> float:
    """A Hessian's smallest eigenvalue."""
    if not np.isfinite(curvature).all():
        return -np.inf
    return eigh(curvature, eigvals_only=True, subset_by_index=(0, 0))[0]


def _along_its_axes(objective: Objective, point: Floats, rough: Floats) -> Floats:
    """The Hessian again, by differences along the principal axes of a rough one.

    A depleted stock's optimum lies in a narrow valley. A step in any one parameter climbs its walls, and the error of
    that difference can exceed the valley's own slight curvature.
    """
    strengths, axes = eigh(np.nan_to_num(rough))
    steps = np.minimum(_STEP / 10, _STEP_IN_ERRORS / np.sqrt(abs(strengths) + 1e-300))
    rotated = np.empty(rough.shape)
    for row, (step, axis) in enumerate(zip(steps, axes.T, strict=True)):
        change_in_gradient = objective(point + step * axis)[1] - objective(point - step * axis)[1]
        rotated[row] = change_in_gradient @ axes / (2 * step)
    return axes @ (rotated + rotated.T) @ axes.T / 2


def _curvature(objective: Objective, point: Floats, upper: Floats) -> Floats:
    rough = hessian(objective, point, upper)
    is_sound = _least_curvature(rough) > 0
    if is_sound and len(point) > _FEW:
        return rough
    refined = _along_its_axes(objective, point, rough)
    # A direction that is truly flat must not pass at the second attempt, by the luck of rounding.
    return refined if is_sound or _least_curvature(refined) > _FLAT else rough


@one_thread
def with_covariance(problem: EstimationProblem, fit: Fit) -> Fit:
    """The fit with the inverse of its Hessian. Parameters on a bound are treated as known."""
    estimates, convergence = fit.estimates, fit.convergence
    assert estimates and convergence
    free = estimates.estimated & ~estimates.on_bound
    if not (convergence.converged and free.any()):
        return fit
    scale, values = problem.parameters.scale[free], estimates.values
    curved = problem.curved(values) if hasattr(problem, "curved") else problem  # a user's own problem may lack it
    objective = scaled_objective(curved, values, free)
    curvature = _curvature(objective, values[free] / scale, estimates.upper[free] / scale)
    try:
        inverse = cho_solve(cho_factor(curvature), np.eye(len(scale)))
    except (LinAlgError, ValueError):
        flattest_axis = eigh(np.nan_to_num(curvature), subset_by_index=(0, 0))[1][:, 0]
        label = estimates.labels[np.flatnonzero(free)[abs(flattest_axis).argmax()]]
        name = " ".join(str(part) for part in label if part not in ("", None))
        message = (
            f"The Hessian is not positive definite, so there are no standard errors. The data say least about {name}: "
            "fix it or give it a prior."
        )
        return replace(fit, convergence=replace(convergence, hessian_positive=False, message=message))
    among = free[estimates.estimated]
    covariance = np.zeros((len(among), len(among)))
    covariance[np.ix_(among, among)] = problem.dispersion(values) * inverse * np.outer(scale, scale)
    return replace(fit, covariance=covariance, convergence=replace(convergence, hessian_positive=True))


@one_thread
def independent_errors(problem: EstimationProblem, fit: Fit, quantities: Callable[[Fit], Floats]) -> Floats:
    """By [axis, quantity]: how a smooth function of a fit moves with one standard error along each independent axis."""
    assert fit.covariance is not None and fit.estimates
    values, free = fit.estimates.values, np.diag(fit.covariance) > 0
    places = np.flatnonzero(fit.estimates.estimated)[free]
    scale, centre = problem.parameters.scale[places], quantities(problem.describe(values))

    def moved_by(change: Floats) -> Floats:
        moved = values.copy()
        moved[places] += change * scale
        return quantities(problem.describe(moved))

    # Along the covariance's principal axes the errors are independent, so no large terms have to cancel.
    variances, axes = eigh(fit.covariance[np.ix_(free, free)] / np.outer(scale, scale))
    errors = []
    for error, axis in zip(np.sqrt(variances[variances > 0]), axes.T[variances > 0], strict=True):
        step = min(_STEP, _STEP_IN_ERRORS * error)
        if len(places) > _FEW:
            slope = (moved_by(step * axis) - centre) / step
        else:
            slope = (moved_by(step * axis) - moved_by(-step * axis)) / (2 * step)
        errors.append(error * slope)
    if hasattr(problem, "with_level_error") and (at_another_level := problem.with_level_error(_STEP)):
        errors.append((quantities(at_another_level.describe(values)) - centre) / _STEP)
    return np.array(errors).reshape(len(errors), len(centre))


def delta_method(problem: EstimationProblem, fit: Fit, quantities: Callable[[Fit], Floats]) -> Floats:
    """The standard errors of any smooth function of a fit; NaN if the fit has no covariance."""
    if fit.covariance is None or fit.estimates is None:
        return np.full_like(quantities(fit), np.nan)
    return np.sqrt((independent_errors(problem, fit, quantities) ** 2).sum(axis=0))
