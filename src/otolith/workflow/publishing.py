"""Assembling `results/` and `notebooks/` from the finished stages."""

import datetime
import json
import platform
import shutil
from importlib import metadata

from otolith.inputs import Assessment
from otolith.results.folder import FORMAT, SETTINGS, read_table, write_table
from otolith.results.frames import merged
from otolith.results.publishing import finished_tables
from otolith.storage import digest
from otolith.workflow.output import Output, seal, sealed
from otolith.workflow.plan import COMPUTING, NUMERICAL_LIBRARIES, REPORT_LIBRARIES, input_files, run_settings

_LIBRARIES = ("otolith", *NUMERICAL_LIBRARIES, "papermill", *REPORT_LIBRARIES, "pypandoc-binary", "typst")


def publish_results(output: Output, assessment: Assessment, stages: dict[str, str], draft: bool) -> str:
    """Bring `results/` up to date with these stages, given by name and key. Returns the results' own key."""
    settings, inputs = run_settings(assessment), input_files(assessment)
    dumped = json.dumps({run: each.model_dump(mode="json") for run, each in settings.items()}, indent=1)
    versions = {"python": platform.python_version()} | {name: metadata.version(name) for name in _LIBRARIES}
    key = digest(stages, dumped, inputs, versions, draft, assessment.name)
    if sealed(output.results, key):
        return key
    folder = output.work / "results"
    folder.mkdir()
    parts = (
        {file.stem: read_table(file) for file in sorted(output.stage(name).glob("tables/*.csv"))} for name in stages
    )
    for name, table in finished_tables(merged(*parts), assessment, settings).items():
        write_table(folder / f"{name}.csv", table)
    (folder / SETTINGS).write_bytes(dumped.encode() + b"\n")
    seal(
        folder,
        format=FORMAT,
        key=key,
        assessment=assessment.name,
        last_year=assessment.settings.years.last,
        seed=assessment.settings.seed,
        draft=draft,
        complete=stages.keys() == set(COMPUTING),
        date=datetime.date.today().isoformat(),
        versions=versions,
        inputs=inputs,
        stages=stages,
    )
    output.remove_reports()
    output.replace(output.results, folder)
    return key


def publish_notebooks(output: Output, stages: list[str]) -> None:
    folder = output.work / "notebooks"
    folder.mkdir()
    for name in stages:
        for notebook in output.stage(name).glob("*.ipynb"):
            shutil.copyfile(notebook, folder / notebook.name)
    output.replace(output.notebooks, folder)
