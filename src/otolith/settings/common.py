"""The pieces that the sections of `assessment.yml` are made from."""

import re
from numbers import Real
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

import otolith.limits as limits
from otolith.units import parse_unit

_RELATIVE_YEAR = re.compile(r"(first|last) *(?:([+-]) *(\d{1,3}))?")


def _check_year(year: Any) -> int | str:
    if isinstance(year, str) and year.strip().isdigit():
        return int(year)
    if type(year) is int or (isinstance(year, str) and _RELATIVE_YEAR.fullmatch(year)):
        return year
    raise ValueError('a year is a number, "first", "last", or one of those with an offset such as "last-2"')


def _unit_of(*kinds: str) -> AfterValidator:
    def check(text: str) -> str:
        if parse_unit(text).kind not in kinds:
            raise ValueError(f'"{text}" is not a unit of {" or ".join(kinds)}')
        return text

    return AfterValidator(check)


Year = Annotated[int | str, BeforeValidator(_check_year)]
Window = tuple[Year, Year]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Proportion = Annotated[float, Field(ge=0, le=1)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Count = Annotated[int, Field(ge=0)]
WeightUnit = Annotated[str, _unit_of("weight")]
SpawningUnit = Annotated[str, _unit_of("weight", "eggs")]
NumberUnit = Annotated[str, _unit_of("number")]
CatchUnit = Annotated[str, _unit_of("weight", "number")]


class Section(BaseModel):
    """A part of the settings. Unknown keys are refused."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        serialize_by_alias=True,
        validate_default=True,
    )


class Years(Section):
    """The years of the model, to which `first` and `last` refer elsewhere."""

    first: int
    """The model's first year, which may precede the data."""
    last: int
    """The last year of data. Later rows of every table are ignored."""
    last_observed: int | None = None
    """Indices and compositions after this year are predicted but not fitted, as in a hindcast."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last < self.first + 2:
            raise ValueError(f"the last year ({self.last}) must be at least two after the first ({self.first})")
        if self.last - self.first >= limits.YEARS:
            raise ValueError(f"{self.first} to {self.last} is more than {limits.YEARS} years, which is the limit")
        return self

    def resolve(self, year: int | str) -> int:
        """The calendar year that a setting stands for."""
        if isinstance(year, int):
            return year
        anchor, sign, offset = _RELATIVE_YEAR.fullmatch(year).groups()  # type: ignore[union-attr]
        return (self.first if anchor == "first" else self.last) + int(f"{sign or ''}{offset or 0}")

    def span(self, window: Window) -> range:
        """The years of a window that lie within the model."""
        return range(max(self.resolve(window[0]), self.first), min(self.resolve(window[1]), self.last) + 1)

    def positions(self, window: Window) -> slice:
        """Where a window's years lie in an array that starts at the first year."""
        years = self.span(window)
        return slice(years.start - self.first, max(years.stop, years.start) - self.first)


class Ages(Section):
    """The ages, for a model that has them."""

    first: Count
    """The age at recruitment."""
    last: Count
    """The plus group."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last < self.first + 2:
            raise ValueError("the model needs at least three ages")
        if self.last > limits.AGE:
            raise ValueError(f"the last age is {self.last}. The limit is {limits.AGE}")
        return self


class Prior(Section):
    """A prior distribution. Its negative log density joins the objective."""

    kind: Literal["normal", "lognormal", "beta", "triangular"] = "normal"
    """The family."""
    mean: float | None = None
    """The mean; for a lognormal prior, the median."""
    sd: Positive | None = None
    """The standard deviation; for a lognormal prior, that of the logarithm."""
    corners: tuple[float, float, float] | None = None
    """A triangular prior's lowest value, mode and highest value. The parameter stays between them."""

    @model_validator(mode="after")
    def _proper(self) -> Self:
        if self.kind == "triangular":
            if not (self.corners and self.corners[0] < self.corners[1] < self.corners[2]):
                raise ValueError("a triangular prior needs corners: its lowest value, mode and highest value, in order")
            return self
        if self.mean is None or self.sd is None:
            raise ValueError(f"a {self.kind} prior needs mean and sd")
        if self.kind == "lognormal" and self.mean <= 0:
            raise ValueError("a lognormal prior needs a mean above 0")
        if self.kind == "beta" and self.sd**2 >= self.mean * (1 - self.mean):
            raise ValueError("a beta prior needs a mean between 0 and 1, and a variance below mean x (1 - mean)")
        return self


class Bounded(Section):
    """Bounds and phase of estimated values. Whatever is left out takes the model's default."""

    lower: float | None = None
    """Lower bound."""
    upper: float | None = None
    """Upper bound."""
    phase: int | None = None
    """The phase in which estimation begins. Below 1, the value stays fixed."""

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise ValueError("the lower bound must be below the upper bound")
        return self


class Parameter(Bounded):
    """A bare number fixes a parameter at that value; a mapping estimates it."""

    start: float | None = None
    """Starting value."""
    prior: Prior | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_number(cls, value: Any) -> Any:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return {"start": value, "phase": -1} if is_number else value

    @model_validator(mode="after")
    def _start_within_bounds(self) -> Self:
        below = self.start is not None and self.lower is not None and self.start < self.lower
        above = self.start is not None and self.upper is not None and self.start > self.upper
        if below or above:
            raise ValueError(f"the starting value {self.start} lies outside the bounds")
        return self

    @property
    def fixed(self) -> bool:
        return self.phase is not None and self.phase < 1

    def require_within(self, name: str, lower: float, upper: float = float("inf")) -> None:
        """Refuse a value or bound outside the range in which the parameter has a meaning."""
        for value in (self.start, self.lower, self.upper):
            if value is not None and not lower <= value <= upper:
                limits = f"between {lower:g} and {upper:g}" if upper < float("inf") else f"{lower:g} or more"
                raise ValueError(f"{name} must be {limits}, not {value:g}")


def fixed(value: float) -> Parameter:
    """A parameter held at a value."""
    return Parameter(start=value, phase=-1)
