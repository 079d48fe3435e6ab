"""Whether recruitment has behaved as the projections assume: independently from year to year, about one curve."""

import math
from typing import NamedTuple

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.diagnostics.residuals import runs_test
from otolith.fit import Fit
from otolith.randomness import stream

FEWEST_YEARS = 8
_SHORTEST_SHIFT = 3  # years
_LEAST_EFFECT = 0.1  # of log recruitment: a smaller shift or scatter matters to no advice, however regular it is
_CLEAR_SHIFT = 0.025  # a shift this unlikely is named, though the runs that it makes may be less likely still
_SIMULATIONS = 4000
_NO_SCATTER = 1e-6


class RecruitmentPattern(NamedTuple):
    chance: float  # of so strong a run or shift, were the deviations independent; NaN if there are too few
    years: int  # that were tested
    shifted_from: int | None = None  # the first year of a recent shift, if there is one
    ratio: float = math.nan  # of recruitment since then to the curve


def estimated_deviations(fit: Fit) -> tuple[Ints, Floats]:
    """The years whose recruitment was estimated from data, and their log deviations from the curve's median."""
    states = fit.by_age
    assert states
    deviations = states.recruitment_deviations[: len(fit.years)]
    if states.recruitment.is_mean:
        deviations = deviations + (states.recruitment.scatter or 0) ** 2 / 2
    known = np.isfinite(deviations)
    if states.unseen is not None:
        known &= ~states.unseen
    if fit.settings:
        known[len(known) - fit.settings.of_model.patched_years :] = False
    return fit.years[known], deviations[known]


def autocorrelation(fit: Fit) -> float:
    """The correlation of each estimated deviation with the next year's. NaN if there are too few, or none differ."""
    years, deviations = estimated_deviations(fit)
    adjacent = np.diff(years) == 1
    earlier, later = deviations[:-1][adjacent], deviations[1:][adjacent]
    if len(earlier) < FEWEST_YEARS - 1 or min(earlier.std(), later.std()) < _NO_SCATTER:
        return math.nan
    return float(np.corrcoef(earlier, later)[0, 1])


def _shift_scores(series: Floats, lengths: Ints) -> Floats:
    """Student's t for the last so many years, by [series, length]: against the others, or, for all, against zero."""
    count = series.shape[1]
    recent = np.cumsum(series[:, ::-1], axis=1)[:, lengths - 1]
    earlier = series.sum(axis=1, keepdims=True) - recent
    others = np.maximum(count - lengths, 1)
    within = (series**2).sum(axis=1, keepdims=True) - recent**2 / lengths - earlier**2 / others
    variance = np.maximum(within, 1e-300) / (count - 2)
    standard_error = np.sqrt(variance * (1 / lengths + np.where(lengths < count, 1 / others, 0)))
    return abs(recent / lengths - earlier / others) / standard_error


def recruitment_pattern(fit: Fit) -> RecruitmentPattern:
    """Two tests, of runs and of the strongest recent shift. The smaller chance is doubled, since either can fail."""
    years, deviations = estimated_deviations(fit)
    if (count := len(years)) < FEWEST_YEARS:
        return RecruitmentPattern(math.nan, count)
    lengths = np.append(np.arange(_SHORTEST_SHIFT, count // 2 + 1), count)
    means = np.array([deviations[-length:].mean() for length in lengths])
    scores = np.where(abs(means) > _LEAST_EFFECT, _shift_scores(deviations[None], lengths)[0], 0)
    independent = stream(0, "recruitment pattern").normal(size=(_SIMULATIONS, count))
    as_strong = (_shift_scores(independent, lengths).max(axis=1) >= scores.max()).sum()
    of_shift = (as_strong + 1) / (_SIMULATIONS + 1)
    of_runs = runs_test(deviations - deviations.mean()) if deviations.std() > _LEAST_EFFECT else 1.0
    chance = float(min(2 * min(of_shift, of_runs), 1))
    if of_shift > max(of_runs, _CLEAR_SHIFT):
        return RecruitmentPattern(chance, count)
    strongest = int(scores.argmax())
    first_year = int(years[-lengths[strongest]])
    return RecruitmentPattern(chance, count, shifted_from=first_year, ratio=float(np.exp(means[strongest])))
