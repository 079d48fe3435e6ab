"""Checks the trial fit against ASAP's own result, if that lies beside the input."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from otolith.advice.benchmarks import benchmarks_if_any
from otolith.errors import InputError
from otolith.fit import Fit
from otolith.importing.asap3.dat import Dat
from otolith.importing.asap3.observations import FISH
from otolith.importing.asap3.result import ENDINGS, Result, read_result, result_beside
from otolith.importing.comparison import (
    UNKNOWN_CAUSE,
    Comparison,
    compare_years,
    disagreements,
    note_no_result,
    note_unreadable,
    record_comparison,
)
from otolith.importing.draft import Draft

_SAME_OBJECTIVE = 0.1  # a report has six digits
_MONTHS = "control.parms$index.month"
_F_QUANTITIES = {"f", "f_spr30", "f_spr40", "f_01"}


def _comparisons(draft: Draft, result: Result, fit: Fit, constant: float) -> list[Comparison]:
    assert fit.by_age
    settings = draft.load().settings
    spawning = settings.report.units.fecundity if settings.biology.spawners == "fecundity" else "mt"
    series = {
        "ssb": (fit.ssb[:-1], spawning),
        "f": (fit.f, "per year"),
        "recruits": (fit.by_age.numbers[:-1, 0] / FISH, "1000 fish"),
    }
    found = []
    for quantity, theirs in result.series.items():
        ours, unit = series[quantity]
        found += compare_years(quantity, fit.years, theirs, ours, unit, result.file)
    # The report's objective leaves out ASAP's constants.
    objectives = (result.objective, fit.objective + constant)
    found.append(Comparison("objective", *objectives, "", result.file, tolerance=_SAME_OBJECTIVE, in_report=False))
    benchmarks = benchmarks_if_any(fit, settings)
    for quantity, f in result.benchmarks.items():
        if f > 0 and np.isfinite(benchmarks.get(quantity, np.nan)):
            found.append(Comparison(quantity, f, benchmarks[quantity], "per year", result.file))
    return found


def _inputs(dat: Dat) -> Iterator[tuple[str, str, Any]]:
    """What a result may echo: its name there, its name in a message, and the input's value."""
    used = dat.index_used == 1
    yield _MONTHS, "index months", dat.index_months[used]
    yield "M.age", "natural mortality", dat.natural_mortality
    yield "maturity", "maturity", dat.maturity
    yield "options$frac.yr.spawn", "spawning time", dat.spawning_time
    yield "options$use.likelihood.constants", "likelihood constants", dat.constants
    yield "WAA.mats$WAA.ssb", "spawning weights", dat.weight(-2)
    yield "catch.obs", "catches", dat.catch[:, :, -1]
    yield "discard.obs", "discards", dat.discards[:, :, -1]
    yield "parms$nindices", "number of indices in use", used.sum()
    yield "control.parms$lambda.ind", "index lambdas", dat.index_lambda[used]
    yield "control.parms$lambda.catch.tot", "catch lambdas", dat.catch_lambda
    yield "control.parms$singles$lambda.recruit.devs", "recruitment lambda", dat.recruitment_lambda
    for number, rows in enumerate(dat.indices[used], 1):
        yield f"index.obs$ind{number:02}", "index values", rows[rows[:, 1] > 0, 1]


def _other_inputs(dat: Dat, result: Result) -> list[str]:
    """The inputs that the archived run did not share with the imported file."""
    other = []
    for name, called, ours in _inputs(dat):
        if isinstance(theirs := result.inputs.get(name), float | np.ndarray):
            same = np.size(theirs) == np.size(ours) and np.allclose(np.ravel(theirs), np.ravel(ours), rtol=1e-5)
            other += [] if same else [called]
    return list(dict.fromkeys(other))


def _listed(values: Any) -> str:
    return ", ".join(f"{each:g}" for each in np.ravel(values))


def _offer_months(draft: Draft, dat: Dat, result: Result) -> str:
    """A sensitivity run with the archived run's months. Returns what to say of them."""
    theirs, ours = np.ravel(result.inputs[_MONTHS]), dat.index_months[dat.index_used == 1]
    said = f"Its months are {_listed(theirs)}, and the input's are {_listed(ours)}."
    names = [name for name, about in draft.settings["indices"].items() if about.get("use", True)]
    if len(names) != len(theirs) or not ((theirs == -1) | (theirs >= 0) & (theirs <= 13)).all():
        return said
    timings = {
        f"indices.{name}.timing": "average" if month == -1 else (month - 1) / 12
        for name, month in zip(names, theirs.tolist(), strict=True)
    }
    draft.add_sensitivity("archived", "Index months of the archived run", timings)
    return f'{said} The sensitivity run "archived" has its months.'


def _cause(draft: Draft, dat: Dat, result: Result, fit: Fit, differing: list[Comparison]) -> str:
    if other := _other_inputs(dat, result):
        cause = f"That result is of a run with other inputs than {draft.origin}: its {' and '.join(other)}."
        months = f" {_offer_months(draft, dat, result)}" if "index months" in other else ""
        return f"{cause}{months} The folder follows the input."
    if not fit.converged:
        return "The import's one search did not converge. A run adds restarts, and its report repeats the comparison."
    if {each.quantity for each in differing} <= _F_QUANTITIES:
        if (dat.directed != 1).any():
            return "ASAP's average F counts every fleet, and F here only the directed ones."
        if dat.f_weighting != 1:
            return "ASAP weights the ages of its F benchmarks otherwise. Here they keep the last year's weights."
    gap = next((each.difference for each in differing if each.quantity == "objective"), 0)
    if gap > 0:
        return (
            "The import's one search ended at a higher objective. Either the restarts of a run find ASAP's optimum, or "
            "that result is of other inputs."
        )
    if gap < 0:
        return "The objective is lower here. Either ASAP stopped short of a minimum, or that result is of other inputs."
    return UNKNOWN_CAUSE


def check_result(draft: Draft, dat: Dat, file: Path, fit: Fit, constant: float) -> None:
    """`constant` is what ASAP's objective has beyond ours."""
    if not (path := result_beside(file)):
        note_no_result(draft, f"{file.stem} ending in {', '.join(ENDINGS)}")
        return
    try:
        result = read_result(path)
    except InputError as error:
        note_unreadable(draft, path.name, str(error))
        return
    if result.years and result.years != dat.years.tolist():
        spans = f"{result.years[0]} to {result.years[-1]}, and the input {dat.years[0]} to {dat.years[-1]}"
        note_unreadable(draft, path.name, f"It is of another run: it covers {spans}.")
        return
    comparisons = _comparisons(draft, result, fit, constant)
    differing = disagreements(comparisons)
    cause = _cause(draft, dat, result, fit, differing) if differing else ""
    record_comparison(draft, "ASAP", result.file, comparisons, cause)
