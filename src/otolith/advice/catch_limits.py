"""Catch limits: the OFL, the ABC and a rebuilding plan's catch, each with its risk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from otolith.advice.projecting import Control, advance, f_on_slope, project
from otolith.advice.rebuilding import rebuilding_times
from otolith.advice.replicates import ProjectionReplicates
from otolith.advice.risk import risk_of_catches
from otolith.advice.scenarios import Projection, controls, named_f, slope_of
from otolith.advice.stock import OpeningStock
from otolith.arrays import Floats
from otolith.settings.advice import percent
from otolith.settings.fishing_rules import Schedule

__all__ = ["CatchLimits", "binding_limits", "catch_limits", "rebuilding_times"]


@dataclass(frozen=True)
class CatchLimits:
    """Landings in each year from the start of management."""

    years: range
    limits: dict[str, Floats]  # ofl and the yields at several values of F; where they are set, abc and rebuilding_catch
    risks: dict[str, Floats] = field(default_factory=dict)  # the chance of overfishing if each is taken


def _interim(outlook: ProjectionReplicates) -> list[Control]:
    return controls(outlook, Schedule(f=0))[: outlook.management_starts - outlook.calendar.start]


def _by_the_rule(outlook: ProjectionReplicates, state: OpeningStock) -> float:
    """This year's ABC: the landings at the rule's F, or the P* quantile of the replicates' own limits."""
    rule, stock = outlook.options.abc, outlook.future.stock
    f = outlook.references["mfmt"]
    if rule.f is not None:
        f = np.broadcast_to(rule.fraction * named_f(outlook, rule.f), f.shape)
    if slope := slope_of(outlook, rule.ramp):
        f = f_on_slope(stock, state, f, slope)
    return float(np.quantile(stock.landings(state, f), outlook.options.p_star or 0.5))


def _taking_the_abc(outlook: ProjectionReplicates, count: int, fixed: Sequence[float] = ()) -> dict[str, Floats]:
    """So many years of management, in which the ABC is taken. In the first years it may be fixed.

    `allowed` is what the rule gives in each year, whether or not the ABC is fixed.
    """
    future, interim = outlook.recruiting_as_in(), _interim(outlook)
    state, switched = future.opening(), np.zeros(future.multipliers.shape[1], bool)
    ofl, allowed, abc = list[float](), list[float](), list[float]()
    for position, multiplier in enumerate(future.multipliers[: len(interim) + count]):
        state = future.stock.recruited(state, multiplier, future.level)
        if position < len(interim):
            outcome, state = advance(future, state, interim[position], switched)
            switched = outcome["switched"].astype(bool)
            continue
        ofl.append(float(np.median(future.stock.landings(state, outlook.references["mfmt"]))))
        allowed.append(_by_the_rule(outlook, state))
        abc.append(fixed[len(abc)] if len(abc) < len(fixed) else allowed[-1])
        _, state = advance(future, state, Control("landings", abc[-1]))
    return {"ofl": np.array(ofl), "abc": np.array(abc), "allowed": np.array(allowed)}


def _constant_abc(outlook: ProjectionReplicates, count: int) -> float:
    yearly = _taking_the_abc(outlook, count)["abc"]
    if outlook.options.abc.constant == "mean":
        return float(yearly.mean())

    def room(level: float) -> float:
        return float(_taking_the_abc(outlook, count, [level] * count)["allowed"].min()) - level

    # The first year's ABC does not depend on the catches, so no constant can be higher.
    if room(yearly[0]) >= 0:
        return float(yearly[0])
    return float(brentq(room, 0, yearly[0], xtol=1e-300, rtol=1e-9)) * (1 - 1e-7)


def _ofl_and_abc(outlook: ProjectionReplicates, count: int) -> dict[str, Floats]:
    constant_years = min(outlook.options.abc.constant_years, count)
    fixed = [_constant_abc(outlook, constant_years)] * constant_years if constant_years > 1 else []
    found = _taking_the_abc(outlook, count, fixed)
    return {"ofl": found["ofl"], "abc": found["abc"]}


def _risks(replicates: ProjectionReplicates, limits: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each limit's earlier years are taken, but where there is an ABC, it is taken in place of the OFL."""
    future, mfmt, interim = replicates.recruiting_as_in(), replicates.references["mfmt"], _interim(replicates)
    catches = {name: [*interim, *(Control("landings", each) for each in values)] for name, values in limits.items()}
    unjudged = [Control("landings", 0.0)] * len(interim)
    risks = {}
    for name, own in catches.items():
        taken = catches.get("abc", own) if name == "ofl" else own
        risks[name] = risk_of_catches(future, mfmt, [*unjudged, *own[len(interim) :]], taken)[len(interim) :]
    return risks


def catch_limits(
    expected: ProjectionReplicates,
    replicates: ProjectionReplicates | None,
    fractions: Sequence[float] = (),
    plan: Projection | None = None,
) -> CatchLimits:
    """The yields are deterministic, each with its F held in every year, and the OFL is that at the MFMT.

    With an ABC, the OFL is instead that which follows the earlier ABCs: under a P*, the median over replicates.
    Without replicates there are no risks, and no ABC by a P*.
    """
    options, start = expected.options, expected.management_starts
    years = range(start, min(start + options.catch_limit_years, expected.calendar.stop))
    shown = slice(years.start - expected.calendar.start, years.stop - expected.calendar.start)
    schedules = {"yield_at_mfmt": Schedule(f="msy"), "yield_at_oy": Schedule(f="oy")}
    schedules |= {f"yield_at_{percent(fraction)}_fmsy": Schedule(f="msy", fraction=fraction) for fraction in fractions}
    yields = {
        name: project(expected.recruiting_as_in(), controls(expected, schedule))["landings"][shown, 0]
        for name, schedule in schedules.items()
    }
    legal = {"ofl": yields["yield_at_mfmt"]}
    if options.p_star and replicates:
        legal = _ofl_and_abc(replicates, len(years))
    elif options.abc.f is not None:
        legal = _ofl_and_abc(expected, len(years))
    limits = legal | yields
    if plan and options.rebuilding:
        until_deadline = expected.years.resolve(options.rebuilding.year) + 1 - start
        limits["rebuilding_catch"] = plan.expected["landings"][shown, 0][:until_deadline]
    return CatchLimits(years, limits, _risks(replicates, limits) if replicates else {})


def binding_limits(found: CatchLimits) -> list[tuple[int, str, float]]:
    """Each year, the name of its lowest limit, and that limit."""
    binding = []
    for position, year in enumerate(found.years):
        limits = {
            name: float(found.limits[name][position])
            for name in ("abc", "ofl", "rebuilding_catch")
            if position < len(found.limits.get(name, ()))
        }
        lowest = min(limits, key=limits.__getitem__)
        binding.append((year, lowest, limits[lowest]))
    return binding
