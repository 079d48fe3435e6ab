"""The height of every block of the report, as Typst sets it with the project's theme.

All blocks go on one endless page, without their pictures and without table rows that are like the row above.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Literal

from otolith.typesetting import _pandoc
from otolith.typesetting._assemble import Report
from otolith.typesetting._cells import is_boxed
from otolith.typesetting._images import least_scale, printed_size
from otolith.typesetting._nodes import Node, find, plain
from otolith.typesetting._outline import NOUNS
from otolith.typesetting._page_search import Box, Page
from otolith.typesetting._table_layout import LANDSCAPE_WIDTH, PORTRAIT_WIDTH, UNBROKEN_LINES, repeats_height
from otolith.typesetting._typst_calls import INPUT, Writer
from otolith.typesetting._typst_code import call

_SLIVER = '<svg xmlns="http://www.w3.org/2000/svg" width="10000" height="1"/>'
_TALLEST_BOX = 560.0  # points; library.typ keeps a boxed table of no more on one page
_TAB_LEVEL = 3  # a tab's title holds back waiting exhibits as a heading of this level does
_TALLEST_GROUP = 600.0  # points, with its caption
_SMALLEST_TYPE, _MOST_SHRINKING = 7.1, 1.25  # points, of a table's type
# These change no height, and each would make Typst lay its surroundings out again.
_LEFT_OUT = b"#show outline: none\n#show place.where(float: false): none\n#show link: it => it.body\n"
_LED_TO = ("Formula", "BulletList", "OrderedList")
_LISTS = ("BulletList", "OrderedList", "BlockQuote", "CodeBlock", "DefinitionList", "LineBlock", "Div")


def measured(report: Report, root: Path) -> tuple[list[Node], list[Box], Page] | None:
    """The blocks, with each part of a table as one; their boxes; and the page.

    None if the author's own Typst code, which may do anything to the pages, stands in the way.
    """
    if any(item["c"][0] == "typst" for item in find(report.blocks, "RawBlock")):
        return None
    blocks = [piece for block in report.blocks for piece in _pieces(block)]
    (sliver := root / INPUT / "sliver.svg").write_text(_SLIVER, encoding="utf-8")
    samples = [_sample(block, sliver) for block in blocks]
    tree = [call("#library.room #library.line-sizes #landscape(library.room) #set page(height: auto)")]
    for sample in samples:
        width = LANDSCAPE_WIDTH[report.front.paper] if _turned(sample) else PORTRAIT_WIDTH
        tree += [call(f"#library.gauge({width}pt)["), *[sample] * (sample["t"] != "PageBreak"), call("]")]
    readings = _readings(report, root, [*tree, call("#library.readings")])
    if readings is None:
        return None
    portrait, one_line, two_lines, landscape = readings["sizes"]
    page, marks = Page(portrait, landscape, two_lines - one_line, one_line), iter(readings["marks"])
    following = [*blocks[1:], None][: len(blocks)]
    return blocks, [_box(*each, marks, page) for each in zip(blocks, samples, following, strict=True)], page


def _readings(report: Report, root: Path, tree: list[Node]) -> dict[str, list[float]] | None:
    import typst

    source = Writer(root / INPUT).source(report, tree)
    file = root / INPUT / "measuring.typ"
    file.write_bytes(_LEFT_OUT + _pandoc.to_typst(source, report.theme / "report.typ"))
    fonts = [str(root / INPUT / "fonts")]
    try:
        compiler = typst.Compiler(str(file), root=str(root), font_paths=fonts, ignore_system_fonts=True)
        return json.loads(compiler.query("<otolith-readings>", field="value", one=True))
    except (typst.TypstError, RuntimeError):
        return None  # Typesetting the report itself will name the fault, if it has one.


def _pieces(block: Node) -> list[Node]:
    if block["t"] != "DataTable":
        return [block]
    return [{**block, "part": index} for index in range(len(block["layout"].parts))]


def _turned(block: Node) -> bool:
    return block["t"] == "DataTable" and block["layout"].landscape


def _sample(block: Node, sliver: Path) -> Node:
    if block["t"] == "Chart":
        return {**block, "file": sliver}
    if block["t"] != "DataTable":
        return block
    if block["layout"].panels or is_boxed(block):
        return block
    repeats = repeats_height(block, block["layout"].parts[block["part"]])
    rows = [row for row, repeated in zip(block["table"].body, repeats, strict=True) if not repeated]
    return {**block, "marked_rows": rows, "repeats": repeats}


def _box(block: Node, sample: Node, following: Node | None, marks: Iterator[float], page: Page) -> Box:
    kind, marked = block["t"], "marked_rows" in sample
    captioned = marked and bool(block["number"]) and not block["part"]
    start, top, *row_tops, end = islice(marks, 3 + (len(sample["marked_rows"]) + captioned if marked else 0))
    space = top - start
    notes = sum(2 * page.pitch + 0.13 * len(plain(note["c"])) for note in find(block, "Note"))
    # A heading's height includes the space below it. Every other block has the same space on both sides.
    box = Box("text", end - top - space * (kind != "Header") + notes, space)
    match kind:
        case "PageBreak":
            return Box("break", 0, 0)
        case "Tab":
            return replace(box, level=_TAB_LEVEL, leads=True)
        case "FigureGroup" | "TableGroup" if box.height <= _TALLEST_GROUP:
            return replace(box, kind=_floats_as(block), doubt=2 * page.pitch)
        case "Header":
            return replace(box, level=block["c"][0], leads=True)
        case "Chart":
            picture = printed_size(block)[1]
            figure = replace(box, height=box.height + picture, shrinkable=picture, least_scale=least_scale(block))
            return replace(figure, kind=_floats_as(block))
        case "DataTable" if is_boxed(block):
            return replace(box, divisible=box.height > _TALLEST_BOX, doubt=2 * page.pitch)
        case "DataTable":
            box = replace(box, kind=_floats_as(block))
            box = replace(box, landscape=_turned(block), joined=block["part"] > 0)
            caption, *tops = [0.0] * (not captioned) + [each - top for each in row_tops]
            return _with_rows(box, block, sample["repeats"], tops, caption) if tops else box
    leads = following is not None and kind == "Para" and (following["t"] in _LED_TO or plain(block).endswith(":"))
    # Where a page cuts a list, a box or a footnote's paragraph is less sure, so that is done only to a long one.
    divisible = (kind == "Para" and not notes) or box.height > (8 if kind in _LISTS else 20) * page.pitch
    doubt = page.portrait / 2 if any(find(block, "Chart", "DataTable")) else 2 * page.pitch * (kind != "Para") + notes
    return replace(box, leads=leads, divisible=divisible, doubt=doubt)


def _floats_as(exhibit: Node) -> Literal["text", "figure", "table"]:
    if not exhibit["number"] or exhibit.get("in_tab"):
        return "text"
    return "table" if NOUNS[exhibit["t"]] == "Table" else "figure"


def _with_rows(box: Box, block: Node, repeats: list[bool], tops: list[float], caption: float) -> Box:
    """`tops` are those of the rows that were set, and `caption` is where the caption ends."""
    set_rows = [below - above for above, below in pairwise([*tops, max(box.height, tops[-1])])]
    unseen, rows = iter(set_rows), list[float]()
    for repeated in repeats:
        rows.append(rows[-1] if repeated else next(unseen))
    size = block["layout"].size
    # Rows shrink with their type, all but a little. The last one's height includes the notes, which do not.
    least = max(size - _MOST_SHRINKING, _SMALLEST_TYPE) / size
    box = replace(box, height=tops[0] + sum(rows), shrinkable=0.97 * sum(rows[:-1]), least_scale=least)
    divisible = block["layout"].lines > UNBROKEN_LINES
    return replace(box, rows=tuple(rows), header=tops[0] - caption) if divisible else box
