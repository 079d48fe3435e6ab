"""One grade for the diagnostics, by what fails and what that does to the advice.

- Poor: the fit did not converge, or a failed check reverses a finding on status.
- Weak: a failed check points to a bias in the advice, or most of the checks fail.
- Fair: other checks fail, which makes the results less certain.
- Good: no more fail than chance would explain.
- Incomplete: the same, but without a retrospective analysis, which is the check that bears most on advice.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from otolith.report.exhibits import Wording, words
from otolith.report.rounding import percent
from otolith.report.study import ReportResults
from otolith.report.values.adjustment import crosses_threshold, interval_90
from otolith.report.values.diagnostics import checks_made, failed, judged_checks, recent_shift
from otolith.report.values.fits import landings_misfit
from otolith.report.values.phrases import run_in_sentence
from otolith.report.values.refits import better_optimum_reverses
from otolith.report.wording import capital, listing, share_of

_CAN_FAIL_BY_CHANCE = ("runs_test", "sdnr", "mase")
_BY_CHANCE = 0.1  # of the checks: twice the rate at which each of those tests fails a correct model
_FEWEST_FOR_MOST = 3  # failures
_MATERIAL_MISS = 0.1  # of a year's total landings; a small fleet can be missed by far more without moving the advice
_STATUS_OF = {"ssb": "msst_status", "f": "f_status"}


class Grade(NamedTuple):
    name: str
    reason: str  # follows a colon


def _failing(study: ReportResults, name: str) -> list[Any]:
    return [each for each in checks_made(study, name) if failed(each)]


def _retrospective_biases(study: ReportResults) -> list[Any]:
    return [each for each in _failing(study, "mohns_rho") if each.kind in _STATUS_OF]


def _adjustment_reverses(study: ReportResults, rho: Any) -> bool:
    """Whether status, divided by 1 + rho, lies across its threshold and outside any 90% interval that it has."""
    quantity = _STATUS_OF[rho.kind]
    if not study.has(quantity):
        return False
    status, interval = study.value(quantity), interval_90(study, quantity)
    adjusted = study.value(f"{quantity}_adjusted") if study.has(f"{quantity}_adjusted") else status / (1 + rho.value)
    if interval and interval[0] <= adjusted <= interval[1]:
        return False
    return crosses_threshold(quantity, status, adjusted)


def _reversals(study: ReportResults) -> Iterator[str]:
    reversed_ = [each.kind for each in _retrospective_biases(study) if _adjustment_reverses(study, each)]
    if len(reversed_) == 2:
        yield "allowing for the retrospective pattern reverses both findings on status"
    elif reversed_:
        finding = "whether the stock is overfished" if reversed_ == ["ssb"] else "overfishing"
        yield f"allowing for the retrospective pattern reverses the finding on {finding}"
    if better_optimum_reverses(study):
        yield "a better fit than the one reported reverses a finding on status"


def _biases(study: ReportResults) -> Iterator[str]:
    """The failures that move the advice, the weightiest first."""
    if patterns := _retrospective_biases(study):
        errors = listing(
            f"{study.symbols.stock if each.kind == 'ssb' else 'F'} is {'over' if each.value > 0 else 'under'}estimated"
            for each in patterns
        )
        yield f"a retrospective pattern suggests that {errors}"
    projections = study.settings.projections
    if (shift := recent_shift(study)) and not (projections and projections.recruitment_years):
        yield (
            f"recruitment since {shift.year:.0f} has been {percent(shift.value)} of the level that the advice assumes, "
            f"so future catches may be {'over' if shift.value < 1 else 'under'}stated"
        )
    missed = [each.kind for each in _failing(study, "catch_fit")]
    if "landings" in missed and landings_misfit(study).abs().max() > _MATERIAL_MISS:
        yield "the model misses the landings by more than their stated error"
    if _failing(study, "better_optimum"):
        yield "the fit that is reported is not the best that was found"
    if _failing(study, "hessian") or study.cautions("bound"):
        yield "the data do not determine all of the estimates"


def grade(study: ReportResults) -> Grade:
    if not study.converged:
        return Grade("Poor", "the fit did not converge, so it supports no advice")
    if reason := next(_reversals(study), ""):
        return Grade("Poor", reason)
    if reason := next(_biases(study), ""):
        return Grade("Weak", reason)
    # A refit only approximates given estimates, so its faults lower their grade no further than this.
    refit = study.fitted
    if refit is not study and refit.converged and (reason := next(_biases(refit), "")):
        return Grade("Weak", f"in {run_in_sentence(refit)}, {reason}")
    judged = judged_checks(study)
    failing = [each for each in judged if failed(each)]
    if not judged:
        return Grade("Incomplete", "no diagnostic check could be made")
    if len(failing) >= _FEWEST_FOR_MOST and len(failing) > len(judged) / 2:
        return Grade("Weak", "the model describes the data poorly, so the results are less certain than they appear")
    if len(failing) > _BY_CHANCE * len(judged) or any(each.check not in _CAN_FAIL_BY_CHANCE for each in failing):
        if not checks_made(study, "mohns_rho"):
            return Grade("Fair", "what fails makes the results less certain, and a bias in status could not be tested")
        return Grade("Fair", "what fails makes the results less certain, but shows no bias in status")
    if not checks_made(study, "mohns_rho"):
        return Grade("Incomplete", "there is no retrospective analysis, which could show a bias in status")
    return Grade("Good", "no more checks fail than chance would explain")


def tally(study: ReportResults, fails: str, passes: str) -> str:
    """Such as "fails 5 of the 20 checks", with either of these verbs."""
    judged = judged_checks(study)
    count = sum(map(failed, judged))
    return f"{fails if count else passes} {share_of(count or len(judged), len(judged), 'check')}"


def diagnostics_verdict(study: ReportResults) -> str:
    """The grade and its reason, and then the count of failed checks."""
    name, reason = grade(study)
    judged = judged_checks(study)
    if not (judged and study.converged):
        return f"{name}: {reason}."
    count = f"{run_in_sentence(study)} {tally(study, 'fails', 'passes')}"
    if study.given and not checks_made(study, "mohns_rho"):
        count += " that can be made without a refit"
    if name == "Good" and not any(map(failed, judged)):
        return f"{name}: {count}."
    return f"{name}: {reason}. {capital(count)}."


@words
def verdict_on_diagnostics(study: ReportResults) -> Wording:
    yield "diagnostics.verdict", diagnostics_verdict(study)
    yield "diagnostics.grade", grade(study).name.lower()
