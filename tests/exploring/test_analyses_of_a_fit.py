"""Projections, peels, profiles and the ensemble of one fit give the numbers of a whole run."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support.small_stock import stages_in_this_process, write_small_stock

import otolith
from otolith import OtolithError
from otolith.exploring import ensembles

pytestmark = pytest.mark.xdist_group("exploring")

SETTINGS = """\
format: 2
sensitivities:
  unfished: {set: {production.b1_over_k: 1}}
  unprojected: {set: {production.b1_over_k: 0.9}}
second_models:
  depleted: {set: {production.b1_over_k: 0.7}}
ensemble: {replicates: 6, method: residuals}
projections:
  last_year: last+4
  replicates: 12
  p_star: 0.4
  retrospective_adjustment: true
  rebuilding: {year: last+4, scenario: none}
  runs: [unfished, depleted]
  decision_table: {landings: [50], unit: mt, runs: [unfished]}
  scenarios:
    current: {f: current, label: "F <now> & $then$"}
    none: {f: 0}
report: {units: {catch: lb, biomass: kg}, advice_run: depleted}
"""
PROFILE = {"diagnostics.profiles": {"start": {"key": "production.b1_over_k", "values": [0.6, 0.8, 1.0]}}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_small_stock(tmp_path_factory.mktemp("whole") / "stock", SETTINGS)


@pytest.fixture(scope="module")
def fit(folder):
    return otolith.estimate(otolith.load(folder, changes=PROFILE))


@pytest.fixture(scope="module")
def results(folder):
    with stages_in_this_process():
        return otolith.run(folder, changes=PROFILE, out=folder.parent / "out", jobs=1, quiet=True)


@pytest.fixture(scope="module")
def plain_fit(tmp_path_factory):
    """With no projections, profiles or ensemble in its settings."""
    return otolith.estimate(otolith.load(write_small_stock(tmp_path_factory.mktemp("plain") / "stock")))


def assert_rows_of(ours, whole):
    """Each row is in the run's table, to the last digit."""
    both = ours.astype(object).merge(whole[ours.columns].astype(object).drop_duplicates(), "left", indicator=True)
    assert (both["_merge"] == "both").all(), both[both["_merge"] != "both"]


@pytest.mark.long
def test_a_fits_tables_are_those_of_a_run(fit, results):
    for name in set(fit.tables) - {"key_numbers", "standard_output"}:  # a run adds its ensemble to these
        assert_rows_of(fit.table(name), results.table(name))
    pd.testing.assert_frame_equal(fit.table("trajectories"), results.table("trajectories", run="base"))


@pytest.mark.long
@pytest.mark.parametrize(
    ("analysis", "whole"),
    [
        ("project", ["projections", "catch_limits", "scenarios", "other_projections", "decision_table", "risk_basis"]),
        ("retrospective", ["peels", "peel_trajectories"]),
        ("profile", ["profiles", "profile_components"]),
        ("ensemble", ["ensemble_benchmarks", "ensemble_trajectories", "ensemble_runs"]),
    ],
)
def test_an_analysis_gives_the_tables_of_a_run(fit, results, analysis, whole):
    found = getattr(otolith, analysis)(fit)
    for name in found.tables:
        assert_rows_of(found.table(name), results.table(name))
    for name in whole:
        expected = results.table(name) if analysis == "project" else results.table(name, run="base")
        pd.testing.assert_frame_equal(found.table(name), expected)
    assert found.table().equals(found.table(whole[0]))
    assert found.plots
    assert all(found.plot(name).axes for name in found.plots)
    assert len(repr(found).splitlines()) < 40
    assert "<table>" in found._repr_html_()
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


def test_mohns_rho_is_that_of_separate_fits(plain_fit):
    differences = []
    for year in (2020, 2019):
        peeled = otolith.estimate(otolith.variant(plain_fit.assessment, {"years.last": year}))
        differences.append(peeled.labelled("ssb")[year] / plain_fit.labelled("ssb")[year] - 1)
    found = otolith.retrospective(plain_fit, peels=2)
    assert found.table()["ssb_difference"].tolist() == pytest.approx(differences, abs=1e-4)
    assert found.mohns_rho["ssb"] == pytest.approx(np.mean(differences), abs=1e-4)


def test_a_profile_given_in_the_call_is_that_of_separate_fits(plain_fit):
    table = otolith.profile(plain_fit, "production.b1_over_k", np.array([1.0, 0.6, 0.8])).table()
    held = [otolith.variant(plain_fit.assessment, {"production.b1_over_k": value}) for value in table["at"]]
    assert table["at"].tolist() == [0.6, 0.8, 1.0]
    assert table["objective"].tolist() == pytest.approx([otolith.estimate(each).objective for each in held], abs=1e-5)


def test_a_closure_given_in_the_call_follows_the_logistic_curve(plain_fit):
    projected = otolith.project(plain_fit, {"closed": {"f": 0, "label": "<none> & $0"}}, last_year=2026)
    k, start = plain_fit.dynamics.carrying_capacity, plain_fit.biomass[-1]
    growth = np.exp(4 * plain_fit.dynamics.msy / k * np.arange(5))
    assert projected.table(quantity="ssb")["value"].tolist() == pytest.approx(k / (1 + (k / start - 1) / growth))
    assert projected.plots[0] == "scenario_closed"
    assert "<none> & $0" in repr(projected)
    assert "&lt;none&gt; &amp; $0" in projected._repr_html_()


def test_scenarios_of_a_call_replace_all_but_the_rebuilding_plan(fit):
    alone = {"runs": [], "decision_table": None, "retrospective_adjustment": False}
    projected = otolith.project(fit, {"half": {"f": "msy", "fraction": 0.5}}, **alone)
    assert projected.table("scenarios")["run"].tolist() == ["half", "none"]


def test_projections_take_an_ensemble_without_refitting_it(plain_fit, fit, monkeypatch):
    ensemble, scenarios = otolith.ensemble(plain_fit, 5, method="residuals"), {"current": {"f": "current"}}
    ensemble = pickle.loads(pickle.dumps(ensemble))
    monkeypatch.setattr(ensembles, "fitted_replicates", None)
    plain_fit.remembered.clear()
    projected = otolith.project(plain_fit, scenarios, ensemble=ensemble, uncertainty="ensemble", replicates=10)
    assert projected.table("risk_basis")[["basis", "refits"]].values.tolist() == [["ensemble", 5]]
    with pytest.raises(OtolithError, match="would not use the ensemble"):
        otolith.project(plain_fit, scenarios, ensemble=ensemble, uncertainty="recruitment")
    with pytest.raises(OtolithError, match="for this same fit"):
        otolith.project(fit, ensemble=ensemble)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (otolith.project, "The settings have no projections. Give scenarios"),
        (lambda fit: otolith.project(fit, {"a": {"f": 0}}, lastyear=2030), 'no option .*Did you mean "last_year"'),
        (lambda fit: otolith.project(fit, {"a": {"f": "msyy"}}), 'Did you mean "msy"'),
        (lambda fit: otolith.project(fit, {"a": {"f": 0}}, recruitment_sd=0.3), "recruitment_sd"),
        (lambda fit: otolith.project(fit.assessment), "needs a Fit, .* was given Assessment"),
        (lambda fit: otolith.retrospective(fit, peels=0), "at least one peel"),
        (lambda fit: otolith.retrospective(fit, peels=-1), "retrospective: .*peels"),
        (lambda fit: otolith.retrospective(fit, jobs=0), "jobs is the number of processes"),
        (otolith.profile, "declare no profile"),
        (lambda fit: otolith.profile(fit, "production.b1_over_k"), "Give the path of a setting and its values"),
        (lambda fit: otolith.profile(fit, values=[1, 2, 3]), "These values are of no setting"),
        (lambda fit: otolith.profile(fit, "production.b1_over_K", [0.6, 0.8, 1]), 'Did you mean "b1_over_k"'),
        (lambda fit: otolith.profile(fit, "biology.natural_mortality", [0.1, 0.2, 0.3]), "is read only with"),
        (otolith.ensemble, "needs a number of replicates"),
        (
            lambda fit: otolith.ensemble(fit, 2, draws={"biology.natural_mortality": {"lower": 0.1, "upper": 0.2}}),
            "read",
        ),
    ],
)
def test_a_call_that_cannot_be_honoured_is_refused(plain_fit, call, said):
    with pytest.raises(OtolithError, match=said):
        call(plain_fit)


def test_given_estimates_stand_alone_and_are_not_refitted():
    given = otolith.estimate(otolith.load("red-grouper-2009"))
    assert "red_tide" in given.settings.second_models
    assert "red_tide" not in str(given.summary())
    for analysis in (otolith.retrospective, otolith.profile, otolith.ensemble):
        with pytest.raises(OtolithError, match="These estimates were given"):
            analysis(given)


def test_a_refit_refuses_a_folder_that_now_holds_other_tables(tmp_path):
    folder = write_small_stock(tmp_path / "stock")
    fit = otolith.estimate(otolith.load(folder))
    (folder / "indices.csv").rename(folder / "indices.tsv")
    (folder / "indices.tsv").write_text("year\tcpue\n" + "".join(f"{2003 + n}\t{30 - n}\n" for n in range(19)), "utf-8")
    with pytest.raises(OtolithError, match="no longer gives the data of this fit"):
        otolith.retrospective(fit)
