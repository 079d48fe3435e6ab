"""One run's catch limits as tidy tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.advice.catch_limits import CatchLimits, binding_limits
from otolith.diagnostics.cautions import Caution
from otolith.inputs.checks.phrases import spans
from otolith.results.frames import Tables, grid, stacked
from otolith.settings.projections import Projections

_ROUNDING = 1 + 1e-6


def limit_cautions(found: CatchLimits) -> Iterator[Caution]:
    if "abc" not in found.limits:
        return
    abc, years = found.limits["abc"], np.array(found.years)
    if (above := abc > found.limits["ofl"] * _ROUNDING).any():
        finding = f"The ABC is above the OFL in {spans(years[above])}, which is not allowed."
        yield Caution("catch_limits", finding, "Lower the rule in projections.abc.")
    plan = found.limits.get("rebuilding_catch", np.empty(0))
    if (above := abc[: len(plan)] > plan * _ROUNDING).any():
        when = spans(years[: len(plan)][above])
        yield Caution("rebuilding", f"The ABC is above the rebuilding plan's catch in {when}, so the plan binds.")


def limit_tables(name: str, found: CatchLimits, options: Projections, basis: str) -> Tables:
    binding = binding_limits(found)
    return {
        "catch_limits": stacked(
            grid(
                {"run": name, "quantity": quantity},
                {"year": found.years[: len(values)]},
                basis=basis,
                p_overfishing_at_catch=found.risks.get(quantity, np.nan),
                value=values,
            )
            for quantity, values in found.limits.items()
        ),
        "binding_limits": pd.DataFrame(
            {"run": name, "quantity": quantity, "year": year, "value": value} for year, quantity, value in binding
        ),
        "sector_limits": pd.DataFrame(
            {"run": name, "source": sector, "quantity": quantity, "year": year, "value": about.share * value}
            for sector, about in options.sectors.items()
            for year, quantity, value in binding
        ),
    }
