"""From a folder to a validated `Assessment`, with every fault reported at once."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from otolith.errors import InputError, Problem, suggest
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks import doubts, name_problems, problems_of, settings_problems
from otolith.inputs.data_tables import data_table_problems
from otolith.inputs.reader import Reading, read_table
from otolith.inputs.settings_file import Keys, SettingsFile
from otolith.inputs.tables import LAYOUTS, Table

_EVERY_MODEL = ("indices", "regulations")
_PRODUCTION = ("landings", "discards")
_VPA_ONLY = ("catch_at_age", "partial_catch", "fixed_selectivity")
_SAVINGS = ("trips", "savings_counts")
_Readings = dict[tuple[str, str], Reading]  # by table and file, so that the runs of one assessment read a file once


def _serves(table: str, tree: Mapping[str, Any]) -> bool:
    """Whether a run reads a table. One folder may hold the tables of several models."""
    if table in _EVERY_MODEL or table in _SAVINGS:
        return table in _EVERY_MODEL or bool(tree.get("savings"))
    if table.startswith("given_"):
        return tree.get("estimates") == "given"
    if tree.get("model") == "production":
        return table in _PRODUCTION
    if tree.get("model") == "vpa":
        return table in (*_VPA_ONLY, "life_history", "female_maturity", "weight_at_age")
    return table not in _VPA_ONLY


def _files(folder: Path, typed: SettingsFile) -> tuple[dict[str, str], list[Problem]]:
    """The file of each table that is needed or present."""
    chosen = typed.tree["tables"] if isinstance(typed.tree.get("tables"), Mapping) else {}
    problems = [
        typed.problem(("tables", name), f"this table is unknown.{suggest(str(name), LAYOUTS)}")
        for name in chosen
        if name not in LAYOUTS
    ]
    has_ages = typed.tree.get("model") != "production"
    fleets = typed.tree["fleets"].values() if isinstance(typed.tree.get("fleets"), Mapping) else ()
    needed = {
        "landings": typed.tree.get("model") != "vpa",
        "catch_at_age": typed.tree.get("model") == "vpa",
        "life_history": has_ages,
        "given_numbers": typed.tree.get("estimates") == "given",
        "indices": bool(typed.tree.get("indices")),
        "discards": any(isinstance(fleet, Mapping) and fleet.get("discards") for fleet in fleets),
    }
    files = {}
    for name in LAYOUTS:
        if not _serves(name, typed.tree):
            continue
        if isinstance(chosen.get(name), str):
            files[name] = chosen[name]
        elif needed.get(name) or (name not in chosen and (folder / f"{name}.csv").exists()):
            files[name] = f"{name}.csv"
    if has_ages and files.keys() & {"age_comps", "length_comps"}:
        files.setdefault("sample_sizes", "sample_sizes.csv")
    return files, problems


def _unsampled(tables: Mapping[str, Table], typed: SettingsFile, files: Mapping[str, str]) -> Iterator[Problem]:
    """Compositions whose file is lost, which would otherwise drop out of the fit without a word."""
    sizes = tables.get("sample_sizes")
    for kind in ("age", "length"):
        name = f"{kind}_comps"
        if typed.tree.get("estimates") == "given":
            continue
        if sizes and kind in sizes["kind"] and name not in files and name not in (typed.tree.get("tables") or ()):
            remedy = f"To do without it, set tables.{name} to null."
            yield Problem(f"{name}.csv", f"the file is missing, though {sizes.file} lists {kind} samples. {remedy}")


def _assess(folder: Path, typed: SettingsFile, readings: _Readings) -> tuple[Assessment | None, list[Problem]]:
    settings, problems = typed.validate()
    conflicts = [typed.problem(*fault) for fault in settings_problems(settings)] if settings else []
    files, faults = _files(folder, typed)
    tables = {}
    for name, file in files.items():
        if (name, file) not in readings:
            readings[name, file] = read_table(folder, file, LAYOUTS[name])
        table, found, _ = readings[name, file]
        faults += found
        if table is not None:
            tables[name] = table
    faults += [*name_problems(tables, typed.tree), *_unsampled(tables, typed, files)]
    if settings is None or faults:
        return None, problems + conflicts + faults
    assessment = Assessment(folder.resolve().name, folder, settings, typed, tables)
    return assessment, problems + problems_of(assessment) + conflicts


def _declared_changes(assessment: Assessment) -> Iterator[tuple[Keys, Mapping[str, Any]]]:
    """Every change that the settings declare, with the keys that declare it."""
    settings = assessment.settings
    for group in ("second_models", "sensitivities"):
        for name, run in getattr(settings, group).items():
            yield (group, name), run.changes
    for name, profile in settings.diagnostics.profiles.items():
        for value in (min(profile.values), max(profile.values)):
            yield ("diagnostics", "profiles", name), {profile.key: value}
    for key, draw in settings.ensemble.draws.items():
        for limit in (draw.lower, draw.mean, draw.upper):
            if limit is not None:
                yield ("ensemble", "draws", key), {key: limit}


def _variant_problems(assessment: Assessment, readings: _Readings) -> Iterator[Problem]:
    options = assessment.settings.projections
    projected = (*options.runs, *(options.decision_table.runs if options.decision_table else ())) if options else ()
    for keys, changes in _declared_changes(assessment):
        try:
            typed = assessment.typed.changed(changes, assessment.typed.origin(keys))
            changed, problems = _assess(assessment.folder, typed, readings)
            if changed and keys[-1] in projected and changed.settings.years.last != assessment.settings.years.last:
                cause = "a run in projections.runs or the decision_table must end in the base run's last year."
                problems.append(assessment.typed.problem(keys, cause))
        except InputError as error:
            problems = list(error.problems)
        yield from (replace(problem, cause=f"{problem.cause} (In {'.'.join(map(str, keys))}.)") for problem in problems)


def load(folder: Path, year: int | None = None, changes: Mapping[str, Any] | None = None) -> Assessment:
    """Read and check an assessment's folder. `year` is the last year of data; `changes` are settings by path."""
    typed = SettingsFile.read(folder).changed(changes or {}, ("--set", ""))
    if year is not None:
        typed = typed.changed({"years.last": year}, ("--year", ""))
    readings: _Readings = {}
    assessment, problems = _assess(folder, typed, readings)
    if assessment and not problems:
        problems += _variant_problems(assessment, readings)
    if assessment:
        problems += data_table_problems(assessment)
    if assessment is None or problems:
        raise InputError(*problems)
    return assessment


def variant(assessment: Assessment, changes: Mapping[str, Any]) -> Assessment:
    """The assessment with changes to its settings, which may name other files, checked in full."""
    readings = {(name, table.file): Reading(table, [], []) for name, table in assessment.files.items()}
    typed = assessment.typed.changed(changes)
    changed, problems = _assess(assessment.folder, typed, readings)
    if changed is None or problems:
        raise InputError(*problems)
    return changed


def _without_effect(assessment: Assessment) -> Iterator[Problem]:
    for name, run in assessment.settings.sensitivities.items():
        if variant(assessment, run.changes).fingerprint("benchmarks") == assessment.fingerprint("benchmarks"):
            yield assessment.typed.problem(("sensitivities", name), "this run is the same as the base run.")


def warnings_of(assessment: Assessment) -> list[Problem]:
    """What is legal in an assessment but may not be what the user meant."""
    unused = (read_table(assessment.folder, table.file, LAYOUTS[name]) for name, table in assessment.files.items())
    return [
        *(warning for reading in unused for warning in reading.warnings),
        *doubts(assessment),
        *_without_effect(assessment),
    ]
