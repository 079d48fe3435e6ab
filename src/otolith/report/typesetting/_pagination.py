"""Decide which figures float and which blocks share landscape pages, so that pages fill."""

from otolith.report.typesetting._nodes import Node, node, plain

_LEAD_IN = 500  # characters of prose that follow a heading onto its table's landscape page


def paginate(blocks: list[Node]) -> list[Node]:
    paged: list[Node] = []
    for block in map(dict, blocks):
        if block["t"] == "Header" and block["appendix"] and block["number"] == "A":
            paged.append(node("PageBreak"))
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
    """A figure floats when text of its chapter follows, which can then fill the room that the figure leaves.

    Figures straight under a heading stay there. Waiting figures are flushed before any figure that does not float.
    """
    for index, block in enumerate(blocks):
        if block["t"] == "Header":
            block["flush"] = block["c"][0] == 1 or blocks[index + 1]["t"] == "Chart"
        elif block["t"] == "Chart":
            before = blocks[index - 1] if index else block
            anchored = before["t"] == "Header" or (before["t"] == "Chart" and not before.get("float"))
            block["float"] = bool(block["number"]) and not anchored and _text_follows(blocks[index + 1 :])
            block["flush"] = not block["float"] and not anchored


def _text_follows(blocks: list[Node]) -> bool:
    for index, block in enumerate(blocks):
        if block["t"] == "Header":
            if block["c"][0] == 1 or blocks[index + 1]["t"] == "Chart":
                return False
        elif block["t"] != "Chart":
            return block["t"] not in ("Landscape", "PageBreak")
    return False
