"""Settings that derive input tables from raw records, as a data workshop does."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from otolith.settings.common import Count, Positive, Proportion, Section, Window, _unit_of
from otolith.settings.derive_biology import DerivedLifeHistory, DerivedMortality
from otolith.settings.sources import LengthBins
from otolith.settings.trips import TripIndex

CatchUnit = Annotated[str, _unit_of("weight", "number")]


class Minimums(Section):
    """What a year's sample needs to become a composition."""

    minimum_fish: Count = 1
    """The fewest fish."""
    minimum_trips: Count = 0
    """The fewest trips."""


class LengthsFromFish(Minimums):
    """Length compositions from records of fish."""

    bins: LengthBins
    """The bins. A fish on an edge joins the longer bin, and the end bins take the tails."""


class AgesFromFish(Minimums):
    """Age compositions from records of fish. Fish younger than the model's first age join it."""

    last_age: Count | None = None
    """The last bin, which also takes older fish. By default, the model's plus group."""
    key: Literal["none", "annual", "pooled"] = "none"
    """Count the aged fish, or apply an age-length key to all measured fish: each year's own, or one of all years."""
    key_sources: tuple[str, ...] = ()
    """The sources whose aged fish make the key. By default, this one."""


class CompositionsFromFish(Section):
    """One source's compositions, from records of fish."""

    file: str = "fish.csv"
    """One row for each fish sampled."""
    weighting: str | None = None
    """A table of landings by stratum. With it, each stratum's fish count in proportion to the number landed there."""
    lengths: LengthsFromFish | None = None
    ages: AgesFromFish | None = None
    key_bins: LengthBins | None = None
    """The length bins of the age-length key. By default, those of `lengths`."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not (self.lengths or self.ages):
            raise ValueError("give lengths, ages or both")
        if self.ages and self.ages.key != "none" and not (self.lengths or self.key_bins):
            raise ValueError("an age-length key needs key_bins, or lengths")
        return self


class PairedReadings(Section):
    """Matrices that convert ages between two ways of reading them, from fish read both ways."""

    file: str = "paired_ages.csv"
    """One row for each fish, with a column for each reading."""
    readings: tuple[str, str]
    """The two columns, such as `[sectioned, whole]`. `convert_ages` uses these names."""


class Fill(Section):
    """Values for years in which a fleet's landings or discards are blank or absent. Fills run in order. A later one may
    multiply an earlier one, but only data give a ratio or a mean."""

    table: Literal["landings", "discards"] = "landings"
    """The table to fill."""
    fleet: str
    """The fleet."""
    years: Window
    """The years to fill."""
    method: Literal["ratio", "average", "interpolate"]
    """A ratio to another series, the mean of the reference years, or a line between the nearest values."""
    reference_years: Window | None = None
    """The years that give the ratio or the mean. By default, all that have data."""
    of: str | None = None
    """The fleet that a ratio multiplies. By default the same one, as in a discard ratio."""
    of_table: Literal["landings", "discards"] = "landings"
    """The table that a ratio multiplies."""
    ratio: Positive | None = None
    """A given ratio, in `unit` per `per`."""
    observed: str | None = None
    """A file of observed trips, whose discards over their kept catch give each year's ratio, in `unit` per `per`."""
    unit: CatchUnit | None = None
    """The unit of the numerator of a given or observed ratio, such as `fish`."""
    per: CatchUnit | None = None
    """The unit of its denominator. By default, `unit`."""
    cv: Positive | None = None
    """The CV of the filled values. Without it they take the row's, the period's or the fleet's."""
    replace: bool = False
    """Also replace the values that these years have, as for a spike that is not believed."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        stated = [name for name in ("ratio", "observed") if getattr(self, name) is not None]
        if self.method != "ratio" and (stated or self.of):
            raise ValueError(f"{[*stated, 'of'][0]} belongs with the method ratio")
        if len(stated) > 1:
            raise ValueError("give ratio or observed, not both")
        if bool(stated) != bool(self.unit) or (self.per and not self.unit):
            raise ValueError("unit goes with ratio or observed, and each of them needs it")
        if self.reference_years and (self.ratio or self.method == "interpolate"):
            raise ValueError("reference_years would have no effect here")
        if self.method == "ratio" and (self.of or self.fleet, self.of_table) == (self.fleet, self.table):
            raise ValueError("a ratio needs another series. Name its fleet with of")
        return self


class CvPeriods(Section):
    """CVs that change by period. They replace those of the table, but not a fill's own."""

    table: Literal["landings", "discards", "indices"] = "landings"
    """The table."""
    source: str
    """The fleet or index."""
    periods: dict[int, Positive] = Field(min_length=1)
    """Each period's first year and its CV. Earlier years keep the table's."""
    linear: bool = False
    """Move in a straight line from each of those years to the next."""


class Derive(Section):
    """Inputs that are derived from raw records before any model is fitted."""

    life_history: DerivedLifeHistory | None = None
    natural_mortality: DerivedMortality | None = None
    compositions: dict[str, CompositionsFromFish] = Field(default_factory=dict)
    age_conversion: PairedReadings | None = None
    indices: dict[str, TripIndex] = Field(default_factory=dict)
    fills: tuple[Fill, ...] = ()
    release_mortality: dict[str, Annotated[dict[int, Proportion], Field(min_length=1)]] = Field(default_factory=dict)
    """By fleet, each period's first year and its release mortality. Earlier years take that of the fleet."""
    cvs: tuple[CvPeriods, ...] = ()
