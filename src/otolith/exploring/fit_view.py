"""What a `Fit` shows of itself. Its methods `summary`, `benchmarks`, `table` and `plot` come here."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from otolith.advice import NoBenchmarkError, benchmarks
from otolith.exploring.explorable import by_name, plain
from otolith.exploring.findings import OfOneFit
from otolith.exploring.fit_results import results_of
from otolith.fit import Fit
from otolith.inputs import Settings
from otolith.report.exhibits import registered
from otolith.report.figures.common import told, trajectory
from otolith.report.figures.plot import Plot
from otolith.report.figures.status import status_figure
from otolith.report.names import name_of
from otolith.report.rounding import MISSING, fixed, significant
from otolith.report.study import ReportResults, records
from otolith.report.tables.common import weights_note
from otolith.report.tables.status import STATUS, dated, like, shown
from otolith.report.values.status import verdict
from otolith.report.wording import heading_unit
from otolith.settings.spawning import counts_fecundity
from otolith.summary import Summary

# The modules of `report/figures/` whose figures need neither a refit nor a benchmark.
_FIGURES = ("population", "fits", "compositions", "data", "life_history", "derived", "elsewhere")
_SUMMARISED = ("f_msy", "msy", "ssb_msy", "msst", "f_current", "ssb_current", "f_status", "msst_status", "stock_status")
_UNCERTAINTY = ["se", "lower", "upper"]
_CRITERIA = ("aic", "aicc", "bic")
_REFITS = {
    "project": ("projections", "catch_limits", "scenarios"),
    "retrospective": ("retrospective", "peels"),
    "profile": ("profile", "profiles"),
    "ensemble": ("ensemble", "ensemble_benchmarks"),
}


def _catchability_unit(settings: Settings, index: str) -> str:
    """A catchability stays as the model has it, whatever the reporting units."""
    measures = settings.indices[index].measures
    if settings.has_ages and measures == "numbers":
        return "per fish"
    if measures == "spawning_output" and counts_fecundity(settings):
        return f"per {settings.report.units.fecundity}"
    return "per mt"


def trajectories_figure(study: ReportResults) -> Iterator[Plot]:
    quantities = ["ssb", "f", "landings", "recruits"] if study.aged else ["ssb", "f", "landings"]
    panels = [trajectory(study, each) for each in quantities]
    caption = f"The stock and its fishing.{study.caveat}"
    yield Plot("fig-trajectories", caption, told(study, *quantities), panels, height=1.9)


class FitView(OfOneFit):
    """One fit's tables and figures, as the report would have them without any refit."""

    def _make_tables(self) -> Mapping[str, pd.DataFrame]:
        names = dict.fromkeys(["trajectories", *self.results.table_names])
        return {name: self.results.table(name) for name in names}

    def _make_plots(self) -> Mapping[str, Plot]:
        makers, _ = registered()
        blocks: list[object] = [*trajectories_figure(self._study)]
        modules = list(_FIGURES)
        if self._study.has("f_status"):
            blocks += status_figure(self._study)  # so that it is listed second
            modules.insert(0, "status")
        for module in modules:
            for maker in makers.values():
                if maker.__module__ == f"otolith.report.figures.{module}":
                    blocks += maker(self._study)
        return by_name(blocks)

    def _why_lacking(self, name: str) -> str:
        if name in ("status", "phase", "equilibrium"):
            return self._why_no_benchmarks()
        for analysis, names in _REFITS.items():
            if name in names:
                return f"That comes from otolith.{analysis}(fit)."
        if name in set(self._tables["trajectories"]["quantity"]):
            return f'That series is in table("trajectories", quantity="{name}").'
        return ""

    def _why_no_benchmarks(self) -> str:
        try:
            benchmarks(self.fit)
        except NoBenchmarkError as error:
            return f"This fit has no benchmarks. {error}"
        return ""

    def _why_no_errors(self) -> str:
        fit = self.fit
        if fit.origin == "given":
            return "the estimates were given, not fitted"
        if not fit.converged:
            return "the fit did not converge"
        if fit.convergence and fit.convergence.hessian_positive is False:
            return "the Hessian is not positive definite"
        if fit.covariance is None:
            return "every parameter is fixed or on a bound"
        return "it rests only on values that are fixed or on a bound"

    def _estimates(self) -> pd.DataFrame:
        """By quantity. The uncertainty of given estimates is whatever their source states."""
        table = self.results.table("benchmarks").set_index("quantity")
        table = table.reindex(columns=["year", "value", *_UNCERTAINTY, "unit"]).astype({"year": "Int64"})
        table["level"], note = 0.95, ""
        if len(stated := self.results.table("source_benchmarks")):
            of_source = [*_UNCERTAINTY, "level"]
            table[of_source] = stated.set_index("quantity")[of_source].reindex(table.index)
            note = "The uncertainty is the source's."
        table["level"] = table["level"].where(table["lower"].notna())
        is_known = table[_UNCERTAINTY].notna().any(axis=1)
        table["note"] = np.where(is_known, note, f"No standard error: {self._why_no_errors()}.")
        table.loc[table.index.isin(_CRITERIA), "note"] = "No standard error: it is a measure of fit, not an estimate."
        for index in self.results.settings.indices:
            if f"q:{index}" in table.index:
                table.loc[f"q:{index}", "unit"] = _catchability_unit(self.results.settings, index)
        table["label"] = [plain(name_of(self._study, quantity)) for quantity in table.index]
        return table[["label", "year", "value", *_UNCERTAINTY, "level", "unit", "note"]]

    def benchmarks(self) -> pd.DataFrame:
        if why := self._why_no_benchmarks():
            raise NoBenchmarkError(why)
        self._warn()
        return self._estimates()

    def _facts(self) -> dict[str, str]:
        fit, study, facts = self.fit, self._study, {}
        if fit.convergence and fit.estimates:
            outcome = "converged" if fit.converged else "NOT CONVERGED"
            facts["Estimation"] = f"{outcome}, with a largest gradient of {fit.convergence.max_gradient:.2g}"
            facts["Objective"] = plain(fixed(fit.objective, 3))
            facts["Parameters"] = f"{fit.estimates.estimated.sum()} estimated"
            if on_bound := fit.estimates.labels_of(fit.estimates.on_bound):
                names = ", ".join(dict.fromkeys(label.name for label in on_bound))
                facts["Parameters"] += f", {len(on_bound)} on a bound ({names})"
        else:
            facts["Estimation"] = "none; these estimates were given"
        if fit.converged and study.has("f_status"):
            facts["Status"] = f"the stock is {verdict(study.value('msst_status'), study.value('f_status'))}"
        else:
            facts["Status"] = "not determined"
        return facts

    def _notes(self, estimates: pd.DataFrame) -> list[str]:
        notes = list(dict.fromkeys(estimates["note"]))
        if estimates["se"].notna().any() and self.fit.origin == "estimated":
            notes.insert(0, "Standard errors are by the delta method, and take the model and its fixed values as true.")
        if self.fit.convergence and self.fit.convergence.hessian_positive is False:
            notes.append(self.fit.convergence.message)
        notes += [self._why_no_benchmarks(), plain(weights_note(self._study)), *self._cautions()]
        return [note for note in notes if note]

    def summary(self) -> Summary:
        study = self._study
        estimates = self._estimates().filter(items=_SUMMARISED, axis="index")
        levels = estimates["level"].dropna().unique()
        rows = []
        for quantity, each in zip(estimates.index, records(estimates), strict=True):
            is_withheld = quantity in STATUS and not study.converged
            cells = [dated(study, quantity), heading_unit(each.unit)]
            cells.append("not determined" if is_withheld else shown(study, quantity))
            cells.append(significant(each.se, 2))
            if len(levels):
                interval = MISSING if np.isnan(each.lower) else like(study, quantity, each.lower, each.upper)
                cells.append(f"{interval} ({100 * each.level:g}%)" if len(levels) > 1 and each.level > 0 else interval)
            rows.append([plain(cell) for cell in cells])
        columns = ["Quantity", "Unit", "Estimate", "SE"]
        if len(levels):
            columns.append(f"{100 * levels[0]:g}% interval" if len(levels) == 1 else "Interval")
        alarms = [self._alarm()] if self._alarm() else []
        heading = self.fit.subject
        return Summary(heading, self._facts(), alarms, columns, rows, text_columns=2, notes=self._notes(estimates))


def view_of(fit: Fit) -> FitView:
    if "view" not in fit.remembered:
        fit.remembered["view"] = FitView(fit, results_of(fit))
    return fit.remembered["view"]
