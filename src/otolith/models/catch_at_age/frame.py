"""The axes of the model's arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.inputs import Assessment, Settings
from otolith.inputs.compositions import Composition
from otolith.modelling.centres import Centres
from otolith.settings.common import Window


@dataclass(frozen=True)
class ModelAxes:
    """The years, ages and sources that the arrays run over.

    Years may run past the assessment's last, with no fishing and no data, to match another run's arrays.
    """

    settings: Settings
    years: Ints
    ages: Ints
    sources: tuple[tuple[str, str], ...]  # (kind, name) of each fishery, then of each index
    centres: Centres

    @classmethod
    def of(cls, assessment: Assessment, like: Assessment) -> "ModelAxes":
        settings, other = assessment.settings, like.settings.years
        assert settings.ages
        count = max(settings.years.last - settings.years.first, other.last - other.first) + 1
        sources = tuple((series.kind, series.name) for series in (*assessment.catches, *assessment.indices))
        ages = np.arange(settings.ages.first, settings.ages.last + 1)
        years = settings.years.first + np.arange(count)
        return cls(settings=settings, years=years, ages=ages, sources=sources, centres=Centres(assessment))

    @property
    def modelled(self) -> Bools:
        return self.years <= self.settings.years.last

    @property
    def lag(self) -> int:
        """Years from spawning to recruitment."""
        return self.settings.recruitment_lag

    def within(self, window: Window) -> Bools:
        span = self.settings.years.span(window)
        return (self.years >= span.start) & (self.years < span.stop)

    def spread(self, years: Ints, values: Floats | Bools | float) -> Floats:
        """Values of some years, as an array over all years that is zero elsewhere."""
        dense = np.zeros(len(self.years))
        dense[years - self.years[0]] = values
        return dense

    def extended(self, schedule: Floats) -> Floats:
        """A schedule by [year + 1, age], its last row repeated to fill the frame."""
        return schedule[np.minimum(np.arange(len(self.years) + 1), len(schedule) - 1)]

    def within_ages(self, limits: Sequence[tuple[int, int] | None]) -> Floats | None:
        """By [source, 1, age]: 1 from each source's first age to its last, or else 0. None if no source has limits."""
        if not any(limits):
            return None
        counted = np.ones((len(limits), 1, len(self.ages)))
        for row, limit in enumerate(limits):
            if limit:
                counted[row] = (self.ages >= limit[0]) & (self.ages <= limit[1])
        return counted

    def sampled(self, compositions: Iterable[Composition]) -> Bools:
        """By [source, year]: where a fitted sample ends."""
        sampled = np.zeros((len(self.sources), len(self.years)), bool)
        for each in compositions:
            last_years = each.spans[each.fitted, 1]
            sampled[self.sources.index((each.kind, each.name)), last_years - self.years[0]] = True
        return sampled
