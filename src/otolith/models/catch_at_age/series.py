"""Catches and indices: their predictions and their lognormal likelihood."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats
from otolith.fit import Label
from otolith.inputs import Assessment
from otolith.inputs.series import Series, log_trend
from otolith.likelihoods import SERIES_LIKELIHOODS
from otolith.modelling.centres import squares
from otolith.modelling.engine import Array, jnp
from otolith.modelling.parameters import Builder, Default
from otolith.models.catch_at_age.fishing import fitted_catches
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.settings.common import Bounded
from otolith.units import parse_unit


class SeriesData(NamedTuple):
    """Arrays are by [source, year], or by [index, year] for catchability."""

    in_weight: Bools
    offset: Floats
    log_observed: Floats  # of the value plus the offset
    precision: Floats  # weight over variance; zero where nothing is fitted
    weight: Floats  # [source, 1]
    log_trend: Floats
    walk_precision: Floats | None  # [index]
    centres: Floats  # of the steps of those walks


def predict_series(
    parameters: Mapping[str, Array], data: SeriesData, sampled: Array, weight: Array
) -> tuple[Array, Array, dict[str, Array]]:
    """Catches and indices by [source, year], catchability by [index, year], and its penalty.

    `sampled` holds the fish caught or available to an index, by [source, year, age].
    """
    totals = jnp.sum(sampled * jnp.where(data.in_weight[:, :, None], weight, 1), axis=2)
    log_q, penalties = parameters["log_q"][:, None] + data.log_trend, {}
    if data.walk_precision is not None:
        steps = parameters["log_q_step"]
        log_q += jnp.cumsum(steps, axis=1)
        penalties["catchability_walk"] = squares(data.walk_precision[:, None] / 2, steps, data.centres)
    catchability = jnp.exp(log_q)
    of_catches = jnp.ones_like(totals[: len(totals) - len(log_q)])  # they have no catchability
    return totals * jnp.concatenate([of_catches, catchability]), catchability, penalties


def series_likelihood(predicted: Array, data: SeriesData, likelihoods: tuple[str, ...]) -> Array:
    """The negative log-likelihood of each source, given the name of each one's likelihood."""
    residuals = jnp.log(jnp.where(data.precision > 0, predicted + data.offset, 1)) - data.log_observed
    total = jnp.zeros(len(likelihoods))
    for name in dict.fromkeys(likelihoods):
        terms = SERIES_LIKELIHOODS[name].terms(jnp, residuals, data.precision, data.weight)
        total = jnp.where(np.array(likelihoods) == name, terms.sum(axis=1), total)
    return total


def _weight(series: Series, frame: ModelAxes) -> float:
    if series.kind == "index":
        return frame.settings.indices[series.name].weight
    fleet = frame.settings.fleets[series.name]
    return fleet.discards.weight if series.kind == "discards" and fleet.discards else fleet.weight


def log_sigma(series: Series, frame: ModelAxes) -> Floats:
    """The standard deviation of a series' logarithms that its CVs and its weight imply."""
    settings, weight = frame.settings, _weight(series, frame)
    variance = series.cv**2 if settings.of(CatchAtAge).lognormal.sigma == "cv" else np.log1p(series.cv**2)
    return np.sqrt(variance / weight) if weight else np.full_like(variance, np.inf)


def _set_up_catchability(
    builder: Builder, frame: ModelAxes, indices: tuple[Series, ...]
) -> tuple[Floats, Floats | None]:
    options = [frame.settings.indices[series.name].catchability for series in indices]
    walks = np.array([each.random_walk_sd**-2 if each.random_walk_sd else 0.0 for each in options])
    builder.block("log_q", (len(indices),))
    if walks.any():
        builder.block("log_q_step", (len(indices), len(frame.years)))
    trends = np.zeros((len(indices), len(frame.years)))
    for row, (series, about) in enumerate(zip(indices, options, strict=True)):
        if not len(series.years):
            continue
        trends[row] = log_trend(about, frame.settings.years, frame.years)
        trends[row] -= trends[row, series.years[0] - frame.years[0]]
        years = series.years[series.fitted & np.isfinite(log_sigma(series, frame))]
        if len(years) or about.log_q.fixed:
            builder.add("log_q", (row,), Label("log_q", "index", series.name), about.log_q, Default(np.nan, -45, 25))
        if not (walks[row] and len(years)):
            continue
        for year in range(years[0] + 1, years[-1] + 1):
            if about.random_walk_steps == "yearly" or year in years:
                label, cell = Label("log_q_step", "index", series.name, year), (row, year - int(frame.years[0]))
                builder.add("log_q_step", cell, label, Bounded(), Default(0, -3, 3, phase=4), scale=0.3)
    return trends, walks if walks.any() else None


def set_up_series(builder: Builder, frame: ModelAxes, assessment: Assessment) -> SeriesData:
    options = frame.settings.of(CatchAtAge).lognormal
    per_tonne, per_fish = (parse_unit(unit).size for unit in (options.offset_weight_unit, options.offset_number_unit))
    sources = (*assessment.catches, *assessment.indices)
    in_weight, offsets, log_observed, precision = np.zeros((4, len(sources), len(frame.years)))
    for row, series in enumerate(sources):
        if series.kind == "index":
            fitted = series.fitted
            offset = np.full(len(fitted), options.offset if options.index_offset is None else options.index_offset)
        else:
            fitted = fitted_catches(series, frame)
            offset = options.offset * np.where(series.in_weight, per_tonne, per_fish)
        years = series.years - frame.years[0]
        in_weight[row, years], offsets[row, years] = series.in_weight, offset
        log_observed[row, years] = np.log(series.values + offset, where=fitted, out=np.zeros(len(fitted)))
        precision[row, years] = np.where(fitted, log_sigma(series, frame) ** -2.0, 0)
    trends, walks = _set_up_catchability(builder, frame, assessment.indices)
    return SeriesData(
        in_weight=in_weight > 0,
        offset=offsets,
        log_observed=log_observed,
        precision=precision,
        weight=np.array([[_weight(series, frame)] for series in sources], float),
        log_trend=trends,
        walk_precision=walks,
        centres=frame.centres("catchability", trends.shape),
    )
