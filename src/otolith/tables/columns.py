"""From columns of text to columns of checked values, a column at a time."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import otolith.limits as limits
from otolith.arrays import Bools, Floats
from otolith.errors import InputProblem
from otolith.sheet import Sheet, Texts
from otolith.tables.hints import Hints, known_name, visible
from otolith.tables.layouts import Column, Layout
from otolith.tables.numbers import MARKS, MISSING, Form, Numbers, decimal_mark, scan, settled, unsettled
from otolith.tables.shapes import Long
from otolith.tables.workbooks import UNCOMPUTED
from otolith.units import parse_unit

_MOST_FAULTS = 1000  # listed, of one kind in one column
_ERROR = re.compile(r"#(?:N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|CALC!|#+)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.-]\d\d?[/.-]\d{2,4}|\d\d?-[a-z]{3}|\d\d?:\d\d.*", re.IGNORECASE)
_IN_EVERY_CODE_PAGE = dict.fromkeys(map(ord, "–—‘’“”…•°±§©®µ\xa0"))  # noqa: RUF001
_PLUS = re.compile(r"(\d+) ?(?:\+|plus)", re.IGNORECASE)


def _spreadsheet_fault(name: str, text: str) -> str | None:
    if text.startswith(UNCOMPUTED):
        return f"{name} is the formula {text[1:60]}, whose value was never saved. Open the file in Excel and save it."
    if _ERROR.fullmatch(text):
        return f"{name} is the spreadsheet error {text}. Mend its formula, or clear the cell if nothing was observed."
    return None


def _not_a_number(name: str, text: str) -> str:
    if fault := _spreadsheet_fault(name, text):
        return fault
    if _DATE.fullmatch(text):
        return f'{name} "{text}" is a date or a time, not a number. Format the cell as a number and type it again.'
    remedy = " If it means missing, list it in reading.missing." if text.isalpha() and len(text) < 8 else ""
    return f'{name} "{text[:80]}" is not a number.{remedy}'


class Parser:
    """Parses a table's columns and gathers their faults. A faulty cell becomes blank."""

    def __init__(self, sheet: Sheet, long: Long, layout: Layout, hints: Hints) -> None:
        self.sheet, self.long, self.layout, self.hints = sheet, long, layout, hints
        self.faults: list[tuple[int, str]] = []  # by line
        self.faulty = {name: np.zeros(len(long.lines), bool) for name in long.columns}
        self.plus: dict[str, Bools] = {}  # the ages that were typed as plus groups
        self.decimal: str | None = None
        self.warnings: list[InputProblem] = []

    def problems(self) -> list[InputProblem]:
        ordered = sorted(dict.fromkeys(self.faults), key=lambda fault: fault[0])
        return [InputProblem(self.sheet.file, cause, f"row {line}") for line, cause in ordered]

    def refuse(self, name: str, which: Bools, cause: Callable[[str], str], most: int = _MOST_FAULTS) -> None:
        """Report the cells of a column that have no fault yet. `cause` is given each one's text."""
        positions = np.flatnonzero(which & ~self.faulty[name])
        self.faulty[name] |= which
        texts = self.long.columns[name]()[positions[:most]].tolist() if len(positions) else []
        headings, wide = self.long.headings, self.layout.wide
        for position, text in zip(positions, texts, strict=False):
            under = headings is not None and wide and name in (wide.value, "cv", "unit")
            more = len(positions) - most if len(positions) > most and position == positions[most - 1] else 0
            said = f'under "{headings[position]}", ' if under and headings is not None else ""
            said += cause(text) + f" {more:,} more cells of this column have the same fault." * bool(more)
            self.faults.append((int(self.long.lines[position]), said))

    def _scan(self, name: str, column: Column) -> Numbers:
        cells = self.long.columns[name]()
        if name.endswith("age") and column.kind == "whole":
            self.plus[name] = np.zeros(len(cells), bool)
            for position in np.flatnonzero(~np.strings.isdecimal(cells) & (cells != "")):
                if match := _PLUS.fullmatch(cells[position]):
                    cells = cells if self.plus[name].any() else cells.copy()
                    cells[position], self.plus[name][position] = match[1], True
        return scan(cells, self.hints.conventions.missing, column.is_share(name))

    def _check_mark(self, name: str, numbers: Numbers, stated: bool) -> None:
        setting = f"reading.files.{self.sheet.file}.decimal (or reading.decimal, for all files)"
        if not stated:

            def either(text: str) -> str:
                both = f"{text.replace(',', '.')} or {re.sub('[.,]', '', text)}"
                return f'{name} "{text}" could be {both}. In assessment.yml, set {setting} to point or comma.'

            self.refuse(name, unsettled(numbers, self.decimal), either, most=1)
        if self.decimal and self.sheet.dialect.separator:  # a workbook's own numbers have points, whatever its text has
            other = MARKS[self.decimal][1]
            why = "reading.decimal says" if stated else "the file's other numbers have a decimal"
            self.refuse(
                name,
                numbers.having(other.plain, other.grouped),
                lambda text: f'{name} "{text}" is written with a decimal {other.name}, but {why} {self.decimal}.',
            )

    def _mark_of_counts(self, scans: dict[str, Numbers]) -> str | None:
        """Among whole numbers, 1.234 has a thousands separator, which leaves the other mark for decimals."""
        counts = [each for name, each in scans.items() if self.layout.columns[name].counts]
        shown = [
            name
            for name, (_, other) in MARKS.items()
            if any((each.having(other.either) & (each.values % 1 > 0)).any() for each in counts)
        ]
        return shown[0] if len(shown) == 1 else None

    def _doubt_points(self, scans: dict[str, Numbers]) -> None:
        """Between commas, 1.234 is a decimal. Among whole hundreds, with no other decimal in the file, that is odd."""
        for name, numbers in scans.items():
            dotted = np.flatnonzero(numbers.having(Form.EITHER_POINT))
            if len(dotted) and (numbers.values[numbers.having(Form.PLAIN)] >= 100).any():
                cause = f"{name} {numbers.values[dotted[0]]:.3f} is taken for a decimal. If the point marks thousands,"
                place = f"row {self.long.lines[dotted[0]]}"
                self.warnings.append(InputProblem(self.sheet.file, f"{cause} set reading.decimal to comma.", place))

    def _numbers(self, name: str, column: Column, numbers: Numbers) -> Floats:
        values = settled(numbers, self.decimal) * self.long.scales.get(name, 1)
        if name in self.long.percent:
            values = np.where(np.strings.endswith(self.long.columns[name](), "%"), values, values / 100)
        self.refuse(name, numbers.having(Form.FAULTY), lambda text: _not_a_number(name, text))
        if not column.may_be_blank:
            self.refuse(
                name, numbers.having(Form.BLANK), lambda text: f"{name} is {f'missing ({text})' if text else 'blank'}."
            )
        if column.kind == "whole":
            self.refuse(name, values % 1 > 0, lambda text: f"{name} {text} is not a whole number.")
        if (minimum := column.minimum) is not None:
            coded = " If it means missing, list it in reading.missing." * column.may_be_blank
            self.refuse(name, (values < 0) & (minimum >= 0), lambda text: f"{name} {text} is negative.{coded}")
            self.refuse(name, values < minimum, lambda text: f"{name} {text} is below {minimum:g}.")
        if (above := column.above) is not None:
            self.refuse(name, values <= above, lambda text: f"{name} {text} must be above {above:g}.")
        maximum = 1e15 if column.maximum is None else column.maximum
        percent = f' If the column is in percent, head it "{name} (%)".' * (maximum == 1)
        self.refuse(name, values > maximum, lambda text: f"{name} {text} is above {maximum:g}.{percent}")
        self.refuse(name, values < -1e15, lambda text: f"{name} {text} is below -1e+15.")
        return np.where(self.faulty[name], np.nan, values)

    def _text(self, name: str, column: Column, text: str) -> str:
        """One cell as the settings spell it. Raises ValueError with its fault."""
        names, conventions = self.hints.names.get(name, ()), self.hints.conventions
        if known := known_name(text.removeprefix(UNCOMPUTED), names) if names else None:
            return known
        if text[:1] in (UNCOMPUTED, "#") and (fault := _spreadsheet_fault(name, text)):
            raise ValueError(fault)
        if column.may_be_blank and (text.lower() in (*MISSING, "-999") or text in conventions.missing):
            return ""
        if not text:
            raise ValueError(f"{name} is blank.")
        if self.sheet.dialect.guessed and not text.translate(_IN_EVERY_CODE_PAGE).isascii():
            remedy = "Save the file as UTF-8, or set reading.encoding in assessment.yml; for that spelling, to cp1252."
            raise ValueError(f'{name} may be "{text[:80]}", but the file is not UTF-8 and names no code page. {remedy}')
        if column.kind == "unit":
            text = " ".join(visible(text).lower().split())
            if parse_unit(text).kind == "eggs":
                raise ValueError(f'unit "{text}" is neither a weight nor a number of fish.')
        return text

    def _texts(self, name: str, column: Column) -> Texts:
        codes: dict[str, int] = {}
        coded = np.array([codes.setdefault(text, len(codes)) for text in self.long.columns[name]().tolist()], np.int64)
        spelt, causes = [], {}
        for text in codes:
            try:
                spelt.append(self._text(name, column, text))
            except ValueError as error:
                spelt.append("")
                causes[text] = str(error)
        longest = max(map(len, spelt), default=0)
        if longest * len(coded) > limits.COLUMN_CHARACTERS:
            cause = f"{name} has {longest:,} characters, too many for a table of this length."
            causes |= {text: cause for text in codes if len(text) == longest}
            spelt = [""] * len(spelt)
        self.refuse(name, np.isin(coded, [codes[text] for text in causes]), causes.__getitem__)
        return np.array(spelt, str)[coded]

    def parse(self) -> dict[str, NDArray[Any]]:
        """Every column, in the layout's order. Whole numbers are still floats, so that they can be blank."""
        columns = {name: column for name, column in self.layout.columns.items() if name in self.long.columns}
        scans = {name: self._scan(name, each) for name, each in columns.items() if each.kind in ("whole", "number")}
        stated = self.sheet.dialect.decimal or self.hints.conventions.decimal
        self.decimal = stated or decimal_mark(scans, self.sheet.dialect.separator) or self._mark_of_counts(scans)
        if not (stated or decimal_mark(scans, ";")) and self.sheet.dialect.separator == ",":
            self._doubt_points(scans)
        arrays = {}
        for name, column in columns.items():
            if name in scans:
                self._check_mark(name, scans[name], bool(stated))
                arrays[name] = self._numbers(name, column, scans.pop(name))
            else:
                arrays[name] = self._texts(name, column)
        if "unit" in columns and columns["unit"].kind == "unit" and "value" in arrays:
            self.refuse("unit", (arrays["unit"] == "") & ~np.isnan(arrays["value"]), lambda _: "unit is blank.")
        return arrays
