"""The last year's parameters, as F at age."""

import math
from dataclasses import replace

from scipy.optimize import brentq

from otolith.errors import InputError, InputProblem
from otolith.importing.usual import rounded
from otolith.importing.vpa2box.control import Control
from otolith.importing.vpa2box.data import Data
from otolith.importing.vpa2box.rules import Rule, estimated, prior
from otolith.importing.vpa2box.specifications import Specification, Specifications

_LARGEST_RATIO = 10  # a fixed value below this is a ratio to another age's F
_LOWEST_F, _HIGHEST_F = 1e-7, 5


def _as_f(given: Specification, catch: float, mortality: float) -> Specification:
    """The same parameter as the F at which the catch leaves that many survivors."""

    def f_leaving(survivors: float) -> float:
        def excess(f: float) -> float:
            return catch * (mortality + f) / (f * math.expm1(min(mortality + f, 100))) - survivors

        if excess(_HIGHEST_F) >= 0 or excess(_LOWEST_F) <= 0:
            return _HIGHEST_F if excess(_HIGHEST_F) >= 0 else _LOWEST_F
        return float(brentq(excess, _LOWEST_F, _HIGHEST_F, xtol=1e-15))

    start = f_leaving(given.start)
    sd = given.sd * (math.log(start / f_leaving(given.start * 1.001)) / math.log(1.001))
    return replace(given, lower=f_leaving(given.upper), start=start, upper=f_leaving(given.lower), sd=sd)


def terminal_rules(
    control: Control, data: Data, specifications: Specifications, departures: list[str]
) -> dict[int, Rule]:
    members = dict(zip(data.model_ages, specifications.terminal, strict=False))
    ages, links, rules = {given: age for age, given in members.items()}, {}, dict[int, Rule]()
    for place, (age, member) in enumerate(members.items()):
        given, by_abundance = member.holder, control.terminal_abundance
        if member.method == "fixed" and member.start < _LARGEST_RATIO:
            links[age] = member.start, int(member.sd)
            continue
        if given is not member and given.method != "fixed":
            if not by_abundance:
                links[age] = 1.0, ages[given]
                continue
            departures.append(f"The survivors of age {age} equal another age's in the file. Here they are estimated.")
        if given.method in ("walk", "deviation"):
            cause = "expected a terminal parameter, which can be neither a random walk nor a deviation."
            raise InputError(InputProblem(specifications.file, cause, f"line {given.line}"))
        if by_abundance:
            catch = float(data.catch[data.years[-1]][place]) or 1.0
            given = _as_f(given, catch, max(specifications.mortality[place].holder.start, 0))
            if given.method == "prior":
                departures.append(f"The prior on the survivors of age {age} becomes a similar one on their F.")
        rules[age] = rounded(given.start) if given.method == "fixed" else estimated(given, _LOWEST_F)
        if given.method == "prior":
            rules[age] = estimated(given, _LOWEST_F) | prior(given.start, given.sd)
    for age, link in links.items():
        ratio, reference = link
        for _ in links:
            if reference in links:
                ratio, reference = ratio * links[reference][0], links[reference][1]
        if reference in links or reference not in members or ratio <= 0:
            cause = f"expected age {age} to have a ratio above 0 to an age below the plus group that has its own F."
            raise InputError(InputProblem(specifications.file, cause, f"line {members[age].line}"))
        rules[age] = {"ratio": rounded(ratio), "of_age": reference}
    return dict(sorted(rules.items()))
