"""What a finished catch-at-age fit shows to be doubtful in its recruitment."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import stats

from otolith.diagnostics.cautions import Caution, unseen_years
from otolith.diagnostics.recruitment import FEWEST_YEARS, estimated_deviations
from otolith.diagnostics.refits import Run
from otolith.fit import Fit
from otolith.inputs.checks.phrases import spans
from otolith.models.catch_at_age.settings import CatchAtAge

_NOTABLE_CORRECTION = 0.05  # a change in mean recruitment


def _unseen(run: Run) -> Iterator[Caution]:
    years, options = unseen_years(run.fit), run.settings.of(CatchAtAge).recruitment.deviations
    if len(years) and options.sum_to_zero and (options.phase is None or options.phase > 0):
        yield Caution(
            "unseen",
            f"No index or composition has seen the recruits of {spans(years)}. The deviations must sum to zero, so "
            "these are set by the other years, and not by data.",
            f"End catch_at_age.recruitment.deviations.years in {years[0] - 1}, or set its sum_to_zero to false.",
        )


def _deviation_variances(fit: Fit, years: Sequence[int]) -> list[float]:
    if fit.covariance is None or fit.estimates is None:
        return []
    labels = fit.estimates.labels_of(fit.estimates.estimated)
    return [
        variance
        for label, variance in zip(labels, np.diag(fit.covariance).tolist(), strict=True)
        if label.name == "recruitment_deviation" and label.year in years
    ]


def _scatter(run: Run) -> Iterator[Caution]:
    """A stated SD that gives the bias correction, against what the deviations and their standard errors show."""
    states, options = run.fit.by_age, run.settings.of(CatchAtAge).recruitment
    if not (states and states.recruitment.variance and options.bias_correction == "sd" and options.sd):
        return
    years, deviations = estimated_deviations(run.fit)
    errors = _deviation_variances(run.fit, years.tolist())
    if not options.sd.fixed or len(errors) < FEWEST_YEARS:
        return
    shown, stated = deviations.var(ddof=1) + np.mean(errors), states.recruitment.variance
    below = stats.chi2.cdf((len(years) - 1) * shown / stated, len(years) - 1)
    excess = np.expm1((stated - shown) / 2)
    if min(below, 1 - below) < 0.025 and abs(excess) > _NOTABLE_CORRECTION:
        yield Caution(
            "recruitment_sd",
            f"The benchmarks assume that log recruitment has an SD of {np.sqrt(stated):.2f}, but the estimates show "
            f"{np.sqrt(shown):.2f}. That puts mean recruitment, and MSY with it, at least {abs(excess):.0%} too "
            f"{'high' if excess > 0 else 'low'}.",
            "Change catch_at_age.recruitment.sd, or set its bias_correction to sample.",
        )


CAUTIONS = (_unseen, _scatter)
