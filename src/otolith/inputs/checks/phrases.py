"""Lists of years and ages, as messages give them."""

from collections.abc import Iterable
from typing import SupportsInt


def spans(numbers: Iterable[SupportsInt]) -> str:
    """Such as "1998, 2001-2004"."""
    runs: list[list[int]] = []
    for number in sorted(set(map(int, numbers))):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
