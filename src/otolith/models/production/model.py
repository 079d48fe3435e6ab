"""Biomass through the years, and the least-squares objective."""

from typing import NamedTuple

from otolith.arrays import Floats
from otolith.equations import PRODUCTION_CURVES
from otolith.models.engine import Array, compiled, jax, jnp
from otolith.models.parameters import Priors, prior_penalty

SHORTFALL_WEIGHT = 100
_MOST_NEWTON_STEPS = 30


class Structure(NamedTuple):
    shape: str
    from_the_end: bool = False  # the third parameter is the last biomass over K, not the first


class Data(NamedTuple):
    catch: Floats  # [year]
    modelled: Floats  # [year]: 0 for years that only pad the arrays
    log_index: Floats  # [index, year]
    weight: Floats  # [index, year]; zero where nothing is fitted
    b1_penalty: float
    max_f: float
    priors: dict[str, Priors]


class State(NamedTuple):
    biomass: Array  # [year + 1], on 1 January
    average: Array  # [year]
    f: Array  # [year]
    log_q: Array  # [index]
    index_terms: Array  # [index]
    penalties: dict[str, Array]


def _path(known: Array, msy: Array, capacity: Array, data: Data, structure: Structure) -> tuple[Array, Array, Array]:
    """Biomass by [year + 1], and its average and F by [year], from the first biomass or back from the last."""
    sign = -1 if structure.from_the_end else 1  # time runs backwards when growth and fishing both change sign

    def year_of(biomass: Array, f: Array) -> tuple[Array, Array]:
        return PRODUCTION_CURVES[structure.shape].year(jnp, biomass, sign * f, sign * msy, capacity)

    def advance(biomass: Array, year: tuple[Array, Array]) -> tuple[Array, tuple[Array, Array, Array]]:
        catch, modelled = year

        def newton(f: Array) -> Array:
            taken, slope = jax.jvp(lambda f: f * year_of(biomass, f)[1], (f,), (jnp.ones(()),))
            return jnp.clip(f + (catch - taken) / jnp.maximum(slope, 1e-9 * biomass), 0, data.max_f)

        def moving(state: tuple[Array, Array, Array]) -> Array:
            return (abs(state[0] - state[1]) > 1e-8) & (state[2] < _MOST_NEWTON_STEPS)

        start = (jnp.zeros(()), jnp.ones(()), jnp.zeros((), int))
        root = jax.lax.while_loop(
            moving, lambda state: (jax.lax.stop_gradient(newton(state[0])), state[0], state[2] + 1), start
        )[0]
        f = newton(root)  # at the root, one more Newton step carries the exact derivative of the solution
        other, average = year_of(biomass, f)
        other = jnp.where(modelled > 0, other, biomass)
        return other, (other, average, f)

    years: tuple[Array, Array] = (data.catch, data.modelled)
    _, (others, average, f) = jax.lax.scan(advance, known, years, reverse=structure.from_the_end)
    return jnp.append(others, known) if structure.from_the_end else jnp.append(known, others), average, f


def _state(vector: Array, data: Data, structure: Structure) -> State:
    msy, capacity, share = jnp.exp(vector)
    biomass, average, f = _path(share * capacity, msy, capacity, data, structure)
    ratios = data.log_index - jnp.log(average)
    log_q = jnp.sum(data.weight * ratios, axis=1) / jnp.maximum(data.weight.sum(axis=1), 1e-300)
    fished, first = data.catch > 0, biomass[0] / capacity
    shortfall = jnp.log(jnp.where(fished, f * average, 1) / jnp.where(fished, data.catch, 1))
    penalties = {
        "initial_biomass": data.b1_penalty * jnp.maximum(jnp.log(first), 0) ** 2,
        "catch_shortfall": SHORTFALL_WEIGHT * jnp.sum(shortfall**2),
        "priors": prior_penalty(jnp.array([msy, capacity, first]), data.priors),
    }
    return State(biomass, average, f, log_q, jnp.sum(data.weight * (ratios - log_q[:, None]) ** 2, axis=1), penalties)


def _objective(vector: Array, data: Data, structure: Structure) -> Array:
    state = _state(vector, data, structure)
    return sum(state.penalties.values(), state.index_terms.sum())


evaluate, objective_and_gradient = compiled(_state, _objective)
