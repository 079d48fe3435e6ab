"""How one assessment's data and settings differ from another's."""

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from otolith.inputs.assessment import Assessment
from otolith.inputs.reads.trying import makes_a_difference
from otolith.settings.formats import defaults_of_format_2
from otolith.tables.layouts import EARLIER, LAYOUTS, SOURCE_TABLES, Table
from otolith.units import parse_unit

SOURCE_COLUMNS = ("fleet", "index", "source")
_BOOKKEEPING = ("report", "stock", "format", "reading", "placeholders")
_AS_DEFAULT: dict[str, Any] = {}  # a section that is typed without keys


class Change(NamedTuple):
    """One cell that is new, revised or removed. An amount is in the unit of its newer row."""

    table: str
    source: str
    change: str
    year: float
    place: str  # the rest of the row's key, such as "age 3"
    column: str
    old: float
    new: float
    unit: str


def sources_of(table: Table) -> np.ndarray:
    """Each row's fleet, index or source; blank in a table that has none."""
    return next((table[column] for column in SOURCE_COLUMNS if column in table), np.full(len(table), ""))


def _rows(name: str, table: Table) -> dict[tuple[str, float, str], dict[str, Any]]:
    layout = LAYOUTS[name]
    places = [column for column in layout.key if column in table and column not in (*SOURCE_COLUMNS, layout.year)]
    values = [
        column
        for column in table.columns
        if column not in layout.key and layout.columns[column].kind in ("number", "unit")
    ]
    columns = {column: table[column].tolist() for column in (*places, *values)}
    keys = zip(sources_of(table).tolist(), np.nan_to_num(table.numbers(layout.year)).tolist(), strict=True)
    return {
        (source, year, ", ".join(f"{column} {columns[column][row]}" for column in places)): {
            column: columns[column][row] for column in values
        }
        for row, (source, year) in enumerate(keys)
    }


def _cell_changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[tuple[str, float, float, str]]:
    for column in dict.fromkeys(name for name in (*new, *old) if name != "unit"):
        before, after = old.get(column, math.nan), new.get(column, math.nan)
        unit, comparable = (new.get("unit") or old.get("unit", "")) if column == "value" else "", True
        if unit and old.get("unit"):
            was, now = parse_unit(old["unit"]), parse_unit(unit)
            comparable = was.kind == now.kind and ("dead" in was.qualifiers) == ("dead" in now.qualifiers)
            before = before * was.size / now.size if comparable else math.nan
        if not (
            comparable and (math.isclose(before, after, rel_tol=1e-9) or (math.isnan(before) and math.isnan(after)))
        ):
            yield column, before, after, unit


def data_changes(previous: Assessment, current: Assessment) -> list[Change]:
    """Every cell that differs in the tables that the two base runs read."""
    changes = []
    for name in (name for name, layout in LAYOUTS.items() if layout.key and name not in (*SOURCE_TABLES, EARLIER)):
        old, new = _rows(name, previous.tables[name]), _rows(name, current.tables[name])
        for key in (*new, *(key for key in old if key not in new)):
            source, year, place = key
            change = "revised" if key in old and key in new else "new" if key in new else "removed"
            cells = _cell_changes(old.get(key, {}), new.get(key, {}))
            changes += [Change(name, source, change, year or math.nan, place, *cell) for cell in cells]
    return changes


def flattened(tree: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each value of a tree of settings, with its path."""
    branches = (
        tree.items()
        if isinstance(tree, dict)
        else enumerate(tree)
        if isinstance(tree, list) and any(isinstance(item, dict) for item in tree)
        else None
    )
    if branches is None:
        yield path, tree
        return
    for key, value in branches:
        yield from flattened(value, f"{path}.{key}" if path else str(key))


def _same_in_effect(previous: Assessment, current: Assessment, path: str, old: Any, new: Any) -> bool:
    """Whether a setting differs only by a default of the folder's format, which changes nothing here."""
    if path.endswith(".recruitment.lag") and previous.settings.has_ages and current.settings.has_ages:
        return previous.settings.recruitment_lag == current.settings.recruitment_lag
    if not path.startswith(tuple(defaults_of_format_2())):
        return False
    return not any(makes_a_difference(run, path, old, new) for run in (previous, current))


def _bare_sections(run: Assessment, values: dict[str, Any], of_the_other: dict[str, Any]) -> set[str]:
    """The sections that only this run has, and in which every key has its default, such as `reweight_indices: {}`."""

    def empty_branches(tree: dict[str, Any], above: str) -> Iterator[str]:
        for key, value in tree.items():
            if isinstance(value, dict):
                yield from empty_branches(value, f"{above}{key}.") if value else [f"{above}{key}"]

    def has(section: str, paths: dict[str, Any]) -> bool:
        return any(path.startswith(f"{section}.") for path in paths)

    typed = run.settings.model_dump(mode="json", exclude_defaults=True)
    return {each for each in empty_branches(typed, "") if has(each, values) and not has(each, of_the_other)}


def setting_changes(previous: Assessment, current: Assessment) -> list[tuple[str, str, str]]:
    """Each setting whose value differs: its path, and both values as text. Labels and the data year are left out."""
    runs = (previous, current)
    old, new = (dict(flattened(run.settings.model_dump(mode="json", exclude=set(_BOOKKEEPING)))) for run in runs)
    typed = {path for run in runs for path, _ in flattened(run.settings.model_dump(mode="json", exclude_defaults=True))}
    typed |= old.keys() & new.keys()  # a parameter that is fixed by default is freed by leaving its phase untyped
    bare_before, bare_now = _bare_sections(previous, old, new), _bare_sections(current, new, old)
    old |= dict.fromkeys(sorted(bare_before), _AS_DEFAULT)
    new |= dict.fromkeys(sorted(bare_now), _AS_DEFAULT)
    typed |= bare_before | bare_now

    if previous.settings.format != current.settings.format:
        typed = {path for path in typed if old.get(path) != new.get(path)}
        typed -= {path for path in typed if _same_in_effect(previous, current, path, old.get(path), new.get(path))}

    def text(value: Any) -> str:
        return "" if value is None else value if isinstance(value, str) else json.dumps(value).replace('"', "")

    return [
        (path, text(old.get(path)), text(new.get(path)))
        for path in dict.fromkeys((*new, *old))
        if old.get(path) != new.get(path) and path in typed and path != "years.last" and not path.endswith(".label")
    ]
