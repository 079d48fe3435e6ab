"""The catch-at-age model of one assessment, ready to be estimated."""

from copy import copy
from dataclasses import replace

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.modelling.parameters import Builder
from otolith.modelling.problem import EstimationProblem, Reparameterised
from otolith.models.catch_at_age.biology import set_up_biology
from otolith.models.catch_at_age.compositions import grouped, set_up_compositions
from otolith.models.catch_at_age.describe import describe
from otolith.models.catch_at_age.fishing import set_up_fishing
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.models.catch_at_age.initial import set_up_initial
from otolith.models.catch_at_age.model import EQUATIONS, CatchAtAgeData, CatchAtAgeStructure, with_deviations
from otolith.models.catch_at_age.recruitment import set_up_recruitment
from otolith.models.catch_at_age.selectivity import set_up_selectivity
from otolith.models.catch_at_age.series import set_up_series
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.models.catch_at_age.starting import starting_values


class CatchAtAgeProblem(EstimationProblem):
    equations = EQUATIONS
    state = EstimationProblem.predictions  # another name for it

    def set_up(self, builder: Builder, like: Assessment) -> tuple[CatchAtAgeData, CatchAtAgeStructure]:
        assessment, settings = self.assessment, self.assessment.settings
        frame = self.frame = ModelAxes.of(assessment, like)
        biology = set_up_biology(builder, frame, assessment)
        recruitment = set_up_recruitment(builder, frame)
        fishing = set_up_fishing(builder, frame, assessment)
        initial = set_up_initial(builder, frame, fishing.fished)
        series = set_up_series(builder, frame, assessment)
        informed = (series.precision > 0) | frame.sampled(assessment.compositions)
        data = CatchAtAgeData(
            biology=biology,
            fishing=fishing,
            selectivity=set_up_selectivity(builder, frame, informed),
            recruitment=recruitment,
            initial=initial,
            series=series,
            compositions=set_up_compositions(builder, frame, assessment, like),
            priors=builder.priors,
        )
        options = settings.of(CatchAtAge)
        return data, CatchAtAgeStructure(
            shapes=builder.shapes,
            spawning_time=settings.biology.spawning_time,
            index_timing=tuple(index.timing for index in settings.indices.values()),
            lag=frame.lag,
            first_year_in_equilibrium=options.initial.first_year_survival == "equilibrium",
            series_likelihoods=tuple(getattr(options.series_likelihoods, kind) for kind, _ in frame.sources),
            composition_likelihoods=tuple(likelihood for _, _, likelihood in grouped(assessment)),
        )

    def start(self) -> Floats:
        return starting_values(self.parameters, self.frame, self.data, self.predictions)

    def describe(self, values: Floats) -> Fit:
        estimates = self.parameters.estimates(values)
        return describe(self.assessment, self.frame, self.data, self.predictions(values), estimates)

    def reparameterised(self) -> Reparameterised:
        """With log abundance in place of the deviations, unless abundance without them already depends on them."""
        options, parameters = self.assessment.settings.of(CatchAtAge), self.parameters
        recruits = np.array([label.name == "recruitment_deviation" for label in parameters.labels])
        ages = np.array([label.name == "initial_deviation" for label in parameters.labels])
        deviations = recruits | ages
        bias_corrected = options.recruitment.years_without_deviation == "mean" or self.data.initial.year_classes
        set_the_bias = bias_corrected and options.recruitment.bias_correction == "sample"
        set_the_older_ages = options.initial.recruits == "first_year" and not ages.any()
        if set_the_bias or set_the_older_ages or not recruits.any() or (parameters.phase[deviations] < 1).any():
            return Reparameterised.unchanged(self)
        direct, phase = copy(self), parameters.phase.copy()
        if options.recruitment.deviations.sum_to_zero:
            phase[np.flatnonzero(recruits)[-1]] = -1
        direct.structure = replace(self.structure, direct="recruits and first year" if ages.any() else "recruits")
        lower, upper = np.where(deviations, -np.inf, parameters.lower), np.where(deviations, np.inf, parameters.upper)
        direct.parameters = replace(parameters, lower=lower, upper=upper, phase=phase)

        def enter(values: Floats) -> Floats:
            log_numbers, entered = np.log(self.predictions(values).numbers), values.copy()
            entered[recruits] = log_numbers[self.data.recruitment.free > 0, 0]
            entered[ages] = log_numbers[0, 1 : 1 + ages.sum()]
            return entered

        def leave(values: Floats) -> Floats:
            vector = with_deviations(parameters.pack(values), self._on_device, direct.structure)
            return np.asarray(vector)[parameters.places]

        def suits(values: Floats) -> bool:
            return not parameters.estimates(values).on_bound[deviations].any()

        return Reparameterised(direct, enter, leave, suits)


PROBLEM = CatchAtAgeProblem
