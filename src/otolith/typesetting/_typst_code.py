"""Pieces of Typst code."""

import re
from collections.abc import Callable
from itertools import groupby

from otolith.typesetting._nodes import Code, Node, first_sentence, node, splice
from otolith.typesetting._table_layout import LONGEST_WORD

Content = Callable[[list[Node]], Code]  # gives inline nodes as an argument of a call


def quoted(text: str) -> str:
    text = re.sub(r"[\x00-\x1f\x7f]", " ", str(text))
    if len(text) > LONGEST_WORD:
        text = re.sub(rf"\S{{{LONGEST_WORD + 1},}}", lambda word: "\N{ZERO WIDTH SPACE}".join(word[0]), text)
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def call(*code: str | list[Node]) -> Node:
    # Pandoc would break a run of raw pieces into one node each, which costs seconds over all the cells of a report.
    merged: Code = []
    for is_raw, run in groupby(code, lambda part: isinstance(part, str)):
        parts = list(run)
        merged += ["".join(map(str, parts))] if is_raw else parts
    return node("Para", splice("typst", *merged))


def identity(item: Node) -> str:
    return f"{quoted(item['id'])}, {quoted(item['number'])}"


def caption(item: Node, content: Content) -> Code:
    """The entry in the list of tables or figures, and the whole caption."""
    mark = " + library.mark" * ("marked_rows" in item)
    return [*content(first_sentence(item["c"][0])), ", ", *content(item["c"][0]), mark]
