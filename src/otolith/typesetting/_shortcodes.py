"""What stands in the place of each shortcode."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from otolith.errors import suggest
from otolith.typesetting._nodes import Node, find, node, plain, words
from otolith.typesetting._sources import TOKEN, Shortcode
from otolith.typesetting._writing import Writing
from otolith.typesetting.document import Markdown


@dataclass(frozen=True)
class Shortcodes:
    """Faults gather in the problems of the writing's library."""

    writing: Writing
    values: Mapping[str, str]
    meta: Mapping[str, str]
    of_quarto: Mapping[str, Node]  # the spans from which Quarto expands its own, by the words that are typed
    inlines: Callable[[str, str], list[Node]]  # of a Markdown text, given a name for messages

    def value(self, number: int) -> list[Node]:
        """That of the token with this number."""
        shortcode = self.writing.library.shortcodes[number]
        name, key = shortcode.name, shortcode.argument
        if not name:
            return words(shortcode.typed)
        if name == "var" and key in self.values:
            return self._text(self.values[key], f'value "{key}"')
        if name == "var":
            return self._fault(shortcode, f'the value "{key}" is unknown.{suggest(key, self.values)}')
        if name in ("include", "pagebreak"):
            return self._fault(shortcode, f"{shortcode.typed} must stand alone on its line.")
        if not (shortcode.source.is_chapter and self.writing.allowed.expands(name)):
            return self._fault(shortcode, shortcode.unknown().cause)
        if name == "meta":
            return self._text(self.meta.get(key, ""), f'setting "{key}"')
        return self._left_to_quarto(shortcode)

    def filled(self, text: str, tex: bool = False) -> str:
        """The text with its values, where it can hold no markup."""

        def fill(token: re.Match[str]) -> str:
            nodes = self.value(int(token[1]))
            if any(find(nodes, "Shortcode")):
                shortcode = self.writing.library.shortcodes[int(token[1])]
                self._fault(shortcode, f"{shortcode.typed} can stand only in running text.")
            value = plain(nodes)
            return re.sub(r"[%$#&_{}]", r"\\\g<0>", value).replace(",", "{,}") if tex else value

        return TOKEN.sub(fill, text)

    def _text(self, text: str, name: str) -> list[Node]:
        return self.inlines(text, name) if isinstance(text, Markdown) else words(str(text))

    def _left_to_quarto(self, shortcode: Shortcode) -> list[Node]:
        span = self.of_quarto.get(" ".join(shortcode.typed.split()))
        if span and shortcode.name != "embed":
            return [node("Shortcode", span=span)]
        if self.writing.library.problems:  # one of them says why
            return []
        return self._fault(shortcode, f"Quarto could not expand {shortcode.typed} here.")

    def _fault(self, shortcode: Shortcode, cause: str) -> list[Node]:
        self.writing.library.problems.append(shortcode.problem(cause))
        return []
