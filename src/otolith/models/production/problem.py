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
from otolith.models.parameters import Builder
from otolith.models.problem import Eased
from otolith.models.production.model import evaluate, objective_and_gradient
from otolith.models.production.set_up import set_up

_MEDIAN_VARIANCE = math.pi / 2  # of estimates by least absolute values, over that by least squares, for normal errors


class ProductionProblem:
    def __init__(self, assessment: Assessment, like: Assessment) -> None:
        years, other, builder = assessment.settings.years, like.settings.years, Builder()
        self.assessment, self.years = assessment, np.arange(years.first, years.last + 1)
        data, self.structure = set_up(builder, assessment, max(len(self.years), other.last - other.first + 1))
        self.parameters = builder.finish()
        self.data = data._replace(priors=self.parameters.priors)
        self._on_device = jax.device_put(self.data)

    def start(self) -> Floats:
        return self.parameters.start

    def objective(self, values: Floats) -> tuple[float, Floats]:
        result = np.asarray(objective_and_gradient(values, self._on_device, self.structure))
        return float(result[-1]), result[:-1]

    @property
    def kinked(self) -> bool:
        return self.structure.absolute

    @property
    def _precision(self) -> Floats:
        """Each residual's inverse variance, up to a common factor."""
        return self.data.weight**2 if self.structure.absolute else self.data.weight

    def _mean_square(self, state: Any) -> float:
        fitted, bounds = self.data.weight > 0, self.data.log_q_bounds
        closed_form = fitted.any(axis=1) & (True if bounds is None else bounds[0] < bounds[1])
        closed_form &= ~np.isin(np.arange(len(fitted)), self.structure.with_effort)
        if self.structure.absolute:
            squares = np.sum(self._precision * (self.data.log_index - state.log_predicted) ** 2)
        else:
            squares = sum(state.penalties.values()) + state.index_terms.sum()
        return float(squares / max(fitted.sum() - closed_form.sum() - (self.parameters.phase > 0).sum(), 1))

    def dispersion(self, values: Floats) -> float:
        return 2 * self._mean_square(self._state(values)) * (_MEDIAN_VARIANCE if self.structure.absolute else 1)

    def curved(self, values: Floats) -> "ProductionProblem":
        """Absolute values have no curvature of their own, so it is that of least squares on the predictions."""
        if not self.structure.absolute:
            return self
        squares = copy(self)
        squares.structure = self.structure._replace(absolute=False)
        squares.data = self.data._replace(log_index=self._state(values).log_predicted, weight=self._precision)
        squares._on_device = jax.device_put(squares.data)
        return squares

    def eased(self) -> Eased:
        """A depleted stock magnifies every error in its first biomass, so it is better run back from its last."""
        parameters, backwards = self.parameters, copy(self)
        if parameters.phase[2] < 1 or len(parameters.phase) > 3 or self.structure.by_f_msy:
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
        msy, _, initial = np.exp(values[:3]).tolist()
        scalars = {"carrying_capacity": float(state.capacity), "b1_over_k": initial}
        curve = SurplusProduction(self.structure.shape, msy, float(state.capacity))
        if self.structure.shape == "generalized":
            scalars["exponent"] = math.exp(values[3])
            curve = replace(curve, exponent=scalars["exponent"])
        likelihood, series = {name: float(term) for name, term in state.penalties.items()}, []
        mean_square = self._mean_square(state)
        for row, index in enumerate(self.assessment.indices):
            years, precision = index.years - self.years[0], self._precision[row]
            fitted, sigma = precision[years] > 0, np.full(len(years), np.inf)
            if fitted.any():
                likelihood[f"index:{index.name}"] = float(state.index_terms[row])
                scalars[f"q:{index.name}"] = math.exp(state.log_q[row])
                sigma = np.sqrt(mean_square / np.where(fitted, precision[years], precision.max()))
            found = FittedSeries(replace(index, fitted=fitted), np.exp(state.log_predicted[row, years]), sigma)
            series.append(found if fitted.any() else found.levelled())
        return Fit(
            model="production",
            years=self.years,
            ssb=state.biomass[: count + 1],
            biomass=state.biomass[: count + 1],
            f=state.f[:count],
            landings=(state.f * state.average)[:count],
            dynamics=curve,
            scalars=scalars,
            series=tuple(series),
            likelihood=likelihood,
            estimates=self.parameters.estimates(values),
        )
