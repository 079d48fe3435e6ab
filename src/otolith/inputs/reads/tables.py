"""The files, columns and rows of a folder that no run reads."""

import difflib
from collections.abc import Iterator, Sequence

import numpy as np

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.model_checks import checks_of
from otolith.inputs.reads.keys import other_files
from otolith.inputs.reads.models import reads_of, serves
from otolith.tables.finding import Finder
from otolith.tables.hints import folded_heading, split_sheet
from otolith.tables.layouts import LAYOUTS, SPAWNING, WEIGHT_COLUMNS, Table
from otolith.tables.life_history import by_source, weight_column
from otolith.units import parse_unit

Part = tuple[str, str]  # a file, and the column or rows of it that are meant
_ROUNDED = 0.1  # of the largest weight: as much as rounding to a coarse unit can explain
_MISSPELT = 0.9  # how like a table's name that of an unread file must be


def _unused_life_history(run: Assessment, table: Table) -> Iterator[tuple[str, str]]:
    spawners, has_periods = run.settings.biology.spawners, len(run.tables["female_maturity"]) > 0
    if spawners != "fecundity":
        yield "fecundity", "Set biology.spawners: fecundity to count it."
    if spawners != "both_sexes":
        yield "male_maturity", "It counts only with biology.spawners: both_sexes."
    if ("female_maturity" in table or has_periods) and ("male_maturity" in table or spawners != "both_sexes"):
        yield "maturity", "The maturity of each sex comes first."
    if ("", "") in by_source(run.tables["weight_at_age"], run.settings):
        yield from ((column, f"{run.tables['weight_at_age'].file} comes first.") for column in WEIGHT_COLUMNS)


def _disagreeing_weights(table: Table) -> Iterator[tuple[str, str]]:
    """The same weights in another unit add nothing, but other weights would be lost."""
    if used := weight_column(table):
        tonnes = {
            column: table[column] * parse_unit(unit).size for column, unit in WEIGHT_COLUMNS.items() if column in table
        }
        for column, weights in tonnes.items():
            if abs(weights - tonnes[used]).max() > _ROUNDED * tonnes[used].max():
                yield column, f"It disagrees with {used}, which is. Keep one."


def _unused_columns(run: Assessment, name: str, table: Table) -> Iterator[tuple[str, str]]:
    if name == "life_history":
        yield from _unused_life_history(run, table)
    if name in ("life_history", "weight_at_age"):
        yield from _disagreeing_weights(table)
    yield from checks_of(run.settings.model).unused_columns(run, name, table)


def _unused_rows(run: Assessment, name: str, source: str) -> str:
    """Why a source's rows of a table are not used; empty if they are."""
    settings = run.settings
    if name in ("partial_catch", "fixed_selectivity"):
        wanted = "fixed" if name == "fixed_selectivity" else "partial_catch"
        index = settings.indices[source]
        is_printed = name == "partial_catch" and "vulnerability" in index.model_fields_set  # and plainly not wanted
        if not (index.vulnerability.startswith(wanted) or is_printed):
            return f"Set the index's vulnerability to {wanted if wanted == 'fixed' else 'partial_catch_constant'}."
    if name == "proportion_released":
        discards = settings.fleets[source].discards
        if not (discards and discards.selectivity == "released"):
            return "Set the fleet's discards.selectivity to released."
    if name == "weight_at_age" and source == SPAWNING and settings.biology.spawners == "fecundity":
        return "Spawning stock counts fecundity."
    if name == "weight_at_age" and (sampled := settings.sampled_source(source)) and sampled[0] == "index":
        index = settings.indices[sampled[1]]
        if index.measures != "weight" and index.age_comps.measures != "weight":
            return "Set the index's measures to weight."
    return ""


def _unused_whole(run: Assessment, name: str) -> str:
    if name == "age_conversion" and not run.settings.composition_options.convert_ages:
        return f"Set {run.settings.model}.compositions.convert_ages."
    if name == "ageing_error" and not (run.files.get("age_comps") and run.settings.estimates == "estimated"):
        return "It bears only on age compositions that are fitted."
    return ""


def _parts(run: Assessment) -> Iterator[tuple[Part, str]]:
    """Each part of a run's tables, with the reason why it is not used, if it is not."""
    for name, table in run.saved_tables.items():
        yield (table.file, "this table is"), _unused_whole(run, name)
        unused = dict(_unused_columns(run, name, table))
        for column in table.columns:
            yield (table.file, f'column "{column}" is'), unused.get(column, "")
        for column in (column for column in ("fleet", "index", "source") if column in table):
            for source in np.unique(table[column]).tolist():
                yield (table.file, f'the rows of "{source}" are'), _unused_rows(run, name, source)


def _unread_files(runs: Sequence[Assessment]) -> Iterator[InputProblem]:
    base, finder = runs[0], Finder(runs[0].folder)
    read = {file for run in runs for file in (*(table.file for table in run.saved_tables.values()), *other_files(run))}
    read |= {split_sheet(file)[0] for file in read}
    reads = reads_of(base.typed.tree)
    for name in LAYOUTS:
        if name in base.settings.tables or any(serves(name, run.typed.tree) for run in runs):
            continue
        if name.startswith(("given_", "source_")) and base.settings.given and base.settings.given.beside_a_fit:
            continue
        remedy = reads.instead.get(f"{name}.csv", "")
        for file in (file for file in finder.files_of(name) if file not in read):
            cause = f"{reads.title} does not read this table here. {remedy} To say so, set tables.{name} to null."
            yield InputProblem(file, " ".join(cause.split()))
    absent = [name for name in reads.tables if name not in base.files and name not in base.settings.tables]
    for path in sorted(base.folder.glob("*.*")):
        stem = folded_heading(path.stem)
        if path.name not in read and not (stem in LAYOUTS and finder.files_of(stem)):
            for name in difflib.get_close_matches(stem, absent, 1, _MISSPELT):
                yield InputProblem(
                    path.name, f"this file is not read. If it is the table {name}, save it as {name}.csv."
                )


def unread_tables(runs: Sequence[Assessment]) -> Iterator[InputProblem]:
    """The first run is the base run."""
    reasons: dict[Part, list[str]] = {}
    for run in runs:
        for part, reason in _parts(run):
            reasons.setdefault(part, []).append(reason)
    for (file, subject), of_runs in reasons.items():
        if all(of_runs):
            yield InputProblem(file, f"{subject} not used. {of_runs[0]}")
    yield from _unread_files(runs)
