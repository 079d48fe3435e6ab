"""A model that writes only what `EstimationProblem` asks for is estimated, with its errors and its priors."""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

import otolith
from otolith.estimation.anchors import Anchor, solve_from
from otolith.estimation.fitting import fit_of
from otolith.estimation.solving import solve
from otolith.estimation.uncertainty import independent_errors, with_covariance
from otolith.fit import Fit, SurplusProduction
from otolith.modelling.engine import Array, compiled, jnp
from otolith.modelling.parameters import Default, prior_penalty, unpack
from otolith.modelling.problem import EstimationProblem
from otolith.register import folder_of
from otolith.settings.common import Parameter, Prior

SD, PRIOR = 0.2, Prior(mean=3, sd=0.1)


class Data(NamedTuple):
    log_index: Array
    priors: dict


class Predictions(NamedTuple):
    log_level: Array
    objective: Array


def predict(vector, data, shapes):
    log_level = unpack(vector, shapes)["log_level"]
    misfit = jnp.sum((data.log_index - log_level) ** 2) / (2 * SD**2)
    return Predictions(log_level, misfit + prior_penalty(vector, data.priors))


class ConstantStock(EstimationProblem):
    """Its one parameter is a normal mean with a normal prior, whose estimate and variance have a closed form."""

    equations = compiled(predict)

    def set_up(self, builder, like):
        builder.block("unused", (2,))
        builder.scalar("log_level", Parameter(prior=PRIOR), Default(start=0, lower=-20, upper=20))
        index = self.assessment.indices[0]
        return Data(np.log(index.values[index.fitted]), builder.priors), builder.shapes

    def describe(self, values):
        predictions = self.predictions(values)
        biomass = np.full(len(self.years) + 1, np.exp(predictions.log_level))
        return Fit(
            model="constant",
            years=self.years,
            ssb=biomass,
            biomass=biomass,
            f=np.zeros(len(self.years)),
            landings=np.zeros(len(self.years)),
            dynamics=SurplusProduction("schaefer", msy=1, carrying_capacity=biomass[0]),
            scalars={},
            likelihood={"index": float(predictions.objective)},
            estimates=self.parameters.estimates(values),
        )


@pytest.fixture(scope="module")
def problem():
    assessment = otolith.load(folder_of("production") / "starter")
    return ConstantStock(assessment, assessment)


def closed_form(problem):
    variance = 1 / (len(problem.data.log_index) / SD**2 + 1 / PRIOR.sd**2)
    return variance * (problem.data.log_index.sum() / SD**2 + PRIOR.mean / PRIOR.sd**2), variance


def test_the_defaults_give_the_estimate_and_its_error(problem):
    mean, variance = closed_form(problem)
    solution = solve(problem, problem.assessment.settings.estimation, problem.start(), phased=True)
    fit = with_covariance(problem, fit_of(problem, solution))
    assert fit.estimates.values == pytest.approx([mean], abs=1e-6)
    errors = independent_errors(problem, fit, lambda fit: np.log(fit.ssb[:1]))
    np.testing.assert_allclose(abs(errors), [[variance**0.5]], rtol=1e-6)


def test_the_defaults_let_the_ensemble_refit_it(problem):
    anchor = Anchor.of(problem, problem.parameters.estimates(problem.start()), np.zeros(0))
    solution = solve_from(problem, problem.assessment.settings.estimation, anchor, np.zeros(0))
    assert solution.values == pytest.approx([closed_form(problem)[0]], abs=1e-6)


def test_a_model_that_lacks_a_method_is_told_which(problem):
    class Unfinished(EstimationProblem):
        equations = ConstantStock.equations

    with pytest.raises(NotImplementedError, match="Unfinished must define set_up"):
        Unfinished(problem.assessment, problem.assessment)


def test_a_problem_with_only_the_released_methods_is_still_estimated(problem):
    released = ("parameters", "start", "objective", "describe", "dispersion", "eased")
    own = SimpleNamespace(**{name: getattr(problem, name) for name in released})
    settings = problem.assessment.settings.estimation
    fit = with_covariance(own, fit_of(own, solve(own, settings, own.start(), phased=True)))
    errors = independent_errors(own, fit, lambda fit: np.log(fit.ssb[:1]))
    np.testing.assert_allclose(abs(errors), [[closed_form(problem)[1] ** 0.5]], rtol=1e-6)
    assert solve_from(own, settings, Anchor.of(own, fit.estimates, np.zeros(0)), np.zeros(0)).convergence.converged
