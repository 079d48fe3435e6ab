"""Normal penalties whose centres the ensemble can draw at random.

A refit to resampled data shows only the uncertainty that comes from the data. Whatever a prior or a penalty determines
would be the same in every run. With its centre drawn too, the runs spread as the standard errors do.
"""

import numpy as np

from otolith.arrays import Floats
from otolith.inputs import Assessment
from otolith.modelling.engine import Array, jnp
from otolith.randomness import stream


class Centres:
    """The centre of each term, in its own standard deviations: zero, but in a replicate that redraws its priors."""

    def __init__(self, assessment: Assessment) -> None:
        self._seed, self._redrawn = assessment.settings.seed, assessment.redrawn

    def __call__(self, term: str, shape: tuple[int, ...] = ()) -> Floats:
        if not self._redrawn.priors:
            return np.zeros(shape)
        return stream(self._seed, f"centre of {term}", self._redrawn.number).normal(size=shape)


def squares(weight: Array, departures: Array, centres: Array) -> Array:
    """The sum of weighted squares, as a normal density about these centres, less a constant."""
    return jnp.sum(weight * departures**2 - jnp.sqrt(2 * weight) * departures * centres)
