"""Fits whose stock size grows without end, which no number of steps would mend."""

from dataclasses import replace

from otolith.fit import Fit

_DOUBTFUL, _ENDLESS = 30, 1000  # R0 over the largest year class, in a fit that has not converged, and in any
_NO_FISHING = 1e-4  # no year's F is above this
_NO_DENSITY_DEPENDENCE = (
    "R0 is running away: it is {ratio:,.0f} times the largest year class. The data show no density dependence, since "
    "recruits rise and fall in proportion to spawners. Fix catch_at_age.recruitment.steepness near 1 and choose a "
    "benchmarks.proxy_spr, or give catch_at_age.recruitment.log_r0 a prior or an upper bound."
)
_NO_SCALE = (
    "The stock's size is running away: F is nowhere above {f:.1g}. The data show no effect of the catches, so they "
    "cannot tell how large the stock is. Fix a catchability, or give the stock's size a prior or an upper bound."
)


def with_runaway_named(fit: Fit) -> Fit:
    """So far out the objective is flat, and a small gradient shows no minimum."""
    if not (fit.convergence and fit.estimates):
        return fit
    free = fit.estimates.estimated & ~fit.estimates.on_bound
    names = {label.name for label, is_free in zip(fit.estimates.labels, free, strict=True) if is_free}
    has_prior = fit.settings and fit.settings.catch_at_age.recruitment.log_r0.prior
    if fit.converged and ("log_r0" not in names or has_prior):
        return fit
    message = _NO_SCALE.format(f=fit.f.max()) if fit.f.max() < _NO_FISHING else ""
    if states := fit.by_age:
        ratio = states.recruitment.r0 / states.numbers[:, 0].max()
        if ratio > (_ENDLESS if fit.converged else _DOUBTFUL):
            message = _NO_DENSITY_DEPENDENCE.format(ratio=ratio)
    return replace(fit, convergence=replace(fit.convergence, converged=False, message=message)) if message else fit
