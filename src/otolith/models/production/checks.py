"""Checks of a production model's options for its indices."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem, suggest
from otolith.inputs.assessment import Assessment


def production_problems(assessment: Assessment) -> Iterator[InputProblem]:
    settings, problem, taken = assessment.settings, assessment.typed.problem, set()
    for name, index in settings.production.indices.items():
        keys, fleet = ("production", "indices", name), index.effort_of
        if name not in settings.indices:
            yield problem(keys, f"there is no such index.{suggest(name, settings.indices)}")
        elif fleet and fleet not in settings.fleets:
            yield problem((*keys, "effort_of"), f'there is no fleet "{fleet}".{suggest(fleet, settings.fleets)}')
        elif fleet and fleet in taken:
            yield problem((*keys, "effort_of"), f'another index already gives the effort of "{fleet}".')
        taken.add(fleet)
    for series in assessment.indices if settings.production.use_cvs else ():
        if len(years := series.years[series.fitted & np.isnan(series.cv)]):
            cause = f'index "{series.name}" has no cv in {years[0]}, which production.use_cvs needs.'
            yield InputProblem(assessment.tables["indices"].file, cause)
