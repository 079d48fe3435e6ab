"""How the estimates change as years of data are removed, and how well the model predicts what it has not seen."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from otolith.advice import trajectories
from otolith.diagnostics.refits import Refitter, Run
from otolith.inputs import Settings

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
    """Refits to ever fewer years, by their last year. Windows and periods written with `last` move with it."""
    settings = refitter.assessment.settings
    years = range(settings.years.last - 1, settings.years.last - 1 - settings.diagnostics.peels, -1)
    return refitter.refit_possible(
        {year: peeled_to(settings, year) for year in years}, "retrospective peels", restarts=True
    )


def relative_differences(base: Run, peeled: Mapping[int, Run]) -> dict[str, dict[int, float]]:
    """(peel - base) / base in each converged peel's last year. Their mean is Mohn's rho."""
    full, differences = trajectories(base.fit, base.settings, {}), dict[str, dict[int, float]]()
    for year, run in peeled.items():
        series, last = trajectories(run.fit, run.settings, {}), len(run.fit.years) - 1
        for quantity in RHO_QUANTITIES:
            if run.fit.converged and quantity in full and full[quantity][last] > 0:
                differences.setdefault(quantity, {})[year] = float(series[quantity][last] / full[quantity][last] - 1)
    return differences


class Prediction(NamedTuple):
    """An index's value in one year, predicted without the indices and compositions of that year or later."""

    source: str
    year: int
    observed: float
    predicted: float
    naive: float  # the latest earlier observation


def hindcast(refitter: Refitter) -> list[Prediction]:
    """Predictions one year ahead. Catches stay known, as they are when a catch limit is taken."""
    assessment = refitter.assessment
    last, count = assessment.settings.years.last, assessment.settings.diagnostics.hindcast
    observed = {year for series in assessment.indices for year in series.years[series.fitted].tolist()}
    years = sorted(observed & set(range(last - count + 1, last + 1)))
    predictions = []
    for year, run in refitter.refit_possible(
        {year: {"years.last_observed": year - 1} for year in years}, "hindcasts"
    ).items():
        for fitted in run.fit.series if run.fit.converged else ():
            series = fitted.observed
            if series.kind == "index" and series.fitted.any():
                for position in np.flatnonzero((series.years == year) & (series.values > 0)):
                    values = (series.values[position], fitted.predicted[position], series.values[series.fitted][-1])
                    predictions.append(Prediction(series.name, year, *map(float, values)))
    return predictions


def mase(predictions: list[Prediction]) -> dict[str, float]:
    """Each index's mean absolute scaled error, on the log scale. Below 1, the model beats "no change"."""
    scores = {}
    for source in dict.fromkeys(each.source for each in predictions):
        observed, predicted, naive = np.log([each[2:] for each in predictions if each.source == source]).T
        if naive_error := abs(observed - naive).mean():
            scores[source] = float(abs(observed - predicted).mean() / naive_error)
    return scores
