"""A fit's likelihood profiles."""

from collections.abc import Iterable, Mapping
from typing import Any

from otolith.diagnostics.influence import profiles
from otolith.diagnostics.refits import Run
from otolith.errors import OtolithError
from otolith.estimation import Search
from otolith.exploring.explorable import as_list, by_name
from otolith.exploring.findings import Findings
from otolith.exploring.fit_results import assessment_of
from otolith.exploring.refitting import refitter_of, require_estimated, require_same_inputs, with_options
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.report.figures.diagnostics import profile_figure
from otolith.report.figures.plot import Plot
from otolith.report.tables.diagnostics import profile_table
from otolith.report.values import refits
from otolith.results.diagnostics import diagnostic_tables
from otolith.results.folder import UnknownNameError, choices_for
from otolith.results.frames import warning_tables
from otolith.summary import Summary

_REMEDY = "Give the path of a setting and its values, as in profile(fit, key, [0.1, 0.2, 0.3])."
_FEWEST_VALUES = 3


class Profiles(Findings):
    """Refits with one setting held at each of several values."""

    title = "Likelihood profile"
    own_tables = ("profiles", "profile_components")

    def _make_plots(self) -> Mapping[str, Plot]:
        return by_name(profile_figure(self._study))

    def summary(self) -> Summary:
        facts = {"Values held": "as in the settings, whose weights are in tonnes whatever the reporting units"}
        return self._summary_of(profile_table(self._study), facts, refits.profiles(self._study))


def _asked_for(assessment: Assessment, key: str | None, values: Iterable[float] | None) -> dict[str, Any]:
    """The profiles to make, by id, as they would be typed in the settings."""
    declared = {
        name: each.model_dump(exclude_none=True) for name, each in assessment.settings.diagnostics.profiles.items()
    }
    if not isinstance(key, str | None):
        raise OtolithError(f"{key!r} is not the path of a setting. {_REMEDY}")
    if key is None and values is not None:
        raise OtolithError(f"These values are of no setting. {_REMEDY}")
    if key is None:
        if not declared:
            raise OtolithError(f"The settings declare no profile. {_REMEDY}")
        return declared
    named = {name: each for name, each in declared.items() if key in (name, each["key"])}
    if values is not None:
        held = as_list(values)
        if len(set(map(str, held))) < _FEWEST_VALUES:
            raise OtolithError(f"A profile needs at least {_FEWEST_VALUES} different values. {_REMEDY}")
        if not named:  # the end of a path, such as `a50` or `3`, does not say whose it is
            named = {key.rpartition(".")[2]: {"key": key, "label": key}}
        name, typed = next(iter(named.items()))
        return {name: typed | {"values": held}}
    if not named:
        choices = choices_for(key, declared) if declared else ""
        raise UnknownNameError(f'The settings declare no profile "{key}".{choices} {_REMEDY}')
    return named


def profile(
    fit: Fit, key: str | None = None, values: Iterable[float] | None = None, *, jobs: int = 1, quiet: bool = False
) -> Profiles:
    """Refit with one setting held at each of several values.

    Args:
        fit: From `estimate`.
        key: The path of a setting, or the id of a profile in the settings. By default, every profile that they declare.
        values: At least three. A declared profile has its own.
        jobs, quiet: The number of processes, and whether to show no count of the refits.
    Returns:
        An object with `table`, `plot`, and their names in `tables` and `plots`.
    Example:
        >>> otolith.profile(fit, "production.b1_over_k", [0.6, 0.8, 1.0]).table()["at"].tolist()
        [0.6, 0.8, 1.0]
    """
    require_estimated(fit, "a profile")
    own = assessment_of(fit)
    require_same_inputs(own)
    assessment = with_options(own, "profile", {"diagnostics.profiles": _asked_for(own, key, values)})
    if values is not None:  # a setting that the model does not read would give a flat profile
        for each in assessment.settings.diagnostics.profiles.values():
            with_options(own, "profile", {each.key: min(each.values)})
            with_options(own, "profile", {each.key: max(each.values)})
    with refitter_of(fit, assessment, jobs, quiet) as refitter:
        points = profiles(refitter)
    run = Run.of(refitter.assessment.settings, fit)
    tables = diagnostic_tables("base", run, Search(fit, optima=(), searches=0), [], {}, [], points, {})
    return Profiles(fit, {"base": assessment.settings}, tables, warning_tables(refitter.skipped))
