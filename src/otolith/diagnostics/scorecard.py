"""The diagnostics scorecard."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from otolith.diagnostics.refits import Run
from otolith.diagnostics.residuals import runs_test, sample_means, sdnr
from otolith.diagnostics.retrospective import Prediction, mase, relative_differences
from otolith.estimation import Search
from otolith.estimation.fitting import SAME_OPTIMUM


@dataclass(frozen=True)
class Check:
    """One row. `passed` is None for a value that is only reported."""

    check: str
    value: float
    passed: bool | None
    lower: float = math.nan
    upper: float = math.nan
    kind: str = ""  # what was checked: a quantity, or index, or the kind of source whose ages were sampled
    source: str = ""
    count: float = math.nan  # of the restarts, peels, years or residuals behind the value


def _estimation(run: Run, found: Search) -> Iterator[Check]:
    convergence, estimates = run.fit.convergence, run.fit.estimates
    if not (convergence and estimates):
        return
    yield Check(
        "gradient", convergence.max_gradient, convergence.converged, upper=run.settings.estimation.gradient_limit
    )
    if (positive := convergence.hessian_positive) is not None:
        yield Check("hessian", float(positive), positive)
    yield Check("bounds", float(estimates.on_bound.sum()), not estimates.on_bound.any(), upper=0)
    if found.searches > 1 and found.optima and run.settings.estimation.keep == "first":
        gain = max(run.fit.objective - found.optima[0].fit.objective, 0)
        yield Check("better_optimum", gain, gain <= SAME_OPTIMUM, upper=SAME_OPTIMUM, count=found.searches - 1)
    elif found.searches > 1 and found.optima:
        # The best optimum is the one reported, so it counts as confirmed only if a later search returned to it.
        confirmations = len(found.optima[0].searches) - 1
        yield Check(
            "restarts", float(confirmations), confirmations > 0 and run.fit.converged, 1, count=found.searches - 1
        )


def _residuals(run: Run) -> Iterator[Check]:
    limit = run.settings.diagnostics.limits.runs_test
    series = [
        ("index", each.observed.name, each.normalised_residuals)
        for each in run.fit.series
        if each.observed.kind == "index"
    ]
    series += [
        (
            f"{each.observed.measure}_{each.observed.kind}",
            each.observed.name,
            sample_means(each).residuals[each.observed.fitted],
        )
        for each in run.fit.compositions
    ]
    for kind, name, residuals in series:
        if not kind.startswith("length") and not math.isnan(chance := runs_test(residuals)):
            yield Check("runs_test", chance, chance >= limit, limit, kind=kind, source=name, count=len(residuals))
    for kind, name, residuals in series:
        if not math.isnan(spread := sdnr(residuals)):
            yield Check("sdnr", spread, None, kind=kind, source=name, count=len(residuals))


def scorecard(run: Run, found: Search, peeled: Mapping[int, Run], predictions: list[Prediction]) -> list[Check]:
    """Every check that the run's model and data allow."""
    limits, checks = run.settings.diagnostics.limits, list(_estimation(run, found))
    lower, upper = limits.mohns_rho
    for quantity, differences in relative_differences(run, peeled).items():
        rho = float(np.mean(list(differences.values())))
        checks.append(Check("mohns_rho", rho, lower <= rho <= upper, lower, upper, quantity, count=len(differences)))
    checks += _residuals(run)
    for source, score in mase(predictions).items():
        count = sum(each.source == source for each in predictions)
        checks.append(
            Check("mase", score, score < limits.mase, upper=limits.mase, kind="index", source=source, count=count)
        )
    return checks
