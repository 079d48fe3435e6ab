"""The rows of `key_numbers.csv`, from tables that are in the reporting units."""

from collections.abc import Iterator

import pandas as pd

from otolith.quantities import kind_of
from otolith.results.frames import Tables, stacked

_COLUMNS = ["run", "quantity", "year", "value", "unit"]
_LEVELS = ["p05", "p10", "p50", "p90", "p95"]
_BENCHMARKS = (
    "f_msy msy msy_fish ssb_msy msst mfmt b_msy r_msy spr_msy e_msy d_msy d_msy_fish f_oy oy f_current f_recent "
    "e_current ssb_current f_status e_status msst_status stock_status ssb_unfished b_unfished r0 generation_time"
)
_SERIES = "ssb f recruits relative_ssb relative_f"
_SAVINGS = {"raw_saving": "raw_saving", "net_saving": "net_saving", "first_f": "f_implied", "f": "f_expected"}


def key_numbers(tables: Tables) -> pd.DataFrame:
    """The estimates, run by run; then their limits, the savings and the decision table."""
    table = stacked(part.reindex(columns=_COLUMNS) for part in _estimates(tables))
    if not len(table):
        return table
    order = {run: position for position, run in enumerate(dict.fromkeys(["base", *table["run"]]))}
    further = (*_limits(tables), *_savings(tables), *_decisions(tables))
    return stacked(
        [
            table.sort_values("run", key=lambda runs: runs.map(order), kind="stable"),
            *(part.reindex(columns=_COLUMNS).dropna(subset="value") for part in further),
        ]
    )


def _estimates(tables: Tables) -> Iterator[pd.DataFrame]:
    if "objective" in (fits := tables.get("convergence", pd.DataFrame())):
        fits = fits.dropna(subset="objective")
        for quantity, column in (
            ("objective", "objective"),
            ("n_parameters", "parameters"),
            ("converged", "converged"),
        ):
            yield pd.DataFrame(
                {"run": fits["run"], "quantity": quantity, "value": fits[column].astype(float), "unit": ""}
            )
    yield from (
        tables[name] for name in ("benchmarks", "trajectories", "catch_limits", "projections") if name in tables
    )
    if (chances := tables.get("probabilities")) is not None:
        yield chances.drop_duplicates(["run", "quantity"], keep="last")  # the ensemble's, where there is one


def _limits(tables: Tables) -> Iterator[pd.DataFrame]:
    for name, quantities, infix in (
        ("ensemble_benchmarks", _BENCHMARKS, ""),
        ("simulated_benchmarks", _BENCHMARKS, "_simulated"),
        ("ensemble_trajectories", _SERIES, ""),
        ("projections", f"{_SERIES} landings discards", ""),
    ):
        if not len(table := tables.get(name, pd.DataFrame())):
            continue
        table = table[table["quantity"].isin(quantities.split())]
        if name.startswith("ensemble"):
            table = table.dropna(subset="se")  # one kept run gives no limits
        if "year" not in table:
            table = table.merge(tables["benchmarks"][["run", "quantity", "year"]], "left", ["run", "quantity"])
        for level in ["p50"] if name == "projections" else _LEVELS:
            yield table.assign(quantity=table["quantity"] + f"{infix}_{level}", value=table[level])


def _savings(tables: Tables) -> Iterator[pd.DataFrame]:
    if len(table := tables.get("savings", pd.DataFrame())):
        for column, name in _SAVINGS.items():
            quantities = f"{name}:" + table["measure"]
            yield table.assign(run="base", quantity=quantities, value=table[column], unit=kind_of(name).unit)
    if len(table := tables.get("savings_by_sector", pd.DataFrame())):
        names = table["year"].isna().map({True: "saving:", False: "yearly_saving:"})
        quantities = names + table["measure"] + ":" + table["source"]
        yield table.assign(run="base", quantity=quantities, value=table["saving"], unit=kind_of("saving").unit)


def _decisions(tables: Tables) -> Iterator[pd.DataFrame]:
    if len(table := tables.get("decision_table", pd.DataFrame())):
        table = table.assign(level=table["value"].map("{:.10g} ".format) + table["unit"])
        table = table.drop_duplicates(["run", "level", "year"])
        for name in ("p_rebuilt", "p_overfished", "p_overfishing", "p_capped", "relative_ssb"):
            yield table.assign(quantity=f"{name}:" + table["level"], value=table[name], unit=kind_of(name).unit)
