"""Lay the report out as calls to the functions of theme/style.typ."""

import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from otolith.typesetting import _pandoc
from otolith.typesetting._assemble import Report
from otolith.typesetting._cells import alignment, cell_reader, emphasis, is_boxed, spans, text_of
from otolith.typesetting._generated import FIELDS
from otolith.typesetting._images import printed_size
from otolith.typesetting._nodes import Code, Node, first_sentence, node, plain, rewrite, splice, unlinked
from otolith.typesetting._outline import heading_number
from otolith.typesetting._speech import spoken
from otolith.typesetting._table_layout import LONGEST_WORD, Part
from otolith.typesetting.document import Markdown, Row, Table

INPUT = Path("_typeset", "input")  # below the root that Typst compiles in


def quoted(text: str) -> str:
    text = re.sub(r"[\x00-\x1f\x7f]", " ", str(text))
    if len(text) > LONGEST_WORD:
        text = re.sub(rf"\S{{{LONGEST_WORD + 1},}}", lambda word: "\N{ZERO WIDTH SPACE}".join(word[0]), text)
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def call(*code: str | list[Node]) -> Node:
    # Pandoc would break a run of raw pieces into one node each, which costs seconds over all the cells of a report.
    merged: Code = []
    for is_raw, run in groupby(code, lambda part: isinstance(part, str)):
        parts = list(run)
        merged += ["".join(map(str, parts))] if is_raw else parts
    return node("Para", splice("typst", *merged))


@dataclass
class Writer:
    folder: Path
    images: int = 0

    def source(self, report: Report, blocks: list[Node]) -> str:
        tree = [call(f'#import "/{INPUT.as_posix()}/library.typ"'), *rewrite(blocks, self.visit)]
        return _pandoc.serialise(tree, {"report-front": splice("typst", *self.front(report))})

    def content(self, inlines: list[Node]) -> Code:
        return ["[", rewrite(inlines, self.visit), "]"]

    def image(self, file: Path) -> str:
        self.images += 1
        name = f"image-{self.images}{file.suffix.lower()}"
        shutil.copyfile(file, self.folder / name)
        return quoted(f"/{INPUT.as_posix()}/{name}")

    def front(self, report: Report) -> Code:
        front = report.front
        language, _, region = front.language.partition("-")
        logo = f"(path: {self.image(front.logo)}, alt: {quoted(front.logo_alt)})" if front.logo else "none"
        code: Code = [
            f"plain-title: {quoted(report.text('title'))}, authors: {quoted(report.authors)}, "
            f"paper: {quoted(front.paper)}, draft: {str(bool(front.draft)).lower()}, logo: {logo}, "
            f"language: {quoted(language)}, region: {quoted(region) if len(region) == 2 else 'none'}, "
        ]
        for name in FIELDS:
            items = [part for inlines in report.field(name) for part in (*self.content(inlines), ",")]
            code += [f"{name.replace('_', '-')}: (", *items, "), "]
        return [*code, "running-title: ", *self.content(unlinked(next(iter(report.field("title")), [])))]

    def visit(self, item: Node) -> list[Node] | None:
        match item["t"]:
            case "Str":
                # As a Typst string, text is safe from every shorthand, whichever Pandoc writes it.
                safe = len(item["c"]) <= LONGEST_WORD and re.fullmatch(r"[^\W\d_]+[,.:]?", item["c"])
                return None if safe else splice("typst", f"#{quoted(item['c'])};")
            case "Code":
                # Quarto's Pandoc would highlight code with functions that the theme does not define.
                return splice("typst", f"#raw({quoted(item['c'][1])});")
            case "CodeBlock":
                return [call(f"#raw(block: true, {quoted(item['c'][1])})")]
            case "Quoted":
                marks = "“”" if item["c"][0]["t"] == "DoubleQuote" else "\N{LEFT SINGLE QUOTATION MARK}’"
                return rewrite([node("Str", marks[0]), *item["c"][1], node("Str", marks[1])], self.visit)
            case "Math":
                inline = node("Math", [node("InlineMath"), item["c"][1]])
                return splice("typst", f"#spoken({quoted(spoken(item['c'][1]))})[", [inline], "];")
            case "Formula":
                shown = node("Math", [node("DisplayMath"), item["tex"]])
                opening = f"#formula({_identity(item)}, {quoted(item['alt'] or spoken(item['tex']))})["
                return [call(opening, [shown], "]")]
            case "Header":
                opening = f"#section({quoted(item['id'])}, {quoted(heading_number(item))}, {item['c'][0]})"
                return [call(opening, *self.content(unlinked(item["c"][2])))]
            case "Chart":
                opening = (
                    f"#chart({_identity(item)}, {self.image(item['file'])}, {quoted(item['alt'])}, "
                    f"{printed_size(item)[0]:.1f}pt, "
                )
                return [call(opening, *self._caption(item), ")")]
            case "DataTable" if is_boxed(item):
                return [self._box(item)]
            case "DataTable":
                return self._table(item)
            case "Notice":
                title = self.content(item["c"][0]) if item["c"][0] else ["none"]
                opening_call = call(f"#notice({quoted(item['kind'])}, ", *title, ")[")
                return [opening_call, *rewrite(item["c"][1], self.visit), call("]")]
            case "Landscape":
                return [call("#landscape["), *rewrite(item["c"], self.visit), call("]")]
            case "Reference":
                return [call(f"#reference({quoted(item['id'])})", *self.content(item["c"]))]
            case "PageBreak":
                return [call("#new-page()")]
            case "HorizontalRule":
                return [call("#line(length: 100%, stroke: hairline)")]
        return None

    def _caption(self, item: Node) -> Code:
        mark = " + library.mark" * ("marked_rows" in item)
        return [*self.content(first_sentence(item["c"][0])), ", ", *self.content(item["c"][0]), mark]

    def _box(self, exhibit: Node) -> Node:
        table, layout, inlines = exhibit["table"], exhibit["layout"], cell_reader(exhibit)
        code: Code = [f"#library.boxed({quoted(exhibit['id'])}, ", *self.content(exhibit["c"][0])]
        code.append(f", size: {layout.size}pt, topic-width: {layout.parts[0].widths[0]:.2f}pt, notes: (")
        code += [piece for note in table.notes for piece in (*self.content(inlines(note)), ",")]
        code.append("), rows: (")
        for row in table.body:
            topic, sentences = (self.content(inlines(text_of(cell))) for cell in row.cells)
            code += ["(", *topic, ", ", *sentences, f", {quoted(emphasis(row, 1) or '')}),"]
        return call(*code, "))")

    def _table(self, exhibit: Node) -> list[Node]:
        table, layout, inlines = exhibit["table"], exhibit["layout"], cell_reader(exhibit)

        def cell(text: str) -> Code:
            return self.content(inlines(text)) if isinstance(text, Markdown) else [quoted(text)]

        def header(text: str) -> Code:
            return cell(text) if plain(inlines(text)) else ['""']

        def data_table(part: Part, size: float, rows: list[Row]) -> Code:
            mark = "library.mark + " * ("marked_rows" in exhibit)
            return [
                f"size: {size:.2f}pt, lines: {layout.lines}, widths: {_lengths(part.widths)}, "
                f"aligns: ({''.join(alignment(table, column) + ',' for column in part.columns)}), head: (",
                *_head(table, part, header),
                "), rows: (\n",
                *_rows(rows, part, cell, mark),
                "))",
            ]

        notes = ["notes: (", *(piece for note in table.notes for piece in (*cell(note), ",")), "), "]
        opening = [f"({_identity(exhibit)}, ", *self._caption(exhibit), ", ", *notes]
        if panels := layout.panels:
            widths = [sum(panels.part.widths)] * len(panels.rows)
            code: Code = ["#library.panels", *opening, f"size: {panels.size}pt, widths: {_lengths(widths)}"]
            for index, rows in enumerate(panels.rows):
                code += [", data-table(", quoted(f"{exhibit['id']}:{index}"), ', "", [], [], ']
                code += data_table(panels.part, panels.size, rows)
            return [call(*code, ")")]
        return [
            call(
                "#data-table",
                *opening,
                f"part: {index + 1}, parts: {len(layout.parts)}, ",
                *data_table(part, layout.size * exhibit.get("scale", 1), exhibit.get("marked_rows", table.body)),
            )
            for index, part in enumerate(layout.parts)
            if index == exhibit.get("part", index)
        ]


def _lengths(points: list[float]) -> str:
    return f"({''.join(f'{each:.2f}pt,' for each in points)})"


def _identity(item: Node) -> str:
    return f"{quoted(item['id'])}, {quoted(item['number'])}"


def _head(table: Table, part: Part, cell: Callable[[str], Code]) -> Code:
    code: Code = []
    for spanner, run in spans(table, part.columns):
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


def _rows(body: list[Row], part: Part, cell: Callable[[str], Code], mark: str) -> Code:
    """`mark` goes before each row's first cell."""
    code: Code = []
    for group, rows in groupby(body, lambda row: row.group):
        if group:
            code += [f"row-group({len(part.columns)}, ", *cell(group), "),\n"]
        for row in rows:
            for index in part.columns:
                style, content = emphasis(row, index), cell(text_of(row.cells[index]))
                content = [mark, *content] if index == part.columns[0] else content
                code += [f'emphasised("{style}", ', *content, "),"] if style else [*content, ","]
            code.append("\n")
    return code
