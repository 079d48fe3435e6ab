"""From the tables as saved and the records to the tables that a model uses."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from otolith.deriving.ageing import conversions
from otolith.deriving.catches import TABLES, derived_catches, with_cvs
from otolith.deriving.completion import completed
from otolith.deriving.derivation import Derivation, Notes, frame_of, table_of
from otolith.deriving.indices import standardised
from otolith.deriving.records import Records
from otolith.deriving.samples import compositions_of
from otolith.deriving.schedules import weight_coefficients
from otolith.deriving.specimens import fit_specimens
from otolith.errors import InputError, InputProblem
from otolith.settings import Settings
from otolith.settings.file import SettingsFile
from otolith.tables.layouts import Table

_Rows = Iterator[tuple[str, pd.DataFrame]]  # each under the name of its table, or of its note
_MAKES = {
    "life_history": ("life_history",),
    "compositions": ("age_comps", "length_comps", "sample_sizes"),
    "indices": ("indices",),
}
# Rows that agree in these columns cannot come both from a file and from records.
_CLASHES = {
    "indices": ["index"],
    "age_comps": ["source", "year"],
    "length_comps": ["source", "year"],
    "sample_sizes": ["kind", "source", "year"],
    "age_conversion": ["from_reading", "to_reading"],
}


def derived_tables(tree: Mapping[str, Any]) -> set[str]:
    """The tables that need no file under these settings, as typed."""
    if not isinstance(derive := tree.get("derive"), Mapping):
        return set()
    names = {table for key, tables in _MAKES.items() if derive.get(key) for table in tables}
    fills = derive["fills"] if isinstance(derive.get("fills"), list) else ()
    return names | {"discards" for fill in fills if isinstance(fill, Mapping) and fill.get("table") == "discards"}


def _from_fish(records: Records, settings: Settings) -> _Rows:
    assert settings.derive
    ages, relation = settings.ages, weight_coefficients(settings)
    if not (settings.of_model.fits_samples and ages):
        return
    keyed = {name for each in settings.derive.compositions.values() if each.ages for name in each.ages.key_sources}
    for source, options in settings.derive.compositions.items():
        if not settings.sampled_source(source):
            continue
        found = records.remembered(
            partial(compositions_of, records, source, options, ages, relation, keyed),
            (source, options, ages, relation, sorted(keyed)),
            options.file,
            options.weighting,
        )
        for measure, cells, sizes, key in found:
            yield f"{measure}_comps", cells.assign(source=source)
            yield "sample_sizes", sizes[["year", "n_fish", "n_trips"]].assign(source=source, kind=measure)
            yield "samples", sizes.assign(source=source, by=measure)
            yield from [("keys", key.assign(source=source))] if key is not None else ()
    if settings.derive.age_conversion:
        cells = conversions(records, settings.derive.age_conversion, ages)
        yield "age_conversion", cells
        yield "readings", cells


def _from_trips(records: Records, settings: Settings) -> _Rows:
    assert settings.derive
    for name, options in settings.derive.indices.items():
        if name in settings.indices and (frames := standardised(records, options, settings.seed)):
            yield "indices", frames["index"][["year", "value", "cv"]].assign(index=name)
            yield from ((f"trip_{part}", frame.assign(source=name)) for part, frame in frames.items())


def _gathered(rows: Iterable[tuple[str, pd.DataFrame]]) -> Notes:
    parts: dict[str, list[pd.DataFrame]] = {}
    for name, frame in rows:
        if len(frame):
            parts.setdefault(name, []).append(frame)
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}


def _joined(name: str, saved: Table, new: pd.DataFrame) -> pd.DataFrame:
    old, same = frame_of(saved), _CLASHES[name]
    if len(old) and len(twice := old.merge(new[same].drop_duplicates()).drop_duplicates(same)):
        cause = "derive in assessment.yml makes this too. Keep one."
        raise InputError(*(InputProblem(saved.file, cause, f"row {row}") for row in twice["row"]))
    return pd.concat([old, new], ignore_index=True) if len(old) else new


def derive(
    folder: Path, typed: SettingsFile, settings: Settings, tables: Mapping[str, Table]
) -> tuple[Settings, dict[str, Table], Derivation]:
    """The completed settings, the tables with their derived rows, and what the report says of them."""
    assert settings.derive
    records = Records(folder, settings.years.last, typed.tree)
    fitted, notes, warnings = fit_specimens(records, settings.derive)
    whole, problems = completed(typed, fitted)
    if whole is None or problems:
        raise InputError(*problems)

    def saved(name: str) -> Table:
        return tables[name] if name in tables else Table.empty(name)

    made = _gathered([*_from_fish(records, whole), *_from_trips(records, whole)])
    frames = {name: _joined(name, saved(name), made.pop(name)) for name in _CLASHES if name in made}
    for about in settings.derive.cvs:
        if about.table == "indices" and len(rows := frames.get("indices", frame_of(saved("indices")))):
            frames["indices"] = with_cvs(rows, "index", about)
    if whole.of_model.catch_table == "landings":
        cut = {name: saved(name).where(saved(name)["year"] <= whole.years.last) for name in TABLES}
        catches = derived_catches(records, {name: frame_of(table) for name, table in cut.items()}, whole, typed)
        frames |= {name: rows for name, rows in catches.frames.items() if len(rows)}
        made |= catches.notes
    changed = {name: table_of(name, saved(name).file, rows) for name, rows in frames.items()}
    before = {name: tables.get(name) for name in changed}
    return whole, {**tables, **changed}, Derivation(before, tuple(records.used), fitted, notes | made, tuple(warnings))
