"""Tables of how the model was set up."""

from collections.abc import Callable, Iterator

from otolith.inputs import Settings
from otolith.likelihoods import COMPOSITION_LIKELIHOODS, SERIES_LIKELIHOODS
from otolith.report.exhibits import block, fitted_block
from otolith.report.names import component_group, component_name, setting_name
from otolith.report.rounding import exact, fixed
from otolith.report.study import ReportResults, groups, records
from otolith.report.tables.common import pruned, row, table, text_column
from otolith.report.wording import capital, listing, span, spans
from otolith.selectivity import FORMS
from otolith.settings.sources import CompositionFit, SelectivityPeriod, Source
from otolith.typesetting.document import Block, Equation, Markdown, Prose, Table

_LOSSES = {"absolute": "Least absolute values on logs"}
_SERIES_LABELS: dict[str, Callable[[Settings, str], str]] = {
    "catch_at_age": lambda settings, kind: (
        SERIES_LIKELIHOODS[getattr(settings.catch_at_age.series_likelihoods, kind)].label
    ),
    "vpa": lambda settings, kind: "Lognormal",
    "production": lambda settings, kind: _LOSSES.get(settings.production.loss, "Least squares on logs"),
}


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


def _shared(study: ReportResults, name: str) -> str:
    for source, periods in own_periods(study).items():
        for years, period in period_years(study, periods) if isinstance(periods, tuple) else ():
            if period.id == name:
                return f"As for {study.source(*source)} in {span(years)}"
    return "As in a period outside the model's years"


def _form(study: ReportResults, years: range, period: SelectivityPeriod) -> str:
    if period.same_as:
        return _shared(study, period.same_as)
    parts = [capital(FORMS[period.form].label)]
    if FORMS[period.form].rescaled if period.rescale is None else period.rescale:
        parts.append("scaled to a maximum of 1")
    if period.flat_from is not None:
        parts.append(f"constant from age {period.flat_from}")
    if period.form == "by_age" and study.settings.ages:
        ages = range(study.settings.ages.first, study.settings.ages.last + 1)
        free = [age for age in ages if not period.parameter(f"age_{age}").fixed]
        parts.append(f"estimated at ages {spans(free)}" if free else "fixed")
    if period.curvature and period.curvature.weight:
        parts.append(f"curvature weight {exact(period.curvature.weight)}")
    if period.shifts and (shifted := set(years) & set(study.years.span(period.shifts.years))):
        parts.append(f"$a_{{50}}$ shifts yearly in {span(shifted)}")
    return "; ".join(parts)


def _projected_forward(study: ReportResults) -> bool:
    """Whether the fit builds its cohorts from recruitment, through curves of selectivity, and so has these methods."""
    return len(study.table("parameters", name="log_r0")) > 0


@fitted_block
def selectivity_forms(study: ReportResults) -> Iterator[Block]:
    if not _projected_forward(study):
        return
    rows, forms = [], dict[str, None]()
    for (kind, name), periods in own_periods(study).items():
        active = set(study.years.span(study.settings.fleets[name].years if kind == "landings" else ("first", "last")))
        if isinstance(periods, str):
            rows.append([study.source(kind, name), "All", periods])
            continue
        for position, (years, period) in enumerate(used := period_years(study, periods)):
            forms |= {} if period.same_as else {period.form: None}
            when = span(active & set(years)) if len(used) > 1 else "All"
            rows.append(["" if position else study.source(kind, name), when, _form(study, years, period)])
    for name in forms:
        if (form := FORMS[name]).equation:
            yield Prose(f"The {form.label} curve is")
            yield Equation(f"eq-selectivity-{name.replace('_', '-')}", form.equation, form.spoken)
    columns = ["Source", text_column("Years"), text_column("Selectivity")]
    if all(years == "All" for _, years, _ in rows):
        columns, rows = columns[::2], [cells[::2] for cells in rows]
    yield table("tbl-selectivity-forms", "The form of each selectivity curve.", columns, rows)


def composition_options(study: ReportResults, measure: str, kind: str, name: str) -> tuple[CompositionFit, bool]:
    """How a source's compositions are fitted, and whether their likelihood has a dispersion parameter."""
    source = (study.settings.indices if kind == "index" else study.settings.fleets)[name]
    options = source.age_comps if measure == "age" else source.length_comps
    return options, COMPOSITION_LIKELIHOODS[_likelihood(study, options)].dispersed


def _likelihood(study: ReportResults, options: CompositionFit) -> str:
    return options.likelihood or study.settings.catch_at_age.compositions.likelihood


@fitted_block
def series_likelihoods(study: ReportResults) -> Iterator[Block]:
    if not _projected_forward(study):
        return
    chosen, used = study.settings.catch_at_age.series_likelihoods, dict[str, list[str]]()
    for kind, plural in (("landings", "landings"), ("discards", "discards"), ("index", "indices")):
        if len(study.table("series_fits", kind=kind, fitted=True)):
            used.setdefault(getattr(chosen, kind), []).append(plural)
    for name, kinds in used.items():
        likelihood = SERIES_LIKELIHOODS[name]
        symbols = r"With weight $w$, observations $x$ and predictions $\hat{x}$, each series adds"
        yield Prose(Markdown(f"{capital(listing(kinds))} {likelihood.introduction}. {symbols}"))
        yield Equation(likelihood.reference, likelihood.equation, likelihood.spoken)


@fitted_block
def composition_likelihoods(study: ReportResults) -> Iterator[Block]:
    if not _projected_forward(study):
        return
    sampled = groups(study.table("composition_samples", fitted=True), "by", "kind", "source")
    used = {_likelihood(study, composition_options(study, *key)[0]) for key, _ in sampled}
    for likelihood in (each for name, each in COMPOSITION_LIKELIHOODS.items() if name in used):
        yield Prose(Markdown(likelihood.introduction))
        yield Equation(likelihood.reference, likelihood.equation, likelihood.spoken)


def _weighting(study: ReportResults, component: str, name: str) -> tuple[str, float, int]:
    """A term's likelihood, its weight and its number of years."""
    measure, _, kind = component.rpartition("_")
    if measure:
        options, _ = composition_options(study, measure, kind, name)
        samples = study.table("composition_samples", by=measure, kind=kind, source=name, fitted=True)
        return COMPOSITION_LIKELIHOODS[_likelihood(study, options)].label, options.weight, len(samples)
    about = study.settings.indices[name] if kind == "index" else study.settings.fleets[name]
    weight = getattr(about, kind).weight if kind == "discards" else about.weight
    years = study.table("series_fits", kind=kind, source=name, fitted=True)
    return _SERIES_LABELS[study.settings.model](study.settings, kind), weight, len(years)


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
