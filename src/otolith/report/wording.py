"""Pieces of sentences.

Every string in the content layer is Markdown. What a user typed is escaped where it enters, so f-strings are safe.
"""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from otolith.report.rounding import percent, significant
from otolith.typesetting.document import Markdown, escape

_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_MULTIPLES = {"1000 ": "thousand ", "1e3 ": "thousand ", "1000000 ": "million ", "1e6 ": "million "}
_MARKUP = re.compile(r"[\\~^*$@\[`]")
_APOSTROPHE = re.compile(r"(?<=\w)'")
_OVER_A_THOUSAND = re.compile(r"(\d{1,3}),(\d{3})\.?(\d*)")
_LITTLE_CHANGE = 0.05
_TURN = 1 / 3  # of a series' range: a smaller swing is no turning point
_MOST_SWINGS = 3
_NOTABLE_START = 0.25  # a smaller change before the first extreme is left out
_NOTABLE_END = 0.1  # a smaller change since the last turning point is not called a rise or a fall
_LARGE_NUMBERS = ((1e9, "billion"), (1e6, "million"))

# A label keeps its capital unless it starts with one of these, since any other word may be a proper name.
_COMMON = re.compile(
    r"(Acoustic|Adult|Age|All|Alternative|Artisanal|Autumn|Base|Benchmark|Biomass|Bottom|Bridge|Bycatch|Catch|Central"
    r"|Charter|Chevron|Combined|Commercial|Continuity|Domestic|Egg|Fall|Fishery|Fleet(?=s?$)|Foreign|Generalized"
    r"|Gill ?net|Handline|Headboat|High|Hook|Index$|Inshore|Juvenile|Landing|Larval|Longline|Low|Offshore|Other"
    r"|Pelagic|Plankton|Pot|Previous|Private|Production|Published|Purse|Recreational|Recruitment|Red\\?[- ]tide|Refit"
    r"|Removal|Second|Seine|Sensitivity|Shrimp|Sport|Spring|Statistical|Summer|Surplus|Survey|The|Total|Trap|Trawl"
    r"|Trawler|Tuned|Update|Vertical|Video|Winter)s?\b(?! [A-Z][a-z])"
)
# A label that says what kind of run it is, such as "Fox production model from 1984".
_NAMES_A_RUN = re.compile(
    r"(?!(a|an|no|without|with)\b)((?!(as|at|by|for|from|in|of|the|to|under|with|without) )\S+ ){0,4}"
    r"(assessment|fit|model|refit|run|VPA)( (at|from|of|to|with|without) .*)?",
    re.IGNORECASE,
)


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


def uncapitalised(label: str) -> str:
    """A user's label in the middle of a sentence."""
    return label[0].lower() + label[1:] if _COMMON.match(label) else label


def run_named(label: str) -> str:
    """A run's label as a sentence has it: "the continuity run", "the Fox model (refitted)" or "the run “Low M”"."""
    name, _, detail = re.sub(r"^[Tt]he ", "", label).partition(escape(", "))
    if not _NAMES_A_RUN.fullmatch(name) or "(" in detail:
        return f"the run {quoted(label)}"
    name = name[0].lower() + name[1:] if re.match(r"(Our|My|Last|This) ", name) else f"the {uncapitalised(name)}"
    if not detail:
        return name
    return f"{name} {detail}" if detail.startswith(("with ", "without ")) else f"{name} ({detail})"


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


def _scale(largest: float, unit: str) -> tuple[float, str]:
    """What to divide values by so that the largest reads as a few millions or billions, and the unit that results."""
    thousands = re.match(r"(1000|1e3) |k(?=lb\b)", unit)
    if thousands or unit == "fish":
        size, thing = (1000, unit[thousands.end() :]) if thousands else (1, unit)
        for multiple, word in _LARGE_NUMBERS:
            if round(largest) * size >= multiple:
                return multiple / size, f"{word} {thing}"
    return 1, unit


def amount(value: float, unit: str) -> str:
    """With its unit. Millions keep a fourth digit only if a table in thousands shows just those four."""
    if not math.isfinite(value):
        return with_unit(significant(value), unit)
    divisor, larger_unit = _scale(value, unit)
    if divisor == 1 or round(value) < 10_000:
        return spoken(significant(value), unit)
    return with_unit(significant(value / divisor), larger_unit)


def amounts(lowest: float, highest: float, unit: str) -> str:
    """A range, with its unit once."""
    divisor, larger_unit = _scale(highest, unit)
    ends = dict.fromkeys(significant(each / divisor) for each in (lowest, highest))
    return with_unit("–".join(ends), larger_unit)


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


def _from_the_start(series: pd.Series, years: list[Any], least: float) -> list[Any]:
    """Begin at the first year, if that keeps the extremes and the story still opens with a swing worth telling."""
    start, opening, turn = series.iloc[0], series[years[0]], series[years[1]]
    if opening in (series.min(), series.max()):
        has_room = len(years) + (years[-1] != series.index[-1]) <= _MOST_SWINGS
        is_notable = start > 0 and abs(opening / start - 1) > _NOTABLE_START
        return [series.index[0], *years] if has_room and is_notable else years
    if (turn - start) * (turn - opening) <= 0:
        return years
    if abs(turn - start) < least and len(years) > 2:
        return years[1:]
    return [series.index[0], *years[1:]]


def turning_points(series: pd.Series) -> list[Any]:
    """The years that begin and end a series' few large swings. Its highest and lowest values are among them."""
    changes = series[series.diff() != 0]
    rising = changes.diff() > 0
    turns = rising != rising.shift(-1)
    turns.iloc[[0, -1]] = True
    years, least = list(changes.index[turns]), _TURN * (series.max() - series.min())
    while len(years) > 2:
        swings = [abs(series[end] - series[start]) for start, end in pairwise(years)]
        smallest = swings.index(min(swings))
        told = len(swings) + (years[-1] != series.index[-1])
        if swings[smallest] >= least and told <= _MOST_SWINGS:
            break
        if smallest == 0:
            del years[0]
        elif smallest == len(swings) - 1:
            del years[-1]
        else:
            del years[smallest : smallest + 2]
    return _from_the_start(series, years, least)


def story(series: pd.Series, unit: str = "") -> str:
    """A yearly series told by its turning points and its last value, to follow its name.

    No value is called a high or a low, since a table beside it may hold years that the series does not.
    """
    series = series.dropna()
    last = series.index[-1]
    if significant(series.max()) == significant(series.min()):
        return f"stayed at {amount(series[last], unit)} in {span(series.index)}"
    years = turning_points(series)
    divisor, unit = _scale(series.max(), unit)

    def point(year: Any) -> str:
        is_tiresome = year != years[0] and (unit == "per year" or " " in unit)
        return f"{with_unit(significant(series[year] / divisor), '' if is_tiresome else unit)} in {year}"

    def moved(start: Any, end: Any) -> str:
        return "rose" if series[end] > series[start] else "fell"

    def swing(start: Any, end: Any) -> str:
        verb = moved(start, end)
        is_whole_decline = series[start] == series.max() and series[end] == series.min() > 0
        if is_whole_decline:
            verb += f" by {percent(1 - series[end] / series[start], 0, 1)}"
        if start != years[0]:
            return f"{verb} to {point(end)}"
        return f"{verb}{',' if is_whole_decline else ''} from {point(start)} to {point(end)}"

    parts = [swing(start, end) for start, end in pairwise(years)]
    if years[-1] != last and abs(series[last] - series[years[-1]]) <= _NOTABLE_END * abs(series[years[-1]]):
        return f"{', '.join(parts)}, and stood at {point(last)}"
    if years[-1] != last:
        parts.append(f"{moved(years[-1], last)} to {point(last)}")
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])}, and then {parts[-1]}"


def course(series: pd.Series, unit: str = "") -> str:
    """A yearly series' highest, lowest and last values, to follow its name."""
    series = series.dropna()
    top, bottom, last = series.idxmax(), series.idxmin(), series.index[-1]
    if top == bottom:
        return f"stood at {amount(series.iloc[-1], unit)} in {span(series.index)}"
    extremes: list[tuple[Any, str]] = sorted([(top, "peaked at"), (bottom, "reached a low of")])
    parts = [f"{verb} {amount(series[year], unit)} in {year}" for year, verb in extremes]
    return listing(parts if last in (top, bottom) else [*parts, f"stood at {amount(series.iloc[-1], unit)} in {last}"])
