"""Where a default that format 1 keeps is unsound for this assessment. Typing the setting ends the warning."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.phrases import spans
from otolith.inputs.compositions import options_of
from otolith.inputs.series import catch_at_age, unfished_cells
from otolith.likelihoods import COMPOSITION_LIKELIHOODS

Unsound = tuple[str, str, str]  # a setting's path, what its old default does, and the sound value


def _reweighs_its_data(assessment: Assessment) -> bool:
    """Whether the likelihood's errors differ from those of the stated CVs and numbers of fish."""
    settings, options = assessment.settings, assessment.settings.catch_at_age
    weights = [each.weight for each in (*settings.fleets.values(), *settings.indices.values())]
    weights += [fleet.discards.weight for fleet in settings.fleets.values() if fleet.discards]
    for each in assessment.compositions:
        fitting = options_of((settings.indices if each.kind == "index" else settings.fleets)[each.name], each.measure)
        weights.append(fitting.weight)
        if COMPOSITION_LIKELIHOODS[fitting.likelihood or options.compositions.likelihood].dispersed:
            return True
    return any(weight not in (0, 1) for weight in weights)


def _of_catch_at_age(assessment: Assessment) -> Iterator[Unsound]:
    settings, options = assessment.settings, assessment.settings.catch_at_age
    if settings.ages and settings.ages.first == 0:
        yield "catch_at_age.recruitment.lag", "fish of age 0 come from the spawning of the year before", "0"
    if settings.estimates == "given":
        return
    phase = options.recruitment.deviations.phase
    if phase is None or phase > 0:
        effect = "recruitment deviations must sum to zero, so the standard errors of R0, MSY and status are too small"
        yield "catch_at_age.recruitment.deviations.sum_to_zero", effect, "false"
    if settings.ensemble.replicates and settings.ensemble.method == "parametric":
        if _reweighs_its_data(assessment):
            yield "ensemble.errors", "the ensemble's errors ignore the likelihood's weights and dispersions", "fitted"
        counted = (assessment.tables["sample_sizes"].numbers("n_fish") > 0).any()
        if counted and options.compositions.sample_size != "n_fish":
            effect = "the ensemble takes the compositions to be more precise than the fit does"
            yield "ensemble.composition_sample_size", effect, "fitted"


def _of_vpa(assessment: Assessment) -> Iterator[Unsound]:
    settings, table = assessment.settings, assessment.tables["catch_at_age"]
    recruitment = settings.vpa.recruitment
    if recruitment.form != "constant" and not recruitment.r0:
        effect = "the curve's level is the mean recruitment, so the curve misses the estimates and favors the stock"
        yield "vpa.recruitment.level", effect, "through_estimates"
    one_fish = (np.nansum(catch_at_age(table, settings), axis=0) == 0) & ~unfished_cells(table, settings)
    if one_fish.any():
        years = spans(settings.years.first + np.flatnonzero(one_fish.any(axis=1)))
        effect = f"a catch of zero at one of the two oldest ages, as in {years}, means that almost no such fish lived"
        yield "vpa.zero_catch", effect, "no_fishing"


def _unsound(assessment: Assessment) -> Iterator[Unsound]:
    settings = assessment.settings
    if settings.model == "catch_at_age":
        yield from _of_catch_at_age(assessment)
    if settings.model == "vpa":
        yield from _of_vpa(assessment)
    options = settings.projections
    weighs_risks = options and (options.scenarios or options.has_abc or options.rebuilding or options.decision_table)
    if weighs_risks and settings.estimates == "estimated":
        effect = "the projections take the starting stock and the benchmarks as known, so their risks are too confident"
        yield "projections.uncertainty", effect, "fullest"
    has_priors = settings.model != "production" or settings.production.has_priors
    if settings.ensemble.replicates and settings.estimates == "estimated" and has_priors:
        left_out = "the priors" if settings.model == "production" else "mean recruitment, priors and penalties"
        yield "ensemble.redraw_priors", f"the ensemble leaves out the uncertainty in {left_out}", "true"


def old_default_doubts(assessment: Assessment) -> Iterator[InputProblem]:
    for path, effect, sound in _unsound(assessment) if assessment.settings.format == 1 else ():
        if assessment.typed.value(path) is None:
            yield assessment.typed.problem((), f"in format 1, {effect}. Set format: 2, or {path}: {sound}.")
