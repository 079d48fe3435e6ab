"""Settings for the tuned virtual population analysis."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from otolith.inputs.settings.common import Count, Parameter, Positive, Section, Window, Year, fixed


class Link(Section):
    """An age whose last F is a fixed multiple of another age's."""

    ratio: Positive
    """The multiple."""
    of_age: Count
    """The other age, whose F is estimated."""


class RatioPeriod(Section):
    """The plus group's F over that of the age before, from one year until the next period begins."""

    start: Year = Field("first", alias="from")
    """The period's first year."""
    ratio: Parameter = fixed(1)
    """The ratio."""

    @model_validator(mode="after")
    def _positive(self) -> Self:
        self.ratio.require_within("ratio", 1e-6)
        return self


class VulnerabilityPenalty(Section):
    """A penalty on recent changes in the log of F at age over that year's highest F."""

    years: Annotated[int, Field(ge=2)]
    """The number of last years that are linked."""
    ages: tuple[Count, Count]
    """The first and last age penalised."""
    sd: Positive
    """The standard deviation of a change."""


class VpaRecruitment(Section):
    """The recruitment behind benchmarks and projections. It does not enter the fit, and has no bias correction."""

    form: Literal["constant", "hockey_stick", "beverton_holt"] = "constant"
    """The curve."""
    years: Window = ("first", "last-2")
    """The years whose mean recruitment is the curve's level, and whose scatter is that of projections."""
    mean: Literal["geometric", "arithmetic"] = "geometric"
    """The kind of mean."""
    r0: Positive | None = None
    """The level in fish, in place of that mean."""
    steepness: Annotated[float, Field(gt=0.2, le=1)] = 0.95
    """The Beverton-Holt curve's steepness."""
    hinge: Positive | None = None
    """Where the hockey stick levels off, in tonnes or fecundity's unit. By default, the five lowest years' mean."""
    patch: Count = 0
    """Recruitment in this many last years, which the data barely inform, is replaced by the curve's after the fit."""


class Vpa(Section):
    """The tuned virtual population analysis (VPA)."""

    terminal_f: dict[int, Link | Parameter] = Field(default_factory=dict)
    """The last year's F, by age below the plus group: a parameter or a link. Other ages are estimated."""
    plus_group_ratio: tuple[RatioPeriod, ...] = Field((RatioPeriod.model_validate({}),), min_length=1)
    """The plus group's F ratio, by period."""
    variance: Literal["input", "additive", "estimated", "shared", "concentrated"] = "input"
    """The indices' variance: from their CVs; that plus each `added_sd` squared, as given or estimated; one estimate
    for all; or each index's mean squared residual."""
    vulnerability_penalty: VulnerabilityPenalty | None = None
    """A penalty on recent changes in selectivity."""
    recruitment: VpaRecruitment = VpaRecruitment()
    """Recruitment."""

    @model_validator(mode="after")
    def _positive(self) -> Self:
        for age, rule in self.terminal_f.items():
            if isinstance(rule, Parameter):
                rule.require_within(f"terminal_f.{age}", 1e-9)
        return self
