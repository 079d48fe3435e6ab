"""The models. Each turns an `Assessment` into a `Problem`: parameters, an objective, and the `Fit` at any point."""

from collections.abc import Callable

from otolith.inputs import Assessment
from otolith.models import catch_at_age, production, vpa
from otolith.models.given import given_fit
from otolith.models.problem import Problem

__all__ = ["Problem", "given_fit", "problem_of"]

_MODELS: dict[str, Callable[[Assessment, Assessment], Problem]] = {
    "catch_at_age": catch_at_age.CatchAtAgeProblem,
    "vpa": vpa.VpaProblem,
    "production": production.ProductionProblem,
}


def problem_of(assessment: Assessment, like: Assessment | None = None) -> Problem:
    """The assessment's model. Arrays are padded to the size of `like`, so that both share one compiled function."""
    return _MODELS[assessment.settings.model](assessment, like or assessment)
