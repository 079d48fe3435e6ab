"""The settings that several models read alike."""

import numpy as np

from otolith.inputs.reads.declaring import ALWAYS, Declared, Typed, When, always, under
from otolith.inputs.reads.derive import DERIVED
from otolith.settings.advice import Projections
from otolith.settings.spawning import converts_to, counts_fecundity
from otolith.units import parse_unit


def has_rows(typed: Typed, *tables: str) -> bool:
    return any(len(typed.run.files.get(name, ())) for name in tables)


def in_the_years(typed: Typed) -> bool:
    """Whether a window, or a key that is a year, touches the model's years."""
    window = typed.value if isinstance(typed.value, list) else (typed.keys[-1], typed.keys[-1])
    return bool(typed.settings.years.span((_year(window[0]), _year(window[1]))))


def _year(year: int | str) -> int | str:
    return int(year) if str(year).strip().isdigit() else year


def _lacks_cvs(typed: Typed) -> bool:
    """Whether the `cv` of a fleet, of its discards or of an index is that of any row."""
    name = "indices" if typed.keys[0] == "indices" else "discards" if typed.keys[2] == "discards" else "landings"
    table = typed.run.tables[name]
    own = table["index" if name == "indices" else "fleet"] == typed.name
    return getattr(typed.section, "cv_for_all", False) or bool(np.isnan(table.numbers("cv")[own]).any())


def first_year_of(typed: Typed, kind: str, name: str) -> int:
    """The first year in which a source has a catch, an index or a sample."""
    run = typed.run
    years = [
        series.years[series.values > 0]
        for series in (*run.catches, *run.indices)
        if (series.kind, series.name) == (kind, name)
    ]
    years += [each.years for each in run.compositions if (each.kind, each.name) == (kind, name)]
    return int(min(np.concatenate([*years, [typed.settings.years.last]])))


def covers_no_earlier_year(typed: Typed, first_year: int) -> bool:
    """A first period also holds for the years before its `from`, so that must not lie after `first_year`."""
    is_later_period = isinstance(typed.keys[-2], int) and typed.keys[-2] > 0
    return is_later_period or typed.settings.years.resolve(typed.section.start) <= first_year


def _projections(typed: Typed) -> Projections:
    assert typed.settings.projections
    return typed.settings.projections


def _has_interim(typed: Typed) -> bool:
    years = typed.settings.years
    return years.resolve(_projections(typed).management_starts) > years.last + 1


def _starts_in_time(typed: Typed) -> bool:
    years, options = typed.settings.years, _projections(typed)
    end = years.resolve(options.last_year) + 1
    if typed.keys[1] == "interim":
        end = years.resolve(options.management_starts)
    return years.resolve(typed.section.start) < end


def _solves(typed: Typed) -> bool:
    return typed.section.scenario is None or any(
        rule.solved for scenario in _projections(typed).scenarios.values() for rule in scenario.rules
    )


def _takes_landings(typed: Typed) -> bool:
    options = _projections(typed)
    solves_plan = options.rebuilding and options.rebuilding.scenario is None
    fixed_or_solved = any(rule.f is None or rule.solved for rule in options.rules)
    return bool(options.has_abc or options.decision_table or solves_plan or fixed_or_solved)


def _counts_from_the_plan(typed: Typed) -> bool:
    start = typed.section.start
    return start is None or typed.settings.years.resolve(start) > typed.settings.years.last


AFTER_THE_FIRST_PERIOD = "for a period after the first, which also covers all earlier years. Give those years a period"
FOR_BLANK_CVS = When(
    _lacks_cvs, "for rows without a cv, and there are none. Use cv_for_all, or change the table's", of_data=True
)
FOR_BLANK_DISCARD_CVS = FOR_BLANK_CVS._replace(needs="for rows without a cv, and there are none. Change the table's")
IN_THE_YEARS = When(in_the_years, "for years of the model", of_data=True)
_TRIANGULAR = When(lambda at: at.section.kind == "triangular", "with kind: triangular")
_NOT_TRIANGULAR = When(lambda at: at.section.kind != "triangular", "for a prior that is not triangular. Give corners")
_NOT_UNIFORM = When(lambda at: at.section.distribution != "uniform", "with a distribution of normal, lognormal or beta")
_PARAMETRIC = When(lambda at: at.section.method == "parametric", "with ensemble.method: parametric")
_RESAMPLING = When(lambda at: not at.section.normal, "without ensemble.residuals.normal")
_NORMAL_RECRUITMENT = When(lambda at: not at.section.recruitment_residuals, "without projections.recruitment_residuals")
_MEAN_F = When(lambda at: at.section.f_measure == "mean", "with benchmarks.f_measure: mean")
_TREND = When(lambda at: at.section.trend, "with a catchability.trend")

EVERY_MODEL: Declared = {
    **DERIVED,
    **always("format", "stock", "model", "estimates", "seed", "placeholders", "tables", "reading", "derive"),
    **always("second_models", "sensitivities", "savings", "report", "years.first", "years.last"),
    **under("fleets.*", "label", "years", "multiplier"),
    **under("indices.*", "label", "use", "weight"),
    **under("benchmarks", "current_f_years", "current_ssb_year", "msst", "oy", "yield_fractions", "max_f"),
    **under("diagnostics.limits", "runs_test"),
    **under("projections", "last_year", "management_starts", "current_f_years", "rebuilding"),
    "projections.replicates": ALWAYS,
    "projections.uncertainty": ALWAYS,
    "projections.max_f": When(
        _takes_landings, "with fixed landings, a level solved for rebuilding, an ABC or a decision_table"
    ),
    "projections.rebuilding.t_max_rule": When(
        _counts_from_the_plan, "for a plan that starts after the last year of data", of_data=True
    ),
    **under("projections", "p_star", "catch_limit_years", "scenarios", "runs", "sectors", "retrospective_adjustment"),
    "projections.abc": When(lambda at: _projections(at).has_abc, "with projections.p_star or projections.abc.f"),
    "projections.abc.fraction": When(lambda at: at.section.f is not None, "with projections.abc.f"),
    "projections.abc.constant": When(lambda at: at.section.constant_years > 1, "with constant_years above 1"),
    **dict.fromkeys(
        ("...interim.ramp", "...scenarios.*.ramp", "...then.ramp"),
        When(lambda at: at.section.f is not None, "with f. Fixed landings are not lowered"),
    ),
    "projections.decision_table": ALWAYS,
    "projections.interim": When(_has_interim, "if projections.management_starts is after last+1"),
    "projections.rebuilding.digits": When(_solves, "where an F or landings are solved for rebuilding"),
    "projections.scenarios.*.f_error": When(
        lambda at: any(rule.f is not None or rule.when_rebuilt for rule in at.section.rules), "with a rule that sets f"
    ),
    **dict.fromkeys(
        ("...interim.unit", "...scenarios.*.unit", "...then.unit"),
        When(lambda at: at.section.landings is not None, "with landings"),
    ),
    "...then.from": When(_starts_in_time, "for a year of the period that it belongs to", of_data=True),
    "...prior.corners": _TRIANGULAR,
    "...prior.mean": _NOT_TRIANGULAR,
    "...prior.sd": _NOT_TRIANGULAR,
    "report.units.advice": When(lambda at: at.settings.projections, "with projections, for the catch limits"),
    "report.units.fecundity": When(lambda at: counts_fecundity(at.settings), "with biology.spawners: fecundity"),
    "report.units.ssb": When(
        lambda at: at.settings.has_ages and converts_to(at.settings, parse_unit(at.value)),
        "if spawning stock converts to it, and eggs and weight do not convert. With biology.spawners: fecundity, "
        "give a unit like report.units.fecundity; otherwise a weight. A production model has report.units.biomass",
    ),
}

ESTIMATED: Declared = {
    **always("estimation", "years.last_observed"),
    **under("diagnostics", "peels", "hindcast", "leave_one_out", "profiles"),
    **under("diagnostics.limits", "mohns_rho", "mase", "correlation"),
    # A typed 0 turns the ensemble off, and leaves its other settings for another day.
    "ensemble": When(lambda at: "replicates" in at.value, "with ensemble.replicates"),
    "ensemble.residuals": When(lambda at: at.section.method == "residuals", "with ensemble.method: residuals"),
    **under("ensemble.residuals", "pooled", "inflated", when=_RESAMPLING),
    **under("ensemble", "resample", "errors", when=_PARAMETRIC),
    "ensemble.composition_sample_size": When(
        lambda at: (
            _PARAMETRIC.holds(at)
            and "compositions" in at.section.resample
            and has_rows(at, "age_comps", "length_comps")
        ),
        "where the parametric method resamples compositions",
    ),
    **under("ensemble.draws.*", "mean", "sd", when=_NOT_UNIFORM),
}

WITH_TRENDS: Declared = {
    "indices.*.catchability.trend": ALWAYS,
    **under("indices.*.catchability", "trend_form", "trend_years", when=_TREND),
    "...catchability.trend_years": IN_THE_YEARS,
}

ERRORS_ARE_FITTED: Declared = {
    "...ensemble.errors": When(lambda at: at.value == "fitted", "by a catch-at-age model. This one draws from its fit"),
}

WITH_AGES: Declared = {
    **always("ages", "fleets.*.directed", "diagnostics.limits.recruitment_pattern", "projections.recruitment_years"),
    **under("biology", "natural_mortality", "spawning_time", "spawners"),
    "biology.natural_mortality_of_table": When(
        lambda at: at.section.natural_mortality and "natural_mortality" in at.run.tables["life_history"],
        "with biology.natural_mortality, and a column natural_mortality in the life history",
    ),
    **under("indices.*", "measures", "ages", "timing"),
    **under("benchmarks", "f_measure", "proxy_spr", "selectivity", "selectivity_years", "spr", "per_recruit"),
    **under("benchmarks", "exploitation_from_age", "simulation"),
    **under("benchmarks", "f_ages", "f_weighting", when=_MEAN_F),
    "projections.recruitment_residuals": ALWAYS,
    **under("projections", "recruitment_sd", "truncation", when=_NORMAL_RECRUITMENT),
}
