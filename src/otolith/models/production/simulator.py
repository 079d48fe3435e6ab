"""Indices with the errors that the likelihood states. Catches are exact, unless they follow from effort."""

import numpy as np

from otolith.diagnostics.simulating import Simulator, simulated_series
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.models.production.settings import Production
from otolith.tables.layouts import Table


def at_same_effort(assessment: Assessment, landings: Table, indices: Table) -> Table:
    """The landings that go with new catch rates, in a model that is conditioned on effort."""
    before, values = assessment.tables["indices"]["value"], landings["value"].copy()
    for name, index in assessment.settings.of(Production).indices.items():
        if not index.effort_of:
            continue
        for row in np.flatnonzero((indices["index"] == name) & (before > 0)):
            same = (landings["fleet"] == index.effort_of) & (landings["year"] == indices["year"][row])
            values[same] *= indices["value"][row] / before[row]
    return landings.with_column("value", values)


def _data(assessment: Assessment, fit: Fit, random: np.random.Generator) -> Assessment:
    simulated = simulated_series(assessment, fit, random)
    landings = at_same_effort(assessment, simulated.tables["landings"], simulated.tables["indices"])
    return simulated.with_tables({"landings": landings})


SIMULATOR = Simulator(data=_data, landings=at_same_effort)
