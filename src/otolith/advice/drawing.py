"""Starts for projections, drawn from the covariance of a fit's estimates.

Drawn parameters would leave the narrow, curved valley in which a depleted stock's optimum lies. So the stock and its
benchmarks are drawn themselves, with the joint errors that the delta method gives them. They then agree with the
intervals of the report.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from otolith.advice.replicates import ProjectionStart
from otolith.advice.stock import array_fields
from otolith.arrays import Floats

# These may be near zero with an error far above their value, so they are drawn from a normal, and not from a lognormal.
_SELECTIVITIES = ("landed", "discarded", "landed_weight", "discarded_weight", "undirected", "f_shares")
_LOWEST_STEEPNESS = 0.2001
_LARGEST_LOG_ERROR = 20  # keeps the draws of an undetermined value finite

Place = tuple[str, str]  # a part of a start, and the name of an array within it


def _arrays(start: ProjectionStart) -> dict[Place, Floats]:
    arrays = {("start", name): getattr(start, name) for name in array_fields(start)}
    arrays |= {("stock", name): getattr(start.stock, name) for name in array_fields(start.stock)}
    arrays |= {("benchmarks", name): np.asarray(value) for name, value in start.benchmarks.items()}
    if start.fleets:
        arrays |= {("fleets", name): getattr(start.fleets, name) for name in array_fields(start.fleets)}
    return arrays


def as_vector(start: ProjectionStart) -> Floats:
    """Every number of a start."""
    return np.concatenate([np.ravel(values) for values in _arrays(start).values()])


def _moved(name: str, values: Floats, shifts: Floats) -> Floats:
    """The draws of one array, by [draw, ...]."""
    if name == "deviations":
        return values + shifts
    if name in _SELECTIVITIES:
        return np.maximum(values + shifts, 0)
    relative = np.divide(shifts, values, out=np.zeros_like(shifts), where=values > 0)
    moved = values * np.exp(np.clip(relative, -_LARGEST_LOG_ERROR, _LARGEST_LOG_ERROR))
    return np.clip(moved, _LOWEST_STEEPNESS, 1) if name == "steepness" else moved


def drawn_starts(
    start: ProjectionStart, errors: Floats, pairs: int, random: np.random.Generator
) -> list[ProjectionStart]:
    """Draws in pairs of opposite sign, so that their median is the estimate.

    `errors` are by [axis, number of the start]: the change that one standard error along each independent axis makes.
    """
    scores = random.normal(size=(pairs, len(errors)))
    shifts = np.concatenate([scores, -scores]) @ np.nan_to_num(errors)
    draws, position = {}, 0
    for (part, name), values in _arrays(start).items():
        own = shifts[:, position : position + values.size].reshape(len(shifts), *values.shape)
        draws[part, name] = _moved(name, values, own)
        position += values.size

    def arrays_of(number: int, wanted: str) -> dict[str, Any]:
        return {name: np.asarray(values[number]) for (part, name), values in draws.items() if part == wanted}

    return [
        replace(
            start,
            stock=replace(start.stock, **arrays_of(number, "stock")),
            benchmarks={name: float(value) for name, value in arrays_of(number, "benchmarks").items()},
            fleets=replace(start.fleets, **arrays_of(number, "fleets")) if start.fleets else None,
            **arrays_of(number, "start"),
        )
        for number in range(len(shifts))
    ]
