"""Reference points and status."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import brentq

from otolith.advice.stock import AgeStock, Stock, stock_of
from otolith.arrays import AGE, FISHERY, Floats, geometric_mean
from otolith.equations import survivorship
from otolith.errors import OtolithError
from otolith.fit import Fit
from otolith.inputs import Settings
from otolith.settings.advice import percent
from otolith.settings.spawning import spawning_unit

Benchmarks = dict[str, float]
_LOWEST_F = 1e-5
_SIDES = np.array([1 - 1e-5, 1 + 1e-5])


class NoBenchmarkError(OtolithError):
    """The stock has no MSY, or no F at the proxy, under these settings."""


def _peak(curve: Callable[[Floats], Floats], max_f: float) -> float:
    """The F at which a curve is highest; NaN if it still rises at the highest F, or is nowhere above zero."""
    grid = np.geomspace(_LOWEST_F, max_f, 160)
    best = int(curve(grid).argmax())
    if best in (0, len(grid) - 1):
        return np.nan

    def slope(f: float) -> float:
        below, above = curve(f * _SIDES)
        # Beyond a collapse the curve is flat at zero, which must still count as past the peak.
        return float(above - below) if below > 0 else -1e-300

    lower, upper = grid[best - 1], grid[best + 1]
    if slope(lower) > 0 > slope(upper):
        return float(brentq(slope, lower, upper, xtol=1e-12))
    return float(grid[best])


def spawning_ratio(stock: AgeStock, f: Floats) -> Floats:
    """Spawners per recruit over their unfished level."""
    spawners = stock.per_recruit(np.append(f, 0.0))["ssb"]
    if stock.undirected.any():
        return spawners[:-1] / stock.unfished.per_recruit(np.zeros(1))["ssb"]
    return spawners[:-1] / spawners[-1]


def _f_at_spr(stock: AgeStock, ratio: float, max_f: float) -> float:
    def excess(f: float) -> float:
        return float(spawning_ratio(stock, np.array([f]))[0]) - ratio

    reachable = excess(max_f) < 0 and (not stock.undirected.any() or excess(0) > 0)
    return float(brentq(excess, 0, max_f, xtol=1e-12)) if reachable else np.nan


def _f_msy(stock: Stock, settings: Settings) -> float:
    options = settings.benchmarks
    if isinstance(stock, AgeStock) and stock.steepness < 0.2 + 1e-6:
        raise NoBenchmarkError("At a steepness of 0.2 the stock has no equilibrium and no MSY. Use a higher steepness.")
    if isinstance(stock, AgeStock) and options.proxy_spr:
        f = _f_at_spr(stock, options.proxy_spr, options.max_f)
        if np.isnan(f) and spawning_ratio(stock, np.zeros(1))[0] <= options.proxy_spr:
            raise NoBenchmarkError(
                f"Fleets that are not directed already bring the spawning potential ratio below {options.proxy_spr:g}. "
                "Lower benchmarks.proxy_spr, or make them directed."
            )
        if np.isnan(f):
            raise NoBenchmarkError(
                f"No F up to {options.max_f:g} brings the spawning potential ratio down to {options.proxy_spr:g}. "
                "Raise benchmarks.proxy_spr or benchmarks.max_f."
            )
        if not stock.equilibrium(np.array(f))["ssb"] > 0:
            curve = "With this vpa.recruitment.hinge" if stock.hinge else f"At a steepness of {stock.steepness:.2f}"
            raise NoBenchmarkError(f"{curve} the stock collapses at the proxy. Raise benchmarks.proxy_spr.")
        return f
    f = _peak(lambda f: stock.equilibrium(f)["landings"], options.max_f)
    if np.isnan(f):
        raise NoBenchmarkError(
            f"Equilibrium yield has no peak below F = {options.max_f:g}, so there is no MSY. "
            "Choose a proxy with benchmarks.proxy_spr, or raise benchmarks.max_f."
        )
    return f


def _per_recruit_fs(stock: AgeStock, f_max: float, max_f: float) -> dict[str, float]:
    """F0.1, where the slope of yield per recruit is a tenth of that at the origin, and two fractions of the peak."""

    def yields(*fs: float) -> Floats:
        return stock.per_recruit(np.array(fs))["landings"]

    def steeper(f: float) -> float:
        tiny, below, above = yields(1e-9, f - 1e-6, f + 1e-6)
        return float((above - below) / 2e-6 - 0.1 * tiny / 1e-9)

    top = max_f if np.isnan(f_max) else f_max
    f01 = brentq(steeper, _LOWEST_F, top, xtol=1e-12) if steeper(top) < 0 else np.nan
    f90 = np.nan
    if not np.isnan(f_max):
        f90 = brentq(lambda f: np.dot(yields(f, f_max), [1, -0.9]), 0, f_max, xtol=1e-12)
    return {"01": f01, "90ypr": f90, "75_fmax": 0.75 * f_max}


def target_fs(stock: Stock, settings: Settings) -> dict[str, float]:
    """Each F whose equilibrium is reported, by the ending of its quantities' names."""
    options, f_msy = settings.benchmarks, _f_msy(stock, settings)
    targets = {"msy": f_msy, "oy": options.oy * f_msy}
    targets |= {f"{percent(fraction)}_fmsy": fraction * f_msy for fraction in options.yield_fractions}
    if isinstance(stock, AgeStock):
        targets |= {f"spr{percent(ratio)}": _f_at_spr(stock, ratio, options.max_f) for ratio in options.spr}
        targets["max"] = _peak(lambda f: stock.per_recruit(f)["landings"], options.max_f)
        if options.per_recruit:
            targets |= _per_recruit_fs(stock, targets["max"], options.max_f)
    return targets


def yield_name(target: str) -> str:
    return target if target in ("msy", "oy") else f"yield_{target}"


def msst_fraction(settings: Settings) -> float:
    if isinstance(msst := settings.benchmarks.msst, float):
        return msst
    return max(1 - (settings.biology.natural_mortality or 0), 0.5)


def msst_of(settings: Settings, ssb_msy: Any) -> Any:
    """The MSST that goes with this spawning stock at MSY, or with each of several."""
    if amount := settings.benchmarks.msst_amount:
        return np.full_like(ssb_msy, amount.size / spawning_unit(settings).size)
    return msst_fraction(settings) * ssb_msy


def curve_msy(stock: Stock, settings: Settings) -> tuple[float, float]:
    """The F at which the stock's own curve gives the most, and the spawning stock there, whatever proxy is chosen."""
    f = _peak(lambda f: stock.equilibrium(f)["landings"], settings.benchmarks.max_f)
    return f, float(stock.equilibrium(np.array(f))["ssb"])


def _generation_time(stock: AgeStock) -> float:
    """The mean age of unfished spawning, with the plus group's fish at their real ages."""
    mortality = stock.natural_mortality
    output = survivorship(np, mortality) * stock.spawning_output * np.exp(-stock.spawning_time * mortality)
    ages = stock.first_age + np.arange(len(output), dtype=float)
    ages[-1] += 1 / np.expm1(mortality[-1])
    return float(ages @ output / output.sum())


def exploitation_rates(fit: Fit, settings: Settings) -> Floats | None:
    """Each year's landed fish over abundance."""
    if not (states := fit.by_age):
        return None
    ages = states.ages >= (settings.benchmarks.exploitation_from_age or 0)
    landed = states.catch[states.landed & states.directed(settings)].sum(axis=FISHERY)
    return landed[:, ages].sum(axis=AGE) / states.numbers[:-1, ages].sum(axis=AGE)


def benchmarks(fit: Fit, settings: Settings | None = None) -> Benchmarks:
    """Reference points and status by name, in tonnes and fish. One that does not exist for this stock is NaN.

    Args:
        fit: A `Fit`.
        settings: By default the fit's own. Others may redefine F, status or the proxy, but not change the estimates.
    Example:
        >>> found = otolith.benchmarks(fit)
        >>> round(found["msst"] / found["ssb_msy"], 2)
        0.5
    """
    if (settings := settings or fit.settings) is None:
        raise OtolithError("This fit carries no settings. Give those that it was made with.")
    fit.require_made_with(settings)
    fit = fit.under(settings)
    if fit.by_age and fit.by_age.recruitment.fault:
        raise NoBenchmarkError(fit.by_age.recruitment.fault)
    options, years = settings.benchmarks, settings.years
    stock = stock_of(fit, settings)
    targets = target_fs(stock, settings)
    fs = np.array([*targets.values(), 0.0])  # the first is F at MSY, and the last no fishing
    at = stock.equilibrium(fs)
    found: dict[str, Any] = {}
    for position, (target, f) in enumerate(targets.items()):
        found |= {f"f_{target}": f, yield_name(target): at["landings"][position], f"ssb_{target}": at["ssb"][position]}
    virgin = stock.unfished.equilibrium(fs) if isinstance(stock, AgeStock) and stock.undirected.any() else at
    found |= {"b_msy": at["biomass"][0], "ssb_unfished": virgin["ssb"][-1], "b_unfished": virgin["biomass"][-1]}

    current = years.positions(options.current_f_years)
    found |= {
        "mfmt": targets["msy"],
        "msst": msst_of(settings, found["ssb_msy"]),
        "f_current": float(geometric_mean(fit.f[current])),
        "ssb_current": fit.ssb[years.resolve(options.current_ssb_year) - years.first],
    }
    found |= {
        "f_status": found["f_current"] / found["mfmt"],
        "stock_status": found["ssb_current"] / found["ssb_msy"],
        "msst_status": found["ssb_current"] / found["msst"],
    }
    if isinstance(stock, AgeStock) and (rates := exploitation_rates(fit, settings)) is not None:
        e_msy, e_current = stock.exploitation(fs[:1])[0], float(geometric_mean(rates[current]))
        found |= {
            "f_recent": stock.f_recent,
            "r_msy": at["recruits"][0],
            "msy_fish": at["landed_fish"][0],
            "spr_msy": spawning_ratio(stock, fs[:1])[0],
            "e_msy": e_msy,
            "e_current": e_current,
            "e_status": e_current / e_msy,
            "generation_time": _generation_time(stock.unfished),
        }
        if options.per_recruit:
            per_recruit, spr = stock.per_recruit(fs), spawning_ratio(stock, fs)
            for position, target in enumerate(targets):
                found[f"ypr_{target}"] = per_recruit["landings"][position]
                found[f"ssbpr_{target}"] = per_recruit["ssb"][position]
                found[f"spr_{target}"] = spr[position]
        if stock.discarded.any():
            found |= {"d_msy": at["discards"][0], "d_msy_fish": at["discarded_fish"][0]}
    elif "discards" in at:
        found["d_msy"] = at["discards"][0]
    return {name: float(value) for name, value in found.items()}


def benchmarks_if_any(fit: Fit, settings: Settings) -> Benchmarks:
    """For runs other than the base, which are still shown when they have no MSY."""
    try:
        return benchmarks(fit, settings)
    except NoBenchmarkError:
        return {}


def adjusted_status(benchmarks: Mapping[str, float], rho: Mapping[str, float]) -> dict[str, float]:
    """The status ratios, each divided by 1 + Mohn's rho of its numerator."""
    numerators = {"msst_status": "ssb", "stock_status": "ssb", "f_status": "f"}
    return {
        f"{ratio}_adjusted": benchmarks[ratio] / (1 + rho[quantity])
        for ratio, quantity in numerators.items()
        if ratio in benchmarks and rho.get(quantity, -1) > -1
    }
