"""What estimation needs to know of a model."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from otolith.arrays import Floats
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.modelling.parameters import Parameters
from otolith.register import part_of


class EstimationProblem(Protocol):
    """A model with its data. `values` always holds every parameter, in the order of `parameters.labels`."""

    parameters: Parameters

    def start(self) -> Floats:
        """Starting values: those of the settings, and the rest from the data."""

    def objective(self, values: Floats) -> tuple[float, Floats]:
        """The objective and its gradient."""

    def describe(self, values: Floats) -> Fit:
        """The stock as these values have it."""

    def dispersion(self, values: Floats) -> float:
        """Turns the inverse Hessian into a covariance: 1 if the objective is a negative log-likelihood."""

    def eased(self) -> "Reparameterised":
        """The same objective in the terms in which it is easiest to minimise."""


class Reparameterised(NamedTuple):
    """A problem restated. It may have lost some bounds, so its optimum must be confirmed in the original."""

    problem: EstimationProblem
    enter: Callable[[Floats], Floats]  # from the original's values
    leave: Callable[[Floats], Floats]  # and back
    suits: Callable[[Floats], bool]  # whether it helps near these values of the original

    @classmethod
    def unchanged(cls, problem: EstimationProblem) -> "Reparameterised":
        return cls(problem, lambda values: values, lambda values: values, lambda values: False)


def problem_of(assessment: Assessment, like: Assessment | None = None) -> EstimationProblem:
    """The assessment's model. Arrays are padded to the size of `like`, so that both share one compiled function."""
    return part_of(assessment.settings.model, "problem")(assessment, like or assessment)
