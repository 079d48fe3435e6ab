"""The `Fit` that follows from any model's states at age."""

import numpy as np

from otolith.arrays import Bools, Floats
from otolith.fit import AgeStructure, Fit
from otolith.inputs import Settings


def year_classes_in(cells: Bools) -> Bools:
    """Whether the recruits of each year pass through any of these cells, which are by [year, age]."""
    years, ages = np.nonzero(cells)
    born = years - ages
    in_plus_group = born[ages == cells.shape[1] - 1].max(initial=-1)  # with every earlier year class
    return np.isin(np.arange(len(cells)), born) | (np.arange(len(cells)) <= in_plus_group)


def fit_by_age(settings: Settings, states: AgeStructure, ssb: Floats, scalars: dict[str, float]) -> Fit:
    """`ssb` covers the model's years. That of the next is known only if spawning precedes any fishing."""
    curve = states.recruitment
    if states.episodic_mortality is not None:
        scalars = scalars | {"episodic_mortality": float(states.episodic_mortality.max())}
    bias_correction = float(np.exp(curve.variance / 2))
    next_ssb = np.nan if states.spawning_time else states.numbers[-1] @ states.spawning_output[-1]
    return Fit(
        model=settings.model,
        years=np.arange(settings.years.first, settings.years.last + 1),
        ssb=np.append(ssb, next_ssb),
        biomass=np.vecdot(states.numbers, states.weight),
        f=states.stock_f(settings),
        landings=states.landings(settings),
        dynamics=states,
        scalars={"r0": curve.r0, "steepness": curve.steepness, **scalars, "bias_correction": bias_correction},
        settings=settings,
    )
