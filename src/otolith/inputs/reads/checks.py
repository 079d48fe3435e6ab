"""The limits of the scorecard that only some fits can be held to."""

from otolith.inputs.model_checks import checks_of
from otolith.inputs.reads.declaring import Declared, Typed, When
from otolith.inputs.reads.shared import has_rows
from otolith.settings import Settings


def variance_is_estimated(settings: Settings, index: str) -> bool:
    """Whether an index's variance comes from its residuals, whose size is then no test of the fit."""
    if settings.estimates == "given":
        return False
    if settings.estimation.reweight_indices:
        return True
    return checks_of(settings.model).estimates_variance(settings, index)


def _states_a_variance(typed: Typed) -> bool:
    settings = typed.settings
    fits_samples = settings.of_model.fits_samples and settings.estimates != "given"
    if fits_samples and has_rows(typed, "age_comps", "length_comps"):
        return True
    return any(not variance_is_estimated(settings, name) for name in settings.indices)


OF_RESIDUALS: Declared = {
    "diagnostics.limits.sdnr": When(_states_a_variance, "for data whose variance is stated, and not estimated")
}
OF_CATCHES: Declared = {
    "diagnostics.limits.catch_fit": When(
        lambda at: at.settings.estimates != "given" or has_rows(at, "given_f", "given_landings"),
        "where the catches are predicted. Without given_f or given_landings, F is solved to match them",
    )
}
