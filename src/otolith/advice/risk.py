"""The risk of taking a printed catch.

A replicate that fishes at its own MFMT never overfishes. But a Council sets one catch for all replicates, and that
catch is too much for those whose stock or MFMT is low.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from otolith.advice.projecting import StockToProject, YearlyFishing, advance, each_year, landings_at
from otolith.advice.stock import OpeningStock
from otolith.arrays import Floats

_HIGHEST_F = 5.0  # at which a replicate tries for a catch that is too large for it, unless its MFMT is near this
_SAME = 1e-8  # a catch this close to a limit is that limit


def as_printed(yearly: Sequence[YearlyFishing], path: Mapping[str, Floats]) -> list[YearlyFishing]:
    """Each year's landings in a deterministic path, as a fixed catch: in the form that the year's rule gives them."""
    printed = []
    for position, control in enumerate(yearly):
        if control.by_fleet and not path["capped"][position, 0]:
            printed.append(control)
        elif control.kind == "landed_fish":
            printed.append(YearlyFishing("landed_fish", float(path["landed_fish"][position, 0])))
        else:
            printed.append(YearlyFishing("landings", float(path["landings"][position, 0])))
    return printed


def _risk_of(projected: StockToProject, opening: OpeningStock, mfmt: Floats, catch: YearlyFishing) -> float:
    """The share of replicates in which this catch exceeds their own limit. One that equals it counts as a half."""
    if catch.by_fleet:
        outcome, _ = advance(projected, opening, catch)
        taken, limit = outcome["f"], mfmt
    else:
        limit = landings_at(projected.stock, opening, mfmt, in_numbers=catch.kind == "landed_fish")
        taken = np.full(len(limit), catch.level)
    above = taken > limit * (1 + _SAME)
    equal = (abs(taken - limit) <= _SAME * limit) & (taken > 0)
    return float(above.mean() + equal.mean() / 2)


def risk_of_catches(
    projected: StockToProject, mfmt: Floats, catches: Sequence[YearlyFishing], taken: Sequence[YearlyFishing]
) -> Floats:
    """The chance that each year's catch overfishes, if the years before it were fished as `taken` says."""
    projected = replace(projected, max_f=max(_HIGHEST_F, 2 * mfmt.max()))
    years = zip(catches, each_year(projected, taken), strict=False)
    return np.array([_risk_of(projected, opening, mfmt, catch) for catch, (opening, _) in years])
