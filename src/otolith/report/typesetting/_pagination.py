"""Decide which figures float and which blocks share landscape pages, so that pages fill."""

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
    """A figure floats when enough of its chapter follows to fill the room that the figure may leave.

    Figures straight under a heading stay there. Waiting figures are flushed before any figure that does not float.
    """
    first_in_chapter = True
    for index, block in enumerate(blocks):
        if block["t"] == "Header":
            block["flush"] = _stops_floats(blocks, index)
            first_in_chapter |= block["c"][0] == 1
        elif block["t"] == "Chart":
            before = blocks[index - 1] if index else block
            anchored = before["t"] == "Header" or (before["t"] == "Chart" and not before.get("placement"))
            if block["number"] and not anchored and _filler_follows(blocks, index):
                # At the top of the page it could stand above its own chapter's heading.
                block["placement"] = "bottom" if first_in_chapter else "auto"
            block["flush"] = not anchored and "placement" not in block
            first_in_chapter = False


def _stops_floats(blocks: list[Node], index: int) -> bool:
    if blocks[index]["t"] != "Header":
        return blocks[index]["t"] in ("Landscape", "PageBreak")
    return blocks[index]["c"][0] == 1 or next(item["t"] for item in blocks[index:] if item["t"] != "Header") == "Chart"


def _filler_follows(blocks: list[Node], start: int) -> bool:
    characters = 0
    for index in range(start, len(blocks)):
        if _stops_floats(blocks, index):
            break
        characters += {"Chart": 0, "DataTable": _FILLER}.get(blocks[index]["t"], len(plain(blocks[index])))
        if characters >= _FILLER:
            return True
    return False
