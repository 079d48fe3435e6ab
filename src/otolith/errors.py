"""The errors that Otolith reports without a traceback."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class InputProblem:
    """One fault in the user's input: where it is, and what is wrong."""

    file: str
    cause: str
    place: str = ""  # "row 41" of a table, "line 7" of a text

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


class OtolithError(Exception):
    """A failure whose message tells the user all that they need.

    Args:
        message: Its cause and its remedy.
    Example:
        >>> otolith.Results("nowhere")
        Traceback (most recent call last):
        otolith.errors.OtolithError: nowhere holds no finished results. Run otolith run first.
    """


class InputError(OtolithError):
    """Faults in the user's input, all of them at once.

    Args:
        problems: Each has a `file`, a `place` and a `cause`.
    Example:
        >>> otolith.load("my-stok")
        Traceback (most recent call last):
        otolith.errors.InputError: my-stok: there is no such folder, ... Did you mean "my-stock"?
    """

    def __init__(self, *problems: InputProblem) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class UnreadWarning(UserWarning):
    """A setting that no run reads, in a folder whose format allows it."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists the known ones if there are few."""
    choices = sorted(known)
    if nearest := difflib.get_close_matches(word, choices, n=1):
        return f' Did you mean "{nearest[0]}"?'
    return f" Choose from: {', '.join(choices)}." if 0 < len(choices) <= 12 else ""
