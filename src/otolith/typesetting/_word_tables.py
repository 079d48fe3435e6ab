"""Tables in Word's own XML. Pandoc writes only the cells that hold markup, which is also far quicker."""

from collections.abc import Iterator
from itertools import groupby

from otolith.typesetting._cells import alignment, cell_reader, emphasis, spans, text_of
from otolith.typesetting._nodes import Code, Node, attributes, first_sentence, node, plain, words
from otolith.typesetting._table_layout import PORTRAIT_WIDTH, Part
from otolith.typesetting._word_xml import paragraph, properties, raw, run, style_id, xml_text

_UNBROKEN_LINES = 22  # a table of no more stays on one page
_FEWEST_ROWS = 4  # on either side of a break
_NUMBER_WIDTH = 40.0  # points, beside an equation
_HEAD_WASH, _NOTE_WASH = "E6EFF4", "EEF5F9"
_WASHES = {"pass": "E2F2E9", "fail": "FBE9E6", "caution": "FDF3D9"}
_COLUMN_HEADERS = 'w:val="0420" w:firstRow="1" w:noHBand="0"'
_ROW_HEADERS = 'w:val="0680" w:firstRow="0" w:firstColumn="1" w:noHBand="1"'
Pieces = Iterator[str | Node]


def data_table(exhibit: Node, part: Part) -> list[Node]:
    table, inlines = exhibit["table"], cell_reader(exhibit)
    labels = (plain(inlines(table.columns[index].label)) for index in part.columns)
    description = f"{plain(exhibit['c'][0])} Its columns are: {'; '.join(filter(None, labels))}.".strip()
    opening = _opening("Table", part.widths, plain(first_sentence(exhibit["c"][0])), description)
    return _blocks([opening, *_head(exhibit, part), *_body(exhibit, part), "</w:tbl>"])


def box(exhibit: Node, anchor: list[Node]) -> list[Node]:
    """A boxed table, below its title. Word takes the first column as the rows' headers."""
    rows, inlines, widths = exhibit["table"].body, cell_reader(exhibit), exhibit["layout"].parts[0].widths
    title = plain(exhibit["c"][0])
    opening = _opening(
        "Box Table", widths, title, f"{title} Each row is a topic, then what holds for it.", _ROW_HEADERS
    )
    pieces: list[str | Node] = [paragraph("Box Title", anchor, exhibit["c"][0]), opening]
    for number, row in enumerate(rows, 1):
        held, stress = "<w:keepNext/>" if number < len(rows) else "", emphasis(row, 1) or ""
        topic, sentences = (inlines(text_of(cell)) for cell in row.cells)
        starts = [_cell_start(width, _shading(_NOTE_WASH)) for width in widths]
        pieces.append("<w:tr><w:trPr><w:cantSplit/></w:trPr>")
        pieces += _cell(starts[0], "Box Topic", held, topic)
        pieces += _cell(starts[1], "Box Text", held, sentences, stress and f"Table {stress.title()}")
        pieces.append("</w:tr>")
    return _blocks([*pieces, "</w:tbl>"])


def equation(math: Node, number: Code, alt: str) -> list[Node]:
    """In a table, since Word sets an equation small if text shares its paragraph, and gives only a table alt text."""
    widths, middle = [PORTRAIT_WIDTH - _NUMBER_WIDTH, _NUMBER_WIDTH], '<w:vAlign w:val="center"/>'
    return _blocks(
        [
            _opening("Equation Table", widths, "Equation", alt),
            f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{_cell_start(widths[0], middle)}",
            node("Div", [attributes(custom_style="Equation"), [node("Para", [math])]]),
            f"</w:tc>{_cell_start(widths[1], middle)}",
            paragraph("Equation Number", *number),
            "</w:tc></w:tr></w:tbl>",
        ]
    )


def _blocks(pieces: list[str | Node]) -> list[Node]:
    blocks: list[Node] = []
    for _, group in groupby(pieces, lambda piece: isinstance(piece, str)):
        alike = list(group)
        xml = "".join(piece for piece in alike if isinstance(piece, str))
        blocks += [raw(xml)] if xml else [piece for piece in alike if not isinstance(piece, str)]
    return blocks


def _opening(style: str, widths: list[float], title: str, description: str, look: str = _COLUMN_HEADERS) -> str:
    grid = "".join(f'<w:gridCol w:w="{round(20 * width)}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style_id(style)}"/><w:tblW w:w="{round(20 * sum(widths))}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblLook {look} w:noVBand="1"/>'
        f'<w:tblCaption w:val="{xml_text(title[:255] or "Table")}"/><w:tblDescription w:val="{xml_text(description)}"/>'
        f"</w:tblPr><w:tblGrid>{grid}</w:tblGrid>"
    )


def _cell_start(width: float, more: str) -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{round(20 * width)}" w:type="dxa"/>{more}</w:tcPr>'


def _shading(colour: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{colour}"/>'


def _cell(start: str, style: str, more: str, inlines: list[Node], stress: str = "") -> Pieces:
    if all(item["t"] in ("Str", "Space") for item in inlines):
        yield f"{start}<w:p>{properties(style, more)}{run(plain(inlines), stress)}</w:p></w:tc>"
    else:
        content = [node("Span", [attributes(custom_style=stress), inlines])] if stress else inlines
        yield from (start, paragraph(style, content, more=more), "</w:tc>")


def _text_styles(size: float) -> tuple[str, str]:
    """The styles of the body and of the header, in a table that the PDF sets at this size."""
    ending = next((ending for least, ending in ((9.5, ""), (8.5, " Small")) if size >= least), " Smallest")
    return f"Table Text{ending}", f"Table Head{ending}"


def _aligned(side: str) -> str:
    return f'<w:jc w:val="{side}"/>'


def _head(exhibit: Node, part: Part) -> Pieces:
    table, inlines, style = exhibit["table"], cell_reader(exhibit), _text_styles(exhibit["layout"].size)[1]
    widths, runs = dict(zip(part.columns, part.widths, strict=True)), spans(table, part.columns)
    look = f'{_shading(_HEAD_WASH)}<w:vAlign w:val="bottom"/>'
    row = "<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>"
    if any(spanner for spanner, _, _ in runs):
        yield row
        for spanner, indices, _ in runs:
            rule = '<w:tcBorders><w:bottom w:val="single" w:sz="4" w:color="56636D"/></w:tcBorders>' * bool(spanner)
            span = f'<w:gridSpan w:val="{len(indices)}"/>{rule}{look}'
            start = _cell_start(sum(widths[index] for index in indices), span)
            yield from _cell(start, style, _aligned("center"), inlines(spanner))
        yield "</w:tr>"
    yield row
    for index, width in widths.items():
        column = table.columns[index]
        unit = [node("LineBreak"), *words("("), *inlines(column.unit), *words(")")] if column.unit else []
        label = [*inlines(column.label), *unit]
        yield from _cell(_cell_start(width, look), style, _aligned(alignment(table, index)), label)
    yield "</w:tr>"


def _body(exhibit: Node, part: Part) -> Pieces:
    table, layout, inlines = exhibit["table"], exhibit["layout"], cell_reader(exhibit)
    (style, head_style), rows = _text_styles(layout.size), table.body
    opening = "<w:tr><w:trPr><w:cantSplit/></w:trPr>" if layout.lines < 8 * len(rows) else "<w:tr>"
    for number, row in enumerate(rows, 1):
        if row.group and (number == 1 or row.group != rows[number - 2].group):
            start = _cell_start(sum(part.widths), f'<w:gridSpan w:val="{len(part.columns)}"/>')
            yield from (opening, *_cell(start, head_style, "", inlines(row.group)), "</w:tr>")
        near_end = number < _FEWEST_ROWS or number > len(rows) - _FEWEST_ROWS
        leads_on = bool(number < len(rows) or table.notes or exhibit.get("held"))
        held = (near_end or layout.lines <= _UNBROKEN_LINES) and leads_on
        yield opening
        for index, width in zip(part.columns, part.widths, strict=True):
            stress = emphasis(row, index) or ""
            start = _cell_start(width, _shading(_WASHES[stress]) if stress in _WASHES else "")
            more = "<w:keepNext/>" * held + _aligned(alignment(table, index))
            content = inlines(text_of(row.cells[index]))
            yield from _cell(start, style, more, content, stress and f"Table {stress.title()}")
        yield "</w:tr>"
