"""Settings for projections, rebuilding plans and catch limits."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from otolith.settings.common import NonNegative, Positive, Probability, Section, WeightUnit, Window, Year
from otolith.settings.fishing_rules import Ramp, Rule, Scenario, Schedule


class Rebuilding(Section):
    """A rebuilding plan."""

    start: Year | None = None
    """The plan's first year, from which T_min and T_max count. By default, that of management, as for a new plan. A
    plan that began in a year of the data has neither, since they were set by an earlier assessment."""
    year: Year
    """The year in which spawning stock must be at the target."""
    target: Literal["ssb_msy", "msst"] = "ssb_msy"
    """The target."""
    probability: Probability | None = None
    """The probability that a solved scenario must have. If left out, the deterministic projection must reach the
    target. T_min is always that of an even chance."""
    t_max_rule: Literal["generation", "twice", "at_75_mfmt"] = "generation"
    """T_max where T_min exceeds ten years: T_min plus a generation, twice T_min, or the time that rebuilding takes at
    75% of the MFMT."""
    scenario: str | None = None
    """The scenario that is the plan, whose landings limit the catch. By default, the highest constant F that
    rebuilds."""
    digits: Annotated[int, Field(ge=1, le=8)] = 3
    """Solved F and landings are rounded down to this many significant digits."""


class Abc(Section):
    """The ABC's control rule, beside or in place of `p_star`."""

    f: NonNegative | str | None = Field(None, union_mode="left_to_right")
    """In place of a P*, the ABC is the landings at this F: a number or a benchmark, as in a scenario."""
    fraction: Positive = Field(1, le=2)
    """Multiplies that F."""
    ramp: Ramp | None = None
    """Lowers that F, or with a P* the MFMT that it is applied to."""
    constant_years: Annotated[int, Field(ge=1)] = 1
    """The ABC is the same in this many years, from the start of management."""
    constant: Literal["every_year", "mean"] = "every_year"
    """That ABC is the largest that keeps to the rule in every one of those years, or the mean of the yearly ABCs."""


class Sector(Section):
    """One sector's part of the catch limits. A bare share will do. The shares sum to 1."""

    share: Annotated[float, Field(ge=0, le=1)]
    """Its fraction of the landings, by weight."""
    label: str | None = None
    """The name that the report prints."""

    @model_validator(mode="before")
    @classmethod
    def _bare_share(cls, value: Any) -> Any:
        return {"share": value} if isinstance(value, int | float) else value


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
    replicates: Annotated[int, Field(ge=1)] = 1000
    """Stochastic replicates of each scenario."""
    uncertainty: Literal["fullest", "ensemble", "standard_errors", "recruitment"] = "recruitment"
    """The basis of risk. Beside its own future recruitment, each replicate takes a run of the ensemble, or a draw from
    the covariance of the estimates, or nothing more. `fullest` is the first of these that a run has."""
    retrospective_adjustment: bool = False
    """Divide the starting stock by 1 + Mohn's rho of spawning stock. Benchmarks and current F do not change."""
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
    abc: Abc = Abc()
    sectors: dict[str, Sector] = Field(default_factory=dict)
    catch_limit_years: Annotated[int, Field(ge=1)] = 5
    """Years of OFL and ABC, from the start of management."""
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    runs: tuple[str, ...] = ()
    """Sensitivity runs and second models that also get catch limits and every scenario."""
    decision_table: DecisionTable | None = None

    @model_validator(mode="after")
    def _has_target(self) -> Self:
        if any(rule.solved for rule in self.interim.rules):
            raise ValueError("the interim period cannot be solved for rebuilding")
        for name, scenario in self.scenarios.items():
            if not self.rebuilding and any(rule.solved for rule in scenario.rules):
                raise ValueError(f'scenario "{name}" is solved for rebuilding, so rebuilding.year is needed')
        return self

    @model_validator(mode="after")
    def _limits_agree(self) -> Self:
        if self.p_star and self.abc.f is not None:
            raise ValueError("the ABC follows either p_star or abc.f, so give only one")
        if self.abc.constant_years > self.catch_limit_years:
            raise ValueError(f"abc.constant_years exceeds catch_limit_years, which is {self.catch_limit_years}")
        total = sum(sector.share for sector in self.sectors.values())
        if self.sectors and not math.isclose(total, 1, abs_tol=1e-6):
            raise ValueError(f"the shares of the sectors sum to {total:g}, and must sum to 1")
        return self

    @property
    def has_abc(self) -> bool:
        return bool(self.p_star) or self.abc.f is not None

    @property
    def rules(self) -> list[Rule]:
        """Those of the interim period and of every scenario."""
        return [rule for schedule in (self.interim, *self.scenarios.values()) for rule in schedule.rules]

    @property
    def other_runs(self) -> list[str]:
        """The runs that are projected beside the base run."""
        return list(dict.fromkeys((*self.runs, *(self.decision_table.runs if self.decision_table else ()))))
