"""Growth, weight and spawning output."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Label
from otolith.inputs import Assessment
from otolith.modelling.centres import squares
from otolith.modelling.engine import Array, jnp
from otolith.modelling.parameters import Builder, Default
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.units import parse_unit


class GrowthData(NamedTuple):
    ages: Floats  # with the fraction of the year added
    cv_smoothness: float
    centres: Floats  # [age - 1]


class BiologyData(NamedTuple):
    """Schedules are by [year + 1, age]."""

    natural_mortality: Floats
    weight: Floats | None
    length_weight: tuple[float, float] | None
    spawning_per_tonne: Floats
    spawning_per_fish: Floats
    growth: GrowthData | None
    episodes: Floats  # [episode, year]: 1 in its year
    sampled_weight: Floats | None  # [source, year, age]; NaN where a source's fish weigh as the stock's do


class Biology(NamedTuple):
    natural_mortality: Array  # [year + 1, age]
    episodic_mortality: Array  # [year]
    weight: Array  # [year + 1, age]
    spawning_output: Array  # [year + 1, age]
    sampled_weight: Array  # [source, year, age], or [1, year, age] if all are alike
    length: Array | None  # [age]
    length_cv: Array | None  # [age]


def biology(parameters: Mapping[str, Array], data: BiologyData) -> tuple[Biology, dict[str, Array]]:
    """The life history at these parameters, and its penalty."""
    length = cv = None
    penalties = {}
    if data.growth:
        length = parameters["linf"] * -jnp.expm1(-parameters["growth_k"] * (data.growth.ages - parameters["t0"]))
        cv = jnp.broadcast_to(parameters["length_cv"], length.shape)
        penalties["length_cv_smoothness"] = squares(data.growth.cv_smoothness, jnp.diff(cv), data.growth.centres)
    if data.length_weight and length is not None:
        a, b = data.length_weight
        weight = jnp.broadcast_to(a * length**b, data.natural_mortality.shape)
    else:
        weight = jnp.asarray(data.weight)
    output = data.spawning_per_tonne * weight + data.spawning_per_fish
    sampled = weight[None, :-1]
    if data.sampled_weight is not None:
        sampled = jnp.where(jnp.isnan(data.sampled_weight), sampled, data.sampled_weight)
    life = Biology(
        natural_mortality=jnp.asarray(data.natural_mortality),
        episodic_mortality=parameters["episodic_mortality"] @ data.episodes,
        weight=weight,
        spawning_output=output,
        sampled_weight=sampled,
        length=length,
        length_cv=cv,
    )
    return life, penalties


def _set_up_growth(builder: Builder, frame: ModelAxes, has_lengths: bool) -> GrowthData | None:
    if not (growth := frame.settings.biology.growth):
        return None
    ages, linf = frame.ages.astype(float) + growth.time_of_year, growth.linf.start or 1
    builder.scalar("linf", growth.linf, Default(linf, linf / 4, linf * 4, phase=3), scale=linf / 10, jitter=linf / 100)
    builder.scalar("growth_k", growth.k, Default(np.nan, 0.01, 3, phase=3), scale=0.05, jitter=0.005)
    builder.scalar("t0", growth.t0, Default(np.nan, -10, ages[0] - 0.01, phase=3), scale=0.5, jitter=0.05)
    cv = growth.length_cv if has_lengths else growth.length_cv.model_copy(update={"phase": -1})
    cv_ages = frame.ages.tolist() if growth.cv_by_age else [None]
    builder.block("length_cv", (len(cv_ages),))
    for position, age in enumerate(cv_ages):
        label, default = Label("length_cv", age=age), Default(0.1, 0.01, 2, phase=3)
        builder.add("length_cv", (position,), label, cv, default, scale=0.05, jitter=0.05)
    return GrowthData(ages, growth.cv_smoothness, frame.centres("length CVs", (len(ages) - 1,)))


def _set_up_episodes(builder: Builder, frame: ModelAxes) -> Floats:
    episodes, years = frame.settings.of(CatchAtAge).episodic_mortality, frame.settings.years
    builder.block("episodic_mortality", (len(episodes),))
    last_observed = years.last_observed or years.last
    for position, episode in enumerate(episodes):
        # Only later observations can show an episode's effect.
        latest = years.last if episode.rate.fixed else last_observed - 1
        if years.first <= episode.year <= latest:
            label, default = Label("episodic_mortality", year=episode.year), Default(0.1, 0, 3, phase=3)
            builder.add("episodic_mortality", (position,), label, episode.rate, default, scale=0.2, jitter=0.1)
    return (frame.years == np.array([episode.year for episode in episodes])[:, None]).astype(float)


def set_up_biology(builder: Builder, frame: ModelAxes, assessment: Assessment) -> BiologyData:
    history, relation = assessment.life_history, frame.settings.biology.length_weight
    has_lengths = any(each.measure == "length" and each.fitted.any() for each in assessment.compositions)
    weights = [history.sampled_weight.get(source, np.nan * history.natural_mortality) for source in frame.sources]
    length_weight = None
    if relation and history.weight is None:
        length_weight = (relation.a * parse_unit(relation.unit).size, relation.b)
    return BiologyData(
        natural_mortality=frame.extended(history.natural_mortality),
        weight=None if history.weight is None else frame.extended(history.weight),
        length_weight=length_weight,
        spawning_per_tonne=frame.extended(history.spawning_per_tonne),
        spawning_per_fish=frame.extended(history.spawning_per_fish),
        growth=_set_up_growth(builder, frame, has_lengths),
        episodes=_set_up_episodes(builder, frame),
        sampled_weight=np.array([frame.extended(each)[:-1] for each in weights]) if history.sampled_weight else None,
    )
