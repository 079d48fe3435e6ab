"""Lay the report out as calls to the functions of theme/style.typ."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from otolith.typesetting import _pandoc
from otolith.typesetting._assemble import Report
from otolith.typesetting._cells import is_boxed
from otolith.typesetting._generated import FIELDS
from otolith.typesetting._groups import GAP, rows_of, subcaption
from otolith.typesetting._images import printed_size
from otolith.typesetting._metadata import translations
from otolith.typesetting._nodes import Code, Node, node, rewrite, splice, unlinked
from otolith.typesetting._outline import heading_number
from otolith.typesetting._speech import spoken
from otolith.typesetting._table_layout import LONGEST_WORD
from otolith.typesetting._typst_code import call, caption, identity, quoted
from otolith.typesetting._typst_tables import boxed_table, table_calls

INPUT = Path("_typeset", "input")  # below the root that Typst compiles in
LIBRARIES = ("library.typ", "groups.typ")


@dataclass
class Writer:
    folder: Path
    images: int = 0

    def source(self, report: Report, blocks: list[Node]) -> str:
        imports = [call(f'#import "/{INPUT.as_posix()}/{name}"') for name in LIBRARIES]
        if table_noun := translations(report.front.language).get("Table"):  # for "Table 3, continued"
            imports.append(call(f'#state("table-noun").update({quoted(table_noun)})'))
        tree = [*imports, *rewrite(blocks, self.visit)]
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
                lines = "".join(f"{quoted(line)}," for line in item["c"][1].expandtabs(4).split("\n"))
                return [call(f'#raw(block: true, ({lines}).join("\\n"))')]
            case "Quoted":
                marks = "“”" if item["c"][0]["t"] == "DoubleQuote" else "\N{LEFT SINGLE QUOTATION MARK}’"
                return rewrite([node("Str", marks[0]), *item["c"][1], node("Str", marks[1])], self.visit)
            case "Math":
                inline = node("Math", [node("InlineMath"), item["c"][1]])
                return splice("typst", f"#spoken({quoted(spoken(item['c'][1]))})[", [inline], "];")
            case "Formula":
                shown = node("Math", [node("DisplayMath"), item["tex"]])
                opening = f"#formula({identity(item)}, {quoted(item['alt'] or spoken(item['tex']))})["
                return [call(opening, [shown], "]")]
            case "Header":
                opening = f"#section({quoted(item['id'])}, {quoted(heading_number(item))}, {item['c'][0]})"
                return [call(opening, *self.content(unlinked(item["c"][2])))]
            case "Chart":
                opening = (
                    f"#chart({identity(item)}, {self.image(item['file'])}, {quoted(item['alt'])}, "
                    f"{printed_size(item)[0]:.1f}pt, "
                )
                return [call(opening, *caption(item, self.content), ")")]
            case "DataTable" if is_boxed(item):
                return [boxed_table(item, self.content)]
            case "DataTable":
                return table_calls(item, self.content)
            case "FigureGroup" | "TableGroup":
                return self._group(item)
            case "Tab":
                return [call("#groups.tab", *self.content(item["c"][0]))]
            case "TabsEnd":
                return [call("#groups.tabs-end")]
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

    def _group(self, group: Node) -> list[Node]:
        kind = "table" if group["t"] == "TableGroup" else "image"
        calls = [call(f"#groups.group({identity(group)}, {kind}, ", *caption(group, self.content), ")[")]
        for shares, panels in rows_of(group):
            widths = "".join(f"{share:.4f}fr," for share in shares)
            calls.append(call(f"#groups.row(({widths}), {GAP}pt, {kind},"))
            for panel in panels:
                title = self.content(subcaption(panel)) if subcaption(panel) else ["none"]
                calls.append(call(f"groups.panel({quoted(panel['id'])}, {kind}, ", *title, ")["))
                calls += [*rewrite(panel["c"][1], self.visit), call("],")]
            calls.append(call(")"))
        return [*calls, call("]")]
