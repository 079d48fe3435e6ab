"""The output folder. Whatever it holds is either finished and sealed with its hashes, or is not trusted.

A stage works in a folder of its own under `.cache/work`, which is sealed and then renamed into place. One run at a time
holds the lock; the operating system releases it if that run is killed.
"""

import json
import shutil
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from otolith.errors import InputError, InputProblem
from otolith.results.folder import MANIFEST
from otolith.storage import file_digest, write_whole

REPORTS = ("report.pdf", "report.html", "report.docx")
_PAUSES = (0.05, 0.2, 0.5, 1, 2, 0)  # seconds after each attempt to move a folder
_DEEPEST = 100  # characters that the paths within an output folder can add to its own


def default_output(name: str) -> Path:
    return Path("_output") / name


def _hashes(folder: Path) -> dict[str, str]:
    files = sorted(file for file in folder.rglob("*") if file.is_file() and file != folder / MANIFEST)
    return {file.relative_to(folder).as_posix(): file_digest(file) for file in files}


def seal(folder: Path, **about: Any) -> None:
    write_whole(folder / MANIFEST, json.dumps({**about, "files": _hashes(folder)}, indent=1).encode() + b"\n")


def sealed(folder: Path, key: str) -> bool:
    """Whether a folder was finished for this key, and none of its files has changed since."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        return bool(
            manifest["key"] == key
            and all(file_digest(folder / name) == known for name, known in manifest["files"].items())
        )
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _move(folder: Path, target: Path) -> None:
    """Windows moves no folder in which a file is open. A virus scanner soon lets go, but a spreadsheet does not."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            folder.rename(target)
            return
        time.sleep(pause)
    cause = "the folder cannot be replaced. If one of its files is open in another program, close it and run again."
    raise InputError(InputProblem(str(folder), cause))


class Output:
    def __init__(self, folder: Path, draft: bool) -> None:
        self.folder = folder.resolve()
        self.results, self.notebooks, self._cache = (self.folder / name for name in ("results", "notebooks", ".cache"))
        # A draft keeps its own stages, so that it does not cost the full run its.
        self._kept = self._cache / "kept" / ("draft" if draft else "full")
        self.values = self._cache / "values"  # of the last report, for an author who tries a cell in an editor
        self.work = self._cache / "work" / uuid.uuid4().hex[:8]

    def stage(self, name: str) -> Path:
        return self._kept / name

    def memory(self, name: str) -> Path:
        return self._kept / "refits" / name

    @contextmanager
    def locked(self, waiting: Callable[[], None]) -> Iterator[None]:
        for folder in (self.results, self.notebooks):
            if (
                not (self._cache.is_dir() or (self.results / MANIFEST).exists())
                and folder.exists()
                and any(folder.iterdir())
            ):
                raise InputError(
                    InputProblem(
                        str(folder), "Otolith did not write this folder and would replace it. Choose another --out."
                    )
                )
        try:
            self._cache.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                InputProblem(str(self.folder), f"the output folder cannot be made: {error.strerror}.")
            ) from None
        lock = FileLock(self._cache / "lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            waiting()
            lock.acquire()
        try:
            shutil.rmtree(self.work.parent, ignore_errors=True)
            self.work.mkdir(parents=True)
            self._require_room()
            yield
        finally:
            shutil.rmtree(self.work, ignore_errors=True)
            lock.release()

    def _require_room(self) -> None:
        """Unless long paths are turned on, those of Windows end at 259 characters. Better to know before the fits."""
        try:
            (self.work / ("x" * (_DEEPEST - len(str(self.work.relative_to(self.folder)))))).touch()
        except OSError as error:
            cause = f"its files cannot be written: {error.strerror}. If the path is too long, choose a shorter --out."
            raise InputError(InputProblem(str(self.folder), cause)) from None

    def replace(self, target: Path, finished: Path) -> None:
        """Put a finished folder in the place of another."""
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            _move(target, self.work / f"old-{uuid.uuid4().hex[:8]}")
        _move(finished, target)

    def forget_other(self, identity: str) -> None:
        """Drop the stages of another assessment or data year."""
        marker = self._kept.parent / "identity"
        if not marker.exists() or marker.read_text(encoding="utf-8") != identity:
            (self.work / "empty").mkdir()
            self.replace(marker.parent, self.work / "empty")
            write_whole(marker, identity.encode())

    def remove_reports(self) -> None:
        """A report must not outlive the results that it quotes."""
        for name in REPORTS:
            try:
                (self.folder / name).unlink(missing_ok=True)
            except PermissionError:
                raise InputError(
                    InputProblem(str(self.folder / name), "the file is open in another program. Close it.")
                ) from None
