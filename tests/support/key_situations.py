"""The other settings under which a key is tried.

`NEEDS` are those without which a case would be refused, or could not show its effect on these data. They are in every
case of their keys, so the walk cannot see whether a key is ignored without them. Where the loader can tell that a key
is idle, use `SITUATIONS` instead: each makes further cases, beside those of the stock as it is.
"""

from typing import NamedTuple

from support.key_stocks import SETTINGS, STOCKS
from support.key_tables import SECTIONS

from otolith.tables.layouts import LAYOUTS


class Context(NamedTuple):
    paths: str  # those of the keys that it bears on, with spaces between
    changes: dict  # a path that begins with a dot is that of a key beside the one that is tried
    stocks: tuple = STOCKS


FITTED = ("catch_at_age", "vpa", "production")
WITH_AGES = ("catch_at_age", "vpa", "given")
WITH_LANDINGS = ("catch_at_age", "production", "given")
WITH_SAMPLES = ("catch_at_age", "given")
CATCH_AT_AGE, VPA, PRODUCTION, GIVEN = ("catch_at_age",), ("vpa",), ("production",), ("given",)


def _spare(**files):
    return {f"tables.{table}": f"spare/{file}.csv" for table, file in files.items()}


_GROWTH = {"biology.growth": {"linf": 600, "k": 0.32, "t0": -0.5}}
_KEY_BINS = SECTIONS["...key_bins"]
_LENGTHS = _GROWTH | _spare(
    length_comps="length_comps", sample_sizes="both_sample_sizes", given_length_comps="given_length_comps"
)
_DISCARDS = {"fleets.trawl.discards": {"release_mortality": 0.5}} | _spare(discards="discards")
_DERIVED_WEIGHTS = {
    "derive.life_history.length_weight": {"a": 1e-5, "b": 3, "unit": "g"},
    **_spare(life_history="maturity_alone"),
}
_CURVE = {"a50": 2, "slope": 2}
_TWO_PERIODS = [_CURVE, {"from": 2006, "a50": 3, "slope": 2}]
_BY_AGE = {"form": "by_age", "age_1": 0.1, "age_3": {"start": 0.7}}
_FECUNDITY = {"biology.natural_mortality_of_table": 0.3} | _spare(life_history="full_life_history")
_ENSEMBLE = {"ensemble.replicates": 3}
_SCENARIO = {"projections.scenarios.other": {"f": "msy"}, "projections.replicates": 20}
_REBUILDING = {"projections.rebuilding": {"year": "last+5"}}
_LOW_TARGET = {
    "projections.rebuilding": {"year": "last+5", "target": "msst"},
    "benchmarks.msst": 0.7,
    "projections.replicates": 20,
}
_HIGH_TARGET = {"projections.rebuilding": {"year": "last+5", "target": "msst"}, "benchmarks.msst": 1.4}
_BY_FLEET = {"landings": {"trawl": 100, "line": 50}, "unit": {"trawl": "mt", "line": "mt"}}
_RULES_BY_FLEET = {
    "projections.interim": {"projections.interim": _BY_FLEET},
    "projections.interim.then.#": {"projections.interim": {"f": "msy", "then": [{"from": "last+2", **_BY_FLEET}]}},
    "projections.scenarios.*": {"projections.scenarios.other": _BY_FLEET},
    "projections.scenarios.*.then.#": {
        "projections.scenarios.other": {"f": "msy", "then": [{"from": "last+4", **_BY_FLEET}]}
    },
}
_SENSITIVITY = {"sensitivities.other.set": {"benchmarks.oy": 0.5}}
_ROUGH_SEARCH = {"estimation.restarts": 3, "estimation.max_iterations": 1, "estimation.jitter": 0.01}
_FILL = SECTIONS["derive.fills"][0]
_RATIO = _FILL | {"method": "ratio", "of": "line"}
_TRIPS_WITH_WEAK_TERMS = SECTIONS["derive.indices.*"] | {
    "factors": ["area", "type", "month"],
    "stepwise": {"main_effects": True},
}
_EVERY_MODELS_INPUTS = {
    "ages": {"first": 1, "last": 6},
    "biology.natural_mortality": 0.3,
    "benchmarks": {},
    "estimates": "estimated",
    **_spare(landings="landings", catch_at_age="catch_at_age", life_history="life_history"),
}


def _described(table, file):
    """A table from a spare file, which has an entry under `reading.files`."""
    return {f"tables.{table}": f"spare/{file}.csv", "reading.files": {f"spare/{file}.csv": {}}}


OF_THE_REPORT = "report stock placeholders given.source ...label ...for_advice"
ALL_THAT_IS_REPORTED = {
    **_ENSEMBLE,
    **_SCENARIO,
    "ensemble.draws": {"fleets.trawl.multiplier": {"lower": 0.9, "upper": 1.1}},
    "sensitivities.high_oy.set": {"benchmarks.oy": 0.9},
    "second_models.low_oy.set": {"benchmarks.oy": 0.5},
    "diagnostics.profiles.other": SECTIONS["diagnostics.profiles.*"],
    "projections.sectors": {"boats": {"share": 1}},
    "savings": SECTIONS["savings"],
    "tables.trips": "spare/trips.csv",
    "report.data_tables.other": SECTIONS["report.data_tables.*"],
}

NEEDS = [
    Context(OF_THE_REPORT, ALL_THAT_IS_REPORTED),
    Context("...prior.corners", {".kind": "triangular"}),
    Context("model", _EVERY_MODELS_INPUTS),
    Context(
        "estimates",
        {name: SETTINGS["given"][name] for name in ("given", "fleets")} | _spare(given_numbers="given_numbers"),
    ),
    Context("format", _spare(catch_at_age="catch_with_zero"), VPA),
    Context("seed", {"projections.scenarios.other": {"f": "msy", "f_error": [0.8, 1.2]}}),
    Context("ages.first", {"tables.age_comps": None}, WITH_SAMPLES),
    Context("ages", {"vpa.terminal_f": {}}, VPA),
    Context("placeholders", {"reading.encoding": "cp1252"} | _spare(regulations="rules")),
    Context("years.first", {"tables.given_numbers": "spare/all_numbers.csv"}, GIVEN),
    # Files that can be read in two ways
    Context("...decimal", {".decimal": "point", "indices": {"survey": {}}} | _described("indices", "dotted")),
    Context("reading.decimal", {"reading.files": {f"{name}.csv": {"decimal": "point"} for name in LAYOUTS}}),
    Context("...encoding", {".encoding": "cp1252"} | _described("regulations", "rules")),
    Context("...missing", _described("indices", "coded_indices")),
    Context("reading.files.*.unit", {".unit": "mt"} | _described("landings", "landings_without_unit")),
    Context("reading.files.*.columns", {".value": "revised"} | _described("indices", "indices_twice")),
    # Biology
    Context("biology.length_weight", _GROWTH),
    Context("biology.spawners", _FECUNDITY),
    # Fleets and indices
    Context("fleets.*.years", _spare(landings="late_landings", catch_at_age="late_catch")),
    Context("fleets.*.discards", _spare(discards="discards")),
    Context("fleets.*.discards.selectivity", _spare(proportion_released="proportion_released")),
    Context("...cv_for_all", {".cv": 0.4}),
    Context("...selectivity_of", {".selectivity": [], ".selectivity_of": "cpue"}),
    # One value of each of these four only states what is so already, and the others are compared with it.
    Context("...selectivity.#.rescale", {".rescale": False}),
    Context("...age_comps.likelihood ...length_comps.likelihood", {".likelihood": "multinomial"}),
    Context("indices.*.measures", {".measures": "weight"}, PRODUCTION),
    Context("indices.*.timing", {".timing": "average"}, PRODUCTION),
    # Selectivity
    Context("fleets.*.discards.selectivity", {"fleets.trawl.selectivity": _TWO_PERIODS}),
    Context("...same_as", {"fleets.line.selectivity": {"id": "shared", "a50": 4, "slope": 1}}),
    Context("fleets.*.selectivity.#.same_as fleets.*.selectivity.#.form", {"fleets.trawl.selectivity": [{}]}),
    Context("fleets.*.selectivity.#.form", {".form": "flat"}, GIVEN),
    Context("fleets.*.selectivity.#.same_as", {".same_as": "own", "indices.cpue.selectivity.0.id": "own"}, GIVEN),
    Context("fleets.*.discards.selectivity.#.form", {".form": "flat"}, GIVEN),
    Context(
        "fleets.*.discards.selectivity.#.same_as", {".same_as": "own", "indices.cpue.selectivity.0.id": "own"}, GIVEN
    ),
    Context("indices.*.selectivity.#.same_as indices.*.selectivity.#.form", {"indices.survey.selectivity": [{}]}),
    Context("fleets.*.selectivity.#.curvature", {"fleets.trawl.selectivity": [_BY_AGE]}),
    Context("indices.*.selectivity.#.curvature", {"indices.survey.selectivity": [_BY_AGE]}),
    Context("fleets.*.discards.selectivity.#.curvature", _DISCARDS | {"fleets.trawl.discards.selectivity": [_BY_AGE]}),
    Context("indices.*.vulnerability", _spare(partial_catch="partial_catch", fixed_selectivity="fixed_selectivity")),
    # The catch-at-age model
    Context("catch_at_age.recruitment.likelihood_mean", {"catch_at_age.recruitment.deviations.sum_to_zero": True}),
    Context("catch_at_age.recruitment.unfished_biology", _spare(weight_at_age="changing_weights")),
    Context("catch_at_age.f.limit_weight catch_at_age.f.limit_applies_to", {".limit": 0.1}),
    Context("catch_at_age.zero_catch", {"catch_at_age.lognormal.offset": 1} | _spare(landings="late_landings")),
    Context("catch_at_age.compositions.minimum_sample_size", {".sample_size": "n_trips", ".minimum_sample_size": 7}),
    Context("catch_at_age.compositions.older_ages", {"fleets.trawl.age_comps.last_age": 4}),
    Context("catch_at_age.compositions.convert_ages", _spare(age_conversion="age_conversion")),
    # The VPA
    Context("vpa.terminal_f.*.ratio vpa.terminal_f.*.of_age", {"vpa.terminal_f.3": {"ratio": 0.8, "of_age": 4}}),
    Context("...ratio.like ...ratio.like_sd", {"vpa.plus_group_ratio": [{"ratio": {}}, {"from": 2006}]}),
    Context("vpa.plus_group_ratio.#.random_walk_sd", {".ratio": {"start": 1}}),
    Context("...q.like ...q.like_sd", {"vpa.indices.survey.catchability": [{}, {"from": 2006}]}),
    Context(
        "vpa.natural_mortality.*.like vpa.natural_mortality.*.like_sd", {"vpa.natural_mortality": {2: {"start": 0.4}}}
    ),
    Context("...variance_parameter.like ...variance_parameter.like_sd", {"vpa.indices.cpue.variance_parameter": 2}),
    Context("...like ...like_sd", {".start": None}),
    Context("...ratio.like_sd ...q.like_sd", {".like": 2001}),
    Context("vpa.natural_mortality.*.like_sd", {".like": 2}),
    Context("...variance_parameter.like_sd", {".like": "cpue"}),
    Context("vpa.variance", {"vpa.indices.survey.variance_parameter": 2, "indices.survey.added_sd": 0.2}),
    Context("vpa.zero_catch", _spare(catch_at_age="catch_with_zero")),
    # The production model
    Context("production.exponent", {"production.shape": "generalized"}),
    Context("production.indices.*.catchability.upper", {".start": None}),
    Context("production.b1_penalty", {".b1_over_k": 1.2}),
    # Derived inputs
    Context("derive.life_history.length_weight", _GROWTH | _spare(life_history="maturity_alone")),
    Context("derive.life_history.female_maturity", _spare(life_history="weights_alone")),
    Context("...by", _GROWTH),
    Context("derive.life_history.proportion_male", {"biology.spawners": "females"}, WITH_AGES),
    Context("derive.natural_mortality.curve", _GROWTH),
    Context("derive.compositions", {"tables.age_comps": None, "tables.sample_sizes": None}),
    Context("derive.compositions.*.lengths", _GROWTH),
    Context(
        "derive.compositions.*.ages.key",
        {"derive.compositions.trawl": {"ages": {}, "key_bins": _KEY_BINS}},
    ),
    Context("derive.indices", _spare(indices="cpue_alone")),
    Context("derive.indices.*.zero_terms", {".method": "zero_inflated_poisson"}),
    Context("derive.indices.*.cluster", {".cv": "bootstrap"}),
    Context("derive.indices.*.cv derive.indices.*.cluster", {".replicates": 20}),
    Context("derive.indices.*.stepwise", {"derive.indices.survey": _TRIPS_WITH_WEAK_TERMS}),
    Context("derive.fills.#.table derive.fills.#.of_table derive.release_mortality", _DISCARDS),
    Context("derive.fills.#.method", _DISCARDS | {"derive.fills": [_FILL | {"table": "discards"}]}),
    Context("derive.fills.#.of", _DISCARDS | {"derive.fills": [_FILL | {"table": "discards", "method": "ratio"}]}),
    Context(
        "derive.fills.#.ratio derive.fills.#.unit derive.fills.#.per",
        {"derive.fills": [{**_RATIO, "ratio": 2, "unit": "mt", "per": "mt"}]},
    ),
    Context("derive.fills.#.observed", {"derive.fills": [{**_RATIO, "observed": "spare/observers.csv", "unit": "mt"}]}),
    Context("...stepwise.criterion", {".min_reduction": 0.9}),
    Context("derive.cvs.#.table", {".source": "survey"}, VPA),
    Context("derive.cvs.#.table", _DISCARDS, WITH_LANDINGS),
    # Searches and advice
    Context("estimation.keep estimation.jitter", _ROUGH_SEARCH),
    Context(
        "estimation.variant_restarts",
        _ROUGH_SEARCH | {"sensitivities.other.set": {"fleets.trawl.multiplier": 2}},
        FITTED,
    ),
    Context("estimation.reweight_indices.rounds", {".tolerance": 1e-6}),
    Context("ensemble.redraw_priors", {"production.b1_over_k": {"prior": {"mean": 0.9, "sd": 0.1}}}, PRODUCTION),
    Context("ensemble.composition_sample_size", {"fleets.trawl.age_comps.weight": 0.5}, CATCH_AT_AGE),
    Context("ensemble.keep.off_bounds", {"catch_at_age.recruitment.log_r0": {"upper": 13.5}}, CATCH_AT_AGE),
    Context("ensemble.keep.off_bounds", {"vpa.terminal_f.3": {"upper": 0.01}}, VPA),
    Context("ensemble.keep.off_bounds", {"production.msy": {"lower": 500}}, PRODUCTION),
    Context("benchmarks.f_measure", {".f_ages": [2, 4]}),
    Context("benchmarks.simulation", {"benchmarks.simulation": {"replicates": 5, "years": 5}}),
    Context("diagnostics.limits.mohns_rho", {"diagnostics.peels": 1}),
    Context("diagnostics.limits.catch_fit", {"fleets.trawl.weight": 0.2, ".catch_fit": 1e-12}, CATCH_AT_AGE),
    Context("diagnostics.limits.catch_fit", {"fleets.trawl.multiplier": 1.1, ".catch_fit": 1e-12}, GIVEN),
    Context("diagnostics.limits.mase", {"diagnostics.hindcast": 1, ".mase": 1e6}),
    Context("diagnostics.limits.recruitment_pattern", {"vpa.recruitment.r0": 3e6, ".recruitment_pattern": 1e-9}, VPA),
    Context("savings", _spare(trips="trips")),
    Context(
        "projections.interim.landings ...scenarios.*.landings ...then.#.landings",
        {".f": None, ".landings": 200, ".unit": "mt"},
    ),
    Context("...scenarios.*.landings ...scenarios.*.then.#.landings", _REBUILDING),
    Context("projections.rebuilding.year", _SCENARIO | {"projections.scenarios.other": {"f": "rebuild"}}),
    Context("projections.rebuilding.target", {"benchmarks.msst": 1.5}),
    Context("projections.rebuilding.scenario", {"projections.scenarios.other": {"f": 0.01}}),
    Context("projections.rebuilding.digits projections.rebuilding.probability", _HIGH_TARGET),
    Context("projections.uncertainty", _ENSEMBLE | _SCENARIO, FITTED),
    Context("projections.retrospective_adjustment", {"diagnostics.peels": 1}, FITTED),
    Context("projections.abc.constant", {".constant_years": 3}),
    Context("report.advice_run", {"projections.runs": ["high_oy"]}),
    # The stock must be below the threshold.
    Context("...ramp.of ...ramp.threshold", {".threshold": 0.99, "benchmarks.msst": 2}),
    Context("...ramp.threshold", {".of": "ssb_unfished"}),
    *(
        Context(f"{rule}.landings.* {rule}.unit.*", {"projections.management_starts": "last+3", **changes})
        for rule, changes in _RULES_BY_FLEET.items()
    ),
    Context("...when_rebuilt", _LOW_TARGET),
    Context("...permanent", {".f": 3}),
    Context("...runs", _SENSITIVITY),
]

SITUATIONS = {
    "lengths": Context("biology.growth ...length_comps catch_at_age.compositions.length_key", _LENGTHS, WITH_SAMPLES),
    "CVs by age": Context("biology.growth.cv_smoothness", _LENGTHS | {".cv_by_age": True}, WITH_SAMPLES),
    "weights from length": Context("biology.length_weight", _spare(life_history="maturity_alone"), WITH_SAMPLES),
    "M at age": Context("biology.natural_mortality_of_table", _FECUNDITY, WITH_AGES),
    "two periods": Context(
        "...selectivity.#.from",
        _DISCARDS
        | dict.fromkeys(
            ("fleets.trawl.selectivity", "indices.survey.selectivity", "fleets.trawl.discards.selectivity"),
            _TWO_PERIODS,
        ),
        WITH_SAMPLES,
    ),
    "two VPA periods": Context(
        "vpa.plus_group_ratio.#.from ...catchability.#.from",
        {
            "vpa.plus_group_ratio": [{}, {"from": 2006, "ratio": 2}],
            "vpa.indices.survey.catchability": [{}, {"from": 2006}],
        },
        VPA,
    ),
    "no CVs": Context(
        "fleets.*.cv fleets.*.discards.cv indices.*.cv",
        {".cv": 0.1, "fleets.line.cv": 0.1, "indices.cpue.cv": 0.1, "fleets.trawl.cv": 0.1, "indices.survey.cv": 0.1}
        | _spare(landings="landings_without_cv", discards="discards_without_cv", indices="indices_without_cv")
        | {"fleets.trawl.discards": {"release_mortality": 0.5, "cv": 0.1}},
        WITH_SAMPLES,
    ),
    "a late fleet": Context("fleets.*.earlier_years_average", _spare(landings="late_rows"), CATCH_AT_AGE),
    "late shifts": Context("...shifts.earlier_years_average", {".years": [2005, "last"]}, CATCH_AT_AGE),
    "dispersed": Context(
        "...log_theta", _LENGTHS | {"catch_at_age.compositions.likelihood": "dirichlet_multinomial"}, CATCH_AT_AGE
    ),
    "a trend": Context("...trend_form ...trend_years", {".trend": 0.05}, FITTED),
    "a walk": Context("...random_walk_steps", {".random_walk_sd": 0.1} | _spare(indices="gappy_indices"), CATCH_AT_AGE),
    "sample variance": Context("...sample_years", {".bias_correction": "sample"}, CATCH_AT_AGE),
    "few deviations": Context("...years_without_deviation", {".deviations.years": [2003, 2010]}, CATCH_AT_AGE),
    "an initial F": Context(
        "catch_at_age.initial.fleets ...first_year_survival", {".f": 0.5, "biology.spawning_time": 0.5}, WITH_SAMPLES
    ),
    "deviations at age": Context("...numbers.expected", {"catch_at_age.initial.age_deviations": {}}, CATCH_AT_AGE),
    "an offset": Context("...offset_weight_unit", {".offset": 5}, CATCH_AT_AGE),
    "an offset in fish": Context(
        "...offset_number_unit", {".offset": 5} | _spare(landings="landings_in_fish"), CATCH_AT_AGE
    ),
    "discards": Context(
        "catch_at_age.series_likelihoods.discards benchmarks.selectivity_years", _DISCARDS, WITH_LANDINGS
    ),
    "added variance": Context("...added_sd", {"vpa.variance": "additive"}, VPA),
    "scaled variance": Context("...variance_parameter", {"vpa.variance": "scaled"}, VPA),
    "Beverton-Holt": Context("vpa.recruitment", {".form": "beverton_holt"}, VPA),
    "hockey stick": Context("vpa.recruitment", {".form": "hockey_stick"}, VPA),
    "CVs in use": Context(
        "indices.*.cv indices.*.cv_for_all indices.*.cv_multiplier", {"production.use_cvs": True}, PRODUCTION
    ),
    "effort": Context(
        "production.indices.*.catchability", {"production.indices.survey.effort_of": "trawl"}, PRODUCTION
    ),
    "fitted curves": Context(
        "derive.life_history.specimens derive.life_history.time_of_year",
        {".growth": "fit", ".length_weight": "fit"} | _spare(life_history="maturity_alone"),
        WITH_AGES,
    ),
    "derived weights": Context("derive.life_history.growth", _DERIVED_WEIGHTS, WITH_AGES),
    "scattered weights": Context("...length_weight.bias_correction", {".log_sd": 0.3}, WITH_AGES),
    "gutted": Context(
        "...whole_per_gutted", {".whole_per_gutted": 1.1} | _spare(landings="gutted_landings"), WITH_LANDINGS
    ),
    "no constant M": Context("derive.natural_mortality", {"biology.natural_mortality": None}, WITH_AGES),
    "a curve of M": Context("derive.natural_mortality.ages", {".curve": "lorenzen"}, WITH_AGES),
    "an age-length key": Context(
        "...key_sources ...key_bins",
        {
            "derive.compositions.trawl": {
                "ages": {"key": "annual"},
                "key_bins": _KEY_BINS,
            }
        },
        WITH_SAMPLES,
    ),
    "a bootstrap": Context("derive.indices.*.replicates", {".cv": "bootstrap", ".replicates": 20}, CATCH_AT_AGE),
    "mean F": Context("benchmarks.f_ages benchmarks.f_weighting", {".f_measure": "mean", ".f_ages": [1, 3]}, WITH_AGES),
    "an ABC": Context(
        "projections.abc.fraction projections.abc.ramp projections.abc.constant_years projections.abc.constant",
        {"projections.abc.f": "oy"},
    ),
    "an ensemble": Context("ensemble", _ENSEMBLE | _SCENARIO, FITTED),
    "residuals": Context("ensemble.residuals", _ENSEMBLE | {"ensemble.method": "residuals"}, FITTED),
    "a normal draw": Context(
        "ensemble.draws.*.mean ensemble.draws.*.sd", _ENSEMBLE | {".distribution": "normal"}, FITTED
    ),
    "a scenario": Context(
        "projections.replicates projections.recruitment_sd projections.truncation "
        "projections.recruitment_residuals projections.last_year",
        _SCENARIO,
    ),
    "fixed landings": Context(
        "projections.max_f ...scenarios.*.unit ...interim.unit",
        {
            "projections.scenarios.other": {"landings": 500, "unit": "mt"},
            "projections.interim": {"landings": 500, "unit": "mt"},
            "projections.management_starts": "last+2",
        },
    ),
    "later landings": Context(
        "...then.#.unit", {".f": None, ".landings": 200, ".unit": "mt", "projections.management_starts": "last+3"}
    ),
    "an interim": Context("projections.interim", {"projections.management_starts": "last+5"}),
    "rebuilding": Context(
        "projections.rebuilding.target projections.rebuilding.probability projections.rebuilding.digits",
        {"projections.scenarios.other": {"f": "rebuild"}} | _REBUILDING,
    ),
    "a ratio": Context(
        "derive.fills.#.of_table", {"derive.fills": [_RATIO | {"fleet": "line", "of": "trawl"}]}, WITH_LANDINGS
    ),
    "growth in a VPA": Context("biology.growth", _DERIVED_WEIGHTS, VPA),
    "eggs": Context("report.units.fecundity", _FECUNDITY | {"biology.spawners": "fecundity"}, WITH_AGES),
}
