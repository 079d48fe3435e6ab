"""Tables of catch limits, and of the criteria for management."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.names import axis_of, name_of
from otolith.report.rounding import MISSING, exact, risk, significant
from otolith.report.study import BASE, ReportResults, by, groups, label_of, records
from otolith.report.tables.common import INDENT, row, table, text_column, weights_note
from otolith.report.tables.status import dated, shown
from otolith.report.values.bases import tagged
from otolith.report.values.councils_unit import in_second_unit, second_unit
from otolith.report.values.limits import LEGAL, Limits, limited_runs
from otolith.report.wording import heading_unit, marked, span
from otolith.typesetting.document import Cell, Row, Table

_CRITERIA = {
    "Fishing mortality": ("mfmt", "f_oy", "f_current", "f_status"),
    "Stock size": ("ssb_msy", "msst", "ssb_current", "msst_status", "stock_status"),
    "Long-term landings": ("msy", "oy"),
}


def _every_run(study: ReportResults) -> list[Limits]:
    return [found for run in limited_runs(study) if (found := Limits.of(study, run))]


def _catch_rows(limits: Limits, label: str, values: pd.Series, group: str, bold: pd.Series | None = None) -> list[Row]:
    """A catch by year, in the report's unit and in the Council's."""
    study, years = limits.study, limits.values("ofl").index
    cells: list[str | Cell] = [f"{label} ({heading_unit(study.settings.report.units.catch)})"]
    for year in years:
        is_bold = bold is not None and bool(bold[year])
        cells.append(Cell(significant(values[year]) if year in values else MISSING, "bold" if is_bold else None))
    rows = [row(cells, group)]
    if unit := second_unit(study):
        converted = [significant(in_second_unit(study, values[year])) if year in values else MISSING for year in years]
        rows.append(row([f"{INDENT}In {heading_unit(unit)}", *converted], group))
    return rows


def _risk_rows(limits: Limits, name: str, group: str) -> list[Row]:
    if (risks := limits.risks(name)).empty:
        return []
    label = tagged("Risk of overfishing", limits.study, limits.basis, limits.run)
    cells = [risk(risks[year]) if year in risks else MISSING for year in limits.values("ofl").index]
    return [row([f"{INDENT}{label}", *cells], group)]


def _notes(every: list[Limits], *kinds: str) -> list[str]:
    """Each distinct note once. One that does not hold for every run names its own."""
    notes = []
    for kind in kinds:
        texts = {limits.run: getattr(limits, kind) for limits in every}
        if len(set(texts.values())) == 1:
            notes.append(texts[every[0].run])
        else:
            notes += [f"{every[0].study.run_label(run)}: {text}" for run, text in texts.items() if text]
    return [*notes, weights_note(every[0].study)]


@block
def catch_limit_table(study: ReportResults) -> Iterator[Table]:
    if not (every := _every_run(study)):
        return
    rows, has_plan = [], any("rebuilding_catch" in limits.legal for limits in every)
    for limits in every:
        group = study.run_label(limits.run) if len(every) > 1 else ""
        if group and limits.run == study.settings.report.advice_run:
            group += ", on which the advice rests"
        for name in limits.legal:
            binds = limits.binding == name if has_plan else None
            rows += _catch_rows(limits, name_of(study, name), limits.values(name), group, binds)
            rows += _risk_rows(limits, name, group)
    years = every[0].values("ofl").index
    caption = f"Catch limits for {span(years)}, as landings."
    if has_plan:
        caption += " The limit that binds in each year is in bold."
    notes = _notes(every, "definitions", "note_on_risks", "note_on_adjustment")
    yield table("tbl-catch-limits", caption + study.caveat, ["Year", *map(str, years)], rows, notes)


@block
def sector_table(study: ReportResults) -> Iterator[Table]:
    if not (every := _every_run(study)) or (shared := study.table("sector_limits", every[0].run)).empty:
        return
    limits, rows = every[0], []
    for sector, own in groups(shared, "source"):
        about = limits.options.sectors[sector]
        rows += _catch_rows(limits, f"{label_of(sector, about)}, {exact(100 * about.share)}%", by(own), "")
    names = list(dict.fromkeys(limits.binding))
    what = LEGAL[names[0]] if len(names) == 1 else "the limit that binds"
    caption = f"Each sector's share of {what}"
    caption += f": {study.run_label(limits.run)}." if len(every) > 1 else "."
    note = "The limits assume the recent mix of fleets. Shares that change that mix would change the limits too."
    notes = [note if study.aged and len(study.settings.fleets) > 1 else "", weights_note(study)]
    yield table("tbl-sectors", caption + study.caveat, ["Year", *map(str, limits.binding.index)], rows, notes)


@block
def criteria_for_management(study: ReportResults) -> Iterator[Table]:
    if not (every := _every_run(study)):
        return
    runs = [limits.run for limits in every]
    rows = [
        row([dated(study, name), heading_unit(study.unit(name)), *(shown(study, name, run) for run in runs)], group)
        for group, names in _CRITERIA.items()
        for name in names
    ]
    for name in LEGAL:
        for each in records(study.table("catch_limits", BASE, quantity=name)):
            values = [limits.values(name) for limits in every]
            cells = [significant(own[each.year]) if each.year in own else MISSING for own in values]
            rows.append(row([str(each.year), heading_unit(each.unit), *cells], name_of(study, name)))
    columns = ["Criterion", text_column("Unit"), *map(study.run_label, runs)]
    caption = f"Criteria for management, with catch limits by year.{study.caveat}"
    yield table("tbl-management-criteria", caption, columns, rows, _notes(every, "definitions", "note_on_adjustment"))


def _other_rates(limits: Limits) -> list[str]:
    """The yields, from the highest F down, without those that another row already shows."""
    names = [name for name, _ in groups(limits.study.table("catch_limits", limits.run), "quantity")]
    distinct = {tuple(limits.values("ofl").round(9)): "ofl"}
    for name in (each for each in names if each not in LEGAL):
        distinct.setdefault(tuple(limits.values(name).round(9)), name)
    return [name for _, name in sorted(distinct.items(), reverse=True) if name != "ofl"]


@block
def yield_fraction_table(study: ReportResults) -> Iterator[Table]:
    every, rows = _every_run(study), []
    for limits in every:
        group = study.run_label(limits.run) if len(every) > 1 else ""
        for name in _other_rates(limits):
            values, risks = limits.values(name), limits.risks(name)
            cells = [significant(value) for value in values]
            if len(risks):
                cells = [f"{cell} ({risk(each)})" for cell, each in zip(cells, risks, strict=True)]
            narrow = tagged(group, study, limits.basis, limits.run) if group and len(risks) else group
            rows.append(row([marked(name_of(study, name, limits.run)), *cells], narrow))
    if not rows:
        return
    first = every[0]
    caption = f"{axis_of(study, 'landings')} at constant rates of fishing."
    caption += " Each row is deterministic, with its F held in every year."
    if len(first.risks("ofl")):
        name = "risk of overfishing"
        if len(every) == 1:
            name = tagged(name, study, first.basis, first.run)
        caption += f" In parentheses is the {name} if that row's landings are taken."
    columns = ["Year", *map(str, first.values("ofl").index)]
    yield table("tbl-yield-fractions", caption, columns, rows, [weights_note(study)])
