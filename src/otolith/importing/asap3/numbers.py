"""An AD Model Builder data file: numbers in a fixed order, among comments."""

import math
import re
from typing import Any, NoReturn

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.errors import InputError, InputProblem

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_LARGEST_NUMBER = 1e100


class Numbers:
    """Hands out a file's numbers in order, and remembers where each part came from."""

    def __init__(self, text: str, file: str) -> None:
        self.file, self.lines = file, re.split(r"\r*\n|\r", text.replace("\x1a", "").rstrip())
        self.words: list[str] = []
        self.line_of: list[int] = []
        for number, line in enumerate(self.lines, 1):
            words = line.partition("#")[0].split()
            self.words += words
            self.line_of += [number] * len(words)
        self.position = 0
        self._parts: dict[str, tuple[Ints, str]] = {}
        self._out_of_step = ""

    def fail(self, position: int, expected: str) -> NoReturn:
        ended = position >= len(self.words)
        found = "the end of the file" if ended else f'"{self.words[position][:30]}"'
        line = len(self.lines) if ended else self.line_of[position]
        cause = f"expected {expected}, but found {found}.{self._out_of_step}"
        raise InputError(InputProblem(self.file, "".join(filter(str.isprintable, cause)), f"line {line}"))

    def take(self, name: str, what: str, *shape: int) -> Floats:
        """The next part. `name` is the key by which `require` knows it, and `what` how a message calls it."""
        start, count = self.position, math.prod(shape)
        for position in range(start, start + count):
            if position >= len(self.words) or not _NUMBER.fullmatch(self.words[position]):
                self.fail(position, f"number {position - start + 1} of {count} for {what}" if count > 1 else what)
            if abs(float(self.words[position])) > _LARGEST_NUMBER:
                self.fail(position, f"a number of a usable size for {what}")
            starts_row = (position - start) % (shape[-1] if shape else 1) == 0
            if starts_row and position and self.line_of[position] == self.line_of[position - 1]:
                self._out_of_step = self._out_of_step or (
                    f" A number may be missing or spare at or before line {self.line_of[position]}, "
                    f"where a row of {what} begins in mid-line."
                )
        self.position += count
        self._parts[name] = np.arange(start, self.position).reshape(shape), what
        return np.array(self.words[start : self.position], float).reshape(shape)

    def whole(self, name: str, what: str, *shape: int, within: tuple[int, int] | None = None) -> Ints:
        values = self.take(name, what, *shape)
        lowest, highest = within or (-(2**53), 2**53)
        allowed = (values % 1 == 0) & (values >= lowest) & (values <= highest)
        self.require(name, allowed, "a whole number" + f" from {lowest} to {highest}" * bool(within))
        return values.astype(np.int64)

    def require(self, name: str, allowed: Any, expected: str, part: Any = ...) -> None:
        """Refuse the first value that is not allowed, among those of a part or of a slice of it."""
        positions, what = self._parts[name]
        positions, allowed = np.broadcast_arrays(positions[part], allowed)
        if not allowed.all():
            self.fail(int(positions[~allowed].min()), f"{expected} for {what}")
