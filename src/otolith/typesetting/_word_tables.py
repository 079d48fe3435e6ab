"""Tables in Word's own XML. Pandoc writes only the cells that hold markup, which is also far quicker."""

from collections.abc import Iterator
from itertools import groupby

from otolith.typesetting._cells import UNSTYLED, alignment, cell_reader, emphasis, look_of, spanner_rows, text_of
from otolith.typesetting._nodes import Code, Node, attributes, first_sentence, node, plain, words
from otolith.typesetting._table_layout import PORTRAIT_WIDTH, Part
from otolith.typesetting._word_xml import coloured, paragraph, properties, raw, run, style_id, xml_text
from otolith.typesetting.document import Border, Look

_UNBROKEN_LINES = 22  # a table of no more stays on one page
_FEWEST_ROWS = 4  # on either side of a break
_NUMBER_WIDTH = 40.0  # points, beside an equation
_HEAD_WASH, _NOTE_WASH = "E6EFF4", "EEF5F9"
_WASHES = {"pass": "E2F2E9", "fail": "FBE9E6", "caution": "FDF3D9"}
_COLUMN_HEADERS = 'w:val="0420" w:firstRow="1" w:noHBand="0"'
_NO_HEADERS = 'w:val="0400" w:firstRow="0" w:noHBand="0"'
_SPANNER_RULE = Border("bottom", 0.5, "#56636D")
_LINES = {"solid": "single", "dashed": "dashed", "dotted": "dotted"}
_INDENT = 180  # twentieths of a point, for each em
_ROW_HEADERS = 'w:val="0680" w:firstRow="0" w:firstColumn="1" w:noHBand="1"'
Pieces = Iterator[str | Node]


def data_table(exhibit: Node, part: Part) -> list[Node]:
    table, inlines = exhibit["table"], cell_reader(exhibit)
    labels = (plain(inlines(table.columns[index].label)) for index in part.columns)
    description = f"{plain(exhibit['c'][0])} Its columns are: {'; '.join(filter(None, labels))}.".strip()
    look = _COLUMN_HEADERS if table.labelled else _NO_HEADERS
    opening = _opening("Table", part.widths, plain(first_sentence(exhibit["c"][0])), description, look)
    titles = _titles(exhibit) if part is exhibit["layout"].parts[0] else []
    head = _head(exhibit, part) if table.labelled else []
    return _blocks([*titles, opening, *head, *_body(exhibit, part), "</w:tbl>"])


def _titles(exhibit: Node) -> list[Node]:
    table, inlines = exhibit["table"], cell_reader(exhibit)
    title = [[node("Strong", inlines(table.title))]] if table.title else []
    subtitle = [inlines(table.subtitle)] if table.subtitle else []
    return [paragraph("Table Caption Details", line, more="<w:keepNext/>") for line in (*title, *subtitle)]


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


def _painted(look: Look, wash: str = "", *rules: Border) -> str:
    """A cell's borders and shading. The author's come before the `wash` and `rules` that its kind has."""
    borders = {border.side: border for border in (*rules, *look.borders)}
    sides = "".join(
        f'<w:{each.side} w:val="{_LINES[each.line]}" w:sz="{round(8 * each.width)}" w:color="{each.colour[1:]}"/>'
        for each in (borders[side] for side in ("top", "left", "bottom", "right") if side in borders)
    )
    fill = look.fill[1:] or wash
    return f"<w:tcBorders>{sides}</w:tcBorders>" * bool(sides) + _shading(fill) * bool(fill)


def _placed(look: Look, side: str = "") -> str:
    """A paragraph's indent and alignment."""
    side = look.align or side
    return f'<w:ind w:left="{_INDENT * look.indent}"/>' * bool(look.indent) + f'<w:jc w:val="{side}"/>' * bool(side)


def _cell(start: str, style: str, more: str, inlines: list[Node], stress: str = "", look: Look = UNSTYLED) -> Pieces:
    if look.italic:
        inlines = [node("Emph", inlines)]
    if look.bold:
        inlines = [node("Strong", inlines)]
    if look.colour:
        yield from (start, paragraph(style, *coloured(inlines, look.colour[1:], stress), more=more), "</w:tc>")
    elif all(item["t"] in ("Str", "Space") for item in inlines):
        yield f"{start}<w:p>{properties(style, more)}{run(plain(inlines), stress)}</w:p></w:tc>"
    else:
        content = [node("Span", [attributes(custom_style=stress), inlines])] if stress else inlines
        yield from (start, paragraph(style, content, more=more), "</w:tc>")


def _text_styles(size: float) -> tuple[str, str]:
    """The styles of the body and of the header, in a table that the PDF sets at this size."""
    ending = next((ending for least, ending in ((9.5, ""), (8.5, " Small")) if size >= least), " Smallest")
    return f"Table Text{ending}", f"Table Head{ending}"


def _head(exhibit: Node, part: Part) -> Pieces:
    table, inlines, style = exhibit["table"], cell_reader(exhibit), _text_styles(exhibit["layout"].size)[1]
    widths, low = dict(zip(part.columns, part.widths, strict=True)), '<w:vAlign w:val="bottom"/>'
    row = "<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>"
    for spanners in spanner_rows(table, part.columns):
        yield row
        for spanner, indices, look in spanners:
            paint = _painted(look, _HEAD_WASH, _SPANNER_RULE) if spanner else _painted(look, _HEAD_WASH)
            span = f'<w:gridSpan w:val="{len(indices)}"/>{paint}{low}'
            start = _cell_start(sum(widths[index] for index in indices), span)
            yield from _cell(start, style, _placed(look, "center"), inlines(spanner), look=look)
        yield "</w:tr>"
    yield row
    for index, width in widths.items():
        column = table.columns[index]
        unit = [node("LineBreak"), *words("("), *inlines(column.unit), *words(")")] if column.unit else []
        label, look = [*inlines(column.label), *unit], column.look or UNSTYLED
        start = _cell_start(width, _painted(look, _HEAD_WASH) + low)
        yield from _cell(start, style, _placed(look, alignment(table, index)), label, look=look)
    yield "</w:tr>"


def _body(exhibit: Node, part: Part) -> Pieces:
    table, layout, inlines = exhibit["table"], exhibit["layout"], cell_reader(exhibit)
    (style, head_style), rows = _text_styles(layout.size), table.body
    opening = "<w:tr><w:trPr><w:cantSplit/></w:trPr>" if layout.lines < 8 * len(rows) else "<w:tr>"
    for number, row in enumerate(rows, 1):
        if row.group and (number == 1 or row.group != rows[number - 2].group):
            look = row.group_look or UNSTYLED
            start = _cell_start(sum(part.widths), f'<w:gridSpan w:val="{len(part.columns)}"/>{_painted(look)}')
            yield from (opening, *_cell(start, head_style, _placed(look), inlines(row.group), look=look), "</w:tr>")
        near_end = number < _FEWEST_ROWS or number > len(rows) - _FEWEST_ROWS
        leads_on = bool(number < len(rows) or table.notes or exhibit.get("held"))
        held = (near_end or layout.lines <= _UNBROKEN_LINES) and leads_on
        yield opening
        for index, width in zip(part.columns, part.widths, strict=True):
            stress, look = emphasis(row, index) or "", look_of(row, index)
            start = _cell_start(width, _painted(look, _WASHES.get(stress, "")))
            more = "<w:keepNext/>" * held + _placed(look, alignment(table, index))
            content = inlines(text_of(row.cells[index]))
            yield from _cell(start, style, more, content, stress and f"Table {stress.title()}", look)
        yield "</w:tr>"
