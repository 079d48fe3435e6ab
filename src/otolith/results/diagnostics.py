"""Diagnostics as tidy tables."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from otolith.advice.benchmarks import adjusted_status
from otolith.diagnostics.influence import high_correlations
from otolith.diagnostics.refits import Run
from otolith.diagnostics.retrospective import Prediction, mean_differences, relative_differences
from otolith.diagnostics.scorecard import Check
from otolith.estimation import Search
from otolith.results.benchmarks import scalar_table, series_table
from otolith.results.fits import likelihood_table
from otolith.results.frames import Tables, stacked

_SERIES = ("ssb", "f", "recruits", "relative_ssb", "relative_f")
_STATUS = ("f_status", "stock_status", "msst_status")


def _summary(run: Run, /, **labels: Any) -> dict[str, Any]:
    status = {name: run.benchmarks.get(name) for name in _STATUS}
    return {**labels, "converged": run.fit.converged, "objective": run.fit.objective, **status}


def _series(runs: Mapping[Any, Run], name: str, column: str) -> pd.DataFrame:
    table = stacked(series_table(run, run=name, **{column: key}) for key, run in runs.items())
    return table[table["quantity"].isin(_SERIES)] if len(table) else table


def _correlations(name: str, run: Run) -> Iterator[dict[str, Any]]:
    for first, second, value in high_correlations(run.fit, run.settings.diagnostics.limits.correlation):
        yield {
            "run": name,
            **first._asdict(),
            **{f"other_{key}": part for key, part in second._asdict().items()},
            "value": value,
        }


def diagnostic_tables(
    name: str,
    run: Run,
    found: Search,
    checks: list[Check],
    peels: Mapping[int, Run],
    predictions: list[Prediction],
    profiles: Mapping[tuple[str, float], Run],
    left_out: Mapping[str, Run],
) -> Tables:
    """One model's diagnostics, its other optima and its correlated parameters.

    Args:
        name, run, found: The model's id, run and search.
        checks, peels, predictions: From `scorecard`, `peels` and `hindcast`.
        profiles, left_out: From `profiles` and `without_each_index`.
    Example:
        >>> optima = diagnostic_tables("base", run, search, [], {}, [], {}, {})["optima"]
    """
    differences = relative_differences(run, peels)
    optima = [
        _summary(
            Run.of(run.settings, optimum.fit),
            run=name,
            optimum=rank,
            searches=len(optimum.searches),
            first_search=optimum.searches[0],
        )
        for rank, optimum in enumerate(found.optima, 1)
    ]
    adjusted = adjusted_status(run.benchmarks, mean_differences(differences)) if run.fit.converged else {}
    return {
        "benchmarks": scalar_table(adjusted, run.settings, run=name),
        "scorecard": pd.DataFrame({"run": name, **asdict(check)} for check in checks),
        "optima": pd.DataFrame(optima),
        "peels": pd.DataFrame(
            _summary(peel, run=name, last_year=year)
            | {f"{quantity}_difference": each.get(year) for quantity, each in differences.items()}
            for year, peel in peels.items()
        ),
        "peel_trajectories": _series(peels, name, "last_year"),
        "hindcast": pd.DataFrame({"run": name, **prediction._asdict()} for prediction in predictions),
        "profiles": pd.DataFrame(
            _summary(point, run=name, profile=key, at=value) for (key, value), point in profiles.items()
        ),
        "profile_components": stacked(
            likelihood_table(point.fit, run=name, profile=key, at=value) for (key, value), point in profiles.items()
        ),
        "left_out": pd.DataFrame(_summary(each, run=name, source=index) for index, each in left_out.items()),
        "left_out_trajectories": _series(left_out, name, "source"),
        "correlations": pd.DataFrame(_correlations(name, run)),
    }
