"""Catches in the report's unit and, where one is set, in the Council's too."""

from otolith.report.study import ReportResults
from otolith.report.wording import amount
from otolith.units import parse_unit


def second_unit(study: ReportResults) -> str:
    """Empty unless the advice has a unit of another size than the catches."""
    units = study.settings.report.units
    if units.advice and parse_unit(units.advice).size != parse_unit(units.catch).size:
        return units.advice
    return ""


def in_second_unit(study: ReportResults, value: float) -> float:
    """To three digits, since a catch in pounds would otherwise show more than is known."""
    converted = value * parse_unit(study.settings.report.units.catch).size / parse_unit(second_unit(study)).size
    return float(f"{converted:.3g}")


def catch_in_words(study: ReportResults, value: float) -> str:
    """Such as "202 mt (445,000 lb)"."""
    text = amount(value, study.settings.report.units.catch)
    if unit := second_unit(study):
        return f"{text} ({amount(in_second_unit(study, value), unit)})"
    return text
