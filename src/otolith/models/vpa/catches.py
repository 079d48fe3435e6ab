"""What a VPA makes of a catch of zero."""

import numpy as np

from otolith.arrays import Bools
from otolith.inputs.series import catch_at_age
from otolith.models.vpa.settings import Vpa
from otolith.settings import Settings
from otolith.tables.layouts import Table


def unfished_cells(table: Table, settings: Settings) -> Bools:
    """Where a VPA's F is zero, by [year, age]. Any other catch of zero counts as one fish."""
    zero = np.nansum(catch_at_age(table, settings), axis=0) == 0
    if settings.of(Vpa).zero_catch == "one_fish":
        return np.zeros_like(zero)
    if settings.of(Vpa).zero_catch == "one_fish_at_oldest_ages":
        zero[:-1, -2:] &= zero[:-1].all(axis=1, keepdims=True)
    return zero
