"""The same model with log abundance as its parameters, in place of deviations.

A deviation changes every later year through the stock-recruit curve, which bends the objective into narrow valleys
where steepness is low. Abundance itself does not, so a refit in these terms needs far fewer steps.
"""

from collections.abc import Mapping

from otolith.modelling.engine import Array, jnp
from otolith.models.catch_at_age.dynamics import abundance, curve_recruits
from otolith.models.catch_at_age.initial import own_recruits
from otolith.models.catch_at_age.recruitment import Recruitment


def deviations_from_abundance(
    parameters: Mapping[str, Array],
    free: Array,
    ages_free: bool,
    self_recruiting: bool,
    equilibrium: Array,
    survival: Array,
    spawning: Array,
    curve: Recruitment,
    lag: int,
    centred: float = 1.0,
) -> dict[str, Array]:
    """The deviations that give the log abundance which `parameters` holds in their place.

    `free` marks the years with a deviation. If they are `centred`, the last is whatever makes the sum zero.
    `equilibrium` is the first year's abundance, and `curve` recruitment, without any deviation. `self_recruiting` says
    that the first year's recruits come from its own older fish.
    """
    log_recruits = parameters["recruitment_deviation"]
    stated = jnp.where(centred > 0, free * jnp.append(free[1:], 0), free)
    older = jnp.exp(parameters["initial_deviation"]) if ages_free else equilibrium[1:]
    level = own_recruits(older, spawning[0], curve) if self_recruiting else equilibrium[0]
    first = jnp.append(jnp.where(stated[0] > 0, jnp.exp(log_recruits[0]), level), older)
    where_unstated = curve._replace(bias=curve.bias * (1 - stated))
    numbers = abundance(first, survival, spawning, where_unstated, lag, added=stated * jnp.exp(log_recruits))
    expected = jnp.append(level, curve_recruits(numbers, spawning, curve, lag))
    deviations = stated * (log_recruits - jnp.log(expected))
    return {
        "recruitment_deviation": deviations - (free - stated) * deviations.sum(),
        "initial_deviation": jnp.log(older / equilibrium[1:]) if ages_free else parameters["initial_deviation"],
    }
