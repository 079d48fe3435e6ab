"""The basis of risk, the risk of a printed catch, and the retrospective adjustment."""

import numpy as np
import pytest
from scipy import stats
from support import random_stocks
from support.advising import advised
from support.forward import OPENING, landed, path, scaled
from support.intervals import loaded
from support.risks import contradictions

import otolith
from otolith.advice.replicates import ProjectionStart
from otolith.diagnostics.refits import Refitter, Run
from otolith.diagnostics.retrospective import peels
from otolith.estimation import Search
from otolith.inputs import warnings_of
from otolith.results.benchmarks import benchmark_tables
from otolith.results.diagnostics import diagnostic_tables
from otolith.results.projections import projection_tables

RATES = {f"f{share}": {"f": "msy", "fraction": share / 100} for share in (0, 75, 100, 130)}
SPREAD = 0.3  # of log abundance


@pytest.fixture
def members(cod, true_fit, found):
    factors = stats.lognorm(SPREAD).ppf((np.arange(500) + 0.5) / 500)
    return [ProjectionStart.of(scaled(true_fit, factor), cod.settings, found) for factor in factors]


def first_risks(tables):
    rows = tables["projections"].query("quantity == 'p_overfishing_at_catch'")
    return rows[rows["year"] == rows["year"].min()].set_index("run")["value"]


def test_the_risk_is_that_of_the_printed_catch(projected, members, found):
    """With lognormal abundance, each replicate's own limit is lognormal too."""
    tables = projected(members=members, uncertainty="ensemble", recruitment_sd=0, scenarios=RATES)
    limit = stats.lognorm(SPREAD, scale=landed(OPENING, found["mfmt"]))
    expected = [limit.cdf(landed(OPENING, each["fraction"] * found["mfmt"])) for each in RATES.values()]
    assert first_risks(tables).tolist() == pytest.approx(expected, abs=0.005)
    at_mfmt = tables["projections"].query("run == 'f100'")
    assert not at_mfmt.query("quantity == 'p_overfishing'")["value"].any()
    assert path(tables, "ofl", "catch_limits", "p_overfishing_at_catch")[0] == first_risks(tables)["f100"]


def test_a_catch_has_one_risk_wherever_it_is_printed(projected, members):
    options = {"members": members, "uncertainty": "fullest", "management_starts": 2013, "p_star": 0.4}
    abc = path(projected(**options), "abc", "catch_limits")[0]
    scenarios = {"abc": {"landings": abc, "unit": "mt"}, **RATES}
    levels = [0.8 * abc, abc, 1.05 * abc]
    tables = projected(**options, scenarios=scenarios, decision_table={"landings": levels, "unit": "mt"})
    in_scenario = tables["projections"].query("run == 'abc' and quantity == 'p_overfishing_at_catch' and year > 2012")
    decided = tables["decision_table"].query("value == @abc and year > 2012")
    np.testing.assert_allclose(in_scenario["value"], decided["p_overfishing"], atol=0.003)
    assert in_scenario["value"].iloc[0] == pytest.approx(0.4, abs=0.003)
    compared, found = contradictions(tables, 2013)
    assert compared > 100
    assert not found


def test_the_search_for_contradictions_finds_one(projected, members):
    tables = projected(members=members, uncertainty="ensemble", scenarios=RATES)
    rows = tables["projections"]
    rows.loc[(rows["run"] == "f130") & (rows["quantity"] == "p_overfishing_at_catch"), "value"] = 0
    assert contradictions(tables, 2011)[1]


@pytest.mark.parametrize("model", ["catch_at_age", "vpa", "production"])
def test_without_an_ensemble_the_replicates_have_the_standard_errors(model):
    stock = getattr(random_stocks, model)(3)
    changes = {
        "projections": {"scenarios": RATES, "p_star": 0.3, "replicates": 1000},
        "benchmarks.current_ssb_year": "last+1",
    }
    assessment = loaded(stock, changes)
    fit = otolith.estimate(assessment, restarts=0)
    tables, errors = advised(assessment, fit), benchmark_tables("base", Run.of(assessment.settings, fit), assessment)
    assert tables["risk_basis"]["basis"].item() == "standard_errors"
    status = errors["benchmarks"].set_index("quantity").loc["stock_status"]
    drawn = tables["projections"].query("run == 'f0' and quantity == 'relative_ssb'").iloc[0]
    width = np.log(drawn["p90"] / drawn["p10"]) / (2 * stats.norm.ppf(0.9))
    assert width == pytest.approx(status["se"] / status["value"], rel=0.1)
    assert drawn["p50"] == pytest.approx(status["value"], rel=0.03)
    assert first_risks(tables)["f100"] == pytest.approx(0.5, abs=0.07)
    assert path(tables, "abc", "catch_limits")[0] < 0.97 * path(tables, "ofl", "catch_limits")[0]
    assert not contradictions(tables, 2025)[1]


def test_format_1_keeps_recruitment_as_its_basis_and_says_so(cod, cod_fit):
    unstated = otolith.variant(cod, {"ensemble": {}, "projections": {"scenarios": RATES}})
    assert advised(unstated, cod_fit)["risk_basis"]["basis"].item() == "recruitment"
    assert any("projections.uncertainty: fullest" in str(each) for each in warnings_of(unstated))


def test_another_run_gets_an_ensemble_of_its_own_without_the_draw_that_it_sets():
    draws = {"biology.natural_mortality": {"lower": 0.1, "upper": 0.6}}
    decisions = {"landings": [1], "unit": "mt", "runs": ["m"]}
    changes = {
        "ensemble": {"replicates": 24, "draws": draws},
        "sensitivities": {"m": {"set": {"biology.natural_mortality": 0.3}}},
        "projections": {
            "runs": ["m"],
            "scenarios": {"s": {"f": "msy"}},
            "recruitment_sd": 0,
            "decision_table": decisions,
        },
    }
    tables = advised(loaded(random_stocks.vpa(1), changes))
    assert tables["risk_basis"][["run", "basis", "refits"]].to_numpy().tolist() == [
        ["base", "ensemble", 24],
        ["m", "ensemble", 24],
    ]
    assert set(tables["decision_table"]["basis"]) == {"ensemble"}
    base, other = (tables[name].query("quantity == 'f'").iloc[0] for name in ("projections", "other_projections"))
    assert other["se"] < base["se"] / 2  # F at 40% SPR follows M
    landings = tables["other_projections"].query("quantity == 'landings'").iloc[0]
    assert landings["p90"] > 1.1 * landings["p10"]


@pytest.fixture(scope="module")
def retrospective():
    """Most of the recent catch goes unreported, so each peel finds a larger stock than the next fit."""
    stock = random_stocks.vpa(2)
    catches = stock.tables["catch_at_age"]
    catches.loc[catches["year"] > 2019, "number"] *= 0.15
    assessment = loaded(stock, {"diagnostics.peels": 3, "projections": {"scenarios": {"s": {"f": 0}}}})
    fit = otolith.estimate(assessment, restarts=0)
    peeled = peels(Refitter(assessment, fit))
    rho = {
        name: np.mean(
            [
                getattr(each.fit, name)[year - 1995] / getattr(fit, name)[year - 1995] - 1
                for year, each in peeled.items()
            ]
        )
        for name in ("ssb", "f")
    }
    assert abs(rho["ssb"]) > 0.1
    return assessment, fit, peeled, rho


def test_status_is_adjusted_by_mohns_rho(retrospective):
    assessment, fit, peeled, rho = retrospective
    run = Run.of(assessment.settings, fit)
    table = diagnostic_tables("base", run, Search(fit, (), 1), [], peeled, [], {}, {})["benchmarks"]
    adjusted = table.set_index("quantity")["value"]
    assert adjusted["msst_status_adjusted"] == pytest.approx(run.benchmarks["msst_status"] / (1 + rho["ssb"]))
    assert adjusted["f_status_adjusted"] == pytest.approx(run.benchmarks["f_status"] / (1 + rho["f"]))


def test_the_adjustment_scales_the_starting_stock_of_every_replicate(retrospective):
    assessment, fit, _, rho = retrospective
    adjusted = otolith.variant(assessment, {"projections.retrospective_adjustment": True})
    plain, scaled_down = advised(assessment, fit), advised(adjusted, fit)
    assert scaled_down["risk_basis"]["rho"].item() == pytest.approx(rho["ssb"])
    for column in ("value", "p10", "p90"):
        before, after = (path(each, "ssb", column=column)[0] for each in (plain, scaled_down))
        assert after == pytest.approx(before / (1 + rho["ssb"]), rel=0.005)  # the new recruits are not scaled
    with pytest.raises(otolith.OtolithError, match="7-projections"):
        projection_tables(Run.of(adjusted.settings, fit), [], {})
