"""Recruitment: the stock-recruit curve's parameters, the yearly deviations and their likelihood."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.equations import survivorship
from otolith.fit import Label
from otolith.modelling.centres import squares
from otolith.modelling.engine import Array, jnp
from otolith.modelling.parameters import Builder, Default
from otolith.models.catch_at_age.biology import Biology
from otolith.models.catch_at_age.deviations import centre
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.models.catch_at_age.settings import CatchAtAge

USUAL_SD = 0.6  # of log recruitment


class RecruitmentData(NamedTuple):
    """Arrays are by [year + 1]. The last five numbers are switches, 0 or 1."""

    free: Floats  # 1 in years with a deviation
    penalty: Floats
    sampled: Floats  # 1 where the deviation counts towards the sample variance
    unfished_years: Ints  # the years whose biology gives unfished spawners per recruit: one, or each
    weight: float
    yearly_sd: Floats | None  # zero where the parameter serves
    log_expected: Floats | None  # the weight on the log of the curve's recruitment
    centres: Floats  # [2, year + 1]: of the likelihood, and of the penalties
    centred: float  # the deviations sum to zero
    mean_shifted: float
    variance_from_sd: float
    variance_from_sample: float
    mean_without_deviation: float


class Recruitment(NamedTuple):
    r0: Array
    steepness: Array
    unfished_spawners: Array  # [year + 1], per recruit
    deviations: Array  # [year + 1]
    variance: Array
    bias: Array  # [year + 1]: the bias correction in years without a deviation, otherwise 1


def recruitment(
    parameters: Mapping[str, Array], data: RecruitmentData, biology: Biology, spawning_time: float
) -> tuple[Recruitment, dict[str, Array]]:
    """The curve and what multiplies it each year, and the likelihood of the deviations."""
    raw = parameters["recruitment_deviation"]
    centred, off_centre = centre(raw, data.free)
    deviations = jnp.where(data.centred > 0, centred, raw * data.free)
    penalties = {
        "deviation_means": data.centred * off_centre,
        "recruitment_penalty": squares(data.penalty, deviations, data.centres[1]),
    }
    count = data.sampled.sum()
    mean = data.sampled @ deviations / jnp.maximum(count, 1)
    sum_of_squares = data.sampled @ (deviations - mean) ** 2
    variance = data.variance_from_sample * sum_of_squares / jnp.maximum(count - 1, 1)
    if "recruitment_sd" in parameters:
        sd = parameters["recruitment_sd"]
        yearly = sd if data.yearly_sd is None else jnp.where(data.yearly_sd > 0, data.yearly_sd, sd)
        normalised = (deviations + data.mean_shifted * yearly**2 / 2) / yearly
        weight = data.weight * data.free
        penalties["recruitment"] = squares(weight / 2, normalised, data.centres[0]) + jnp.sum(weight * jnp.log(yearly))
        variance += data.variance_from_sd * sd**2

    mortality = biology.natural_mortality[data.unfished_years]
    spawning = biology.spawning_output[data.unfished_years] * jnp.exp(-spawning_time * mortality)
    unfished = jnp.broadcast_to(jnp.sum(survivorship(jnp, mortality) * spawning, axis=1), deviations.shape)
    bias = jnp.exp(data.mean_without_deviation * (1 - data.free) * variance / 2)
    r0 = jnp.exp(parameters["log_r0"])
    return Recruitment(r0, parameters["steepness"], unfished, deviations, variance, bias), penalties


def log_expected_recruits(data: RecruitmentData, curve: Recruitment, recruits: Array) -> dict[str, Array]:
    """The term that ASAP takes for a constant. It counts recruits in thousands, as ASAP's users do."""
    if data.log_expected is None:
        return {}
    return {"log_expected_recruits": data.log_expected @ (jnp.log(recruits / 1000) - curve.deviations)}


def set_up_recruitment(builder: Builder, frame: ModelAxes) -> RecruitmentData:
    options, years = frame.settings.of(CatchAtAge).recruitment, frame.settings.years
    builder.scalar("log_r0", options.log_r0, Default(np.nan, 1, 35), scale=0.5, jitter=0.05)
    builder.scalar("steepness", options.steepness, Default(0.75, 0.21, 0.99, phase=2), scale=0.1, jitter=0.03)
    if options.sd:
        builder.scalar("recruitment_sd", options.sd, Default(USUAL_SD, 0.1, 2, phase=4), scale=0.2, jitter=0.05)
    builder.block("recruitment_deviation", (len(frame.years) + 1,))
    # In a hindcast the deviations end as they would if the data ended there.
    held_out = years.last - (years.last_observed or years.last)
    end = options.deviations.years[1]
    last_deviation = years.resolve(end) - held_out if isinstance(end, str) else end
    free = frame.within(options.deviations.years) & (frame.years <= min(years.last - held_out, last_deviation))
    for year in np.flatnonzero(free).tolist():
        label = Label("recruitment_deviation", year=int(frame.years[year]))
        builder.add("recruitment_deviation", (year,), label, options.deviations, Default(0, -5, 5, phase=2), jitter=0.4)
    penalty = sum((each.weight * frame.within(each.years) for each in options.penalties), np.zeros(len(free)))
    yearly = options.unfished_biology == "yearly"
    sds = [options.sd_by_year.get(year, 0.0) for year in frame.years.tolist()]
    return RecruitmentData(
        free=np.append(free, 0.0),
        penalty=np.append(penalty, 0.0),
        sampled=np.append(free & frame.within(options.sample_years), 0.0),
        unfished_years=np.arange(len(free) + 1) if yearly else np.array([years.last - years.first]),
        weight=float(options.weight),
        yearly_sd=np.append(sds, 0.0) if options.sd_by_year else None,
        log_expected=options.weight * np.append(free, 0.0) if options.log_expected_term else None,
        centres=frame.centres("recruitment", (2, len(free) + 1)),
        centred=float(options.deviations.sum_to_zero),
        mean_shifted=float(options.likelihood_mean == "minus_half_variance"),
        variance_from_sd=float(options.bias_correction == "sd"),
        variance_from_sample=float(options.bias_correction == "sample"),
        mean_without_deviation=float(options.years_without_deviation == "mean"),
    )
