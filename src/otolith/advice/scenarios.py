"""Management scenarios: their yearly controls, and the F or landings that just rebuild the stock."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from otolith.advice.benchmarks import NoBenchmarkError
from otolith.advice.outlook import Outlook
from otolith.advice.projecting import Control, Switch, project
from otolith.arrays import Floats
from otolith.errors import OtolithError
from otolith.inputs.settings.advice import Rule, Scenario, Schedule
from otolith.inputs.units import parse_unit


@dataclass(frozen=True)
class Solved:
    """The level that a scenario was solved for. Landings are in tonnes."""

    kind: Literal["f", "landings"]
    level: float
    outcome: Literal["met", "unreachable", "unconstrained"]  # the last two: even none misses; even the most succeeds


@dataclass(frozen=True)
class Projection:
    """A scenario's quantities, each by [year, replicate]."""

    expected: dict[str, Floats]  # the one deterministic replicate
    replicates: dict[str, Floats]
    solved: Solved | None


def _tonnes(rule: Rule) -> float:
    return parse_unit(rule.unit or "mt").size


def _rule_in(schedule: Schedule, year: int, outlook: Outlook) -> Rule:
    begun = [rule for rule in schedule.then if outlook.years.resolve(rule.start) <= year]
    return max(begun, key=lambda rule: outlook.years.resolve(rule.start), default=schedule)


def _f(outlook: Outlook, f: float | str) -> Floats | float:
    if not isinstance(f, str):
        return f
    if (values := outlook.references.get(f"f_{f}")) is None or np.isnan(values).any():
        raise NoBenchmarkError(
            f'A scenario asks for the F named "{f}", which this stock, or one of its runs, does not have.'
        )
    return values


def _target(outlook: Outlook) -> Floats:
    return outlook.references[outlook.options.rebuilding.target if outlook.options.rebuilding else "ssb_msy"]


def controls(outlook: Outlook, scenario: Schedule, solved: float = 0.0, years: range | None = None) -> list[Control]:
    """Each year's control: the interim period's, then the scenario's. `solved` stands in for `rebuild`."""
    start, found = outlook.years.resolve(outlook.options.management_starts), []
    for year, errors in zip(years or outlook.calendar, outlook.errors, strict=False):
        rule = _rule_in(outlook.options.interim if year < start else scenario, year, outlook)
        lowest, highest = (year >= start and isinstance(scenario, Scenario) and scenario.f_error) or (1, 1)
        error, switch = lowest + (highest - lowest) * errors, rule.when_rebuilt
        rebuilt = None
        if switch:
            rebuilt = Switch(_target(outlook), error * switch.fraction * _f(outlook, switch.f), switch.permanent)
        if rule.f is None:
            landings = solved if rule.solved else float(rule.landings or 0) * _tonnes(rule)
            found.append(Control("landings", rule.fraction * landings, rebuilt))
        else:
            found.append(
                Control("f", error * rule.fraction * (solved if rule.solved else _f(outlook, rule.f)), rebuilt)
            )
    return found


def with_status(outlook: Outlook, paths: dict[str, Floats]) -> dict[str, Floats]:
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


def solve_rebuilding(outlook: Outlook, scenario: Scenario, rule: Rule) -> Solved:
    """The largest level at which the target is met in its year, by the required share of the outlook's replicates."""
    rebuilding = outlook.options.rebuilding
    assert rebuilding
    future = outlook.recruiting_as_in(scenario.recruitment_years)
    years = range(outlook.calendar.start, outlook.years.resolve(rebuilding.year) + 1)
    kind: Literal["f", "landings"] = "landings" if rule.f is None else "f"
    margins: dict[float, float] = {}

    def margin(level: float) -> float:
        if level not in margins:
            ssb = project(future, controls(outlook, scenario, level, years))["ssb"][-1]
            ratios = ssb / _target(outlook)
            margins[level] = float(np.quantile(ratios, 1 - (rebuilding.probability or 0.5), method="lower")) - 1
        return margins[level]

    if margin(0) < 0:
        return Solved(kind, 0.0, "unreachable")
    f_msy = outlook.references["f_msy"]
    upper = float(np.median(f_msy if kind == "f" else future.stock.equilibrium(f_msy)["landings"]))
    most = outlook.options.max_f if kind == "f" else 100 * upper
    while margin(upper) >= 0:
        if upper >= most:
            return Solved(kind, upper, "unconstrained")
        upper = min(2 * upper, most)
    unit, precision = 1.0 if kind == "f" else _tonnes(rule), 10.0 ** -(rebuilding.digits + 2)
    level = brentq(margin, 0, upper, xtol=1e-300, rtol=precision) * (1 - precision)
    return Solved(kind, _rounded_down(level / unit, rebuilding.digits) * unit, "met")


def run_scenario(expected: Outlook, replicates: Outlook, scenario: Scenario) -> Projection:
    """Project one scenario, deterministically and with replicates."""
    solved, rebuilding = None, expected.options.rebuilding
    if rebuilding and (rule := next((rule for rule in scenario.rules if rule.solved), None)):
        solved = solve_rebuilding(replicates if rebuilding.probability else expected, scenario, rule)

    def paths(outlook: Outlook) -> dict[str, Floats]:
        yearly = controls(outlook, scenario, solved.level if solved else 0.0)
        return with_status(outlook, project(outlook.recruiting_as_in(scenario.recruitment_years), yearly))

    return Projection(paths(expected), paths(replicates), solved)
