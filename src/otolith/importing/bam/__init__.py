"""The `.rdat` output of the Beaufort Assessment Model (BAM)."""

from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.importing.bam.advice import add_advice
from otolith.importing.bam.agreement import compare_with_file
from otolith.importing.bam.biology import add_biology
from otolith.importing.bam.estimates import add_estimates
from otolith.importing.bam.model import add_model
from otolith.importing.bam.observations import add_observations
from otolith.importing.bam.rdat import Rdat
from otolith.importing.bam.verification import check_refit
from otolith.importing.draft import Draft
from otolith.models.catch_at_age.given import given_fit


def import_bam(file: Path) -> Draft:
    """The observed data, BAM's own estimates, and the settings of a refit as far as the file tells them."""
    rdat, draft = Rdat.read(file), Draft(file.name)
    try:
        add_biology(draft, rdat)
        add_observations(draft, rdat)
        add_estimates(draft, rdat)
        at_estimates = add_model(draft, rdat)
        target = add_advice(draft, rdat)
    except (ValueError, TypeError, IndexError, AttributeError) as error:
        raise InputError(
            InputProblem(file.name, f"its parts do not fit together as a BAM result's do ({error}).")
        ) from None
    refit = check_refit(draft, rdat, at_estimates)
    assessment = draft.load()
    compare_with_file(draft, rdat, target, refit or given_fit(assessment), assessment.settings)
    draft.settings["report"] = draft.settings.pop("report")  # it closes the settings file
    return draft
