"""Lay the report out as calls to the functions of theme/style.typ."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from otolith.typesetting import _pandoc
from otolith.typesetting._assemble import Report
from otolith.typesetting._cells import is_boxed
from otolith.typesetting._generated import FIELDS
from otolith.typesetting._images import printed_size
from otolith.typesetting._nodes import Code, Node, node, rewrite, splice, unlinked
from otolith.typesetting._outline import heading_number
from otolith.typesetting._speech import spoken
from otolith.typesetting._table_layout import LONGEST_WORD
from otolith.typesetting._typst_code import call, caption, identity, quoted
from otolith.typesetting._typst_tables import boxed_table, table_calls

INPUT = Path("_typeset", "input")  # below the root that Typst compiles in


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
