from dataclasses import replace
from itertools import combinations, groupby

import numpy as np
import pytest
from scipy import stats

from otolith.diagnostics.residuals import one_step_ahead_residuals, pearson_residuals, runs_test, sample_means
from otolith.fit import FittedComposition

SHARES, SAMPLES = np.array([0.02, 0.1, 0.3, 0.25, 0.15, 0.08, 0.04, 0.03, 0.02, 0.01]), 1500


def runs(signs):
    return len(list(groupby(signs)))


@pytest.mark.parametrize("pattern", ["+++++-----", "+-+-+-+-+-", "++--+++-+--+", "+----", "--+++++---"])
def test_runs_test_against_every_ordering(pattern):
    places = range(len(pattern))
    counts = [runs(place in chosen for place in places) for chosen in combinations(places, pattern.count("+"))]
    residuals = np.array([0.3 if sign == "+" else -2.0 for sign in pattern])
    assert runs_test(np.append(residuals, np.nan)) == pytest.approx(np.mean(np.array(counts) <= runs(pattern)))


def test_runs_test_of_short_and_one_sided_series():
    assert np.isnan(runs_test(np.array([1.0, -1, 1])))
    assert runs_test(np.ones(10)) < 0.01


def sampled(true_fit, theta, shares=SHARES, fish=40):
    """Samples drawn from `shares`, and predicted by `SHARES`."""
    random = np.random.default_rng(5)
    chances = random.dirichlet(theta * fish * shares, SAMPLES) if theta else np.tile(shares, (SAMPLES, 1))
    observed = replace(
        true_fit.compositions[0].observed,
        proportions=random.multinomial(fish, chances) / fish,
        size=np.full(SAMPLES, float(fish)),
        conditional=np.zeros(SAMPLES, bool),
    )
    return FittedComposition(observed, np.tile(SHARES, (SAMPLES, 1)), 1.0, theta)


@pytest.mark.parametrize("theta", [None, 0.5], ids=["multinomial", "dirichlet_multinomial"])
def test_one_step_ahead_residuals_are_independent_and_standard_normal(true_fit, theta):
    residuals = one_step_ahead_residuals(sampled(true_fit, theta), np.random.default_rng(6))
    assert np.isnan(residuals[:, -1]).all()
    assert stats.kstest(residuals[np.isfinite(residuals)], "norm").pvalue > 0.01
    assert abs(np.corrcoef(residuals[:, :4].T) - np.eye(4)).max() < 0.08


def test_one_step_ahead_residuals_show_a_wrong_model(true_fit):
    residuals = one_step_ahead_residuals(sampled(true_fit, None, np.roll(SHARES, 1)), np.random.default_rng(6))
    assert np.nanmean(residuals[:, 2]) < -1


@pytest.mark.parametrize("theta", [None, 0.5], ids=["multinomial", "dirichlet_multinomial"])
def test_pearson_and_mean_age_residuals_have_unit_variance(true_fit, theta):
    composition = sampled(true_fit, theta)
    for residuals in (pearson_residuals(composition), sample_means(composition).residuals):
        assert residuals.mean() == pytest.approx(0, abs=0.07)
        assert residuals.std() == pytest.approx(1, abs=0.05)
