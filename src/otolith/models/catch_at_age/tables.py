"""The selectivity curves and likelihoods of a catch-at-age fit, with their equations."""

from collections.abc import Iterator

from otolith.likelihoods import COMPOSITION_LIKELIHOODS, SERIES_LIKELIHOODS
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.report.exhibits import fitted_block
from otolith.report.rounding import exact
from otolith.report.study import ReportResults, groups
from otolith.report.tables.common import table, text_column
from otolith.report.tables.methods import composition_likelihood, composition_options, own_periods, period_years
from otolith.report.wording import capital, listing, span, spans
from otolith.selectivity import FORMS
from otolith.settings.sources import SelectivityPeriod
from otolith.typesetting.document import Block, Equation, Markdown, Prose


def _is_fitted(study: ReportResults) -> bool:
    return study.settings.model == "catch_at_age" and not study.given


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


@fitted_block
def selectivity_forms(study: ReportResults) -> Iterator[Block]:
    if not _is_fitted(study):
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


@fitted_block
def series_likelihoods(study: ReportResults) -> Iterator[Block]:
    if not _is_fitted(study):
        return
    chosen, used = study.settings.of(CatchAtAge).series_likelihoods, dict[str, list[str]]()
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
    if not _is_fitted(study):
        return
    sampled = groups(study.table("composition_samples", fitted=True), "by", "kind", "source")
    used = {composition_likelihood(study, composition_options(study, *key)[0]) for key, _ in sampled}
    for likelihood in (each for name, each in COMPOSITION_LIKELIHOODS.items() if name in used):
        yield Prose(Markdown(likelihood.introduction))
        yield Equation(likelihood.reference, likelihood.equation, likelihood.spoken)
