"""How often each check of residuals fails a model that is right, over stocks drawn at random.

python benchmarks/false_alarms.py [STOCKS]
"""

import sys
from dataclasses import asdict
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import random_stocks
from support.intervals import loaded

from otolith.diagnostics.refits import Run
from otolith.diagnostics.scorecard import scorecard
from otolith.estimation import search

MOST = 0.1  # twice the rate that each limit allows
CHECKS = ("runs_test", "sdnr", "catch_fit", "recruitment_pattern")
MODELS = {"Catch-at-age": random_stocks.catch_at_age, "VPA": random_stocks.vpa, "Production": random_stocks.production}


def judged(name: str, seed: int) -> list[dict]:
    assessment = loaded(MODELS[name](seed), {})
    found = search(assessment, restarts=0, covariance=False)
    checks = scorecard(Run.of(assessment.settings, found.fit), found, {}, []) if found.fit.converged else []
    return [{"model": name, **asdict(each)} for each in checks if each.check in CHECKS and each.passed is not None]


def main(stocks: int) -> int:
    checks = pd.DataFrame(row for name in MODELS for seed in range(stocks) for row in judged(name, seed))
    checks["failed"] = ~checks["passed"]
    rates = checks.groupby(["model", "check", "kind"])["failed"].agg(["size", "mean"])
    print(f"{stocks} stocks of each model\n{rates.round(3).to_string()}")
    return int((rates["mean"] > MOST).any())


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 200))
