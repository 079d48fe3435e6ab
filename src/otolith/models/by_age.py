"""The `Fit` that follows from any model's states at age."""

import numpy as np

from otolith.arrays import Floats
from otolith.fit import AgeStructure, Fit
from otolith.inputs import Settings


def fit_by_age(settings: Settings, states: AgeStructure, ssb: Floats, scalars: dict[str, float]) -> Fit:
    """`ssb` covers the model's years. That of the next is known only if spawning precedes any fishing."""
    curve = states.recruitment
    if states.episodic_mortality is not None:
        scalars = scalars | {"episodic_mortality": float(states.episodic_mortality.max())}
    return Fit(
        model=settings.model,
        years=np.arange(settings.years.first, settings.years.last + 1),
        ssb=np.append(ssb, np.nan if states.spawning_time else states.numbers[-1] @ states.spawning_output[-1]),
        biomass=np.vecdot(states.numbers, states.weight),
        f=states.yearly_f(settings.benchmarks.f_measure, states.directed(settings), states.f_shares(settings)),
        landings=states.removals[states.landed].sum(axis=0),
        dynamics=states,
        scalars={
            "r0": curve.r0,
            "steepness": curve.steepness,
            **scalars,
            "bias_correction": float(np.exp(curve.variance / 2)),
        },
    )
