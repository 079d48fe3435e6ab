"""Which blocks belong on one page: a table and the figure that shows it."""

from typing import NamedTuple

from otolith.typesetting._nodes import Node


class Pair(NamedTuple):
    """Positions among the blocks."""

    start: int  # of the section that holds nothing else, or of the table
    table: int
    figure: int


def _stem(block: Node) -> str:
    return block.get("id", "").partition("-")[2]


def pairs(blocks: list[Node]) -> list[Pair]:
    """Each table that is followed directly by the figure of its name, as `tbl-x` by `fig-x`.

    If they end the section `sec-x`, and only paragraphs come before them there, its heading and text go with them.
    """
    found = []
    for figure, block in enumerate(blocks):
        stem, table = _stem(block), figure
        if block["t"] != "Chart" or not stem:
            continue
        while table and blocks[table - 1]["t"] == "DataTable" and _stem(blocks[table - 1]) == stem:
            table -= 1  # over each of its parts
        if table == figure:
            continue
        heading = table - 1
        while heading >= 0 and blocks[heading]["t"] == "Para":
            heading -= 1
        opens_section = heading >= 0 and blocks[heading]["t"] == "Header" and _stem(blocks[heading]) == stem
        ends_section = figure + 1 == len(blocks) or blocks[figure + 1]["t"] in ("Header", "PageBreak")
        found.append(Pair(heading if opens_section and ends_section else table, table, figure))
    return found
