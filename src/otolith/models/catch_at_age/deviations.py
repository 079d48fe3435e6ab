"""Vectors of yearly deviations that sum to zero, by AD Model Builder's convention."""

from typing import NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats
from otolith.modelling.engine import Array, jnp

MEAN_PENALTY = 10_000


class CentredDeviations(NamedTuple):
    values: Array
    penalty: Array


def centre(raw: Array, free: Floats) -> CentredDeviations:
    """Bounds apply to the raw values. The model uses them less their mean, which a penalty holds near zero."""
    mean = jnp.sum(raw * free, axis=-1, keepdims=True) / jnp.maximum(free.sum(axis=-1, keepdims=True), 1)
    return CentredDeviations((raw - mean) * free, MEAN_PENALTY * jnp.sum(mean**2))


def gaps_in(listed: Bools, known: Bools) -> Bools:
    """The years that are not known, between the first and the last that are listed. Years are the last axis."""
    begun = listed.cumsum(axis=-1) > 0
    unfinished = listed[..., ::-1].cumsum(axis=-1)[..., ::-1] > 0
    return begun & unfinished & ~known


def filling(free: Bools, gaps: Bools, earlier: Bools, earlier_average: int) -> Floats:
    """The matrix, by [year, year with a deviation], that gives each year its deviation.

    A gap is interpolated between its neighbours. An earlier year takes the mean of the first few deviations.
    """
    matrix, own = np.diag(free.astype(float)), np.flatnonzero(free)
    if len(own) and gaps.any():
        for year, unit in zip(own, np.eye(len(own)), strict=True):
            matrix[gaps, year] = np.interp(np.flatnonzero(gaps), own, unit)
    first = own[:earlier_average]
    if len(first):
        matrix[np.ix_(earlier, first)] = 1 / len(first)
    return matrix
