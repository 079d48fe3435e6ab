"""Checks of the catch-at-age model's own settings."""

from collections.abc import Iterator

from otolith.errors import InputProblem, suggest
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.series import blank_index_cvs
from otolith.inputs.compositions import options_of
from otolith.inputs.model_checks import Fault, ModelChecks, Unsound
from otolith.likelihoods import COMPOSITION_LIKELIHOODS
from otolith.models.catch_at_age.given_checks import given_problems
from otolith.models.catch_at_age.reads import CATCH_AT_AGE, GIVEN
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.settings import Settings


def _conflicts(settings: Settings) -> Iterator[Fault]:
    if not settings.ages:
        return
    first, last, initial = settings.ages.first, settings.ages.last, settings.of(CatchAtAge).initial
    if initial.numbers and len(initial.numbers.at_age) != last - first + 1:
        yield ("catch_at_age", "initial", "numbers", "at_age"), f"give one number for each age from {first} to {last}."
    for name in set(initial.fleets) - settings.fleets.keys():
        yield ("catch_at_age", "initial", "fleets"), f'"{name}" is no fleet.{suggest(name, settings.fleets)}'
    recruitment, keys = settings.of(CatchAtAge).recruitment, ("catch_at_age", "recruitment", "sample_years")
    sampled = set(settings.years.span(recruitment.sample_years)) & set(
        settings.years.span(recruitment.deviations.years)
    )
    if recruitment.bias_correction == "sample" and len(sampled) < 2:
        yield keys, "these years hold fewer than two recruitment deviations."
    if recruitment.lag == 0 and first:
        yield ("catch_at_age", "recruitment", "lag"), "only recruits of age 0 can come from the same year's spawning."


def _problems(assessment: Assessment) -> Iterator[InputProblem]:
    is_given = assessment.settings.estimates == "given"
    return given_problems(assessment) if is_given else blank_index_cvs(assessment)


def _reweighs_its_data(assessment: Assessment) -> bool:
    """Whether the likelihood's errors differ from those of the stated CVs and numbers of fish."""
    settings, options = assessment.settings, assessment.settings.of(CatchAtAge)
    weights = [each.weight for each in (*settings.fleets.values(), *settings.indices.values())]
    weights += [fleet.discards.weight for fleet in settings.fleets.values() if fleet.discards]
    for each in assessment.compositions:
        fitting = options_of((settings.indices if each.kind == "index" else settings.fleets)[each.name], each.measure)
        weights.append(fitting.weight)
        if COMPOSITION_LIKELIHOODS[fitting.likelihood or options.compositions.likelihood].dispersed:
            return True
    return any(weight not in (0, 1) for weight in weights)


def _old_defaults(assessment: Assessment) -> Iterator[Unsound]:
    settings, options = assessment.settings, assessment.settings.of(CatchAtAge)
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


CHECKS = ModelChecks(
    reads=CATCH_AT_AGE,
    reads_when_given=GIVEN,
    conflicts=_conflicts,
    problems=_problems,
    old_defaults=_old_defaults,
    spawning_recruits="fish of age 0 come from that year's spawning, so they cannot spawn themselves. Set their "
    "maturity to 0, or take them from the year before with catch_at_age.recruitment.lag: 1.",
)
