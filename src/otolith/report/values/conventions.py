"""Conventions of older programs that are switched on, and what the sensitivity runs show of each."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from otolith.inputs import Settings
from otolith.report.exhibits import fitted_block
from otolith.report.rounding import exact
from otolith.report.study import ReportResults, groups
from otolith.report.values.data import catches_fitted
from otolith.report.values.phrases import named, run_in_sentence
from otolith.report.values.refits import instead, is_for_advice, run_collapsed
from otolith.report.wording import bullets, listing, spans
from otolith.typesetting.document import Prose


class Convention(NamedTuple):
    title: str
    is_on: Callable[[Settings], bool]
    described: Callable[[ReportResults], str]  # empty where the data leave it no effect
    of_fitting: bool = True


def _zero_catches(study: ReportResults) -> str:
    fits = study.table("series_fits", fitted=True, observed=0)
    zeros = [f"{named(study, *source)} in {spans(rows['year'])}" for source, rows in groups(fits, "kind", "source")]
    return bool(zeros) * (
        "A catch of zero is fitted like any other value, rather than meaning no fishing. On the log scale one zero can "
        f"outweigh much of the other data. There are zeros for {listing(zeros)}."
    )


def _with_compositions(text: str, measure: str = "") -> Callable[[ReportResults], str]:
    chosen = {"by": measure} if measure else {}
    return lambda study: text if len(study.table("composition_samples", fitted=True, **chosen)) else ""


def _index_offset(study: ReportResults) -> str:
    offset = study.settings.catch_at_age.lognormal.index_offset
    return " and indices" if offset is None else f", and one of {exact(offset)} to indices" * bool(offset)


def _counts_fixed_ages_as_one(settings: Settings) -> bool:
    curves = (each for source in (*settings.fleets.values(), *settings.indices.values()) for each in source.periods)
    return any(each.curvature and each.curvature.fixed_ages == "as_one" for each in curves)


def _weighs_expected_initial(settings: Settings) -> bool:
    numbers = settings.catch_at_age.initial.numbers
    return bool(numbers and numbers.expected == "equilibrium" and numbers.log_expected_weight)


def _steps_per_observation(settings: Settings) -> bool:
    walks = (index.catchability for index in settings.indices.values())
    return any(each.random_walk_sd and each.random_walk_steps == "per_observation" for each in walks)


def _has_deviations(study: ReportResults) -> bool:
    return len(study.table("parameters", name="recruitment_deviation", estimated=True)) > 0


def is_centred(study: ReportResults) -> bool:
    return _has_deviations(study) and study.settings.catch_at_age.recruitment.deviations.sum_to_zero


_AS_ONE = "An age whose selectivity is fixed counts as if its selectivity were 1, whatever its value."

CONVENTIONS = (
    Convention(
        "Zero catch as an observation", lambda each: each.catch_at_age.zero_catch == "observation", _zero_catches
    ),
    Convention(
        "Recruitment deviations that sum to zero",
        lambda each: each.catch_at_age.recruitment.deviations.sum_to_zero,
        lambda study: (
            _has_deviations(study)
            * (
                "The mean recruitment of the years estimated is taken for the stock's long-term level. Standard errors "
                "and intervals of R~0~, MSY and status therefore leave out the error in that mean."
            )
        ),
    ),
    Convention(
        "Summed F",
        lambda each: each.benchmarks.f_measure == "summed",
        lambda study: (
            "A year's F is the sum of the full F of every fleet"
            f"{' and its discards' * bool(len(study.series('discards')))}. The benchmarks refer to the most "
            "heavily fished age, so the sum overstates F/MFMT when fleets peak at different ages. "
            "A projection at current F inherits that excess."
        ),
        of_fitting=False,
    ),
    Convention(
        "CV as the log-scale SD",
        lambda each: each.catch_at_age.lognormal.sigma == "cv",
        lambda study: "Each CV is used directly as the SD of the logarithm, which gives imprecise values less weight.",
    ),
    Convention(
        "Offset inside logarithms",
        lambda each: each.catch_at_age.lognormal.offset > 0,
        lambda study: (
            f"A constant of {exact(study.settings.catch_at_age.lognormal.offset)} is added to observed and predicted "
            f"catches{_index_offset(study)}."
        ),
    ),
    Convention("Fixed ages in the curvature penalty", _counts_fixed_ages_as_one, lambda study: _AS_ONE),
    Convention(
        "Older ages dropped",
        lambda each: each.catch_at_age.compositions.older_ages == "drop",
        _with_compositions(
            "Predicted fish older than the last bin of an age composition are dropped, although that bin's "
            "observations include them. This biases the fit.",
            "age",
        ),
    ),
    Convention(
        "Compositions not rescaled",
        lambda each: not each.catch_at_age.compositions.rescale,
        _with_compositions("Proportions are fitted as they were rounded, so a sample need not sum to exactly 1."),
    ),
    Convention(
        "Length at age by density",
        lambda each: each.catch_at_age.compositions.length_key == "density",
        _with_compositions(
            "The share of an age in each length bin is the normal density at the bin's midpoint, rescaled to sum to 1, "
            "rather than the integral over the bin.",
            "length",
        ),
    ),
    Convention(
        "Log of expected recruitment",
        lambda each: each.catch_at_age.recruitment.log_expected_term,
        lambda study: (
            "The objective includes the log of each year's expected recruitment, in thousands. ASAP counts this among "
            "its constants, but it depends on the parameters and draws recruitment down."
        ),
    ),
    Convention(
        "Log of expected first-year abundance",
        _weighs_expected_initial,
        lambda study: (
            f"The objective includes the logs of the equilibrium's abundance at age in {study.years.first}, in "
            "thousands. This favors fewer recruits and a higher mortality in that year."
        ),
    ),
    Convention(
        "Catchability steps by observation",
        _steps_per_observation,
        lambda study: (
            "A random walk in catchability takes one step from each observation to the next, however many years lie "
            "between them."
        ),
    ),
    Convention(
        "Surveys before their year",
        lambda each: any(not isinstance(index.timing, str) and index.timing < 0 for index in each.indices.values()),
        lambda study: (
            "A survey that is timed before the start of its year sees more fish than are alive at that start: the "
            "year's mortality is run backward."
        ),
    ),
    Convention(
        "Equilibrium survival in the first year",
        lambda each: each.catch_at_age.initial.first_year_survival == "equilibrium",
        lambda study: (
            f"Survival to spawning and to the surveys in {study.years.first} uses the mortality of the initial "
            "equilibrium, not that of the year itself."
        ),
        of_fitting=False,
    ),
)


def _in_force(study: ReportResults) -> list[Convention]:
    return [
        each
        for each in CONVENTIONS
        if study.aged
        and each.is_on(study.settings)
        and not (each.of_fitting and (study.given or not catches_fitted(study)))
        and each.described(study)
    ]


def _effect(study: ReportResults, convention: Convention, runs: list[str]) -> str:
    """From a sensitivity run that turns off this convention and changes nothing else."""
    for run in runs:
        alone = len(study.settings.sensitivities[run].set) == 1
        settings = study.results.run_settings[run]
        others = all(
            each.is_on(settings) == each.is_on(study.settings) for each in CONVENTIONS if each is not convention
        )
        if study.converged and alone and others and not (convention.is_on(settings) or study.fault(run)):
            if run_collapsed(study, run):
                return f" Without it, in {run_in_sentence(study, run)}, the fit collapses."
            moved = instead(study, study.value("msst_status", run), study.value("f_status", run))
            return f" Without it, in {run_in_sentence(study, run)}, {moved}."
    return ""


@fitted_block
def conventions(study: ReportResults) -> Iterator[Prose]:
    if found := _in_force(study):
        runs = study.sensitivities
        yield Prose(bullets(f"**{each.title}.** {each.described(study)}{_effect(study, each, runs)}" for each in found))


def tested_conventions(study: ReportResults) -> list[str]:
    """For the summary: each convention whose effect is known."""
    runs = [run for run in study.sensitivities if is_for_advice(study, run)]
    return [
        f"**{each.title}** is a convention of older programs that this fit keeps (@sec-conventions).{effect}"
        for each in _in_force(study)
        if (effect := _effect(study, each, runs))
    ]
