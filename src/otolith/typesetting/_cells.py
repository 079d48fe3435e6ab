"""A table's texts, alignment and emphasis, as every format reads them."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from otolith.typesetting._nodes import Node, node, plain, rewrite, words
from otolith.typesetting.document import Alignment, Cell, Column, Emphasis, Look, Markdown, Row, Table

LINE_BREAK = "<br>"  # in a table's Markdown, which is read as one line
NOTE_MARK = "Footnote"  # the title of a span that holds a footnote's mark
UNSTYLED = Look()


class Spanner(NamedTuple):
    text: str  # empty above columns that have none
    columns: list[int]
    look: Look


def alignment(table: Table, index: int) -> Alignment:
    return table.columns[index].align or ("left" if index < table.stub_columns else "right")


def emphasis(row: Row, index: int) -> Emphasis | None:
    cell = row.cells[index]
    return (cell.emphasis if isinstance(cell, Cell) else None) or row.emphasis


def look_of(row: Row, index: int) -> Look:
    cell = row.cells[index]
    return (cell.look if isinstance(cell, Cell) else None) or UNSTYLED


def spanners_of(column: Column) -> list[str]:
    """From the lowest up."""
    return [column.spanner, *column.outer_spanners]


def spans(table: Table, columns: Sequence[int], level: int = 0) -> list[Spanner]:
    """Each run of neighbouring columns that share a spanner at this level, and all those above it."""
    runs = []
    for _, run in groupby(columns, lambda index: _spanners_from(table.columns[index], level)):
        indices = list(run)
        first = table.columns[indices[0]]
        text = next(iter(spanners_of(first)[level:]), "")
        look = next(iter(first.spanner_looks[level:]), None) if text else Look(fill=header_fill(table))
        runs.append(Spanner(text, indices, look or UNSTYLED))
    return runs


def header_fill(table: Table) -> str:
    """The fill that every column's label has, if there is one. The blanks above them then have it too."""
    fills = {(column.look or UNSTYLED).fill for column in table.columns}
    return fills.pop() if len(fills) == 1 else ""


def _spanners_from(column: Column, level: int) -> dict[int, str]:
    return {at: text for at, text in enumerate(spanners_of(column)) if text and at >= level}


def spanner_rows(table: Table, columns: Sequence[int]) -> list[list[Spanner]]:
    """The rows above these columns' labels, from the top down."""
    levels = max((len(spanners_of(table.columns[index])) for index in columns), default=0)
    rows = [spans(table, columns, level) for level in reversed(range(levels))]
    return [row for row in rows if any(spanner.text for spanner in row)]


def is_boxed(item: Node) -> bool:
    return item["t"] == "DataTable" and item["table"].boxed


def text_of(cell: str | Cell) -> str:
    return cell.text if isinstance(cell, Cell) else cell


def texts_of(table: Table) -> Iterator[str]:
    """Every text in a table but its caption."""
    for column in table.columns:
        yield from (*spanners_of(column), column.label, column.unit)
    for row in table.body:
        yield row.group
        yield from map(text_of, row.cells)
    yield from (*table.notes, table.title, table.subtitle)


def marked_up(table: Table) -> list[str]:
    """The table's distinct Markdown texts. Only these become nodes: literal cells are far too many to walk."""
    return list(dict.fromkeys(text for text in texts_of(table) if isinstance(text, Markdown)))


def cell_reader(exhibit: Node) -> Callable[[str], list[Node]]:
    """A function that gives the finished inlines of any text in a DataTable."""
    finished = dict(zip(marked_up(exhibit["table"]), exhibit["c"][1], strict=True))
    finished |= {text: rewrite(inlines, _as_line_break) for text, inlines in finished.items() if LINE_BREAK in text}
    return lambda text: finished[text] if isinstance(text, Markdown) else words(text)


def _as_line_break(item: Node) -> list[Node] | None:
    return [node("LineBreak")] if item["t"] == "RawInline" and item["c"] == ["html", LINE_BREAK] else None


def _without_mark(item: Node) -> list[Node] | None:
    return [] if item["t"] == "Span" and ["title", NOTE_MARK] in item["c"][0][2] else None


def spreadsheet_rows(exhibit: Node) -> list[list[str]]:
    """A DataTable as plain text, with its headings first."""
    table, inlines = exhibit["table"], cell_reader(exhibit)

    def text(given: str) -> str:
        if not isinstance(given, Markdown):
            return str(given)
        unmarked = (
            plain(rewrite(inlines(given), _without_mark)).strip() if NOTE_MARK in given else plain(inlines(given))
        )
        return unmarked.replace("\N{NO-BREAK SPACE}", " ")

    def value(cell: str | Cell) -> str:
        return cell.download if isinstance(cell, Cell) and cell.download is not None else text(text_of(cell))

    header = [
        ": ".join(filter(None, map(text, (*reversed(spanners_of(column)), column.label))))
        + (f" ({text(column.unit)})" if column.unit else "")
        for column in table.columns
    ]
    rows = [["Group", *header], *([text(row.group), *map(value, row.cells)] for row in table.body)]
    first = 0 if any(row.group for row in table.body) else 1
    return [[_for_spreadsheets(cell) for cell in row[first:]] for row in rows]


def _for_spreadsheets(cell: str) -> str:
    """Numbers lose their typography, and text that a spreadsheet would run as a formula gains an apostrophe."""
    if re.fullmatch(r"[-+−]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:[eE][-+]?\d+)?%?", cell):
        return cell.replace("−", "-").replace(",", "")
    return f"'{cell}" if re.match(r"[-+=@].", cell) else cell
