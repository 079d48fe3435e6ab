"""Each second model: what it is, what it finds, and its data, fits and diagnostics."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from otolith.inputs.elsewhere import STATUS_RATIOS
from otolith.report.exhibits import Maker, block, made_for
from otolith.report.figures.diagnostics import retrospective_figure
from otolith.report.figures.fits import discard_fits, index_fits, landings_fits
from otolith.report.figures.plot import Plot
from otolith.report.figures.population import stock_recruit_figure
from otolith.report.figures.status import status_figure
from otolith.report.model_methods import methods_of
from otolith.report.names import lower, name_of
from otolith.report.rounding import MISSING
from otolith.report.study import BASE, ReportResults, records
from otolith.report.tables.catch_at_age import catch_at_age_tables, derived_note
from otolith.report.tables.common import row, table, text_column
from otolith.report.tables.data import index_table, landings_table
from otolith.report.tables.diagnostics import ensemble_counts, figures_of_the_fit, linked_scorecard
from otolith.report.tables.methods import likelihood_table
from otolith.report.tables.parameters import leading_parameters
from otolith.report.tables.population import brief_at_age_tables, brief_series_table, selectivity_table
from otolith.report.tables.status import STATUS, like, share_of_runs, shown, target_table
from otolith.report.values.diagnostics import gaps
from otolith.report.values.ensemble import ensemble_method
from otolith.report.values.refits import better_optimum
from otolith.report.values.verdict import diagnostics_verdict
from otolith.report.wording import heading_unit, pointer, span
from otolith.typesetting.document import Block, Heading, Markdown, Prose, Table, escape


def _described(model: ReportResults) -> str:
    settings = model.settings
    kind = settings.of_model.full_title
    ages = f", with ages {settings.ages.first} to {settings.ages.last}+" if model.aged and settings.ages else ""
    parts = [f"This run is a {kind} covering {span([model.years.first, model.years.last])}{ages}.{derived_note(model)}"]
    if model.given and settings.given:
        parts.append(f"Its estimates are given: they come from {escape(settings.given.source)}.")
    parts += [
        methods_of(model).described(model),
        better_optimum(model),
        f"Its diagnostics are graded {lower(diagnostics_verdict(model))}",
        gaps(model),
    ]
    if len(counts := model.table("ensemble_counts")):
        parts.append(f"For its intervals it was refitted {counts['count'].sum():,} times. {ensemble_method(model)}")
    return " ".join(filter(None, parts)) + model.caveat


def _own_data(study: ReportResults, model: ReportResults) -> Iterator[Maker]:
    """Tables of those data that are not the base run's."""
    for maker, name, chosen in (
        (catch_at_age_tables, "data_catch_at_age", {}),
        (landings_table, "data_series", {"kind": "landings"}),
        (index_table, "data_series", {"kind": "index"}),
    ):
        own, base = (
            set(rows.dropna(subset="value")[["source", "year", "value"]].itertuples(index=False))
            if len(rows)
            else set()
            for rows in (model.table(name, **chosen), study.table(name, **chosen))
        )
        if not own <= base and not (model.exact_catches and maker is landings_table):
            yield maker


def _stands_apart(study: ReportResults, model: ReportResults) -> bool:
    """Whether it is another account of the stock by age, rather than a refit of given estimates or the same numbers."""
    own, base = (each.table("at_age", quantity="abundance") for each in (model, study))
    same = len(own) == len(base) and (own.empty or np.allclose(own["value"], base["value"], rtol=1e-3))
    return len(own) > 0 and not same and (model.given or not study.given)


@block
def second_model_sections(study: ReportResults) -> Iterator[Block | Plot]:
    for number, run in enumerate(study.second_models, 1):
        model, usable = study.of(run), not study.fault(run)
        yield Heading(2, Markdown(model.label), f"sec-model-{number}")
        makers: list[Maker] = list(_own_data(study, model))
        makers += [likelihood_table, leading_parameters] * (run != study.fitted_run)
        makers += [*methods_of(model).tables, *[ensemble_counts] * (len(model.table("ensemble_counts")) > 1)]
        if usable:
            makers += [brief_series_table, *[target_table] * (model.given or _stands_apart(study, model))]
            makers += [selectivity_table, brief_at_age_tables, stock_recruit_figure] * _stands_apart(study, model)
        makers += [status_figure] * (usable and model.kept > 1)
        makers += [landings_fits, discard_fits] * (run == study.fitted_run or _stands_apart(study, model))
        makers += [index_fits]
        makers += [retrospective_figure] * (usable and run != study.fitted_run)
        items = [item for maker in makers for item in made_for(model, maker, f"model-{number}-")]
        figures = [item for item in items if isinstance(item, Plot)]
        if run == study.fitted_run:
            figures += figures_of_the_fit(model)
        items[:0] = made_for(model, partial(linked_scorecard, figures=figures), f"model-{number}-")
        where = pointer([item.id for item in items if isinstance(item, Table | Plot)])
        yield Prose(Markdown(_described(model) + f" The details are in {where}." * bool(where)))
        yield from items


@block
def model_intervals(study: ReportResults) -> Iterator[Table]:
    rows = []
    for model in (study.of(run) for run in study.second_models if not study.fault(run)):
        found = {each.quantity: each for each in records(model.table("ensemble_benchmarks")) if model.kept > 1}
        group = f"{model.label}: {model.kept:,} runs" + ", bias-corrected" * model.settings.ensemble.bias_corrected
        events = {ratio: chance for chance, ratio in STATUS_RATIOS.items()}
        for name in ("f_msy", "ssb_msy", "msy", *STATUS) if found else ():
            each = found[name]
            cells = [name_of(model, name, BASE), heading_unit(model.unit(name)), shown(model, name)]
            cells += [like(model, name, each.p10, each.p90), like(model, name, each.p05, each.p95)]
            beyond = share_of_runs(model.probability(events[name]), model.kept) if name in events else MISSING
            rows.append(row([*cells, beyond], group))
    if rows:
        columns = ["Quantity", text_column("Unit"), "Estimate", "80% interval", "90% interval", "Beyond the limit"]
        note = "The last column counts the runs whose stock ratio is below 1, or whose F ratio is above 1."
        yield table("tbl-model-intervals", "Intervals of the second models, from their refits.", columns, rows, [note])
