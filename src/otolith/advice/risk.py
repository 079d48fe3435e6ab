"""The risk of taking a printed catch.

A replicate that fishes at its own MFMT never overfishes. But a Council sets one catch for all replicates, and that
catch is too much for those whose stock or MFMT is low.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from otolith.advice.projecting import Control, StockToProject, advance, landings_at
from otolith.advice.stock import OpeningStock
from otolith.arrays import Floats

_HIGHEST_F = 5.0  # at which a replicate tries for a catch that is too large for it, unless its MFMT is near this
_SAME = 1e-8  # a catch this close to a limit is that limit


def as_printed(yearly: Sequence[Control], path: Mapping[str, Floats]) -> list[Control]:
    """Each year's landings in a deterministic path, as a fixed catch: in the form that the year's rule gives them."""
    printed = []
    for position, control in enumerate(yearly):
        if control.by_fleet and not path["capped"][position, 0]:
            printed.append(control)
        elif control.kind == "landed_fish":
            printed.append(Control("landed_fish", float(path["landed_fish"][position, 0])))
        else:
            printed.append(Control("landings", float(path["landings"][position, 0])))
    return printed


def chance_of_overfishing(future: StockToProject, state: OpeningStock, mfmt: Floats, catch: Control) -> float:
    """The share of replicates in which this catch exceeds their own limit. One that equals it counts as a half."""
    if catch.by_fleet:
        taken, limit = advance(future, state, catch)[0]["f"], mfmt
    else:
        limit = landings_at(future.stock, state, mfmt, catch.kind == "landed_fish")
        taken = np.full(len(limit), catch.level)
    above, equal = taken > limit * (1 + _SAME), (abs(taken - limit) <= _SAME * limit) & (taken > 0)
    return float(above.mean() + equal.mean() / 2)


def risk_of_catches(
    future: StockToProject, mfmt: Floats, catches: Sequence[Control], taken: Sequence[Control]
) -> Floats:
    """The chance that each year's catch overfishes, if the years before it were fished as `taken` says."""
    future = replace(future, max_f=max(_HIGHEST_F, 2 * mfmt.max()))
    state, risks, switched = future.opening(), [], np.zeros(len(mfmt), bool)
    for multiplier, catch, control in zip(future.multipliers, catches, taken, strict=False):
        state = future.stock.recruited(state, multiplier, future.level)
        risks.append(chance_of_overfishing(future, state, mfmt, catch))
        outcome, state = advance(future, state, control, switched)
        switched = outcome["switched"].astype(bool)
    return np.array(risks)
