"""Where the numbers came from, and how they compare with the published ones."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from otolith.report.compared import Line, both_values, comparison_of, is_share, lines_of, number_name, scenario_of
from otolith.report.exhibits import block
from otolith.report.rounding import MISSING, fixed
from otolith.report.study import ReportResults
from otolith.report.tables.common import footnotes, pruned, row, table, text_column
from otolith.report.wording import heading_unit
from otolith.results.agreement import CLOSE
from otolith.typesetting.document import Column, Table, escape

_HASH_DIGITS = 16


@block
def provenance(study: ReportResults) -> Iterator[Table]:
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


def _run_name(study: ReportResults, each: Any) -> str:
    scenario = scenario_of(study, each)
    if scenario and not each.scenario:
        return f"Projection: {scenario}"
    fault = study.fault(each.run) if each.run in study.fits else "not run"
    name = f"{study.run_label(each.run)} ({fault})" if fault else study.run_label(each.run)
    return f"{name}, projection: {scenario}" if scenario else name


def _gap(each: Any) -> str:
    if pd.isna(each.gap):
        return MISSING
    if is_share(each):
        text = f"{fixed(100 * each.gap, 0, (-100 * CLOSE, 100 * CLOSE))} points"
    elif each.by_difference:
        text = fixed(each.gap, 2, (-CLOSE, CLOSE))
    else:
        text = f"{fixed(100 * each.gap, 1, (-100 * CLOSE, 100 * CLOSE))}%"
    return f"+{text}" if each.gap > 0 and re.search("[1-9]", text) else text


def _comparison(study: ReportResults, name: str, caption: str, lines: list[Line]) -> Table:
    rows, notes = [], dict[str, int]()
    order = list(dict.fromkeys(_run_name(study, line.worst) for line in lines))
    for line in sorted(lines, key=lambda line: order.index(_run_name(study, line.worst))):
        each, group = line.worst, _run_name(study, line.worst)
        numbers = ", ".join(str(notes.setdefault(note, len(notes) + 1)) for note in line.notes)
        count = f"{line.differing:,} of {line.size:,}" if line.differing else f"{line.size:,}"
        cells = [number_name(study, each), heading_unit(each.unit), *both_values(each), _gap(each)]
        cells += [count if line.size > 1 and not pd.isna(each.ours) else "", escape(each.source), numbers]
        rows.append(row(cells, group))
    counted = "Differing" if any(line.differing for line in lines) else "Numbers"
    columns = ["Quantity", text_column("Unit"), "Published", "This report", "Difference", counted]
    columns += [Column("Published in", align="center"), "Note"]
    if any(line.size > 1 for line in lines):
        caption += (
            " A row with a count stands for a series or a family of numbers, and shows the one that is furthest from"
            " ours, rounding apart. The file `comparison.csv`, among the results, has them all."
        )
    return pruned(table(name, caption, columns, rows, footnotes(notes)))


@block
def published_table(study: ReportResults) -> Iterator[Table]:
    """What differs comes first, with what could not be compared."""
    lines = lines_of(comparison_of(study))
    differing, agreeing = [line for line in lines if line.differing], [line for line in lines if not line.differing]
    if differing:
        caption = "Published numbers that differ from this report's"
        if any(pd.isna(line.worst.ours) for line in differing):
            caption += ", or that it lacks"
        yield _comparison(study, "tbl-published", f"{caption}.", differing)
    if agreeing:
        name = "tbl-published-agreeing" if differing else "tbl-published"
        yield _comparison(study, name, "Published numbers that agree with this report's.", agreeing)
