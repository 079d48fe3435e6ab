import numpy as np
import pytest
from support import simulator as sim
from support.stock import at_truth, write_stock

import otolith
from otolith.advice import NoBenchmarkError

STEEPNESS = "catch_at_age.recruitment.steepness"


def benchmarks_with(assessment, changes):
    changed = otolith.variant(assessment, changes)
    return otolith.benchmarks(at_truth(changed), changed.settings)


def test_status_follows_its_definitions(cod):
    found, truth = benchmarks_with(cod, {"benchmarks.msst": "1-M"}), sim.simulate(0)
    assert found["f_status"] == pytest.approx(np.prod(truth.f[-3:]) ** (1 / 3) / found["f_msy"])
    assert found["msst_status"] == pytest.approx(truth.ssb[-1] / ((1 - sim.M) * found["ssb_msy"]))
    assert found["f_oy"] == pytest.approx(0.75 * found["f_msy"])


def test_an_spr_proxy(cod):
    found = benchmarks_with(cod, {"benchmarks.proxy_spr": 0.4})
    total = sim.M + found["mfmt"] * sim.recent_pattern()
    assert sim.spawners(sim.per_recruit(total)) / sim.PHI0 == pytest.approx(0.4)
    assert found["ssb_msy"] == pytest.approx(sim.spawners(sim.equilibrium_numbers(total)))


def test_generation_time_counts_the_plus_group_s_real_ages(cod):
    ages = np.arange(1, 400)
    output = np.exp(-sim.M * ages) * (sim.WEIGHT * sim.MATURITY)[np.minimum(ages, 10) - 1]
    assert benchmarks_with(cod, {})["generation_time"] == pytest.approx(ages @ output / output.sum())


def test_at_a_steepness_of_1_f_msy_maximises_yield_per_recruit(cod):
    found, grid = benchmarks_with(cod, {STEEPNESS: 1}), np.arange(0.01, 3, 0.001)
    fishing = np.outer(grid, sim.recent_pattern())
    yields = [sim.baranov(sim.per_recruit(sim.M + f), f, sim.M + f) @ sim.WEIGHT for f in fishing]
    assert found["f_msy"] == pytest.approx(grid[np.argmax(yields)], abs=0.001)
    assert found["f_msy"] == pytest.approx(found["f_max"])
    assert found["msy"] == pytest.approx(max(yields) * sim.R0 * sim.MEAN_OVER_MEDIAN)


def test_at_a_steepness_of_one_fifth_there_is_no_msy(cod):
    with pytest.raises(NoBenchmarkError, match=r"steepness of 0\.2"):
        benchmarks_with(cod, {STEEPNESS: 0.2})


def test_a_yield_curve_without_a_peak_asks_for_a_proxy(tmp_path):
    """Fish that do not grow are best caught at once, if recruitment does not suffer."""
    assessment = otolith.load(write_stock(tmp_path, life_history=lambda table: table.assign(weight_kg=1)))
    with pytest.raises(NoBenchmarkError, match=r"no peak.*proxy_spr"):
        benchmarks_with(assessment, {STEEPNESS: 1})
    found = benchmarks_with(assessment, {STEEPNESS: 1, "benchmarks.proxy_spr": 0.3})
    assert found["spr_msy"] == pytest.approx(0.3)
    assert np.isnan(found["f_max"])


def test_a_proxy_at_which_the_stock_collapses_is_refused(cod):
    with pytest.raises(NoBenchmarkError, match="collapses"):
        benchmarks_with(cod, {STEEPNESS: 0.3, "benchmarks.proxy_spr": 0.2})


def test_one_closed_year_does_not_hide_the_fishing_of_the_others(tmp_path):
    """A geometric mean over a year of no fishing would be zero, whatever the other years' F."""
    folder = write_stock(tmp_path, landings=lambda t: t.assign(value=t["value"].mask(t["year"] == 2009, 0)))
    assessment = otolith.load(folder)
    fit = at_truth(assessment)
    assert fit.f[-3:].mean() / 2 < otolith.benchmarks(fit, assessment.settings)["f_current"] <= fit.f[-3:].max()
