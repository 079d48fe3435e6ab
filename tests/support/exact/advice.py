"""The right trajectories, benchmarks, status and overfishing limits of a stock with ages."""

from dataclasses import dataclass

import numpy as np
from support.exact.biology import N_AGES
from support.exact.history import YEARS, geometric_mean, pattern_years, recent_years
from support.exact.population import Stock, baranov, per_recruit, survivors
from support.exact.recruitment import mean_curve
from support.exact.solving import peak, root

MAX_F, MSST, LIMIT_YEARS = 3, 0.75, 4
F_STEPS = slice(1, 5)  # the ages of a mean F
RECENT_RECRUITS = [2015, 2019]
INTERIM_LANDINGS = 150  # tonnes


@dataclass
class Pattern:
    """F at age in the future. The directed fisheries' is for an F of 1; bycatch stays as it was."""

    stock: Stock
    directed: np.ndarray
    landed_weight: np.ndarray  # each landing fleet's F times its weights
    bycatch: np.ndarray

    def z(self, f):
        return self.stock.biology.m[-1] + self.bycatch + f * self.directed

    def landings(self, numbers, f):
        return np.sum(baranov(numbers, f * self.landed_weight, self.z(f)))

    def spawners(self, numbers, f):
        return self.stock.spawners(numbers, self.z(f))


def measured(stock, f_at_age, year):
    """One number for a year's F at age."""
    weights = {
        "mean": np.ones(N_AGES),
        "mean_by_numbers": stock.numbers[year],
        "mean_by_biomass": stock.numbers[year] * stock.biology.weight[year],
    }.get(stock.options.f_measure)
    return f_at_age.max() if weights is None else np.average(f_at_age[F_STEPS], weights=weights[F_STEPS])


def yearly_f(stock):
    directed = [fishery for fishery in stock.fisheries if fishery.directed]
    if stock.options.f_measure == "summed":
        # Where one F is split between landed and released fish, each part's full F is its highest.
        split = getattr(stock.options, "discards", None) == "released"
        return sum(each.f.max(axis=1) if split and each.fleet == "line" else each.full_f for each in directed)
    at_age = sum(fishery.f for fishery in directed)
    return np.array([measured(stock, at_age[year], year) for year in range(len(YEARS))])


def last_selectivity(fishery):
    """Scaled to a maximum of 1. A year in which every fish is released says nothing of which would be landed."""
    last = fishery.selectivity[fishery.selectivity.any(axis=1)][-1]
    return last / last.max()


def recent_f_at_age(fisheries, options, years):
    """One row for each fishery. A mean of their total F at age is shared as their F in those years was."""
    if options.pattern == "last_year" or not fisheries:
        return np.array([geometric_mean(each.f[years].max(axis=1)) * last_selectivity(each) for each in fisheries])
    sums = np.array([each.f[years].sum(axis=0) for each in fisheries])
    shares = sums / np.where(sums.any(axis=0), sums.sum(axis=0), 1)
    return shares * geometric_mean(sum(each.f[years] for each in fisheries))


def pattern_of(stock):
    directed = [each for each in stock.fisheries if each.directed]
    undirected = [each for each in stock.fisheries if not each.directed]
    years = pattern_years(stock.options, trajectories_of(stock)["landings"])
    f = recent_f_at_age(directed, stock.options, years)
    weights = np.array([stock.biology.weight_of(each.source)[-1] * (each.kind == "landings") for each in directed])
    f /= measured(stock, f.sum(axis=0), -1)
    bycatch = recent_f_at_age(undirected, stock.options, recent_years(stock.options)).sum(axis=0)
    return Pattern(stock, f.sum(axis=0), (f * weights).sum(axis=0), bycatch)


def equilibrium_numbers(pattern, curve, f):
    numbers = per_recruit(pattern.z(f))
    return numbers * curve.equilibrium(pattern.spawners(numbers, f))


def f_limit(pattern, curve):
    """F at MSY or at the proxy's SPR. None if there is none below the highest F searched."""
    stock = pattern.stock
    if stock.options.proxy_spr is None:
        f = peak(lambda f: pattern.landings(equilibrium_numbers(pattern, curve, f), f), 0, MAX_F)
        return f if f < MAX_F else None

    def above_target(f):
        return pattern.spawners(per_recruit(pattern.z(f)), f) / stock.unfished_per_recruit - stock.options.proxy_spr

    return root(above_target, 0, MAX_F) if above_target(MAX_F) < 0 else None


def overfishing_limits(pattern, curve, f_msy, f_current):
    """Landings at the F limit in each year of management, after any interim year."""
    stock, options = pattern.stock, pattern.stock.options
    recent = stock.numbers[RECENT_RECRUITS[0] - YEARS[0] : RECENT_RECRUITS[1] - YEARS[0] + 1, 0]
    history, limits = list(stock.ssb), []
    older = survivors(stock.numbers[-1], stock.z[-1])

    def with_recruits(f):
        parents = history[-stock.lag] if stock.lag else pattern.spawners(older, f)
        recruits = np.exp(np.log(recent).mean()) if options.future_recruits == "recent" else curve.at(parents)
        return np.concatenate([[recruits], older[1:]])

    for rule in [options.interim] * (options.interim != "none") + ["limit"] * LIMIT_YEARS:
        if rule == "landings":
            f = root(lambda f: pattern.landings(with_recruits(f), f) - INTERIM_LANDINGS, 0, 5)
        else:
            f = f_msy if rule == "limit" else f_current
        numbers = with_recruits(f)
        limits.append(pattern.landings(numbers, f))
        history.append(pattern.spawners(numbers, f))
        older = survivors(numbers, pattern.z(f))
    return np.array(limits[-LIMIT_YEARS:])


def trajectories_of(stock):
    landed = [each for each in stock.fisheries if each.directed and each.kind == "landings"]
    return {
        "ssb": stock.ssb,
        "f": yearly_f(stock),
        "landings": sum(stock.catch_weight(each) for each in landed),
        "recruits": stock.numbers[:, 0],
    }


def advice_of(stock):
    """The benchmarks, status and limits, or else the reason why there are none."""
    pattern, curve = pattern_of(stock), mean_curve(stock)
    f_msy = f_limit(pattern, curve)
    if f_msy is None:
        return "no peak" if stock.options.proxy_spr is None else "proxy out of reach"
    numbers = equilibrium_numbers(pattern, curve, f_msy)
    if not numbers.any():
        return "collapse at the proxy"
    ssb_msy, f_current = pattern.spawners(numbers, f_msy), geometric_mean(yearly_f(stock)[recent_years(stock.options)])
    ssb_current = stock.ssb[-1]
    if stock.options.current_ssb == "last+1" and stock.options.spawning_time == 0:
        ssb_current = stock.spawners(survivors(stock.numbers[-1], stock.z[-1]), 0)
    return {
        "f_msy": f_msy,
        "msy": pattern.landings(numbers, f_msy),
        "ssb_msy": ssb_msy,
        "f_status": f_current / f_msy,
        "stock_status": ssb_current / ssb_msy,
        "msst_status": ssb_current / (MSST * ssb_msy),
        "ofl": overfishing_limits(pattern, curve, f_msy, f_current),
    }
