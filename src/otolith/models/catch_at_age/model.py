"""The whole model: from a packed vector of parameters to the population, its predictions and the objective."""

from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from otolith.equations import share_alive
from otolith.modelling.engine import Array, compiled, jax, jnp
from otolith.modelling.parameters import Priors, Shapes, prior_penalty, unpack
from otolith.models.catch_at_age.biology import Biology, BiologyData, biology
from otolith.models.catch_at_age.compositions import CompositionGroup, composition_likelihood, predict_compositions
from otolith.models.catch_at_age.direct import deviations_from_abundance
from otolith.models.catch_at_age.dynamics import abundance
from otolith.models.catch_at_age.fishing import FishingData, full_f
from otolith.models.catch_at_age.initial import InitialData, initial_population
from otolith.models.catch_at_age.recruitment import Recruitment, RecruitmentData, log_expected_recruits, recruitment
from otolith.models.catch_at_age.selectivity import SelectivityData, selectivity
from otolith.models.catch_at_age.series import SeriesData, predict_series, series_likelihood


@dataclass(frozen=True)
class CatchAtAgeStructure:
    """What a compiled function is specific to, beside the shapes of its data."""

    shapes: Shapes
    spawning_time: float
    index_timing: tuple[float | str, ...]
    lag: int
    first_year_in_equilibrium: bool
    series_likelihoods: tuple[str, ...]  # by source
    composition_likelihoods: tuple[str, ...]  # by group
    direct: Literal["recruits", "recruits and first year"] | None = None  # whose log abundance replaces deviations


class CatchAtAgeData(NamedTuple):
    """All else is an argument, so that sensitivities, peels and replicates share one compiled function."""

    biology: BiologyData
    fishing: FishingData
    selectivity: SelectivityData
    recruitment: RecruitmentData
    initial: InitialData
    series: SeriesData
    compositions: tuple[CompositionGroup, ...]
    priors: dict[str, Priors]


class CatchAtAgePredictions(NamedTuple):
    biology: Biology
    recruitment: Recruitment
    full_f: Array  # [fishery, year]
    selectivity: Array  # [source, year, age]
    numbers: Array  # [year + 1, age]
    ssb: Array  # [year]
    predicted: Array  # [source, year]
    catchability: Array  # [index, year]
    compositions: tuple[Array, ...]  # each [sample, bin]
    series_likelihood: Array  # [source]
    composition_likelihood: tuple[Array, ...]  # each [sample]
    penalties: dict[str, Array]

    @property
    def objective(self) -> Array:
        terms = (self.series_likelihood, *self.composition_likelihood, *self.penalties.values())
        return sum(map(jnp.sum, terms), jnp.zeros(()))


class _Rates(NamedTuple):
    """All that precedes the population's path through the years."""

    life: Biology
    curve: Recruitment
    first: Array  # [age]
    f: Array  # [fishery, year]
    selected: Array  # [source, year, age]
    caught: Array  # [fishery, year, age], as a share of the fish alive on 1 January
    survival: Array  # [year, age]
    alive: dict[float | str, Array]  # the share alive at each time of year that is needed, by [year, age]
    spawning: Array  # [year, age], per fish alive on 1 January
    penalties: tuple[dict[str, Array], ...]


def _rates(parameters: dict[str, Array], data: CatchAtAgeData, structure: CatchAtAgeStructure) -> _Rates:
    spawning_time = structure.spawning_time
    life, life_penalties = biology(parameters, data.biology)
    selected, selectivity_penalties = selectivity(parameters, data.selectivity)
    f, f_penalties = full_f(parameters, data.fishing, selected)
    curve, recruitment_penalties = recruitment(parameters, data.recruitment, life, spawning_time)
    killing = selected[: len(f)] * data.fishing.released.share if data.fishing.released else selected[: len(f)]
    first, first_penalties = initial_population(parameters, data.initial, life, curve, f, killing[:, 0], spawning_time)

    fishing = f[:, :, None] * killing
    total = life.natural_mortality[:-1] + life.episodic_mortality[:, None] + fishing.sum(axis=0)
    survival = jnp.exp(-total)
    average = (1 - survival) / total
    within_year = total.at[0].set(first.total_mortality) if structure.first_year_in_equilibrium else total
    alive: dict[float | str, Array] = {}
    for time in dict.fromkeys((spawning_time, *structure.index_timing)):
        if time == "average":
            alive[time] = average
        elif time == 0:
            alive[time] = jnp.ones_like(total)
        else:
            alive[time] = share_alive(jnp, within_year, time)
    spawning = life.spawning_output[:-1] * alive[spawning_time]
    penalties = (life_penalties, f_penalties, selectivity_penalties, recruitment_penalties, first_penalties)
    caught = fishing * average if data.fishing.counted is None else fishing * average * data.fishing.counted
    return _Rates(life, curve, first.numbers, f, selected, caught, survival, alive, spawning, penalties)


def _parameters(vector: Array, data: CatchAtAgeData, structure: CatchAtAgeStructure) -> dict[str, Array]:
    parameters = unpack(vector, structure.shapes)
    if structure.direct is None:
        return parameters
    no_deviations = {name: jnp.zeros_like(parameters[name]) for name in ("recruitment_deviation", "initial_deviation")}
    rates = _rates(parameters | no_deviations, data, structure)
    ages_free = structure.direct == "recruits and first year"
    deviations = deviations_from_abundance(
        parameters,
        free=jnp.asarray(data.recruitment.free),
        ages_free=ages_free,
        self_recruiting=bool(data.initial.stated),
        equilibrium=rates.first,
        survival=rates.survival,
        spawning=rates.spawning,
        curve=rates.curve,
        lag=structure.lag,
        centred=data.recruitment.centred,
    )
    if ages_free:
        deviations["initial_deviation"] -= data.initial.follows_recruits * deviations["recruitment_deviation"][0]
    return parameters | deviations


def _predict(vector: Array, data: CatchAtAgeData, structure: CatchAtAgeStructure) -> CatchAtAgePredictions:
    parameters = _parameters(vector, data, structure)
    rates = _rates(parameters, data, structure)
    life, fisheries = rates.life, len(rates.f)
    numbers = abundance(rates.first, rates.survival, rates.spawning, rates.curve, structure.lag)
    surveyed = [
        (rates.selected[source] * rates.alive[time])[None]
        for source, time in enumerate(structure.index_timing, start=fisheries)
    ]
    sampled = jnp.concatenate([rates.caught, *surveyed]) * numbers[:-1]  # Baranov catches, then indices' fish
    predicted, catchability, index_penalties = predict_series(parameters, data.series, sampled, life.sampled_weight)
    proportions = tuple(predict_compositions(group, sampled, life) for group in data.compositions)

    penalties = {"priors": prior_penalty(vector, data.priors)}
    asap_term = log_expected_recruits(data.recruitment, rates.curve, numbers[:, 0])
    for part in (*rates.penalties, index_penalties, asap_term):
        penalties |= {name: penalties.get(name, 0) + value for name, value in part.items()}
    by_group = zip(data.compositions, proportions, structure.composition_likelihoods, strict=True)
    return CatchAtAgePredictions(
        biology=life,
        recruitment=rates.curve,
        full_f=rates.f,
        selectivity=rates.selected,
        numbers=numbers,
        ssb=jnp.sum(numbers[:-1] * rates.spawning, axis=1),
        predicted=predicted,
        catchability=catchability,
        compositions=proportions,
        series_likelihood=series_likelihood(predicted, data.series, structure.series_likelihoods),
        composition_likelihood=tuple(composition_likelihood(parameters, *group) for group in by_group),
        penalties=penalties,
    )


EQUATIONS = compiled(_predict)
evaluate, objective_and_gradient = EQUATIONS


@partial(jax.jit, static_argnums=2)
def with_deviations(vector: Array, data: CatchAtAgeData, structure: CatchAtAgeStructure) -> Array:
    """A vector that holds log abundance, with the deviations put back."""
    parameters = _parameters(vector, data, structure)
    return jnp.concatenate([parameters[name].ravel() for name, _ in structure.shapes])
