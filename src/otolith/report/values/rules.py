"""A scenario's rules of fishing, in words."""

from typing import Any

from otolith.inputs.settings.advice import Rule, Schedule
from otolith.report.names import target_name
from otolith.report.rounding import brief, exact, significant
from otolith.report.study import Study, label_of, records
from otolith.report.wording import amount, spoken


def solved_level(study: Study, solved: Any) -> str:
    options = study.settings.projections
    digits = options.rebuilding.digits if options and options.rebuilding else 3
    return spoken(significant(solved.value, digits), solved.unit)


def _named(study: Study, name: str) -> tuple[str, float]:
    """What a named F is called, and its value in the base run."""
    settings = study.settings
    if settings.savings and name in settings.savings.measures:
        label = label_of(name, settings.savings.measures[name])
        return f"the F expected under {label}", records(study.table("savings", measure=name))[0].f
    if name == "current" and settings.projections:
        window = study.window(settings.projections.current_f_years or settings.benchmarks.current_f_years)
        return f"the F of {window}", records(study.table("projection_basis"))[0].f_current
    if name == "recent":
        return f"the recent F of {study.window(settings.benchmarks.selectivity_years)}", study.value("f_recent")
    return target_name(study, name), study.value(f"f_{name}")


def _share(fraction: float) -> str:
    return "" if fraction == 1 else f"{exact(100 * fraction)}% of "


def _f(study: Study, f: float | str, fraction: float) -> str:
    if not isinstance(f, str):
        return f"{_share(fraction)}an F of {brief(f)} per year" if f else "no fishing"
    name, value = _named(study, f)
    return f"{_share(fraction)}{name} ({'an F of ' * (fraction != 1)}{amount(fraction * value, 'per year')})"


def _level(study: Study, rule: Rule, solved: Any) -> str:
    if rule.solved:
        level = solved_level(study, solved)
        text = _share(rule.fraction) + (f"an F of {level}" if rule.f else f"landings of {level} a year")
    elif rule.f is None:
        level = spoken(exact(float(rule.landings or 0)), rule.unit or "")
        text = f"{_share(rule.fraction)}landings of {level} a year"
    else:
        text = _f(study, rule.f, rule.fraction)
    if switch := rule.when_rebuilt:
        when = "from the first year" if switch.permanent else "in any year"
        text += f", but {_f(study, switch.f, switch.fraction)} {when} in which the stock is at its target"
    return text


def described(study: Study, schedule: Schedule, solved: Any = None) -> str:
    """`solved` is the scenario's row of results, if a level was solved for."""
    later = (f", then {_level(study, rule, solved)} from {study.years.resolve(rule.start)}" for rule in schedule.then)
    return _level(study, schedule, solved) + "".join(later)
