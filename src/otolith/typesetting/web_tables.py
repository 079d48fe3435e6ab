"""Tables as styled `GT` objects, and as the web page's HTML. That is slow, so a document's maker can `store` it."""

import re
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from otolith.storage import digest
from otolith.typesetting import _great_tables, _pandoc
from otolith.typesetting._cells import marked_up
from otolith.typesetting._nodes import Node, first_sentence, inlines_of, node, plain, rewrite, trimmed, words
from otolith.typesetting.document import Markdown, Table

if TYPE_CHECKING:
    from great_tables import GT

# Markdown is finished only at typesetting, when numbers are known, so the HTML holds its index in `marked_up`.
SLOT = re.compile(r"<slot-(\d+)>")
_NOUNS = {"tbl": "table", "fig": "figure", "sec": "section", "eq": "equation"}
_DIVIDER = "<!-- next -->"
# What the page sets above and below the box in which a table scrolls, by the class that great-tables gives it.
_ABOVE = {"gt_heading gt_title": "table-title", "gt_heading gt_subtitle": "table-subtitle"}
_BELOW = {"gt_sourcenote": "table-note"}
_EMPHASES = {css: name for name, css in _great_tables.EMPHASES.items()}


def as_gt(table: Table, *, caption: bool = True, references: Mapping[str, str] | None = None) -> "GT":
    """The table in the report's look, to show by itself in Jupyter or on a slide. Its columns are c0, c1 and so on.

    The `caption` becomes its title. `references` has the words for an id that it refers to, such as "Table 3".
    """
    texts = marked_up(table)
    *parsed, whole = _inlines([*texts, table.caption if caption else ""])
    length = len(plain(first_sentence(whole)))
    cut = next((at for at in range(len(whole)) if len(plain(whole[:at])) > length), len(whole))
    *written, lead, details = _as_html([*parsed, whole[:cut], trimmed(whole[cut:])], references or {})
    builder = _great_tables.Builder(table, dict(zip(texts, written, strict=True)))
    return _great_tables.in_report_look(builder.made(lead=lead, details=details))


def _inlines(texts: list[str]) -> list[list[Node]]:
    """Of each text, from one run of Pandoc. An empty span in front keeps "1990. Then" from being read as a list."""
    phrases = ["[]{}" + " ".join(text.split("\n")) for text in texts if isinstance(text, Markdown)]
    parsed = iter(_pandoc.parse(phrases) if phrases else [])
    return [inlines_of(next(parsed))[1:] if isinstance(text, Markdown) else words(text) for text in texts]


def _as_html(texts: list[list[Node]], references: Mapping[str, str]) -> list[str]:
    def named(key: str) -> str:
        kind, _, name = key.partition("-")
        return references.get(key) or (f"the report’s {_NOUNS[kind]} “{name}”" if kind in _NOUNS else key)

    def in_words(item: Node) -> list[Node] | None:
        if item["t"] != "Cite":
            return None
        names = "; ".join(named(citation["citationId"]) for citation in item["c"][0])
        return words(f"({names})" if plain(item["c"][1]).startswith("[") else names)

    if all(item["t"] in ("Str", "Space") for inlines in texts for item in inlines):
        return [escape(plain(inlines)) for inlines in texts]
    divider = node("RawInline", ["html", _DIVIDER])
    line = node("Plain", [item for inlines in texts for item in (*rewrite(inlines, in_words), divider)])
    written = _pandoc.run(["--from=json", "--to=html", "--wrap=none", "--mathml"], _pandoc.serialise([line]))
    return written.decode("utf-8").split(_DIVIDER)[:-1]


def store(tables: Iterable[Table], folder: Path) -> None:
    wanted = {_file(table, folder): table for table in tables if not table.boxed}
    for stale in set((folder / "tables").glob("*.html")) - wanted.keys():
        stale.unlink()
    for file, table in wanted.items():
        file.parent.mkdir(exist_ok=True)
        file.write_bytes(render(table, table.id).encode("utf-8"))


def fetch(table: Table, identifier: str, folder: Path) -> str:
    file = _file(table, folder)
    return file.read_text(encoding="utf-8") if file.is_file() else render(table, identifier)


def _file(table: Table, folder: Path) -> Path:
    """Named by the table's content, so that a table which has changed since is made again."""
    return folder / "tables" / f"{digest(table.as_json())[:16]}.html"


def render(table: Table, identifier: str) -> str:
    """The table's `GT` for the web page, whose one style sheet stands for what great-tables repeats in each table."""
    slots = {text: f"<slot-{index}>" for index, text in enumerate(marked_up(table))}
    written = _great_tables.Builder(table, slots).made(identifier).as_raw_html()
    written = re.sub(r"\n\s*|<!--\d+-->", "", written[written.index("<table") : written.rindex("</table>")])
    above, below = _paragraphs(written, _ABOVE), _paragraphs(written, _BELOW)
    written = re.sub(r'<tr class="gt_(?:heading|empty_group_heading)">.*?</tr>|<tfoot.*</tfoot>', "", written)
    written = re.sub(r'<(t[dh]|tr|table)\b((?:\s+[\w-]+="[^"]*")*)', _without_ids, written)
    written = re.sub(r'<(t[dh])\b([^>]*) style="([^"]*)"([^>]*)>(.*?)</\1>', _with_emphasis_named, written)
    written = re.sub(r"<th\b([^>]*)>(?:<span>&nbsp;?</span>)?</th>", _empty_header, written)
    return f"{above}{written.replace('<thead></thead>', '')}</table>{below}"


def _paragraphs(written: str, names: dict[str, str]) -> str:
    cells = re.findall(rf'<td [^>]*?class="({"|".join(names)})\b[^>]*>(.*?)</td>', written)
    texts = [(names[kind], re.sub(r'^<span class="gt_from_md">(.*)</span>$', r"\1", text)) for kind, text in cells]
    return "".join(f'<p class="{name}">{text}</p>' for name, text in texts if text != _great_tables.NO_TITLE)


def _without_ids(tag: re.Match[str]) -> str:
    """Header scopes make them needless."""
    kept = re.findall(r'\s(?:class|scope|style)="[^"]*"|\s(?:row|col)span="(?!1")\d+"', tag[2])
    return f"<{tag[1]}{''.join(kept).replace('gt_row ', '')}"


def _with_emphasis_named(cell: re.Match[str]) -> str:
    """An emphasis becomes the theme's class, so that a project's own colours apply. An author's style stays."""
    tag, before, style, after, content = cell.groups()
    if css := next((css for css in _EMPHASES if style.startswith(css)), ""):
        style, content = style.removeprefix(css).strip(), f'<span class="{_EMPHASES[css]}">{content}</span>'
    own = f' style="{style}"' if style else ""
    return f"<{tag}{before}{own}{after}>{content}</{tag}>"


def _empty_header(tag: re.Match[str]) -> str:
    return "<td" + re.sub(r' scope="\w+"', "", tag[1]) + "></td>"
