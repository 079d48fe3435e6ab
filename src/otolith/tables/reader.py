"""The one reader of tables: text or Excel, long or wide. It reports every faulty cell, by file and row."""

from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from otolith.arrays import Bools, Ints
from otolith.errors import InputError, InputProblem
from otolith.tables.body import TOTAL, Body, find_body, keep_data_rows, take_units_row, title_remarks, width_problems
from otolith.tables.columns import Parser
from otolith.tables.delimited import read_delimited
from otolith.tables.hints import Hints, folded, is_workbook, split_sheet
from otolith.tables.layouts import Layout, Saved, Table
from otolith.tables.shapes import Long, find_columns, long_of, scorer
from otolith.tables.wide import is_wide, long_of_wide, row_columns
from otolith.tables.workbooks import read_workbook
from otolith.text_files import read_bytes
from otolith.units import parse_unit

_NAMED = ("fleet", "index", "source")
Arrays = dict[str, NDArray[Any]]


class Reading(NamedTuple):
    """A table's sound rows, the faults of the others, and what is legal but doubtful."""

    table: Table | None
    problems: list[InputProblem]
    warnings: list[InputProblem]


def path_of(folder: Path, file: str) -> Path:
    """The file that holds a table, which may be one sheet of it."""
    name = split_sheet(file)[0]
    if PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts or "\0" in name:
        raise InputError(InputProblem(file, "a table must lie within the assessment's folder."))
    return folder / name


def saved_bytes(folder: Path, file: str) -> bytes:
    """The content of the file that holds a table."""
    return read_bytes(path_of(folder, file), file)


def read_body(folder: Path, file: str, layout: Layout | None, hints: Hints) -> Body:
    path, score = path_of(folder, file), scorer(layout, hints)
    sheet = read_workbook(path, file, score) if is_workbook(file) else read_delimited(path, file, hints, score)
    return find_body(sheet, score)


def _states_a_unit(long: Long) -> bool:
    return "unit" in long.columns and bool((long.columns["unit"]() != "").any())


def _in_fish(parser: Parser, arrays: Arrays) -> None:
    """Turn the column `number` into fish, by its units."""
    if (units := arrays.pop("unit", None)) is None:
        return
    if (units != "").any():
        cause = "unit is blank, though other rows have one."
        parser.refuse("unit", (units == "") & (arrays["number"] > 0), lambda _: cause, most=1)
    for text in set(units.tolist()) - {""}:
        unit, rows = parse_unit(text), units == text
        arrays["number"][rows] *= unit.size
        if unit.kind != "number" or "released" in unit.qualifiers:
            cause = f'unit "{text}" is not a number of fish killed, such as "fish" or "1000 fish".'
            parser.refuse("unit", rows, lambda _: cause, most=1)  # noqa: B023


def _long(body: Body, layout: Layout, hints: Hints) -> Long:
    found = find_columns(body.headings, layout, hints)
    if wide := is_wide(body, layout, found, hints):
        found = row_columns(body, layout, found)
    takes_unit = layout.wide_takes_unit if wide else "unit" in layout.columns
    units = take_units_row(body) if takes_unit else {}
    keep_data_rows(body, {place: layout.columns[name] for name, place in found.places.items()}, hints)
    long = (long_of_wide if wide else long_of)(body, layout, found, hints, units)
    if not body.problems:
        has_unit = takes_unit and not (layout.in_fish and not _states_a_unit(long))
        remedy = f'set reading.files.{body.sheet.file}.unit, as in "1000 fish".' if layout.in_fish else ""
        title_remarks(body, has_unit, remedy)
    elif "year" not in found.places and sum(each.isdigit() and len(each) == 4 for each in body.headings) > 2:
        body.problems = [body.fault("the years run across. Turn the table, so that each row is a year.")]
    return long


def _subtotals(arrays: Arrays, layout: Layout, hints: Hints, rows: int) -> Bools:
    """Rows that add up the fleets of a year, in a table that has those too. A fleet may itself be called `total`."""
    found = np.zeros(rows, bool)
    for column in (
        column for column in _NAMED if column in layout.key and column in arrays and hints.names.get(column)
    ):
        names = set(np.unique(arrays[column]).tolist())
        totals = {name for name in names if name not in hints.names[column] and TOTAL.fullmatch(folded(name))}
        found |= np.isin(arrays[column], list(totals)) & bool(names - totals)
    return found


def _ordered(parser: Parser, arrays: Arrays, key: list[str], usable: Bools) -> Ints:
    """The usable rows in the order of the key, without the duplicates, which are reported."""
    order, lines = np.flatnonzero(usable), parser.long.lines
    if not key or not len(order):
        return order
    order = order[np.lexsort([arrays[name][order] for name in reversed(key)])]
    repeats = np.append(False, np.all([arrays[name][order[1:]] == arrays[name][order[:-1]] for name in key], axis=0))
    first = order[np.maximum.accumulate(np.where(repeats, 0, np.arange(len(order))))]
    told: set[int] = set()
    for position, original in zip(order[repeats][:1000], first[repeats], strict=False):
        if (line := int(lines[position])) not in told:
            told.add(line)
            values = (arrays[name][position].item() for name in key)
            named = ", ".join(
                f"{name} {f'{value:g}' if isinstance(value, float) else value}"
                for name, value in zip(key, values, strict=True)
            )
            parser.faults.append((line, f"duplicate of row {lines[original]} ({named}). Keep one."))
    return order[~repeats]


def _check_plus_groups(parser: Parser, arrays: Arrays, usable: Bools) -> None:
    """An age typed as 14+ must be its source's oldest, or the fish in it would be taken for 14 years old."""
    sources = next((arrays[name] for name in _NAMED if name in arrays), np.zeros(len(usable)))
    for name, plus in parser.plus.items() if parser.layout.key else ():
        for source in np.unique(sources[plus]):
            own = usable & (sources == source)
            oldest = arrays[name][own].max(initial=0)
            cause = f"is a plus group, but other rows go on to age {oldest:g}. Pool the ages alike in every year."
            parser.refuse(name, own & plus & (arrays[name] < oldest), lambda text: f"{name} {text} {cause}", most=1)  # noqa: B023


def _saved(body: Body, parser: Parser, lines: Ints) -> Saved:
    sheet = body.sheet
    start = sheet.lines[body.rows[0]] if len(body.rows) else sheet.lines[-1] + 1
    header, wide = int(sheet.lines[body.header]), parser.long.headings is not None
    return Saved(
        parser.hints.conventions, sheet.dialect, parser.decimal, header, int(start), len(np.unique(lines)), wide
    )


def read_table(folder: Path, file: str, layout: Layout, hints: Hints | None = None) -> Reading:
    """Read one table and check every cell against its layout. `hints_of` takes the hints from the settings."""
    hints = hints or Hints()
    try:
        body = read_body(folder, file, layout, hints)
    except InputError as error:
        return Reading(None, list(error.problems), [])
    long = _long(body, layout, hints)
    parser = Parser(body.sheet, long, layout, hints)
    arrays = parser.parse()
    if layout.in_fish and "number" in arrays:
        _in_fish(parser, arrays)
    slipped = list(width_problems(body))
    if body.problems:
        return Reading(None, [*body.problems, *slipped, *parser.problems()], body.warnings)
    key, totals = [name for name in layout.key if name in arrays], _subtotals(arrays, layout, hints, len(long.lines))
    skipped = set(long.lines[totals].tolist()) - set(long.lines[~totals].tolist())
    parser.faults = [fault for fault in parser.faults if fault[0] not in skipped]
    # Faulty rows stay, with blanks, so that their names are checked too.
    usable = ~np.any([totals, *(parser.faulty[name] for name in key)], axis=0)
    order = _ordered(parser, arrays, key, usable)
    _check_plus_groups(parser, arrays, usable)
    for name, values in arrays.items():
        arrays[name] = (
            np.nan_to_num(values[order]).astype(np.int64) if layout.columns[name].kind == "whole" else values[order]
        )
    table = Table(file, arrays, long.lines[order], _saved(body, parser, long.lines[order]))
    return Reading(table, [*slipped, *parser.problems()], body.warnings + parser.warnings)
