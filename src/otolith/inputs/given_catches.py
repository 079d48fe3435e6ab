"""What sets each year's F where estimates are given: `given_f`, else `given_landings`, else the catch observed."""

from dataclasses import replace
from typing import Any

import numpy as np

from otolith.arrays import Ints
from otolith.inputs.assessment import Assessment
from otolith.inputs.series import Series, catch_series
from otolith.tables.life_history import by_source


def _overlaid(observed: Series, given: Series, multiplier: float) -> Series:
    """A fleet's multiplier corrects what was observed, and so is taken off the given landings again."""
    given = replace(given, values=given.values / (multiplier or 1))
    kept = ~np.isin(observed.years, given.years[given.fitted])
    order = np.argsort(np.append(observed.years[kept], given.years[given.fitted]))
    columns: dict[str, Any] = {
        name: np.append(getattr(observed, name)[kept], getattr(given, name)[given.fitted])[order]
        for name in ("years", "values", "cv", "in_weight", "fitted")
    }
    return replace(observed, **columns)


def catches_taken(assessment: Assessment) -> tuple[Series, ...]:
    """Each fishery's catches, with the given landings in the years that have them."""
    settings, table = assessment.settings, assessment.tables["given_landings"]
    if not len(table):
        return assessment.catches
    given = catch_series(assessment.tables | {"landings": table}, settings)
    return tuple(
        _overlaid(observed, own, settings.fleets[own.name].multiplier) if own.kind == "landings" else observed
        for observed, own in zip(assessment.catches, given, strict=True)
    )


def years_with_given_f(assessment: Assessment, series: Series) -> Ints:
    rows = by_source(assessment.tables["given_f"], assessment.settings).get((series.kind, series.name))
    return rows["year"][~np.isnan(rows["value"])] if rows else np.zeros(0, int)
