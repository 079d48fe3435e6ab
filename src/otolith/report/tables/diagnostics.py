"""The scorecard, and tables of the refits."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from otolith.report.exhibits import block, fitted_block
from otolith.report.figures.compositions import composition_fits
from otolith.report.figures.diagnostics import hindcast_figure, retrospective_figure
from otolith.report.figures.fits import discard_fits, index_fits, landings_fits
from otolith.report.figures.plot import Plot
from otolith.report.figures.population import recruitment_figure
from otolith.report.names import component_name, lower, name_of, parameter_name, tested_name
from otolith.report.rounding import MISSING, exact, fixed, percent, ratio
from otolith.report.study import BASE, ReportResults, groups, label_of, records
from otolith.report.tables.catch_at_age import derived_in
from otolith.report.tables.common import as_given, column, row, table, text_column
from otolith.report.tables.status import STATUS, shown
from otolith.report.values.diagnostics import check_value, failed, failed_refits, why_no_test, why_not_made
from otolith.report.values.ensemble import dropping_reason
from otolith.report.values.refits import (
    COLLAPSE,
    better_optimum,
    by_reference,
    collapsed,
    collapsed_peels,
    fault_of,
    run_collapsed,
)
from otolith.report.wording import capital
from otolith.typesetting.document import Cell, Column, Table

_GROUPS = {
    "mohns_rho": "Retrospective pattern: Mohn’s rho",
    "runs_test": "Trends in residuals: p-value of the runs test",
    "sdnr": "Size of residuals: SDNR",
    "catch_fit": "Fit to catches: largest miss, in stated standard deviations",
    "recruitment_pattern": "Recruitment deviations",
    "recruitment_autocorrelation": "Recruitment deviations",
    "recruitment_shift": "Recruitment deviations",
    "mase": "Hindcast: MASE",
}
_NAMES = {
    "gradient": "Largest gradient",
    "hessian": "Hessian positive definite",
    "bounds": "Parameters on a bound",
    "restarts": "Restarts that returned to the best fit",
    "better_optimum": "Fall in the objective that restarts found",
    "recruitment_pattern": "Runs or a recent shift: p-value",
    "recruitment_autocorrelation": "Autocorrelation",
}
_SECTIONS = dict.fromkeys(("gradient", "hessian", "bounds", "restarts", "better_optimum"), "@sec-convergence")


def _limit(check: Any) -> str:
    limits = {"hessian": "yes", "bounds": "none"}
    if pd.isna(check.passed):
        return MISSING
    if check.check in limits:
        return limits[check.check]
    if check.check in ("sdnr", "catch_fit"):
        return f"at most {fixed(check.upper, 2, [check.value])}"
    if pd.isna(check.lower) or pd.isna(check.upper):
        return f"below {exact(check.upper)}" if pd.isna(check.lower) else f"at least {exact(check.lower)}"
    return f"{exact(check.lower)} to {exact(check.upper)}"


def _figure_name(check: Any) -> str:
    """The id of the figure that shows a check, without any prefix or part."""
    if check.check in ("runs_test", "sdnr"):
        return "fit-indices" if check.kind == "index" else f"{check.kind.partition('_')[0]}-means"
    if check.check.startswith("recruitment"):
        return "recruitment"
    return {"mohns_rho": "retrospective", "mase": "hindcast", "catch_fit": f"fit-{check.kind}"}.get(check.check, "")


def _evidence(study: ReportResults, check: Any, figures: Sequence[Plot]) -> str:
    """A reference to the check's figure and, if that has several parts, to the one with its source."""
    if why_not_made(check):
        return ""
    if check.check in _SECTIONS:
        return "" if study.label else _SECTIONS[check.check]
    pattern = rf"fig-(model-\d+-)?{_figure_name(check)}(-part-\d+)?"
    parts = [each for each in figures if re.fullmatch(pattern, each.id)]
    title = component_name(study, check.kind, check.source) if check.source else None
    own = [each for each in parts if any(panel.title == title for panel in each.panels)]
    return f"@{(own or parts)[0].id}" if parts else ""


def _tested(study: ReportResults, check: Any) -> str:
    if check.check == "recruitment_shift":
        return f"Level since {check.year:.0f}, relative to the curve"
    if check.check == "catch_fit":
        worst = f": {study.source('landings', check.source)}, {check.year:.0f}" if check.source else ""
        return capital(check.kind) + worst
    if not (check.source or check.kind):
        return "Any index"
    if not check.source:
        return capital(tested_name(study, check.kind, check.source))
    measure, name = check.kind.partition("_")[0], component_name(study, check.kind, check.source)
    return f"{'Index' if measure == 'index' else f'Mean {measure}'}: {name}"


def _result(check: Any) -> str | Cell:
    if why_not_made(check):
        return Cell("Not made", "caution")
    if pd.isna(check.passed):
        return "No test" if why_no_test(check) else "Reported"
    return Cell("Fail", "fail") if failed(check) else Cell("Pass", "pass")


def _shortfall(check: Any) -> str:
    if why := why_not_made(check):
        return f" ({why})"
    if lacking := failed_refits(check):
        return f" ({lacking} of {lacking + check.count:.0f} refits failed)"
    return ""


def _analyses_shown(study: ReportResults) -> Iterator[tuple[str, str, str]]:
    """Those of the base run that have no limit, each with its count and its table."""
    if study.fitted is study and (profiles := groups(study.table("profiles"), "profile")):
        yield "Likelihood profiles", str(len(profiles)), "@tbl-profiles"
    if study.fitted is study and len(left_out := study.table("left_out")):
        yield "Indices left out in turn", str(len(left_out)), "@tbl-left-out"
    if study.fitted is study and len(pairs := study.table("correlations")):
        yield "Highly correlated pairs of parameters", f"{len(pairs):,}", "@tbl-correlations"
    if len(counts := study.table("ensemble_counts")):
        yield f"Runs of the {study.ensemble_name} kept", f"{study.kept:,} of {counts['count'].sum():,}", "@sec-ensemble"


def figures_of_the_fit(study: ReportResults) -> list[Plot]:
    """Those that the main text has of the run whose fit it describes."""
    makers = (retrospective_figure, hindcast_figure, composition_fits)
    return [each for maker in makers for each in maker(study) if isinstance(each, Plot)]


def linked_scorecard(study: ReportResults, figures: Sequence[Plot]) -> Iterator[Table]:
    """`figures` are those that the report has of this run."""
    checks, rows = records(study.table("scorecard")), []
    links = [_evidence(study, check, figures) for check in checks]
    shown = [] if study.label or not checks else list(_analyses_shown(study))
    is_linked = any(links) or bool(shown)
    for check, link in zip(checks, links, strict=True):
        label = _NAMES.get(check.check) or _tested(study, check) or label_of(check.check, None)
        cells = [label + _shortfall(check), check_value(check), _limit(check), _result(check)]
        rows.append(row([*cells, link] if is_linked else cells, _GROUPS.get(check.check, "Estimation")))
    rows += [row([label, count, MISSING, "Reported", link], "Further analyses") for label, count, link in shown]
    columns: list[str | Column] = ["Check", "Value", "Limit", Column("Result", align="center")]
    notes = [f"An SDNR is no test where {why}." for why in dict.fromkeys(filter(None, map(why_no_test, checks)))]
    caption = "Diagnostics scorecard." if study.label else "Diagnostics scorecard of the base run."
    if rows:
        yield table("tbl-scorecard", caption, [*columns, "See"] if is_linked else columns, rows, notes)


@block
def scorecard(study: ReportResults) -> Iterator[Table]:
    if study.table("scorecard").empty:
        return
    makers = (landings_fits, discard_fits, index_fits, recruitment_figure)
    figures = [each for maker in makers for each in maker(study) if isinstance(each, Plot)]
    if study.fitted is study:
        figures += figures_of_the_fit(study)
    yield from linked_scorecard(study, figures)


def _refits(
    study: ReportResults,
    name: str,
    caption: str,
    headings: Sequence[str],
    rows: list[tuple[list[str], Any]],
    sections: Sequence[str] = (),
) -> Table:
    """Refits, each with its own leading cells and then its status. One that cannot be used is marked."""
    marks = [capital(fault_of(refit)) or ("Collapsed" if _has_collapsed(study, refit) else "") for _, refit in rows]
    lines = []
    for (cells, refit), mark, section in zip(rows, marks, sections or [""] * len(rows), strict=True):
        status = [MISSING if fault_of(refit) else ratio(getattr(refit, each)) for each in STATUS]
        note = [Cell(mark, "caution" if mark else None)] if any(marks) else []
        lines.append(row([*cells, *status, *note], section))
    columns: list[str | Column] = [*headings, *(name_of(study, each) for each in STATUS)]
    if any(marks):
        columns.append(Column("Note", align="center"))
    return table(name, caption, columns, lines, [COLLAPSE] if "Collapsed" in marks else [])


def _has_collapsed(study: ReportResults, refit: Any) -> bool:
    if hasattr(refit, "last_year"):
        return refit.last_year in collapsed_peels(study)
    return collapsed(study, refit.msst_status, refit.f_status)


@fitted_block
def optima_table(study: ReportResults) -> Iterator[Table]:
    if optima := records(study.table("optima")):
        best = study.fits[BASE].objective
        rows = [([str(each.optimum), str(each.searches), fixed(each.objective - best, 2)], each) for each in optima]
        caption = "The local minima that the searches found, and status at each. The first search is counted with the "
        caption += "restarts."
        caption += " A negative difference is a better fit than the one reported." * bool(better_optimum(study))
        yield _refits(study, "tbl-optima", caption, ["Minimum", "Searches", "Difference in objective"], rows)


@fitted_block
def peel_table(study: ReportResults) -> Iterator[Table]:
    if len(peels := study.table("peels")):
        names = [
            name for name in ("ssb", "f", "recruits") if peels.get(f"{name}_difference", pd.Series()).notna().any()
        ]
        rows = [
            ([str(each.last_year), *(percent(getattr(each, f"{name}_difference")) for name in names)], each)
            for each in records(peels)
        ]
        headings = ["Last year", *(f"Difference in {lower(name_of(study, name))}" for name in names)]
        caption = "Retrospective refits. Differences are from the full fit in each refit's last year, and status is "
        yield _refits(study, "tbl-peels", caption + "as it would have been judged then.", headings, rows)


@fitted_block
def profile_table(study: ReportResults) -> Iterator[Table]:
    rows, sections = [], []
    for name, points in groups(study.table("profiles"), "profile"):
        label = label_of(name, study.settings.diagnostics.profiles.get(name))
        for each, held in zip(records(points), as_given(points["at"], 6), strict=True):
            above = fixed(each.objective - study.fits[BASE].objective, 1) if each.converged else MISSING
            rows.append(([held, above], each))
            sections.append(label)
    if rows:
        caption = "Likelihood profiles, and status along them. Differences are from the fit that is reported."
        yield _refits(study, "tbl-profiles", caption, ["Value held", "Difference in objective"], rows, sections)


@fitted_block
def left_out_table(study: ReportResults) -> Iterator[Table]:
    if rows := [([study.source("index", each.source)], each) for each in records(study.table("left_out"))]:
        yield _refits(study, "tbl-left-out", "Current status when each index is left out.", ["Index left out"], rows)


@fitted_block
def correlation_table(study: ReportResults) -> Iterator[Table]:
    if pairs := records(study.table("correlations")):
        rows = (
            [parameter_name(study, each), parameter_name(study, each, "other_"), fixed(each.value, 3)]
            for each in pairs[:20]
        )
        limit = exact(study.settings.diagnostics.limits.correlation)
        note = f"The strongest 20 of {len(pairs):,} pairs are shown." * (len(pairs) > 20)
        columns = ["Parameter", text_column("With"), "Correlation"]
        yield table("tbl-correlations", f"Pairs of parameters correlated beyond ±{limit}.", columns, rows, [note])


@block
def ensemble_counts(study: ReportResults) -> Iterator[Table]:
    if counts := records(study.table("ensemble_counts")):
        total = sum(each.count for each in counts)
        rows = (
            [dropping_reason(study, each.reason), f"{each.count:,}", percent(each.count / total, 0, 1)]
            for each in counts
        )
        caption = f"Runs of the {study.ensemble_name} that were kept and dropped."
        yield table("tbl-ensemble", caption, ["Outcome", "Runs", "Share"], rows)


def _runs(study: ReportResults, name: str, caption: str, runs: list[str], quantities: tuple[str, ...]) -> Table:
    used = [each for each in quantities if any(study.has(each, run) for run in (BASE, *runs))]
    steepness = {shown(study, "steepness", run) for run in (BASE, *runs)}
    same = f"Steepness is {steepness.pop()} in every run." if "steepness" in used and len(steepness) == 1 else ""
    used, rows = [each for each in used if not (same and each == "steepness")], []
    for run in (BASE, *runs):
        leading = run == BASE or (name == "tbl-sensitivities" and run in study.second_models)
        fault, cells = "collapsed" if run_collapsed(study, run) else study.fault(run), list[str]()
        for each in used:
            unit = study.unit(each, run)
            own_unit = f" {unit}" if study.has(each, run) and unit != study.unit(each) and study.has(each) else ""
            cells.append(MISSING if fault == "not converged" else shown(study, each, run) + own_unit)
        label = study.run_label(run) + f" ({fault})" * bool(fault)
        rows.append(row([label, *cells], emphasis="caution" if fault else "bold" if leading else None))
    labels = {"r0": "R~0~"}
    columns = ["Run", *(column(labels.get(each) or name_of(study, each), study.unit(each)) for each in used)]
    notes = [derived_in(study, run) for run in (BASE, *runs)]
    collapse = COLLAPSE if any(run_collapsed(study, run) for run in runs) else ""
    return table(name, caption, columns, rows, [same, *notes, collapse])


@block
def sensitivity_table(study: ReportResults) -> Iterator[Table]:
    if study.sensitivities:
        quantities = ("steepness", "r0", "f_msy", "ssb_msy", "msy", *STATUS)
        caption = "Benchmarks and current status in the sensitivity runs."
        runs = [run for reference, own in by_reference(study).items() for run in (reference, *own) if run != BASE]
        caption += " Each is to be compared with the bold row above it." * (len(runs) > len(study.sensitivities))
        runs.sort(key=lambda run: run in study.second_models or study.reference(run) != BASE)
        yield _runs(study, "tbl-sensitivities", caption, runs, quantities)


@block
def model_table(study: ReportResults) -> Iterator[Table]:
    if runs := study.second_models:
        by_biomass = study.aged and not all(map(study.has_ages, runs))
        note = " For a production model, SSB stands for total biomass and F is a rate on biomass." * by_biomass
        caption = f"Benchmarks and current status in each model.{note}"
        yield _runs(study, "tbl-models", caption, runs, ("f_msy", "ssb_msy", "msy", *STATUS))
