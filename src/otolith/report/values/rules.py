"""A scenario's rules of fishing, in words."""

import math
from typing import Any

from otolith.report.names import target_name
from otolith.report.rounding import brief, exact, significant
from otolith.report.study import BASE, ReportResults, label_of, records
from otolith.report.values.phrases import named
from otolith.report.wording import amount, listing, span, spoken
from otolith.settings.fishing_rules import Ramp, Rule, Schedule
from otolith.settings.projections import Projections
from otolith.units import parse_unit


def solved_level(study: ReportResults, solved: Any) -> str:
    options = study.settings.projections
    digits = options.rebuilding.digits if options and options.rebuilding else 3
    return spoken(significant(solved.value, digits), solved.unit)


def _named(study: ReportResults, name: str, run: str) -> tuple[str, float]:
    """What a named F is called, and its value in a run. Current F is known only for the base run."""
    settings = study.settings
    if settings.savings and name in settings.savings.measures:
        label = label_of(name, settings.savings.measures[name])
        return f"the F expected under {label}", records(study.table("savings", measure=name))[0].f
    if name == "current" and settings.projections:
        window = study.window(settings.projections.current_f_years or settings.benchmarks.current_f_years)
        return f"the F of {window}", records(study.table("projection_basis"))[0].f_current if run == BASE else math.nan
    if name == "recent":
        return f"the recent F of {study.window(settings.benchmarks.selectivity_years)}", study.value("f_recent", run)
    return target_name(study, name, run), study.value(f"f_{name}", run)


def _share(fraction: float) -> str:
    return "" if fraction == 1 else f"{exact(100 * fraction)}% of "


def named_f(study: ReportResults, f: float | str, fraction: float, run: str = BASE) -> str:
    if not isinstance(f, str):
        return f"{_share(fraction)}an F of {brief(f)} per year" if f else "no fishing"
    name, value = _named(study, f, run)
    if math.isnan(value):
        return f"{_share(fraction)}{name}"
    return f"{_share(fraction)}{name} ({'an F of ' * (fraction != 1)}{amount(fraction * value, 'per year')})"


def ramp_in_words(study: ReportResults, ramp: Ramp) -> str:
    level = {"ssb_msy": study.symbols.ssb_msy, "msst": "the MSST", "ssb_unfished": "its unfished level"}[ramp.of]
    end = f"at {exact(100 * ramp.closure)}% of that level" if ramp.closure else "when no stock is left"
    if ramp.closure and ramp.threshold != 1:
        end = f"at {exact(100 * ramp.closure)}%"
    return f"lowered in a straight line once the stock is below {_share(ramp.threshold)}{level}, to zero {end}"


def _typed_catch(study: ReportResults, value: float, unit: str) -> str:
    """As it was typed, after the same in the report's own unit if that differs."""
    units, typed = study.settings.report.units, spoken(exact(value), unit)
    size = parse_unit(unit).size / parse_unit(units.catch).size
    if parse_unit(unit).kind != "weight" or size == 1 or not value:
        return typed
    own = amount(value * size, units.catch)
    return typed if own.split()[-1] == typed.split()[-1] else f"{own} ({typed})"


def _level(study: ReportResults, rule: Rule, solved: Any) -> str:
    if rule.solved:
        level = solved_level(study, solved)
        text = _share(rule.fraction) + (f"an F of {level}" if rule.f else f"landings of {level} a year")
    elif rule.f is not None:
        text = named_f(study, rule.f, rule.fraction)
    elif isinstance(rule.landings, float):
        text = f"{_share(rule.fraction)}landings of {_typed_catch(study, rule.landings, rule.unit_name())} a year"
    else:
        text = f"{_share(rule.fraction)}yearly landings of " + listing(
            f"{_typed_catch(study, value, rule.unit_name(fleet))} by {named(study, 'landings', fleet)}"
            for fleet, value in rule.by_fleet.items()
        )
    if rule.ramp and rule.f is not None:
        text += f", {ramp_in_words(study, rule.ramp)}"
    if switch := rule.when_rebuilt:
        when = "from the first year" if switch.permanent else "in any year"
        text += f", but {named_f(study, switch.f, switch.fraction)} {when} in which the stock is at its target"
    return text


def described(study: ReportResults, schedule: Schedule, solved: Any = None) -> str:
    """`solved` is the scenario's row of results, if a level was solved for."""
    later = (f", then {_level(study, rule, solved)} from {study.years.resolve(rule.start)}" for rule in schedule.then)
    return _level(study, schedule, solved) + "".join(later)


def interim_in_words(study: ReportResults, options: Projections) -> str:
    """The fishing before management starts; empty if there are no such years."""
    years = range(study.years.last + 1, study.years.resolve(options.management_starts))
    if not years:
        return ""
    rule = described(study, options.interim)
    if options.interim.then:
        return f"{rule}, until {years[-1]}"
    return f"{rule.removesuffix(' a year') if len(years) == 1 else rule} in {span(years)}"
