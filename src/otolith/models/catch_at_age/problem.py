"""The catch-at-age model of one assessment, ready to be estimated."""

from copy import copy
from dataclasses import replace

import numpy as np

from otolith.arrays import Bools, Floats
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.modelling.engine import jax
from otolith.modelling.parameters import Builder
from otolith.modelling.problem import Reparameterised
from otolith.models.catch_at_age.biology import set_up_biology
from otolith.models.catch_at_age.compositions import grouped, set_up_compositions
from otolith.models.catch_at_age.describe import describe
from otolith.models.catch_at_age.fishing import set_up_fishing
from otolith.models.catch_at_age.frame import Frame
from otolith.models.catch_at_age.initial import set_up_initial
from otolith.models.catch_at_age.model import (
    CatchAtAgePredictions,
    Data,
    Structure,
    evaluate,
    objective_and_gradient,
    with_deviations,
)
from otolith.models.catch_at_age.recruitment import set_up_recruitment
from otolith.models.catch_at_age.selectivity import set_up_selectivity
from otolith.models.catch_at_age.series import set_up_series
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.models.catch_at_age.starting import starting_values


def _informed(assessment: Assessment, frame: Frame, precision: Floats) -> Bools:
    """Where a source has a fitted catch, index or composition, by [source, year]."""
    informed = precision > 0
    for each in assessment.compositions:
        informed[frame.sources.index((each.kind, each.name)), each.spans[each.fitted, 1] - frame.years[0]] = True
    return informed


class CatchAtAgeProblem:
    def __init__(self, assessment: Assessment, like: Assessment) -> None:
        self.assessment, self.frame = assessment, Frame.of(assessment, like)
        settings, builder = assessment.settings, Builder(self.frame.centres)
        biology = set_up_biology(builder, self.frame, assessment)
        recruitment = set_up_recruitment(builder, self.frame)
        fishing = set_up_fishing(builder, self.frame, assessment)
        initial = set_up_initial(builder, self.frame, fishing.fished)
        series = set_up_series(builder, self.frame, assessment)
        selectivity = set_up_selectivity(builder, self.frame, _informed(assessment, self.frame, series.precision))
        compositions = set_up_compositions(builder, self.frame, assessment, like)
        self.parameters = builder.finish()
        self.data = Data(
            biology, fishing, selectivity, recruitment, initial, series, compositions, self.parameters.priors
        )
        self.structure = Structure(
            self.parameters.shapes,
            settings.biology.spawning_time,
            tuple(index.timing for index in settings.indices.values()),
            self.frame.lag,
            settings.of(CatchAtAge).initial.first_year_survival == "equilibrium",
            tuple(getattr(settings.of(CatchAtAge).series_likelihoods, kind) for kind, _ in self.frame.sources),
            tuple(likelihood for _, _, likelihood in grouped(assessment)),
        )
        self._on_device = jax.device_put(self.data)

    def state(self, values: Floats) -> CatchAtAgePredictions:
        return jax.tree.map(np.asarray, evaluate(self.parameters.pack(values), self._on_device, self.structure))

    def start(self) -> Floats:
        return starting_values(self.parameters, self.frame, self.data, self.state)

    def objective(self, values: Floats) -> tuple[float, Floats]:
        result = np.asarray(objective_and_gradient(self.parameters.pack(values), self._on_device, self.structure))
        return float(result[-1]), result[self.parameters.places]

    def describe(self, values: Floats) -> Fit:
        estimates = self.parameters.estimates(values)
        return describe(self.assessment, self.frame, self.data, self.state(values), estimates)

    def dispersion(self, values: Floats) -> float:
        return 1.0

    def eased(self) -> Reparameterised:
        options, parameters = self.assessment.settings.of(CatchAtAge).recruitment, self.parameters
        recruits, ages = (
            np.array([label.name == name for label in parameters.labels])
            for name in ("recruitment_deviation", "initial_deviation")
        )
        corrected = options.years_without_deviation == "mean" or self.data.initial.year_classes
        circular = options.bias_correction == "sample" and corrected
        circular |= self.assessment.settings.of(CatchAtAge).initial.recruits == "first_year" and not ages.any()
        if circular or not recruits.any() or (parameters.phase[recruits | ages] < 1).any():
            return Reparameterised.unchanged(self)
        direct, phase = copy(self), parameters.phase.copy()
        if options.deviations.sum_to_zero:
            phase[np.flatnonzero(recruits)[-1]] = -1
        direct.structure = replace(self.structure, direct="recruits and first year" if ages.any() else "recruits")
        lower, upper = np.where(recruits | ages, [[-np.inf], [np.inf]], [parameters.lower, parameters.upper])
        direct.parameters = replace(parameters, lower=lower, upper=upper, phase=phase)

        def enter(values: Floats) -> Floats:
            logs, entered = np.log(np.asarray(self.state(values).numbers)), values.copy()
            entered[recruits] = logs[self.data.recruitment.free > 0, 0]
            entered[ages] = logs[0, 1 : 1 + ages.sum()]
            return entered

        def leave(values: Floats) -> Floats:
            return np.asarray(with_deviations(parameters.pack(values), self._on_device, direct.structure))[
                parameters.places
            ]

        return Reparameterised(
            direct, enter, leave, lambda values: not parameters.estimates(values).on_bound[recruits | ages].any()
        )


PROBLEM = CatchAtAgeProblem
