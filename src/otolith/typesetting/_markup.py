"""Markup that the report would garble or ignore. It is found without any results, and refused with a remedy."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from otolith.errors import InputProblem, suggest
from otolith.typesetting import _visibility
from otolith.typesetting._code import CELL_OPENING, INLINE_OPENING, UNRUN
from otolith.typesetting._groups import LAYOUT_KEYS, TABS, row_shares
from otolith.typesetting._library import Library
from otolith.typesetting._metadata import as_text
from otolith.typesetting._nodes import Node, attributes, find, node, plain, rewrite
from otolith.typesetting._quarto_tree import WITH_ATTRIBUTES, attributes_of
from otolith.typesetting._report_settings import ReportSettings
from otolith.typesetting._sources import OF_QUARTO, SHORTCODES, TOKEN, Source

INSERTIONS = ("block", "text", "csv", "chapters")  # the attributes that make a div stand for something else
SEEN_BY_FILTERS = ("Div", "Span", "Header", "Link", "Code", "CodeBlock")
DIRECTIVES = ("when", "unless", "prompt", *INSERTIONS)
_CALLOUTS = ("callout", "callout-note", "callout-tip", "callout-warning", "callout-caution", "callout-important")
_CONTAINER_KEYS = (*DIRECTIVES, *_visibility.KEYS, "title", "alt", "lang", "style", "custom-style")

# What each kind of node can carry. Code may also have any class, which is its language.
_CLASSES = {
    "Div": (*_CALLOUTS, TABS, *_visibility.CLASSES),
    "Span": ("mark", "equation-label", *_visibility.CLASSES),
    "Header": ("appendix", "unnumbered"),
    "Link": ("uri", "email"),
}
_KEYS = {
    "Div": (*_CONTAINER_KEYS, *LAYOUT_KEYS, "fig-alt"),
    "Span": _CONTAINER_KEYS,
    "Header": ("when", "unless"),
    "Image": ("fig-alt", "alt", "width"),
    "Code": _visibility.KEYS,
    "CodeBlock": _visibility.KEYS,
}
_OPENINGS = {"Div": ":::", "Span": r"\]\{", "Header": "# ", "Link": r"\)\{", "Image": r"\)\{", "Code": r"`\{"}

_DATA = "a file in the text folder is data, and runs no code. Put that in a file of chapters/"
_HIDE = "To hide something, put it between the lines ::: {.content-hidden} and :::."
_HIDING_CLASSES = ("hidden", "d-none", "invisible", "visually-hidden")
_HIDING_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.IGNORECASE)
_HIDING_HTML = re.compile(r"""[\s"'=](?:hidden|d-none|content-hidden|content-visible)[\s"'=>]""", re.IGNORECASE)

# The remedy for a class or an attribute, by how its name starts.
_REMEDIES = {
    ("panel-",): f'The only panel is "{TABS}".',
    ("layout",): f"Parts are set side by side by a div with one of: {', '.join(LAYOUT_KEYS)}.",
    ("column", "aside", "margin"): "The report has one column. Use a footnote, or a div {.callout-note}.",
    ("landscape",): "Remove the div: a wide table turns by itself.",
    ("height",): "Give the width alone, as in width=70%.",
    ("fig-cap", "tbl-cap"): "Write ![Caption.](file.png) for an image, or the line : Caption. below a table.",
    ("when", "unless"): 'Put a div around it, as in ::: {when="..."}.',
    (*_HIDING_CLASSES, "content-hid"): _HIDE,
    ("content-",): 'Put a div around it, as in ::: {.content-visible when-format="html"}.',
}
_OTHER_NUMBERED_DIVS = re.compile(r"(?:eq|lst|thm|lem|cor|prp|cnj|def|exm|exr|sol|rem|alg|nte|tip|wrn|imp|cau)-")
_LOOSE_ATTRIBUTES = re.compile(r"\{[.#][A-Za-z][\w-]*|\{(?:when|unless)[\w-]*=|\.content-(?:hidden|visible)")
_LATE_HEADER = re.compile(r"(?:\A\s*|\n[ \t]*\n)(---[ \t]*\n[\w-]+:\s.*?\n(?:---|\.\.\.)[ \t]*)$", re.DOTALL | re.M)


@dataclass(frozen=True)
class Allowed:
    """What a project's own styles, filters and extensions let its chapters use."""

    settings: ReportSettings
    styled: list[str]  # classes
    profiles: list[str]

    @classmethod
    def by(cls, library: Library, settings: ReportSettings) -> Self:
        sheets = [file for file in (library.project / "theme" / "report.css", *settings.files("css")) if file.is_file()]
        styled = [name for file in sheets for name in re.findall(r"\.([A-Za-z][\w-]*)", library.decoded(file))]
        folders = [folder.name for folder in library.project.glob("data/*") if folder.is_dir()]
        own = [library.text_folder.parent.name] if library.text_folder else []
        return cls(settings, styled, list(dict.fromkeys(["draft", *folders, *own])))

    def expands(self, shortcode: str) -> bool:
        """An extension does not say which shortcodes it has. A video would be fetched from another host."""
        known = shortcode in ("", "meta", *SHORTCODES, *OF_QUARTO)
        return known or (self.settings.has_own_shortcodes and shortcode != "video")


def markup_problems(library: Library, source: Source, tree: list[Node], allowed: Allowed) -> list[InputProblem]:
    """Every such fault in one text, whatever its conditions. `tree` is the text as Pandoc has read it."""
    return list(_Check(library, source, allowed).problems(rewrite(tree, _without_unseen)))


def _without_unseen(item: Node) -> list[Node] | None:
    """Comments, and what is hidden for good, may hold anything."""
    if item["t"] in ("RawInline", "RawBlock") and item["c"][1].startswith("<!--"):
        return []
    if item["t"] in ("Div", "Span", "Code", "CodeBlock") and _visibility.is_always_hidden(item["c"][0]):
        return []
    if item["t"] == "CodeBlock" and UNRUN in item["c"][0][1]:  # its options are checked as it is found
        return [node("CodeBlock", [attributes("", *item["c"][0][1]), ""])]
    return None


def _remedy(name: str, known: tuple[str, ...]) -> str:
    nearest = suggest(name, known)
    if nearest.startswith(" Did you mean") and not name.startswith(("fig-", *_HIDING_CLASSES)):
        return nearest.strip()
    return next((remedy for starts, remedy in _REMEDIES.items() if name.startswith(starts)), "Remove it.")


def _is_quartos(name: str) -> bool:
    """Whether a class or an attribute means something to Quarto, and so is not meant for an author's filter."""
    return any(map(name.startswith, _REMEDIES)) or name.startswith(("fig-", "tbl-", "code-", "callout", "collapse"))


def _attribute_fault(kind: str, key: str, value: str, has_filters: bool) -> str:
    known = _KEYS.get(kind, ())
    if key == "style" and _HIDING_STYLE.search(value):
        return f"a style cannot hide text in every format. {_HIDE}"
    if (kind, key) == ("Image", "width") and not re.fullmatch(rf"(?:[\d.]+|{TOKEN.pattern})%", value):
        return "an image's width is a share of the page's. Write it as in width=70%."
    if kind == "Div" and key in LAYOUT_KEYS:
        try:
            row_shares({key: value}, 1)
        except ValueError as error:
            return str(error)
    if key in known or (key, value) == ("fig-align", "center") or (has_filters and not _is_quartos(key)):
        return ""
    return f'the attribute "{key}" is unknown. {_remedy(key, known)}'


def _id_fault(item: Node) -> str:
    identifier = attributes_of(item)[0]
    if item["t"] in ("Div", "CodeBlock") and _OTHER_NUMBERED_DIVS.match(identifier):
        return f'only sections, figures, tables and equations are numbered. Remove "#{identifier}".'
    return ""


def _may_be_numbered(item: Node) -> bool:
    identifier, classes, pairs = attributes_of(item)
    match item["t"]:
        case "Header":
            return "unnumbered" not in classes
        case "Figure":
            return True
        case "CodeBlock":
            return UNRUN in classes and "numbered" in classes
        case "Div" if identifier.startswith(("fig-", "tbl-")):
            return True
        case "Table":
            return bool(identifier or item["c"][1][1])
        case "Image":
            return bool(identifier)
        case "Span":
            return bool(identifier) and "equation-label" in classes
    return any(key in INSERTIONS for key, _ in pairs)


def _colons_at(paragraph: Node) -> int | None:
    """The position of the first word that starts a line of the paragraph with ":::"."""
    inlines = paragraph["c"]
    for index, item in enumerate(inlines):
        starts_line = index == 0 or inlines[index - 1]["t"] in ("SoftBreak", "LineBreak")
        if starts_line and item["t"] == "Str" and item["c"].startswith(":::"):
            return index
    return None


@dataclass(frozen=True)
class _Check:
    library: Library
    source: Source
    allowed: Allowed

    def problems(self, tree: list[Node]) -> Iterator[InputProblem]:
        if not self.source.is_chapter:
            yield from self._cells()
            for item in find(tree, "Code"):
                yield from self._inline_cell(item["c"][1])
        yield from self._late_headers()
        yield from self._shortcodes(tree)
        for item in find(tree, *WITH_ATTRIBUTES):
            yield from self._attributes(item)
        unread_divs = [item for item in find(tree, "Para", "Plain") if _colons_at(item) is not None]
        for paragraph in unread_divs:
            yield from self._unread_div(paragraph)
        others = rewrite(tree, lambda item: [] if item in unread_divs else None)
        for item in find(others, "Str"):
            yield from self._unread_word(item["c"])
        for item in find(tree, "RawInline", "RawBlock"):
            yield from self._raw(*item["c"])

    def _lines(self, pattern: str, *hints: str) -> list[int]:
        """The lines that match, narrowed by each hint that some of them match. Pandoc's tree has no lines."""
        lines = {number: line for number, line in self.source.prose_lines() if re.search(pattern, line)}
        for hint in hints:
            lines = {number: line for number, line in lines.items() if re.search(hint, line)} or lines
        return list(lines)

    def _at(self, lines: list[int], cause: str) -> list[InputProblem]:
        return [self.source.at(number, cause) for number in lines]

    def _somewhere(self, lines: list[int], cause: str) -> list[InputProblem]:
        return self._at(lines, cause) or [InputProblem(self.source.name, cause)]

    def _cells(self) -> Iterator[InputProblem]:
        """Pandoc does not know Quarto's cells, so they are found by their first line. Quarto runs even hidden ones."""
        for number, line in self.source.prose_lines():
            if cell := CELL_OPENING.match(line):
                yield self.source.at(number, f"{_DATA}. To show the code only, start with ```{cell[1]}.")

    def _inline_cell(self, code: str) -> list[InputProblem]:
        if not INLINE_OPENING.match(code):
            return []
        example = "{{< var " + self.library.guide.example_value + " >}}"
        cause = f"{_DATA}, or quote a result, as in {example}."
        single_backtick = r"(?<!`)(?<!`` )`"  # more of them show the syntax, or open a cell
        pattern = rf"{single_backtick}{re.escape(code.split()[0])}(?:\s+[^\s=<>*/+~]|\s*$)"
        return self._at(self._lines(pattern), cause)

    def _late_headers(self) -> Iterator[InputProblem]:
        """Quarto reads YAML anywhere in a text, but here it would be printed."""
        prose = dict(self.source.prose_lines())
        for block in _LATE_HEADER.finditer(self.source.text):
            line = self.source.text.count("\n", 0, block.start(1)) + 1
            if prose.get(line, "").startswith("---"):
                cause = "YAML is read only from the first line of a file. Move it there, or remove it."
                yield self.source.at(line, cause)

    def _shortcodes(self, tree: list[Node]) -> Iterator[InputProblem]:
        for number in TOKEN.findall(json.dumps(tree, ensure_ascii=False)):
            shortcode = self.library.shortcodes[int(number)]
            if shortcode.name in ("", *SHORTCODES):
                continue
            if not (self.source.is_chapter and self.allowed.expands(shortcode.name)):
                yield shortcode.unknown()
            elif shortcode.name == "meta" and not as_text(self.allowed.settings.value(shortcode.argument)):
                nearest = suggest(shortcode.argument, self.allowed.settings.metadata)
                yield shortcode.problem(f'_quarto.yml has no text or number under "{shortcode.argument}".{nearest}')

    def _attributes(self, item: Node) -> Iterator[InputProblem]:
        for pattern, cause in self._attribute_faults(item):
            identifier, classes, pairs = attributes_of(item)
            hints = [_OPENINGS.get(item["t"], ""), _typed_id(identifier) if identifier else ""]
            hints += [_typed_class(name) for name in classes] + [_typed(key, value) for key, value in pairs]
            yield from self._somewhere(self._lines(pattern, *hints), cause)

    def _attribute_faults(self, item: Node) -> Iterator[tuple[str, str]]:
        """Each cause, after a pattern for what was typed."""
        kind, (identifier, classes, pairs) = item["t"], attributes_of(item)
        for name in classes:
            if not self._is_known_class(kind, name):
                remedy = _remedy(name, _CLASSES.get(kind, ()))
                yield _typed_class(name), f'the class ".{name}" does nothing here. {remedy}'
        for key, value in pairs:
            cause = _visibility.fault_of(key, value, classes, self.allowed.settings, self.allowed.profiles)
            if cause := cause or _attribute_fault(kind, key, value, self._is_filtered(kind)):
                yield _typed(key, value), cause
        if cause := _id_fault(item):
            yield _typed_id(identifier), cause
        for key, what in (("block", "a block"), ("chapters", "a list of chapters")):
            if kind == "Div" and (name := dict(pairs).get(key)) and not self._is_empty(item, key):
                yield _typed(key, name), f'the div of {what} must be empty. Move its text below the closing ":::".'
        if kind in ("Div", "Span") and _visibility.depends_on_format(item["c"][0]) and self._shifts_numbers(item):
            cause = (
                "every format has the same numbers, so what depends on the format cannot hold a numbered heading, "
                "figure, table or equation, nor a block, text or include. Move that outside it."
            )
            yield r"(?:when|unless)-format=", cause

    def _is_empty(self, division: Node, key: str) -> bool:
        """A list of chapters may include them too, so that Quarto runs their code."""
        typed = plain(division["c"][1])
        names = {self.library.shortcodes[int(number)].name for number in TOKEN.findall(typed)}
        return not division["c"][1] or (key == "chapters" and names == {"include"} and not TOKEN.sub("", typed).strip())

    def _is_filtered(self, kind: str) -> bool:
        """Whether an author's filter sees the classes and attributes of this kind of node."""
        return self.source.is_chapter and bool(self.allowed.settings.own_filters) and kind in SEEN_BY_FILTERS

    def _is_known_class(self, kind: str, name: str) -> bool:
        if name in _HIDING_CLASSES:
            return False
        if kind in ("Code", "CodeBlock"):
            return name in _visibility.CLASSES or not name.startswith("content-")
        if name in _CLASSES.get(kind, ()) or (self._is_filtered(kind) and not _is_quartos(name)):
            return True
        return kind in ("Div", "Span") and not self.source.confined and name in self.allowed.styled

    def _shifts_numbers(self, container: Node) -> bool:
        def without_title(item: Node) -> list[Node] | None:
            is_callout = item["t"] == "Div" and any(name in _CALLOUTS for name in item["c"][0][1])
            if is_callout and item["c"][1] and item["c"][1][0]["t"] == "Header":
                return rewrite(item["c"][1][1:], without_title)
            return None

        content = rewrite([container], without_title)
        tokens = [number for word in find(content, "Str") for number in TOKEN.findall(word["c"])]
        includes = any(self.library.shortcodes[int(number)].name == "include" for number in tokens)
        return includes or any(map(_may_be_numbered, find(content, *WITH_ATTRIBUTES)))

    def _unread_div(self, paragraph: Node) -> list[InputProblem]:
        """Pandoc prints the colons of a div that it cannot read, and with them what the div was to hide."""
        start = _colons_at(paragraph) or 0
        following = "".join(each["c"] for each in paragraph["c"][start : start + 3] if each["t"] == "Str")
        opening = re.split(r"[^ -~]", following.lstrip(":"))[0]  # up to a curled quote or a shortcode
        lines = self._lines(rf":::\s*{re.escape(opening)}")
        if start:  # it follows a line of the paragraph
            after_words = [number + 1 for number in self._lines(r"^(?![\s>]*:::).*\w")]
            lines = [number for number in lines if number in after_words] or lines
        cause = "a div here cannot be read. Check its braces and quotes, and leave a blank line before it."
        return self._somewhere(lines, cause)

    def _unread_word(self, word: str) -> list[InputProblem]:
        """What an author has escaped with a backslash is meant as text, and matches no line."""
        if word in (r"\newpage", r"\pagebreak", r"\clearpage"):
            return self._at(self._lines(rf"^\s*{re.escape(word)}\s*$"), "LaTeX is not read. Write {{< pagebreak >}}.")
        if not (loose := _LOOSE_ATTRIBUTES.search(word)):
            return []
        cause = (
            f'"{loose[0]}" belongs to nothing, and would be printed. Put its braces straight after [words], '
            "within one paragraph, or after the ::: of a div."
        )
        typed = re.escape(loose[0])
        outside_divs_and_headings = r"^(?!#|.*:::)"
        hints = [outside_divs_and_headings, re.escape(word), rf"(?<!\]){typed}"]
        return self._at(self._lines(rf"(?<!\\){typed}", *hints), cause)

    def _raw(self, language: str, code: str) -> list[InputProblem]:
        if language != "html" and self.source.confined:
            return self.source.problems(f"a file in the text folder cannot hold raw {language} code.", f"={language}")
        if language not in ("html", "typst", "openxml"):
            cause = f"no format of the report takes raw {language} code. Write it as Markdown."
            return self.source.problems(cause, f"={language}")
        # A whole piece of HTML in a chapter is for the web page alone. A single tag has Markdown after it.
        is_tag = re.fullmatch(r"<\w[^<>]*>", code)
        if language != "html" or not (is_tag or self.source.confined):
            return []
        lines = self._lines(re.escape(TOKEN.split(code)[0].strip().split("\n")[0]))
        if _HIDING_HTML.search(code) or _HIDING_STYLE.search(code):
            return self._somewhere(lines, f"HTML cannot hide text in every format. {_HIDE}")
        if code.lower().startswith("<table") and not self.source.confined:
            return self._somewhere(lines, 'a table in HTML has no PDF or Word form. Use Markdown, or ::: {csv="file"}.')
        return []


def _typed(key: str, value: str) -> str:
    """A pattern for an attribute, up to where Pandoc may have changed its value."""
    start = re.split(r"[^A-Za-z0-9_.%: -]", value)[0]
    return rf"""(?<![\w-]){re.escape(key)}=["']?{re.escape(start)}"""


def _typed_class(name: str) -> str:
    return rf"(?:\.|:::\s*){re.escape(name)}(?![\w-])"


def _typed_id(identifier: str) -> str:
    return rf"#{re.escape(identifier)}(?![\w-])"
