"""Years of landings or discards that are filled by a ratio, a mean or a line."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from otolith.deriving.curves import ratio_of_sums
from otolith.deriving.derivation import frame_of
from otolith.deriving.records import NAME, Records
from otolith.settings.common import Years
from otolith.settings.derive import Fill
from otolith.tables.layouts import Column
from otolith.units import parse_unit

_OBSERVED = {"fleet": NAME, "discarded": Column("number", minimum=0), "kept": Column("number", minimum=0)}
Catches = Mapping[str, pd.DataFrame]  # by table: year, fleet, value, unit, cv, row and `filled`


class CannotFillError(ValueError):
    """The message says what the data lack."""


class _Amounts(NamedTuple):
    values: pd.Series  # by year
    unit: str


def _amounts(rows: pd.DataFrame, what: str, unit: str | None = None) -> _Amounts:
    """Rows in one unit: the one asked for, or else that of the latest."""
    if rows.empty:
        raise CannotFillError(f"there are no {what}")
    unit = unit or str(rows["unit"].iloc[-1])
    target, units = parse_unit(unit), [parse_unit(text) for text in rows["unit"]]
    if any(each.kind != target.kind for each in units) or len({"dead" in each.qualifiers for each in units}) > 1:
        raise CannotFillError(f'the {what} cannot all be put in "{unit}"')
    values = rows["value"].to_numpy() * [each.size / target.size for each in units]
    return _Amounts(pd.Series(values, rows["year"].to_numpy()), unit)


def _rows(catches: Catches, table: str, fleet: str, data_only: bool) -> pd.DataFrame:
    rows = catches[table]
    return rows[(rows["fleet"] == fleet) & rows["value"].notna() & ~(rows["filled"] & data_only)].sort_values("year")


def _window(fill: Fill, years: Years) -> range:
    """Reference years may precede the model."""
    first, last = fill.reference_years or (0, years.last)
    return range(years.resolve(first), years.resolve(last) + 1)


def _observed_ratios(records: Records, fill: Fill, wanted: list[int], years: Years) -> pd.DataFrame:
    """Each year's own ratio; in a year without observed catch, that of the reference years together."""
    assert fill.observed
    trips = frame_of(records.read(fill.observed, _OBSERVED))
    trips = trips[trips["fleet"] == fill.fleet]
    rows = []
    for year in wanted:
        own = trips[trips["year"] == year]
        used = own if own["kept"].sum() else trips[trips["year"].isin(_window(fill, years))]
        if not used["kept"].sum():
            raise CannotFillError(f"{fill.observed} has no kept catch for {year} or for the reference years")
        ratio, error = ratio_of_sums(used["discarded"].to_numpy(), used["kept"].to_numpy())
        rows.append((year, ratio, error / ratio if ratio and error else np.nan, used["year"].min(), used["year"].max()))
    return pd.DataFrame(rows, columns=["year", "ratio", "cv", "first_year", "last_year"])


def _by_ratio(
    records: Records, fill: Fill, catches: Catches, own: pd.DataFrame, wanted: list[int], years: Years
) -> pd.DataFrame:
    other, what = fill.of or fill.fleet, f'{fill.of_table} of "{fill.of or fill.fleet}"'
    base, filled = _rows(catches, fill.of_table, other, False), pd.DataFrame({"year": wanted})
    if lacking := sorted(set(wanted) - set(base["year"])):
        raise CannotFillError(f"there are no {what} in {lacking[0]} for the ratio to multiply")
    if fill.unit:
        unit, per = fill.unit, fill.per or fill.unit
        filled = _observed_ratios(records, fill, wanted, years) if fill.observed else filled.assign(ratio=fill.ratio)
    else:
        data = _rows(catches, fill.of_table, other, True)
        shared = sorted(set(own["year"]) & set(data["year"]) & set(_window(fill, years)))
        top, unit = _amounts(own[own["year"].isin(shared)], f"reference years with both {fill.table} and {what}")
        bottom, per = _amounts(data[data["year"].isin(shared)], what)
        if not bottom.sum():
            raise CannotFillError(f"the {what} are zero in all the reference years")
        filled = filled.assign(ratio=top.sum() / bottom.sum(), first_year=shared[0], last_year=shared[-1])
    multiplied = _amounts(base[base["year"].isin(wanted)], what, per).values
    return filled.assign(value=filled["ratio"] * multiplied[wanted].to_numpy(), unit=unit, per=per)


def _by_line(own: pd.DataFrame, wanted: list[int], table: str) -> pd.DataFrame:
    rows = []
    for year in wanted:
        ends = pd.concat([own[own["year"] < year].tail(1), own[own["year"] > year].head(1)])
        if len(ends) < 2:
            raise CannotFillError(f"{year} does not lie between two years with {table}. Use an average")
        values, unit = _amounts(ends, f"{table} on each side of {year}")
        rows.append((year, np.interp(year, values.index, values), unit, *values.index))
    return pd.DataFrame(rows, columns=["year", "value", "unit", "first_year", "last_year"])


def filled_years(records: Records, fill: Fill, catches: Catches, years: Years) -> pd.DataFrame:
    """The year, value and unit of each row to add, with any ratio, and the first and last year that it rests on."""
    present, span = _rows(catches, fill.table, fill.fleet, False), years.span(fill.years)
    if not (wanted := [year for year in span if fill.replace or year not in set(present["year"])]):
        return pd.DataFrame()
    own = present[~present["filled"] & ~present["year"].isin(wanted)]
    if fill.method == "ratio":
        return _by_ratio(records, fill, catches, own, wanted, years)
    if fill.method == "interpolate":
        return _by_line(own, wanted, fill.table)
    values, unit = _amounts(own[own["year"].isin(_window(fill, years))], f"{fill.table} in the reference years")
    ends = {"first_year": values.index.min(), "last_year": values.index.max()}
    return pd.DataFrame({"year": wanted, "value": values.mean(), "unit": unit, **ends})
