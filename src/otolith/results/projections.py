"""Projections, catch limits and the decision table as tidy tables."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from otolith.advice.catch_limits import catch_limits
from otolith.advice.projecting import project
from otolith.advice.rebuilding import is_the_plan, plan_projection, rebuilding_times
from otolith.advice.replicates import ProjectionReplicates, ProjectionStart, deterministic, stochastic
from otolith.advice.scenarios import Projection, controls, run_scenario, with_status
from otolith.diagnostics.bases import RiskBasis
from otolith.diagnostics.cautions import Caution, recruitment_cautions
from otolith.diagnostics.refits import Run
from otolith.errors import OtolithError
from otolith.inputs import Settings
from otolith.results.benchmarks import scalar_table
from otolith.results.catch_limits import limit_cautions, limit_tables
from otolith.results.frames import Tables, caution_tables, grid, merged, percentiles, spread, stacked
from otolith.results.savings import savings_tables
from otolith.settings.fishing_rules import Scenario, Schedule
from otolith.settings.projections import Projections
from otolith.units import parse_unit

__all__ = ["projection_tables", "savings_tables"]

_EVENTS = ("rebuilt", "overfished", "overfishing", "capped")


@dataclass(frozen=True)
class _Projected:
    """One run, ready to be projected under the base run's settings."""

    name: str
    basis: RiskBasis
    start: ProjectionStart
    starts: list[ProjectionStart]  # of its replicates
    expected: ProjectionReplicates
    replicates: ProjectionReplicates

    @classmethod
    def of(cls, name: str, run: Run, basis: RiskBasis, settings: Settings, fs: Mapping[str, float]) -> "_Projected":
        estimate = ProjectionStart.of(run.fit, run.settings, run.benchmarks)
        every = [each.with_fs(fs) for each in (estimate, *basis.starts(estimate, settings))]
        if basis.rho is not None:
            every = [each.adjusted(basis.rho) for each in every]
        start, *starts = every
        return cls(name, basis, start, starts, deterministic(start, settings), stochastic(starts, settings))

    @cached_property
    def plan(self) -> Projection | None:
        return plan_projection(self.expected, self.replicates)

    def under(self, scenario: Scenario) -> Projection:
        if is_the_plan(scenario, self.expected.options) and self.plan:
            return self.plan
        return run_scenario(self.expected, self.replicates, scenario)


def _paths(name: str, projection: Projection, years: range, basis: str) -> pd.DataFrame:
    parts = []
    for quantity, draws in projection.replicates.items():
        if quantity in _EVENTS:
            parts.append(grid({"run": name, "quantity": f"p_{quantity}"}, {"year": years}, value=draws.mean(axis=1)))
        elif draws.any() or "discard" not in quantity:
            expected = projection.expected[quantity][:, 0]
            labels = {"run": name, "quantity": quantity}
            parts.append(grid(labels, {"year": years}, value=expected, **percentiles(draws), se=spread(draws)))
    parts.append(grid({"run": name, "quantity": "p_overfishing_at_catch"}, {"year": years}, value=projection.risk))
    return stacked(parts).assign(basis=basis)


def _summary(name: str, projection: Projection, outlook: ProjectionReplicates) -> dict[str, object]:
    rebuilding, solved, years = outlook.options.rebuilding, projection.solved, np.array(outlook.calendar)
    chance, needed = projection.replicates["rebuilt"].mean(axis=1), (rebuilding and rebuilding.probability) or 0.5
    target = outlook.years.resolve(rebuilding.year) if rebuilding else years[-1]
    return {
        "run": name,
        "quantity": solved.kind if solved else "",
        "value": solved.level if solved else np.nan,
        "outcome": solved.outcome if solved else "",
        "target_year": target,
        "p_rebuilt": chance[target - years[0]],
        "rebuilt_year": next(iter(years[projection.expected["rebuilt"][:, 0] > 0]), np.nan),
        "likely_rebuilt_year": next(iter(years[chance >= needed]), np.nan),
        "p_capped": projection.replicates["capped"].any(axis=0).mean(),
    }


def _decisions(run: _Projected, options: Projections) -> Iterator[pd.DataFrame]:
    """The run's replicates under each of the fixed landings."""
    if not (table := options.decision_table):
        return
    for landings in table.landings:
        yearly = controls(run.replicates, Schedule(landings=landings, unit=table.unit))
        paths = with_status(run.replicates, project(run.replicates.recruiting_as_in(), yearly))
        yield grid(
            {"run": run.name, "quantity": "landings", "value": landings * parse_unit(table.unit).size},
            {"year": run.replicates.calendar},
            **{f"p_{event}": paths[event].mean(axis=1) for event in _EVENTS},
            relative_ssb=np.median(paths["relative_ssb"], axis=1),
            basis=run.basis.kind,
        )


def _limits(run: _Projected, for_abc: _Projected | None, settings: Settings) -> Tables:
    """The catch limits and any rebuilding plan. `for_abc` has the replicates behind the ABC and the limits' risks."""
    options, plan = run.expected.options, run.plan
    found = catch_limits(
        run.expected, for_abc.replicates if for_abc else None, settings.benchmarks.yield_fractions, plan
    )
    tables = limit_tables(run.name, found, options, for_abc.basis.kind if for_abc else "")
    if options.rebuilding:
        times = rebuilding_times(run.start, run.starts, settings)
        if plan:
            deadline = settings.years.resolve(options.rebuilding.year) - run.expected.calendar.start
            times["p_rebuilt_under_plan"] = float(plan.replicates["rebuilt"][deadline].mean())
        if plan and plan.solved and plan.solved.kind == "f":
            times["f_rebuild"] = plan.solved.level
        tables["benchmarks"] = scalar_table(times, settings, run=run.name)
    return tables | caution_tables(run.name, limit_cautions(found))


def _of_base(run: _Projected, options: Projections, abc_runs: int) -> Tables:
    paths, summaries = [], []
    for name, scenario in options.scenarios.items():
        projection = run.under(scenario)
        paths.append(_paths(name, projection, run.expected.calendar, run.basis.kind))
        summaries.append(_summary(name, projection, run.expected))
    sd = float(run.start.stock.scatter) if options.recruitment_sd is None else options.recruitment_sd
    basis = {
        "kind": run.basis.kind,
        "runs": len(run.starts),
        "abc_runs": abc_runs,
        "replicates": options.replicates,
        "f_current": run.expected.references["f_current"][0],
        "recruitment_sd": np.nan if options.recruitment_residuals else sd,
    }
    return {
        "projections": stacked(paths),
        "scenarios": pd.DataFrame(summaries),
        "projection_basis": pd.DataFrame([basis]),
    }


def _of_other(run: _Projected, options: Projections) -> Tables:
    """A run beside the base run, under the base run's scenarios."""
    paths = []
    for name, scenario in options.scenarios.items():
        projection = run.under(scenario)
        table = _paths(name, projection, run.expected.calendar, run.basis.kind)
        paths.append(table.rename(columns={"run": "scenario"}).assign(run=run.name))
    return {"other_projections": stacked(paths)}


def _basis_table(runs: Collection[_Projected]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "run": run.name,
            "basis": run.basis.kind,
            "starts": len(run.starts),
            "refits": run.basis.refits,
            "rho": np.nan if run.basis.rho is None else run.basis.rho,
        }
        for run in runs
    )


def _cautions(options: Projections, no_ensemble: bool, runs: Mapping[str, _Projected]) -> Iterator[Caution]:
    if no_ensemble and options.p_star:
        yield Caution("catch_limits", "There is no ABC: its buffer needs the ensemble, which kept too few runs.")
    if no_ensemble and options.uncertainty in ("ensemble", "fullest"):
        instead = "use the standard errors" if len(runs["base"].starts) > 1 else "take the estimates as known"
        yield Caution("projections", f"The projections could not use the ensemble, so they {instead}.")
    if options.uncertainty == "standard_errors" and len(runs["base"].starts) == 1:
        yield Caution("projections", "There are no standard errors, so the projections take the estimates as known.")
    for name in options.other_runs:
        if name not in runs:
            finding = f'The run "{name}" was not projected: it did not converge, or has no benchmarks.'
            yield Caution("projections", finding)
    for name, run in runs.items():
        if options.retrospective_adjustment and run.basis.rho is None:
            subject = "The base run" if name == "base" else f'The run "{name}"'
            yield Caution("projections", f"{subject} has no Mohn's rho, so its starting stock was not adjusted.")


def _without_refits(options: Projections, members: Sequence[ProjectionStart], refits: int) -> dict[str, RiskBasis]:
    """The bases that need no more than the base run's ensemble."""
    if options.retrospective_adjustment or options.uncertainty == "standard_errors":
        raise OtolithError(
            "These projections need bases_of_risk, which this project's analysis/7-projections.ipynb does not call. "
            "Run otolith upgrade."
        )
    if len(members) > 1 and options.uncertainty != "recruitment":
        return {"base": RiskBasis("ensemble", members, refits)}
    return {}


def projection_tables(
    base: Run,
    members: Sequence[ProjectionStart],
    others: Mapping[str, Run],
    fs: Mapping[str, float] | None = None,
    bases: Mapping[str, RiskBasis] | None = None,
) -> Tables:
    """Project every scenario, and derive the catch limits and the decision table.

    Args:
        base, members: The base run, and the starts that its ensemble kept.
        others, fs: The sensitivity runs and second models, and further Fs that a scenario may name.
        bases: From `bases_of_risk`. Without them, only the base run's ensemble is used beside future recruitment.
    Example:
        >>> projection_tables(run, stage.earlier("ensemble"), {})["scenarios"]["run"].tolist()
        ['current', 'target']
    """
    settings, options, fs = base.settings, base.settings.projections, fs or {}
    if not options:
        return {}
    refits = settings.ensemble.replicates
    no_ensemble = refits > 0 and base.fit.origin == "estimated" and len(members) < 2
    if bases is None:
        bases = _without_refits(options, members, refits)
    runs = {"base": _Projected.of("base", base, bases.get("base", RiskBasis()), settings, fs)}
    for name in options.other_runs:
        run = others.get(name)
        if run and run.benchmarks and run.fit.converged and run.settings.years.last == settings.years.last:
            runs[name] = _Projected.of(name, run, bases.get(name, RiskBasis()), settings, fs)

    # P* is a chance under all the uncertainty that is known, so it uses the ensemble even where the scenarios do not.
    for_abc: _Projected | None = runs["base"]
    if options.p_star and no_ensemble:
        for_abc = None
    elif options.p_star and len(members) > 1 and options.uncertainty == "recruitment":
        for_abc = _Projected.of(
            "base", base, RiskBasis("ensemble", members, refits, rho=runs["base"].basis.rho), settings, fs
        )

    parts = [
        caution_tables("base", [*_cautions(options, no_ensemble, runs), *recruitment_cautions(base)]),
        _of_base(runs["base"], options, len(for_abc.starts) if for_abc else 1),
        _limits(runs["base"], for_abc, settings),
        {"risk_basis": _basis_table(runs.values())},
    ]
    for name in options.runs:
        if name in runs:
            parts += [_of_other(runs[name], options), _limits(runs[name], runs[name], settings)]
    for name in ("base", *(options.decision_table.runs if options.decision_table else ())):
        if name in runs:
            parts.append({"decision_table": stacked(_decisions(runs[name], options))})
    return merged({"benchmarks": pd.DataFrame()}, *parts)
