"""Runs the stages that are stale, publishes their results, and has the report made."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from otolith.errors import InputError, Problem, suggest
from otolith.inputs import Assessment, warnings_of
from otolith.results import Results
from otolith.storage import digest
from otolith.workflow.kernel import PROGRESS, Kernel
from otolith.workflow.output import Output, seal, sealed
from otolith.workflow.plan import COMPUTING, STEPS
from otolith.workflow.progress import Display
from otolith.workflow.project import project_of
from otolith.workflow.publishing import publish_notebooks, publish_results
from otolith.workflow.request import Request


@dataclass
class Pipeline:
    """One run on one output folder."""

    request: Request
    out: Path | None = None
    jobs: int | None = None
    scheduler: str | None = None
    display: Display = field(default_factory=Display)

    def __post_init__(self) -> None:
        self.assessment: Assessment = self.request.load()
        self.project = project_of(self.request.folder)
        self.output = Output(self.out or Path("_output") / self.assessment.name, self.request.draft)

    @contextmanager
    def _session(self) -> Iterator[Kernel]:
        for warning in warnings_of(self.assessment):
            self.display.say(f"Warning: {warning}")
        context = {
            "folder": str(self.request.folder.resolve()),
            "out": str(self.output.folder),
            "work": str(self.output.work),
            "jobs": self.jobs,
            "scheduler": self.scheduler,
            "inputs": {name: digest(step.inputs(self.assessment)) for name, step in STEPS.items()},
        }
        waiting = f"Another run is using {self.output.folder}. Waiting for it to finish."
        with self.output.locked(lambda: self.display.say(waiting)), Kernel(self.output.work, context) as kernel:
            self.output.forget_other(f"{self.assessment.name} {self.assessment.settings.years.last}")
            (self.output.folder / "failed.ipynb").unlink(missing_ok=True)
            yield kernel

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

    def _compute(self, kernel: Kernel, until: str) -> dict[str, str]:
        """The key of each stage that is up to date afterwards, later ones included if they still are."""
        keys: dict[str, str] = {}
        for position, name in enumerate(COMPUTING):
            keys[name] = STEPS[name].key(self.assessment, self.project, [keys[each] for each in STEPS[name].after])
            if position <= COMPUTING.index(until):
                self._bring_up_to_date(kernel, name, keys[name])
        return {name: key for name, key in keys.items() if sealed(self.output.stage(name), key)}

    def _warn_of_failed_fits(self, results: Results) -> None:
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
        if until is not None and until not in COMPUTING:
            raise InputError(Problem("--until", f'there is no stage "{until}".{suggest(until, COMPUTING)}'))
        with self._session() as kernel:
            stages = self._compute(kernel, until or COMPUTING[-1])
            publish_results(self.output, self.assessment, stages, self.request.draft)
            publish_notebooks(self.output, list(stages))
            results = Results(self.output.results)
            self._warn_of_failed_fits(results)
        return results

    def report(self, typeset: Callable[[Path], None]) -> Results:
        """Compute the results and the report's tables and figures, and hand their folder to a typesetter."""
        with self._session() as kernel:
            stages = self._compute(kernel, COMPUTING[-1])
            key = publish_results(self.output, self.assessment, stages, self.request.draft)
            results = Results(self.output.results)
            try:
                self._bring_up_to_date(
                    kernel,
                    "report",
                    STEPS["report"].key(self.assessment, self.project, [key, results.manifest["date"]]),
                )
                publish_notebooks(self.output, [*stages, "report"])
                kernel.stop()
                with self.display.running("typesetting"):
                    typeset(self.output.stage("report") / "document")
            finally:
                self._warn_of_failed_fits(results)
        return results
