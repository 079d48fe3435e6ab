"""Status, adjusted for a retrospective pattern."""

import math

from otolith.quantities import is_beyond
from otolith.report.exhibits import Wording, words
from otolith.report.names import name_of
from otolith.report.rounding import ratio
from otolith.report.study import BASE, ReportResults, records
from otolith.report.wording import listing

_Z_90 = 1.6448536269514722
_RATIOS = ("msst_status", "f_status")


def interval_90(study: ReportResults, quantity: str) -> tuple[float, float] | None:
    """The source's or the ensemble's, or else the lognormal one of the standard error."""
    if study.uncertainty_is_given:
        return study.interval(quantity) if study.interval_name.startswith("90%") else None
    if study.kept > 1:
        return study.interval(quantity)
    value, error = study.value(quantity), study.value(quantity, column="se")
    if not (value > 0 and error > 0):
        return None
    factor = math.exp(min(_Z_90 * error / value, 50))
    return value / factor, value * factor


def _is_outside(study: ReportResults, quantity: str) -> bool:
    interval = interval_90(study, quantity)
    return bool(interval and not interval[0] <= study.value(f"{quantity}_adjusted") <= interval[1])


def crosses_threshold(quantity: str, value: float, adjusted: float) -> bool:
    return is_beyond(quantity, value) != is_beyond(quantity, adjusted)


def _reverses(study: ReportResults, quantity: str) -> bool:
    return crosses_threshold(quantity, study.value(quantity), study.value(f"{quantity}_adjusted"))


def _adjusted(study: ReportResults) -> list[str]:
    return [each for each in _RATIOS if study.converged and study.has(f"{each}_adjusted")]


def matters(study: ReportResults) -> bool:
    """Whether an adjusted ratio lies outside its 90% interval, or on the other side of its threshold."""
    return any(_is_outside(study, each) or _reverses(study, each) for each in _adjusted(study))


def _consequence(study: ReportResults, quantity: str) -> str:
    adjusted = study.value(f"{quantity}_adjusted")
    if quantity == "msst_status":
        return f"the stock would {'be' if adjusted < 1 else 'not be'} overfished"
    return f"overfishing would {'be' if adjusted > 1 else 'not be'} occurring"


def finding(study: ReportResults) -> str:
    """Sentences on the adjusted status; empty if there is none."""
    if not (ratios := _adjusted(study)):
        return ""
    moves = listing(
        f"{name_of(study, each)} from {ratio(study.value(each))} to {ratio(study.value(f'{each}_adjusted'))}"
        for each in ratios
    )
    text = f"Adjusting for the retrospective pattern moves {moves}."
    outside = [each for each in ratios if _is_outside(study, each)]
    if len(outside) == 2:
        text += " Both then lie outside their 90% intervals."
    elif outside:
        text += f" {name_of(study, outside[0])} then lies outside its 90% interval."
    elif all(interval_90(study, each) for each in ratios):
        text += f" That is within the 90% intervals{'' if study.kept > 1 else ' that their standard errors give'}."
    if reversed_ := [_consequence(study, each) for each in ratios if _reverses(study, each)]:
        return f"{text} **With that adjustment {listing(reversed_)}.**"
    return f"{text} The status would not change."


def applied_rho(study: ReportResults, run: str = BASE) -> float:
    """The Mohn's rho for which a run's projections were adjusted; NaN if they were not."""
    rows = records(study.table("risk_basis", run))
    return float(rows[0].rho) if rows else math.nan


def in_the_projections(study: ReportResults, run: str = BASE) -> str:
    """Whether the limits and projections are adjusted, where a reader needs to know."""
    if not study.settings.projections:
        return ""
    if math.isfinite(rho := applied_rho(study, run)):
        return (
            f"The limits and projections start from the stock divided by 1 + Mohn's rho, which is {ratio(1 + rho)}. "
            "The benchmarks and current F are not adjusted."
        )
    own = study.of(BASE if run in study.settings.sensitivities else run)  # a sensitivity run has no peels
    if not matters(own):
        return ""
    if not own.has("msst_status_adjusted"):
        return "The limits are not adjusted for the retrospective pattern."
    way = "high" if own.value("msst_status_adjusted") < own.value("msst_status") else "low"
    return f"The limits are not adjusted for the retrospective pattern, and are too {way} if it goes on."


@words
def adjustment(study: ReportResults) -> Wording:
    yield "adjusted", bool(_adjusted(study))
    yield "adjustment_matters", matters(study)
    yield "adjustment.finding", finding(study)
    yield "adjustment.projections", in_the_projections(study)
