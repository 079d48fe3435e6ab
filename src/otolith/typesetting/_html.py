"""Lay the report out as one web page, for theme/report.html."""

from dataclasses import dataclass
from html import escape
from pathlib import Path

from otolith.typesetting import _pandoc
from otolith.typesetting._assemble import Report
from otolith.typesetting._authored import IMAGE_TYPES
from otolith.typesetting._cells import is_boxed
from otolith.typesetting._groups import GROUPS, rows_of, subcaption
from otolith.typesetting._html_tables import boxed_table, data_address, data_table
from otolith.typesetting._images import printed_size
from otolith.typesetting._inlining import Inliner, Warn
from otolith.typesetting._nodes import Code, Node, find, first_sentence, node, plain, rewrite, splice, unlinked
from otolith.typesetting._outline import heading_number, listed
from otolith.typesetting._speech import spoken
from otolith.typesetting._together import pairs

_PIXELS_PER_POINT = 1.7  # a figure as wide as the page's text is then as wide as the screen's
_LEAST_PIXELS_PER_POINT = 1.4  # below which a figure's lettering cannot be read, so it scrolls instead


def html_file(report: Report, warn: Warn) -> bytes:
    arguments = ["--from=json", "--to=html", "--wrap=none", "--mathml", "--metadata=pagetitle:Report"]
    page = _pandoc.run([*arguments, "--template", report.theme / "report.html"], html_source(report, warn))
    return Inliner.of(report.project, warn).page(page.decode("utf-8"), [report.project]).encode("utf-8")


def html_source(report: Report, warn: Warn) -> str:
    """The tree for theme/report.html as JSON."""
    visit = _Writer(report.document_folder).visit

    def raw(*code: str | list[Node]) -> list[Node]:
        return rewrite(splice("html", *code), visit)

    sheets = [_pandoc.SCRIPTS / "library.css", report.theme / "report.css"]
    scripts = [report.theme / "report.js"]
    if any(find(report.blocks, "Tab", *GROUPS)):
        sheets.insert(1, _pandoc.SCRIPTS / "groups.css")
        scripts.append(_pandoc.SCRIPTS / "tabs.js")
    styles = [*(file.read_text(encoding="utf-8") for file in sheets), *map(Inliner(warn).sheet, report.sheets)]
    variables = {
        "report-title": raw(escape(report.text("title"))),
        "report-language": raw(escape(report.front.language)),
        "report-style": raw(*styles),
        "report-script": raw(*(file.read_text(encoding="utf-8") for file in scripts)),
        "report-front": raw(*_front(report)),
        "report-contents": raw(*_contents(report.blocks)),
    }
    if report.front.draft:
        variables["report-draft"] = raw("Draft")
    blocks = list(report.blocks)
    for pair in reversed(pairs(blocks)):
        blocks.insert(pair.figure + 1, node("RawBlock", ["html", "</div>"]))
        blocks.insert(pair.start, node("RawBlock", ["html", '<div class="together">']))
    return _pandoc.serialise(rewrite(blocks, visit), variables)


def _image(file: Path, alt: str, extra: str) -> str:
    return (
        f'<img src="{data_address(file.read_bytes(), IMAGE_TYPES[file.suffix.lower()])}" alt="{escape(alt)}" {extra}>'
    )


def _picture(chart: Node) -> str:
    width, height = printed_size(chart)
    size = f'width="{round(width * _PIXELS_PER_POINT)}" height="{round(height * _PIXELS_PER_POINT)}"'
    image = _image(chart["file"], chart["alt"], f'{size} style="--least: {round(width * _LEAST_PIXELS_PER_POINT)}px"')
    # On a phone, one panel of several fills the screen, but half of a single chart would mislead. That starts whole.
    fitted = " fitted" * (b'id="axes_2"' not in chart["file"].read_bytes())
    return (
        f'<div class="pan{fitted}" role="group" tabindex="0" aria-label="{plain(chart["label"]).strip()}">{image}</div>'
    )


def _front(report: Report) -> Code:
    def each(name: str, opening: str, closing: str) -> Code:
        return [part for inlines in report.field(name) for part in (opening, inlines, closing)]

    code: Code = [_image(report.front.logo, report.front.logo_alt, 'class="logo"')] if report.front.logo else []
    code += each("title", "<h1>", "</h1>") + each("subtitle", '<p class="subtitle">', "</p>")
    code += each(
        "warnings", '<div class="notice warning" role="note"><p class="notice-title">Warning</p><p>', "</p></div>"
    )
    code.append("<dl>")
    for label, lines in report.facts():
        code += [f"<dt>{escape(label)}</dt>", *(part for line in lines for part in ("<dd>", line, "</dd>"))]
    return [*code, "</dl>", *each("notices", '<div class="notice note" role="note"><p>', "</p></div>")]


def _contents(blocks: list[Node]) -> Code:
    def entry(item: Node, title: list[Node], level: int) -> Code:
        number = f'<span class="number">{item["number"]}</span> ' if item["number"] else ""
        return [f'<li class="level-{level}"><a href="#{escape(item["id"])}">{number}<span>', title, "</span></a></li>"]

    code: Code = ['<details id="contents" open><summary>Contents</summary><ul>']
    for heading in find(blocks, "Header"):
        if heading["c"][0] <= 2:
            code += entry(heading, unlinked(heading["c"][2]), heading["c"][0])
    code.append("</ul></details>")
    for noun in ("Table", "Figure"):
        if exhibits := listed(blocks, noun):
            entries = [part for item in exhibits for part in entry(item, first_sentence(item["c"][0]), 0)]
            code += [f"<details><summary>{noun}s</summary><ul>", *entries, "</ul></details>"]
    return code


def _with_math_held(inlines: list[Node]) -> list[Node]:
    """A browser would break a line between math and the punctuation after it."""
    held: list[Node] = []
    for item in inlines:
        if held and held[-1]["t"] == "Math" and item["t"] == "Str":
            held += splice("html", '<span class="held">', [held.pop(), item], "</span>")
        else:
            held.append(item)
    return held


def _block(*code: str | list[Node]) -> Node:
    return node("Plain", splice("html", *code))


@dataclass(frozen=True)
class _Writer:
    document_folder: Path

    def inlines(self, content: list[Node]) -> list[Node]:
        return rewrite(content, self.visit)

    def finished(self, code: Code) -> Code:
        return [part if isinstance(part, str) else self.inlines(part) for part in code]

    def visit(self, item: Node) -> list[Node] | None:
        identity = f'id="{escape(item.get("id", ""))}"'
        match item["t"]:
            case "Para" | "Plain":
                return [node(item["t"], self.inlines(_with_math_held(item["c"])))]
            case "Header":
                tag = f"h{min(item['c'][0] + 1, 6)}"
                number = f'<span class="number">{heading_number(item)}</span> ' if item["number"] else ""
                return [_block(f"<{tag} {identity}>{number}", self.inlines(item["c"][2]), f"</{tag}>")]
            case "Formula":
                alt = escape(item["alt"] or spoken(item["tex"]))
                opening = f'<div class="formula" {identity}><div role="group" tabindex="0" aria-label="{alt}">'
                number = f"<span>({item['number']})</span>" if item["number"] else ""
                return [_block(opening, [node("Math", [node("DisplayMath"), item["tex"]])], f"</div>{number}</div>")]
            case "Chart":
                return [_block(f"<figure {identity}>{_picture(item)}", *self._caption(item), "</figure>")]
            case "DataTable" if is_boxed(item):
                return [_block(*self.finished(boxed_table(item)))]
            case "DataTable":
                layout = item["layout"]
                printed = f'style="--printed: {layout.size / len(layout.parts):.1f}pt"'
                opening = f'<figure class="table{" wide" * layout.landscape}" {identity} {printed}>'
                table = self.finished(data_table(item, self.document_folder))
                return [_block(opening, *self._caption(item), *table, "</figure>")]
            case "FigureGroup" | "TableGroup":
                return self._group(item, identity)
            case "Tab":
                opening = '<div class="tabs">' if item["is_first"] else "</div>"
                return [_block(f'{opening}<div class="tab"><p class="tab-title">', self.inlines(item["c"][0]), "</p>")]
            case "TabsEnd":
                return [_block("</div></div>")]
            case "Notice":
                title: Code = ['<p class="notice-title">', self.inlines(item["c"][0]), "</p>"] if item["c"][0] else []
                opening_block = _block(f'<div class="notice {item["kind"]}" role="note">', *title)
                return [opening_block, *self.inlines(item["c"][1]), _block("</div>")]
            case "Reference":
                return [_block(f'<p class="reference" {identity}>', self.inlines(item["c"]), "</p>")]
            case "PageBreak":
                return []
        return None

    def _group(self, group: Node, identity: str) -> list[Node]:
        """Captions stand above tables, and below figures."""

        def figure(opening: str, caption: Code, body: list[Node]) -> list[Node]:
            if group["t"] == "TableGroup":
                return [_block(opening, *caption), *body, _block("</figure>")]
            return [_block(opening), *body, _block(*caption, "</figure>")]

        rows: list[Node] = []
        for shares, panels in rows_of(group):
            widths = " ".join(f"minmax(0, {100 * share:.0f}fr)" for share in shares)
            rows.append(_block(f'<div class="row" style="--columns: {widths}">'))
            for panel in panels:
                title = self.inlines(subcaption(panel))
                caption: Code = ["<figcaption>", title, "</figcaption>"] if title else []
                rows += figure(f'<figure id="{escape(panel["id"])}">', caption, self.inlines(panel["c"][1]))
            rows.append(_block("</div>"))
        return figure(f'<figure class="group" {identity}>', self._caption(group), rows)

    def _caption(self, item: Node) -> Code:
        if not item["number"]:
            return []
        return [f"<figcaption><b>{plain(item['label'])}.</b> ", self.inlines(item["c"][0]), "</figcaption>"]
