"""From the stages' tables, in tonnes and fish, to those of `results/`, in the reporting units."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from otolith.inputs import Assessment, Settings
from otolith.inputs.data_tables import read_published
from otolith.inputs.units import parse_unit
from otolith.results.frames import PERCENTILES, Tables
from otolith.results.key_numbers import key_numbers
from otolith.results.quantities import unit_of
from otolith.results.standard_output import standard_tables

_MEASURED = ("value", "se", "lower", "upper", "observed", "predicted", *PERCENTILES)


def in_reporting_units(table: pd.DataFrame, settings: Mapping[str, Settings]) -> pd.DataFrame:
    """A table that has a `quantity` column, converted and with a `unit` column. Every run uses the base run's units."""
    base = settings["base"]
    runs = table["run"] if "run" in table else ["base"] * len(table)
    pairs = list(zip(runs, table["quantity"], strict=True))
    own = {run: each.model_copy(update={"report": base.report}) for run, each in settings.items()}
    units = {(run, quantity): unit_of(quantity, own.get(run, base)) for run, quantity in set(pairs)}
    sizes = np.array([units[pair][1] for pair in pairs])
    converted = {column: table[column] / sizes for column in _MEASURED if column in table}
    return table.assign(**converted, unit=[units[pair][0] for pair in pairs])


def _size(unit: str) -> float:
    try:
        return parse_unit(unit).size
    except ValueError:
        return 1.0


def _comparison(assessment: Assessment, ours: pd.DataFrame) -> pd.DataFrame:
    """Ours beside each published number, in the published unit."""
    reproduces = assessment.settings.report.reproduces
    if not (reproduces and reproduces.year == assessment.settings.years.last and len(ours)):
        return pd.DataFrame()
    published = read_published(assessment).table
    assert published is not None
    table, rows = pd.DataFrame(dict(published.columns)).rename(columns={"value": "published"}), []
    for row in table.to_dict("records"):
        found = ours[(ours["run"] == row["run"]) & (ours["quantity"] == row["quantity"])]
        if len(found) > 1 or (len(found) and found["year"].notna().all() and not np.isnan(row["year"])):
            found = found[found["year"] == row["year"]]
        value = found["value"].iloc[0] * _size(found["unit"].iloc[0]) / _size(row["unit"]) if len(found) else np.nan
        rows.append({**row, "ours": value, "difference": value / row["published"] - 1 if row["published"] else np.nan})
    return pd.DataFrame(rows)


def finished_tables(tables: Tables, assessment: Assessment, settings: Mapping[str, Settings]) -> Tables:
    """The tables of `results/`."""
    finished = {
        name: in_reporting_units(table, settings)
        if "quantity" in table and not name.startswith("data_table_")
        else table
        for name, table in tables.items()
    }
    finished["key_numbers"] = key_numbers(finished)
    finished["comparison"] = _comparison(assessment, finished["key_numbers"])
    finished |= standard_tables(finished)
    return {name: table for name, table in finished.items() if len(table)}
