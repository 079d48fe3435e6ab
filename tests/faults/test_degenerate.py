"""A zero or a degenerate fit does not pass as a result."""

import numpy as np
import pandas as pd
import pytest
from support.faults import STOCKS, by_year, cautions, copied, estimates, fitted, members, projected, said, stock

import otolith
from otolith.register import folder_of
from otolith.results.ensemble import ensemble_tables

pytestmark = pytest.mark.long

CLOSED = "vpa-closed-year"  # without error: F is 0.6 in every year but 2023, when it is 0


@pytest.mark.parametrize("selectivity", ["last_year", "mean_f_at_age"])
@pytest.mark.parametrize("year", [2023, 2024])
def test_a_vpa_sees_through_a_closure(year, selectivity):
    run = fitted(stock(CLOSED, {"benchmarks.selectivity": selectivity}, year))
    np.testing.assert_allclose(run.fit.f, np.where(run.fit.years == 2023, 0, 0.6), rtol=0.003)
    assert run.fit.ssb[2023 - 2017] == pytest.approx(1666, rel=0.003)
    assert [run.benchmarks["f_current"], run.benchmarks["f_status"]] == pytest.approx([0.4, 1.574], rel=0.003)


def test_a_link_to_an_age_without_catch_is_set_aside_and_named():
    assessment = stock(CLOSED, {"vpa.terminal_f": {1: {"ratio": 0.2, "of_age": 2}}}, 2023)
    assert "vpa.terminal_f is set aside for age 1" in said(assessment)
    assert fitted(assessment).fit.ssb[-2] == pytest.approx(1666, rel=0.003)


def test_one_zero_in_the_last_year_does_not_cap_its_year_class(tmp_path):
    catch = pd.read_csv(STOCKS / CLOSED / "catch_at_age.csv")
    catch.loc[catch["year"] == 2022, "1"] = 0  # the index is that of 1 January, so it stays true
    folder = copied(CLOSED, tmp_path, catch_at_age=catch.to_csv(index=False))
    truth, found = (fitted(otolith.load(each, year=2022)).fit for each in (STOCKS / CLOSED, folder))
    np.testing.assert_allclose(found.by_age.numbers[:-1], truth.by_age.numbers[:-1], rtol=1e-3)
    assert "leaves almost none alive" in said(otolith.load(folder, year=2022, changes={"vpa.zero_catch": "one_fish"}))


def test_a_proxy_that_nearly_collapses_the_stock_is_named():
    changes = {"catch_at_age.recruitment.steepness": 0.42, "benchmarks.proxy_spr": 0.3}
    assert "1.6% of its unfished level" in estimates(stock("benchmarks-other-settings", changes))[1]
    assert "SPR" not in estimates(stock("benchmarks-other-settings", {"benchmarks.proxy_spr": 0.4}))[1]


def test_an_ensemble_that_meets_that_edge_says_how_often():
    draws = {"catch_at_age.recruitment.steepness": {"lower": 0.3, "upper": 0.9}}
    changes = {"benchmarks.proxy_spr": 0.3, "ensemble": {"replicates": 40, "draws": draws}}
    assessment = stock("benchmarks-other-settings", changes)
    run = fitted(assessment)
    found = cautions(ensemble_tables("base", run, members(assessment, run)))
    assert "In 6 of the ensemble's 40 runs the stock has no benchmarks" in found
    assert "would nearly collapse the stock" in found


def test_an_ensemble_that_keeps_no_run_gives_no_abc():
    options = {"replicates": 8, "method": "residuals", "keep": {"ranges": {"f_msy": [5, 6]}}}
    changes = {"production": {}, "ensemble": options, "projections": {"p_star": 0.4, "uncertainty": "ensemble"}}
    assessment = stock("production-prior", changes)
    tables, run = projected(assessment), fitted(assessment)
    assert by_year(tables["catch_limits"], "abc").empty
    assert by_year(tables["catch_limits"], "ofl")[2025] == pytest.approx(1426, abs=0.5)
    assert "There is no ABC" in cautions(tables)
    assert "kept none of its 8 runs" in cautions(ensemble_tables("base", run, members(assessment, run)))


def test_a_runaway_r0_is_named_and_its_remedies_work():
    with pytest.raises(otolith.NotConvergedError, match=r"R0 is running away.*density dependence") as failure:
        otolith.estimate(stock("r0-runaway", {"estimation.max_iterations": 2000}), restarts=0)
    assert failure.value.fit.scalars["r0"] > 30 * failure.value.fit.by_age.numbers[:, 0].max()
    for remedy in (
        {"catch_at_age.recruitment.steepness": 0.99, "benchmarks.proxy_spr": 0.4},
        {"catch_at_age.recruitment.log_r0": {"prior": {"mean": 17, "sd": 1}}},
    ):
        assert fitted(stock("r0-runaway", remedy)).benchmarks


def test_an_unconverged_fit_can_be_looked_at():
    fit = otolith.estimate(stock(CLOSED, {"estimation.max_iterations": 1}), restarts=0, allow_unconverged=True)
    assert not fit.converged
    assert np.isfinite(fit.ssb).all()


def test_a_converged_stock_that_fishing_has_not_touched_is_doubted():
    vast = {"production.k": 1e12, "production.msy": 1e11}
    _, said = estimates(otolith.load(folder_of("production") / "starter", changes=vast))
    assert "the catches cannot show how large the stock is" in said
