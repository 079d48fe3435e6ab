"""Projecting a stock forward, for one replicate or for thousands at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from otolith.advice.stock import State, Stock
from otolith.arrays import Bools, Floats

_SECANT_STEPS = 60


class Switch(NamedTuple):
    """Another F for replicates whose spawning stock is at a target."""

    target: Floats
    f: Floats | float
    permanent: bool


class Control(NamedTuple):
    """One year's fishing, for all replicates or for each."""

    kind: Literal["f", "landings"]
    level: Floats | float
    switch: Switch | None = None


@dataclass(frozen=True)
class Future:
    """A stock's replicates and the recruitment that awaits them."""

    stock: Stock
    multipliers: Floats  # [year, replicate], of median recruitment
    max_f: float
    level: Floats | None = None  # recruitment that replaces the curve
    recent: Floats | None = None  # [cohort, replicate]: multipliers for past recruitment that was not estimated

    def opening(self) -> State:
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


def f_for_landings(stock: Stock, state: State, wanted: Floats, max_f: float) -> tuple[Floats, Bools]:
    """The F that takes the landings, and where even the highest F falls short.

    Landings rise ever more slowly with F, so the secant method closes in from below without overshooting.
    """
    f, taken = np.zeros(len(wanted)), np.zeros(len(wanted))
    trial = np.where(wanted > 0, 1e-6, 0)
    for _ in range(_SECANT_STEPS):
        landed = stock.landings(state, trial)
        met = abs(landed - wanted) <= 1e-10 * wanted
        settled = met | ((trial >= max_f) & (landed < wanted))
        if settled.all():
            break
        slope = np.divide(landed - taken, trial - f, out=np.zeros(len(f)), where=trial != f)
        step = np.divide(wanted - landed, slope, out=np.full(len(f), max_f), where=slope > 1e-300)
        f, taken, trial = trial, landed, np.where(settled, trial, np.clip(trial + step, 0, max_f))
    return trial, ~met & (trial >= max_f)


def advance(
    future: Future, state: State, control: Control, already: Bools | bool = False
) -> tuple[dict[str, Floats], State]:
    """One year, from a state that has its recruits. `already` marks the replicates that have switched their F."""
    level = np.broadcast_to(np.asarray(control.level, float), future.multipliers.shape[1])
    if control.kind == "landings":
        f, capped = f_for_landings(future.stock, state, level, future.max_f)
    else:
        f, capped = level, np.zeros(len(level), bool)
    outcome, following = future.stock.fished(state, f)
    switched = np.zeros(len(f), bool)
    if switch := control.switch:
        switched = (outcome["ssb"] >= switch.target) | (switch.permanent & already)
        f, capped = np.where(switched, switch.f, f), capped & ~switched
        outcome, following = future.stock.fished(state, f)
    return {**outcome, "f": f, "capped": capped.astype(float), "switched": switched}, following


def project(future: Future, controls: Sequence[Control]) -> dict[str, Floats]:
    """Each quantity by [year, replicate], for as many years as there are controls."""
    state, outcomes = future.opening(), []
    switched: Any = False
    for multiplier, control in zip(future.multipliers, controls, strict=False):
        outcome, state = advance(future, future.stock.recruited(state, multiplier, future.level), control, switched)
        switched = outcome.pop("switched")
        outcomes.append({name: np.array(values) for name, values in outcome.items()})
    return {name: np.array([outcome[name] for outcome in outcomes]) for name in outcomes[0]}
