"""The results of one fit, made by the stages' own steps but kept in memory."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from otolith.diagnostics.refits import Run
from otolith.errors import InputError, OtolithError
from otolith.estimation import Search
from otolith.fit import Fit
from otolith.inputs import Assessment, Settings, warnings_of
from otolith.results import Results
from otolith.results.benchmarks import benchmark_tables
from otolith.results.data import fitted_data_tables
from otolith.results.fits import fit_tables
from otolith.results.frames import Tables, merged, warning_tables
from otolith.results.in_memory import ResultsInMemory, as_stored
from otolith.results.publishing import finished_tables


def assessment_of(fit: Fit) -> Assessment:
    """The assessment that the fit was estimated from, before any reweighting."""
    if not isinstance(fit, Fit):
        raise OtolithError(f"This needs a Fit, from otolith.estimate, and was given {type(fit).__name__}.")
    if fit.assessment is None:
        raise OtolithError("This fit does not carry the assessment that it came from. Make it with otolith.estimate.")
    return fit.assessment


def model_tables(name: str, assessment: Assessment, found: Search) -> Tables:
    """What the fit and benchmarks stages give for one model, in tonnes and fish."""
    reweighted = assessment.with_settings(found.changes)
    run = Run.of(reweighted.settings, found.fit)
    return merged(fit_tables(name, found, assessment.settings.seed), benchmark_tables(name, run, reweighted))


def stage_tables(fit: Fit) -> Tables:
    """The fit's data, estimates and benchmarks. Their standard errors take a while, so the fit remembers them."""
    assessment = assessment_of(fit)
    if "stage_tables" not in fit.remembered:
        found = Search(fit, optima=(), searches=0, changes=fit.reweighting)
        tables = merged(fitted_data_tables({"base": assessment}), model_tables("base", assessment, found))
        fit.remembered["stage_tables"] = as_stored(tables)
    return fit.remembered["stage_tables"]


def _with_only(settings: Settings, runs: Mapping[str, Settings]) -> Settings:
    """The settings without the other runs that they declare and that were not made."""
    kept: dict[str, Any] = {
        group: {name: run for name, run in getattr(settings, group).items() if name in runs}
        for group in ("second_models", "sensitivities")
    }
    if settings.report.advice_run not in runs:
        kept["report"] = settings.report.model_copy(update={"advice_run": "base"})
    return settings.model_copy(update=kept)


def results_with(fit: Fit, settings: Mapping[str, Settings], *further: Tables) -> Results:
    """The fit's results with the tables of further analyses. `settings` are by run, and the fit's is `base`."""
    assessment = assessment_of(fit)
    settings = {**settings, "base": _with_only(settings["base"], settings)}
    tables = merged(stage_tables(fit), *map(as_stored, further))
    finished = finished_tables(tables, replace(assessment, settings=settings["base"]), settings, beside_published=False)
    return ResultsInMemory(finished, settings, assessment.name)


def _input_warnings(assessment: Assessment) -> Tables:
    """Those of `otolith check`. It looks at the other declared runs too, which a variant or a lost folder can spoil."""
    try:
        return warning_tables(warnings_of(assessment))
    except InputError:
        alone = replace(assessment, settings=_with_only(assessment.settings, {}))
        return warning_tables(warnings_of(alone))


def results_of(fit: Fit) -> Results:
    """The fit as the run `base`, with its data, their warnings and its benchmarks, in the reporting units."""
    assessment = assessment_of(fit)
    if "results" not in fit.remembered:
        fit.remembered["results"] = results_with(fit, {"base": assessment.settings}, _input_warnings(assessment))
    return fit.remembered["results"]
