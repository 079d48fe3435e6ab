"""`when` and `unless` in a document other than the report."""

from collections.abc import Callable
from typing import Any

from otolith.typesetting._nodes import Node, node, plain, trimmed
from otolith.typesetting._quarto_tree import CLOSING, SPACES, attributes_of, edit_lists, is_appended, options_of

CONDITIONS = ("when", "unless")
_LISTS = ("BulletList", "OrderedList")


def is_conditional(item: Node) -> bool:
    return any(key in CONDITIONS for key in options_of(item))


def where_true(tree: Any, holds: Callable[[Node], bool]) -> Any:
    """The tree without its false parts. A heading takes its section with it, and so a slide."""

    def decided(nodes: list[Node]) -> list[Node]:
        kept: list[Node] = []
        hidden_level, after_gap = 0, False
        for item in nodes:
            if item["t"] == "Header" and item["c"][0] <= hidden_level:
                hidden_level = 0
            if hidden_level and not is_appended(item):
                continue
            if is_conditional(item) and not holds(item):
                hidden_level = item["c"][0] if item["t"] == "Header" else 0
                after_gap = True
                continue
            shown = without_condition(item)
            # A span's leading space stands outside it, and must go when the span does.
            starts_tightly = item["t"] in SPACES or plain(shown).startswith(CLOSING)
            if after_gap and starts_tightly and kept and kept[-1]["t"] in SPACES:
                kept.pop()
            kept += shown
            after_gap = after_gap and item["t"] in SPACES
        return kept

    def without_condition(item: Node) -> list[Node]:
        if is_conditional(item):
            identifier, classes, pairs = attributes_of(item)
            rest = [identifier, classes, [pair for pair in pairs if pair[0] not in CONDITIONS]]
            if item["t"] == "Header":
                return [node("Header", [item["c"][0], rest, item["c"][2]])]
            # A heading within a div would start no slide.
            return [node(item["t"], [rest, item["c"][1]])] if any(rest) else decided(item["c"][1])
        if item["t"] in ("Para", "Plain") and any(map(is_conditional, item["c"])):
            content = trimmed(decided(item["c"]))
            return [node(item["t"], content)] if content else []
        if item["t"] in _LISTS:
            return without_emptied_entries(item)
        return [item]

    def without_emptied_entries(item: Node) -> list[Node]:
        is_ordered = item["t"] == "OrderedList"
        typed = item["c"][1] if is_ordered else item["c"]
        entries = [shown for entry in typed if (shown := decided(entry)) or not entry]
        return [node(item["t"], [item["c"][0], entries] if is_ordered else entries)] if entries else []

    return edit_lists(tree, decided)
