"""The simulated stock projected by the simulator's own equations, and Otolith's projections to set beside that."""

from dataclasses import replace

import numpy as np
from support import simulator as sim
from support.stock import SEED

PATTERN, TRUTH = sim.recent_pattern(), sim.simulate(SEED)
OPENING = TRUTH.numbers[-1]


def landed(numbers, f):
    return sim.baranov(numbers, f * PATTERN, sim.M + f * PATTERN) @ sim.WEIGHT


def forward(fs, factor=1):
    """Spawning stock and landings under mean recruitment, from the true stock times a factor."""
    rows, numbers = (
        [],
        np.append(sim.MEAN_OVER_MEDIAN * sim.median_recruits(factor * TRUTH.ssb[-1]), factor * OPENING[1:]),
    )
    for f in fs:
        rows.append((sim.spawners(numbers), landed(numbers, f)))
        numbers = sim.survivors(numbers, sim.M + f * PATTERN, sim.MEAN_OVER_MEDIAN * sim.median_recruits(rows[-1][0]))
    return np.array(rows).T


def path(tables, quantity, table="projections", column="value"):
    return tables[table].query(f"quantity == '{quantity}'")[column].to_numpy()


def scaled(fit, factor):
    """The same stock, with its last abundance multiplied."""
    return replace(fit, dynamics=replace(fit.by_age, numbers=fit.by_age.numbers * factor), ssb=fit.ssb * factor)
