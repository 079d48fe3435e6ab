"""Tables of catch limits, and of the criteria for management."""

from collections.abc import Iterator

from otolith.report.document import Table
from otolith.report.exhibits import block
from otolith.report.names import axis_of, name_of
from otolith.report.rounding import MISSING, significant
from otolith.report.study import BASE, Study, by, groups, records
from otolith.report.tables.common import row, table, text_column, weights_note
from otolith.report.tables.status import dated, shown
from otolith.report.values.projections import Forecast
from otolith.report.wording import heading_unit, span

_CRITERIA = {
    "Fishing mortality": ("mfmt", "f_oy", "f_current", "f_status"),
    "Stock size": ("ssb_msy", "msst", "ssb_current", "msst_status", "stock_status"),
    "Long-term landings": ("msy", "oy"),
}


def _limits(study: Study) -> list[str]:
    has_abc = len(study.table("catch_limits", quantity="abc")) > 0
    return ["ofl", "abc", "yield_at_mfmt", "yield_at_oy"] if has_abc else ["ofl", "yield_at_oy"]


def _other_runs(study: Study, runs: list[str]) -> str:
    has_abc = "abc" in _limits(study) and len(runs) > 1
    return "For runs other than the base run, the ABC counts future recruitment as the only uncertainty." * has_abc


@block
def catch_limit_table(study: Study) -> Iterator[Table]:
    if not (forecast := Forecast.of(study)) or (limits := study.results.table("catch_limits")).empty:
        return
    runs, years = dict(groups(limits, "run")), by(study.table("catch_limits", quantity="ofl")).index
    rows = [
        row(
            [axis_of(study, name, values["unit"].iloc[0]), *map(significant, values["value"])],
            study.run_label(run) * (len(runs) > 1),
        )
        for run in runs
        for name in _limits(study)
        if len(values := study.table("catch_limits", run, quantity=name))
    ]
    caption = f"Catch limits for {span(years)}, as landings.{study.caveat}"
    notes = [forecast.limit_definitions, _other_runs(study, list(runs)), weights_note(study)]
    yield table("tbl-catch-limits", caption, ["Year", *map(str, years)], rows, notes)


@block
def criteria_for_management(study: Study) -> Iterator[Table]:
    if not (forecast := Forecast.of(study)) or (limits := study.results.table("catch_limits")).empty:
        return
    runs = [run for run, _ in groups(limits, "run")]
    rows = [
        row([dated(study, name), heading_unit(study.unit(name)), *(shown(study, name, run) for run in runs)], group)
        for group, names in _CRITERIA.items()
        for name in names
    ]
    values = {(each.run, each.quantity, each.year): significant(each.value) for each in records(limits)}
    for name in _limits(study):
        for each in records(study.table("catch_limits", BASE, quantity=name)):
            cells = [values.get((run, name, each.year), MISSING) for run in runs]
            rows.append(row([str(each.year), heading_unit(each.unit), *cells], name_of(study, name)))
    columns = ["Criterion", text_column("Unit"), *map(study.run_label, runs)]
    note = forecast.limit_definitions.replace("The last two rows", "Landings at the MFMT and at F~OY~")
    caption = f"Criteria for management, with catch limits by year.{study.caveat}"
    yield table(
        "tbl-management-criteria", caption, columns, rows, [note, _other_runs(study, runs), weights_note(study)]
    )


@block
def yield_fraction_table(study: Study) -> Iterator[Table]:
    limits = study.results.table("catch_limits")
    if limits.empty or (limits := limits[limits["quantity"].str.endswith("_fmsy")]).empty:
        return
    rows = [
        row(
            [name_of(study, name, run), *map(significant, values["value"])],
            study.run_label(run) * (limits["run"].nunique() > 1),
        )
        for (run, name), values in groups(limits, "run", "quantity")
    ]
    caption = f"Landings ({heading_unit(limits['unit'].iloc[0])}) at fractions of {study.symbols.f_msy}. "
    caption += "Each row is deterministic, with its F held in every year."
    yield table(
        "tbl-yield-fractions", caption, ["Year", *map(str, limits["year"].unique())], rows, [weights_note(study)]
    )
