"""Tables of an update: what changed, the bridge, and the previous projections."""

import math
from collections.abc import Iterator

import pandas as pd

from otolith.report.document import Prose, Table, escape
from otolith.report.exhibits import block
from otolith.report.names import axis_of, name_of, typed
from otolith.report.rounding import MISSING, exact, fixed, ratio, significant, steady
from otolith.report.study import Study, by, groups, records
from otolith.report.tables.common import column, row, table, text_column
from otolith.report.tables.status import STATUS
from otolith.report.values.update import Bridge, hindsight, source_name, table_name
from otolith.report.wording import bullets, listing, span

_MOST_REVISIONS = 30


def _signed(share: float) -> str:
    return "+" * (share > 0) + f"{fixed(100 * share, 1, [0])}%" if math.isfinite(share) else MISSING


def _years(*years: float) -> str:
    return MISSING if any(map(math.isnan, years)) else span(years)


def _named(study: Study, name: str, source: str) -> str:
    return table_name(name) + (f": {source_name(study, name, source)}" if source else "")


@block
def change_table(study: Study) -> Iterator[Table]:
    if not (changes := records(study.table("changes_summary"))):
        return
    revisions, removals = (any(getattr(each, name) for each in changes) for name in ("revised_values", "removed_rows"))
    rows = [
        [_named(study, each.table, each.source), f"{each.new_rows:,}", _years(each.first_new_year, each.last_new_year)]
        + [
            f"{each.revised_values:,}",
            _years(each.first_revised_year, each.last_revised_year),
            _signed(each.mean_revision).removeprefix("+"),
            _signed(each.largest_revision),
        ]
        * revisions
        + [f"{each.removed_rows:,}"] * removals
        for each in changes
    ]
    columns = ["Data", *(column(label, spanner="New") for label in ("Rows", "Years"))]
    columns += [column(label, spanner="Revised") for label in ("Values", "Years", "Mean size", "Largest")] * revisions
    caption = "What changed in the data." + " A revision is relative to the old value." * revisions
    yield table("tbl-changes", caption, columns + ["Rows removed"] * removals, rows)


@block
def revision_table(study: Study) -> Iterator[Table]:
    if (cells := study.table("changes_data", change="revised")).empty:
        return
    ordered = cells.sort_values("relative", key=lambda shares: -shares.abs().fillna(math.inf), kind="stable")
    rows = (
        [
            _named(study, each.table, each.source),
            _years(each.year),
            ", ".join(filter(None, map(typed, (each.place, each.column.replace("_", " "), each.unit)))),
            *(exact(float(f"{value:.6g}")) for value in (each.old, each.new)),
            _signed(each.relative),
        ]
        for each in records(ordered.iloc[:_MOST_REVISIONS])
    )
    note = f"The largest {_MOST_REVISIONS} of {len(cells):,} are shown; `changes_data.csv` has them all."
    columns = ["Data", "Year", text_column("Cell"), "Old", "New", "Change"]
    yield table(
        "tbl-revisions", "Revised values, largest first.", columns, rows, [note * (len(cells) > _MOST_REVISIONS)]
    )


@block
def setting_table(study: Study) -> Iterator[Table]:
    if changes := records(study.table("changes_settings")):
        rows = (
            [escape(each.setting), escape(each.old_value or MISSING), escape(each.new_value or MISSING)]
            for each in changes
        )
        columns = ["Setting", text_column("Previous"), text_column("Now")]
        yield table("tbl-setting-changes", "Settings that changed. A dash means that none was set.", columns, rows)


@block
def bridge_table(study: Study) -> Iterator[Table]:
    if not (bridge := Bridge.of(study)):
        return
    year, levels, rows = bridge.previous_year, ("f_msy", "ssb_msy", "msy"), []
    for step in bridge.steps:
        fault = bridge.fault(step)
        label = bridge.label(step) + ", with earlier changes that could not be fitted alone" * step.joint
        cells = [f"{step.step}\\. {label}" + f" ({fault})" * bool(fault), str(step.last_year)]
        cells.append(significant(bridge.series(step, "ssb").get(year, math.nan)) if step.converged else MISSING)
        cells += [significant(bridge.value(step, each)) for each in levels]
        cells += [ratio(bridge.value(step, each)) for each in STATUS]
        rows.append(
            row(cells, emphasis="caution" if fault else "bold" if step in (bridge.first, bridge.last) else None)
        )
    columns = ["Step", "Last year", column(f"{study.symbols.ssb} in {year}", study.unit("ssb"))]
    columns += [column(name_of(study, each), study.unit(each)) for each in (*levels, *STATUS)]
    caption = (
        "The bridge from the previous assessment. Each step keeps the changes above it, and the last is the base run."
    )
    note = "Benchmarks and status follow each step's own definitions, and status is that at the end of its own data."
    yield table("tbl-bridge", caption, columns, rows, [note])


@block
def hindsight_table(study: Study) -> Iterator[Table]:
    if (paths := hindsight(study)).empty:
        return
    years, rows = sorted(set(paths["year"]))[-8:], []
    for quantity in ("landings", "f", "ssb"):
        now, group = study.series(quantity).reindex(years), axis_of(study, quantity)
        lines = groups(paths[paths["quantity"] == quantity], "label")
        top = pd.concat([now, *(part["value"] for _, part in lines)]).max()
        rows.append(row(["Now estimated", *steady(now, top)], group, "bold"))
        rows += [row([escape(label), *steady(by(part).reindex(years), top)], group) for label, part in lines]
    caption = "The previous assessment's deterministic projections, against what is now estimated."
    yield table("tbl-hindsight", caption, ["Scenario", *map(str, years)], rows)


def stopped_sources(study: Study) -> list[str]:
    return [
        f"{study.source(each.kind, each.source)} "
        + (f"{each.by} compositions" if each.by else {"index": "index", "landings": "landings"}.get(each.kind, ""))
        + f" ({each.last_year:.0f})"
        for each in records(study.table("update_warnings", check="stops_early"))
    ]


@block
def update_warnings(study: Study) -> Iterator[Prose]:
    stopped, items = stopped_sources(study), []
    if stopped:
        items.append(f"These data end before {study.years.last}, in the years shown: {listing(stopped)}.")
    for name, lines in groups(study.table("update_warnings", check="typed_figure"), "name"):
        figures = "; ".join(f"{escape(each.figures)} (line {each.line})" for each in records(lines))
        items.append(
            f"The authors' file {escape(name)} has typed numbers that the update may have outdated: {figures}."
        )
    if items:
        yield Prose(bullets(items))
