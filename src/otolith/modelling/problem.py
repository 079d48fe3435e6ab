"""What estimation needs to know of a model."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.modelling.centres import Centres
from otolith.modelling.engine import Equations, jax
from otolith.modelling.parameters import Builder, Parameters
from otolith.register import part_of


class EstimationProblem:
    """A model with its data. A model's `problem.py` inherits from this, names its class `PROBLEM`, and writes:

    - `equations = compiled(predict)`. `predict(vector, data, structure)` gives a named tuple whose `objective` is the
      negative log-likelihood plus `prior_penalty(vector, data.priors)`. `unpack` names the parameters in `vector`.
    - `set_up`, which declares the parameters and gathers the data.
    - `describe`, which turns the predictions into a `Fit`.

    The other methods suit a smooth negative log-likelihood whose parameters all have starting values. `values` always
    holds every parameter, estimated or fixed, in the order of `parameters.labels`.
    """

    equations: Equations
    parameters: Parameters

    def __init__(self, assessment: Assessment, like: Assessment) -> None:
        self.assessment = assessment
        self.years = np.arange(assessment.settings.years.first, assessment.settings.years.last + 1)
        builder = Builder(Centres(assessment))
        self.data, self.structure = self.set_up(builder, like)
        self.parameters = builder.finish()
        self._on_device = jax.device_put(self.data)

    def set_up(self, builder: Builder, like: Assessment) -> tuple[Any, Any]:
        """Declare each parameter to the builder, and return the data and the structure that the equations take.

        The data are a named tuple of arrays and numbers, with `builder.priors`. The structure is whatever the equations
        branch on, and must be hashable; `builder.shapes` alone will do. A model may ignore `like`, or pad its arrays
        to that assessment's size, which saves compiling again for each peel.
        """
        raise NotImplementedError(f"{type(self).__name__} must define set_up.")

    def describe(self, values: Floats) -> Fit:
        """The stock as these values have it.

        The fit's `likelihood` sums to the objective. It carries the settings and `self.parameters.estimates(values)`.
        """
        raise NotImplementedError(f"{type(self).__name__} must define describe.")

    def predictions(self, values: Floats) -> Any:
        """What the equations give, in NumPy arrays."""
        vector = self.parameters.pack(values)
        return jax.tree.map(np.asarray, self.equations.evaluate(vector, self._on_device, self.structure))

    def objective(self, values: Floats) -> tuple[float, Floats]:
        """The objective and its gradient."""
        vector = self.parameters.pack(values)
        result = np.asarray(self.equations.objective_and_gradient(vector, self._on_device, self.structure))
        return float(result[-1]), result[self.parameters.places]

    def start(self) -> Floats:
        """Starting values. A model that declares some as NaN finds them here, from the data."""
        return self.parameters.start

    @property
    def kinked(self) -> bool:
        """Whether the objective has rounded corners, which call for finer differences."""
        return False

    def curved(self, values: Floats) -> "EstimationProblem":
        """A problem with the same optimum, whose Hessian measures the information in the data."""
        return self

    def dispersion(self, values: Floats) -> float:
        """Turns that inverse Hessian into a covariance: 1 if the objective is a negative log-likelihood."""
        return 1.0

    def with_level_error(self, standard_errors: float) -> "EstimationProblem | None":
        """Where the level of recruitment is a mean that is taken after the fit: the problem with that level moved."""
        return None

    def reparameterised(self) -> "Reparameterised":
        """The same objective in the terms in which it is easiest to minimise."""
        return Reparameterised.unchanged(self)

    def eased(self) -> "Reparameterised":
        """The released name of `reparameterised`. Estimation calls this one, so that either may be overridden."""
        return self.reparameterised()


class Reparameterised(NamedTuple):
    """A problem restated. It may have lost some bounds, so its optimum must be confirmed in the original."""

    problem: EstimationProblem
    enter: Callable[[Floats], Floats]  # from the original's values
    leave: Callable[[Floats], Floats]  # and back
    suits: Callable[[Floats], bool]  # whether it helps near these values of the original

    @classmethod
    def unchanged(cls, problem: EstimationProblem) -> "Reparameterised":
        return cls(problem, enter=lambda values: values, leave=lambda values: values, suits=lambda values: False)


def problem_of(assessment: Assessment, like: Assessment | None = None) -> EstimationProblem:
    """The assessment's model. Arrays are padded to the size of `like`, so that both share one compiled function."""
    return part_of(assessment.settings.model, "problem")(assessment, like or assessment)
