"""Catch limits: the OFL, the ABC and a rebuilding plan's catch, each with its risk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from otolith.advice.projecting import YearlyFishing, advance, f_on_ramp, project
from otolith.advice.replicates import ProjectionReplicates
from otolith.advice.risk import risk_of_catches
from otolith.advice.scenarios import Projection, controls, named_f, ramp_of
from otolith.advice.stock import OpeningStock
from otolith.arrays import Floats
from otolith.settings.advice import percent
from otolith.settings.fishing_rules import Schedule


@dataclass(frozen=True)
class CatchLimits:
    """Landings in each year from the start of management."""

    years: range
    limits: dict[str, Floats]  # ofl and the yields at several values of F; where they are set, abc and rebuilding_catch
    risks: dict[str, Floats] = field(default_factory=dict)  # the chance of overfishing if each is taken


def _interim(replicates: ProjectionReplicates) -> list[YearlyFishing]:
    return controls(replicates, Schedule(f=0))[: replicates.interim_years]


def _abc_by_rule(replicates: ProjectionReplicates, opening: OpeningStock) -> float:
    """This year's ABC: the landings at the rule's F, or the P* quantile of the replicates' own limits."""
    rule, stock = replicates.options.abc, replicates.future.stock
    f = replicates.references["mfmt"]
    if rule.f is not None:
        f = np.broadcast_to(rule.fraction * named_f(replicates, rule.f), f.shape)
    if ramp := ramp_of(replicates, rule.ramp):
        f = f_on_ramp(stock, opening, f, ramp)
    return float(np.quantile(stock.landings(opening, f), replicates.options.p_star or 0.5))


def _taking_the_abc(replicates: ProjectionReplicates, count: int, fixed: Sequence[float] = ()) -> dict[str, Floats]:
    """So many years of management, in which the ABC is taken. In the first years it may be fixed.

    `allowed` is what the rule gives in each year, whether or not the ABC is fixed.
    """
    projected, interim = replicates.recruiting_as_in(), _interim(replicates)
    opening, switched = projected.opening(), np.zeros(projected.multipliers.shape[1], bool)
    ofl, allowed, abc = [], [], list(fixed)
    for year, multiplier in enumerate(projected.multipliers[: len(interim) + count], start=-len(interim)):
        opening = projected.stock.recruited(opening, multiplier, projected.level)
        if year < 0:  # before management starts
            outcome, opening = advance(projected, opening, interim[year], switched)
            switched = outcome["switched"].astype(bool)
            continue
        ofl.append(float(np.median(projected.stock.landings(opening, replicates.references["mfmt"]))))
        allowed.append(_abc_by_rule(replicates, opening))
        if year >= len(fixed):
            abc.append(allowed[year])
        _, opening = advance(projected, opening, YearlyFishing("landings", abc[year]))
    return {"ofl": np.array(ofl), "abc": np.array(abc), "allowed": np.array(allowed)}


def _constant_abc(replicates: ProjectionReplicates, count: int) -> float:
    yearly = _taking_the_abc(replicates, count)["abc"]
    if replicates.options.abc.constant == "mean":
        return float(yearly.mean())

    def room(level: float) -> float:
        return float(_taking_the_abc(replicates, count, [level] * count)["allowed"].min()) - level

    # The first year's ABC does not depend on the catches, so no constant can be higher.
    if room(yearly[0]) >= 0:
        return float(yearly[0])
    return float(brentq(room, 0, yearly[0], xtol=1e-300, rtol=1e-9)) * (1 - 1e-7)


def _ofl_and_abc(replicates: ProjectionReplicates, count: int) -> dict[str, Floats]:
    constant_years = min(replicates.options.abc.constant_years, count)
    fixed = [_constant_abc(replicates, constant_years)] * constant_years if constant_years > 1 else []
    found = _taking_the_abc(replicates, count, fixed)
    return {"ofl": found["ofl"], "abc": found["abc"]}


def _risks(replicates: ProjectionReplicates, limits: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each limit's earlier years are taken, but where there is an ABC, it is taken in place of the OFL."""
    projected, interim = replicates.recruiting_as_in(), _interim(replicates)
    catches = {name: [YearlyFishing("landings", each) for each in values] for name, values in limits.items()}
    unjudged = [YearlyFishing("landings", 0.0)] * len(interim)
    risks = {}
    for name, judged in catches.items():
        taken = catches["abc"] if name == "ofl" and "abc" in catches else judged
        yearly = risk_of_catches(projected, replicates.references["mfmt"], unjudged + judged, interim + taken)
        risks[name] = yearly[len(interim) :]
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
    options, first_year = expected.options, expected.management_starts
    years = range(first_year, min(first_year + options.catch_limit_years, expected.calendar.stop))
    shown = slice(years.start - expected.calendar.start, years.stop - expected.calendar.start)
    schedules = {"yield_at_mfmt": Schedule(f="msy"), "yield_at_oy": Schedule(f="oy")}
    schedules |= {f"yield_at_{percent(fraction)}_fmsy": Schedule(f="msy", fraction=fraction) for fraction in fractions}
    yields = {
        name: project(expected.recruiting_as_in(), controls(expected, schedule))["landings"][shown, 0]
        for name, schedule in schedules.items()
    }
    ofl_and_abc = {"ofl": yields["yield_at_mfmt"]}
    if options.p_star and replicates:
        ofl_and_abc = _ofl_and_abc(replicates, len(years))
    elif options.abc.f is not None:
        ofl_and_abc = _ofl_and_abc(expected, len(years))
    limits = ofl_and_abc | yields
    if plan and options.rebuilding:
        until_deadline = expected.years.resolve(options.rebuilding.year) + 1 - first_year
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
