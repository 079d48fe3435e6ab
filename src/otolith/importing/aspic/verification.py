"""Checks the imported model's fit against ASPIC's own result, if that lies beside the input."""

import re
from pathlib import Path

import numpy as np

from otolith.advice.benchmarks import benchmarks_if_any
from otolith.fit import Fit
from otolith.importing.aspic.run import Run
from otolith.importing.comparison import (
    EQUALLY_GOOD,
    UNKNOWN_CAUSE,
    Comparison,
    compare_years,
    note_no_result,
    note_unreadable,
    record_comparison,
)
from otolith.importing.draft import Draft
from otolith.importing.records import as_number
from otolith.importing.usual import first_beside, legacy_text

_SAME_OBJECTIVE = 0.001  # as a fraction: it is a sum of squares, or of absolute values
# Our quantity, its unit, and the start of its line among ASPIC's derived parameters.
_DERIVED = (
    ("msy", "mt", r"MSY [A-Za-z ]+"),
    ("f_msy", "per year", r"Fmsy [A-Za-z ]+"),
    ("ssb_msy", "mt", r"Bmsy [A-Za-z ]+"),
    ("f_status", "ratio", r"F\./Fmsy +Ratio: \S+"),
    ("stock_status", "ratio", r"B\./Bmsy +Ratio: \S+"),
)


def _number_after(opening: str, text: str) -> float | None:
    found = re.search(rf"^ ?{opening} +(\S+)", text, re.MULTILINE)
    return as_number(found[1]) if found else None


def _biomass(text: str) -> dict[int, float]:
    """At the start of each year that has an F."""
    table = text.partition("ESTIMATED POPULATION TRAJECTORY")[2].partition("RESULTS FOR DATA SERIES")[0]
    rows = re.findall(r"^ *\d+ +(\d+) +\d+\.\d+ +(\d\.\d+E[-+]\d+) +\d\.\d+E", table, re.MULTILINE)
    return {int(year): float(biomass) for year, biomass in rows}


def _comparisons(draft: Draft, run: Run, text: str, file: str, fit: Fit) -> list[Comparison]:
    settings = draft.load().settings  # those of the fit, but for its starting values
    ours, found = benchmarks_if_any(fit.under(settings), settings), []
    derived = text.partition("DERIVED PARAMETER ESTIMATES")[2]
    for quantity, unit, opening in _DERIVED:
        if value := _number_after(opening, derived):
            found.append(Comparison(quantity, value, ours.get(quantity, np.nan), unit, file))
    if biomass := _biomass(text):
        found += compare_years("ssb", fit.years, np.array([*biomass.values()]), fit.ssb[:-1], "mt", file)
    # The other objectives, and reweighting, are on scales of ASPIC's own.
    objective = _number_after("TOTAL OBJECTIVE FUNCTION[^:]*:", text)
    if objective and run.objective in ("SSE", "LAV") and run.mode != "IRF":
        tolerance = _SAME_OBJECTIVE * max(objective, 1)
        found.append(Comparison("objective", objective, fit.objective, "", file, tolerance=tolerance))
    return found


def _cause(text: str, comparisons: list[Comparison], departures: list[str]) -> str:
    if (status := re.search(r"error code +(\d+)", text)) and int(status[1]):
        return f"ASPIC's own run ended with error code {status[1]}."
    if departures:
        return f"The model here is not quite ASPIC's. {departures[0]}"
    objective = next((each for each in comparisons if each.quantity == "objective"), None)
    if objective is None:
        return UNKNOWN_CAUSE
    if objective.agrees:
        return EQUALLY_GOOD
    if objective.difference < 0:
        return "The objective is lower here. Either ASPIC stopped short of it, or that result is of other inputs."
    return "No search here reached ASPIC's objective. Either that result is of other inputs, or the models differ."


def check_result(draft: Draft, run: Run, file: Path, fit: Fit | None, departures: list[str]) -> None:
    """`fit` is the optimum that the folder reports; None if no search converged."""
    endings = (".bot", ".fit") if run.mode == "BOT" else (".fit", ".bot")
    names = [file.stem + ending for ending in endings]
    if not (result := first_beside(file, names)):
        note_no_result(draft, " or ".join(names))
        return
    text, years = legacy_text(result), [row.year for row in run.series[0].rows]
    if fit is None:
        note_unreadable(draft, result.name, "No search converged here.")
    elif (theirs := list(_biomass(text))) and theirs != years:
        spans = f"{theirs[0]} to {theirs[-1]}, and the input {years[0]} to {years[-1]}"
        note_unreadable(draft, result.name, f"It is of another run, or cut short: it covers {spans}.")
    else:
        comparisons = _comparisons(draft, run, text, result.name, fit)
        record_comparison(draft, "ASPIC", result.name, comparisons, _cause(text, comparisons, departures))
