"""The published parameters, run forward, give the report's Tables 27, 32 and 34 to 36."""

import numpy as np
import pytest
from support.places import PORGY
from support.published import KLB, assert_as_printed, printed

import otolith
from otolith.advice import trajectories
from otolith.advice.stock import stock_of
from otolith.diagnostics.refits import Run
from otolith.fit import Label
from otolith.modelling.problem import problem_of
from otolith.results.projections import projection_tables

pytestmark = pytest.mark.xdist_group("porgy replay")
TOLERANCE = 0.005
NAMES = {
    "k": "growth_k",
    "log_recruitment_dev": "recruitment_deviation",
    "initial_recruitment_multiplier": "initial_multiplier",
    "log_f_dev": "log_f_deviation",
    "sel_a50_dev": "a50_shift",
}
CURVES = {
    "sel_a50": "a50",
    "sel_slope": "slope",
    "sel_slope_descending": "descending_slope",
    "sel_a50_descending_offset": "descending_offset",
}
PERIODS = {"": 1958, "1": 1958, "2": 1992, "3": 1999}


def label_of(row):
    name = row.parameter.removesuffix("_discards")
    kind = "discards" if name != row.parameter else "landings" if row.fleet else ""
    kind = "index" if name == "log_q" or row.fleet.endswith("_trap") else kind
    if name in CURVES:
        return Label(CURVES[name], kind, row.fleet, PERIODS[row.period])
    return Label(NAMES.get(name, name), kind, row.fleet, *(int(each) if each else None for each in (row.year, row.age)))


@pytest.fixture(scope="module")
def replay():
    assessment = otolith.load(PORGY, changes={"projections.decision_table": None})
    problem = problem_of(assessment)
    known = {label_of(row): float(row.value) for row in printed(PORGY, "parameters").itertuples()}
    assert known.keys() == set(problem.parameters.labels)
    return Run.of(assessment.settings, problem.describe(np.array([known[each] for each in problem.parameters.labels])))


@pytest.fixture(scope="module")
def projected(replay):
    return projection_tables(replay, [], {})["projections"].set_index(["run", "quantity", "year"])["value"].sort_index()


@pytest.mark.parametrize(
    ("column", "quantity"),
    [
        ("exploitation_rate", "exploitation"),
        ("e_over_emsy", "relative_exploitation"),
        ("f", "f"),
        ("f_over_fmsy", "relative_f"),
        ("ssb_mt", "ssb"),
        ("ssb_over_ssbmsy", "relative_ssb"),
        ("spr", "spr"),
    ],
)
def test_table_27(replay, column, quantity):
    table = printed(PORGY, "time_series").query(f"{column} != ''")
    ours = trajectories(replay.fit, replay.settings, replay.benchmarks)[quantity]
    assert_as_printed(ours[table["year"].astype(int) - 1958], table[column], TOLERANCE, f"Table 27 {column}")


def test_table_32(replay):
    found, table = replay.benchmarks, printed(PORGY, "benchmarks")
    # The report takes F35% and F45% from a grid of 0.01, and gives the yields there.
    gridded = np.round([found["f_spr35"], found["f_spr45"]], 2)
    yields = stock_of(replay.fit, replay.settings).equilibrium(gridded)["landings"]
    ours = found | dict(zip(("f_35", "f_45", "yield_f35", "yield_f45"), (*gridded, *yields), strict=True))
    ratios = {
        "f_over_fmsy": "f_status",
        "e_over_emsy": "e_status",
        "ssb_over_ssbmsy": "stock_status",
        "ssb_over_msst": "msst_status",
    }
    values = [ours[ratios.get(name, name)] for name in table["quantity"]]
    assert_as_printed(values, table["value"], TOLERANCE, "Table 32")


@pytest.mark.parametrize("scenario", ["current_f", "constant_landings", "constant_f"])
@pytest.mark.parametrize(
    ("column", "quantity", "unit"),
    [
        ("ssb_mt", "ssb", 1),
        ("recruits_1000s", "recruits", 1000),
        ("f", "f", 1),
        ("landings_mt", "landings", 1),
        ("landings_klb", "landings", KLB),
        ("discards_klb", "discards", KLB),
    ],
)
def test_tables_34_to_36(projected, scenario, column, quantity, unit):
    table = printed(PORGY, "projections").query(f"scenario == '{scenario}'")
    ours = projected[scenario, quantity][table["year"].astype(int)] / unit
    assert_as_printed(ours, table[column], TOLERANCE, f"Tables 34-36 {scenario} {column}")


def test_long_projection_at_f_msy_reaches_msy(replay):
    projections = {"last_year": "last+300", "replicates": 1, "scenarios": {"long": {"f": "msy"}}}
    settings = otolith.load(PORGY, changes={"projections": projections}).settings
    table = projection_tables(Run.of(settings, replay.fit), [], {})["projections"]
    end = table[table["year"] == 2304].set_index("quantity")["value"]
    expected = [repr(replay.benchmarks[name]) for name in ("msy", "ssb_msy", "d_msy")]
    assert_as_printed(end[["landings", "ssb", "discards"]], expected, 0.001, "Long projection", or_rounding=False)
