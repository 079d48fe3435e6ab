"""Peels, hindcasts, profiles and leaving out an index."""

import numpy as np
import pytest
from support import simulator as sim
from support.stock import SEED, series_of, write_stock

import otolith
from otolith.diagnostics.influence import profiles, without_each_index
from otolith.diagnostics.refits import Refitter, Run
from otolith.diagnostics.retrospective import Prediction, hindcast, mase, peels
from otolith.diagnostics.scorecard import scorecard
from otolith.estimation import Search, search


def test_peels_remove_years_and_windows_move_with_them(cod, cod_fit):
    peeled = peels(Refitter(cod, cod_fit))
    assert list(peeled) == [2009, 2008, 2007]
    assert [series_of(run.fit, "acoustic").observed.years[-1] for run in peeled.values()] == [2008, 2008, 2006]
    for year, run in peeled.items():
        assert run.fit.years[-1] == year
        assert run.benchmarks["f_current"] == pytest.approx(np.prod(run.fit.f[-3:]) ** (1 / 3))
        assert run.benchmarks["ssb_current"] == run.fit.ssb[year - 1981]


def test_peels_keep_all_of_an_index_that_ends_early(cod, tmp_path):
    assessment = otolith.load(write_stock(tmp_path, indices=lambda t: t.query("index == 'survey' or year <= 2000")))
    peeled = peels(Refitter(assessment, otolith.estimate(assessment, restarts=0)))
    assert [series_of(run.fit, "acoustic").observed.fitted.sum() for run in peeled.values()] == [6, 6, 6]


@pytest.mark.parametrize("start", [2009, "last-1"])
def test_selectivity_periods_under_a_peel(cod, cod_fit, start):
    """A period from a calendar year drops out of the peels that precede it; one from `last-1` moves."""
    assessment = otolith.variant(cod, {"fleets.trawl.selectivity": [{}, {"from": start}]})
    peeled = peels(Refitter(assessment, search(assessment, start=cod_fit, restarts=0, covariance=False).fit))
    assert list(peeled) == [2009, 2008, 2007]
    for year, run in peeled.items():
        changes = 1982 + np.flatnonzero(np.diff(run.fit.by_age.selectivity[0], axis=0).any(axis=1))
        assert run.fit.converged
        assert changes.tolist() == ([year - 1] if start == "last-1" else [2009] * (year == 2009))


def test_a_window_of_calendar_years_does_not_lose_the_peels(cod, cod_fit):
    assessment = otolith.variant(cod, {"benchmarks.current_f_years": [2008, 2010]})
    assert list(peels(Refitter(assessment, cod_fit))) == [2009, 2008, 2007]


def test_mohn_s_rho(cod, cod_fit):
    peeled = peels(Refitter(cod, cod_fit))
    checks = scorecard(Run.of(cod.settings, cod_fit), Search(cod_fit, (), 1), peeled, [])
    rho = {check.kind: check.value for check in checks if check.check == "mohns_rho"}
    for name, series in (("ssb", lambda fit: fit.ssb), ("f", lambda fit: fit.f)):
        ratios = [series(run.fit)[year - 1981] / series(cod_fit)[year - 1981] for year, run in peeled.items()]
        assert rho[name] == pytest.approx(np.mean(ratios) - 1)


def test_mase():
    predictions = [Prediction("a", 2009, 4, 2, 1), Prediction("a", 2010, 1, 2, 16), Prediction("b", 2010, 3, 3, 1)]
    assert mase(predictions) == pytest.approx({"a": 2 / 6, "b": 0})


def test_a_hindcast_does_not_see_what_it_predicts(cod, cod_fit, tmp_path):
    folder = write_stock(
        tmp_path,
        indices=lambda t: t.assign(value=t["value"].mask(t["year"] == 2010, 99)),
        age_comps=lambda t: t.assign(proportion=t["proportion"].mask(t["year"] == 2010, 0.1)),
    )
    changed = otolith.load(folder)
    honest = hindcast(Refitter(cod, cod_fit))
    spoilt = hindcast(Refitter(changed, otolith.estimate(changed, restarts=0, allow_unconverged=True)))
    assert [each.predicted for each in spoilt] == pytest.approx([each.predicted for each in honest], rel=1e-12)
    naive = {each.year: each.naive for each in honest if each.source == "acoustic"}
    acoustic = sim.observe(sim.simulate(SEED), SEED)[0]["acoustic"]
    assert naive == pytest.approx({2008: acoustic[2006 - 1981], 2010: acoustic[2008 - 1981]})


def test_a_profile_passes_through_the_base_fit(cod, cod_fit):
    best = float(np.log(cod_fit.scalars["r0"]))
    profile = {"key": "catch_at_age.recruitment.log_r0", "values": [best - 0.1, best, best + 0.1]}
    runs = profiles(Refitter(otolith.variant(cod, {"diagnostics.profiles.r0": profile}), cod_fit))
    below, at, above = (run.fit.objective - cod_fit.objective for run in runs.values())
    assert at == pytest.approx(0, abs=1e-6)
    assert min(below, above) > 0.5


def test_leaving_out_an_index_equals_giving_it_no_weight(cod, cod_fit):
    left_out = without_each_index(Refitter(cod, cod_fit))
    weightless = otolith.estimate(otolith.variant(cod, {"indices.survey.weight": 0}), restarts=0)
    assert list(left_out) == ["survey", "acoustic"]
    np.testing.assert_allclose(left_out["survey"].fit.ssb, weightless.ssb, rtol=1e-4)
    assert not np.allclose(weightless.ssb, cod_fit.ssb, rtol=1e-3)
