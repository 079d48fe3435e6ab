"""A model's parameters: named blocks for its equations, one flat vector for the optimiser."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betaln

from otolith.arrays import Floats, Ints
from otolith.fit import Estimates, Label
from otolith.modelling.centres import Centres
from otolith.modelling.engine import Array, jnp
from otolith.selectivity import Default as Default
from otolith.settings.common import Bounded, Parameter, Prior

Shapes = tuple[tuple[str, tuple[int, ...]], ...]


def unpack(vector: Array, shapes: Shapes) -> dict[str, Array]:
    """The named blocks of a packed vector."""
    ends = np.cumsum([math.prod(shape) for _, shape in shapes])
    pieces = jnp.split(vector, ends[:-1])
    return {name: piece.reshape(shape) for (name, shape), piece in zip(shapes, pieces, strict=True)}


def logged(given: Parameter) -> Parameter:
    """The settings of a parameter's logarithm. A prior stays one on the parameter itself."""
    stated = {name: getattr(given, name) for name in ("start", "lower", "upper")}
    return given.model_copy(update={name: math.log(value) for name, value in stated.items() if value is not None})


class Priors(NamedTuple):
    """The priors of one family, by place in the packed vector."""

    places: Ints
    first: Floats  # mean, log median, alpha, or lowest value
    second: Floats  # variance, variance of the log, beta, or highest value
    third: Floats  # the density's constant, or the mode
    pull: Floats  # its centre's move, over its variance


def _prior_terms(prior: Prior) -> tuple[tuple[float, float, float], float]:
    """The `first`, `second` and `third` of `Priors`, and the prior's standard deviation."""
    if prior.corners and prior.kind == "triangular":
        low, mode, high = prior.corners
        return (low, high, mode), math.sqrt((low**2 + mode**2 + high**2 - low * mode - low * high - mode * high) / 18)
    assert prior.mean is not None and prior.sd
    if prior.kind == "beta":
        size = prior.mean * (1 - prior.mean) / prior.sd**2 - 1
        alpha, beta = prior.mean * size, (1 - prior.mean) * size
        return (alpha, beta, float(betaln(alpha, beta))), prior.sd
    mean = prior.mean if prior.kind == "normal" else math.log(prior.mean)
    return (mean, prior.sd**2, math.log(prior.sd)), prior.sd


def prior_penalty(vector: Array, priors: Mapping[str, Priors]) -> Array:
    """The negative log density of all priors, without the normal's constant."""
    total = jnp.zeros(())
    for kind, (places, *constants, pull) in priors.items():
        value: Array = vector[places]
        terms: Array
        if kind == "triangular":
            low, high, mode = constants
            height = jnp.minimum((value - low) / (mode - low), (high - value) / (high - mode))
            terms = -jnp.log(2 * jnp.maximum(height, 1e-300) / (high - low))
        elif kind == "beta":
            alpha, beta, log_beta_function = constants
            value = jnp.clip(value, 1e-12, 1 - 1e-12)
            terms = log_beta_function - (alpha - 1) * jnp.log(value) - (beta - 1) * jnp.log1p(-value)
        else:
            mean, variance, log_sd = constants
            value = value if kind == "normal" else jnp.log(value)
            terms = log_sd + (value - mean) ** 2 / (2 * variance)
        total += jnp.sum(terms - pull * value)
    return total


@dataclass(frozen=True)
class Parameters:
    """The parameters in use. The blocks have further cells, such as F in a year without fishing, which stay blank."""

    labels: tuple[Label, ...]
    start: Floats  # NaN where the model must find one
    lower: Floats
    upper: Floats
    phase: Ints
    scale: Floats  # a change that is large but plausible: the unit of the optimiser's steps
    jitter: Floats  # the standard deviation of restarts
    shapes: Shapes
    places: Ints  # of each parameter in the packed vector
    blank: Floats
    priors: dict[str, Priors]

    def pack(self, values: Floats) -> Floats:
        vector = self.blank.copy()
        vector[self.places] = values
        return vector

    def estimates(self, values: Floats) -> Estimates:
        return Estimates(self.labels, values, self.lower, self.upper, self.phase)

    def taken_from(self, other: Estimates) -> Floats:
        """Another run's values for the parameters estimated here; NaN for those that it lacks."""
        known = dict(zip(other.labels, other.values.tolist(), strict=True))
        values = np.clip([known.get(label, np.nan) for label in self.labels], self.lower, self.upper)
        return np.where(self.phase > 0, values, self.start)


class Builder:
    """Collects a model's parameters: each alone with `scalar`, or as the cells of an array with `block` and `add`."""

    def __init__(self, centres: Centres | None = None) -> None:
        self._centres = centres
        self._blocks: dict[str, tuple[int, tuple[int, ...]]] = {}  # where each begins in the vector, and its shape
        self._blank: list[float] = []
        self._labels: list[Label] = []
        self._rows: list[tuple[int, float, float, float, int, float, float]] = []
        self._priors: dict[str, list[tuple[int, float, float, float, float]]] = {}

    def block(self, name: str, shape: tuple[int, ...] = (), blank: float = 0.0) -> None:
        """Declare an array. A cell that gets no parameter keeps the value `blank`."""
        self._blocks[name] = (len(self._blank), shape)
        self._blank += [blank] * math.prod(shape)

    def add(
        self,
        block: str,
        cell: tuple[int, ...],
        label: Label,
        given: Bounded,
        default: Default,
        scale: float = 1.0,
        jitter: float = 0.0,
    ) -> None:
        """Put a parameter in a cell of a block. The settings override the default; default bounds give way."""
        offset, shape = self._blocks[block]
        place = 0
        for index, size in zip(cell, shape, strict=True):
            place = place * size + index
        start, prior = (given.start, given.prior) if isinstance(given, Parameter) else (None, None)
        stated = [value for value in (start, given.lower, given.upper) if value is not None]
        lower = min([default.lower, *stated]) if given.lower is None else given.lower
        upper = max([default.upper, *stated]) if given.upper is None else given.upper
        if prior and prior.corners and prior.kind == "triangular" and not block.startswith("log_"):
            margin = 1e-6 * (prior.corners[2] - prior.corners[0])
            lower, upper = max(lower, prior.corners[0] + margin), min(upper, prior.corners[2] - margin)
        if start is None:
            start = default.start if math.isnan(default.start) else min(max(default.start, lower), upper)
        phase = default.phase if given.phase is None else given.phase
        self._labels.append(label)
        self._rows.append((offset + place, start, lower, upper, phase, scale, jitter))
        if prior:
            constants, sd = _prior_terms(prior)
            pull = float(self._centres(f"prior {label}")) / sd if self._centres else 0.0
            self._priors.setdefault(prior.kind, []).append((offset + place, *constants, pull))

    def scalar(self, name: str, given: Bounded, default: Default, scale: float = 1.0, jitter: float = 0.0) -> None:
        """Declare one parameter. `given` is its setting, and `default` has whatever that leaves out.

        `scale` is a change that is large but plausible. Restarts move it by a standard deviation of `jitter`.
        """
        self.block(name)
        self.add(name, (), Label(name), given, default, scale, jitter)

    @property
    def shapes(self) -> Shapes:
        """Of the blocks so far, for `unpack`."""
        return tuple((name, shape) for name, (_, shape) in self._blocks.items())

    @property
    def priors(self) -> dict[str, Priors]:
        """Of the parameters so far, for `prior_penalty`."""
        return {kind: Priors(*map(np.array, zip(*rows, strict=True))) for kind, rows in self._priors.items()}

    def finish(self) -> Parameters:
        places, start, lower, upper, phase, scale, jitter = np.array(self._rows, float).reshape(-1, 7).T.copy()
        return Parameters(
            labels=tuple(self._labels),
            start=start,
            lower=lower,
            upper=upper,
            phase=phase.astype(int),
            scale=scale,
            jitter=jitter,
            shapes=self.shapes,
            places=places.astype(int),
            blank=np.array(self._blank),
            priors=self.priors,
        )
