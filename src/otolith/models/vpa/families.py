"""Families of positive parameters whose members may equal each other, or be penalised for differing."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.fit import Label
from otolith.modelling.parameters import Builder, logged
from otolith.models.vpa.settings import Period, Related
from otolith.selectivity import Default
from otolith.settings.common import Years


class Family(NamedTuple):
    """Arrays by member. Each member has a cell in one block of log parameters."""

    source: Ints  # the cell that holds its value
    other: Ints  # the cell that it is compared with
    sd: Floats  # of that difference; 1 if there is none
    counted: Floats  # 1 or 0
    given: Bools  # false for a cell that is no member


class Member(NamedTuple):
    label: Label
    rule: Related
    default: Default


def add_family(
    builder: Builder,
    block: str,
    cells: Sequence[Hashable],
    members: Mapping[Any, Member],
    used: Collection[Hashable] | None = None,
    jitter: float = 0.3,
) -> Family:
    """A cell that is no member stays at 0. A parameter that none of the `used` members depends on is held fixed."""
    places = {key: place for place, key in enumerate(cells)}

    def holder(key: Hashable) -> Hashable:
        while key in members and members[key].rule.tied:
            key = members[key].rule.like
        return key

    needed = {holder(key) for key in (members if used is None else used)}
    while (
        more := {holder(members[key].rule.like) for key in needed & set(members) if members[key].rule.like_sd} - needed
    ):
        needed |= more
    source, count = np.array([places[holder(key)] for key in cells]), len(cells)
    family = Family(source, np.arange(count), np.ones(count), np.zeros(count), np.array([k in members for k in cells]))
    builder.block(block, (len(cells),))
    for key, (label, rule, default) in members.items():
        if not rule.tied:
            given = logged(rule if key in needed else rule.model_copy(update={"phase": -1, "prior": None}))
            # A jitter much larger than the penalty allows would only be undone.
            builder.add(block, (places[key],), label, given, default, 0.5, min(jitter, rule.like_sd or jitter))
        if rule.like_sd and key in needed:
            place = places[key]
            family.other[place], family.sd[place], family.counted[place] = places[holder(rule.like)], rule.like_sd, 1
    return family


@cache
def equal_to(year: int) -> Related:
    return Related(like=year)


def yearly_rules(periods: Sequence[Period], years: Years, informed: Bools | None = None) -> dict[int, Related]:
    """Every year's rule. The value changes only in `informed` years; the others take that of the nearest before."""
    calendar = np.arange(years.first, years.last + 1)
    current = np.searchsorted([years.resolve(period.start) for period in periods[1:]], calendar, side="right")
    own = dict(zip(calendar.tolist(), current.tolist(), strict=True))
    active = (calendar if informed is None else calendar[informed]).tolist()
    rules, latest = dict[int, Related](), active[0]
    for year in calendar.tolist():
        period = periods[own[year]]
        rule = period.parameter
        if year not in active or (latest in rules and own[year] == own[latest] and not _is_yearly(period)):
            rules[year] = equal_to(latest)
            continue
        if period.random_walk_sd and year != latest:
            rule = rule.model_copy(update={"like": latest, "like_sd": period.random_walk_sd})
        elif rule.like is not None and not active[0] <= int(rule.like) < year:
            # The year that it follows has no value of its own in this run, so this one takes its place.
            rule = periods[own.get(int(rule.like), 0)].parameter.model_copy(update={"like": None, "like_sd": None})
        rules[year], latest = rule, year
    return rules


def _is_yearly(period: Period) -> bool:
    return bool(period.random_walk_sd or period.parameter.like_sd)
