"""Stocks with a known truth, drawn at random, and their data with sampling error. It imports nothing of Otolith.

Recruitment varies freely, from long before the first year, and nothing centres it. Weights are in tonnes.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

YEARS, AGES = np.arange(1995, 2025), np.arange(1, 9)
WEIGHT = 3e-3 * (1 - np.exp(-0.35 * (AGES + 0.5))) ** 3
MATURITY = 1 / (1 + np.exp(-2 * (AGES - 3.0)))
INDEX_CV, CATCH_CV, FISH_AGED, MSST = 0.2, 0.05, 150, 0.75
BEFORE = 40  # years at the first year's F, before the data begin


@dataclass(frozen=True)
class Stock:
    settings: dict
    tables: dict
    truth: dict  # by the names of the benchmarks
    ofl: float  # the landings at the true MFMT in the year after the data


def logistic(a50, slope):
    return 1 / (1 + np.exp(-slope * (AGES - a50)))


def with_error(values, cv, random):
    return values * random.lognormal(0, np.sqrt(np.log(1 + cv**2)), np.shape(values))


def fishing_history(random, usual):
    """Light at first, then heavy, then anywhere between."""
    levels = usual * np.array([random.uniform(0.1, 0.4), random.uniform(1.3, 2), random.uniform(0.4, 1.4)])
    return np.interp(YEARS, [YEARS[0], random.integers(2006, 2015), YEARS[-1]], levels)


def per_recruit(z):
    numbers = np.append(1, np.exp(-np.cumsum(z[:-1])))
    numbers[-1] /= 1 - np.exp(-z[-1])
    return numbers


class AgedStock:
    def __init__(self, random, steepness):
        self.m, self.sd, self.r0 = random.uniform(0.2, 0.35), random.uniform(0.4, 0.7), 10 ** random.uniform(6, 7)
        self.selectivity = logistic(random.uniform(2.5, 3.5), 2)
        self.selectivity /= self.selectivity.max()
        self.phi0 = per_recruit(np.full(len(AGES), self.m)) @ (WEIGHT * MATURITY)
        self.alpha = 4 * steepness * self.r0 / (5 * steepness - 1)
        self.beta = self.r0 * self.phi0 * (1 - steepness) / (5 * steepness - 1)
        self.f = fishing_history(random, self.m)
        numbers, history = self.r0 * per_recruit(self.m + self.f[0] * self.selectivity), []
        for f in [*[self.f[0]] * BEFORE, *self.f]:
            history.append(numbers)
            spawners, alive = numbers @ (WEIGHT * MATURITY), numbers * np.exp(-self.m - f * self.selectivity)
            recruits = self.alpha * spawners / (self.beta + spawners) * random.lognormal(0, self.sd)
            numbers = np.array([recruits, *alive[:-2], alive[-2] + alive[-1]])
        self.numbers, self.following = np.array(history[BEFORE:]), numbers
        fishing = np.outer(self.f, self.selectivity)
        self.z = self.m + fishing
        self.catch = self.numbers * fishing / self.z * (1 - np.exp(-self.z))

    def equilibrium(self, f, mean_over_median):
        """Yield and spawning stock."""
        z = self.m + f * self.selectivity
        numbers = per_recruit(z)
        spawners = numbers @ (WEIGHT * MATURITY)
        recruits = max(mean_over_median * self.alpha - self.beta / spawners, 0)
        return recruits * (numbers * f * self.selectivity / z * (1 - np.exp(-z))) @ WEIGHT, recruits * spawners

    def ofl(self, mfmt):
        z = self.m + mfmt * self.selectivity
        return (self.following * mfmt * self.selectivity / z * (1 - np.exp(-z))) @ WEIGHT

    def truth(self, f_msy, mean_over_median):
        msy, ssb_msy = self.equilibrium(f_msy, mean_over_median)
        ssb = self.numbers[-1] @ (WEIGHT * MATURITY)
        return {"r0": self.r0} | status(msy, f_msy, ssb_msy, ssb, self.f)


def status(msy, f_msy, ssb_msy, ssb, f):
    f_current = np.exp(np.log(f[-3:]).mean())
    return {"msy": msy, "ssb_current": ssb, "msst_status": ssb / (MSST * ssb_msy), "f_status": f_current / f_msy}


def by_age(values, name, **labels):
    cells = {"year": np.repeat(YEARS, len(AGES)), "age": np.tile(AGES, len(YEARS))}
    return pd.DataFrame({**cells, **labels, name: values.ravel()})


def index_table(random, **expected):
    values = {name: with_error(each / each.mean(), INDEX_CV, random) for name, each in expected.items()}
    return pd.concat(pd.DataFrame({"year": YEARS, "index": name, "value": each}) for name, each in values.items())


def common_settings(model):
    return {
        "format": 2,
        "stock": {"name": "Simulated stock"},
        "model": model,
        "years": {"first": int(YEARS[0]), "last": int(YEARS[-1])},
    }


def aged_settings(model, stock):
    return common_settings(model) | {"ages": {"first": 1, "last": 8}, "biology": {"natural_mortality": stock.m}}


LIFE_HISTORY = pd.DataFrame({"age": AGES, "weight_mt": WEIGHT, "maturity": MATURITY})


def catch_at_age(seed):
    """The model knows M, steepness and the SD of recruitment."""
    random = np.random.default_rng([seed, 1])
    steepness = random.uniform(0.6, 0.85)
    stock = AgedStock(random, steepness)
    sampled = {"trawl": stock.catch, "survey": stock.numbers * np.exp(-stock.z / 2) * logistic(2, 1.8)}
    counts = {name: random.multinomial(FISH_AGED, fish / fish.sum(axis=1)[:, None]) for name, fish in sampled.items()}
    landings = with_error(stock.catch @ WEIGHT, CATCH_CV, random)
    tables = {
        "landings": pd.DataFrame({"year": YEARS, "fleet": "trawl", "value": landings, "unit": "mt"}),
        "indices": index_table(random, survey=sampled["survey"].sum(axis=1)),
        "age_comps": pd.concat(by_age(each, "proportion", source=name) for name, each in counts.items()),
        "sample_sizes": pd.concat(
            pd.DataFrame({"year": YEARS, "source": name, "kind": "age", "n_fish": FISH_AGED}) for name in counts
        ),
        "life_history": LIFE_HISTORY,
    }
    settings = aged_settings("catch_at_age", stock) | {
        "fleets": {"trawl": {"cv": CATCH_CV}},
        "indices": {"survey": {"cv": INDEX_CV, "timing": 0.5}},
        "catch_at_age": {"recruitment": {"steepness": steepness, "sd": stock.sd}},
        "benchmarks": {"simulation": {"replicates": 0}},
    }
    bias = np.exp(stock.sd**2 / 2)
    f_msy = minimize_scalar(lambda f: -stock.equilibrium(f, bias)[0], bounds=(0.01, 1.2), options={"xatol": 1e-8}).x
    return Stock(settings, tables, stock.truth(f_msy, bias), stock.ofl(f_msy))


def vpa(seed):
    """Recruitment is independent of spawners. The model knows M and the catches, and has three indices."""
    random = np.random.default_rng([seed, 2])
    stock = AgedStock(random, steepness=1)
    groups = {"young": (1, 1), "middle": (2, 3), "old": (4, 8)}
    alive = stock.numbers * np.exp(-stock.z / 2)
    expected = {name: alive[:, first - 1 : last].sum(axis=1) for name, (first, last) in groups.items()}
    tables = {
        "catch_at_age": by_age(stock.catch, "number"),
        "indices": index_table(random, **expected),
        "life_history": LIFE_HISTORY,
    }
    settings = aged_settings("vpa", stock) | {
        "fleets": {"trawl": {}},
        "indices": {name: {"cv": INDEX_CV, "timing": 0.5, "ages": list(ages)} for name, ages in groups.items()},
        "vpa": {"terminal_f": {age: {"ratio": 1, "of_age": 5} for age in (6, 7)}},
        "benchmarks": {"proxy_spr": 0.4, "selectivity": "mean_f_at_age", "simulation": {"replicates": 0}},
    }
    spawners = lambda f: per_recruit(stock.m + f * stock.selectivity) @ (WEIGHT * MATURITY)  # noqa: E731
    mfmt = brentq(lambda f: spawners(f) / stock.phi0 - 0.4, 0, 3)
    return Stock(settings, tables, stock.truth(mfmt, 1), stock.ofl(mfmt))


def production(seed, process_sd=0.0):
    """A Schaefer stock. It has no recruits, but `process_sd` multiplies each year's biomass by a lognormal error."""
    random = np.random.default_rng([seed, 3])
    r, k = random.uniform(0.3, 0.8), 10 ** random.uniform(3, 5)
    f = fishing_history(random, r / 2)
    biomass, average = [k * (1 - f[0] / r)], []

    def year(start, rate):
        """The biomass at its end, and its mean."""
        slopes = lambda _, now: [now[0] * (r * (1 - now[0] / k) - rate), now[0]]  # noqa: E731
        return solve_ivp(slopes, (0, 1), [start, 0], rtol=1e-9, atol=1e-9).y[:, -1]

    for rate in f:
        end, mean = year(biomass[-1], rate)
        biomass.append(end * random.lognormal(-(process_sd**2) / 2, process_sd))
        average.append(mean)
    tables = {
        "landings": pd.DataFrame({"year": YEARS, "fleet": "trawl", "value": f * average, "unit": "mt"}),
        "indices": index_table(random, survey=np.array(average)),
    }
    settings = common_settings("production") | {"fleets": {"trawl": {}}, "indices": {"survey": {}}}
    truth = {"carrying_capacity": k} | status(r * k / 4, r / 2, k / 2, biomass[-2], f)
    return Stock(settings, tables, truth, r / 2 * year(biomass[-1], r / 2)[1])
