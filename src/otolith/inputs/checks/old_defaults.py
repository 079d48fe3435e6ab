"""Where a default that format 1 keeps is unsound for this assessment. Typing the setting ends the warning."""

from collections.abc import Iterator

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.model_checks import Unsound, checks_of


def unsound_defaults(assessment: Assessment) -> Iterator[Unsound]:
    settings = assessment.settings
    yield from checks_of(settings.model).old_defaults(assessment)
    options = settings.projections
    weighs_risks = options and (options.scenarios or options.has_abc or options.rebuilding or options.decision_table)
    if weighs_risks and settings.estimates == "estimated":
        effect = "the projections take the starting stock and the benchmarks as known, so their risks are too confident"
        yield "projections.uncertainty", effect, "fullest"
    if settings.ensemble.replicates and settings.estimates == "estimated" and settings.of_model.redraws_priors:
        left_out = "mean recruitment, priors and penalties" if settings.has_ages else "the priors"
        yield "ensemble.redraw_priors", f"the ensemble leaves out the uncertainty in {left_out}", "true"


def old_default_doubts(assessment: Assessment) -> Iterator[InputProblem]:
    for path, effect, sound in unsound_defaults(assessment) if assessment.settings.format == 1 else ():
        if assessment.typed.value(path) is None:
            yield assessment.typed.problem((), f"in format 1, {effect}. Set format: 2, or {path}: {sound}.")
