"""How often the 95% intervals hold the truth, over stocks drawn at random.

python benchmarks/interval_coverage.py [standard_errors] [ensemble]
"""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import random_stocks
from support.intervals import held

WANTED = 0.88  # of the standard errors' intervals, for each model under its own assumptions
STOCKS = {"standard_errors": 200, "ensemble": 50}
REPLICATES = {"standard_errors": 0, "ensemble": 200}
MODELS = {
    "Catch-at-age": (random_stocks.catch_at_age, {}),
    "VPA": (random_stocks.vpa, {}),
    "Production": (random_stocks.production, {}),
}
KNOWN_LIMITS = {
    "Catch-at-age, format 1": (random_stocks.catch_at_age, {"format": 1}),
    "Production, with process error": (partial(random_stocks.production, process_sd=0.1), {}),
}


def trial(name: str, replicates: int, seed: int) -> dict[str, bool]:
    simulator, changes = (MODELS | KNOWN_LIMITS)[name]
    found = held(simulator(seed), replicates, changes)
    return {"r0" if quantity == "carrying_capacity" else quantity: truth for quantity, truth in found.items()}


def main(methods: list[str]) -> int:
    missed = False
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        for method in methods:
            names = [*MODELS, *KNOWN_LIMITS] if method == "standard_errors" else list(MODELS)
            seeds = range(STOCKS[method])
            shares = {
                name: pd.DataFrame(pool.map(partial(trial, name, REPLICATES[method]), seeds)).mean() for name in names
            }
            table = pd.DataFrame(shares).T
            print(f"{method}, {len(seeds)} stocks (a production model has K for r0)\n{table.round(3).to_string()}\n")
            missed |= method == "standard_errors" and bool((table.loc[list(MODELS)] < WANTED).any(axis=None))
    print(f"A model's intervals hold the truth less than {WANTED:.0%} of the time." if missed else "No miss.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(STOCKS)))
