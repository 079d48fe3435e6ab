"""Quarto's settings, in its YAML files and in the headers of texts. Those that the report would ignore are refused."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from otolith.errors import InputError, InputProblem
from otolith.typesetting._sources import PLACES, Library, Source
from otolith.typesetting.document import Guide
from otolith.yaml_text import key_lines, parse_yaml

WATCHED = "_typeset/watched.yml"
FILTERS = [{"at": "pre-ast", "path": "theme/clear.lua"}, {"at": "post-finalize", "path": "theme/insert.lua"}]
_QUOTING = {"at": "pre-ast", "path": "theme/quote.lua"}  # for other documents; it passes over the report
TEMPLATES = {"html": "theme/report.html", "typst": "theme/report.typ"}
QUARTO_FORMATS = ("html", "typst", "docx")
Keys = tuple[str, ...]

_FOR_EDITORS = ("editor", "editor_options")
# These take any value: they steer only Quarto's own work, or the cells of other documents.
_FREE = (
    *_FOR_EDITORS,
    *("profile", "quarto-required", "keep-md", "keep-typ", "font-paths", "pdf-standard"),
    *("execute", "engine", "jupyter", "knitr"),
)
# These take only the values that are true of the report.
_FIXED: dict[str, list[Any]] = {
    "wrap": ["none"],
    "toc": [True],
    "number-sections": [True],
    "embed-resources": [True],
    "self-contained": [True],
    "lang": ["en", "en-US"],
    "brand": [False],
    "metadata-files": [[WATCHED]],
    "html.template": [TEMPLATES["html"]],
    "html.theme": ["none"],
    "html.minimal": [True],
    "html.html-math-method": ["mathml"],
    "typst.template": [TEMPLATES["typst"]],
}

_LOOK = "Edit theme/report.css for the web page, and theme/palette.typ or theme/style.typ for the PDF."
# What to do instead, by how a key starts. The document's `Guide` has those that name its own settings.
_REMEDIES = {
    ("csl",): "Save the style as theme/references.csl.",
    ("lang",): "Remove it: the report is in English.",
    ("toc", "lof", "lot", "number-"): "Remove it: the report always has its contents, lists and numbers.",
    ("theme", "css", "template", "include-", "header-includes", "font", "mainfont", "margin", "brand"): _LOOK,
    ("reference-doc",): "Change the styles in report.docx itself. The other formats take theirs from theme/.",
    ("output-",): "Remove it, and choose the folder with: otolith render --out DIR.",
    PLACES: "Only a file in the text folder can name its place. Include a chapter in index.qmd.",
}


def _remedy(key: str, guide: Guide) -> str:
    remedies: list[tuple[str | Keys, str]] = [*guide.remedies.items(), *_REMEDIES.items()]
    return next((remedy for starts, remedy in remedies if key.startswith(starts)), "Remove it.")


def _not_read(key: str, guide: Guide) -> str:
    return f'"{key}" does not act on the report. {_remedy(key, guide)}'


def formats_of(settings: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The options of each format that these settings name. Quarto also takes a bare name, and "default"."""
    given = settings.get("format") or {}
    if not isinstance(given, dict):
        return {str(name): {} for name in (given if isinstance(given, list) else [given])}
    return {str(name): options if isinstance(options, dict) else {} for name, options in given.items()}


def read_settings(text: str, name: str) -> dict[str, Any]:
    settings = parse_yaml(text, name)
    if not isinstance(settings, dict | None):
        raise InputError(InputProblem(name, 'the settings must be lines of the form "key: value".', "line 1"))
    return settings or {}


def _faults(settings: dict[str, Any], guide: Guide, keys: Keys = ()) -> Iterator[tuple[Keys, str]]:
    """Each fault with the keys that lead to it. `keys` lead to these settings, if they are those of one format."""
    for key, value in settings.items():
        here = (*keys, str(key))
        accepted = _FIXED.get(".".join(here[-2:])) or _FIXED.get(key, [])
        if key in _FREE or value in accepted:
            continue
        if here == ("project",):
            if isinstance(value, dict) and value.get("type", "default") != "default":
                yield (*here, "type"), 'the report needs the project type "default". Set that.'
        elif here == ("format",):
            for name, options in formats_of(settings).items():
                if name in QUARTO_FORMATS:
                    yield from _faults(options, guide, (*here, name))
                else:
                    yield (*here, name), f'the report has no format "{name}". Use html, docx, or typst for a PDF.'
        elif key == "filters" and isinstance(value, list):
            for position, entry in enumerate(value):
                if entry not in (*FILTERS, _QUOTING):
                    cause = f"a filter of your own does not act on the report. {_remedy(key, guide)}"
                    yield (*here, str(position)), cause
        else:
            yield here, _not_read(str(key), guide)


def _yaml_problems(text: str, name: str, guide: Guide, ending: str = "") -> list[InputProblem]:
    try:
        faults = list(_faults(read_settings(text, name), guide))
    except InputError as error:
        return list(error.problems)
    lines = dict(key_lines(text))
    return [
        InputProblem(name, cause + ending, f"line {lines.get(keys) or lines.get(keys[:1], 1)}")
        for keys, cause in faults
    ]


def _top_keys(text: str) -> Iterator[tuple[str, str, str]]:
    """Each unindented key, its value and its line. A text's header need not be valid YAML: "after: @sec-data"."""
    for number, line in enumerate(text.split("\n"), 1):
        if entry := re.match(r"""["']?([\w-]+)["']?\s*:(.*)""", line):
            yield entry[1], entry[2].strip(), f"line {number}"


def header_problems(source: Source, guide: Guide) -> list[InputProblem]:
    if source.name == "index.qmd":
        return _yaml_problems(source.header, source.name, guide)
    problems = []
    for key, value, line in _top_keys(source.header):
        # A slip in the name of a place has a message of its own.
        is_place = source.confined and (key in PLACES or re.match(r"""[\["'#@]*(?:sec|fig|tbl|eq)-""", value))
        if not is_place and key not in _FOR_EDITORS:
            problems.append(InputProblem(source.name, _not_read(key, guide), line))
    return problems


def _existing(folder: Path, *patterns: str) -> list[Path]:
    """Quarto reads both endings of a YAML file."""
    names = [pattern.replace("{}", ending) for pattern in patterns for ending in ("yml", "yaml")]
    return [folder / name for name in names if (folder / name).is_file()]


def project_settings(project: Path) -> dict[str, Any]:
    """What _quarto.yml itself says."""
    for file in _existing(project, "_quarto.{}"):
        return read_settings(Library(project).decoded(file), file.name)
    return {}


def shared_settings_files(project: Path, profile: str) -> list[Path]:
    """The files whose settings reach the report under this profile, and every other document too."""
    profiles = [f"_quarto-{name}.{{}}" for name in ("draft", profile)]
    return _existing(project, "_quarto.{}", "_quarto.{}.local", "_metadata.{}", *profiles)


def settings_problems(library: Library, profile: str) -> Iterator[InputProblem]:
    """The faults in all of Quarto's files of settings that could be meant for the report."""
    project = library.project
    elsewhere = " If it is for another document, move it to that document's header."
    for file in shared_settings_files(project, profile):
        yield from _yaml_problems(library.decoded(file), library.name_of(file), library.guide, elsewhere)
    yield from _folder_problems(library)
    yield from _variable_problems(library)
    if not re.search(r"^brand:\s*false", library.index().header, re.MULTILINE):
        for file in _existing(project, "_brand.{}", "_brand/_brand.{}"):
            remedy = 'To keep it for other documents, add "brand: false" to the header of index.qmd.'
            yield InputProblem(library.name_of(file), f"a brand does not act on the report. {_LOOK} {remedy}")
    for file in _existing(project, "_language.{}"):
        remedy = 'Rename the file, and name it under "language" in the header of any other document that needs it.'
        yield InputProblem(library.name_of(file), f"the report's words cannot be translated. {remedy}")


def _folder_problems(library: Library) -> Iterator[InputProblem]:
    """A folder's _metadata.yml never reaches a text that the report includes."""
    folders = [library.project / "chapters", *(library.project / "chapters").glob("**/")]
    if library.text_folder:
        folders += [library.text_folder, library.text_folder.parent]
    for file in (file for folder in folders for file in _existing(folder, "_metadata.{}")):
        for key, value, line in _top_keys(library.decoded(file)):
            is_guard = key == "filters" and re.fullmatch(r"\[(?:\.\./)+theme/alone\.lua\]", value)
            if not is_guard and key not in _FOR_EDITORS:
                yield InputProblem(library.name_of(file), _not_read(key, library.guide), line)


def _variable_problems(library: Library) -> Iterator[InputProblem]:
    """Other documents may use _variables.yml, but the report's values come from the results."""
    for file in _existing(library.project, "_variables.{}"):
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
