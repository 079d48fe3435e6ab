"""Checks that compare settings and tables with each other."""

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.ages import age_structure_problems, spawning_recruit_problems
from otolith.inputs.checks.doubts import doubts
from otolith.inputs.checks.elsewhere import elsewhere_problems
from otolith.inputs.checks.savings import savings_problems
from otolith.inputs.checks.series import name_problems, series_problems
from otolith.inputs.checks.settings import settings_problems
from otolith.inputs.model_checks import checks_of

__all__ = ["doubts", "name_problems", "problems_of", "settings_problems"]


def problems_of(assessment: Assessment) -> list[InputProblem]:
    """What stops an assessment from being fitted, given that each of its tables is sound in itself."""
    settings = assessment.settings
    problems = [*series_problems(assessment), *savings_problems(assessment), *elsewhere_problems(assessment)]
    checks = checks_of(settings.model)
    if settings.estimates == "given" and not checks.reads_when_given:
        problems.append(
            assessment.typed.problem(("estimates",), f"{settings.of_model.called} cannot have given estimates.")
        )
    if not settings.has_ages:
        return [*problems, *checks.problems(assessment)]
    if settings.ages:  # their absence is a fault of the settings
        problems += age_structure_problems(assessment)
        problems += checks.problems(assessment)
        problems += () if problems else spawning_recruit_problems(assessment)
    return problems
