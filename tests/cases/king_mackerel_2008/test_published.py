"""Both king mackerel examples against SEDAR 16."""

import functools

import numpy as np
import pandas as pd
import pytest
from support.places import REPOSITORY
from support.published import KLB
from support.risks import contradictions

import otolith
from otolith.advice.replicates import ProjectionStart, deterministic
from otolith.advice.scenarios import run_scenario
from otolith.diagnostics.ensemble import ensemble, kept
from otolith.diagnostics.refits import Refitter, Run, sensitivities
from otolith.diagnostics.scorecard import scorecard
from otolith.estimation import search
from otolith.results.projections import projection_tables

pytestmark = pytest.mark.long

BILLION_EGGS = 1000  # fecundity is in millions
both = pytest.mark.parametrize(
    "group", [pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in ("atlantic", "gulf")]
)


@functools.cache
def fitted(group):
    assessment = otolith.load(f"king-mackerel-{group}-2008")
    found = search(assessment)
    return assessment, found, Run.of(assessment.settings, found.fit)


def published(group, table):
    return pd.read_csv(REPOSITORY / "data" / f"king-mackerel-{group}-2008" / "published" / f"{table}.csv")


def key(group, run, quantity):
    """A benchmark, or a value of the last year."""
    rows = published(group, "key_numbers").query("run == @run and quantity == @quantity")
    return rows[rows["year"].fillna(2006) == 2006]["value"].item()


@both
def test_the_base_run(group):
    _, _, run = fitted(group)
    assert run.fit.converged
    assert run.fit.ssb[-2] / BILLION_EGGS == pytest.approx(key(group, "base", "ssb"), rel=0.015)
    assert (
        run.benchmarks["f_spr30"] == run.benchmarks["mfmt"] == pytest.approx(key(group, "base", "f_spr30"), rel=0.015)
    )
    assert run.benchmarks["ssb_spr30"] / BILLION_EGGS == pytest.approx(key(group, "base", "ssb_spr30"), rel=0.015)
    assert run.benchmarks["yield_spr30"] / KLB * 1000 == pytest.approx(key(group, "base", "yield_spr30"), rel=0.015)


@pytest.mark.xdist_group("atlantic")
def test_the_atlantic_objective_from_neutral_starts():
    assessment, _, run = fitted("atlantic")
    assert not assessment.settings.vpa.terminal_f
    assert run.fit.objective == pytest.approx(-29.56, abs=0.05)
    printed = published("atlantic", "likelihood").query("run == 'atlantic-base'").set_index("quantity")["value"]
    for criterion in ("aic", "aicc", "bic"):
        assert run.fit.scalars[criterion] == pytest.approx(printed[criterion], abs=0.1)


@pytest.mark.xdist_group("gulf")
def test_restarts_find_a_better_gulf_optimum_and_the_scorecard_fails_it():
    _, found, run = fitted("gulf")
    assert found.optima[0].fit.objective == pytest.approx(-36.89, abs=0.01)
    assert found.optima[0].fit.ssb[-2] / BILLION_EGGS == pytest.approx(5391, rel=0.01)
    (check,) = (each for each in scorecard(run, found, {}, []) if each.check == "better_optimum")
    assert check.passed is False


@both
def test_the_states_satisfy_the_catch_and_cohort_equations(group):
    assessment, _, run = fitted(group)
    states = run.fit.by_age
    catch = assessment.tables["catch_at_age"]["number"].reshape(states.catch.shape[1:])
    np.testing.assert_allclose(states.catch[0], np.maximum(catch, 1), rtol=1e-9)
    survivors = states.numbers[:-1] * np.exp(-states.total_mortality)
    np.testing.assert_allclose(states.numbers[1:, 1:-1], survivors[:, :-2], rtol=1e-9)
    np.testing.assert_allclose(states.numbers[1:, -1], survivors[:, -2:].sum(axis=1), rtol=1e-9)


@both
def test_the_projections(group):
    assessment, _, run = fitted(group)
    outlook = deterministic(ProjectionStart.of(run.fit, run.settings, run.benchmarks), run.settings)
    table, compared = published(group, "projections").query(f"run == '{group}-base' and year > 2006").dropna(), 0
    ours = {
        "ssb": ("ssb", BILLION_EGGS),
        "yield_t": ("landings", 1),
        "biomass_t": ("mean_biomass", 1),
        "f_apical": ("f", 1),
    }
    for (scenario, quantity), rows in table[table["quantity"].isin(list(ours))].groupby(["scenario", "quantity"]):
        paths = run_scenario(outlook, outlook, assessment.settings.projections.scenarios[scenario]).expected
        name, size = ours[quantity]
        np.testing.assert_allclose(
            paths[name][rows["year"] - 2007, 0] / size, rows["value"], rtol=0.02, err_msg=f"{scenario} {name}"
        )
        compared += 1
    assert compared >= 21


@both
def test_the_sensitivities(group):
    assessment, _, run = fitted(group)
    runs = sensitivities(Refitter(assessment, run.fit))
    for name in ("patch", "equal_weight", "estimated_variance"):
        assert runs[name].fit.converged
        assert runs[name].fit.ssb[-2] / BILLION_EGGS == pytest.approx(key(group, name, "ssb"), rel=0.03)
    assert runs["patch"].benchmarks["f_spr30"] == pytest.approx(key(group, "patch", "f_spr30"), abs=0.005)


@pytest.mark.parametrize(
    ("group", "limits"),
    [
        pytest.param(*each, marks=pytest.mark.xdist_group(each[0]))
        for each in (("atlantic", (1951, 3203)), ("gulf", (3657, 5432)))
    ],
)
def test_the_bootstrap_limits_of_spawning_stock(group, limits):
    assessment, _, run = fitted(group)
    members = kept(ensemble(Refitter(assessment, run.fit)))
    assert len(members) > 990
    assert {member.quantities["r0"] for member in members} == {run.fit.scalars["r0"]}
    ssb = np.array([member.quantities["ssb_current"] for member in members]) / BILLION_EGGS
    np.testing.assert_allclose(np.percentile(ssb, [10, 90]), limits, rtol=0.05)
    tables = projection_tables(run, [member.start for member in members], {})
    risks = tables["projections"].query("quantity == 'p_overfishing_at_catch' and year == 2007").set_index("run")
    assert risks["value"]["f_spr30"] == pytest.approx(0.5, abs=0.06)  # it takes the OFL
    assert not contradictions(tables, 2007)[1]


@pytest.mark.xdist_group("atlantic")
def test_the_atlantic_continuity_run():
    base = otolith.load("king-mackerel-atlantic-2008")
    fit = otolith.estimate(otolith.variant(base, base.settings.second_models["continuity"].changes), restarts=8)
    assert fit.ssb[-2] / BILLION_EGGS == pytest.approx(7027, rel=0.015)
    assert fit.objective == pytest.approx(-33.22, abs=0.05)


@pytest.mark.xdist_group("atlantic")
def test_a_hockey_stick_is_flat_above_its_hinge_and_collapses_below():
    assessment, _, run = fitted("atlantic")
    changed = assessment.with_settings({"vpa.recruitment.form": "hockey_stick"})
    fit = search(changed, start=run.fit, restarts=0, covariance=False).fit
    curve = fit.by_age.recruitment
    assert curve.hinge == pytest.approx(np.sort(fit.ssb[:-1])[:5].mean())
    np.testing.assert_allclose(curve.at(curve.hinge * np.array([0.5, 1, 3])), curve.r0 * np.array([0.5, 1, 1]))
    with pytest.raises(otolith.OtolithError, match="collapses"):
        otolith.benchmarks(fit, changed.with_settings({"benchmarks.proxy_spr": 0.15}).settings)


def test_a_missing_catch_is_refused(tmp_path):
    folder = otolith.new(tmp_path / "project", example="king-mackerel-atlantic-2008")
    rows = (folder / "catch_at_age.csv").read_text(encoding="utf-8").splitlines()
    (folder / "catch_at_age.csv").write_text(
        "\n".join(row for row in rows if not row.startswith("1990,4,")), encoding="utf-8"
    )
    with pytest.raises(otolith.InputError, match=r"catch_at_age\.csv: there is no row for age 4 in 1990"):
        otolith.load(folder)
