"""Residuals of series and compositions, and tests of their randomness."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from otolith.arrays import BIN, Floats
from otolith.fit import FittedComposition, FittedSeries
from otolith.likelihoods import SERIES_LIKELIHOODS
from otolith.randomness import stream

_FEWEST_FOR_RUNS = 5
_SIMULATIONS = 4000


def sdnr(residuals: Floats) -> float:
    """The standard deviation of normalised residuals."""
    known = residuals[np.isfinite(residuals)]
    return float(known.std(ddof=1)) if len(known) > 1 else math.nan


def sdnr_limit(count: int, chance: float, series: FittedSeries | None = None) -> float:
    """The SDNR that so many residuals exceed with this chance. For normal errors it follows from chi-squared."""
    if series is None or series.likelihood == "lognormal":
        return math.sqrt(stats.chi2.isf(chance, count - 1) / (count - 1))
    errors = SERIES_LIKELIHOODS[series.likelihood].draw(stream(0, "sdnr limit"), _SIMULATIONS * count, series.weight)
    return float(np.quantile(errors.reshape(_SIMULATIONS, count).std(axis=1, ddof=1), 1 - chance))


def stated_residuals(series: FittedSeries) -> Floats:
    """Residuals in the standard deviations that the CVs state, whatever the weight. NaN where there is none."""
    observed = series.observed
    stated = np.sqrt(np.log1p(observed.cv**2))
    return series.residuals / np.where(observed.fitted & (stated > 0), stated, np.nan)


def largest_residual_limit(count: int, chance: float) -> float:
    """The size that the largest of so many standard normal residuals exceeds with this chance."""
    chance_of_each = 1 - (1 - chance) ** (1 / count)
    return float(stats.norm.isf(chance_of_each / 2))


def runs_test(residuals: Floats) -> float:
    """The exact chance of so few runs of one sign, were the order random. NaN for too short a series."""
    signs = np.sign(residuals[np.isfinite(residuals) & (residuals != 0)])
    above, below = int((signs > 0).sum()), int((signs < 0).sum())
    if len(signs) < _FEWEST_FOR_RUNS:
        return math.nan
    if not (above and below):
        return 2 * 0.5 ** len(signs)  # the chance that all fall on one side
    observed_runs = 1 + int((signs[1:] != signs[:-1]).sum())
    ways = sum(
        math.comb(above - 1, first - 1) * math.comb(below - 1, runs - first - 1)
        for runs in range(2, observed_runs + 1)
        for first in (runs // 2, (runs + 1) // 2)
    )
    return ways / math.comb(len(signs), above)


def effective_size(composition: FittedComposition) -> Floats:
    """The multinomial sample size with the same variance as the likelihood assumes."""
    size, theta = composition.observed.size, composition.theta
    return composition.weight * (size if theta is None else (1 + theta * size) / (1 + theta))


class Comparable(NamedTuple):
    """Proportions by [sample, bin] over the bins that were read, each rescaled to sum to 1."""

    observed: Floats
    predicted: Floats
    size: Floats  # [sample]: the effective number of fish in those bins


def comparable(composition: FittedComposition) -> Comparable:
    samples = composition.observed
    observed = np.nan_to_num(samples.proportions)
    predicted = np.where(np.isnan(samples.proportions), 0, composition.predicted)
    share = np.minimum(observed.sum(axis=BIN), 1)
    return Comparable(
        observed=observed / np.maximum(observed.sum(axis=BIN, keepdims=True), 1e-300),
        predicted=predicted / np.maximum(predicted.sum(axis=BIN, keepdims=True), 1e-300),
        size=effective_size(composition) * share,
    )


def shown_predictions(composition: FittedComposition) -> Floats:
    """Predictions on the scale of the observations: a conditional sample's match its total over the bins read."""
    samples = composition.observed
    conditional = comparable(composition).predicted * np.nansum(samples.proportions, axis=BIN, keepdims=True)
    return np.where(samples.conditional[:, None] & ~np.isnan(samples.proportions), conditional, composition.predicted)


def pearson_residuals(composition: FittedComposition) -> Floats:
    predicted = shown_predictions(composition)
    variance = np.maximum(predicted * (1 - predicted), 1e-12)
    return (composition.observed.proportions - predicted) * np.sqrt(effective_size(composition)[:, None] / variance)


class Means(NamedTuple):
    """Mean age or length of each sample, over the bins that were read."""

    observed: Floats
    predicted: Floats
    standard_error: Floats

    @property
    def residuals(self) -> Floats:
        return (self.observed - self.predicted) / self.standard_error


def sample_means(composition: FittedComposition) -> Means:
    observed, predicted, size = comparable(composition)
    bins = composition.observed.bins
    expected = predicted @ bins
    variance = np.maximum(predicted @ bins**2 - expected**2, 1e-12)
    return Means(observed @ bins, expected, np.sqrt(variance / np.where(size > 0, size, np.nan)))


def one_step_ahead_residuals(composition: FittedComposition, random: np.random.Generator) -> Floats:
    """Randomised quantile residuals of each bin given the bins before it: independent and normal if the model is right.

    The last bin read has none, nor has a bin that no fish are left for.
    """
    samples, theta = composition.observed, composition.theta
    observed, predicted, _ = comparable(composition)
    size = np.nan_to_num(samples.size) * np.minimum(np.nansum(samples.proportions, axis=BIN), 1)
    if theta is None:
        size = size * composition.weight
    fish = np.maximum(np.round(size), 1)[:, None]
    # Rounding the running total at a random offset gives whole counts that are unbiased and keep their sum.
    running = np.floor(np.minimum(observed.cumsum(axis=BIN), 1) * fish + random.uniform(1e-9, 1 - 1e-9, fish.shape))
    counts = np.diff(running, axis=BIN, prepend=0)
    left = fish - running + counts
    later = np.flip(np.flip(predicted, axis=BIN).cumsum(axis=BIN), axis=BIN) - predicted
    cells = (left > 0) & (predicted > 0) & (later > 0)
    if theta is None:
        law = stats.binom(left[cells], (predicted / np.where(cells, predicted + later, 1))[cells])
    else:
        law = stats.betabinom(left[cells], (theta * fish * predicted)[cells], (theta * fish * later)[cells])
    here = law.pmf(counts[cells])
    jitter = random.uniform(size=len(here))
    below = law.cdf(counts[cells] - 1) + jitter * here
    above = law.sf(counts[cells]) + (1 - jitter) * here
    residuals = np.full(observed.shape, np.nan)
    residuals[cells] = np.where(below < above, 1, -1) * stats.norm.ppf(np.clip(np.minimum(below, above), 1e-15, 0.5))
    return residuals
