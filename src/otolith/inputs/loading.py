"""From a folder to a validated `Assessment`, with every fault reported at once."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from otolith.deriving.completion import provisional
from otolith.deriving.derivation import Derivation
from otolith.deriving.deriving import derive, derived_tables
from otolith.errors import InputError, InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks import doubts, problems_of, settings_problems
from otolith.inputs.checks.derive import derivation_doubts, schedule_problems, unused_derivations
from otolith.inputs.checks.elsewhere import earlier_doubts
from otolith.inputs.data_tables import data_table_problems
from otolith.inputs.folder_tables import Readings, read_tables, reading_warnings
from otolith.inputs.reads.keys import Unread, unread_keys
from otolith.inputs.reads.runs import Other, as_problems, unread_settings
from otolith.inputs.reads.tables import unread_tables
from otolith.settings.file import FILE, Keys, SettingsFile
from otolith.settings.key_paths import overlaps, pruned, split_path
from otolith.tables.reader import Reading


def _assess(folder: Path, typed: SettingsFile, readings: Readings) -> tuple[Assessment | None, list[InputProblem]]:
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


def _declared_changes(assessment: Assessment) -> Iterator[tuple[Keys, Mapping[str, Any], Mapping[str, Any]]]:
    """Every other run that the settings declare: the keys that declare it, its changes as typed, and as made."""
    settings = assessment.settings
    for group in ("second_models", "sensitivities"):
        for name, run in getattr(settings, group).items():
            yield (group, name), run.set, run.changes
    for name, profile in settings.diagnostics.profiles.items():
        for value in (min(profile.values), max(profile.values)):
            yield ("diagnostics", "profiles", name), {profile.key: value}, {profile.key: value}
    for key, draw in settings.ensemble.draws.items():
        for limit in (draw.lower, draw.mean, draw.upper):
            if limit is not None:
                yield ("ensemble", "draws", key), {key: limit}, {key: limit}


def _other_runs(assessment: Assessment, readings: Readings) -> tuple[list[Other], list[InputProblem]]:
    options, others, faults = assessment.settings.projections, [], []
    projected = (*options.runs, *(options.decision_table.runs if options.decision_table else ())) if options else ()
    for keys, own, changes in _declared_changes(assessment):
        try:
            typed = assessment.typed.changed(changes, assessment.typed.origin(keys))
            changed, problems = _assess(assessment.folder, typed, readings)
            if changed and keys[-1] in projected and changed.settings.years.last != assessment.settings.years.last:
                cause = "a run in projections.runs or the decision_table must end in the base run's last year."
                problems.append(assessment.typed.problem(keys, cause))
            # Given estimates have no profile or ensemble, so those are only checked.
            is_made = assessment.settings.estimates == "estimated" or keys[0] not in ("diagnostics", "ensemble")
            if changed and not problems and is_made:
                others.append(Other(keys, own, changed))
        except InputError as error:
            problems = list(error.problems)
        faults += [_in_run(problem, keys) for problem in problems]
    return others, faults


def _in_run(problem: InputProblem, keys: Keys) -> InputProblem:
    return replace(problem, cause=f"{problem.cause} (In {'.'.join(map(str, keys))}.)")


def _readings(assessment: Assessment) -> Readings:
    return {(name, table.file): Reading(table, [], []) for name, table in assessment.saved_tables.items()}


def _unread(assessment: Assessment, readings: Readings) -> dict[Keys, Unread]:
    return unread_settings(assessment, _other_runs(assessment, readings)[0])


def _newly_unread(assessment: Assessment, unread: Mapping[Keys, Unread], file: SettingsFile) -> set[Keys]:
    """The file's keys that only a change on the command line has made idle, as a second model's changes may."""
    own = {keys for keys in unread if assessment.typed.origin(keys)[0] == FILE}
    # A run whose very change is idle would only repeat the base run.
    own -= {keys for keys in own for declaring, _, _ in _declared_changes(assessment) if overlaps(keys, declaring)}
    if not own or file.tree == assessment.typed.tree:
        return set()
    readings = _readings(assessment)
    plain, problems = _assess(assessment.folder, file, readings)
    return own - _unread(plain, readings).keys() if plain and not problems else set()


def _with_unread(assessment: Assessment, unread: Mapping[Keys, Unread]) -> Assessment:
    """Format 1 warns of a setting that no run reads, and later formats refuse it."""
    refused = {keys: why for keys, why in unread.items() if assessment.settings.format > 1 and not why.of_data}
    if refused:
        raise InputError(*as_problems(assessment.typed, refused).values())
    return replace(assessment, unread=as_problems(assessment.typed, unread))


def load(folder: Path, year: int | None = None, changes: Mapping[str, Any] | None = None) -> Assessment:
    """Read and check an assessment's folder. `year` is the last year of data; `changes` are settings by path."""
    file = SettingsFile.read(folder)
    typed = file.changed(changes or {}, ("--set", ""))
    if year is not None:
        typed = typed.changed({"years.last": year}, ("--year", ""))
    readings: Readings = {}
    assessment, problems = _assess(folder, typed, readings)
    others: list[Other] = []
    if assessment:
        problems = [*unused_derivations(assessment), *problems]
    if assessment and not problems:
        others, problems = _other_runs(assessment, readings)
    if assessment:
        problems += data_table_problems(assessment)
    if assessment is None or problems:
        raise InputError(*problems)
    unread = unread_settings(assessment, others)
    inherited = _newly_unread(assessment, unread, file)
    return _with_unread(assessment, {keys: why for keys, why in unread.items() if keys not in inherited})


def variant(assessment: Assessment, changes: Mapping[str, Any]) -> Assessment:
    """The assessment with changes to its settings, which may name other files, checked in full."""
    typed = assessment.typed.changed(changes)
    changed, problems = _assess(assessment.folder, typed, _readings(assessment))
    if changed is None or problems:
        raise InputError(*problems)
    return changed


def users_variant(assessment: Assessment, changes: Mapping[str, Any]) -> Assessment:
    """A `variant` whose changes were typed, and so must be read."""
    changed = variant(assessment, changes)
    changed = replace(changed, typed=assessment.typed.changed(changes, ("changes", "")))
    paths = [tuple(map(str, split_path(path, changed.typed.tree))) for path in changes]
    if own := [keys for keys in unread_keys(changed) if any(overlaps(keys, path) for path in paths)]:
        unread = _unread(changed, _readings(changed))  # another run may read them
        return _with_unread(changed, {keys: unread[keys] for keys in own if keys in unread})
    return changed


def idle_settings(assessment: Assessment) -> set[Keys]:
    """The keys that format 2 would refuse, were these settings those of a file."""
    unread = _unread(assessment, _readings(assessment))
    return {keys for keys, why in unread.items() if not why.of_data}


def loadable_tree(assessment: Assessment) -> Mapping[str, Any]:
    """The settings with every change applied, less those that the changes made idle."""
    return pruned(assessment.typed.tree, idle_settings(assessment) - assessment.unread.keys())


def warnings_of(assessment: Assessment) -> list[InputProblem]:
    """What is legal in an assessment but may not be what the user meant."""
    settings = assessment.settings
    declared = {("second_models", name): run for name, run in settings.second_models.items()}
    declared |= {("sensitivities", name): run for name, run in settings.sensitivities.items()}
    others = {keys: variant(assessment, run.changes) for keys, run in declared.items()}
    warnings = [
        *dict.fromkeys(assessment.unread.values()),
        *unread_tables([assessment, *others.values()]),
        *reading_warnings(assessment.folder, assessment.typed, assessment.saved_tables),
        *derivation_doubts(assessment),
        *doubts(assessment),
        *earlier_doubts(assessment),
    ]
    said = {warning.cause for warning in warnings}
    for keys, run in others.items():
        if keys[0] == "sensitivities" and run.fingerprint("benchmarks") == assessment.fingerprint("benchmarks"):
            warnings.append(assessment.typed.problem(keys, "this run is the same as the base run."))
        own_files = {name: table for name, table in run.saved_tables.items() if table is not assessment.files.get(name)}
        for warning in (*reading_warnings(run.folder, run.typed, own_files), *doubts(run)):
            if warning.cause not in said:
                said.add(warning.cause)
                warnings.append(_in_run(warning, keys))
    return warnings
