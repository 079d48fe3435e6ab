"""`otolith.compare`: no two numbers are set against each other unless they mean the same."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from support.small_stock import write_small_stock, write_tables
from support.stock import SETTINGS, write_stock

import otolith
from otolith.estimation import search
from otolith.exploring.comparison import compare
from otolith.exploring.explorable import NotConvergedWarning
from otolith.inputs.changes import data_changes, setting_changes

POUND = 0.45359237e-3  # tonnes


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return otolith.load(write_small_stock(tmp_path_factory.mktemp("compared") / "hake"))


@pytest.fixture(scope="module")
def small_fit(small):
    return otolith.estimate(small)


def restated(fit, changes):
    """The same estimates under other settings, without the cost of a search or of standard errors."""
    assessment = otolith.variant(fit.assessment, changes)
    return replace(fit.under(assessment.settings), assessment=assessment, covariance=None)


def row(comparison, table, **equal):
    rows = comparison.table(table)
    for column, value in equal.items():
        rows = rows[rows[column] == value]
    [found] = rows.itertuples()
    return found


def kinds(comparison):
    return comparison.table("cautions")["kind"].tolist()


def lines(axes):
    return [line for line in axes.lines if len(line.get_xdata()) > 2 and line.get_linestyle() != "None"]


def test_differences_are_those_of_the_fits(small, small_fit):
    other = otolith.estimate(otolith.variant(small, {"production.b1_over_k": 0.5}))
    both = compare({"base": small_fit, "depleted": other})
    ours, theirs = otolith.benchmarks(small_fit), otolith.benchmarks(other)
    msy = row(both, "benchmarks", run="depleted", quantity="msy")
    assert (msy.difference, msy.relative) == pytest.approx(
        (theirs["msy"] - ours["msy"], theirs["msy"] / ours["msy"] - 1)
    )
    assert both.table().loc["f_status"].to_numpy()[0] == pytest.approx([ours["f_status"], theirs["f_status"]])
    biomass = row(both, "trajectories", run="depleted", quantity="ssb", year=2010)
    assert biomass.difference == pytest.approx(other.ssb[7] - small_fit.ssb[7])
    total = row(both, "likelihood", run="depleted", component="total")
    assert total.difference == pytest.approx(other.objective - small_fit.objective)
    assert both.cautions == []
    assert "production.b1_over_k.start" in repr(both) and len(repr(both)) < 1000


def test_other_units_are_converted(small, small_fit):
    in_pounds = otolith.variant(small, {"report.units.biomass": "klb", "report.units.catch": "lb"})
    both = compare({"pounds": in_pounds, "tonnes": small_fit})
    msy = row(both, "benchmarks", run="tonnes", quantity="msy")
    assert (msy.unit, msy.value) == ("lb", pytest.approx(otolith.benchmarks(small_fit)["msy"] / POUND))
    assert msy.se == pytest.approx(row(both, "benchmarks", run="pounds", quantity="msy").se)
    [axes] = both.plot("ssb").axes
    assert "klb" in axes.get_ylabel()
    for line in lines(axes):
        assert line.get_ydata() == pytest.approx(small_fit.ssb / POUND / 1000)
    assert row(both, "likelihood", run="tonnes", component="total").difference == pytest.approx(0)
    assert kinds(both) == ["same", "units"]


def test_other_measures_share_no_panel_and_have_no_difference(cod_fit, small_fit):
    changes = {"benchmarks.f_measure": "mean", "benchmarks.f_ages": [3, 6], "biology.spawners": "females"}
    runs = {"base": restated(cod_fit, {}), "other": restated(cod_fit, changes), "production": small_fit}
    three = compare(runs)
    for quantity in ("ssb", "f"):
        assert [len(lines(axes)) for axes in three.plot(quantity).axes] == [1, 1, 1]
    benchmarks = three.table("benchmarks")
    assert benchmarks[benchmarks["quantity"].isin(["mfmt", "msst", "f_current"])]["difference"].isna().all()
    assert three.table().loc["msst"].notna().sum(axis=1).tolist() == [1, 1, 1]
    assert row(three, "benchmarks", run="other", quantity="f_status").note == "Defined differently: F"
    assert row(three, "likelihood", run="production", component="total").note == "another model"
    assert "trends" in three.plots


def test_another_proxy_is_marked(cod_fit):
    both = compare([restated(cod_fit, {}), restated(cod_fit, {"benchmarks.proxy_spr": 0.4})])
    assert both.labels == ["cod (1)", "cod (2)"]
    limit = row(both, "benchmarks", run="cod (2)", quantity="mfmt")
    assert limit.value == pytest.approx(otolith.benchmarks(cod_fit)["f_spr40"])
    assert limit.note == "Defined differently: target and MFMT"
    assert row(both, "benchmarks", run="cod (2)", quantity="f_current").note == ""
    assert both.plot("relative_f").axes[0].get_title("left") == "Definitions differ"


def test_another_fishing_pattern_is_marked(cod_fit):
    both = compare([restated(cod_fit, {}), restated(cod_fit, {"benchmarks.selectivity_years": ["last-5", "last"]})])
    note = row(both, "benchmarks", run="cod (2)", quantity="msy").note
    assert note == "Defined differently: fishing pattern of the benchmarks"


def test_a_name_is_not_taken_for_an_assessment():
    with pytest.raises(otolith.OtolithError, match=r'otolith.load\("cod"\)'):
        otolith.estimate("cod")


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"biology.natural_mortality": 0.3}, {}),
        ({"indices.survey.weight": 2}, {("index", "survey"): "another weight"}),
        ({"indices.survey.cv_multiplier": 2}, {("index", "survey"): "other CVs"}),
        ({"fleets.trawl.multiplier": 1.1}, {("landings", "trawl"): "other data"}),
        ({"fleets.trawl.age_comps.weight": 0.5}, {("age_landings", "trawl"): "another weight"}),
        ({"catch_at_age.recruitment.sd": 0.9}, {("recruitment", ""): "other penalties or priors"}),
    ],
)
def test_a_term_is_compared_only_on_the_same_footing(cod, cod_fit, changes, expected):
    assessment = otolith.variant(cod, changes)
    other = search(assessment, start=cod_fit, like=cod, restarts=0, covariance=False).fit
    both = compare({"base": restated(cod_fit, {}), "other": replace(other, assessment=assessment)})
    terms = both.table("likelihood").query("run == 'other'").set_index(["component", "source"])
    total, terms = terms.iloc[0], terms.iloc[1:]
    faults = terms["note"][terms["note"] != ""].to_dict()
    assert {term: fault for term, fault in faults.items() if term[1] or term[0] == "recruitment"} == expected
    assert (terms["difference"].isna() == (terms["note"] != "")).all()
    assert np.isnan(total["difference"]) == bool(expected) == ("likelihood" in kinds(both))


def test_other_catches_and_years_void_the_total(small, small_fit, tmp_path):
    folder = shutil.copytree(small.folder, tmp_path / "revised")
    write_tables(folder, revised={2010: 99})
    runs = compare({"base": small_fit, "revised": folder, "short": otolith.variant(small, {"years.last": 2019})})
    cell = row(runs, "data", run="revised")
    assert (cell.table, cell.year, cell.first, cell.value) == ("landings", 2010, 90, 99)
    assert cell.relative == pytest.approx(0.1)
    assert row(runs, "likelihood", run="revised", component="total").note == "other catches"
    assert row(runs, "likelihood", run="short", component="index").note == "other data"
    assert row(runs, "settings", run="short")[2:] == ("years.last", "2021", "2019")
    assert "year of current stock" in row(runs, "benchmarks", run="short", quantity="stock_status").note


def test_no_difference_is_taken_with_a_fit_that_did_not_converge(small, small_fit):
    both = compare({"base": small_fit, "stuck": otolith.variant(small, {"estimation.max_iterations": 1})})
    for name in ("benchmarks", "trajectories", "likelihood"):
        with pytest.warns(NotConvergedWarning, match="stuck"):
            assert both.table(name)["difference"].isna().all()
    assert "stuck (not converged)" in [text.get_text() for text in both.plot().legends[0].texts]
    assert "WARNING" in repr(both)


def test_labels_stay_text(small_fit):
    both = compare({"<b>é & $x_1$": small_fit, 0.2: small_fit})
    assert both.table().columns.tolist() == ["<b>é & $x_1$", "0.2"]
    assert "&lt;b&gt;é &amp; $x_1$" in both._repr_html_() and "<b>" not in both._repr_html_()


def test_what_is_no_comparison_is_refused(small_fit):
    for runs, cause in (
        ([small_fit], "at least two runs"),
        (small_fit, "at least two runs"),
        ("some/folder", "at least two runs"),
        ([small_fit, 3], "Run 2: a run is a Fit"),
        ({"a": small_fit, " a ": small_fit}, "two runs have this label"),
        ({"a": small_fit, "b": replace(small_fit, assessment=None)}, "b: this fit does not carry"),
    ):
        with pytest.raises(otolith.InputError, match=cause):
            compare(runs)
    with pytest.raises(otolith.OtolithError, match='Did you mean "likelihood"'):
        compare([small_fit, small_fit]).table("likelihoods")


def test_a_setting_that_differs_by_what_is_not_typed_is_listed(cod):
    fixed = otolith.variant(cod, {"catch_at_age.recruitment.sd": 0.6})
    freed = otolith.variant(cod, {"catch_at_age.recruitment.sd": {"start": 0.6}})
    assert setting_changes(fixed, freed) == [("catch_at_age.recruitment.sd.phase", "-1", "")]
    reweighted = otolith.variant(cod, {"estimation.reweight_indices": {}})
    assert setting_changes(cod, reweighted) == [("estimation.reweight_indices", "", "{}")]
    assert setting_changes(reweighted, cod) == [("estimation.reweight_indices", "{}", "")]


def test_dead_discards_are_not_the_same_number_released(tmp_path):
    settings = SETTINGS.replace("{label: Angling}", "{discards: {release_mortality: 0.2, cv: 0.3}}")
    runs = []
    for state in ("dead", "released"):
        folder = write_stock(tmp_path / state, settings=settings)
        rows = "".join(f"{year},angling,5,1000 fish {state}\n" for year in range(1981, 2011))
        (folder / "discards.csv").write_text(f"year,fleet,value,unit\n{rows}", encoding="utf-8")
        runs.append(otolith.load(folder))
    assert [(each.table, each.change) for each in data_changes(*runs)] == [("discards", "revised")] * 30
