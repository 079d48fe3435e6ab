"""Landings, discards and indices as the models see them: in tonnes or fish, and cut to the model's years."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.inputs.settings import Settings
from otolith.inputs.tables import Table
from otolith.inputs.units import Unit, parse_unit

Kind = Literal["landings", "discards", "index"]


@dataclass(frozen=True)
class Series:
    """One source's yearly values. NaN means not observed. Discards are dead fish."""

    kind: Kind
    name: str
    years: Ints
    values: Floats
    cv: Floats
    in_weight: Bools
    fitted: Bools  # false for values that are blank, held out or switched off, and for an index of zero


def units_of(table: Table) -> list[Unit]:
    """Each row's unit. A blank value needs none, and counts as a weight."""
    return [parse_unit(text or "mt") for text in table["unit"].tolist()]


def _cv(table: Table, default: float | None) -> Floats:
    cv = table.numbers("cv")
    return cv if default is None else np.where(np.isnan(cv), default, cv)


def _catch(kind: Kind, name: str, table: Table, multiplier: float, dying: float, cv: float | None) -> Series:
    units = units_of(table)
    sizes = np.array([unit.size * (1 if "dead" in unit.qualifiers else dying) for unit in units], float)
    values = table["value"] * sizes * multiplier
    in_weight = np.array([unit.kind == "weight" for unit in units], bool)
    return Series(kind, name, table["year"], values, _cv(table, cv), in_weight, ~np.isnan(values))


def catch_series(tables: Mapping[str, Table], settings: Settings) -> tuple[Series, ...]:
    """Every fleet's landings, then the discards of those that have them."""
    landings, discards = [], []
    for name, fleet in settings.fleets.items():
        years = settings.years.span(fleet.years)
        landed, released = (
            table.where((table["fleet"] == name) & (table["year"] >= years.start) & (table["year"] < years.stop))
            for table in (tables["landings"], tables["discards"])
        )
        landings.append(_catch("landings", name, landed, fleet.multiplier, 1, fleet.cv))
        if about := fleet.discards:
            discards.append(_catch("discards", name, released, about.multiplier, about.release_mortality, about.cv))
    return (*landings, *discards)


def index_series(tables: Mapping[str, Table], settings: Settings) -> tuple[Series, ...]:
    """Every index, in the years in which it has a value."""
    table, years, series = tables["indices"], settings.years, []
    for name, index in settings.indices.items():
        rows = table.where((table["index"] == name) & (table["year"] >= years.first) & ~np.isnan(table["value"]))
        fitted = (rows["value"] > 0) & (rows["year"] <= (years.last_observed or years.last)) & index.use
        in_weight = np.full(len(rows), index.measures == "weight")
        cv = _cv(rows, index.cv) * index.cv_multiplier
        series.append(Series("index", name, rows["year"], rows["value"], cv, in_weight, fitted))
    return tuple(series)
