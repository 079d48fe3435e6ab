"""The tables and figures of one fit, or of one analysis of it."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import pandas as pd

from otolith.exploring.explorable import Explorable, as_list, plain, require_among
from otolith.exploring.fit_results import results_with
from otolith.fit import Fit
from otolith.inputs import Settings
from otolith.report.study import ReportResults, records
from otolith.results import Results
from otolith.results.frames import Tables
from otolith.summary import Summary
from otolith.typesetting.document import Cell, Column, Table


def _heading(column: Column) -> str:
    label = f"{column.spanner}: {column.label}" if column.spanner else column.label
    return plain(f"{label} ({column.unit})" if column.unit else label)


def _as_text(table: Table) -> tuple[list[str], list[list[str]], int]:
    """Its headings, its rows, and how many of its first columns hold text. Groups of rows become a column."""
    columns = [_heading(column) for column in table.columns]
    text_columns = 1
    while text_columns < len(columns) and table.columns[text_columns].align == "left":
        text_columns += 1
    has_groups = any(row.group for row in table.body)
    rows, last_group = [], ""
    for row in table.body:
        cells = [cell.text if isinstance(cell, Cell) else cell for cell in row.cells]
        if has_groups:
            cells.insert(0, "" if row.group == last_group else row.group)
            last_group = row.group
        rows.append([plain(cell) for cell in cells])
    if has_groups:
        return ["", *columns], rows, text_columns + 1
    return columns, rows, text_columns


class OfOneFit(Explorable):
    """Its tables are those of `results`, which are as a run's `results/` would have them."""

    def __init__(self, fit: Fit, results: Results) -> None:
        self.fit, self.results = fit, results

    @cached_property
    def _study(self) -> ReportResults:
        return ReportResults(self.results)

    def __getstate__(self) -> dict[str, object]:
        # Its rows cannot be pickled, and it is soon made again.
        return {name: value for name, value in vars(self).items() if name != "_study"}

    def _alarm(self) -> str:
        if self.fit.convergence is None or self.fit.converged:
            return ""
        return f"The fit did not converge, so its numbers must not be used. {self.fit.convergence.message}"

    def _cautions(self) -> list[str]:
        """What `otolith run` would warn of, each with its remedy."""
        cautions = []
        for each in records(self.results.table("warnings")):
            run = "" if each.run == "base" else f'Run "{each.run}": '
            cautions.append(f"Caution: {run}{each.warning} {each.note}".rstrip())
        return list(dict.fromkeys(cautions))

    def _rows(self, name: str, equal: Mapping[str, object]) -> pd.DataFrame:
        """As in `Results.table`, but a run that the table lacks is refused, since no other assessment is meant."""
        whole = self._tables[name]
        if "run" in equal and "run" in whole:
            runs = [str(run) for run in as_list(equal["run"])]  # a scenario's id may have been given as a number
            require_among("run", runs, set(whole["run"]))
            equal = {**equal, "run": runs}
        return self.results.table(name, **equal)


class Findings(OfOneFit):
    """One analysis of a fit."""

    title: str
    own_tables: tuple[str, ...]  # those that it can have, the default first

    def __init__(self, fit: Fit, settings: Mapping[str, Settings], *tables: Tables) -> None:
        super().__init__(fit, results_with(fit, settings, *tables))
        self._warn()

    def _make_tables(self) -> Mapping[str, pd.DataFrame]:
        return {name: self.results.table(name) for name in (*self.own_tables, "warnings") if name in self.results}

    def _summary_of(self, tables: Iterable[object], facts: Mapping[str, str], finding: str = "") -> Summary:
        """With the first of these tables of the report, if there is one. `finding` is in Markdown."""
        table = next((each for each in tables if isinstance(each, Table)), None)
        columns, rows, text_columns = _as_text(table) if table else ([], [], 1)
        notes = [table.caption, *table.notes] if table else []
        if finding:
            facts = {"Finding": plain(finding), **facts}
        return Summary(
            f"{self.title}. {self.fit.subject}",
            {**facts, "Tables": ", ".join(self.tables) or "none", "Plots": ", ".join(self.plots) or "none"},
            [self._alarm()] if self._alarm() else [],
            columns,
            rows,
            text_columns,
            [*(plain(note) for note in notes if note), *self._cautions()],
        )
