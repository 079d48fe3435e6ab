"""Tables of an update: what changed, the bridge, and the previous projections."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.names import axis_of, name_of, typed
from otolith.report.rounding import MISSING, decimals_for, fixed, ratio, significant, steady
from otolith.report.study import ReportResults, by, groups, records
from otolith.report.tables.common import column, row, table, text_column
from otolith.report.tables.status import STATUS
from otolith.report.values.update import Bridge, hindsight, source_name, table_name
from otolith.report.wording import bullets, listing, span
from otolith.typesetting.document import Prose, Table, escape

_MOST_REVISIONS = 30
_LEVELS = ("f_msy", "ssb_msy", "msy")
_ABSOLUTE = " For a proportion, it is the new value less the old."


def _signed(share: float) -> str:
    return "+" * bool(share > 0) + f"{fixed(100 * share, 1, [0])}%" if math.isfinite(share) else MISSING


def _years(*years: float) -> str:
    return MISSING if any(map(math.isnan, years)) else span(years)


def _named(study: ReportResults, name: str, source: str) -> str:
    return table_name(name) + (f": {source_name(study, name, source)}" if source else "")


def _revisions(study: ReportResults) -> pd.DataFrame:
    """Revised cells with their `size`, largest first. That of a proportion is absolute, or rare ages would lead."""
    if (cells := study.table("changes_data", change="revised")).empty:
        return cells
    cells["absolute"] = cells["column"] == "proportion"
    cells["size"] = cells["relative"].where(~cells["absolute"], cells["new"] - cells["old"])
    return cells.sort_values("size", key=lambda sizes: -sizes.abs().fillna(math.inf), kind="stable")


def _size(size: float, absolute: bool) -> str:
    return "+" * bool(size > 0) + fixed(size, 3, [0]) if absolute and math.isfinite(size) else _signed(size)


def _mean_and_largest(cells: pd.DataFrame, change: Any) -> list[str]:
    own = cells[(cells["table"] == change.table) & (cells["source"] == change.source)] if len(cells) else cells
    absolute = bool(len(own) and own["absolute"].all() and own["size"].notna().any())
    mean = own["size"].abs().mean() if absolute else change.mean_revision
    largest = own["size"].dropna().iloc[0] if absolute else change.largest_revision
    return [_size(mean, absolute).removeprefix("+"), _size(largest, absolute)]


@block
def change_table(study: ReportResults) -> Iterator[Table]:
    if not (changes := records(study.table("changes_summary"))):
        return
    revisions, removals = (any(getattr(each, name) for each in changes) for name in ("revised_values", "removed_rows"))
    cells = _revisions(study)
    rows = [
        [_named(study, each.table, each.source), f"{each.new_rows:,}", _years(each.first_new_year, each.last_new_year)]
        + [
            f"{each.revised_values:,}",
            _years(each.first_revised_year, each.last_revised_year),
            *_mean_and_largest(cells, each),
        ]
        * revisions
        + [f"{each.removed_rows:,}"] * removals
        for each in changes
    ]
    columns = ["Data", *(column(label, spanner="New") for label in ("Rows", "Years"))]
    columns += [column(label, spanner="Revised") for label in ("Values", "Years", "Mean size", "Largest")] * revisions
    caption = "What changed in the data." + " A revision is relative to the old value." * revisions
    caption += _ABSOLUTE * bool(len(cells) and cells["absolute"].any())
    yield table("tbl-changes", caption, columns + ["Rows removed"] * removals, rows)


def _old_and_new(old: float, new: float) -> list[str]:
    """With the same decimals: up to three, or as many as tell them apart."""
    decimals = min(decimals_for(max(abs(old), abs(new)), 4), 3) if math.isfinite(old + new) else 3
    while decimals < 10 and round(old, decimals) == round(new, decimals):
        decimals += 1
    while decimals and all(math.isnan(each) or round(each, decimals - 1) == each for each in (old, new)):
        decimals -= 1
    return [fixed(old, decimals), fixed(new, decimals)]


@block
def revision_table(study: ReportResults) -> Iterator[Table]:
    if (cells := _revisions(study)).empty:
        return
    shown = cells.iloc[:_MOST_REVISIONS]
    rows = (
        [
            _named(study, each.table, each.source),
            ", ".join(filter(None, map(typed, (each.place, each.column.replace("_", " "), each.unit)))),
            _years(each.year),
            *_old_and_new(each.old, each.new),
            _size(each.size, each.absolute),
        ]
        for each in records(shown)
    )
    note = f"The largest {_MOST_REVISIONS} of {len(cells):,} are shown; `changes_data.csv` has them all."
    caption = "Revised values, largest first. A change is relative to the old value."
    caption += _ABSOLUTE * bool(shown["absolute"].any())
    columns = ["Data", text_column("Cell"), "Year", "Old", "New", "Change"]
    yield table("tbl-revisions", caption, columns, rows, [note * (len(cells) > _MOST_REVISIONS)])


def _removed(study: ReportResults, setting: str) -> str:
    """The run, profile or scenario that this setting belonged to, if the whole of it has gone."""
    settings = study.settings
    sections: dict[str, Iterable[str]] = {
        "sensitivities": settings.sensitivities,
        "second_models": settings.second_models,
        "diagnostics.profiles": settings.diagnostics.profiles,
        "projections.scenarios": settings.projections.scenarios if settings.projections else {},
    }
    for section, members in sections.items():
        if setting.startswith(f"{section}.") and not any(f"{setting}.".startswith(f"{section}.{n}.") for n in members):
            return f"{section}.{setting.removeprefix(f'{section}.').partition('.')[0]}"
    return ""


@block
def setting_table(study: ReportResults) -> Iterator[Table]:
    sections: dict[str, dict[str, list[str]]] = {}
    for each in records(study.table("changes_settings")):
        gone = _removed(study, each.setting)
        section, _, name = (gone or each.setting).rpartition(".")
        values = ("Included", "Removed") if gone else (each.old_value or MISSING, each.new_value or MISSING)
        sections.setdefault(section, {})[name] = list(map(escape, values))
    rows = [
        row([escape(name), *values], escape(section))
        for section in sorted(sections, key=bool)
        for name, values in sections[section].items()
    ]
    if rows:
        columns = ["Setting", text_column("Previous"), text_column("Now")]
        caption = "Settings that changed, under their sections. A dash means that none was set."
        yield table("tbl-setting-changes", caption, columns, rows)


def _outcomes(bridge: Bridge, step: Any) -> list[str]:
    levels = [significant(bridge.value(step, each)) for each in _LEVELS]
    return levels + [ratio(bridge.value(step, each)) for each in STATUS]


@block
def bridge_table(study: ReportResults) -> Iterator[Table]:
    if not (bridge := Bridge.of(study)):
        return
    year, rows = bridge.previous_year, []
    if not bridge.reproduced:
        then = by(study.table("previous_trajectories", quantity="ssb")).get(year, math.nan)
        fault = bridge.fault(bridge.start)
        cells = [f"{bridge.label(bridge.start)}, as stored" + f" ({fault})" * bool(fault), str(year)]
        cells.append(significant(then) if bridge.start.converged else MISSING)
        rows.append(row(cells + _outcomes(bridge, bridge.start), emphasis="caution" if fault else "bold"))
    for step in bridge.steps:
        fault = bridge.fault(step)
        label = bridge.label(step) + ", with earlier changes that could not be fitted alone" * step.joint
        cells = [f"{step.step}\\. {label}" + f" ({fault})" * bool(fault), str(step.last_year)]
        cells.append(significant(bridge.series(step, "ssb").get(year, math.nan)) if step.converged else MISSING)
        cells += _outcomes(bridge, step)
        rows.append(
            row(cells, emphasis="caution" if fault else "bold" if step in (bridge.first, bridge.last) else None)
        )
    columns = ["Step", "Last year", column(f"{study.symbols.ssb} in {year}", study.unit("ssb"))]
    columns += [column(name_of(study, each), study.unit(each)) for each in (*_LEVELS, *STATUS)]
    caption = f"The bridge from the {bridge.name}. Each step keeps the changes above it, and the last is the base run."
    note = "Benchmarks and status follow each step's own definitions, and status is that at the end of its own data."
    yield table("tbl-bridge", caption, columns, rows, [note])


@block
def hindsight_table(study: ReportResults) -> Iterator[Table]:
    if (paths := hindsight(study)).empty or not (bridge := Bridge.of(study)):
        return
    years, rows = sorted(set(paths["year"]))[-8:], []
    for quantity in ("landings", "f", "ssb"):
        now, group = study.series(quantity).reindex(years), axis_of(study, quantity)
        lines = groups(paths[paths["quantity"] == quantity], "label")
        top = pd.concat([now, *(part["value"] for _, part in lines)]).max()
        rows.append(row(["Now estimated", *steady(now, top)], group, "bold"))
        rows += [row([escape(label), *steady(by(part).reindex(years), top)], group) for label, part in lines]
    caption = f"The deterministic projections of the {bridge.name}, against what is now estimated."
    yield table("tbl-hindsight", caption, ["Scenario", *map(str, years)], rows)


def stopped_sources(study: ReportResults) -> list[str]:
    return [
        f"{study.source(each.kind, each.source)} "
        + (f"{each.by} compositions" if each.by else {"index": "index", "landings": "landings"}.get(each.kind, ""))
        + f" ({each.last_year:.0f})"
        for each in records(study.table("update_warnings", check="stops_early"))
    ]


@block
def update_warnings(study: ReportResults) -> Iterator[Prose]:
    stopped, items = stopped_sources(study), []
    for each in records(study.table("update_warnings", check="old_years")):
        named = f"The setting {escape(each.name)} still names {each.figures}"
        items.append(f"{named}, though the data now end in {study.years.last}.")
    if stopped:
        items.append(f"These data end before {study.years.last}, in the years shown: {listing(stopped)}.")
    for name, lines in groups(study.table("update_warnings", check="typed_figure"), "name"):
        figures = "; ".join(f"{escape(each.figures)} (line {each.line})" for each in records(lines))
        items.append(
            f"The authors' file {escape(name)} has typed numbers that the update may have outdated: {figures}."
        )
    if items:
        yield Prose(bullets(items))
