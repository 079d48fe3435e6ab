"""The VPA of one assessment, ready to be estimated."""

import math
from dataclasses import replace

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Fit, FittedSeries
from otolith.inputs import Assessment
from otolith.models.by_age import fit_by_age
from otolith.models.engine import jax
from otolith.models.parameters import Builder
from otolith.models.problem import Eased
from otolith.models.vpa.model import Structure, evaluate, objective_and_gradient
from otolith.models.vpa.set_up import set_up
from otolith.models.vpa.states import states_of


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
        settings, other, builder = assessment.settings, like.settings.years, Builder()
        self.assessment = assessment
        self.padding = max(other.last - other.first - settings.years.last + settings.years.first, 0)
        data = set_up(builder, assessment, self.padding)
        self.parameters = builder.finish()
        self.data = data._replace(priors=self.parameters.priors)
        forms, timing = zip(*((index.vulnerability, index.timing) for index in settings.indices.values()), strict=True)
        self.structure = Structure(self.parameters.shapes, forms, timing, settings.vpa.variance == "concentrated")
        self._on_device = jax.device_put(self.data)

    def start(self) -> Floats:
        return self.parameters.start

    def objective(self, values: Floats) -> tuple[float, Floats]:
        result = np.asarray(objective_and_gradient(self.parameters.pack(values), self._on_device, self.structure))
        return float(result[-1]), result[self.parameters.places]

    def dispersion(self, values: Floats) -> float:
        return 1.0

    def eased(self) -> Eased:
        return Eased.unchanged(self)

    def describe(self, values: Floats) -> Fit:
        settings, years = self.assessment.settings, slice(self.padding, None)
        state = jax.tree.map(np.asarray, evaluate(self.parameters.pack(values), self._on_device, self.structure))
        selectivity = dict(zip(settings.indices, state.selectivity[:, years], strict=True))
        states, ssb = states_of(self.assessment, state.numbers[years], state.f[years], selectivity)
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
        criteria = _information_criteria(sum(likelihood.values()), int(self.data.fitted.sum()), count)
        fit = fit_by_age(settings, states, ssb, catchability | criteria)
        return replace(fit, series=tuple(series), likelihood=likelihood, estimates=self.parameters.estimates(values))
