"""What a cell gave, as the blocks that an author would have typed for it."""

import json
import re
from collections.abc import Iterable

from otolith.typesetting import _pandoc
from otolith.typesetting._code import LINE
from otolith.typesetting._generated import alone
from otolith.typesetting._groups import AS_TABLE, LAYOUT_KEYS
from otolith.typesetting._nodes import Node, attributes, find, node, plain, rewrite
from otolith.typesetting.read_tables import is_table, table_from_html

_UNDESCRIBED = "A figure without a description."
_AROUND_MERMAID = 5  # the divs that Quarto's script for these diagrams expects
_UNSEEN = re.compile(r"<(script|style)\b.*?</\1>|<!--.*?-->|\s", re.DOTALL | re.IGNORECASE)


def cell_blocks(cell: Node) -> list[Node]:
    """Raises ValueError for a table that cannot be used. HTML that is no table becomes a node "ForTheWeb"."""
    (identifier, _, pairs), content = cell["c"]
    options = dict(pairs)
    is_figure = identifier.startswith("fig-")
    is_table_cell = identifier.startswith("tbl-") or "tbl-cap" in options
    caption = _pandoc.parse([options["tbl-cap"]])[0] if "tbl-cap" in options else []
    if is_figure and content and content[-1]["t"] == "Para":
        *content, last = content
        caption = [last]
    outputs = [_output(block, bool(caption)) for block in content]
    describe_images(find(outputs, "Image"), plain(caption))
    layout = {key: options[key] for key in LAYOUT_KEYS if key in options}
    if not (is_figure or is_table_cell or layout):
        return [block for output in outputs for block in output]

    # The code and what it only printed stay out of the exhibit, unless it has nothing else.
    shown = [output for output in outputs if any(block["t"] != "CodeBlock" for block in output)]
    shown = shown or [output for output, block in zip(outputs, content, strict=True) if block["t"] != "CodeBlock"]
    before = [block for output in outputs if output not in shown for block in output]
    if not shown:
        return before
    if any(" object at 0x" in block["c"][1] for block in find(shown, "CodeBlock")):
        raise ValueError("this cell gave only Python's description of an object, and no figure or table.")
    subcaptions = _subcaptions(options.get("tbl-subcap", ""), len(shown))
    parts = [block for output in shown for block in output]
    if subcaptions:
        names = [f"{identifier}-{at}" if identifier.startswith("tbl-") else "" for at in range(1, len(shown) + 1)]
        parts = [_division(*each) for each in zip(names, shown, subcaptions, strict=True)]
    if not (is_figure or is_table_cell):
        return [*before, node("Div", [["", [], [*map(list, layout.items())]], parts])]
    whole = _division(identifier if identifier.startswith(("fig-", "tbl-")) else "", parts, caption)
    whole["c"][0][2] += map(list, layout.items())
    return [*before, whole]


def _division(identifier: str, body: list[Node], caption: list[Node]) -> Node:
    """A div that is a figure or a table. Its last paragraph is its caption."""
    classes = [] if identifier else [AS_TABLE]
    return node("Div", [attributes(identifier, *classes), [*body, *(caption or [node("Para", [])])]])


def _subcaptions(typed: str, count: int) -> list[list[Node]]:
    if not typed or typed == "false":
        return []
    texts = json.loads(typed) if typed.startswith("[") else [""] * count if typed == "true" else [typed]
    if texts == [""]:
        texts *= count
    if len(texts) != count:
        raise ValueError(f'"tbl-subcap" has {len(texts)} captions, and the cell shows {count} tables.')
    return _pandoc.parse([str(text) for text in texts])


def _output(block: Node, has_caption: bool) -> list[Node]:
    def visit(item: Node) -> list[Node] | None:
        if item["t"] == "Div" and _only_wraps(item):
            return rewrite(item["c"][1], visit)
        if item["t"] == "RawBlock" and item["c"][0] == "html":
            return _from_html(item, has_caption)
        return None

    return rewrite([block], visit)


def _only_wraps(division: Node) -> bool:
    """A div in Markdown that the cell displayed may be an exhibit, or have a condition."""
    identifier, classes, pairs = division["c"][0]
    has_options = any(not key.startswith(("execution", "data-", "quarto", LINE)) for key, _ in pairs)
    has_classes = any(not name.startswith("cell-output") for name in classes)
    return not (identifier.startswith(("fig-", "tbl-")) or has_options or has_classes)


def _from_html(raw: Node, has_caption: bool) -> list[Node]:
    html = raw["c"][1]
    if not _UNSEEN.sub("", html):
        return [raw]
    if not is_table(html):
        depth = _AROUND_MERMAID if 'class="mermaid' in html else 0
        return [node("ForTheWeb", [node("RawBlock", ["html", "<div>" * depth + html + "</div>" * depth])])]
    table = alone(table_from_html(html, caption="Given." if has_caption else ""))
    return [{**table, "id": "", "c": [[] if has_caption else table["c"][0], table["c"][1]]}]


def describe_images(images: Iterable[Node], caption: str = "") -> None:
    """Give alt text to those that have none."""
    for image in images:
        pairs = image["c"][0][2]
        if not (dict(pairs).get("fig-alt") or image["c"][1]):
            pairs.append(["fig-alt", caption or _UNDESCRIBED])
