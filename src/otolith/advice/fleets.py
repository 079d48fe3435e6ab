"""The directed fleets one by one, for years in which each is given its own landings."""

from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple

import numpy as np

from otolith.advice.stock import AgeStock, OpeningStock, fishing_pattern, last_selectivity, pattern_years
from otolith.arrays import AGE, FISHERY, Axes, Bools, Floats, HasAxes
from otolith.fit import AgeStructure
from otolith.inputs import Settings

_STEPS = 500


class FleetCatches(NamedTuple):
    """One year's landings, each by [fleet]."""

    amounts: Floats  # in tonnes or fish
    in_numbers: Bools


@dataclass(frozen=True)
class Fleets(HasAxes):
    """Each fleet's recent fishing mortality. Its dead discards rise and fall with its landings."""

    names: tuple[str, ...]
    landed: Annotated[Floats, Axes("replicate", "fleet", "age")]
    discarded: Annotated[Floats, Axes("replicate", "fleet", "age")]
    landed_weight: Annotated[Floats, Axes("replicate", "fleet", "age")]  # times the weight of a fish
    discarded_weight: Annotated[Floats, Axes("replicate", "fleet", "age")]
    f_shares: Annotated[Floats, Axes("replicate", "age")]  # in a mean F; zeros where F is the highest over ages

    def mixed(self, stock: AgeStock, efforts: Floats) -> tuple[AgeStock, Floats]:
        """The stock under the fishing pattern of these efforts, by [replicate, fleet], and the F that they make."""

        def summed(by_fleet: Floats) -> Floats:
            return (efforts[:, :, None] * by_fleet).sum(axis=1)

        at_age = summed(self.landed + self.discarded)
        f = np.vecdot(at_age, self.f_shares) if self.f_shares.any() else at_age.max(axis=AGE)
        f = np.maximum(f, np.where(at_age.sum(axis=AGE) > 0, 1e-200, 0))  # fleets may fish none of the ages of a mean
        scale = np.where(f > 0, f, 1)[:, None]
        fished = replace(
            stock,
            landed=summed(self.landed) / scale,
            discarded=summed(self.discarded) / scale,
            landed_weight=summed(self.landed_weight) / scale,
            discarded_weight=summed(self.discarded_weight) / scale,
        )
        return fished, f


def fleets_of(states: AgeStructure, settings: Settings) -> Fleets:
    directed = states.directed(settings)
    pattern = fishing_pattern(states, settings, directed, pattern_years(states, settings))
    owners = np.array([fishery.fleet for fishery in states.fisheries])
    names = tuple(name for name, fleet in settings.fleets.items() if fleet.directed)
    for name in names:
        landing, own = (owners == name) & states.landed, owners == name
        active = np.flatnonzero(states.full_f[landing].any(axis=FISHERY))
        if not pattern[landing].any():
            # A fleet that has been closed reopens with its last selectivity, and its last ratio of discards.
            levels = states.full_f[own, active[-1]] if len(active) else states.landed[own].astype(float)
            pattern[own] = levels[:, None] * last_selectivity(states)[own]
    weighed = pattern * states.catch_weight[:, -1]

    def by_fleet(values: Floats, kind: Bools) -> Floats:
        return np.array([values[(owners == name) & kind].sum(axis=FISHERY) for name in names])

    shares = states.f_shares(settings)
    return Fleets(
        names=names,
        landed=by_fleet(pattern, states.landed),
        discarded=by_fleet(pattern, ~states.landed),
        landed_weight=by_fleet(weighed, states.landed),
        discarded_weight=by_fleet(weighed, ~states.landed),
        f_shares=np.zeros(len(states.ages)) if shares is None else shares[-1],
    )


def f_for_fleet_landings(
    stock: AgeStock, fleets: Fleets, opening: OpeningStock, catches: FleetCatches, max_f: float
) -> tuple[AgeStock, Floats, Bools]:
    """The fishing pattern and the F at which every fleet takes its landings, and where one of them falls short.

    Each fleet's effort is its landings over its catch rate, which falls as any effort rises. So repeating that closes
    in from below. No fleet's own F exceeds `max_f` at any age.
    """
    counted = np.where(catches.in_numbers[:, None], fleets.landed, fleets.landed_weight)
    highest = max_f / np.maximum((fleets.landed + fleets.discarded).max(axis=AGE), 1e-200)
    efforts = np.zeros((len(opening.numbers), len(fleets.names)))
    for _ in range(_STEPS):
        fished, f = fleets.mixed(stock, efforts)
        rates = np.vecdot(counted, fished.exposed(opening, f)[:, None, :])
        needed = np.divide(catches.amounts, rates, out=np.full_like(rates, np.inf), where=rates > 1e-200)
        needed = np.where(catches.amounts > 0, needed, 0)
        earlier, efforts = efforts, np.minimum(needed, highest)
        if np.allclose(efforts, earlier, rtol=1e-11, atol=0):
            break
    fished, f = fleets.mixed(stock, efforts)
    return fished, f, (needed > highest).any(axis=1)
