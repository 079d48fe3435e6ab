"""Fit a table to the page: smaller type first, then a landscape page, then several parts.

Widths are estimated from the text, since having Typst measure every cell would take longer than all else it does.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, pairwise, product

from otolith.typesetting._cells import LINE_BREAK, cell_reader, emphasis, look_of, spanner_rows, text_of
from otolith.typesetting._nodes import Node, plain, rewrite, words
from otolith.typesetting.document import Markdown, Row, Table

PORTRAIT_WIDTH = 468.0  # points, on either paper; theme/style.typ sets the margins to match
LANDSCAPE_WIDTH = {"letter": 684.0, "a4": 733.0}
LONGEST_WORD = 66  # characters; a longer one may be broken anywhere
UNBROKEN_LINES = 18  # theme/exhibits.typ keeps a table of no more lines on one page
_PANEL_ROWS = range(9, 46)  # how many a panel may have
_PANEL_GAP = 16.0  # points
_PORTRAIT_SIZES = (9.5, 9.0, 8.5, 8.0, 7.5)
_LANDSCAPE_SIZES = (9.0, 8.5, 8.0, 7.5)
_BOX_SIZE = 10.0
_NEW_LINE = "\N{LINE SEPARATOR}"  # stands for a line break in a text that is measured
_PADDING = 0.8  # widths from here on are in ems
_TOPIC_WIDTH = 6.5
_WRAPPED_WIDTH = 11.0
_WIDEST_GAP = 2.4  # beyond which a table is left narrower than the page, so that the eye can follow a row
_GLYPHS = {" .,:;'|!ijl": 0.27, "()[]/-frtI": 0.35, "0123456789acesvxyz": 0.47, "mwMW%@&—": 0.85}


@dataclass(frozen=True)
class Part:
    columns: list[int]
    widths: list[float]  # points


@dataclass(frozen=True)
class Panels:
    """A long, narrow table as several side by side."""

    rows: list[list[Row]]  # of each
    part: Part
    size: float


@dataclass(frozen=True)
class Layout:
    parts: list[Part]
    size: float  # of the type, in points
    landscape: bool
    lines: int  # of text in the body, roughly
    panels: Panels | None = None  # for the PDF, in place of the one part


@dataclass(frozen=True)
class _Need:
    tight: float  # with prose wrapped as narrowly as can be read
    least: float  # with prose wrapped
    cells: float  # with each cell on one line
    whole: float  # with a short label on one line too


def lay_out(exhibit: Node, paper: str, can_turn: bool) -> Layout:
    table, text = exhibit["table"], _text_reader(exhibit)
    if table.boxed:
        return _box_layout(table, text)
    needs = _needs(table, text)
    everything = list(range(len(needs)))
    least = sum(need.least for need in needs)
    choices = [(size, exhibit.get("room", PORTRAIT_WIDTH)) for size in _PORTRAIT_SIZES]
    choices += [(size, LANDSCAPE_WIDTH[paper]) for size in _LANDSCAPE_SIZES if can_turn]
    if least * choices[-1][0] > choices[-1][1] >= sum(need.tight for need in needs) * choices[-1][0]:
        needs = [replace(need, least=need.tight) for need in needs]
        least = sum(need.least for need in needs)
    size, room = next(((size, room) for size, room in choices if least * size <= room), choices[-1])
    groups = [everything] if least * size <= room else _split(needs, table.stub_columns, room / size)
    parts = [Part(group, [size * em for em in _share([needs[i] for i in group], room / size)]) for group in groups]
    first = list(zip(parts[0].columns, parts[0].widths, strict=True))
    lines = sum(
        max(_count_lines(text(text_of(row.cells[index])), size, width) for index, width in first) for row in table.body
    )
    may_have_panels = can_turn and not (table.title or table.subtitle)
    return Layout(parts, size, room > PORTRAIT_WIDTH, lines, _panels(needs, table.body) if may_have_panels else None)


def _count_lines(text: str, size: float, width: float) -> int:
    return sum(math.ceil(_width(line) * size / width) or 1 for line in text.split(_NEW_LINE))


def _box_layout(table: Table, text: Callable[[str], str]) -> Layout:
    """The topics take the width of the longest, within limits, and the sentences take the rest."""
    topics = [text(text_of(row.cells[0])) for row in table.body]
    ems = max((max(_longest_word(topic), min(_width(topic), _TOPIC_WIDTH)) for topic in topics), default=0)
    topic_width = min(1.12 * ems * _BOX_SIZE + 14, PORTRAIT_WIDTH / 3)
    widths = [topic_width, PORTRAIT_WIDTH - topic_width]
    lines = sum(math.ceil(_width(text(text_of(row.cells[1]))) * _BOX_SIZE / widths[1]) for row in table.body)
    return Layout([Part([0, 1], widths)], _BOX_SIZE, False, lines)


def repeats_height(exhibit: Node, part: Part) -> list[bool]:
    """Whether each row is surely as high as the one above: both take one line, and neither ends a group."""
    rows, text, size = exhibit["table"].body, _text_reader(exhibit), exhibit["layout"].size

    def is_short(cell: str, width: float) -> bool:
        if isinstance(cell, Markdown) and (LINE_BREAK in cell or re.search(r"(?<!\\)[$`^~]", cell)):
            return False
        shown = text(cell)
        return not re.search(r"[ /–-]", shown) or (1.2 * _width(shown) + _PADDING) * size < width

    plain_rows = [
        below is not None
        and below.group == row.group
        and not any(look_of(row, at).indent or look_of(row, at).bold for at in part.columns)
        and all(is_short(text_of(row.cells[at]), width) for at, width in zip(part.columns, part.widths, strict=True))
        for row, below in zip(rows, [*rows[1:], None], strict=False)
    ]
    return [index > 0 and plain_rows[index - 1] and is_plain for index, is_plain in enumerate(plain_rows)]


def _panels(needs: list[_Need], rows: list[Row]) -> Panels | None:
    if len(rows) <= UNBROKEN_LINES:
        return None
    for count, size in product((4, 3, 2), _PORTRAIT_SIZES[:3]):
        room = (PORTRAIT_WIDTH - (count - 1) * _PANEL_GAP) / count / size
        if math.ceil(len(rows) / count) in _PANEL_ROWS and sum(need.cells for need in needs) <= room:
            widths = _share(needs, room, widest_gap=math.inf)
            return Panels(_dealt(rows, count), Part(list(range(len(needs))), [size * em for em in widths]), size)
    return None


def _dealt(rows: list[Row], count: int) -> list[list[Row]]:
    """The rows in even runs, cut between groups where that is near."""
    starts = [index for index in range(1, len(rows)) if rows[index].group != rows[index - 1].group]
    even = [math.ceil(len(rows) * panel / count) for panel in range(1, count)]
    cuts = [min(((abs(at - cut), at) for at in starts if abs(at - cut) <= 3), default=(0, cut))[1] for cut in even]
    return [rows[start:end] for start, end in pairwise([0, *cuts, len(rows)])]


def _text_reader(exhibit: Node) -> Callable[[str], str]:
    inlines = cell_reader(exhibit)
    return lambda given: plain(rewrite(inlines(given), _as_measured)) if isinstance(given, Markdown) else str(given)


def _as_measured(item: Node) -> list[Node] | None:
    if item["t"] == "LineBreak":
        return words(_NEW_LINE)
    return words(re.sub(r"\S", "n", item["c"][1])) if item["t"] == "Code" else None


@cache
def _glyph(character: str) -> float:
    known = next((width for glyphs, width in _GLYPHS.items() if character in glyphs), None)
    return known or (0.71 if character.isupper() else 0.55)


def _width(text: str) -> float:
    """Of its longest line."""
    return max(map(_width, text.split(_NEW_LINE))) if _NEW_LINE in text else sum(map(_glyph, text))


def _longest_word(text: str) -> float:
    return max((_width(word) if len(word) <= LONGEST_WORD else _WRAPPED_WIDTH for word in text.split(" ")), default=0)


def _needs(table: Table, text: Callable[[str], str]) -> list[_Need]:
    bold, needs = 1.12, []
    spanned = [0.0] * len(table.columns)
    for spanner, run, _ in chain.from_iterable(spanner_rows(table, range(len(table.columns)))):
        share = bold * max(_longest_word(text(spanner)), _width(text(spanner)) / 2.5) / len(run)
        for index in run:
            spanned[index] = max(spanned[index], share)
    for index, column in enumerate(table.columns):
        cells = {
            (text(text_of(row.cells[index])), bold if emphasis(row, index) or look_of(row, index).bold else 1)
            for row in table.body
        }
        margin = _PADDING + max((look_of(row, index).indent for row in table.body), default=0)
        label, unit = text(column.label), f"({text(column.unit)})" if column.unit else ""
        heading = max(
            bold * _longest_word(label.replace("/", "/ ")),
            bold * _width(label) / 3.5,
            _longest_word(unit),
            spanned[index],
        )
        natural = max([heading, *(weight * _width(cell) for cell, weight in cells)])
        word = max([heading, *(weight * _longest_word(cell) for cell, weight in cells)])
        tight = max(word, min(natural, 0.9 * _WRAPPED_WIDTH))
        least = max(word, min(natural, _WRAPPED_WIDTH), min(natural / 3, 2 * _WRAPPED_WIDTH))
        whole = max(natural, min(max(bold * _width(label), _width(unit)), _WRAPPED_WIDTH))
        needs.append(_Need(tight + margin, least + margin, natural + margin, whole + margin))
    return needs


def _share(needs: list[_Need], room: float, widest_gap: float = _WIDEST_GAP) -> list[float]:
    """Spare room goes first to unwrap cells, then to unwrap labels, then to all columns alike."""
    widths = [need.least for need in needs]
    if sum(widths) > room:
        return [width * room / sum(widths) for width in widths]
    short = [need.cells if need.cells < 2 * _WRAPPED_WIDTH else need.least for need in needs]
    for wanted in (short, [need.cells for need in needs], [need.whole for need in needs]):
        lacking = [max(want - width, 0) for want, width in zip(wanted, widths, strict=True)]
        granted = min(1, (room - sum(widths)) / (sum(lacking) or 1))
        widths = [width + granted * lack for width, lack in zip(widths, lacking, strict=True)]
    spare = (room - sum(widths)) / len(widths)
    return [width + (spare if spare < 1.3 * widest_gap else widest_gap) for width in widths]


def _split(needs: list[_Need], stub_columns: int, room: float) -> list[list[int]]:
    """The fewest parts that fit, as even as they can be, each led by the stub."""
    stub, others = list(range(stub_columns)), list(range(stub_columns, len(needs)))
    for count in range(2, len(others) + 1):
        cuts = [math.ceil(len(others) * part / count) for part in range(count + 1)]
        groups = [stub + others[cuts[part] : cuts[part + 1]] for part in range(count)]
        if count == len(others) or all(sum(needs[index].least for index in group) <= room for group in groups):
            return groups
    return [stub + others]
