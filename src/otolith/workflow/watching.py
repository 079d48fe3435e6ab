"""Rendering again whenever a file that the report is made from is saved."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from otolith.workflow.project import PARTS, project_of

_PAUSE = 0.5  # seconds between looks; asking the file system works alike on every system and on network drives


def _state(assessment: Path, out: Path | None) -> dict[Path, tuple[int, int]]:
    state, project = {}, project_of(assessment)
    waiting = [assessment, *(project / part for part in PARTS)]
    while waiting:
        with suppress(OSError):  # an editor may be replacing the file just now
            if not (path := waiting.pop()).is_dir():
                state[path] = (path.stat().st_mtime_ns, path.stat().st_size)
            elif path == assessment or not (path.is_symlink() or (out and path.resolve() == out.resolve())):
                waiting += [each for each in path.iterdir() if not each.name.startswith((".", "~", "_"))]
    return state


def changes(assessment: Path, out: Path | None, waiting: Callable[[], None]) -> Iterator[None]:
    """Yields at once, and then after each change. One that is made while the caller is busy counts too."""
    seen = _state(assessment, out)
    while True:
        yield
        waiting()
        before, now = None, _state(assessment, out)
        while now == seen or now != before:  # until something has changed, and has stopped changing
            time.sleep(_PAUSE)
            before, now = now, _state(assessment, out)
        seen = now
