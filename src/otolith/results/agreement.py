"""When one of our numbers agrees with a published one."""

import pandas as pd

CLOSE = 0.05
# A ratio says little of probabilities, shares saved, logarithms and deviations, so these are compared by difference.
_BY_DIFFERENCE = r"p_.*|.*saving:.*|log_.*|.*_deviation|.*_shift|.*selectivity"


def judged(comparison: pd.DataFrame) -> pd.DataFrame:
    """With `gap`, `by_difference` and `agrees`. Half a unit of the last printed digit, `rounding`, is no gap."""
    by_difference = comparison["quantity"].str.fullmatch(_BY_DIFFERENCE)
    absolute = comparison["ours"] - comparison["published"]
    gap = absolute.where(by_difference, comparison["difference"])
    rounds_to_it = absolute.abs() <= comparison.get("rounding", 0.0) * (1 + 1e-9)
    agrees = (gap.abs() <= CLOSE * (1 + 1e-9)) | rounds_to_it
    return comparison.assign(gap=gap, by_difference=by_difference, agrees=agrees)
