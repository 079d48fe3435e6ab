"""The diagnostics scorecard."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from otolith.arrays import Floats
from otolith.diagnostics.recruitment import autocorrelation, recruitment_pattern
from otolith.diagnostics.refits import Run
from otolith.diagnostics.residuals import (
    largest_residual_limit,
    runs_test,
    sample_means,
    sdnr,
    sdnr_limit,
    stated_residuals,
)
from otolith.diagnostics.retrospective import Prediction, mase, mean_differences, relative_differences
from otolith.estimation import Search
from otolith.estimation.fitting import SAME_OPTIMUM
from otolith.fit import FittedSeries
from otolith.inputs.reads.checks import variance_is_estimated

_EXACT = 1e-9  # a catch with no larger log residual was solved for, and not fitted


@dataclass(frozen=True)
class Check:
    """One row. `passed` is None for a value that is only reported, and for a check that could not be made."""

    check: str
    value: float
    passed: bool | None
    lower: float = math.nan
    upper: float = math.nan
    kind: str = ""  # what was checked: a quantity, or index, or the kind of source whose ages were sampled
    source: str = ""
    count: float = math.nan  # of the restarts, peels, years or residuals behind the value
    failed_refits: float = math.nan  # that the value had to do without
    note: str = ""  # why the check could not be made, or why its value is no test
    year: float = math.nan  # of a catch that is missed, or the first of a shift in recruitment


def _not_made(check: str, why: str, kind: str = "", source: str = "", failed_refits: float = math.nan) -> Check:
    return Check(check, math.nan, None, kind=kind, source=source, failed_refits=failed_refits, note=why)


def _estimation(run: Run, found: Search) -> Iterator[Check]:
    convergence, estimates = run.fit.convergence, run.fit.estimates
    if not (convergence and estimates):
        return
    options = run.settings.estimation
    yield Check("gradient", convergence.max_gradient, convergence.converged, upper=options.gradient_limit)
    if (positive := convergence.hessian_positive) is not None:
        yield Check("hessian", float(positive), positive)
    elif not convergence.converged:
        yield _not_made("hessian", "the fit did not converge")
    yield Check("bounds", float(estimates.on_bound.sum()), not estimates.on_bound.any(), upper=0)
    if (restarts := found.searches - 1) < 1:
        return
    if not found.optima:
        yield _not_made("restarts", "no search converged", failed_refits=restarts)
    elif options.keep == "first":
        gain = max(run.fit.objective - found.optima[0].fit.objective, 0)
        yield Check("better_optimum", gain, gain <= SAME_OPTIMUM, upper=SAME_OPTIMUM, count=restarts)
    else:
        # The best optimum is the one reported, so it counts as confirmed only if a later search returned to it.
        confirmations = len(found.optima[0].searches) - 1
        yield Check("restarts", float(confirmations), confirmations > 0 and run.fit.converged, lower=1, count=restarts)


class _Residuals(NamedTuple):
    """The normalised residuals of an index, or of a source's mean ages or lengths."""

    kind: str
    source: str
    values: Floats
    why_size_is_no_test: str
    series: FittedSeries | None = None


def _tested_residuals(run: Run, found: Search) -> Iterator[_Residuals]:
    was_reweighted = "estimation.reweight_indices" in found.changes
    for series in run.fit.series:
        if series.observed.kind == "index":
            name = series.observed.name
            estimated = was_reweighted or variance_is_estimated(run.settings, name)
            why = "the variance is estimated from the same residuals" if estimated else ""
            yield _Residuals("index", name, series.normalised_residuals, why, series)
    for composition in run.fit.compositions:
        samples, residuals = composition.observed, sample_means(composition).residuals
        why = "the source's weighting of the samples is not known" if run.fit.origin == "given" else ""
        yield _Residuals(f"{samples.measure}_{samples.kind}", samples.name, residuals[samples.fitted], why)


def _residuals(run: Run, found: Search) -> Iterator[Check]:
    limits = run.settings.diagnostics.limits
    tested = [each for each in _tested_residuals(run, found) if len(each.values)]
    for kind, name, residuals, _, _ in tested:
        if math.isnan(chance := runs_test(residuals)):
            yield _not_made("runs_test", "too few years", kind, name)
        else:
            limit = limits.runs_test
            yield Check("runs_test", chance, chance >= limit, lower=limit, kind=kind, source=name, count=len(residuals))
    for kind, name, residuals, why_no_test, series in tested:
        if math.isnan(spread := sdnr(residuals)):
            continue
        check = Check("sdnr", spread, None, kind=kind, source=name, count=len(residuals), note=why_no_test)
        if not why_no_test:
            limit = sdnr_limit(int(np.isfinite(residuals).sum()), limits.sdnr, series)
            check = replace(check, passed=spread <= limit, upper=limit)
        yield check


def _catches(run: Run) -> Iterator[Check]:
    """The largest miss of any fleet's landings in any year, in stated standard deviations; and the same of discards."""
    for kind in ("landings", "discards"):
        fleets = [each for each in run.fit.series if each.observed.kind == kind]
        if not any((abs(each.residuals) > _EXACT).any() for each in fleets):
            continue
        misses = [
            (abs(float(residual)), each.observed.name, int(year))
            for each in fleets
            for year, residual in zip(each.observed.years, stated_residuals(each), strict=True)
            if np.isfinite(residual)
        ]
        if not misses:
            yield _not_made("catch_fit", "no CVs are stated", kind)
            continue
        largest, fleet, year = max(misses)
        limit = largest_residual_limit(len(misses), run.settings.diagnostics.limits.catch_fit)
        check = Check("catch_fit", largest, largest <= limit, upper=limit, kind=kind, count=len(misses))
        yield check if check.passed else replace(check, source=fleet, year=year)


def _recruitment(run: Run) -> Iterator[Check]:
    if not run.fit.by_age:
        return
    pattern, limit = recruitment_pattern(run.fit), run.settings.diagnostics.limits.recruitment_pattern
    if math.isnan(pattern.chance):
        yield _not_made("recruitment_pattern", "too few estimated year classes", "recruits")
        return
    passed = pattern.chance >= limit
    yield Check("recruitment_pattern", pattern.chance, passed, lower=limit, kind="recruits", count=pattern.years)
    if not math.isnan(correlation := autocorrelation(run.fit)):
        yield Check("recruitment_autocorrelation", correlation, None, kind="recruits", count=pattern.years)
    if not passed and pattern.shifted_from is not None:
        yield Check("recruitment_shift", pattern.ratio, None, kind="recruits", year=pattern.shifted_from)


def retrospective_checks(run: Run, peeled: Mapping[int, Run]) -> Iterator[Check]:
    """Mohn's rho of each quantity, against its limits."""
    asked = max(run.settings.diagnostics.peels, len(peeled)) if run.fit.origin == "estimated" else 0
    failed = asked - sum(each.fit.converged for each in peeled.values())
    if asked and failed == asked:
        yield _not_made("mohns_rho", "no refit succeeded", "ssb", failed_refits=failed)
    lower, upper = run.settings.diagnostics.limits.mohns_rho
    differences = relative_differences(run, peeled)
    for quantity, rho in mean_differences(differences).items():
        passed, count = lower <= rho <= upper, len(differences[quantity])
        yield Check("mohns_rho", rho, passed, lower, upper, kind=quantity, count=count, failed_refits=failed)


def _hindcasts(run: Run, predictions: list[Prediction]) -> Iterator[Check]:
    limit, scores = run.settings.diagnostics.limits.mase, mase(predictions)
    for source in dict.fromkeys(each.source for each in predictions):
        own = [each for each in predictions if each.source == source]
        failed = sum(bool(each.outcome) for each in own)
        if (score := scores.get(source)) is None:
            why = "no refit succeeded" if failed == len(own) else "the index did not change"
            yield _not_made("mase", why, "index", source, failed_refits=failed)
        else:
            check = Check("mase", score, score < limit, upper=limit, kind="index", source=source)
            yield replace(check, count=len(own) - failed, failed_refits=failed)
    if run.settings.diagnostics.hindcast and run.fit.origin == "estimated" and not predictions:
        yield _not_made("mase", "no index has a value in the last years")


def scorecard(run: Run, found: Search, peeled: Mapping[int, Run], predictions: list[Prediction]) -> list[Check]:
    """Every check that suits the run's model. One that its data or refits do not allow says so.

    Args:
        run, found: The model's run and search.
        peeled, predictions: From `peels` and `hindcast`.
    Example:
        >>> scorecard(run, search, {}, [])[0].check
        'gradient'
    """
    return [
        *_estimation(run, found),
        *retrospective_checks(run, peeled),
        *_residuals(run, found),
        *_catches(run),
        *_recruitment(run),
        *_hindcasts(run, predictions),
    ]
