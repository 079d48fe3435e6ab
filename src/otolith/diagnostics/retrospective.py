"""How the estimates change as years of data are removed, and how well the model predicts what it has not seen."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from otolith.advice import trajectories
from otolith.diagnostics.refits import Refitter, Run
from otolith.inputs import Settings
from otolith.inputs.series import Series

RHO_QUANTITIES = ("ssb", "f", "recruits")


def peeled_to(settings: Settings, year: int) -> dict[str, Any]:
    """The changes that end the data in an earlier year. The years of current status move with it."""
    options, back = settings.benchmarks, settings.years.last - year

    def moved(when: int | str) -> int | str:
        return when - back if isinstance(when, int) else when

    return {
        "years.last": year,
        "benchmarks.selectivity_years": [moved(each) for each in options.selectivity_years],
        "benchmarks.current_f_years": [moved(each) for each in options.current_f_years],
        "benchmarks.current_ssb_year": moved(options.current_ssb_year),
    }


def peels(refitter: Refitter) -> dict[int, Run]:
    """Refits to ever fewer years, by their last year. Windows and periods written with `last` move with it.

    Args:
        refitter: From `Stage.refitter`.
    Example:
        >>> max(peels(refitter))
        2023
    """
    settings = refitter.assessment.settings
    years = range(settings.years.last - 1, settings.years.last - 1 - settings.diagnostics.peels, -1)
    changes = {year: peeled_to(settings, year) for year in years}
    return refitter.refit_possible(changes, "retrospective peels", restarts=True)


def relative_differences(base: Run, peeled: Mapping[int, Run]) -> dict[str, dict[int, float]]:
    """(peel - base) / base in each converged peel's last year. Their mean is Mohn's rho."""
    full = trajectories(base.fit, base.settings, {})
    differences: dict[str, dict[int, float]] = {}
    for year, run in peeled.items():
        series, last = trajectories(run.fit, run.settings, {}), len(run.fit.years) - 1
        for quantity in RHO_QUANTITIES:
            if run.fit.converged and quantity in full and full[quantity][last] > 0:
                differences.setdefault(quantity, {})[year] = float(series[quantity][last] / full[quantity][last] - 1)
    return differences


def mean_differences(differences: Mapping[str, Mapping[int, float]]) -> dict[str, float]:
    """Mohn's rho by quantity, from the peels' relative differences."""
    return {name: float(np.mean(list(each.values()))) for name, each in differences.items()}


def mohns_rho(base: Run, peeled: Mapping[int, Run]) -> dict[str, float]:
    """By quantity. Empty if no peel converged."""
    return mean_differences(relative_differences(base, peeled))


class Prediction(NamedTuple):
    """An index's value in one year, predicted without the indices and compositions of that year or later."""

    source: str
    year: int
    observed: float
    predicted: float
    naive: float  # the latest earlier observation
    outcome: str = ""  # why there is no prediction, which is then NaN


def _held_out(series: Series, year: int, run: Run | None) -> Prediction:
    position = int(np.flatnonzero(series.years == year)[0])
    naive = series.values[series.fitted & (series.years < year)][-1]
    observed = float(series.values[position])
    unpredicted = Prediction(series.name, year, observed=observed, predicted=math.nan, naive=float(naive))
    if run is None or not run.fit.converged:
        return unpredicted._replace(outcome="not converged" if run else "too few data")
    # An index that is derived from records has been derived again, on a scale of its own.
    indices = {each.observed.name: each for each in run.fit.series if each.observed.kind == "index"}
    refitted = indices[series.name]
    own = refitted.observed
    if not (own.fitted.any() and own.values[own.years == year].any()):
        return unpredicted._replace(outcome="too few data")
    rescaled = observed / own.values[own.years == year][0]
    return unpredicted._replace(predicted=float(refitted.predicted[own.years == year][0] * rescaled))


def hindcast(refitter: Refitter) -> list[Prediction]:
    """Predictions one year ahead. That year's catches stay known, as they are when a catch limit is taken.

    Each refit ends in the year that it predicts, and starts from values that owe nothing to the base fit.

    Args:
        refitter: From `Stage.refitter`.
    Example:
        >>> hindcast(refitter)[-1].year
        2024
    """
    settings = refitter.assessment.settings
    if refitter.fit.origin == "given":
        return []
    first = settings.years.last - settings.diagnostics.hindcast + 1
    wanted = [
        (year, series)
        for series in refitter.assessment.indices
        for year in series.years[series.fitted][1:].tolist()
        if year >= first
    ]
    years = sorted({year for year, _ in wanted})
    changes = {year: peeled_to(settings, year) | {"years.last_observed": year - 1} for year in years}
    runs = refitter.refit_possible(changes, "hindcasts", afresh=True)
    return [_held_out(series, year, runs.get(year)) for year, series in sorted(wanted, key=lambda each: each[0])]


def mase(predictions: list[Prediction]) -> dict[str, float]:
    """Each index's mean absolute scaled error, on the log scale. Below 1, the model beats "no change"."""
    scores, made = {}, [each for each in predictions if not each.outcome]
    for source in dict.fromkeys(each.source for each in made):
        own = [(each.observed, each.predicted, each.naive) for each in made if each.source == source]
        observed, predicted, naive = np.log(own).T
        if naive_error := abs(observed - naive).mean():
            scores[source] = float(abs(observed - predicted).mean() / naive_error)
    return scores
