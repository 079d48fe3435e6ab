"""Catches, indices and compositions with the errors that the likelihood states."""

import numpy as np
import pandas as pd

from otolith.arrays import Floats
from otolith.deriving.derivation import table_of
from otolith.diagnostics.residuals import effective_size
from otolith.diagnostics.simulating import Simulator, sampled_sources, simulated_series, with_simulated
from otolith.fit import Fit, FittedComposition
from otolith.inputs import Assessment
from otolith.inputs.compositions import BIN_COLUMNS, Measure
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.tables.layouts import Table

_AS_COUNTS = 100  # a sample that only compares its read bins is written with this sum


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
    parts, rescaled = [], assessment.settings.of(CatchAtAge).compositions.rescale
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


def _data(assessment: Assessment, fit: Fit, random: np.random.Generator) -> Assessment:
    simulated = simulated_series(assessment, fit, random)
    samples = {f"{measure}_comps": _compositions(assessment, fit, measure, random) for measure in BIN_COLUMNS}
    simulated = with_simulated(simulated, samples)
    if assessment.settings.composition_options.convert_ages:  # the predictions are of the converted ages
        return simulated.with_settings({"catch_at_age.compositions.convert_ages": None})
    return simulated


SIMULATOR = Simulator(data=_data)
