"""How numbers are printed. A value that would round onto a threshold gets more digits."""

import math
import re
from collections.abc import Sequence

import pandas as pd

MISSING = "–"
_MOST_DECIMALS = 12


def fixed(value: float, decimals: int, thresholds: Sequence[float] = ()) -> str:
    """With this many decimals, or as many more as show on which side of each threshold the value lies."""
    if not math.isfinite(value):
        return MISSING

    def misleads(threshold: float) -> bool:
        on_it = math.isclose(value, threshold, rel_tol=1e-9)
        return not on_it and (round(float(value), decimals) - threshold) * (value - threshold) <= 0

    while decimals < _MOST_DECIMALS and any(map(misleads, thresholds)):
        decimals += 1
    return f"{value:z,.{decimals}f}".replace("-", "−")


def decimals_for(value: float, digits: int) -> int:
    if not (math.isfinite(value) and value):
        return 0
    return max(digits - 1 - int(f"{value:.{digits - 1}e}".partition("e")[2]), 0)


def scientific(value: float, digits: int = 2) -> str:
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return f"{mantissa} × 10^{int(exponent)}^".replace("-", "−")


def significant(value: float, digits: int = 3, thresholds: Sequence[float] = ()) -> str:
    """To this many significant digits, but with every digit before the decimal point."""
    if math.isfinite(value) and value and not 1e-4 <= abs(value) < 1e12:
        return scientific(value, digits)
    return fixed(value, decimals_for(value, digits), thresholds)


def apart(value: float, limit: float) -> tuple[str, str]:
    """Two values that are compared, with enough digits to differ if they do."""
    for digits in range(3, _MOST_DECIMALS):
        first, second = significant(value, digits), significant(limit, digits)
        if first != second:
            return first, second
    return significant(value), significant(limit)


def exact(value: float) -> str:
    """A setting or a published number, as it was typed."""
    if value and abs(value) < 1e-4:
        return re.sub(r"\.?0* ×", " ×", scientific(value, 6)).removeprefix("1 × ")
    return f"{value:z,.10g}".replace("-", "−") if math.isfinite(value) else MISSING


def brief(value: float) -> str:
    """A setting that may have been computed: as typed if that is short, and otherwise to three digits."""
    return exact(value if float(f"{value:.4g}") == value else float(f"{value:.3g}"))


def ratio(value: float, *thresholds: float) -> str:
    return fixed(value, 2, (0, *(thresholds or (1,))))


def percent(share: float, *thresholds: float) -> str:
    return f"{fixed(100 * share, 0, [100 * each for each in thresholds])}%" if math.isfinite(share) else MISSING


def chance(probability: float, threshold: float = 0.5) -> str:
    """A probability. No model makes anything certain, so neither end is printed as 0% or 100%."""
    if probability < 0.01:
        return "<1%"
    return ">99%" if probability > 0.99 else percent(probability, threshold)


def steady(values: pd.Series, largest: float | None = None) -> pd.Series:
    """A column with one number of decimals, chosen for its largest value. Only zero is printed as zero."""
    top = float(values.abs().max()) if largest is None else largest
    decimals = 0 if top >= 1000 else 1 if top >= 10 else max(decimals_for(top, 2), 3)
    least = 10.0**-decimals

    def cell(value: float) -> str:
        return f"<{fixed(least, decimals)}" if 0 < value < least / 2 else fixed(value, decimals)

    return pd.Series([cell(value) for value in values.to_numpy(float).tolist()], values.index, object)


def risk(probability: float) -> str:
    """A risk of overfishing, which is not compared with a half."""
    return chance(probability, 0)
