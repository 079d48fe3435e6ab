"""Wide tables: years down, and fleets, indices, ages or lengths across."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from otolith.arrays import Bools, Floats
from otolith.errors import suggest
from otolith.sheet import Texts
from otolith.tables.body import TOTAL, Body
from otolith.tables.hints import Hints, folded, folded_heading, known_name, visible
from otolith.tables.layouts import WEIGHT_COLUMNS, Layout
from otolith.tables.numbers import Form, scan
from otolith.tables.shapes import Found, Long, check_columns, constant, endings, unused
from otolith.units import is_unit, parse_unit

_AGE = re.compile(r"(?:ages?|a|x)?[ _.-]?(\d{1,3})(?:[.,]0+)?( ?\+|[ _]?plus|p|\.)?")
_LENGTH = re.compile(r"(?:length|len|l|x)?[ _.-]?(\d{1,5})(?:[.,](\d{1,2}))?0*[ _]?\(?(mm|cm)?\)?\+?")
_COMPANION = re.compile(r"(cv|unit)s?(?:_(?:in_)?(%|percent))?(?:_\d+)?")  # pandas and R number repeated headings
_STATISTICS = re.compile(r"\b(se|sd|stdev|var|variance|n|ci|log|ln|lower|upper|cv)\b")
_ABOUT_SAMPLES = re.compile(r"n|(?:n_?|no_|number_of_)?(?:fish|trips|tows|hauls|aged|eff\w*|samp\w*)|ess|mean\w*")
_WHOLE_SAMPLE = 0.995  # rounded proportions sum to at least this
_NOTES = ("note", "notes", "comment", "comments")


@dataclass
class _Series:
    """A column of values, and the places of its own CVs and units."""

    place: int
    label: str  # what the long table has for it
    unit: str = ""
    companions: dict[str, int] = field(default_factory=dict)
    percent: bool = False  # of its CVs


def _bin_of(heading: str, across: str) -> str | None:
    text = visible(heading).lower()
    if across != "length_mm":
        return match[1] + "+" * bool(match[2]) if (match := _AGE.fullmatch(text)) else None
    if not (match := _LENGTH.fullmatch(text)):
        return None
    hundredths = (int(match[1]) * 100 + int((match[2] or "").ljust(2, "0"))) * (10 if match[3] == "cm" else 1)
    return f"{hundredths}e-2" if hundredths % 100 else str(hundredths // 100)  # which shows no decimal mark


def _series_of(heading: str, layout: Layout, names: Collection[str]) -> tuple[str, str] | None:
    """The name, age or length that a heading stands for, and its unit."""
    assert layout.wide
    across, named = layout.wide.across, layout.columns[layout.wide.across].kind == "text"
    for stem, ending in [(heading, ""), *endings(heading)]:
        if label := known_name(stem, names) if named else _bin_of(stem, across):
            if not ending or folded(ending) == layout.wide.value:
                return label, ""
            if layout.wide_takes_unit and is_unit(ending):
                return label, ending
            # An index's unit is of no account, but a column of its standard errors is not the index.
            if across == "index" and heading.endswith((")", "]")) and not _STATISTICS.search(folded(ending)):
                return label, ""
    return None


def _companion_of(heading: str, layout: Layout, names: Collection[str]) -> tuple[str | None, str, bool] | None:
    """For `trawl cv`, `CV trawl` or a bare `cv`: the name, the column, and whether it is in percent."""
    breaks = list(re.finditer(r"[\s_,.:(\[-]", heading[:500]))
    splits: list[tuple[str | None, str]] = [(None, heading)]
    splits += [(heading[: each.start()], heading[each.end() :]) for each in breaks]
    splits += [(heading[each.end() :], heading[: each.start()]) for each in breaks]
    splits += [(heading[each.end() : -1], heading[: each.start()]) for each in breaks if heading.endswith((")", "]"))]
    for stem, word in splits:
        match, name = _COMPANION.fullmatch(folded_heading(word)), stem and known_name(stem, names)
        if match and match[1] in layout.columns and (stem is None or name):
            return name, match[1], bool(match[2])
    return None


def is_wide(body: Body, layout: Layout, found: Found, hints: Hints) -> bool:
    if not layout.wide or (layout.wide.across in found.places and layout.wide.value in found.places):
        return False
    names = hints.names.get(layout.wide.across, ())
    stems = {stem for heading in body.headings for stem, _ in endings(heading)}
    headed = any(_series_of(heading, layout, names) for heading in body.headings)
    return layout.wide.across not in found.places and (headed or any(known_name(stem, names) for stem in stems))


def row_columns(body: Body, layout: Layout, found: Found) -> Found:
    """The columns that identify a wide table's rows. R and pandas leave the heading of the years blank."""
    assert layout.wide
    others = (layout.wide.across, layout.wide.value, "cv", "unit", *WEIGHT_COLUMNS)
    places = {name: place for name, place in found.places.items() if name not in others}
    if "year" in layout.columns and "year" not in places and not body.headings[0]:
        places["year"] = 0
    return Found(places, twice=[name for name in found.twice if name not in others])


def _attach(body: Body, series: list[_Series], companions: list[tuple[int, str | None, str, bool]]) -> None:
    """Give each series its CVs and units. A bare heading serves the column before it, or, if it leads, every one."""
    for place, name, column, percent in companions:
        before = [each for each in series if each.place < place]
        alone = sum(other[1] is None and other[2] == column for other in companions) == 1
        if name is not None:
            served = [each for each in series if each.label == name]
        elif alone and (not before or (column == "unit" and before == series)):
            served = [each for each in series if column != "unit" or not each.unit]
        elif before and not (alone and len(series) > 1 and before == series):
            served = before[-1:]
        else:
            served = []
        if not served or any(column in each.companions for each in served):
            example = f"{(before or series)[-1].label} {column}" if series else column
            cause = f'it is not clear whose "{body.headings[place]}" this is. Give each its own, as in "{example}".'
            body.problems.append(body.fault(cause))
        for each in served:
            each.companions[column] = place
            each.percent |= percent


def _unknown(body: Body, place: int, layout: Layout, found: Found, names: Collection[str]) -> None:
    """A column that is no series. One that may be a mistyped series is a fault, since its fish would be lost."""
    assert layout.wide
    heading, across = body.headings[place] if place < len(body.headings) else "", layout.wide.across
    stems = [heading, *(stem for stem, _ in endings(heading))]
    if any(TOTAL.fullmatch(folded(stem)) for stem in stems) or folded(heading) in _NOTES:
        return
    has_numbers = not scan(body.sheet.column(place)[body.rows]).having(Form.BLANK, Form.FAULTY).all()
    if not heading:
        if has_numbers and place > min(found.places.values(), default=0):
            body.problems.append(body.fault(f"column {place + 1} has numbers but no heading."))
    elif layout.columns[across].kind == "text":
        stem, ending = next(((a, b) for a, b in endings(heading) if known_name(a, names)), ("", ""))
        cause = (
            f'in the heading "{heading}", "{ending}" is not a known unit, nor "cv".'
            if stem
            else f'{across} "{heading}" is not in assessment.yml.{suggest(heading, names)}'
        )
        body.problems.append(body.fault(cause))
    elif re.search(r"\d", heading) or (has_numbers and not _ABOUT_SAMPLES.fullmatch(folded_heading(heading))):
        wanted = "the midpoint of a bin, such as 185" if across == "length_mm" else "an age, such as 3 or 14+"
        body.problems.append(body.fault(f'the heading "{heading}" is not {wanted}. Rename or delete the column.'))
    else:
        unused(body, place, layout, Found(dict.fromkeys(layout.columns, 0)))


def _all_series(body: Body, layout: Layout, found: Found, hints: Hints, units: Mapping[int, str]) -> list[_Series]:
    assert layout.wide
    names, series, companions = hints.names.get(layout.wide.across, ()), list[_Series](), []
    for place in sorted(set(range(body.sheet.width)) - set(found.places.values())):
        heading = body.headings[place] if place < len(body.headings) else ""
        if own := _series_of(heading, layout, names):
            series.append(_Series(place, own[0], own[1] or units.get(place, "")))
        elif companion := _companion_of(heading, layout, names):
            companions.append((place, *companion))
        elif layout.wide.value in WEIGHT_COLUMNS and folded(heading) in ("unit", "units"):
            companions.append((place, None, "unit", False))
        else:
            _unknown(body, place, layout, found, names)
    _attach(body, series, companions)
    labels = [each.label for each in series]
    for label in sorted({label for label in labels if labels.count(label) > 1}):
        same = [each for each in series if each.label == label]
        if len({each.unit for each in same}) < len(same):  # a fleet whose unit changed may have a column for each
            body.problems.append(body.fault(f'column "{label}" appears twice.'))
    for each in series:
        if each.unit and "unit" in each.companions:
            body.problems.append(body.fault(f'the unit of "{each.label}" is given twice. Keep one.'))
        each.unit = each.unit or hints.conventions.unit or ""
        if layout.wide_takes_unit and not layout.in_fish and not (each.unit or "unit" in each.companions):
            example = f"{body.headings[each.place]} ({'mt' if 'unit' in layout.columns else 'kg'})"
            remedy = f'Head it "{example}", add a column unit, or give a unit under reading.files.{body.sheet.file}.'
            body.problems.append(body.fault(f'column "{body.headings[each.place]}" has no unit. {remedy}'))
            break
    return series


def _own_bins(bins: Floats, fish: Floats) -> Bools:
    """Which of a table's bins are one source's, from its samples by [sample, bin].

    They lie on its own grid, from its first filled bin to its last; or to the end, if its proportions leave fish over.
    """
    filled = np.count_nonzero(~np.isnan(fish), axis=0) > 0
    if filled.sum() < 2:
        return filled
    first, width = bins[filled].min(), np.diff(np.unique(bins[filled])).min(initial=np.inf)
    steps = (bins - first) / width
    short = 0.5 < np.median(np.nansum(fish, axis=1)) < _WHOLE_SAMPLE
    return filled | (np.isclose(steps, steps.round()) & (bins >= first) & (short | (bins <= bins[filled].max())))


def _sampled(
    body: Body, series: list[_Series], fish: Floats, sources: Texts, counted: Bools, last_ages: Mapping[str, int]
) -> Bools:
    """The cells of compositions that become rows. A blank among a source's own bins is one that was not read."""
    bins, filled = np.array([float(each.label.rstrip("+")) for each in series]), ~np.isnan(fish)
    names, kept = np.array([folded(name) for name in sources.tolist()]), filled.copy()
    for name in np.unique(names):
        rows = (names == name) & filled.any(axis=1)
        kept[rows] |= (own := _own_bins(bins, fish[rows & counted]))
        if own.any() and (last := bins[own].max()) < min(bins.max(), last_ages.get(name, np.inf)):
            cause = f'"{sources[rows][0]}" is blank beyond {last:g}, so that is its last bin and holds the fish beyond.'
            body.warnings.append(body.sheet.problem(body.rows[rows][0], f"{cause} If there were none, type 0."))
    return kept


def _kilograms(body: Body, units: Texts, lines: np.ndarray) -> np.ndarray:
    sizes = {}
    for unit, first in zip(*np.unique(units, return_index=True), strict=True):
        if is_unit(unit) and parse_unit(unit).kind == "weight":
            sizes[unit] = parse_unit(unit).size / parse_unit("kg").size
        else:
            position = np.searchsorted(body.sheet.lines, lines[first])
            body.problems.append(body.sheet.problem(position, f'unit "{unit}" is not a weight, such as "kg".'))
    return np.array([sizes.get(unit, np.nan) for unit in units.tolist()], float)


def long_of_wide(body: Body, layout: Layout, found: Found, hints: Hints, units: Mapping[int, str]) -> Long:
    """A row for each cell, as the long table would have it."""
    assert layout.wide
    sheet, count, (across, value, _) = body.sheet, len(body.rows), layout.wide
    series = _all_series(body, layout, found, hints, units)
    check_columns(body, layout, dict.fromkeys((*found.places, across, value, "unit")), found.twice)
    if body.problems:
        return Long(sheet.lines[:0], {})

    def cells(place: int | None, otherwise: str = "") -> Texts:
        typed = constant("", count) if place is None else sheet.column(place)[body.rows]
        return np.where(typed == "", constant(otherwise, count), typed)

    def cvs(each: _Series) -> Texts:
        typed = cells(each.companions.get("cv"))
        bare = ~scan(typed, hints.conventions.missing).having(Form.BLANK, Form.FAULTY)
        return np.where(bare & each.percent, np.strings.add(typed, "%"), typed)

    grids = {name: [cells(place)] * len(series) for name, place in found.places.items()}
    grids |= {across: [constant(each.label, count) for each in series], value: [cells(each.place) for each in series]}
    if any("cv" in each.companions for each in series):
        grids["cv"] = [cvs(each) for each in series]
    if layout.wide_takes_unit:
        grids["unit"] = [cells(each.companions.get("unit"), each.unit) for each in series]
    numbers = scan(np.stack(grids[value], axis=1).ravel(), hints.conventions.missing, percent=True)
    kept = ~numbers.having(Form.BLANK).reshape(count, len(series))
    if layout.wide.unread_bins:
        fish = np.where(kept, np.nan_to_num(numbers.values).reshape(kept.shape), np.nan)
        # Rows after the last year must not bear on how the others are read.
        counted = ~(scan(cells(found.places.get("year"))).values > hints.last_year)
        last_ages = hints.last_ages if across == "age" else {}
        kept = _sampled(body, series, fish, cells(found.places.get("source")), counted, last_ages)
    columns = {name: np.stack(grid, axis=1)[kept] for name, grid in grids.items()}
    row, column = np.nonzero(kept)
    long = Long(sheet.lines[body.rows][row], {}, np.array([body.headings[each.place] for each in series])[column])
    if value in WEIGHT_COLUMNS:
        long.scales[value] = _kilograms(body, columns.pop("unit"), long.lines)
    long.columns = {name: lambda each=each: each for name, each in columns.items()}  # type: ignore[misc]
    return long
