"""Checks of a production model's catches and indices."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem, suggest
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.phrases import spans
from otolith.inputs.model_checks import Fault, ModelChecks
from otolith.models.production.reads import PRODUCTION, resamples
from otolith.models.production.settings import Production
from otolith.settings import Settings
from otolith.tables.layouts import Table


def _gaps(assessment: Assessment) -> Iterator[InputProblem]:
    years, file = assessment.settings.years, assessment.tables["landings"].file
    covered = set()
    for series in assessment.catches:
        observed = set(series.years[series.fitted].tolist())
        covered |= observed
        if len(series.years) and (gaps := set(range(series.years[0], series.years[-1] + 1)) - observed):
            cause = f'"{series.name}" has no {series.kind} for {spans(gaps)}, which a production model needs.'
            yield InputProblem(assessment.tables[series.kind].file, cause)
    if missing := sorted(set(range(years.first, years.last + 1)) - covered):
        yield InputProblem(file, f"a production model needs landings in every year, and {missing[0]} has none.")
    if not any(series.fitted.sum() >= 3 for series in assessment.indices):
        yield InputProblem(
            assessment.tables["indices"].file, "a production model needs an index of three years or more."
        )


def production_problems(assessment: Assessment) -> Iterator[InputProblem]:
    landings = assessment.tables["landings"]
    if assessment.settings.years.last in landings["year"][~np.isnan(landings["value"])]:  # or that is the one fault
        yield from _gaps(assessment)
    settings, problem, taken = assessment.settings, assessment.typed.problem, set()
    for name, index in settings.of(Production).indices.items():
        keys, fleet = ("production", "indices", name), index.effort_of
        if name not in settings.indices:
            yield problem(keys, f"there is no such index.{suggest(name, settings.indices)}")
        elif fleet and fleet not in settings.fleets:
            yield problem((*keys, "effort_of"), f'there is no fleet "{fleet}".{suggest(fleet, settings.fleets)}')
        elif fleet and fleet in taken:
            yield problem((*keys, "effort_of"), f'another index already gives the effort of "{fleet}".')
        taken.add(fleet)
    for series in assessment.indices if settings.of(Production).use_cvs else ():
        if len(years := series.years[series.fitted & np.isnan(series.cv)]):
            cause = f'index "{series.name}" has no cv in {years[0]}, which production.use_cvs needs.'
            yield InputProblem(assessment.tables["indices"].file, cause)


def _conflicts(settings: Settings) -> Iterator[Fault]:
    if settings.estimation.reweight_indices:
        cause = "a production model is not reweighted. Give each index a weight instead."
        yield ("estimation", "reweight_indices"), cause


def _unused_cvs(run: Assessment, name: str, table: Table) -> Iterator[tuple[str, str]]:
    settings = run.settings
    if np.isnan(table.numbers("cv")).all():
        return
    if name == "indices" and not settings.of(Production).use_cvs and run.typed.value("production.use_cvs") is None:
        yield "cv", "Set production.use_cvs to true, or to false to give every year the same weight."
    if name != "indices" and not (settings.ensemble.replicates and resamples(settings, name)):
        yield "cv", "A production model takes its catches as exact, except in a parametric ensemble."


def _estimates_variance(settings: Settings, index: str) -> bool:
    return not (settings.of(Production).by_likelihood and settings.of(Production).use_cvs)


CHECKS = ModelChecks(
    reads=PRODUCTION,
    conflicts=_conflicts,
    problems=production_problems,
    unused_columns=_unused_cvs,
    unused_derivations=("compositions", "age_conversion", "natural_mortality"),
    estimates_variance=_estimates_variance,
)
