"""An invented stock as BAM would have it, by a plain calculation of its own. Numbers are fish, and weights tonnes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln
from scipy.stats import norm

YEARS, AGES, LENGTH_BINS = np.arange(2001, 2016), np.arange(1, 9), np.arange(250, 701, 50)
KLB = 0.45359237  # tonnes
LINF, K, T0, LENGTH_CV = 700.0, 0.25, -1.0, 0.12
LENGTH = LINF * (1 - np.exp(-K * (AGES + 0.5 - T0)))
WEIGHT = 1.5e-11 * LENGTH**3
M = 0.2 + 0.2 / AGES
MATURITY = np.array([0, 0.3, 0.8, 1, 1, 1, 1, 1])
SPAWNING_OUTPUT = 0.5 * MATURITY * WEIGHT
R0, SIGMA, SPAWNING_TIME, INITIAL_F, Q = 8e5, 0.4, 0.25, 0.1, 2e-6
LOGISTIC = {"cHL": (3.0, 2.0), "rGN": (2.2, 1.5), "sCT": (1.8, 2.5)}  # age at half selection, and slope
DISCARD_SELECTIVITY = np.array([1, 0.6, 0.2, 0, 0, 0, 0, 0])
CATCH_CV, INDEX_CV, TRIPS, LOG_THETA = 0.05, 0.2, 30, {"age": 1.0, "length": 0.5}


def selectivity(code):
    if code.endswith(".D"):
        return DISCARD_SELECTIVITY
    a50, slope = LOGISTIC[code]
    return 1 / (1 + np.exp(-slope * (AGES - a50)))


def survivors(z):
    alive = np.append(1, np.exp(-np.cumsum(z[:-1])))
    alive[-1] /= 1 - np.exp(-z[-1])
    return alive


def spawners_per_recruit(z):
    return np.sum(survivors(z) * np.exp(-SPAWNING_TIME * z) * SPAWNING_OUTPUT)


def geometric_mean(values):
    return np.exp(np.log(values).mean())


PHI0, BIAS = spawners_per_recruit(M), np.exp(SIGMA**2 / 2)


@dataclass
class Stock:
    steepness: float = 0.7
    discards: bool = False  # of rGN, with a selectivity that has no parameters, so that the model cannot be refitted
    left_out: tuple = ()  # fisheries that total F lacks
    heavier: tuple = (1.0, 1.0)  # a fish of cHL and of rGN, over one of the stock
    growing: float = 0.0  # the yearly change in the stock's weights

    def __post_init__(self):
        random = np.random.default_rng(7)
        deviations = random.normal(0, SIGMA, len(YEARS))
        self.deviations = deviations - deviations.mean()
        levels = {"cHL": 0.2, "rGN": 0.1} | ({"rGN.D": 0.03} if self.discards else {})
        self.f = {code: level * random.lognormal(0, 0.3, len(YEARS)) for code, level in levels.items()}
        self.total_f = sum(np.outer(f, selectivity(code)) for code, f in self.f.items() if code not in self.left_out)
        self.z = M + self.total_f
        self.weight = np.outer((1 + self.growing) ** (YEARS - YEARS[-1]), WEIGHT)
        self.catch_weight = {"cHL": self.heavier[0] * WEIGHT, "rGN": self.heavier[1] * WEIGHT, "rGN.D": 0.8 * WEIGHT}
        self._project()
        self._observe(random)

    def equilibrium_recruits(self, phi, bias):
        h = self.steepness
        return max(R0 * (4 * h * bias * phi - (1 - h) * PHI0) / ((5 * h - 1) * phi), 0)

    def _project(self):
        early = {code: geometric_mean(self.f[code][:3]) for code in ("cHL", "rGN")}
        self.initial_f = INITIAL_F * sum(f * selectivity(code) for code, f in early.items()) / sum(early.values())
        initial_z, h = M + self.initial_f, self.steepness
        numbers = self.equilibrium_recruits(spawners_per_recruit(initial_z), 1) * survivors(initial_z)
        rows, middle, ssb = [], [], []
        for year, z in enumerate(self.z):
            numbers[0] *= np.exp(self.deviations[year])
            within_year = z if year else initial_z
            rows.append(numbers)
            middle.append(numbers * np.exp(-within_year / 2))
            ssb.append(np.sum(numbers * np.exp(-SPAWNING_TIME * within_year) * SPAWNING_OUTPUT))
            alive = numbers * np.exp(-z)
            recruits = 0.8 * R0 * h * ssb[-1] / (0.2 * R0 * PHI0 * (1 - h) + (h - 0.2) * ssb[-1])
            numbers = np.array([recruits, *alive[:-2], alive[-2] + alive[-1]])
        self.numbers, self.middle, self.ssb = np.array(rows), np.array(middle), np.array(ssb)
        exposed = self.numbers * (1 - np.exp(-self.z)) / self.z
        self.catch = {code: exposed * np.outer(f, selectivity(code)) for code, f in self.f.items()}

    def _observe(self, random):
        """cHL is fitted in klb and has ages, and rGN in 1000 fish and has lengths."""
        self.predicted = {code: catch.sum(axis=1) / 1000 for code, catch in self.catch.items()}
        self.predicted["cHL"] = self.catch["cHL"] @ self.catch_weight["cHL"] / KLB
        self.predicted["sCT"] = Q * self.middle @ selectivity("sCT")
        self.cv = dict.fromkeys(self.catch, CATCH_CV) | {"sCT": INDEX_CV}
        self.observed = {
            code: values * random.lognormal(0, self.cv[code] / 2, len(YEARS)) for code, values in self.predicted.items()
        }
        edges = np.array([0, *(LENGTH_BINS[:-1] + 25), np.inf])
        key = np.diff(norm.cdf(edges, LENGTH[:, None], LENGTH_CV * LENGTH[:, None]))
        fish = {"age": self.catch["cHL"], "length": self.catch["rGN"] @ key}
        self.shares = {measure: each / each.sum(axis=1, keepdims=True) for measure, each in fish.items()}
        self.samples = {measure: random.multinomial(200, each) / 200 for measure, each in self.shares.items()}

    @cached_property
    def terms(self):
        """Those of the objective."""
        terms = {}
        for code, predicted in self.predicted.items():
            errors = np.log((predicted + 1e-4) / (self.observed[code] + 1e-4))
            terms[code] = np.sum(errors**2) / (2 * np.log(1 + self.cv[code] ** 2))
        for measure, shares in self.shares.items():
            beta = np.exp(LOG_THETA[measure]) * TRIPS
            cells = gammaln(TRIPS * self.samples[measure] + beta * shares) - gammaln(beta * shares)
            terms[measure] = len(YEARS) * (gammaln(TRIPS + beta) - gammaln(beta)) - cells.sum()
        squares = np.sum((self.deviations + SIGMA**2 / 2) ** 2)
        return terms | {"recruitment": squares / (2 * SIGMA**2) + len(YEARS) * np.log(SIGMA)}

    @cached_property
    def pattern(self):
        """Selectivity of all fishing and of landings, and the weight of a landed fish, as BAM averages them."""
        recent = {code: geometric_mean(f[-3:]) for code, f in self.f.items()}
        total = sum(f * selectivity(code) for code, f in recent.items())
        landed = sum(recent[code] * selectivity(code) for code in ("cHL", "rGN"))
        weight = sum(recent[code] * self.catch_weight[code] for code in ("cHL", "rGN"))
        return total / total.max(), landed / total.max(), weight / (recent["cHL"] + recent["rGN"])

    def equilibrium(self, f, recruits=None):
        """Under the curve's mean recruitment, unless a number of recruits is given."""
        total, landed, weight = self.pattern
        z = M + f * total
        phi = spawners_per_recruit(z)
        recruits = recruits or self.equilibrium_recruits(phi, BIAS)
        numbers = recruits * survivors(z)
        landings = np.sum(numbers * f * landed / z * (1 - np.exp(-z)) * weight)
        return {"f": f, "recruits": recruits, "ssb": recruits * phi, "biomass": numbers @ WEIGHT, "landings": landings}

    def at_msy(self, grid):
        return max((self.equilibrium(f) for f in grid), key=lambda each: each["landings"])

    def at_spr(self, ratio, grid):
        """With the mean of past recruitment."""
        f = min(grid, key=lambda f: abs(spawners_per_recruit(M + f * self.pattern[0]) / PHI0 - ratio))
        return self.equilibrium(f, self.numbers[:, 0].mean())

    @property
    def current_f(self):
        return geometric_mean(self.total_f.max(axis=1)[-3:])
