"""The red grouper example against the 2009 update: from its given estimates, and by refit."""

import functools

import numpy as np
import pytest
from support.places import REPOSITORY
from support.published import KLB, assert_as_printed, printed

import otolith
from otolith.advice.stock import stock_of
from otolith.diagnostics.refits import Run
from otolith.results.projections import projection_tables

FOLDER, POUND = REPOSITORY / "data" / "red-grouper-2009", KLB / 1000
pytestmark = [pytest.mark.long, pytest.mark.xdist_group("red grouper")]
both = pytest.mark.parametrize("name", ["base", "red_tide"])
SIZES = {"lb_gutted": POUND, "lb_per_recruit": POUND, "million_lb": 1e6 * POUND, "million_g": 1e6}
OURS = {
    "ssb_terminal": "ssb_current",
    "ssb": "ssb_current",
    "ssb_over_msst": "msst_status",
    "ssb_over_ssb_msy": "stock_status",
    "f_current_over_f_msy": "f_status",
    "f_current_over_mfmt": "f_status",
    "f_terminal": "f_recent",
}


@functools.cache
def run_of(name):
    base = otolith.load(FOLDER)
    assessment = base if name == "base" else otolith.variant(base, base.settings.second_models[name].changes)
    return Run.of(assessment.settings, otolith.estimate(assessment, restarts=0))


@functools.cache
def projected():
    return projection_tables(run_of("base"), [], {"red_tide": run_of("red_tide")})


@both
def test_tables_9_1_and_9_2(name):
    run, rows = run_of(name), printed(FOLDER, "benchmarks").query("run == @name")
    assert run.fit.origin == "given"
    # The rows labelled 20% SPR are an erratum: they are near 25%.
    rows = rows[~rows["quantity"].isin(["objective", "index_fit"]) & ~rows["quantity"].str.endswith("spr20")]
    # Two cells miss. Current F is 0.145, which Table 9.3 prints and these round down. F0.1 has its own test.
    rows = rows[~rows["quantity"].isin(["f_current", "f_01"])]
    found = run.benchmarks | {"f_terminal_over_f_msy": run.fit.f[-1] / run.benchmarks["f_msy"]}
    assert len(rows) == 40
    for row in rows.itertuples():
        ours = (
            OURS.get(row.quantity, row.quantity)
            .replace("_fmax", "_max")
            .replace("_f01", "_01")
            .replace("75fmax", "75_fmax")
        )
        assert_as_printed([found[ours] / SIZES.get(row.unit, 1)], [row.value], 0.01, row.quantity)


@both
def test_f01_is_exact_where_the_report_searched_coarsely(name):
    """The report prints 0.12, and its spawners per recruit imply 0.1244. The exact value is 0.1258."""
    run = run_of(name)
    stock, f = stock_of(run.fit, run.settings), run.benchmarks["f_01"]
    origin, below, above = stock.per_recruit(np.array([1e-6, f - 1e-4, f + 1e-4]))["landings"]
    assert (above - below) / 2e-4 == pytest.approx(0.1 * origin / 1e-6, rel=1e-4)


@both
def test_table_9_3(name):
    limits = projected()["catch_limits"].query("run == @name").set_index(["quantity", "year"])["value"]
    rows = printed(FOLDER, "management").query("run == @name")
    # Left out: inputs, the earlier assessment's limits, and the red-tide ABC, which repeats the central run's.
    rows = rows[~rows["quantity"].isin(["m_for_msst", "ofl_sedar12", "oy_sedar12", "abc"])]
    for row in rows.itertuples():
        yearly = row.quantity.replace("oy_annual", "yield_oy").replace("yield_", "yield_at_")
        is_limit = yearly in limits.index.get_level_values("quantity")
        ours = (
            limits[yearly, int(row.year)] if is_limit else run_of(name).benchmarks[OURS.get(row.quantity, row.quantity)]
        )
        assert_as_printed([ours / SIZES.get(row.unit, 1)], [row.value], 0.01, f"{row.quantity} {row.year}")


@both
def test_table_10_13(name):
    ours = projected()["decision_table"].query("run == @name")
    ours = ours.assign(landings_million_lb=(ours["value"] / 1e6 / POUND).round(2))
    table = printed(FOLDER, "overfishing_probability").query("run == @name").drop(columns="run").astype(float)
    cells = table.merge(ours, on=["landings_million_lb", "year"])
    assert len(cells) == len(table) > 100
    np.testing.assert_allclose(cells["p_overfishing"], cells["probability"], atol=0.05)


@pytest.mark.parametrize(("name", "msy", "ssb"), [("refit", 6.962e6, 712.5e6), ("refit_red_tide", 7.671e6, 615.5e6)])
def test_the_refits_from_neutral_starts(name, msy, ssb):
    run = run_of(name)
    assert run.fit.origin == "estimated"
    assert run.benchmarks["msy"] / POUND == pytest.approx(msy, rel=0.03)
    assert run.benchmarks["ssb_current"] == pytest.approx(ssb, rel=0.10)
    assert run.fit.scalars.get("episodic_mortality") == (pytest.approx(0.317, rel=0.15) if "red_tide" in name else None)


def test_a_fleet_splits_one_f_by_the_proportion_released():
    states, table = run_of("refit").fit.by_age, otolith.load(FOLDER).tables["proportion_released"]
    released = table["proportion"][(table["fleet"] == "longline") & (table["year"] == 2000)]
    landed, dead = (
        states.fishing_mortality[states.fisheries.index((kind, "longline")), 2000 - 1986]
        for kind in ("landings", "discards")
    )
    np.testing.assert_allclose(dead * (1 - released), landed * released * 0.45, atol=1e-12)
    assert dead.sum() > 0


def test_the_red_tide_is_in_its_year_alone_and_not_in_the_benchmarks():
    states = run_of("red_tide").fit.by_age
    extra = states.total_mortality - states.natural_mortality[:-1] - states.fishing_mortality.sum(axis=0)
    np.testing.assert_allclose(extra, 0.317 * (np.arange(1986, 2009) == 2005)[:, None] * np.ones(20), atol=1e-12)
    assert run_of("red_tide").benchmarks["generation_time"] == pytest.approx(
        run_of("base").benchmarks["generation_time"]
    )
