"""Numbers as people type them: either decimal mark, thousands separators, percentages and codes for missing."""

import math
import re
from collections.abc import Collection, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from otolith.arrays import Bools, Floats
from otolith.sheet import TEXT, Texts
from otolith.tables.hints import visible

MISSING = ("", "na", "n/a", "n.a.", "<na>", "nan", "null", ".", "..", "-", "--", "–", "—", "−")
MISSING_NUMBERS = (-999, -9999, -99999)


class Form(IntEnum):
    """What a cell shows of the decimal mark."""

    PLAIN = 0  # 1234
    POINT = 1  # 12.5
    COMMA = 2  # 12,5
    GROUPED_POINT = 3  # 1,234.5 and 1,234,567
    GROUPED_COMMA = 4  # 1.234,5 and 1.234.567
    EITHER_POINT = 5  # 1.234
    EITHER_COMMA = 6  # 1,234
    BLANK = 7
    FAULTY = 8


class Mark(NamedTuple):
    """A decimal mark, and the forms that have it as such."""

    name: str
    sign: str
    plain: Form
    grouped: Form
    either: Form


POINT = Mark("point", ".", Form.POINT, Form.GROUPED_POINT, Form.EITHER_POINT)
COMMA = Mark("comma", ",", Form.COMMA, Form.GROUPED_COMMA, Form.EITHER_COMMA)
MARKS = {"point": (POINT, COMMA), "comma": (COMMA, POINT)}  # each with the other
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?")
_GROUPED = {
    POINT: re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    COMMA: re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}


class Numbers(NamedTuple):
    """A column. A cell that could be either has its value as a decimal."""

    values: Floats
    forms: NDArray[np.int8]

    def having(self, *forms: Form) -> Bools:
        return np.isin(self.forms, forms)


def number_of(text: str, percent: bool = False) -> tuple[float, Form]:
    text = visible(text).lower()
    if text in MISSING:
        return math.nan, Form.BLANK
    text, exponent = text.replace("−", "-"), ""
    if percent and text.endswith("%") and "e" not in text:
        text, exponent = text[:-1].rstrip(), "e-2"
    if _SPACED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    if len(text) < 400 and _DECIMAL.fullmatch(text):
        mark = POINT if "." in text else COMMA if "," in text else None
        form = Form.PLAIN if not mark else mark.either if _EITHER.fullmatch(text + exponent) else mark.plain
        value = float(text.replace(",", ".") + exponent)
        return (value, form) if math.isfinite(value) else (math.nan, Form.FAULTY)
    for mark, other in MARKS.values():
        if len(text) < 400 and _GROUPED[mark].fullmatch(text):
            return float(text.replace(other.sign, "").replace(",", ".") + exponent), mark.grouped
    return math.nan, Form.FAULTY


def scan(cells: Texts, missing: Collection[str] = (), percent: bool = False) -> Numbers:
    """Every cell's value and form. The usual forms are read all at once, and the others one by one."""
    values, forms = np.full(len(cells), np.nan), np.full(len(cells), Form.BLANK, np.int8)
    left = np.flatnonzero(cells != "")
    for mark in (POINT, COMMA):
        texts = cells[left]
        digits = np.strings.lstrip(texts, "-")
        length = np.strings.str_len(digits)
        usual = np.strings.isdecimal(np.strings.replace(digits, mark.sign, "", 1))
        usual &= (np.strings.str_len(texts) - length < 2) & (length < 30)
        at = np.strings.find(digits, mark.sign)
        either = (at >= 1) & (at <= 3) & (length - at == 4) & ~np.strings.startswith(digits, "0")
        texts = texts[usual] if mark is POINT else np.strings.replace(texts[usual], ",", ".")
        values[left[usual]] = texts.astype(float)
        forms[left[usual]] = np.where(at < 0, Form.PLAIN, np.where(either, mark.either, mark.plain))[usual]
        left = left[~usual]
    codes, known = {visible(code).lower() for code in missing}, dict[str, tuple[float, Form]]()
    for position, text in zip(left.tolist(), cells[left].tolist(), strict=True):
        if text not in known:
            known[text] = number_of("" if text.lower() in codes else text, percent)
        values[position], forms[position] = known[text]
    coded = np.isin(values, MISSING_NUMBERS)
    # A code such as 999 is not the 999,000 that has a thousands separator.
    coded |= np.isin(values, [number_of(code)[0] for code in codes]) & ~np.isin(forms, (POINT.either, COMMA.either))
    for code in codes:
        coded |= cells == np.array(code, TEXT)
    values[coded], forms[coded] = np.nan, Form.BLANK
    return Numbers(values, forms)


def decimal_mark(columns: Mapping[Any, Numbers], separator: str) -> str | None:
    """The mark that most of a file's numbers show, if any shows one."""
    shown = {
        name: sum(int(column.having(mark.plain, mark.grouped).sum()) for column in columns.values())
        for name, (mark, _) in MARKS.items()
    }
    if any(shown.values()):
        return max(shown, key=shown.__getitem__)
    # Those who write decimal commas save with semicolons, and a workbook keeps its numbers as numbers.
    commas = any(column.having(COMMA.either).any() for column in columns.values())
    return "point" if separator in (",", "") and not commas else None


def unsettled(column: Numbers, decimal: str | None) -> Bools:
    """The cells such as 1,234 that the rest of the file does not explain, when no setting gives the mark.

    One is taken for thousands only if its column is written that way, since it may as well be a slip of the mark.
    """
    if decimal is None:
        return column.having(POINT.either, COMMA.either)
    mark, other = MARKS[decimal]
    thousands = column.having(other.either)
    ungrouped = (column.having(Form.PLAIN, mark.plain) & (np.abs(column.values) >= 1000)).any()
    lone = thousands.sum() == 1 and column.having(mark.plain, mark.either).any()
    return thousands & bool((ungrouped or lone) and not column.having(mark.grouped).any())


def settled(column: Numbers, decimal: str | None) -> Floats:
    """The values under a decimal mark."""
    if decimal is None:
        return column.values
    return np.where(column.having(MARKS[decimal][1].either), np.round(column.values * 1000), column.values)
