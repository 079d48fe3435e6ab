"""Generated blocks as the ordinary figures, tables and callouts that Quarto numbers and lays out."""

import base64
import re
from collections.abc import Callable
from itertools import groupby
from pathlib import Path

from otolith.typesetting import _pandoc
from otolith.typesetting._cells import alignment, cell_reader, emphasis, look_of, spanner_rows, text_of
from otolith.typesetting._images import natural_size
from otolith.typesetting._nodes import Node, attributes, node, plain, words
from otolith.typesetting._quoted_text import inert
from otolith.typesetting._slides import SLIDE_FORMATS
from otolith.typesetting.document import Block, Column, Emphasis, Markdown, Table

_WITH_SVG = ("html", "html4", "html5", "revealjs", "typst")  # Pandoc needs another program for an SVG in the others
_MEDIA_TYPES = {".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg"}
_PIXELS_PER_INCH = 250
_BOX_WIDTHS = (0.19, 0.81)
_LONGEST_LINE = 14  # characters of a cell, beyond which it may as well wrap


def ordinary(item: Node, output_format: str, size: dict[str, str]) -> list[Node]:
    """One of a `Generator`'s nodes in Pandoc's own terms. `size` has any width and height for a figure."""
    match item["t"]:
        case "Chart":
            return [_figure(item, output_format, size)]
        case "DataTable":
            return _captioned_table(item, output_format)
        case "Formula":
            formula = node("Math", [node("DisplayMath"), item["tex"].replace("{{<", "{{ <")])
            label = words(f" {{#{item['id']}}}") if item["id"] else []
            return [node("Para", [formula, *label])]
        case "Notice":
            kind = "warning" if item["kind"] == "warning" else "note"
            return [callout(item["c"][0], item["c"][1], kind, output_format)]
    return [item]


def is_numbered(block: Block, output_format: str) -> bool:
    """A boxed table has a title but no number. In PowerPoint, Quarto would drop a numbered table."""
    return not (isinstance(block, Table) and (block.boxed or output_format == "pptx"))


def callout(title: list[Node], content: list[Node], kind: str, output_format: str) -> Node:
    if output_format == "typst":  # its callouts need a package of icons, which Quarto may have to download
        return node("BlockQuote", [node("Para", [node("Strong", title or words(kind.title()))]), *content])
    heading = [node("Header", [2, attributes(), title])] if title else []
    return node("Div", [attributes("", f"callout-{kind}"), [*heading, *content]])


def _figure(chart: Node, output_format: str, size: dict[str, str]) -> Node:
    """The image is part of the tree, so that no later run can change or remove it."""
    file, alt = Path(chart["file"]), inert(chart["alt"])
    content, media_type = file.read_bytes(), _MEDIA_TYPES[file.suffix.lower()]
    if file.suffix.lower() == ".svg" and output_format not in _WITH_SVG:
        content, media_type = Path(chart["png"]).read_bytes() if chart["png"] else _as_png(file), "image/png"
    if not size and output_format not in SLIDE_FORMATS:
        size = {"width": f"{min(natural_size(file)[0] / 72 / 6.5, 1):.0%}"}  # of the report's text block
    if output_format == "typst" and media_type == "image/svg+xml":
        image = _typst_image(content.decode("utf-8"), alt, size)
    else:
        address = f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"
        title = alt if output_format == "pptx" else ""  # which is where PowerPoint's alt text comes from
        image = node("Image", [attributes("", "quoted-image", fig_alt=alt, **size), words(alt), [address, title]])
    return node("Div", [attributes(chart["id"], "quoted-figure"), [node("Para", [image]), node("Para", chart["c"][0])]])


def _typst_image(svg: str, alt: str, size: dict[str, str]) -> Node:
    """Quarto would put the image in a folder that it removes too early, if it is also making a Word file."""

    def string(text: str) -> str:
        return '"' + re.sub(r'["\\{]', lambda found: f"\\u{{{ord(found[0]):x}}}", text) + '"'

    lengths = "".join(f", {side}: {_typst_length(length)}" for side, length in size.items())
    code = f'#box(image(bytes({string(svg)}), format: "svg", alt: {string(alt)}, fit: "contain"{lengths}))'
    return node("RawInline", ["typst", code])


def _typst_length(length: str) -> str:
    pixels = re.fullmatch(r"([\d.]+)(?:px)?", length)
    return f"{float(pixels[1]) * 0.75}pt" if pixels else length


def _as_png(svg: Path) -> bytes:
    import typst

    source = f'#page(width: auto, height: auto, margin: 0pt, image("{svg.name}", width: {natural_size(svg)[0]}pt))'
    options = {"root": str(svg.parent), "font_paths": [str(_pandoc.font_folder())], "ignore_system_fonts": True}
    return typst.compile(source.encode(), format="png", ppi=_PIXELS_PER_INCH, **options)  # type: ignore[call-overload]


def _captioned_table(exhibit: Node, output_format: str) -> list[Node]:
    table, caption = exhibit["table"], exhibit["c"][0]
    if output_format == "pptx":
        blocks = [_table(exhibit, output_format, caption)]
    elif table.boxed:
        title = node("Div", [attributes("", "quoted-title"), [node("Para", [node("Strong", caption)])]])
        blocks = [title, node("Div", [attributes("", "quoted-box"), [_table(exhibit, output_format)]])]
    else:
        body = _table(exhibit, output_format)
        blocks = [node("Div", [attributes(exhibit["id"], "quoted-table"), [body, node("Para", caption)]])]
    notes = [node("Para", _inlines(exhibit)(note)) for note in table.notes]
    return [*blocks, node("Div", [attributes("", "quoted-notes"), notes])] if notes else blocks


def _inlines(exhibit: Node) -> Callable[[str], list[Node]]:
    """A table's literal texts are not among its nodes, so they are made inert here."""
    finished = cell_reader(exhibit)
    return lambda text: finished(text) if isinstance(text, Markdown) else words(inert(text))


def _cell(content: list[Node], columns: int = 1, align: str = "Default") -> list:
    return [attributes(), node(f"Align{align}"), 1, columns, [node("Plain", content)] if content else []]


def _emphasised(content: list[Node], kind: Emphasis | None) -> list[Node]:
    if not (kind and content):
        return content
    if kind in ("bold", "italic"):
        return [node("Strong" if kind == "bold" else "Emph", content)]
    return [node("Span", [attributes("", f"quoted-{kind}"), [node("Strong", content)] if kind == "fail" else content])]


def _widths(exhibit: Node, output_format: str) -> list[Node]:
    """Word and PowerPoint would make all columns equally wide. The other formats fit them to their texts."""
    table, inlines = exhibit["table"], _inlines(exhibit)
    if table.boxed:
        return [node("ColWidth", share) for share in _BOX_WIDTHS]
    if output_format not in ("docx", "pptx"):
        return [node("ColWidthDefault") for _ in table.columns]
    needs = []
    for at, column in enumerate(table.columns):
        cells = [plain(inlines(text_of(row.cells[at]))) for row in table.body]
        unbroken = " ".join([plain(inlines(column.label)), *cells]).split(" ")
        longest_cell = max(map(len, cells), default=0)
        needs.append(3 + max(min(longest_cell, _LONGEST_LINE), *map(len, unbroken)))
    return [node("ColWidth", need / sum(needs)) for need in needs]


def _table(exhibit: Node, output_format: str, caption: list[Node] | None = None) -> Node:
    table, inlines = exhibit["table"], _inlines(exhibit)
    places = range(len(table.columns))

    def label(column: Column) -> list[Node]:
        unit = [*words(" ("), *inlines(column.unit), *words(")")] if column.unit else []
        return inlines(column.label) + unit

    head = [[_cell(inlines(text), len(places), "Center")] for text in (table.title, table.subtitle) if text]
    for spanners in spanner_rows(table, places):
        row = [_cell(inlines(each.text), len(each.columns), "Center") for each in spanners]
        head.append(row)
    if table.labelled and not table.boxed:
        head.append([_cell(label(column)) for column in table.columns])
    body = []
    for group, rows in groupby(table.body, lambda row: row.group):
        if group:
            body.append([_cell(_emphasised(inlines(group), "bold"), len(places), "Left")])
        for row in rows:
            bold = [look_of(row, at).bold or (table.boxed and at == 0) for at in places]
            kinds = ["bold" if bold[at] else emphasis(row, at) for at in places]
            body.append([_cell(_emphasised(inlines(text_of(row.cells[at])), kinds[at])) for at in places])

    widths = _widths(exhibit, output_format)
    columns = [[node(f"Align{alignment(table, at).title()}"), widths[at]] for at in places]
    head_rows, body_rows = ([[attributes(), cells] for cells in part] for part in (head, body))
    parts = [[attributes(), head_rows], [[attributes(), 0, [], body_rows]], [attributes(), []]]
    return node("Table", [attributes(), [None, [node("Plain", caption)] if caption else []], columns, *parts])
