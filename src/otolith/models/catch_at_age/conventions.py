"""The conventions of older programs that the catch-at-age model can follow."""

from collections.abc import Callable

from otolith.inputs import Settings
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.report.model_methods import SUMMED_F, Convention
from otolith.report.rounding import exact
from otolith.report.study import ReportResults, groups
from otolith.report.values.phrases import named
from otolith.report.wording import listing, spans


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
    offset = study.settings.of(CatchAtAge).lognormal.index_offset
    return " and indices" if offset is None else f", and one of {exact(offset)} to indices" * bool(offset)


def _counts_fixed_ages_as_one(settings: Settings) -> bool:
    curves = (each for source in (*settings.fleets.values(), *settings.indices.values()) for each in source.periods)
    return any(each.curvature and each.curvature.fixed_ages == "as_one" for each in curves)


def _weighs_expected_initial(settings: Settings) -> bool:
    numbers = settings.of(CatchAtAge).initial.numbers
    return bool(numbers and numbers.expected == "equilibrium" and numbers.log_expected_weight)


def _steps_per_observation(settings: Settings) -> bool:
    walks = (index.catchability for index in settings.indices.values())
    return any(each.random_walk_sd and each.random_walk_steps == "per_observation" for each in walks)


def _has_deviations(study: ReportResults) -> bool:
    return len(study.table("parameters", name="recruitment_deviation", estimated=True)) > 0


def is_centred(study: ReportResults) -> bool:
    return _has_deviations(study) and study.settings.of(CatchAtAge).recruitment.deviations.sum_to_zero


_AS_ONE = "An age whose selectivity is fixed counts as if its selectivity were 1, whatever its value."


CONVENTIONS = (
    Convention(
        "Zero catch as an observation", lambda each: each.of(CatchAtAge).zero_catch == "observation", _zero_catches
    ),
    Convention(
        "Recruitment deviations that sum to zero",
        lambda each: each.of(CatchAtAge).recruitment.deviations.sum_to_zero,
        lambda study: (
            _has_deviations(study)
            * (
                "The mean recruitment of the years estimated is taken for the stock's long-term level. Standard errors "
                "and intervals of R~0~, MSY and status therefore leave out the error in that mean."
            )
        ),
    ),
    SUMMED_F,
    Convention(
        "CV as the log-scale SD",
        lambda each: each.of(CatchAtAge).lognormal.sigma == "cv",
        lambda study: "Each CV is used directly as the SD of the logarithm, which gives imprecise values less weight.",
    ),
    Convention(
        "Offset inside logarithms",
        lambda each: each.of(CatchAtAge).lognormal.offset > 0,
        lambda study: (
            f"A constant of {exact(study.settings.of(CatchAtAge).lognormal.offset)} is added to observed and predicted "
            f"catches{_index_offset(study)}."
        ),
    ),
    Convention("Fixed ages in the curvature penalty", _counts_fixed_ages_as_one, lambda study: _AS_ONE),
    Convention(
        "Older ages dropped",
        lambda each: each.of(CatchAtAge).compositions.older_ages == "drop",
        _with_compositions(
            "Predicted fish older than the last bin of an age composition are dropped, although that bin's "
            "observations include them. This biases the fit.",
            "age",
        ),
    ),
    Convention(
        "Compositions not rescaled",
        lambda each: not each.of(CatchAtAge).compositions.rescale,
        _with_compositions("Proportions are fitted as they were rounded, so a sample need not sum to exactly 1."),
    ),
    Convention(
        "Length at age by density",
        lambda each: each.of(CatchAtAge).compositions.length_key == "density",
        _with_compositions(
            "The share of an age in each length bin is the normal density at the bin's midpoint, rescaled to sum to 1, "
            "rather than the integral over the bin.",
            "length",
        ),
    ),
    Convention(
        "Log of expected recruitment",
        lambda each: each.of(CatchAtAge).recruitment.log_expected_term,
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
        lambda each: each.of(CatchAtAge).initial.first_year_survival == "equilibrium",
        lambda study: (
            f"Survival to spawning and to the surveys in {study.years.first} uses the mortality of the initial "
            "equilibrium, not that of the year itself."
        ),
        of_fitting=False,
    ),
)
