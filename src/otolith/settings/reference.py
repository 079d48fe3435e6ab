"""Writes `docs/settings.md` from the settings' own definitions."""

import sys
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from otolith.selectivity import FORMS
from otolith.settings import Settings
from otolith.settings.file import sections_in
from otolith.settings.formats import defaults_of_format_2
from otolith.settings.yaml_text import dump_yaml

_INTRODUCTION = """# Settings

Every key of `assessment.yml`. An unknown key is refused, and one that no run reads is
[named](inputs.md#nothing-typed-is-ignored). `--set`, sensitivities, profiles and draws name a key by its path, such as
`fleets.handline.discards.release_mortality`; a position in a list is a number from 0.

A year is a number, or `first` or `last` with an optional offset, such as `last-2`. A window is `[from, to]`, both
included. Write windows that should move in an update with `last`.

This page is made by `python -m otolith.settings.reference docs/settings.md`.
"""


def _choices(annotation: Any) -> Iterator[str]:
    if typing.get_origin(annotation) is Literal:
        yield from (f"`{choice}`" for choice in typing.get_args(annotation))
    else:
        for argument in typing.get_args(annotation):
            yield from _choices(argument)


def _as_typed(value: Any) -> str:
    return f"`{dump_yaml({'key': value}).strip().removeprefix('{key: ').removesuffix('}')}`"


def _default(about: FieldInfo) -> str:
    if about.is_required():
        return "required"
    value = about.get_default(call_default_factory=True)
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_defaults=True)
        value = value["start"] if value.get("phase") == -1 else value
    if value in (None, (), {}) or (isinstance(value, tuple) and isinstance(value[0], BaseModel)):
        return ""
    return _as_typed(value)


def _section(section: type[BaseModel]) -> Iterator[str]:
    yield f"## {section.__name__}\n\n{' '.join((section.__doc__ or '').split())}\n"
    yield "| Key | Default | Meaning |\n|---|---|---|"
    for name, about in section.model_fields.items():
        links = (f"[{each.__name__}](#{each.__name__.lower()})" for each in sections_in(about.annotation))
        values = ", ".join(dict.fromkeys((*_choices(about.annotation), *links)))
        meaning = " ".join((about.description or "").split())
        yield f"| `{about.alias or name}` | {_default(about)} | {meaning}{f' ({values})' if values else ''} |"
    yield ""


def _format_2() -> Iterator[str]:
    yield "## Defaults of format 2\n"
    yield "The tables below give the defaults of format 1. With `format: 2`, these take their place.\n"
    yield "| Key | Default |\n|---|---|"
    yield from (f"| `{path}` | {_as_typed(value)} |" for path, value in defaults_of_format_2().items())
    yield "| `catch_at_age.recruitment.lag` | the first age, even if it is 0 |\n"


def reference() -> str:
    sections: list[type[BaseModel]] = [Settings]
    for section in sections:
        for about in section.model_fields.values():
            sections.extend(each for each in sections_in(about.annotation) if each not in sections)
    forms = [
        "## Selectivity forms\n\nEach parameter is a [Parameter](#parameter).\n\n| `form` | Parameters |\n|---|---|"
    ]
    forms += [
        f"| `{name}` | {', '.join(f'`{each}`' for each in form.defaults(1, 3))}{', ...' * (name == 'by_age')} |"
        for name, form in FORMS.items()
    ]
    keys = [line for section in sections for line in _section(section)]
    return "\n".join([_INTRODUCTION, *_format_2(), *keys, *forms]) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(reference().encode())
