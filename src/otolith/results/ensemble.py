"""The ensemble as tidy tables."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from otolith.advice import trajectories
from otolith.arrays import Floats
from otolith.diagnostics.cautions import ensemble_cautions
from otolith.diagnostics.ensemble import EnsembleMember, kept
from otolith.diagnostics.refits import Run
from otolith.inputs.elsewhere import STATUS_RATIOS
from otolith.quantities import is_beyond
from otolith.results.frames import PERCENTILES, Tables, caution_tables, grid, percentiles, spread, stacked

_LISTED = ("f_msy", "msy", "ssb_msy", "b_msy", "msst", "f_status", "stock_status", "msst_status")
_LISTED_PARAMETERS = ("r0", "steepness", "recruitment_sd", "carrying_capacity")


def bias_corrected(draws: Floats, estimate: float) -> dict[str, float]:
    """Percentiles, shifted by twice the normal score of the share of draws below the estimate."""
    below = ((draws < estimate).sum() + (draws == estimate).sum() / 2 + 0.5) / (len(draws) + 1)
    levels = ndtr(2 * ndtri(below) + ndtri(np.array(list(PERCENTILES.values())) / 100))
    return dict(zip(PERCENTILES, np.quantile(draws, levels).tolist(), strict=True))


def _summaries(name: str, base: Run, members: Sequence[EnsembleMember]) -> Tables:
    def limits(draws: Floats, estimate: float) -> dict[str, float] | dict[str, Floats]:
        return bias_corrected(draws, estimate) if base.settings.ensemble.bias_corrected else percentiles(draws)

    estimates, paths = base.benchmarks | base.fit.scalars, trajectories(base.fit, base.settings, base.benchmarks)
    values = {
        quantity: np.array([member.quantities.get(quantity, np.nan) for member in members]) for quantity in estimates
    }
    known = {quantity: draws[~np.isnan(draws)] for quantity, draws in values.items() if not np.isnan(draws).all()}
    yearly = {quantity: np.array([member.series[quantity] for member in members]).T for quantity in members[0].series}
    chances = {chance: is_beyond(ratio, values[ratio]) for chance, ratio in STATUS_RATIOS.items()}
    numbers = [member.number for member in members]
    return {
        "ensemble_benchmarks": pd.DataFrame(
            {
                "run": name,
                "quantity": quantity,
                "se": float(spread(draws)),
                **limits(draws, estimates[quantity]),
            }
            for quantity, draws in known.items()
        ),
        "ensemble_trajectories": pd.DataFrame(
            {"run": name, "quantity": quantity, "year": year, **limits(draws, estimate), "se": float(spread(draws))}
            for quantity, series in yearly.items()
            for year, (draws, estimate) in enumerate(zip(series, paths[quantity], strict=True), int(base.fit.years[0]))
            if not np.isnan(estimate)
        ),
        "ensemble_values": stacked(
            grid({"run": name, "quantity": quantity}, {"replicate": numbers}, value=values[quantity])
            for quantity in (*_LISTED, *_LISTED_PARAMETERS)
            if quantity in values
        ),
        "probabilities": pd.DataFrame(
            {"run": name, "kind": "ensemble", "quantity": quantity, "value": each.mean()}
            for quantity, each in chances.items()
        ),
    }


def ensemble_tables(name: str, base: Run, members: Sequence[EnsembleMember]) -> Tables:
    """Every replicate and its fate; the distributions are over those that were kept.

    Args:
        name, base, members: The model's id, its run, and its replicates from `ensemble`.
    Example:
        >>> counts = ensemble_tables("base", run, ensemble(refitter))["ensemble_counts"]
    """
    reasons = [member.dropped or "kept" for member in members]
    return {
        "ensemble_runs": pd.DataFrame(
            {
                "run": name,
                "replicate": member.number,
                "reason": reason,
                "objective": member.objective,
                "max_gradient": member.max_gradient,
            }
            for member, reason in zip(members, reasons, strict=True)
        ),
        "ensemble_counts": pd.DataFrame(
            {"run": name, "reason": reason, "count": count} for reason, count in Counter(reasons).most_common()
        ),
        "ensemble_draws": pd.DataFrame(
            {"run": name, "replicate": member.number, "setting": key, "value": value}
            for member in members
            for key, value in member.draws.items()
        ),
        **caution_tables(name, ensemble_cautions(base, members)),
        **(_summaries(name, base, kept(members)) if kept(members) else {}),
    }
