"""Projections and catch limits as tidy tables."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from otolith.advice.catch_limits import catch_limits, rebuilding_times
from otolith.advice.outlook import Outlook, Start, deterministic, stochastic
from otolith.advice.scenarios import Projection, run_scenario
from otolith.diagnostics.refits import Run
from otolith.inputs import Settings
from otolith.inputs.settings.advice import Scenario
from otolith.inputs.units import parse_unit
from otolith.results.benchmarks import scalar_table
from otolith.results.frames import Tables, grid, percentiles, stacked, yearly

_EVENTS = ("rebuilt", "overfished", "overfishing", "capped")


def _paths(name: str, projection: Projection, years: range) -> Iterator[pd.DataFrame]:
    for quantity, draws in projection.replicates.items():
        if quantity in _EVENTS:
            yield grid({"run": name, "quantity": f"p_{quantity}"}, {"year": years}, value=draws.mean(axis=1))
        elif draws.any() or "discard" not in quantity:
            expected = projection.expected[quantity][:, 0]
            yield grid({"run": name, "quantity": quantity}, {"year": years}, value=expected, **percentiles(draws))


def _summary(name: str, projection: Projection, outlook: Outlook) -> dict[str, object]:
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


def _decisions(starts: Mapping[str, Start], settings: Settings) -> Iterator[pd.DataFrame]:
    """Each run, with random recruitment, under each of the fixed landings."""
    if not (table := settings.projections.decision_table if settings.projections else None):
        return
    for name, start in starts.items():
        expected, replicates = deterministic(start, settings), stochastic([start], settings)
        for landings in table.landings:
            paths = run_scenario(expected, replicates, Scenario(landings=landings, unit=table.unit)).replicates
            yield grid(
                {"run": name, "quantity": "landings", "value": landings * parse_unit(table.unit).size},
                {"year": replicates.calendar},
                **{f"p_{event}": paths[event].mean(axis=1) for event in _EVENTS},
                relative_ssb=np.median(paths["relative_ssb"], axis=1),
            )


def projection_tables(base: Run, members: Sequence[Start], sensitivities: Mapping[str, Run]) -> Tables:
    """Every scenario, the catch limits and the decision table. `members` are the ensemble's kept runs."""
    settings, options = base.settings, base.settings.projections
    if not options:
        return {}
    start = Start.of(base.fit, settings, base.benchmarks)
    from_ensemble = options.uncertainty == "ensemble" and bool(members)
    starts = members if from_ensemble else [start]
    expected, replicates = deterministic(start, settings), stochastic(starts, settings)
    paths, summaries = [], []
    for name, scenario in options.scenarios.items():
        projection = run_scenario(expected, replicates, scenario)
        paths += _paths(name, projection, expected.calendar)
        summaries.append(_summary(name, projection, expected))
    # P* is a chance under all the uncertainty that is known, so it uses the ensemble wherever there is one.
    limits = catch_limits(expected, stochastic(members, settings) if members else replicates)
    others = {name: sensitivities[name] for name in (options.decision_table.runs if options.decision_table else ())}
    compared = {
        name: Start.of(run.fit, run.settings, run.benchmarks)
        for name, run in others.items()
        if run.benchmarks and run.fit.converged
    }
    basis = {
        "kind": "ensemble" if from_ensemble else "recruitment",
        "runs": len(starts),
        "abc_runs": len(members) or 1,
        "replicates": options.replicates,
        "f_current": expected.references["f_current"][0],
        "recruitment_sd": float(np.sqrt(start.stock.variance))
        if options.recruitment_sd is None
        else options.recruitment_sd,
    }
    times = rebuilding_times(start, starts, settings) if options.rebuilding else {}
    return {
        "projections": stacked(paths),
        "scenarios": pd.DataFrame(summaries),
        "projection_basis": pd.DataFrame([basis]),
        "catch_limits": yearly({"run": "base"}, limits.years.start, limits.limits),
        "benchmarks": scalar_table(times, settings, run="base"),
        "decision_table": stacked(_decisions({"base": start, **compared}, settings)),
    }
