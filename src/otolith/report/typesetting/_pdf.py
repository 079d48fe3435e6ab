"""Lay the report out as calls to the functions of theme/style.typ."""

import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from otolith.report.document import Markdown, Table
from otolith.report.typesetting import _pandoc
from otolith.report.typesetting._assemble import Report
from otolith.report.typesetting._generated import cell_reader, text_of
from otolith.report.typesetting._images import printed_size
from otolith.report.typesetting._nodes import Node, first_sentence, node, plain, rewrite, splice, unlinked
from otolith.report.typesetting._outline import heading_number
from otolith.report.typesetting._pagination import paginate
from otolith.report.typesetting._speech import spoken
from otolith.report.typesetting._table_layout import LONGEST_WORD, Part, alignment, emphasis, spans

INPUT = Path("_typeset", "input")  # below the root that Typst compiles in
Code = list[str | list[Node]]


def typst_source(report: Report, root: Path, template: str = "report.typ") -> str:
    """The tree for a template of the theme as JSON, with the files that it needs copied below `root`."""
    folder = root / INPUT
    (folder / "fonts").mkdir(parents=True, exist_ok=True)
    for font in (_pandoc.package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf").glob("*.ttf"):
        if font.name.startswith(("DejaVuSans.", "DejaVuSans-", "STIXGeneral", "LastResort")):
            shutil.copyfile(font, folder / "fonts" / font.name)
    shutil.copytree(report.theme, folder / "theme", dirs_exist_ok=True, copy_function=shutil.copyfile)
    writer = _Writer(folder)
    blocks = rewrite(paginate(report.blocks) if template == "report.typ" else report.blocks, writer.visit)
    return _pandoc.serialise(blocks, {"report-front": splice("typst", *writer.front(report))})


def quoted(text: str) -> str:
    text = re.sub(r"[\x00-\x1f\x7f]", " ", str(text))
    if len(text) > LONGEST_WORD:
        text = re.sub(rf"\S{{{LONGEST_WORD + 1},}}", lambda word: "\N{ZERO WIDTH SPACE}".join(word[0]), text)
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _call(*code: str | list[Node]) -> Node:
    # Pandoc would break a run of raw pieces into one node each, which costs seconds over all the cells of a report.
    merged: Code = []
    for is_raw, run in groupby(code, lambda part: isinstance(part, str)):
        parts = list(run)
        merged += ["".join(map(str, parts))] if is_raw else parts
    return node("Para", splice("typst", *merged))


def _flag(value: object) -> str:
    return "true" if value else "false"


@dataclass
class _Writer:
    folder: Path
    images: list[Path] = field(default_factory=list)

    def content(self, inlines: list[Node]) -> Code:
        return ["[", rewrite(inlines, self.visit), "]"]

    def image(self, file: Path) -> str:
        self.images.append(file)
        name = f"image-{len(self.images)}{file.suffix.lower()}"
        shutil.copyfile(file, self.folder / name)
        return quoted(f"/{INPUT.as_posix()}/{name}")

    def front(self, report: Report) -> Code:
        front = report.front
        language, _, region = front.language.partition("-")
        logo = f"(path: {self.image(front.logo)}, alt: {quoted(front.logo_alt)})" if front.logo else "none"
        code: Code = [
            f"plain-title: {quoted(report.text('title'))}, authors: {quoted(report.text('prepared_by'))}, "
            f"paper: {quoted(front.paper)}, draft: {_flag(front.draft)}, logo: {logo}, "
            f"language: {quoted(language)}, region: {quoted(region) if len(region) == 2 else 'none'}, "
        ]
        for name in ("title", "subtitle", "data_years", "date", "statement", "prepared_by", "notices", "warnings"):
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
                return [_call(f"#raw(block: true, {quoted(item['c'][1])})")]
            case "Quoted":
                marks = "“”" if item["c"][0]["t"] == "DoubleQuote" else "\N{LEFT SINGLE QUOTATION MARK}’"
                return rewrite([node("Str", marks[0]), *item["c"][1], node("Str", marks[1])], self.visit)
            case "Math":
                math = node("Math", [node("InlineMath"), item["c"][1]])
                return splice("typst", f"#spoken({quoted(spoken(item['c'][1]))})[", [math], "];")
            case "Formula":
                math = node("Math", [node("DisplayMath"), item["tex"]])
                opening = f"#formula({_identity(item)}, {quoted(item['alt'] or spoken(item['tex']))})["
                return [_call(opening, [math], "]")]
            case "Header":
                opening = (
                    f"#section({quoted(item['id'])}, {quoted(heading_number(item))}, {item['c'][0]}, "
                    f"flush: {_flag(item.get('flush'))})"
                )
                return [_call(opening, *self.content(unlinked(item["c"][2])))]
            case "Chart":
                opening = (
                    f"#chart({_identity(item)}, {self.image(item['file'])}, {quoted(item['alt'])}, "
                    f"{printed_size(item)[0]:.1f}pt, placement: {item.get('placement', 'none')}, "
                    f"flush: {_flag(item.get('flush'))}, "
                )
                return [_call(opening, *self._caption(item), ")")]
            case "DataTable":
                return self._table(item)
            case "Notice":
                title = self.content(item["c"][0]) if item["c"][0] else ["none"]
                opening_call = _call(f"#notice({quoted(item['kind'])}, ", *title, ")[")
                return [opening_call, *rewrite(item["c"][1], self.visit), _call("]")]
            case "Landscape":
                return [_call("#landscape["), *rewrite(item["c"], self.visit), _call("]")]
            case "Reference":
                return [_call(f"#reference({quoted(item['id'])})", *self.content(item["c"]))]
            case "PageBreak":
                return [_call("#new-page()")]
            case "HorizontalRule":
                return [_call("#line(length: 100%, stroke: hairline)")]
        return None

    def _caption(self, item: Node) -> Code:
        return [*self.content(first_sentence(item["c"][0])), ", ", *self.content(item["c"][0])]

    def _table(self, exhibit: Node) -> list[Node]:
        table, layout, inlines = exhibit["table"], exhibit["layout"], cell_reader(exhibit)

        def cell(text: str) -> Code:
            return self.content(inlines(text)) if isinstance(text, Markdown) else [quoted(text)]

        def header(text: str) -> Code:
            return cell(text) if plain(inlines(text)) else ['""']

        calls = []
        for index, part in enumerate(layout.parts, 1):
            code: Code = [f"#data-table({_identity(exhibit)}, ", *self._caption(exhibit)]
            code.append(
                f", part: {index}, parts: {len(layout.parts)}, size: {layout.size}pt, lines: {layout.lines}, "
                f"widths: ({''.join(f'{width:.2f}pt,' for width in part.widths)}), "
                f"aligns: ({''.join(alignment(table, column) + ',' for column in part.columns)}), head: ("
            )
            code += [*_head(table, part, header), "), notes: ("]
            code += [piece for note in table.notes for piece in (*cell(note), ",")]
            calls.append(_call(*code, "), rows: (\n", *_rows(table, part, cell), "))"))
        return calls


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


def _rows(table: Table, part: Part, cell: Callable[[str], Code]) -> Code:
    code: Code = []
    for group, rows in groupby(table.body, lambda row: row.group):
        if group:
            code += [f"row-group({len(part.columns)}, ", *cell(group), "),\n"]
        for row in rows:
            for index in part.columns:
                style, content = emphasis(row, index), cell(text_of(row.cells[index]))
                code += [f'emphasised("{style}", ', *content, "),"] if style else [*content, ","]
            code.append("\n")
    return code
