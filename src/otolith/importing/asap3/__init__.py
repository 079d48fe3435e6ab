"""The `.dat` input of the Age Structured Assessment Program (ASAP), version 3."""

from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.importing.asap3.advice import add_analyses, add_benchmarks
from otolith.importing.asap3.checks import check_dat
from otolith.importing.asap3.constants import constants
from otolith.importing.asap3.dat import Dat, read_dat
from otolith.importing.asap3.model import add_model
from otolith.importing.asap3.numbers import Numbers
from otolith.importing.asap3.observations import add_biology, add_observations, with_weights_filled
from otolith.importing.asap3.selectivity import add_selectivity
from otolith.importing.asap3.sources import sources_of
from otolith.importing.asap3.trial import note_mean_recruitment, settle_benchmarks, trial_fit, verdict
from otolith.importing.asap3.verification import check_result
from otolith.importing.asap3.version import other_version
from otolith.importing.draft import Draft
from otolith.importing.usual import legacy_text


def read_asap3(file: Path) -> Dat:
    numbers = Numbers(legacy_text(file), file.name)
    try:
        dat = read_dat(numbers)
    except InputError:
        if version := other_version(numbers):
            raise InputError(InputProblem(file.name, version)) from None
        raise
    check_dat(numbers, dat)
    return dat


def draft_of(dat: Dat, origin: str) -> Draft:
    """The data and the model, without what needs a fit."""
    draft, sources = Draft(origin), list(sources_of(dat))
    dat = with_weights_filled(draft, dat)
    add_biology(draft, dat)
    add_observations(draft, dat, sources)
    add_selectivity(draft, dat, sources)
    add_model(draft, dat, sources)
    add_benchmarks(draft, dat)
    return draft


def import_asap3(file: Path) -> Draft:
    """The file's data, and the settings that refit its model.

    One trial fit chooses between MSY and its proxy, and is compared with ASAP's result.
    """
    dat = read_asap3(file)
    draft = draft_of(dat, file.name)
    assessment = draft.load()
    fit = trial_fit(assessment)
    add_analyses(draft, dat, settle_benchmarks(draft, assessment, fit))
    note_mean_recruitment(draft, fit)
    constant = sum(constants(dat, list(sources_of(dat))).values())
    draft.verdict = verdict(fit, constant)
    check_result(draft, dat, file, fit, constant)
    return draft
