"""A bounded quasi-Newton minimiser that starts from a full Hessian.

These objectives are badly conditioned, with curvatures from 1e-3 to 1e8. SciPy's bounded methods cannot be given a
Hessian to start from, and need thousands of steps where this needs tens.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import blas, eigh

from otolith.arrays import Bools, Floats

Objective = Callable[[Floats], tuple[float, Floats]]
_LONGEST_STEP = 1.0  # in any one variable; the caller scales the variables so that this is a large change
DIFFERENCE = 1e-6  # the step of the forward differences that give a Hessian
_ROUNDING = 1e-13  # of the objective, relative to its size


@dataclass(frozen=True)
class Minimum:
    point: Floats
    value: float
    gradient: Floats  # zero where a bound holds the variable
    status: Literal["converged", "stalled", "out of steps", "not finite"]
    evaluations: int


def held(point: Floats, gradient: Floats, lower: Floats, upper: Floats) -> Bools:
    """Which variables a bound keeps from going downhill."""
    return ((point <= lower) & (gradient > 0)) | ((point >= upper) & (gradient < 0))


def hessian(
    objective: Objective, point: Floats, upper: Floats, gradient: Floats | None = None, forward: float = DIFFERENCE
) -> Floats:
    """Differences of the gradient: central, or at half the cost forward from a gradient that is given."""
    columns = np.empty((len(point), len(point)))
    for variable, direction in enumerate(np.eye(len(point))):
        if gradient is None:
            columns[variable] = (objective(point + 1e-5 * direction)[1] - objective(point - 1e-5 * direction)[1]) / 2e-5
        else:
            step = forward if point[variable] + forward < upper[variable] else -forward
            columns[variable] = (objective(point + step * direction)[1] - gradient) / step
    return (columns + columns.T) / 2


def safe_inverse(curvature: Floats, gradient: Floats, fixed: Bools) -> Floats:
    """A positive definite inverse, whose Newton step is short along flat or downward-curving directions."""
    curvature = np.nan_to_num(curvature, posinf=0, neginf=0)
    coupled = np.outer(~fixed, ~fixed) | np.eye(len(fixed), dtype=bool)
    values, vectors = eigh(curvature * coupled, driver="evd")
    slopes = abs(np.where(fixed, 0, gradient) @ vectors)
    values = np.maximum(np.maximum(abs(values), slopes / _LONGEST_STEP), max(1e-13 * abs(values).max(), 1e-8))
    return np.asfortranarray(vectors / values @ vectors.T)


class _Search:
    """The state of one minimisation. Only the upper triangle of `inverse` is kept current."""

    def __init__(self, objective: Objective, point: Floats, lower: Floats, upper: Floats) -> None:
        self._objective, self.lower, self.upper = objective, lower, upper
        self.evaluations = 0
        self.point = np.clip(point, lower, upper)
        self.value, self.gradient = self.evaluate(self.point)
        self.inverse = np.empty((0, 0))

    def evaluate(self, point: Floats) -> tuple[float, Floats]:
        self.evaluations += 1
        return self._objective(point)

    def renew(self, fixed: Bools, difference: float) -> None:
        curvature = hessian(self.evaluate, self.point, self.upper, self.gradient, difference)
        self.inverse = safe_inverse(curvature, self.gradient, fixed)

    def direction(self, fixed: Bools) -> Floats:
        """The Newton step among the variables that are free, and that it does not push through a bound."""
        while True:
            step = blas.dsymv(-1.0, self.inverse, np.where(fixed, 0, self.gradient))
            if len(places := np.flatnonzero(fixed)):
                above = np.arange(len(step))[:, None] <= places
                columns = np.where(above, self.inverse[:, places], self.inverse[places].T)
                step -= columns @ np.linalg.solve(columns[places], step[places])
                step[places] = 0
            blocked = held(self.point, -step, self.lower, self.upper)
            if not blocked.any():
                return step
            fixed = fixed | blocked

    def advance(self, direction: Floats) -> bool:
        """Search along a direction, move, and update the inverse Hessian. False if nothing better was found."""
        slope = float(self.gradient @ direction)
        if not slope < 0:
            return False
        limit = np.where(direction > 0, self.upper, self.lower)
        room = np.divide(limit - self.point, direction, out=np.full(len(limit), np.inf), where=direction != 0)
        longest = min(float(room.min()), _LONGEST_STEP / float(abs(direction).max()))
        length, noise = min(1.0, longest), _ROUNDING * (1 + abs(self.value))
        best: tuple[Floats, float, Floats] | None = None
        for _ in range(12):
            point = np.where(room <= length, limit, self.point + length * direction)
            value, gradient = self.evaluate(point)
            rise, new_slope = value - self.value, float(gradient @ direction)
            # Near the minimum, changes in the objective drown in rounding, while its slope can still be trusted.
            fell_enough = rise <= 1e-4 * length * slope
            level_but_flatter = rise <= noise and new_slope < -0.8 * slope
            if new_slope < np.inf and (fell_enough or level_but_flatter):
                shortened = length < min(1.0, longest)
                best = point, value, gradient
                if new_slope > 0.9 * slope or length >= longest or shortened:
                    break
                length = min(4 * length, longest)
            elif best:
                break
            else:
                bend = rise - length * slope
                to_parabolas_minimum = -length * slope / (2 * bend) if 0 < bend < np.inf else 0.0
                length *= min(max(to_parabolas_minimum, 0.1), 0.5)
        if best:
            self._move(*best)
        return best is not None

    def _move(self, point: Floats, value: float, gradient: Floats) -> None:
        """Take the step, with the BFGS update of the inverse Hessian."""
        step = point - self.point
        change = np.where(step == 0, 0, gradient - self.gradient)
        self.point, self.value, self.gradient = point, value, gradient
        if (curving := float(step @ change)) > 1e-300:
            image = blas.dsymv(1.0, self.inverse, change)
            partner = (1 + float(change @ image) / curving) / 2 * step - image
            self.inverse = blas.dsyr2(1 / curving, step, partner, a=self.inverse, overwrite_a=True)


def minimise(
    objective: Objective,
    start: Floats,
    lower: Floats,
    upper: Floats,
    tolerance: Floats | float,
    max_steps: int,
    inverse_hessian: Floats | None = None,
    difference: float = DIFFERENCE,
) -> Minimum:
    """Minimise within bounds until no free variable's gradient exceeds its tolerance."""
    search = _Search(objective, start, lower, upper)
    if not (np.isfinite(search.value) and np.isfinite(search.gradient).all()):
        return Minimum(search.point, np.inf, search.gradient, "not finite", 1)
    status: Literal["converged", "stalled", "out of steps"] = "out of steps"
    patience = max(len(start), 30)  # steps between Hessians, which then cost as much as the steps themselves
    age = patience  # of the Hessian, in steps
    renewed_at, futile = np.inf, 0  # the objective at the last Hessian, and how many in a row have not lowered it
    if inverse_hessian is not None:
        search.inverse, age = np.array(inverse_hessian, order="F"), 1
    for _ in range(max_steps + 1):
        fixed = held(search.point, search.gradient, lower, upper)
        if (fixed | (abs(search.gradient) < tolerance)).all():
            status = "converged"
            break
        if age >= patience:
            futile = futile + 1 if renewed_at - search.value < 1e-7 else 0
            if futile >= 2:
                status = "stalled"
                break
            search.renew(fixed, difference)
            age, renewed_at = 0, search.value
        try:
            age = age + 1 if search.advance(search.direction(fixed)) else patience
        except np.linalg.LinAlgError:
            age = patience
    gradient = np.where(held(search.point, search.gradient, lower, upper), 0, search.gradient)
    return Minimum(search.point, search.value, gradient, status, search.evaluations)
