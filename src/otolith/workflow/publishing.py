"""Assembling `results/` and `notebooks/` from the finished stages."""

import datetime
import functools
import hashlib
import json
import platform
from dataclasses import dataclass
from importlib import metadata

import pandas as pd

from otolith.inputs import Assessment
from otolith.inputs.checks.placeholders import placeholders_in_use
from otolith.inputs.snapshot import Files, read_files, write_files
from otolith.results.folder import FORMAT, INPUTS, PREVIOUS, SETTINGS, read_table, write_table
from otolith.results.frames import merged
from otolith.results.publishing import finished_tables
from otolith.results.update import update_warnings
from otolith.storage import digest, source_digest
from otolith.workflow.output import Output, seal, sealed
from otolith.workflow.plan import COMPUTING, NUMERICAL_LIBRARIES, REPORT_LIBRARIES, STEPS, run_settings
from otolith.workflow.previous import Previous
from otolith.workflow.request import Request

_LIBRARIES = ("otolith", *NUMERICAL_LIBRARIES, "papermill", *REPORT_LIBRARIES, "pypandoc-binary", "typst")


def hashes_of(files: Files) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


@dataclass(frozen=True)
class Publication:
    """All that `results/` holds beside the stages' tables."""

    request: Request
    assessment: Assessment
    inputs: Files
    previous: Previous | None

    def _versions(self) -> dict[str, str]:
        derived = any(run.derive for run in run_settings(self.assessment).values())
        names = (*_LIBRARIES, *["statsmodels"] * derived)
        return {"python": platform.python_version()} | {name: metadata.version(name) for name in names}

    def _about(self, stages: dict[str, str]) -> dict[str, object]:
        return {
            "format": FORMAT,
            "assessment": self.assessment.name,
            "last_year": self.assessment.settings.years.last,
            "seed": self.assessment.settings.seed,
            "draft": self.request.draft,
            "complete": stages.keys() >= set(COMPUTING),
            "request": json.loads(
                json.dumps({"year": self.request.year, "changes": self.request.changes}, default=str)
            ),
            "versions": self._versions(),
            "inputs": hashes_of(self.inputs),
            "tables": sorted(self.assessment.files),
            "placeholders": placeholders_in_use(self.assessment),
            "stages": stages,
            "code": source_digest(),
            "stated_year": self.request.stated_year(),
            "previous": {"last_year": self.previous.year, **self.previous.about} if self.previous else None,
        }

    def manifest(self, stages: dict[str, str]) -> dict[str, object]:
        """Also the last year of catches in the folder, on which the results do not depend."""
        settings = self.assessment.settings
        until = int(self.assessment.files[settings.of_model.catch_table]["year"].max(initial=settings.years.last))
        return {**self._about(stages), "catches_until": until}

    @functools.cached_property
    def _warnings(self) -> pd.DataFrame:
        return pd.DataFrame(update_warnings(self.assessment, self.previous.year) if self.previous else [])

    def warnings(self) -> pd.DataFrame:
        """What an update may have left behind."""
        return self._warnings

    def key(self, stages: dict[str, str]) -> str:
        previous = sorted(hashes_of(self.previous.files).items()) if self.previous else []
        return digest(self._about(stages), self.warnings().to_csv(), previous)

    def publish(self, output: Output, stages: dict[str, str]) -> None:
        """Bring `results/` up to date with these stages, given by name and key."""
        if sealed(output.results, key := self.key(stages)):
            return
        folder, settings = output.work / "results", run_settings(self.assessment)
        write_files(folder / INPUTS, self.inputs)
        write_files(folder / PREVIOUS, self.previous.files if self.previous else {})
        parts = (
            {file.stem: read_table(file) for file in sorted(output.stage(name).glob("tables/*.csv"))} for name in stages
        )
        for name, table in finished_tables(
            merged(*parts, {"update_warnings": self.warnings()}), self.assessment, settings
        ).items():
            write_table(folder / f"{name}.csv", table)
        dumped = json.dumps({run: each.model_dump(mode="json") for run, each in settings.items()}, indent=1)
        (folder / SETTINGS).write_bytes(dumped.encode() + b"\n")
        seal(folder, **self.manifest(stages), key=key, date=datetime.date.today().isoformat())
        output.remove_reports()
        output.replace(output.results, folder)


def publish_notebooks(output: Output, stages: list[str]) -> None:
    """Each stage as it was executed. What an author's stage gave lies in a folder of its name, at full precision."""
    files = {}
    for name in stages:
        for notebook in output.stage(name).glob("*.ipynb"):
            tables = {} if name in STEPS else read_files(output.stage(name) / "tables")
            files[notebook.name] = notebook.read_bytes()
            files |= {f"{notebook.stem}/{file}": content for file, content in tables.items()}
    if files != read_files(output.notebooks):  # one of them may be open, and on Windows the folder could then not move
        (folder := output.work / "notebooks").mkdir()
        write_files(folder, files)
        output.replace(output.notebooks, folder)
