"""Conventions of older programs that are switched on, and what the sensitivity runs show of each."""

from collections.abc import Iterator

from otolith.report.exhibits import fitted_block
from otolith.report.model_methods import Convention, methods_of
from otolith.report.study import ReportResults
from otolith.report.values.data import catches_fitted
from otolith.report.values.phrases import run_in_sentence
from otolith.report.values.refits import instead, is_for_advice, run_collapsed
from otolith.report.wording import bullets
from otolith.typesetting.document import Prose


def _in_force(study: ReportResults) -> list[Convention]:
    return [
        each
        for each in methods_of(study).conventions
        if study.aged
        and each.is_on(study.settings)
        and not (each.of_fitting and (study.given or not catches_fitted(study)))
        and each.described(study)
    ]


def _effect(study: ReportResults, convention: Convention, runs: list[str]) -> str:
    """From a sensitivity run that turns off this convention and changes nothing else."""
    for run in runs:
        alone = len(study.settings.sensitivities[run].set) == 1
        settings = study.results.run_settings[run]
        others = all(
            each.is_on(settings) == each.is_on(study.settings)
            for each in methods_of(study).conventions
            if each is not convention
        )
        if study.converged and alone and others and not (convention.is_on(settings) or study.fault(run)):
            if run_collapsed(study, run):
                return f" Without it, in {run_in_sentence(study, run)}, the fit collapses."
            moved = instead(study, study.value("msst_status", run), study.value("f_status", run))
            return f" Without it, in {run_in_sentence(study, run)}, {moved}."
    return ""


@fitted_block
def conventions(study: ReportResults) -> Iterator[Prose]:
    if found := _in_force(study):
        runs = study.sensitivities
        yield Prose(bullets(f"**{each.title}.** {each.described(study)}{_effect(study, each, runs)}" for each in found))


def tested_conventions(study: ReportResults) -> list[str]:
    """For the summary: each convention whose effect is known."""
    runs = [run for run in study.sensitivities if is_for_advice(study, run)]
    return [
        f"**{each.title}** is a convention of older programs that this fit keeps (@sec-conventions).{effect}"
        for each in _in_force(study)
        if (effect := _effect(study, each, runs))
    ]
