"""A stock without ages, dB/dt = production - F B, integrated in small steps; and its right advice."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from support.exact.advice import INTERIM_LANDINGS, LIMIT_YEARS, MSST
from support.exact.history import effort, geometric_mean, may_discard, may_land, pattern_years, recent_years
from support.exact.options import stream
from support.exact.solving import peak, root

K = 8000.0
EXPONENTS = {"schaefer": 2, "fox": 1, "generalized": 2.8}


@dataclass
class Pool:
    options: SimpleNamespace
    r: float
    f: dict  # by fleet and kind
    biomass: np.ndarray = None  # at the start of each year, and of the year after
    average: np.ndarray = None

    def growth(self, biomass):
        """Surplus production per tonne."""
        n = EXPONENTS[self.options.shape]
        return self.r * (np.log(K / biomass) if n == 1 else (1 - (biomass / K) ** (n - 1)) / (n - 1))

    def year(self, biomass, f, steps=50):
        """Biomass at the year's end, and its average over the year, by Runge and Kutta's method."""

        def slope(state):
            return np.array([state[0] * (self.growth(state[0]) - f), state[0]])

        state, step = np.array([biomass, 0.0]), 1 / steps
        for _ in range(steps):
            k1 = slope(state)
            k2 = slope(state + step / 2 * k1)
            k3 = slope(state + step / 2 * k2)
            k4 = slope(state + step * k3)
            state = state + step / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        return state

    def total_f(self, kinds=("landings", "discards")):
        return sum(f for (_, kind), f in self.f.items() if kind in kinds)


def simulate_pool(options):
    f = {(fleet, "landings"): 0.6 * effort(options, fleet) * may_land(options, fleet) for fleet in ("trawl", "line")}
    if options.discards != "none":
        course = "line" if options.discards == "steady_share" else "line discards"
        f["line", "discards"] = 0.4 * effort(options, course) * may_discard(options)
    pool = Pool(options, stream(options.seed, "r").uniform(0.22, 0.32) * EXPONENTS[options.shape], f)
    biomass, average = [K if options.first_biomass == "unfished" else 0.6 * K], []
    for total in sum(f.values()):
        end, mean = pool.year(biomass[-1], total)
        biomass.append(end)
        average.append(mean)
    pool.biomass, pool.average = np.array(biomass), np.array(average)
    return pool


def trajectories_of(pool):
    return {"ssb": pool.biomass[:-1], "f": pool.total_f(), "landings": pool.total_f(["landings"]) * pool.average}


def advice_of(pool):
    """The benchmarks, status and limits."""
    options, landings = pool.options, trajectories_of(pool)["landings"]
    years = pattern_years(options, landings)
    landed_share = landings[years].sum() / (pool.total_f() * pool.average)[years].sum()
    b_msy = peak(lambda biomass: biomass * pool.growth(biomass), 1, K)
    f_msy, f_current = pool.growth(b_msy), geometric_mean(pool.total_f()[recent_years(options)])

    def landed(biomass, f):
        return landed_share * f * pool.year(biomass, f)[1]

    biomass, limits = pool.biomass[-1], []
    if options.interim != "none":
        f = f_current
        if options.interim == "landings":
            f = root(lambda f: landed(biomass, f) - INTERIM_LANDINGS, 0, 5)
        biomass = pool.year(biomass, f)[0]
    for _ in range(LIMIT_YEARS):
        limits.append(landed(biomass, f_msy))
        biomass = pool.year(biomass, f_msy)[0]
    current = pool.biomass[-1 if options.current_ssb == "last+1" else -2]
    return {
        "f_msy": f_msy,
        "msy": landed_share * f_msy * b_msy,
        "ssb_msy": b_msy,
        "f_status": f_current / f_msy,
        "stock_status": current / b_msy,
        "msst_status": current / (MSST * b_msy),
        "ofl": np.array(limits),
    }
