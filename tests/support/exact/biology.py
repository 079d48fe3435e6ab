"""A life history by year and age. Weights are in tonnes."""

from dataclasses import dataclass

import numpy as np
from support.exact.history import YEARS
from support.exact.options import stream

N_AGES = 6
STEPS = np.arange(N_AGES)  # years since recruitment
MATURITY_PERIODS = [(2005, 2010), (2011, 2017), (2018, 2020)]
WEIGHED_YEARS = YEARS[2::4]  # weights hold until the next weighing, and the first also covers earlier years
RED_TIDE_YEAR, RED_TIDE = 2014, 0.3
WEIGHT_RATIOS = {"spawning": 0.9, "trawl": 1.15, "line": 1.3, "line_discards": 0.7, "survey": 0.85}


@dataclass
class Biology:
    ages: np.ndarray
    m: np.ndarray
    weight: np.ndarray
    source_weights: dict
    female_share: np.ndarray
    female_maturity: np.ndarray
    male_maturity: np.ndarray
    fecundity: np.ndarray

    def weight_of(self, source):
        return self.source_weights.get(source, self.weight)


def logistic(x, midpoint, slope):
    return 1 / (1 + np.exp(-slope * (x - midpoint)))


def every_year(at_age):
    return np.tile(at_age, (len(YEARS), 1)).astype(float)


def drift(options, purpose, size):
    """A column of multipliers, one for each year, that trend and wobble."""
    random = stream(options.seed, purpose)
    trend = np.linspace(-size, size, len(YEARS)) * random.choice([-1, 1])
    return np.exp(trend + random.normal(0, size / 3, len(YEARS)))[:, None]


def natural_mortality(options):
    level = round(stream(options.seed, "M").uniform(0.2, 0.35), 2)
    if options.mortality == "constant":
        return every_year(np.full(N_AGES, level))
    m = every_year(level * (0.9 + 0.8 * np.exp(-0.7 * STEPS)))
    return m * drift(options, "M by year", 0.15) if options.mortality == "by_year" else m


def maturity(options):
    """Recruits are immature, so that those of age 0 can come from the same year's spawning."""
    midpoint = np.full((len(YEARS), 1), stream(options.seed, "maturity").uniform(1.8, 2.8))
    if options.maturity == "by_year":
        midpoint *= drift(options, "maturity by year", 0.15)
    if options.maturity == "by_period":
        for number, (first, last) in enumerate(MATURITY_PERIODS):
            midpoint[first - YEARS[0] : last - YEARS[0] + 1] -= 0.3 * number
    return logistic(STEPS, midpoint, 2) * (STEPS > 0)


def biology_of(options):
    weight = every_year(0.004 * (1 - np.exp(-0.35 * (STEPS + 1.2))) ** 3)
    if options.weights != "constant":
        weight *= drift(options, "weight", 0.12)
    if options.weights == "every_fourth_year":
        latest_weighing = WEIGHED_YEARS[np.maximum(WEIGHED_YEARS.searchsorted(YEARS, "right") - 1, 0)]
        weight = weight[latest_weighing - YEARS[0]]
    sources = {}
    if options.weights == "by_source":
        sources = {name: weight * ratio ** (1 - STEPS / N_AGES) for name, ratio in WEIGHT_RATIOS.items()}
    female_share = np.full(N_AGES, 0.5) if options.sexes == "unstated" else 1 - 0.8 * logistic(STEPS, 3.5, 1)
    female_maturity = male_maturity = maturity(options)
    if options.sexes != "unstated" or options.maturity == "by_period":
        male_maturity = every_year(logistic(STEPS, 1.5, 2) * (STEPS > 0))
    return Biology(
        ages=options.first_age + STEPS,
        m=natural_mortality(options),
        weight=weight,
        source_weights=sources,
        female_share=every_year(female_share),
        female_maturity=female_maturity,
        male_maturity=male_maturity,
        fecundity=2e5 * (1000 * weight) ** 1.2,
    )


def output_per_fish(biology, options):
    """What one fish adds to the spawning stock."""
    females = biology.female_share * biology.female_maturity
    males = (1 - biology.female_share) * biology.male_maturity
    if options.spawners == "fecundity":  # without a sex ratio, it is per mature fish of either sex
        return biology.fecundity * (biology.female_maturity if options.sexes == "unstated" else females)
    return biology.weight_of("spawning") * (females if options.spawners == "females" else females + males)
