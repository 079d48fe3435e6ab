"""The shipped example, built from given estimates, gives the report's Tables 8, 16, 18 to 20, 22 and 23."""

import pytest
from support.places import SNOWY
from support.published import KLB, assert_as_printed, printed

import otolith
from otolith.diagnostics.refits import Run
from otolith.results.projections import projection_tables

pytestmark = pytest.mark.xdist_group("snowy example")
TOLERANCE = 0.01
BENCHMARKS = {
    "fmsy": ("f_msy", 1),
    **{f"0.{share}_fmsy": (f"f_{share}_fmsy", 1) for share in (65, 75, 85)},
    "f30": ("f_spr30", 1),
    "f40": ("f_spr40", 1),
    "bmsy": ("b_msy", 1),
    "ssbmsy": ("ssb_msy", 1),
    "msst": ("msst", 1),
    "msy": ("msy", KLB),
    "rmsy": ("r_msy", 1000),
    **{f"yield_{share}_fmsy": (f"yield_{share}_fmsy", KLB) for share in (65, 75, 85)},
    "ssb_over_msst": ("msst_status", 1),
    "ssb_over_ssbmsy": ("stock_status", 1),
}


@pytest.fixture(scope="module")
def run():
    assessment = otolith.load(SNOWY, changes={"projections.decision_table": None, "projections.replicates": 200})
    return Run.of(assessment.settings, otolith.estimate(assessment))


@pytest.fixture(scope="module")
def projected(run):
    return projection_tables(run, [], {})["projections"].set_index(["run", "quantity", "year"])["value"].sort_index()


def test_estimates_are_marked_as_given(run):
    assert run.fit.origin == "given"
    assert run.fit.covariance is None


@pytest.mark.parametrize(("column", "quantity"), [("ssb_mt", "ssb"), ("apical_f", "f")])
def test_table_8(run, column, quantity):
    table = printed(SNOWY, "time_series").query("year <= '2018'")
    assert_as_printed(getattr(run.fit, quantity)[:45], table[column], TOLERANCE, f"Table 8 {column}")


@pytest.mark.parametrize("name", BENCHMARKS)
def test_table_16(run, name):
    quantity, unit = BENCHMARKS[name]
    published = printed(SNOWY, "benchmarks").set_index("quantity")["estimate"][name]
    assert_as_printed(run.benchmarks[quantity] / unit, published, TOLERANCE, f"Table 16 {name}")


def test_current_f_is_the_three_year_mean(run):
    """Table 16 prints the ratio of 2018 alone, 1.24, under the name of the mean. Table 17 has the mean."""
    ratios = [run.benchmarks["f_status"], run.fit.f[-1] / run.benchmarks["f_msy"]]
    assert_as_printed(ratios, ["1.13", "1.24"], TOLERANCE, "Table 16 F ratios")


@pytest.mark.parametrize(
    "scenario", ["f_current", "f_75_fmsy", "f_zero", "f_75_fmsy_low_recruitment", "f_zero_low_recruitment"]
)
def test_deterministic_ssb_of_the_projections(projected, scenario):
    table = printed(SNOWY, "projections").query(f"scenario == '{scenario}'")
    ours = projected[scenario, "ssb"][table["year"].astype(int)]
    assert_as_printed(ours, table["ssb_mt_base"], TOLERANCE, f"Projected SSB, {scenario}")
