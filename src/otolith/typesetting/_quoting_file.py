"""The file of a document that quotes the report. Quarto's tree has no lines, so a fault is looked for in the text."""

import re
from collections.abc import Iterator
from pathlib import Path

from otolith.errors import InputProblem

_CODE = re.compile(r"`\s*\{(?:python|r)\b|`r ")
_INCLUDE = re.compile(r"""^\s*\{\{<\s*include\s+["']?(.+?)["']?\s*>\}\}""", re.MULTILINE)


def texts_of(file: Path, project: Path) -> dict[Path, str]:
    """The text of the document, and of each file that it includes."""
    texts: dict[Path, str] = {}
    waiting = [file]
    while waiting:
        each = waiting.pop(0).resolve()
        if each not in texts and each.is_file():
            texts[each] = each.read_text(encoding="utf-8-sig", errors="replace")
            names = _INCLUDE.findall(texts[each])
            waiting += [project / name[1:] if name.startswith("/") else file.parent / name for name in names]
    return texts


def reads_results(file: Path, project: Path) -> bool:
    """Whether the document has cells or inline code that ask for the current results."""
    text = "\n".join(texts_of(file, project).values())
    return "current_results" in text and (file.suffix == ".ipynb" or bool(_CODE.search(text)))


def problems_at(file: Path, project: Path, key: str, name: str, cause: str) -> list[InputProblem]:
    """One for each line with `{{< var name >}}`, if `key` is "var", and otherwise with `key="name"`."""
    opening = r"""\{\{<\s*var\s+\\?["']?""" if key == "var" else rf"""\b{key}=(?:["'](?:[^"']*\s)?)?"""
    pattern = re.compile(rf"{opening}{re.escape(name)}(?![\w.-])")
    return list(_matching(file, project, pattern, cause)) or [InputProblem(_name_of(file, project), cause)]


def _matching(file: Path, project: Path, pattern: re.Pattern[str], cause: str) -> Iterator[InputProblem]:
    for each, text in texts_of(file, project).items():
        for found in pattern.finditer(text):
            line = text.count("\n", 0, found.end()) + 1
            yield InputProblem(_name_of(each, project), cause, f"line {line}")


def _name_of(file: Path, project: Path) -> str:
    file, project = file.resolve(), project.resolve()
    return file.relative_to(project).as_posix() if file.is_relative_to(project) else str(file)
