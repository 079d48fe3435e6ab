"""The runs' benchmarks and series as tidy tables, in shared units, with their differences from the first run."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from otolith.exploring.comparison.measures import Alike, alike, differing_definitions
from otolith.exploring.comparison.runs import ComparedRun
from otolith.report.names import lower
from otolith.report.wording import listing

BENCHMARKS = {
    "Status": ("f_status", "msst_status", "stock_status", "f_current", "ssb_current"),
    "Benchmarks": ("mfmt", "msst", "ssb_msy", "b_msy", "msy", "oy", "spr_msy", "ssb_unfished"),
    "Productivity": ("r0", "steepness", "recruitment_sd", "carrying_capacity"),
}
SERIES = ("ssb", "f", "recruits", "biomass", "landings", "relative_ssb", "ssb_over_msst", "relative_f")
IN_THE_SHARED_YEAR = ("relative_f", "ssb_over_msst", "relative_ssb", "f", "ssb")
_SPREAD = ["se", "lower", "upper"]
_COLUMNS = ["run", "quantity", "year", "value", *_SPREAD, "unit", "measure", "difference", "relative", "note"]


def _converted(table: str, group: Alike, run: ComparedRun) -> pd.DataFrame:
    """One run's rows of a quantity, in the unit of those that measure it alike."""
    rows = run.study.table(table, quantity=group.quantity).reindex(columns=["year", "value", *_SPREAD])
    rows = rows.astype(float).dropna(subset="value")
    if table == "trajectories":
        rows = rows[rows["year"].isin(run.study.series(group.quantity).index)]
    rows[["value", *_SPREAD]] *= group.factor(run)
    if run.of_first_release:  # which understated some of them
        rows[_SPREAD] = math.nan
    return rows.assign(run=run.label, quantity=group.quantity, unit=group.unit, measure=group.measure)


def _why_no_difference(group: Alike, first: ComparedRun, run: ComparedRun) -> str:
    if group.runs[0] is not first:
        return f"{first.label} has none in this measure"
    failed = [each.label for each in (first, run) if not each.study.converged]
    return f"{listing(failed)} did not converge" if failed else ""


def _with_differences(table: str, group: Alike, first: ComparedRun) -> Iterator[pd.DataFrame]:
    reference = _converted(table, group, group.runs[0])
    for run in group.runs:
        rows = _converted(table, group, run)
        if run is first:
            yield rows
        elif reason := _why_no_difference(group, first, run):
            yield rows.assign(note=reason)
        else:
            if table == "trajectories":
                before = rows["year"].map(reference.set_index("year")["value"])
            else:
                before = pd.Series(reference["value"].iloc[0], rows.index)
            topics = differing_definitions(group.quantity, first.settings, run.settings)
            yield rows.assign(
                difference=rows["value"] - before,
                relative=rows["value"] / before.where(before != 0) - 1,
                note=f"Defined differently: {listing(map(lower, topics))}" if topics else "",
            )


def _tidy(table: str, quantities: Sequence[str], runs: Sequence[ComparedRun]) -> pd.DataFrame:
    groups = (group for quantity in quantities for group in alike(quantity, runs))
    parts = [part for group in groups for part in _with_differences(table, group, runs[0])]
    whole = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    kinds: dict[str, Any] = {"year": "Int64", "note": object}
    return whole.reindex(columns=_COLUMNS).astype(kinds).fillna({"note": ""})


def benchmark_frame(runs: Sequence[ComparedRun]) -> pd.DataFrame:
    return _tidy("benchmarks", [quantity for group in BENCHMARKS.values() for quantity in group], runs)


def trajectory_frame(runs: Sequence[ComparedRun]) -> pd.DataFrame:
    return _tidy("trajectories", SERIES, runs)


def last_shared_year(runs: Sequence[ComparedRun]) -> int | None:
    """The last year that all runs cover, if they end in different years."""
    ends = {run.settings.years.last for run in runs}
    covered = min(ends) >= max(run.settings.years.first for run in runs)
    return min(ends) if len(ends) > 1 and covered else None


def summary_frame(benchmarks: pd.DataFrame, runs: Sequence[ComparedRun]) -> pd.DataFrame:
    """A column for each run. Its last rows are what must be known to read the others."""
    keys = ["quantity", "measure", "unit"]
    rows = {key: part.set_index("run")["value"].to_dict() for key, part in benchmarks.groupby(keys, sort=False)}
    rows["last_year", "", ""] = {run.label: run.settings.years.last for run in runs}
    rows["converged", "", ""] = {run.label: float(run.study.converged) for run in runs}
    index = pd.MultiIndex.from_tuples(list(rows), names=keys)
    return pd.DataFrame(list(rows.values()), index, [run.label for run in runs], dtype=float)
