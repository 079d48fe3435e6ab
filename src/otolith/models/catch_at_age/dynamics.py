"""The population through the years."""

from otolith.equations import beverton_holt
from otolith.modelling.engine import Array, jax, jnp
from otolith.models.catch_at_age.recruitment import Recruitment


def _of_next_year(spawning: Array) -> Array:
    """The year after the last has no F yet, so its spawning per fish is that of the last."""
    return jnp.concatenate([spawning[1:], spawning[-1:]])


def _unfished(curve: Recruitment, lag: int) -> Array:
    """The curve's unfished spawners per recruit, for the recruits of each year after the first."""
    return curve.unfished_spawners[:-1] if lag else curve.unfished_spawners[1:]


def abundance(
    first: Array, survival: Array, spawning: Array, curve: Recruitment, lag: int, added: Array | None = None
) -> Array:
    """Fish on 1 January, by [year + 1, age].

    `survival` and `spawning`, the output of each fish alive on 1 January, are by [year, age]. Spawning before the
    first year equals that of the first year. `added` are recruits beside those of the curve, by [year + 1].
    """

    def advance(stock: tuple[Array, Array], year: tuple[Array, ...]) -> tuple[tuple[Array, Array], Array]:
        numbers, earlier_spawners = stock
        surviving, output, unfished, strength, extra = year
        survivors = numbers * surviving
        older = jnp.concatenate([survivors[:-2], survivors[-2:-1] + survivors[-1:]])
        # Without a lag, the parents are those of the new year, in which the recruits themselves do not spawn.
        latest_spawners = jnp.sum(numbers * output) if lag else jnp.sum(older * output[1:])
        spawners = jnp.append(earlier_spawners, latest_spawners)
        recruits = strength * beverton_holt(spawners[:1], curve.r0, curve.steepness, unfished)
        recruits = recruits if extra is None else recruits + extra
        numbers = jnp.concatenate([recruits, older])
        return (numbers, spawners[1:]), numbers

    strength = jnp.exp(curve.deviations[1:]) * curve.bias[1:]
    start = (first, jnp.full(max(lag - 1, 0), first @ spawning[0]))
    output = spawning if lag else _of_next_year(spawning)
    years = (survival, output, _unfished(curve, lag), strength, None if added is None else added[1:])
    _, later = jax.lax.scan(advance, start, years)
    return jnp.concatenate([first[None], later])


def curve_recruits(numbers: Array, spawning: Array, curve: Recruitment, lag: int) -> Array:
    """What the curve gives for each year after the first, from abundance by [year + 1, age]."""
    if lag:
        spawners = jnp.sum(numbers[:-1] * spawning, axis=1)
        parents = jnp.concatenate([jnp.full(lag - 1, spawners[0]), spawners])[: len(spawners)]
    else:
        parents = jnp.sum(numbers[1:] * _of_next_year(spawning), axis=1)
    return beverton_holt(parents, curve.r0, curve.steepness, _unfished(curve, lag))
