"""The source's uncertainty and the series of earlier assessments, as tables in the reporting units.

The source's numbers describe one run of one assessment. So each comes with the source's own estimate, and they are
kept only for a run that ends in the same year and gives those estimates again.
"""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
import pandas as pd

from otolith.advice.benchmarks import adjusted_status
from otolith.inputs import Assessment, Settings, variant
from otolith.inputs.elsewhere import OWN_BASE_RUN, SERIES, STATUS_RATIOS, is_convertible
from otolith.results.frames import Tables, caution_tables, merged, stacked
from otolith.results.quantities import unit_of
from otolith.tables.layouts import EARLIER, LAYOUTS, SOURCE_TABLES, Table
from otolith.units import is_unit, parse_unit

_SAME = 0.02  # the relative difference within which an estimate is the source's
_LEVEL = 0.9  # of an interval that is made from a standard error
_MEASURED = ("value", "median", "se", "lower", "upper")


def unit_size(unit: str) -> float:
    """In tonnes, fish or eggs; 1 for any other unit."""
    return parse_unit(unit).size if is_unit(unit) else 1.0


def _frame(name: str, table: Table) -> pd.DataFrame:
    """In the file's order, with every optional column."""
    frame = pd.DataFrame(dict(table.where(table.rows.argsort()).columns)).reindex(columns=list(LAYOUTS[name].columns))
    return frame.assign(note="") if "note" in frame and "note" not in table else frame


def _converted(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    units = [unit_of(quantity, settings)[0] for quantity in rows["quantity"]]
    factors = np.array([unit_size(given) / unit_size(unit) for given, unit in zip(rows["unit"], units, strict=True)])
    return rows.assign(**{column: rows[column] * factors for column in _MEASURED if column in rows}, unit=units)


def _own_tables(assessment: Assessment) -> Iterator[tuple[str, Assessment, dict[str, Table]]]:
    """Each given model's tables, where they are of its last year. A second model inherits none of the base run's."""
    models = {"base": assessment}
    for run, model in assessment.settings.second_models.items():
        if model.set.get("estimates", assessment.settings.estimates) == "given":
            models[run] = variant(assessment, model.changes)
    taken = {assessment.files[name].file for name in SOURCE_TABLES if name in assessment.files}
    for run, data in models.items():
        tables = {name: data.tables[name] for name in SOURCE_TABLES}
        own = {
            name: table
            for name, table in tables.items()
            if len(table)
            and table["last_year"][0] == data.settings.years.last
            and (run == "base" or table.file not in taken)
        }
        yield run, data, own


def _estimates(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The source's estimates of the run itself, among one table's rows."""
    if name == "source_probabilities":
        return pd.DataFrame({"quantity": rows["quantity"].map(STATUS_RATIOS), "value": rows["ratio"], "unit": ""})
    if name == "source_sensitivities":
        return rows[rows["sensitivity"] == OWN_BASE_RUN]
    if name == "source_peels":
        return rows[rows["peel"] == 0]
    return rows.iloc[:0].assign(unit="") if name == "source_rho" else rows


def _is_same(ours: float, theirs: float) -> bool:
    """A rate that was printed to two decimals is the same if ours rounds to it."""
    return abs(ours - theirs) <= _SAME * theirs or (theirs < 1 and round(ours, 2) == theirs)


def _departure(estimates: pd.DataFrame, ours: pd.DataFrame) -> str:
    """How the run differs from the source's; empty if it does not. A series differs if most of its years do."""
    keys = ["quantity", "year"] if "year" in estimates else ["quantity"]
    both = estimates[[*keys, "value"]].merge(ours[[*keys, "value"]], "left", keys, suffixes=("", "_here"))
    for _, rows in both.groupby("quantity", sort=False):
        differing = rows[[not _is_same(*pair) for pair in zip(rows["value_here"], rows["value"], strict=True)]]
        if 2 * len(differing) > len(rows):
            row = differing.iloc[-1]
            subject = f"{row['quantity']} in {row['year']}" if "year" in keys else row["quantity"]
            here = "not computed" if np.isnan(row["value_here"]) else f"{row['value_here']:.4g}"
            return f"{subject} is {here} here, and {row['value']:.4g} in the source"
    return ""


def _with_intervals(tables: Tables) -> Tables:
    """Where the source states no interval at all, the lognormal ones that have its medians and standard errors."""
    names = [name for name in ("source_benchmarks", "source_trajectories") if name in tables]
    if any(tables[name]["lower"].notna().any() for name in names):
        return tables | {name: tables[name].assign(origin="stated") for name in names}
    filled = {}
    for name in names:
        rows = tables[name]
        centre = rows["median"].fillna(rows["value"])
        log_variance = np.log((1 + np.sqrt(1 + 4 * (rows["se"] / centre) ** 2)) / 2)
        factor = np.exp(NormalDist().inv_cdf((1 + _LEVEL) / 2) * np.sqrt(log_variance))
        level = np.where(rows["se"].notna(), _LEVEL, np.nan)
        filled[name] = rows.assign(lower=centre / factor, upper=centre * factor, level=level, origin="se")
    return tables | filled


def _with_rho(peels: pd.DataFrame) -> pd.DataFrame:
    """Mohn's rho: the mean of (peel - full run) / full run, each in the peel's last year."""
    full = peels[peels["peel"] == 0].set_index(["quantity", "year"])["value"]
    ends = peels[(peels["peel"] > 0) & (peels["year"] == peels["last_year"] - peels["peel"])]
    differences = ends.set_index(["quantity", "year"])["value"].div(full).dropna() - 1
    return peels.assign(rho=peels["quantity"].map(differences.groupby("quantity").mean()))


def _of_run(run: str, own: dict[str, Table], settings: Settings, finished: Tables) -> Tables:
    frames = {name: _frame(name, table) for name, table in own.items()}
    for name, rows in frames.items():
        ours = finished.get("trajectories" if "year" in rows else "benchmarks", pd.DataFrame())
        ours = ours.reindex(columns=["run", "quantity", "year", "value"])
        if cause := _departure(_converted(_estimates(name, rows), settings), ours[ours["run"] == run]):
            finding = f"The source's uncertainty is not shown, because this run is not the source's: {cause}."
            remedy = f"Restore the source's settings, or correct or remove that row of {own[name].file}."
            return caution_tables(run, [("source", finding, remedy)])
    tables = _with_intervals(
        {name: _converted(rows, settings) if "unit" in rows else rows for name, rows in frames.items()}
    )
    if "source_peels" in tables:
        tables["source_peels"] = _with_rho(tables["source_peels"])
    if "source_rho" in tables:
        stated = tables.pop("source_rho").rename(columns={"value": "rho"})
        stated = stated.reindex(columns=[*LAYOUTS["source_peels"].columns, "rho"]).assign(unit="")
        tables = merged(tables, {"source_peels": stated})
    if "source_sensitivities" in tables:
        tables["source_sensitivities"] = tables["source_sensitivities"].rename(columns={"sensitivity": "label"})
    return {name: rows.assign(run=run)[["run", *rows.columns]] for name, rows in tables.items()}


def source_tables(assessment: Assessment, finished: Tables) -> Tables:
    """Also a warning for each model that is not the source's. `finished` holds ours, in the reporting units."""
    if "benchmarks" not in finished:  # that stage has not run yet
        return {}
    parts = []
    for run, data, own in _own_tables(assessment):
        settings = data.settings.model_copy(update={"report": assessment.settings.report})
        parts.append(_of_run(run, own, settings, finished))
    return merged(*parts)


def adjusted_by_the_source(finished: Tables, peels: pd.DataFrame) -> pd.DataFrame:
    """Rows for the benchmarks: the status of each given run, adjusted by its source's Mohn's rho."""
    parts = []
    for run, rows in peels.groupby("run", sort=False):
        ours = finished["benchmarks"][finished["benchmarks"]["run"] == run].set_index("quantity")
        rho = rows.dropna(subset="rho").groupby("quantity")["rho"].first()
        adjusted = adjusted_status(dict(ours["value"]), dict(rho))
        ratios = ours.loc[[name.removesuffix("_adjusted") for name in adjusted], ["run", "year", "unit"]]
        parts.append(ratios.assign(quantity=list(adjusted), value=list(adjusted.values())))
    return stacked(parts)


def earlier_table(assessment: Assessment) -> pd.DataFrame:
    """A series that cannot be put in the reporting unit keeps its own, and is not `comparable`."""
    rows, settings = _frame(EARLIER, assessment.tables[EARLIER]), assessment.settings
    pairs = zip(rows["unit"], rows["quantity"], strict=True)
    comparable = np.array([is_convertible(unit, SERIES[quantity], settings) for unit, quantity in pairs], bool)
    both = pd.concat([_converted(rows[comparable], settings), rows[~comparable]]).sort_index()
    return both.assign(run="base", comparable=comparable).rename(columns={"assessment": "label"})[
        ["run", "label", "last_year", "quantity", "year", "value", "unit", "comparable"]
    ]
