"""A fit's yearly quantities, and each relative to its benchmark."""

import numpy as np

from otolith.advice.benchmarks import Benchmarks, exploitation_rates
from otolith.arrays import AGE, FISHERY, Floats
from otolith.equations import survivorship
from otolith.fit import AgeStructure, Fit, SurplusProduction
from otolith.inputs import Settings

_RATIOS = {
    "relative_ssb": ("ssb", "ssb_msy"),
    "ssb_over_msst": ("ssb", "msst"),
    "relative_biomass": ("biomass", "b_msy"),
    "relative_f": ("f", "mfmt"),
    "relative_exploitation": ("exploitation", "e_msy"),
}


def static_spr(states: AgeStructure) -> Floats:
    """Each year's spawning potential ratio, had that year's mortality and biology held for ever."""

    def spawners_per_recruit(total: Floats) -> Floats:
        return np.vecdot(survivorship(np, total) * np.exp(-states.spawning_time * total), states.spawning_output[:-1])

    natural, fishing = states.natural_mortality[:-1], states.fishing_mortality.sum(axis=FISHERY)
    return spawners_per_recruit(natural + fishing) / spawners_per_recruit(natural)


def trajectories(fit: Fit, settings: Settings, benchmarks: Benchmarks) -> dict[str, Floats]:
    """Series that start in the fit's first year. Those of the stock itself run one year past the last."""
    fit = fit.under(settings)
    series = {"ssb": fit.ssb, "biomass": fit.biomass, "f": fit.f, "landings": fit.landings}
    if (states := fit.by_age) and (rates := exploitation_rates(fit, settings)) is not None:
        series |= {
            "recruits": states.numbers[:, 0],
            "abundance": states.numbers.sum(axis=AGE),
            "recruitment_deviation": states.recruitment_deviations,
            "exploitation": rates,
            "spr": static_spr(states),
        }
        directed = states.directed(settings)
        if (discarded := directed & ~states.landed).any():
            series["discards"] = states.removals[discarded].sum(axis=FISHERY)
        if not directed.all():
            series["undirected_catch"] = states.removals[~directed].sum(axis=FISHERY)
    elif isinstance(fit.dynamics, SurplusProduction) and fit.dynamics.discards is not None:
        series["discards"] = fit.dynamics.discards
    for name, (quantity, benchmark) in _RATIOS.items():
        if quantity in series and benchmark in benchmarks:
            series[name] = series[quantity] / benchmarks[benchmark]
    return series
