"""What projections start from: a run's stock and benchmarks, alone or as replicates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from otolith.advice.benchmarks import Benchmarks
from otolith.advice.projecting import Future, recruitment_noise
from otolith.advice.stock import AgeStock, Stock, stacked, stock_of
from otolith.arrays import Floats, geometric_mean
from otolith.fit import Fit
from otolith.inputs import Settings
from otolith.inputs.settings.advice import Projections
from otolith.inputs.settings.common import Window, Years
from otolith.randomness import stream

_USED = ("f_msy", "f_oy", "mfmt", "ssb_msy", "msst")


@dataclass(frozen=True)
class Start:
    """The little that a projection needs of one run, which is all that the ensemble keeps of each of its fits."""

    stock: Stock
    benchmarks: Benchmarks
    f: Floats  # [year]
    recruits: Floats  # [year]; empty without ages

    @classmethod
    def of(cls, fit: Fit, settings: Settings, benchmarks: Benchmarks) -> "Start":
        recruits = fit.by_age.numbers[:-1, 0].copy() if fit.by_age else np.empty(0)
        return cls(stock_of(fit, settings), benchmarks, fit.f, recruits)


@dataclass(frozen=True)
class Outlook:
    """Replicates, each with its own benchmarks."""

    years: Years
    options: Projections
    future: Future
    references: dict[str, Floats]  # the benchmarks used, and `f_current`, each by replicate
    recruits: Floats  # [replicate, year], of the past
    bias: Floats | float = 1.0  # the part of the multipliers that turns the curve's median into its mean

    @property
    def calendar(self) -> range:
        return range(self.years.last + 1, self.years.resolve(self.options.last_year) + 1)

    def recruiting_as_in(self, window: Window | None) -> Future:
        """The future, with recruitment around the geometric mean of some past years if any are given."""
        if window is None:
            return self.future
        return replace(self.future, level=geometric_mean(self.recruits[:, self.years.positions(window)]) / self.bias)


def _outlook(starts: Sequence[Start], chosen: np.ndarray, settings: Settings, noise: Floats) -> Outlook:
    options, years = settings.projections, settings.years
    assert options
    window = years.positions(options.current_f_years or settings.benchmarks.current_f_years)
    references = {name: np.array([start.benchmarks[name] for start in starts])[chosen] for name in _USED}
    references["f_current"] = geometric_mean(np.array([start.f[window] for start in starts]))[chosen]
    stock = stacked([start.stock for start in starts], chosen) if len(starts) > 1 else starts[0].stock
    recruits = np.array([start.recruits for start in starts])[chosen]
    return Outlook(years, options, Future(stock, noise, options.max_f), references, recruits)


def _length(settings: Settings) -> int:
    assert settings.projections
    return settings.years.resolve(settings.projections.last_year) - settings.years.last


def deterministic(start: Start, settings: Settings, years: int | None = None) -> Outlook:
    """One replicate with mean recruitment, which is consistent with the benchmarks."""
    bias = float(np.exp(start.stock.variance / 2))
    outlook = _outlook([start], np.zeros(1, int), settings, np.full((years or _length(settings), 1), bias))
    return replace(outlook, bias=bias)


def stochastic(starts: Sequence[Start], settings: Settings, years: int | None = None) -> Outlook:
    """Replicates that take the runs in turn, each with its own random recruitment. Every scenario shares them."""
    options = settings.projections
    assert options
    chosen = stream(settings.seed, "projected runs").permutation(len(starts))[
        np.arange(options.replicates) % len(starts)
    ]
    sd = np.sqrt([start.stock.variance for start in starts])[chosen]
    if options.recruitment_sd is not None:
        sd = np.full(options.replicates, options.recruitment_sd)
    stock = starts[0].stock
    lengths = {
        "projections": years or _length(settings),
        "recent": len(stock.unseen) if isinstance(stock, AgeStock) else 0,
    }
    noise, recent = (
        recruitment_noise(stream(settings.seed, purpose), (length, options.replicates), sd, options.truncation)
        for purpose, length in lengths.items()
    )
    outlook = _outlook(starts, chosen, settings, noise)
    return replace(outlook, future=replace(outlook.future, recent=recent))
