"""Settings for benchmarks, status and projections."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from otolith.inputs.settings.common import (
    Count,
    NonNegative,
    Positive,
    Probability,
    Section,
    WeightUnit,
    Window,
    Year,
)
from otolith.inputs.units import Unit, is_unit, parse_unit

_LARGEST_FRACTION = 2  # of a benchmark; more is a percentage or an amount


def _amount(text: str) -> Unit | None:
    """Such as "300 mt" or "2.5 million lb"."""
    number, _, unit = text.strip().partition(" ")
    if not re.fullmatch(r"\d+(\.\d+)?(e\+?\d+)?", number) or not float(number) or not is_unit(unit):
        return None
    kind, size, qualifiers = parse_unit(unit)
    return None if kind == "number" else Unit(kind, float(number) * size, qualifiers)


def percent(fraction: float) -> str:
    """How a fraction appears in a quantity's name: 35 for 0.35."""
    return f"{100 * fraction:.6g}".replace(".", "_")


class BenchmarkSimulation(Section):
    """Percentiles of the benchmarks under random recruitment at a fixed F."""

    replicates: Count = 1000
    """Simulated stocks; 0 turns the simulation off."""
    years: Annotated[int, Field(ge=1)] = 200
    """Years simulated."""


class Benchmarks(Section):
    """The definitions of reference points and status."""

    f_measure: Literal["apical", "summed", "mean"] = "apical"
    """A year's F: the highest over ages, the sum of every fleet's and discard's full F, or the mean over `f_ages`."""
    f_ages: tuple[Count, Count] | None = None
    """The first and last age of that mean."""
    f_weighting: Literal["equal", "numbers", "biomass"] = "equal"
    """The weights of its ages, on 1 January. Benchmarks and projections keep those of the last year."""
    proxy_spr: Probability | None = None
    """If given, F at this spawning potential ratio stands in for F at MSY."""
    selectivity: Literal["last_year", "mean_f_at_age"] = "last_year"
    """The fishing pattern: each fleet's last selectivity weighted by its geometric mean F, or, as suits a VPA, the
    geometric mean of F at each age."""
    selectivity_years: Window = ("last-2", "last")
    """The years of that mean."""
    current_f_years: Window = ("last-2", "last")
    """Current F is the geometric mean over these years."""
    current_ssb_year: Year = "last"
    """The year of current spawning stock. `last+1` needs spawning at the start of the year."""
    msst: Literal["1-M"] | Positive | str = Field(0.75, union_mode="left_to_right")
    """MSST as a fraction of spawning stock at MSY: a number, or one minus natural mortality but at least a half. Or an
    amount with its unit, such as `300 mt`."""
    oy: Positive = 0.75
    """F at optimum yield, as a fraction of F at MSY."""
    yield_fractions: tuple[Positive, ...] = (0.65, 0.75, 0.85)
    """Fractions of F at MSY whose equilibrium yield is reported."""
    spr: tuple[Probability, ...] = (0.3, 0.4)
    """Spawning potential ratios whose F and yield are reported."""
    per_recruit: bool = False
    """Also report F0.1, the F at 90% of peak yield per recruit, 75% of Fmax, and every benchmark per recruit."""
    exploitation_from_age: Count | None = None
    """The exploitation rate is landed fish over abundance, from this age on. By default, all ages."""
    max_f: Positive = 3
    """The highest F searched."""
    simulation: BenchmarkSimulation = BenchmarkSimulation()
    """Simulated percentiles."""

    @model_validator(mode="after")
    def _mean_has_ages(self) -> Self:
        if self.f_measure == "mean" and not self.f_ages:
            raise ValueError('an f_measure of "mean" needs f_ages')
        return self

    @field_validator("msst")
    @classmethod
    def _fraction_or_amount(cls, msst: float | str) -> float | str:
        if isinstance(msst, str) and msst != "1-M" and not _amount(msst):
            raise ValueError(f'give a fraction above 0, "1-M", or an amount such as "300 mt", not "{msst}"')
        if isinstance(msst, float) and msst > _LARGEST_FRACTION:
            raise ValueError(
                f"{msst:g} would be {msst:g} times the spawning stock at MSY. Give a fraction, such as 0.75, or an "
                f'amount with its unit, such as "{msst:g} mt"'
            )
        return msst

    @field_validator("oy")
    @classmethod
    def _no_percent(cls, oy: float) -> float:
        if oy > _LARGEST_FRACTION:
            raise ValueError(f"{oy:g} would be {oy:g} times F at MSY. Give a fraction, such as 0.75")
        return oy

    @property
    def msst_amount(self) -> Unit | None:
        """An MSST that is no fraction: its kind, and its size in tonnes or eggs."""
        return _amount(self.msst) if isinstance(self.msst, str) else None


class Switch(Section):
    """The F of a rebuilt stock."""

    f: NonNegative | str = Field(union_mode="left_to_right")
    """A number or a benchmark."""
    fraction: NonNegative = 1
    """Multiplies it."""
    permanent: bool = False
    """Keep it even if the stock falls below the target again."""


class Rule(Section):
    """How much is fished: an F, or landings."""

    f: NonNegative | str | None = Field(None, union_mode="left_to_right")
    """A number; a benchmark (`current`, `recent` for the F of the benchmarks' fishing pattern, `msy`, `oy`, `max`,
    `spr40` and so on); the id of a measure in `savings`; or `rebuild`, the largest F that meets the target."""
    landings: NonNegative | Literal["rebuild"] | None = None
    """Landings in `unit`, or `rebuild` for the largest that meet the rebuilding target."""
    unit: WeightUnit | None = None
    """The unit of the landings."""
    fraction: NonNegative = 1
    """Multiplies the F or landings."""
    when_rebuilt: Switch | None = None
    """Another F for the years in which a replicate is at the rebuilding target."""

    @model_validator(mode="after")
    def _one_control(self) -> Self:
        if (self.f is None) == (self.landings is None):
            raise ValueError("give either f or landings")
        if isinstance(self.landings, float) and not self.unit:
            raise ValueError("landings need a unit")
        return self

    @property
    def solved(self) -> bool:
        return "rebuild" in (self.f, self.landings)


class LaterRule(Rule):
    """A rule that takes over in a later year."""

    start: Year = Field(alias="from")
    """Its first year."""


class Schedule(Rule):
    """A rule, and any that follow it."""

    then: tuple[LaterRule, ...] = ()
    """Rules that take over later."""

    @property
    def rules(self) -> tuple[Rule, ...]:
        return (self, *self.then)

    @model_validator(mode="after")
    def _one_unknown(self) -> Self:
        if len({rule.f is None for rule in self.rules if rule.solved}) > 1:
            raise ValueError("only one of f and landings can be solved for rebuilding")
        return self


class Scenario(Schedule):
    """A management scenario, which applies once management starts."""

    label: str | None = None
    """The name that the report prints."""
    recruitment_years: Window | None = None
    """Recruitment varies around the geometric mean of these years, not around the stock-recruit curve."""
    f_error: tuple[NonNegative, NonNegative] | None = None
    """Implementation error: each year's F is multiplied by a uniform draw between these two numbers."""


class Rebuilding(Section):
    """The rebuilding target."""

    year: Year
    """The year in which spawning stock must be at the target."""
    target: Literal["ssb_msy", "msst"] = "ssb_msy"
    """The target."""
    probability: Probability | None = None
    """The probability that a solved scenario must have. If left out, the deterministic projection must reach the
    target. T_min is always that of an even chance."""
    digits: Annotated[int, Field(ge=1, le=8)] = 3
    """Solved F and landings are rounded down to this many significant digits."""


class DecisionTable(Section):
    """The consequences of fixed landings under the base run and under sensitivity runs."""

    landings: tuple[NonNegative, ...] = Field(min_length=1)
    """The yearly landings to compare."""
    unit: WeightUnit
    """Their unit."""
    runs: tuple[str, ...] = ()
    """The sensitivity runs and second models to show beside the base run."""


class Projections(Section):
    """Projections, which begin in the year after the last year of data."""

    last_year: Year = "last+10"
    """The last year projected."""
    management_starts: Year = "last+1"
    """The first year of the scenarios."""
    interim: Schedule = Schedule(f="current")
    """Fishing before management starts."""
    current_f_years: Window | None = None
    """The years behind `current` F. By default, those of the benchmarks."""
    rebuilding: Rebuilding | None = None
    """The rebuilding target."""
    replicates: Annotated[int, Field(ge=1)] = 1000
    """Stochastic replicates of each scenario."""
    uncertainty: Literal["recruitment", "ensemble"] = "recruitment"
    """Replicates differ in future recruitment alone, or each also takes a run of the ensemble."""
    recruitment_sd: NonNegative | None = None
    """Standard deviation of future log recruitment. By default, that of the fit."""
    recruitment_years: Window | None = None
    """Recruitment varies around the geometric mean of these years, not around the stock-recruit curve: for the OFL and
    ABC, the rebuilding times, the decision table, and each scenario that names no years. Benchmarks do not change."""
    recruitment_residuals: Window | None = None
    """Draw future deviations from the estimated ones of these years, as they are, and not from a normal."""
    truncation: Positive | None = None
    """Future recruitment deviations stay within this many standard deviations."""
    max_f: Positive = 5
    """The highest F used to take fixed landings."""
    p_star: Annotated[float, Field(gt=0, le=0.5)] | None = None
    """The accepted probability of overfishing, which sets the ABC. It uses the ensemble if there is one."""
    catch_limit_years: Annotated[int, Field(ge=1)] = 5
    """Years of OFL and ABC, from the start of management."""
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    """The scenarios, by id."""
    runs: tuple[str, ...] = ()
    """Sensitivity runs and second models that also get catch limits and every scenario."""
    decision_table: DecisionTable | None = None
    """A decision table."""

    @model_validator(mode="after")
    def _has_target(self) -> Self:
        if any(rule.solved for rule in self.interim.rules):
            raise ValueError("the interim period cannot be solved for rebuilding")
        for name, scenario in self.scenarios.items():
            if not self.rebuilding and any(rule.solved for rule in scenario.rules):
                raise ValueError(f'scenario "{name}" is solved for rebuilding, so rebuilding.year is needed')
        return self
