"""Pieces of sentences.

Every string in the content layer is Markdown. What a user typed is escaped where it enters, so f-strings are safe.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from otolith.report.document import Markdown, escape
from otolith.report.rounding import percent, significant

_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_MULTIPLES = {"1000 ": "thousand ", "1e3 ": "thousand ", "1000000 ": "million ", "1e6 ": "million "}
_MARKUP = re.compile(r"[\\~^*$@\[`]")
_APOSTROPHE = re.compile(r"(?<=\w)'")
_OVER_A_THOUSAND = re.compile(r"(\d{1,3}),(\d{3})\.?(\d*)")
_LITTLE_CHANGE = 0.05


def marked(text: str) -> str:
    """As the document wants it. Text without markup stays literal, which typesets much faster."""
    return Markdown(text) if _MARKUP.search(text) else _APOSTROPHE.sub("’", text + "")


def listing(items: Iterable[object], conjunction: str = "and") -> str:
    *others, last = [str(item) for item in items] or [""]
    if any(", " in item for item in (*others, last)) and len(others) > 1:
        return f"{'; '.join(others)}; {conjunction} {last}"
    comma = "," * any(" and " in item for item in (*others, last))
    return f"{', '.join(others)}{comma} {conjunction} {last}" if others else last


def clauses(parts: Sequence[str]) -> str:
    """A listing of items that are long, or that are listings themselves."""
    return ", and ".join(parts) if len(parts) < 3 else f"{'; '.join(parts[:-1])}; and {parts[-1]}"


def pointer(ids: Sequence[str]) -> str:
    """References to these tables and figures, such as "@tbl-a through @tbl-f and @fig-a"."""
    parts = []
    for kind in ("tbl", "fig"):
        own = [f"@{each}" for each in ids if each.startswith(kind)]
        parts += [f"{own[0]} through {own[-1]}"] if len(own) > 2 else own
    return listing(parts)


def bullets(items: Iterable[str]) -> Markdown:
    return Markdown("\n\n".join(f"- {item}" for item in items))


def number_word(count: float) -> str:
    if count % 1:
        return significant(count)
    return _COUNTS[int(count)] if count < len(_COUNTS) else f"{int(count):,}"


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{number_word(count)} {noun if count == 1 else plural or noun + 's'}"


def share_of(count: int, total: int, noun: str, plural: str = "") -> str:
    """Such as "all five runs", "none of the five runs" or "two of the five runs"."""
    if total == 1:
        return f"the only {noun}" if count else f"no {noun}"
    if count == total:
        return f"both {plural or noun + 's'}" if total == 2 else f"all {counted(total, noun, plural)}"
    part = "none" if not count else number_word(count) if total < len(_COUNTS) else f"{count:,}"
    return f"{part} of the {counted(total, noun, plural)}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def quoted(label: str) -> str:
    return f"“{label}”"


def span(years: Iterable[float]) -> str:
    """From the first to the last of these years."""
    ordered = sorted(map(int, years))
    return "–".join(map(str, dict.fromkeys(ordered[:1] + ordered[-1:]))) or "no year"


def spans(years: Iterable[float]) -> str:
    """Every unbroken run of these years."""
    runs: list[list[int]] = []
    for year in sorted(set(map(int, years))):
        if not runs or year > runs[-1][-1] + 1:
            runs.append([])
        runs[-1].append(year)
    return listing(map(span, runs))


def heading_unit(unit: str) -> str:
    """A unit for a column or an axis; a pure number has none."""
    return "" if unit in ("ratio", "probability") else escape(unit)


def with_unit(number: str, unit: str) -> str:
    """For running text, where "12 1000 fish" would not do."""
    unit = re.sub(r"^klb\b", "1000 lb", unit)
    if start := next((start for start in _MULTIPLES if unit.startswith(start)), ""):
        unit = _MULTIPLES[start] + unit.removeprefix(start)
    elif unit[:1].isdigit():
        unit = f"× {unit}"
    return f"{number}\N{NO-BREAK SPACE}{heading_unit(unit)}".rstrip()


def spoken(number: str, unit: str) -> str:
    """As `with_unit`, but "3,531 thousand fish" becomes "3.531 million fish". A range is joined by a dash."""
    thousands = [_OVER_A_THOUSAND.fullmatch(each) for each in number.split("–")]
    if (multiple := re.match(r"(1000|1e3) |k(?=lb\b)", unit)) and all(thousands):
        number = "–".join(each.expand(r"\1.\2\3") for each in thousands if each)
        unit = f"1e6 {unit[multiple.end() :]}"
    return with_unit(number, unit)


def amount(value: float, unit: str) -> str:
    return spoken(significant(value), unit)


def change(before: float, after: float) -> str:
    """Such as "rose by 12%"."""
    if before > 0 and abs(after / before - 1) >= _LITTLE_CHANGE:
        return f"{'rose' if after > before else 'fell'} by {percent(abs(after / before - 1), 1)}"
    return "rose from zero" if before <= 0 < after else "changed little"


def compared(value: float, reference: float) -> str:
    """Such as "12% above" or "close to", to precede the reference's name."""
    if reference > 0 and abs(value / reference - 1) >= _LITTLE_CHANGE:
        return f"{percent(abs(value / reference - 1), 1)} {'above' if value > reference else 'below'}"
    return "above" if reference <= 0 < value else "close to"


def story(series: pd.Series, unit: str = "") -> str:
    """A yearly series from its first value through its extremes to its last, to follow its name."""
    series = series.dropna()
    top, bottom, first, last = series.index[[int(series.argmax()), int(series.argmin()), 0, -1]]
    if significant(series[top]) == significant(series[bottom]):
        return f"stayed at {amount(series[last], unit)} in {span(series.index)}"
    once = unit == "per year" or len(unit.split()) > 3  # a unit that would be tiresome to repeat

    def point(year: Any) -> str:
        extreme = {top: "a high of ", bottom: "a low of "}.get(year, "")
        value, shown = series[year], "" if once and year != first else unit
        if shown.startswith("1000 ") and value >= 1000:  # three digits are enough for a narrative
            value, shown = value / 1000, shown.replace("1000", "1e6", 1)
        return f"{extreme}{amount(value, shown)} in {year}"

    turns = sorted({top, bottom} - {first})
    parts = [
        f"{'rose' if year == top else 'fell'} {f'from {point(first)} ' * bool(year == turns[0])}to {point(year)}"
        for year in turns
    ]
    if last not in turns:
        return f"{', '.join(parts)}, and stood at {point(last)}"
    return ", and then ".join(parts)


def course(series: pd.Series, unit: str = "") -> str:
    """A yearly series' highest, lowest and last values, to follow its name."""
    series = series.dropna()
    top, bottom, last = series.idxmax(), series.idxmin(), series.index[-1]
    if top == bottom:
        return f"stood at {amount(series.iloc[-1], unit)} in {span(series.index)}"
    extremes: list[tuple[Any, str]] = sorted([(top, "peaked at"), (bottom, "reached a low of")])
    parts = [f"{verb} {amount(series[year], unit)} in {year}" for year, verb in extremes]
    return listing(parts if last in (top, bottom) else [*parts, f"stood at {amount(series.iloc[-1], unit)} in {last}"])
