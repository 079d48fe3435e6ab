"""Projecting a stock forward, for one replicate or for thousands at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from otolith.advice.fleets import FleetCatches, Fleets, f_for_fleet_landings
from otolith.advice.stock import AgeStock, OpeningStock, Outcome, Stock
from otolith.arrays import Axes, Bools, Floats, HasAxes

_SECANT_STEPS, _HALVINGS = 60, 40
FishingKind = Literal["f", "landings", "landed_fish"]  # in which a level of fishing is given


class RebuiltSwitch(NamedTuple):
    """Another F for replicates whose spawning stock is at a target."""

    target: Floats
    f: Floats | float
    permanent: bool


class RampBounds(NamedTuple):
    """The spawning stocks between which F rises from nothing to its full level, each by replicate."""

    closure: Floats
    threshold: Floats

    def share(self, ssb: Floats) -> Floats:
        return np.clip((ssb - self.closure) / (self.threshold - self.closure), 0, 1)


class YearlyFishing(NamedTuple):
    """One year's fishing, for all replicates or for each."""

    kind: FishingKind
    level: Floats | float
    switch: RebuiltSwitch | None = None
    ramp: RampBounds | None = None  # lowers an F
    by_fleet: FleetCatches | None = None  # landings that take the place of the level


@dataclass(frozen=True)
class StockToProject(HasAxes):
    """A stock's replicates and the recruitment that awaits them."""

    stock: Stock
    multipliers: Annotated[Floats, Axes("year", "replicate")]  # of median recruitment
    max_f: float
    level: Annotated[Floats | None, Axes("replicate")] = None  # recruitment that replaces the curve
    recent: Annotated[Floats | None, Axes("cohort", "replicate")] = None  # multipliers for recruits not estimated
    fleets: Fleets | None = None  # only where landings are given by fleet

    def opening(self) -> OpeningStock:
        return self.stock.opening(self.multipliers.shape[1], self.recent)


def recruitment_noise(
    random: np.random.Generator, shape: tuple[int, int], sd: Floats, truncation: float | None
) -> Floats:
    """Lognormal multipliers of median 1, by [year, replicate]."""
    tail = ndtr(-truncation) if truncation else 1e-16
    return np.exp(sd * ndtri(random.uniform(tail, 1 - tail, shape)))


def median_over_curve(stock: Stock, sd: Floats) -> Floats:
    """Random recruitment about a curve of means has its median below that curve."""
    return np.exp(-(sd**2) / 2) if stock.curve_is_mean else np.ones_like(sd)


def landings_at(stock: Stock, opening: OpeningStock, f: Floats, in_numbers: bool = False) -> Floats:
    if in_numbers:
        assert isinstance(stock, AgeStock)
        return stock.landed_fish(opening, f)
    return stock.landings(opening, f)


def f_on_ramp(stock: Stock, opening: OpeningStock, full_f: Floats, ramp: RampBounds) -> Floats:
    """The F that a control rule gives. Where fish spawn during the year, that F itself lowers the spawning stock."""

    def allowed(f: Floats) -> Floats:
        return full_f * ramp.share(stock.fished(opening, f)[0]["ssb"])

    lower, upper = allowed(full_f), allowed(np.zeros(len(full_f)))
    for _ in range(_HALVINGS):
        if (upper - lower <= 1e-10 * upper).all():
            break
        middle = (lower + upper) / 2
        too_high = middle > allowed(middle)
        lower, upper = np.where(too_high, lower, middle), np.where(too_high, middle, upper)
    return lower


def f_for_landings(
    stock: Stock, state: OpeningStock, wanted: Floats, max_f: float, in_numbers: bool = False
) -> tuple[Floats, Bools]:
    """The F that takes the landings, and where even the highest F falls short.

    Landings rise ever more slowly with F, so the secant method closes in from below without overshooting.
    """
    f, taken = np.zeros(len(wanted)), np.zeros(len(wanted))
    trial = np.where(wanted > 0, 1e-6, 0)
    for _ in range(_SECANT_STEPS):
        landed = landings_at(stock, state, trial, in_numbers)
        met = abs(landed - wanted) <= 1e-10 * wanted
        settled = met | ((trial >= max_f) & (landed < wanted))
        if settled.all():
            break
        slope = np.divide(landed - taken, trial - f, out=np.zeros(len(f)), where=trial != f)
        step = np.divide(wanted - landed, slope, out=np.full(len(f), max_f), where=slope > 1e-300)
        f, taken = trial, landed
        trial = np.where(settled, trial, np.clip(trial + step, 0, max_f))
    return trial, ~met & (trial >= max_f)


def _fishing(projected: StockToProject, opening: OpeningStock, control: YearlyFishing) -> tuple[Stock, Floats, Bools]:
    """The stock under this year's fishing pattern, the F, and where the landings cannot be taken."""
    stock = projected.stock
    if control.by_fleet:
        assert isinstance(stock, AgeStock) and projected.fleets
        return f_for_fleet_landings(stock, projected.fleets, opening, control.by_fleet, projected.max_f)
    level = np.broadcast_to(np.asarray(control.level, float), projected.multipliers.shape[1])
    if control.kind != "f":
        f, capped = f_for_landings(stock, opening, level, projected.max_f, in_numbers=control.kind == "landed_fish")
        return stock, f, capped
    f = f_on_ramp(stock, opening, level, control.ramp) if control.ramp else level
    return stock, f, np.zeros(len(level), bool)


def advance(
    future: StockToProject, state: OpeningStock, control: YearlyFishing, already: Bools | bool = False
) -> tuple[Outcome, OpeningStock]:
    """One year, from a state that has its recruits. `already` marks the replicates that have switched their F."""
    stock, f, capped = _fishing(future, state, control)
    outcome, following = stock.fished(state, f)
    switched = np.zeros(len(f), bool)
    if switch := control.switch:
        switched = (outcome["ssb"] >= switch.target) | (switch.permanent & already)
        f, capped = np.where(switched, switch.f, f), capped & ~switched
        outcome, following = stock.fished(state, f)
    return {**outcome, "f": f, "capped": capped.astype(float), "switched": switched}, following


def each_year(projected: StockToProject, controls: Sequence[YearlyFishing]) -> Iterator[tuple[OpeningStock, Outcome]]:
    """The stock with its recruits, and what fishing it brings, for as many years as there are controls."""
    following, switched = projected.opening(), np.zeros(projected.multipliers.shape[1], bool)
    for multiplier, control in zip(projected.multipliers, controls, strict=False):
        opening = projected.stock.recruited(following, multiplier, projected.level)
        outcome, following = advance(projected, opening, control, switched)
        switched = outcome.pop("switched").astype(bool)
        yield opening, outcome


def project(future: StockToProject, controls: Sequence[YearlyFishing]) -> dict[str, Floats]:
    """Each quantity by [year, replicate], for as many years as there are controls."""
    # Copies, since a view of the recruits would keep every year's numbers at age in memory.
    outcomes = [{name: np.array(each) for name, each in outcome.items()} for _, outcome in each_year(future, controls)]
    return {name: np.array([outcome[name] for outcome in outcomes]) for name in outcomes[0]}
