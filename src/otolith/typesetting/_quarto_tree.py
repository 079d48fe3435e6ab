"""The tree that Quarto hands to a filter at `pre-ast`, and the places in it where `{{< var name >}}` can stand."""

import re
from collections.abc import Callable, Container, Iterator
from itertools import groupby
from typing import Any

from otolith.typesetting._nodes import Node, attributes, node, plain, words

# Three braces show a shortcode as it is typed.
VARIABLE = re.compile(r"""(?<!\{)\{\{<\s*var\s+["'“]?([^\s"'”>]+)["'”]?\s*>\}\}""")
SHORTCODE = "quarto-shortcode__"  # the class of the span that stands for one in the body
SPACES = ("Space", "SoftBreak")
CLOSING = tuple(".,;:)")  # which take no space before them
WITH_ATTRIBUTES = ("Div", "Span", "Header", "Link", "Image", "Figure", "Table", "Code", "CodeBlock")
# Quarto reads the attributes with these endings as Markdown.
_READ_AGAIN = ("cap", "code-summary", "qmd")


def is_node(item: Any) -> bool:
    return isinstance(item, dict) and isinstance(item.get("t"), str)


def all_nodes(tree: Any) -> Iterator[Node]:
    """Every node, including those in the header and within citations."""
    if is_node(tree):
        yield tree
    if isinstance(tree, dict | list):
        for part in tree.values() if isinstance(tree, dict) else tree:
            yield from all_nodes(part)


def edit_lists(tree: Any, edit: Callable[[list[Node]], list[Node]]) -> Any:
    """A copy in which each list of nodes is edited, the outer ones first."""
    if isinstance(tree, dict):
        return {key: edit_lists(part, edit) for key, part in tree.items()}
    if not isinstance(tree, list):
        return tree
    if tree and all(map(is_node, tree)):
        tree = edit(tree)
    return [edit_lists(part, edit) for part in tree]


def attributes_of(item: Node) -> list[Any]:
    """Its id, classes and pairs."""
    if item["t"] == "Header":
        return item["c"][1]
    return item["c"][0] if item["t"] in WITH_ATTRIBUTES else attributes()


def options_of(item: Node) -> dict[str, str]:
    return dict(attributes_of(item)[2])


def is_shortcode(item: Node) -> bool:
    return any(name.startswith(SHORTCODE) for name in attributes_of(item)[1])


def is_appended(item: Node) -> bool:
    """Whether Quarto has put this after the author's last line, as it does a slide's footer."""
    identifier, classes, _ = attributes_of(item)
    return item["t"] == "Div" and (identifier.startswith("quarto-") or "quarto-auto-generated-content" in classes)


def _variable_of(item: Node) -> str | None:
    if SHORTCODE not in attributes_of(item)[1]:
        return None
    arguments = [options_of(part).get("data-value") for part in item["c"][1] if part["t"] == "Span"]
    return arguments[1] if len(arguments) == 2 and arguments[0] == "var" else None


def with_value_nodes(tree: Node, own: Container[str]) -> Node:
    """The tree with a Value node for each variable that is not the author's `own`."""

    def from_spans(nodes: list[Node]) -> list[Node]:
        named = [(item, _variable_of(item)) for item in nodes]
        return [node("Value", name=name) if name and name not in own else item for item, name in named]

    def from_words(nodes: list[Node]) -> list[Node]:
        """In the header, a shortcode is still a run of words."""
        result: list[Node] = []
        for is_text, grouped in groupby(nodes, _is_text):
            run = list(grouped)
            text, start = plain(run) if is_text else "", 0
            for found in VARIABLE.finditer(text):
                if found[1] not in own:
                    result += [*words(text[start : found.start()]), node("Value", name=found[1])]
                    start = found.end()
            result += words(text[start:]) if start else run
        return result

    return {**tree, "meta": edit_lists(tree["meta"], from_words), "blocks": edit_lists(tree["blocks"], from_spans)}


def _is_text(item: Node) -> bool:
    is_quoted_name = item["t"] == "Quoted" and [part["t"] for part in item["c"][1]] == ["Str"]
    return item["t"] in ("Str", *SPACES) or is_quoted_name


def fill_texts(tree: Any, fill: Callable[[str, str], str]) -> None:
    """Replace each text that holds no nodes, but in which Quarto expands shortcodes, by `fill(text, its language)`."""
    for item in all_nodes(tree):
        kind, (_, classes, pairs) = item["t"], attributes_of(item)
        if is_shortcode(item) or "cell-code" in classes or ["shortcodes", "false"] in pairs:
            continue
        for pair in pairs:
            is_markdown = pair[0].endswith(_READ_AGAIN) or (kind, pair[0]) == ("Div", "title")
            pair[1] = fill(pair[1], "markdown" if is_markdown else "text")
        if kind in ("Code", "CodeBlock"):
            item["c"][1] = fill(item["c"][1], "text")
        elif kind == "Math":
            item["c"][1] = fill(item["c"][1], "math")
        elif kind in ("RawInline", "RawBlock") and not item["c"][1].startswith("<!--"):
            item["c"][1] = fill(item["c"][1], item["c"][0])
        elif kind in ("Link", "Image"):
            item["c"][2][0] = fill(item["c"][2][0], "address")
