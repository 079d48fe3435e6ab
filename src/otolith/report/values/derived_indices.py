"""The section on each index that was standardised from trips."""

from collections.abc import Iterator
from typing import Any

from otolith.report.exhibits import Wording, block, words
from otolith.report.figures.derived import standardisation_figure
from otolith.report.figures.plot import Plot
from otolith.report.rounding import exact, fixed, percent
from otolith.report.study import ReportResults, by, groups, records
from otolith.report.tables.derived_indices import PARTS, species_table, term_name, terms_table, yearly_table
from otolith.report.wording import listing, story
from otolith.settings.trips import TripIndex
from otolith.typesetting.document import Block, Heading, Markdown, Prose, escape

_METHODS = {
    "delta_lognormal": "a delta-lognormal model",
    "zero_inflated_poisson": "a zero-inflated Poisson model",
    "zero_inflated_negative_binomial": "a zero-inflated negative binomial model",
}


def _indices(study: ReportResults) -> dict[str, TripIndex]:
    derive = study.settings.derive
    return (
        {name: derive.indices[name] for name, _ in groups(study.table("derived_trip_index"), "source")}
        if derive
        else {}
    )


@words
def trip_methods(study: ReportResults) -> Wording:
    methods = {each.method for each in _indices(study).values()}
    yield "derived.delta", "delta_lognormal" in methods
    yield "derived.zero_inflated", bool(methods - {"delta_lognormal"})
    yield "derived.targeting", any(each.stephens_maccall for each in _indices(study).values())


def _selection(counts: Any, options: TripIndex, number: int) -> Iterator[str]:
    offered, kept = fixed(counts.offered, 0), fixed(counts.kept, 0)
    used = f"All {kept} trips were used" if kept == offered else f"Of {offered} trips, {kept} were used"
    yield f"{used}, and {percent(counts.positives / counts.kept, 0, 1)} of those caught the stock."
    if options.stephens_maccall:
        yield (
            f"The selection by species (@tbl-trip-species-{number}) left out {fixed(counts.below_threshold, 0)} trips "
            f"whose chance of catching it was below {fixed(counts.threshold, 2, [0, 1])}."
        )


def _model(study: ReportResults, name: str, options: TripIndex, number: int) -> Iterator[str]:
    terms = study.table("derived_trip_terms", source=name, kept=True)
    parts: dict[str, list[str]] = {}
    for part, rows in groups(terms[terms["step"] > 0], "part"):
        parts.setdefault(listing(map(term_name, rows["term"])), []).append(f"the {PARTS[part].lower()}")
    kept = [f"{names} for {' and '.join(each)}" for names, each in parts.items()]
    yield f"The index comes from {_METHODS[options.method]} (@tbl-trip-terms-{number})."
    yield f"Its terms are {'; and '.join(kept)}."
    if steps := options.stepwise:
        rule = f"lowered the {steps.criterion.upper()}"
        if steps.criterion == "deviance":
            rule = f"was significant at the {exact(steps.significance)} level and reduced the deviance per "
            rule += f"degree of freedom by {exact(100 * steps.min_reduction)}% or more"
        added = "Terms" if steps.main_effects else "Interactions"
        yield f"{added} were added one at a time, for as long as the next one {rule}."
    if options.cv == "bootstrap":
        unit = f"that resample by {term_name(options.cluster)}" if options.cluster else "of the trips"
        yield f"CVs come from {fixed(options.replicates, 0)} bootstrap replicates {unit}."
    else:
        yield "CVs come from the delta method, and take the trips to be independent."


def _finding(study: ReportResults, name: str, number: int) -> str:
    years = study.table("derived_trip_index", source=name)
    index, nominal = by(years), by(years, "nominal_all")
    return (
        f"The standardized index {story(index)}. The nominal catch rate of all trips {story(nominal)} "
        f"(@fig-trips-{number}, @tbl-trips-{number}). "
        f"@fig-trip-residuals-{number} shows the residuals."
    )


@block
def standardised_indices(study: ReportResults) -> Iterator[Block | Plot]:
    for number, (name, options) in enumerate(_indices(study).items(), 1):
        counts = records(study.table("derived_trip_selection", source=name))[0]
        notes = [escape(each.note) for each in records(study.table("derived_trip_notes", source=name))]
        yield Heading(3, Markdown(study.source("index", name)), f"sec-trips-{number}")
        first = [*_selection(counts, options, number), *_model(study, name, options, number), *notes]
        yield Prose(Markdown(f"{' '.join(first)}\n\n{_finding(study, name, number)}"))
        for maker in (standardisation_figure, species_table, terms_table, yearly_table):
            yield from maker(study, name, number)
