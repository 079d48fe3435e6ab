"""Natural mortality from longevity and from size."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from otolith.arrays import Floats

# M per year from the maximum age: Hoenig (1983, fishes), Hewitt and Hoenig (2005), and Then et al. (2015).
ESTIMATORS: dict[str, Callable[[float], float]] = {
    "hoenig": lambda age: float(np.exp(1.46 - 1.01 * np.log(age))),
    "hewitt_hoenig": lambda age: 4.22 / age,
    "then": lambda age: 4.899 * age**-0.916,
}


class Shape(NamedTuple):
    """M is proportional to a power of length or of weight. Scaling to the constant M removes the coefficient."""

    of: str
    power: float


SHAPES = {
    "charnov": Shape("length", -1.5),
    "lorenzen": Shape("weight", -0.288),
    "lorenzen_ocean": Shape("weight", -0.305),
    "lorenzen_length": Shape("length", -1),
}


def scaled_curve(size: Floats, shape: Shape, averaged: Floats, constant: float) -> Floats:
    """M at each size. Its mean at the `averaged` sizes is the constant, so as many fish survive those ages."""
    return constant * size**shape.power / np.mean(averaged**shape.power)
