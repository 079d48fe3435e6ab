"""From a folder to a validated `Assessment`, with every fault reported at once."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from otolith.errors import InputError, Problem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks import doubts, problems_of, settings_problems
from otolith.inputs.checks.derive import derivation_doubts, schedule_problems, unused_derivations
from otolith.inputs.data_tables import data_table_problems
from otolith.inputs.deriving.completion import provisional
from otolith.inputs.deriving.derivation import Derivation
from otolith.inputs.deriving.deriving import derive, derived_tables
from otolith.inputs.folder_tables import Readings, read_tables, reading_warnings
from otolith.inputs.reader import Reading
from otolith.inputs.settings_file import Keys, SettingsFile


def _assess(folder: Path, typed: SettingsFile, readings: Readings) -> tuple[Assessment | None, list[Problem]]:
    settings, problems = provisional(typed).validate()
    tables, faults = read_tables(folder, typed, readings, derived_tables(typed.tree))
    derivation = Derivation()
    if settings and settings.derive:
        if problems or faults:
            return None, problems + faults
        try:
            settings, tables, derivation = derive(folder, typed, settings, tables)
        except InputError as error:
            return None, list(error.problems)
    conflicts = [typed.problem(*fault) for fault in settings_problems(settings)] if settings else []
    if settings is None or faults:
        return None, problems + conflicts + faults
    assessment = Assessment(folder.resolve().name, folder, settings, typed, tables, derivation)
    return assessment, problems + (list(schedule_problems(assessment)) or problems_of(assessment)) + conflicts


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


def _variant_problems(assessment: Assessment, readings: Readings) -> Iterator[Problem]:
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
    readings: Readings = {}
    assessment, problems = _assess(folder, typed, readings)
    if assessment:
        problems = [*unused_derivations(assessment), *problems]
    if assessment and not problems:
        problems += _variant_problems(assessment, readings)
    if assessment:
        problems += data_table_problems(assessment)
    if assessment is None or problems:
        raise InputError(*problems)
    return assessment


def variant(assessment: Assessment, changes: Mapping[str, Any]) -> Assessment:
    """The assessment with changes to its settings, which may name other files, checked in full."""
    readings = {(name, table.file): Reading(table, [], []) for name, table in assessment.saved_tables.items()}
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
    return [
        *reading_warnings(assessment.folder, assessment.typed, assessment.saved_tables),
        *derivation_doubts(assessment),
        *doubts(assessment),
        *_without_effect(assessment),
    ]
