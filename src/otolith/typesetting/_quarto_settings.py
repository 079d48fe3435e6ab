"""Quarto's settings that the report would ignore, in its YAML files and in the headers of texts. They are refused."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from otolith.errors import InputProblem, suggest
from otolith.typesetting._library import Library
from otolith.typesetting._metadata import AFFILIATION_KEYS, AUTHOR_KEYS, LANGUAGE, NAME_KEYS
from otolith.typesetting._report_settings import (
    CELL_SETTINGS,
    FOR_THE_REPORT,
    WATCHED,
    Keys,
    Layer,
    ReportSettings,
    as_list,
    existing,
    filter_file,
    read_settings,
)
from otolith.typesetting._sources import PLACES, Source
from otolith.typesetting.document import Guide
from otolith.yaml_text import key_lines

TEMPLATES = {"html": "theme/report.html", "typst": "theme/report.typ"}
QUARTO_FORMATS = ("html", "typst", "pdf", "docx")

_FOR_EDITORS = ("editor", "editor_options")
# These take any value: they steer only Quarto's own work.
_FREE = (
    *_FOR_EDITORS,
    *("profile", "quarto-required", "keep-md", "keep-typ", "font-paths", "pdf-standard"),
    *("engine", "jupyter", "knitr", "mermaid"),
)
# These act on the report. The first are the same in every format.
_AT_THE_TOP = ("title", "subtitle", "author", "authors", "lang", "bibliography", "csl", "metadata-files")
_ANYWHERE = ("css", "filters", "shortcodes")
_FOR_CELLS = ("execute", "freeze", "cache", *CELL_SETTINGS)
# These take only the values that are true of the report.
_FIXED: dict[str, list[Any]] = {
    "wrap": ["none"],
    "toc": [True],
    "number-sections": [True],
    "embed-resources": [True],
    "self-contained": [True],
    "brand": [False],
    "html.template": [TEMPLATES["html"]],
    "html.theme": ["none"],
    "html.minimal": [True],
    "html.html-math-method": ["mathml"],
    "typst.template": [TEMPLATES["typst"]],
}

_LOOK = "Edit theme/report.css for the web page, and theme/palette.typ or theme/style.typ for the PDF."
# How Quarto's other settings start. Any other key may be the author's own, for `meta` or a filter.
_OF_QUARTO = (
    *("code-", "crossref", "fig-", "tbl-", "cap-location", "cit", "link", "lightbox", "highlight", "syntax-", "page-"),
    *("grid", "section-", "shift-", "reference-", "appendix-", "callout-", "df-print", "nocite", "linestretch"),
    *("geometry", "documentclass", "keywords", "language", "html-", "pdf-", "title-", "embed-", "self-contained"),
    *("minimal", "wrap", "notebook-", "columns"),
)
# What to do instead, by how a key starts. The document's `Guide` has those that name its own settings.
_REMEDIES = {
    ("toc", "lof", "lot", "number-"): "Remove it: the report always has its contents, lists and numbers.",
    ("theme", "template", "include-", "header-includes", "font", "mainfont", "margin", "brand"): _LOOK,
    ("reference-doc",): "Change the styles in report.docx itself. The other formats take theirs from theme/.",
    ("output-",): "Remove it, and choose the folder with: otolith render --out DIR.",
    PLACES: "Only a file in the text folder can name its place. Include a chapter in index.qmd.",
    _OF_QUARTO: "Remove it.",
}
_AFRESH = "the report's cells always run afresh, so that they cannot show the numbers of an earlier run. Remove it."
_ONE_FOR_ALL = "is the same in every format of the report. Move it to the top of the file."


def _remedy(key: str, guide: Guide) -> str:
    """Empty for a key that is not Quarto's."""
    remedies: list[tuple[str | Keys, str]] = [*guide.remedies.items(), *_REMEDIES.items()]
    otherwise = "Remove it." if key in ("from", "to") else ""
    return next((remedy for starts, remedy in remedies if key.startswith(starts)), otherwise)


def _misplaced(key: str, guide: Guide) -> str:
    """For a key in the header of a text, or in a folder's settings."""
    if key in (*_AT_THE_TOP, *_ANYWHERE, *_FOR_CELLS):
        heading = " For a heading, write: # Title." if key == "title" else ""
        return f'"{key}" is not read here. For the whole report, set it in _quarto.yml.{heading}'
    return f'"{key}" does not act on the report. {_remedy(key, guide) or "Remove it."}'


@dataclass(frozen=True)
class _Check:
    settings: ReportSettings
    guide: Guide
    quoted: set[str]  # the keys that a document of the project quotes
    has_code: bool

    def problems(self, layer: Layer) -> Iterator[InputProblem]:
        for keys, group in layer.groups():
            if keys and keys[1] not in QUARTO_FORMATS:
                cause = f'the report has no format "{keys[1]}". Use html, pdf or docx.'
                yield layer.problem(keys, cause + self._elsewhere(layer))
                continue
            for key, value in group.items():
                for place, cause in self._faults((*keys, str(key)), value, layer):
                    yield layer.problem(place, cause)

    def _elsewhere(self, layer: Layer) -> str:
        if layer.name == "index.qmd":
            return ""
        return " If it is for another document, move it to that document's header."

    def _faults(self, keys: Keys, value: Any, layer: Layer) -> Iterator[tuple[Keys, str]]:
        key, of_format = keys[-1], len(keys) > 1
        accepted = _FIXED.get(".".join(keys[-2:])) or _FIXED.get(key, [])
        if key in _FREE or key in _ANYWHERE or value in accepted or keys == ("format",):
            return
        if keys == ("project",):
            if isinstance(value, dict) and value.get("type", "default") != "default":
                yield (*keys, "type"), 'the report needs the project type "default". Set that.'
        elif key in _FOR_CELLS and not self.has_code:
            return  # it is for the cells of other documents
        elif key in (*_AT_THE_TOP, *_FOR_CELLS) and of_format:
            yield keys, f'"{key}" {_ONE_FOR_ALL}'
        elif key in _FOR_CELLS:
            yield from _cell_faults(keys, value, is_shared=layer.name != "index.qmd")
        elif key in _AT_THE_TOP:
            yield from ((keys, cause) for cause in _value_faults(key, value))
        elif remedy := _remedy(key, self.guide):
            yield keys, f'"{key}" does not act on the report. {remedy}{self._elsewhere(layer)}'
        elif not (key in self.quoted or self.settings.own_filters or self.settings.has_own_shortcodes):
            nearest = suggest(key, (*_AT_THE_TOP, *_ANYWHERE))
            remedy = nearest if "Did you mean" in nearest else f" Remove it, or quote it with {{{{< meta {key} >}}}}."
            yield keys, f'"{key}" does not act on the report.{remedy}'


def _cell_faults(keys: Keys, value: Any, is_shared: bool) -> Iterator[tuple[Keys, str]]:
    """Settings that are shared may freeze or cache the cells of other documents."""
    key = keys[-1]
    if key == "execute" and isinstance(value, dict):
        for name, each in value.items():
            yield from _cell_faults((*keys, str(name)), each, is_shared)
    elif key in ("freeze", "cache"):
        if value and not is_shared:
            yield keys, f'"{key}" does not act: {_AFRESH}'
    elif key not in (*CELL_SETTINGS, "daemon", "daemon-restart", "debug") and (key, value) != ("enabled", True):
        yield keys, f'"{key}" does not act on the cells of the report.{suggest(key, CELL_SETTINGS)}'


def _value_faults(key: str, value: Any) -> Iterator[str]:
    if key in ("title", "subtitle", "csl") and isinstance(value, dict | list):
        yield f'"{key}" takes one line of text. If that has a colon, put it in quotes.'
    if key == "lang" and not LANGUAGE.fullmatch(str(value)):
        yield f'"{value}" is not the code of a language, such as en-GB or es.'
    if key in ("author", "authors"):
        for author in (each for each in as_list(value) if isinstance(each, dict)):
            yield from _unprinted(author, AUTHOR_KEYS, "an author")
            yield from _unprinted(author.get("name"), NAME_KEYS, "a name")
            for place in [*as_list(author.get("affiliation")), *as_list(author.get("affiliations"))]:
                yield from _unprinted(place, AFFILIATION_KEYS, "an affiliation")
            if "name" not in author:
                yield 'an author needs a "name".'


def _unprinted(details: Any, known: Keys, what: str) -> Iterator[str]:
    for key in details if isinstance(details, dict) else ():
        if key not in known:
            yield f'the title page does not print the "{key}" of {what}.{suggest(str(key), known)}'


def _file_problems(settings: ReportSettings) -> Iterator[InputProblem]:
    for key in ("bibliography", "csl", "css", "metadata-files", "shortcodes"):
        for entry in settings.entries(key):
            name = str(entry.value)
            if re.match(r"https?://", name):
                yield entry.problem(f'the report fetches nothing. Save "{name}" in the project, and name that file.')
            elif name not in (WATCHED, FOR_THE_REPORT) and not settings.path(name).is_file():
                yield entry.problem(f'the file "{name}" does not exist.')
            elif key == "css" and not name.endswith(".css"):
                yield entry.problem(f'"{name}" is not a .css file.')
    for entry in settings.own_filters:
        name = filter_file(entry.value)
        if name.endswith(".lua") and not settings.path(name).is_file():
            yield entry.problem(f'the file "{name}" does not exist.')
        elif isinstance(entry.value, dict) and entry.value.get("at") in ("pre-ast", "post-finalize"):
            yield entry.problem(f'at "{entry.value["at"]}" a filter may miss the assembled report. Remove "at".')


def _quoted_keys(library: Library) -> set[str]:
    documents = [*library.project.glob("*.qmd"), *library.project.glob("[!._]*/**/*.qmd")]
    texts = [file.read_text(encoding="utf-8", errors="replace") for file in documents]
    texts += [source.text for source in library.sources.values()]
    return {key for text in texts for key in re.findall(r"""(?:\{\{<\s*meta\s+|-meta=)["']?([\w-]+)""", text)}


def _top_keys(text: str) -> Iterator[tuple[str, str, str]]:
    """Each unindented key, its value and its line. A text's header need not be valid YAML: "after: @sec-data"."""
    for number, line in enumerate(text.split("\n"), 1):
        if entry := re.match(r"""["']?([\w-]+)["']?\s*:(.*)""", line):
            yield entry[1], entry[2].strip(), f"line {number}"


def header_problems(source: Source, guide: Guide) -> list[InputProblem]:
    """Those of a text or a chapter. The header of index.qmd is among the report's settings."""
    problems = []
    for key, value, line in _top_keys(source.header if source.name != "index.qmd" else ""):
        # A slip in the name of a place has a message of its own.
        is_place = source.confined and (key in PLACES or re.match(r"""[\["'#@]*(?:sec|fig|tbl|eq)-""", value))
        if not is_place and key not in _FOR_EDITORS:
            problems.append(InputProblem(source.name, _misplaced(key, guide), line))
    return problems


def settings_problems(library: Library, settings: ReportSettings, has_code: bool) -> Iterator[InputProblem]:
    """The faults in all of Quarto's files of settings that could be meant for the report."""
    project, check = library.project, _Check(settings, library.guide, _quoted_keys(library), has_code)
    for layer in settings.layers:
        yield from check.problems(layer)
    yield from _file_problems(settings)
    yield from _folder_problems(library)
    yield from _variable_problems(library)
    if not re.search(r"^brand:\s*false", library.index().header, re.MULTILINE):
        for file in existing(project, "_brand.{}", "_brand/_brand.{}"):
            remedy = 'To keep it for other documents, add "brand: false" to the header of index.qmd.'
            yield InputProblem(library.name_of(file), f"a brand does not act on the report. {_LOOK} {remedy}")
    for file in existing(project, "_language.{}"):
        remedy = 'Rename the file, and name it under "language" in the header of any other document that needs it.'
        yield InputProblem(library.name_of(file), f"the report does not take its words from this file. {remedy}")


def _folder_problems(library: Library) -> Iterator[InputProblem]:
    """A folder's _metadata.yml never reaches a text that the report includes."""
    folders = [library.project / "chapters", *(library.project / "chapters").glob("**/")]
    if library.text_folder:
        folders += [library.text_folder, library.text_folder.parent]
    for file in (file for folder in folders for file in existing(folder, "_metadata.{}")):
        for key, value, line in _top_keys(library.decoded(file)):
            is_guard = key == "filters" and re.fullmatch(r"\[(?:\.\./)+theme/alone\.lua\]", value)
            if not is_guard and key not in _FOR_EDITORS:
                yield InputProblem(library.name_of(file), _misplaced(key, library.guide), line)


def _variable_problems(library: Library) -> Iterator[InputProblem]:
    """Other documents may use _variables.yml, but the report's values come from the results."""
    for file in existing(library.project, "_variables.{}"):
        text = library.decoded(file)
        read_settings(text, file.name)
        lines = {".".join(keys): line for keys, line in key_lines(text)}
        for shortcode in library.shortcodes:
            if shortcode.name == "var" and shortcode.argument in lines:
                cause = (
                    f'the report does not take "{shortcode.argument}" from this file. Remove or rename it. '
                    "A value of your own comes from a notebook in analysis/."
                )
                yield InputProblem(file.name, cause, f"line {lines[shortcode.argument]}")
