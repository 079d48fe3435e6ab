"""From the parameter file's methods to the settings of one family of parameters."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from otolith.importing.usual import rounded
from otolith.importing.vpa2box.specifications import Specification

Key = TypeVar("Key", int, str)
Rule = float | dict[str, Any]
_NO_BOUND = 1e15


def estimated(given: Specification, floor: float = 0, scale: float = 1) -> dict[str, Any]:
    """Its start and bounds. It is estimated as a logarithm, so a lower bound of zero becomes `floor`, or none."""
    lower, upper = max(given.lower, floor), given.upper if given.upper < _NO_BOUND else None
    start = min(max(given.start, lower), upper or _NO_BOUND)
    if upper is not None and upper <= lower:
        return {"start": rounded(start * scale), "phase": -1}
    stated = {"start": start, "lower": lower, "upper": upper}
    return {name: rounded(value * scale) for name, value in stated.items() if value and value > 0}


def prior(median: float, sd: float) -> dict[str, Any]:
    return {"prior": {"kind": "lognormal", "mean": rounded(median), "sd": sd}} if sd > 0 and median > 0 else {}


def rules_of(
    members: Mapping[Key, Specification],
    family: Iterable[Specification],
    departures: list[str],
    floor: float = 0,
    scale: float = 1,
) -> dict[Key, Rule]:
    """`family` also has those parameters of the same kind that the model does without. `scale` converts the unit."""
    kin, keys, rules = set(family), dict[Specification, Key](), dict[Key, Rule]()
    for key, member in members.items():
        given = member.holder
        if given.method == "fixed":
            rules[key] = rounded(given.start * scale)
            continue
        if given in keys:
            rules[key] = {"like": keys[given]}
            continue
        rule, other = estimated(given, floor, scale), given.other
        called = f"Parameter {member.number}, on line {member.line} of the parameter file,"
        if given not in kin:
            departures.append(f"{called} equals one of another kind or index. Here it is estimated on its own.")
        elif given is not member:
            pass  # it takes the place of one that the model does without, whose penalty the program leaves out too
        elif given.method == "prior":
            rule |= prior(given.start * scale, given.sd)
        elif other and given.sd > 0:
            if other.method == "fixed":
                rule |= prior(other.start * scale, given.sd)
            elif other in keys:
                rule |= {"like": keys[other], "like_sd": given.sd}
            else:
                departures.append(f"{called} deviates from one that the model does without. Here it has no penalty.")
        keys[given], rules[key] = key, rule
    return rules


def periods_of(rules: Mapping[int, Rule], name: str) -> list[dict[str, Any]]:
    """The fewest periods that say the same as these rules by year. `name` is the key of a period's parameter."""
    periods: list[dict[str, Any]] = []
    holder, yearly = None, False  # the year that holds the latest value; whether each year of the period has its own
    first = latest = min(rules)
    for year, rule in rules.items():
        stated = rule if isinstance(rule, dict) else {}
        tied, period = set(stated) == {"like"}, dict[str, Any]({name: rule})
        if "like_sd" in stated and stated["like"] == holder and "phase" not in stated:
            own = {key: value for key, value in stated.items() if not key.startswith("like")}
            period = {name: own, "random_walk_sd": stated["like_sd"]}
            if len(periods) == 1 and periods[0] == {name: own} and latest == first:
                periods[0], yearly = period, True  # a walk's first year is free in any case
        repeats = bool(periods) and period == {key: value for key, value in periods[-1].items() if key != "from"}
        if not (
            (repeats and (yearly or not isinstance(rule, dict))) or (tied and not yearly and stated["like"] == holder)
        ):
            periods.append(({"from": year} if periods else {}) | period)
            yearly = "like_sd" in stated
        holder, latest = stated["like"] if tied else year, year
    return periods
