"""Reading the files that authors write, and following their includes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from otolith.errors import InputError, InputProblem, suggest
from otolith.typesetting._sources import PLACES, SHORTCODE, Place, Shortcode, Source, TextSlot, blank, shortcode_at
from otolith.typesetting.document import UNGUIDED, Guide

_EQUATION_LABEL = re.compile(r"\$\$[ \t]*\n?[ \t]*\{(?=#eq-|alt=)")
_FRONT_MATTER = re.compile(r"\A---[ \t]*\n(?![ \t]*\n).*?\n(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_DIVISION = re.compile(r"""^[ \t]*:{3,}[ \t]*\{((?:"(?:\\.|[^"\\])*"|'[^'\n]*'|[^}"'])*)\}""", re.MULTILINE)
_ID = re.compile(r"(?:sec|fig|tbl|eq)-[\w-]*\w")
_ATTRIBUTE = re.compile(r"""([\w-]+)=(?:"((?:\\.|[^"\\])*)"|'([^']*)'|(\S+))""")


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
        text = _FRONT_MATTER.sub(blank, whole, count=1)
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
                self.included(shortcode_at(match, source))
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
        return [shortcode_at(match, source) for match in SHORTCODE.finditer(source.without_comments())]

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
            mark = self._token(shortcode_at(match, source))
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
            shortcode = next(typed, None) or replace(shortcode_at(match, source), line=0)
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
