"""Rebuilding plans, against the simulator's equations."""

import numpy as np
import pytest
from scipy import optimize
from support.forward import forward, path, scaled

from otolith.advice.rebuilding import is_the_plan
from otolith.settings.projections import Projections

DEPLETED = 0.002  # of the true stock, which then needs more than ten years


def times(tables):
    return tables["benchmarks"].set_index("quantity")["value"].to_dict()


def years_to_target(rates, factor, target):
    return np.argmax(forward(rates, factor)[0] >= target)


@pytest.mark.parametrize(("factor", "long"), [(0.3, False), (DEPLETED, True)])
def test_t_min_and_t_max(true_fit, projected, found, factor, long):
    tables = projected(scaled(true_fit, factor), management_starts=2012, interim={"f": 0.2}, rebuilding={"year": 2020})
    t_min = years_to_target([0.2] + [0] * 60, factor, found["ssb_msy"]) - 1
    assert (t_min > 10) == long
    assert times(tables)["t_min"] == t_min
    assert times(tables)["t_max"] == (t_min + found["generation_time"] if long else 10)


@pytest.mark.parametrize("rule", ["generation", "twice", "at_75_mfmt"])
def test_the_three_rules_for_t_max(true_fit, projected, found, rule):
    plan = {"year": 2020, "t_max_rule": rule}
    tables = projected(scaled(true_fit, DEPLETED), rebuilding=plan, recruitment_sd=0.4, replicates=2000)
    t_min = years_to_target([0] * 60, DEPLETED, found["ssb_msy"])
    if rule == "at_75_mfmt":
        # The median of random recruitment lags its mean, by which the simulator projects.
        expected = years_to_target([0.75 * found["mfmt"]] * 100, DEPLETED, found["ssb_msy"])
        assert expected <= times(tables)["t_max"] <= expected + 1
    else:
        assert times(tables)["t_max"] == {"generation": t_min + found["generation_time"], "twice": 2 * t_min}[rule]


def test_the_times_count_from_the_start_of_the_plan(true_fit, projected, found):
    options = {"management_starts": 2015, "interim": {"f": 0.3}, "rebuilding": {"start": 2012, "year": 2020}}
    found_times = times(projected(scaled(true_fit, 0.2), **options))
    assert found_times["t_min"] == years_to_target([0.3] + [0] * 30, 0.2, found["ssb_msy"]) - 1
    assert found_times["years_to_rebuild"] == years_to_target([0.3] * 4 + [0] * 30, 0.2, found["ssb_msy"]) - 4


def test_a_plan_under_way_does_not_restart_its_clock(true_fit, projected, found):
    found_times = times(projected(scaled(true_fit, 0.3), rebuilding={"start": 2003, "year": 2020}))
    assert not [name for name in found_times if name.startswith("t_m")]
    assert found_times["years_to_rebuild"] == years_to_target([0] * 30, 0.3, found["ssb_msy"])


def test_an_abc_above_the_catch_of_the_plan_is_flagged_and_the_plan_binds(true_fit, projected, found):
    tables = projected(scaled(true_fit, 0.3), rebuilding={"year": 2018, "digits": 8}, p_star=0.4, catch_limit_years=10)
    f = optimize.brentq(lambda f: forward([f] * 8, 0.3)[0][-1] - found["ssb_msy"], 0, 1)
    np.testing.assert_allclose(path(tables, "rebuilding_catch", "catch_limits"), forward([f] * 8, 0.3)[1], rtol=1e-6)
    binding = tables["binding_limits"].set_index("year")["quantity"]
    assert (binding[2011], binding[2019]) == ("rebuilding_catch", "abc")
    assert "The ABC is above the rebuilding plan's catch in 2011" in " ".join(tables["warnings"]["warning"])


def test_a_scenario_can_be_the_plan(true_fit, projected):
    options = {"rebuilding": {"year": 2020, "scenario": "s"}, "scenarios": {"s": {"f": 0.05}}}
    tables = projected(scaled(true_fit, 0.3), **options)
    np.testing.assert_allclose(path(tables, "rebuilding_catch", "catch_limits"), forward([0.05] * 5, 0.3)[1])


def test_a_plan_that_the_mfmt_would_meet_sets_no_limit(true_fit, projected):
    tables = projected(scaled(true_fit, 3), rebuilding={"year": 2014})
    assert set(tables["binding_limits"]["quantity"]) == {"ofl"}
    assert not len(path(tables, "rebuilding_catch", "catch_limits"))


@pytest.mark.parametrize(("named", "plans"), [(None, ["solved"]), ("low", ["low"])])
def test_the_scenario_that_repeats_the_plan_is_known(named, plans):
    scenarios = {
        "low": {"f": 0.05},
        "solved": {"f": "rebuild", "label": "F"},
        "half": {"f": "rebuild", "fraction": 0.5},
    }
    options = Projections(rebuilding={"year": 2020, "scenario": named}, scenarios=scenarios)
    assert [name for name, each in options.scenarios.items() if is_the_plan(each, options)] == plans
