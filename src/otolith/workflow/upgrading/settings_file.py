"""An `assessment.yml` of format 1, rewritten in format 2 with the same results."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from otolith.errors import InputError, InputProblem
from otolith.inputs import Assessment, variant
from otolith.inputs.checks.old_defaults import unsound_defaults
from otolith.inputs.loading import idle_settings
from otolith.inputs.reads.trying import makes_a_difference
from otolith.settings.analyses import Variant
from otolith.settings.file import FILE, Keys, SettingsFile
from otolith.settings.formats import NEWEST, with_defaults_of_format
from otolith.settings.key_paths import overlaps, pruned, replaced
from otolith.settings.yaml_edits import commented_out, on_one_line, with_value
from otolith.text_files import read_text
from otolith.workflow.upgrading.same_results import GROUPS, OTHER_WAY, changes_of_runs, differences
from otolith.yaml_text import parse_yaml

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


def _dotted(keys: Keys) -> str:
    return ".".join(map(str, keys))


def _filled_in(typed: Any, filled: Any, keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """The values that only the second of two trees has."""
    for key, value in filled.items():
        if isinstance(value, Mapping):
            yield from _filled_in(typed.get(key, {}), value, (*keys, key))
        elif key not in typed:
            yield (*keys, key), value


def _old_default(run: Assessment, keys: Keys) -> tuple[Keys, Any]:
    """A setting's value, or the null of a section that it lies in."""
    value: Any = run.settings.model_dump(mode="json", include={str(keys[0])})
    for depth, key in enumerate(keys, 1):
        if (value := value[key]) is None:
            return keys[:depth], None
    return keys, value


def _lost_defaults(run: Assessment, typed: SettingsFile) -> Iterator[tuple[Keys, Any]]:
    """The values that a run of format 1 reads, and that it would lose under these settings of format 2."""
    for keys, new in _filled_in(typed.tree, with_defaults_of_format(typed.tree)):
        place, old = _old_default(run, keys)
        if makes_a_difference(run, _dotted(place), old, replaced({}, keys[len(place) :], new)):
            yield place, old
    settings = run.settings
    if settings.has_ages and settings.ages:
        keys = (settings.model, "recruitment", "lag")
        lag = typed.value(_dotted(keys))
        if lag is None:
            lag = settings.of_model.recruitment_lag(settings.ages.first, NEWEST)
        if lag != settings.recruitment_lag:
            yield keys, settings.recruitment_lag


def _changes_in(tree: Mapping[str, Any], run: Keys, changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """A run's changes as this tree has them."""
    if not run or run[0] not in GROUPS:
        return changes
    own = tree.get(str(run[0]), {}).get(run[1], {}).get("set")
    if not own:
        cause = f"{_dotted(run)} changes only settings that it does not read. Mend or remove that run."
        raise InputError(InputProblem(FILE, cause))
    return Variant(set=own).changes


def _place(base: Assessment, run: Keys, changes: Mapping[str, Any], keys: Keys, value: Any) -> Keys:
    """Where to type a run's old default: in the base run's settings, if it inherits those, or else among its own."""
    if not run or run[0] not in GROUPS:
        return keys
    if not any(overlaps(keys, path.split(".")) for path in changes) and _old_default(base, keys) == (keys, value):
        return keys
    for path in reversed(getattr(base.settings, str(run[0]))[run[1]].set):
        section = tuple(path.split("."))
        if keys[: len(section)] == section:
            return (*run, "set", path, *keys[len(section) :])
    return (*run, "set", _dotted(keys))


def _beside_a_fit(base: Assessment) -> Assessment:
    """Settings of a refit, which an import leaves beside given estimates, are kept by saying that they are there."""
    if base.settings.given:
        with suppress(InputError):
            beside = variant(base, {_dotted(OTHER_WAY): True})
            variant(beside, changes_of_runs(beside)[OTHER_WAY])
            if idle_settings(beside) < idle_settings(base):
                return beside
    return base


def _idle_branches(base: Assessment) -> list[Keys]:
    """The unread settings, or the sections that hold nothing else. The last come first, as a list's items move up."""
    tree, idle = base.typed.tree, idle_settings(base)
    rest, branches = pruned(tree, idle), set()
    for keys in idle:
        sections = (keys[:depth] for depth in range(1, len(keys) + 1))
        branches.add(next(each for each in sections if pruned(tree, idle | {each}) == rest))
    return sorted(branches, key=lambda keys: [str(key).zfill(9) for key in keys], reverse=True)


def _old_defaults(base: Assessment, tree: Mapping[str, Any]) -> tuple[dict[Keys, Any], dict[Keys, str]]:
    """What to type in this tree of format 2, by place; and the effect of each such value that is unsound."""
    values, effects = dict[Keys, Any](), dict[Keys, str]()
    for name, declared in changes_of_runs(base).items():
        run, changes = variant(base, declared), _changes_in(tree, name, declared)
        unsound = {path: effect for path, effect, _ in unsound_defaults(run)}
        for keys, value in list(_lost_defaults(run, SettingsFile(tree).changed(changes))):
            place = _place(base, name, changes, keys, value)
            tree, values[place] = replaced(tree, place, value), value
            if _dotted(keys) in unsound:
                effects[place] = unsound[_dotted(keys)]
    return values, effects


def _encoded_as(original: bytes, text: str, edited: str) -> bytes:
    forms = ((mark, encoding) for mark in ("", "\ufeff") for encoding in _ENCODINGS)
    mark, encoding = next((mark, encoding) for mark, encoding in forms if (mark + text).encode(encoding) == original)
    return (mark + edited).encode(encoding)


def _require_same_results(base: Assessment, edited: str, planned: Mapping[str, Any], edits: list[str]) -> None:
    tree = None
    with suppress(InputError):
        tree = parse_yaml(edited, FILE)
    if tree != planned:
        faults = ["An alias, or the layout, would carry these edits to other settings. Make them by hand:", *edits]
    else:
        new = variant(replace(base, typed=replace(base.typed, tree=tree)), {})
        faults = [f"{_dotted(keys)} would then be unread too. Remove it first." for keys in idle_settings(new)]
        faults += differences(base, new)
    if faults:
        raise InputError(*(InputProblem("", fault) for fault in faults))


def in_newest_format(assessment: Assessment) -> tuple[bytes, list[str]]:
    """The new file, and a line for each change. Raises InputError unless the results are shown to stay the same."""
    file = assessment.folder / FILE
    if file.is_symlink():
        raise InputError(InputProblem(FILE, "this is a link, and other assessments may use the same file."))
    base = _beside_a_fit(assessment)
    idle = _idle_branches(base)
    tree = {**pruned(base.typed.tree, idle), "format": NEWEST}
    values, effects = _old_defaults(base, tree)

    said = [f"format: {NEWEST}"]
    edited = text = read_text(file, FILE)
    for keys in idle:
        edited = commented_out(edited, keys, "no run reads this")
        said.insert(1, f"{_dotted(keys)} is commented out: no run reads it, and format {NEWEST} would refuse it.")
    for keys, value in values.items():
        tree, edited = replaced(tree, keys, value), with_value(edited, keys, value, "as in format 1")
        said.append(f"{_dotted(keys)}: {on_one_line(value)} keeps the default of format 1.")
        if keys in effects:
            said[-1] += f" It is UNSOUND: {effects[keys]}. Delete it to take the sound default, which changes results."
    if base is not assessment:
        edited = with_value(edited, OTHER_WAY, True)
        said.append(f"{_dotted(OTHER_WAY)}: true keeps the settings of a refit.")
    edited = with_value(edited, ("format",), NEWEST)

    _require_same_results(base, edited, tree, said)
    return _encoded_as(file.read_bytes(), text, edited), said
