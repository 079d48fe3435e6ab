"""Lay the report out for Word. Pandoc writes the content, and `_word_styles` gives it the report's look."""

from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import typst

from otolith.report.typesetting import _pandoc
from otolith.report.typesetting._assemble import Report
from otolith.report.typesetting._generated import cell_reader, text_of
from otolith.report.typesetting._images import printed_size
from otolith.report.typesetting._nodes import (
    Node,
    attributes,
    find,
    first_sentence,
    link,
    node,
    rewrite,
    unlinked,
    words,
)
from otolith.report.typesetting._outline import NOUNS, heading_number
from otolith.report.typesetting._pagination import paginate
from otolith.report.typesetting._table_layout import Part, alignment, emphasis, spans
from otolith.report.typesetting._word_styles import SECTION_MARK, TableFormat, finished

_PIXELS_PER_INCH = 200


def word_file(report: Report, scratch: Path, is_form: bool = False) -> bytes:
    """A form has no title page or contents, and the cells of its tables are ruled."""
    scratch.mkdir()
    writer = _Writer(scratch)
    front = [] if is_form else [*writer.front(report), *_contents(report.blocks)]
    tree = [*front, *paginate(report.blocks)]
    source = _pandoc.serialise(rewrite(tree, writer.visit), {"lang": report.front.language})
    written = _pandoc.run(["--from=json", "--to=docx", "--output=-"], source, scratch)
    return finished(written, report, writer.tables, is_form)


def _styled(style: str, *blocks: Node, identifier: str = "") -> Node:
    return node("Div", [attributes(identifier, custom_style=style), list(blocks)])


def _line(style: str, inlines: list[Node], identifier: str = "") -> Node:
    return _styled(style, node("Para", [node("Span", [attributes(identifier), []]), *inlines]))


def _contents(blocks: list[Node]) -> list[Node]:
    def entry(item: Node, title: list[Node], level: int) -> Node:
        return _line(f"Contents {level}", [link([*words(f"{item['number']} ".lstrip()), *title], item["id"])])

    headings = [item for item in find(blocks, "Header") if item["c"][0] <= 2]
    lines = [node("PageBreak"), _line("Contents Heading", words("Contents"))]
    lines += [entry(item, unlinked(item["c"][2]), item["c"][0]) for item in headings]
    for kind in ("DataTable", "Chart"):
        if exhibits := [item for item in find(blocks, kind) if item["number"]]:
            lines.append(_line("Contents Heading", words(f"List of {NOUNS[kind].lower()}s")))
            lines += [entry(item, first_sentence(item["c"][0]), 2) for item in exhibits]
    return [*lines, node("PageBreak")]


def _cell(inlines: list[Node], align: str, style: str, rows: int = 1, columns: int = 1) -> list:
    return [attributes(), node(f"Align{align.title()}"), rows, columns, [_styled(style, node("Para", inlines))]]


@dataclass
class _Writer:
    scratch: Path
    tables: list[TableFormat] = field(default_factory=list)
    images: int = 0

    def front(self, report: Report) -> list[Node]:
        lines = []
        if logo := report.front.logo:
            width, height = printed_size({"file": logo})
            lines.append(node("Para", [self._image(logo, report.front.logo_alt, min(60 * width / height, width))]))
        labels = {"data_years": "Data", "date": "Date", "prepared_by": "Prepared by", "statement": "Estimates"}
        lines += [_line(name.title(), text) for name in ("title", "subtitle") for text in report.field(name)]
        for name, label in labels.items():
            lines += [node("Para", [node("Strong", words(f"{label}: ")), *text]) for text in report.field(name)]
        lines += [_line("Warning", [node("Strong", text)]) for text in report.field("warnings")]
        return lines + [_line("Note", text) for text in report.field("notices")]

    def visit(self, item: Node) -> list[Node] | None:
        laid_out = self._laid_out(item)
        if item["t"] == "Header" and laid_out:
            return [rewrite(laid_out[0], self.visit)]
        return None if laid_out is None else rewrite(laid_out, self.visit)

    def _laid_out(self, item: Node) -> list[Node] | None:
        match item["t"]:
            case "Header":
                title = [*words(f"{heading_number(item)} ".lstrip()), *item["c"][2]]
                return [node("Header", [item["c"][0], attributes(item["id"]), title])]
            case "Formula":
                number = [node("Str", f"\N{EM SPACE}\N{EM SPACE}({item['number']})")] if item["number"] else []
                math = node("Math", [node("InlineMath" if number else "DisplayMath"), item["tex"]])
                return [_line("Equation", [math, *number], item["id"])]
            case "Chart":
                image = self._image(item["png"] or item["file"], item["alt"], printed_size(item)[0])
                return [_line("Captioned Figure", [image], item["id"]), *_caption(item, "Image Caption")]
            case "DataTable":
                return [block for part in item["layout"].parts for block in self._table(item, part)]
            case "Notice":
                title = [node("Para", [node("Strong", item["c"][0])])] if item["c"][0] else []
                return [_styled(item["kind"].title(), *title, *item["c"][1])]
            case "Reference":
                return [_line("Bibliography", item["c"], item["id"])]
            case "Landscape":
                return [_line(SECTION_MARK, words("portrait")), *item["c"], _line(SECTION_MARK, words("landscape"))]
            case "PageBreak":
                return [node("RawBlock", ["openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>'])]
        return None

    def _image(self, file: Path, alt: str, width: float) -> Node:
        self.images += 1
        content, suffix = file.read_bytes(), file.suffix.lower()
        if suffix == ".svg":
            content, suffix = self._rasterised(content, width), ".png"
        name = f"image-{self.images}{suffix}"
        (self.scratch / name).write_bytes(content)
        return node("Image", [attributes(width=f"{width / 72:.3f}in"), words(alt), [name, ""]])

    def _rasterised(self, svg: bytes, width: float) -> bytes:
        (self.scratch / "figure.svg").write_bytes(svg)
        page = f'#set page(width: auto, height: auto, margin: 0pt)\n#image("figure.svg", width: {width:.1f}pt)'
        fonts = [str(_pandoc.package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf")]
        options = {"root": str(self.scratch), "font_paths": fonts, "ignore_system_fonts": True}
        return typst.compile(page.encode(), format="png", ppi=_PIXELS_PER_INCH, **options)  # type: ignore[call-overload]

    def _table(self, exhibit: Node, part: Part) -> list[Node]:
        table, layout, inlines = exhibit["table"], exhibit["layout"], cell_reader(exhibit)
        runs = spans(table, part.columns)
        depth = 2 if any(spanner for spanner, _ in runs) else 1
        upper: list[list] = []
        lower: list[list] = []
        body: list[list] = []
        for spanner, run in runs:
            if spanner:
                upper.append(_cell(inlines(spanner), "center", "Table Head", columns=len(run)))
            for index in run:
                column = table.columns[index]
                unit = [node("LineBreak"), *words("("), *inlines(column.unit), *words(")")] if column.unit else []
                label = [*inlines(column.label), *unit]
                cell = _cell(label, alignment(table, index), "Table Head", rows=1 if spanner else depth)
                (lower if spanner else upper).append(cell)
        for group, rows in groupby(table.body, lambda row: row.group):
            if group:
                body.append([_cell(inlines(group), "left", "Table Head", columns=len(part.columns))])
            for row in rows:
                styles = {index: f"Table {(emphasis(row, index) or 'text').title()}" for index in part.columns}
                texts = {index: inlines(text_of(row.cells[index])) for index in part.columns}
                body.append([_cell(texts[index], alignment(table, index), styles[index]) for index in part.columns])
        head_rows, body_rows = ([[attributes(), cells] for cells in rows if cells] for rows in ((upper, lower), body))
        columns = [[node("AlignDefault"), node("ColWidth", width / sum(part.widths))] for width in part.widths]
        groups = [[attributes(), head_rows], [[attributes(), 0, [], body_rows]], [attributes(), []]]
        self.tables.append(TableFormat(part.widths, layout.size))
        return [
            *_caption(exhibit, "Table Caption", continued=part is not layout.parts[0]),
            node("Table", [attributes(), [None, []], columns, *groups]),
            *(_line("Table Note", inlines(note)) for note in table.notes or [""]),
        ]


def _caption(item: Node, style: str, continued: bool = False) -> list[Node]:
    if not item["number"]:
        return []
    lead = node("Strong", [*item["label"], *words(", continued. " if continued else ". ")])
    if continued:
        return [_line(style, [lead, *first_sentence(item["c"][0])])]
    return [_line(style, [lead, *item["c"][0]], item["id"] if item["t"] == "DataTable" else "")]
