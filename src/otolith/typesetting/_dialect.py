"""Quarto reads Markdown a little differently from us. This turns its tree into the one that we would have read."""

import re
from collections.abc import Callable
from typing import Any

from otolith.typesetting._nodes import Node, attributes, find, node, plain, trimmed
from otolith.typesetting._quarto_tree import SHORTCODE

_ESCAPED = f"{SHORTCODE}-escaped"
_EMBEDDED = "quarto-embed-nb-cell"


def shortcodes_of(blocks: list[Node]) -> dict[str, Node]:
    """The span from which Quarto would expand each shortcode, by the words that are typed."""
    spans = (item for item in find(blocks, "Span") if SHORTCODE in item["c"][0][1])
    return {" ".join(dict(span["c"][0][2])["data-raw"].split()): span for span in spans}


def in_our_dialect(tree: Any, tokenised: Callable[[str], str]) -> Any:
    """`tokenised` swaps each shortcode in a text for its token."""
    if isinstance(tree, str):
        return tokenised(tree) if "{{<" in tree else tree
    if isinstance(tree, list):
        items = [in_our_dialect(item, tokenised) for item in tree]
        has_nodes = items and all(isinstance(item, dict) and "t" in item for item in items)
        return _with_equation_labels(_joined(items)) if has_nodes else items
    if not isinstance(tree, dict):
        return tree
    if tree.get("t") == "Span" and (typed := _typed_shortcode(tree)):
        return node("Str", tokenised(typed))
    if tree.get("t") == "Str":
        return dict(tree)  # its braces were escaped, or it would be a span
    if tree.get("t") == "Div" and _EMBEDDED in tree["c"][0][1]:
        tree = node("Div", [attributes(), tree["c"][1]])
    converted = {key: in_our_dialect(value, tokenised) for key, value in tree.items()}
    return _with_table_id(converted) if tree.get("t") == "Table" else converted


def _typed_shortcode(span: Node) -> str:
    _, classes, pairs = span["c"][0]
    if SHORTCODE in classes:
        return dict(pairs)["data-raw"]
    return "{" + dict(pairs)["data-value"] + "}" if _ESCAPED in classes else ""


def _joined(items: list[Node]) -> list[Node]:
    joined: list[Node] = []
    for item in items:
        if joined and item["t"] == joined[-1]["t"] == "Str":
            joined[-1] = node("Str", joined[-1]["c"] + item["c"])
        else:
            joined.append(item)
    return joined


def _with_equation_labels(inlines: list[Node]) -> list[Node]:
    """The braces after an equation arrive as words."""
    kept: list[Node] = []
    waiting = list(inlines)
    while waiting:
        kept.append(item := waiting.pop(0))
        if item["t"] != "Math" or item["c"][0]["t"] != "DisplayMath":
            continue
        closings = (at for at, each in enumerate(waiting, 1) if each["t"] == "Str" and each["c"].endswith("}"))
        end = next(closings, 0)
        typed = plain(waiting[:end]).strip()
        if re.match(r"\{(#eq-|alt=)", typed):
            identifier, alt = re.search(r"#(eq-[\w-]+)", typed), re.search(r'alt=["“](.*)["”]', typed)
            pairs = {"alt": alt[1]} if alt else {}
            kept.append(node("Span", [attributes(identifier[1] if identifier else "", "equation-label", **pairs), []]))
            del waiting[:end]
    return kept


def _with_table_id(table: Node) -> Node:
    """So does the id after a table's caption."""
    for paragraph in table["c"][1][1][-1:]:
        words = paragraph["c"]
        if words and (typed := re.fullmatch(r"\{#([\w-]+)\}", plain(words[-1]))):
            table["c"][0][0], paragraph["c"] = typed[1], trimmed(words[:-1])
    return table
