"""How a model declares the settings that it reads.

A declaration maps paths to conditions. In a path, `*` stands for a name, and positions in lists are left out, as in
`fleets.*.selectivity.shifts`. A path covers all that lies under it, and a longer path adds its own condition. One that
begins with `...` adds a condition wherever a key's path ends so. A setting that no path covers is not read.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from otolith.inputs.assessment import Assessment
from otolith.settings import Settings
from otolith.settings.file import Keys


class Typed(NamedTuple):
    """One key that a user typed, in one run."""

    run: Assessment
    keys: Keys
    section: Any  # the validated settings, or the mapping by name, that hold it
    value: Any  # as it was typed

    @property
    def settings(self) -> Settings:
        return self.run.settings

    @property
    def name(self) -> str:
        """That of the fleet or index that the key belongs to."""
        return str(self.keys[1])


class When(NamedTuple):
    """A condition under which a setting is read."""

    holds: Callable[[Typed], object]
    needs: str  # ends the sentence "this is read only ..."
    of_data: bool = False  # it turns on the years or rows of the data, which an update changes, so it is only a warning


ALWAYS = When(lambda _: True, "")
Declared = Mapping[str, When | list[When]]  # of several conditions, all must hold


def always(*paths: str) -> dict[str, When]:
    return dict.fromkeys(paths, ALWAYS)


def under(section: str, *keys: str, when: When | list[When] = ALWAYS) -> Declared:
    return {f"{section}.{key}": when for key in keys}


@dataclass(frozen=True)
class Reads:
    """One model's declaration."""

    title: str
    settings: Declared
    tables: tuple[str, ...]
    instead: Mapping[str, str] = field(default_factory=dict)  # what to type in place of a path or file that it lacks
