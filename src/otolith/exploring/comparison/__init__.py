"""Runs side by side: `otolith.compare`, and the command of that name."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from otolith.estimation.workers import usable_cores
from otolith.exploring.comparison.cautions import Caution, cautions_of
from otolith.exploring.comparison.figures import Overlays
from otolith.exploring.comparison.inputs import LATER_STAGES, data_frame, setting_frame
from otolith.exploring.comparison.likelihoods import TOTAL, likelihood_frame
from otolith.exploring.comparison.measures import alike, definitions_of
from otolith.exploring.comparison.numbers import benchmark_frame, summary_frame, trajectory_frame
from otolith.exploring.comparison.page import require_free, write_page
from otolith.exploring.comparison.runs import (
    ComparedRun,
    Source,
    as_path,
    fitted_runs,
    labelled,
    opened_runs,
    split_label,
)
from otolith.exploring.comparison.tables import printed, signed
from otolith.exploring.explorable import Explorable, as_list, plain, require_among
from otolith.report.figures.plot import Plot
from otolith.report.rounding import MISSING
from otolith.report.study import records
from otolith.report.wording import counted, listing, quoted
from otolith.summary import Summary
from otolith.workflow.progress import Display

_HEADLINES = ("f_status", "msst_status", "mfmt", "msy")
_MOST_NAMED = 3  # of the settings or tables in which one run differs


def _some_of(names: Sequence[str], noun: str) -> list[str]:
    return list(names) if len(names) <= _MOST_NAMED else [counted(len(names), noun)]


class Comparison(Explorable):
    """Runs side by side, each set against the first. `compare` makes one."""

    def __init__(self, runs: Sequence[ComparedRun]) -> None:
        self._runs, self._likelihood = runs, likelihood_frame(runs)
        self._cautions = cautions_of(runs, self._likelihood)

    @property
    def labels(self) -> list[str]:
        """The runs' labels, in order."""
        return [run.label for run in self._runs]

    @property
    def cautions(self) -> list[str]:
        """What must be known before the runs' numbers are set against each other."""
        return [each.text for each in self._cautions]

    def _make_tables(self) -> dict[str, pd.DataFrame]:
        runs, benchmarks = self._runs, benchmark_frame(self._runs)
        definitions = pd.DataFrame({run.label: definitions_of(run.settings) for run in runs})
        return {
            "summary": summary_frame(benchmarks, runs),
            "benchmarks": benchmarks,
            "trajectories": trajectory_frame(runs),
            "likelihood": self._likelihood,
            "settings": setting_frame(runs),
            "data": data_frame(runs),
            "definitions": definitions.rename_axis("topic"),
            "cautions": pd.DataFrame(self._cautions, columns=list(Caution._fields)),
        }

    def _rows(self, name: str, equal: Mapping[str, object]) -> pd.DataFrame:
        table = self._tables[name]
        flat = table.reset_index() if any(table.index.names) else table
        require_among("column", equal, flat.columns.tolist())
        chosen = pd.Series(True, flat.index)
        for column, value in equal.items():
            wanted = as_list(value)
            if column == "run":  # one that differs in nothing has no rows
                wanted = [str(label) for label in wanted]
                require_among("run", wanted, self.labels)
            elif len(table):
                present = {each for each in flat[column] if isinstance(each, str)}
                require_among(column, [each for each in wanted if isinstance(each, str)], present)
            chosen &= flat[column].isin(wanted)
        rows = table[chosen.to_numpy()].copy()
        return rows if any(table.index.names) else rows.reset_index(drop=True)

    def _make_plots(self) -> dict[str, Plot]:
        return Overlays(self._runs, self._tables["trajectories"]).by_name()

    def _alarm(self) -> str:
        return " ".join(each.text for each in self._cautions if each.kind == "not_converged")

    def _what_differs(self, run: ComparedRun) -> str:
        if not (run.assessment and self._runs[0].assessment):
            return "not known"
        settings = self._rows("settings", {"run": run.label})
        cells = self._rows("data", {"run": run.label})
        paths = [path for path in settings["setting"] if path.partition(".")[0] not in LATER_STAGES]
        tables = [f"the table {name}" for name in cells["table"].unique()]
        return listing([*_some_of(paths, "setting"), *_some_of(tables, "table")]) or "nothing"

    def _headlines(self) -> Iterator[tuple[str, dict[str, str]]]:
        """Each column of the summary: its heading, and its cells by run."""
        yield "Run", {run.label: run.heading for run in self._runs}
        yield "Last year", {run.label: str(run.settings.years.last) for run in self._runs}
        for quantity in _HEADLINES:
            found, rows = alike(quantity, self._runs), records(self._tables["benchmarks"])
            for group in found:
                own = (each for each in rows if (each.quantity, each.measure) == (quantity, group.measure))
                cells = {each.run: plain(printed(quantity, each.value)) for each in own}
                yield plain(group.title(with_measure=len(found) > 1)), cells
        totals = self._likelihood[self._likelihood["component"] == TOTAL].dropna(subset="difference")
        if len(totals):
            yield "Change in objective", {each.run: signed(each.difference, 2) for each in records(totals)}

    def summary(self) -> Summary:
        """Each run's status and main benchmarks, what differs in its inputs, and the cautions."""
        headlines = list(self._headlines())
        return Summary(
            heading=f"Comparison of {counted(len(self._runs), 'run')}, against {quoted(self.labels[0])}",
            facts={f"{quoted(run.label)} differs in": self._what_differs(run) for run in self._runs[1:]},
            alarms=[each.text for each in self._cautions if each.is_warning],
            columns=[heading for heading, _ in headlines],
            rows=[[cells.get(label, MISSING) for _, cells in headlines] for label in self.labels],
            notes=[each.text for each in self._cautions if not each.is_warning],
        )

    def save(self, file: str | Path) -> Path:
        """Write the comparison as one self-contained web page, and return its file.

        Args:
            file: The page, whose name ends in .html.
        Example:
            >>> otolith.compare([fit, results]).save("comparison.html").name
            'comparison.html'
        """
        file = as_path(file)
        write_page(self._runs, self._tables, self._cautions, file)
        return file


def compare(runs: Mapping[Any, Source] | Iterable[Source], *, jobs: int = 1) -> Comparison:
    """Set runs side by side, each against the first, in its units.

    Args:
        runs: Two or more, as a list or by label. Each is a `Fit`, `Results`, an `Assessment`, or the path of an output
            folder, a review package or an assessment. An assessment without current results is fitted, in memory.
        jobs: The number of processes for such a fit.
    Returns:
        An object with `table`, `plot` and `save`, whose `tables` and `plots` list the names.
    Example:
        >>> fox = otolith.variant(assessment, {"production.shape": "fox"})
        >>> both = otolith.compare({"base": fit, "Fox": fox})
        >>> both.table().columns.tolist(), both.table("settings")["setting"].tolist()
        (['base', 'Fox'], ['production.shape'])
    """
    quiet = Display(quiet=True)
    compared = fitted_runs(opened_runs(labelled(runs), quiet), jobs, quiet)
    for run in compared:
        if run.changed_since:
            warnings.warn(f"{quoted(run.label)} is stale: {run.changed_since} has changed since.", stacklevel=2)
    return Comparison(compared)


def write_comparison(arguments: Sequence[str], out: Path, jobs: int | None = None) -> Path:
    """The command. Each argument is PATH or LABEL=PATH, and all are checked before anything is fitted."""
    display = Display()
    opened = opened_runs([split_label(each) for each in arguments], display)
    require_free(as_path(out), [path for each in opened.values() for path in each.paths])
    comparison = Comparison(fitted_runs(opened, jobs or usable_cores(), display))
    file, summary = comparison.save(out), comparison.summary()
    for alarm in summary.alarms:
        display.warn(str(alarm))
    for note in summary.notes:
        display.say(f"Note: {note}")
    return file
