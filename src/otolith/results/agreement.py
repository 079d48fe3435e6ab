"""When one of our numbers agrees with a published one."""

import pandas as pd

from otolith.quantities import kind_of

CLOSE = 0.05


def judged(comparison: pd.DataFrame) -> pd.DataFrame:
    """With `gap`, `by_difference` and `agrees`. Half a unit of the last printed digit, `rounding`, is no gap."""
    by_difference = comparison["quantity"].map(lambda name: kind_of(name).by_difference).astype(bool)
    absolute = comparison["ours"] - comparison["published"]
    gap = absolute.where(by_difference, comparison["difference"])
    rounds_to_it = absolute.abs() <= comparison.get("rounding", 0.0) * (1 + 1e-9)
    agrees = (gap.abs() <= CLOSE * (1 + 1e-9)) | rounds_to_it
    return comparison.assign(gap=gap, by_difference=by_difference, agrees=agrees)
