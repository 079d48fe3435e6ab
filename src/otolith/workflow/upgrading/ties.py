"""Which copies can be replaced only together.

A new version may move a section to another chapter, or cite a work that only the new bibliography has. Beside an old
file the report would then have a part twice, lose it, or fail. So two files are tied if one gains or loses something
that has a name, and the other gains or loses that name too. Merging an edited file ends its ties.
"""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

_HOLDS = (
    r"#((?:sec|fig|tbl|eq)-[\w-]*\w)",
    r"""\btext=["']([\w.-]+)""",
    r"\b((?:chapters|theme|environment)/[\w./-]*\w)",  # a file that it includes or names
    r"(?m)^@\w+\{([^,\s]+),",  # a work in a bibliography
    r"(?m)^#let ([\w-]+)",  # a definition in Typst
)
_BLOCK = r"""\bblock=["']([\w.-]+)"""
_CITED = r"@([\w-]*\w)"
_IMPORTED = r'(?m)^#import "[^"]*":(.*)'


class Change(NamedTuple):
    """The names that the new version of a file gains or loses."""

    held: set[str]
    mentioned: set[str]  # those too
    blocks_gained: set[str]
    blocks_lost: set[str]

    @classmethod
    def between(cls, old: str, new: str, came_or_went: Collection[str] = ()) -> "Change":
        held = _held(old) ^ _held(new) | set(came_or_went)
        old_blocks, new_blocks = set(re.findall(_BLOCK, old)), set(re.findall(_BLOCK, new))
        return cls(held, held | _used(old) ^ _used(new), new_blocks - old_blocks, old_blocks - new_blocks)

    def needs_from(self, other: "Change") -> set[str]:
        """The names for which this change needs the other. Two files may each gain a block, or each lose it."""
        moved = (self.blocks_lost & other.blocks_gained) | (self.blocks_gained & other.blocks_lost)
        return moved | (self.held & other.mentioned) | (other.held & self.mentioned)


def _held(text: str) -> set[str]:
    return {name for pattern in _HOLDS for name in re.findall(pattern, text)}


def _used(text: str) -> set[str]:
    imported = " ".join(re.findall(_IMPORTED, text))
    return {*re.findall(_CITED, text), *re.findall(r"[\w-]+", imported)}


def tied_to(staying: Collection[str], changes: Mapping[str, Change]) -> dict[str, str]:
    """The further files that must stay as they are if these do, each with the reason."""
    reasons: dict[str, str] = {}
    waiting = [(name, name) for name in staying]
    while waiting:
        name, cause = waiting.pop(0)
        for other, change in changes.items():
            shared = change.needs_from(changes[name])
            if shared and other not in staying and other not in reasons:
                reasons[other] = f'its new version needs that of {name}, for "{min(shared)}". Merge {cause} first.'
                waiting.append((other, cause))
    return reasons
