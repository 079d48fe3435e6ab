"""Quarto's settings as they reach the report: from its YAML files, and from the header of index.qmd."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from otolith.errors import InputError, InputProblem
from otolith.typesetting._library import Library
from otolith.yaml_text import key_lines, parse_yaml

# Quarto reads these two, which its pre-render step writes.
WATCHED = "_typeset/watched.yml"
FOR_THE_REPORT = "_typeset/report.yml"

FILTERS = [{"at": "pre-ast", "path": "theme/assemble.lua"}, {"at": "post-finalize", "path": "theme/lay-out.lua"}]
# Those of an older project, with which Quarto only prints a report that is assembled beforehand.
PRINTING_FILTERS = [{"at": "pre-ast", "path": "theme/clear.lua"}, {"at": "post-finalize", "path": "theme/insert.lua"}]
QUOTING_FILTER = "theme/quote.lua"  # for other documents

# What holds for every cell, unless the settings or the cell say otherwise. A figure fills the width of the page.
CELL_DEFAULTS = {"echo": False, "warning": False, "fig-format": "svg", "fig-width": 6.5, "fig-height": 3.6}
CELL_SETTINGS = (*CELL_DEFAULTS, "eval", "include", "output", "error", "fig-dpi")
Keys = tuple[str, ...]


def read_settings(text: str, name: str) -> dict[str, Any]:
    settings = parse_yaml(text, name)
    if not isinstance(settings, dict | None):
        raise InputError(InputProblem(name, 'the settings must be lines of the form "key: value".', "line 1"))
    return settings or {}


def formats_of(settings: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The options of each format that these settings name. Quarto also takes a bare name, and "default"."""
    given = settings.get("format") or {}
    if not isinstance(given, dict):
        return {str(name): {} for name in as_list(given)}
    return {str(name): options if isinstance(options, dict) else {} for name, options in given.items()}


def as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def existing(folder: Path, *patterns: str) -> list[Path]:
    """Quarto reads both endings of a YAML file."""
    names = [pattern.replace("{}", ending) for pattern in patterns for ending in ("yml", "yaml")]
    return [folder / name for name in names if (folder / name).is_file()]


def project_settings(project: Path) -> dict[str, Any]:
    """What _quarto.yml itself says."""
    for file in existing(project, "_quarto.{}"):
        return read_settings(Library(project).decoded(file), file.name)
    return {}


def filter_file(entry: Any) -> str:
    """A filter is typed as a file or an extension's name, alone or under "path"."""
    return str(entry.get("path", "") if isinstance(entry, dict) else entry)


class Layer(NamedTuple):
    """One file of settings, or the header of index.qmd."""

    name: str
    text: str
    settings: dict[str, Any]

    def problem(self, keys: Keys, cause: str) -> InputProblem:
        lines = dict(key_lines(self.text))
        while keys and keys not in lines:
            keys = keys[:-1]
        return InputProblem(self.name, cause, f"line {lines.get(keys, 1)}")

    def groups(self) -> Iterator[tuple[Keys, dict[str, Any]]]:
        """The settings at the top, and those of each format, after the keys that lead to them."""
        yield (), self.settings
        for name, options in formats_of(self.settings).items():
            yield ("format", name), options


class Entry(NamedTuple):
    """One item of a setting that may be a list."""

    value: Any
    layer: Layer
    keys: Keys

    def problem(self, cause: str) -> InputProblem:
        return self.layer.problem(self.keys, cause)


@dataclass(frozen=True)
class ReportSettings:
    project: Path
    layers: list[Layer]  # a later one overrides an earlier one

    @classmethod
    def read(cls, library: Library, profiles: Iterable[str]) -> Self:
        """A file that is not YAML is left out, and noted in `library.problems`."""
        project, layers = library.project, []
        of_profiles = [f"_quarto-{name}.{{}}" for name in profiles]
        files = existing(project, "_quarto.{}", *of_profiles, "_quarto.{}.local", "_metadata.{}")
        waiting = [(library.name_of(file), library.decoded(file)) for file in files]
        if (index := project / "index.qmd").is_file():
            waiting.append(("index.qmd", library.header(index)))
        while waiting:
            name, text = waiting.pop(0)
            try:
                layers.append(Layer(name, text, read_settings(text, name)))
            except InputError as error:
                library.problems += error.problems
                continue
            known = (WATCHED, FOR_THE_REPORT, *(layer.name for layer in layers))
            more = [str(file) for file in as_list(layers[-1].settings.get("metadata-files")) if file not in known]
            waiting[:0] = [(file, library.decoded(project / file)) for file in more if (project / file).is_file()]
        return cls(project, layers)

    @cached_property
    def metadata(self) -> dict[str, Any]:
        """The settings at the top of all layers."""
        merged: dict[str, Any] = {}
        for layer in self.layers:
            merged = _merged(merged, layer.settings)
        return merged

    def entries(self, key: str) -> list[Entry]:
        """Every item of this setting, in any layer and for any format."""
        return [
            Entry(value, layer, (*keys, key, str(position)))
            for layer in self.layers
            for keys, settings in layer.groups()
            for position, value in enumerate(as_list(settings.get(key)))
        ]

    def path(self, name: Any) -> Path:
        """A leading "/" is the project's root."""
        within = self.project / str(name).lstrip("/")
        return Path(name) if Path(str(name)).is_absolute() and not within.exists() else within

    def files(self, key: str) -> list[Path]:
        return list(dict.fromkeys(self.path(entry.value) for entry in self.entries(key)))

    @cached_property
    def own_filters(self) -> list[Entry]:
        ours = [QUOTING_FILTER, *map(filter_file, [*FILTERS, *PRINTING_FILTERS])]
        return [entry for entry in self.entries("filters") if filter_file(entry.value) not in ours]

    @cached_property
    def has_own_shortcodes(self) -> bool:
        extensions = (self.project / "_extensions").glob("**/_extension.y*ml")
        texts = (file.read_text(encoding="utf-8", errors="replace") for file in extensions)
        return bool(self.entries("shortcodes")) or any(re.search(r"\bshortcodes\s*:", text) for text in texts)

    def uses(self, filters: list[dict[str, str]]) -> bool:
        named = [entry.value for entry in self.entries("filters")]
        return all(each in named for each in filters)

    def typed_for_cells(self) -> dict[str, Any]:
        """Quarto takes these under "execute", or at the top."""
        execute = self.metadata.get("execute")
        typed = self.metadata | (execute if isinstance(execute, dict) else {})
        return {key: typed[key] for key in CELL_SETTINGS if key in typed}

    def value(self, dotted_key: str) -> Any:
        """As in Quarto, the items of a list count from 1. None if nothing is typed there."""
        found: Any = self.metadata
        for key in dotted_key.split("."):
            if isinstance(found, list):
                found = {str(position): item for position, item in enumerate(found, 1)}
            found = found.get(key) if isinstance(found, dict) else None
        return found


def _merged(earlier: Any, later: Any) -> Any:
    """As in Quarto, mappings are merged and lists are joined."""
    if isinstance(earlier, dict) and isinstance(later, dict):
        return earlier | {key: _merged(earlier.get(key), value) for key, value in later.items()}
    if earlier is not None and (isinstance(earlier, list) or isinstance(later, list)):
        return as_list(earlier) + [item for item in as_list(later) if item not in as_list(earlier)]
    return later
