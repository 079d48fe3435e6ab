"""How the life history, the compositions and the catches were derived."""

from collections.abc import Iterator

from otolith.report.exhibits import Wording, block, words
from otolith.report.rounding import exact, fixed, significant
from otolith.report.study import ReportResults, groups
from otolith.report.tables.derived_biology import CURVES, ESTIMATORS
from otolith.report.tables.derived_data import sampled_name
from otolith.report.values.phrases import at_time, named
from otolith.report.wording import bullets, counted, listing, quoted, spans
from otolith.settings.derive import CompositionsFromFish, CvPeriods
from otolith.typesetting.document import Prose

_SHAPES = {
    "charnov": "length to the power −1.5 [@charnov2013]",
    "lorenzen": "weight to the power −0.288 [@lorenzen1996]",
    "lorenzen_ocean": "weight to the power −0.305, the exponent of @lorenzen1996 for the ocean",
    "lorenzen_length": "the inverse of length [@lorenzen2000]",
}


@words
def derived_curves(study: ReportResults) -> Wording:
    table, derive = study.table("derived_curves"), study.settings.derive
    curves, known = derive.life_history if derive else None, dict(groups(table, "name"))
    fitted = [name for name, rows in known.items() if rows["fish"].notna().any()]
    for name in ("growth", "length_weight", "whole_per_gutted"):
        yield f"derived.{name}", name in known
        yield f"derived.{name}_fitted", name in fitted
    ogives = curves.ogives if curves else {}
    yield "derived.ogives", bool(ogives)
    yield "derived.ogives_fitted", any(name in fitted for name in ogives)
    yield "derived.ogives_by_length", any(each.by == "length" for each in ogives.values())
    yield "derived.ogive_list", listing(f"the {CURVES[name].lower()}" for name in ogives)
    limited = known["growth"]["limited"].max() if "growth" in known else 0
    yield "derived.size_limits", bool(limited > 0)
    yield "derived.limited_fish", fixed(limited, 0)
    yield "derived.bias_corrected", len(table) > 0 and "bias_correction" in set(table["parameter"])
    if growth := study.settings.biology.growth:
        yield "derived.time", at_time(growth.time_of_year)
    converted = [
        f"the {kind} of {named(study, 'landings', name)} in {spans(rows['year'])}"
        for (kind, name), rows in groups(study.table("derived_converted"), "table", "source")
    ]
    yield "derived.converted", bool(converted)
    yield "derived.converted_list", listing(converted)
    yield "derived.basis", study.settings.report.units.basis


@words
def derived_mortality(study: ReportResults) -> Wording:
    options = study.settings.derive.natural_mortality if study.settings.derive else None
    constant, sentences = study.settings.biology.natural_mortality, []
    if options and constant and study.aged:
        estimates = study.table("derived_mortality")
        if len(estimates):
            age = exact(estimates["maximum_age"][0])
            sentences.append(
                f"The oldest specimen was {age} years old."
                if estimates["from_specimens"][0]
                else f"The maximum age is taken to be {age} years."
            )
            sentences.append(
                f"By the estimator of {ESTIMATORS[options.estimator][0]}, that gives a constant M of "
                f"{significant(constant)} per year (@tbl-mortality)."
                if estimates["used"].any()
                else f"The constant M is set to {exact(constant)} per year; @tbl-mortality has the usual estimates."
            )
        if options.curve != "constant" and options.ages:
            sentences.append(
                f"M at age is proportional to {_SHAPES[options.curve]}. The curve is scaled to a mean of "
                f"{significant(constant)} over ages {options.ages[0]} to {options.ages[1]}, so that as many fish "
                "survive those ages as under the constant M (@fig-mortality). Any run with another M rescales it."
            )
    yield "derived.mortality", bool(sentences)
    yield "derived.mortality_described", " ".join(sentences)


def _sampling(study: ReportResults, source: str, options: CompositionsFromFish) -> str:
    parts = []
    if options.lengths:
        bins = options.lengths.bins
        parts.append(
            f"Lengths are in bins of {exact(bins.width)} mm, centered on {exact(bins.first)} to {exact(bins.last)} mm."
        )
    if (ages := options.ages) and ages.key == "none":
        parts.append("The age compositions count the aged fish directly, with no age-length key.")
    elif ages:
        owners = listing(quoted(sampled_name(study, each)) for each in ages.key_sources) or "this source"
        key = "an age-length key for each year" if ages.key == "annual" else "one age-length key for all years"
        parts.append(f"Lengths are converted to ages by {key}, built from the aged fish of {owners}.")
    if options.weighting:
        parts.append("Each stratum counts in proportion to the number of fish landed in it.")
    return f"**{sampled_name(study, source)}.** {' '.join(parts)}"


@block
def sampling_methods(study: ReportResults) -> Iterator[Prose]:
    if (derive := study.settings.derive) and (sources := groups(study.table("derived_samples"), "source")):
        yield Prose(bullets(_sampling(study, name, derive.compositions[name]) for name, _ in sources))


@words
def derived_readings(study: ReportResults) -> Wording:
    pairs = study.table("derived_readings")
    yield "derived.readings", len(pairs) > 0
    yield "derived.paired_fish", fixed(pairs["fish"].sum() / 2, 0) if len(pairs) else ""


def _cvs(study: ReportResults, about: CvPeriods) -> str:
    name = named(study, "index" if about.table == "indices" else "landings", about.source)
    subject = f"The CV of {name}" if about.table == "indices" else f"The CV of the {about.table} of {name}"
    periods = sorted(about.periods.items())
    if about.linear and len(periods) > 1:
        return (
            f"{subject} is interpolated linearly between {listing(f'{exact(cv)} in {year}' for year, cv in periods)}."
        )
    return f"{subject} is {listing(f'{exact(cv)} from {year}' for year, cv in periods)}."


@words
def derived_catches(study: ReportResults) -> Wording:
    fills, derive = study.table("derived_fills"), study.settings.derive
    gaps = [
        f"the {kind} of {named(study, 'landings', name)} in {spans(rows['year'])}"
        for (kind, name), rows in groups(fills, "table", "source")
    ]
    yield "derived.fills", f"Gaps in the records were filled with {counted(len(fills), 'value')}: {listing(gaps)}."
    yield "derived.cvs", bool(derive and derive.cvs)
    yield "derived.cvs_described", " ".join(_cvs(study, each) for each in derive.cvs) if derive else ""
