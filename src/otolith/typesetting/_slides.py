"""A slide holds one exhibit. What would not fit continues on further slides."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from otolith.typesetting._nodes import Node, node, words
from otolith.typesetting.document import Block, Markdown, Prose, Table, join

SLIDE_FORMATS = ("revealjs", "pptx", "beamer")
_Item = TypeVar("_Item")


def even_parts(items: Sequence[_Item], most: int) -> list[Sequence[_Item]]:
    """As few parts as hold the items, and of much the same size."""
    if len(items) <= most:
        return [items]
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[first : first + size] for first in range(0, len(items), size)]


def in_parts(block: Block, most: int) -> list[Block]:
    """A table in parts of at most so many rows, or prose in parts of so many paragraphs."""
    if isinstance(block, Table):
        parts = [replace(block, rows=rows) for rows in _rows_in_parts(block, most)]
        return [parts[0], *(replace(part, id=f"{block.id}-rows-{at}") for at, part in enumerate(parts[1:], 2))]
    if isinstance(block, Prose) and isinstance(block.text, Markdown):
        paragraphs = [Markdown(text) for text in block.text.split("\n\n")]
        return [Prose(join(part, "\n\n")) for part in even_parts(paragraphs, most)]
    return [block]


def _rows_in_parts(table: Table, most: int) -> list[list]:
    """An indented row belongs to the one above it, and stays with it."""
    parts: list[list] = []
    for rows in map(list, even_parts(table.body, most)):
        while parts and rows and _is_indented(rows[0].cells[0]):
            parts[-1].append(rows.pop(0))
        if rows or not parts:
            parts.append(rows)
    return parts


def _is_indented(cell: object) -> bool:
    return str(getattr(cell, "text", cell)).startswith("\N{NO-BREAK SPACE}")


def next_slide(heading: Node | None) -> Node:
    """The start of a slide that continues the one with this heading."""
    if heading is None:
        return node("HorizontalRule")
    level, (_, classes, pairs), title = heading["c"]
    return node("Header", [level, ["", classes, pairs], [*title, *words(" (continued)")]])
