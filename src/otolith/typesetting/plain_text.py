"""Texts as they read in the report, without their markup."""

from collections.abc import Sequence

from otolith.typesetting._nodes import Node, find, plain, words
from otolith.typesetting._pandoc import parse
from otolith.typesetting.document import Markdown

_RAISED = dict(zip("0123456789+-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻", strict=True))


def _plain(blocks: list[Node]) -> str:
    """An exponent stays one: 10³ must not read as 103."""
    for superscript in list(find(blocks, "Superscript")):
        text = plain(superscript["c"])
        is_number = set(text) <= _RAISED.keys()
        superscript["c"] = words("".join(_RAISED[each] for each in text) if is_number else f"^{text}")
    return plain(blocks)


def plain_texts(texts: Sequence[str]) -> list[str]:
    # The word before each keeps one that starts like a list, such as "2006.", from being read as one.
    marked = list(dict.fromkeys(text for text in texts if isinstance(text, Markdown)))
    parsed = parse([f"x {text}" for text in marked]) if marked else []
    read = {text: _plain(blocks)[2:] for text, blocks in zip(marked, parsed, strict=True)}
    return [read[text] if isinstance(text, Markdown) else text for text in texts]
