"""A `results/` folder of given estimates, made without the notebooks."""

from pathlib import Path

from support.results_folder import write_results

from otolith import estimate
from otolith.diagnostics.refits import Run
from otolith.estimation import Search
from otolith.inputs import Assessment
from otolith.report.study import ReportResults
from otolith.results.benchmarks import benchmark_tables
from otolith.results.data import data_tables
from otolith.results.fits import fit_tables
from otolith.results.frames import Tables, merged
from otolith.results.projections import projection_tables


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
    return ReportResults(write_results(assessment, tables, folder))
