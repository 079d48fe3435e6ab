"""The VPA of one assessment, ready to be estimated."""

import math
from copy import copy
from dataclasses import replace

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Fit, FittedSeries
from otolith.inputs import Assessment
from otolith.modelling.by_age import fit_by_age
from otolith.modelling.centres import Centres
from otolith.modelling.parameters import Builder
from otolith.modelling.problem import EstimationProblem
from otolith.models.vpa.model import EQUATIONS, VpaData, VpaStructure, catchability_block
from otolith.models.vpa.set_up import set_up
from otolith.models.vpa.settings import Vpa
from otolith.models.vpa.states import states_of

_TERMS = {
    "log_f_ratio": "f_ratio_changes",
    "log_natural_mortality": "mortality_differences",
    "log_sd_factor": "variance_differences",
    "log_added_sd": "variance_differences",
}


def _information_criteria(objective: float, observations: int, parameters: int) -> dict[str, float]:
    deviance = 2 * objective + observations * math.log(2 * math.pi)
    spare = observations - parameters - 1
    return {
        "aic": deviance + 2 * parameters,
        "aicc": deviance + 2 * parameters * (1 + (parameters + 1) / spare) if spare > 0 else math.nan,
        "bic": deviance + parameters * math.log(observations),
    }


class VpaProblem(EstimationProblem):
    equations = EQUATIONS

    def set_up(self, builder: Builder, like: Assessment) -> tuple[VpaData, VpaStructure]:
        settings, other = self.assessment.settings, like.settings.years
        self.level_error = float(Centres(self.assessment)("mean recruitment"))
        self.padding = max(other.last - other.first + 1 - len(self.years), 0)
        data = set_up(builder, self.assessment, self.padding)
        penalised = [block for block, family in data.families.items() if family.counted.any()]
        return data, VpaStructure(
            shapes=builder.shapes,
            vulnerability=tuple(index.vulnerability for index in settings.indices.values()),
            timing=tuple(index.timing for index in settings.indices.values()),
            concentrated=settings.of(Vpa).variance == "concentrated",
            penalised=tuple((block, _TERMS.get(block, "catchability_changes")) for block in penalised),
        )

    def start(self) -> Floats:
        """A catchability without a starting value takes the one that fits its index on average."""
        parameters, names = self.parameters, list(self.assessment.settings.indices)
        unknown = np.flatnonzero(np.isnan(parameters.start))
        if not len(unknown):
            return parameters.start
        values = np.nan_to_num(parameters.start)
        predictions = self.predictions(values)
        misfit = (self.data.log_observed - np.log(predictions.predicted)) * self.data.fitted
        means = predictions.log_q + misfit.sum(axis=1) / np.maximum(self.data.fitted.sum(axis=1), 1)
        values[unknown] = [means[names.index(parameters.labels[place].source)] for place in unknown]
        return np.clip(values, parameters.lower, parameters.upper)

    def with_level_error(self, standard_errors: float) -> "VpaProblem":
        """The mean of some years' recruitment is no parameter, yet it only estimates the stock's long-term level."""
        moved = copy(self)
        moved.level_error = standard_errors
        return moved

    def _parameter_count(self, fitted_indices: int) -> int:
        """With the catchabilities and variances that have a closed form."""
        count = int((self.parameters.phase > 0).sum()) + fitted_indices
        count -= sum(catchability_block(row) in self.data.families for row in range(len(self.assessment.indices)))
        if self.structure.concentrated:
            count += fitted_indices
        penalty = self.assessment.settings.of(Vpa).stock_recruit_penalty
        if penalty and not penalty.sd:
            count += 1
        return count

    def describe(self, values: Floats) -> Fit:
        settings, years = self.assessment.settings, slice(self.padding, None)
        predictions = self.predictions(values)
        selectivity = dict(zip(settings.indices, predictions.selectivity[:, years], strict=True))
        mortality = self.assessment.life_history.natural_mortality
        if family := self.data.families.get("log_natural_mortality"):
            mortality = np.where(family.given, predictions.natural_mortality[-1], mortality)
        unseen = self.data.unseen.assumed[years] > 0 if self.data.unseen else None
        numbers, f = predictions.numbers[years], predictions.f[years]
        states, ssb = states_of(self.assessment, numbers, f, mortality, selectivity, self.level_error, unseen)
        likelihood, catchability = {}, {}
        series = []
        for row, index in enumerate(self.assessment.indices):
            places = index.years - settings.years.first + self.padding
            sigma = predictions.sigma[row, places] / np.sqrt(self.data.emphasis[row] or np.nan)
            fitted = FittedSeries(observed=index, predicted=predictions.predicted[row, places], sigma=sigma)
            series.append(fitted if index.fitted.any() else fitted.levelled())
            if index.fitted.any():
                likelihood[f"index:{index.name}"] = float(predictions.index_terms[row])
                catchability[f"q:{index.name}"] = math.exp(predictions.log_q[row])
        likelihood |= {name: float(term) for name, term in predictions.penalties.items()}
        count = self._parameter_count(fitted_indices=len(catchability))
        criteria = _information_criteria(sum(likelihood.values()), int(self.data.fitted.sum()), count)
        fit = fit_by_age(settings, states, ssb, catchability | criteria)
        return replace(fit, series=tuple(series), likelihood=likelihood, estimates=self.parameters.estimates(values))


PROBLEM = VpaProblem
