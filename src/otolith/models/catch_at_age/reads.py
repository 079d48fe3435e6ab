"""What the catch-at-age model reads, whether it is estimated or its estimates are given."""

import numpy as np

from otolith.inputs.reads.declaring import ALWAYS, Declared, Reads, Typed, When, always, under
from otolith.inputs.reads.derive import has_ogive_by_length
from otolith.inputs.reads.shared import (
    AFTER_THE_FIRST_PERIOD,
    ESTIMATED,
    EVERY_MODEL,
    FOR_BLANK_CVS,
    FOR_BLANK_DISCARD_CVS,
    IN_THE_YEARS,
    WITH_AGES,
    WITH_TRENDS,
    covers_no_earlier_year,
    first_year_of,
    has_rows,
)
from otolith.likelihoods import COMPOSITION_LIKELIHOODS
from otolith.models.catch_at_age.given_checks import selectivity_is_fixed, tabled_selectivity
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.tables.layouts import SOURCE_TABLES
from otolith.tables.life_history import by_source

_SOURCES = ("fleets.*", "indices.*")
_TABLES = ("landings", "discards", "indices", "life_history", "female_maturity", "weight_at_age", "proportion_released")
_TABLES_OF_SAMPLES = (
    "age_comps",
    "length_comps",
    "length_comp_flags",
    "sample_sizes",
    "age_conversion",
    "ageing_error",
)
_GIVEN_TABLES = ("landings", "numbers", "f", "selectivity", "ssb", "indices", "age_comps", "length_comps")


def _is_sampled(typed: Typed) -> bool:
    """Whether a fleet or index has rows in the table of compositions that the key names."""
    if not (table := typed.run.files.get(str(typed.keys[2]))):
        return False
    own = getattr(typed.settings, str(typed.keys[0]))[typed.name]
    sources = map(typed.settings.sampled_source, np.unique(table["source"]).tolist())
    return any(source and source[2] is own for source in sources)


def _is_dispersed(typed: Typed) -> bool:
    name = typed.section.likelihood or typed.settings.of(CatchAtAge).compositions.likelihood
    return COMPOSITION_LIKELIHOODS[name].dispersed


def _has_multinomial(typed: Typed) -> bool:
    sources = (*typed.settings.fleets.values(), *typed.settings.indices.values())
    named = {fit.likelihood for source in sources for fit in (source.age_comps, source.length_comps)}
    return any(not COMPOSITION_LIKELIHOODS[name].dispersed for name in {typed.section.likelihood, *named} if name)


def _begins_in_time(typed: Typed) -> bool:
    return typed.settings.years.resolve(typed.section.start) <= typed.settings.years.last


def _kind(typed: Typed) -> str:
    return "index" if typed.keys[0] == "indices" else "discards" if typed.keys[2] == "discards" else "landings"


def _first_period_in_time(typed: Typed) -> bool:
    return covers_no_earlier_year(typed, first_year_of(typed, _kind(typed), typed.name))


def _is_shared(typed: Typed) -> bool:
    return any(period.same_as == typed.section.id for period in typed.settings.selectivity_periods)


def _begins_late(typed: Typed) -> bool:
    """Whether a fleet existed in years of the model before its first row."""
    landings = next(series for series in typed.run.catches if (series.kind, series.name) == ("landings", typed.name))
    return not typed.value or typed.settings.years.span(typed.section.years).start not in landings.years


def _shifts_begin_late(typed: Typed) -> bool:
    years = typed.settings.years
    first_shift = max(years.resolve(typed.section.years[0]), first_year_of(typed, _kind(typed), typed.name))
    return not typed.value or first_shift > years.first


def _counts_fish_within_the_year(typed: Typed) -> bool:
    return bool(typed.settings.biology.spawning_time or any(index.timing for index in typed.settings.indices.values()))


def _draws_first_year(typed: Typed) -> bool:
    return bool(typed.settings.of(CatchAtAge).initial.age_deviations or typed.section.log_expected_weight)


def _has_zero_catch(typed: Typed) -> bool:
    return bool(_WITH_SAMPLES.holds(typed)) and any((series.values == 0).any() for series in typed.run.catches)


def _is_known(typed: Typed) -> bool:
    """Given estimates predict an index only from a selectivity that leaves nothing to estimate."""
    lends = any(period.id for period in typed.section.selectivity)
    is_tabled = ("index", typed.name) in tabled_selectivity(typed.run)
    return lends or is_tabled or selectivity_is_fixed(typed.settings, "index", typed.name)


def _in_a_year_of_the_model(typed: Typed) -> bool:
    return typed.settings.years.first <= typed.section.year <= typed.settings.years.last


def _is_not_tabled(typed: Typed) -> bool:
    kind = _kind(typed)
    if kind == "discards" and typed.value == "released":
        return True
    periods = typed.section.selectivity
    lends = any(period.id for period in periods) if not isinstance(periods, str) else False
    discards = getattr(typed.section, "discards", None)
    lends |= bool(discards and discards.selectivity == "fleet_maximum")
    return lends or (kind, typed.name) not in by_source(typed.run.tables["given_selectivity"], typed.settings)


_SAMPLED = When(_is_sampled, "for a source that has rows in the table of that name")
_WITH_SAMPLES = When(lambda at: has_rows(at, "age_comps", "length_comps"), "with age or length compositions")
_WITH_SD = When(lambda at: at.section.sd, "with catch_at_age.recruitment.sd")
_WITH_OFFSET = When(lambda at: at.section.offset, "with a catch_at_age.lognormal.offset")
_FIRST_PERIOD = When(_first_period_in_time, AFTER_THE_FIRST_PERIOD, of_data=True)
_NOT_TABLED = When(_is_not_tabled, "for a source without rows in given_selectivity.csv")

_EITHER_WAY: Declared = {
    **EVERY_MODEL,
    **WITH_AGES,
    "biology.growth": ALWAYS,
    "biology.growth.cv_smoothness": When(lambda at: at.section.cv_by_age, "with biology.growth.cv_by_age"),
    "biology.length_weight": When(
        lambda at: at.run.life_history.weight is None, "where no table gives weights at age. Keep one of the two"
    ),
    **under("fleets.*", "selectivity", "selectivity_of", "weight", "cv_for_all", "discards"),
    **under("indices.*", "selectivity", "selectivity_of", "cv_for_all", "cv_multiplier"),
    **dict.fromkeys(("fleets.*.cv", "indices.*.cv"), FOR_BLANK_CVS),
    "fleets.*.discards.cv": FOR_BLANK_DISCARD_CVS,
    "...selectivity.from": When(_begins_in_time, "for a year of the model", of_data=True),
    **{f"{each}.selectivity.from": _FIRST_PERIOD for each in (*_SOURCES, "fleets.*.discards")},
    "...selectivity.id": When(_is_shared, "where another period names it in same_as"),
    "...initial.first_year_survival": When(
        _counts_fish_within_the_year, "with a biology.spawning_time, or an index's timing, other than 0"
    ),
    **{f"{source}.{table}": _SAMPLED for source in _SOURCES for table in ("age_comps", "length_comps")},
    "catch_at_age.compositions": _WITH_SAMPLES,
    "catch_at_age.compositions.length_key": When(lambda at: has_rows(at, "length_comps"), "with length compositions"),
    **under(
        "catch_at_age.compositions",
        "older_ages",
        "convert_ages",
        when=When(lambda at: has_rows(at, "age_comps"), "with age compositions"),
    ),
    "catch_at_age.initial.fleets": When(
        lambda at: at.section.f != "first_year", "where catch_at_age.initial.f is a parameter"
    ),
    "...deviations.years": IN_THE_YEARS,
}

_OF_VPA = {
    "vpa.recruitment": "Use catch_at_age.recruitment, or set model: vpa.",
    "indices.*.added_sd": "Raise the index's cv, or use its cv_multiplier.",
    "indices.*.vulnerability": "Use the index's selectivity or selectivity_of.",
    "catch_at_age.csv": "Give landings.csv and age_comps.csv, or set model: vpa.",
}

CATCH_AT_AGE = Reads(
    CatchAtAge.called,
    {
        **_EITHER_WAY,
        **ESTIMATED,
        **WITH_TRENDS,
        **under("fleets.*", "ages", "log_first_f", "f_random_walk_sd"),
        "fleets.*.earlier_years_average": When(
            _begins_late, "for a fleet whose rows begin after the model's first year", of_data=True
        ),
        "...shifts.earlier_years_average": When(
            _shifts_begin_late, "where the shifts begin after the model's first year", of_data=True
        ),
        "biology.growth.length_cv.phase": When(
            lambda at: at.section.fixed or has_rows(at, "length_comps"), "with length compositions. Give a bare number"
        ),
        "catch_at_age.initial.numbers.expected": When(
            _draws_first_year, "with catch_at_age.initial.age_deviations, or a log_expected_weight"
        ),
        **under("indices.*.catchability", "log_q", "random_walk_sd"),
        "indices.*.catchability.random_walk_steps": When(lambda at: at.section.random_walk_sd, "with a random_walk_sd"),
        "...log_theta": When(_is_dispersed, "with likelihood: dirichlet_multinomial"),
        "...shifts.years": IN_THE_YEARS,
        "catch_at_age": ALWAYS,
        **under("catch_at_age.recruitment", "weight", "likelihood_mean", when=_WITH_SD),
        "catch_at_age.recruitment.sd_by_year.*": IN_THE_YEARS,
        "catch_at_age.recruitment.penalties.years": IN_THE_YEARS,
        "catch_at_age.recruitment.sample_years": When(
            lambda at: at.section.bias_correction == "sample" or not at.section.sd,
            "with catch_at_age.recruitment.bias_correction: sample",
        ),
        "catch_at_age.recruitment.years_without_deviation": When(
            lambda at: at.section.bias_correction != "none", "with a bias correction"
        ),
        "catch_at_age.episodic_mortality.year": When(_in_a_year_of_the_model, "for a year of the model", of_data=True),
        **under("catch_at_age.lognormal", "offset_weight_unit", "offset_number_unit", when=_WITH_OFFSET),
        "catch_at_age.series_likelihoods.discards": When(lambda at: has_rows(at, "discards"), "with discards"),
        "catch_at_age.compositions.offset": When(_has_multinomial, "with a multinomial likelihood"),
    },
    (*_TABLES, *_TABLES_OF_SAMPLES),
    {**_OF_VPA, "given": "Set estimates: given.", "given_numbers.csv": "Set estimates: given."},
)

_REFIT = "Set estimates: estimated, here or in a second model."
_OF_A_FIT = When(lambda _: False, f"where the model is fitted. {_REFIT.removesuffix('.')}")
_KNOWN = When(_is_known, "where each parameter of the curve is a bare number. Or give rows in given_selectivity.csv")

GIVEN = Reads(
    "a run with given estimates",
    {
        **_EITHER_WAY,
        "given": ALWAYS,
        "given.episodic_mortality.*": IN_THE_YEARS,
        **under("fleets.*", "selectivity", "selectivity_of", when=_NOT_TABLED),
        **under("indices.*", "selectivity", "selectivity_of", when=[_NOT_TABLED, _KNOWN]),
        "fleets.*.discards.selectivity": _NOT_TABLED,
        "biology.growth.length_cv": When(
            lambda at: at.section.length_cv.fixed or has_ogive_by_length(at.settings), "as a bare number"
        ),
        **dict.fromkeys(("...lower", "...upper", "...prior", "...shifts", "..._comps.measures"), _OF_A_FIT),
        "...phase": When(lambda at: at.section.phase < 1, _OF_A_FIT.needs),
        **under("biology.growth", "cv_by_age", "cv_smoothness", when=_OF_A_FIT),
        "years.last_observed": When(
            lambda at: at.settings.indices or _WITH_SAMPLES.holds(at), "with indices or samples"
        ),
        "catch_at_age.zero_catch": When(_has_zero_catch, "for the samples of a year with a catch of zero"),
        "indices.*.catchability.log_q": When(lambda at: at.section.log_q.fixed, "as a bare number"),
        **under("catch_at_age.recruitment", "lag", "years_without_deviation", "deviations.years"),
        **always("catch_at_age.initial.first_year_survival", "catch_at_age.lognormal.sigma"),
        **under(
            "catch_at_age.initial",
            "f",
            "fleets",
            when=When(
                lambda at: at.section.first_year_survival == "equilibrium",
                "with catch_at_age.initial.first_year_survival: equilibrium",
            ),
        ),
        **dict.fromkeys(("...log_theta", "...curvature", "..._comps.likelihood", "..._comps.weight"), _OF_A_FIT),
        **under("catch_at_age.compositions", "likelihood", "offset", "length_key", "older_ages", when=_OF_A_FIT),
    },
    (*_TABLES, *_TABLES_OF_SAMPLES, *(f"given_{name}" for name in _GIVEN_TABLES), *SOURCE_TABLES),
    {
        **dict.fromkeys(("catch_at_age", "estimation", "ensemble", "diagnostics", "fleets", "indices"), _REFIT),
        "catch_at_age.recruitment.steepness": "Use given.steepness.",
        "catch_at_age.recruitment.log_r0": "Use given.r0.",
        "catch_at_age.recruitment.sd": "Use given.recruitment_sd.",
        "catch_at_age.episodic_mortality": "Use given.episodic_mortality.",
    },
)
