"""The population through the years."""

from otolith.equations import beverton_holt
from otolith.models.catch_at_age.recruitment import Recruitment
from otolith.models.engine import Array, jax, jnp


def abundance(
    first: Array, survival: Array, spawning: Array, curve: Recruitment, lag: int, added: Array | None = None
) -> Array:
    """Fish on 1 January, by [year + 1, age].

    `survival` and `spawning`, the output of each fish alive on 1 January, are by [year, age]. Spawning before the
    first year equals that of the first year. `added` are recruits beside those of the curve, by [year + 1].
    """

    def advance(state: tuple[Array, Array], year: tuple[Array, ...]) -> tuple[tuple[Array, Array], Array]:
        numbers, earlier = state
        surviving, output, unfished, strength, extra = year
        spawners = jnp.append(earlier, jnp.sum(numbers * output))
        recruits = strength * beverton_holt(spawners[:1], curve.r0, curve.steepness, unfished)
        recruits = recruits if extra is None else recruits + extra
        survivors = numbers * surviving
        numbers = jnp.concatenate([recruits, survivors[:-2], survivors[-2:-1] + survivors[-1:]])
        return (numbers, spawners[1:]), numbers

    strength = jnp.exp(curve.deviations[1:]) * curve.bias[1:]
    start = (first, jnp.full(lag - 1, first @ spawning[0]))
    _, later = jax.lax.scan(
        advance,
        start,
        (survival, spawning, curve.unfished_spawners[:-1], strength, None if added is None else added[1:]),
    )
    return jnp.concatenate([first[None], later])
