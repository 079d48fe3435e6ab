"""Checks of the savings from management measures."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem, suggest
from otolith.inputs.assessment import Assessment
from otolith.settings.savings import Savings


def _table_problems(assessment: Assessment, savings: Savings) -> Iterator[InputProblem]:
    trips, counts = assessment.tables["trips"], assessment.tables["savings_counts"]
    for table, column, known in (
        (trips, "sector", savings.sectors),
        (counts, "sector", savings.sectors),
        (counts, "measure", savings.measures),
    ):
        for name in sorted(set(table[column].tolist()) - known.keys()):
            yield table.problem(
                np.argmax(table[column] == name), f'{column} "{name}" is not in assessment.yml.{suggest(name, known)}'
            )
    for position in np.flatnonzero(
        np.isnan(counts.numbers("given_saving")) & ~(counts.numbers("kept") <= counts.numbers("catch"))
    ):
        yield counts.problem(position, "give the catch and the part of it that would be kept, or a given_saving.")


def savings_problems(assessment: Assessment) -> Iterator[InputProblem]:
    settings, problem = assessment.settings, assessment.typed.problem
    if not (savings := settings.savings):
        return
    yield from _table_problems(assessment, savings)
    years, trips, counts = (
        settings.years.span(savings.years),
        assessment.tables["trips"],
        assessment.tables["savings_counts"],
    )
    if not years:
        yield problem(("savings", "years"), "none of these years is in the model.")
    listed = [fleet for sector in savings.sectors.values() for fleet in sector.fleets]
    for fleet in sorted({fleet for fleet in listed if fleet not in settings.fleets or listed.count(fleet) > 1}):
        yield problem(("savings", "sectors"), f'"{fleet}" must be a fleet, and belong to one sector only.')
    if savings.calibration and savings.calibration.measure not in savings.measures:
        yield problem(
            ("savings", "calibration", "measure"),
            f"this is no measure.{suggest(savings.calibration.measure, savings.measures)}",
        )
    for name, measure in savings.measures.items():
        keys = ("savings", "measures", name)
        for sector in measure.limits.keys() - savings.sectors.keys():
            yield problem((*keys, "limits", sector), f"this is no sector.{suggest(sector, savings.sectors)}")
        for sector in savings.sectors:
            own = trips.where((trips["sector"] == sector) & np.isin(trips["year"], years))
            if (limits := measure.limits.get(sector)) is None:
                if not ((counts["measure"] == name) & (counts["sector"] == sector)).any():
                    yield problem(keys, f'sector "{sector}" needs limits here, or a row in {counts.file}.')
            elif not own["catch"].any():
                yield problem((*keys, "limits", sector), f"{trips.file} has no catch for this sector in savings.years.")
            elif limits.closed_months and "month" not in own:
                yield InputProblem(trips.file, 'column "month" is missing, and a closure needs it.', "row 1")
            elif limits.bag_limit is not None and np.isnan(own.numbers("anglers")).any():
                yield own.problem(
                    np.isnan(own.numbers("anglers")).argmax(), "anglers is blank, and a bag limit needs it."
                )
