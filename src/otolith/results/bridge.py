"""The bridge as tidy tables."""

from collections.abc import Sequence

import pandas as pd

from otolith.advice.savings import savings
from otolith.diagnostics.bridge import BridgeStep
from otolith.inputs import Assessment
from otolith.results.benchmarks import scalar_table, series_table
from otolith.results.frames import Tables, stacked
from otolith.results.projections import projection_tables
from otolith.results.update import previous_tables, stored_benchmarks

_SERIES = ("ssb", "f", "recruits", "relative_ssb", "ssb_over_msst", "relative_f")


def _refitted_numbers(previous: Assessment, first: BridgeStep) -> pd.DataFrame:
    """The previous assessment's key numbers, where its own results are not at hand."""
    fs = {name: each.f for name, each in savings(previous, first.run.fit).items()}
    options, projected = first.run.settings.projections, {}
    # Only the deterministic paths are compared, so no basis of risk is needed. Adjusted ones would need the peels.
    if first.run.benchmarks and options and not options.retrospective_adjustment:
        projected = projection_tables(first.run, [], {}, fs, bases={})
    return stacked([series_table(first.run, run="base"), projected.get("projections", pd.DataFrame())])


def bridge_tables(previous: Assessment, steps: Sequence[BridgeStep], stored: pd.DataFrame | None) -> Tables:
    """The benchmarks and trajectories of each step. Step 0 is the previous assessment's refit, and the last the base.

    Args:
        previous, stored: The previous assessment and its own key numbers, from `Stage.previous`.
        steps: From `bridge`.
    Example:
        >>> previous, stored = stage.previous()
        >>> tables = bridge_tables(previous, bridge(previous, stage.assessment, run, refitter), stored)
    """
    series = stacked(series_table(step.run, step=number) for number, step in enumerate(steps))
    return {
        "bridge_steps": pd.DataFrame(
            {
                "step": number,
                "kind": step.kind,
                "source": step.source,
                "last_year": step.run.settings.years.last,
                "origin": step.run.fit.origin,
                "converged": step.run.fit.converged,
                "joint": step.joint,
            }
            for number, step in enumerate(steps)
        ),
        "bridge_benchmarks": stacked(
            scalar_table(step.run.benchmarks, step.run.settings, step=number) for number, step in enumerate(steps)
        ),
        "bridge_trajectories": series[series["quantity"].isin(_SERIES)],
        "previous_benchmarks": pd.DataFrame() if stored is None else stored_benchmarks(previous, stored),
        **previous_tables(
            previous, _refitted_numbers(previous, steps[0]) if stored is None else stored, stored is not None
        ),
    }
