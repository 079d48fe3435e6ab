"""The page's tables of results: a column for each run, and then one for each difference from the first."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from otolith.exploring.comparison.likelihoods import TOTAL
from otolith.exploring.comparison.measures import alike, definitions_of
from otolith.exploring.comparison.numbers import BENCHMARKS, IN_THE_SHARED_YEAR, last_shared_year
from otolith.exploring.comparison.runs import ComparedRun
from otolith.quantities import RELATIVE, STATUS_RATIO, is_beyond, kind_of
from otolith.report.names import component_group, component_name
from otolith.report.rounding import MISSING, decimals_for, fixed, ratio, significant
from otolith.report.study import BASE, records
from otolith.report.tables.common import column, row, table, text_column
from otolith.report.wording import capital, marked
from otolith.typesetting.document import Cell, Column, Row, Table, escape

_LIMITED = ("f_status", "msst_status")


def signed(value: float, decimals: int) -> str:
    text = fixed(value, decimals)
    return f"+{text}" if round(value, decimals) > 0 else text


def signed_percent(share: float) -> str:
    return f"{signed(100 * share, 1)}%" if math.isfinite(share) else MISSING


def printed(quantity: str, value: float) -> str:
    """A status ratio shows on which side of 1 it lies."""
    return ratio(value) if kind_of(quantity) in (STATUS_RATIO, RELATIVE) else significant(value)


def _columns(stub: str, runs: Sequence[ComparedRun], change: str) -> list[str | Column]:
    spanner = f"{change} from {escape(runs[0].label)}"
    changes = [column(escape(run.label), spanner=spanner) for run in runs[1:]]
    return [stub, *(column(escape(run.heading)) for run in runs), *changes]


class _Footnotes:
    """The reasons why a difference is lacking or needs care, each under a letter."""

    def __init__(self) -> None:
        self.letters: dict[str, str] = {}

    def marking(self, text: str, note: str) -> str:
        if not note:
            return text
        count = len(self.letters)
        letter = self.letters.setdefault(note, chr(ord("a") + count % 26) * (count // 26 + 1))
        return f"({letter})\N{NO-BREAK SPACE}{text}"

    def lines(self, opening: str = "") -> list[str]:
        return [f"\\({letter}\\) {opening}{escape(note)}." for note, letter in self.letters.items()]


def run_table(runs: Sequence[ComparedRun]) -> Table:
    rows = []
    for run in runs:
        fit, manifest = run.study.fits[BASE], run.manifest
        if run.study.given:
            state: str | Cell = Cell("Given, not fitted", "caution")
        else:
            state = "Converged" if run.study.converged else Cell("Not converged", "fail")
        counts = [fixed(getattr(fit, name, math.nan), 0) for name in ("parameters", "on_bound")]
        computed = f", computed on {manifest['date']}" if "date" in manifest else ""
        rows.append([escape(run.heading), escape(run.origin + computed), state, *counts])
    counted = [column(label, spanner="Parameters") for label in ("Estimated", "On a bound")]
    return table("tbl-runs", "The runs.", ["Run", text_column("From"), text_column("Estimates"), *counted], rows)


def definition_table(runs: Sequence[ComparedRun]) -> Table:
    """What the runs share is said once."""
    definitions = [definitions_of(run.settings) for run in runs]
    differing, shared = [], []
    for topic in definitions[0]:
        words = [escape(each[topic]) for each in definitions]
        if len(set(words)) > 1:
            differing.append([topic, *(capital(each) or MISSING for each in words)])
        elif words[0]:
            shared.append([topic, capital(words[0])])
    if not differing:
        caption = "What the numbers mean. The runs agree in all of this."
        return table("tbl-definitions", caption, ["Topic", text_column("In every run")], shared)
    columns = ["Topic", *(text_column(escape(run.label)) for run in runs)]
    note = "In every run: " + " ".join(f"*{topic}:* {words}." for topic, words in shared) if shared else ""
    return table("tbl-definitions", "What the numbers mean, where the runs differ.", columns, differing, [note])


def _period(run: ComparedRun, found: Any) -> str:
    """The years that a number is of, if any."""
    if found.quantity in ("f_status", "f_current"):
        return run.study.f_years
    return "" if pd.isna(found.year) else str(found.year)


def _estimate(run: ComparedRun, found: Any, with_period: bool) -> str | Cell:
    if found is None:
        return MISSING
    text = printed(found.quantity, found.value)
    if found.se > 0 and run.study.converged:
        is_ratio = kind_of(found.quantity) in (STATUS_RATIO, RELATIVE)
        text += f" ({fixed(found.se, 2 if is_ratio else decimals_for(found.value, 3))})"
    if with_period:
        text += f" in {_period(run, found)}"
    if not run.study.converged:
        return Cell(marked(text), "muted")
    is_failing = found.quantity in _LIMITED and is_beyond(found.quantity, found.value)
    return Cell(marked(text), "fail") if is_failing else text


def _rows_of(
    quantity: str, numbers: pd.DataFrame, runs: Sequence[ComparedRun], heading: str, notes: _Footnotes
) -> Iterator[Row]:
    """A row for each measure of the quantity."""
    groups = alike(quantity, runs)
    for group in groups:
        own = numbers[(numbers["quantity"] == quantity) & (numbers["measure"] == group.measure)]
        if not (found := {each.run: each for each in records(own)}):
            continue
        periods = [_period(run, found[run.label]) for run in runs if run.label in found]
        periods_differ = len(set(periods)) > 1
        name = group.title(with_measure=len(groups) > 1)
        if periods[0] and not periods_differ:
            name += f", {periods[0]}"
        estimates = [_estimate(run, found.get(run.label), periods_differ) for run in runs]
        by_run = {label: notes.marking(signed_percent(each.relative), each.note) for label, each in found.items()}
        changes = [by_run.get(run.label, MISSING) for run in runs[1:]]
        yield row([name, *estimates, *changes], heading)


def benchmark_table(runs: Sequence[ComparedRun], benchmarks: pd.DataFrame, trajectories: pd.DataFrame) -> Table:
    notes = _Footnotes()
    parts = [(heading, quantities, benchmarks) for heading, quantities in BENCHMARKS.items()]
    if year := last_shared_year(runs):
        of_the_year = trajectories[trajectories["year"] == year]
        parts.insert(1, ("In the last year that all runs have", IN_THE_SHARED_YEAR, of_the_year))
    rows = [
        each
        for heading, quantities, numbers in parts
        for quantity in quantities
        for each in _rows_of(quantity, numbers, runs, heading, notes)
    ]
    caption = "Status and benchmarks. Standard errors, by the delta method, are in parentheses. "
    caption += "A status beyond its limit is in bold on red."
    return table("tbl-benchmarks", caption, _columns("Quantity", runs, "Change"), rows, notes.lines())


def likelihood_table(runs: Sequence[ComparedRun], likelihood: pd.DataFrame) -> Table:
    notes, by_label = _Footnotes(), {run.label: run for run in runs}
    sections: dict[str, list[Row]] = {}
    for _, term in likelihood.groupby(["component", "source"], sort=False):
        found = {each.run: each for each in records(term)}
        first = next(iter(found.values()))
        is_total = first.component == TOTAL
        study = by_label[first.run].study
        heading = "" if is_total else component_group(first.component, first.source)
        name = "Total" if is_total else component_name(study, first.component, first.source)
        if first.source and first.component.endswith("_index"):
            name += " (index)" if first.source in study.settings.fleets else ""
        values = [fixed(found[run.label].value, 2) if run.label in found else MISSING for run in runs]
        by_run = {label: notes.marking(signed(each.difference, 2), each.note) for label, each in found.items()}
        changes = [by_run.get(run.label, MISSING) for run in runs[1:]]
        sections.setdefault(heading, []).append(row([name, *values, *changes], heading, "bold" if is_total else None))
    in_order = sorted(sections, key=lambda heading: heading == component_group("", ""))  # penalties go last
    rows = [each for heading in in_order for each in sections[heading]]
    caption = "The terms of the objective. Lower is better. A difference is given only where both runs have the same "
    caption += "data, weights and likelihood. It makes no allowance for the number of parameters (@tbl-runs)."
    columns = _columns("Term", runs, "Difference")
    return table("tbl-likelihood", caption, columns, rows, notes.lines("Not comparable: "))
