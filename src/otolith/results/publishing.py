"""From the stages' tables, in tonnes and fish, to those of `results/`, in the reporting units."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from otolith.inputs import Assessment, Settings
from otolith.quantities import is_registered
from otolith.results.comparison import comparison_table
from otolith.results.elsewhere import adjusted_by_the_source, earlier_table, source_tables
from otolith.results.frames import PERCENTILES, Tables, merged, stacked, warning_tables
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


def _unregistered(tables: Iterable[pd.DataFrame]) -> Iterator[str]:
    for name in dict.fromkeys(name for table in tables for name in table["quantity"].dropna().unique()):
        if name and not is_registered(name):
            yield (
                f'The quantity "{name}" is not registered, so it has no unit and is not converted from tonnes or fish. '
                "Add it to its model's quantities.py."
            )


def finished_tables(
    tables: Tables, assessment: Assessment, settings: Mapping[str, Settings], beside_published: bool = True
) -> Tables:
    """The tables of `results/`. Those of a whole run are also set beside any published numbers."""
    measured = [name for name, table in tables.items() if "quantity" in table and not name.startswith("data_table_")]
    finished = tables | {name: in_reporting_units(tables[name], settings) for name in measured}
    if unknown := list(_unregistered(tables[name] for name in measured)):
        finished |= merged({"warnings": tables.get("warnings", pd.DataFrame())}, warning_tables(unknown))
    finished["key_numbers"] = key_numbers(finished)
    if beside_published:
        finished["comparison"] = comparison_table(assessment, finished)
    finished |= standard_tables(finished)
    # These come last, so that nothing of another assessment's is taken for one of our key numbers.
    of_the_source = source_tables(assessment, finished)
    finished |= merged({name: finished[name] for name in of_the_source if name in finished}, of_the_source)
    if "source_peels" in of_the_source:
        adjusted = adjusted_by_the_source(finished, of_the_source["source_peels"])
        for name in ("benchmarks", "key_numbers"):
            finished[name] = stacked([finished[name], adjusted])
    finished["earlier_trajectories"] = earlier_table(assessment)
    return {name: table for name, table in finished.items() if len(table)}
