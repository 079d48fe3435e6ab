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
from otolith.modelling.engine import jax
from otolith.modelling.parameters import Builder
from otolith.modelling.problem import Reparameterised
from otolith.models.vpa.model import Structure, catchability_block, evaluate, objective_and_gradient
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


class VpaProblem:
    def __init__(self, assessment: Assessment, like: Assessment) -> None:
        centres = Centres(assessment)
        settings, other, builder = assessment.settings, like.settings.years, Builder(centres)
        self.assessment, self.level_error = assessment, float(centres("mean recruitment"))
        self.padding = max(other.last - other.first - settings.years.last + settings.years.first, 0)
        data = set_up(builder, assessment, self.padding)
        self.parameters = builder.finish()
        self.data = data._replace(priors=self.parameters.priors)
        forms, timing = zip(*((index.vulnerability, index.timing) for index in settings.indices.values()), strict=True)
        penalised = tuple(
            (block, _TERMS.get(block, "catchability_changes"))
            for block, family in data.families.items()
            if family.counted.any()
        )
        concentrated = settings.of(Vpa).variance == "concentrated"
        self.structure = Structure(self.parameters.shapes, forms, timing, concentrated, penalised)
        self._on_device = jax.device_put(self.data)

    def start(self) -> Floats:
        """A catchability without a starting value takes the one that fits its index on average."""
        parameters, names = self.parameters, list(self.assessment.settings.indices)
        if not len(unknown := np.flatnonzero(np.isnan(parameters.start))):
            return parameters.start
        values = np.nan_to_num(parameters.start)
        state = evaluate(parameters.pack(values), self._on_device, self.structure)
        misfit = (self.data.log_observed - np.log(state.predicted)) * self.data.fitted
        means = np.asarray(state.log_q) + misfit.sum(axis=1) / np.maximum(self.data.fitted.sum(axis=1), 1)
        values[unknown] = [means[names.index(parameters.labels[place].source)] for place in unknown]
        return np.clip(values, parameters.lower, parameters.upper)

    def objective(self, values: Floats) -> tuple[float, Floats]:
        result = np.asarray(objective_and_gradient(self.parameters.pack(values), self._on_device, self.structure))
        return float(result[-1]), result[self.parameters.places]

    def dispersion(self, values: Floats) -> float:
        return 1.0

    def eased(self) -> Reparameterised:
        return Reparameterised.unchanged(self)

    def with_level_error(self, standard_errors: float) -> "VpaProblem":
        """The mean of some years' recruitment is no parameter, yet it only estimates the stock's long-term level."""
        moved = copy(self)
        moved.level_error = standard_errors
        return moved

    def describe(self, values: Floats) -> Fit:
        settings, years = self.assessment.settings, slice(self.padding, None)
        state = jax.tree.map(np.asarray, evaluate(self.parameters.pack(values), self._on_device, self.structure))
        selectivity = dict(zip(settings.indices, state.selectivity[:, years], strict=True))
        mortality = self.assessment.life_history.natural_mortality
        if family := self.data.families.get("log_natural_mortality"):
            mortality = np.where(family.given, state.natural_mortality[-1], mortality)
        unseen = self.data.unseen.assumed[years] > 0 if self.data.unseen else None
        population = (state.numbers[years], state.f[years], mortality)
        states, ssb = states_of(self.assessment, *population, selectivity, self.level_error, unseen)
        likelihood, catchability, series = {}, {}, []
        for row, index in enumerate(self.assessment.indices):
            places = index.years - settings.years.first + self.padding
            sigma = state.sigma[row, places] / np.sqrt(self.data.emphasis[row] or np.nan)
            fitted = FittedSeries(index, state.predicted[row, places], sigma)
            series.append(fitted if index.fitted.any() else fitted.levelled())
            if index.fitted.any():
                likelihood[f"index:{index.name}"] = float(state.index_terms[row])
                catchability[f"q:{index.name}"] = math.exp(state.log_q[row])
        likelihood |= {name: float(term) for name, term in state.penalties.items()}
        count = int((self.parameters.phase > 0).sum()) + len(catchability) * (2 if self.structure.concentrated else 1)
        count -= sum(catchability_block(row) in self.data.families for row in range(len(series)))
        count += bool((curve := settings.of(Vpa).stock_recruit_penalty) and not curve.sd)
        criteria = _information_criteria(sum(likelihood.values()), int(self.data.fitted.sum()), count)
        fit = fit_by_age(settings, states, ssb, catchability | criteria)
        return replace(fit, series=tuple(series), likelihood=likelihood, estimates=self.parameters.estimates(values))


PROBLEM = VpaProblem
