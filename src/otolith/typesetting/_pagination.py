"""Put the blocks on pages: by a plan for the PDF, or in their own order where the heights are unknown."""

import math
from dataclasses import replace

from otolith.typesetting._nodes import Node, node, plain
from otolith.typesetting._page_search import Box, Page, search, tied_together
from otolith.typesetting._together import pairs

_LEAD_IN = 500  # characters of prose that follow a heading onto its table's landscape page


def planned(blocks: list[Node], boxes: list[Box], page: Page) -> list[Node]:
    """The blocks in the order that fills the pages best, with a break wherever a page is to begin between two."""
    paged: list[Node] = []
    for step in search(_with_pairs(blocks, boxes, page), page):
        if boxes[step.box].kind == "break":
            continue
        was_landscape = bool(paged) and paged[-1]["t"] == "Landscape"
        if step.landscape and not was_landscape:
            paged.append(node("Landscape", []))
        target = paged[-1]["c"] if step.landscape else paged
        if step.new_page and target and step.landscape == was_landscape:
            target.append(node("PageBreak"))
        target.append({**blocks[step.box], "scale": step.scale})
    return paged


def _with_pairs(blocks: list[Node], boxes: list[Box], page: Page) -> list[Box]:
    """The boxes, with each pair on one page if it fits, and with the headings above it if they fit too."""
    boxes, spilled = list(boxes), -1
    for pair in pairs(blocks):
        outermost = pair.start
        while outermost and boxes[outermost].level and boxes[outermost - 1].level:
            outermost -= 1
        end = pair.figure + 1
        starts = (outermost, pair.start)
        tied = next(filter(None, (tied_together(boxes[start:end], page) for start in starts)), [])
        boxes[end - len(tied) : end] = tied
        if outermost == spilled:
            # The pair before ran over a page, and its figure must not seem to belong to this table.
            boxes[outermost] = replace(boxes[outermost], needs=math.inf)
        if pair.start < pair.table and not tied:
            spilled = end
    return boxes


def paginate(blocks: list[Node]) -> list[Node]:
    """The blocks in their own order, with wide tables on landscape pages."""
    paged: list[Node] = []
    for block in blocks:
        if block["t"] == "DataTable" and block["layout"].landscape:
            _turn(paged, block)
        else:
            paged.append(block)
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
