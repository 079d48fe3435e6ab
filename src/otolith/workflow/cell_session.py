"""The part of running the chapters' code that happens inside the kernel."""

import json
import os
import random
import sys
import traceback
from pathlib import Path
from typing import Any

from otolith.workflow.cell_reads import Recorder

_EDITORS = ("VSCODE_PID", "POSITRON_VERSION")  # great-tables writes other HTML where it finds these
session: "Session"


class Session:
    def __init__(self, project: Path, work: Path) -> None:
        import matplotlib as mpl
        import numpy as np
        from IPython.core.getipython import get_ipython
        from matplotlib import pyplot

        # The same code must give the same bytes. These decide the ids within an SVG, and that of a great table.
        for settings in (pyplot.rcParams, mpl.rcParamsDefault, mpl.rcParamsOrig):
            settings["svg.hashsalt"] = "otolith"
        os.environ["SOURCE_DATE_EPOCH"] = "315532800"
        random.seed(0)
        np.random.seed(0)  # noqa: NPY002  (it is for the authors who draw from the global generator)
        for name in _EDITORS:
            os.environ.pop(name, None)
        pyplot.switch_backend(os.environ["MPLBACKEND"])
        sys.dont_write_bytecode = True  # Python would miss an edit that keeps a module's size and its second

        self._project, self._work = project, work
        self._error: BaseException | None = None
        shell: Any = get_ipython()
        shell.events.register("post_run_cell", self._note_error)
        self._recorder = Recorder(project, work)

    def _note_error(self, result: Any) -> None:
        if result is not None:
            self._error = result.error_before_exec or result.error_in_exec

    def set_figures(self, changes: dict[str, Any]) -> None:
        from matplotlib import rcParams
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        width, height = rcParams["figure.figsize"]
        rcParams["figure.figsize"] = changes.get("fig-width", width), changes.get("fig-height", height)
        if "fig-dpi" in changes:
            rcParams["figure.dpi"], rcParams["savefig.dpi"] = changes["fig-dpi"], "figure"
        if "fig-format" in changes:
            set_matplotlib_formats(changes["fig-format"])  # type: ignore[no-untyped-call]

    def _place_of_error(self) -> tuple[int, str]:
        """The line of the last cell that failed, and the place in the project's own modules to which that led."""
        frames = traceback.extract_tb(self._error.__traceback__ if self._error else None)
        lines = [frame.lineno for frame in frames if frame.name == "<module>"]
        if not lines and isinstance(self._error, SyntaxError):
            lines = [self._error.lineno]
        module = ""
        for frame in frames:
            if self._recorder.is_authors(Path(frame.filename)):
                module = f"{Path(frame.filename).relative_to(self._project).as_posix()}, line {frame.lineno}"
        return (lines[0] or 1) if lines else 1, module

    def save_failure(self, file: str) -> None:
        Path(file).write_text(json.dumps(self._place_of_error()), encoding="utf-8")

    def save_reads(self, file: str, code: list[str]) -> None:
        self._recorder.finish(code).save(Path(file))


def start(project: str, work: str) -> None:
    global session  # noqa: PLW0603  (it must outlast a %reset in a cell)
    session = Session(Path(project), Path(work))
