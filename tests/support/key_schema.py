"""Every key of the settings, and other values for it, found from the schema alone.

In a key, `*` stands for a name that the user chooses, and `#` for a place in a list.
"""

import types
import typing
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, TypeAdapter, ValidationError

from otolith.settings import Settings
from otolith.settings.common import Parameter

# A key that has no choices takes the first of these that its type accepts.
CANDIDATES = (0.37, "Other words", "kg", "million fish", "last-3", 3, ["first+3", "last-4"], [2, 4], [0.2, 0.7])


class Key(NamedTuple):
    path: str
    kind: Any  # its type, with its constraints


def _without_constraints(kind):
    if typing.get_origin(kind) is Annotated:
        return typing.get_args(kind)[0]
    return kind


def _alternatives(kind):
    """The types that a value may have, leaving out null."""
    kind = _without_constraints(kind)
    if typing.get_origin(kind) not in (typing.Union, types.UnionType):
        return [kind]
    found = []
    for member in typing.get_args(kind):
        if member is not type(None):
            found += _alternatives(member)
    return found


def _is_section(kind):
    return isinstance(kind, type) and issubclass(kind, BaseModel)


def _keys_of_section(section, above):
    keys = []
    for name, field in section.model_fields.items():
        keys += _keys_at(above + (field.alias or name), field.rebuild_annotation())
    if section.model_config.get("extra") == "allow":  # the parameters of a selectivity form
        keys += _keys_at(above + "*", Parameter)
    return keys


def _keys_at(path, kind):
    keys = []
    takes_a_value = False
    for alternative in _alternatives(kind):
        container, members = typing.get_origin(alternative), typing.get_args(alternative)
        if _is_section(alternative):
            keys += _keys_of_section(alternative, path + ".")
            takes_a_value |= issubclass(alternative, Parameter)  # a bare number
        elif container is dict:
            keys += _keys_at(path + ".*", members[1])
        elif container is tuple and _is_section(members[0]):
            keys += _keys_of_section(members[0], path + ".#.")
        else:
            takes_a_value = True
    if takes_a_value:
        keys.append(Key(path, kind))
    return keys


def every_key(section=Settings):
    return _keys_of_section(section, "")


def is_parameter(key):
    return any(_is_section(kind) and issubclass(kind, Parameter) for kind in _alternatives(key.kind))


def _accepts(kind, value):
    try:
        TypeAdapter(kind).validate_python(value)
    except ValidationError:
        return False
    return True


def other_values(key):
    """Every choice that a key offers, and one value of any other type that it takes."""
    values = []
    has_other_types = False
    for alternative in _alternatives(key.kind):
        if alternative is bool:
            values += [True, False]
        elif typing.get_origin(alternative) is Literal:
            values += typing.get_args(alternative)
        else:
            has_other_types = True
    if has_other_types:
        accepted = [value for value in CANDIDATES if _accepts(key.kind, value)]
        values += accepted[:1]
    return values
