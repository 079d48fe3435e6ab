"""Exhibits of several parts, and sets of tabs.

A FigureGroup or a TableGroup has a caption and its Panels, and a Panel has a subcaption and any blocks. Tabs are only
marks among the blocks, a Tab at the start of each and a TabsEnd, so that their tables can still turn and divide.
"""

import json
import math
from collections.abc import Iterator, Mapping
from string import ascii_lowercase

from otolith.typesetting._nodes import Node, anchor, attributes, find, node, plain, rewrite, words
from otolith.typesetting._quarto_tree import SPACES

GROUPS = ("FigureGroup", "TableGroup")
LAYOUT_KEYS = ("layout", "layout-ncol", "layout-nrow")
TABS = "panel-tabset"
AS_TABLE = "otolith-table"  # the class of a div that is a table, though it has no id
GAP = 14.0  # points between panels
_EXHIBITS = ("Chart", "DataTable", *GROUPS)


def group_kind(given: list) -> str:
    """What a div with these attributes is; empty for an ordinary one."""
    identifier, classes, pairs = given
    if identifier.startswith("tbl-") or AS_TABLE in classes:
        return "TableGroup"
    return "FigureGroup" if identifier.startswith("fig-") or dict(pairs).keys() & {*LAYOUT_KEYS} else ""


def has_caption(given: list) -> bool:
    return given[0].startswith(("fig-", "tbl-")) or AS_TABLE in given[1]


def parted(given: list, content: list[Node]) -> tuple[list[Node], list[Node]]:
    """A div's blocks, with each image alone in its paragraph and described; and its caption."""
    blocks: list[Node] = []
    for block in content:
        shown = [item for item in block["c"] if item["t"] not in SPACES] if block["t"] == "Para" else []
        if shown and all(item["t"] == "Image" for item in shown):
            blocks += map(_as_figure, shown)
        else:
            blocks.append(block)
    caption = []
    if has_caption(given) and len(blocks) > 1 and blocks[-1]["t"] == "Para":
        caption = blocks.pop()["c"]
    alt = dict(given[2]).get("fig-alt", "")

    def described(item: Node) -> list[Node] | None:
        if item["t"] != "Image" or dict(item["c"][0][2]).keys() & {"fig-alt", "alt"}:
            return None
        (identifier, classes, pairs), description, target = item["c"]
        pairs = [*pairs, ["fig-alt", alt or plain(description) or plain(caption)]]
        return [node("Image", [[identifier, classes, pairs], description, target])]

    return rewrite(blocks, described), caption


def _as_figure(image: Node) -> Node:
    return node("Figure", [attributes(image["c"][0][0]), [None, [node("Plain", image["c"][1])]], [image]])


def exhibit(given: list, body: list[Node], caption: list[Node]) -> list[Node]:
    """Raises ValueError if the parts cannot be laid out."""
    kind, identifier, options = group_kind(given), given[0], dict(given[2])
    if not body:
        return []
    if any(find(body, "Header", "PageBreak")):
        raise ValueError(f'"{identifier or "layout"}" holds a heading or a page break. Move that outside its div.')
    first, single_kind = body[0], "Chart" if kind == "FigureGroup" else "DataTable"
    is_single = has_caption(given) and len(body) == 1 and first["t"] == single_kind
    if is_single and not first["id"] and not (first["c"][0] and caption):
        return [{**first, "id": identifier, "c": [caption or first["c"][0], *first["c"][1:]]}]
    panels = [_panel(block, as_part=has_caption(given)) for block in body]
    rows = row_shares(options, len(panels))
    own = identifier if has_caption(given) else ""
    group = node(kind, [caption, panels], id=own, rows=rows)
    return [group] if own else [*anchor(identifier), group]


def _panel(block: Node, as_part: bool) -> Node:
    """A part of a numbered exhibit gives its own id and caption to its panel."""
    if not as_part or block["t"] not in _EXHIBITS:
        return node("Panel", [[], [block]], id="")
    unnamed = {**block, "id": "", "c": [[], *block["c"][1:]]}
    return node("Panel", [block["c"][0], [unnamed]], id=block["id"])


def row_shares(options: Mapping[str, str], count: int) -> list[list[float]]:
    """For each row of panels, the share of the width that each takes. Raises ValueError for a faulty layout."""
    if "layout" in options:
        try:
            given = json.loads(options["layout"])
            rows = [[float(each) for each in row] for row in (given if isinstance(given[0], list) else [given])]
        except (ValueError, TypeError, LookupError):
            rows = [[]]
        if not all(row and min(row) > 0 for row in rows):
            raise ValueError('"layout" takes widths above zero, by row, as in layout="[[1, 2], [1]]".')
    else:
        key = "layout-nrow" if "layout-nrow" in options and "layout-ncol" not in options else "layout-ncol"
        if not options.get(key, "1").isdecimal() or not (number := int(options.get(key, "1"))):
            raise ValueError(f'"{key}" takes a whole number, such as 2.')
        rows = [[1.0] * (max(math.ceil(count / number), 1) if key == "layout-nrow" else number)]
    while sum(map(len, rows)) < count:
        rows.append(rows[-1])
    return [[width / sum(row) for width in row] for row in rows]


def rows_of(group: Node) -> Iterator[tuple[list[float], list[Node]]]:
    """Each row's shares of the width, and its panels. The last row may have fewer panels than places."""
    waiting = list(group["c"][1])
    for shares in group["rows"]:
        panels, waiting = waiting[: len(shares)], waiting[len(shares) :]
        if panels:
            yield shares, panels


def letter_panels(group: Node) -> None:
    """Give the panels of a numbered group their letters, if they have a subcaption or an id."""
    count = 0
    for position, panel in enumerate(group["c"][1], 1):
        panel["letter"] = ""
        if group["number"] and (panel["id"] or panel["c"][0]):
            panel["letter"] = f"({ascii_lowercase[count % 26] * (count // 26 + 1)})"
            count += 1
        panel["number"] = f"{group['number']}\N{NO-BREAK SPACE}{panel['letter']}".strip()
        panel["label"] = [*group["label"], node("Str", f"\N{NO-BREAK SPACE}{panel['letter']}")]
        panel["id"] = panel["id"] or f"exhibit-{group['id']}-{position}"


def subcaption(panel: Node) -> list[Node]:
    return [*words(panel["letter"]), *words(" " if panel["letter"] and panel["c"][0] else ""), *panel["c"][0]]


def share_room(blocks: list[Node], width: float) -> None:
    """Note on each panel, and on what it holds, the "room" that it has, in points. An outer group comes first."""
    for group in find(blocks, *GROUPS):
        for shares, panels in rows_of(group):
            free = group.get("room", width) - GAP * (len(shares) - 1)
            for share, panel in zip(shares, panels, strict=False):
                for item in find([panel], "Panel", *_EXHIBITS):
                    item["room"] = share * free


def tab_set(content: list[Node]) -> list[Node]:
    """Raises ValueError unless the content starts with a heading. Lower headings stay out of the outline too."""
    if not content:
        return []
    if content[0]["t"] != "Header":
        raise ValueError(f'"{TABS}" must start with a heading, which is the title of its first tab.')
    level, marked = content[0]["c"][0], list[Node]()
    for block in content:
        if block["t"] != "Header":
            marked.append(block)
            continue
        depth, (identifier, _, _), title = block["c"]
        target = [node("Span", [attributes(identifier), []])] if identifier else []
        if depth <= level:
            marked.append(node("Tab", [[*target, *title]], is_first=not marked))
        else:
            marked.append(node("Para", [*target, node("Strong", title)]))
    for item in find(marked, *_EXHIBITS):
        item["in_tab"] = True  # and so cannot float away from its title
    return [*marked, node("TabsEnd")]
