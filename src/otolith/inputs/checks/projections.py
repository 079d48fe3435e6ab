"""Checks of the projections' settings against the rest."""

from collections.abc import Iterator

from otolith.errors import suggest
from otolith.settings import Settings
from otolith.settings.advice import percent
from otolith.settings.file import Keys
from otolith.settings.fishing_rules import Rule, Schedule
from otolith.settings.projections import Projections
from otolith.units import parse_unit

Fault = tuple[Keys, str]


def named_fs(settings: Settings) -> list[str]:
    """The names that a rule's F can have."""
    names = ["current", "msy", "oy", *(settings.savings.measures if settings.savings else ())]
    if settings.has_ages:
        names += ["recent", "max", *(f"spr{percent(ratio)}" for ratio in settings.benchmarks.spr)]
        names += ["01", "90ypr", "75_fmax"] if settings.benchmarks.per_recruit else []
    return names


def _year_and_run_problems(settings: Settings, projections: Projections) -> Iterator[Fault]:
    years = settings.years
    start, last = years.resolve(projections.management_starts), years.resolve(projections.last_year)
    if not years.last < start <= last:
        yield ("projections", "management_starts"), f"{start} must be after the data ({years.last}) and by {last}."
    if last > years.last + 1000:
        yield ("projections", "last_year"), "projections cover at most 1000 years."
    if projections.rebuilding and not start <= years.resolve(projections.rebuilding.year) <= last:
        yield (
            ("projections", "rebuilding", "year"),
            f"this year must lie within the scenarios' years, {start} to {last}.",
        )
    if projections.current_f_years and not years.span(projections.current_f_years):
        yield ("projections", "current_f_years"), "none of these years is in the model."
    if projections.uncertainty == "ensemble" and not settings.ensemble.replicates:
        yield ("projections", "uncertainty"), "the ensemble is off. Set ensemble.replicates, or choose recruitment."
    if projections.uncertainty == "standard_errors" and settings.estimates == "given":
        yield ("projections", "uncertainty"), "given estimates have no covariance. Choose fullest or recruitment."
    if projections.retrospective_adjustment and (settings.estimates == "given" or not settings.diagnostics.peels):
        yield ("projections", "retrospective_adjustment"), "this needs a fitted model, and diagnostics.peels above 0."
    for name, scenario in projections.scenarios.items():
        if scenario.recruitment_years and not (years.span(scenario.recruitment_years) and settings.has_ages):
            yield (
                ("projections", "scenarios", name, "recruitment_years"),
                "the model has no recruitment in these years.",
            )
    for key in ("recruitment_residuals", "recruitment_years"):
        if (window := getattr(projections, key)) and not (years.span(window) and settings.has_ages):
            yield ("projections", key), "the model has no recruitment in these years."
    runs, table = [*settings.sensitivities, *settings.second_models], projections.decision_table
    for keys, named in ((("runs",), projections.runs), (("decision_table", "runs"), table.runs if table else ())):
        for run in sorted(set(named) - set(runs)):
            yield ("projections", *keys), f'"{run}" is no sensitivity or second model.{suggest(run, runs)}'


def _basis_problem(settings: Settings, unit: str) -> str:
    """Weights are not converted between whole and gutted fish here."""
    basis = settings.report.units.basis
    if other := parse_unit(unit).qualifiers & {"whole", "gutted"} - {basis}:
        return f'"{unit}" is of {min(other)} fish, but report.units.basis is {basis}. Give the weights as {basis}.'
    return ""


def landings_on_another_basis(settings: Settings) -> Iterator[Fault]:
    """Format 2 refuses these, and format 1 warns of them."""
    if not (projections := settings.projections):
        return
    units = [rule.unit_name(fleet) for rule in projections.rules for fleet in rule.by_fleet or [""]]
    if projections.decision_table:
        units.append(projections.decision_table.unit)
    for unit in dict.fromkeys(units):
        if problem := _basis_problem(settings, unit):
            yield ("projections",), problem


def _rule_problems(settings: Settings, rule: Rule) -> Iterator[str]:
    known = named_fs(settings)
    for f in (None if rule.solved else rule.f, rule.when_rebuilt and rule.when_rebuilt.f):
        if isinstance(f, str) and f not in known:
            yield f'F "{f}" is unknown.{suggest(f, [*known, "rebuild"])}'
    if rule.by_fleet:
        directed = [name for name, fleet in settings.fleets.items() if fleet.directed]
        for name in rule.by_fleet:
            if name not in directed:
                yield f'"{name}" is no directed fleet.{suggest(name, directed)}'
        if missing := [name for name in directed if name not in rule.by_fleet]:
            yield f"give the landings of {', '.join(missing)} too. A closed fleet has 0."
    called = settings.of_model.called
    for unit in dict.fromkeys(rule.unit_name(fleet) for fleet in rule.by_fleet or [""]):
        if not settings.has_ages and parse_unit(unit).kind == "number":
            yield f'{called} has no numbers of fish, so it cannot take landings in "{unit}". Give a weight.'


def _plan_problems(settings: Settings, projections: Projections) -> Iterator[Fault]:
    if not (plan := projections.rebuilding):
        return
    keys, years = ("projections", "rebuilding"), settings.years
    if plan.start is not None and years.resolve(plan.start) > years.resolve(plan.year):
        yield (*keys, "start"), f"the plan cannot start after its deadline, {years.resolve(plan.year)}."
    if plan.scenario is not None and plan.scenario not in projections.scenarios:
        yield (*keys, "scenario"), f'"{plan.scenario}" is no scenario.{suggest(plan.scenario, projections.scenarios)}'


def _report_problems(settings: Settings) -> Iterator[Fault]:
    run, runs = settings.report.advice_run, ["base", *settings.second_models, *settings.sensitivities]
    if run not in runs:
        yield ("report", "advice_run"), f'"{run}" is no second model or sensitivity.{suggest(run, runs)}'
    elif run != "base" and settings.projections and run not in settings.projections.runs:
        yield ("report", "advice_run"), f'this run has no catch limits. Add "{run}" to projections.runs.'
    if (unit := settings.report.units.advice) and (problem := _basis_problem(settings, unit)):
        yield ("report", "units", "advice"), problem


def projection_problems(settings: Settings) -> Iterator[Fault]:
    yield from _report_problems(settings)
    if not (projections := settings.projections):
        return
    yield from _year_and_run_problems(settings, projections)
    yield from _plan_problems(settings, projections)
    if settings.format > 1:
        yield from landings_on_another_basis(settings)
    schedules: dict[Keys, Schedule] = {("scenarios", name): each for name, each in projections.scenarios.items()}
    for place, schedule in {("interim",): projections.interim, **schedules}.items():
        for rule in schedule.rules:
            for cause in _rule_problems(settings, rule):
                yield ("projections", *place), cause
    known = named_fs(settings)
    if isinstance(f := projections.abc.f, str) and f not in known:
        yield ("projections", "abc", "f"), f'F "{f}" is unknown.{suggest(f, known)}'
