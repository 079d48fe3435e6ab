"""A small case of `benchmarks/interval_coverage.py`: 95% intervals hold the truth where recruitment varies freely."""

import pandas as pd
import pytest
from support import random_stocks
from support.intervals import held

pytestmark = pytest.mark.long
STOCKS = 30


@pytest.mark.parametrize("model", ["catch_at_age", "vpa", "production"])
def test_standard_errors_cover(model):
    """Of 30 intervals that each hold with a chance of 93%, fewer than 24 do so four times in a thousand."""
    covered = pd.DataFrame(held(getattr(random_stocks, model)(seed)) for seed in range(STOCKS)).sum()
    assert len(covered) == 5
    assert (covered >= 24).all(), covered


def test_deviations_that_sum_to_zero_would_fail_that():
    stocks = map(random_stocks.catch_at_age, range(STOCKS))
    covered = pd.DataFrame(held(stock, changes={"format": 1}) for stock in stocks).sum()
    assert covered["r0"] < 24


@pytest.mark.parametrize("seed", [7, 12, 28])
def test_a_depleted_production_stock_has_standard_errors(seed):
    assert all(held(random_stocks.production(seed)).values())
