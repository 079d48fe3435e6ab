"""Reading `assessment.yml`, and turning whatever is wrong with it into messages that name the line."""

import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

import otolith.limits as limits
from otolith.errors import InputError, InputProblem, suggest
from otolith.settings import Settings
from otolith.settings.key_paths import split_path, with_changes, without
from otolith.text_files import read_text
from otolith.yaml_text import key_lines, parse_yaml

FILE = "assessment.yml"
Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class SettingsFile:
    """The settings as typed, with any changes, and where each key came from."""

    tree: Mapping[str, Any]
    origins: Mapping[tuple[str, ...], tuple[str, str]] = field(default_factory=dict)  # keys -> (file, place)

    @classmethod
    def read(cls, folder: Path) -> "SettingsFile":
        text = read_text(folder / FILE, FILE, limits.SETTINGS_BYTES)
        tree = parse_yaml(text, FILE)
        if not isinstance(tree, dict):
            raise InputError(InputProblem(FILE, "the file must hold settings, as lines of key: value."))
        return cls(tree, {keys: (FILE, f"line {line}") for keys, line in key_lines(text)})

    def changed(self, changes: Mapping[str, Any], origin: tuple[str, str] | None = None) -> "SettingsFile":
        """These settings with changes. Faults in the changed keys are blamed on `origin`."""
        try:
            tree = with_changes(self.tree, changes, closed=("fleets", "indices"))
        except ValueError as error:
            file, place = origin or (FILE, "")
            raise InputError(
                InputProblem(file, str(error) if str(error).endswith("?") else f"{error}.", place)
            ) from None
        if origin is None:
            return replace(self, tree=tree)
        origins = dict(self.origins)
        for path in changes:
            keys = tuple(map(str, split_path(path, tree)))
            origins = {known: place for known, place in origins.items() if known[: len(keys)] != keys}
            origins = {keys[:depth]: origin for depth in range(1, len(keys))} | origins | {keys: origin}
        return SettingsFile(tree, origins)

    def value(self, path: str) -> Any:
        """What was typed at a path; None if nothing was."""
        branch: Any = self.tree
        for key in split_path(path, self.tree):
            branch = (
                branch.get(key)
                if isinstance(branch, Mapping)
                else branch[int(key)]
                if isinstance(branch, list)
                else None
            )
        return branch

    def origin(self, keys: Keys) -> tuple[str, str]:
        """The file and place of a key, or of the nearest key above it."""
        names = tuple(map(str, keys))
        known = (self.origins.get(names[:depth]) for depth in range(len(names), 0, -1))
        return next(filter(None, known), (FILE, ""))

    def problem(self, keys: Keys, cause: str) -> InputProblem:
        file, place = self.origin(keys)
        path = ".".join(map(str, keys))
        return InputProblem(file, f"{path}: {cause}" if path else cause, place)

    def validate(self) -> tuple[Settings | None, list[InputProblem]]:
        """The settings and their faults. If unknown keys are the only faults, the rest is returned with them."""
        try:
            return Settings.model_validate(self.tree), []
        except ValidationError as failure:
            errors = [(_keys_in(self.tree, error), error) for error in failure.errors()]
        causes: dict[Keys, list[str]] = {}
        for keys, error in errors:
            # Each member of a union reports its own failure. One that got deeper into the value is the one meant.
            if not any(other[: len(keys)] == keys != other for other, _ in errors):
                causes.setdefault(keys, []).append(_cause(keys, error))
        problems = [self.problem(keys, _either(found)) for keys, found in causes.items()]
        if any(error["type"] != "extra_forbidden" for _, error in errors):
            return None, problems
        tree = self.tree
        for keys in causes:
            tree = without(tree, keys)
        settings, more = replace(self, tree=tree).validate()
        return settings, problems + more


def _keys_in(tree: Any, error: ErrorDetails) -> Keys:
    """An error's location, without the names that pydantic gives to the members of a union."""
    keys = []
    for position, key in enumerate(error["loc"], 1):
        in_list = isinstance(tree, list | tuple) and isinstance(key, int) and key < len(tree)
        if in_list or (isinstance(tree, Mapping) and key in tree):
            keys.append(key)
            tree = tree[key]
        elif error["type"] == "missing" and position == len(error["loc"]):
            keys.append(key)
    return tuple(keys)


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from sections_in(argument)


def _siblings(keys: Keys) -> list[str]:
    """The keys that are allowed beside the last of these."""
    section: type[BaseModel] = Settings
    for key in keys[:-1]:
        if key in section.model_fields:
            section = next(sections_in(section.model_fields[str(key)].annotation), section)
    return [about.alias or name for name, about in section.model_fields.items()]


def _cause(keys: Keys, error: ErrorDetails) -> str:
    if error["type"] == "extra_forbidden":
        return f"this key is unknown.{suggest(str(keys[-1]), _siblings(keys))}"
    if error["type"] == "missing":
        return "this setting is required."
    if error["type"] == "value_error":
        return error["msg"].removeprefix("Value error, ").removesuffix(".") + "."
    if keys == ("format",):
        return f"format {error['input']} is not one that this version of Otolith reads. Upgrade Otolith."
    wanted = error["msg"].removeprefix("Input ").split(" or instance of")[0].split(", unable")[0]
    wanted = wanted.replace("a valid dictionary", "a mapping of keys").replace("a valid tuple", "a list")
    shown = repr(error["input"]) if error["input"] is not None else "empty"
    return f"{wanted[0].lower()}{wanted[1:]}, not {shown if len(shown) < 40 else shown[:37] + '...'}."


def _either(causes: list[str]) -> str:
    *first, last = dict.fromkeys(causes)
    wanted = [cause.rsplit(", not ", 1)[0].removesuffix(".") for cause in first]
    return " or ".join([*wanted, last]).replace(" or should be", " or")
