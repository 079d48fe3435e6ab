"""Management scenarios: their yearly controls, and the F or landings that just rebuild the stock."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from otolith.advice.benchmarks import NoBenchmarkError
from otolith.advice.fleets import FleetCatches
from otolith.advice.projecting import FishingKind, RampBounds, RebuiltSwitch, YearlyFishing, project
from otolith.advice.replicates import ProjectionReplicates
from otolith.advice.risk import as_printed, risk_of_catches
from otolith.arrays import Floats
from otolith.errors import OtolithError
from otolith.settings.fishing_rules import Ramp, Rule, Scenario, Schedule


@dataclass(frozen=True)
class RebuildingLevel:
    """The level that a scenario was solved for. Landings are in tonnes or fish."""

    kind: FishingKind
    level: float
    outcome: Literal["met", "unreachable", "unconstrained"]  # the last two: even none misses; even the most succeeds


@dataclass(frozen=True)
class Projection:
    """A scenario's quantities, each by [year, replicate]."""

    expected: dict[str, Floats]  # the one deterministic replicate
    replicates: dict[str, Floats]
    solved: RebuildingLevel | None
    risk: Floats | None = None  # [year]: the chance of overfishing if the deterministic landings are taken


def _kind(rule: Rule) -> FishingKind:
    if rule.f is not None:
        return "f"
    return "landed_fish" if rule.unit_of().kind == "number" else "landings"


def _rule_in(schedule: Schedule, year: int, replicates: ProjectionReplicates) -> Rule:
    begun = [rule for rule in schedule.then if replicates.years.resolve(rule.start) <= year]
    return max(begun, key=lambda rule: replicates.years.resolve(rule.start), default=schedule)


def named_f(replicates: ProjectionReplicates, f: float | str) -> Floats | float:
    if not isinstance(f, str):
        return f
    if (values := replicates.references.get(f"f_{f}")) is None or np.isnan(values).any():
        raise NoBenchmarkError(
            f'A scenario asks for the F named "{f}", which this stock, or one of its runs, does not have.'
        )
    return values


def _target(replicates: ProjectionReplicates) -> Floats:
    plan = replicates.options.rebuilding
    return replicates.references[plan.target if plan else "ssb_msy"]


def ramp_of(replicates: ProjectionReplicates, ramp: Ramp | None) -> RampBounds | None:
    if not ramp:
        return None
    level = replicates.references[ramp.of]
    return RampBounds(closure=ramp.closure * level, threshold=ramp.threshold * level)


def _landings_by_fleet(replicates: ProjectionReplicates, rule: Rule) -> YearlyFishing:
    amounts = {name: rule.fraction * amount * rule.unit_of(name).size for name, amount in rule.by_fleet.items()}
    in_numbers = {name: rule.unit_of(name).kind == "number" for name in amounts}
    fleets = replicates.future.fleets
    if fleets is None and not any(in_numbers.values()):
        return YearlyFishing("landings", sum(amounts.values()))  # without ages, it does not matter who takes them
    if fleets is None or set(fleets.names) != set(amounts):
        raise OtolithError(f"A run that is projected cannot take these landings by fleet: {', '.join(amounts)}.")
    catches = FleetCatches(
        amounts=np.array([amounts[name] for name in fleets.names]),
        in_numbers=np.array([in_numbers[name] for name in fleets.names]),
    )
    return YearlyFishing("landings", np.nan, by_fleet=catches)


def _control(replicates: ProjectionReplicates, rule: Rule, solved: float, error: Floats) -> YearlyFishing:
    """`error` multiplies each replicate's F."""
    if rule.by_fleet:
        return _landings_by_fleet(replicates, rule)
    rebuilt = None
    if switch := rule.when_rebuilt:
        later_f = error * switch.fraction * named_f(replicates, switch.f)
        rebuilt = RebuiltSwitch(target=_target(replicates), f=later_f, permanent=switch.permanent)
    if rule.f is not None:
        f = solved if rule.solved else named_f(replicates, rule.f)
        return YearlyFishing("f", error * rule.fraction * f, switch=rebuilt, ramp=ramp_of(replicates, rule.ramp))
    if _kind(rule) == "landed_fish" and not replicates.recruits.size:
        raise OtolithError("A production model that is projected cannot take landings in numbers. Give a weight.")
    landings = rule.landings * rule.unit_of().size if isinstance(rule.landings, float) else solved
    return YearlyFishing(_kind(rule), rule.fraction * landings, switch=rebuilt)


def controls(
    outlook: ProjectionReplicates, scenario: Schedule, solved: float = 0.0, years: range | None = None
) -> list[YearlyFishing]:
    """Each year's control: the interim period's, then the scenario's. `solved` stands in for `rebuild`."""
    found = []
    for year, errors in zip(years or outlook.calendar, outlook.errors, strict=False):
        is_managed = year >= outlook.management_starts
        rule = _rule_in(scenario if is_managed else outlook.options.interim, year, outlook)
        lowest, highest = 1.0, 1.0
        if is_managed and isinstance(scenario, Scenario) and scenario.f_error:
            lowest, highest = scenario.f_error
        found.append(_control(outlook, rule, solved, lowest + (highest - lowest) * errors))
    return found


def with_status(outlook: ProjectionReplicates, paths: dict[str, Floats]) -> dict[str, Floats]:
    """The paths, and each replicate's status against its own benchmarks."""
    references = outlook.references
    if not np.isfinite(paths["ssb"]).all():
        raise OtolithError("A projection gave a spawning stock that is not a number, so its status is unknown.")
    return paths | {
        "relative_ssb": paths["ssb"] / references["ssb_msy"],
        "relative_f": paths["f"] / references["mfmt"],
        "rebuilt": (paths["ssb"] >= _target(outlook)).astype(float),
        "overfished": (paths["ssb"] < references["msst"]).astype(float),
        "overfishing": (paths["f"] > references["mfmt"] * (1 + 1e-9)).astype(float),
    }


def _rounded_down(value: float, digits: int) -> float:
    decimals = digits - 1 - math.floor(math.log10(value)) if value > 0 else 0
    return round(math.floor(value * 10.0**decimals) / 10.0**decimals, decimals)


def solve_rebuilding(outlook: ProjectionReplicates, scenario: Scenario, rule: Rule) -> RebuildingLevel:
    """The largest level at which the target is met in its year, by the required share of the replicates."""
    rebuilding = outlook.options.rebuilding
    assert rebuilding
    projected = outlook.recruiting_as_in(scenario.recruitment_years)
    years = range(outlook.calendar.start, outlook.years.resolve(rebuilding.year) + 1)
    kind = _kind(rule)
    margins: dict[float, float] = {}

    def margin(level: float) -> float:
        if level not in margins:
            ssb = project(projected, controls(outlook, scenario, level, years))["ssb"][-1]
            ratios = ssb / _target(outlook)
            margins[level] = float(np.quantile(ratios, 1 - (rebuilding.probability or 0.5), method="lower")) - 1
        return margins[level]

    if margin(0) < 0:
        return RebuildingLevel(kind, 0.0, "unreachable")
    f_msy = outlook.references["f_msy"]
    if kind == "f":
        upper = float(np.median(f_msy))
        most, unit = outlook.options.max_f, 1.0
    else:
        upper = float(np.median(projected.stock.equilibrium(f_msy)[kind]))
        most, unit = 100 * upper, rule.unit_of().size
    while margin(upper) >= 0:
        if upper >= most:
            return RebuildingLevel(kind, upper, "unconstrained")
        upper = min(2 * upper, most)
    precision = 10.0 ** -(rebuilding.digits + 2)
    level = brentq(margin, 0, upper, xtol=1e-300, rtol=precision) * (1 - precision)
    return RebuildingLevel(kind, _rounded_down(level / unit, rebuilding.digits) * unit, "met")


def run_scenario(expected: ProjectionReplicates, replicates: ProjectionReplicates, scenario: Scenario) -> Projection:
    """Project one scenario, deterministically and with replicates."""
    solved, rebuilding = None, expected.options.rebuilding
    to_solve = [rule for rule in scenario.rules if rule.solved]
    if rebuilding and to_solve:
        solved = solve_rebuilding(replicates if rebuilding.probability else expected, scenario, to_solve[0])
    level = solved.level if solved else 0.0

    yearly, expected_yearly = controls(replicates, scenario, level), controls(expected, scenario, level)
    central = with_status(expected, project(expected.recruiting_as_in(scenario.recruitment_years), expected_yearly))
    projected = replicates.recruiting_as_in(scenario.recruitment_years)
    printed = as_printed(expected_yearly, central)
    taken = yearly[: replicates.interim_years] + printed[replicates.interim_years :]
    risk = risk_of_catches(projected, replicates.references["mfmt"], printed, taken)
    paths = with_status(replicates, project(projected, yearly))
    return Projection(expected=central, replicates=paths, solved=solved, risk=risk)
