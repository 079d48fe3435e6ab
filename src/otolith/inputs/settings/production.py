"""Settings for the production model."""

from typing import Literal, Self

from pydantic import model_validator

from otolith.inputs.settings.common import (
    NonNegative,
    Parameter,
    Positive,
    Section,
)


class Production(Section):
    """The surplus-production model, conditioned on landings."""

    shape: Literal["schaefer", "fox"] = "schaefer"
    """The production curve."""
    msy: Parameter = Parameter()
    """Maximum sustainable yield, in tonnes."""
    k: Parameter = Parameter()
    """Carrying capacity, in tonnes."""
    b1_over_k: Parameter = Parameter()
    """First-year biomass over carrying capacity."""
    b1_penalty: NonNegative = 1
    """Weight on the squared logarithm of that ratio, when it exceeds 1."""
    max_f: Positive = 6
    """The highest F used to take a year's landings."""

    @model_validator(mode="after")
    def _positive(self) -> Self:
        for name in ("msy", "k", "b1_over_k"):
            getattr(self, name).require_within(name, 1e-9)
        return self
