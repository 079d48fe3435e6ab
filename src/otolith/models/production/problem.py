"""The production model of one assessment, ready to be estimated."""

import math
from copy import copy
from dataclasses import replace

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Fit, FittedSeries, SurplusProduction
from otolith.inputs import Assessment
from otolith.modelling.engine import jax
from otolith.modelling.parameters import Builder
from otolith.modelling.problem import EstimationProblem, Reparameterised
from otolith.models.production.model import EQUATIONS, ProductionData, ProductionPredictions, ProductionStructure
from otolith.models.production.set_up import log_trends, set_up

_MEDIAN_VARIANCE = math.pi / 2  # of estimates by least absolute values, over that by least squares, for normal errors


class ProductionProblem(EstimationProblem):
    equations = EQUATIONS

    def set_up(self, builder: Builder, like: Assessment) -> tuple[ProductionData, ProductionStructure]:
        other = like.settings.years
        return set_up(builder, self.assessment, length=max(len(self.years), other.last - other.first + 1))

    @property
    def kinked(self) -> bool:
        return self.structure.absolute

    @property
    def _precision(self) -> Floats:
        """Each residual's inverse variance, up to a common factor."""
        return self.data.weight**2 if self.structure.absolute else self.data.weight

    def _mean_square(self, predictions: ProductionPredictions) -> float:
        """The variance of a residual of unit weight."""
        if self.structure.variance == "known":
            return 1.0
        fitted = self.data.weight > 0
        closed_form_q = fitted.any(axis=1) & ~np.isin(np.arange(len(fitted)), self.structure.with_effort)
        if self.data.log_q_bounds is not None:
            lower, upper = self.data.log_q_bounds
            closed_form_q &= lower < upper
        degrees_of_freedom = fitted.sum() - closed_form_q.sum() - (self.parameters.phase > 0).sum()
        squares = np.sum(self._precision * (self.data.log_index - predictions.log_predicted) ** 2)
        if not self.structure.absolute:
            squares += predictions.further_squares
        return float(squares / max(degrees_of_freedom, 1))

    def dispersion(self, values: Floats) -> float:
        """Of the sum of squares that `curved` gives."""
        return 2 * self._mean_square(self.predictions(values)) * (_MEDIAN_VARIANCE if self.structure.absolute else 1)

    def curved(self, values: Floats) -> "ProductionProblem":
        """The same optimum as a sum of squares, with the priors weighed by the residuals' variance.

        Absolute values have no curvature of their own, so theirs is that of least squares on the predictions.
        """
        squares = copy(self)
        squares.structure = self.structure._replace(absolute=False, variance="unweighed")
        squares.data = self.data._replace(prior_weight=self.dispersion(values))
        if self.structure.absolute:
            log_predicted = self.predictions(values).log_predicted
            squares.data = squares.data._replace(log_index=log_predicted, weight=self._precision)
        squares._on_device = jax.device_put(squares.data)
        return squares

    def reparameterised(self) -> Reparameterised:
        """A depleted stock magnifies every error in its first biomass, so it is better run back from its last."""
        parameters, backwards = self.parameters, copy(self)
        if parameters.phase[2] < 1 or len(parameters.phase) > 3 or self.structure.by_f_msy:
            return Reparameterised.unchanged(self)
        backwards.structure = self.structure._replace(from_the_end=True)
        lower, upper = np.append(parameters.lower[:2], -np.inf), np.append(parameters.upper[:2], np.inf)
        backwards.parameters = replace(parameters, lower=lower, upper=upper)

        def enter(values: Floats) -> Floats:
            return np.append(values[:2], np.log(self.predictions(values).biomass[-1]) - values[1])

        def leave(values: Floats) -> Floats:
            return np.append(values[:2], np.log(backwards.predictions(values).biomass[0]) - values[1])

        def suits(values: Floats) -> bool:
            """Whether a small change in the first biomass has grown by the last year."""
            return bool(enter(values + np.array([0, 0, 1e-6]))[2] - enter(values)[2] > 1e-6)

        return Reparameterised(backwards, enter, leave, suits)

    def _discards(self, removals: Floats) -> Floats:
        """Each year's dead discards. Where the catch cannot all be taken, they fall short in proportion."""
        observed = {"landings": np.zeros(len(self.years)), "discards": np.zeros(len(self.years))}
        for series in self.assessment.catches:
            observed[series.kind][series.years - self.years[0]] += series.values
        total = observed["landings"] + observed["discards"]
        taken = np.divide(removals, total, out=np.ones(len(total)), where=total > 0)
        return observed["discards"] * np.minimum(taken, 1)

    def describe(self, values: Floats) -> Fit:
        predictions, count = self.predictions(values), len(self.years)
        msy, _, b1_over_k = np.exp(values[:3]).tolist()
        scalars = {"carrying_capacity": float(predictions.capacity), "b1_over_k": b1_over_k}
        removals = (predictions.f * predictions.average)[:count]
        discards = self._discards(removals)
        curve = SurplusProduction(shape=self.structure.shape, msy=msy, carrying_capacity=float(predictions.capacity))
        if discards.any():
            curve = replace(curve, discards=discards)
        if self.structure.shape == "generalized":
            scalars["exponent"] = math.exp(values[3])
            curve = replace(curve, exponent=scalars["exponent"])
        likelihood = {name: float(term) for name, term in predictions.penalties.items()}
        mean_square, series = self._mean_square(predictions), []
        for row, index in enumerate(self.assessment.indices):
            years, precision = index.years - self.years[0], self._precision[row]
            fitted, sigma = precision[years] > 0, np.full(len(years), np.inf)
            if fitted.any():
                likelihood[f"index:{index.name}"] = float(predictions.index_terms[row])
                scalars[f"q:{index.name}"] = math.exp(predictions.log_q[row])
                sigma = np.sqrt(mean_square / np.where(fitted, precision[years], precision.max()))
            predicted = np.exp(predictions.log_predicted[row, years] + log_trends(self.assessment, index))
            found = FittedSeries(observed=replace(index, fitted=fitted), predicted=predicted, sigma=sigma)
            series.append(found if fitted.any() else found.levelled())
        return Fit(
            model="production",
            years=self.years,
            ssb=predictions.biomass[: count + 1],
            biomass=predictions.biomass[: count + 1],
            f=predictions.f[:count],
            landings=removals - discards,
            dynamics=curve,
            scalars=scalars,
            series=tuple(series),
            likelihood=likelihood,
            estimates=self.parameters.estimates(values),
            settings=self.assessment.settings,
        )


PROBLEM = ProductionProblem
