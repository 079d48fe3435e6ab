"""A quantity is what its name says."""

import numpy as np
import pytest
from support.faults import by_year, copied, fitted, projected, stock

import otolith
from otolith.advice import trajectories
from otolith.modelling.problem import problem_of


def test_a_production_models_landings_hold_no_discards():
    """A Schaefer stock with r = 0.5 and K = 8,000 t, of whose removals 60% are landed."""
    assessment = stock("production-discards-as-landings")
    run, tables = fitted(assessment), projected(assessment)
    np.testing.assert_allclose(run.fit.landings, assessment.catches[0].values)
    np.testing.assert_allclose(trajectories(run.fit, run.settings, {})["discards"], assessment.catches[1].values)
    assert [run.benchmarks[name] for name in ("msy", "d_msy", "f_msy")] == pytest.approx([600, 400, 0.25], rel=1e-3)
    assert by_year(tables["catch_limits"], "ofl")[2025] == pytest.approx(660, abs=0.5)
    assert by_year(tables["projections"], "f")[2025] == pytest.approx(0.14, abs=0.005)
    assert by_year(tables["projections"], "discards")[2025] == pytest.approx(386 * 40 / 60, rel=1e-3)


@pytest.fixture(scope="module")
def base():
    assessment = stock("benchmarks-other-settings")
    return assessment, otolith.estimate(assessment)


@pytest.mark.parametrize(
    ("changes", "f_status"),
    [
        ({"benchmarks.f_measure": "mean", "benchmarks.f_ages": [1, 4]}, 0.60),
        ({"fleets.recreational.directed": False}, 0.32),
    ],
)
def test_benchmarks_under_other_definitions_redefine_the_fits_f_too(base, changes, f_status):
    assessment, fit = base
    found = otolith.benchmarks(fit, otolith.variant(assessment, changes).settings)
    assert found["f_status"] == pytest.approx(f_status, abs=0.005)


def test_a_fit_carries_its_settings_and_refuses_those_of_another_fit(base):
    assessment, fit = base
    assert otolith.benchmarks(fit)["f_status"] == otolith.benchmarks(fit, stock(assessment.name).settings)["f_status"]
    for path, value in {"catch_at_age.recruitment.steepness": 0.5, "biology.natural_mortality": 0.2}.items():
        with pytest.raises(otolith.OtolithError, match=f"other settings for {path.split('.')[0]}"):
            otolith.benchmarks(fit, otolith.variant(assessment, {path: value}).settings)


def test_past_landings_leave_out_an_undirected_fleet_as_projected_ones_do(base):
    assessment, fit = base
    series = trajectories(fit, otolith.variant(assessment, {"fleets.recreational.directed": False}).settings, {})
    np.testing.assert_allclose(series["landings"], fit.series[0].predicted)
    np.testing.assert_allclose(series["landings"] + series["undirected_catch"], fit.landings)


@pytest.mark.parametrize("probability", [None, 0.5, 0.9])
def test_t_min_is_that_of_an_even_chance(probability):
    rebuilding = {"year": "last+10", "probability": probability}
    changes = {"catch_at_age.recruitment.steepness": 0.4, "projections": {"rebuilding": rebuilding}}
    times = projected(stock("benchmarks-other-settings", changes))["benchmarks"].set_index("quantity")["value"]
    assert (times["t_min"], times["t_max"]) == (8, 10)


@pytest.mark.parametrize("changes", [{"catch_at_age.recruitment.lag": 0}, {"format": 2, "biology.spawning_time": 0.4}])
def test_recruits_of_age_0_come_from_the_same_years_spawning(changes):
    assessment = stock("age-zero-recruits", changes)
    fit = fitted(assessment).fit
    states, problem = fit.by_age, problem_of(assessment)
    expected = states.recruitment.at(fit.ssb[1:-1]) * np.exp(states.recruitment_deviations[1:-1])
    np.testing.assert_allclose(states.numbers[1:-1, 0], expected)
    eased = problem.reparameterised()  # the form in which the ensemble solves it
    np.testing.assert_allclose(eased.leave(eased.enter(fit.estimates.values)), fit.estimates.values, atol=1e-6)


def test_fish_that_spawn_at_age_0_need_a_lag(tmp_path):
    mature = "age,weight_kg,maturity\n" + "".join(f"{age},{age + 1},0.5\n" for age in range(6))
    with pytest.raises(otolith.InputError, match=r"recruitment\.lag: 1"):
        otolith.load(copied("age-zero-recruits", tmp_path, life_history=mature), changes={"format": 2})
