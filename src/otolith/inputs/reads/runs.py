"""The settings that no run of an assessment reads. One that some run reads, all others may inherit."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.reads.keys import Unread, typed_keys, unread_keys
from otolith.settings.file import FILE, Keys, SettingsFile
from otolith.settings.key_paths import overlaps, split_path

_OF_THE_BASE_RUN = ("stock", "report", "projections", "savings", "second_models", "sensitivities", "placeholders")
_NOT_ITS_OWN = {
    "second_models": (*_OF_THE_BASE_RUN, "diagnostics.profiles"),
    "sensitivities": (*_OF_THE_BASE_RUN, "diagnostics", "ensemble", "estimation.restarts", "benchmarks.simulation"),
}
_INSTEAD = {
    "projections": "List the run in projections.runs.",
    "estimation.restarts": "Use estimation.variant_restarts.",
    "ensemble": "Make it a second model.",
    "diagnostics": "Make it a second model.",
}
_MOST_NAMED = 4  # of the keys that have the same cause, each in a message of its own


class Other(NamedTuple):
    """A run that the settings declare: a second model, a sensitivity, or one value of a profile or a draw."""

    keys: Keys  # that declare it
    changes: Mapping[str, Any]  # as typed
    run: Assessment


def _within(keys: Keys, above: Sequence[str | int]) -> bool:
    return tuple(map(str, keys[: len(above)])) == tuple(map(str, above))


def _not_its_own(other: Other, keys: Keys) -> Unread | None:
    for path in _NOT_ITS_OWN.get(str(other.keys[0]), ()):
        if _within(keys, path.split(".")):
            return Unread(f"such a run cannot change this. {_INSTEAD.get(path, 'It is that of the base run.')}")
    return None


def _unread_changes(other: Other, unread: Mapping[Keys, Unread]) -> Iterator[tuple[Keys, Unread]]:
    for path in other.changes:
        changed = tuple(split_path(path, other.run.typed.tree))
        place = (*other.keys, "set", path) if other.keys[0] in _NOT_ITS_OWN else other.keys
        if refused := _not_its_own(other, changed):
            yield place, refused
            continue
        for keys, why in unread.items():
            if overlaps(keys, changed):
                below = keys[len(changed) :] if other.keys[0] in _NOT_ITS_OWN else ()
                yield (*place, *below), why


def _either_way(base: Assessment, unread: Mapping[Keys, Unread]) -> dict[Keys, Unread]:
    """Leave out the file's own keys that the other choice of `estimates` would read."""
    other = base.with_settings({"estimates": "estimated" if base.settings.estimates == "given" else "given"})
    theirs = unread_keys(other)
    return {keys: why for keys, why in unread.items() if keys in theirs or base.typed.origin(keys)[0] != FILE}


def unread_settings(base: Assessment, others: Sequence[Other]) -> dict[Keys, Unread]:
    unread, own = unread_keys(base), dict[Keys, Unread]()
    if base.settings.given and base.settings.given.beside_a_fit:
        unread = _either_way(base, unread)
    for other in others:
        theirs = unread_keys(other.run)
        own |= dict(_unread_changes(other, theirs))
        if unread and other.keys[0] in _NOT_ITS_OWN:
            changed = [split_path(path, other.run.typed.tree) for path in other.changes]
            for keys in set(typed_keys(other.run)) - theirs.keys():
                inherited = not any(_within(keys, each) for each in changed)
                # Every run's results are in the base run's units, those of fecundity and numbers included.
                if inherited and (not _not_its_own(other, keys) or keys[:2] == ("report", "units")):
                    # A run that reads a parameter may yet leave its bounds or its prior unread.
                    unread = {
                        known: why for known, why in unread.items() if known in theirs or not _within(known, keys)
                    }
    return unread | own


def as_problems(typed: SettingsFile, unread: Mapping[Keys, Unread]) -> dict[Keys, InputProblem]:
    """Many keys that have the same cause share one message."""
    alike: dict[str, list[Keys]] = {}
    for keys, why in unread.items():
        alike.setdefault(why.cause, []).append(keys)
    problems: dict[Keys, InputProblem] = {}
    for cause, members in alike.items():
        others = ", ".join(".".join(map(str, keys)) for keys in members[1:])
        shared = typed.problem(members[0], f"{cause} The same holds for {others}.")
        problems |= {keys: shared if len(members) > _MOST_NAMED else typed.problem(keys, cause) for keys in members}
    return problems
