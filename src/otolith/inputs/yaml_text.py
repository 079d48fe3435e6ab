"""YAML as plain data, and back."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from ruamel.yaml import YAML, MappingNode, Node, SequenceNode
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError

from otolith.errors import InputError, Problem

_WIDEST_LINE = 90  # a mapping or list shorter than this is written on one line


def parse_yaml(text: str, name: str) -> Any:
    """Plain data from YAML. No tag can build an object or run code."""
    try:
        return YAML(typ="safe", pure=True).load(text)
    except (YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = str(getattr(error, "problem", None) or error).split(" with value")[0]
        raise InputError(Problem(name, f"not valid YAML: {cause}.", f"line {mark.line + 1}" if mark else "")) from None


def _lines(node: Node, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], int]]:
    if isinstance(node, MappingNode):
        children = [(str(key.value), key, value) for key, value in node.value]
    elif isinstance(node, SequenceNode):
        children = [(str(position), item, item) for position, item in enumerate(node.value)]
    else:
        return
    for name, marked, child in children:
        yield (*keys, name), marked.start_mark.line + 1
        yield from _lines(child, (*keys, name))


def key_lines(text: str) -> Iterator[tuple[tuple[str, ...], int]]:
    """The line of every key, by the keys that lead to it."""
    return _lines(YAML(typ="safe", pure=True).compose(text))


def _styled(value: Any) -> Any:
    """Plain Python values, with the short mappings and lists marked to go on one line."""
    if isinstance(value, np.generic):
        return value.item()
    if not isinstance(value, Mapping | list | tuple):
        return value
    styled: Any = (
        CommentedMap({key: _styled(item) for key, item in value.items()})
        if isinstance(value, Mapping)
        else CommentedSeq(map(_styled, value))
    )
    if len(repr(value)) < _WIDEST_LINE:
        styled.fa.set_flow_style()
    return styled


def dump_yaml(tree: Mapping[str, Any]) -> str:
    yaml, text = YAML(), io.StringIO()
    yaml.width = 120
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.dump(_styled(tree), text)
    return text.getvalue()
