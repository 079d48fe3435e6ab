"""The production model of one assessment, ready to be estimated."""

import math
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Fit, FittedSeries, SurplusProduction
from otolith.inputs import Assessment
from otolith.models.engine import jax
from otolith.models.parameters import Builder, logged
from otolith.models.problem import Eased
from otolith.models.production.model import Data, Structure, evaluate, objective_and_gradient
from otolith.selectivity import Default


class ProductionProblem:
    def __init__(self, assessment: Assessment, like: Assessment) -> None:
        settings, other = assessment.settings, like.settings.years
        options, first = settings.production, settings.years.first
        self.assessment, self.structure = assessment, Structure(options.shape)
        self.years = np.arange(first, settings.years.last + 1)
        catch = np.zeros(max(len(self.years), other.last - other.first + 1))
        for series in assessment.catches:
            catch[series.years - first] += series.values
        log_index, weight = np.zeros((2, len(assessment.indices), len(catch)))
        for row, series in enumerate(assessment.indices):
            years = series.years[series.fitted] - first
            log_index[row, years] = np.log(series.values[series.fitted])
            weight[row, years] = settings.indices[series.name].weight

        builder, mean, most = Builder(), catch[: len(self.years)].mean(), catch.max()
        for name, given, default in (
            ("log_msy", options.msy, (mean, mean / 100, most * 100)),
            ("log_carrying_capacity", options.k, (10 * most, most / 2, most * 1000)),
            ("log_b1_over_k", options.b1_over_k, (0.9, 0.01, 5)),
        ):
            builder.scalar(name, logged(given), Default(*np.log(default)), 0.5, 0.3)
        self.parameters = builder.finish()
        self.data = Data(
            catch,
            (np.arange(len(catch)) < len(self.years)).astype(float),
            log_index,
            weight,
            options.b1_penalty,
            options.max_f,
            self.parameters.priors,
        )
        self._on_device = jax.device_put(self.data)

    def start(self) -> Floats:
        return self.parameters.start

    def objective(self, values: Floats) -> tuple[float, Floats]:
        result = np.asarray(objective_and_gradient(values, self._on_device, self.structure))
        return float(result[-1]), result[:-1]

    def _mean_square(self, objective: float) -> float:
        fitted = self.data.weight > 0
        return objective / max(fitted.sum() - fitted.any(axis=1).sum() - (self.parameters.phase > 0).sum(), 1)

    def dispersion(self, values: Floats) -> float:
        return 2 * self._mean_square(self.objective(values)[0])

    def eased(self) -> Eased:
        """A depleted stock magnifies every error in its first biomass, so it is better run back from its last."""
        parameters, backwards = self.parameters, copy(self)
        if parameters.phase[2] < 1:
            return Eased.unchanged(self)
        backwards.structure = self.structure._replace(from_the_end=True)
        lower, upper = np.append(parameters.lower[:2], -np.inf), np.append(parameters.upper[:2], np.inf)
        backwards.parameters = replace(parameters, lower=lower, upper=upper)

        def enter(values: Floats) -> Floats:
            return np.append(values[:2], np.log(self._state(values).biomass[-1]) - values[1])

        def leave(values: Floats) -> Floats:
            return np.append(values[:2], np.log(backwards._state(values).biomass[0]) - values[1])

        return Eased(
            backwards,
            enter,
            leave,
            lambda values: bool(enter(values + np.array([0, 0, 1e-6]))[2] - enter(values)[2] > 1e-6),
        )

    def _state(self, values: Floats) -> Any:
        return jax.tree.map(np.asarray, evaluate(values, self._on_device, self.structure))

    def describe(self, values: Floats) -> Fit:
        state, count = self._state(values), len(self.years)
        msy, capacity, initial = np.exp(values).tolist()
        scalars = {"carrying_capacity": capacity, "b1_over_k": initial}
        likelihood, series = {name: float(term) for name, term in state.penalties.items()}, []
        mean_square = self._mean_square(sum(likelihood.values()) + state.index_terms.sum())
        for row, index in enumerate(self.assessment.indices):
            years = index.years - self.years[0]
            average, weight, log_q = state.average[years], self.data.weight[row], state.log_q[row]
            if weight.any():
                likelihood[f"index:{index.name}"] = float(state.index_terms[row])
                scalars[f"q:{index.name}"] = math.exp(log_q)
            sigma = np.full(len(years), math.sqrt(mean_square / weight.max()) if weight.any() else np.inf)
            found = FittedSeries(replace(index, fitted=weight[years] > 0), np.exp(log_q) * average, sigma)
            series.append(found if weight.any() else found.levelled())
        return Fit(
            model="production",
            years=self.years,
            ssb=state.biomass[: count + 1],
            biomass=state.biomass[: count + 1],
            f=state.f[:count],
            landings=(state.f * state.average)[:count],
            dynamics=SurplusProduction(self.structure.shape, msy, capacity),
            scalars=scalars,
            series=tuple(series),
            likelihood=likelihood,
            estimates=self.parameters.estimates(values),
        )
