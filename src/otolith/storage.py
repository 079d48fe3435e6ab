"""Results kept on disk as JSON, each whole or not at all."""

import functools
import hashlib
import os
import uuid
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

import platformdirs
from pydantic import ConfigDict, TypeAdapter

Kept = TypeVar("Kept")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


@functools.cache
def source_digest() -> str:
    """A hash of Otolith's own code, which is the same wherever and however it is installed."""
    package = Path(__file__).resolve().parent
    names = sorted(file.relative_to(package).as_posix() for file in package.rglob("*.py"))
    sources = {name: (package / name).read_bytes() for name in names if not name.startswith("project/")}
    return digest([(name, source.replace(b"\r\n", b"\n")) for name, source in sources.items()])


def cache_folder(name: str) -> Path:
    """A folder for what all of a user's assessments share. Whatever is in it can be deleted."""
    return Path(os.environ.get("OTOLITH_CACHE") or platformdirs.user_cache_dir("otolith")) / name


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that no reader and no kill finds it half written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        os.replace(partial, path)  # noqa: PTH105
    finally:
        partial.unlink(missing_ok=True)


@functools.cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(tuple[kind], config=ConfigDict(ser_json_inf_nan="constants"))


def save(path: Path, kind: Any, value: object) -> None:
    """The first line is the hash of the rest."""
    content = _adapter(kind).dump_json((value,))
    write_whole(path, hashlib.sha256(content).hexdigest().encode() + b"\n" + content)


def restore(path: Path, kind: type[Kept]) -> Kept | None:
    """What was saved; None if the file is missing or damaged."""
    try:
        expected, _, content = path.read_bytes().partition(b"\n")
    except FileNotFoundError:
        return None
    return (
        _adapter(cast(Any, kind)).validate_json(content)[0]
        if hashlib.sha256(content).hexdigest().encode() == expected
        else None
    )


class DiskCache:
    """Finished refits, by a hash of all that they depend on. Without a folder it remembers nothing."""

    def __init__(self, folder: Path | None = None, context: str = "") -> None:
        self.folder, self.context = folder, context
        self._used: set[str] = set()

    def _path(self, key: Iterable[object]) -> Path | None:
        name = f"{digest(self.context, *key)[:32]}.json"
        self._used.add(name)
        return self.folder / name if self.folder else None

    def recall(self, key: Iterable[object], kind: type[Kept]) -> Kept | None:
        return restore(path, kind) if (path := self._path(key)) else None

    def remember(self, key: Iterable[object], kind: type[Kept], value: Kept) -> None:
        if path := self._path(key):
            save(path, kind, value)

    def remembered(self, key: Iterable[object], kind: type[Kept], compute: Callable[[], Kept]) -> Kept:
        """What an earlier run computed under this key, or else what is computed now and kept."""
        if (value := self.recall(key, kind)) is None:
            value = compute()
            self.remember(key, kind, value)
        return value

    def forget_unused(self) -> None:
        for path in self.folder.glob("*") if self.folder else ():
            if path.name not in self._used:
                path.unlink(missing_ok=True)
