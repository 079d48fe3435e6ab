"""The data file of one zone."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from otolith.arrays import Floats
from otolith.importing.records import MOST_AGES, MOST_SERIES, MOST_YEARS, Records
from otolith.importing.vpa2box.control import COMMENTS


@dataclass
class Index:
    number: int
    distribution: int  # 0 if it is not used, 1 lognormal, 2 normal
    units: int  # 1 numbers, 2 biomass
    selectivity: int  # 1 fixed, 2 fractions of the catch, 3 yearly partial catches, 4 pooled partial catches
    month: float  # negative for the year's average
    ages: tuple[int, int]
    title: str
    values: dict[int, tuple[float, float]] = field(default_factory=dict)  # by year, with a CV or minus an SD
    selection: dict[int, Floats] = field(default_factory=dict)  # by year
    weights: dict[int, Floats] = field(default_factory=dict)

    @property
    def observed(self) -> dict[int, tuple[float, float]]:
        return {year: pair for year, pair in sorted(self.values.items()) if pair[0] > 0}


@dataclass
class Data:
    """Rows at age cover `ages`, which may go beyond the plus group."""

    years: range
    ages: range
    plus_group: int
    expanded: int  # the age up to which version 4 tracks the plus group's fish
    index_count: int
    spawning_month: float
    fecundity: Floats  # by age, up to `expanded`
    catch_distribution: int = 0
    catch: dict[int, Floats] = field(default_factory=dict)
    indices: dict[int, Index] = field(default_factory=dict)
    weights: dict[int, Floats] = field(default_factory=dict)

    @property
    def model_ages(self) -> range:
        return range(self.ages.start, self.plus_group + 1)


def _block(records: Records, what: str, lowest: int, highest: int) -> Iterator[int]:
    """The first value of each row, up to the row that begins with -1."""
    while (first := records.next_whole(f"{what}, or -1 to end them")) > 0:
        if not lowest <= first <= highest:
            records.expected(f"{what}, from {lowest} to {highest}", first)
        yield first


def _header(records: Records) -> Data:
    first = records.next_whole("the first year", 1, 3000)
    years = range(first, records.whole("the last year", first + 2, first + MOST_YEARS - 1) + 1)
    youngest = records.next_whole("the first age", 0, MOST_AGES)
    ages = range(youngest, records.whole("the last age", youngest + 2, youngest + MOST_AGES) + 1)
    plus = min(records.whole("the age of the plus group", youngest + 2), ages[-1])
    expanded = int(min(max(records.optional() or 0, plus), youngest + MOST_AGES))
    count = records.next_whole("the number of indices", 1, MOST_SERIES)
    if (month := records.next_number("the month of spawning")) > 12:
        records.expected("the month of spawning, at most 12", month)
    fecundity = records.next(what := "fecundity at age").numbers(expanded - youngest + 1, what, minimum=0)
    return Data(years, ages, plus, expanded, count, month, np.array(fecundity))


def _index(records: Records, data: Data, number: int) -> Index:
    distribution, units = records.whole("its distribution", 0, 12), abs(records.whole("its units", -8, 8))
    selectivity, month = records.whole("its kind of selectivity"), records.number("its month")
    first, last = records.whole("its first age"), records.whole("its last age")
    if distribution:
        if month > 12:
            records.expected("its month, at most 12", month)
        if not (first <= last and data.ages.start <= last and first <= max(data.expanded, data.ages[-1])):
            records.fail(
                f"expected ages from {data.ages.start} to {data.ages[-1]} in order, but found {first} to {last}."
            )
    title = records.title() or f"Index {number}"
    return Index(number, distribution, units, min(max(selectivity, 1), 4), month, (first, last), title)


def _index_rows(records: Records, data: Data, what: str) -> Iterator[tuple[Index, int]]:
    for number in _block(records, f"the index numbers of {what}", 1, data.index_count):
        # An index without a specification is not used.
        index = data.indices.setdefault(number, Index(number, 0, 1, 1, 0, (0, 0), f"Index {number}"))
        yield index, records.whole("a year", data.years.start, data.years[-1])


def read_data(file: Path) -> Data:
    records = Records(file, COMMENTS + "@")
    data = _header(records)
    records.next(what := "the title of the catch").text(what)
    data.catch_distribution = records.whole("the distribution of the catch")
    ages, first, last = len(data.ages), data.years.start, data.years[-1]
    for year in _block(records, "the years of the catch at age", first, last):
        if year in data.catch:
            records.fail(f"expected one row of catch for each year, but {year} has two.")
        data.catch[year] = np.maximum(records.numbers(ages, f"the catch at age in {year}"), 0)
    if missing := [year for year in data.years if year not in data.catch]:
        records.fail(f"expected the catch at age of every year before this -1, but {missing[0]} has none.")
    for number in _block(records, "the numbers of the indices' specifications", 1, data.index_count):
        data.indices[number] = _index(records, data, number)
    for index, year in _index_rows(records, data, "the indices' values"):
        index.values[year] = records.number(f"the value of {year}"), records.number(f"the CV of {year}")
    for index, year in _index_rows(records, data, "selectivities or partial catches"):
        index.selection[year] = np.array(records.numbers(ages, f"selectivity or partial catch in {year}"))
    for index, year in _index_rows(records, data, "the indices' weights at age"):
        index.weights[year] = np.array(records.numbers(ages, f"weight at age in {year}"))
    for year in _block(records, "the years of the spawning stock's weights", first, last):
        data.weights[year] = np.array(records.numbers(ages, f"weight at age in {year}", minimum=0))
    data.indices = dict(sorted(data.indices.items()))
    return data
