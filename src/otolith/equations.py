"""Population equations that the models, in JAX, share with the advice, in NumPy. `xp` is the array module."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

_GAUSS_LEGENDRE = np.polynomial.legendre.leggauss(8)


def survivorship(xp: Any, total_mortality: Any) -> Any:
    """Fish per recruit at the start of each age in equilibrium, along the last axis. The last age is a plus group."""
    alive = xp.exp(total_mortality - xp.cumsum(total_mortality, axis=-1))
    return xp.concatenate([alive[..., :-1], alive[..., -1:] / -xp.expm1(-total_mortality[..., -1:])], axis=-1)


def share_alive(xp: Any, total_mortality: Any, time: float | str) -> Any:
    """The share of the fish of 1 January that are alive at a fraction of the year, or on "average" over it."""
    if isinstance(time, str):
        return -xp.expm1(-total_mortality) / total_mortality
    return xp.exp(-time * total_mortality)


def beverton_holt(spawners: Any, r0: Any, steepness: Any, unfished_spawners: Any) -> Any:
    """Median recruitment. `unfished_spawners` is per recruit."""
    crowding = 0.2 * r0 * unfished_spawners * (1 - steepness) + (steepness - 0.2) * spawners
    return 0.8 * r0 * steepness * spawners / crowding


def median_recruits(spawners: Any, r0: Any, steepness: Any, unfished_spawners: Any, hinge: Any) -> Any:
    """The Beverton-Holt curve, falling in proportion below a hinge. NumPy only."""
    spawners = np.maximum(spawners, 1e-300)
    return beverton_holt(spawners, r0, steepness, unfished_spawners) * spawners / np.maximum(spawners, hinge)


def equilibrium_recruits(xp: Any, spawners: Any, r0: Any, steepness: Any, unfished_spawners: Any, bias: Any) -> Any:
    """Recruitment in equilibrium at these spawners per recruit, when its mean is `bias` times the curve."""
    surplus = 4 * steepness * bias * spawners - (1 - steepness) * unfished_spawners
    return xp.maximum(r0 * surplus / (xp.maximum(5 * steepness - 1, 1e-12) * spawners), 0)


def _schaefer(xp: Any, biomass: Any, f: Any, msy: Any, capacity: Any) -> tuple[Any, Any]:
    growth = 4 * msy / capacity
    net, crowding = growth - f, growth / capacity
    balanced = abs(net) < 1e-8  # growth equals fishing, where (exp(net) - 1) / net is known only as a limit
    crowded = crowding * biomass * xp.where(balanced, 1 + net / 2, xp.expm1(net) / xp.where(balanced, 1, net))
    return biomass * xp.exp(net) / (1 + crowded), xp.log1p(crowded) / crowding


def _fox(xp: Any, biomass: Any, f: Any, msy: Any, capacity: Any) -> tuple[Any, Any]:
    growth = np.e * msy / capacity

    def at(time: float) -> Any:
        remaining = xp.log(biomass / capacity) * xp.exp(-growth * time)
        return capacity * xp.exp(remaining + f * xp.expm1(-growth * time) / growth)

    return at(1), sum(weight / 2 * at((node + 1) / 2) for node, weight in zip(*_GAUSS_LEGENDRE, strict=True))


class ProductionCurve(NamedTuple):
    """A surplus-production model in continuous time."""

    bmsy_over_k: Any
    year: Callable[..., tuple[Any, Any]]  # (xp, biomass, F, MSY, K) -> biomass at the year's end, and its average
    equilibrium: Callable[..., Any]  # (xp, F / F_MSY) -> biomass / K


PRODUCTION_CURVES = {
    "schaefer": ProductionCurve(0.5, _schaefer, lambda xp, relative_f: xp.maximum(1 - relative_f / 2, 0)),
    "fox": ProductionCurve(1 / np.e, _fox, lambda xp, relative_f: xp.exp(-relative_f)),
}
_NEAREST_TO_FOX = 1e-7  # an exponent of exactly 1 is the Fox curve, which the general equations reach only as a limit


def _generalized(xp: Any, exponent: Any) -> ProductionCurve:
    power = xp.where(abs(exponent - 1) < _NEAREST_TO_FOX, _NEAREST_TO_FOX, exponent - 1)
    peak = xp.exp(-xp.log1p(power) / power)

    def year(xp: Any, biomass: Any, f: Any, msy: Any, capacity: Any) -> tuple[Any, Any]:
        # This is Bernoulli's equation, which is linear in (B / K)^-power. `excess` is that less 1.
        rate = (1 + power) * msy / (peak * capacity) - power * f
        rate = xp.where(abs(rate) < 1e-9, 1e-9, rate)
        excess = xp.expm1(-power * xp.log(biomass / capacity))

        # The last axis holds the times that give the average, and then the year's end.
        times = np.append((_GAUSS_LEGENDRE[0] + 1) / 2, 1)
        excess, rate, f, scale, bend = (xp.asarray(each)[..., None] for each in (excess, rate, f, capacity, power))
        later = excess * xp.exp(-rate * times) - bend * f * xp.expm1(-rate * times) / rate
        path = scale * xp.exp(-xp.log1p(later) / bend)
        return path[..., -1], path[..., :-1] @ _GAUSS_LEGENDRE[1] / 2

    def equilibrium(xp: Any, relative_f: Any) -> Any:
        taken = power * relative_f / (1 + power)
        return xp.where(taken < 1, xp.exp(xp.log1p(-xp.where(taken < 1, taken, 0)) / power), 0)

    return ProductionCurve(peak, year, equilibrium)


def production_curve(xp: Any, shape: str, exponent: Any) -> ProductionCurve:
    """A named curve, or the generalized one of Pella and Tomlinson, which alone uses `exponent`."""
    return _generalized(xp, exponent) if shape == "generalized" else PRODUCTION_CURVES[shape]
