"""Each fishery's full fishing mortality."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats
from otolith.fit import Label
from otolith.inputs.series import Series
from otolith.inputs.settings.common import Bounded
from otolith.models.catch_at_age.deviations import centre, filling
from otolith.models.catch_at_age.frame import Frame
from otolith.models.engine import Array, jnp
from otolith.models.parameters import Builder
from otolith.selectivity import Default


class FishingData(NamedTuple):
    free: Floats  # [fishery, year]: 1 where a catch is fitted, so that the year has its own deviation
    fished: Floats  # [fishery, year]
    filling: Floats | None  # [fishery, year, year]
    limit: float
    limit_weight: float


def full_f(parameters: Mapping[str, Array], data: FishingData) -> tuple[Array, dict[str, Array]]:
    """F by [fishery, year], and its penalties."""
    deviations, off_centre = centre(parameters["log_f_deviation"], data.free)
    if data.filling is not None:
        deviations = jnp.sum(data.filling * deviations[:, None, :], axis=2)
    f = data.fished * jnp.exp(parameters["log_mean_f"][:, None] + deviations)
    excess = jnp.maximum(f.sum(axis=0) - data.limit, 0)
    return f, {"deviation_means": off_centre, "high_f": data.limit_weight * jnp.sum(excess**2)}


def fitted_catches(series: Series, frame: Frame) -> Bools:
    """Which of a series' catches enter the likelihood."""
    return series.fitted & ((series.values > 0) | (frame.settings.catch_at_age.zero_catch == "observation"))


def set_up_fishing(builder: Builder, frame: Frame, catches: tuple[Series, ...]) -> FishingData:
    options = frame.settings.catch_at_age.f
    builder.block("log_mean_f", (len(catches),))
    builder.block("log_f_deviation", (len(catches), len(frame.years)))
    rows = []
    for row, series in enumerate(catches):
        fleet, source = frame.settings.fleets[series.name], (series.kind, series.name)
        free = frame.spread(series.years, fitted_catches(series, frame)) > 0
        listed = frame.spread(series.years, 1) > 0
        begun, unfinished = listed.cumsum() > 0, listed[::-1].cumsum()[::-1] > 0
        gaps = begun & unfinished & (frame.spread(series.years, series.fitted) == 0)
        average = fleet.earlier_years_average if series.kind == "landings" else 0
        earlier = ~begun & frame.within(fleet.years) & (average > 0)
        rows.append((free, (free | gaps | earlier) & free.any(), filling(free, gaps, earlier, average)))
        if free.any():
            builder.add("log_mean_f", (row,), Label("log_mean_f", *source), options.log_mean, Default(np.nan, -25, 2))
        # A lone deviation is zero by definition.
        given = options.deviations if free.sum() > 1 else Bounded(phase=-1)
        for year in np.flatnonzero(free).tolist():
            label = Label("log_f_deviation", *source, int(frame.years[year]))
            builder.add("log_f_deviation", (row, year), label, given, Default(0, -20, 10))
    free_years, fished, matrices = (np.array(column, float) for column in zip(*rows, strict=True))
    filled = (free_years != fished).any()
    return FishingData(free_years, fished, matrices if filled else None, options.limit, options.limit_weight)
