"""Settings for the production model."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from otolith.settings.common import NonNegative, Parameter, Positive, Section
from otolith.settings.model import ModelSettings


class ProductionIndex(Section):
    """How a production model predicts one index."""

    follows: Literal["average", "start", "end"] = "average"
    """The biomass that it is proportional to: the year's average, or that at the year's start or end."""
    catchability: Parameter = Parameter()
    """The index per tonne: bounds, or a fixed value. An estimate of biomass itself, in tonnes, has 1. It has a closed
    form, except with `effort_of`: start 0.2 / largest effort, bounds [exp(-12) × start, exp(5) × start]."""
    effort_of: str | None = None
    """Condition on effort: this fleet's F is catchability times its landings over this index, and its landings are
    predicted. In a year without a fitted value of the index, they are taken as they are."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.catchability.require_within("catchability", 1e-30)
        if self.catchability.prior:
            raise ValueError("catchability takes bounds or a fixed value, but no prior")
        if self.catchability.fixed and self.catchability.start is None:
            raise ValueError("a fixed catchability needs a value")
        if self.effort_of and self.follows != "average":
            raise ValueError("an index that gives a fleet's effort follows the year's average biomass")
        return self


class Production(ModelSettings):
    """The surplus-production model."""

    title = "surplus-production model"
    called = "a production model"
    defaults_of_format_2: ClassVar[Mapping[str, Any]] = {"objective": "likelihood"}

    shape: Literal["schaefer", "fox", "generalized"] = "schaefer"
    """The production curve. The generalized one is that of Pella and Tomlinson."""
    exponent: Parameter = Parameter()
    """The generalized curve's exponent: 2 gives the Schaefer curve and 1 the Fox curve. Start 2, bounds [0.2, 10]."""
    msy: Parameter = Parameter()
    """Maximum sustainable yield, in tonnes, with any dead discards. Start mean catch, bounds [mean catch / 100, 100 ×
    largest catch]."""
    k: Parameter = Parameter()
    """Carrying capacity, in tonnes. Start 10 × largest catch, bounds [largest catch / 2, 1000 × largest catch]."""
    f_msy: Parameter | None = None
    """F at MSY. If given, it is a parameter in place of `k`. Start 0.2, bounds [0.001, 5]."""
    b1_over_k: Parameter = Parameter()
    """First-year biomass over carrying capacity. Start 0.9, bounds [0.01, 5]."""
    b1_penalty: NonNegative = 1
    """Weight on the squared logarithm of that ratio, when it exceeds 1."""
    max_f: Positive = 6
    """The highest F used to take a year's landings."""
    loss: Literal["squares", "absolute"] = "squares"
    """Minimise the squares of the indices' log residuals, or their absolute values, which resist outliers."""
    use_cvs: bool = False
    """Each log residual has the standard deviation that its CV gives. Otherwise the residuals give one for all."""
    objective: Literal["likelihood", "residuals"] = "residuals"
    """The negative log-likelihood or, as in ASPIC, the sum of the loss. Both give the same estimates, but the sum
    rescales the CVs to fit the residuals. A model with a prior always takes the likelihood."""
    indices: dict[str, ProductionIndex] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _positive(self) -> Self:
        for name in ("msy", "k", "f_msy", "b1_over_k", "exponent"):
            if parameter := getattr(self, name):
                parameter.require_within(name, 1e-9)
        if self.f_msy and self.k != Parameter():
            raise ValueError("give k or f_msy, not both")
        if self.shape != "generalized" and self.exponent != Parameter():
            raise ValueError("only the generalized shape has an exponent")
        return self

    @property
    def has_priors(self) -> bool:
        return any(each and each.prior for each in (self.msy, self.k, self.f_msy, self.b1_over_k, self.exponent))

    @property
    def redraws_priors(self) -> bool:
        return self.has_priors

    @property
    def full_title(self) -> str:
        return f"{self.shape.capitalize()} {self.title}"

    @property
    def by_likelihood(self) -> bool:
        """A prior can be weighed only against a likelihood."""
        return self.objective == "likelihood" or self.has_priors

    def index(self, name: str) -> ProductionIndex:
        return self.indices.get(name) or _USUAL_INDEX


_USUAL_INDEX = ProductionIndex()
SETTINGS = Production
