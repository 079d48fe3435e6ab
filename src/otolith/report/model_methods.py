"""What a model's `methods.py` tells the report. Its own values and tables register themselves as it is imported."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from otolith.register import MODELS, part_of
from otolith.report.exhibits import Maker
from otolith.report.study import ReportResults
from otolith.settings import Settings
from otolith.settings.common import Parameter
from otolith.typesetting.document import Table


class Convention(NamedTuple):
    """A way of an older program, which the report mentions while it is switched on."""

    title: str
    is_on: Callable[[Settings], bool]
    described: Callable[[ReportResults], str]  # empty where the data leave it no effect
    of_fitting: bool = True


SUMMED_F = Convention(
    "Summed F",
    lambda each: each.benchmarks.f_measure == "summed",
    lambda study: (
        "A year's F is the sum of the full F of every fleet"
        f"{' and its discards' * bool(len(study.series('discards')))}. The benchmarks refer to the most "
        "heavily fished age, so the sum overstates F/MFMT when fleets peak at different ages. "
        "A projection at current F inherits that excess."
    ),
    of_fitting=False,
)


@dataclass(frozen=True)
class Methods:
    """Each function is given the results of a run that uses the model. Every field has a default."""

    # The parameters that can have a prior, by their name in a sentence.
    parameters: Callable[[ReportResults], Iterable[tuple[str, Parameter]]] = lambda study: ()
    series_likelihood: Callable[[Settings, str], str] = lambda settings, kind: "Lognormal"
    leading_parameters: Callable[[ReportResults], Table] | None = None  # in place of the usual list
    recruitment_variance: Callable[[ReportResults], str] = lambda study: (
        r"the variance of log recruitment, $\sigma_R^2$"
    )
    left_out_of_intervals: Callable[[ReportResults], Iterable[str]] = lambda study: ()  # sentences for the summary
    conventions: tuple[Convention, ...] = (SUMMED_F,)
    described: Callable[[ReportResults], str] = lambda study: ""  # what sets one second model apart from another
    tables: tuple[Maker, ...] = ()  # that a second model's section also shows
    chapter_for_second_models: bool = False  # otherwise the chapter describes only the fit that the report is about


def methods_of(study: ReportResults) -> Methods:
    return part_of(study.settings.model, "methods")


def with_chapters(base: str | None, second_models: Collection[object]) -> list[str]:
    """The models whose methods chapters a report includes, that of the base run first if it was fitted."""
    others = [model for model in MODELS if model in second_models and model != base]
    others = [model for model in others if part_of(model, "methods").chapter_for_second_models]
    return [base, *others] if base else others


def described_models(study: ReportResults) -> list[str]:
    second_models = [study.results.run_settings[run].model for run in study.second_models]
    return with_chapters(None if study.fitted.given else study.settings.model, second_models)
