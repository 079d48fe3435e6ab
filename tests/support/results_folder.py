"""A `results/` folder, written without the notebooks."""

import json

from otolith.results import Results
from otolith.results.folder import FORMAT, SETTINGS, write_table
from otolith.results.publishing import finished_tables
from otolith.workflow.output import seal
from otolith.workflow.plan import run_settings


def write_results(assessment, tables, folder):
    """The stages' tables, which are in tonnes and fish, as they would be published for this assessment."""
    runs, filled = run_settings(assessment), {name: table for name, table in tables.items() if len(table)}
    folder.mkdir(parents=True, exist_ok=True)
    for earlier in folder.glob("*.csv"):
        earlier.unlink()
    for name, table in finished_tables(filled, assessment, runs).items():
        write_table(folder / f"{name}.csv", table)
    settings = {run: each.model_dump(mode="json") for run, each in runs.items()}
    (folder / SETTINGS).write_text(json.dumps(settings), encoding="utf-8")
    about = {"assessment": assessment.folder.name, "last_year": assessment.settings.years.last, "seed": 1}
    about |= {"date": "2025-01-01", "draft": False, "inputs": {}, "tables": sorted(assessment.files), "key": ""}
    seal(folder, format=FORMAT, versions={"otolith": "1"}, **about)
    return Results(folder)
