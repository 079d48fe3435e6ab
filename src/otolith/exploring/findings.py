"""The tables and figures of one fit, or of one analysis of it."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import pandas as pd

from otolith.exploring.explorable import Explorable, plain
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

    def table(self, name: str | None = None, /, **equal: object) -> pd.DataFrame:
        """One of `tables` as a data frame, in the reporting units. `equal` chooses rows, as in `Results.table`."""
        chosen = self._chosen("table", name, self.tables)
        self._warn()
        return self.results.table(chosen, **equal)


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
        columns, rows, notes, text_columns = [], [], list[str](), 1
        if table := next((each for each in tables if isinstance(each, Table)), None):
            columns = [_heading(column) for column in table.columns]
            rows = [[plain(cell.text if isinstance(cell, Cell) else cell) for cell in row.cells] for row in table.body]
            while text_columns < len(columns) and table.columns[text_columns].align == "left":
                text_columns += 1
            if any(row.group for row in table.body):
                columns, text_columns = ["", *columns], text_columns + 1
                for position, row in enumerate(table.body):
                    is_first = position == 0 or row.group != table.body[position - 1].group
                    rows[position].insert(0, plain(row.group) if is_first else "")
            notes += [table.caption, *table.notes]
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
