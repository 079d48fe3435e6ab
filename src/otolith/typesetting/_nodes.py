"""Pandoc's syntax tree in its JSON form, where a node's kind is "t" and its content is "c".

Until a format lays them out, the tree also holds kinds of our own, such as DataTable, Chart, Formula and Notice.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

Node = dict[str, Any]
Code = list[str | list[Node]]  # raw code in an output language, between runs of inline nodes
Visitor = Callable[[Node], list[Node] | None]

_SPACES = ("Space", "SoftBreak", "LineBreak")
_SHORTENED = re.compile(r"\b(?:[A-Z][a-z]{1,3}|[A-Z]\.[A-Z]|vs|al|e\.g|i\.e)\.$")


def node(kind: str, content: Any = None, /, **details: Any) -> Node:
    return {"t": kind, **({} if content is None else {"c": content}), **details}


def attributes(identifier: str = "", *classes: str, **pairs: str) -> list[Any]:
    return [identifier, list(classes), [[key.replace("_", "-"), value] for key, value in pairs.items()]]


def words(text: str) -> list[Node]:
    """Literal text as inline nodes."""
    parts = re.findall(r"[ \t\r\n]+|[^ \t\r\n]+", text)
    return [node("Space") if part[0] in " \t\r\n" else node("Str", part) for part in parts]


def link(content: list[Node], identifier: str, document: str = "") -> Node:
    return node("Link", [attributes(), content, [f"{document}#{identifier}", ""]])


def anchor(identifier: str) -> list[Node]:
    """A block that only gives links somewhere to lead, or none without an id."""
    return [node("Plain", [node("Span", [attributes(identifier), []])])] if identifier else []


def splice(language: str, *parts: str | list[Node]) -> list[Node]:
    """Inline nodes set between pieces of raw code in an output language."""
    result: list[Node] = []
    for part in parts:
        result += [node("RawInline", [language, part])] if isinstance(part, str) else part
    return result


def rewrite(tree: Any, visit: Visitor) -> Any:
    """A copy in which each node is replaced by the nodes that `visit` returns, or entered if it returns None."""
    if isinstance(tree, dict):
        return {**tree, "c": rewrite(tree["c"], visit)} if "c" in tree else dict(tree)
    if not isinstance(tree, list):
        return tree
    result: list[Any] = []
    for item in tree:
        replacement = visit(item) if isinstance(item, dict) and "t" in item else None
        result += [rewrite(item, visit)] if replacement is None else replacement
    return result


def find(tree: Any, *kinds: str) -> Iterator[Node]:
    """The nodes of these kinds, in reading order."""
    if isinstance(tree, list):
        for item in tree:
            if not isinstance(item, str):
                yield from find(item, *kinds)
    elif isinstance(tree, dict):
        if tree.get("t") in kinds:
            yield tree
        yield from find(tree.get("c"), *kinds)


def plain(tree: Any, joint: str = "") -> str:
    """The text without its markup. `joint` goes before a subscript or superscript."""
    if isinstance(tree, list):
        return "".join(plain(item, joint) for item in tree)
    if not isinstance(tree, dict):
        return ""
    kind, content = tree.get("t"), tree.get("c")
    if kind == "Str":
        return tree["c"]
    if kind in _SPACES:
        return " "
    if kind == "Code":
        return tree["c"][1]
    if kind == "Math":
        return re.sub(r"\\(?:math|text)[a-z]*|[\\{}]", "", tree["c"][1]).replace("_", joint)
    if kind == "Quoted":
        return f"“{plain(content, joint)}”"
    if kind in ("Subscript", "Superscript"):
        return joint + plain(content, joint)
    return "" if kind == "Note" else plain(content, joint)


def inlines_of(blocks: Iterable[Node]) -> list[Node]:
    """The paragraphs among `blocks`, run together."""
    paragraphs = find(rewrite(list(blocks), lambda item: [] if item["t"] == "Note" else None), "Para", "Plain")
    return [item for paragraph in paragraphs for item in (node("Space"), *paragraph["c"])][1:]


def trimmed(inlines: list[Node]) -> list[Node]:
    kept = [index for index, item in enumerate(inlines) if item["t"] not in _SPACES]
    return inlines[kept[0] : kept[-1] + 1] if kept else []


def unlinked(inlines: list[Node]) -> list[Node]:
    """The inlines as an entry in a list of contents, which is itself a link."""

    def visit(item: Node) -> list[Node] | None:
        return unlinked(item["c"][1]) if item["t"] == "Link" else [] if item["t"] == "Note" else None

    return rewrite(inlines, visit)


def first_sentence(inlines: list[Node]) -> list[Node]:
    for index, item in enumerate(inlines[:-2]):
        ends = item["t"] == "Str" and re.search(r"\.$", item["c"]) and not _SHORTENED.search(item["c"])
        if ends and not plain(inlines[index + 2])[:1].islower():
            return unlinked([*inlines[:index], node("Str", item["c"][:-1])])
    short = unlinked(inlines)
    if short and short[-1]["t"] == "Str":
        short[-1]["c"] = short[-1]["c"].removesuffix(".")
    return short
