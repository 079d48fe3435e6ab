"""Each fishery's full fishing mortality."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.fit import Label
from otolith.inputs import Assessment
from otolith.inputs.series import Series
from otolith.modelling.centres import squares
from otolith.modelling.engine import Array, jnp
from otolith.modelling.parameters import Builder, Default
from otolith.models.catch_at_age.deviations import centre, filling, gaps_in
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.settings.common import Bounded
from otolith.tables.life_history import schedule_of


class ReleasedShares(NamedTuple):
    """The split of a fleet's one F into landings and dead discards."""

    f_of: Ints  # [fishery]: the fishery whose F it has
    share: Floats  # [fishery, year, age], of that F


class FishingData(NamedTuple):
    free: Floats  # [fishery, year]: 1 where a catch is fitted, so that the year has its own deviation
    fished: Floats  # [fishery, year]
    filling: Floats | None  # [fishery, year, year]
    limit: float
    limit_weight: float
    walk_weight: float
    released: ReleasedShares | None
    walk_precision: Floats | None  # [fishery]
    anchor: Floats | None  # [fishery, year]: 1 in the year whose log F is the parameter, in place of the mean
    limited: Floats | None  # [fishery, 1]: 1 for each F that has the limit to itself
    counted: Floats | None  # [fishery, 1, age]: 0 for the ages that a fleet's data leave out
    centres: Floats  # [fishery, year - 1], of the steps of a random walk


def full_f(parameters: Mapping[str, Array], data: FishingData, selected: Array) -> tuple[Array, dict[str, Array]]:
    """F by [fishery, year], and its penalties. `selected` is selectivity by [source, year, age]."""
    deviations, off_centre = centre(parameters["log_f_deviation"], data.free)
    if data.filling is not None:
        deviations = jnp.sum(data.filling * deviations[:, None, :], axis=2)
    if data.anchor is not None:
        deviations -= jnp.sum(data.anchor * deviations, axis=1, keepdims=True)
    f = data.fished * jnp.exp(parameters["log_mean_f"][:, None] + deviations)
    limited = f.sum(axis=0) if data.limited is None else data.limited * f * selected[: len(f)].max(axis=2)
    excess = jnp.maximum(limited - data.limit, 0)
    steps = jnp.diff(deviations, axis=1) * data.fished[:, 1:] * data.fished[:, :-1]
    walk_weight: Array = data.walk_weight
    if data.walk_precision is not None:
        walk_weight = walk_weight + data.walk_precision[:, None] / 2
    penalties = {
        "deviation_means": off_centre,
        "high_f": data.limit_weight * jnp.sum(excess**2),
        "f_random_walk": squares(walk_weight, steps, data.centres),
    }
    return f[data.released.f_of] if data.released else f, penalties


def released_shares(frame: ModelAxes, assessment: Assessment) -> ReleasedShares | None:
    fisheries, table = frame.sources[: len(assessment.catches)], assessment.tables["proportion_released"]
    f_of, share = np.arange(len(fisheries)), np.ones((len(fisheries), len(frame.years), len(frame.ages)))
    for name, fleet in frame.settings.fleets.items():
        if fleet.discards and fleet.discards.selectivity == "released":
            released = schedule_of(table.where(table["fleet"] == name), "proportion", frame.years, frame.ages)
            landed, discarded = fisheries.index(("landings", name)), fisheries.index(("discards", name))
            f_of[discarded] = landed
            share[landed] = 1 - released
            share[discarded] = released * fleet.discards.release_mortality
    return ReleasedShares(f_of, share) if (f_of != np.arange(len(fisheries))).any() else None


def by_peak(full_f: Floats, selectivity: Floats, released: ReleasedShares | None) -> tuple[Floats, Floats]:
    """F and selectivity after the split, restated so that each part's F is that of its most affected age."""
    if released is None:
        return full_f, selectivity
    split = selectivity * released.share
    shares_an_f = np.bincount(released.f_of)[released.f_of] > 1
    peak = np.where(shares_an_f[:, None], split.max(axis=2), 1)
    return full_f * peak, split / np.where(peak > 0, peak, 1)[:, :, None]


def fitted_catches(series: Series, frame: ModelAxes) -> Bools:
    """Which of a series' catches enter the likelihood."""
    return series.fitted & ((series.values > 0) | (frame.settings.of(CatchAtAge).zero_catch == "observation"))


def _only_released(frame: ModelAxes, catches: tuple[Series, ...], released: ReleasedShares | None, row: int) -> Bools:
    """The years in which the discards that share a fleet's F show that it fished, whatever it landed."""
    fished = np.zeros(len(frame.years), bool)
    for other, series in enumerate(catches):
        if released and other != row and released.f_of[other] == row:
            fished |= frame.spread(series.years, series.values > 0) > 0
    return fished


def _years_fished(
    frame: ModelAxes, catches: tuple[Series, ...], released: ReleasedShares | None, row: int
) -> tuple[Bools, Bools, Floats]:
    """A fishery's years with a deviation of their own, its years with any F, and the matrix that fills the rest."""
    series = catches[row]
    fleet = frame.settings.fleets[series.name]
    free = frame.spread(series.years, fitted_catches(series, frame)) > 0
    if released and released.f_of[row] != row:
        free[:] = False
    listed = frame.spread(series.years, 1) > 0
    gaps = gaps_in(listed, known=frame.spread(series.years, series.fitted) > 0)
    average = fleet.earlier_years_average if series.kind == "landings" else 0
    earlier = (listed.cumsum() == 0) & frame.within(fleet.years) & (average > 0)
    if series.kind == "landings":
        free |= _only_released(frame, catches, released, row) & ~gaps & ~earlier
    return free, (free | gaps | earlier) & free.any(), filling(free, gaps, earlier, average)


def set_up_fishing(builder: Builder, frame: ModelAxes, assessment: Assessment) -> FishingData:
    options, catches = frame.settings.of(CatchAtAge).f, assessment.catches
    released, shape = released_shares(frame, assessment), (len(catches), len(frame.years))
    builder.block("log_mean_f", (len(catches),))
    builder.block("log_f_deviation", shape)
    free, fished, anchor = np.zeros((3, *shape))
    matrices, walks = np.zeros((*shape, len(frame.years))), np.zeros(len(catches))
    for row, series in enumerate(catches):
        fleet, source = frame.settings.fleets[series.name], (series.kind, series.name)
        free[row], fished[row], matrices[row] = _years_fished(frame, catches, released, row)
        free_years = np.flatnonzero(free[row]).tolist()
        if series.kind == "landings" and fleet.f_random_walk_sd:
            walks[row] = fleet.f_random_walk_sd**-2
        if free_years and series.kind == "landings" and fleet.log_first_f:
            anchor[row, free_years[0]] = 1
            label = Label("log_first_f", *source)
            builder.add("log_mean_f", (row,), label, fleet.log_first_f, Default(np.log(0.1), -25, 2))
        elif free_years:
            builder.add("log_mean_f", (row,), Label("log_mean_f", *source), options.log_mean, Default(np.nan, -25, 2))
        # A lone deviation is zero by definition.
        given = options.deviations if len(free_years) > 1 else Bounded(phase=-1)
        for year in free_years:
            label = Label("log_f_deviation", *source, int(frame.years[year]))
            builder.add("log_f_deviation", (row, year), label, given, Default(0, -20, 10))
    return FishingData(
        free=free,
        fished=fished,
        filling=matrices if (free != fished).any() else None,
        limit=options.limit,
        limit_weight=options.limit_weight,
        walk_weight=options.random_walk_weight,
        released=released,
        walk_precision=walks if walks.any() else None,
        anchor=anchor if anchor.any() else None,
        limited=free.any(axis=1, keepdims=True).astype(float) if options.limit_applies_to == "each_fleet" else None,
        counted=frame.within_ages([frame.settings.fleets[series.name].ages for series in catches]),
        centres=frame.centres("F", (len(catches), len(frame.years) - 1)),
    )
