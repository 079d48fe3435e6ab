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
    """A figure floats when enough of its section follows to fill the room that the figure may leave.

    It floats only down, and waiting figures are flushed at each heading, so figures stay in order and near their text.
    """
    waiting = False
    for index, block in enumerate(blocks):
        if block["t"] not in ("Header", "Chart"):
            continue
        before = blocks[index - 1] if index else block
        anchored = before["t"] == "Header" or (before["t"] == "Chart" and not before.get("placement"))
        floats = block["t"] == "Chart" and bool(block["number"]) and not anchored and _filler_follows(blocks[index:])
        block["flush"], waiting = waiting and not floats, floats
        if floats:
            block["placement"] = "bottom"


def _filler_follows(blocks: list[Node]) -> bool:
    section = takewhile(lambda block: block["t"] not in ("Header", "Landscape", "PageBreak"), blocks)
    sizes = {"Chart": 0, "DataTable": _FILLER}
    return sum(sizes[block["t"]] if block["t"] in sizes else len(plain(block)) for block in section) >= _FILLER
