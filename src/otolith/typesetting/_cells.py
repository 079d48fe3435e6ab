"""A table's texts, alignment and emphasis, as every format reads them."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from otolith.typesetting._nodes import Node, plain, words
from otolith.typesetting.document import Alignment, Cell, Emphasis, Markdown, Row, Table


def alignment(table: Table, index: int) -> Alignment:
    return table.columns[index].align or ("left" if index < table.stub_columns else "right")


def emphasis(row: Row, index: int) -> Emphasis | None:
    cell = row.cells[index]
    return (cell.emphasis if isinstance(cell, Cell) else None) or row.emphasis


def spans(table: Table, columns: Sequence[int]) -> list[tuple[str, list[int]]]:
    """Each run of neighbouring columns, with the spanner that they share."""
    return [(spanner, list(run)) for spanner, run in groupby(columns, lambda index: table.columns[index].spanner)]


def is_boxed(item: Node) -> bool:
    return item["t"] == "DataTable" and item["table"].boxed


def text_of(cell: str | Cell) -> str:
    return cell.text if isinstance(cell, Cell) else cell


def texts_of(table: Table) -> Iterator[str]:
    """Every text in a table but its caption."""
    for column in table.columns:
        yield from (column.spanner, column.label, column.unit)
    for row in table.body:
        yield row.group
        yield from map(text_of, row.cells)
    yield from table.notes


def marked_up(table: Table) -> list[str]:
    """The table's distinct Markdown texts. Only these become nodes: literal cells are far too many to walk."""
    return list(dict.fromkeys(text for text in texts_of(table) if isinstance(text, Markdown)))


def cell_reader(exhibit: Node) -> Callable[[str], list[Node]]:
    """A function that gives the finished inlines of any text in a DataTable."""
    finished = dict(zip(marked_up(exhibit["table"]), exhibit["c"][1], strict=True))
    return lambda text: finished[text] if isinstance(text, Markdown) else words(text)


def spreadsheet_rows(exhibit: Node) -> list[list[str]]:
    """A DataTable as plain text, with its headings first."""
    table, inlines = exhibit["table"], cell_reader(exhibit)

    def text(given: str) -> str:
        return plain(inlines(given)).replace("\N{NO-BREAK SPACE}", " ") if isinstance(given, Markdown) else str(given)

    header = [
        ": ".join(filter(None, map(text, (column.spanner, column.label))))
        + (f" ({text(column.unit)})" if column.unit else "")
        for column in table.columns
    ]
    rows = [["Group", *header], *([text(row.group), *map(text, map(text_of, row.cells))] for row in table.body)]
    first = 0 if any(row.group for row in table.body) else 1
    return [[_for_spreadsheets(cell) for cell in row[first:]] for row in rows]


def _for_spreadsheets(cell: str) -> str:
    """Numbers lose their typography, and text that a spreadsheet would run as a formula gains an apostrophe."""
    if re.fullmatch(r"[-+−]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:[eE][-+]?\d+)?%?", cell):
        return cell.replace("−", "-").replace(",", "")
    return f"'{cell}" if re.match(r"[-+=@].", cell) else cell
