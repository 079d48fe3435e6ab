"""A rebuilding plan: the time that it may take, and the catch that it allows."""

from collections.abc import Sequence

import numpy as np

from otolith.advice.projecting import project
from otolith.advice.replicates import ProjectionReplicates, ProjectionStart, stochastic
from otolith.advice.scenarios import Projection, controls, run_scenario, with_status
from otolith.inputs import Settings
from otolith.quantities import SHORT_REBUILDING
from otolith.settings.fishing_rules import Scenario, Schedule
from otolith.settings.projections import Projections, Rebuilding

_LONGEST_REBUILDING = 200  # years


def _years_to_target(starts: Sequence[ProjectionStart], settings: Settings, first: int, fishing: Schedule) -> float:
    """The years of this fishing, from a first one, until an even chance of being at the target. NaN if never."""
    assert settings.projections
    options = settings.projections.model_copy(update={"management_starts": first})
    next_year = settings.years.last + 1
    interim = first - next_year
    for length in (interim + 30, interim + _LONGEST_REBUILDING):
        replicates = stochastic(starts, settings.model_copy(update={"projections": options}), length)
        yearly = controls(replicates, fishing, years=range(next_year, next_year + length))
        paths = with_status(replicates, project(replicates.recruiting_as_in(), yearly))
        reached = paths["rebuilt"][interim:].mean(axis=1) >= 0.5
        if reached.any():
            return float(reached.argmax())
    return np.nan


def rebuilding_times(base: ProjectionStart, starts: Sequence[ProjectionStart], settings: Settings) -> dict[str, float]:
    """T_min, the years from a plan's start to the target without fishing, and T_max, the most allowed.

    T_min is that of an even chance, whatever a plan is asked for. A plan that began in a year of the data has neither,
    but only `years_to_rebuild`, which counts from the start of management. A time that is out of reach is left out.
    """
    options = settings.projections
    assert options
    plan = options.rebuilding or Rebuilding(year=options.last_year)
    managed = settings.years.resolve(options.management_starts)
    first = managed if plan.start is None else settings.years.resolve(plan.start)
    times = {"years_to_rebuild": _years_to_target(starts, settings, managed, Schedule(f=0))}
    if first > settings.years.last:
        t_min = times["years_to_rebuild"]
        if first != managed:
            t_min = _years_to_target(starts, settings, first, Schedule(f=0))
        times["t_min"] = t_min
        if t_min <= SHORT_REBUILDING:
            times["t_max"] = SHORT_REBUILDING
        elif t_min > SHORT_REBUILDING:
            times["t_max_generation"] = t_min + base.benchmarks.get("generation_time", np.nan)
            times["t_max_twice"] = 2 * t_min
            times["t_max_at_75_mfmt"] = _years_to_target(starts, settings, first, Schedule(f="msy", fraction=0.75))
            times["t_max"] = times[f"t_max_{plan.t_max_rule}"]
    return {name: years for name, years in times.items() if not np.isnan(years)}


def is_the_plan(scenario: Scenario, options: Projections) -> bool:
    """Whether `plan_projection` projects this scenario, under whatever label."""
    if not (plan := options.rebuilding):
        return False
    if plan.scenario:
        return scenario == options.scenarios[plan.scenario]
    return scenario.model_dump() == Scenario(f="rebuild", label=scenario.label).model_dump()


def plan_projection(expected: ProjectionReplicates, replicates: ProjectionReplicates) -> Projection | None:
    """The plan's own scenario, or else the highest constant F that rebuilds. None if even the MFMT would rebuild."""
    if not (plan := expected.options.rebuilding):
        return None
    if plan.scenario:
        return run_scenario(expected, replicates, expected.options.scenarios[plan.scenario])
    projection = run_scenario(expected, replicates, Scenario(f="rebuild"))
    assert projection.solved
    return projection if projection.solved.level < expected.references["mfmt"][0] else None
