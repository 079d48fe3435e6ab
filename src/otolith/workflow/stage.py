"""What a stage's notebook works with: its assessment, the earlier stages' results, and workers."""

import functools
import json
import os
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from otolith import storage
from otolith.advice.replicates import ProjectionStart
from otolith.diagnostics.refits import Refitter, Run
from otolith.errors import InputError, InputProblem, OtolithError
from otolith.estimation import Search, search
from otolith.estimation.workers import Workers, usable_cores
from otolith.inputs import Assessment, load
from otolith.report.building import build_document
from otolith.results.folder import PREVIOUS, Results, read_table, write_table
from otolith.results.frames import Tables, merged
from otolith.typesetting.document import Document
from otolith.workflow.kernel import CONTEXT, PROGRESS
from otolith.workflow.output import Output, default_output
from otolith.workflow.plan import FITTING_CODE, STEPS, code_digest, other_sections, second_models
from otolith.workflow.previous import STORED_NUMBERS
from otolith.workflow.project import find_assessment
from otolith.workflow.request import Request
from otolith.workflow.stage_figures import StageFigure, stage_drawing
from otolith.workflow.standing import as_it_stands

Kept = TypeVar("Kept")
_REMEMBERING_ADVICE = ("ensemble", "projections", "report")  # what these remember depends on more code than a fit does
_PASSED_ON: dict[str, Any] = {
    "fit": dict[str, Search],
    "sensitivities": dict[str, Run],
    "ensemble": list[ProjectionStart],
}
_MOST_JOBS_ON_WINDOWS = 61  # Python refuses a larger pool of processes there


@functools.cache
def _shared_workers(jobs: int, scheduler: str | None) -> Workers:
    # One kernel runs every stage, so the workers start, and load the compiled model, only once.
    return Workers(jobs, scheduler)


@dataclass
class _ProgressFile:
    path: Path
    written: float = 0

    def __call__(self, label: str, done: int, total: int) -> None:
        if done in (0, total) or time.monotonic() - self.written > 0.2:
            self.written = time.monotonic()
            with suppress(OSError):  # a missed count must not end a stage
                self.path.write_text(json.dumps([label, done, total]), encoding="utf-8")


class Fitted(NamedTuple):
    assessment: Assessment  # with any reweighting
    search: Search


class Stage:
    """One of Otolith's stages. Run by hand, it reads the default output folder and writes to a temporary one.

    Args:
        name: Which stage, such as "fit".
        assessment, year, changes, draft: As for `otolith.run`, but `changes` is JSON text.
    Example:
        >>> list(Stage("data", "my-stock", None, "{}", False).models)
        ['base']
    """

    def __init__(self, name: str, assessment: str, year: int | None, changes: str, draft: bool) -> None:
        # Paths come from the environment, so that the executed notebook holds none.
        context: dict[str, Any] = json.loads(os.environ.get(CONTEXT, "{}"))
        folder = Path(context["folder"]) if context else find_assessment(assessment)
        out = Path(context["out"]) if context else folder.resolve().parents[1] / default_output(folder.resolve().name)
        self._request, self.assessment, _ = as_it_stands(Request(folder, year, json.loads(changes), draft), out)
        self.name, self.settings, self.tables = name, self.assessment.settings, Tables()
        if context and storage.digest(STEPS[name].inputs(self.assessment)) != context["inputs"][name]:
            raise InputError(InputProblem(assessment, "its files changed while the stages were running. Run it again."))
        self.output = Output(out, draft)
        self.folder = Path(context["work"]) / name if context else Path(tempfile.mkdtemp(prefix="otolith-"))
        self._previous = (self.folder.parent if context else self.output.results) / PREVIOUS
        self.jobs: int = context.get("jobs") or usable_cores()
        if sys.platform == "win32":
            self.jobs = min(self.jobs, _MOST_JOBS_ON_WINDOWS)
        self.workers = _shared_workers(self.jobs, context.get("scheduler"))
        self.workers.progress = _ProgressFile(self.folder.parent / PROGRESS) if context else self.workers.progress
        step = STEPS[name]
        code = code_digest(step.code, step.libraries) if name in _REMEMBERING_ADVICE else code_digest(FITTING_CODE)
        circumstances = storage.digest(code, other_sections(self.assessment))
        self.memory = storage.DiskCache(self.output.memory(name) if context else None, circumstances)

    @functools.cached_property
    def models(self) -> dict[str, Assessment]:
        """The base run and the second models, by id."""
        return {"base": self.assessment, **second_models(self.assessment)}

    @functools.cached_property
    def fitted(self) -> dict[str, Fitted]:
        """Each model as the fit stage left it."""
        searches = self.earlier("fit", dict[str, Search])
        return {run: Fitted(self.models[run].with_settings(found.changes), found) for run, found in searches.items()}

    def search(self, name: str = "base") -> Search:
        """Fit a model, with restarts and covariance. One that was fitted before is recalled.

        Args:
            name: "base", or the id of a second model.
        Example:
            >>> stage.search("base").fit.converged
            True
        """
        model = self.models[name]
        return self.memory.remembered([model.fingerprint()], Search, lambda: search(model, workers=self.workers))

    def previous(self) -> tuple[Assessment, pd.DataFrame | None]:
        """An update's previous assessment, and its key numbers if it came with results.

        Example:
            >>> previous, key_numbers = stage.previous()
        """
        folder = self._previous
        stored = read_table(folder / STORED_NUMBERS) if (folder / STORED_NUMBERS).is_file() else None
        return self._request.limited(load(folder)), stored

    def run(self, name: str = "base") -> Run:
        """A fitted model's `settings`, `fit` and `benchmarks`.

        Args:
            name: "base", or the id of a second model.
        Example:
            >>> stage.run("base").benchmarks["msy"] > 0
            True
        """
        model, found = self.fitted[name]
        return Run.of(model.settings, found.fit)

    def refitter(self, name: str = "base") -> Refitter:
        """A fitted model with the means to refit it. Its list `skipped` gathers the refits that fail.

        Args:
            name: "base", or the id of a second model.
        Example:
            >>> stage.refitter("base").skipped
            []
        """
        model, found = self.fitted[name]
        return Refitter(model, found.fit, self.workers, self.memory)

    def earlier(self, stage: str, kind: Any = None) -> Any:
        """What an earlier stage kept for later ones.

        Args:
            stage: Its name.
            kind: The type of what it kept, if that is not the usual one.
        Example:
            >>> list(stage.earlier("sensitivities"))
            ['fox']
        """
        if (value := storage.restore(self.output.stage(stage) / "state.json", kind or _PASSED_ON[stage])) is None:
            raise OtolithError(f"The {stage} stage has no results yet. Run otolith run first.")
        return value

    def pass_on(self, kind: type[Kept], value: Kept) -> None:
        """Keep something for later stages."""
        storage.save(self.folder / "state.json", kind, value)

    def finish(self, tables: Tables, *more: Tables, for_later: object = None) -> None:
        """Write the stage's results, which are then its `tables`.

        Args:
            tables, more: Data frames by name, in tonnes and fish. Those of one name are stacked.
            for_later: What later stages get from `earlier`: the searches, sensitivity runs or ensemble's starts.
        Example:
            >>> stage.finish(data_tables(stage.models), warning_tables(["A caution."]))
        """
        if for_later is not None:
            self.pass_on(_PASSED_ON[self.name], for_later)
        self.tables = merged(tables, *more)
        (self.folder / "tables").mkdir(parents=True, exist_ok=True)
        for name, table in self.tables.items():
            if len(table):
                write_table(self.folder / "tables" / f"{name}.csv", table)
        self.memory.forget_unused()

    def document(self, results: Results) -> Document:
        """Make and save the report's `values`, and its `blocks` of tables and figures.

        Args:
            results: Those of all the stages.
        Example:
            >>> "status_figure" in stage.document(results).blocks
            True
        """
        return build_document(results, self.folder / "document", self.workers.map, self.memory)

    def figure(self) -> StageFigure:
        """The finished stage's result, which a notebook shows as a picture. If none can be drawn, it shows why.

        Example:
            >>> figure = stage.figure()
        """
        return StageFigure(self._drawing)

    def _drawing(self) -> bytes:
        if self.name == "report":
            return (self.folder / "document" / "figures" / "fig-status.svg").read_bytes()
        models = {name: self.run(name) for name in self.models} if "fit" in STEPS[self.name].after else {}
        return stage_drawing(self.name, self.tables, models)
