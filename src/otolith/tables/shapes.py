"""From a sheet's headings to the columns of a layout, for a table that is long."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.errors import suggest
from otolith.sheet import TEXT, Score, Texts
from otolith.tables.body import Body
from otolith.tables.hints import Hints, folded_heading, known_name
from otolith.tables.layouts import Layout
from otolith.units import is_unit

_PERCENT = re.compile(r"(.+?)_(?:in_)?(?:%|percent|pct)|(?:%|percent)_(.+)")
_BRACKETS = re.compile(r"(.*\S)\s*(?:\(([^()]+)\)|\[([^\[\]]+)\])")


@dataclass
class Long:
    """A table in long shape, still as text. Its columns are fetched one at a time, to spare memory."""

    lines: Ints
    columns: dict[str, Callable[[], Texts]]
    headings: Texts | None = None  # of a wide table: the heading that each row came from
    percent: set[str] = field(default_factory=set)  # the columns whose heading says that they are
    scales: dict[str, Floats] = field(default_factory=dict)


@dataclass
class Found:
    """Where a layout's columns are among the headings."""

    places: dict[str, int] = field(default_factory=dict)
    percent: set[str] = field(default_factory=set)
    unit: str = ""  # that of the heading `value (mt)`
    twice: list[str] = field(default_factory=list)


def endings(heading: str) -> list[tuple[str, str]]:
    """Each way to split a heading into a name and what follows it: `trawl (mt)`, `trawl, mt` or `trawl_mt`."""
    if match := _BRACKETS.fullmatch(heading):
        return [(match[1], (match[2] or match[3]).strip())]
    breaks = list(re.finditer(r"(?=((?: in |[\s_,.:])+))", heading[:500]))[::-1][:12]  # a name may end in a point
    return [(heading[: each.start()], heading[each.end(1) :]) for each in breaks]


def _column_of(heading: str, layout: Layout, hints: Hints) -> tuple[str, str] | None:
    """The column that a heading names, and the unit or percent sign that it adds."""
    own = {folded_heading(typed) or typed: name for name, typed in hints.conventions.columns.items()}
    names = {folded_heading(name): name for name in layout.columns if name not in own.values()} | own
    names.pop("", None)
    plain = folded_heading(heading)
    if heading.lower() in layout.columns and heading.lower() not in own.values() and plain not in own:
        return heading.lower(), ""
    if names.get(plain) in layout.columns:
        return names[plain], ""
    if (match := _PERCENT.fullmatch(plain)) and (name := names.get(match[1] or match[2], "")) in layout.columns:
        return (name, "%") if layout.columns[name].is_share(name) else None
    for stem, ending in endings(heading) if "unit" in layout.columns else ():
        if names.get(folded_heading(stem)) == layout.measured and is_unit(ending):
            return layout.measured, ending
    return None


def find_columns(headings: list[str], layout: Layout, hints: Hints) -> Found:
    found = Found()
    for place, heading in enumerate(headings):
        if named := _column_of(heading, layout, hints):
            name, added = named
            found.twice += [name] if name in found.places else []
            found.places.setdefault(name, place)
            found.percent |= {name} if added == "%" else set()
            found.unit = found.unit if added in ("", "%") else added
    for name, column in layout.columns.items():
        others = [place for place, heading in enumerate(headings) if folded_heading(heading) in column.aliases]
        taken = len(others) == 1 and (others[0] in found.places.values() or headings[others[0]] in hints.every_name)
        if name not in found.places and len(others) == 1 and not taken:
            found.places[name] = others[0]
    return found


def scorer(layout: Layout | None, hints: Hints) -> Score:
    """How many of a row's cells are headings that the table should have."""
    if layout is None:
        return lambda _: 0
    wanted = {folded_heading(name) for name in (*layout.columns, *hints.conventions.columns.values())} - {""}
    wanted |= {alias for column in layout.columns.values() for alias in column.aliases}
    names = hints.names.get(layout.wide.across, ()) if layout.wide else ()

    def score(row: list[str]) -> int:
        cells = {cell.strip() for cell in row[:100]} - {""}
        named = sum(any(known_name(stem, names) for stem, _ in [(cell, ""), *endings(cell)]) for cell in cells if names)
        # A row of data holds one name too, but has numbers beside it.
        is_data = named == 1 and any(cell[0].isdigit() for cell in cells)
        return len(wanted & set(map(folded_heading, cells))) + named * (not is_data)

    return score


def constant(text: str, length: int) -> Texts:
    return np.full(length, text, TEXT)


def check_columns(body: Body, layout: Layout, present: Mapping[str, object], twice: list[str]) -> None:
    shown = ", ".join(heading.lower() for heading in body.headings[:40])
    for name, column in layout.columns.items():
        if column.required and name not in present:
            remedy = "" if name != "unit" else f" Add it, or give a unit under reading.files.{body.sheet.file}."
            body.problems.append(body.fault(f'column "{name}" is missing. The header has: {shown}.{remedy}'))
    body.problems += [body.fault(f'column "{name}" appears twice.') for name in twice]


def unused(body: Body, place: int, layout: Layout, found: Found) -> None:
    heading = body.headings[place].lower()
    if heading and folded_heading(heading) not in layout.unused:
        absent = set(layout.columns) - set(found.places)
        body.warnings.append(body.fault(f'column "{heading}" is not used.{suggest(heading, absent)}'))


def long_of(body: Body, layout: Layout, found: Found, hints: Hints, units: Mapping[int, str]) -> Long:
    """A long table's columns. `units` are those of a row under the header."""
    sheet, rows = body.sheet, body.rows
    columns: dict[str, Callable[[], Texts]] = {
        name: lambda place=place: sheet.column(place)[rows]  # type: ignore[misc]
        for name, place in found.places.items()
    }
    stated = found.unit or units.get(found.places.get(layout.measured, -1), "")
    if stated and "unit" in columns:
        body.problems.append(body.fault(f'the unit is given both as "{stated}" and in a column. Keep one.'))
    if "unit" in layout.columns and (unit := stated or hints.conventions.unit):
        typed = columns["unit"]() if "unit" in columns else constant("", len(rows))
        columns["unit"] = lambda: np.where(typed == "", constant(unit, len(rows)), typed)
    check_columns(body, layout, columns, found.twice)
    for place in sorted(set(range(len(body.headings))) - set(found.places.values())):
        unused(body, place, layout, found)
    return Long(sheet.lines[rows], columns, percent=found.percent)
