"""Which of a folder's tables a run reads, and from which files."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

import otolith.limits as limits
from otolith.errors import InputProblem, suggest
from otolith.inputs.checks import name_problems
from otolith.inputs.reads.models import serves
from otolith.register import typed_model
from otolith.settings.file import SettingsFile
from otolith.settings.model import model_sections
from otolith.tables.finding import Finder
from otolith.tables.hints import conventions_of, hints_of
from otolith.tables.layouts import LAYOUTS, SPAWNING, Table
from otolith.tables.reader import Reading, read_table

Readings = dict[tuple[str, str], Reading]  # by table and file, so that the runs of one assessment read a file once


def _files(folder: Path, typed: SettingsFile, derived: Collection[str]) -> tuple[dict[str, str], list[InputProblem]]:
    """The file of each table that is needed or present."""
    chosen = typed.tree["tables"] if isinstance(typed.tree.get("tables"), Mapping) else {}
    problems = [
        typed.problem(("tables", name), f"this table is unknown.{suggest(str(name), LAYOUTS)}")
        for name in chosen
        if name not in LAYOUTS
    ]
    model = model_sections()[typed_model(typed.tree)]
    fleets = typed.tree["fleets"].values() if isinstance(typed.tree.get("fleets"), Mapping) else ()
    needed = {
        model.catch_table: True,
        "life_history": model.has_ages,
        "given_numbers": typed.tree.get("estimates") == "given",
        "indices": bool(typed.tree.get("indices")),
        "discards": any(isinstance(fleet, Mapping) and fleet.get("discards") for fleet in fleets),
    }
    files, finder = {}, Finder(folder)
    for name in LAYOUTS:
        if not serves(name, typed.tree):
            continue
        if isinstance(chosen.get(name), str):
            files[name] = finder.with_sheet(chosen[name], name)
            continue
        required = needed.get(name) and name not in derived
        found = finder.files_of(name, sheets=name not in derived) if required or name not in chosen else []
        if len(found) > 1 and found[0] != f"{name}.csv":
            cause = (
                f'{found[1]} could also be this table. Choose one in assessment.yml, as in tables.{name}: "{found[0]}".'
            )
            problems.append(InputProblem(found[0], cause))
        if found or required:
            files[name] = found[0] if found else f"{name}.csv"
        problems += finder.near_misses(name) if required and not found else ()
    if model.has_ages and files.keys() & {"age_comps", "length_comps"} and "sample_sizes" not in derived:
        files.setdefault("sample_sizes", "sample_sizes.csv")
    return files, problems


def _unsampled(tables: Mapping[str, Table], typed: SettingsFile, files: Mapping[str, str]) -> Iterator[InputProblem]:
    """Compositions whose file is lost, which would otherwise drop out of the fit without a word."""
    sizes = tables.get("sample_sizes")
    for kind in ("age", "length"):
        name = f"{kind}_comps"
        if typed.tree.get("estimates") == "given":
            continue
        if sizes and kind in sizes["kind"] and name not in files and name not in (typed.tree.get("tables") or ()):
            remedy = f"To do without it, set tables.{name} to null."
            yield InputProblem(
                f"{name}.csv", f"the file is missing, though {sizes.file} lists {kind} samples. {remedy}"
            )


def _too_many_bins(tables: Mapping[str, Table]) -> Iterator[InputProblem]:
    for table in (each for each in tables.values() if "length_mm" in each and "source" in each):
        for source in np.unique(table["source"]).tolist():
            lengths = np.unique(table["length_mm"][table["source"] == source])
            if len(lengths) > 1 and np.ptp(lengths) / (width := np.diff(lengths).min()) >= limits.LENGTH_BINS:
                cause = (
                    f"make more than {limits.LENGTH_BINS:,} bins, which is the limit. Give the midpoints of equal bins."
                )
                yield InputProblem(
                    table.file, f'the lengths of "{source}" are as little as {width:g} mm apart, and so {cause}'
                )


def _read(folder: Path, typed: SettingsFile, name: str, file: str) -> Reading:
    hints = hints_of(typed.tree, file)
    if name == "weight_at_age":
        hints = replace(hints, names={**hints.names, "source": {*hints.names["source"], SPAWNING}})
    return read_table(folder, file, LAYOUTS[name], hints)


def _read_otherwise(reading: Reading, typed: SettingsFile) -> bool:
    """Whether a run's settings would read a file in another way than it has been."""
    table = reading.table
    return bool(table and table.saved and table.saved.conventions != conventions_of(typed.tree, table.file))


def read_tables(
    folder: Path, typed: SettingsFile, readings: Readings, derived: Collection[str] = ()
) -> tuple[dict[str, Table], list[InputProblem]]:
    """Every table of a run, and their faults. A table that the settings derive needs no file."""
    files, faults = _files(folder, typed, derived)
    tables = {}
    for name, file in files.items():
        if (name, file) not in readings:
            readings[name, file] = _read(folder, typed, name, file)
        anew = _read_otherwise(readings[name, file], typed)
        table, found, _ = _read(folder, typed, name, file) if anew else readings[name, file]
        faults += found
        if table is not None:
            tables[name] = table
    faults += _too_many_bins(tables)
    return tables, [*faults, *name_problems(tables, typed.tree), *_unsampled(tables, typed, files)]


def reading_warnings(folder: Path, typed: SettingsFile, tables: Mapping[str, Table]) -> list[InputProblem]:
    """What is doubtful in the way that these tables were saved."""
    warnings, finder = [], Finder(folder)
    for name, table in tables.items():
        warnings += _read(folder, typed, name, table.file).warnings
        if table.file == f"{name}.csv" and name not in (typed.tree.get("tables") or ()):
            cause = f"this is not read, since {table.file} comes first. To settle it, set tables.{name}."
            warnings += [InputProblem(file, cause) for file in finder.files_of(name)[1:]]
    return warnings
