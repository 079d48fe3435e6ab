"""What statsmodels would cost in place of our trip models, on 500,000 simulated trips.

python benchmarks/trip_libraries.py

Our whole stepwise search is timed, and beside it one statsmodels fit of the main effects. Every candidate of the
search is larger than that model, so statsmodels' search would take at least that time for each.
"""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

import numpy as np
import pandas as pd
import psutil
import statsmodels.api as sm
from measuring import GB, Scores, Usage
from threadpoolctl import threadpool_limits
from trips import COMMON, LARGE, STEPWISE, TRIPS, simulate, table

from otolith.deriving.trips import standardise
from otolith.deriving.trips.stepwise import Search
from otolith.settings.trips import TripIndex

BUDGET = 120  # CPU seconds, after which a fit is stopped
CASES = {
    "Binomial, factors alone": STEPWISE,
    "Binomial, depth and vessel": LARGE["All trips, depth, vessel"],
    "Negative binomial": LARGE["Negative binomial, stepwise"],
}


def ours(trips: pd.DataFrame, options: TripIndex) -> tuple[float, int]:
    """The AIC of the main effects, and the number of candidates that the search fitted after them."""
    with mock.patch.object(Search, "_with", autospec=True, side_effect=Search._with) as fitted:
        terms = standardise(table(trips), options, 1)["terms"]
    tried = [call.args[1:] for call in fitted.call_args_list]
    main_effects = terms[(terms["part"] != "lognormal") & ~terms["term"].str.contains("×")]
    return main_effects["aic"].iloc[-1], sum(part != "lognormal" and len(term) == 2 for part, term in tried)


def design_of(trips: pd.DataFrame, options: TripIndex) -> np.ndarray:
    levels = pd.get_dummies(trips[["year", *options.factors]].astype("category"), drop_first=True)
    return np.column_stack([np.ones(len(trips)), levels, trips[list(options.covariates)]])


def theirs(trips: pd.DataFrame, options: TripIndex) -> float:
    """The same AIC; NaN if the fit outlasts the budget. Like trips are pooled where statsmodels takes weights."""
    if options.method == "delta_lognormal":
        columns = ["year", *options.factors, *options.covariates, "caught"]
        cells = trips.assign(caught=1.0 * (trips["catch"] > 0)).value_counts(columns).reset_index()
        model = sm.GLM(cells["caught"], design_of(cells, options), sm.families.Binomial(), freq_weights=cells["count"])
        return model.fit().aic
    design, effort, deadline = (
        design_of(trips, options),
        trips["anglers"] * trips["hours"],
        time.process_time() + BUDGET,
    )

    def check_time(_: np.ndarray) -> None:
        if time.process_time() > deadline:
            raise TimeoutError

    model = sm.ZeroInflatedNegativeBinomialP(trips["catch"], design, exog_infl=design, exposure=effort)
    try:
        fitted = model.fit(maxiter=500, callback=check_time, disp=False, skip_hessian=True)
    except TimeoutError:
        return np.nan
    return 2 * len(fitted.params) - 2 * fitted.llf


def timed(fit: Callable, settings: dict) -> tuple:
    """The fit's result, its CPU seconds, and the process's peak memory with the simulated table in it."""
    options, usage = TripIndex(**COMMON | settings), Usage()
    trips = simulate(TRIPS, years=40, method=options.method, interaction=0.2).trips
    started = time.process_time()
    with threadpool_limits(1):
        result = fit(trips, options)
    usage.sample(psutil.Process())
    return result, time.process_time() - started, max(usage.memory.values()) / GB


if __name__ == "__main__":
    scores = Scores()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        for name, settings in CASES.items():
            (aic, candidates), seconds, memory = fresh.submit(timed, ours, settings).result()
            scores.note(f"{name}: our whole index", f"{seconds:.3g} s", f"{memory:.2f} GB", f"AIC {aic:.2f}")
            aic, seconds, memory = fresh.submit(timed, theirs, settings).result()
            outcome = "stopped unfinished" if np.isnan(aic) else f"AIC {aic:.2f}"
            scores.note(f"{name}: one fit by statsmodels", f"{seconds:.3g} s", f"{memory:.2f} GB", outcome)
            scores.note(f"{name}: times {candidates} candidates", f"{seconds * candidates:.0f} s")
