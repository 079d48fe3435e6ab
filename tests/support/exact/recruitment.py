"""The curve of mean recruitment that each model should find in a stock whose numbers it knows exactly."""

from dataclasses import dataclass

import numpy as np
from support.exact.history import YEARS
from support.exact.population import R0, BevertonHolt, expected_start, starts_with_year_classes
from support.exact.solving import peak, root

VPA_YEARS = [2008, 2018]


@dataclass
class HockeyStick:
    """With a hinge of zero, recruitment is constant."""

    r0: float
    hinge: float

    def at(self, ssb):
        return self.r0 * (np.minimum(ssb / self.hinge, 1) if self.hinge else np.ones_like(ssb))

    def equilibrium(self, spawners_per_recruit):
        return self.r0 if self.r0 * spawners_per_recruit >= self.hinge else 0


def least_squares_r0(stock):
    """When every year class has a free deviation, R0 is the level about which they scatter least."""

    def sum_of_squares(log_r0):
        first_numbers = expected_start(stock, np.exp(log_r0))
        parents = stock.ssb[np.maximum(np.arange(1, len(YEARS)) - stock.lag, 0)]
        recruits = BevertonHolt(np.exp(log_r0), stock.unfished_per_recruit).at(parents)
        observed = np.concatenate([stock.numbers[0], stock.numbers[1:, 0]])
        return np.sum(np.log(observed / np.concatenate([first_numbers, recruits])) ** 2)

    return np.exp(peak(lambda log_r0: -sum_of_squares(log_r0), np.log(R0 / 2), np.log(R0 * 2)))


def vpa_curve(stock):
    """Its level is the mean recruitment in format 1. In format 2 the mean ratio of recruits to the curve is 1."""
    options = stock.options
    rows = np.arange(VPA_YEARS[0], VPA_YEARS[1] + 1) - YEARS[0]
    recruits, parents = stock.numbers[rows, 0], stock.ssb[rows - stock.lag]

    def mean(values):
        return np.mean(values) if options.recruitment_mean == "arithmetic" else np.exp(np.mean(np.log(values)))

    def curve(level):
        if options.curve == "beverton_holt":
            return BevertonHolt(level, stock.unfished_per_recruit)
        return HockeyStick(level, np.sort(stock.ssb)[:5].mean() if options.curve == "hockey_stick" else 0)

    if options.format == 1:
        return curve(mean(recruits))
    return curve(root(lambda level: mean(recruits / curve(level).at(parents)) - 1, R0 / 10, R0 * 10))


def mean_curve(stock):
    if stock.options.model == "vpa":
        return vpa_curve(stock)
    free = stock.options.model == "catch_at_age" and starts_with_year_classes(stock.options)
    return BevertonHolt(least_squares_r0(stock) if free else R0, stock.unfished_per_recruit, stock.correction)
