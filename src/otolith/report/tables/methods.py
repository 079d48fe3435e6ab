"""Tables of how the model was set up."""

from collections.abc import Iterator

from otolith.likelihoods import COMPOSITION_LIKELIHOODS
from otolith.report.exhibits import block, fitted_block
from otolith.report.model_methods import methods_of
from otolith.report.names import component_group, component_name, setting_name
from otolith.report.rounding import exact, fixed
from otolith.report.study import ReportResults, records
from otolith.report.tables.common import pruned, row, table, text_column
from otolith.report.wording import capital
from otolith.settings.sources import CompositionFit, SelectivityPeriod, Source
from otolith.typesetting.document import Table


def own_periods(study: ReportResults) -> dict[tuple[str, str], tuple[SelectivityPeriod, ...] | str]:
    """Each source's periods of selectivity, or a phrase that says whose curve it takes."""
    settings, found = study.settings, dict[tuple[str, str], tuple[SelectivityPeriod, ...] | str]()
    sources: list[tuple[str, str, Source]] = [("landings", name, fleet) for name, fleet in settings.fleets.items()]
    for kind, name, about in [*sources, *(("index", name, index) for name, index in settings.indices.items())]:
        lender = about.selectivity_of or ""
        found[kind, name] = about.periods or (
            f"As for {study.source('landings' if lender in settings.fleets else 'index', lender)}"
        )
    borrowed = {
        "fleet": "As for its landings",
        "fleet_maximum": "The fleet's highest at each age, over all years",
        "released": "The fleet's, times the proportion released",
    }
    for name, fleet in settings.fleets.items():
        if fleet.discards:
            own = fleet.discards.selectivity
            found["discards", name] = borrowed[own] if isinstance(own, str) else own
    return found


def period_years(study: ReportResults, periods: tuple[SelectivityPeriod, ...]) -> list[tuple[range, SelectivityPeriod]]:
    starts = [max(study.years.resolve(period.start), study.years.first) for period in periods]
    ends = [min(start, study.years.last + 1) for start in (*starts[1:], study.years.last + 1)]
    return [(range(start, end), each) for start, end, each in zip(starts, ends, periods, strict=True) if start < end]


def composition_options(study: ReportResults, measure: str, kind: str, name: str) -> tuple[CompositionFit, bool]:
    """How a source's compositions are fitted, and whether their likelihood has a dispersion parameter."""
    source = (study.settings.indices if kind == "index" else study.settings.fleets)[name]
    options = source.age_comps if measure == "age" else source.length_comps
    return options, COMPOSITION_LIKELIHOODS[composition_likelihood(study, options)].dispersed


def composition_likelihood(study: ReportResults, options: CompositionFit) -> str:
    return options.likelihood or study.settings.composition_options.likelihood


def _weighting(study: ReportResults, component: str, name: str) -> tuple[str, float, int]:
    """A term's likelihood, its weight and its number of years."""
    measure, _, kind = component.rpartition("_")
    if measure:
        options, _ = composition_options(study, measure, kind, name)
        samples = study.table("composition_samples", by=measure, kind=kind, source=name, fitted=True)
        return COMPOSITION_LIKELIHOODS[composition_likelihood(study, options)].label, options.weight, len(samples)
    about = study.settings.indices[name] if kind == "index" else study.settings.fleets[name]
    weight = getattr(about, kind).weight if kind == "discards" else about.weight
    years = study.table("series_fits", kind=kind, source=name, fitted=True)
    return methods_of(study).series_likelihood(study.settings, kind), weight, len(years)


@fitted_block
def likelihood_table(study: ReportResults) -> Iterator[Table]:
    if (terms := study.table("likelihood")).empty:
        return
    rows = []
    ordered = sorted(records(terms), key=lambda term: not term.source)
    for term in ordered:
        likelihood, weight, years = _weighting(study, term.component, term.source) if term.source else ("", 0, 0)
        cells = [likelihood, str(years), exact(weight)] if term.source else ["", "", ""]
        name, value = component_name(study, term.component, term.source), fixed(term.value, 2)
        rows.append(row([name, *cells, value], component_group(term.component, term.source)))
    total = fixed(study.fits["base"].objective, 2)
    rows.append(row(["Objective", "", "", "", total], emphasis="bold"))
    yield table(
        "tbl-likelihood",
        "The terms of the objective, their weights and their values at the estimates. Values include the weights and "
        "leave out constants, so the size of a term does not measure its influence.",
        ["Term", text_column("Likelihood"), "Years", "Weight", "Value"],
        rows,
    )


@block
def ensemble_draws(study: ReportResults) -> Iterator[Table]:
    if len(study.table("ensemble_counts")) and (draws := study.settings.ensemble.draws):
        rows = (
            [setting_name(key, draw), capital(draw.distribution)]
            + ["–" if each is None else exact(round(each, 6)) for each in (draw.mean, draw.sd, draw.lower, draw.upper)]
            for key, draw in draws.items()
        )
        lognormal = any(draw.distribution == "lognormal" for draw in draws.values())
        note = "For a lognormal distribution, the median and the SD of the logarithm." * lognormal
        columns = ["Quantity", text_column("Distribution"), "Mean", "SD", "Lower", "Upper"]
        yield pruned(table("tbl-draws", "Quantities drawn at random in the ensemble.", columns, rows, [note]))
