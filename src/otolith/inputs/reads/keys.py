"""The typed keys that one run does not read."""

from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

from pydantic import BaseModel

from otolith.errors import suggest
from otolith.inputs.assessment import Assessment
from otolith.inputs.data_tables import PUBLISHED_FILE
from otolith.inputs.reads.declaring import Reads, Typed, When
from otolith.inputs.reads.models import reads_of, serves
from otolith.settings.common import Parameter
from otolith.settings.file import Keys
from otolith.tables.hints import split_sheet
from otolith.tables.layouts import LAYOUTS

_FREE_TEXT = ("second_models", "sensitivities", "placeholders")  # each run's own changes are judged in that run


class Unread(NamedTuple):
    cause: str
    of_data: bool = False


class _Key(NamedTuple):
    typed: Typed
    path: str  # as a declaration has it
    validated: Any


def _children(key: _Key) -> Iterator[_Key]:
    """The keys that were typed directly under one. A lone mapping may stand for a list of it."""
    run, keys, _, value = key.typed
    held = key.validated
    if isinstance(value, list) and isinstance(held, tuple):
        for position, (item, validated) in enumerate(zip(value, held, strict=True)):
            yield from _children(_Key(Typed(run, (*keys, position), held, item), key.path, validated))
    elif isinstance(value, Mapping):
        held = held[0] if isinstance(held, tuple) and held else held
        for name, item in value.items():
            if isinstance(held, BaseModel):
                fields = {about.alias or field: field for field, about in type(held).model_fields.items()}
                step, validated = str(name), getattr(held, fields.get(name, str(name)), None)
            elif isinstance(held, Mapping):
                step, validated = "*", {str(own): each for own, each in held.items()}.get(str(name))
            else:
                continue
            yield _Key(Typed(run, (*keys, name), held, item), f"{key.path}.{step}".lstrip("."), validated)


def _leaves(key: _Key) -> Iterator[_Key]:
    """The settings under a key, a parameter counting as one. A null or an empty section says nothing."""
    children = [] if isinstance(key.validated, Parameter) else list(_children(key))
    for child in children:
        yield from _leaves(child)
    if not children and key.typed.value not in (None, {}, []):
        yield key


def _conditions(path: str, reads: Reads) -> Iterator[When]:
    for declared, when in reads.settings.items():
        if declared == path or (declared.startswith("...") and path.endswith(declared[3:])):
            yield from [when] if isinstance(when, When) else when


def _undeclared(path: str, reads: Reads) -> Unread:
    known = [each for each in reads.instead if f"{path}.".startswith(f"{each}.")]
    remedy = reads.instead[max(known, key=len)] if known else "Leave it out."
    return Unread(f"{reads.title} does not read this. {remedy}")


def _unread_under(parent: _Key, reads: Reads, covered: bool) -> Iterator[tuple[Keys, Unread]]:
    for key in _children(parent):
        if key.typed.value in (None, {}, []) or key.path in _FREE_TEXT:
            continue
        declared = covered or key.path in reads.settings
        if not declared and not any(each.startswith(f"{key.path}.") for each in reads.settings):
            yield from ((leaf.typed.keys, _undeclared(leaf.path, reads)) for leaf in _leaves(key))
        elif unmet := next((when for when in _conditions(key.path, reads) if not when.holds(key.typed)), None):
            unread = Unread(f"this is read only {unmet.needs}.", unmet.of_data)
            yield from ((leaf.typed.keys, unread) for leaf in _leaves(key))
        else:
            yield from _unread_under(key, reads, declared)


def _same_file(typed: str, file: str) -> bool:
    return PurePath(typed).as_posix().casefold() in {
        PurePath(each).as_posix().casefold() for each in (file, split_sheet(file)[0])
    }


def other_files(run: Assessment) -> list[str]:
    """The files that a run reads beside its input tables."""
    report = run.settings.report
    published = [PUBLISHED_FILE] if report.reproduces else []
    return [*run.derivation.records, *(about.file for about in report.data_tables.values()), *published]


def _unread_of_files(run: Assessment) -> Iterator[tuple[Keys, Unread]]:
    """The settings that name a table or a file."""
    settings, tables = run.settings, run.saved_tables
    for name, file in settings.tables.items():
        if file and not serves(name, run.typed.tree):
            yield ("tables", name), Unread(f"{reads_of(run.typed.tree).title} does not read this table here.")
        if not file and name in tables:
            cause = f"these settings need this table, so {tables[name].file} is still read. Leave out what needs it."
            yield ("tables", name), Unread(cause)
    for file, conventions in settings.reading.files.items():
        keys, typed = ("reading", "files", file), conventions.model_fields_set
        own = [name for name, table in tables.items() if _same_file(file, table.file)]
        if any(_same_file(file, other) for other in other_files(run)):
            continue
        if not own:
            hint = suggest(file, [table.file for table in tables.values()])
            yield from (((*keys, key), Unread(f"no table is read from this file.{hint}")) for key in sorted(typed))
            continue
        if conventions.unit and not any(LAYOUTS[name].takes_unit(tables[name].saved) for name in own):
            yield (*keys, "unit"), Unread("this table takes no unit. Weights have theirs in the heading, as weight_kg.")
        for column in conventions.columns:
            if not any(column in tables[name] or (column == "unit" and LAYOUTS[name].in_fish) for name in own):
                known = {each for name in own for each in LAYOUTS[name].columns}
                cause = (
                    "the file has no such heading."
                    if column in known
                    else f"there is no such column.{suggest(column, known)}"
                )
                yield (*keys, "columns", column), Unread(cause)


def unread_keys(run: Assessment) -> dict[Keys, Unread]:
    root = _Key(Typed(run, (), None, run.typed.tree), "", run.settings)
    return dict(_unread_under(root, reads_of(run.typed.tree), False)) | dict(_unread_of_files(run))


def typed_keys(run: Assessment) -> list[Keys]:
    return [leaf.typed.keys for leaf in _leaves(_Key(Typed(run, (), None, run.typed.tree), "", run.settings))]
