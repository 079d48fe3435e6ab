"""Checks of a VPA's catch at age, indices and terminal F."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from otolith.errors import InputProblem, suggest
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.phrases import spans
from otolith.inputs.checks.series import blank_index_cvs
from otolith.inputs.model_checks import ModelChecks
from otolith.inputs.series import catch_at_age
from otolith.models.vpa.doubts import old_defaults, vpa_doubts
from otolith.models.vpa.reads import VPA
from otolith.models.vpa.settings import Link, Period, Related, Vpa
from otolith.settings import Settings
from otolith.tables.life_history import by_source, weight_column


def _catch_problems(assessment: Assessment, ages: range) -> Iterator[InputProblem]:
    settings, table = assessment.settings, assessment.tables["catch_at_age"]
    if "fleet" not in table and len(settings.fleets) > 1:
        yield InputProblem(table.file, 'column "fleet" is missing, and assessment.yml has several fleets.', "row 1")
    elif settings.years.last not in table["year"]:
        known = assessment.files["catch_at_age"]["year"]
        span = f"it runs from {known.min()} to {known.max()}" if len(known) else "it has no rows"
        yield assessment.typed.problem(
            ("years", "last"), f"{table.file} has no catch for {settings.years.last}; {span}."
        )
    else:
        catch = catch_at_age(table, settings)
        if not np.nansum(catch):
            yield InputProblem(table.file, "no catch in the model's years and ages is above zero.")
        for (name, fleet), totals in zip(settings.fleets.items(), np.nansum(catch, axis=2), strict=True):
            fished = settings.years.first + np.flatnonzero(totals > 0)
            if outside := set(fished.tolist()) - set(settings.years.span(fleet.years)):
                cause = f'fleet "{name}" has a catch in {spans(outside)}, outside its years in assessment.yml.'
                yield InputProblem(table.file, cause)
        for year, age in np.argwhere(np.isnan(catch).all(axis=0))[:20]:
            yield InputProblem(
                table.file,
                f"there is no row for age {ages[age]} in {settings.years.first + year}. A VPA needs every catch.",
            )


def _index_problems(assessment: Assessment) -> Iterator[InputProblem]:
    partial, fixed = assessment.tables["partial_catch"], assessment.tables["fixed_selectivity"]
    for series in assessment.indices:
        form, keys = assessment.settings.indices[series.name].vulnerability, ("indices", series.name, "vulnerability")
        sampled = set(partial["year"][(partial["index"] == series.name) & (partial["number"] > 0)].tolist())
        observed = set(series.years[series.fitted].tolist())
        if form == "fixed" and series.name not in fixed["index"]:
            yield assessment.typed.problem(keys, f"{fixed.file} has no rows for this index.")
        elif form == "partial_catch_constant" and observed and not observed & sampled:
            yield assessment.typed.problem(keys, f"{partial.file} has no catch in any year of this index.")
        elif form == "partial_catch_annual" and observed - sampled:
            yield assessment.typed.problem(
                keys, f"{partial.file} has no catch for this index in {min(observed - sampled)}."
            )
    if not any(series.fitted.sum() >= 3 for series in assessment.indices):
        yield InputProblem(assessment.tables["indices"].file, "a VPA needs an index of three years or more.")
    if assessment.settings.of(Vpa).variance not in ("shared", "concentrated"):
        yield from blank_index_cvs(assessment, "Or estimate its variance, with vpa.variance: concentrated.")


def _period_problems(
    assessment: Assessment, keys: tuple[str, ...], periods: Sequence[Period]
) -> Iterator[InputProblem]:
    years, problem = assessment.settings.years, assessment.typed.problem
    starts = [years.resolve(period.start) for period in periods[1:]]
    if starts != sorted(set(starts)):
        yield problem(keys, 'each period needs a later "from" than the one before.')
    for start, period in zip([0, *starts], periods, strict=False):
        if (like := period.parameter.like) is not None and not (isinstance(like, int) and like < start):
            yield problem(keys, f'"like: {like}" must be a year before its period begins.')


def _family_problems(
    assessment: Assessment, keys: tuple[str, ...], rules: Mapping[Any, Related]
) -> Iterator[InputProblem]:
    for position, (key, rule) in enumerate(rules.items()):
        if rule.like is not None and rule.like not in list(rules)[:position]:
            cause = f'"like: {rule.like}" must name one that has such a parameter, and is listed before this.'
            yield assessment.typed.problem((*keys, key), cause)


def _related_problems(assessment: Assessment, ages: range) -> Iterator[InputProblem]:
    settings, options, problem = assessment.settings, assessment.settings.of(Vpa), assessment.typed.problem
    for name, index in options.indices.items():
        keys = ("vpa", "indices", name)
        if name not in settings.indices:
            yield problem(keys, f"there is no such index.{suggest(name, settings.indices)}")
        yield from _period_problems(assessment, (*keys, "catchability"), index.catchability)
        if any(period.q.fixed and period.q.start is None for period in index.catchability):
            yield problem((*keys, "catchability"), "a fixed catchability needs a value.")
    variances = {name: each.variance_parameter for name, each in options.indices.items() if each.variance_parameter}
    yield from _family_problems(assessment, ("vpa", "indices"), variances)
    yield from _family_problems(assessment, ("vpa", "natural_mortality"), options.natural_mortality)
    for age in options.natural_mortality:
        if age not in ages:
            yield problem(("vpa", "natural_mortality", age), "this is not an age of the model.")


def _setting_problems(assessment: Assessment, ages: range) -> Iterator[InputProblem]:
    settings, problem = assessment.settings, assessment.typed.problem
    options, years = settings.of(Vpa), settings.years
    for age, rule in options.terminal_f.items():
        if age not in ages[:-1]:
            yield problem(
                ("vpa", "terminal_f", age), "this is not an age below the plus group, whose F follows from its ratio."
            )
        elif isinstance(rule, Link) and (
            rule.of_age not in ages[:-1] or isinstance(options.terminal_f.get(rule.of_age), Link)
        ):
            yield problem(
                ("vpa", "terminal_f", age), f"age {rule.of_age} must be below the plus group and not itself linked."
            )
    yield from _period_problems(assessment, ("vpa", "plus_group_ratio"), options.plus_group_ratio)
    yield from _related_problems(assessment, ages)
    if (curve := options.stock_recruit_penalty) and sum(
        y >= years.first + ages[0] for y in years.span(curve.years)
    ) < 3:
        yield problem(
            ("vpa", "stock_recruit_penalty", "years"), "these must hold three recruitments with known parents."
        )
    if (penalty := options.vulnerability_penalty) and not ages.start <= penalty.ages[0] <= penalty.ages[1] < ages.stop:
        yield problem(("vpa", "vulnerability_penalty", "ages"), "these must be ages of the model, in order.")
    if len(years.span(options.recruitment.years)) < 2:
        yield problem(("vpa", "recruitment", "years"), "these must cover at least two years of the model.")
    if options.recruitment.patch >= min(len(ages) - 1, years.last - years.first):
        yield problem(("vpa", "recruitment", "patch"), "this is more years than the model can patch.")
    if settings.estimation.reweight_indices:
        yield problem(("estimation", "reweight_indices"), "in a VPA, set vpa.variance to estimated instead.")
    for name, fleet in settings.fleets.items():
        if fleet.discards:
            yield problem(("fleets", name, "discards"), "in a VPA, dead discards are part of the catch at age.")


def vpa_problems(assessment: Assessment) -> Iterator[InputProblem]:
    settings, tables = assessment.settings, assessment.tables
    assert settings.ages
    ages = range(settings.ages.first, settings.ages.last + 1)
    yield from _catch_problems(assessment, ages)
    yield from _index_problems(assessment)
    yield from _setting_problems(assessment, ages)
    if not weight_column(tables["life_history"]) and ("", "") not in by_source(tables["weight_at_age"], settings):
        yield InputProblem("weight_at_age.csv", "a VPA needs weights at age, here or as a column of life_history.csv.")


def _estimates_variance(settings: Settings, index: str) -> bool:
    options = settings.of(Vpa)
    if options.variance in ("input", "additive"):
        return False
    if options.variance in ("shared", "concentrated"):
        return True
    parameters = {name: each.variance_parameter for name, each in options.indices.items()}
    parameter = parameters.pop(index, None)
    while parameter and parameter.tied:
        parameter = parameters.pop(str(parameter.like), None)
    return not parameter.fixed if parameter else options.variance == "estimated"


CHECKS = ModelChecks(
    reads=VPA,
    problems=vpa_problems,
    doubts=vpa_doubts,
    old_defaults=old_defaults,
    unused_derivations=("compositions", "age_conversion", "fills", "release_mortality"),
    estimates_variance=_estimates_variance,
    spawning_recruits="in a VPA, fish of age 0 cannot spawn. Set their maturity to 0.",
)
