"""Stocks simulated without error, over random combinations of options: the truth comes back, or a message says why."""

import re

import pytest
from support.exact.cases import case_of
from support.exact.messages import REFUSALS, permitted_warnings, required_warnings
from support.exact.options import OPTIONS, choose, in_effect
from support.walking import TOLERANCES, advice_in, assert_same, fit_of, seeds, trajectories_in

import otolith
from otolith.inputs import warnings_of

SEEDS = {"catch_at_age": (12, 1), "vpa": (8, 1), "production": (8, 1), "given": (30, 8)}


@pytest.mark.parametrize(("model", "seed"), seeds(SEEDS))
def test_the_truth_comes_back(model, seed, tmp_path):
    case = case_of(model, seed)
    print(case.options)  # shown on failure
    fit = fit_of(otolith.load(case.write(tmp_path / "stock")))
    assert_same(trajectories_in(fit), case.trajectories, TOLERANCES[model])
    if isinstance(case.advice, dict):
        assert_same(advice_in(fit), case.advice, TOLERANCES[model])
    else:
        with pytest.raises(otolith.OtolithError, match=REFUSALS[case.advice]):
            otolith.benchmarks(fit)


@pytest.mark.parametrize(("model", "seed"), seeds(SEEDS))
def test_the_warnings_are_those_that_the_stock_calls_for(model, seed, tmp_path):
    case = case_of(model, seed)
    said = [str(warning) for warning in warnings_of(otolith.load(case.write(tmp_path / "stock")))]
    unsaid = [pattern for pattern in required_warnings(case) if not re.search(pattern, "\n".join(said))]
    uncalled_for = [each for each in said if not any(re.search(pattern, each) for pattern in permitted_warnings(case))]
    assert (unsaid, uncalled_for) == ([], [])


@pytest.mark.parametrize("model", OPTIONS)
def test_the_seeds_exercise_every_value_of_every_option(model):
    count, _ = SEEDS[model]
    met = set().union(*(in_effect(choose(model, seed)) for seed in range(count)))
    assert {(name, value) for name, values in OPTIONS[model].items() for value in values} - met == set()
