"""How far the benchmarks vary with recruitment alone."""

import numpy as np

from otolith.advice.benchmarks import Benchmarks, msst_of, target_fs, yield_name
from otolith.advice.projecting import StockToProject, YearlyFishing, advance, median_over_curve, recruitment_noise
from otolith.advice.stock import AgeStock, stock_of
from otolith.arrays import Floats
from otolith.fit import Fit
from otolith.inputs import Settings
from otolith.randomness import stream

TRUNCATION = 2  # standard deviations


def simulated_benchmarks(fit: Fit, settings: Settings, benchmarks: Benchmarks) -> dict[str, Floats]:
    """Each benchmark in every replicate, after a long run of random recruitment at that benchmark's F."""
    options, stock = settings.benchmarks.simulation, stock_of(fit, settings)
    if not (isinstance(stock, AgeStock) and options.replicates and stock.scatter):
        return {}
    shape = (options.years, options.replicates)
    noise = recruitment_noise(stream(settings.seed, "benchmarks"), shape, stock.scatter, TRUNCATION)
    noise *= median_over_curve(stock, stock.scatter)
    projected = StockToProject(stock=stock, multipliers=noise, max_f=settings.benchmarks.max_f)
    draws: dict[str, Floats] = {}
    for target, f in target_fs(stock, settings).items():
        if np.isnan(f):
            continue
        opening = stock.opening(options.replicates)
        for multiplier in noise:
            outcome, opening = advance(projected, stock.recruited(opening, multiplier, None), YearlyFishing("f", f))
        draws |= {yield_name(target): outcome["landings"], f"ssb_{target}": outcome["ssb"]}
        if target == "msy":
            draws["b_msy"] = outcome["biomass"]
            draws |= {"d_msy": outcome["discards"], "d_msy_fish": outcome["discarded_fish"]}
    draws["msst"] = msst_of(settings, draws["ssb_msy"])
    draws["stock_status"] = benchmarks["ssb_current"] / draws["ssb_msy"]
    draws["msst_status"] = benchmarks["ssb_current"] / draws["msst"]
    return {name: values for name, values in draws.items() if name in benchmarks}
