"""The life history as schedules by year and age."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.inputs.settings import Settings
from otolith.inputs.tables import WEIGHT_COLUMNS, Table
from otolith.inputs.units import parse_unit


@dataclass(frozen=True)
class LifeHistory:
    """Schedules by [year, age], for the model's years and the one after."""

    natural_mortality: Floats
    weight: Floats | None  # tonnes; None if it follows from growth
    proportion_female: Floats
    female_maturity: Floats
    male_maturity: Floats
    spawning_per_tonne: Floats  # a fish's spawning output is this times its weight ...
    spawning_per_fish: Floats  # ... plus this


def _schedule(table: Table, column: str, years: Ints, ages: Ints, year_column: str = "year") -> Floats:
    """A column by [year, age]. Each year takes the latest schedule begun by then, or else the first."""
    begun = table[year_column] if year_column in table else np.zeros(len(table), np.int64)
    starts, schedule = np.unique(begun, return_inverse=True)
    used = (table["age"] >= ages[0]) & (table["age"] <= ages[-1])
    values = np.full((len(starts), len(ages)), np.nan)
    values[schedule[used], table["age"][used] - ages[0]] = table[column][used]
    return values[np.maximum(np.searchsorted(starts, years, side="right") - 1, 0)]


def weight_column(table: Table) -> str | None:
    """The column of weights. Of several, the one in the smallest unit, which rounding harms least."""
    return next((column for column in WEIGHT_COLUMNS if column in table), None)


def life_history(tables: Mapping[str, Table], settings: Settings) -> LifeHistory:
    """The schedules that the tables and settings give."""
    assert settings.ages
    biology, table = settings.biology, tables["life_history"]
    years = np.arange(settings.years.first, settings.years.last + 2)
    ages = np.arange(settings.ages.first, settings.ages.last + 1)

    def schedule(*columns: str, otherwise: Floats | float = np.nan) -> Floats:
        column = next((column for column in columns if column in table), None)
        return _schedule(table, column, years, ages) if column else np.zeros((len(years), len(ages))) + otherwise

    mortality = schedule("natural_mortality", otherwise=biology.natural_mortality or np.nan)
    if "natural_mortality" in table and biology.natural_mortality and biology.natural_mortality_of_table:
        mortality = mortality * biology.natural_mortality / biology.natural_mortality_of_table
    column = weight_column(table)
    weight = schedule(column) * parse_unit(WEIGHT_COLUMNS[column]).size if column else None

    female = schedule("proportion_female", otherwise=1 - schedule("proportion_male", otherwise=0.5))
    if len(periods := tables["female_maturity"]):
        female_maturity = _schedule(periods, "proportion_mature", years, ages, "first_year")
    else:
        female_maturity = schedule("female_maturity", "maturity", otherwise=1)
    male_maturity = schedule("male_maturity", "maturity", otherwise=female_maturity)

    mature, none = female * female_maturity, np.zeros_like(female)
    if biology.spawners == "both_sexes":
        mature = mature + (1 - female) * male_maturity
    output = (none, mature * schedule("fecundity")) if biology.spawners == "fecundity" else (mature, none)
    return LifeHistory(mortality, weight, female, female_maturity, male_maturity, *output)
