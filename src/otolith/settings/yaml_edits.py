"""Edits to the text of a YAML file that leave every other character as it is.

An alias can carry an edit to other places, so the caller must check what the edited text means.
"""

import re
from collections.abc import Sequence
from typing import Any

from ruamel.yaml import YAML, MappingNode, Node, SequenceNode

_NEWLINE = re.compile(r"\r\n|\r|\n")


def on_one_line(value: Any) -> str:
    """Settings as they are typed in braces. Their words must need no quotation marks."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {on_one_line(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(on_one_line, value)) + "]"
    if value is None:
        return "null"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _entries(node: Node) -> dict[str, tuple[Node, Node]]:
    """By key or position, the node with which each entry starts, and its value."""
    if isinstance(node, MappingNode):
        return {str(key.value): (key, value) for key, value in node.value}
    if isinstance(node, SequenceNode):
        return {str(position): (item, item) for position, item in enumerate(node.value)}
    return {}


def _holder(node: Node, key: str) -> Node | None:
    """The node itself if it has this key, or else whichever of the mappings that it merges with `<<` has it."""
    entries = _entries(node)
    if key in entries:
        return node
    if "<<" not in entries:
        return None
    _, merged = entries["<<"]
    sources = merged.value if isinstance(merged, SequenceNode) else [merged]
    return next(filter(None, (_holder(source, key) for source in sources)), None)


def _descend(text: str, keys: Sequence[str | int]) -> tuple[Any, list[str]]:
    """The deepest node that these keys lead to, and the keys that are left."""
    node, left = YAML(typ="safe", pure=True).compose(text), list(map(str, keys))
    while left and (holder := _holder(node, left[0])):
        _, node = _entries(holder)[left.pop(0)]
    return node, left


def _content_end(text: str, limit: int) -> int:
    """Where the last thing before `limit` ends, comments and blank lines aside."""
    spans = [(token.start_mark.index, token.end_mark.index) for token in YAML(typ="safe", pure=True).scan(text)]
    end = max(end for start, end in spans if start < end <= limit)
    return len(text[:end].rstrip())


def _newline(text: str) -> str:
    found = _NEWLINE.search(text)
    return found[0] if found else "\n"


def _line_start(text: str, index: int) -> int:
    return max(text.rfind("\n", 0, index), text.rfind("\r", 0, index)) + 1


def with_value(text: str, keys: Sequence[str | int], value: Any, comment: str = "") -> str:
    """The text with one value set. A new key ends its section, but at the top level it opens the file."""
    node, missing = _descend(text, keys)
    for key in reversed(missing):
        value = {key: value}
    start, end, typed = node.start_mark.index, node.end_mark.index, on_one_line(value)
    if start == end:  # nothing follows the colon
        place = _content_end(text, start)
        return f"{text[:place]} {typed}{text[place:]}"
    if not (missing and isinstance(node, MappingNode)):
        return text[:start] + typed + text[end:]
    entry = typed[1:-1]
    if node.flow_style:
        place = _content_end(text, end - 1)
        separator = {"{": "", ",": " "}.get(text[place - 1], ", ")
        return text[:place] + separator + entry + text[place:]
    first_key = node.value[0][0].start_mark
    line = " " * first_key.column + entry + (f"  # {comment}" if comment else "")
    if len(missing) == len(keys):
        place = _line_start(text, first_key.index)
        return text[:place] + line + _newline(text) + text[place:]
    line_end = _NEWLINE.search(text, _content_end(text, end))
    place = line_end.start() if line_end else len(text)
    return text[:place] + _newline(text) + line + text[place:]


def commented_out(text: str, keys: Sequence[str | int], why: str) -> str:
    """The text with one entry made a comment. One that stands in braces moves to a line above."""
    section, missing = _descend(text, keys[:-1])
    node: Any = _holder(section, str(keys[-1]))
    if missing or not node:  # an alias of it has gone already
        return text
    entries = _entries(node)
    starts = [first.start_mark.index for first, _ in entries.values()]
    if isinstance(node, SequenceNode) and not node.flow_style:
        starts = [text.rindex("-", 0, start) for start in starts]
    limits = [*starts[1:], node.end_mark.index - 1 if node.flow_style else node.end_mark.index]
    position = list(entries).index(str(keys[-1]))
    start, end = starts[position], _content_end(text, limits[position])
    line_start = _line_start(text, start)
    if not node.flow_style:
        column = start - line_start
        emptied = "{}  " if len(entries) == 1 else ""  # with nothing at all, the section would be null
        lines = re.sub(rf"(\r\n|\r|\n) {{0,{column}}}", r"\g<0># ", text[start:end])
        return f"{text[:start]}{emptied}# ({why}) {lines}{text[end:]}"
    indent = re.split(r"\S", text[line_start:], maxsplit=1)[0]
    entry = " ".join(text[start:end].removesuffix(",").split())
    before, after = text[line_start:start], text[end:].lstrip(" ")
    if after.startswith(("}", "]")) and before.strip():
        before = before.rstrip(" ").removesuffix(",")
    return f"{text[:line_start]}{indent}# ({why}) {entry}{_newline(text)}{before}{after}"
