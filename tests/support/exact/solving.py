"""Roots and peaks of functions of one number."""

import numpy as np


def root(function, low, high):
    """By bisection."""
    rising = function(high) > 0
    if (function(low) > 0) == rising:
        raise ValueError(f"no root between {low} and {high}")
    for _ in range(55):
        middle = (low + high) / 2
        low, high = (low, middle) if (function(middle) > 0) == rising else (middle, high)
    return (low + high) / 2


def peak(function, low, high):
    """The highest point of a grid, refined on ever finer grids about it."""
    for points in [301] + [11] * 11:
        grid = np.linspace(low, high, points)
        best = int(np.argmax([function(x) for x in grid]))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, points - 1)]
    return grid[best]
