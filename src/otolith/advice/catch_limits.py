"""Catch limits, and the times allowed for rebuilding."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from otolith.advice.outlook import Outlook, Start, stochastic
from otolith.advice.projecting import Control, advance, project
from otolith.advice.scenarios import controls, with_status
from otolith.arrays import Floats
from otolith.inputs import Settings
from otolith.inputs.settings.advice import Schedule, percent

_LONGEST_REBUILDING = 200  # years
_SHORT_REBUILDING = 10  # years: the limit of the Magnuson-Stevens Act for a stock that can rebuild within it


@dataclass(frozen=True)
class CatchLimits:
    """Landings in each year from the start of management."""

    years: range
    limits: dict[str, Floats]  # ofl and the yields at several values of F; with a P*, also abc


def _by_p_star(outlook: Outlook, years: range, p_star: float) -> dict[str, Floats]:
    """Each year's ABC is the catch with that chance of overfishing, given that the earlier ABCs were taken."""
    future, abc, ofl = outlook.recruiting_as_in(), [], []
    state = future.opening()
    planned = controls(outlook, Schedule(f="msy"), years=range(outlook.calendar.start, years.stop))
    for year, multiplier, control in zip(outlook.calendar, future.multipliers, planned, strict=False):
        state = future.stock.recruited(state, multiplier, future.level)
        if year in years:
            limits = future.stock.landings(state, outlook.references["mfmt"])
            abc.append(float(np.quantile(limits, p_star)))
            ofl.append(float(np.median(limits)))
        _, state = advance(future, state, Control("landings", abc[-1]) if year in years else control)
    return {"ofl": np.array(ofl), "abc": np.array(abc)}


def catch_limits(expected: Outlook, replicates: Outlook | None, fractions: Sequence[float] = ()) -> CatchLimits:
    """The yields are deterministic, each with its F held in every year, and the OFL is that at the MFMT.

    With a P*, the OFL is instead the median over replicates, given that the earlier ABCs were taken. Without
    replicates there is no ABC.
    """
    options = expected.options
    start = expected.years.resolve(options.management_starts)
    years = range(start, min(start + options.catch_limit_years, expected.calendar.stop))
    shown = slice(years.start - expected.calendar.start, years.stop - expected.calendar.start)
    schedules = {"yield_at_mfmt": Schedule(f="msy"), "yield_at_oy": Schedule(f="oy")}
    schedules |= {f"yield_at_{percent(fraction)}_fmsy": Schedule(f="msy", fraction=fraction) for fraction in fractions}
    limits = {
        name: project(expected.recruiting_as_in(), controls(expected, schedule))["landings"][shown, 0]
        for name, schedule in schedules.items()
    }
    legal = {"ofl": limits["yield_at_mfmt"]}
    if options.p_star and replicates:
        legal = _by_p_star(replicates, years, options.p_star)
    return CatchLimits(years, legal | limits)


def rebuilding_times(base: Start, starts: Sequence[Start], settings: Settings) -> dict[str, float]:
    """T_min, the years from the start of management to the target without fishing, and T_max, the most allowed.

    T_min is that of an even chance, whatever a plan is asked for. Both are left out if the target is out of reach.
    """
    options = settings.projections
    assert options
    interim = settings.years.resolve(options.management_starts) - settings.years.last - 1
    for length in (interim + 30, interim + _LONGEST_REBUILDING):
        outlook = stochastic(starts, settings, length)
        years = range(outlook.calendar.start, outlook.calendar.start + length)
        unfished = controls(outlook, Schedule(f=0), years=years)
        paths = with_status(outlook, project(outlook.recruiting_as_in(), unfished))
        if (reached := paths["rebuilt"][interim:].mean(axis=1) >= 0.5).any():
            shortest = float(reached.argmax())
            generation = base.benchmarks.get("generation_time", np.nan)
            return {
                "t_min": shortest,
                "t_max": _SHORT_REBUILDING if shortest <= _SHORT_REBUILDING else shortest + generation,
            }
    return {}
