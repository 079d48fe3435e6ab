"""Control rules and catches as Councils state them, against the simulator's equations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from support import simulator as sim
from support.forward import OPENING, PATTERN, forward, landed, path, scaled
from support.stock import at_truth

import otolith
from otolith.advice.replicates import ProjectionStart
from otolith.diagnostics.refits import Run
from otolith.results.projections import projection_tables


def refusal(cod, **options):
    with pytest.raises(otolith.InputError) as raised:
        otolith.variant(cod, {"format": 2, "projections": options})
    return str(raised.value)


@pytest.mark.parametrize(
    ("of", "threshold", "closure"), [("ssb_msy", 1, 0), ("ssb_unfished", 0.4, 0.1), ("msst", 1, 0.5)]
)
def test_f_falls_with_the_stock_below_the_threshold(true_fit, projected, found, of, threshold, closure):
    rule = {"f": "msy", "fraction": 0.9, "ramp": {"of": of, "threshold": threshold, "closure": closure}}
    tables = projected(scaled(true_fit, 0.3), last_year=2040, scenarios={"s": rule})
    f = path(tables, "f")
    share = np.clip((forward(f, 0.3)[0] / found[of] - closure) / (threshold - closure), 0, 1)
    np.testing.assert_allclose(f, 0.9 * found["f_msy"] * share, rtol=1e-8, atol=1e-12)
    assert share[0] < 0.7 < share[-1]


def test_the_rule_reads_the_stock_that_its_own_f_leaves_at_spawning(cod):
    rule = {"f": 0.6, "ramp": {"threshold": 2}}
    assessment = otolith.variant(cod, {"biology.spawning_time": 0.8, "projections": {"scenarios": {"s": rule}}})
    run = Run.of(assessment.settings, at_truth(assessment))
    tables = projection_tables(run, [], {})
    np.testing.assert_allclose(
        path(tables, "f"), 0.6 * path(tables, "ssb") / (2 * run.benchmarks["ssb_msy"]), rtol=1e-8
    )


def test_landings_in_numbers_of_fish(projected):
    tables = projected(scenarios={"s": {"landings": 250, "unit": "1000 fish"}})
    f = optimize.brentq(lambda f: sim.baranov(OPENING, f * PATTERN, sim.M + f * PATTERN).sum() - 250_000, 0, 2)
    assert path(tables, "f")[0] == pytest.approx(f, rel=1e-8)
    np.testing.assert_allclose(path(tables, "landed_fish"), 250_000, rtol=1e-8)


def test_the_number_of_fish_that_rebuilds(true_fit, projected, found):
    scenario = {"landings": "rebuild", "unit": "1000 fish"}
    tables = projected(scaled(true_fit, 0.5), rebuilding={"year": 2020}, scenarios={"s": scenario})
    assert tables["scenarios"]["quantity"].item() == "landed_fish"
    assert tables["scenarios"]["value"].item() % 1000 == 0
    assert 1 <= forward(path(tables, "f"), 0.5)[0][-1] / found["ssb_msy"] < 1.01


@pytest.mark.parametrize("angled", [150, 0])
def test_each_fleet_takes_its_own_landings_in_its_own_unit(projected, angled):
    rule = {"landings": {"angling": angled, "trawl": 500}, "unit": {"trawl": "klb", "angling": "1000 fish"}}
    tables = projected(scenarios={"s": rule})

    def caught(fs):
        trawl, angling = fs[0] * sim.selectivity("trawl"), fs[1] * sim.selectivity("angling")
        return [sim.baranov(OPENING, each, sim.M + trawl + angling) for each in (trawl, angling)], trawl + angling

    def misses(fs):
        trawl, angling = caught(fs)[0]
        return trawl @ sim.WEIGHT / (500 * 0.45359237) - 1, (angling.sum() - 1000 * angled) / 1e5

    catches, fishing = caught(optimize.fsolve(misses, [0.1, 0.1], xtol=1e-12))
    assert path(tables, "f")[0] == pytest.approx(fishing.max(), rel=1e-7)
    assert path(tables, "landings")[0] == pytest.approx(sum(catches) @ sim.WEIGHT, rel=1e-7)
    assert path(tables, "ssb")[1] == pytest.approx(
        sim.spawners(sim.survivors(OPENING, sim.M + fishing, path(tables, "recruits")[1])), rel=1e-7
    )


def test_a_closed_fleet_reopens_with_its_own_selectivity(true_fit, projected):
    full_f = true_fit.by_age.full_f.copy()
    full_f[[fishery.fleet == "angling" for fishery in true_fit.by_age.fisheries], -5:] = 0
    closed = replace(true_fit, dynamics=replace(true_fit.by_age, full_f=full_f))
    scenarios = {"s": {"landings": {"trawl": 100, "angling": 200}, "unit": "mt"}}
    reopened, usual = (path(projected(fit, scenarios=scenarios), "ssb") for fit in (closed, true_fit))
    np.testing.assert_allclose(reopened, usual, rtol=1e-8)


def test_a_fleet_that_cannot_take_its_landings_is_counted_as_capped(projected):
    tables = projected(scenarios={"s": {"landings": {"trawl": 1e9, "angling": 0}, "unit": "mt"}})
    assert path(tables, "p_capped").min() == 1
    assert path(tables, "f") == pytest.approx(5)


def test_an_abc_at_a_rate_of_fishing_and_the_ofl_that_follows_it(projected, found):
    tables = projected(abc={"f": "msy", "fraction": 0.75})
    rates = [0.75 * found["f_msy"]] * 5
    np.testing.assert_allclose(path(tables, "abc", "catch_limits"), forward(rates)[1], rtol=1e-8)
    assert path(tables, "ofl", "catch_limits")[3] == pytest.approx(forward([*rates[:3], found["mfmt"]])[1][3], rel=1e-8)


def test_an_abc_whose_f_falls_with_the_stock(true_fit, projected, found):
    tables = projected(scaled(true_fit, 0.4), abc={"f": "msy", "ramp": {"closure": 0.05}})
    f = found["f_msy"] * (forward([0], 0.4)[0][0] / found["ssb_msy"] - 0.05) / 0.95
    assert path(tables, "abc", "catch_limits")[0] == pytest.approx(forward([f], 0.4)[1][0], rel=1e-8)


def test_a_constant_abc_keeps_to_p_star_in_every_year(cod, true_fit, projected, found):
    """The stock is above its target, so the yearly ABCs fall, and their mean is too much for the last year."""
    factors = 2 * stats.lognorm(0.2).ppf((np.arange(100) + 0.5) / 100)
    options = {
        "members": [ProjectionStart.of(scaled(true_fit, each), cod.settings, found) for each in factors],
        "p_star": 0.3,
    }
    yearly = path(projected(**options), "abc", "catch_limits")
    safe = projected(**options, abc={"constant_years": 3})
    abc, risks = (path(safe, "abc", "catch_limits", column) for column in ("value", "p_overfishing_at_catch"))
    assert abc[0] == abc[1] == abc[2] != abc[3]
    assert yearly[2] < abc[0] < yearly[0]
    assert risks[:3].max() == pytest.approx(0.3, abs=0.003)
    mean = projected(**options, abc={"constant_years": 3, "constant": "mean"})
    assert path(mean, "abc", "catch_limits")[:3] == pytest.approx(yearly[:3].mean())
    assert path(mean, "abc", "catch_limits", "p_overfishing_at_catch")[2] > risks[2]


def test_an_abc_above_the_ofl_is_flagged_and_does_not_bind(projected):
    tables = projected(abc={"f": "msy", "fraction": 1.2})
    assert "The ABC is above the OFL in 2011" in " ".join(tables["warnings"]["warning"])
    assert set(tables["binding_limits"]["quantity"]) == {"ofl"}


def test_sectors_share_the_limit_that_binds(projected, found):
    tables = projected(abc={"f": 0.1}, sectors={"commercial": 0.37, "recreational": {"share": 0.63}})
    first = tables["sector_limits"].query("year == 2011").set_index("source")["value"]
    assert first.to_dict() == pytest.approx(
        {"commercial": 0.37 * landed(OPENING, 0.1), "recreational": 0.63 * landed(OPENING, 0.1)}
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sectors": {"a": 0.5, "b": 0.4}}, "sum to 0.9"),
        ({"p_star": 0.4, "abc": {"f": "oy"}}, "only one"),
        ({"p_star": 0.4, "abc": {"constant_years": 6}}, "exceeds catch_limit_years"),
        ({"abc": {"f": "mys"}}, 'Did you mean "msy"'),
        ({"scenarios": {"s": {"landings": {"trawl": 5}, "unit": "mt"}}}, "landings of angling too"),
        ({"scenarios": {"s": {"landings": {"trawl": 5, "anglng": 1}, "unit": "mt"}}}, 'Did you mean "angling"'),
        ({"scenarios": {"s": {"landings": 5, "unit": {"trawl": "mt"}}}}, "one for each fleet"),
        ({"scenarios": {"s": {"landings": 5, "unit": "lb gutted"}}}, "report.units.basis is whole"),
        ({"scenarios": {"s": {"f": "msy", "ramp": {"threshold": 0.1, "closure": 0.4}}}}, "below the threshold"),
        ({"rebuilding": {"start": 2021, "year": 2020}}, "after its deadline"),
        ({"rebuilding": {"year": 2020, "scenario": "plan"}}, "is no scenario"),
    ],
)
def test_rules_that_cannot_be_followed_are_refused(cod, options, cause):
    assert cause in refusal(cod, **options)
