"""Checks of estimates that were made elsewhere."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.ages import missing_ages
from otolith.inputs.series import units_of
from otolith.selectivity import FORMS
from otolith.settings import Settings
from otolith.tables.layouts import Table
from otolith.tables.life_history import by_source


def tabled_selectivity(assessment: Assessment) -> dict[tuple[str, str], Table]:
    """Each source's rows of `given_selectivity`: its own, or else those of the source whose selectivity it has."""
    settings = assessment.settings
    tabled = dict(by_source(assessment.tables["given_selectivity"], settings))
    for kind, sources in (("landings", settings.fleets), ("index", settings.indices)):
        for name, source in sources.items():
            lender = ("landings" if source.selectivity_of in settings.fleets else "index", source.selectivity_of or "")
            if lender in tabled:
                tabled.setdefault((kind, name), tabled[lender])
    for name, fleet in settings.fleets.items():
        if fleet.discards and fleet.discards.selectivity == "fleet" and ("landings", name) in tabled:
            tabled.setdefault(("discards", name), tabled["landings", name])
    return tabled


def selectivity_is_fixed(settings: Settings, kind: str, name: str) -> bool:
    """Whether the settings leave nothing of a source's selectivity to be estimated."""
    assert settings.ages
    source = settings.indices[name] if kind == "index" else settings.fleets[name]
    periods = {**settings.indices, **settings.fleets}.get(source.selectivity_of or "", source).periods
    if (
        kind == "discards"
        and (discards := settings.fleets[name].discards)
        and not isinstance(discards.selectivity, str)
    ):
        periods = discards.selectivity
    shared = {period.id: period for period in settings.selectivity_periods if period.id}
    periods = tuple(shared.get(period.same_as or "", period) for period in periods)
    return all(
        not period.shifts and period.parameter(parameter).fixed
        for period in periods
        for parameter in FORMS[period.form].defaults(settings.ages.first, settings.ages.last)
    )


def _selectivity_problems(assessment: Assessment, ages: range) -> Iterator[InputProblem]:
    settings, table = assessment.settings, assessment.tables["given_selectivity"]
    given = tabled_selectivity(assessment)
    for rows in by_source(table, settings).values():
        yield from missing_ages(rows, "year", ages)
    for series in assessment.catches:
        shared = (
            series.kind == "discards"
            and getattr(settings.fleets[series.name].discards, "selectivity", "") == "released"
        )
        if (
            not shared
            and (series.kind, series.name) not in given
            and not selectivity_is_fixed(settings, series.kind, series.name)
        ):
            cause = f"its {series.kind} need rows in {table.file}, or a bare number for each selectivity parameter."
            yield assessment.typed.problem(("fleets", series.name), cause)


def given_problems(assessment: Assessment) -> Iterator[InputProblem]:
    settings, problem, numbers = assessment.settings, assessment.typed.problem, assessment.tables["given_numbers"]
    if not settings.given:
        yield problem(("given",), "given estimates need this section, with their source and stock-recruit curve.")
    assert settings.ages
    ages, years = range(settings.ages.first, settings.ages.last + 1), settings.years
    for position in np.flatnonzero([unit.kind != "number" for unit in units_of(numbers)])[:1]:
        yield numbers.problem(position, "abundance must be in numbers of fish.")
    for position in np.flatnonzero((numbers["age"] < ages.start) | (numbers["age"] >= ages.stop))[:1]:
        yield numbers.problem(position, f"age {numbers['age'][position]} is not among the model's ages.")
    known = numbers.where(~np.isnan(numbers["value"]))
    if missing := sorted(set(ages) - set(known["age"][known["year"] == years.first].tolist())):
        yield InputProblem(numbers.file, f"the first year, {years.first}, has no value for age {missing[0]}.")
    if missing := sorted(
        set(range(years.first, years.last + 1)) - set(known["year"][known["age"] == ages.start].tolist())
    ):
        yield InputProblem(numbers.file, f"there are no recruits, of age {ages.start}, for {missing[0]}.")
    yield from _selectivity_problems(assessment, ages)
    for name, run in settings.sensitivities.items():
        keys = {path.split(".")[0] for path in run.set}
        if not keys & {"estimates", "given", "tables"} and keys - {"benchmarks"}:
            cause = (
                "given estimates do not respond to this change. Set estimates: estimated, or name other given tables."
            )
            yield problem(("sensitivities", name), cause)
