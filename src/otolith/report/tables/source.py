"""The source's own measures of uncertainty, sensitivity runs and retrospective analysis."""

import math
from collections.abc import Iterator
from typing import Any

from otolith.inputs.elsewhere import OWN_BASE_RUN
from otolith.quantities import STATUS_RATIO, kind_of
from otolith.report.exhibits import placed
from otolith.report.names import name_of
from otolith.report.rounding import MISSING, decimals_for, fixed, percent, ratio, significant
from otolith.report.study import BASE, ReportResults, groups, records
from otolith.report.tables.common import column, footnotes, pruned, row, table, text_column
from otolith.report.values.source import event, models_with
from otolith.report.wording import capital, heading_unit
from otolith.typesetting.document import Table, escape


def _group(model: ReportResults, models: list[ReportResults]) -> str:
    return model.run_label(BASE) if len(models) > 1 or model.label else ""


def _number(quantity: str, value: float) -> str:
    """No digit is added to one that the source rounded."""
    if kind_of(quantity) is STATUS_RATIO:
        return ratio(value)
    decimals = decimals_for(value, 3)
    while decimals > 2 and math.isclose(round(value, decimals - 1), value):
        decimals -= 1
    return fixed(value, decimals)


def _noted(name: str, note: str, notes: dict[str, int]) -> str:
    return f"{name} (note {notes.setdefault(note, len(notes) + 1)})" if note else name


def _spread(each: Any) -> list[str]:
    limits = "–".join(ratio(x) if each.unit == "ratio" else significant(x) for x in (each.lower, each.upper))
    numbers = [_number(each.quantity, value) for value in (each.value, each.median)]
    return [heading_unit(each.unit), *numbers, significant(each.se, 2), MISSING if math.isnan(each.lower) else limits]


@placed("sec-previous")
def source_table(study: ReportResults) -> Iterator[Table]:
    """A yearly series has a row for its last year. Figures show the rest."""
    models, rows, notes = models_with(study, "benchmarks", "trajectories", "probabilities"), [], dict[str, int]()
    names = {model.interval_name for model in models} - {""}
    for model in models:
        group = _group(model, models)
        if len(names) > 1 and model.interval_name:
            group += f": {model.interval_name}"
        for each in records(model.table("source_benchmarks")):
            rows.append(row([_noted(name_of(model, each.quantity), each.note, notes), *_spread(each)], group))  # noqa: PERF401
        for quantity, series in groups(model.table("source_trajectories"), "quantity"):
            last = records(series.sort_values("year"))[-1]
            rows.append(row([f"{name_of(model, quantity)} in {last.year} alone", *_spread(last)], group))
        for each in records(model.table("source_probabilities")):
            name = _noted(f"Probability that {event(model, each.quantity)}", each.note, notes)
            rows.append(row([name, "", percent(each.value, 0, 0.5, 1), *[MISSING] * 3], group))
    if rows:
        interval = capital(names.pop()) if len(names) == 1 else "Interval"
        columns = ["Quantity", text_column("Unit"), "Estimate", "Median", "SE", interval]
        caption = "The source's estimates, with the uncertainty that it states."
        yield pruned(table("tbl-source", caption, columns, rows, footnotes(notes)))


@placed("sec-previous")
def source_sensitivity_table(study: ReportResults) -> Iterator[Table]:
    models, rows, notes = models_with(study, "sensitivities"), [], dict[str, int]()
    headings = {
        (each.quantity, each.unit): column(
            "R~0~" if each.quantity == "r0" else name_of(model, each.quantity), each.unit
        )
        for model in models
        for each in records(model.table("source_sensitivities"))
    }
    for model in models:
        runs = groups(model.table("source_sensitivities"), "label")
        for label, own in sorted(runs, key=lambda run: run[0] != OWN_BASE_RUN):
            cells = {(each.quantity, each.unit): _number(each.quantity, each.value) for each in records(own)}
            note = " ".join(dict.fromkeys(filter(None, own["note"])))
            name = model.run_label(BASE) if label == OWN_BASE_RUN else escape(label)
            numbers = [cells.get(key, MISSING) for key in headings]
            rows.append(row([_noted(name, note, notes), *numbers], emphasis="bold" if label == OWN_BASE_RUN else None))
    if rows:
        caption = "The source's sensitivity runs, as it states them. Each is to be compared with the bold row above it."
        yield table("tbl-source-sensitivities", caption, ["Run", *headings.values()], rows, footnotes(notes))
