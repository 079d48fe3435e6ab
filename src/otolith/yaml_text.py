"""YAML as plain data, and back."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from ruamel.yaml import YAML, MappingNode, Node, SequenceNode, events
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError

import otolith.limits as limits
from otolith.errors import InputError, InputProblem

_WIDEST_LINE = 90  # a mapping or list shorter than this is written on one line


def _check_size(text: str, name: str) -> None:
    """Refuse deep nesting, and aliases that multiply a few lines into millions, before anything is built."""
    values, deepest = 0, 0
    opened: list[tuple[str | None, int, int]] = []  # each one's anchor, and the values and depth before it
    anchors: dict[str | None, tuple[int, int]] = {}  # each one's values and depth
    for event in YAML(typ="safe", pure=True).parse(text):
        if isinstance(event, events.CollectionStartEvent):
            opened.append((event.anchor, values, deepest))
            anchors[event.anchor] = (1, limits.YAML_DEPTH)  # an alias within its own anchor would never end
            values, deepest = values + 1, len(opened)
        elif isinstance(event, events.CollectionEndEvent):
            anchor, before, outer = opened.pop()
            anchors[anchor] = (values - before, deepest - len(opened))
            deepest = max(deepest, outer)
        elif isinstance(event, events.AliasEvent):
            size, depth = anchors.get(event.anchor, (1, 0))
            values, deepest = values + size, max(deepest, len(opened) + depth)
        else:
            values += 1
        if deepest > limits.YAML_DEPTH or values > limits.YAML_VALUES:
            cause = (
                f"the settings are nested more than {limits.YAML_DEPTH} deep"
                if deepest > limits.YAML_DEPTH
                else f"with their aliases written out, the settings hold more than {limits.YAML_VALUES:,} values"
            )
            raise InputError(InputProblem(name, f"{cause}, which is the limit.", f"line {event.start_mark.line + 1}"))


def parse_yaml(text: str, name: str) -> Any:
    """Plain data from YAML. No tag can build an object or run code."""
    try:
        _check_size(text, name)
        return YAML(typ="safe", pure=True).load(text)
    except (YAMLError, ValueError, TypeError, LookupError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = str(getattr(error, "problem", None) or error).split(" with value")[0]
        raise InputError(
            InputProblem(name, f"not valid YAML: {cause}.", f"line {mark.line + 1}" if mark else "")
        ) from None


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
