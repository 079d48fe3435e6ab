"""A fit's Monte Carlo/bootstrap ensemble."""

from collections.abc import Mapping
from typing import Any

from otolith.advice import benchmarks
from otolith.diagnostics.ensemble import EnsembleMember
from otolith.diagnostics.ensemble import ensemble as fitted_replicates
from otolith.diagnostics.refits import Refitter, Run
from otolith.errors import OtolithError
from otolith.exploring.explorable import by_name
from otolith.exploring.findings import Findings
from otolith.exploring.fit_results import assessment_of
from otolith.exploring.fit_view import trajectories_figure
from otolith.exploring.refitting import refitter_of, require_estimated, section_changes, with_options
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.report.figures.plot import Plot
from otolith.report.figures.status import ensemble_figure, phase_figure, status_figure
from otolith.report.tables.diagnostics import ensemble_counts
from otolith.report.tables.status import management_table
from otolith.results.ensemble import ensemble_tables
from otolith.results.frames import Tables
from otolith.summary import Summary


class Ensemble(Findings):
    """Refits to resampled data. `assessment` has the settings that they were made with."""

    title = "Ensemble"
    own_tables = (
        "ensemble_benchmarks",
        "ensemble_trajectories",
        "ensemble_values",
        "ensemble_counts",
        "ensemble_runs",
        "ensemble_draws",
        "probabilities",
    )

    def __init__(self, fit: Fit, assessment: Assessment, members: list[EnsembleMember], tables: Tables) -> None:
        super().__init__(fit, {"base": assessment.settings}, tables)
        self.assessment, self.members = assessment, members

    def is_of(self, fit: Fit) -> bool:
        """Whether it was made from this fit, or from a copy of it."""
        ours, theirs = assessment_of(self.fit), assessment_of(fit)
        has_same_inputs = ours.settings == theirs.settings and ours.fingerprint() == theirs.fingerprint()
        return has_same_inputs and self.fit.objective == fit.objective

    def _make_plots(self) -> Mapping[str, Plot]:
        if self._study.kept < 2:  # the figures would show the standard errors instead
            return {}
        makers = (ensemble_figure, trajectories_figure, status_figure, phase_figure)
        return by_name(plot for maker in makers for plot in maker(self._study))

    def summary(self) -> Summary:
        study = self._study
        facts = {"Runs kept": f"{study.kept:,} of {self.assessment.settings.ensemble.replicates:,}"}
        return self._summary_of(management_table(study) if study.kept > 1 else ensemble_counts(study), facts)


def replicates_of(fit: Fit, refitter: Refitter) -> list[EnsembleMember]:
    """The fit remembers its ensembles, since its projections need them too."""
    key = f"ensemble {refitter.assessment.fingerprint('ensemble', 'benchmarks')}"
    if key not in fit.remembered:
        fit.remembered[key] = fitted_replicates(refitter)
    return fit.remembered[key]


def ensemble(
    fit: Fit, replicates: int | None = None, *, jobs: int = 1, quiet: bool = False, **options: Any
) -> Ensemble:
    """Refit to resampled data, with any settings drawn at random.

    Args:
        fit: From `estimate`.
        replicates: The number of refits. By default, `ensemble.replicates` of the settings.
        jobs, quiet: The number of processes, and whether to show no count of the refits.
        options: Other keys of the settings' `ensemble`, such as `method` or `draws`; or `seed`.
    Returns:
        An object with `table`, `plot`, and their names in `tables` and `plots`. `project` can start from it.
    Example:
        >>> otolith.ensemble(fit, replicates=3).table("ensemble_runs")["replicate"].tolist()
        [0, 1, 2]
    """
    require_estimated(fit, "an ensemble")
    benchmarks(fit)  # refuses a fit that has none
    if replicates is not None:
        options["replicates"] = replicates
    own = assessment_of(fit)
    changes = section_changes("ensemble", type(own.settings.ensemble).model_fields, options)
    assessment = with_options(own, "ensemble", changes)
    if not assessment.settings.ensemble.replicates:
        raise OtolithError("An ensemble needs a number of replicates, as in ensemble(fit, replicates=200).")
    for key, draw in assessment.settings.ensemble.draws.items():
        for limit in (draw.lower, draw.mean, draw.upper):
            if limit is not None and draw != own.settings.ensemble.draws.get(key):
                with_options(own, "ensemble", {key: limit})  # refuses a setting that the model does not read
    with refitter_of(fit, assessment, jobs, quiet) as refitter:
        members = replicates_of(fit, refitter)
    run = Run.of(refitter.assessment.settings, fit)
    return Ensemble(fit, assessment, members, ensemble_tables("base", run, members))
