"""Whether a run would read a setting that was not typed."""

from dataclasses import replace
from typing import Any

from otolith.inputs.assessment import Assessment
from otolith.inputs.reads.keys import unread_keys
from otolith.settings.file import Keys
from otolith.settings.key_paths import overlaps


def never_read(run: Assessment) -> list[Keys]:
    """The unread keys that more years of data could not bring into use."""
    return [keys for keys, why in unread_keys(run).items() if not why.of_data]


def makes_a_difference(run: Assessment, path: str, one: Any, other: Any) -> bool:
    """Whether these values of a setting differ, and the run would read each of them."""
    for value in (one, other):
        tried = replace(run, typed=run.typed.changed({path: value}))
        if any(overlaps(keys, path.split(".")) for keys in never_read(tried)):
            return False
    return one != other
