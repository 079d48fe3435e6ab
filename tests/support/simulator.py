"""A stock with a known truth, from textbook equations. It shares no code with Otolith, and must import none.

Ages 1 to 10+, Baranov catches by two fleets, Beverton-Holt recruitment in its alpha-beta form. Weights are in tonnes.
"""

from dataclasses import dataclass

import numpy as np

YEARS, AGES = np.arange(1981, 2011), np.arange(1, 11)
M, R0, STEEPNESS, SIGMA_R = 0.25, 2e6, 0.75, 0.4
WEIGHT = 3e-3 * (1 - np.exp(-0.3 * (AGES + 0.5))) ** 3
MATURITY = 1 / (1 + np.exp(-2 * (AGES - 3.0)))
CURVES = {"trawl": (3.0, 2.0), "angling": (4.5, 1.5), "survey": (2.0, 1.8)}  # age at half selection, and slope
CATCHABILITY = {"survey": 1e-6, "acoustic": 1e-3}
FULL_F = {
    "trawl": np.interp(YEARS, [1981, 1995, 2000, 2010], [0.04, 0.45, 0.4, 0.15]),
    "angling": np.interp(YEARS, [1981, 2010], [0.02, 0.1]),
}
ACOUSTIC_YEARS = YEARS[9::2]  # every other year, 1990 to 2010
CATCH_CV, INDEX_CV, FISH_AGED = 0.05, 0.2, 150


def selectivity(source):
    a50, slope = CURVES[source]
    return 1 / (1 + np.exp(-slope * (AGES - a50)))


def per_recruit(z):
    numbers = np.ones(len(AGES))
    for age in range(1, len(AGES)):
        numbers[age] = numbers[age - 1] * np.exp(-z[age - 1])
    numbers[-1] /= 1 - np.exp(-z[-1])
    return numbers


def spawners(numbers):
    return numbers @ (WEIGHT * MATURITY)


def baranov(numbers, f, z):
    return f / z * numbers * (1 - np.exp(-z))


def survivors(numbers, z, recruits):
    alive = numbers * np.exp(-z)
    return np.array([recruits, *alive[:-2], alive[-2] + alive[-1]])


PHI0 = spawners(per_recruit(np.full(len(AGES), M)))
ALPHA, BETA = 4 * STEEPNESS * R0 / (5 * STEEPNESS - 1), R0 * PHI0 * (1 - STEEPNESS) / (5 * STEEPNESS - 1)
MEAN_OVER_MEDIAN = np.exp(SIGMA_R**2 / 2)


def median_recruits(ssb):
    return ALPHA * ssb / (BETA + ssb)


def equilibrium_numbers(z):
    each = per_recruit(z)
    return each * max(MEAN_OVER_MEDIAN * ALPHA - BETA / spawners(each), 0)


def recent_pattern():
    """Selectivity of both fleets, weighted by their geometric mean F of the last three years, with a maximum of 1."""
    pattern = sum(np.prod(f[-3:]) ** (1 / 3) * selectivity(fleet) for fleet, f in FULL_F.items())
    return pattern / pattern.max()


def msy():
    """By brute force, on a grid of 0.0005."""
    rows = []
    for f in np.arange(0.0005, 1, 0.0005):
        fishing = f * recent_pattern()
        numbers = equilibrium_numbers(M + fishing)
        rows.append((baranov(numbers, fishing, M + fishing) @ WEIGHT, f, spawners(numbers)))
    return dict(zip(("msy", "f_msy", "ssb_msy"), max(rows), strict=True))


@dataclass(frozen=True)
class Truth:
    deviations: np.ndarray  # of the second year to the last
    numbers: np.ndarray  # [year + 1, age]
    ssb: np.ndarray  # [year]
    f: np.ndarray  # [year], the highest over ages
    sampled: dict  # the fish caught or surveyed, each [year, age]
    expected: dict  # catches and indices without error, each [year]


def simulate(seed, lag=1):
    """The deviations are centred, which makes R0 the median recruitment of these years, as assessments define it."""
    deviations = np.random.default_rng([seed, 1]).normal(0, SIGMA_R, len(YEARS) - 1)
    deviations -= deviations.mean()
    fishing = {fleet: np.outer(f, selectivity(fleet)) for fleet, f in FULL_F.items()}
    z = M + sum(fishing.values())
    numbers = [equilibrium_numbers(z[0])]
    for year, strength in enumerate([*np.exp(deviations), MEAN_OVER_MEDIAN]):
        parents = spawners(numbers[max(year + 1 - lag, 0)])
        numbers.append(survivors(numbers[-1], z[year], strength * median_recruits(parents)))
    start = np.array(numbers[:-1])
    sampled = {fleet: baranov(start, f, z) for fleet, f in fishing.items()}
    sampled["survey"] = start * np.exp(-z / 2) * selectivity("survey")
    expected = {
        "trawl": sampled["trawl"] @ WEIGHT,
        "angling": sampled["angling"].sum(axis=1),
        "survey": CATCHABILITY["survey"] * sampled["survey"].sum(axis=1),
        "acoustic": CATCHABILITY["acoustic"] * (start * selectivity("trawl")) @ WEIGHT,
    }
    return Truth(deviations, np.array(numbers), spawners(start), (z - M).max(axis=1), sampled, expected)


def observe(truth, seed):
    """Series with lognormal errors of median 1, and multinomial proportions at age."""
    random = np.random.default_rng([seed, 2])
    series = {}
    for source, values in truth.expected.items():
        cv = CATCH_CV if source in FULL_F else INDEX_CV
        series[source] = values * random.lognormal(0, np.sqrt(np.log(1 + cv**2)), len(values))
    ages = {
        source: random.multinomial(FISH_AGED, fish / fish.sum(axis=1, keepdims=True)) / FISH_AGED
        for source, fish in truth.sampled.items()
    }
    return series, ages
