"""Sparse design matrices, with one row for each cell: a combination of the variables' values that occurs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
Term = tuple[str, ...]  # the intercept has no variable, a main effect one and an interaction two

MAX_COLUMNS = 2500


@dataclass(frozen=True)
class Variable:
    """A factor, or a covariate. A covariate's codes point at the rows of `polynomial`, whose last is for its mean."""

    levels: NDArray[Any]
    polynomial: Floats | None = None

    @classmethod
    def covariate(cls, levels: Floats, codes: Codes, degree: int) -> Self:
        values = levels[codes]
        powers = np.vander((np.append(levels, values.mean()) - values.mean()) / values.std(), degree + 1, True)
        triangle = np.linalg.qr(powers[codes], mode="r") / np.sqrt(len(codes))
        return cls(levels, (powers @ np.linalg.inv(triangle))[:, 1:])

    @property
    def width(self) -> int:
        return len(self.levels) if self.polynomial is None else self.polynomial.shape[1]

    def entries(self, codes: Codes) -> tuple[Codes, Floats]:
        """The columns and values of its entries, by [row, entry]."""
        if self.polynomial is None:
            return codes[:, None], np.ones((len(codes), 1))
        return np.broadcast_to(np.arange(self.width), (len(codes), self.width)), self.polynomial[codes]

    def centre(self) -> Floats:
        """Its columns with all levels weighted alike, or at its mean."""
        return np.full(self.width, 1 / self.width) if self.polynomial is None else self.polynomial[-1]


def grouped(keys: Sequence[NDArray[Any]]) -> tuple[Codes, Codes]:
    """The first row of each combination of keys, which are small whole numbers, and each row's combination."""
    combined = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        size = int(key.max()) + 1
        if (int(combined.max()) + 1) * size > 2**62:
            combined = np.unique(combined, return_inverse=True)[1]
        combined = combined * size + key
    return np.unique(combined, return_index=True, return_inverse=True)[1:]


@dataclass(frozen=True)
class Cells:
    """Trips, grouped by the values of all variables."""

    variables: Mapping[str, Variable]
    codes: Mapping[str, Codes]  # by cell
    of_trip: Codes

    @classmethod
    def of(cls, variables: Mapping[str, Variable], codes: Mapping[str, Codes]) -> Self:
        first, of_trip = grouped(list(codes.values()))
        return cls(variables, {name: each[first] for name, each in codes.items()}, of_trip)

    def where(self, keep: NDArray[np.bool_]) -> Self:
        return self.of(self.variables, {name: each[self.of_trip[keep]] for name, each in self.codes.items()})

    def total(self, values: NDArray[Any] | None = None) -> Floats:
        """The sum of a value, or the number of trips, in each cell."""
        return np.bincount(self.of_trip, values).astype(float, copy=False)

    def width(self, terms: Sequence[Term]) -> int:
        return sum(prod(self.variables[name].width for name in term) for term in terms)

    def matrix(self, terms: Sequence[Term], codes: Mapping[str, Codes]) -> sparse.csr_array:
        """The rows for some combinations of values. Every level has a column, so none is the reference."""
        rows = len(next(iter(codes.values())))
        all_columns, all_values, start = [], [], 0
        for term in terms:
            columns, values = np.zeros((rows, 1), np.intp), np.ones((rows, 1))
            for name in term:
                places, entries = self.variables[name].entries(codes[name])
                columns = (columns[:, :, None] * self.variables[name].width + places[:, None, :]).reshape(rows, -1)
                values = (values[:, :, None] * entries[:, None, :]).reshape(rows, -1)
            all_columns.append((columns + start).astype(np.int32))
            all_values.append(values)
            start += self.width([term])
        indices = np.hstack(all_columns)
        pointers = np.arange(rows + 1, dtype=np.int32) * np.int32(indices.shape[1])
        return sparse.csr_array((np.hstack(all_values).ravel(), indices.ravel(), pointers), shape=(rows, start))

    def design(self, terms: Sequence[Term]) -> "Design":
        interaction = np.concatenate([np.full(self.width([term]), len(term) > 1) for term in terms])
        return Design(self.matrix(terms, self.codes), self.total(), interaction)

    def balanced(self, terms: Sequence[Term]) -> sparse.csr_array:
        """For each year, the mean row of a grid that holds every combination of levels once."""
        rows = []
        for year in np.eye(self.variables["year"].width):
            centres = {name: variable.centre() for name, variable in self.variables.items()} | {"year": year}
            pairs = ([*(centres[name] for name in term), np.ones(1), np.ones(1)][:2] for term in terms)
            rows.append(np.concatenate([np.kron(first, second) for first, second in pairs]))
        return sparse.csr_array(np.array(rows))


class Design:
    """A matrix, and a `basis` of what its rows can estimate, in which the trips' rows are orthonormal.

    Where the rows leave a choice, the interactions are as small as they can be. So an empty cell is predicted by the
    main effects alone, whatever the order of the levels.
    """

    def __init__(self, matrix: sparse.csr_array, trips: Floats, interaction: NDArray[np.bool_] | None = None) -> None:
        self.matrix, self.trips = matrix, trips
        gram = weighted_product(matrix, trips, matrix)
        scale = 1 / np.sqrt(np.where(np.diag(gram) > 0, np.diag(gram), 1))
        values, vectors = linalg.eigh(gram * scale * scale[:, None], driver="evd")
        vectors, estimable = vectors * scale[:, None], values > 1e-10
        self.basis: Floats = vectors[:, estimable] / np.sqrt(values[estimable])
        if interaction is not None and interaction.any():
            free = np.linalg.qr(vectors[:, ~estimable])[0]
            self.basis -= free @ (linalg.pinv(free[interaction], atol=1e-7, rtol=0) @ self.basis[interaction])

    @property
    def rank(self) -> int:
        return self.basis.shape[1]

    def predict(self, coefficients: Floats) -> Floats:
        return self.matrix @ (self.basis @ coefficients)

    def project(self, by_cell: Floats) -> Floats:
        return (by_cell @ self.matrix) @ self.basis

    def cross(self, weights: Floats, other: "Design") -> Floats:
        return self.basis.T @ weighted_product(self.matrix, weights, other.matrix) @ other.basis

    def leverage(self, rows: sparse.csr_array | None = None) -> Floats:
        """The variance of the least-squares prediction for each row, if one trip's is 1."""
        rows = self.matrix if rows is None else rows
        size = 4_000_000 // self.rank
        blocks = (rows[start : start + size] @ self.basis for start in range(0, rows.shape[0], size))
        return np.concatenate([np.einsum("ij,ij->i", block, block) for block in blocks])


def weighted_product(left: sparse.csr_array, weights: Floats, right: sparse.csr_array) -> Floats:
    values = right.data * np.repeat(weights, np.diff(right.indptr))
    return (left.T.tocsr() @ sparse.csr_array((values, right.indices, right.indptr), shape=right.shape)).toarray()
