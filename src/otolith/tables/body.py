"""Which rows of a sheet are its header and its data, as against titles, totals and notes."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from otolith.arrays import Ints
from otolith.errors import InputProblem
from otolith.sheet import HEAD, Score, Sheet
from otolith.tables.hints import Hints, folded, folded_heading, known_name
from otolith.tables.layouts import Column
from otolith.tables.numbers import Form, number_of, scan
from otolith.units import is_unit

_TOTAL = r"(?:grand |sub ?-?)?total(?:s|es|e|t)?|sum|summe|gesamt"
TOTAL = re.compile(rf"(?:{_TOTAL}):?")
_TOTAL_ROW = re.compile(rf"(?:{_TOTAL}|all years|mean|average)\b.*|.+ total:?")
_MULTIPLE = re.compile(
    r"thousand|million|\b1?,?000['’]?s\b|['’(]000\b|\b1,?000 (?:fish|ind)|[x×] ?1,?000|\b10\^\d", re.IGNORECASE
)
_MOST_EXAMINED = 5000  # rows that are not plainly data; any beyond these are reported cell by cell


@dataclass
class Body:
    """A sheet's headings and the positions of its data rows."""

    sheet: Sheet
    header: int
    headings: list[str]
    rows: Ints
    problems: list[InputProblem] = field(default_factory=list)
    warnings: list[InputProblem] = field(default_factory=list)

    def fault(self, cause: str) -> InputProblem:
        return self.sheet.problem(self.header, cause)


def _numeric(cells: list[str]) -> int:
    return sum(number_of(cell)[1] not in (Form.BLANK, Form.FAULTY) for cell in cells)


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def find_body(sheet: Sheet, score: Score) -> Body:
    """The header is the row with the most headings that the table should have, or else the first full row."""
    head = [sheet.row(position) for position in range(min(len(sheet), HEAD))]
    merits = [(score(row), _filled(row)) for row in head]
    if max(merits)[0]:
        header = merits.index(max(merits))
    else:
        usual = max(Counter(map(_filled, head)).items(), key=lambda each: each[::-1])[0]
        header = next(place for place, row in enumerate(head) if _filled(row) >= max(usual - 1, min(usual, 2)))
    return Body(sheet, header, head[header], np.arange(header + 1, len(sheet)))


def take_units_row(body: Body) -> dict[int, str]:
    """A row under the header that holds only units gives them by column, and is no data."""
    cells = body.sheet.row(body.rows[0]) if len(body.rows) else []
    typed = {place: cell.strip("()[] ") for place, cell in enumerate(cells) if cell}
    units = {place: text for place, text in typed.items() if is_unit(text)}
    others = {folded(text) for place, text in typed.items() if place not in units}
    if not units or others - {"unit", "units", "year", "yr", "cv", "-"}:
        return {}
    body.rows = body.rows[1:]
    return units


def title_remarks(body: Body, has_unit: bool, remedy: str = "") -> None:
    """Titles are not read, so one that looks like data, or gives the numbers a scale, must not pass unremarked."""
    for position in range(body.header):
        cells = body.sheet.row(position)
        if _numeric(cells) > 1 and _filled(cells) >= _filled(body.headings) - 1:
            body.problems.append(body.sheet.problem(position, "this looks like data, but lies above the header."))
        elif not has_unit and (match := _MULTIPLE.search(" ".join(cells))):
            cause = f'the title says "{match[0]}", but titles are not read: the numbers are taken as they stand.'
            cause += f" If that is wrong, {remedy}" if remedy else ""
            body.warnings.append(body.sheet.problem(position, cause))


def _is_total(body: Body, position: int, columns: Mapping[int, Column], hints: Hints) -> bool:
    """A row that says so where a year belongs, or that lacks what every row needs."""
    cells = body.sheet.row(position)
    cells += [""] * (len(body.headings) - len(cells))
    lacking = any(not cells[place] and not column.may_be_blank for place, column in columns.items())
    for place, cell in enumerate(cells):
        if _TOTAL_ROW.fullmatch(folded(cell)) and (place in columns or not any(cells[:place])):
            if place in columns and columns[place].kind in ("whole", "number") and not columns[place].may_be_blank:
                return True
            if lacking and not known_name(cell, hints.every_name):
                return True
    return False


def _adds_up(body: Body, rows: Ints, columns: Mapping[int, Column]) -> bool:
    """Whether the last of these rows has no label, and holds the sums of the others."""
    cells = body.sheet.row(rows[-1])
    if len(rows) < 3 or any(
        cell for place, cell in enumerate(cells) if place in columns and columns[place].kind == "whole"
    ):
        return False
    for place in (place for place, cell in enumerate(cells) if _numeric([cell])):
        numbers = scan(body.sheet.column(place)[rows])
        for thousands in ((), (Form.EITHER_POINT,), (Form.EITHER_COMMA,)):
            values = np.where(numbers.having(*thousands), 1000 * numbers.values, numbers.values)
            if (values[:-1] > 0).sum() > 1 and np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-3):
                return True
    return False


def keep_data_rows(body: Body, columns: Mapping[int, Column], hints: Hints) -> None:
    """Leave out totals, comments, repeated headers, and notes at the end. `columns` are those read, by place."""
    sheet, odd = body.sheet, np.zeros(len(body.rows), bool)
    needed = {place: column for place, column in columns.items() if not column.may_be_blank}
    for place, column in needed.items():
        texts = sheet.column(place)[body.rows]
        if column.kind in ("text", "unit"):
            odd |= (texts == "") | (texts == body.headings[place])
        else:
            odd |= ~np.strings.isdecimal(np.strings.strip(np.strings.replace(texts, ".", "", 1), "-+"))
    odd |= np.strings.startswith(sheet.column(0)[body.rows], "#")
    odd[-1:] = True
    header, keep = [folded_heading(cell) for cell in body.headings if cell], np.ones(len(odd), bool)
    has_numbers = any(column.kind in ("whole", "number") for column in needed.values())
    at_end, examined = len(odd) - 1, np.flatnonzero(odd)[-_MOST_EXAMINED:]
    for each in examined[::-1].tolist():
        cells = sheet.row(position := int(body.rows[each]))
        filled = [cell for cell in cells if cell]
        comment = cells[0].startswith("#") and not _numeric(cells) and len(body.headings) > 1
        comment &= has_numbers or len(filled) == 1
        if comment or list(map(folded_heading, filled)) == header or _is_total(body, position, columns, hints):
            keep[each] = False
        elif each == at_end and has_numbers and not _numeric(cells) and len(filled) < max(len(header), 2):
            keep[each] = False
            body.warnings.append(sheet.problem(position, f'"{filled[0][:40]}" is taken for a note, and not read.'))
        elif each == at_end and any(place >= len(cells) or not cells[place] for place in needed):
            keep[each] = not _adds_up(body, body.rows[keep], columns)
        at_end -= each == at_end and not keep[each]
    body.rows = body.rows[keep]


def _split_number(cells: list[str]) -> str | None:
    pairs = (f"{left},{right}" for left, right in itertools.pairwise(cells))
    found = [pair for pair in pairs if re.fullmatch(r"-?\d{1,3},\d{3}(\.\d+)?|-?\d+,\d+", pair)]
    return found[-1] if found else None


def width_problems(body: Body) -> Iterator[InputProblem]:
    """Rows whose cells may have slipped out of their columns."""
    sheet, rows = body.sheet, body.rows
    width, separator = len(body.headings), sheet.dialect.separator
    if not separator:
        return  # a workbook's cells cannot slip, and what lies beside a table has no heading
    widths = sheet.widths[rows]
    suspect = widths != width if separator == " " else widths > width
    if separator != " " and len(rows):
        # Blank cells beyond the header are harmless, unless a comma within a number has pushed them there.
        beyond = [sheet.column(place)[rows] != "" for place in range(width, min(sheet.width, width + 50))]
        suspect &= np.any(beyond, axis=0) | (widths > width + 50) | (separator == ",") & (widths > widths.min())
    for position in rows[suspect][:_MOST_EXAMINED]:
        cells = sheet.row(position)
        split = _split_number(cells) if separator == "," else None
        if split or any(cells[width:]) or separator == " ":
            hint = f" If {split} is one number, put it in quotation marks." if split else ""
            yield sheet.problem(position, f"the row has {len(cells)} cells but the header has {width}.{hint}")
