"""Maximises a likelihood of several linear predictors, and says whether the data determine them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import linalg, optimize

from otolith.deriving.trips.design import Design, Floats


class NoFit(Exception):
    """A model cannot be fitted. The message says why."""


@dataclass
class Slopes:
    """A log likelihood, and its first and second derivatives by each cell's linear predictors."""

    value: float
    first: dict[str, Floats]
    second: dict[tuple[str, str], Floats]  # each pair once


Likelihood = Callable[[Mapping[str, Floats]], Slopes]


@dataclass(frozen=True)
class Fitted:
    """A fitted model. The covariance is that of its parts' coefficients, in order; None if they are not determined."""

    designs: Mapping[str, Design]
    coefficients: Mapping[str, Floats]
    covariance: Floats | None
    log_likelihood: float
    deviance: float
    variance: float | None = None  # of a lognormal model
    stabilised: bool = False

    @property
    def parameters(self) -> int:
        return sum(design.rank for design in self.designs.values()) + (self.variance is not None)

    def predictors(self) -> dict[str, Floats]:
        return {part: design.predict(self.coefficients[part]) for part, design in self.designs.items()}


def maximise(
    designs: Mapping[str, Design], likelihood: Likelihood, start: Mapping[str, Floats]
) -> tuple[dict[str, Floats], Floats | None]:
    """The coefficients, and their covariance unless some are on their way to infinity. `start` holds predictors."""
    ends = np.cumsum([design.rank for design in designs.values()])
    places = {part: slice(end - designs[part].rank, end) for part, end in zip(designs, ends, strict=True)}

    @lru_cache(1)
    def slopes(point: bytes) -> Slopes:
        return likelihood({part: designs[part].predict(np.frombuffer(point)[place]) for part, place in places.items()})

    def gradient(point: Floats) -> Floats:
        return -np.concatenate([designs[part].project(slopes(point.tobytes()).first[part]) for part in designs])

    @lru_cache(1)
    def hessian(point: bytes) -> Floats:
        matrix = np.zeros((ends[-1], ends[-1]))
        for (first, second), weights in slopes(point).second.items():
            block = -designs[first].cross(weights, designs[second])
            matrix[places[first], places[second]], matrix[places[second], places[first]] = block, block.T
        return matrix

    unit = np.sqrt(next(iter(designs.values())).trips.sum())  # a step that changes every predictor by 1
    result = optimize.minimize(
        lambda point: -slopes(point.tobytes()).value,
        np.concatenate([design.project(design.trips * start[part]) for part, design in designs.items()]),
        method="trust-exact",
        jac=gradient,
        hess=lambda point: hessian(point.tobytes()),
        options={"gtol": 1e-4, "initial_trust_radius": unit, "max_trust_radius": 10 * unit, "maxiter": 300},
    )
    point, covariance = result.x, None
    if not np.linalg.norm(gradient(point)) < 0.01:
        raise NoFit(f"it did not converge in {result.nit} steps")
    curvatures, directions = linalg.eigh(hessian(point.tobytes()), driver="evd")
    if curvatures[0] > 0:
        inverse = (directions / curvatures) @ directions.T
        step = -inverse @ gradient(point)
        # Towards infinity the likelihood flattens exponentially, so Newton's step stays near 1 however far one goes.
        moves = [np.abs(designs[part].predict(step[places[part]])).max() for part in designs if part != "dispersion"]
        if max(moves) < 0.1:
            point, covariance = point + step, inverse
    return {part: point[place] for part, place in places.items()}, covariance
