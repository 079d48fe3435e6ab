"""Files cut down to the rows that runs use. Each keeps its name and shape, and reads as its original did."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from otolith.tables.delimited import read_delimited
from otolith.tables.hints import Hints, is_workbook, split_sheet
from otolith.tables.layouts import Saved, Table
from otolith.tables.numbers import decimal_mark, scan
from otolith.tables.workbooks import saved_values, sheet_names, workbook_of

_COMMA_IN_NUMBER = re.compile(r"[+-]?\d+,\d{3}")


class _Use:
    """The lines that are kept of one text file or sheet."""

    def __init__(self, tables: list[Table]) -> None:
        self.file = tables[0].file
        measured = [table for table in tables if any(each.dtype.kind == "f" for each in table.columns.values())]
        self.saved: Saved = next(table.saved for table in (*measured, *tables) if table.saved)
        self.mark_known = bool(measured or self.saved.dialect.decimal or self.saved.conventions.decimal)
        self.lines = np.unique(np.concatenate([table.rows for table in tables]))
        self.whole = all(len(self.lines) >= table.saved.length for table in tables if table.saved)

    def kept(self) -> set[int]:
        return {*range(self.saved.header, self.saved.start), *self.lines.tolist()}


def _text(path: Path, use: _Use) -> bytes:
    if use.whole:
        return path.read_bytes()
    saved, kept, text = use.saved, use.kept(), io.StringIO()
    sheet = read_delimited(path, use.file, Hints(saved.conventions), lambda _: 0, saved.dialect)
    separator = saved.dialect.separator.replace(" ", "\t")
    commas = any_commas = False  # in the numbers of the rows kept, and in any row
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    for position, line in enumerate(sheet.lines.tolist()):
        cells = sheet.row(position)
        has_comma = "," in "".join(cells)
        any_commas = any_commas or has_comma
        if line in kept:
            writer.writerow(cells)
            commas = commas or (has_comma and any(map(_COMMA_IN_NUMBER.fullmatch, cells)))
    # The rows that were cut may be those that showed the decimal mark.
    decimal = saved.decimal if use.mark_known else None
    if not use.mark_known and (separator != "," or any_commas):
        decimal = decimal_mark({place: scan(sheet.column(place)) for place in range(sheet.width)}, separator)
    evident = separator == "," and decimal == "point" and not commas and not saved.dialect.decimal
    declared = "" if separator in ",;\t|" else f"sep={separator}\n"
    declared += "" if evident or not decimal else f"decimal={decimal}\n"
    return (declared + text.getvalue()).encode()


def _workbook(path: Path, uses: list[_Use]) -> bytes:
    """Sheets that no run reads are left out, since they may hold what is not for reviewers."""
    named = {use.saved.dialect.sheet for use in uses}
    if all(use.whole for use in uses) and named >= set(sheet_names(path, path.name)):
        return path.read_bytes()
    sheets: dict[str, dict[int, list[Any]]] = {}
    for use in uses:
        kept = use.kept()
        for name, (line, row) in saved_values(path, f"{path.name}#{use.saved.dialect.sheet}"):
            if line in kept:
                sheets.setdefault(name, {})[line] = row
    rows = {name: [sheet[line] for line in sorted(sheet)] for name, sheet in sheets.items()}
    return workbook_of(rows)


def cut_files(folder: Path, tables: Iterable[Table]) -> dict[str, bytes]:
    """The files of these tables, with only their rows. One that loses none stays as it was saved."""
    by_file: dict[str, dict[str, list[Table]]] = {}
    for table in tables:
        name, sheet = split_sheet(table.file)
        by_file.setdefault(Path(name).as_posix(), {}).setdefault(sheet, []).append(table)
    files = {}
    for name, sheets in by_file.items():
        uses = [_Use(each) for each in sheets.values()]
        files[name] = _workbook(folder / name, uses) if is_workbook(name) else _text(folder / name, uses[0])
    return files
