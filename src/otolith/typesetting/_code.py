"""Finding the cells and the inline code of the chapters, in the order in which Quarto runs them."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from otolith.errors import InputError, InputProblem, suggest
from otolith.typesetting._library import Library
from otolith.typesetting._report_settings import CELL_SETTINGS
from otolith.typesetting._sources import SHORTCODES, Source
from otolith.typesetting.chapter_code import ChapterCode
from otolith.yaml_text import parse_yaml

UNRUN = "otolith-cell"  # the class of the empty code block that stands for a cell until it has run
LINE = "otolith-line"  # the attribute that has its line, once it is a div
CELL_OPENING = re.compile(r"[\s>]*(?:(?:[-*+]|\d+[.)])\s+)?(?:`{3,}|~{3,})\s*\{\{?([A-Za-z][\w-]*+)(?!=)[^`]*$")
INLINE_OPENING = re.compile(r"(?:\{(python|r|julia|ojs)\}\s+\S|(r)\s+[^\s=<>*/+~])")
_CELL = re.compile(r"(`{3,})[ \t]*\{([A-Za-z][\w-]*)([ ,][^`]*)?\}[ \t]*")
_INLINE = re.compile(r"(?<!`)(?<!`` )`(?:\{(python|r|julia|ojs)\}[ \t]+|(r)\s+(?=[^\s=<>*/+~]))([^`]+)`")
_OPTION = re.compile(r"(?:#|%%|//) ?\| ?(.*)")
_LANGUAGES = ("python", "r", "mermaid", "dot")
_OPTIONS = (
    *CELL_SETTINGS,
    *("label", "fig-cap", "fig-subcap", "fig-alt", "tbl-cap", "tbl-subcap", "layout", "layout-ncol", "layout-nrow"),
)
_KNITR_OPTIONS = ("message", "results", "out-width", "fig-asp", "comment", "collapse", "dev", "dpi")
_HARMLESS = (("fig-align", "center"), ("cache", False))


class Found(NamedTuple):
    start: int  # in the text
    end: int
    code: ChapterCode


@dataclass
class Chapters:
    """The code of all that a report can reach. Faults gather in `library.problems`."""

    library: Library
    defaults: Mapping[str, Any]  # of the cells' options
    found: dict[Source, list[Found]] = field(default_factory=dict)  # of each chapter that has code
    reached: list[Source] = field(default_factory=list)  # by Quarto, which follows only includes
    in_order: list[ChapterCode] = field(default_factory=list)

    def __post_init__(self) -> None:
        chapters = [source for source in self.library.sources.values() if source.is_chapter]
        for source in chapters:
            if found := self._code_in(source):
                self.found[source] = found
        if self.library.entry == "index.qmd":
            self._follow(self.library.index(), [])
        for source in chapters:
            self.library.problems += self._unreached(source)

    def _follow(self, source: Source, within: list[Source]) -> None:
        if source in within:
            return
        self.reached.append(source)
        steps: list[tuple[int, Any]] = [(each.code.line, each.code) for each in self.found.get(source, [])]
        steps += [(each.line, each) for each in self.library.shortcodes_in(source) if each.name == "include"]
        for _, step in sorted(steps, key=lambda step: step[0]):
            if isinstance(step, ChapterCode):
                self.in_order.append(step)
            elif included := self.library.included(step):
                self._follow(included, [*within, source])

    def _unreached(self, source: Source) -> list[InputProblem]:
        ours = ("", "meta", *SHORTCODES)
        lines = [each.code.line - (not each.code.is_inline) for each in self.found.get(source, [])]
        embeds = [each.line for each in self.library.shortcodes_in(source) if each.name == "embed"]
        if lines + embeds and self.reached.count(source) > 1:
            return [source.at(min(lines + embeds), "a file with code can be included only once.")]
        if source in self.reached:
            return []
        if self.library.entry != "index.qmd":
            cause = "only the report runs code, and expands Quarto's shortcodes. Quote a value or a block."
        else:
            cause = (
                "code runs, and Quarto's shortcodes are expanded, only in what index.qmd includes. Move this to a "
                "chapter, or include its file there too, between the lines ::: {.content-hidden} and :::."
            )
        lines += [each.line for each in self.library.shortcodes_in(source) if each.name not in ours]
        return [source.at(min(lines), cause)] if lines else []

    def _code_in(self, source: Source) -> list[Found]:
        lines = source.text.split("\n")
        prose = dict(source.prose_lines())
        starts = [0]
        for line in lines:
            starts.append(starts[-1] + len(line) + 1)
        found = []
        for number, line in prose.items():
            if CELL_OPENING.match(line) and (cell := self._cell(source, lines, number)):
                found.append(Found(starts[number - 1], starts[cell[1]] - 1, cell[0]))
        # Inline code may run over the end of a line, so it is sought in a text that has blanks for all but prose.
        text = "\n".join(line if number in prose else " " * len(line) for number, line in enumerate(lines, 1))
        text = re.sub(r"(?s)<!--.*?-->|(?m:^[ \t]*`{3,}[^`\n]*$)", lambda each: re.sub(".", " ", each[0]), text)
        for match in _INLINE.finditer(text):
            number = text.count("\n", 0, match.start()) + 1
            code = ChapterCode(match[1] or match[2], match[3].strip(), source.name, number, is_inline=True)
            self._require_language(source, number, code.language)
            found.append(Found(match.start(), match.end(), code))
        return sorted(found, key=lambda each: each.start)

    def _require_language(self, source: Source, line: int, language: str) -> None:
        if language not in _LANGUAGES:
            cause = (
                f"the report runs no {language} code, but only {', '.join(_LANGUAGES)}. "
                f"To show the code only, start with ```{language}."
            )
            self.library.problems.append(source.at(line, cause))

    def _cell(self, source: Source, lines: list[str], first: int) -> tuple[ChapterCode, int] | None:
        """The cell that opens on this line, and the number of its last line."""
        problems = self.library.problems
        if not (opening := _CELL.fullmatch(lines[first - 1])):
            cause = "a cell starts at the left margin, as in ```{python}. To show code only, start with ```python."
            problems.append(source.at(first, cause))
            return None
        fence, language, in_braces = opening.groups("")
        self._require_language(source, first, language)
        closings = (number for number, line in enumerate(lines, 1) if number > first and line.strip().startswith(fence))
        if not (last := next(closings, 0)):
            problems.append(source.at(first, f'this cell is never closed. End it with a line "{fence}".'))
            return None
        if in_braces.strip(" ,") and (language != "r" or re.search(r"cache\s*=\s*T", in_braces)):
            problems.append(source.at(first, 'write each option on a line of its own, as in "#| echo: true".'))
        body, typed = lines[first : last - 1], []
        while body and (option := _OPTION.fullmatch(body[0])):
            typed.append(option[1])
            body.pop(0)
        options = self._options(source, language, first, typed)
        code = ChapterCode(language, "\n".join(body), source.name, first + len(typed) + 1, options=options)
        return code, last

    def _options(self, source: Source, language: str, first: int, typed: list[str]) -> dict[str, Any]:
        try:
            # A tag would have knitr run the rest of the line.
            options = parse_yaml("\n" * first + "\n".join(typed).replace(": !expr ", ": "), source.name) or {}
        except InputError as error:
            self.library.problems += error.problems
            return {}
        if not isinstance(options, dict):
            self.library.problems.append(source.at(first + 1, 'write an option as in "#| echo: true".'))
            return {}
        for key, cause in _option_faults(options, language):
            place = next((at for at, line in enumerate(typed, 1) if line.startswith(key)), 1)
            self.library.problems.append(source.at(first + place, cause))
        return {**self.defaults, **options}

    def with_code_replaced(self, source: Source, replacement: Callable[[ChapterCode, str], str]) -> Source:
        """`replacement` is given each piece, and the text that is typed for it."""
        text = source.text
        for start, end, code in reversed(self.found.get(source, [])):
            text = text[:start] + replacement(code, text[start:end]) + text[end:]
        return replace(source, text=text)

    def unrun(self, source: Source) -> str:
        """The text as Pandoc is to read it before any code has run."""
        return self.library.tokenised(self.with_code_replaced(source, _stand_in))


def _stand_in(code: ChapterCode, typed: str) -> str:
    if code.is_inline:
        return typed
    label = re.sub(r"[^\w-]", "", str(code.options.get("label", "")))
    is_numbered = label.startswith(("fig-", "tbl-")) or {"fig-cap", "tbl-cap"} & code.options.keys()
    classes = f".{UNRUN}" + (" .numbered" if is_numbered else "")
    return f'```{{{classes} label="{label}" line={code.line}}}' + "\n" * typed.count("\n") + "```"


def _option_faults(options: dict[Any, Any], language: str) -> Iterator[tuple[str, str]]:
    known = (*_OPTIONS, *(_KNITR_OPTIONS if language == "r" else ()))
    for key, value in options.items():
        name = str(key).replace(".", "-") if language == "r" else str(key)
        if (name, value) in _HARMLESS:
            continue
        if name in ("cache", "freeze"):
            yield name, f'a cell with "{name}" could show the numbers of an earlier run. Remove that option.'
        elif name not in known:
            yield str(key), f'the option "{key}" does not act on the report.{suggest(name, known)}'
        elif name == "label" and str(value).startswith(("sec-", "eq-", "lst-", "thm-")):
            yield name, 'a cell can be numbered only as a figure or a table. Start its label with "fig-" or "tbl-".'
        elif name == "fig-format" and value not in ("svg", "png", "jpeg", "retina"):
            yield name, f'the report takes no "{value}" figure. Use svg, png or jpeg.'
        elif language != "r" and _INLINE.search(str(value)):
            yield name, "inline code does not run in an option. Quote a value there, with {{< var ... >}}."
