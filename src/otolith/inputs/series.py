"""Landings, discards and indices as the models see them: in tonnes or fish, and cut to the model's years."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from otolith.arrays import AGE, Axes, Bools, Floats, HasAxes, Ints
from otolith.settings import Settings
from otolith.settings.common import Years
from otolith.settings.sources import Catchability, Discards, Fleet, Source
from otolith.tables.layouts import Table
from otolith.units import Unit, parse_unit

Kind = Literal["landings", "discards", "index"]


@dataclass(frozen=True)
class Series(HasAxes):
    """One source's yearly values. NaN means not observed. Discards are dead fish."""

    kind: Kind
    name: str
    years: Annotated[Ints, Axes("year")]
    values: Annotated[Floats, Axes("year")]
    cv: Annotated[Floats, Axes("year")]
    in_weight: Annotated[Bools, Axes("year")]
    fitted: Annotated[Bools, Axes("year")]  # false if blank, held out or switched off, and for an index of zero

    def axis_labels(self) -> dict[str, Any]:
        return {"year": self.years}


def units_of(table: Table) -> list[Unit]:
    """Each row's unit. A blank value needs none, and counts as a weight."""
    return [parse_unit(text or "mt") for text in table["unit"].tolist()]


def cv_of(table: Table, source: Source | Discards) -> Floats:
    """The CVs of one source's rows."""
    cv = table.numbers("cv")
    if source.cv is not None:
        cv = np.where(np.isnan(cv) | getattr(source, "cv_for_all", False), source.cv, cv)
    return cv * getattr(source, "cv_multiplier", 1)


def _catch(kind: Kind, name: str, table: Table, source: Fleet | Discards, dying: float) -> Series:
    units = units_of(table)
    sizes = np.array([unit.size * (1 if "dead" in unit.qualifiers else dying) for unit in units], float)
    values = table["value"] * sizes * source.multiplier
    in_weight = np.array([unit.kind == "weight" for unit in units], bool)
    cv, fitted = cv_of(table, source), ~np.isnan(values)
    return Series(kind, name, years=table["year"], values=values, cv=cv, in_weight=in_weight, fitted=fitted)


def catch_at_age(table: Table, settings: Settings) -> Floats:
    """The catch by [fleet, year, age]. Ages beyond the plus group join it; NaN where a fleet has no row."""
    assert settings.ages
    years, ages, names = settings.years, settings.ages, list(settings.fleets)
    table = table.where((table["year"] >= years.first) & (table["age"] >= ages.first))
    fleets = np.array(
        [names.index(name) for name in table["fleet"].tolist()] if "fleet" in table else [0] * len(table), int
    )
    cells = (fleets, table["year"] - years.first, np.minimum(table["age"], ages.last) - ages.first)
    catch = np.full((len(names), years.last - years.first + 1, ages.last - ages.first + 1), np.nan)
    catch[cells] = 0
    np.add.at(catch, cells, table["number"])
    return catch * np.array([fleet.multiplier for fleet in settings.fleets.values()])[:, None, None]


def catch_series(tables: Mapping[str, Table], settings: Settings) -> tuple[Series, ...]:
    """Every fleet's landings, then the discards of those that have them."""
    if settings.of_model.catch_table != "landings":
        calendar = np.arange(settings.years.first, settings.years.last + 1)
        totals = np.nansum(catch_at_age(tables["catch_at_age"], settings), axis=AGE)
        no_cv, always = np.full(len(calendar), np.nan), np.ones(len(calendar), bool)
        return tuple(
            Series("landings", name, years=calendar, values=total, cv=no_cv, in_weight=~always, fitted=always)
            for name, total in zip(settings.fleets, totals, strict=True)
        )
    landings, discards = [], []
    for name, fleet in settings.fleets.items():
        years = settings.years.span(fleet.years)
        landed, released = (
            table.where((table["fleet"] == name) & (table["year"] >= years.start) & (table["year"] < years.stop))
            for table in (tables["landings"], tables["discards"])
        )
        landings.append(_catch("landings", name, landed, fleet, 1))
        if about := fleet.discards:
            discards.append(_catch("discards", name, released, about, about.release_mortality))
    return (*landings, *discards)


def index_series(tables: Mapping[str, Table], settings: Settings) -> tuple[Series, ...]:
    """Every index, in the years in which it has a value."""
    table, years, series = tables["indices"], settings.years, []
    for name, index in settings.indices.items():
        rows = table.where((table["index"] == name) & (table["year"] >= years.first) & ~np.isnan(table["value"]))
        fitted = (rows["value"] > 0) & (rows["year"] <= (years.last_observed or years.last)) & index.use
        in_weight = np.full(len(rows), index.measures != "numbers")
        cv = cv_of(rows, index)
        series.append(
            Series("index", name, years=rows["year"], values=rows["value"], cv=cv, in_weight=in_weight, fitted=fitted)
        )
    return tuple(series)


def log_trend(catchability: Catchability, years: Years, calendar: Ints) -> Floats:
    """The logarithm of a catchability's trend in these years."""
    span = years.span(catchability.trend_years)
    elapsed = np.clip(calendar - span.start, 0, max(len(span) - 1, 0))
    if catchability.trend_form == "compound":
        return elapsed * np.log1p(catchability.trend)
    return np.log(np.maximum(1 + elapsed * catchability.trend, 1e-9))
