"""Families of positive parameters whose members may equal each other, or be penalised for differing."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.fit import Label
from otolith.modelling.parameters import Builder, Default, logged
from otolith.models.vpa.settings import Period, Related
from otolith.settings.common import Years


class ParameterFamily(NamedTuple):
    """Arrays by member. Each member has a cell in one block of log parameters."""

    source: Ints  # the cell that holds its value
    other: Ints  # the cell that it is compared with
    sd: Floats  # of that difference; 1 if there is none
    counted: Floats  # 1 or 0
    given: Bools  # false for a cell that is no member


class FamilyMember(NamedTuple):
    label: Label
    rule: Related
    default: Default


def add_family(
    builder: Builder,
    block: str,
    cells: Sequence[Hashable],
    members: Mapping[Any, FamilyMember],
    used: Collection[Hashable] | None = None,
    jitter: float = 0.3,
) -> ParameterFamily:
    """A cell that is no member stays at 0. A parameter that none of the `used` members depends on is held fixed."""
    places = {key: place for place, key in enumerate(cells)}

    def holder(key: Hashable) -> Hashable:
        while key in members and members[key].rule.tied:
            key = members[key].rule.like
        return key

    needed = {holder(key) for key in (members if used is None else used)}
    # A penalty also needs the parameter that it compares with, which may have a penalty of its own.
    while True:
        compared = {holder(members[key].rule.like) for key in needed & set(members) if members[key].rule.like_sd}
        if compared <= needed:
            break
        needed |= compared
    family = ParameterFamily(
        source=np.array([places[holder(key)] for key in cells]),
        other=np.arange(len(cells)),
        sd=np.ones(len(cells)),
        counted=np.zeros(len(cells)),
        given=np.array([key in members for key in cells]),
    )
    builder.block(block, (len(cells),))
    for key, (label, rule, default) in members.items():
        place = places[key]
        if not rule.tied:
            given = logged(rule if key in needed else rule.model_copy(update={"phase": -1, "prior": None}))
            # A jitter much larger than the penalty allows would only be undone.
            builder.add(block, (place,), label, given, default, scale=0.5, jitter=min(jitter, rule.like_sd or jitter))
        if rule.like_sd and key in needed:
            family.other[place] = places[holder(rule.like)]
            family.sd[place], family.counted[place] = rule.like_sd, 1
    return family


@cache
def equal_to(year: int) -> Related:
    return Related(like=year)


def yearly_rules(periods: Sequence[Period], years: Years, informed: Bools | None = None) -> dict[int, Related]:
    """Every year's rule. The value changes only in `informed` years; the others take that of the nearest before."""
    calendar = np.arange(years.first, years.last + 1)
    current = np.searchsorted([years.resolve(period.start) for period in periods[1:]], calendar, side="right")
    period_of = dict(zip(calendar.tolist(), current.tolist(), strict=True))
    active = (calendar if informed is None else calendar[informed]).tolist()
    rules, latest = dict[int, Related](), active[0]
    for year in calendar.tolist():
        period = periods[period_of[year]]
        rule = period.parameter
        same_period = latest in rules and period_of[year] == period_of[latest]
        changes_yearly = period.random_walk_sd or rule.like_sd
        if year not in active or (same_period and not changes_yearly):
            rules[year] = equal_to(latest)
            continue
        if period.random_walk_sd and year != latest:
            rule = rule.model_copy(update={"like": latest, "like_sd": period.random_walk_sd})
        elif rule.like is not None and not active[0] <= int(rule.like) < year:
            # The year that it follows has no value of its own in this run, so this one takes its place.
            followed = periods[period_of.get(int(rule.like), 0)].parameter
            rule = followed.model_copy(update={"like": None, "like_sd": None})
        rules[year], latest = rule, year
    return rules
