"""Checks that compare settings and tables with each other."""

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.ages import age_structure_problems, spawning_recruit_problems
from otolith.inputs.checks.doubts import doubts
from otolith.inputs.checks.elsewhere import elsewhere_problems
from otolith.inputs.checks.savings import savings_problems
from otolith.inputs.checks.series import name_problems, series_problems
from otolith.inputs.checks.settings import settings_problems
from otolith.models.catch_at_age.given_checks import given_problems
from otolith.models.production.checks import production_problems
from otolith.models.vpa.checks import vpa_problems

__all__ = ["doubts", "name_problems", "problems_of", "settings_problems"]


def problems_of(assessment: Assessment) -> list[InputProblem]:
    """What stops an assessment from being fitted, given that each of its tables is sound in itself."""
    settings = assessment.settings
    problems = [*series_problems(assessment), *savings_problems(assessment), *elsewhere_problems(assessment)]
    if settings.model != "production" and settings.ages:
        problems += age_structure_problems(assessment)
    if settings.model == "vpa" and settings.ages:
        problems += vpa_problems(assessment)
    if settings.model != "production" and settings.ages and not problems:
        problems += spawning_recruit_problems(assessment)
    if settings.model == "production":
        problems += production_problems(assessment)
    if settings.estimates == "given":
        problems += given_problems(assessment)
    return problems
