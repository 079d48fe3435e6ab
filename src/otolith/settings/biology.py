"""Settings for the life history."""

from typing import Literal, Self

from pydantic import model_validator

from otolith.settings.common import NonNegative, Parameter, Positive, Proportion, Section, WeightUnit


class Growth(Section):
    """Von Bertalanffy growth in mm, needed for length compositions and for weights from length."""

    linf: Parameter
    """Asymptotic length. Start as typed, bounds [start / 4, 4 × start], phase 3."""
    k: Parameter
    """Growth coefficient, per year. Start as typed, bounds [0.01, 3], phase 3."""
    t0: Parameter
    """Age at length zero. Start as typed, bounds [-10, first age + time_of_year - 0.01], phase 3."""
    time_of_year: Proportion = 0.5
    """Length is taken at age plus this fraction of a year."""
    length_cv: Parameter = Parameter()
    """CV of length at age; fixed without length compositions. Start 0.1, bounds [0.01, 2], phase 3."""
    cv_by_age: bool = False
    """Estimate one CV for each age rather than one for all."""
    cv_smoothness: NonNegative = 0
    """Weight on the squared differences between the CVs of successive ages."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        for name in ("linf", "k", "t0"):
            if getattr(self, name).start is None:
                raise ValueError(f"{name} needs a value, or a start")
        for name in ("linf", "k", "length_cv"):
            getattr(self, name).require_within(name, 1e-6)
        return self


class LengthWeight(Section):
    """Weight = a x length^b, with length in mm. Used when `life_history.csv` has no weights."""

    a: Positive
    """The coefficient."""
    b: Positive
    """The exponent."""
    unit: WeightUnit
    """The unit of the weight that the equation gives."""


class Biology(Section):
    """The life history, beside the schedules in `life_history.csv` and `female_maturity.csv`."""

    natural_mortality: Positive | None = None
    """Constant natural mortality per year. It serves every age unless `life_history.csv` has M at age."""
    natural_mortality_of_table: Positive | None = None
    """The constant that the table's M at age stands for. The curve is multiplied by `natural_mortality` over this."""
    spawning_time: Proportion = 0
    """Fraction of the year that has passed at spawning."""
    spawners: Literal["both_sexes", "females", "fecundity"] = "both_sexes"
    """What spawning stock counts: mature weight of both sexes or of females, or mature females times `fecundity`."""
    growth: Growth | None = None
    length_weight: LengthWeight | None = None
