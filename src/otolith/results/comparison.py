"""Our results beside the published numbers of the assessment that they reproduce."""

import re
from collections.abc import Collection, Iterator
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from otolith.inputs import Assessment
from otolith.inputs.data_tables import read_published
from otolith.quantities import SELECTED, kind_of
from otolith.results.agreement import judged
from otolith.results.elsewhere import unit_size
from otolith.results.frames import PERCENTILES, Tables, stacked

_PLACE = {"run": "", "scenario": "", "quantity": "", "fleet": "", "age": -1.0}  # each column, and its blank
_COLUMNS = [*_PLACE, "year", "value", "unit"]
_Numbers = dict[tuple[Any, ...], dict[Any, float]]
_LEVEL = re.compile(r"(.*):([\d.e+]+) (.+)")  # of a decision table, as in "p_overfishing:200 mt"


def _fleets(table: pd.DataFrame) -> pd.Series:
    """As the input tables name them: a fleet, `<fleet>_discards` or `<index>_index`."""
    return table["source"] + table["kind"].map({"discards": "_discards", "index": "_index"}).fillna("")


def _spreads(table: pd.DataFrame, infix: str = "") -> Iterator[pd.DataFrame]:
    for column in (each for each in (*PERCENTILES, "se") if each in table):
        yield table.assign(quantity=table["quantity"] + f"{infix}_{column}", value=table[column])


def _of_uncertainty(tables: Tables) -> Iterator[pd.DataFrame]:
    """The ensemble's percentiles come first, and those of the standard errors serve a run that has none."""
    for name in ("ensemble_benchmarks", "ensemble_trajectories", "projections", "other_projections"):
        yield from _spreads(tables.get(name, pd.DataFrame()))
    yield from _spreads(tables.get("simulated_benchmarks", pd.DataFrame()), "_simulated")
    if "se" in (table := tables.get("benchmarks", pd.DataFrame())):
        table = table[table["value"] > 0]
        limits = {
            name: table["value"] * np.exp(NormalDist().inv_cdf(level / 100) * table["se"] / table["value"])
            for name, level in PERCENTILES.items()
        }
        yield from _spreads(table.assign(**limits))


def _of_details(tables: Tables) -> Iterator[pd.DataFrame]:
    yield from (tables[name] for name in ("other_projections", "at_age", "biology") if name in tables)
    if (table := tables.get("benchmarks_at_age")) is not None:
        yield table[table["quantity"].map(kind_of) == SELECTED]
    if (table := tables.get("by_fleet")) is not None:
        yield table.assign(fleet=_fleets(table))
        totals = table[table["quantity"] == "f"].groupby(["run", "source", "year"], as_index=False)["value"].sum()
        yield totals.assign(quantity="f_with_discards", fleet=totals["source"])
    if (table := tables.get("selectivity")) is not None:
        peaks = table.groupby(["run", "kind", "source", "year"])["value"].transform("max")
        yield table.assign(quantity="selectivity", fleet=_fleets(table))
        yield table.assign(quantity="relative_selectivity", fleet=_fleets(table), value=table["value"] / peaks)
    if (table := tables.get("series_fits")) is not None:
        table = table[table["kind"] == "index"]
        yield table.assign(fleet=_fleets(table), value=table["predicted"])
    if (table := tables.get("parameters")) is not None:
        yield table.assign(quantity=table["name"], fleet=_fleets(table))
    if (table := tables.get("likelihood")) is not None:
        yield table.assign(quantity="objective:" + table["component"], fleet=table["source"])


def _canonical(quantity: str) -> str:
    """A level of catch in tonnes, so that its unit does not matter."""
    found = _LEVEL.fullmatch(quantity)
    return f"{found[1]}:{float(found[2]) * unit_size(found[3]):.6g}" if found else quantity


def _places(table: pd.DataFrame) -> list[tuple[Any, ...]]:
    table = table.reindex(columns=list(_PLACE)).astype(object).fillna(_PLACE)
    return list(table.assign(quantity=table["quantity"].map(_canonical)).itertuples(index=False, name=None))


def _ours(tables: Tables, wanted: set[str]) -> _Numbers:
    """Each of our numbers in tonnes and fish, by its place and then by its year, if it has one."""
    tables = {name: table for name, table in tables.items() if len(table)}
    parts = (tables["key_numbers"], *_of_uncertainty(tables), *_of_details(tables))
    table = stacked(part.reindex(columns=_COLUMNS) for part in parts).dropna(subset="value")
    table = table[table["quantity"].str.partition(":")[0].isin(wanted)]
    units = table["unit"].fillna("")
    values = table["value"] * units.map({unit: unit_size(unit) for unit in set(units)})
    found: _Numbers = {}
    for place, year, value in zip(_places(table), table["year"], values, strict=True):
        found.setdefault(place, {}).setdefault(None if pd.isna(year) else year, value)
    return found


def _in_year(by_year: dict[Any, float], year: float) -> float:
    """A number that has no year serves any, and one that has only one needs none stated."""
    if np.isnan(year) and len(by_year) == 1:
        return next(iter(by_year.values()))
    return by_year.get(year, by_year.get(None, np.nan))


def _value(ours: _Numbers, place: tuple[Any, ...], year: float, runs: Collection[str]) -> float:
    """A quantity such as `ssb/msst` is over a benchmark: its run's own, or the base run's in a projection."""
    run, scenario, quantity, *rest = place
    quantity, _, benchmark = (quantity, "", "") if ":" in quantity else quantity.partition("/")
    value = _in_year(ours.get((run, scenario, quantity, *rest), {}), year)
    if not benchmark:
        return value
    divisor = _in_year(ours.get((run if run in runs else "base", "", benchmark, "", _PLACE["age"]), {}), np.nan)
    return value / divisor if divisor else np.nan


def _rounding(printed: str, value: float) -> float:
    """Half a unit of the last digit printed, whatever the decimal mark."""
    digits = re.sub(r"\D", "", printed.lower().partition("e")[0])
    if value and digits:
        return abs(value) / int(digits) / 2
    return 10.0 ** (1 - len(digits)) / 2


def comparison_table(assessment: Assessment, tables: Tables) -> pd.DataFrame:
    """Ours beside each published number, in the published unit. `tables` are in the reporting units."""
    reproduces = assessment.settings.report.reproduces
    if not (reproduces and reproduces.year == assessment.settings.years.last and len(tables["key_numbers"])):
        return pd.DataFrame()
    published, printed = read_published(assessment).table, read_published(assessment, as_printed=True).table
    assert published is not None
    assert printed is not None
    if not len(published):
        return pd.DataFrame()
    table = pd.DataFrame(dict(published.columns)).rename(columns={"value": "published"})
    ours = _ours(tables, {name for quantity in table["quantity"] for name in re.split("[:/]", quantity)})
    runs = set(tables["convergence"]["run"])
    table["ours"] = [
        _value(ours, place, year, runs) / unit_size(unit)
        for place, year, unit in zip(_places(table), table["year"], table["unit"], strict=True)
    ]
    table["difference"] = table["ours"] / table["published"].where(table["published"] != 0) - 1
    texts = dict(zip(printed.rows, printed["value"], strict=True))
    table["rounding"] = [
        _rounding(texts[row], value) for row, value in zip(published.rows, table["published"], strict=True)
    ]
    return judged(table)
