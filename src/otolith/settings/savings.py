"""Settings for the savings that management measures would have made."""

from typing import Annotated

from pydantic import Field

from otolith.settings.common import NonNegative, Positive, Proportion, Section, Window


class Sector(Section):
    """Fleets that are regulated alike."""

    label: str | None = None
    """The name that the report prints."""
    fleets: tuple[str, ...] = Field(min_length=1)
    """Its fleets."""
    release_mortality: Proportion
    """The share of fish that die when a measure makes it release them."""


class Limits(Section):
    """What a measure allows trips in `trips.csv` to keep, by sector."""

    bag_limit: NonNegative | None = None
    """The most for each angler, in the unit of the trips' catch."""
    trip_limit: NonNegative | None = None
    """The most for each trip, in that unit."""
    closed_months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = ()
    """Months in which nothing is kept."""


class Measure(Section):
    """A set of regulations, which a scenario can name as its F. A sector without limits here takes its saving from
    `savings_counts.csv`."""

    label: str | None = None
    """The name that the report prints."""
    limits: dict[str, Limits] = Field(default_factory=dict)


class Calibration(Section):
    """A measure whose real effect is known. Every measure's F is scaled as this one's must be."""

    measure: str
    """The measure."""
    f: Positive
    """The F that it brought about."""


class Savings(Section):
    """The F to expect under management measures, from the catch that they would have saved in past years."""

    years: Window
    """The years of reference."""
    sectors: dict[str, Sector] = Field(min_length=1)
    measures: dict[str, Measure] = Field(min_length=1)
    given_f: Positive | None = None
    """The mean F of those years, if it is to come from elsewhere and not from the fit."""
    calibration: Calibration | None = None
