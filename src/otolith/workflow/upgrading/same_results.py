"""Whether two versions of an assessment give the same results, judged without a fit.

They do if they have the same runs, and each run has the same tables and the same value of every setting that it reads.
"""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

from otolith.inputs import Assessment, variant
from otolith.inputs.reads.models import reads_of
from otolith.inputs.reads.trying import makes_a_difference, never_read
from otolith.settings.file import Keys
from otolith.settings.formats import defaults_of_format_2
from otolith.settings.key_paths import overlaps

GROUPS = ("second_models", "sensitivities")
OTHER_WAY = ("given", "beside_a_fit")
_NO_RESULT: Any = {"format": True, "given": {"beside_a_fit"}, **{group: {"__all__": {"set"}} for group in GROUPS}}


def changes_of_runs(base: Assessment) -> dict[Keys, Mapping[str, Any]]:
    """The changes that make each run, by the keys that declare it."""
    settings = base.settings
    runs: dict[Keys, Mapping[str, Any]] = {(): {}}
    if settings.given and settings.given.beside_a_fit:
        runs[OTHER_WAY] = {"estimates": "estimated" if settings.estimates == "given" else "given"}
    for group in GROUPS:
        runs |= {(group, name): run.changes for name, run in getattr(settings, group).items()}
    return runs


def _runs(base: Assessment) -> dict[Keys, Assessment]:
    """Also a run of each profile and draw, and each projected run under the ensemble that it takes over."""
    settings, changes = base.settings, changes_of_runs(base)
    for name, profile in settings.diagnostics.profiles.items() if settings.estimates == "estimated" else ():
        changes["diagnostics", "profiles", name] = {profile.key: profile.values[0]}
    for key, draw in settings.ensemble.draws.items() if settings.estimates == "estimated" else ():
        changes["ensemble", "draws", key] = {key: draw.lower if draw.mean is None else draw.mean}
    runs = {keys: variant(base, each) for keys, each in changes.items()}
    options = settings.projections
    if options and options.uncertainty != "recruitment" and settings.ensemble.replicates:
        for keys, run in list(runs.items()):
            is_projected = keys and keys[0] in GROUPS and keys[1] in options.other_runs
            if is_projected and run.settings.model == settings.model and not run.settings.ensemble.replicates:
                runs[*keys, "projected"] = run.with_settings({"ensemble": base.typed.value("ensemble")})
    return runs


def _differences(old: Any, new: Any, keys: Keys = ()) -> Iterator[tuple[Keys, Any, Any]]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _differences(old.get(key), new.get(key), (*keys, key))
    elif old != new:
        yield keys, old, new


def _is_a_switch(run: Assessment, path: str) -> bool:
    """Whether an empty section is valid and read, and so may turn something on, as `discards` does."""
    declared = reads_of(run.typed.tree).settings
    sections = {".".join(each.split(".")[: path.count(".") + 1]) for each in declared}
    is_read = any(fnmatchcase(path, each) or fnmatchcase(path, f"{each}.*") for each in sections)
    return is_read and run.typed.changed({path: {}}).validate()[0] is not None


def _differing_settings(old: Assessment, new: Assessment) -> Iterator[str]:
    unread = never_read(old)
    before, after = (run.settings.model_dump(mode="json", by_alias=True, exclude=_NO_RESULT) for run in (old, new))
    for keys, one, other in _differences(before, after):
        path = ".".join(map(str, keys))
        if path.endswith(".recruitment.lag"):
            continue  # compared below, since its default is no value
        if any(overlaps(keys, each) for each in unread):
            differs = isinstance(one, dict) and other is None and _is_a_switch(old, path)
        elif any(overlaps(keys, each.split(".")) for each in defaults_of_format_2()):
            differs = makes_a_difference(old, path, one, other)
        else:
            differs = True
        if differs:
            yield path
    if old.settings.has_ages and old.settings.recruitment_lag != new.settings.recruitment_lag:
        yield "the lag of recruitment"


def _cells(run: Assessment, name: str) -> dict[str, bytes]:
    return {column: values.tobytes() for column, values in run.tables[name].columns.items()}


def differences(old: Assessment, new: Assessment) -> Iterator[str]:
    """A sentence for each thing that could change a result."""
    before, after = _runs(old), _runs(new)
    for keys in before | after:
        run = ".".join(map(str, keys)) or "the base run"
        if keys not in before or keys not in after:
            yield f"{run} would be lost."
            continue
        tables = [name for name in before[keys].tables if _cells(before[keys], name) != _cells(after[keys], name)]
        for what in (*_differing_settings(before[keys], after[keys]), *(f"the table {name}" for name in tables)):
            yield f"{what} would change in {run}."
