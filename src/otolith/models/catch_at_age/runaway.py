"""How unfished recruitment can grow without end."""

from otolith.estimation.runaway import without_scale
from otolith.fit import Fit
from otolith.models.catch_at_age.settings import CatchAtAge

_NO_DENSITY_DEPENDENCE = (
    "R0 is running away: it is {ratio:,.0f} times the largest year class. The data show no density dependence, since "
    "recruits rise and fall in proportion to spawners. Fix catch_at_age.recruitment.steepness near 1 and choose a "
    "benchmarks.proxy_spr, or give catch_at_age.recruitment.log_r0 a prior or an upper bound."
)
_DOUBTFUL, _ENDLESS = 30, 1000  # R0 over the largest year class, in a fit that has not converged, and in any


def _runaway(fit: Fit) -> str:
    """Where R0 is free, the objective is so flat that even a small gradient shows no minimum."""
    assert fit.estimates and fit.by_age and fit.settings
    free = fit.estimates.estimated & ~fit.estimates.on_bound
    names = {label.name for label in fit.estimates.labels_of(free)}
    if fit.converged and ("log_r0" not in names or fit.settings.of(CatchAtAge).recruitment.log_r0.prior):
        return ""
    ratio = fit.by_age.recruitment.r0 / fit.by_age.numbers[:, 0].max()
    if ratio > (_ENDLESS if fit.converged else _DOUBTFUL):
        return _NO_DENSITY_DEPENDENCE.format(ratio=ratio)
    return without_scale(fit)


RUNAWAY = _runaway
