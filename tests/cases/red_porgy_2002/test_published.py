"""The approximation of the 2002 red porgy benchmark."""

import functools

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import otolith
from otolith.advice.replicates import ProjectionStart, deterministic, stochastic
from otolith.advice.savings import savings
from otolith.advice.scenarios import run_scenario
from otolith.diagnostics.ensemble import ensemble, kept
from otolith.diagnostics.refits import Refitter, Run
from otolith.equations import PRODUCTION_CURVES
from otolith.results.ensemble import bias_corrected

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("red porgy 2002")]


@functools.cache
def fitted(name):
    base = otolith.load("red-porgy-2002")
    assessment = base if name == "base" else otolith.variant(base, base.settings.second_models[name].changes)
    return assessment, Run.of(assessment.settings, otolith.estimate(assessment, restarts=0 if name == "base" else None))


@functools.cache
def projected(scenario):
    assessment, run = fitted("base")
    fs = {name: each.f for name, each in savings(assessment, run.fit).items()}
    start = ProjectionStart.of(run.fit, run.settings, run.benchmarks).with_fs(fs)
    outlooks = deterministic(start, run.settings), stochastic([start], run.settings)
    return run_scenario(*outlooks, run.settings.projections.scenarios[scenario])


def test_the_savings_of_appendix_c():
    assessment, run = fitted("base")
    twelve, nine = savings(assessment, run.fit).values()
    printed = {"charter": 0.351, "private": 0.854, "headboat": 0.272, "commercial": 0.731}
    assert {name: each.saving for name, each in twelve.sectors.items()} == pytest.approx(printed, abs=0.005)
    assert nine.net == pytest.approx(0.111, abs=0.005)
    assert (twelve.first_f, nine.first_f, nine.f) == pytest.approx((0.326, 0.527, 0.173), rel=0.02)


def test_savings_from_trip_records(tmp_path):
    folder = otolith.new(tmp_path / "project", example="red-porgy-2002")
    trips = "year,month,sector,anglers,catch\n1992,5,charter,4,10\n1993,5,charter,6,2\n1999,5,charter,1,99\n"
    trips += "1992,3,commercial,,80\n1992,6,commercial,,120\n1993,6,commercial,,20\n"
    (folder / "trips.csv").write_text(trips, encoding="utf-8")
    limits = {"charter": {"bag_limit": 1}, "commercial": {"trip_limit": 50, "closed_months": [1, 2, 3, 4]}}
    assessment = otolith.load(folder, changes={"savings.measures.amendment_12.limits": limits})
    sectors = savings(assessment, fitted("base")[1].fit)["amendment_12"].sectors
    assert sectors["charter"].saving == pytest.approx(1 - (4 + 2) / 12)
    assert sectors["commercial"].saving == pytest.approx(1 - (0 + 50 + 20) / 220)
    assert sectors["commercial"].yearly == pytest.approx({1992: 0.75, 1993: 0})


@pytest.mark.parametrize(("name", "ratio"), [("schaefer", 0.35), ("fox", 0.41), ("schaefer_1984", 0.38)])
def test_f_status_of_table_3(name, ratio):
    assert fitted(name)[1].benchmarks["f_status"] == pytest.approx(ratio, rel=0.10)


@pytest.mark.parametrize("name", ["base", "schaefer", "fox", "schaefer_1984"])
def test_overfished_but_not_overfishing(name):
    found = fitted(name)[1].benchmarks
    assert found["msst_status"] < 1
    assert found["f_status"] < 1


@pytest.mark.parametrize("number", range(1, 6))
def test_each_solved_strategy_just_meets_its_target(number):
    projection = projected(f"strategy_{number}")
    assert projection.solved.outcome == "met"
    assert 0.5 <= projection.replicates["rebuilt"][2018 - 2002].mean() < 0.52


def test_implementation_error_is_uniform_around_the_planned_f():
    f = projected("amendment_12").replicates["f"] / 0.107
    assert (f.min(), f.mean(), f.max()) == pytest.approx((0.5, 1, 1.5), abs=0.01)
    np.testing.assert_allclose(projected("amendment_12").expected["f"], 0.107)


def test_f_switches_in_the_years_in_which_a_replicate_is_rebuilt():
    plain, switching = projected("amendment_12").replicates, projected("amendment_12_adjusted").replicates
    raised = fitted("base")[1].benchmarks["f_oy"] / 0.107
    assert 0 < switching["rebuilt"].mean() < 1
    np.testing.assert_allclose(switching["f"], plain["f"] * np.where(switching["rebuilt"] > 0, raised, 1))


def test_future_recruitment_takes_only_the_estimated_residuals():
    states, paths = fitted("base")[1].fit.by_age, projected("f_zero").replicates
    drawn = np.log(paths["recruits"][1:] / states.recruitment.at(paths["ssb"][:-1]))
    np.testing.assert_allclose(
        np.unique(drawn.round(8)), np.sort(states.recruitment_deviations[1972 - 1958 : 2001 - 1958]), atol=1e-7
    )


@pytest.mark.parametrize("shape", PRODUCTION_CURVES)
@pytest.mark.parametrize(("biomass", "f"), [(300, 0.0), (2500, 0.32), (7000, 0.1), (1000, 2.0)])
def test_the_dynamics_agree_with_numerical_integration(shape, biomass, f):
    msy, capacity = 400, 5000
    growth = {
        "schaefer": lambda b: 4 * msy / capacity * (1 - b / capacity),
        "fox": lambda b: np.e * msy / capacity * np.log(capacity / b),
    }[shape]
    path = solve_ivp(lambda _, y: [y[0] * (growth(y[0]) - f), y[0]], (0, 1), [biomass, 0], rtol=1e-12, atol=1e-12)
    np.testing.assert_allclose(PRODUCTION_CURVES[shape].year(np, biomass, f, msy, capacity), path.y[:, -1], rtol=1e-9)


def test_the_bias_corrected_bootstrap_of_the_2006_data():
    """No bootstrap was published for these data. The limits are those of an independent calculation."""
    base = otolith.load("red-porgy-2006")
    bootstrap = {"ensemble": fitted("schaefer")[0].typed.value("ensemble")}
    assessment = otolith.variant(base, base.settings.second_models["production"].changes | bootstrap)
    run = Run.of(assessment.settings, otolith.estimate(assessment))
    members = kept(ensemble(Refitter(assessment, run.fit)))
    for quantity, limits in {"msy": (312, 457), "stock_status": (0.50, 0.89), "f_status": (0.21, 0.46)}.items():
        found = bias_corrected(np.array([member.quantities[quantity] for member in members]), run.benchmarks[quantity])
        assert (found["p10"], found["p90"]) == pytest.approx(limits, rel=0.08)
