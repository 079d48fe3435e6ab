"""Biomass through the years, and the least-squares objective."""

from typing import NamedTuple

from otolith.arrays import Floats
from otolith.equations import PRODUCTION_CURVES
from otolith.models.engine import Array, compiled, jax, jnp
from otolith.models.parameters import Priors, prior_penalty

SHORTFALL_WEIGHT = 100
_NEWTON_STEPS = 12


class Data(NamedTuple):
    catch: Floats  # [year]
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


def _state(vector: Array, data: Data, shape: str) -> State:
    msy, capacity, initial = jnp.exp(vector)  # the last is B1 / K

    def year_of(biomass: Array, f: Array) -> tuple[Array, Array]:
        return PRODUCTION_CURVES[shape].year(jnp, biomass, f, msy, capacity)

    def advance(biomass: Array, catch: Array) -> tuple[Array, tuple[Array, Array, Array]]:
        def newton(f: Array) -> Array:
            taken, slope = jax.jvp(lambda f: f * year_of(biomass, f)[1], (f,), (jnp.ones(()),))
            return jnp.clip(f + (catch - taken) / jnp.maximum(slope, 1e-9 * biomass), 0, data.max_f)

        # At the root, one more Newton step carries the exact derivative of the solution.
        root = jax.lax.fori_loop(0, _NEWTON_STEPS, lambda _, f: jax.lax.stop_gradient(newton(f)), jnp.zeros(()))
        f = newton(root)
        end, average = year_of(biomass, f)
        return end, (end, average, f)

    _, (later, average, f) = jax.lax.scan(advance, initial * capacity, data.catch)
    ratios = data.log_index - jnp.log(average)
    log_q = jnp.sum(data.weight * ratios, axis=1) / jnp.maximum(data.weight.sum(axis=1), 1e-300)
    fished = data.catch > 0
    shortfall = jnp.log(jnp.where(fished, f * average, 1) / jnp.where(fished, data.catch, 1))
    penalties = {
        "initial_biomass": data.b1_penalty * jnp.maximum(vector[2], 0) ** 2,
        "catch_shortfall": SHORTFALL_WEIGHT * jnp.sum(shortfall**2),
        "priors": prior_penalty(jnp.exp(vector), data.priors),
    }
    terms = jnp.sum(data.weight * (ratios - log_q[:, None]) ** 2, axis=1)
    return State(jnp.append(initial * capacity, later), average, f, log_q, terms, penalties)


def _objective(vector: Array, data: Data, shape: str) -> Array:
    state = _state(vector, data, shape)
    return sum(state.penalties.values(), state.index_terms.sum())


evaluate, objective_and_gradient = compiled(_state, _objective)
