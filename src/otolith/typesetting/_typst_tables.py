"""Tables as calls to the functions of theme/style.typ and library.typ."""

from collections.abc import Callable
from itertools import groupby

from otolith.typesetting._cells import (
    UNSTYLED,
    alignment,
    cell_reader,
    emphasis,
    look_of,
    spanner_rows,
    spans,
    text_of,
)
from otolith.typesetting._nodes import Code, Node, plain
from otolith.typesetting._table_layout import Part
from otolith.typesetting._typst_code import Content, call, caption, identity, quoted
from otolith.typesetting.document import Look, Markdown, Row, Table


def boxed_table(exhibit: Node, content: Content) -> Node:
    table, layout, inlines = exhibit["table"], exhibit["layout"], cell_reader(exhibit)
    code: Code = [f"#library.boxed({quoted(exhibit['id'])}, ", *content(exhibit["c"][0])]
    code.append(f", size: {layout.size}pt, topic-width: {layout.parts[0].widths[0]:.2f}pt, notes: (")
    code += [piece for note in table.notes for piece in (*content(inlines(note)), ",")]
    code.append("), rows: (")
    for row in table.body:
        topic, sentences = (content(inlines(text_of(cell))) for cell in row.cells)
        code += ["(", *topic, ", ", *sentences, f", {quoted(emphasis(row, 1) or '')}),"]
    return call(*code, "))")


def table_calls(exhibit: Node, content: Content) -> list[Node]:
    table, layout, inlines = exhibit["table"], exhibit["layout"], cell_reader(exhibit)
    is_styled, titles = _has_styled_head(table), {"title": table.title, "subtitle": table.subtitle}
    function = "library.styled-table" if is_styled else "data-table"

    def cell(text: str) -> Code:
        code: Code = content(inlines(text)) if isinstance(text, Markdown) else [quoted(text)]
        # Typst would drop the spaces that align decimal points.
        return [*code, " + box()"] if str(text).endswith("\N{FIGURE SPACE}") else code

    def header(text: str) -> Code:
        return cell(text) if plain(inlines(text)) else ['""']

    def data_table(part: Part, size: float, rows: list[Row]) -> Code:
        mark = "library.mark + " * ("marked_rows" in exhibit)
        return [
            f"size: {size:.2f}pt, lines: {layout.lines}, widths: {_lengths(part.widths)}, "
            f"aligns: ({''.join(alignment(table, column) + ',' for column in part.columns)}), head: (",
            *(_styled_head if is_styled else _head)(table, part, header),
            "), ",
            *(piece for name, text in titles.items() if text for piece in (f"{name}: ", *cell(text), ", ")),
            "rows: (\n",
            *_rows(rows, part, cell, mark),
            "))",
        ]

    notes = ["notes: (", *(piece for note in table.notes for piece in (*cell(note), ",")), "), "]
    opening = [f"({identity(exhibit)}, ", *caption(exhibit, content), ", ", *notes]
    if panels := layout.panels:
        widths = [sum(panels.part.widths)] * len(panels.rows)
        code: Code = ["#library.panels", *opening, f"size: {panels.size}pt, widths: {_lengths(widths)}"]
        for index, rows in enumerate(panels.rows):
            code += [f", {function}(", quoted(f"{exhibit['id']}:{index}"), ', "", [], [], ']
            code += data_table(panels.part, panels.size, rows)
        return [call(*code, ")")]
    return [
        call(
            f"#{function}",
            *opening,
            f"part: {index + 1}, parts: {len(layout.parts)}, ",
            *data_table(part, layout.size * exhibit.get("scale", 1), exhibit.get("marked_rows", table.body)),
        )
        for index, part in enumerate(layout.parts)
        if index == exhibit.get("part", index)
    ]


def _lengths(points: list[float]) -> str:
    return f"({''.join(f'{each:.2f}pt,' for each in points)})"


def _head(table: Table, part: Part, cell: Callable[[str], Code]) -> Code:
    code: Code = []
    for spanner, run, _ in spans(table, part.columns):
        code += ["(spanner: ", *(cell(spanner) if spanner else ["none"]), ", labels: ("]
        for column in (table.columns[index] for index in run):
            code += [
                "column-label(",
                *cell(column.label),
                ", ",
                *(cell(column.unit) if column.unit else ["none"]),
                "),",
            ]
        code.append(")),")
    return code


def _has_styled_head(table: Table) -> bool:
    """Whether its head is more than the theme's data-table can set."""
    is_styled = any(each.look or any(each.spanner_looks) or any(each.outer_spanners) for each in table.columns)
    return is_styled or bool(table.title or table.subtitle) or not table.labelled


def _styled_head(table: Table, part: Part, cell: Callable[[str], Code]) -> Code:
    """An array of cells for each row of the header."""
    if not table.labelled:
        return []
    code: Code = []
    for row in spanner_rows(table, part.columns):
        code.append("(")
        for text, run, look in row:
            code += ["library.spanner(", *(cell(text) if text else ["none"]), f", {len(run)}, {_arguments(look)}),"]
        code.append("),")
    code.append("(")
    for column in (table.columns[index] for index in part.columns):
        code += ["library.column-head(", *cell(column.label), ", ", *(cell(column.unit) if column.unit else ["none"])]
        code.append(f", {_arguments(column.look or UNSTYLED)}),")
    return [*code, "),"]


def _arguments(look: Look) -> str:
    """For library.typ's `styled`."""
    strokes = ", ".join(
        f"{each.side}: (thickness: {each.width:g}pt, paint: rgb({quoted(each.colour)}), dash: {quoted(each.line)})"
        for each in look.borders
    )
    given = {
        "fill": look.fill and f"rgb({quoted(look.fill)})",
        "colour": look.colour and f"rgb({quoted(look.colour)})",
        "bold": look.bold and "true",
        "italic": look.italic and "true",
        "align": look.align,
        "indent": look.indent and f"{look.indent}em",
        "stroke": strokes and f"({strokes})",
    }
    return ", ".join(f"{name}: {value}" for name, value in given.items() if value)


def _rows(body: list[Row], part: Part, cell: Callable[[str], Code], mark: str) -> Code:
    """`mark` goes before each row's first cell."""
    code: Code = []
    for group, members in groupby(body, lambda row: row.group):
        rows = list(members)
        if group and rows[0].group_look:
            code += [f"library.styled-group({len(part.columns)}, ", *cell(group)]
            code.append(f", {_arguments(rows[0].group_look)}),\n")
        elif group:
            code += [f"row-group({len(part.columns)}, ", *cell(group), "),\n"]
        for row in rows:
            for index in part.columns:
                style, content = emphasis(row, index), cell(text_of(row.cells[index]))
                content = [mark, *content] if index == part.columns[0] else content
                if (look := look_of(row, index)) is not UNSTYLED:
                    code += [f"library.styled-cell({quoted(style or '')}, ", *content, f", {_arguments(look)}),"]
                else:
                    code += [f'emphasised("{style}", ', *content, "),"] if style else [*content, ","]
            code.append("\n")
    return code
