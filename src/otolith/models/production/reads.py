"""What the production model reads."""

from otolith.inputs.reads.declaring import ALWAYS, Reads, Typed, When, under
from otolith.inputs.reads.derive import WITHOUT_AGES
from otolith.inputs.reads.shared import (
    ERRORS_ARE_FITTED,
    ESTIMATED,
    EVERY_MODEL,
    FOR_BLANK_CVS,
    FOR_BLANK_DISCARD_CVS,
    WITH_TRENDS,
    has_rows,
)
from otolith.models.production.settings import Production
from otolith.settings import Settings


def resamples(settings: Settings, table: str) -> bool:
    """The model takes its catches as exact, but an ensemble can give them the errors of their CVs."""
    return settings.ensemble.method == "parametric" and table in settings.ensemble.resample


def _uses_cvs_of(typed: Typed, table: str) -> bool:
    if table == "indices":
        return typed.settings.of(Production).use_cvs
    return typed.run.typed.value("ensemble.replicates") is not None and resamples(typed.settings, table)


def _catch_is_resampled(typed: Typed) -> bool:
    return _uses_cvs_of(typed, "discards" if "discards" in typed.keys[2:] else "landings")


def _is_a_parameter(typed: Typed) -> bool:
    """Otherwise an index's catchability has a closed form, which needs no start."""
    return bool(typed.section.fixed or typed.settings.of(Production).index(str(typed.keys[2])).effort_of)


def _replicates_differ(typed: Typed) -> bool:
    options = typed.settings.projections
    assert options
    return options.uncertainty != "recruitment" or any(scenario.f_error for scenario in options.scenarios.values())


def _is_its_timing(typed: Typed) -> bool:
    follows = typed.settings.of(Production).index(typed.name).follows
    return typed.value == {"average": "average", "start": 0, "end": 1}[follows]


_RESAMPLED = When(_catch_is_resampled, "by a parametric ensemble. The fit takes the catches as exact")
_USES_CVS = When(lambda at: at.settings.of(Production).use_cvs, "with production.use_cvs: true")
_DERIVED_CVS = When(
    lambda at: _uses_cvs_of(at, at.section.table),
    "for indices with production.use_cvs: true, and for catches by a parametric ensemble",
)
_VARYING = When(
    _replicates_differ,
    "with projections.uncertainty: fullest, or an f_error. A production model's replicates are otherwise all the same",
)
_SEARCHED = When(_is_a_parameter, "with effort_of. Otherwise give bounds, or a bare number")

PRODUCTION = Reads(
    Production.called,
    {
        **EVERY_MODEL,
        **ESTIMATED,
        **WITH_TRENDS,
        **ERRORS_ARE_FITTED,
        **WITHOUT_AGES,
        **under("derive.cvs", "table", "source", "periods", "linear", when=_DERIVED_CVS),
        "derive.fills.cv": _DERIVED_CVS,
        "biology.natural_mortality": When(lambda at: at.settings.benchmarks.msst == "1-M", "with benchmarks.msst: 1-M"),
        "benchmarks.selectivity_years": When(
            lambda at: has_rows(at, "discards"), "to split MSY, if there are discards"
        ),
        "fleets.*.cv": [_RESAMPLED, FOR_BLANK_CVS],
        "fleets.*.cv_for_all": _RESAMPLED,
        "fleets.*.discards.cv": [_RESAMPLED, FOR_BLANK_DISCARD_CVS],
        **under("fleets.*", "directed", "discards.release_mortality", "discards.multiplier"),
        "indices.*.cv": [_USES_CVS, FOR_BLANK_CVS],
        **under("indices.*", "cv_for_all", "cv_multiplier", when=_USES_CVS),
        "indices.*.measures": When(lambda at: at.value == "weight", "as weight: every index follows total biomass"),
        "indices.*.timing": When(_is_its_timing, "by models with ages. Use follows, under production.indices"),
        "projections.rebuilding.probability": _VARYING,
        "projections.replicates": _VARYING._replace(of_data=True),  # a warning: it only limits the work
        "report.units.numbers": When(lambda _: False, "by a model with ages. This one counts no fish"),
        "production": ALWAYS,
        **under("production.indices.*.catchability", "start", "phase", when=_SEARCHED),
        "production.objective": When(
            lambda at: at.value == "likelihood" or not at.section.by_likelihood, "as likelihood where there is a prior"
        ),
    },
    ("landings", "discards", "indices"),
    {
        "indices.*.catchability.log_q": "Use the index's catchability under production.indices.",
        "indices.*.catchability.random_walk_sd": "Use catchability.trend, or split the index in two.",
        "indices.*.added_sd": "Use the index's weight.",
        **dict.fromkeys(("ages", "biology", "benchmarks", "projections"), "It has no ages and no recruitment."),
    },
)
