"""Rendering again whenever a file that the report is made from is saved."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from otolith.errors import InputError
from otolith.typesetting import files_used
from otolith.workflow.cell_reads import READS, STAGE, Reads
from otolith.workflow.output import Output, default_output
from otolith.workflow.project import PARTS, project_of

_PAUSE = 0.5  # seconds between looks; asking the file system works alike on every system and on network drives


def _used_by_chapters(assessment: Path, out: Path | None) -> set[Path]:
    """What the chapters and Quarto's settings name, and what the chapters' code has read."""
    project, name = project_of(assessment), assessment.resolve().name
    used = set(project.glob("*.py"))  # a cell that failed has left no record
    with suppress(InputError, OSError):  # the render will say what is wrong
        used |= set(files_used(project, assessment / "text"))
    for draft in (False, True):
        output = Output(out or default_output(name), draft)
        with suppress(OSError, ValueError):
            paths = Reads.load(output.stage(STAGE) / READS).paths
            read = (project / each for each in paths["read"].keys() - paths["written"].keys())
            used |= {file for file in read if not file.is_relative_to(output.folder)}
    return used


def _state(assessment: Path, out: Path | None, further: set[Path]) -> dict[Path, tuple[int, int]]:
    state, project = {}, project_of(assessment)
    waiting = [assessment, *(project / part for part in PARTS), *further]
    while waiting:
        with suppress(OSError):  # an editor may be replacing the file just now
            if not (path := waiting.pop()).is_dir():
                state[path] = (path.stat().st_mtime_ns, path.stat().st_size)
            elif path == assessment or not (path.is_symlink() or (out and path.resolve() == out.resolve())):
                waiting += [each for each in path.iterdir() if not each.name.startswith((".", "~", "_"))]
    return state


def changes(assessment: Path, out: Path | None, waiting: Callable[[], None]) -> Iterator[None]:
    """Yields at once, and then after each change. One that is made while the caller is busy counts too."""
    further = _used_by_chapters(assessment, out)
    seen = _state(assessment, out, further)
    while True:
        yield
        waiting()
        known, further = further, further | _used_by_chapters(assessment, out)
        before, now = None, _state(assessment, out, further)
        seen = {file: now[file] for file in further - known if file in now} | seen  # to learn of a file is no change
        while now == seen or now != before:  # until something has changed, and has stopped changing
            time.sleep(_PAUSE)
            before, now = now, _state(assessment, out, further)
        seen = now
