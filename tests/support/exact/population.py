"""A stock with ages, from the textbook equations: exponential survival, Baranov's catches, Beverton-Holt recruits."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from support.exact.biology import N_AGES, RED_TIDE, RED_TIDE_YEAR, Biology, biology_of, output_per_fish
from support.exact.fisheries import fisheries_of
from support.exact.history import YEARS
from support.exact.options import stream

R0, STEEPNESS, RECRUITMENT_SD = 2e6, 0.75, 0.35


@dataclass
class Stock:
    options: SimpleNamespace
    biology: Biology
    fisheries: list
    output: np.ndarray  # spawning output per fish
    z: np.ndarray
    numbers: np.ndarray = None
    ssb: np.ndarray = None

    @property
    def lag(self):
        """Years from spawning to recruitment: the first age, but at least 1 in a statistical model of format 1."""
        usual = max(self.options.first_age, int(self.options.format == 1 and self.options.model != "vpa"))
        return usual + (getattr(self.options, "lag", "default") == "a_year_longer")

    @property
    def correction(self):
        """Mean recruitment over median recruitment."""
        return np.exp(RECRUITMENT_SD**2 / 2) if getattr(self.options, "bias_correction", False) else 1.0

    @property
    def unfished_per_recruit(self):
        return self.spawners(per_recruit(self.biology.m[-1]), self.biology.m[-1])

    def spawners(self, numbers, z, year=-1):
        return np.sum(numbers * np.exp(-self.options.spawning_time * z) * self.output[year])

    def catch(self, fishery):
        """In fish, by year and age."""
        return baranov(self.numbers, fishery.f, self.z)

    def catch_weight(self, fishery):
        return np.sum(self.catch(fishery) * self.biology.weight_of(fishery.source), axis=1)


def baranov(numbers, f, z):
    return numbers * f / z * (1 - np.exp(-z))


def survivors(numbers, z):
    """Next year's fish, without its recruits."""
    alive = numbers * np.exp(-z)
    return np.concatenate([[0], alive[:-2], [alive[-2] + alive[-1]]])


def per_recruit(z):
    numbers = np.exp(-np.concatenate([[0], np.cumsum(z[:-1])]))
    numbers[-1] /= 1 - np.exp(-z[-1])
    return numbers


@dataclass
class BevertonHolt:
    """R = alpha S / (beta + S), through R0 at the unfished stock and through steepness times R0 at a fifth of it."""

    r0: float
    unfished_per_recruit: float
    correction: float = 1.0

    def __post_init__(self):
        self.alpha = self.correction * 4 * STEEPNESS * self.r0 / (5 * STEEPNESS - 1)
        self.beta = self.r0 * self.unfished_per_recruit * (1 - STEEPNESS) / (5 * STEEPNESS - 1)

    def at(self, ssb):
        return self.alpha * ssb / (self.beta + ssb)

    def equilibrium(self, spawners_per_recruit):
        return max(self.alpha - self.beta / spawners_per_recruit, 0)


def starts_with_year_classes(options):
    return getattr(options, "start", "year_classes") == "year_classes" and options.format == 2


def expected_start(stock, r0):
    """The first year's numbers before any deviation."""
    z = stock.z[0]
    spawners_per_recruit = stock.spawners(per_recruit(z), z, year=0)
    recruits = BevertonHolt(r0, stock.unfished_per_recruit, stock.correction).equilibrium(spawners_per_recruit)
    numbers = recruits * per_recruit(z)
    if starts_with_year_classes(stock.options):
        numbers[:-1] /= stock.correction  # single year classes lie at the median, and the plus group at the mean
    return numbers


def simulate_stock(options):
    biology, fisheries = biology_of(options), fisheries_of(options)
    z = biology.m + sum(fishery.f for fishery in fisheries)
    if getattr(options, "red_tide", False):
        z[YEARS == RED_TIDE_YEAR] += RED_TIDE
    stock = Stock(options, biology, fisheries, output_per_fish(biology, options), z)

    random = stream(options.seed, "recruits")
    deviations = random.normal(0, RECRUITMENT_SD, len(YEARS))
    deviations[1:] -= deviations[1:].mean()  # format 1 needs them to sum to zero
    first_numbers = expected_start(stock, R0)
    if starts_with_year_classes(options):
        first_numbers *= np.exp(random.normal(0, RECRUITMENT_SD, N_AGES))

    curve = BevertonHolt(R0, stock.unfished_per_recruit)
    stock.numbers, stock.ssb = np.zeros(z.shape), np.zeros(len(YEARS))
    for year in range(len(YEARS)):
        stock.numbers[year] = survivors(stock.numbers[year - 1], z[year - 1]) if year else first_numbers
        stock.ssb[year] = stock.spawners(stock.numbers[year], z[year], year)  # recruits are immature
        if year:
            parents = stock.ssb[max(year - stock.lag, 0)]  # the first year stands for those before it
            stock.numbers[year, 0] = curve.at(parents) * np.exp(deviations[year])
    return stock
