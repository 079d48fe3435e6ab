"""Helpers that turn arrays into tidy tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from otolith.arrays import Floats

Tables = dict[str, pd.DataFrame]
PERCENTILES = {f"p{level:02d}": level for level in (5, 10, 25, 50, 75, 90, 95)}


def stacked(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()


def merged(*parts: Tables) -> Tables:
    """Tables of the same name, one below the other."""
    names = dict.fromkeys(name for part in parts for name in part)
    return {name: stacked(part[name] for part in parts if name in part) for name in names}


def grid(labels: Mapping[str, Any], axes: Mapping[str, Any], **columns: Any) -> pd.DataFrame:
    """Arrays as rows: constant labels, then one column for each axis, then the values."""
    places = np.meshgrid(*map(np.asarray, axes.values()), indexing="ij")
    shape = places[0].shape
    values = {name: np.broadcast_to(array, shape).ravel() for name, array in columns.items()}
    return pd.DataFrame({**labels, **{name: place.ravel() for name, place in zip(axes, places, strict=True)}, **values})


def yearly(labels: Mapping[str, Any], first_year: int, series: Mapping[str, Floats]) -> pd.DataFrame:
    """Series that start in the same year, without their unknown values."""
    table = stacked(
        grid({**labels, "quantity": name}, {"year": first_year + np.arange(len(values))}, value=values)
        for name, values in series.items()
    )
    return table.dropna(subset="value") if len(table) else table


def percentiles(draws: Floats, axis: int = -1) -> dict[str, Floats]:
    return dict(zip(PERCENTILES, np.percentile(draws, list(PERCENTILES.values()), axis=axis), strict=True))


def spread(draws: Floats) -> Floats:
    """The standard deviation over the last axis; unknown if there is one draw."""
    return draws.std(axis=-1, ddof=1) if draws.shape[-1] > 1 else np.full(draws.shape[:-1], np.nan)


def caution_tables(run: str, cautions: Iterable[tuple[str, str, str]]) -> Tables:
    """Each caution is its kind, its finding and its remedy."""
    rows = [(finding, run, kind, remedy) for kind, finding, remedy in cautions]
    return {"warnings": pd.DataFrame(rows, columns=["warning", "run", "kind", "note"])}


def warning_tables(warnings: Iterable[object]) -> Tables:
    """Warnings on the inputs and on refits, which the run then prints.

    Args:
        warnings: Their texts, which hold any remedy.
    Example:
        >>> warnings = warning_tables(refitter.skipped)["warnings"]
    """
    return caution_tables("base", (("", str(warning), "") for warning in warnings))
