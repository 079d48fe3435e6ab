"""Abundance in the first year."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from otolith.arrays import Floats
from otolith.equations import beverton_holt, equilibrium_recruits, survivorship
from otolith.fit import Label
from otolith.modelling.centres import squares
from otolith.modelling.engine import Array, jnp
from otolith.modelling.parameters import Builder, Default
from otolith.models.catch_at_age.biology import Biology
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.models.catch_at_age.recruitment import USUAL_SD, Recruitment
from otolith.models.catch_at_age.settings import CatchAtAge

FEWEST_RECRUITS = 10  # stands in where the initial F would leave none in equilibrium


class StatedNumbers(NamedTuple):
    numbers: Floats  # [age]
    expects_equilibrium: bool
    log_expected_weight: float


class InitialData(NamedTuple):
    sharing: Floats | None  # [fishery, year]: weights that average each sharing fleet's first log Fs
    unfished_recruits: bool
    follows_recruits: float  # 1 if the older ages share the first year's recruitment deviation
    deviation_weight: float
    biomass_ratio: tuple[float, float] | None  # the value and its weight
    stated: StatedNumbers | None
    year_classes: bool  # the deviations are those of past recruitments, about the curve's median
    centres: Floats  # [age + 1]: of each age's deviation, and then of the biomass ratio


class InitialPopulation(NamedTuple):
    numbers: Array  # [age]
    total_mortality: Array  # [age], of the equilibrium


def initial_f(parameters: Mapping[str, Array], data: InitialData, full_f: Array) -> Array:
    """Each fishery's F in the equilibrium, from its F by [fishery, year]."""
    if data.sharing is None:
        return full_f[:, 0]
    log_f = jnp.sum(data.sharing * jnp.log(jnp.where(data.sharing > 0, full_f, 1)), axis=1)
    shares = jnp.exp(log_f) * (data.sharing.sum(axis=1) > 0)
    return parameters["initial_f"] * shares / shares.sum()


def own_recruits(older: Array, spawning: Array, curve: Recruitment) -> Array:
    """The curve's recruits from the first year's older fish. `spawning` is per fish alive on 1 January, by [age]."""
    return curve.bias[0] * beverton_holt(older @ spawning[1:], curve.r0, curve.steepness, curve.unfished_spawners[0])


def _from_stated(
    deviations: Array, data: InitialData, total: Array, spawning: Array, curve: Recruitment
) -> tuple[Array, dict[str, Array]]:
    stated = data.stated
    assert stated
    older = stated.numbers[1:] * jnp.exp(deviations)
    recruits = own_recruits(older, spawning, curve)
    numbers = jnp.append(recruits * jnp.exp(curve.deviations[0]), older)
    expected = jnp.where(stated.expects_equilibrium, recruits * survivorship(jnp, total), stated.numbers)
    return numbers, {
        "initial_ages": squares(data.deviation_weight, jnp.log(numbers / expected), data.centres[:-1]),
        "log_expected_initial": stated.log_expected_weight * jnp.sum(jnp.log(expected / 1000)),
    }


def _equilibrium(data: InitialData, total: Array, spawning: Array, curve: Recruitment) -> Array:
    """Abundance before any deviation, by [age]."""
    mean_over_median = jnp.exp(curve.variance / 2)
    bias = jnp.where(data.year_classes, mean_over_median, curve.bias[0])
    per_recruit, unfished = survivorship(jnp, total), curve.unfished_spawners[0]
    fished = equilibrium_recruits(jnp, per_recruit @ spawning, curve.r0, curve.steepness, unfished, bias)
    recruits = jnp.where(data.unfished_recruits, curve.r0 * bias, jnp.maximum(fished, FEWEST_RECRUITS))
    # A single year class varies about the median. The plus group holds many, and so keeps the mean.
    to_median = jnp.full(len(total), 1 / mean_over_median).at[0].multiply(curve.bias[0]).at[-1].set(1)
    return recruits * per_recruit * jnp.where(data.year_classes, to_median, 1)


def initial_population(
    parameters: Mapping[str, Array],
    data: InitialData,
    biology: Biology,
    curve: Recruitment,
    full_f: Array,
    selectivity: Array,
    spawning_time: float,
) -> tuple[InitialPopulation, dict[str, Array]]:
    """`full_f` is by [fishery, year], and `selectivity` by [fishery, age] in the first year."""
    total = biology.natural_mortality[0] + initial_f(parameters, data, full_f) @ selectivity
    if data.stated:
        total = total + biology.episodic_mortality[0]
    spawning = biology.spawning_output[0] * jnp.exp(-spawning_time * total)
    deviations = parameters["initial_deviation"]
    if data.stated:
        numbers, penalties = _from_stated(deviations, data, total, spawning, curve)
    else:
        at_age = jnp.append(curve.deviations[0], deviations + data.follows_recruits * curve.deviations[0])
        numbers = parameters["initial_multiplier"] * _equilibrium(data, total, spawning, curve) * jnp.exp(at_age)
        penalties = {"initial_ages": squares(data.deviation_weight, deviations, data.centres[1:-1])}
    if data.biomass_ratio:
        unfished = curve.r0 * survivorship(jnp, biology.natural_mortality[0]) @ biology.weight[0]
        ratio, weight = data.biomass_ratio
        penalties["initial_biomass"] = squares(weight, numbers @ biology.weight[0] / unfished - ratio, data.centres[-1])
    return InitialPopulation(numbers, total), penalties


def _deviation_weight(options: CatchAtAge) -> float:
    """Past year classes take the recruitment SD's starting value: the data on them are too thin to estimate it."""
    if not (deviations := options.initial.age_deviations):
        return 0.0
    if deviations.weight != "recruitment":
        return deviations.weight
    assert options.recruitment.sd
    return options.recruitment.weight / (2 * (options.recruitment.sd.start or USUAL_SD) ** 2)


def _sharing(frame: ModelAxes, fleets: Sequence[str] | None, fished: Floats) -> Floats:
    """The fleets share the initial F by their first three years' F. Those that begin later count only if all do."""
    first_years = fished * (fished.cumsum(axis=1) <= 3)
    for row, (kind, name) in enumerate(frame.sources[: len(fished)]):
        if kind != "landings" or (fleets and name not in fleets):
            first_years[row] = 0
    begins_early = first_years[:, :3].any(axis=1, keepdims=True)
    if begins_early.any():
        first_years *= begins_early
    return first_years / np.maximum(first_years.sum(axis=1, keepdims=True), 1)


def set_up_initial(builder: Builder, frame: ModelAxes, fished: Floats) -> InitialData:
    """`fished` is 1 where a fishery has an F, by [fishery, year]."""
    options = frame.settings.of(CatchAtAge).initial
    stated = sharing = None
    if given := options.numbers:
        expects_equilibrium = given.expected == "equilibrium"
        stated = StatedNumbers(np.array(given.at_age), expects_equilibrium, float(given.log_expected_weight))
    else:
        builder.scalar("initial_multiplier", options.multiplier, Default(1, 0.05, 5), scale=0.3, jitter=0.05)
    if options.f != "first_year":
        builder.scalar("initial_f", options.f, Default(0.05, 0, 2), scale=0.05, jitter=0.01)
        sharing = _sharing(frame, options.fleets, fished)
    builder.block("initial_deviation", (len(frame.ages) - 1,))
    if deviations := options.age_deviations:
        for position, age in enumerate(frame.ages[1:].tolist()):
            label = Label("initial_deviation", age=age)
            builder.add("initial_deviation", (position,), label, deviations, Default(0, -15, 15, phase=3), jitter=0.3)
    ratio = options.biomass_ratio
    return InitialData(
        sharing=sharing,
        unfished_recruits=options.recruits != "equilibrium",
        follows_recruits=float(options.recruits == "first_year"),
        deviation_weight=_deviation_weight(frame.settings.of(CatchAtAge)),
        biomass_ratio=(ratio.value, ratio.weight) if ratio else None,
        stated=stated,
        year_classes=bool(deviations and deviations.weight == "recruitment"),
        centres=frame.centres("first year", (len(frame.ages) + 1,)),
    )
