"""Projections and catch limits, against the simulator's equations."""

import numpy as np
import pytest
from scipy import optimize, stats
from support import simulator as sim
from support.forward import OPENING, forward, landed, path, scaled
from support.stock import SEED, at_truth

import otolith
from otolith.advice.replicates import ProjectionStart
from otolith.diagnostics.refits import Refitter, Run, sensitivities
from otolith.results.projections import projection_tables


def test_a_scenario_with_no_fishing_in_some_years(projected):
    tables = projected(scenarios={"pause": {"f": 0.3, "then": [{"from": 2013, "f": 0}, {"from": 2016, "f": 0.1}]}})
    ssb, landings = forward([0.3] * 2 + [0] * 3 + [0.1] * 5)
    np.testing.assert_allclose(path(tables, "ssb"), ssb, rtol=1e-9)
    np.testing.assert_allclose(path(tables, "landings"), landings, rtol=1e-9)
    assert np.isfinite(tables["projections"]["value"]).all()


def test_interim_landings_come_before_the_scenario(projected, found):
    tables = projected(
        management_starts=2013, interim={"landings": 900, "unit": "klb"}, scenarios={"s": {"f": "msy", "fraction": 0.5}}
    )
    np.testing.assert_allclose(forward(path(tables, "f"))[1][:2], 900 * 0.45359237, rtol=1e-8)
    np.testing.assert_allclose(path(tables, "f")[2:], found["f_msy"] / 2)


def test_a_long_projection_at_f_msy_reaches_msy(projected):
    tables, expected = projected(last_year=2200, replicates=1, scenarios={"long": {"f": "msy"}}), sim.msy()
    assert path(tables, "landings")[-1] == pytest.approx(expected["msy"], rel=0.001)
    assert path(tables, "ssb")[-1] == pytest.approx(expected["ssb_msy"], rel=0.001)


def test_a_catch_larger_than_the_stock_caps_f_and_says_how_often(cod, true_fit, projected, found):
    members = [ProjectionStart.of(scaled(true_fit, factor), cod.settings, found) for factor in (0.01, 1, 1, 1)]
    scenarios = {"fixed": {"landings": 300, "unit": "mt"}}
    tables = projected(members=members, uncertainty="ensemble", last_year=2012, max_f=2, scenarios=scenarios)
    assert path(tables, "p_capped").tolist() == [0.25, 0.25]
    assert tables["scenarios"]["p_capped"].item() == 0.25
    tables = projected(max_f=2, scenarios={"absurd": {"landings": 1e9, "unit": "mt"}})
    np.testing.assert_allclose(path(tables, "landings"), forward([2] * 10)[1], rtol=1e-9)


def test_each_replicate_is_judged_against_its_own_benchmarks(cod, true_fit, projected, found):
    members = [
        ProjectionStart.of(true_fit, cod.settings, found | {"ssb_msy": target}) for target in (1, 1e9, 1e9, 1e9, 1e9)
    ]
    tables = projected(members=members, uncertainty="ensemble", scenarios={"s": {"f": "msy"}})
    np.testing.assert_allclose(path(tables, "p_rebuilt"), 0.2)


def test_the_f_that_rebuilds_is_rounded_down(true_fit, projected, found):
    tables = projected(scaled(true_fit, 0.5), rebuilding={"year": 2020}, scenarios={"s": {"f": "rebuild"}})
    exact = optimize.brentq(lambda f: forward([f] * 10, 0.5)[0][-1] - found["ssb_msy"], 0, 1)
    assert tables["scenarios"]["outcome"].item() == "met"
    assert exact - 0.001 < tables["scenarios"]["value"].item() <= exact


@pytest.mark.parametrize("control", ["f", "landings"])
def test_rebuilding_with_a_given_probability(projected, control):
    tables = projected(rebuilding={"year": 2020, "probability": 0.7}, scenarios={"s": {control: "rebuild"}})
    assert 0.7 <= path(tables, "p_rebuilt")[-1] < 0.72


@pytest.mark.parametrize("control", ["f", "landings"])
def test_a_target_that_even_no_fishing_misses(true_fit, projected, control):
    tables = projected(scaled(true_fit, 0.05), rebuilding={"year": 2013}, scenarios={"s": {control: "rebuild"}})
    assert tables["scenarios"][["outcome", "value", "p_rebuilt"]].to_numpy().tolist() == [["unreachable", 0, 0]]


def test_the_ofl_is_the_catch_at_the_mfmt(projected, found):
    np.testing.assert_allclose(path(projected(), "ofl", "catch_limits"), forward([found["mfmt"]] * 5)[1], rtol=1e-9)


def test_the_abc_is_the_p_star_quantile_of_the_ofl(cod, true_fit, projected, found):
    """With lognormal abundance, the OFL is lognormal too."""
    factors = stats.lognorm(0.3).ppf((np.arange(500) + 0.5) / 500)
    members = [ProjectionStart.of(scaled(true_fit, factor), cod.settings, found) for factor in factors]
    tables = projected(members=members, p_star=0.3, recruitment_sd=0)
    ofl, abc = (path(tables, name, "catch_limits")[0] for name in ("ofl", "abc"))
    assert ofl == pytest.approx(landed(OPENING, found["mfmt"]), rel=0.002)
    assert abc / ofl == pytest.approx(np.exp(0.3 * stats.norm.ppf(0.3)), rel=0.002)


def test_taking_the_abcs_overfishes_with_probability_p_star(projected):
    abc = path(projected(p_star=0.3), "abc", "catch_limits").tolist()
    later = [{"from": 2011 + year, "landings": value, "unit": "mt"} for year, value in enumerate(abc)]
    tables = projected(scenarios={"abc": {"f": 0, "then": later}})
    np.testing.assert_allclose(path(tables, "p_overfishing")[:5], 0.3, atol=0.003)


def test_random_recruitment_is_lognormal_around_the_curve(projected):
    table = projected(replicates=20_000, last_year=2011, scenarios={"s": {"f": 0}})["projections"]
    row = table.query("quantity == 'recruits'").iloc[0]
    law = stats.lognorm(sim.SIGMA_R, scale=OPENING[0] / sim.MEAN_OVER_MEDIAN)
    columns = [name for name in table if name[0] == "p" and name[1:].isdigit()]
    assert len(columns) >= 2
    assert row[columns].tolist() == pytest.approx([law.ppf(int(name[1:]) / 100) for name in columns], rel=0.02)


def test_a_projection_keeps_the_recruitment_lag(cod, projected):
    tables = projected(at_truth(otolith.variant(cod, {"catch_at_age.recruitment.lag": 3})), scenarios={"s": {"f": 0.1}})
    parents = np.append(sim.simulate(SEED, lag=3).ssb[-3:], path(tables, "ssb")[:-3])
    np.testing.assert_allclose(path(tables, "recruits"), sim.MEAN_OVER_MEDIAN * sim.median_recruits(parents))


def decided(assessment, changes):
    table = {"landings": [500], "unit": "mt", "runs": ["other"]}
    options = {"management_starts": 2013, "decision_table": table}
    return otolith.load(
        assessment.folder, changes={"sensitivities": {"other": {"set": changes}}, "projections": options}
    )


def test_a_decision_table_of_a_run_that_starts_later(cod, cod_fit):
    assessment = decided(cod, {"years.first": 1985})
    runs = sensitivities(Refitter(assessment, cod_fit))
    table = projection_tables(Run.of(assessment.settings, cod_fit), [], runs)["decision_table"]
    np.testing.assert_allclose(*(table[table["run"] == run]["relative_ssb"] for run in ("other", "base")), rtol=0.2)


def test_a_decision_table_refuses_a_run_that_ends_earlier(cod):
    with pytest.raises(otolith.InputError, match="decision_table"):
        decided(cod, {"years.last": 2005})
