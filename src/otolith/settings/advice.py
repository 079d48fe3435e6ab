"""Settings for benchmarks and status."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from otolith.settings.common import Count, Positive, Probability, Section, Window, Year
from otolith.settings.fishing_rules import LaterRule, Rule, Scenario, Schedule, Switch
from otolith.settings.projections import DecisionTable, Projections, Rebuilding
from otolith.units import Unit, is_unit, parse_unit

# The sections of the projections can be imported from here too.
__all__ = [
    "BenchmarkSimulation", "Benchmarks", "DecisionTable", "LaterRule", "Projections", "Rebuilding", "Rule", "Scenario",
    "Schedule", "Switch", "percent",
]  # fmt: skip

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
    """A year's F: the highest over ages, the sum of every fleet's and discard's full F, or the mean over `f_ages`.
    The sum is compared with an apical benchmark."""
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
