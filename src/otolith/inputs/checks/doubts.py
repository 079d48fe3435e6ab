"""What is legal but may not be what the user meant."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import Problem
from otolith.inputs.assessment import Assessment


def doubts(assessment: Assessment) -> Iterator[Problem]:
    """Warnings about a valid assessment, each saying what the model will do."""
    settings = assessment.settings
    for series in assessment.catches if settings.model != "vpa" else ():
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
        if series.years[-1] < last and settings.estimates == "estimated":
            yield Problem(file, f"{subject} has no {series.kind} after {series.years[-1]}, so they are taken as zero.")
    sampled = {each.name for each in assessment.compositions if each.kind == "index"}
    for series in assessment.indices:
        if not len(series.years) and series.name not in sampled:
            yield Problem(
                assessment.tables["indices"].file, f'index "{series.name}" has no value in the model\'s years.'
            )
    if (
        settings.estimates == "given"
        and (given := assessment.files["given_numbers"])["year"].max() > settings.years.last + 1
    ):
        yield Problem(given.file, f"these estimates were made with data from after {settings.years.last}.")
    history = assessment.tables["life_history"]
    if (
        settings.biology.spawners == "both_sexes"
        and len(history)
        and not {"maturity", "male_maturity"} & history.columns.keys()
    ):
        yield Problem(history.file, "there is no male_maturity, so males are taken to mature as females do.")
    table = assessment.tables["indices"]
    for position in np.flatnonzero(table["value"] == 0):
        yield table.problem(position, "an index of zero has no logarithm, so it is not fitted.")
