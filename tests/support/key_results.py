"""The results that a key may change. None of them is a setting said back.

Each kind of result is a function of a `Trial`. A model is not fitted for each: its equations are run at fixed values.
"""

import dataclasses
import functools

import numpy as np
import pandas as pd

from otolith.advice.savings import savings
from otolith.advice.simulated_benchmarks import simulated_benchmarks
from otolith.diagnostics.bases import bases_of_risk
from otolith.diagnostics.ensemble import ensemble, kept
from otolith.diagnostics.influence import profiles, without_each_index
from otolith.diagnostics.refits import Refitter, Run, sensitivities
from otolith.diagnostics.residuals import sample_means
from otolith.diagnostics.retrospective import hindcast, peels
from otolith.diagnostics.scorecard import scorecard
from otolith.estimation import search
from otolith.estimation.solving import starting_from
from otolith.inputs import load
from otolith.inputs.checks import doubts
from otolith.modelling.engine import jax
from otolith.modelling.problem import problem_of
from otolith.models.catch_at_age.given import given_fit
from otolith.results.derived import derivation_tables
from otolith.results.diagnostics import diagnostic_tables
from otolith.results.ensemble import ensemble_tables
from otolith.results.projections import projection_tables, savings_tables
from otolith.workflow.plan import second_models


@functools.cache
def _usual_fit(folder):
    return search(load(folder), covariance=False).fit


class Trial:
    """A stock under some settings. Whatever is asked of it is computed once."""

    def __init__(self, assessment):
        self.assessment = assessment
        self.settings = assessment.settings
        self.usual_fit = _usual_fit(assessment.folder)
        self._results = {}

    def result(self, kind):
        if kind not in self._results:
            self._results[kind] = kind(self)
        return self._results[kind]

    @functools.cached_property
    def problem(self):
        return problem_of(self.assessment)

    @functools.cached_property
    def fit(self):
        """The model a little away from the usual estimates, so that no deviation is zero."""
        if self.settings.estimates == "given":
            with jax.disable_jit():  # it would be compiled for each trial
                return given_fit(self.assessment)
        parameters = self.problem.parameters
        if self.usual_fit.estimates:
            values = starting_from(self.problem, self.usual_fit.estimates)
        else:
            values = self.problem.start()
        steps = 0.05 * parameters.scale * np.sin(1 + np.arange(len(values)))
        moved = np.clip(values + steps, parameters.lower, parameters.upper)
        return self.problem.describe(np.where(parameters.phase > 0, moved, values))

    @functools.cached_property
    def run(self):
        return Run.of(self.settings, self.fit)

    @functools.cached_property
    def search(self):
        with jax.disable_jit(self.settings.estimates == "given"):
            return search(self.assessment, start=self.usual_fit)

    @functools.cached_property
    def refitter(self):
        return Refitter(self.assessment, self.search.fit)

    @functools.cached_property
    def fitted_run(self):
        return Run.of(self.settings, self.search.fit)

    @functools.cached_property
    def members(self):
        return ensemble(self.refitter) if self.settings.ensemble.replicates else []

    @functools.cached_property
    def other_runs(self):
        runs = sensitivities(self.refitter) if self.settings.sensitivities else {}
        for name, model in second_models(self.assessment).items():
            runs[name] = Run.of(model.settings, search(model, covariance=False).fit)
        return runs


def parameters(trial):
    """What the optimiser is given."""
    if trial.settings.estimates == "given":
        return None
    found = trial.problem.parameters
    return [str(found.labels), found.start, found.lower, found.upper, found.phase, found.priors]


def _described(fit):
    series = [(each.predicted, each.normalised_residuals) for each in fit.series]
    samples = [(each.predicted, sample_means(each).residuals, each.observed.fitted) for each in fit.compositions]
    return [fit.ssb, fit.biomass, fit.f, fit.landings, fit.dynamics, fit.likelihood, series, samples]


def model(trial):
    """The population, each term of the objective, and the residuals."""
    return _described(trial.fit)


def benchmarks(trial):
    run = trial.run
    if not run.benchmarks:
        return None
    return [run.fit.f, run.benchmarks, simulated_benchmarks(run.fit, run.settings, run.benchmarks)]


def projection_tables_of(trial):
    saved = savings(trial.assessment, trial.fit)
    fs = {name: each.f for name, each in saved.items()}
    starts = [member.start for member in kept(trial.members)]
    return projection_tables(trial.run, starts, trial.other_runs, fs) | savings_tables(saved)


def projections(trial):
    """With the savings and the catch limits."""
    tables = projection_tables_of(trial)
    # The rest of these two tables repeats the settings.
    tables["projection_basis"] = tables["projection_basis"]["f_current"].to_numpy()
    tables["scenarios"] = tables["scenarios"].drop(columns="target_year", errors="ignore")
    return tables


def risks(trial):
    """The limits and scenarios of the fitted model, on its own basis of risk, which is slow to find."""
    starts = [member.start for member in kept(trial.members)]
    bases = bases_of_risk({"base": trial.refitter}, starts, {})
    tables = projection_tables(trial.fitted_run, starts, {}, {}, bases)
    return [tables[name].drop(columns="basis", errors="ignore") for name in ("catch_limits", "projections")]


def optimum(trial):
    """Where the search ends, from the model's own starting values."""
    found = search(trial.assessment, covariance=False)
    return [found.fit.ssb, found.fit.likelihood, found.fit.converged, [each.searches for each in found.optima]]


def other_runs(trial):
    """Sensitivity runs and second models."""
    return {name: (_described(run.fit), run.benchmarks) for name, run in trial.other_runs.items()}


def diagnostic_tables_of(trial):
    refitter, run = trial.refitter, trial.fitted_run
    peeled, predictions = peels(refitter), hindcast(refitter)
    checks = scorecard(run, trial.search, peeled, predictions)
    refits = (peeled, predictions, profiles(refitter), without_each_index(refitter))
    return diagnostic_tables("base", run, trial.search, checks, *refits)


def diagnostics(trial):
    """A limit counts only if it changes a verdict."""
    tables = diagnostic_tables_of(trial)
    tables["scorecard"] = tables["scorecard"].drop(columns=["lower", "upper"])
    return tables


def replicates(trial):
    """The ensemble's runs, their fates and their percentiles."""
    tables = ensemble_tables("base", trial.fitted_run, trial.members)
    del tables["ensemble_draws"]
    return tables


def derived_inputs(trial):
    """The fitted curves, the standardised indices and the like. A curve that is only typed is no result."""
    tables = derivation_tables(trial.assessment)
    tables.pop("derived_curves", None)
    return {name: table for name, table in tables.items() if len(table)}


def observations(trial):
    """The catches, indices and samples as the report shows them, and the warnings on them."""
    assessment = trial.assessment
    return [
        assessment.catches,
        assessment.indices,
        assessment.compositions,
        [each.cause for each in doubts(assessment)],
    ]


def regulations(trial):
    """The one table whose text is no name."""
    return trial.assessment.tables["regulations"]["measure"].tolist()


def same(first, second):
    """Whether two results agree, but for rounding."""
    if isinstance(first, pd.DataFrame) and isinstance(second, pd.DataFrame):
        return first.equals(second) or same(first.to_dict("list"), second.to_dict("list"))
    if dataclasses.is_dataclass(first) and type(first) is type(second):
        names = [field.name for field in dataclasses.fields(first)]
        return all(same(getattr(first, name), getattr(second, name)) for name in names)
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(same(first[name], second[name]) for name in first)
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(same, first, second))
    if isinstance(first, np.ndarray | float) and isinstance(second, np.ndarray | float):
        return np.shape(first) == np.shape(second) and np.allclose(first, second, rtol=1e-9, atol=0, equal_nan=True)
    return type(first) is type(second) and first == second
