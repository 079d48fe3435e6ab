"""The ensemble as tidy tables."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from otolith.diagnostics.ensemble import Member, kept
from otolith.inputs import Settings
from otolith.results.frames import Tables, grid, percentiles, stacked

_LISTED = (
    "f_msy",
    "msy",
    "ssb_msy",
    "b_msy",
    "msst",
    "f_status",
    "stock_status",
    "msst_status",
    "r0",
    "steepness",
    "recruitment_sd",
)


def _summaries(members: Sequence[Member], settings: Settings) -> Tables:
    values = {
        name: np.array([member.quantities.get(name, np.nan) for member in members]) for name in members[0].quantities
    }
    known = {name: draws[~np.isnan(draws)] for name, draws in values.items() if not np.isnan(draws).all()}
    series = []
    for name in members[0].series:
        draws = np.array([member.series[name] for member in members])
        years = settings.years.first + np.arange(draws.shape[1])
        series.append(grid({"run": "base", "quantity": name}, {"year": years}, **percentiles(draws, axis=0)).dropna())
    chances = {
        "p_overfished": values["msst_status"] < 1,
        "p_below_ssb_msy": values["stock_status"] < 1,
        "p_overfishing": values["f_status"] > 1,
    }
    numbers = [member.number for member in members]
    return {
        "ensemble_benchmarks": pd.DataFrame(
            {
                "run": "base",
                "quantity": name,
                "se": draws.std(ddof=1) if len(draws) > 1 else np.nan,
                **percentiles(draws),
            }
            for name, draws in known.items()
        ),
        "ensemble_trajectories": stacked(series),
        "ensemble_values": stacked(
            grid({"run": "base", "quantity": name}, {"replicate": numbers}, value=values[name])
            for name in _LISTED
            if name in values
        ),
        "probabilities": pd.DataFrame(
            {"run": "base", "kind": "ensemble", "quantity": name, "value": each.mean()}
            for name, each in chances.items()
        ),
    }


def ensemble_tables(members: Sequence[Member], settings: Settings) -> Tables:
    """Every replicate and its fate; the distributions are over those that were kept."""
    reasons = [member.dropped or "kept" for member in members]
    return {
        "ensemble_runs": pd.DataFrame(
            {
                "replicate": member.number,
                "reason": reason,
                "objective": member.objective,
                "max_gradient": member.max_gradient,
            }
            for member, reason in zip(members, reasons, strict=True)
        ),
        "ensemble_counts": pd.DataFrame(Counter(reasons).most_common(), columns=["reason", "count"]),
        "ensemble_draws": pd.DataFrame(
            {"replicate": member.number, "setting": key, "value": value}
            for member in members
            for key, value in member.draws.items()
        ),
        **(_summaries(kept(members), settings) if kept(members) else {}),
    }
