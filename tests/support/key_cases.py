"""The cases of a key: a stock's settings before and after the key takes another value."""

from typing import Any, NamedTuple

from support.key_schema import every_key, is_parameter, other_values
from support.key_situations import NEEDS, SITUATIONS
from support.key_stocks import SETTINGS
from support.key_tables import NAMES, PARAMETER, SECTIONS, VALUES

from otolith.inputs import Settings
from otolith.settings.key_paths import with_changes

KEYS = {key.path: key for key in every_key()}
_PARAMETERS = {path for path, key in KEYS.items() if is_parameter(key)}
_BY_FLEET = (".landings.*", ".unit.*")  # what suits a rule with one amount does not suit these


class Case(NamedTuple):
    stock: str
    situation: str
    keys: tuple  # the key's path, with real names and places
    value: Any
    before: dict
    after: dict

    @property
    def change(self):
        return {_dotted(self.keys): self.value}

    def __str__(self):
        return f"{self.stock}, {self.situation}: {'.'.join(self.keys)} = {self.value!r}"


def _sections_of(path):
    """`a`, `a.b` and `a.b.c`."""
    parts = path.split(".")
    return [".".join(parts[:depth]) for depth in range(1, len(parts) + 1)]


def matches(pattern, path):
    if pattern.startswith("..."):
        return path.endswith("." + pattern[3:])
    return path == pattern


def covers(pattern, path):
    return any(matches(pattern, section) for section in _sections_of(path))


def _bears_on(context, path, stock):
    return stock in context.stocks and any(covers(pattern, path) for pattern in context.paths.split())


def _entry(table, path):
    """The entry of the longest pattern that matches; None if none does."""
    patterns = [pattern for pattern in table if matches(pattern, path)]
    return table[max(patterns, key=len)] if patterns else None


def _dotted(keys):
    return ".".join(f'"{key}"' if "." in key else key for key in keys)


def _typed_at(tree, keys):
    for key in keys:
        if isinstance(tree, list | tuple):
            tree = tree[int(key)]
        elif isinstance(tree, dict):
            tree = {str(name): value for name, value in tree.items()}.get(key)
        else:
            return None
    return tree


def _with_sections(tree, path):
    """The settings with every section that leads to a key, and the key's real path. A list is entered at its end."""
    keys, previous = [], ""
    for section in _sections_of(path):
        part = section.split(".")[-1]
        if part == "*":
            typed_names = list(_typed_at(tree, keys) or ["other"])
            keys.append(NAMES.get(previous, typed_names[0]))
        elif part == "#":
            keys.append(str(len(_typed_at(tree, keys)) - 1))
        else:
            keys.append(part)
        previous = part
        if section != path and not isinstance(_typed_at(tree, keys), dict | list):
            content = PARAMETER if section in _PARAMETERS else _entry(SECTIONS, section)
            tree = with_changes(tree, {_dotted(keys): content or {}})
    return tree, keys


def _settings_before(stock, path, situation):
    """A change whose path begins with a dot is of a key beside this one."""
    changes = {}
    for needed in NEEDS:
        if _bears_on(needed, path, stock):
            changes |= needed.changes
    changes |= situation
    elsewhere = {name: value for name, value in changes.items() if not name.startswith(".")}
    tree, keys = _with_sections(with_changes(SETTINGS[stock], elsewhere), path)
    beside = {_dotted(keys[:-1]) + name: value for name, value in changes.items() if name.startswith(".")}
    if path.endswith(_BY_FLEET):
        beside = {}
    return with_changes(tree, beside), keys


def cases_of(path, stock):
    """Each other value of a key, in the stock as it is and in each situation that bears on the key.

    The schema must accept every case: a value that it refuses would test nothing.
    """
    situations = {"as it is": {}}
    for name, situation in SITUATIONS.items():
        if _bears_on(situation, path, stock) and not path.endswith(_BY_FLEET):
            situations[name] = situation.changes
    values = _entry(VALUES, path) or other_values(KEYS[path])
    if isinstance(values, dict):
        values = values.get(stock, values["others"])
    assert values, f"No other value of {path} follows from its type. Give one in VALUES."
    cases = []
    for name, changes in situations.items():
        before, keys = _settings_before(stock, path, changes)
        usual = Settings.model_validate(before)
        for value in values:
            after = with_changes(before, {_dotted(keys): value})
            if Settings.model_validate(after) != usual:
                cases.append(Case(stock, name, tuple(keys), value, before, after))
    return cases
