"""Lay the report out for Word. Pandoc writes the content, in the styles of reference.docx.

That file has a sample of each style, and the two lists that number the headings. Change the look there, in Word.
"""

from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

import typst

from otolith.typesetting import _pandoc, _word_tables
from otolith.typesetting._assemble import Report
from otolith.typesetting._cells import cell_reader, is_boxed
from otolith.typesetting._groups import rows_of, subcaption
from otolith.typesetting._images import logo_size, printed_size
from otolith.typesetting._nodes import Code, Node, attributes, first_sentence, node, plain, rewrite, trimmed, words
from otolith.typesetting._outline import NOUNS
from otolith.typesetting._pagination import paginate
from otolith.typesetting._speech import spoken
from otolith.typesetting._table_layout import PORTRAIT_WIDTH
from otolith.typesetting._together import pairs
from otolith.typesetting._word_fields import Fields
from otolith.typesetting._word_pages import SECTION_MARK, finished
from otolith.typesetting._word_xml import TAB, paragraph, raw, run

_REFERENCE = _pandoc.SCRIPTS / "reference.docx"
_PIXELS_PER_INCH = 200
_WITH_NEXT, _SPACED, _CENTRED = "<w:keepNext/>", '<w:spacing w:before="240"/>', '<w:jc w:val="center"/>'


def word_file(report: Report, scratch: Path, is_form: bool = False) -> bytes:
    """A form has no title page or contents, and the cells of its tables are ruled."""
    scratch.mkdir()
    writer = _Writer(scratch, Fields(report.blocks))
    front = [] if is_form else [*writer.front(report), *writer.fields.contents(), _section_end("portrait")]
    blocks = paginate(_held_together(report.blocks))
    if front and blocks and blocks[0]["t"] == "Landscape":
        front.pop()
    back = [] if is_form else writer.fields.exhibit_lists()
    source = _pandoc.serialise(rewrite([*front, *blocks, *back], writer.visit), {"lang": report.front.language})
    writer.rasterise()
    written = _pandoc.run(["--from=json", "--to=docx", "--output=-", "--reference-doc", _REFERENCE], source, scratch)
    return finished(written, report, is_form)


def _held_together(blocks: list[Node]) -> list[Node]:
    """The blocks, with "held" set on those that stay on the page of the next. Word gives way if they overrun a page."""
    held = {index for pair in pairs(blocks) for index in range(pair.start, pair.figure)}
    return [{**block, "held": True} if index in held else block for index, block in enumerate(blocks)]


def _anchor(item: Node) -> list[Node]:
    """What a link with words of its own leads to."""
    return [node("Span", [attributes(item["id"]), []])]


def _section_end(orientation: str) -> Node:
    return paragraph(SECTION_MARK, run(orientation))


def _side_by_side(shares: list[float], cells: list[list[Node]]) -> list[Node]:
    widths = [round(20 * PORTRAIT_WIDTH * share) for share in shares]
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    options = f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
    margins = '<w:tblCellMar><w:left w:w="0" w:type="dxa"/><w:right w:w="0" w:type="dxa"/></w:tblCellMar>'
    blocks = [raw(f"<w:tbl><w:tblPr>{options}{margins}</w:tblPr><w:tblGrid>{grid}</w:tblGrid><w:tr>")]
    for width, cell in zip_longest(widths, cells):
        blocks.append(raw(f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/></w:tcPr>'))
        blocks += [*(cell or [raw("<w:p/>")]), raw("</w:tc>")]
    return [*blocks, raw("</w:tr></w:tbl>")]


@dataclass
class _Writer:
    scratch: Path
    fields: Fields
    images: int = 0
    drawings: dict[str, float] = field(default_factory=dict)  # the width of each SVG that is to become a PNG

    def front(self, report: Report) -> list[Node]:
        lines = []
        if logo := report.front.logo:
            lines.append(paragraph("Logo", [self._image(logo, report.front.logo_alt, logo_size(logo)[0])]))
        lines += [paragraph(name.title(), text) for name in ("title", "subtitle") for text in report.field(name)]
        for label, (first, *others) in report.facts():
            lines.append(paragraph("Title Fact", run(label, "Strong") + TAB, first))
            lines += [paragraph("Title Fact", TAB, text) for text in others]
        lines += [paragraph("Warning", [node("Strong", text)]) for text in report.field("warnings")]
        return lines + [paragraph("Note", text) for text in report.field("notices")]

    def visit(self, item: Node) -> list[Node] | None:
        laid_out = self._laid_out(item)
        return None if laid_out is None else rewrite(laid_out, self.visit)

    def _laid_out(self, item: Node) -> list[Node] | None:
        match item["t"]:
            case "Link":
                return self.fields.reference(item)
            case "Header":
                numbering, title = self.fields.heading(item)
                return [paragraph(f"Heading {min(item['c'][0], 9)}", _anchor(item), *title, more=numbering)]
            case "Para" if item.get("held"):
                return [paragraph("Body Text", item["c"], more=_WITH_NEXT)]
            case "Formula":
                number: Code = [run("("), *self.fields.number(item), run(")")] if item["number"] else []
                math = node("Math", [node("DisplayMath"), item["tex"]])
                return _word_tables.equation(math, [_anchor(item), *number], item["alt"] or spoken(item["tex"]))
            case "Chart":
                image = self._image(item["png"] or item["file"], item["alt"], printed_size(item)[0])
                style = "Captioned Figure" if item["number"] or item.get("held") else "Figure"
                return [paragraph(style, _anchor(item), [image]), *self._caption(item, "Image Caption")]
            case "DataTable" if is_boxed(item):
                notes = [cell_reader(item)(note) for note in item["table"].notes or [""]]
                return [*_word_tables.box(item, _anchor(item)), *(paragraph("Table Note", note) for note in notes)]
            case "DataTable":
                return self._table(item)
            case "FigureGroup":
                return [*self._rows(item, _anchor(item)), *self._caption(item, "Image Caption")]
            case "TableGroup":
                return [
                    *self._caption(item, "Table Caption"),
                    *self._rows(item, [] if item["number"] else _anchor(item)),
                ]
            case "Tab":
                return [paragraph("Body Text", [node("Strong", item["c"][0])], more=_WITH_NEXT + _SPACED)]
            case "TabsEnd":
                return []
            case "Notice":
                style = item["kind"].title()
                lead = [paragraph(style, [node("Strong", item["c"][0])], more=_WITH_NEXT)] if item["c"][0] else []
                return [node("Div", [attributes(custom_style=style), [*lead, *item["c"][1]]])]
            case "Reference":
                return [paragraph("Bibliography", _anchor(item), item["c"])]
            case "Landscape":
                return [_section_end("portrait"), *item["c"], _section_end("landscape")]
            case "PageBreak":
                return [raw('<w:p><w:r><w:br w:type="page"/></w:r></w:p>')]
        return None

    def _caption(self, item: Node, style: str) -> list[Node]:
        """The first sentence is a paragraph of its own, since Word lists whole paragraphs."""
        if not item["number"]:
            return []
        caption, length = item["c"][0], len(plain(first_sentence(item["c"][0])))
        cut = next((at for at in range(len(caption)) if len(plain(caption[:at])) > length), len(caption))
        lead = [run(f"{item['noun']} "), *self.fields.number(item), run(". ")]
        anchor, details = _anchor(item) * (NOUNS[item["t"]] == "Table"), trimmed(caption[cut:])
        title = paragraph(style, anchor, *lead, caption[:cut], more=_WITH_NEXT * bool(details))
        return [title, paragraph(f"{style} Details", details)] if details else [title]

    def _rows(self, group: Node, anchor: list[Node]) -> list[Node]:
        """Panels stand side by side in a table without rules."""
        blocks: list[Node] = []
        for shares, panels in rows_of(group):
            cells = []
            for panel in panels:
                own, anchor = [*anchor, *_anchor(panel)], []
                if group["t"] == "TableGroup":
                    title = paragraph("Table Caption Details", own, subcaption(panel), more=_WITH_NEXT)
                    cells.append([title, *panel["c"][1]])
                else:
                    title = paragraph("Image Caption Details", own, subcaption(panel), more=_WITH_NEXT + _CENTRED)
                    cells.append([*({**block, "held": True} for block in panel["c"][1]), title])
            blocks += cells[0] if len(shares) == 1 else _side_by_side(shares, cells)
        return blocks

    def _table(self, exhibit: Node) -> list[Node]:
        blocks, inlines = self._caption(exhibit, "Table Caption"), cell_reader(exhibit)
        for index, part in enumerate(exhibit["layout"].parts):
            if index and exhibit["number"]:
                lead = run(f"{exhibit['noun']} ") + self.fields.quoted_number(exhibit) + run(", continued. ")
                blocks.append(paragraph("Table Caption", lead, first_sentence(exhibit["c"][0])))
            blocks += _word_tables.data_table(exhibit, part)
            held = _WITH_NEXT if exhibit.get("held") else ""
            blocks += [paragraph("Table Note", inlines(note), more=held) for note in exhibit["table"].notes or [""]]
        return blocks

    def _image(self, file: Path, alt: str, width: float) -> Node:
        self.images += 1
        name = f"image-{self.images}{file.suffix.lower()}"
        (self.scratch / name).write_bytes(file.read_bytes())
        if name.endswith(".svg"):
            self.drawings[name] = width
            name += ".png"
        return node("Image", [attributes(width=f"{width / 72:.3f}in"), words(alt), [name, ""]])

    def rasterise(self) -> None:
        if not self.drawings:
            return
        page = "#page(width: auto, height: auto, margin: 0pt, image({}))"
        source = "\n".join(page.format(f'"{name}", width: {width:.1f}pt') for name, width in self.drawings.items())
        fonts = [str(_pandoc.font_folder())]
        options = {"root": str(self.scratch), "font_paths": fonts, "ignore_system_fonts": True}
        pages = typst.compile(source.encode(), format="png", ppi=_PIXELS_PER_INCH, **options)  # type: ignore[call-overload]
        for name, png in zip(self.drawings, pages if isinstance(pages, list) else [pages], strict=True):
            (self.scratch / f"{name}.png").write_bytes(png)
