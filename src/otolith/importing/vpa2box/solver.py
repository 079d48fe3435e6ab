"""Whether a result rests on the tolerance of VPA-2BOX's solver.

The program finds each earlier year's F by bisection, to an absolute tolerance. Where a catch is a fish or two, F is
smaller than that, so its logarithm is arbitrary, and the vulnerability penalty is made of such logarithms.
"""

import numpy as np

from otolith.arrays import Bools, Floats
from otolith.fit import Fit
from otolith.importing.vpa2box.result import Result
from otolith.inputs import Settings
from otolith.models.vpa.settings import Vpa

TOLERANCE, _LOWEST_F = 1e-5, 1e-7
SAME_OBJECTIVE = 0.1
_IMPRECISE = 100 * TOLERANCE  # below this F, the program's may be off by over 1%


def _penalty_range(f: Floats, ages: Bools, sd: float) -> tuple[float, float]:
    """Limits on the penalty if every F but the last year's may be off by the tolerance. `f` is by [year, age]."""
    error = np.full(f.shape, TOLERANCE)
    error[-1] = 0  # the last year's F is a parameter
    highest_f = f[:, :-1].max(axis=1, keepdims=True)
    low = np.log(np.maximum(f - error, _LOWEST_F) / highest_f)[:, ages]
    high = np.log((f + error) / highest_f)[:, ages]
    least_change, most_change = low[1:] - high[:-1], high[1:] - low[:-1]
    smallest = np.clip(0, least_change, most_change)
    largest = np.maximum(abs(least_change), abs(most_change))
    constant = smallest.size * np.log(sd)
    return float(((smallest / sd) ** 2).sum() / 2 + constant), float(((largest / sd) ** 2).sum() / 2 + constant)


def solver_cause(theirs: Fit, settings: Settings, result: Result) -> str:
    """Empty unless the tolerance accounts for the whole gap between the objectives at the program's estimates."""
    penalty, states = settings.of(Vpa).vulnerability_penalty, theirs.by_age
    if not (penalty and states) or result.objective is None or result.vulnerability_penalty is None:
        return ""
    exact = theirs.likelihood["vulnerability"]
    rest_here, rest_there = theirs.objective - exact, result.objective - result.vulnerability_penalty
    if abs(rest_here - rest_there) > SAME_OBJECTIVE:
        return ""
    years = slice(-penalty.years, None)
    f = states.fishing_mortality.sum(axis=0)[years]
    ages = (states.ages >= penalty.ages[0]) & (states.ages <= penalty.ages[1])
    lowest, highest = _penalty_range(f, ages, penalty.sd)
    imprecise = np.argwhere((f[:-1] < _IMPRECISE) & ages)
    if not (len(imprecise) and lowest <= result.vulnerability_penalty <= highest):
        return ""
    year, age = min(imprecise.tolist(), key=lambda cell: f[tuple(cell)])
    fish = states.catch.sum(axis=0)[years][year, age]
    return (
        f"That result rests on the program's solver tolerance. It solves for F only to within {TOLERANCE:.5f}, which "
        f"is too coarse for a catch as small as {fish:,.0f} fish, of age {states.ages[age]} in "
        f"{theirs.years[years][year]}, and the vulnerability penalty takes the logarithm of such Fs. At the program's "
        f"estimates that penalty is {result.vulnerability_penalty:.2f} in its report and {exact:.2f} when solved "
        "exactly, as here; the rest of the objective agrees. The exact model has another optimum."
    )
