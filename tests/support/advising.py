"""The projections of an assessment, by the steps of the stages."""

from otolith.diagnostics.bases import bases_of_risk
from otolith.diagnostics.ensemble import ensemble, kept
from otolith.diagnostics.refits import Refitter, Run, sensitivities
from otolith.estimation import search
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
