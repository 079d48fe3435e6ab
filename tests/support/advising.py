"""The projections of an assessment, and the report's words on them, by the steps of the stages."""

from support.results_folder import write_results

from otolith.diagnostics.bases import bases_of_risk
from otolith.diagnostics.ensemble import ensemble, kept
from otolith.diagnostics.refits import Refitter, Run, sensitivities
from otolith.diagnostics.retrospective import peels
from otolith.estimation import search
from otolith.report.study import ReportResults
from otolith.results.benchmarks import benchmark_tables, sensitivity_tables
from otolith.results.data import data_tables
from otolith.results.diagnostics import diagnostic_tables
from otolith.results.ensemble import ensemble_tables
from otolith.results.fits import fit_tables
from otolith.results.frames import merged
from otolith.results.projections import projection_tables


def advised(assessment, fit=None):
    """Its tables, in tonnes and fish. None if the base run gives no advice."""
    fit = fit or search(assessment, restarts=0).fit
    run, refitter = Run.of(assessment.settings, fit), Refitter(assessment, fit)
    if not (fit.converged and run.benchmarks):
        return None
    members = [member.start for member in kept(ensemble(refitter))]
    others = sensitivities(refitter) if assessment.settings.projections.other_runs else {}
    return projection_tables(run, members, others, {}, bases_of_risk({"base": refitter}, members, others))


def studied(assessment, folder):
    """Its results as the report reads them, with peels but no other diagnostics."""
    found = search(assessment, restarts=0)
    run, refitter = Run.of(assessment.settings, found.fit), Refitter(assessment, found.fit)
    members, others = ensemble(refitter), sensitivities(refitter)
    starts = [member.start for member in kept(members)]
    tables = merged(
        data_tables({"base": assessment}),
        fit_tables("base", found, 1),
        benchmark_tables("base", run, assessment),
        sensitivity_tables(others),
        diagnostic_tables("base", run, found, [], peels(refitter), [], {}, {}),
        ensemble_tables("base", run, members),
        projection_tables(run, starts, others, {}, bases_of_risk({"base": refitter}, starts, others)),
    )
    return ReportResults(write_results(assessment, tables, folder))
