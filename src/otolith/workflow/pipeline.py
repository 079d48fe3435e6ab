"""Runs the stages that are stale, publishes their results, and has the report made."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from otolith.errors import InputError, InputProblem, suggest
from otolith.inputs import warnings_of
from otolith.inputs.snapshot import write_files
from otolith.report.texts import check_writing, unplaced_texts
from otolith.results import Results
from otolith.results.folder import PREVIOUS
from otolith.storage import digest
from otolith.typesetting.document import Document, FrontMatter
from otolith.workflow.earlier import EARLIER, Edition, keep, must_keep
from otolith.workflow.kernel import PROGRESS, Kernel
from otolith.workflow.output import Output, default_output, seal, sealed
from otolith.workflow.own_stages import OwnStage, own_stages, with_additions
from otolith.workflow.plan import COMPUTING, STEPS, snapshot_of
from otolith.workflow.previous import previous_of
from otolith.workflow.progress import Display
from otolith.workflow.project import project_of
from otolith.workflow.publishing import Publication, hashes_of, publish_notebooks
from otolith.workflow.report_values import write_values
from otolith.workflow.request import Request
from otolith.workflow.standing import as_it_stands


class Pipeline:
    """One run on one output folder."""

    def __init__(
        self,
        request: Request,
        out: Path | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        display: Display | None = None,
        project: Path | None = None,
        own: Sequence[OwnStage] | None = None,
    ) -> None:
        self._asked, self.jobs, self.scheduler, self.display = request, jobs, scheduler, display or Display()
        self._out = out or default_output(request.folder.resolve().name)
        self.output = Output(self._out, request.draft)
        self._settle()
        self.project = project or project_of(request.folder)
        self.own = own_stages(self.project) if own is None else own

    def _settle(self) -> None:
        """Decide the last year and the previous assessment, which depend on what the output folder holds."""
        self._held = Edition.read(self.output.folder)
        self.request, self.assessment, self._notes = as_it_stands(self._asked, self._out)
        self.previous = previous_of(self.request, self.assessment, self._out, self._notes.append)
        if self.previous:
            self._notes.append(self.previous.announcement())
            self.request = replace(self.request, year=self.assessment.settings.years.last)
        self.publication = Publication(self.request, self.assessment, snapshot_of(self.assessment), self.previous)
        self.stages = [*COMPUTING, *(["bridge"] if self.previous else [])]

    @contextmanager
    def _session(self) -> Iterator[Kernel]:
        waiting = f"Another run is using {self.output.folder}. Waiting for it to finish."
        with self.output.locked(lambda: self.display.say(waiting)):
            if Edition.read(self.output.folder) != self._held:  # the run before this one may have been an update
                self._settle()
            self._said = [*map(str, warnings_of(self.assessment)), *self.publication.warnings().get("warning", ())]
            for warning in self._said:
                self.display.warn(str(warning))
            for note in self._notes:
                self.display.say(note)
            write_files(self.output.work / PREVIOUS, self.previous.files if self.previous else {})
            (self.output.folder / "failed.ipynb").unlink(missing_ok=True)
            with Kernel(self.output.work, self._context()) as kernel:
                yield kernel

    def _context(self) -> dict[str, Any]:
        """What the stages need to know beyond their parameters."""
        return {
            "folder": str(self.request.folder.resolve()),
            "out": str(self.output.folder),
            "work": str(self.output.work),
            "jobs": self.jobs,
            "scheduler": self.scheduler,
            "inputs": {name: digest(step.inputs(self.assessment)) for name, step in STEPS.items()},
        }

    def _bring_up_to_date(self, kernel: Kernel, name: str, key: str) -> None:
        if sealed(self.output.stage(name), key):
            self.display.up_to_date(name)
            return
        notebook, folder = STEPS[name].notebook(self.project), self.output.work / name
        folder.mkdir()
        parameters = {
            "assessment": self.assessment.name,
            "year": self.assessment.settings.years.last,
            "changes": json.dumps(self.request.changes, default=str),
            "draft": self.request.draft,
        }
        with self.display.running(name, self.output.work / PROGRESS):
            kernel.execute(notebook, folder / notebook.name, parameters, self.output.folder / "failed.ipynb")
        seal(folder, key=key)
        self.output.replace(self.output.stage(name), folder)

    def _run_own(self, stages: Sequence[OwnStage], context: Mapping[str, Any]) -> list[str]:
        """Bring the project's own stages up to date, and return their folders' names.

        Each has a kernel and a copy of `analysis/` to itself, so it can disturb no other stage and no source file.
        """
        for stage in stages:
            key, work = stage.key(Results(self.output.results), self.request.folder), self.output.work
            if sealed(self.output.stage(stage.folder), key):
                self.display.up_to_date(stage.name)
                continue
            folder, home = work / stage.folder, work / f"home-{stage.name}"
            Document(FrontMatter("")).save(folder / "document")
            home.mkdir()
            write_files(home, stage.companions())
            with self.display.running(stage.name), Kernel(work, {**context, "stage": str(folder)}, home) as kernel:
                kernel.execute(stage.notebook, folder / stage.notebook.name, {}, self.output.folder / "failed.ipynb")
            seal(folder, key=key)
            self.output.remove_reports()
            self.output.replace(self.output.stage(stage.folder), folder)
        return [stage.folder for stage in stages]

    def _keys(self) -> dict[str, str]:
        keys: dict[str, str] = {}
        for name in self.stages:
            earlier = [keys[each] for each in STEPS[name].after]
            if self.previous and name == "bridge":
                # In a draft, the paths given to --set decide which of the previous settings are limited.
                exempt = sorted(self.request.changes) if self.request.draft else []
                earlier.append(digest(sorted(hashes_of(self.previous.files).items()), exempt))
            keys[name] = STEPS[name].key(self.assessment, self.project, earlier)
        return keys

    def _keep(self, held: Edition) -> None:
        if copy := keep(self.output, held):
            self.display.say(f"The earlier output, of {held.year}, is kept in {self._out / EARLIER / copy.name}.")

    def _compute(self, kernel: Kernel, until: str) -> list[str]:
        """Publish the stages up to one, and any later ones that are still up to date. Returns their names."""
        held, year = self._held, self.assessment.settings.years.last
        if held and held.year != year:
            self._keep(held)  # at once, so that it is safe even from the runs that follow an interrupted one
        self.output.forget_other(f"{self.assessment.name} {year}")
        keys = self._keys()
        for name in self.stages[: self.stages.index(until) + 1]:
            self._bring_up_to_date(kernel, name, keys[name])
        finished = {name: key for name, key in keys.items() if sealed(self.output.stage(name), key)}
        replaced = not sealed(self.output.results, self.publication.key(finished))
        if held and replaced and must_keep(held, self.publication.manifest(finished)):
            self._keep(held)
        self.publication.publish(self.output, finished)
        return list(finished)

    def _require_fresh(self) -> list[str]:
        if not sealed(self.output.results, self.publication.key(self._keys())):
            cause = (
                "these results are stale: unfinished, altered, or older than a change to the data, settings or code."
            )
            raise InputError(InputProblem(str(self.output.folder), f"{cause} Render again."))
        return self.stages

    def _warn_of_results(self, results: Results) -> None:
        """Last, where a terminal leaves them in view. The warnings on the inputs came first."""
        for each in results.table("warnings").fillna("").to_dict("records"):
            if each["warning"] not in self._said:
                run = "" if each["run"] == "base" else f'run "{each["run"]}": '
                self.display.warn(f"{run}{each['warning']} {each['note']}".rstrip())
        for fit in results.table("convergence").to_dict("records"):
            if not fit["converged"]:
                self.display.say(
                    f'WARNING: the fit of run "{fit["run"]}" did not converge, so its numbers must not be used. '
                    f"Its largest gradient is {fit['max_gradient']:.2g}. {fit['message']}"
                )
            elif fit.get("hessian_positive") is False:
                self.display.say(f'Warning: run "{fit["run"]}": {fit["message"]}')

    def run(self, until: str | None = None) -> Results:
        """Compute the results, up to and including one stage."""
        names = [*self.stages, *(stage.name for stage in self.own)]
        if until is not None and until not in names:
            raise InputError(InputProblem("--until", f'there is no stage "{until}".{suggest(until, names)}'))
        own = self.own[: max(names.index(until) + 1 - len(self.stages), 0)] if until else self.own
        with self._session() as kernel:
            stages = self._compute(kernel, until if until and until in self.stages else self.stages[-1])
            results = Results(self.output.results)
            self._warn_of_results(results)
            publish_notebooks(self.output, stages + self._run_own(own, kernel.context))
        return results

    def report(self, typeset: Callable[[Path], None], compute: bool = True) -> Results:
        """Make the report's tables and figures, and hand their folder to a typesetter.

        Without `compute`, results that are not up to date are refused.
        """
        check_writing(self.project, self.request.folder, self.assessment.settings)

        def write(document: Path) -> None:
            for warning in unplaced_texts(self.project, self.request.folder, self.assessment.settings):
                self.display.warn(str(warning))
            with self.display.running("typesetting"):
                typeset(document)

        return self.with_document(write, compute)

    def with_document(self, use: Callable[[Path], None], compute: bool = True) -> Results:
        """As `report`, for a use of the tables and figures that does not need the project's chapters."""
        with self._session() as kernel:
            stages = self._compute(kernel, self.stages[-1]) if compute else self._require_fresh()
            results = Results(self.output.results)
            try:
                earlier = [results.manifest["key"], results.manifest["date"]]
                self._bring_up_to_date(kernel, "report", STEPS["report"].key(self.assessment, self.project, earlier))
                kernel.stop()
                publish_notebooks(self.output, [*stages, "report", *self._run_own(self.own, kernel.context)])
                added = {stage: self.output.stage(stage.folder) / "document" for stage in self.own}
                whole = with_additions(self.output.stage("report") / "document", added, self.output.work / "whole")
                write_values(self.output.values, Document.load(whole))
                seal(self.output.values, key=results.manifest["key"])
                use(whole)
            finally:
                self._warn_of_results(results)
        return results
