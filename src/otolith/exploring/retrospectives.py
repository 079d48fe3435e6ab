"""A fit's retrospective analysis."""

from collections.abc import Mapping

from otolith.diagnostics.refits import Run
from otolith.diagnostics.retrospective import peels as peeled_runs
from otolith.diagnostics.scorecard import retrospective_checks
from otolith.errors import OtolithError
from otolith.estimation import Search
from otolith.exploring.explorable import by_name
from otolith.exploring.findings import Findings
from otolith.exploring.fit_results import assessment_of
from otolith.exploring.refitting import refitter_of, require_estimated, require_same_inputs, with_options
from otolith.fit import Fit
from otolith.report.figures.diagnostics import retrospective_figure
from otolith.report.figures.plot import Plot
from otolith.report.tables.diagnostics import peel_table
from otolith.report.values import diagnostics
from otolith.results.diagnostics import diagnostic_tables
from otolith.results.frames import warning_tables
from otolith.summary import Summary


class Retrospective(Findings):
    """Refits to ever fewer years."""

    title = "Retrospective analysis"
    own_tables = ("peels", "peel_trajectories", "scorecard", "benchmarks")

    @property
    def mohns_rho(self) -> dict[str, float]:
        """By quantity. Empty if no peel converged."""
        self._warn()
        return {check.kind: check.value for check in diagnostics.checks_made(self._study, "mohns_rho")}

    def _make_plots(self) -> Mapping[str, Plot]:
        return by_name(retrospective_figure(self._study))

    def summary(self) -> Summary:
        return self._summary_of(peel_table(self._study), {}, diagnostics.rho(self._study))


def retrospective(fit: Fit, peels: int | None = None, *, jobs: int = 1, quiet: bool = False) -> Retrospective:
    """Refit without the last year of data, then without the last two, and so on.

    Args:
        fit: From `estimate`.
        peels: The most years to remove. By default, `diagnostics.peels` of the settings.
        jobs, quiet: The number of processes, and whether to show no count of the refits.
    Returns:
        An object with `table`, `plot`, their names in `tables` and `plots`, and `mohns_rho` by quantity.
    Example:
        >>> peeled = otolith.retrospective(fit, peels=2)
        >>> peeled.table()["last_year"].tolist(), list(peeled.mohns_rho)
        ([2023, 2022], ['ssb', 'f'])
    """
    require_estimated(fit, "a retrospective analysis")
    options = {} if peels is None else {"diagnostics.peels": peels}
    require_same_inputs(assessment_of(fit))
    assessment = with_options(assessment_of(fit), "retrospective", options)
    if not assessment.settings.diagnostics.peels:
        raise OtolithError("A retrospective analysis needs at least one peel, as in retrospective(fit, peels=5).")
    with refitter_of(fit, assessment, jobs, quiet) as refitter:
        peeled = peeled_runs(refitter)
    if not peeled:
        raise OtolithError(f"No peel could be made. {refitter.skipped[0]}")
    run = Run.of(refitter.assessment.settings, fit)
    checks = list(retrospective_checks(run, peeled))
    tables = diagnostic_tables("base", run, Search(fit, optima=(), searches=0), checks, peeled, [], {}, {})
    return Retrospective(fit, {"base": assessment.settings}, tables, warning_tables(refitter.skipped))
