"""Data with the errors that a fit's likelihood states. The ensemble draws from the same statement."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from otolith.errors import OtolithError
from otolith.fit import Fit, FittedComposition, FittedSeries
from otolith.inputs import Assessment
from otolith.inputs.compositions import Measure
from otolith.likelihoods import SERIES_LIKELIHOODS
from otolith.randomness import stream
from otolith.register import part_of
from otolith.tables.layouts import Table

SERIES_TABLES = {"landings": ("landings", "fleet"), "discards": ("discards", "fleet"), "index": ("indices", "index")}


def with_errors(table: Table, series: FittedSeries, random: np.random.Generator, about_predictions: bool) -> Table:
    """A table in which one series' fitted values have new errors, about themselves or about their predictions."""
    observed, column = series.observed, SERIES_TABLES[series.observed.kind][1]
    used = observed.fitted & np.isfinite(series.sigma) & (observed.values > 0)
    errors = series.sigma[used] * SERIES_LIKELIHOODS[series.likelihood].draw(random, used.sum(), series.weight)
    if about_predictions:
        errors -= series.residuals[used]
    values = table["value"].copy()
    values[(table[column] == observed.name) & np.isin(table["year"], observed.years[used])] *= np.exp(errors)
    return table.with_column("value", values)


def sampled_sources(assessment: Assessment, fit: Fit, measure: Measure) -> Iterator[tuple[str, FittedComposition]]:
    """Each source's compositions, under the name that its table has for it."""
    for source in np.unique(assessment.tables[f"{measure}_comps"]["source"]).tolist():
        kind, name, _ = assessment.settings.sampled_source(source) or ("", "", None)
        for each in fit.compositions:
            if (each.observed.measure, each.observed.kind, each.observed.name) == (measure, kind, name):
                yield source, each


def with_simulated(assessment: Assessment, tables: Mapping[str, Table]) -> Assessment:
    """A table that the folder lacks stays absent."""
    return assessment.with_tables({name: table for name, table in tables.items() if name in assessment.files})


def simulated_series(assessment: Assessment, fit: Fit, random: np.random.Generator) -> Assessment:
    """Every catch and index that the model fits, drawn about its prediction."""
    tables = {name: assessment.tables[name] for name, _ in SERIES_TABLES.values()}
    for series in fit.series:
        name = SERIES_TABLES[series.observed.kind][0]
        tables[name] = with_errors(tables[name], series, random, about_predictions=True)
    return with_simulated(assessment, tables)


@dataclass(frozen=True)
class Simulator:
    """What a model's `simulator.py` defines. The defaults suit a model that fits only yearly series."""

    data: Callable[[Assessment, Fit, np.random.Generator], Assessment] = simulated_series
    # The landings that go with the ensemble's new landings and indices.
    landings: Callable[[Assessment, Table, Table], Table] = lambda assessment, landings, indices: landings


def simulator_of(model: str) -> Simulator:
    return part_of(model, "simulator", Simulator())


def simulate(assessment: Assessment, fit: Fit, number: int = 0) -> Assessment:
    """The assessment with data that its fitted stock could have given.

    Every fitted catch, index and composition is drawn about its prediction, with the errors of its likelihood.
    Recruitment and F stay as estimated, and what the model takes as exact stays so.

    Args:
        assessment, fit: An `Assessment` and its `Fit`.
        number: Each gives other data.
    Example:
        >>> otolith.estimate(otolith.simulate(assessment, fit, 1), restarts=0).converged
        True
    """
    fit.require_made_with(assessment.settings)
    if fit.origin == "given":
        raise OtolithError("Given estimates come with no likelihood, so no data can be simulated from them.")
    random = stream(assessment.settings.seed, "simulated data", number)
    return simulator_of(fit.model).data(assessment, fit, random)
