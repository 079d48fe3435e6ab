"""What is legal but may not be what the user meant."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import Problem
from otolith.inputs.assessment import Assessment


def doubts(assessment: Assessment) -> Iterator[Problem]:
    """Warnings about a valid assessment, each saying what the model will do."""
    settings = assessment.settings
    for series in assessment.catches:
        file, subject = assessment.tables[series.kind].file, f'fleet "{series.name}"'
        last = settings.years.span(settings.fleets[series.name].years).stop - 1
        if not series.fitted.any():
            yield Problem(file, f"{subject} has no {series.kind} in the model's years.")
            continue
        if gaps := sorted(
            set(range(series.years[0], series.years[-1] + 1)) - set(series.years[series.fitted].tolist())
        ):
            years = ", ".join(map(str, gaps))
            yield Problem(file, f"{subject} has no value for {years}, so its F is taken from the neighbouring years.")
        if series.years[-1] < last:
            yield Problem(file, f"{subject} has no {series.kind} after {series.years[-1]}, so they are taken as zero.")
    for series in assessment.indices:
        if not len(series.years):
            yield Problem(
                assessment.tables["indices"].file, f'index "{series.name}" has no value in the model\'s years.'
            )
    table = assessment.tables["indices"]
    for position in np.flatnonzero(table["value"] == 0):
        yield table.problem(position, "an index of zero has no logarithm, so it is not fitted.")
