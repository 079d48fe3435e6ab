"""The code in a report's chapters, as it is handed to whatever runs it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class ChapterCode:
    """A cell, or inline code."""

    language: str  # such as "python" or "r"
    text: str  # without its fences and its lines of options
    file: str  # from the project's root
    line: int  # of the first line of `text`
    is_inline: bool = False
    options: Mapping[str, Any] = field(default_factory=dict)  # its own "#|" lines, over those of "execute"


# Runs the pieces in order, and gives for each the Markdown that Quarto would put in its place.
RunCode = Callable[[Sequence[ChapterCode]], list[str]]
