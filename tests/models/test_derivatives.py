"""Gradients against finite differences, and the restated and padded models against the plain one."""

import numpy as np
import pytest
from support.places import PORGY
from support.stock import true_values

import otolith
from otolith.modelling.problem import problem_of

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("derivatives")]
MANY_OPTIONS = {
    "biology.spawning_time": 0.3,
    "catch_at_age.compositions.likelihood": "dirichlet_multinomial",
    "catch_at_age.initial": {"f": {"start": 0.1}, "age_deviations": {}},
    "catch_at_age.recruitment": {
        "lag": 2,
        "steepness": {"prior": {"kind": "beta", "mean": 0.7, "sd": 0.1}},
        "sd": {"start": 0.5, "prior": {"kind": "lognormal", "mean": 0.5, "sd": 0.2}},
        "deviations": {"years": ["first+2", "last-1"]},
    },
    "fleets.angling.selectivity": {"form": "double_logistic", "shifts": {"years": [2000, 2004], "weight": 1}},
    "indices.acoustic.catchability": {"random_walk_sd": 0.1, "trend": 0.01},
}


def nearby(problem, values):
    parameters = problem.parameters
    return values + 0.05 * parameters.scale * (parameters.phase > 0) * np.random.default_rng(3).normal(size=len(values))


def assert_gradient(problem, values):
    steps = 1e-5 * np.diag(problem.parameters.scale)
    differences = [(problem.objective(values + h)[0] - problem.objective(values - h)[0]) / (2 * h.sum()) for h in steps]
    np.testing.assert_allclose(problem.objective(values)[1], differences, rtol=1e-5, atol=1e-4)
    assert problem.objective(values)[0] == pytest.approx(problem.describe(values).objective, rel=1e-12)


@pytest.fixture(scope="module")
def elaborate(cod):
    return problem_of(otolith.variant(cod, MANY_OPTIONS))


def test_catch_at_age_gradient(elaborate):
    assert_gradient(elaborate, nearby(elaborate, true_values(elaborate)))


def test_production_gradient():
    base = otolith.load(PORGY)
    problem = problem_of(otolith.variant(base, base.settings.second_models["production"].changes))
    assert_gradient(problem, np.log([420, 6000, 1.2]))


def test_the_reparameterised_form_is_the_same_model(elaborate):
    values = nearby(elaborate, true_values(elaborate))
    recruits = np.array([label.name == "recruitment_deviation" for label in elaborate.parameters.labels])
    values[recruits] -= values[recruits].mean()
    form = elaborate.reparameterised()
    entered = form.enter(values)
    assert not np.allclose(entered, values)
    np.testing.assert_allclose(form.leave(entered), values, atol=1e-9)
    assert form.problem.describe(entered).objective == pytest.approx(elaborate.describe(values).objective, rel=1e-11)


def test_a_peel_padded_to_the_base_run_s_shape_is_the_same_model(cod):
    peel = otolith.variant(cod, {"years.last": 2005})
    padded, plain = problem_of(peel, cod), problem_of(peel)
    assert padded.parameters.labels == plain.parameters.labels
    ours, expected = (each.describe(true_values(each)) for each in (padded, plain))
    assert ours.likelihood == pytest.approx(expected.likelihood, rel=1e-11)
    assert otolith.benchmarks(ours, peel.settings) == pytest.approx(otolith.benchmarks(expected, peel.settings))
    np.testing.assert_allclose(ours.by_age.numbers, expected.by_age.numbers, rtol=1e-11)
