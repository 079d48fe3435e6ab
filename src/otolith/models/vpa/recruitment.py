"""Penalties that tie a VPA's recruitment to that of the year before, or to the spawning stock."""

import math
from typing import NamedTuple

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.inputs import Assessment
from otolith.modelling.centres import squares
from otolith.modelling.engine import Array, jnp
from otolith.modelling.parameters import Builder, Default, logged
from otolith.models.vpa.settings import Vpa

_SPREAD = 15  # default bounds lie this far from the log of the starting value


class RecruitmentWalk(NamedTuple):
    counted: Floats  # [year - 1]: 1 where the change from that year to the next counts
    sd: float


class StockRecruitData(NamedTuple):
    counted: Floats  # [year] of recruitment
    parents: Ints  # [year]: the year that spawned them
    spawning_output: Floats  # [year, age]
    spawning_time: float
    lognormal: bool


def spawning_output(assessment: Assessment) -> Floats:
    """Per fish, by [year + 1, age]."""
    history = assessment.life_history
    assert history.weight is not None
    return history.spawning_per_tonne * history.weight + history.spawning_per_fish


def walk_of(assessment: Assessment, rows: Ints) -> RecruitmentWalk | None:
    """`rows` are the model's years' places, after any padding."""
    if not (penalty := assessment.settings.of(Vpa).recruitment_penalty):
        return None
    recent = rows[1:] > rows[-1] + 1 - penalty.years
    return RecruitmentWalk(counted=(recent & (rows[1:] > 0)).astype(float), sd=penalty.sd)


def curve_of(builder: Builder, assessment: Assessment, rows: Ints) -> StockRecruitData | None:
    settings = assessment.settings
    if not (penalty := settings.of(Vpa).stock_recruit_penalty):
        return None
    assert settings.ages
    for name, given in (
        ("log_maximum_recruits", penalty.maximum),
        ("log_half_saturation", penalty.half_saturation),
        ("log_departure_sd", penalty.sd),
    ):
        if given:
            start = math.log(given.start or 1)
            builder.scalar(name, logged(given), Default(start, start - _SPREAD, start + _SPREAD), scale=0.5, jitter=0.3)
    builder.scalar("autocorrelation", penalty.autocorrelation, Default(0, -0.99, 0.99), scale=0.3, jitter=0.1)
    places, window = np.arange(len(rows)), settings.years.positions(penalty.years)
    unpadded = places - (len(rows) - 1 - rows[-1])
    return StockRecruitData(
        counted=((unpadded >= max(window.start, settings.ages.first)) & (unpadded < window.stop)).astype(float),
        parents=np.maximum(places - settings.ages.first, 0),
        spawning_output=spawning_output(assessment)[rows],
        spawning_time=settings.biology.spawning_time,
        lognormal=penalty.errors == "lognormal",
    )


def normal_terms(differences: Array, sd: Array, counted: Array, centres: Array = 0.0) -> Array:
    return squares(counted / 2, differences / sd, centres) + jnp.sum(counted * jnp.log(sd))


def curve_penalty(curve: StockRecruitData, parameters: dict[str, Array], numbers: Array, total: Array) -> Array:
    """The negative log-likelihood of departures that follow a first-order autoregression."""
    spawners = jnp.sum(numbers * jnp.exp(-curve.spawning_time * total) * curve.spawning_output, axis=1)[curve.parents]
    maximum, half = jnp.exp(parameters["log_maximum_recruits"]), jnp.exp(parameters["log_half_saturation"])
    expected, recruits = maximum * spawners / (half + spawners), numbers[:, 0]
    departures = curve.counted * jnp.where(curve.lognormal, jnp.log(recruits / expected), recruits - expected)
    rho = parameters["autocorrelation"]
    follows_another = jnp.append(0, curve.counted[:-1])
    later_squares = (departures - rho * jnp.append(0, departures[:-1])) ** 2
    total_squares = jnp.sum(curve.counted * jnp.where(follows_another > 0, later_squares, (1 - rho**2) * departures**2))
    count = curve.counted.sum()
    if "log_departure_sd" in parameters:
        variance = jnp.exp(2 * parameters["log_departure_sd"])
    else:
        variance = total_squares / count
    return (count * jnp.log(variance) - jnp.log1p(-(rho**2)) + total_squares / variance) / 2
