"""The one reader of tables. It reports every faulty cell, by file and row."""

import csv
import io
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from otolith.errors import InputError, Problem, suggest
from otolith.inputs.tables import Column, Layout, Table
from otolith.inputs.text_files import read_text
from otolith.inputs.units import parse_unit


class Reading(NamedTuple):
    """A table's sound rows, the faults of the others, and what is legal but doubtful."""

    table: Table | None
    problems: list[Problem]
    warnings: list[Problem]


def read_cells(folder: Path, file: str) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """A file's header, in lower case, and its rows of trimmed text with their line numbers."""
    if Path(file).anchor or ".." in Path(file).parts:
        raise InputError(Problem(file, "a table must lie within the assessment's folder."))
    reader = csv.reader(io.StringIO(read_text(folder / file, file), newline=""))
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(Problem(file, f"not valid CSV: {error}.", f"row {reader.line_num}")) from None
    rows = [(line, cells) for line, cells in rows if any(cells)]
    if not rows:
        raise InputError(Problem(file, "the file is empty. Its first row must name the columns."))
    return [name.lower() for name in rows[0][1]], rows[1:]


def _parse(text: str, name: str, column: Column) -> Any:
    if not text:
        if not column.may_be_blank:
            raise ValueError(f"{name} is blank.")
        return math.nan if column.kind == "number" else ""
    if column.kind == "unit" and parse_unit(text).kind == "eggs":
        raise ValueError(f'unit "{text}" is neither a weight nor a number of fish.')
    if column.kind in ("text", "unit"):
        return text
    try:
        number = float(text) if "_" not in text else math.nan
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f'{name} "{text}" is not a number.')
    if column.kind == "whole" and not number.is_integer():
        raise ValueError(f"{name} {text} is not a whole number.")
    if column.minimum is not None and number < column.minimum:
        raise ValueError(f"{name} {text} is {'negative' if number < 0 else f'below {column.minimum:g}'}.")
    if column.above is not None and number <= column.above:
        raise ValueError(f"{name} {text} must be above {column.above:g}.")
    if (maximum := 1e15 if column.maximum is None else column.maximum) < number:
        raise ValueError(f"{name} {text} is above {maximum:g}.")
    return int(number) if column.kind == "whole" else number


def _header_problems(file: str, header: list[str], layout: Layout) -> tuple[list[Problem], list[Problem]]:
    unknown = [name for name in header if name and name not in layout.columns and name not in layout.unused]
    problems = [
        Problem(file, f'column "{name}" is missing. The header has: {", ".join(header)}.', "row 1")
        for name, column in layout.columns.items()
        if column.required and name not in header
    ]
    problems += [
        Problem(file, f'column "{name}" appears twice.', "row 1") for name in layout.columns if header.count(name) > 1
    ]
    absent = set(layout.columns) - set(header)
    warnings = [Problem(file, f'column "{name}" is not used.{suggest(name, absent)}', "row 1") for name in unknown]
    return problems, warnings


def read_table(folder: Path, file: str, layout: Layout) -> Reading:
    """Read one table and check every cell against its layout."""
    try:
        header, rows = read_cells(folder, file)
    except InputError as error:
        return Reading(None, list(error.problems), [])
    problems, warnings = _header_problems(file, header, layout)
    whole = not problems
    columns = {name: column for name, column in layout.columns.items() if name in header}
    key = [name for name in layout.key if name in columns]
    records: dict[tuple[Any, ...], tuple[int, dict[str, Any]]] = {}
    for line, cells in rows:
        causes, record = [], {}
        if any(cells[len(header) :]):
            causes.append(f"the row has {len(cells)} cells but the header has {len(header)}.")
        typed = dict(zip(header, cells, strict=False))
        for name, column in columns.items():
            try:
                record[name] = _parse(typed.get(name, ""), name, column)
            except ValueError as error:
                causes.append(str(error))
        if typed.get("value") and not typed.get("unit") and "unit" in columns and columns["unit"].kind == "unit":
            causes.append("unit is blank.")
        if whole and all(name in record for name in key):
            identity = tuple(record[name] for name in key) or (line,)
            if identity in records:
                named = ", ".join(f"{name} {typed[name]}" for name in key)
                causes.append(f"duplicate of row {records[identity][0]} ({named}). Keep one.")
            else:
                records[identity] = (line, record)
        problems += [Problem(file, cause, f"row {line}") for cause in causes]
    if not whole:
        return Reading(None, problems, warnings)
    # Faulty rows stay, with blanks, so that their names are checked too.
    ordered = [records[identity] for identity in sorted(records)]
    blanks: dict[str, Any] = {"whole": 0, "number": math.nan, "text": "", "unit": ""}
    arrays = {
        name: np.array([record.get(name, blanks[column.kind]) for _, record in ordered], type(blanks[column.kind]))
        for name, column in columns.items()
    }
    return Reading(Table(file, arrays, np.array([line for line, _ in ordered], np.int64)), problems, warnings)
