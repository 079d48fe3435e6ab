"""The checks of residuals and of catches fail a wrong fit, and seldom a right one."""

from dataclasses import replace

import numpy as np
import pytest
from support.faults import fitted, stock

import otolith
from otolith.diagnostics.refits import Run
from otolith.diagnostics.residuals import sdnr, sdnr_limit
from otolith.diagnostics.scorecard import scorecard
from otolith.estimation import Search
from otolith.inputs.reads.checks import variance_is_estimated
from otolith.likelihoods import SERIES_LIKELIHOODS


def checks(fit, name, changes=None):
    fit = replace(fit, dynamics=None) if not name.startswith("recruitment") else fit  # skips the slowest check
    found = scorecard(Run(fit.settings, fit, {}), Search(fit, (), 1, changes or {}), {}, [])
    return [each for each in found if each.check == name]


def with_residuals(fit, kind, draw):
    """The fit with other observations of one kind. `draw` gives a series' log residuals."""

    def changed(series):
        return replace(series, observed=replace(series.observed, values=series.predicted * np.exp(draw(series))))

    series = tuple(changed(each) if each.observed.kind == kind else each for each in fit.series)
    return replace(fit, series=series, compositions=())


@pytest.mark.parametrize(("count", "limit"), [(5, 1.54), (10, 1.37), (20, 1.26)])
def test_the_limit_of_the_sdnr_is_that_of_chi_squared(count, limit):
    assert sdnr_limit(count, 0.05) == pytest.approx(limit, abs=0.005)


def test_an_sdnr_fails_one_right_index_in_twenty_and_nearly_every_one_that_scatters_twice_as_much(true_fit):
    random = np.random.default_rng(1)

    def failing(factor, trials):
        fits = (
            with_residuals(true_fit, "index", lambda each: random.normal(0, factor * each.sigma)) for _ in range(trials)
        )
        return np.mean([not each.passed for fit in fits for each in checks(fit, "sdnr")])

    assert 0.025 < failing(1, 300) < 0.075
    assert failing(2, 30) > 0.9


def test_heavy_tails_that_the_likelihood_expects_do_not_fail_the_sdnr(true_fit):
    series, random = replace(true_fit.series[-1], likelihood="log_t"), np.random.default_rng(2)
    spreads = np.array([sdnr(SERIES_LIKELIHOODS["log_t"].draw(random, 20, 1.0)) for _ in range(2000)])
    assert (spreads > sdnr_limit(20, 0.05, series)).mean() == pytest.approx(0.05, abs=0.02)
    assert (spreads > sdnr_limit(20, 0.05)).mean() > 0.3


def test_catches_fail_one_time_in_twenty_if_their_errors_are_as_stated(true_fit):
    random = np.random.default_rng(3)

    def stated(series):
        return random.normal(0, np.sqrt(np.log1p(series.observed.cv**2)))

    fits = (with_residuals(true_fit, "landings", stated) for _ in range(300))
    passed = [each.passed for fit in fits for each in checks(fit, "catch_fit") if each.kind == "landings"]
    assert len(passed) == 300
    assert 0.02 < 1 - np.mean(passed) < 0.085


def test_a_missed_catch_is_named_with_its_year_whatever_its_weight(true_fit):
    missed = with_residuals(true_fit, "landings", lambda each: np.log(3) * (each.observed.years == 1995))
    missed = replace(missed, series=tuple(replace(each, sigma=100 * each.sigma) for each in missed.series))
    check = checks(missed, "catch_fit")[0]
    assert (check.kind, check.passed, check.year) == ("landings", False, 1995)
    assert check.source in true_fit.settings.fleets


def test_catches_that_were_solved_for_have_no_check_and_those_without_cvs_say_so(true_fit):
    exact = with_residuals(true_fit, "landings", lambda each: 0)
    assert [each for each in checks(exact, "catch_fit") if each.kind == "landings"] == []
    unstated = tuple(replace(each, observed=replace(each.observed, cv=np.nan * each.sigma)) for each in true_fit.series)
    check = checks(replace(true_fit, series=unstated), "catch_fit")[0]
    assert (check.passed, check.note) == (None, "no CVs are stated")


def test_mean_lengths_that_are_too_short_for_18_years_fail_the_runs_test(true_fit):
    ages = true_fit.compositions[0]
    shorter, longer = (np.zeros(len(ages.observed.bins)) for _ in range(2))
    shorter[0] = longer[-1] = 1
    proportions = np.where(np.arange(len(ages.predicted))[:, None] < 18, shorter, longer)
    lengths = replace(ages, observed=replace(ages.observed, measure="length", proportions=proportions))
    check = checks(replace(true_fit, compositions=(lengths,)), "runs_test")[-1]
    assert (check.kind.partition("_")[0], check.passed) == ("length", False)


def test_the_sdnr_of_a_reweighted_index_is_no_test(true_fit):
    found = checks(true_fit, "sdnr", {"estimation.reweight_indices": None})
    assert {(each.kind == "index", each.passed is None, bool(each.note)) for each in found} == {
        (True, True, True),
        (False, False, False),
    }


@pytest.mark.parametrize(
    ("name", "changes", "estimated"),
    [
        ("vpa-hindcast-leak", {"vpa.variance": "input"}, False),
        ("vpa-hindcast-leak", {"vpa.variance": "scaled"}, False),
        ("vpa-hindcast-leak", {"vpa.variance": "estimated"}, True),
        ("vpa-hindcast-leak", {"vpa.variance": "concentrated"}, True),
        ("production-prior", {"production.use_cvs": False}, True),
        ("production-prior", {"production.use_cvs": True}, False),
    ],
)
def test_which_variances_are_estimated(name, changes, estimated):
    settings = stock(name).with_settings(changes).settings
    assert {variance_is_estimated(settings, index) for index in settings.indices} == {estimated}


@pytest.mark.parametrize("limit", ["sdnr", "catch_fit"])
def test_a_limit_that_can_judge_nothing_is_named(limit):
    with pytest.warns(UserWarning, match=f"diagnostics.limits.{limit}"):
        stock("vpa-hindcast-leak", {"vpa.variance": "concentrated", f"diagnostics.limits.{limit}": 0.01})


def test_snowy_grouper_fails_for_its_recruitment_and_shows_why():
    fit = fitted(otolith.load("snowy-grouper-2020")).fit
    assert checks(fit, "recruitment_pattern")[0].passed is False
    assert checks(fit, "recruitment_autocorrelation")[0].value == pytest.approx(0.88, abs=0.02)
    (shift,) = checks(fit, "recruitment_shift")
    assert shift.year == 2011
    assert shift.value < 0.5
