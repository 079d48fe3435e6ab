"""A stock under its current fishing pattern: all that benchmarks and projections need of a fit.

Every field may have a leading axis of replicates, so that one projection can carry a whole ensemble.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np

from otolith.arrays import AGE, FISHERY, Axes, Bools, Floats, HasAxes, Ints, geometric_mean
from otolith.equations import equilibrium_recruits, median_recruits, production_curve, survivorship
from otolith.fit import AgeStructure, Fit, SurplusProduction
from otolith.inputs import Settings

Outcome = dict[str, Floats]  # by quantity: ssb, biomass, landings and whatever else the stock has
Number = Annotated[Floats, Axes("replicate")]
AtAge = Annotated[Floats, Axes("replicate", "age")]


class OpeningStock(NamedTuple):
    """A stock on 1 January."""

    numbers: AtAge  # without ages, biomass
    parents: Annotated[Floats, Axes("replicate", "lag")]  # spawning stocks whose young are yet to recruit, oldest first
    strength: Number | None = None  # multiplies the curve for recruits of age 0, who await this year's spawning


@dataclass(frozen=True)
class AgeStock(HasAxes):
    """A stock with ages. The fishing pattern is scaled so that F means what it means in the benchmarks."""

    spawning_time: float
    first_age: int
    first_exploited: int  # position of the youngest age in the exploitation rate
    natural_mortality: AtAge  # all mortality that F does not scale, so `undirected` too
    landed: AtAge  # selectivity of landings
    discarded: AtAge  # selectivity of dead discards
    weight: AtAge
    landed_weight: AtAge  # selectivity of landings times the weight of a landed fish
    discarded_weight: AtAge
    spawning_output: AtAge
    r0: Number
    steepness: Number
    unfished_spawners: Number
    hinge: Number
    variance: Number  # of the bias correction
    scatter: Number  # the standard deviation of log recruitment
    f_recent: Number  # the F of the years that gave the fishing pattern
    numbers: AtAge  # after the last year
    unseen: Annotated[Floats, Axes("replicate", "cohort")]  # the curve over the latest recruits that had no deviation
    parents: Annotated[Floats, Axes("replicate", "lag")]
    undirected: AtAge = field(default_factory=lambda: np.zeros(1))  # the F of fleets that are not directed
    curve_is_mean: bool = False  # so that random recruitment has a median below it

    def __post_init__(self) -> None:
        self.check_axes()  # the labels follow from the arrays, so they can settle no length

    def axis_labels(self) -> dict[str, Any]:
        return {"age": self.first_age + np.arange(self.numbers.shape[AGE])}

    @property
    def unfished(self) -> "AgeStock":
        """The stock without the fleets that are not directed, so that an F of zero means no fishing at all."""
        if not self.undirected.any():
            return self
        return replace(self, natural_mortality=self.natural_mortality - self.undirected, undirected=0 * self.undirected)

    def _total_mortality(self, f: Floats) -> Floats:
        return self.natural_mortality + f[..., None] * (self.landed + self.discarded)

    def _outcome(self, numbers: Floats, f: Floats, total: Floats, dying: Floats) -> Outcome:
        exposed = numbers * dying / total
        spawning = numbers * np.exp(-self.spawning_time * total) if self.spawning_time else numbers
        return {
            "ssb": np.vecdot(spawning, self.spawning_output),
            "biomass": np.vecdot(numbers, self.weight),
            "mean_biomass": np.vecdot(exposed, self.weight),
            "recruits": numbers[..., 0],
            "landings": f * np.vecdot(exposed, self.landed_weight),
            "discards": f * np.vecdot(exposed, self.discarded_weight),
            "landed_fish": f * np.vecdot(exposed, self.landed),
            "discarded_fish": f * np.vecdot(exposed, self.discarded),
        }

    def per_recruit(self, f: Floats) -> Outcome:
        """Equilibrium for one recruit a year."""
        total = self._total_mortality(f)
        return self._outcome(survivorship(np, total), f, total, -np.expm1(-total))

    def exploitation(self, f: Floats) -> Floats:
        """Landed fish over abundance, in equilibrium."""
        total, ages = self._total_mortality(f), slice(self.first_exploited, None)
        numbers = survivorship(np, total)
        landed = numbers * self.landed * -np.expm1(-total) / total
        return f * landed[..., ages].sum(axis=AGE) / numbers[..., ages].sum(axis=AGE)

    def equilibrium(self, f: Floats) -> Outcome:
        """Equilibrium under mean recruitment."""
        per_recruit, bias = self.per_recruit(f), np.exp(self.variance / 2)
        recruits = equilibrium_recruits(np, per_recruit["ssb"], self.r0, self.steepness, self.unfished_spawners, bias)
        recruits = np.where(recruits * per_recruit["ssb"] < self.hinge, 0, recruits)  # below it, the stock collapses
        return {name: recruits * value for name, value in per_recruit.items()}

    def opening(self, count: int, noise: Floats | None = None) -> OpeningStock:
        """The first state. `noise`, by [cohort, replicate], makes the cohorts that no data have shown yet random."""
        numbers = np.broadcast_to(self.numbers, (count, self.numbers.shape[AGE])).copy()
        parents = np.broadcast_to(self.parents, (count, self.parents.shape[-1])).copy()
        if noise is not None:
            numbers[:, 1 : 1 + len(noise)] *= self.unseen * noise.T
        return OpeningStock(numbers, parents)

    def recruited(self, state: OpeningStock, multiplier: Floats, level: Floats | None) -> OpeningStock:
        """The state with this year's recruits: a multiple of the curve, or of a fixed level."""
        if level is None and not state.parents.shape[1]:
            return state._replace(strength=multiplier)
        if level is None:
            level = self._median_recruits(state.parents[:, 0])
        return OpeningStock(np.column_stack([multiplier * level, state.numbers[:, 1:]]), state.parents)

    def _median_recruits(self, spawners: Floats) -> Floats:
        return median_recruits(spawners, self.r0, self.steepness, self.unfished_spawners, self.hinge)

    def _numbers(self, state: OpeningStock, total: Floats) -> Floats:
        if state.strength is None:
            return state.numbers
        spawners = np.vecdot(state.numbers * np.exp(-self.spawning_time * total), self.spawning_output)
        return np.column_stack([state.strength * self._median_recruits(spawners), state.numbers[:, 1:]])

    def exposed(self, state: OpeningStock, f: Floats) -> Floats:
        """The year's mean abundance, by [replicate, age]."""
        total = self._total_mortality(f)
        return self._numbers(state, total) * -np.expm1(-total) / total

    def landings(self, state: OpeningStock, f: Floats) -> Floats:
        return f * np.vecdot(self.exposed(state, f), self.landed_weight)

    def landed_fish(self, state: OpeningStock, f: Floats) -> Floats:
        return f * np.vecdot(self.exposed(state, f), self.landed)

    def scaled(self, factor: float) -> "AgeStock":
        """The same stock, starting from a multiple of its abundance."""
        return replace(self, numbers=factor * self.numbers, parents=factor * self.parents)

    def fished(self, state: OpeningStock, f: Floats) -> tuple[Outcome, OpeningStock]:
        """The year's outcome, and the next state before its recruits."""
        total = self._total_mortality(f)
        survival, present = np.exp(-total), self._numbers(state, total)
        outcome = self._outcome(present, f, total, 1 - survival)
        survivors = present * survival
        numbers = np.column_stack([np.zeros(len(f)), survivors[:, :-1]])
        numbers[:, -1] += survivors[:, -1]
        return outcome, OpeningStock(numbers, np.column_stack([state.parents, outcome["ssb"]])[:, 1:])


@dataclass(frozen=True)
class BiomassStock(HasAxes):
    """A stock without ages. Its spawning stock is its biomass."""

    shape: str
    msy: Number
    carrying_capacity: Number
    biomass: Number  # after the last year
    variance: Number = field(default_factory=lambda: np.zeros(()))
    scatter: Number = field(default_factory=lambda: np.zeros(()))
    exponent: Number = field(default_factory=lambda: np.full((), 2.0))
    landed: Number = field(default_factory=lambda: np.ones(()))  # the share of the removals; the rest is dead discards
    curve_is_mean: bool = False

    def _outcome(self, biomass: Floats, removals: Floats) -> Outcome:
        outcome = {"ssb": biomass, "biomass": biomass, "landings": self.landed * removals}
        if (self.landed < 1).any():
            outcome["discards"] = (1 - self.landed) * removals
        return outcome

    def equilibrium(self, f: Floats) -> Outcome:
        curve = production_curve(np, self.shape, self.exponent)
        f_over_f_msy = f * curve.bmsy_over_k * self.carrying_capacity / self.msy
        biomass = self.carrying_capacity * curve.equilibrium(np, f_over_f_msy)
        return self._outcome(biomass, f * biomass)

    def opening(self, count: int, noise: Floats | None = None) -> OpeningStock:
        return OpeningStock(np.broadcast_to(self.biomass, count), np.empty((count, 0)))

    def recruited(self, state: OpeningStock, multiplier: Floats, level: Floats | None) -> OpeningStock:
        return state

    def landings(self, state: OpeningStock, f: Floats) -> Floats:
        return self.fished(state, f)[0]["landings"]

    def scaled(self, factor: float) -> "BiomassStock":
        return replace(self, biomass=factor * self.biomass)

    def fished(self, state: OpeningStock, f: Floats) -> tuple[Outcome, OpeningStock]:
        curve = production_curve(np, self.shape, self.exponent)
        end, average = curve.year(np, state.numbers, f, self.msy, self.carrying_capacity)
        return self._outcome(state.numbers, f * average), OpeningStock(end, state.parents)


Stock = AgeStock | BiomassStock
SomeStock = TypeVar("SomeStock")


def last_selectivity(states: AgeStructure) -> Floats:
    """By [fishery, age]. Where selectivity follows from the catches, a year without any has none."""
    years_since = (states.selectivity[:, ::-1].max(axis=AGE) > 0).argmax(axis=1)
    return states.selectivity[np.arange(len(years_since)), -1 - years_since]


def _landed_share(fit: Fit, discards: Floats | None, settings: Settings) -> Floats:
    """The recent share of a production model's removals that was landed."""
    if discards is None:
        return np.ones(())
    years = settings.years.positions(settings.benchmarks.selectivity_years)
    if not fit.landings[years].any():
        last = np.flatnonzero(fit.landings > 0)[-1]
        years = slice(last, last + 1)
    landings = fit.landings[years].sum()
    return np.asarray(landings / (landings + discards[years].sum()))


def pattern_years(states: AgeStructure, settings: Settings) -> slice:
    """The years that give the directed fleets' pattern. After a closure, it is the last year with landings."""
    years = settings.years.positions(settings.benchmarks.selectivity_years)
    landed = states.landed & states.directed(settings)
    if states.full_f[landed, years].any():
        return years
    last = int(np.flatnonzero(states.full_f[landed].any(axis=FISHERY))[-1])
    return slice(last, last + 1)


def fishing_pattern(states: AgeStructure, settings: Settings, fisheries: Bools, years: slice) -> Floats:
    """The recent F of some fisheries, by [fishery, age]; zero for the others."""
    if settings.benchmarks.selectivity == "last_year":
        return geometric_mean(states.full_f[:, years])[:, None] * last_selectivity(states) * fisheries[:, None]
    recent = states.fishing_mortality[:, years] * fisheries[:, None, None]
    shares = recent.sum(axis=1) / np.maximum(recent.sum(axis=(0, 1)), 1e-300)
    return shares * geometric_mean(recent.sum(axis=FISHERY).T)


def _curve_over_unseen(states: AgeStructure, spawners: Floats) -> Floats:
    """For each cohort since the last that has a deviation, youngest first: the curve over its recruitment."""
    curve, years = states.recruitment, len(spawners)
    estimated = np.flatnonzero(~np.isnan(states.recruitment_deviations))
    count = min(years - 1 - estimated[-1], len(states.ages) - 2) if len(estimated) else 0
    recruited_in = years - np.arange(1, count + 1)
    return curve.at(spawners[np.maximum(recruited_in - curve.lag, 0)]) / states.numbers[recruited_in, 0]


def stock_of(fit: Fit, settings: Settings) -> Stock:
    """The stock after a fit's last year, with that year's biology and the recent mix of fleets."""
    states = fit.dynamics
    if isinstance(states, SurplusProduction):
        return BiomassStock(
            shape=states.shape,
            msy=np.asarray(states.msy),
            carrying_capacity=np.asarray(states.carrying_capacity),
            biomass=np.asarray(fit.biomass[-1]),
            exponent=np.asarray(states.exponent),
            landed=_landed_share(fit, states.discards, settings),
        )
    directed, shares = states.directed(settings), states.f_shares(settings)
    pattern = fishing_pattern(states, settings, directed, pattern_years(states, settings))
    # Bycatch goes on whatever the directed fleets do, so their closures have no bearing on it.
    recent = settings.years.positions(settings.benchmarks.selectivity_years)
    undirected = fishing_pattern(states, settings, ~directed, recent).sum(axis=FISHERY)
    f_at_age = pattern.sum(axis=FISHERY)
    f_recent = np.asarray(f_at_age.max() if shares is None else f_at_age @ shares[-1])
    selectivity = pattern / f_recent
    weighed = selectivity * states.catch_weight[:, -1]
    curve, spawners = states.recruitment, fit.ssb[:-1]
    return AgeStock(
        spawning_time=states.spawning_time,
        first_age=int(states.ages[0]),
        first_exploited=max((settings.benchmarks.exploitation_from_age or 0) - int(states.ages[0]), 0),
        natural_mortality=states.natural_mortality[-2] + undirected,
        landed=selectivity[states.landed].sum(axis=FISHERY),
        discarded=selectivity[~states.landed].sum(axis=FISHERY),
        weight=states.weight[-2],
        landed_weight=weighed[states.landed].sum(axis=FISHERY),
        discarded_weight=weighed[~states.landed].sum(axis=FISHERY),
        spawning_output=states.spawning_output[-2],
        r0=np.asarray(curve.r0),
        steepness=np.asarray(curve.steepness),
        unfished_spawners=np.asarray(curve.unfished_spawners),
        hinge=np.asarray(curve.hinge),
        variance=np.asarray(curve.variance),
        scatter=np.asarray(np.sqrt(curve.variance) if curve.scatter is None else curve.scatter),
        f_recent=f_recent,
        numbers=states.numbers[-1],
        unseen=_curve_over_unseen(states, spawners),
        parents=spawners[np.maximum(np.arange(len(spawners) - curve.lag, len(spawners)), 0)],
        undirected=undirected,
        curve_is_mean=curve.is_mean,
    )


def array_fields(stock: Any) -> list[str]:
    return [each.name for each in fields(stock) if isinstance(getattr(stock, each.name), np.ndarray)]


def stacked(stocks: Sequence[SomeStock], chosen: Ints) -> SomeStock:
    """One stock, or one set of fleets, whose replicates are the chosen ones among these."""
    arrays = {name: np.array([getattr(stock, name) for stock in stocks])[chosen] for name in array_fields(stocks[0])}
    return replace(stocks[0], **arrays)  # type: ignore[type-var]
