"""Settings that say how much is fished in a projection."""

from typing import Literal, Self

from pydantic import Field, model_validator

from otolith.settings.common import CatchUnit, NonNegative, Positive, Section, Window, Year
from otolith.units import Unit, parse_unit


class Switch(Section):
    """Another F for the years in which a replicate is at the rebuilding target."""

    f: NonNegative | str = Field(union_mode="left_to_right")
    """A number or a benchmark."""
    fraction: NonNegative = 1
    """Multiplies it."""
    permanent: bool = False
    """Keep it even if the stock falls below the target again."""


class Ramp(Section):
    """Lowers F in a straight line as the spawning stock falls below a threshold."""

    of: Literal["ssb_msy", "msst", "ssb_unfished"] = "ssb_msy"
    """The level that the threshold and the closure are fractions of."""
    threshold: Positive = Field(1, le=3)
    """At and above this, the full F applies."""
    closure: NonNegative = 0
    """At and below this, F is zero."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.closure >= self.threshold:
            raise ValueError("the closure must be below the threshold")
        if self.of == "ssb_unfished" and self.threshold >= 1:
            raise ValueError("give a threshold below 1, such as 0.4 for 40% of the unfished stock")
        return self


class Rule(Section):
    """How much is fished: an F, or landings."""

    f: NonNegative | str | None = Field(None, union_mode="left_to_right")
    """A number; a benchmark (`current`, `recent` for the F of the benchmarks' fishing pattern, `msy`, `oy`, `max`,
    `spr40` and so on); the id of a measure in `savings`; or `rebuild`, the largest F that meets the target."""
    landings: NonNegative | Literal["rebuild"] | dict[str, NonNegative] | None = None
    """Landings in `unit`; those of each directed fleet, by its name; or `rebuild` for the largest that meet the
    rebuilding target."""
    unit: CatchUnit | dict[str, CatchUnit] | None = None
    """The unit of the landings, in weight or in numbers of fish. Landings by fleet may have one each."""
    fraction: NonNegative = 1
    """Multiplies the F or landings."""
    ramp: Ramp | None = None
    when_rebuilt: Switch | None = None

    @model_validator(mode="after")
    def _one_control(self) -> Self:
        if (self.f is None) == (self.landings is None):
            raise ValueError("give either f or landings")
        if isinstance(self.landings, float | dict) and not self.unit:
            raise ValueError("landings need a unit")
        if isinstance(self.unit, dict) and self.unit.keys() != self.by_fleet.keys():
            raise ValueError("give one unit for all landings, or one for each fleet that has landings")
        if self.by_fleet and self.when_rebuilt:
            raise ValueError("landings by fleet cannot give way to when_rebuilt. Use a later rule, under then")
        if self.landings == {}:
            raise ValueError("give the landings of each fleet")
        return self

    @property
    def by_fleet(self) -> dict[str, float]:
        """Empty unless the landings are given fleet by fleet."""
        return self.landings if isinstance(self.landings, dict) else {}

    def unit_name(self, fleet: str = "") -> str:
        return self.unit[fleet] if isinstance(self.unit, dict) else self.unit or "mt"

    def unit_of(self, fleet: str = "") -> Unit:
        return parse_unit(self.unit_name(fleet))

    @property
    def solved(self) -> bool:
        return "rebuild" in (self.f, self.landings)


class LaterRule(Rule):
    """A rule that takes over in a later year."""

    start: Year = Field(alias="from")
    """Its first year."""


class Schedule(Rule):
    """How much is fished: an F or landings, and any rules that follow."""

    then: tuple[LaterRule, ...] = ()

    @property
    def rules(self) -> tuple[Rule, ...]:
        return (self, *self.then)

    @model_validator(mode="after")
    def _one_unknown(self) -> Self:
        if len({rule.f is None for rule in self.rules if rule.solved}) > 1:
            raise ValueError("only one of f and landings can be solved for rebuilding")
        if len({rule.unit_of().kind for rule in self.rules if rule.solved}) > 1:
            raise ValueError("landings that are solved for rebuilding must be all in weight or all in numbers")
        return self


class Scenario(Schedule):
    """A management scenario, which applies once management starts."""

    label: str | None = None
    """The name that the report prints."""
    recruitment_years: Window | None = None
    """Recruitment varies around the geometric mean of these years, not around the stock-recruit curve."""
    f_error: tuple[NonNegative, NonNegative] | None = None
    """Implementation error: each year's F is multiplied by a uniform draw between these two numbers."""
