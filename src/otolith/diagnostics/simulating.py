"""Data with the errors that a fit's likelihood states. The ensemble draws from the same statement."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.arrays import Floats
from otolith.deriving.derivation import table_of
from otolith.diagnostics.residuals import effective_size
from otolith.errors import OtolithError
from otolith.fit import Fit, FittedComposition, FittedSeries
from otolith.inputs import Assessment
from otolith.inputs.compositions import BIN_COLUMNS, Measure
from otolith.likelihoods import SERIES_LIKELIHOODS
from otolith.randomness import stream
from otolith.tables.layouts import Table

SERIES_TABLES = {"landings": ("landings", "fleet"), "discards": ("discards", "fleet"), "index": ("indices", "index")}
_AS_COUNTS = 100  # a sample that only compares its read bins is written with this sum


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


def at_same_effort(assessment: Assessment, landings: Table, indices: Table) -> Table:
    """The landings that go with new catch rates, in a model that is conditioned on effort."""
    settings, before, values = assessment.settings, assessment.tables["indices"]["value"], landings["value"].copy()
    for name, index in settings.production.indices.items() if settings.model == "production" else ():
        for row in np.flatnonzero((indices["index"] == name) & (before > 0)) if index.effort_of else ():
            same = (landings["fleet"] == index.effort_of) & (landings["year"] == indices["year"][row])
            values[same] *= indices["value"][row] / before[row]
    return landings.with_column("value", values)


def sampled_sources(assessment: Assessment, fit: Fit, measure: Measure) -> Iterator[tuple[str, FittedComposition]]:
    """Each source's compositions, under the name that its table has for it."""
    for source in np.unique(assessment.tables[f"{measure}_comps"]["source"]).tolist():
        kind, name, _ = assessment.settings.sampled_source(source) or ("", "", None)
        for each in fit.compositions:
            if (each.observed.measure, each.observed.kind, each.observed.name) == (measure, kind, name):
                yield source, each


def _sample(composition: FittedComposition, row: int, random: np.random.Generator) -> Floats:
    """One sample's proportions. Unread bins stay unread."""
    observed = composition.observed
    unread = np.isnan(observed.proportions[row])
    expected = np.where(unread & observed.conditional[row], 0, composition.predicted[row])
    expected, size = expected / expected.sum(), effective_size(composition)[row]
    if composition.theta is not None and composition.weight == 1:
        size = observed.size[row]
        expected = random.dirichlet(composition.theta * size * expected + 1e-12)
    fish = max(round(size), 1)
    return np.where(unread, np.nan, random.multinomial(fish, expected) / fish)


def _compositions(assessment: Assessment, fit: Fit, measure: Measure, random: np.random.Generator) -> Table:
    parts, rescaled = [], assessment.settings.catch_at_age.compositions.rescale
    for source, composition in sampled_sources(assessment, fit, measure):
        observed = composition.observed
        for row, year in enumerate(observed.years):
            proportions = observed.proportions[row]
            if observed.fitted[row] and composition.weight:
                proportions = _sample(composition, row, random)
            if observed.conditional[row]:
                proportions = proportions * (_AS_COUNTS if rescaled else np.nansum(observed.proportions[row]))
            cells = {BIN_COLUMNS[measure]: observed.bins, "proportion": proportions}
            parts.append(pd.DataFrame({"year": year, "source": source, **cells}))
    table = assessment.tables[f"{measure}_comps"]
    return table_of(f"{measure}_comps", table.file, pd.concat(parts)) if parts else table


def simulate(assessment: Assessment, fit: Fit, number: int = 0) -> Assessment:
    """The assessment with data that its fitted stock could have given. Each `number` gives other data.

    Every fitted catch, index and composition is drawn about its prediction. What the model takes as exact stays so.
    """
    fit.require_made_with(assessment.settings)
    if fit.origin == "given":
        raise OtolithError("Given estimates come with no likelihood, so no data can be simulated from them.")
    random, tables = stream(assessment.settings.seed, "simulated data", number), dict(assessment.tables)
    for series in fit.series:
        name = SERIES_TABLES[series.observed.kind][0]
        tables[name] = with_errors(tables[name], series, random, about_predictions=True)
    tables["landings"] = at_same_effort(assessment, tables["landings"], tables["indices"])
    for measure in BIN_COLUMNS:
        tables[f"{measure}_comps"] = _compositions(assessment, fit, measure, random)
    drawn = ("landings", "discards", "indices", "age_comps", "length_comps")
    simulated = assessment.with_tables({name: tables[name] for name in drawn if name in assessment.files})
    if assessment.settings.catch_at_age.compositions.convert_ages:  # the predictions are of the converted ages
        return simulated.with_settings({"catch_at_age.compositions.convert_ages": None})
    return simulated
