"""The files that authors write: reading them, following includes and finding the line of a fault."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from otolith.errors import InputError, InputProblem, suggest
from otolith.typesetting._nodes import Node
from otolith.typesetting.document import UNGUIDED, Guide

# A shortcode is swapped for a numbered token of letters, which Pandoc carries unchanged through any markup.
TOKEN = re.compile(r"ǂǁ(\d+)ǁǂ")
SHORTCODES = ("include", "pagebreak", "var")  # those that any text may use
OF_QUARTO = ("embed", "env", "kbd", "lipsum", "version")  # those that only Quarto can expand, in a chapter
SHORTCODE = re.compile(r"\{\{\{<(.*?)>\}\}\}|\{\{<\s*([\w-]*)\s*([^{}]*?)\s*>\}\}")
_EQUATION_LABEL = re.compile(r"\$\$[ \t]*\n?[ \t]*\{(?=#eq-|alt=)")
_FRONT_MATTER = re.compile(r"\A---[ \t]*\n(?![ \t]*\n).*?\n(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_DIVISION = re.compile(r"""^[ \t]*:{3,}[ \t]*\{((?:"(?:\\.|[^"\\])*"|'[^'\n]*'|[^}"'])*)\}""", re.MULTILINE)
_ID = re.compile(r"(?:sec|fig|tbl|eq)-[\w-]*\w")
PLACES = ("before", "after", "replace")
_ATTRIBUTE = re.compile(r"""([\w-]+)=(?:"((?:\\.|[^"\\])*)"|'([^']*)'|(\S+))""")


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
        return _COMMENT.sub(_blank, self.text)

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


@dataclass
class Library:
    """The chapters and the authors' texts that one report can reach."""

    project: Path
    text_folder: Path | None = None
    guide: Guide = UNGUIDED
    entry: str = "index.qmd"
    sources: dict[tuple[Path, bool], Source] = field(default_factory=dict)
    shortcodes: list[Shortcode] = field(default_factory=list)
    slots: list[TextSlot] = field(default_factory=list)
    problems: list[InputProblem] = field(default_factory=list)
    _around: list[dict[str, str]] = field(default_factory=list)

    def index(self) -> Source:
        if not (self.project / self.entry).is_file():
            raise InputError(InputProblem(str(self.project / self.entry), "the file does not exist."))
        return self.read(self.project / self.entry, confined=False)

    def read_report(self, outline: str) -> tuple[Source | None, list[Place]]:
        """Read all that the report can reach. Returns its outline, and the texts that name their own places."""
        self.index()
        arrangement = self._outline(outline), self._places()
        self.problems += self._missing_chapters()
        return arrangement

    def _outline(self, name: str) -> Source | None:
        """The file that puts the sections in another order, if one is chosen."""
        files = {file.stem: file for file in sorted(self.project.glob("chapters/outlines/*.qmd"))}
        if name in files:
            return self.read(files[name], confined=False)
        if (usual := self.guide.index_outline) and name not in ("", usual):
            remedy = suggest(name, [usual, *files]) if files else " Copy that folder from a new project."
            cause = f'report.outline: there is no "{name}.qmd" in chapters/outlines/.{remedy}'
            self.problems.append(InputProblem(self.guide.settings_file, cause))
        return None

    def chapters(self, name: str) -> list[Source]:
        """Those of a list that this report includes. The others are read too, like what a false condition hides."""
        listed = self.guide.chapters.get(name, {})
        files = [file for file in listed if (self.project / file).is_file()]
        included = [self.read(self.project / file, confined=False) for file in files if listed[file]]
        self._around = [*self._around, {"hidden": "yes"}]
        for file in files:
            self.read(self.project / file, confined=False)
        self._around = self._around[:-1]
        return included

    def _missing_chapters(self) -> Iterator[InputProblem]:
        """An older project includes the chapters that it has one by one. A project that uses none of a list is free."""
        for name, listed in self.guide.chapters.items():
            by_name = any(((self.project / file).resolve(), False) in self.sources for file in listed)
            if not (self.has_place("chapters", name) or by_name):
                continue
            cause = "the report needs this chapter, and the project lacks it. Copy it from a new project."
            if not self.has_place("chapters", name):
                cause += f' Copy too the chapter that includes it, which has ::: {{chapters="{name}"}}.'
            needed = (file for file, is_included in listed.items() if is_included)
            yield from (InputProblem(file, cause) for file in needed if not (self.project / file).is_file())

    def text_files(self, *other_endings: str) -> list[Path]:
        """The Markdown files in the text folder, but for those that editors hide."""
        found = self.text_folder.glob("*") if self.text_folder else ()
        endings = (".md", *other_endings)
        names = sorted(file.name for file in found if file.suffix.lower() in endings and file.name[0] not in ".~")
        return [file for name in names if (file := self.text_file(name))]

    def _places(self) -> list[Place]:
        """The authors' texts that name a place of their own, in the order of their files' names."""
        places = []
        for file in self.text_files():
            # A file with no place may be anything, so its encoding is judged only once it is known to be used.
            header = _FRONT_MATTER.match(file.read_text(encoding="utf-8-sig", errors="replace"))
            text, name = header[0] if header else "", self.name_of(file)
            entries = re.finditer(r"^(\w+):(.*(?:\n[ \t]*- .*)*)", text, re.MULTILINE)
            stated = [each for each in entries if each[1] in PLACES or _ID.match(each[2].strip(" [\"'#@"))]
            for entry in stated:
                line, anchors = text.count("\n", 0, entry.start()) + 1, tuple(_ID.findall(entry[2]))
                if entry[1] not in PLACES:
                    cause = f'"{entry[1]}" is not a place.{suggest(entry[1], PLACES)}'
                elif not anchors or entry is not stated[0]:
                    cause = 'a text has one place, which is an id: "after: sec-methods", for example.'
                else:
                    places.append(Place(self.read(file, confined=True), entry[1], anchors, line))
                    continue
                self.problems.append(InputProblem(name, cause, f"line {line}"))
        return places

    def has_place(self, key: str, name: str) -> bool:
        """Whether any text read so far has a place for this block or list of chapters, whatever the conditions."""
        place = re.compile(rf"""\b{key}=["']?{re.escape(name)}(?![\w.-])""")
        return any(place.search(source.text) for source in self.sources.values())

    def ids(self) -> set[str]:
        """Every id that the texts read so far could have, whatever the conditions."""
        return {
            name
            for source in self.sources.values()
            for name in re.findall(f"{'#' if source.confined else '(?:[#@]|label: )'}({_ID.pattern})", source.text)
        }

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.project).as_posix() if path.is_relative_to(self.project) else str(path)

    def read(self, path: Path, confined: bool) -> Source:
        """The file as a source, having read all that it includes."""
        key = (path.resolve(), confined)
        if key in self.sources:
            return self.sources[key]
        whole = self.decoded(path)
        text = _FRONT_MATTER.sub(_blank, whole, count=1)
        folder = self.text_folder if confined and self.text_folder else self.project
        source = self.sources[key] = Source(self.name_of(path), text, folder, confined, header_of(whole))
        self.problems += _unbalanced_divisions(source)
        visible = source.without_comments()
        found = sorted([*SHORTCODE.finditer(visible), *_DIVISION.finditer(visible)], key=re.Match.start)
        outer = self._around
        for match in found:
            options = _options(match[1]) if match.re is _DIVISION else {}
            if options.keys() & {"text", "chapters"}:
                self._around = [*outer, *_enclosing(visible[: match.start()]), options]
                if "text" in options:
                    self._note_slot(options)
                else:
                    self.chapters(options["chapters"])
            elif match.re is SHORTCODE and match[2] == "include":
                self._around = [*outer, *_enclosing(visible[: match.start()])]
                self.included(_shortcode(match, source))
        self._around = outer
        return source

    def decoded(self, path: Path) -> str:
        try:
            return path.read_text(encoding="utf-8-sig")
        except UnicodeDecodeError as error:
            line = error.object[: error.start].count(b"\n") + 1
            self.problems.append(
                InputProblem(self.name_of(path), "this is not UTF-8. Save it as UTF-8.", f"line {line}")
            )
            return ""

    def header(self, path: Path) -> str:
        return header_of(self.decoded(path))

    def shortcodes_in(self, source: Source) -> list[Shortcode]:
        """Those outside comments, in reading order."""
        return [_shortcode(match, source) for match in SHORTCODE.finditer(source.without_comments())]

    def included(self, shortcode: Shortcode) -> Source | None:
        try:
            return self.read(shortcode.source.file(shortcode.argument), shortcode.source.confined)
        except ValueError as error:
            self.problems.append(shortcode.problem(str(error)))
            return None

    def text_file(self, name: str) -> Path | None:
        if self.text_folder is None:
            return None
        try:
            return Source(name, folder=self.text_folder, confined=True).file(name)
        except ValueError as error:
            if "outside" in str(error):
                self.problems.append(InputProblem(self.name_of(self.text_folder), str(error)))
            return None

    def own_text(self, name: str) -> Source | None:
        path = self.text_file(f"{name}.md")
        return self.read(path, confined=True) if path else None

    def tokenised(self, source: Source) -> str:
        """The text as Pandoc is to read it."""

        def token(match: re.Match[str]) -> str:
            mark = self._token(_shortcode(match, source))
            indent = match.string[: match.start()].rpartition("\n")[2]
            alone = match[2] in ("include", "pagebreak") and not indent.strip()
            return f"\n{indent}{mark}\n" if alone else mark

        return with_equation_labels(SHORTCODE.sub(token, source.text)) + "\n"

    def tokenised_output(self, text: str, source: Source) -> str:
        """The same for what the code of a chapter gave.

        That may quote someone else's data. So a shortcode stays text, unless it is a value or is typed in the chapter.
        """

        def token(match: re.Match[str]) -> str:
            typed = (each for each in self.shortcodes_in(source) if each.typed.split() == match[0].split())
            shortcode = next(typed, None) or replace(_shortcode(match, source), line=0)
            if not shortcode.line and shortcode.name not in ("", "var", "pagebreak"):
                shortcode = replace(shortcode, name="")
            return self._token(shortcode)

        return SHORTCODE.sub(token, text)

    def _token(self, shortcode: Shortcode) -> str:
        self.shortcodes.append(shortcode)
        return f"ǂǁ{len(self.shortcodes) - 1}ǁǂ"

    def _note_slot(self, options: dict[str, str]) -> None:
        when, unless = (
            tuple(name for each in self._around for name in each.get(key, "").split()) for key in ("when", "unless")
        )
        prompt, ids = " ".join(options.get("prompt", "").split()), [each.get("#") for each in self._around]
        if any(each["hidden"] for each in self._around):
            prompt = ""
        self.slots.append(TextSlot(options["text"], prompt, when, unless, tuple(filter(None, ids))))
        self.own_text(options["text"])


def _options(attributes: str) -> dict[str, str]:
    options = {key: re.sub(r"\\(\W)", r"\1", "".join(forms)) for key, *forms in _ATTRIBUTE.findall(attributes)}
    names = _ATTRIBUTE.sub("", attributes)
    identifier = re.search(r"#([\w-]+)", names)
    always_hidden = "content-hidden" in names and not any(key.startswith(("when", "unless")) for key in options)
    return options | {"#": identifier[1] if identifier else "", "hidden": "yes" if always_hidden else ""}


def _enclosing(text: str) -> list[dict[str, str]]:
    """The attributes of the divs and sections that are still open at the end of this text."""
    opened: list[tuple[int, str]] = []  # a heading's level, or 0 for a div
    for line in map(str.strip, text.split("\n")):
        if re.fullmatch(":{3,}", line):
            while opened and opened.pop()[0]:
                pass
        elif line.startswith(":::"):
            opened.append((0, line.removesuffix("}")))
        elif heading := re.fullmatch(r"(#+) .*?(?:(?<!\])\{([^{}]*)\})?", line):
            while opened and opened[-1][0] >= len(heading[1]):
                opened.pop()
            opened.append((len(heading[1]), heading[2] or ""))
    return [_options(attributes) for _, attributes in opened]


def with_equation_labels(text: str) -> str:
    """Pandoc does not know the braces after an equation, so they go to an empty span."""
    return _EQUATION_LABEL.sub("$$[]{.equation-label ", text)


def header_of(text: str) -> str:
    """The YAML at the top of a text, without its closing line."""
    found = _FRONT_MATTER.match(text)
    return found[0].rpartition("\n")[0] if found else ""


def in_reading_order(problems: Iterable[InputProblem]) -> list[InputProblem]:
    return sorted(problems, key=lambda each: (each.file, len(each.place), each.place))


def _blank(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def _shortcode(match: re.Match[str], source: Source) -> Shortcode:
    line = match.string.count("\n", 0, match.start()) + 1
    if match[1] is not None:
        return Shortcode("", "", match[0][1:-1], source, line)
    return Shortcode(match[2] or "?", match[3].strip("\"'"), match[0], source, line)


def _unbalanced_divisions(source: Source) -> Iterator[InputProblem]:
    opened: list[int] = []
    for number, line in source.prose_lines():
        if re.match(r":{3,}\s*[^:\s]", line.strip()):
            opened.append(number)
        elif re.fullmatch(":{3,}", line.strip()):
            if not opened:
                yield source.at(number, 'this ":::" closes nothing.')
            del opened[-1:]
    for number in opened:
        yield source.at(number, 'this div is never closed. End it with a line ":::".')
