"""A file that an author writes, what stands in it, and finding the line of a fault."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from otolith.errors import InputProblem
from otolith.typesetting._nodes import Node

# A shortcode is swapped for a numbered token of letters, which Pandoc carries unchanged through any markup.
TOKEN = re.compile(r"ǂǁ(\d+)ǁǂ")
SHORTCODES = ("include", "pagebreak", "var")  # those that any text may use
OF_QUARTO = ("embed", "env", "kbd", "lipsum", "version")  # those that only Quarto can expand, in a chapter
SHORTCODE = re.compile(r"\{\{\{<(.*?)>\}\}\}|\{\{<\s*([\w-]*)\s*([^{}]*?)\s*>\}\}")
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
BYTE_ORDER_MARK = "\ufeff"
PLACES = ("before", "after", "replace")


@dataclass(frozen=True)
class Source:
    """A text, and the folder that its includes and images are relative to."""

    name: str
    text: str = ""
    folder: Path = Path()
    confined: bool = False  # an author's text is data: no raw code, and no file outside its folder
    header: str = ""  # the YAML at the top, from its opening "---" on; `text` has blank lines in its place

    @property
    def is_chapter(self) -> bool:
        """Whether it is a file of the project itself, and so may run code. Generated text has no folder."""
        return not self.confined and self.folder != Path()

    def without_comments(self) -> str:
        return _COMMENT.sub(blank, self.text)

    def prose_lines(self) -> Iterator[tuple[int, str]]:
        """The numbered lines, without comments and without what follows the opening line of fenced code."""
        fence = ""
        for number, line in enumerate(self.without_comments().split("\n"), 1):
            if fence:
                fence = "" if line.strip().startswith(fence) else fence
                continue
            if found := re.match(r"`{3,}(?!.*`)|~{3,}", line.strip()):
                fence = found[0]
            yield number, line

    def at(self, line: int, cause: str) -> InputProblem:
        return InputProblem(self.name, cause, f"line {line}")

    def _on_lines(self, pattern: str, cause: str) -> list[InputProblem]:
        lines = enumerate(self.text.split("\n"), 1)
        return [self.at(number, cause) for number, line in lines if re.search(pattern, line)]

    def problems(self, cause: str, needle: str = "") -> list[InputProblem]:
        """The fault, on each line that holds `needle` as a whole word."""
        found = self._on_lines(rf"(?<![\w-]){re.escape(needle)}(?![\w-])", cause) if needle else []
        return found or [InputProblem(self.name, cause)]

    def attribute_problems(self, cause: str, key: str, word: str) -> list[InputProblem]:
        """The fault, on each line where the attribute `key` names `word`."""
        pattern = rf"""\b{key}=["']?(?:[^"'=]* )?{re.escape(word)}(?![\w.-])"""
        return self._on_lines(pattern, cause) or self.problems(cause, word)

    def file(self, relative: str) -> Path:
        """The file that this text names. Raises ValueError with the reason why it cannot be used."""
        path = self.folder / (relative if self.confined else relative.lstrip("/"))
        # The first test comes before any look at the disk, since on Windows a path can name another machine.
        if self.confined and (Path(relative).anchor or not path.resolve().is_relative_to(self.folder.resolve())):
            raise ValueError(f'"{relative}" lies outside the text folder. Move it there.')
        if not path.is_file() and Path(relative).is_absolute():
            path = Path(relative)  # as a cell's figure may be
        if not path.is_file():
            raise ValueError(f'the file "{relative}" does not exist.')
        return path


Trees = dict[Source, list[Node]]


@dataclass(frozen=True)
class Shortcode:
    name: str  # empty for an escaped shortcode
    argument: str
    typed: str
    source: Source
    line: int  # 0 in the output of a cell

    def problem(self, cause: str) -> InputProblem:
        if not self.line:
            return InputProblem(self.source.name, f"in the output of its code, {cause}")
        return self.source.at(self.line, cause)

    def unknown(self) -> InputProblem:
        if self.source.is_chapter:
            choices = ", ".join(sorted([*SHORTCODES, "meta", *OF_QUARTO]))
            return self.problem(f'the shortcode "{self.name}" is unknown. Choose from: {choices}.')
        return self.problem(f'the shortcode "{self.name}" is not expanded here. Choose from: {", ".join(SHORTCODES)}.')


@dataclass(frozen=True)
class Place:
    """Where a text goes, as its header says: `how` it stands to the first of `anchors` that the report has."""

    source: Source
    how: str
    anchors: tuple[str, ...]
    line: int

    def problem(self, cause: str) -> InputProblem:
        return self.source.at(self.line, cause)


@dataclass(frozen=True)
class TextSlot:
    """A place for an author's own text, which is the file `name`.md in the text folder."""

    name: str
    prompt: str  # empty if the text is optional
    when: tuple[str, ...] = field(default=(), compare=False)  # the conditions of everything around it
    unless: tuple[str, ...] = field(default=(), compare=False)
    sections: tuple[str, ...] = field(default=(), compare=False)  # the ids of those that it lies in

    def applies(self, known: Mapping[str, bool]) -> bool:
        """A condition that is not known does not rule the slot out."""
        return all(known.get(name, True) for name in self.when) and not any(map(known.get, self.unless))


def starts_with_mark(file: Path) -> bool:
    return file.read_bytes().startswith(BYTE_ORDER_MARK.encode())


def in_reading_order(problems: Iterable[InputProblem]) -> list[InputProblem]:
    return sorted(problems, key=lambda each: (each.file, len(each.place), each.place))


def blank(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def shortcode_at(match: re.Match[str], source: Source) -> Shortcode:
    line = match.string.count("\n", 0, match.start()) + 1
    if match[1] is not None:
        return Shortcode("", "", match[0][1:-1], source, line)
    return Shortcode(match[2] or "?", match[3].strip("\"'"), match[0], source, line)
