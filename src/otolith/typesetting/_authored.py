"""An author's figures, tables and equations, turned into the nodes that generated ones use."""

import re
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

from otolith.errors import InputError
from otolith.text_tables import read_sheet
from otolith.typesetting._images import POINTS
from otolith.typesetting._nodes import Node, inlines_of, node, plain, trimmed
from otolith.typesetting._sources import Source
from otolith.typesetting._table_layout import PORTRAIT_WIDTH
from otolith.typesetting.document import Alignment, Column, Markdown, Table

IMAGE_TYPES = {".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg"}
_NUMBER = re.compile(r"[-+−<>$]?[\d.,]+(?:[eE][-+]?\d+)?%?|[-–]?|NA")
_ALIGNMENTS: dict[str, Alignment] = {"AlignRight": "right", "AlignCenter": "center"}


def chart(image: Node, identifier: str, caption: list[Node], source: Source) -> Node:
    """Raises ValueError with the reason why the image cannot be used."""
    (own_identifier, _, pairs), description, (target, _) = image["c"]
    options = dict(pairs)
    file = source.file(unquote(target))
    require_image(file, target)
    alt = options.get("fig-alt") or options.get("alt") or plain(description)
    if not alt.strip():
        raise ValueError(f'the image "{target}" has no alt text. Add {{fig-alt="what it shows"}}.')
    percent = re.fullmatch(r"(\d+(?:\.\d+)?)%", options.get("width", ""))
    share = min(float(percent[1]) / 100, 1) if percent else None
    if length := re.fullmatch(r"(\d+(?:\.\d+)?)(px|in|)", options.get("width", "")):  # as a cell gives it
        share = min(float(length[1]) * POINTS[length[2]] / PORTRAIT_WIDTH, 1)
    return node("Chart", [caption], id=identifier or own_identifier, file=file, png=None, alt=alt, share=share)


def require_image(file: Path, target: str) -> None:
    """Raises ValueError unless the file is an image of the kind that its name says. `target` is its name as typed."""
    if file.suffix.lower() not in IMAGE_TYPES:
        raise ValueError(f'"{target}" is not an SVG, PNG or JPEG file.')
    if file.suffix.lower() == ".svg":
        _require_self_contained(file, target)
        return
    from PIL import Image

    kind = IMAGE_TYPES[file.suffix.lower()].removeprefix("image/").upper()
    try:
        with Image.open(file, formats=[kind]) as image:
            image.verify()
    except (OSError, SyntaxError, Image.DecompressionBombError):
        raise ValueError(f'"{target}" is not a valid {kind} file. Save it again as one.') from None


def _require_self_contained(file: Path, target: str) -> None:
    try:
        elements = list(ElementTree.parse(file).iter())
    except ElementTree.ParseError as error:
        raise ValueError(f'"{target}" is not a valid SVG file: {error}.') from None
    for element in elements:
        for key, value in element.attrib.items():
            if key.endswith("href") and not element.tag.endswith("}a") and not value.startswith(("#", "data:image/")):
                raise ValueError(f'"{target}" draws on another file, "{value}". Embed that in the SVG.')


def data_table(table: Node) -> Node:
    """Raises ValueError for a table that merges cells."""
    (identifier, _, _), (_, caption), specifications, (_, head), bodies, (_, foot) = table["c"]
    rows = [*head, *(row for body in bodies for row in (*body[2], *body[3])), *foot]
    if any(len(cells) != len(specifications) for _, cells in rows):
        raise ValueError("a table cannot merge cells.")
    contents: list[list[Node]] = []

    def stand_in(cell: list) -> Markdown:
        contents.append(inlines_of(cell[4]))
        return Markdown(len(contents))

    grid = [[stand_in(cell) for cell in cells] for _, cells in rows]
    labels: list[str] = [*grid.pop(0)] if head else [""] * len(specifications)
    columns = [
        Column(label, align=_ALIGNMENTS.get(alignment["t"], "left"))
        for label, (alignment, _) in zip(labels, specifications, strict=True)
    ]
    return node("DataTable", [inlines_of(caption), contents], id=identifier, table=Table("tbl-own", "", columns, grid))


def csv_table(name: str, identifier: str, caption: list[Node], source: Source) -> Node:
    """A CSV file with its cells as typed, and numbers aligned right. Raises ValueError if it cannot be read."""
    try:
        sheet = read_sheet(source.file(name), name)
    except InputError as error:
        raise ValueError(f'"{name}" cannot be read. {error}') from None
    labels, *rows = (list(map(str, sheet.row(position))) for position in range(len(sheet.lines)))
    for line, cells in zip(sheet.lines[1:], rows, strict=True):
        if any(cells[len(labels) :]):
            raise ValueError(f'row {line} of "{name}" has more cells than the first row has headings.')
    rows = [[*cells, *[""] * len(labels)][: len(labels)] for cells in rows]
    columns = [
        Column(label, align="right" if index and all(_NUMBER.fullmatch(row[index]) for row in rows) else "left")
        for index, label in enumerate(labels)
    ]
    return node("DataTable", [caption, []], id=identifier, table=Table("tbl-own", "", columns, rows))


def around_equations(paragraph: Node) -> list[Node]:
    """The paragraph, cut into paragraphs and the display equations between them."""
    pieces = [node(paragraph["t"], [])]
    for item in paragraph["c"]:
        if item["t"] == "Math" and item["c"][0]["t"] == "DisplayMath":
            pieces += [node("Formula", id="", tex=item["c"][1].strip(), alt=""), node(paragraph["t"], [])]
        elif item["t"] == "Span" and "equation-label" in item["c"][0][1] and len(pieces) > 1:
            pieces[-2].update(id=item["c"][0][0], alt=dict(item["c"][0][2]).get("alt", ""))
        else:
            pieces[-1]["c"].append(item)
    pieces = [{**piece, "c": trimmed(piece["c"])} if "c" in piece else piece for piece in pieces]
    return [piece for piece in pieces if piece.get("c") != []]
