"""NOAA's standard long table, as the R packages stockplotr and asar read it, from tables in the reporting units.

stockplotr finds rows by a pattern in `label` and, where several modules match, takes the first. So the order of the
modules matters, and a module holds only what belongs in one plot. Its tables need one `uncertainty_label` a module.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.quantities import PROBABILITY, RELATIVE, Kind, kind_of, registered
from otolith.results.frames import Tables, stacked
from otolith.selectivity import parameter_label

COLUMNS = tuple(
    re.findall(
        r"\w+",
        "module_name label time era year month season subseason birthseas initial estimate uncertainty "
        "uncertainty_label likelihood fleet platoon area age sex growth_pattern bio_pattern settlement morph beg_mid "
        "type factor part kind nsim bin age_a length_bins count block units",
    )
)
_OURS = {"value": "estimate", "source": "fleet", "unit": "units"}
_SERIES: tuple[str, ...] = ("ssb", "biomass", "f", "recruits", "recruitment_deviation", "abundance")
_SERIES += ("exploitation", "spr", "landings", "discards", "landed_fish", "discarded_fish")
_BIOLOGY = ("natural_mortality", "length", "length_cv", "mean_weight", "spawning_output")
_FURTHER_RATIOS = {  # the labels that `relative = TRUE` looks for, each with its series and its benchmark
    "biomass_biomass_unfished": ("biomass", "b_unfished"),
    "spawning_biomass_spawning_biomass_unfished": ("ssb", "ssb_unfished"),
    "spawning_biomass_spawning_biomass_msst": ("ssb", "msst"),
}


def standard_tables(tables: Tables) -> Tables:
    """The base run's table, and one for all other runs, with a `run` column."""
    runs = list(tables.get("convergence", pd.DataFrame()).get("run", ()))
    made = {run: _Run(tables, run).table() for run in dict.fromkeys(runs)}
    return {
        "standard_output": made.pop("base", pd.DataFrame()),
        "standard_output_runs": stacked(table.assign(run=run) for run, table in made.items()),
    }


def _label(name: str) -> str:
    if quantity := registered(name):
        return quantity.noaa or name
    return f"selectivity_parameter_{name}" if parameter_label(name) else name


def _labelled(rows: pd.DataFrame, *names: str, kinds: tuple[Kind, ...] = ()) -> pd.DataFrame:
    """The rows of the quantities that have these names, or are of these kinds."""
    labels = {name: _label(name) for name in rows["quantity"].unique() if name in names or kind_of(name) in kinds}
    rows = rows[rows["quantity"].isin(list(labels))]
    return rows.assign(label=rows["quantity"].map(labels))


def _paired(rows: pd.DataFrame, label: str, suffix: "pd.Series[str] | str" = "") -> pd.DataFrame:
    """Observations, with their CVs, and predictions."""
    observed = rows.assign(label=f"{label}_observed" + suffix, value=rows["observed"], uncertainty=rows.get("cv"))
    return stacked([observed, rows.assign(label=f"{label}_predicted" + suffix, value=rows["predicted"])])


class _Run:
    def __init__(self, tables: Tables, run: str) -> None:
        self.tables, self.run = tables, run

    def rows(self, name: str, *columns: str) -> pd.DataFrame:
        """The run's rows. If there is no such table, none, with these columns."""
        table = self.tables.get(name, pd.DataFrame())
        if not len(table):
            return pd.DataFrame(columns=["quantity", *columns], dtype=str)
        return table[table["run"] == self.run]

    def table(self) -> pd.DataFrame:
        modules = (*self._history(), *self._fits(), *self._projections(), *self._summaries())
        parts = []
        for name, rows in modules:
            if len(rows):
                part = rows.rename(columns=_OURS).dropna(subset="estimate").assign(module_name=name)
                if "era" not in part and "year" in part:
                    part["era"] = np.where(part["year"].notna(), "time", "")
                parts.append(part[[column for column in COLUMNS if column in part]])
        numbers = ("year", "age", "estimate", "uncertainty", "likelihood", "length_bins")
        return stacked(parts).reindex(columns=COLUMNS).astype(dict.fromkeys(numbers, float))

    def _uncertain(self, name: str, *keys: str) -> pd.DataFrame:
        """With the delta method's standard errors or, failing those, the ensemble's standard deviations."""
        rows, ensemble = self.rows(name), self.rows(f"ensemble_{name}")
        if "se" in rows and rows["se"].notna().any():
            return rows.assign(uncertainty=rows["se"], uncertainty_label="se")
        if len(ensemble):
            spread = ensemble[list(keys)].assign(uncertainty=ensemble["se"])
            return rows.merge(spread, "left", list(keys)).assign(uncertainty_label="sd")
        return rows

    def _history(self) -> Iterator[tuple[str, pd.DataFrame]]:
        at_age, by_fleet = self.rows("at_age"), self.rows("by_fleet", "kind")
        series, fits = self._uncertain("trajectories", "quantity", "year"), self.rows("series_fits", "kind")
        yield "abundance_at_age", _labelled(at_age, "abundance")
        if len(discards := fits[fits["kind"] == "discards"]):
            yield "discard_fits", _paired(discards, "discard").assign(uncertainty_label="cv")
        yield "fleet_weight", _labelled(by_fleet, "landings", "discards")
        yield "time_series", _labelled(series, *_SERIES)
        yield "status_series", stacked([_labelled(series, kinds=(RELATIVE,)), *self._further_ratios(series)])
        yield "fleet_numbers", _labelled(by_fleet, "landed_fish", "discarded_fish")
        f = by_fleet[by_fleet["quantity"] == "f"]
        yield "fleet_f", f.assign(label=np.where(f["kind"] == "discards", "fishing_mortality_discards", _label("f")))
        yield "biomass_at_age", _labelled(at_age, "biomass")
        yield "f_at_age", _labelled(at_age, "f")
        yield "landings_at_age", _labelled(at_age, "landings")
        yield "numbers_caught_at_age", _labelled(at_age, "landed_fish", "discarded_fish")
        if len(biology := _labelled(self.rows("biology"), *_BIOLOGY)):
            # stockplotr keeps the rows of the latest year, and so would keep none without one.
            yield "biology", biology.assign(year=at_age["year"][at_age["quantity"] == "f"].max())
        curves = self.rows("selectivity", "kind", "source")
        fleets = curves["source"][curves["kind"] == "landings"]
        own = np.where((curves["kind"] == "index") & curves["source"].isin(fleets), "_survey", "")
        endings = np.where(curves["kind"] == "discards", "_discard", own)
        yield "selectivity", curves.assign(label=np.char.add("selectivity", endings))

    def _further_ratios(self, series: pd.DataFrame) -> Iterator[pd.DataFrame]:
        benchmarks = self.rows("benchmarks")
        for label, (quantity, benchmark) in _FURTHER_RATIOS.items():
            rows, level = series[series["quantity"] == quantity], benchmarks[benchmarks["quantity"] == benchmark]
            if len(level):
                ratio = rows["value"] / level["value"].iloc[0]
                yield rows.assign(label=label, value=ratio, unit="ratio", uncertainty=np.nan)

    def _fits(self) -> Iterator[tuple[str, pd.DataFrame]]:
        fits = self.rows("series_fits", "kind")
        if len(indices := fits[fits["kind"] == "index"]):
            yield "index_fits", _paired(indices, "index").assign(uncertainty_label="cv")
        if len(landings := fits[fits["kind"] == "landings"]):
            measure = landings["quantity"].map({"landings": "_weight", "landed_fish": "_numbers"})
            yield "landings_fits", _paired(landings, "landings", measure).assign(uncertainty_label="cv")
        compositions = self.rows("composition_fits", "by")
        for by, column in (("age", "age"), ("length", "length_bins")):
            if len(rows := compositions[compositions["by"] == by]):
                rows = rows.rename(columns={"bin": column}).assign(unit="proportion")
                yield f"{by}_compositions", _paired(rows, f"{by}_composition")

    def _projections(self) -> Iterator[tuple[str, pd.DataFrame]]:
        paths = self.rows("other_projections")
        if self.run == "base":
            paths = self.tables.get("projections", pd.DataFrame()).rename(columns={"run": "scenario"})
        if len(paths):
            paths = paths.assign(era="fore", uncertainty=paths["se"], uncertainty_label="sd")
            for scenario, rows in paths.groupby("scenario", sort=False):
                yield f"projection.{scenario}", _labelled(rows, *_SERIES, kinds=(RELATIVE, PROBABILITY))
        limits = self.rows("catch_limits")
        yield "catch_limits", limits.assign(label=limits["quantity"].map(_label), era="fore")

    def _summaries(self) -> Iterator[tuple[str, pd.DataFrame]]:
        if len(rows := self._uncertain("benchmarks", "quantity")):
            sources = rows["quantity"].str.partition(":")[2]  # the index of a catchability
            yield "reference_points", rows.assign(label=rows["quantity"].map(_label), source=sources)
        if len(rows := self.rows("probabilities")):
            rows = rows.drop_duplicates("quantity", keep="last")
            yield "probabilities", rows.assign(label=rows["quantity"])
        if len(rows := self.rows("parameters")):
            # stockplotr would take the parameters for the yearly series, if both had its label.
            labels = rows["name"].map(_label).replace("recruitment_deviations", "recruitment_deviation_parameter")
            rows = rows.assign(label=labels, uncertainty=rows["se"], uncertainty_label="se")
            yield "parameters", rows.assign(type=np.where(rows["estimated"], "estimated", "fixed"))
        if len(rows := self.rows("likelihood")):
            yield "likelihood", rows.assign(label="lk_" + rows["component"], likelihood=rows["value"])
        about = self.rows("convergence").iloc[0]
        values = {
            "converged": about["converged"],
            "lk_total": about.get("objective"),
            "gradient_max": about.get("max_gradient"),
        }
        numbers = np.array(list(values.values()), float)
        yield "convergence", pd.DataFrame({"label": list(values), "value": numbers, "type": about["origin"]})
