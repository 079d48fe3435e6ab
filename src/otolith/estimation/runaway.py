"""Fits whose stock size grows without end, which no number of steps would mend."""

from dataclasses import replace

from otolith.fit import Fit
from otolith.register import part_of

NO_FISHING = 1e-4  # no year's F is above this
_NO_SCALE = (
    "The stock's size is running away: F is nowhere above {f:.1g}. The data show no effect of the catches, so they "
    "cannot tell how large the stock is. Fix a catchability, or give the stock's size a prior or an upper bound."
)


def without_scale(fit: Fit) -> str:
    return _NO_SCALE.format(f=fit.f.max()) if fit.f.max() < NO_FISHING else ""


def _usual(fit: Fit) -> str:
    return "" if fit.converged else without_scale(fit)


def with_runaway_named(fit: Fit) -> Fit:
    """A fit that is running away has not converged, and its message says why."""
    if not (fit.convergence and fit.estimates):
        return fit
    if message := part_of(fit.model, "runaway", _usual)(fit):
        return replace(fit, convergence=replace(fit.convergence, converged=False, message=message))
    return fit
