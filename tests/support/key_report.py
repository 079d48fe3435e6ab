"""The parts of the report, for the keys that change nothing else.

Each stock is assessed once, with every analysis that the report can name. A trial reads those results under its own
settings.
"""

import copy
import functools

from support.key_results import Trial, diagnostic_tables_of, projection_tables_of
from support.key_situations import ALL_THAT_IS_REPORTED
from support.results_folder import write_results

from otolith.inputs import load, variant
from otolith.inputs.checks.placeholders import placeholders_in_use
from otolith.inputs.data_tables import read_data_table
from otolith.report.abbreviations import abbreviations
from otolith.report.exhibits import registered
from otolith.report.front import front_matter
from otolith.report.study import ReportResults
from otolith.results.benchmarks import benchmark_tables, sensitivity_tables
from otolith.results.data import data_tables
from otolith.results.ensemble import ensemble_tables
from otolith.results.fits import fit_tables
from otolith.results.frames import merged
from otolith.results.publishing import in_reporting_units
from otolith.workflow.plan import run_settings


@functools.cache
def _analyses(folder):
    """The stock with every analysis, and their tables in tonnes and fish."""
    trial = Trial(variant(load(folder), ALL_THAT_IS_REPORTED))
    run = trial.fitted_run
    tables = merged(
        fit_tables("base", trial.search, trial.settings.seed),
        benchmark_tables("base", run, trial.assessment),
        sensitivity_tables(trial.other_runs),
        diagnostic_tables_of(trial),
        ensemble_tables("base", run, trial.members),
        projection_tables_of(trial),
    )
    return trial.assessment, {name: table for name, table in tables.items() if len(table)}


@functools.cache
def _results(folder):
    assessment, analyses = _analyses(folder)
    return write_results(
        assessment, merged(data_tables({"base": assessment}), analyses), folder.parent / f"{folder.name}-results"
    )


def _study(trial):
    results = copy.copy(_results(trial.assessment.folder))
    results.run_settings = run_settings(trial.assessment)
    results.manifest = results.manifest | {"placeholders": placeholders_in_use(trial.assessment)}
    return ReportResults(results)


def front_pages(trial):
    study = trial.result(_study)
    return front_matter(study), abbreviations(study)


def tables_in_units(trial):
    """Those of `results/`, in the reporting units."""
    _, analyses = _analyses(trial.assessment.folder)
    settings = trial.result(_study).results.run_settings
    return [in_reporting_units(analyses[name], settings) for name in ("benchmarks", "trajectories", "series_fits")]


def further_tables(trial):
    """The tables of data that only the report uses."""
    declared = trial.settings.report.data_tables.values()
    return [dict(read_data_table(trial.assessment, about).table.columns) for about in declared]


def _part(maker):
    def report_part(trial):
        return repr(list(maker(trial.result(_study))))

    return report_part


_BLOCKS, _WORDINGS = registered()
_TABLES = [maker for maker in _BLOCKS.values() if ".figures." not in maker.__module__]
# Each table and each group of quoted values is a result of its own, so that a trial can stop at the first change.
REPORT_PARTS = tuple(_part(maker) for maker in (*_TABLES, *_WORDINGS))
