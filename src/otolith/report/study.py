"""The results as the report asks for them: by run, by year and under their printed names."""

import math
import re
import warnings
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from otolith.report.one_run import OneRun
from otolith.report.rounding import exact
from otolith.report.wording import amount, capital, run_named, span
from otolith.results import Results
from otolith.settings.common import Window
from otolith.typesetting.document import escape

BASE = "base"


class Symbols(NamedTuple):
    """What the stock and its benchmarks are called, which depends on the model and on any proxy."""

    stock: str  # in words
    ssb: str
    ssb_msy: str
    f_msy: str
    msy: str
    at: str  # the subscript of a benchmark


class Interval(NamedTuple):
    lower: Any  # a number, or a series by year
    upper: Any


def label_of(name: str, about: Any) -> str:
    """The label of a fleet, index, run or the like; without one, its name, made readable if it is a plain id."""
    plain = re.fullmatch(r"[a-z0-9]+(_[a-z0-9]+)*", name)
    readable = re.sub(r"\b[cl]pue\b", lambda found: found[0].upper(), name.replace("_", " "))
    return escape(getattr(about, "label", None) or (capital(readable) if plain else name))


def by(table: pd.DataFrame, column: str = "value", index: str = "year") -> pd.Series:
    """One column of a table, indexed by its whole years or ages."""
    if column not in table or index not in table:
        return pd.Series(dtype=float)
    return pd.Series(table[column].to_numpy(float), table[index].to_numpy(int))


def records(table: pd.DataFrame) -> list[Any]:
    return list(table.itertuples(index=False))


def groups(table: pd.DataFrame, *columns: str) -> list[tuple[Any, pd.DataFrame]]:
    """The table's rows by their values in these columns, in the order of their first appearance."""
    keys = list(columns) if len(columns) > 1 else columns[0]
    return list(table.groupby(keys, sort=False)) if len(table) else []


class ReportResults:
    """One set of results. `label` is that of a second model which stands in the base run's place."""

    def __init__(self, results: Results, label: str = "") -> None:
        self.label, self.name = label, run_named(label) if label else "the base run"
        self.results, self.settings = results, results.settings
        self.years = self.settings.years
        self.aged, self.traced_back = self.settings.has_ages, self.settings.of_model.traces_cohorts_back
        self.vpa = self.traced_back  # its released name
        self.fits = {row.run: row for row in records(results.table("convergence"))}
        self.given = self.fits[BASE].origin == "given"
        self.converged = bool(self.fits[BASE].converged)
        self._benchmarks = {(row.run, row.quantity): row for row in records(results.table("benchmarks"))}
        self.symbols = self.symbols_of(BASE)

    def has_ages(self, run: str) -> bool:
        """A sensitivity run, or one that failed, stores no ages, so this comes from the settings."""
        return self.results.run_settings[run].has_ages

    def of(self, run: str) -> "ReportResults":
        """Another run, in the place of the base run."""
        return self if run == BASE else ReportResults(OneRun(self.results, run), self.run_label(run))

    @cached_property
    def fitted_run(self) -> str:
        """The run whose fit is described and tested: the base run, or the first refit of given estimates."""
        refits = (
            run
            for run in self.second_models
            if self.fits[run].origin != "given" and self.results.run_settings[run].model == self.settings.model
        )
        return next(refits, BASE) if self.given else BASE

    @cached_property
    def fitted(self) -> "ReportResults":
        return self.of(self.fitted_run)

    def table(self, name: str, run: str = BASE, /, **equal: object) -> pd.DataFrame:
        """One run's rows of a table that has runs, or the rows of one that has none."""
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # a name that it lacks is no slip here
            return self.results.table(name, **({"run": run} if "run" in self.results.table(name) else {}), **equal)

    def quantities(self, run: str = BASE) -> list[str]:
        return [quantity for owner, quantity in self._benchmarks if owner == run]

    def value(self, quantity: str, run: str = BASE, column: str = "value") -> float:
        """A benchmark or scalar estimate; NaN if the run has none."""
        return float(getattr(self._benchmarks.get((run, quantity)), column, math.nan))

    def has(self, quantity: str, run: str = BASE) -> bool:
        return math.isfinite(self.value(quantity, run))

    @cached_property
    def _units(self) -> dict[tuple[str, str], str]:
        tables = (self.results.table(name) for name in ("trajectories", "benchmarks"))
        return {
            (row.run, row.quantity): row.unit
            for table in tables
            for row in records(table.drop_duplicates(["run", "quantity"]))
        }

    def unit(self, quantity: str, run: str = BASE) -> str:
        return self._units.get((run, quantity), "")

    def amount(self, quantity: str, run: str = BASE) -> str:
        return amount(self.value(quantity, run), self.unit(quantity, run))

    def series(self, quantity: str, run: str = BASE) -> pd.Series:
        """By year. Recruits after the last year come from the curve alone, so they are no estimate and are left out."""
        values = by(self.table("trajectories", run, quantity=quantity))
        return values[values.index <= self.years.last] if quantity == "recruits" else values

    @cached_property
    def kept(self) -> int:
        """The runs of the ensemble that were kept."""
        counts = self.table("ensemble_counts", reason="kept")
        return int(counts["count"].sum()) if len(counts) else 0

    @cached_property
    def uncertainty_is_given(self) -> bool:
        """Whether `interval`, `band` and `probability` give what the source of given estimates states."""
        return any(len(self.table(f"source_{name}")) for name in ("benchmarks", "trajectories", "probabilities"))

    @cached_property
    def _source_interval_name(self) -> str:
        for name in ("source_benchmarks", "source_trajectories"):
            for row in records(self.table(name)):
                if math.isfinite(row.level):
                    basis = "the source" if row.origin == "stated" else "the source's SE"
                    return f"{exact(100 * row.level)}% interval from {basis}"
        return ""

    def source_rho(self, quantity: str) -> float:
        """Mohn's rho of the source's retrospective analysis; NaN if it has none."""
        rows = self.table("source_peels", quantity=quantity)
        return float(rows["rho"].iloc[0]) if len(rows) else math.nan

    @cached_property
    def interval_name(self) -> str:
        """What `interval` and `band` give; empty if there is no measure of uncertainty."""
        if self.uncertainty_is_given:
            return self._source_interval_name
        if self.kept > 1:
            return f"90% {'bias-corrected ' * self.settings.ensemble.bias_corrected}{self.ensemble_name} interval"
        return "95% confidence interval" if self.value("stock_status", column="se") > 0 else ""

    @property
    def _limits(self) -> tuple[str, str, str]:
        if self.uncertainty_is_given:
            return "source_", "lower", "upper"
        return ("ensemble_", "p05", "p95") if self.kept > 1 else ("", "lower", "upper")

    def interval(self, quantity: str) -> Interval | None:
        prefix, *columns = self._limits
        limits = self.table(f"{prefix}benchmarks", quantity=quantity).reindex(columns=columns).dropna()
        return Interval(*limits.iloc[0]) if len(limits) and not math.isclose(*limits.iloc[0]) else None

    def band(self, quantity: str) -> Interval | None:
        prefix, *columns = self._limits
        rows = self.table(f"{prefix}trajectories", quantity=quantity).reindex(columns=["year", *columns]).dropna()
        rows = rows[rows["year"].isin(self.series(quantity).index)]
        return Interval(*(by(rows, column) for column in columns)) if len(rows) > 1 else None

    def probability(self, quantity: str) -> float:
        """From the same source as the intervals."""
        if self.uncertainty_is_given:
            rows = self.table("source_probabilities", quantity=quantity)
        else:
            rows = self.table("probabilities", kind="ensemble" if self.kept > 1 else "delta", quantity=quantity)
        return float(rows["value"].iloc[0]) if len(rows) else math.nan

    def symbols_of(self, run: str) -> Symbols:
        if not self.has_ages(run):
            return Symbols("biomass", "B", "B~MSY~", "F~MSY~", "MSY", "MSY")
        proxy = self.results.run_settings[run].benchmarks.proxy_spr
        at = f"{exact(100 * proxy)}%" if proxy else "MSY"
        return Symbols("spawning stock", "SSB", f"SSB~{at}~", f"F~{at}~", "MSY proxy" if proxy else "MSY", at)

    def source(self, kind: str, name: str, run: str = BASE) -> str:
        """The name of a fleet, of its discards or of an index."""
        settings = self.results.run_settings[run]
        label = label_of(name, (settings.indices if kind == "index" else settings.fleets).get(name))
        return f"{label} discards" if kind == "discards" else label

    @cached_property
    def source_order(self) -> list[tuple[bool, str]]:
        """Whether each source is an index, and its id: the base run's sources first, whichever run this is."""
        whole = self.results
        while isinstance(whole, OneRun):
            whole = whole.whole
        sources = (
            (is_index, name)
            for settings in whole.run_settings.values()
            for is_index, names in ((False, settings.fleets), (True, settings.indices))
            for name in names
        )
        return list(dict.fromkeys(sources))

    def in_order(self, table: pd.DataFrame) -> pd.DataFrame:
        """Rows that have a `kind` and a `source`: lengths before ages, then landings, discards and indices."""
        kinds = ("landings", "releases", "discards", "index")
        ranks = [
            (getattr(row, "by", "") == "age", kinds.index(row.kind), self.source_order.index(source))
            for row in records(table)
            for source in [(row.kind == "index", row.source)]
        ]
        return table.iloc[sorted(range(len(ranks)), key=ranks.__getitem__)]

    def filled_years(self, kind: str, name: str) -> list[int]:
        """The years in which a fleet's landings or discards are the base run's filled values."""
        fills = self.table("derived_fills", source=name, table="discards" if kind == "releases" else kind)
        if fills.empty or not isinstance(self.results, OneRun):
            return fills["year"].tolist() if len(fills) else []
        tables = (self.table("data_series"), self.results.whole.table("data_series", run=BASE))
        own, base = (by(rows[(rows["kind"] == kind) & (rows["source"] == name)]) for rows in tables)
        return [year for year in fills["year"] if year in own.index and own[year] == base.get(year)]

    @cached_property
    def exact_catches(self) -> bool:
        """Whether the run takes its catch at age as known, rather than fitting landings."""
        return len(self.table("data_catch_at_age")) > 0 and self.table("series_fits", kind="landings").empty

    @property
    def ensemble_name(self) -> str:
        return "bootstrap" if self.settings.ensemble.method == "residuals" else "ensemble"

    def run_label(self, run: str) -> str:
        if run == BASE:
            return self.label or "Base run"
        return label_of(run, (self.settings.second_models | self.settings.sensitivities).get(run))

    def fault(self, run: str) -> str:
        """Why a run's results cannot be used; empty if they can."""
        if run not in self.fits or not self.fits[run].converged:
            return "not converged"
        return "" if self.has("f_status", run) else "no benchmarks"

    @property
    def second_models(self) -> list[str]:
        return [run for run in self.settings.second_models if run in self.fits]

    @property
    def sensitivities(self) -> list[str]:
        return [run for run in self.settings.sensitivities if run in self.fits]

    def reference(self, run: str) -> str:
        """What a sensitivity run is compared with: the second model that it varies, or else the base run.

        It varies a second model if it sets all that the model sets, and gives some of those settings the same value.
        """
        changes, likeness = self.settings.sensitivities[run].set, {}
        for model in self.second_models:
            own = self.settings.second_models[model].set
            shared = sum(key in changes and changes[key] == value for key, value in own.items())
            if shared and own.keys() <= changes.keys() and self.fits[model].origin == self.fits[run].origin:
                likeness[model] = (shared, -len(own))
        return max(likeness, key=likeness.__getitem__, default=BASE)

    def window(self, window: Window) -> str:
        return span(self.years.span(window))

    @property
    def f_years(self) -> str:
        return self.window(self.settings.benchmarks.current_f_years)

    @property
    def ssb_year(self) -> int:
        return self.years.resolve(self.settings.benchmarks.current_ssb_year)

    @cached_property
    def first_data_year(self) -> int:
        series = self.table("data_series")
        return int(series.dropna(subset="value")["year"].min()) if len(series) else self.years.first

    @cached_property
    def assumed_recruit_years(self) -> list[int]:
        """The years whose recruitment is taken from the stock-recruit curve, and so is no estimate."""
        years = self.series("recruits").index.tolist()
        if self.traced_back:
            return [year for year in years if year > self.years.last - self.settings.of_model.patched_years]
        deviating = set(self.series("recruitment_deviation").index)
        if len(parameters := self.table("parameters", name="recruitment_deviation", estimated=False, value=0)):
            deviating -= set(parameters["year"])
        if self.given or self.settings.of_model.states_first_year:
            deviating.add(self.years.first)
        return [year for year in years if year not in deviating]

    def observed_years(self, quantity: str) -> pd.Series:
        """A trajectory without the years before the data. Assumed recruits are left out too, unless all are assumed."""
        values = self.series(quantity)
        values = values[values.index >= self.first_data_year]
        if quantity == "recruits" and len(estimated := values.drop(self.assumed_recruit_years, errors="ignore")):
            return estimated
        return values

    @property
    def msst_fraction(self) -> float:
        return self.value("msst") / self.value("ssb_msy")

    def is_directed(self, fleet: str) -> bool:
        return fleet not in self.settings.fleets or self.settings.fleets[fleet].directed

    def cautions(self, *kinds: str) -> list[str]:
        """What the stages found doubtful in the run, of these kinds."""
        found = records(self.table("warnings"))
        return list(dict.fromkeys(escape(each.warning) for each in found if getattr(each, "kind", "") in kinds))

    @property
    def which_run(self) -> str:
        """For the end of a caption, where the advice rests on another run."""
        return "" if self.label or self.settings.report.advice_run == BASE else " This is the base run."

    @property
    def caveat(self) -> str:
        """For the end of a caption."""
        return "" if self.converged else " **The fit did not converge, so these values are not reliable.**"
