"""What the report asks of the catch-at-age model."""

from collections.abc import Iterator

from otolith.likelihoods import SERIES_LIKELIHOODS
from otolith.models.catch_at_age import tables  # noqa: F401  (its blocks register themselves)
from otolith.models.catch_at_age.conventions import CONVENTIONS, is_centred
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.models.catch_at_age.values import parameters
from otolith.report.model_methods import Methods
from otolith.report.study import ReportResults
from otolith.report.values.methods import episodes
from otolith.settings import Settings


def _series_likelihood(settings: Settings, kind: str) -> str:
    return SERIES_LIKELIHOODS[getattr(settings.of(CatchAtAge).series_likelihoods, kind)].label


def _recruitment_variance(study: ReportResults) -> str:
    options = study.settings.of(CatchAtAge).recruitment
    if study.given or options.bias_correction == "sd":
        return Methods().recruitment_variance(study)
    if options.bias_correction == "sample":
        return f"the sample variance of the deviations of {study.window(options.sample_years)}"
    return "zero"


def _left_out_of_intervals(study: ReportResults) -> Iterator[str]:
    if is_centred(study):
        yield "The uncertainty in average recruitment, and so part of that in MSY, is left out (@sec-conventions)."


METHODS = Methods(
    parameters=parameters,
    series_likelihood=_series_likelihood,
    recruitment_variance=_recruitment_variance,
    left_out_of_intervals=_left_out_of_intervals,
    conventions=CONVENTIONS,
    described=episodes,
)
