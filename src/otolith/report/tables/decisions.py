"""Decision tables: what follows from each level of constant landings."""

from collections.abc import Iterator
from itertools import groupby

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.names import name_of
from otolith.report.rounding import brief, chance, ratio, risk
from otolith.report.study import BASE, ReportResults, groups
from otolith.report.tables.common import column, row, table
from otolith.report.values import bases
from otolith.report.values.phrases import run_in_sentence
from otolith.report.values.projections import Forecast
from otolith.report.wording import listing, span
from otolith.typesetting.document import Row, Table

_MOST_YEARS = 12


def _rows(cells_by_level: dict[float, list[str]], group: str) -> list[Row]:
    """Neighbouring levels of landings whose cells are all the same share one row."""
    rows = []
    for cells, same in groupby(sorted(cells_by_level), key=cells_by_level.__getitem__):
        levels = [brief(float(f"{level:.6g}")) for level in same]
        rows.append(row([levels[0] if len(levels) == 1 else f"{levels[0]} to {levels[-1]}", *cells], group))
    return rows


class _Decisions:
    def __init__(self, forecast: Forecast) -> None:
        self.forecast, self.study = forecast, forecast.study
        self.table = self.study.results.table("decision_table")
        self.runs = [run for run, _ in groups(self.table, "run")]
        self.levels = [level for level, _ in groups(self.table, "value")]
        self.landings = column("Landings a year", self.table["unit"].iloc[0])

    def basis(self, run: str) -> str:
        """The first release's decision tables varied recruitment alone."""
        return bases.basis_of(self.study, run) if "basis" in self.table else "recruitment"

    def is_random(self, run: str) -> bool:
        return bases.has_risk(self.study, self.basis(run), run)

    def label(self, run: str) -> str:
        return bases.tagged(self.study.run_label(run), self.study, self.basis(run), run)

    def path(self, run: str, level: float) -> pd.DataFrame:
        rows = self.table[(self.table["run"] == run) & (self.table["value"] == level)]
        return rows.drop_duplicates("year").set_index("year").loc[self.forecast.start :]

    def outcomes(self, run: str, level: float) -> dict[str, str]:
        start, end, years = self.forecast.start, self.forecast.target_year, self.path(run, level)
        chances = {
            f"Overfishing in {start}": years["p_overfishing"][start],
            f"Overfishing in the worst year of {span(years.index)}": years["p_overfishing"].max(),
            f"Overfished in {end}": years["p_overfished"][end],
            f"At or above {self.forecast.target} in {end}": years["p_rebuilt"][end],
        }
        if self.table["p_capped"].max() >= 0.01:
            chances["Landings cannot be taken in the worst year"] = years["p_capped"].max()
        if self.is_random(run):
            return {
                name: risk(each) if name.startswith("Overfishing") else chance(each) for name, each in chances.items()
            }
        return {name: "yes" if each else "no" for name, each in chances.items()}

    def stock(self, run: str, level: float) -> str:
        return ratio(self.path(run, level)["relative_ssb"][self.forecast.target_year])

    @property
    def stock_heading(self) -> str:
        median = "Median " if any(map(self.is_random, self.runs)) else ""
        return f"{median}{name_of(self.study, 'relative_ssb')} in {self.forecast.target_year}"

    @property
    def note(self) -> str:
        """The basis of each run."""
        sources = {run: bases.sources(self.study, self.basis(run), run) for run in self.runs}
        if len(set(sources.values())) == 1:
            return f"Probabilities allow for {sources[self.runs[0]]}." if self.is_random(self.runs[0]) else ""
        parts = []
        for source in dict.fromkeys(sources.values()):
            names = [run_in_sentence(self.study, run) for run in self.runs if sources[run] == source]
            parts.append(f"For {listing(names)}, probabilities allow for {source}.")
        return " ".join(parts)


def _decisions_of(study: ReportResults) -> _Decisions | None:
    forecast = Forecast.of(study)
    return _Decisions(forecast) if forecast and len(study.results.table("decision_table")) else None


@block
def decision_table(study: ReportResults) -> Iterator[Table]:
    if not (found := _decisions_of(study)):
        return
    outcomes = {(run, level): found.outcomes(run, level) for run in found.runs for level in found.levels}
    names, first = list(outcomes[found.runs[0], found.levels[0]]), found.runs[0]
    caption = f"Decision table: the outcome of constant landings from {found.forecast.start}"
    if len(found.runs) == 1:
        spanner = bases.tagged("Probability", study, found.basis(first), first) if found.is_random(first) else ""
        columns = [found.landings, *(column(name, spanner=spanner) for name in names), column(found.stock_heading)]
        rows = _rows({each: [*outcomes[first, each].values(), found.stock(first, each)] for each in found.levels}, "")
        caption += f", under {study.of(first).name}."
    else:
        columns = [found.landings, *(column(found.label(run)) for run in found.runs)]
        rows = []
        for name in names:
            rows += _rows({level: [outcomes[run, level][name] for run in found.runs] for level in found.levels}, name)
        caption += ", if each run were the truth. Each run is judged against its own benchmarks."
        if any(map(found.is_random, found.runs)):
            caption += " The cells are probabilities."
    options = found.forecast.options.decision_table
    absent = [run_in_sentence(study, run) for run in (options.runs if options else ()) if run not in found.runs]
    left_out = f"Left out, for want of a converged fit with benchmarks: {listing(absent)}." if absent else ""
    yield table("tbl-decisions", caption, columns, rows, [found.note, left_out])


@block
def overfishing_table(study: ReportResults) -> Iterator[Table]:
    """The decision table in detail."""
    if not (found := _decisions_of(study)):
        return
    if random_runs := list(filter(found.is_random, found.runs)):
        years = list(range(found.forecast.start, found.forecast.end + 1))
        years = years[:: -(-len(years) // _MOST_YEARS)]
        rows = []
        for run in random_runs:
            risks = {level: found.path(run, level)["p_overfishing"][years].map(risk).tolist() for level in found.levels}
            is_plain = found.runs == [BASE] and not bases.is_narrow(study, found.basis(run))
            rows += _rows(risks, "" if is_plain else found.label(run))
        caption = "The probability of overfishing under constant landings, by year."
        yield table("tbl-overfishing", caption, [found.landings, *map(str, years)], rows, [found.note])
    if len(found.runs) > 1:
        stocks = {level: [found.stock(run, level) for run in found.runs] for level in found.levels}
        columns = [found.landings, *map(study.run_label, found.runs)]
        name = "tbl-decision-stock" if random_runs else "tbl-overfishing"
        yield table(name, f"{found.stock_heading} under constant landings.", columns, _rows(stocks, ""))
