"""Decide which figures float and which blocks share landscape pages, so that pages fill."""

from itertools import takewhile

from otolith.report.typesetting._nodes import Node, node, plain

_LEAD_IN = 500  # characters of prose that follow a heading onto its table's landscape page
_FILLER = 300  # characters of prose that make floating a figure worth while


def paginate(blocks: list[Node]) -> list[Node]:
    paged: list[Node] = []
    for block in map(dict, blocks):
        if block["t"] == "DataTable" and block["layout"].landscape:
            _turn(paged, block)
        else:
            paged.append(block)
    _float_figures(paged)
    return paged


def _turn(paged: list[Node], table: Node) -> None:
    """Put the table on a landscape page, with the heading and the few lines that lead to it."""
    start = len(paged)
    while start and paged[start - 1]["t"] == "Para":
        start -= 1
    if not start or paged[start - 1]["t"] not in ("Header", "Landscape") or len(plain(paged[start:])) > _LEAD_IN:
        start = len(paged)
    while start and paged[start - 1]["t"] == "Header":
        start -= 1
    turned = [*paged[start:], table]
    del paged[start:]
    if paged and paged[-1]["t"] == "Landscape":
        paged[-1]["c"] += turned
    else:
        paged.append(node("Landscape", turned))


def _float_figures(blocks: list[Node]) -> None:
    """A figure floats when enough prose follows it directly to fill the room that the figure may leave.

    It floats only down, and never past a heading or into a table, so that exhibits stay in order and in their section.
    """
    waiting = False
    for index, block in enumerate(blocks):
        if block["t"] in ("Header", "Chart"):
            floats = block["t"] == "Chart" and bool(block["number"]) and _prose_follows(blocks, index)
            block["flush"], waiting = waiting, floats
            if floats:
                block["placement"] = "bottom"


def _prose_follows(blocks: list[Node], start: int) -> bool:
    prose = list(takewhile(lambda block: block["t"] in ("Para", "BulletList", "OrderedList"), blocks[start + 1 :]))
    before_table = any(block["t"] == "DataTable" for block in blocks[start + 1 + len(prose) :][:1])
    return blocks[start - 1]["t"] != "Header" and len(plain(prose)) >= _FILLER and not before_table
