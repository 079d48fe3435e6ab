"""Reads a file as Fortran's free format does: values are parted by blanks or commas, and a line's rest is ignored."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import NoReturn

from otolith.errors import InputError, InputProblem
from otolith.importing.usual import legacy_text, printable

MOST_YEARS, MOST_AGES, MOST_SERIES = 500, 100, 200
_TOKEN = re.compile(r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|[^\s,]+""")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d{1,3})?", re.ASCII)
_REPEATED = re.compile(r"(\d{1,3})\*(.+)", re.ASCII)


def as_number(token: str) -> float | None:
    value = float(token.lower().replace("d", "e")) if _NUMBER.fullmatch(token) else None
    return value if value is not None and abs(value) < 1e100 else None


def _tokens(line: str) -> list[str]:
    found = []
    for token in _TOKEN.findall(line):
        repeated = _REPEATED.fullmatch(token)
        found += [repeated[2]] * int(repeated[1]) if repeated and as_number(repeated[2]) is not None else [token]
    return found


def _unquoted(token: str) -> str:
    if len(token) > 1 and token[0] == token[-1] and token[0] in "'\"":
        token = token[1:-1].replace(2 * token[0], token[0])
    return printable(token)


class Records:
    """A file's lines, without blank ones and comments. `next` begins a record, whose values are then taken in turn."""

    def __init__(self, path: Path, comments: str = "#", end: str = "\x1a") -> None:
        self.file, self._lines = path.name, list[tuple[int, str]]()
        self.line = self._last = 1
        for number, line in enumerate(re.split(r"\r*\n|\r", legacy_text(path).rstrip()), 1):
            self._last, opening = number, line.lstrip(" \t,")[:1]
            if opening and opening in end + "\x1a":
                break
            if opening.strip() and opening not in comments and not re.match(r"-[^\d.]", line.lstrip()):
                self._lines.append((number, line))
        self._lines.reverse()
        self._text, self._rest = "", list[str]()

    def fail(self, cause: str, line: int | None = None) -> NoReturn:
        raise InputError(InputProblem(self.file, cause, f"line {line or self.line}"))

    def expected(self, what: str, found: str | float | None) -> NoReturn:
        shown = f"{found:g}" if isinstance(found, float | int) else _unquoted(found or "")[:30]
        self.fail(f"expected {what}, but " + ("the line ends." if found is None else f'found "{shown}".'))

    @property
    def finished(self) -> bool:
        return not self._lines

    def next(self, what: str) -> "Records":
        if self.finished:
            self.fail(f"expected {what}, but the file ends.", self._last)
        self.line, self._text = self._lines.pop()
        self._rest = _tokens(self._text)[::-1]
        return self

    def next_number(self, what: str, above: float | None = None, minimum: float | None = None) -> float:
        """The number that begins the next record."""
        return self.next(what).number(what, above, minimum)

    def next_whole(self, what: str, lowest: int = -(2**63), highest: int = 2**63) -> int:
        return self.next(what).whole(what, lowest, highest)

    def upcoming(self) -> str:
        """The next value on this line, which is not taken; empty at its end."""
        return _unquoted(self._rest[-1]) if self._rest else ""

    def unprefix(self, mark: str) -> bool:
        """Take a mark from the start of the line, whether or not a blank follows it."""
        if found := self._text.lstrip().startswith(mark):
            self._rest = _tokens(self._text.lstrip()[len(mark) :])[::-1]
        return found

    def text(self, what: str) -> str:
        return _unquoted(self._rest.pop()) if self._rest else self.expected(what, None)

    def title(self) -> str:
        """A quoted text or, without quotes, the rest of the line up to any comment."""
        if self._rest and len(token := self._rest[-1]) > 1 and token[0] == token[-1] and token[0] in "'\"":
            return self.text("a title")
        words, self._rest = " ".join(self._rest[::-1]), []
        return _unquoted(words.partition("##")[0].strip("'\" "))

    def choice(self, what: str, choices: Collection[str]) -> str:
        if (word := self.text(what)).upper() not in choices:
            self.expected(f"{what} ({', '.join(choices)})", word)
        return word.upper()

    def optional(self) -> float | None:
        """The next value on this line, if it is a number."""
        if not self._rest or (value := as_number(self._rest[-1])) is None:
            return None
        self._rest.pop()
        return value

    def number(self, what: str, above: float | None = None, minimum: float | None = None) -> float:
        if (value := self.optional()) is None:
            self.expected(what, self._rest[-1] if self._rest else None)
        if above is not None and value <= above:
            self.expected(f"{what}, above {above:g}", value)
        if minimum is not None and value < minimum:
            self.expected(f"{what}, {minimum:g} or more", value)
        return value

    def whole(self, what: str, lowest: int = -(2**63), highest: int = 2**63) -> int:
        if (value := self.number(what)) % 1:
            self.expected(f"{what}, a whole number", value)
        if not lowest <= value <= highest:
            self.expected(
                f"{what}, from {lowest} to {highest}" if highest < 2**63 else f"{what}, {lowest} or more", value
            )
        return int(value)

    def numbers(self, count: int, what: str, minimum: float | None = None) -> list[float]:
        """They may run over several lines, but must then end with a line: a short row cannot swallow the next."""
        first, values, on_first = self.line, list[float](), None
        while len(values) < count:
            if not self._rest:
                on_first = len(values) if on_first is None else on_first
                self.next(f"{count} values of {what}")
            if on_first is not None and as_number(self._rest[-1]) is None:
                break
            values.append(self.number(f"value {len(values) + 1} of {count} of {what}", minimum=minimum))
        if on_first is not None and (len(values) < count or self.optional() is not None):
            self.fail(f"expected {count} values of {what}, but found {on_first}.", first)
        return values
