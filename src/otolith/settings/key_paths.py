"""Changes to settings by dotted path, as `--set` and sensitivity runs declare them."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from otolith.errors import suggest

_QUOTED = r""""[^"]*"|'[^']*'"""
_PART = re.compile(rf"(?:^|\.)((?:{_QUOTED})(?=\.|$)|[^.]*)")
_ASSIGNMENT = re.compile(rf"(\s*[^.=]+(?:\.(?:{_QUOTED}|=?[^.=]*))*)=(.*)", re.DOTALL)


def split_assignment(text: str) -> tuple[str, str] | None:
    """The path and the value of `key.path=value`. An equals sign that begins a name, or is quoted, is the name's."""
    match = _ASSIGNMENT.fullmatch(text)
    return (match[1].strip(), match[2]) if match else None


def _unquoted(part: str) -> str:
    return part[1:-1] if re.fullmatch(_QUOTED, part) else part


def split_path(path: str, tree: Any) -> list[str | int]:
    """The keys along a path. A name that holds dots, such as a fleet's, is recognised if the tree has it.

    Any name may be put in quotation marks.
    """
    parts, keys = _PART.findall(path), list[str | int]()
    while parts:
        key: str | int = _unquoted(parts[0])
        used = 1
        if isinstance(tree, Mapping):
            names = {str(name): name for name in tree}
            used = next((n for n in range(len(parts), 0, -1) if ".".join(parts[:n]) in names), 1)
            key = names.get(".".join(parts[:used]), names.get(_unquoted(parts[0]), _unquoted(parts[0])))
            tree = tree.get(key)
        elif isinstance(tree, list | tuple):
            if not (parts[0].isdigit() and int(parts[0]) < len(tree)):
                raise ValueError(f'"{path}" needs a position from 0 to {len(tree) - 1} in place of "{parts[0]}"')
            key = int(parts[0])
            tree = tree[key]
        keys.append(key)
        parts = parts[used:]
    return keys


def replaced(tree: Any, keys: Sequence[str | int], value: Any) -> Any:
    """A copy of the tree with a value under these keys. Unlike the parts of a path, they may hold points."""
    if not keys:
        return value
    key, *rest = keys
    if isinstance(tree, list | tuple):
        return [replaced(item, rest, value) if position == key else item for position, item in enumerate(tree)]
    section = dict(branch(tree))
    section[key] = replaced(section.get(key), rest, value)
    return section


def plain(value: Any) -> Any:
    """A value as YAML would give it, though it came from NumPy or pandas."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return {plain(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(each) for each in value]
    return value


def with_changes(tree: Mapping[str, Any], changes: Mapping[str, Any], closed: Collection[str] = ()) -> dict[str, Any]:
    """A copy of the tree in which each path holds its new value.

    A path may not lead through a name that a `closed` section lacks: a misspelt fleet would become a new, empty one.
    """
    changed = dict(tree)
    for path, value in changes.items():
        keys = split_path(path, changed)
        if keys[0] in closed and len(keys) > 2 and keys[1] not in (known := changed.get(str(keys[0])) or ()):
            hint = suggest(str(keys[1]), map(str, known)).removesuffix(".")
            raise ValueError(f'{path}: "{keys[1]}" is not among the {keys[0]}.{hint}'.removesuffix("."))
        changed = replaced(changed, keys, plain(value))
    return changed


def without(tree: Any, keys: tuple[str | int, ...]) -> Any:
    """A copy of the tree that lacks one key."""
    *parents, last = keys
    branch = tree
    for key in parents:
        branch = branch[key]
    return replaced(tree, parents, {key: value for key, value in branch.items() if key != last})


def overlaps(keys: Sequence[str | int], others: Sequence[str | int]) -> bool:
    """Whether either path lies within the other."""
    return all(str(key) == str(other) for key, other in zip(keys, others, strict=False))


def pruned(tree: Any, unwanted: Collection[tuple[str | int, ...]], above: tuple[str | int, ...] = ()) -> Any:
    """A copy of the tree without some keys, and without the branches that held nothing else."""
    if isinstance(tree, Mapping):
        branches: dict[Any, Any] = dict(tree)
    elif isinstance(tree, list):
        branches = dict(enumerate(tree))
    else:
        return tree
    kept = {}
    for key, branch in branches.items():
        rest = pruned(branch, unwanted, (*above, key))
        is_source = above in (("fleets",), ("indices",))  # it exists by its name alone
        is_first_period = key == 0 and above[-1:] == ("selectivity",) and len(branches) > 1  # the next must stay second
        emptied = rest != branch and not rest and not (is_source or is_first_period)
        if (*above, key) not in unwanted and not emptied:
            kept[key] = rest
    return kept if isinstance(tree, Mapping) else list(kept.values())


def branch(tree: Any, *keys: str) -> Mapping[Any, Any]:
    """The mapping that was typed under these keys; empty if there is none."""
    for key in keys:
        tree = tree.get(key) if isinstance(tree, Mapping) else None
    return tree if isinstance(tree, Mapping) else {}
