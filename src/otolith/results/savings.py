"""Savings from management measures, as tidy tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from otolith.advice.savings import MeasureSaving
from otolith.results.frames import Tables


def savings_tables(found: Mapping[str, MeasureSaving]) -> Tables:
    """The savings of each measure, in all and by sector.

    Args:
        found: From `savings`.
    Example:
        >>> by_sector = savings_tables(savings(stage.assessment, run.fit))["savings_by_sector"]
    """
    sectors = [(measure, sector, each) for measure, saving in found.items() for sector, each in saving.sectors.items()]
    return {
        "savings": pd.DataFrame(
            {"measure": name, "raw_saving": each.raw, "net_saving": each.net, "first_f": each.first_f, "f": each.f}
            for name, each in found.items()
        ),
        "savings_by_sector": pd.DataFrame(
            {
                "measure": measure,
                "source": sector,
                "year": year,
                "share": each.share,
                "saving": saving,
                "origin": each.origin,
            }
            for measure, sector, each in sectors
            for year, saving in [(np.nan, each.saving), *each.yearly.items()]
        ),
    }
