"""The life history as schedules by year and age."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.settings import Settings
from otolith.tables.layouts import SPAWNING, WEIGHT_COLUMNS, Table
from otolith.units import parse_unit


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
    sampled_weight: dict[tuple[str, str], Floats]  # by kind and name, for sources whose fish weigh otherwise


def schedule_of(table: Table, column: str, years: Ints, ages: Ints, year_column: str = "year") -> Floats:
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


def by_source(table: Table, settings: Settings) -> dict[tuple[str, str], Table]:
    """A table's rows by the kind and name of their source. Those of no fleet or index have an empty kind."""
    names = table["source"] if "source" in table else np.full(len(table), "")
    return {
        (settings.sampled_source(name) or ("", name))[:2]: table.where(names == name)
        for name in np.unique(names).tolist()
    }


def _weights(table: Table, years: Ints, ages: Ints) -> Floats | None:
    column = weight_column(table)
    return schedule_of(table, column, years, ages) * parse_unit(WEIGHT_COLUMNS[column]).size if column else None


def life_history(tables: Mapping[str, Table], settings: Settings) -> LifeHistory:
    """The schedules that the tables and settings give."""
    assert settings.ages
    biology, table = settings.biology, tables["life_history"]
    years = np.arange(settings.years.first, settings.years.last + 2)
    ages = np.arange(settings.ages.first, settings.ages.last + 1)

    def schedule(*columns: str, otherwise: Floats | float = np.nan) -> Floats:
        column = next((column for column in columns if column in table), None)
        return schedule_of(table, column, years, ages) if column else np.zeros((len(years), len(ages))) + otherwise

    mortality = schedule("natural_mortality", otherwise=biology.natural_mortality or np.nan)
    if "natural_mortality" in table and biology.natural_mortality and biology.natural_mortality_of_table:
        mortality = mortality * biology.natural_mortality / biology.natural_mortality_of_table
    others = by_source(tables["weight_at_age"], settings)
    weights = {source: weight for source, rows in others.items() if (weight := _weights(rows, years, ages)) is not None}
    weight, spawning_weight = weights.pop(("", ""), _weights(table, years, ages)), weights.pop(("", SPAWNING), None)
    weights = {("discards", name): each for (kind, name), each in weights.items() if kind == "landings"} | weights

    # Without a sex ratio, half the fish are female, and fecundity is taken to be per mature fish of either sex.
    males = schedule("proportion_male", otherwise=0 if biology.spawners == "fecundity" else 0.5)
    female = schedule("proportion_female", otherwise=1 - males)
    if len(periods := tables["female_maturity"]):
        female_maturity = schedule_of(periods, "proportion_mature", years, ages, "first_year")
    else:
        female_maturity = schedule("female_maturity", "maturity", otherwise=1)
    male_maturity = schedule("male_maturity", "maturity", otherwise=female_maturity)

    mature, none = female * female_maturity, np.zeros_like(female)
    if biology.spawners == "both_sexes":
        mature = mature + (1 - female) * male_maturity
    per_fish = schedule("fecundity") if biology.spawners == "fecundity" else spawning_weight
    output = (mature, none) if per_fish is None else (none, mature * per_fish)
    for name, index in settings.indices.items():
        if index.measures == "spawning_output":
            weights["index", name] = mature * (np.nan if weight is None else weight) if per_fish is None else output[1]
    return LifeHistory(mortality, weight, female, female_maturity, male_maturity, *output, weights)
