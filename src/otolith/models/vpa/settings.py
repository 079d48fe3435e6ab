"""Settings for the tuned virtual population analysis."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from otolith.settings.common import Count, Parameter, Positive, Section, Window, Year, fixed
from otolith.settings.model import ModelSettings


class Link(Section):
    """A link makes an age's last F a fixed multiple of another age's."""

    ratio: Positive
    """The multiple."""
    of_age: Count
    """The other age, whose F is estimated."""


class Related(Parameter):
    """A parameter that may follow another of its kind."""

    like: int | str | None = None
    """The other's age, year or index. Without `like_sd` the two are equal."""
    like_sd: Positive | None = None
    """This one is estimated, and the log of its ratio to the other is penalised with this standard deviation."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.require_within("the parameter", 1e-30)
        if self.like_sd and self.like is None:
            raise ValueError("like_sd needs like")
        if self.tied and (self.prior or any(v is not None for v in (self.start, self.lower, self.upper, self.phase))):
            raise ValueError("a parameter that equals another has no settings of its own")
        return self

    @property
    def tied(self) -> bool:
        return self.like is not None and self.like_sd is None


class Period(Section):
    """A parameter's value from one year until the next period begins."""

    start: Year = Field("first", alias="from")
    """The period's first year."""
    random_walk_sd: Positive | None = None
    """Each year has its own value, and the log of its ratio to the year before's has this standard deviation."""

    @property
    def parameter(self) -> Related:
        raise NotImplementedError

    @model_validator(mode="after")
    def _one_relation(self) -> Self:
        if self.random_walk_sd and (self.parameter.like is not None or self.parameter.fixed):
            raise ValueError("a random walk needs a parameter that is estimated, such as {start: 1}, and has no like")
        return self


class RatioPeriod(Period):
    """The plus group's F over that of the age before, by period."""

    ratio: Related = Related(start=1, phase=-1)
    """The ratio. With `like_sd`, each year of the period has its own. Start 1, bounds [exp(-3), exp(2)]."""

    @property
    def parameter(self) -> Related:
        return self.ratio

    @field_validator("ratio", mode="before")
    @classmethod
    def _plain(cls, value: Any) -> Any:
        return value.model_dump() if type(value) is Parameter else value

    @model_validator(mode="after")
    def _positive(self) -> Self:
        self.ratio.require_within("ratio", 1e-6)
        return self


class CatchabilityPeriod(Period):
    """An index's catchability by period, which changes only in years with a value. By default it is constant, and has a
    closed form."""

    q: Related = Related()
    """The index per fish or per tonne. With `like_sd`, each year of the period has its own. Start from the data, bounds
    [exp(-70), exp(50)]."""

    @property
    def parameter(self) -> Related:
        return self.q


class VpaIndex(Section):
    """Further parameters of one index in a VPA."""

    variance_parameter: Related | None = None
    """With `variance: estimated`, its added standard deviation, which starts at 0.3. With `variance: scaled`, the
    factor on its standard deviations, which is otherwise 1. Start 1, bounds [exp(-6), exp(5)]."""
    catchability: tuple[CatchabilityPeriod, ...] = ()


class VulnerabilityPenalty(Section):
    """A penalty on recent changes in the log of F at age over that year's highest F."""

    years: Annotated[int, Field(ge=2)]
    """The number of last years that are linked."""
    ages: tuple[Count, Count]
    """The first and last age penalised."""
    sd: Positive
    """The standard deviation of a change."""


class RecruitmentPenalty(Section):
    """A penalty on recent changes in log recruitment."""

    years: Annotated[int, Field(ge=2)]
    """The number of last years that are linked."""
    sd: Positive
    """The standard deviation of a change."""


class StockRecruitPenalty(Section):
    """A penalty on departures from R = maximum x S / (half_saturation + S). Benchmarks do not use this curve."""

    years: Window = ("first", "last")
    """The years of recruitment."""
    errors: Literal["lognormal", "normal"] = "lognormal"
    """Whether the departures are those of the logarithms."""
    maximum: Parameter
    """The highest recruitment, in fish. Start as typed, bounds [exp(-15) × start, exp(15) × start]."""
    half_saturation: Parameter
    """The spawning stock that gives half of it, in tonnes or fecundity's unit. Start as typed, bounds [exp(-15) ×
    start, exp(15) × start]."""
    autocorrelation: Parameter = fixed(0)
    """The correlation of successive departures. Start 0, bounds [-0.99, 0.99]."""
    sd: Parameter | None = None
    """The standard deviation of the departures' random part. By default, their root mean square. Start as typed, bounds
    [exp(-15) × start, exp(15) × start]."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        for name in ("maximum", "half_saturation", "sd"):
            if parameter := getattr(self, name):
                parameter.require_within(name, 1e-9)
                if parameter.start is None:
                    raise ValueError(f"{name} needs a value, or a start")
        self.autocorrelation.require_within("autocorrelation", -0.999, 0.999)
        if self.autocorrelation.prior:
            raise ValueError("autocorrelation takes no prior")
        return self


class VpaRecruitment(Section):
    """The recruitment behind benchmarks and projections. It does not enter the fit, and benchmarks take it as it is."""

    form: Literal["constant", "hockey_stick", "beverton_holt"] = "constant"
    """The curve."""
    years: Window = ("first", "last-2")
    """The years whose mean recruitment is the curve's level, and whose scatter is that of projections."""
    mean: Literal["geometric", "arithmetic"] = "geometric"
    """The kind of mean. The curve is then the median or the mean of the projections' replicates."""
    level: Literal["through_estimates", "mean_recruitment"] = "mean_recruitment"
    """The curve's level makes it pass through those years' estimates, or is their mean whatever the spawning stock
    was, so that a curve which is not constant can miss them."""
    r0: Positive | None = None
    """The level in fish, in place of that mean."""
    steepness: Annotated[float, Field(gt=0.2, le=1)] = 0.95
    """The Beverton-Holt curve's steepness."""
    hinge: Positive | None = None
    """Where the hockey stick levels off, in tonnes or fecundity's unit. By default, the five lowest years' mean."""
    patch: Count = 0
    """Recruitment in this many last years, which the data barely inform, is replaced by the curve's after the fit."""


class Vpa(ModelSettings):
    """The tuned virtual population analysis (VPA)."""

    title = "tuned virtual population analysis (VPA)"
    called = "a VPA"
    has_ages = traces_cohorts_back = True
    catch_table = "catch_at_age"
    defaults_of_format_2: ClassVar[Mapping[str, Any]] = {
        "zero_catch": "no_fishing",
        "recruitment.level": "through_estimates",
    }

    terminal_f: dict[int, Link | Parameter] = Field(default_factory=dict)
    """The last year's F, by age below the plus group: a parameter or a link. Other ages are estimated. Start 0.15,
    bounds [0.00001, 5]."""
    plus_group_ratio: tuple[RatioPeriod, ...] = Field((RatioPeriod.model_validate({}),), min_length=1)
    zero_catch: Literal["no_fishing", "one_fish", "one_fish_at_oldest_ages"] = "one_fish_at_oldest_ages"
    """A catch of zero means an F of zero, or counts as one fish, as in VPA-2BOX. In the last year or at the two oldest
    ages, one fish leaves almost none alive. The third choice counts one fish only at those two ages, in an earlier year
    that had other catches."""
    variance: Literal["input", "additive", "estimated", "shared", "concentrated", "scaled"] = "input"
    """The indices' variance: from their CVs; that plus each `added_sd` squared, as given or estimated; one estimate for
    all; each index's mean squared residual; or from their CVs, times each `variance_parameter` squared. The shared SD:
    start 0.5, bounds [0.01, 5]."""
    indices: dict[str, VpaIndex] = Field(default_factory=dict)
    natural_mortality: dict[int, Related] = Field(default_factory=dict)
    """Ages whose M is a parameter, the same in every year. Start the life history's M, bounds [0.005, 5]."""
    vulnerability_penalty: VulnerabilityPenalty | None = None
    recruitment_penalty: RecruitmentPenalty | None = None
    stock_recruit_penalty: StockRecruitPenalty | None = None
    recruitment: VpaRecruitment = VpaRecruitment()

    @model_validator(mode="after")
    def _positive(self) -> Self:
        for age, rule in self.terminal_f.items():
            if isinstance(rule, Parameter):
                rule.require_within(f"terminal_f.{age}", 1e-9)
        return self

    @property
    def redraws_priors(self) -> bool:
        return True

    @property
    def fixes_r0(self) -> bool:
        return self.recruitment.r0 is not None

    @property
    def patched_years(self) -> int:
        return self.recruitment.patch


SETTINGS = Vpa
