"""A `results/` folder of given estimates, made without the notebooks."""

import json
from pathlib import Path

from otolith import estimate
from otolith.diagnostics.refits import Run
from otolith.estimation import Search
from otolith.inputs import Assessment
from otolith.report.study import ReportResults
from otolith.results import Results
from otolith.results.benchmarks import benchmark_tables
from otolith.results.data import data_tables
from otolith.results.fits import fit_tables
from otolith.results.folder import FORMAT, write_table
from otolith.results.frames import Tables, merged
from otolith.results.projections import projection_tables
from otolith.results.publishing import finished_tables
from otolith.workflow.plan import run_settings


def stage_tables(assessment: Assessment) -> Tables:
    run = Run.of(assessment.settings, estimate(assessment))
    return merged(
        data_tables({"base": assessment}),
        fit_tables("base", Search(run.fit, (), 0), 1),
        benchmark_tables("base", run, assessment),
        projection_tables(run, [], {}),
    )


def study_of(assessment: Assessment, tables: Tables, folder: Path) -> ReportResults:
    """The stages' tables, as they would be published for this assessment."""
    settings = run_settings(assessment)
    finished = finished_tables(tables, assessment, settings)
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in finished.items():
        write_table(folder / f"{name}.csv", table)
    dumped = {run: each.model_dump(mode="json") for run, each in settings.items()}
    manifest = {"format": FORMAT, "draft": False, "inputs": {}, "files": {f"{name}.csv": "" for name in finished}}
    (folder / "settings.json").write_text(json.dumps(dumped), encoding="utf-8")
    (folder / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    return ReportResults(Results(folder))
