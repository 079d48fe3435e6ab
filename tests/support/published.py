"""Comparison with printed numbers. `pytest -s` shows the worst error of each comparison."""

import numpy as np
import pandas as pd

KLB = 0.45359237  # tonnes


def printed(folder, name):
    """A published table as text, which keeps the number of digits printed."""
    return pd.read_csv(folder / "published" / f"{name}.csv", dtype=str, keep_default_na=False, encoding="utf-8")


def assert_as_printed(ours, published, tolerance, what, *, or_rounding=True):
    """Each value is within the relative tolerance of the printed one, or rounds to it. Blank cells are passed over."""
    pairs = [(float(a), b) for a, b in zip(np.atleast_1d(ours), np.atleast_1d(published), strict=True) if b]
    assert pairs, f"nothing is printed for {what}"
    values, expected = np.array([(value, float(text)) for value, text in pairs]).T
    rounding = np.array([0.5 * 10.0 ** -len(text.partition(".")[2]) for _, text in pairs]) * or_rounding
    errors = np.where(abs(values - expected) <= rounding, 0, abs(values - expected)) / np.maximum(abs(expected), 1e-300)
    worst = int(np.nan_to_num(errors, nan=np.inf).argmax())
    summary = f"{what}: worst error {errors[worst]:.4%}, {values[worst]:.6g} against {pairs[worst][1]}"
    print(summary)
    assert errors[worst] <= tolerance, summary
