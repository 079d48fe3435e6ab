"""NOAA's standard table and the further key numbers, against the other results."""

import shutil

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.stock import write_stock

import otolith

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("workflow")]

COLUMNS = (
    "module_name,label,time,era,year,month,season,subseason,birthseas,initial,estimate,uncertainty,uncertainty_label,"
    "likelihood,fleet,platoon,area,age,sex,growth_pattern,bio_pattern,settlement,morph,beg_mid,type,factor,part,kind,"
    "nsim,bin,age_a,length_bins,count,block,units"
)
CHANGES = {
    "report.units": {"catch": "klb", "biomass": "klb"},
    "projections.scenarios.none": {"f": 0},
    "projections.runs": ["high_m"],
    "projections.decision_table": {"landings": [200, 350.5], "unit": "klb", "runs": ["high_m"]},
    "savings": {
        "years": ["last-2", "last"],
        "sectors": {"all": {"fleets": ["trawl", "angling"], "release_mortality": 0.25}},
        "measures": {"size": {}},
    },
}


@pytest.fixture(scope="module")
def results(finished, tmp_path_factory):
    parent = tmp_path_factory.mktemp("standard")
    folder, out = (shutil.copytree(each, parent / each.name) for each in finished)
    (folder / "savings_counts.csv").write_text("measure,sector,given_saving\nsize,all,0.4\n", encoding="utf-8")
    return otolith.run(folder, changes=CHANGES, out=out, jobs=1)


def found(table, pattern, era=""):
    """The rows that stockplotr takes: those of the first module in which a label matches."""
    rows = table[table["label"].str.contains(pattern) & table["era"].str.contains(era)]
    return rows[rows["module_name"] == rows["module_name"].iloc[0]]


def test_the_columns_are_the_standard_ones(results):
    assert (results.folder / "standard_output.csv").read_text(encoding="utf-8").partition("\n")[0] == COLUMNS
    for name in ("standard_output", "standard_output_runs"):
        table = results.table(name)
        keys = table.columns.intersection(["run", "module_name", "label", "year", "age", "fleet", "kind"])
        assert not table.duplicated(keys).any()
        assert table["estimate"].notna().all()
        assert not table["label"].str.endswith("catch").any()  # or the table of projections would look for that
    assert (results.table("standard_output").groupby("module_name")["uncertainty_label"].nunique() == 1).all()


@pytest.mark.parametrize(
    ("pattern", "quantity"),
    [
        ("^spawning_biomass$", "ssb"),
        ("spawning_biomass", "ssb"),
        ("^biomass$", "biomass"),
        ("^fishing_mortality$", "f"),
        ("recruitment$", "recruits"),
        ("recruitment_deviations", "recruitment_deviation"),
        ("spawning_biomass_spawning_biomass_msy|spawning_biomass_ratio", "relative_ssb"),
    ],
)
def test_plots_find_the_trajectories(results, pattern, quantity):
    rows, ours = found(results.table("standard_output"), pattern), results.table("trajectories", quantity=quantity)
    ours = ours.query("run == 'base'")
    assert_allclose(rows[["year", "estimate", "uncertainty"]], ours[["year", "value", "se"]], rtol=1e-12)
    assert set(zip(rows["units"], rows["era"], rows["uncertainty_label"], strict=True)) == {
        (ours["unit"].iloc[0], "time", "se")
    }


@pytest.mark.parametrize(
    ("pattern", "quantity", "benchmark"),
    [
        ("biomass_biomass_unfished|biomass_ratio", "biomass", "b_unfished"),
        ("spawning_biomass_spawning_biomass_unfished|spawning_biomass_ratio", "ssb", "ssb_unfished"),
        ("spawning_biomass_spawning_biomass_msst|spawning_biomass_ratio", "ssb", "msst"),
    ],
)
def test_relative_plots_find_the_ratio_to_their_reference_line(results, pattern, quantity, benchmark):
    series = results.table("key_numbers", run="base", quantity=quantity)["value"]
    assert_allclose(found(results.table("standard_output"), pattern)["estimate"], series / results.number(benchmark))


def test_plots_find_ages_fleets_and_fits(results):
    table = results.table("standard_output")
    for pattern, parts, quantity in (("abundance", "age", "abundance"), ("landings", "fleet", "landings")):
        rows = found(table, pattern)
        assert rows[parts].nunique() > 1
        totals = results.table("key_numbers", run="base", quantity=quantity)["value"]
        assert_allclose(rows.groupby("year")["estimate"].sum(), totals)
    fits, indices = results.table("series_fits", run="base", kind="index"), found(table, "index")
    for label, column in (("index_observed", "observed"), ("index_predicted", "predicted")):
        rows, ours = indices[indices["label"] == label], fits.dropna(subset=column)
        assert_array_equal(rows[["fleet", "year"]], ours[["source", "year"]])
        assert_allclose(rows["estimate"], ours[column])
    assert_allclose(indices["uncertainty"].dropna(), fits.dropna(subset="observed")["cv"])
    observed = table[table["label"].str.startswith("landings_observed")].groupby(["fleet", "label"])["units"].first()
    assert observed.to_dict() == {
        ("angling", "landings_observed_numbers"): "1000 fish",
        ("trawl", "landings_observed_weight"): "klb",
    }
    mortality = found(table, "natural_mortality")
    assert mortality["age"].tolist() == list(range(1, 11))
    assert set(mortality["year"]) == {2010}  # stockplotr keeps the rows in which year == max(year)
    assert set(found(table, "selectivity")["fleet"]) >= {"trawl", "angling", "survey"}


@pytest.mark.parametrize(
    ("label", "quantity"),
    [
        ("spawning_biomass_msy", "ssb_msy"),
        ("spawning_biomass_unfished", "ssb_unfished"),
        ("biomass_msy", "b_msy"),
        ("fishing_mortality_msy", "f_msy"),
        ("msy_weight", "msy"),
        ("lk_total", "objective"),
    ],
)
def test_a_reference_line_has_one_row_without_a_year(results, label, quantity):
    rows = results.table("standard_output", label=label)
    assert rows["year"].isna().all()
    assert rows["estimate"].item() == pytest.approx(results.number(quantity))


def test_parameters_and_likelihood(results):
    rows, ours = results.table("standard_output", module_name="parameters"), results.table("parameters", run="base")
    assert_allclose(rows[["estimate", "uncertainty"]], ours[["value", "se"]])
    assert (rows["type"] == "estimated").tolist() == ours["estimated"].tolist()
    terms = results.table("standard_output", module_name="likelihood")
    assert terms["likelihood"].sum() == pytest.approx(results.number("objective"))


@pytest.mark.parametrize(
    ("label", "quantity"), [("landings_weight", "landings"), ("spawning_biomass", "ssb"), ("fishing_mortality", "f")]
)
def test_projections_are_the_era_fore(results, label, quantity):
    rows = found(results.table("standard_output"), f"^{label}$", "fore")
    ours = results.table("projections", run="current", quantity=quantity)
    assert_allclose(rows[["year", "estimate", "uncertainty"]], ours[["year", "value", "se"]])
    assert rows["uncertainty"].iloc[-1] == pytest.approx((ours["p90"] - ours["p10"]).iloc[-1] / 2.56, rel=0.3)
    other = results.table("standard_output_runs", run="high_m", module_name="projection.none", label=label)
    assert_allclose(other["estimate"], results.table("other_projections", scenario="none", quantity=quantity)["value"])


def assert_has_totals(table, results, run):
    for pattern, quantity in (("^biomass$", "biomass"), ("landings", "landings")):
        ours = results.table("key_numbers", run=run, quantity=quantity)
        assert_allclose(found(table, pattern)["estimate"], ours["value"])


def test_a_sensitivity_run(results):
    assert_has_totals(results.table("standard_output_runs", run="high_m"), results, "high_m")


def test_a_production_model(tmp_path):
    settings = (
        "stock: {name: Cod}\nmodel: production\nyears: {first: 1981, last: 2010}\nfleets: {trawl: {}}\n"
        "indices: {survey: {}, acoustic: {}}\nestimation: {restarts: 0}\n"
    )
    edits = {"landings": lambda table: table.query("fleet == 'trawl'"), "age_comps": None, "sample_sizes": None}
    folder = write_stock(tmp_path, settings=settings, life_history=None, **edits)
    results = otolith.run(folder, out=tmp_path / "out", until="benchmarks", jobs=1)
    assert_has_totals(results.table("standard_output"), results, "base")
    catchability = results.table("standard_output", label="catchability", fleet="survey")
    assert catchability["estimate"].item() == pytest.approx(results.number("q:survey"))


def test_given_estimates_say_so(tmp_path):
    results = otolith.run("snowy-grouper-2020", out=tmp_path, until="benchmarks", jobs=1)
    table = results.table("standard_output")
    assert table.query("module_name == 'convergence'")["type"].item() == "given"
    rows = found(table, "^spawning_biomass$")
    assert_allclose(rows["estimate"], results.table("key_numbers", run="base", quantity="ssb")["value"])
    assert rows["uncertainty"].isna().all()


def test_key_numbers_have_the_limits(results):
    numbers = results.table("key_numbers")
    assert not numbers.duplicated(["run", "quantity", "year"]).any()
    for name, quantity, key, where in (
        ("ensemble_benchmarks", "msy", "msy_p05", {"run": "base"}),
        ("ensemble_benchmarks", "stock_status", "stock_status_p95", {"run": "base"}),
        ("simulated_benchmarks", "ssb_msy", "ssb_msy_simulated_p10", {"run": "base"}),
        ("ensemble_trajectories", "ssb", "ssb_p90", {"run": "base", "year": 2000}),
        ("projections", "landings", "landings_p50", {"run": "current", "year": 2015}),
    ):
        ours, row = results.table(name, quantity=quantity, **where), results.table("key_numbers", quantity=key, **where)
        assert (row["value"].item(), row["unit"].item()) == (pytest.approx(ours[key[-3:]].item()), ours["unit"].item())
    years = numbers.query("run == 'base' and quantity in ('stock_status', 'stock_status_p95')")["year"]
    assert years.iloc[0] == years.iloc[1]


def test_key_numbers_have_the_savings_and_the_decision_table(results):
    assert results.number("saving:size:all") == results.number("raw_saving:size") == pytest.approx(0.4)
    assert results.number("net_saving:size") == pytest.approx(0.3)
    assert results.number("f_expected:size") == pytest.approx(results.table("savings")["f"].item())
    cells = results.table("decision_table", run="high_m")
    for column in ("p_overfishing", "relative_ssb"):
        rows = (results.table("key_numbers", run="high_m", quantity=f"{column}:{n} klb") for n in (200, 350.5))
        assert_allclose(pd.concat(rows)[["year", "value"]], cells[["year", column]])
