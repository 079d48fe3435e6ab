"""Projections and catch limits as tidy tables."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from otolith.advice.catch_limits import catch_limits, rebuilding_times
from otolith.advice.outlook import Outlook, Start, deterministic, stochastic
from otolith.advice.savings import MeasureSaving
from otolith.advice.scenarios import Projection, run_scenario
from otolith.diagnostics.cautions import Caution, recruitment_cautions
from otolith.diagnostics.refits import Run
from otolith.inputs import Settings
from otolith.inputs.settings.advice import Projections, Scenario
from otolith.inputs.units import parse_unit
from otolith.results.benchmarks import scalar_table
from otolith.results.frames import Tables, caution_tables, grid, merged, percentiles, spread, stacked, yearly

_EVENTS = ("rebuilt", "overfished", "overfishing", "capped")


def _paths(name: str, projection: Projection, years: range) -> Iterator[pd.DataFrame]:
    for quantity, draws in projection.replicates.items():
        if quantity in _EVENTS:
            yield grid({"run": name, "quantity": f"p_{quantity}"}, {"year": years}, value=draws.mean(axis=1))
        elif draws.any() or "discard" not in quantity:
            expected = projection.expected[quantity][:, 0]
            labels = {"run": name, "quantity": quantity}
            yield grid(labels, {"year": years}, value=expected, **percentiles(draws), se=spread(draws))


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


def savings_tables(found: Mapping[str, MeasureSaving]) -> Tables:
    sectors = [(measure, sector, each) for measure, saving in found.items() for sector, each in saving.sectors.items()]
    return {
        "savings": pd.DataFrame(
            {"measure": name, "raw_saving": each.raw, "net_saving": each.net, "first_f": each.first_f, "f": each.f}
            for name, each in found.items()
        ),
        "savings_by_sector": pd.DataFrame(
            {
                "measure": measure,
                "source": sector,
                "year": year,
                "share": each.share,
                "saving": saving,
                "origin": each.origin,
            }
            for measure, sector, each in sectors
            for year, saving in [(np.nan, each.saving), *each.yearly.items()]
        ),
    }


def _limits(name: str, expected: Outlook, replicates: Outlook | None, settings: Settings) -> pd.DataFrame:
    found = catch_limits(expected, replicates, settings.benchmarks.yield_fractions)
    return yearly({"run": name}, found.years.start, found.limits)


def _other_run(name: str, start: Start, settings: Settings) -> Tables:
    """A run beside the base run, under the base run's scenarios."""
    assert settings.projections
    expected, replicates = deterministic(start, settings), stochastic([start], settings)
    paths = (
        table.rename(columns={"run": "scenario"}).assign(run=name)
        for scenario, about in settings.projections.scenarios.items()
        for table in _paths(scenario, run_scenario(expected, replicates, about), expected.calendar)
    )
    return {"other_projections": stacked(paths), "catch_limits": _limits(name, expected, replicates, settings)}


def _cautions(base: Run, options: Projections, no_ensemble: bool, usable: Collection[str]) -> Iterator[Caution]:
    if no_ensemble and options.p_star:
        yield Caution("catch_limits", "There is no ABC: its buffer needs the ensemble, which kept too few runs.")
    if no_ensemble and options.uncertainty == "ensemble":
        yield Caution("projections", "The projections could not use the ensemble, so they take the estimates as known.")
    asked = (*options.runs, *(options.decision_table.runs if options.decision_table else ()))
    for name in dict.fromkeys(name for name in asked if name not in usable):
        yield Caution("projections", f'The run "{name}" was not projected: it did not converge, or has no benchmarks.')
    yield from recruitment_cautions(base)


def projection_tables(
    base: Run, members: Sequence[Start], others: Mapping[str, Run], fs: Mapping[str, float] | None = None
) -> Tables:
    """Every scenario, the catch limits and the decision table.

    `members` are the ensemble's kept runs, `others` the sensitivities and second models, and `fs` further named Fs.
    """
    settings, options, fs = base.settings, base.settings.projections, fs or {}
    if not options:
        return {}
    no_ensemble = settings.ensemble.replicates > 0 and base.fit.origin == "estimated" and len(members) < 2
    members = () if no_ensemble else members
    start, members = Start.of(base.fit, settings, base.benchmarks).with_fs(fs), [each.with_fs(fs) for each in members]
    from_ensemble = options.uncertainty == "ensemble" and bool(members)
    starts = members if from_ensemble else [start]
    expected, replicates = deterministic(start, settings), stochastic(starts, settings)
    paths, summaries = list[pd.DataFrame](), []
    for name, scenario in options.scenarios.items():
        projection = run_scenario(expected, replicates, scenario)
        paths += _paths(name, projection, expected.calendar)
        summaries.append(_summary(name, projection, expected))
    usable = {
        name: Start.of(run.fit, run.settings, run.benchmarks).with_fs(fs)
        for name, run in others.items()
        if run.benchmarks and run.fit.converged and run.settings.years.last == settings.years.last
    }
    compared = {
        name: usable[name] for name in (options.decision_table.runs if options.decision_table else ()) if name in usable
    }
    sd = float(start.stock.scatter) if options.recruitment_sd is None else options.recruitment_sd
    basis = {
        "kind": "ensemble" if from_ensemble else "recruitment",
        "runs": len(starts),
        "abc_runs": len(members) or 1,
        "replicates": options.replicates,
        "f_current": expected.references["f_current"][0],
        "recruitment_sd": np.nan if options.recruitment_residuals else sd,
    }
    # P* is a chance under all the uncertainty that is known, so it uses the ensemble wherever there is one.
    for_abc = stochastic(members, settings) if members else replicates
    tables = {
        **caution_tables("base", _cautions(base, options, no_ensemble, usable)),
        "projections": stacked(paths),
        "scenarios": pd.DataFrame(summaries),
        "projection_basis": pd.DataFrame([basis]),
        "catch_limits": _limits("base", expected, None if no_ensemble else for_abc, settings),
        "benchmarks": scalar_table(
            rebuilding_times(start, starts, settings) if options.rebuilding else {}, settings, run="base"
        ),
        "decision_table": stacked(_decisions({"base": start, **compared}, settings)),
    }
    return merged(tables, *(_other_run(name, usable[name], settings) for name in options.runs if name in usable))
