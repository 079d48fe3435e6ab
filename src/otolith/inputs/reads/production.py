"""What the production model reads."""

from otolith.inputs.reads.declaring import ALWAYS, Reads, Typed, When, under
from otolith.inputs.reads.shared import ERRORS_ARE_FITTED, ESTIMATED, EVERY_MODEL, WITH_TRENDS, has_rows
from otolith.inputs.settings import Settings


def resamples(settings: Settings, table: str) -> bool:
    """The model takes its catches as exact, but an ensemble can give them the errors of their CVs."""
    return settings.ensemble.method == "parametric" and table in settings.ensemble.resample


def _catch_is_resampled(typed: Typed) -> bool:
    table = "discards" if "discards" in typed.keys[2:] else "landings"
    return typed.run.typed.value("ensemble.replicates") is not None and resamples(typed.settings, table)


def _is_its_timing(typed: Typed) -> bool:
    follows = typed.settings.production.index(typed.name).follows
    return typed.value == {"average": "average", "start": 0, "end": 1}[follows]


_RESAMPLED = When(_catch_is_resampled, "by a parametric ensemble. The fit takes the catches as exact")
_USES_CVS = When(lambda at: at.settings.production.use_cvs, "with production.use_cvs: true")

PRODUCTION = Reads(
    "a production model",
    {
        **EVERY_MODEL,
        **ESTIMATED,
        **WITH_TRENDS,
        **ERRORS_ARE_FITTED,
        "biology.natural_mortality": When(lambda at: at.settings.benchmarks.msst == "1-M", "with benchmarks.msst: 1-M"),
        "benchmarks.selectivity_years": When(
            lambda at: has_rows(at, "discards"), "to split MSY, if there are discards"
        ),
        **under("fleets.*", "cv", "cv_for_all", "discards.cv", when=_RESAMPLED),
        **under("fleets.*", "directed", "discards.release_mortality", "discards.multiplier"),
        **under("indices.*", "cv", "cv_for_all", "cv_multiplier", when=_USES_CVS),
        "indices.*.measures": When(lambda at: at.value == "weight", "as weight: every index follows total biomass"),
        "indices.*.timing": When(_is_its_timing, "by models with ages. Use follows, under production.indices"),
        "production": ALWAYS,
        "production.objective": When(
            lambda at: at.value == "likelihood" or not at.section.by_likelihood, "as likelihood where there is a prior"
        ),
    },
    ("landings", "discards", "indices"),
    {
        "catch_at_age": "Use the section production, or set model: catch_at_age.",
        "vpa": "Use the section production, or set model: vpa.",
        "indices.*.catchability.log_q": "Use the index's catchability under production.indices.",
        "indices.*.catchability.random_walk_sd": "Use catchability.trend, or split the index in two.",
        "indices.*.added_sd": "Use the index's weight.",
        **dict.fromkeys(("ages", "biology", "benchmarks", "projections"), "It has no ages and no recruitment."),
    },
)
