"""Checks the imported model and its refit against the program's own results, if they lie beside its input."""

from typing import Any

import numpy as np

from otolith.estimation import search
from otolith.fit import Fit
from otolith.importing.comparison import EQUALLY_GOOD, Comparison, compare_years, disagreements, record_comparison
from otolith.importing.draft import Draft
from otolith.importing.usual import rounded
from otolith.importing.vpa2box.result import Result
from otolith.importing.vpa2box.solver import SAME_OBJECTIVE, solver_cause
from otolith.inputs import Assessment
from otolith.modelling.problem import problem_of
from otolith.models.vpa.settings import Vpa

_SAME_STOCK = 0.02  # the objective is flat: a gain of 0.002 can move the last years by 1%


def fit_at_estimates(assessment: Assessment, from_estimates: Assessment) -> Fit:
    """The model at the program's estimates, which are the starting values of `from_estimates`.

    That import cannot serve by itself, since a prior is centred on the starting value.
    """
    problem, other = problem_of(assessment), problem_of(from_estimates)
    estimates = dict(zip(other.parameters.labels, other.start().tolist(), strict=True))
    if set(problem.parameters.labels) != set(estimates):  # a random walk's years are laid out otherwise
        return other.describe(other.start())
    return problem.describe(np.array([estimates[label] for label in problem.parameters.labels]))


def result_of(theirs: Fit, file: str) -> Result:
    """What stands in for a results file that is absent."""
    assert theirs.by_age
    return Result(file, None, None, theirs.ssb[:-1], theirs.by_age.numbers[:-1, 0])


def _comparisons(fit: Fit, result: Result) -> list[Comparison]:
    assert fit.by_age
    found = compare_years("ssb", fit.years, result.ssb, fit.ssb[:-1], "mt", result.file, _SAME_STOCK)
    recruits = fit.by_age.numbers[:-1, 0]
    found += compare_years("recruits", fit.years, result.recruits, recruits, "fish", result.file, _SAME_STOCK)
    if result.objective is not None:
        found.append(
            Comparison("objective", result.objective, fit.objective, "", result.file, tolerance=SAME_OBJECTIVE)
        )
    return found


def _held_at(theirs: Fit, assessment: Assessment) -> dict[str, Any]:
    """Settings that fix every parameter on which abundance depends."""
    assert theirs.by_age
    ages, f = theirs.by_age.ages.tolist(), theirs.by_age.fishing_mortality.sum(axis=0)
    periods: list[dict[str, Any]] = []
    for year, ratio in zip(theirs.years.tolist(), map(rounded, f[:, -1] / f[:, -2]), strict=True):
        if not periods or ratio != periods[-1]["ratio"]:
            periods.append(({"from": year} if periods else {}) | {"ratio": ratio})
    terminal = dict(zip(ages[:-1], map(rounded, f[-1, :-1]), strict=True))
    held: dict[str, Any] = {"vpa.terminal_f": terminal, "vpa.plus_group_ratio": periods}
    if estimated := assessment.settings.of(Vpa).natural_mortality:
        mortality = dict(zip(ages, map(rounded, theirs.by_age.natural_mortality[-2]), strict=True))
        held["vpa.natural_mortality"] = {age: mortality[age] for age in estimated}
    return held


def _offer_estimates(draft: Draft, ours: Fit, theirs: Fit, assessment: Assessment) -> None:
    draft.add_sensitivity("archived", "VPA-2BOX's own estimates, as given", _held_at(theirs, assessment))
    draft.settings["projections"]["runs"] = ["archived"]
    draft.warnings.append(
        f"From the program's estimates to the refit, the last spawning stock moves from {theirs.ssb[-2]:,.0f} to "
        f"{ours.ssb[-2]:,.0f}. The sensitivity run `archived` holds those estimates, and gets benchmarks and "
        "projections of its own. To make it the base run, move its settings under `vpa`."
    )


def _cause(ours: Fit, theirs: Fit | None, assessment: Assessment, result: Result, departures: list[str]) -> str:
    """`theirs` is the model at the program's estimates, if those give the result's spawning stock."""
    if not ours.converged:
        return "No search converged here."
    if theirs and result.objective is not None and abs(theirs.objective - result.objective) > SAME_OBJECTIVE:
        if solver := solver_cause(theirs, assessment.settings, result):
            return solver
        if not departures:
            return "The objectives differ at the program's estimates. Either it had other inputs, or the models differ."
    if departures:
        return f"The model here is not quite the program's. {departures[0]}"
    if not theirs:
        return "Either that result is of other inputs, or a search stopped short. Its own estimates would tell which."
    if ours.objective < theirs.objective - SAME_OBJECTIVE:
        return (
            f"The program stopped short of a minimum: from its estimates to the refit the objective falls from "
            f"{theirs.objective:.2f} to {ours.objective:.2f}."
        )
    if ours.objective > theirs.objective + SAME_OBJECTIVE:
        return "The search here does not reach the objective of the program's estimates."
    return EQUALLY_GOOD


def check_result(draft: Draft, result: Result, theirs: Fit | None, departures: list[str]) -> None:
    """`theirs` is the model at the program's estimates, if there are any."""
    assessment = draft.load()
    ours = search(assessment, covariance=False).fit
    if theirs and not np.allclose(theirs.ssb[:-1], result.ssb, rtol=_SAME_STOCK, atol=1):
        draft.warnings.append(
            f"With these data, the program's estimates do not give the spawning stock of {result.file}, so they are "
            f"not used. In {theirs.years[-1]} they give {theirs.ssb[-2]:,.0f}, and it has {result.ssb[-1]:,.0f}."
        )
        theirs = None
    comparisons, cause = _comparisons(ours, result), ""
    if disagreements(comparisons):
        cause = _cause(ours, theirs, assessment, result, departures)
        if theirs:
            _offer_estimates(draft, ours, theirs, assessment)
            cause += " The program's own estimates are shown as a sensitivity run."
    if theirs and result.objective is not None:
        if abs(theirs.objective - result.objective) > SAME_OBJECTIVE and not departures:
            draft.verdict = "The folder refits the model that the input files describe."
        draft.verdict += (
            f" At the program's estimates the objective is {theirs.objective:.2f} here, and {result.objective:.2f} in "
            "its report."
        )
    record_comparison(draft, "VPA-2BOX", result.file, comparisons, cause)
