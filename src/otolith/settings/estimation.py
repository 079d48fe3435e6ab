"""Settings for where the estimates come from: a search for the best fit, or another program."""

from typing import Annotated, Literal

from pydantic import Field

from otolith.settings.common import Count, NonNegative, Positive, Section


class Given(Section):
    """The stock-recruit curve of estimates made elsewhere. Their states are in the tables named `given_*.csv`."""

    source: str
    """Where the estimates come from, as the report says it."""
    r0: Positive
    """Unfished recruitment, in fish."""
    steepness: Annotated[float, Field(ge=0.2, le=1)]
    """Steepness."""
    recruitment_sd: NonNegative = 0
    """The standard deviation of log recruitment, which gives the bias correction. With 0, projections vary as the
    given recruits do about the curve."""
    unfished_spawners: Positive | None = None
    """The curve's unfished spawning stock per recruit. By default, that of the last year's biology."""
    episodic_mortality: dict[int, NonNegative] = Field(default_factory=dict)
    """Extra natural mortality, by year."""
    beside_a_fit: bool = False
    """The file holds both this section and the settings of a fit, as an import does, and `estimates` chooses between
    them. Those that it does not choose then have no effect, and are not named as unread."""


class Reweighting(Section):
    """Iterative reweighting: each index's CVs are scaled until its normalised residuals have a deviation of 1."""

    tolerance: Positive = 0.02
    """How far from 1 that standard deviation may be."""
    rounds: Annotated[int, Field(ge=1)] = 10
    """The most refits to try."""


class Estimation(Section):
    """The search for the best fit."""

    restarts: Count = 16
    """Seeded restarts of the base run from jittered values."""
    keep: Literal["best", "first"] = "best"
    """The optimum to report: the best, or, to reproduce a published fit, that of the first search."""
    variant_restarts: Count = 4
    """Restarts of each sensitivity run, which begins from the base estimates."""
    jitter: Positive = 1
    """Scales how far restarts stray."""
    gradient_limit: Positive = 1e-4
    """A fit has converged when no gradient exceeds this, bounds aside."""
    max_iterations: Annotated[int, Field(ge=1)] = 5000
    """The most steps in one phase."""
    reweight_indices: Reweighting | None = None
