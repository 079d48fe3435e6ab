"""A fit's projections and catch limits."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from otolith.advice import benchmarks
from otolith.advice.savings import savings
from otolith.diagnostics.bases import bases_of_risk
from otolith.diagnostics.ensemble import kept
from otolith.diagnostics.refits import Refitter, Run, sensitivities
from otolith.errors import OtolithError
from otolith.estimation import search
from otolith.exploring.ensembles import Ensemble, replicates_of
from otolith.exploring.explorable import by_name, plain
from otolith.exploring.findings import Findings
from otolith.exploring.fit_results import assessment_of, model_tables
from otolith.exploring.refitting import refitter_of, require_same_inputs, section_changes, with_options
from otolith.fit import Fit
from otolith.inputs import Assessment, variant
from otolith.report.figures.plot import Plot
from otolith.report.figures.projections import rebuilding_figure, scenario_figures, scenarios
from otolith.report.study import records
from otolith.report.tables.catch_limits import catch_limit_table
from otolith.report.tables.projections import scenario_summary
from otolith.report.values import bases
from otolith.results.benchmarks import sensitivity_tables
from otolith.results.ensemble import ensemble_tables
from otolith.results.frames import Tables
from otolith.results.projections import projection_tables
from otolith.results.savings import savings_tables
from otolith.settings.projections import Projections as ProjectionSettings
from otolith.summary import Summary
from otolith.workflow.plan import run_settings

_EXAMPLE = '{"current": {"f": "current"}, "target": {"f": "msy", "fraction": 0.75}}'


class Projections(Findings):
    """Every scenario by year, and the catch limits. In `projections`, as in `results/`, `run` is the scenario."""

    title = "Projections"
    own_tables = (
        "projections",
        "catch_limits",
        "scenarios",
        "other_projections",
        "decision_table",
        "binding_limits",
        "sector_limits",
        "savings",
        "savings_by_sector",
        "projection_basis",
        "risk_basis",
        "benchmarks",
    )

    def _rows(self, name: str, equal: Mapping[str, object]) -> pd.DataFrame:
        if name in ("projections", "scenarios") and "run" not in equal:
            equal = {"run" if column == "scenario" else column: value for column, value in equal.items()}
        return super()._rows(name, equal)

    def _make_plots(self) -> Mapping[str, Plot]:
        study = self._study
        plots = {}
        for name, plot in by_name(scenario_figures(study)).items():
            plots[name.removesuffix("_1")] = plot
        ids = [each.run for each in records(study.results.table("scenarios"))]
        for scenario, plot in zip(ids, by_name(scenarios(study)).values(), strict=True):
            plots[f"scenario_{scenario}"] = plot
        return plots | by_name(rebuilding_figure(study))

    def summary(self) -> Summary:
        study = self._study
        facts = {"Replicates allow for": plain(bases.sources(study, bases.basis_of(study)))}
        return self._summary_of([*scenario_summary(study), *catch_limit_table(study)], facts)


class _OtherRuns(NamedTuple):
    """Those that the settings project beside the base run."""

    second_models: dict[str, Refitter]
    sensitivities: dict[str, Run]
    tables: list[Tables]

    @property
    def runs(self) -> dict[str, Run]:
        second = {name: Run.of(each.assessment.settings, each.fit) for name, each in self.second_models.items()}
        return self.sensitivities | second


def _other_runs(assessment: Assessment, base: Refitter, names: list[str]) -> _OtherRuns:
    second_models, tables = {}, []
    for name, declared in assessment.settings.second_models.items():
        if name in names:
            model = variant(assessment, declared.changes)
            found = search(model, workers=base.workers)
            second_models[name] = replace(base, assessment=model.with_settings(found.changes), fit=found.fit)
            tables.append(model_tables(name, model, found))
    runs = sensitivities(base, only=names)
    return _OtherRuns(second_models, runs, [*tables, sensitivity_tables(runs)])


def _with_the_plan(assessment: Assessment, scenarios: Any, options: Mapping[str, Any]) -> Any:
    """The scenarios of a call replace those of the settings, but for the one that limits the catch."""
    declared = assessment.settings.projections
    plan = declared.rebuilding.scenario if declared and declared.rebuilding else None
    if plan is None or "rebuilding" in options or not isinstance(scenarios, Mapping) or plan in scenarios:
        return scenarios
    return {**scenarios, plan: assessment.typed.value("projections.scenarios")[plan]}


def project(
    fit: Fit,
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    ensemble: Ensemble | None = None,
    jobs: int = 1,
    quiet: bool = False,
    **options: Any,
) -> Projections:
    """Project the stock under each scenario, and derive the catch limits.

    Whatever the settings rest these on is fitted first: the ensemble, the peels and other runs.

    Args:
        fit: From `estimate`.
        scenarios: By id, as in the settings' `projections.scenarios`, which are the default.
        ensemble: From `otolith.ensemble` of this fit, in place of the one that the settings describe.
        jobs, quiet: The number of processes, and whether to show no count of the refits.
        options: Other keys of the settings' `projections`, such as `last_year` or `uncertainty`; or `seed`.
    Returns:
        An object with `table`, `plot`, and their names in `tables` and `plots`.
    Example:
        >>> projected = otolith.project(fit, {"closed": {"f": 0}}, last_year=2030)
        >>> projected.table(quantity="ssb")["year"].tolist()
        [2025, 2026, 2027, 2028, 2029, 2030]
    """
    assessment = assessment_of(fit)
    benchmarks(fit)  # refuses a fit that has none
    if ensemble is not None:
        if not (isinstance(ensemble, Ensemble) and ensemble.is_of(fit)):
            raise OtolithError("ensemble must be what otolith.ensemble gave for this same fit.")
        assessment = ensemble.assessment
    if scenarios is not None:
        options["scenarios"] = _with_the_plan(assessment, scenarios, options)
    changes = section_changes("projections", ProjectionSettings.model_fields, options)
    if "runs" in options:  # only a report needs its run for the advice to be among them
        changes["report.advice_run"] = "base"
    assessment = with_options(assessment, "project", changes)
    if not (projections := assessment.settings.projections):
        raise OtolithError(f"The settings have no projections. Give scenarios, as in project(fit, {_EXAMPLE}).")
    uses_ensemble = bool(projections.p_star) or projections.uncertainty in ("ensemble", "fullest")
    if ensemble is not None and not uses_ensemble:
        raise OtolithError('These projections would not use the ensemble. Also give uncertainty="ensemble".')
    if projections.other_runs or projections.retrospective_adjustment:
        require_same_inputs(assessment)

    with refitter_of(fit, assessment, jobs, quiet) as base:
        members = ensemble.members if ensemble else []
        if uses_ensemble and not ensemble:
            members = replicates_of(fit, base)
        starts = [member.start for member in kept(members) if member.start]
        others = _other_runs(assessment, base, projections.other_runs)
        risk = bases_of_risk({"base": base, **others.second_models}, starts, others.sensitivities)
    run = Run.of(base.assessment.settings, fit)
    saved = savings(assessment, run.fit)
    expected_f = {measure: saving.f for measure, saving in saved.items()}
    tables = [ensemble_tables("base", run, members), *others.tables, savings_tables(saved)]
    tables.append(projection_tables(run, starts, others.runs, expected_f, risk))
    settings = {"base": assessment.settings}
    if others.runs:
        settings |= {name: each for name, each in run_settings(assessment).items() if name in others.runs}
    return Projections(fit, settings, *tables)
