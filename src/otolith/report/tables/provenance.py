"""Where the numbers came from, and how they compare with the published ones."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.document import Column, Table, escape
from otolith.report.exhibits import block
from otolith.report.names import name_of
from otolith.report.rounding import MISSING, exact, fixed, significant
from otolith.report.study import BASE, Study, groups, label_of, records
from otolith.report.tables.common import pruned, row, table, text_column
from otolith.report.wording import heading_unit

_HASH_DIGITS = 16


@block
def provenance(study: Study) -> Iterator[Table]:
    manifest = study.results.manifest
    about = {
        "Assessment": manifest["assessment"],
        "Last year of data": manifest["last_year"],
        "Computed on": manifest["date"],
        "Random seed": manifest["seed"],
        "Hash of the results": manifest["key"][:_HASH_DIGITS],
    }
    inputs = {file: digest[:_HASH_DIGITS] for file, digest in manifest["inputs"].items()}
    sections = {"Run": about, "Software versions": manifest["versions"], "Input files, by SHA-256 hash": inputs}
    rows = [
        row([escape(name), escape(value)], group) for group, items in sections.items() for name, value in items.items()
    ]
    yield table("tbl-provenance", "Provenance of this report.", ["Item", text_column("Value")], rows)


def _run_name(study: Study, run: str) -> str:
    scenarios = study.settings.projections.scenarios if study.settings.projections else {}
    if run in scenarios:
        return f"Projection: {label_of(run, scenarios[run])}"
    fault = study.fault(run) if run in study.fits else "not run"
    return study.run_label(run) + f" ({fault})" * bool(fault)


def _signed(percent: float) -> str:
    return f"{'+' * (round(percent, 1) > 0)}{fixed(percent, 1)}%"


@block
def published_table(study: Study) -> Iterator[Table]:
    comparison, rows, notes = study.results.table("comparison"), [], dict[str, int]()
    for run, numbers in groups(comparison, "run"):
        for each in records(numbers):
            name = name_of(study, each.quantity, run if run in study.results.run_settings else BASE)
            name += "" if pd.isna(each.year) else f", {each.year:.0f}"
            if note := getattr(each, "note", ""):
                name += f" (note {notes.setdefault(note, len(notes) + 1)})"
            whole = each.quantity == "n_parameters"
            ours = fixed(each.ours, 0) if whole else significant(each.ours, 4 if abs(each.ours) >= 10 else 3)
            gap = MISSING if pd.isna(each.difference) else _signed(100 * each.difference)
            cells = [
                name,
                heading_unit(each.unit),
                exact(each.published),
                ours,
                gap,
                escape(getattr(each, "source", "")),
            ]
            rows.append(row(cells, _run_name(study, run)))
    if rows:
        columns = [
            "Quantity",
            text_column("Unit"),
            "Published",
            "This report",
            "Difference",
            Column("Published in", align="center"),
        ]
        footnotes = (f"Note {number}: {escape(note)}" for note, number in notes.items())
        yield pruned(
            table("tbl-published", "This report's results beside the published ones.", columns, rows, footnotes)
        )
