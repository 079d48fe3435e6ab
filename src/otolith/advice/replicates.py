"""What projections start from: a run's stock and benchmarks, alone or as replicates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from otolith.advice.benchmarks import Benchmarks
from otolith.advice.fleets import Fleets, fleets_of
from otolith.advice.projecting import StockToProject, median_over_curve, recruitment_noise
from otolith.advice.stock import AgeStock, Stock, stacked, stock_of
from otolith.arrays import Axes, Floats, HasAxes, Ints, geometric_mean
from otolith.errors import InputError, InputProblem
from otolith.fit import Fit
from otolith.inputs import Settings
from otolith.randomness import stream
from otolith.settings.advice import Projections
from otolith.settings.common import Window, Years

_LEVELS = ("mfmt", "ssb_msy", "msst", "ssb_unfished")


@dataclass(frozen=True)
class ProjectionStart(HasAxes):
    """The little that a projection needs of one run, which is all that the ensemble keeps of each of its fits."""

    stock: Stock
    benchmarks: Benchmarks
    first_year: int
    f: Annotated[Floats, Axes("year")]
    recruits: Annotated[Floats, Axes("year class")]  # one for each year; none without ages
    deviations: Annotated[Floats, Axes("year class")]  # of log recruitment; NaN where there is none
    fleets: Fleets | None = None  # None without ages

    @classmethod
    def of(cls, fit: Fit, settings: Settings, benchmarks: Benchmarks) -> "ProjectionStart":
        fit = fit.under(settings)
        states = fit.by_age
        return cls(
            stock=stock_of(fit, settings),
            benchmarks=benchmarks,
            first_year=int(fit.years[0]),
            f=fit.f,
            recruits=states.numbers[:-1, 0].copy() if states else np.empty(0),
            deviations=states.recruitment_deviations[:-1] if states else np.empty(0),
            fleets=fleets_of(states, settings) if states else None,
        )

    def adjusted(self, rho: float) -> "ProjectionStart":
        """With the stock corrected for a retrospective pattern whose Mohn's rho is this."""
        return replace(self, stock=self.stock.scaled(1 / (1 + rho)))

    def with_fs(self, fs: Mapping[str, float]) -> "ProjectionStart":
        """With further named values of F, which a scenario can then use."""
        return replace(self, benchmarks=self.benchmarks | {f"f_{name}": f for name, f in fs.items()})


@dataclass(frozen=True)
class ProjectionReplicates(HasAxes):
    """Replicates, each with its own benchmarks."""

    years: Years
    options: Projections
    future: StockToProject
    references: dict[str, Floats]  # the benchmarks that rules and status use, each by replicate
    recruits: Annotated[Floats, Axes("replicate", "year class")]  # of the past
    errors: Annotated[Floats, Axes("year", "replicate")]  # 0 to 1: each F's place in a range of implementation error
    bias: Floats | float = 1.0  # the multipliers' median, by replicate, which a level of past recruitment undoes

    @property
    def calendar(self) -> range:
        return range(self.years.last + 1, self.years.resolve(self.options.last_year) + 1)

    @property
    def management_starts(self) -> int:
        return self.years.resolve(self.options.management_starts)

    @property
    def interim_years(self) -> int:
        return self.management_starts - self.calendar.start

    def recruiting_as_in(self, window: Window | None = None) -> StockToProject:
        """The stock, with recruitment around the geometric mean of these years or the settings', if there are any."""
        window = window or self.options.recruitment_years
        if window is None or not self.recruits.size:
            return self.future
        return replace(self.future, level=geometric_mean(self.recruits[:, self.years.positions(window)]) / self.bias)


def _years(start: ProjectionStart, settings: Settings) -> Years:
    """A run may begin in another year than the base run, whose projections it follows."""
    return settings.years.model_copy(update={"first": start.first_year})


def _replicates(
    starts: Sequence[ProjectionStart], chosen: Ints, settings: Settings, noise: Floats, errors: Floats
) -> ProjectionReplicates:
    options, years = settings.projections, _years(starts[0], settings)
    assert options
    window = years.positions(options.current_f_years or settings.benchmarks.current_f_years)
    used = [name for name in starts[0].benchmarks if name.startswith("f_") or name in _LEVELS]
    references = {name: np.array([start.benchmarks[name] for start in starts])[chosen] for name in used}
    references["f_current"] = geometric_mean(np.array([start.f[window] for start in starts]))[chosen]
    stock = stacked([start.stock for start in starts], chosen) if len(starts) > 1 else starts[0].stock
    recruits = np.array([start.recruits for start in starts])[chosen]
    fleets = None
    if starts[0].fleets and any(rule.by_fleet for rule in options.rules):
        fleets = stacked([start.fleets for start in starts], chosen)
    projected = StockToProject(stock=stock, multipliers=noise, max_f=options.max_f, fleets=fleets)
    return ProjectionReplicates(years, options, projected, references=references, recruits=recruits, errors=errors)


def _length(settings: Settings) -> int:
    assert settings.projections
    return settings.years.resolve(settings.projections.last_year) - settings.years.last


def deterministic(start: ProjectionStart, settings: Settings, years: int | None = None) -> ProjectionReplicates:
    """One replicate with mean recruitment, which is consistent with the benchmarks."""
    bias, shape = float(np.exp(start.stock.variance / 2)), (years or _length(settings), 1)
    one = _replicates([start], np.zeros(1, int), settings, noise=np.full(shape, bias), errors=np.full(shape, 0.5))
    return replace(one, bias=bias)


def _multipliers(
    starts: Sequence[ProjectionStart], chosen: Ints, settings: Settings, purpose: str, length: int
) -> tuple[Floats, Floats]:
    """Random recruitment relative to the curve, by [year, replicate], and each replicate's geometric mean of that."""
    options, random = settings.projections, stream(settings.seed, purpose)
    assert options
    if options.recruitment_residuals and len(starts[0].deviations):
        years = _years(starts[0], settings).positions(options.recruitment_residuals)
        pools = np.array([start.deviations[years] for start in starts])
        pools = pools[:, ~np.isnan(pools[0])]
        if not pools.size:
            cause = "projections.recruitment_residuals: none of these years has a deviation."
            raise InputError(InputProblem("assessment.yml", cause))
        drawn = pools[chosen, random.integers(pools.shape[1], size=(length, len(chosen)))]
        return np.exp(drawn), np.exp(pools.mean(axis=1))[chosen]
    sd = np.array([start.stock.scatter for start in starts])[chosen]
    if options.recruitment_sd is not None:
        sd = np.full(len(chosen), options.recruitment_sd)
    median = median_over_curve(starts[0].stock, sd)
    return median * recruitment_noise(random, (length, len(chosen)), sd, options.truncation), median


def stochastic(starts: Sequence[ProjectionStart], settings: Settings, years: int | None = None) -> ProjectionReplicates:
    """Replicates that take the runs in turn, each with its own random recruitment. Every scenario shares them."""
    options, stock = settings.projections, starts[0].stock
    assert options
    order = stream(settings.seed, "projected runs").permutation(len(starts))
    chosen = order[np.arange(options.replicates) % len(starts)]
    noise, median = _multipliers(starts, chosen, settings, "projections", years or _length(settings))
    unseen = len(stock.unseen) if isinstance(stock, AgeStock) else 0
    recent, _ = _multipliers(starts, chosen, settings, "recent", unseen)
    errors = stream(settings.seed, "implementation").uniform(size=noise.shape)
    replicates = _replicates(starts, chosen, settings, noise, errors)
    return replace(replicates, future=replace(replicates.future, recent=recent), bias=median)
