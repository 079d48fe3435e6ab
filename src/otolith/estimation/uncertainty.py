"""Standard errors: the covariance of the parameters, and the delta method for whatever follows from them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, runtime_checkable

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, eigh

from otolith.arrays import Floats
from otolith.estimation.optimiser import hessian
from otolith.estimation.solving import one_thread, scaled_objective
from otolith.fit import Fit
from otolith.models import Problem

_STEP = 1e-5  # of a parameter's scale


@runtime_checkable
class Kinked(Protocol):
    """A problem whose own objective may have no useful Hessian."""

    def curved(self, values: Floats) -> Problem:
        """A problem with the same optimum, whose Hessian measures the information in the data."""


@runtime_checkable
class Levelled(Protocol):
    """A problem whose level of recruitment is a mean that is taken after the fit, and has an error of its own."""

    def with_level_error(self, standard_errors: float) -> Problem:
        """The same problem, with that level moved."""


@one_thread
def with_covariance(problem: Problem, fit: Fit) -> Fit:
    """The fit with the inverse of its Hessian. Parameters on a bound are treated as known."""
    estimates, convergence = fit.estimates, fit.convergence
    assert estimates and convergence
    free = estimates.estimated & ~estimates.on_bound
    if not (convergence.converged and free.any()):
        return fit
    scale, values = problem.parameters.scale[free], estimates.values
    smooth = problem.curved(values) if isinstance(problem, Kinked) else problem
    curvature = hessian(scaled_objective(smooth, values, free), values[free] / scale, estimates.upper[free] / scale)
    try:
        inverse = cho_solve(cho_factor(curvature), np.eye(len(scale)))
    except (LinAlgError, ValueError):
        flattest = abs(eigh(np.nan_to_num(curvature), subset_by_index=(0, 0))[1][:, 0]).argmax()
        name = " ".join(
            str(part) for part in estimates.labels[np.flatnonzero(free)[flattest]] if part not in ("", None)
        )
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
def delta_method(problem: Problem, fit: Fit, quantities: Callable[[Fit], Floats]) -> Floats:
    """The standard errors of any smooth function of a fit; NaN if the fit has no covariance."""
    if fit.covariance is None or fit.estimates is None:
        return np.full_like(quantities(fit), np.nan)
    values, places = fit.estimates.values, np.flatnonzero(fit.estimates.estimated)
    centre = quantities(problem.describe(values))
    slopes = np.zeros((len(places), len(centre)))
    for row, place in enumerate(places):
        if fit.covariance[row, row]:
            moved, step = values.copy(), _STEP * problem.parameters.scale[place]
            moved[place] += step
            slopes[row] = (quantities(problem.describe(moved)) - centre) / step
    variance = np.maximum(np.sum(slopes * (fit.covariance @ slopes), axis=0), 0)
    if isinstance(problem, Levelled):
        variance += ((quantities(problem.with_level_error(_STEP).describe(values)) - centre) / _STEP) ** 2
    return np.sqrt(variance)
