"""Settings that derive the life history from parameters or from specimens."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from otolith.settings.common import Count, NonNegative, Positive, Proportion, Section, WeightUnit


def _fit(value: Any) -> Any:
    return {} if value == "fit" else value


OrFit = BeforeValidator(_fit, json_schema_input_type=Literal["fit"] | dict[str, Any] | None)


class GrowthCurve(Section):
    """Von Bertalanffy growth, in mm. It supplies whatever `biology.growth` leaves out. What is left out here is fitted
    to the specimens; `fit` alone fits all four."""

    linf: Positive | None = None
    """Asymptotic length."""
    k: Positive | None = None
    """Growth coefficient, per year."""
    t0: float | None = None
    """Age at length zero."""
    length_cv: Positive | None = None
    """Coefficient of variation of length at age. It is fitted only along with another parameter."""

    @property
    def fitted(self) -> bool:
        return None in (self.linf, self.k, self.t0)


class WeightCurve(Section):
    """Weight = a x length^b, with length in mm. `fit` fits it to the specimens, on the log scale."""

    a: Positive | None = None
    """The coefficient, before bias correction."""
    b: Positive | None = None
    """The exponent."""
    unit: WeightUnit = "g"
    """The unit of the weight that the equation gives, which may say `whole` or `gutted`."""
    log_sd: NonNegative = 0
    """With given parameters, the residual standard deviation of log weight in their regression."""
    bias_correction: bool = True
    """Multiply by exp(sd² / 2), which turns the median weight into the mean."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.a is None) != (self.b is None):
            raise ValueError("give both a and b, or neither")
        if self.a is not None and "unit" not in self.model_fields_set:
            raise ValueError("given parameters need the unit of their weight")
        return self

    @property
    def fitted(self) -> bool:
        return self.a is None


class Ogive(Section):
    """A logistic curve, 1 / (1 + exp(-slope (x - midpoint))). `fit` fits it to the specimens, by age."""

    by: Literal["age", "length"] = "age"
    """What x is: age in whole years, or length in mm."""
    midpoint: float | None = None
    """Where the curve is at one half."""
    slope: float | None = None
    """Per year, or per mm."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.midpoint is None) != (self.slope is None):
            raise ValueError("give both midpoint and slope, or neither")
        return self

    @property
    def fitted(self) -> bool:
        return self.midpoint is None


class DerivedLifeHistory(Section):
    """Curves that give the schedules at age. Each adds its column to `life_history.csv`, which may then be absent."""

    specimens: str = "specimens.csv"
    """One row for each fish, read only if a curve is fitted."""
    time_of_year: Proportion = 0.5
    """Length and weight are taken at age plus this. Specimens whose ages are all whole count as caught then."""
    growth: Annotated[GrowthCurve | None, OrFit] = None
    length_weight: Annotated[WeightCurve | None, OrFit] = None
    whole_per_gutted: Positive | Literal["fit"] | None = None
    """Whole weight over gutted weight. Weights and catches on the other basis are brought to `report.units.basis`."""
    female_maturity: Annotated[Ogive | None, OrFit] = None
    """The share of females that are mature."""
    male_maturity: Annotated[Ogive | None, OrFit] = None
    """The share of males that are mature."""
    proportion_male: Annotated[Ogive | None, OrFit] = None
    """The share of fish that are male, in a species that changes sex."""

    @property
    def ogives(self) -> dict[str, Ogive]:
        names = ("female_maturity", "male_maturity", "proportion_male")
        return {name: ogive for name in names if (ogive := getattr(self, name))}


class DerivedMortality(Section):
    """Natural mortality from maximum age, and its shape by age."""

    maximum_age: Positive | Literal["oldest_specimen"] | None = None
    """The oldest age observed."""
    estimator: Literal["then", "hewitt_hoenig", "hoenig"] = "then"
    """What gives the constant M, unless `biology.natural_mortality` does."""
    curve: Literal["constant", "charnov", "lorenzen", "lorenzen_ocean", "lorenzen_length"] = "constant"
    """The shape of M at age."""
    ages: tuple[Count, Count] | None = None
    """The curve's mean over these ages is the constant M. They may pass the plus group."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.curve != "constant" and not (self.ages and self.ages[0] <= self.ages[1] <= 500):
            raise ValueError("a curve needs ages: the first and last over which its mean is the constant M")
        return self
