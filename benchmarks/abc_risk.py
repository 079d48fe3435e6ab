"""How often catching the ABC overfishes, over stocks that are drawn at random and whose true OFL is known.

python benchmarks/abc_risk.py [standard_errors] [ensemble]
"""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import random_stocks
from support.advising import advised
from support.intervals import loaded

P_STAR, LOWEST, HIGHEST = 0.3, 0.2, 0.4
STOCKS = {"standard_errors": 200, "ensemble": 200}
REPLICATES = {"standard_errors": 0, "ensemble": 100}
MODELS = {"Catch-at-age": random_stocks.catch_at_age, "VPA": random_stocks.vpa, "Production": random_stocks.production}


def trial(name: str, replicates: int, seed: int) -> dict[str, float]:
    """Whether each limit of the first year is above the true OFL. Empty if there is no advice."""
    stock = MODELS[name](seed)
    projections = {"p_star": P_STAR, "last_year": "last+1"}
    # Under one seed, every stock's ensemble would have the same sampling error, which no number of stocks averages out.
    tables = advised(loaded(stock, {"seed": seed, "ensemble.replicates": replicates, "projections": projections}))
    limits = tables["catch_limits"].set_index("quantity")["value"] if tables else {}
    return {limit: float(limits[limit] > stock.ofl) for limit in ("abc", "ofl") if limit in limits}


def main(bases: list[str]) -> int:
    missed = False
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        for basis in bases:
            for name in MODELS:
                found = pd.DataFrame(pool.map(partial(trial, name, REPLICATES[basis]), range(STOCKS[basis])))
                abc, ofl, count = found["abc"].mean(), found["ofl"].mean(), found["abc"].count()
                print(
                    f"{name}, {basis}: the ABC overfishes {abc:.1%} of {count} stocks, and the OFL {ofl:.1%}",
                    flush=True,
                )
                missed |= not LOWEST <= abc <= HIGHEST
    print(f"An ABC overfishes outside {LOWEST:.0%} to {HIGHEST:.0%} of stocks." if missed else "No miss.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(STOCKS)))
