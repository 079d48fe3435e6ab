"""Fits to landings, discards and indices."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.report.exhibits import block
from otolith.report.figures.common import FILLED, source_colour
from otolith.report.figures.marks import Bars, Level, Line, Mark, Points
from otolith.report.figures.plot import Panel, Plot, on_one_axis, year_limits
from otolith.report.figures.style import GREY, INK, RED
from otolith.report.names import axis_of
from otolith.report.rounding import fixed
from otolith.report.study import ReportResults, by, groups
from otolith.report.values.phrases import named

_EXACT = 1e-9
_HEADROOM = 1.4  # wide intervals are cut here, or they would flatten the fit


def _panels(study: ReportResults, rows: pd.DataFrame) -> list[Panel]:
    kind, name, quantity, unit = rows.iloc[0][["kind", "source", "quantity", "unit"]]
    shade, observed, predicted = source_colour(study, kind, name), by(rows, "observed"), by(rows, "predicted")
    used = rows["fitted"].to_numpy(bool) | study.given | (observed == 0).to_numpy()
    filled = observed.index.isin(study.filled_years(kind, name))
    shown = observed[used & ~filled]
    spread = np.exp(1.96 * by(rows, "sigma")[used & ~filled])
    limits = (shown / spread, shown * spread) if kind == "index" else None
    marks: list[Mark] = [Line(predicted, colour=shade), Points(shown, "", INK, size=2.8, hollow=True, limits=limits)]
    if filled.any():
        marks.append(Points(observed[filled], FILLED, RED, "D", hollow=True))
    if len(unused := observed[~used & ~filled].dropna()):
        marks.append(Points(unused, "Observed, not fitted", GREY, "x"))
    ceiling = _HEADROOM * max(observed.max(), predicted.max())
    top = ceiling if limits and limits[1].max() > ceiling else None
    residuals = by(rows, "residual")
    reach, years = max(0.01, residuals.abs().max()), year_limits(rows["year"])
    bars = [Bars(residuals, colour=shade), Level(0, dashes="-")]
    return [
        Panel(axis_of(study, quantity, unit), marks, title=study.source(kind, name), x_limits=years, top=top),
        Panel("Log residual", bars, from_zero=False, reach=reach, x_limits=years),
    ]


def _series_fits(study: ReportResults, kind: str, name: str, subject: str) -> Iterator[Plot]:
    table = study.table("series_fits", kind=kind)
    if table.empty or not (table["residual"].abs() > _EXACT).any():
        return  # catches that were solved for, rather than fitted, have nothing to show
    worst = table.iloc[int(np.nanargmax(table["residual"].abs()))]
    opening = (
        f"Observed {subject} and the values that the given estimates imply" if study.given else f"Fit to {subject}"
    )
    bars = kind == "index" and table["sigma"].notna().any()
    panels = [panel for _, rows in groups(table, "source", "quantity") for panel in _panels(study, rows)]
    cut = ", and may run off the top" * any(panel.top for panel in panels)
    yield from Plot(
        f"fig-{name}",
        f"{opening}. Circles are observed and lines predicted. Residuals, on the right, are the log of their ratio."
        + f" Vertical lines are the 95% intervals that the model assumes, weights included{cut}." * bool(bars),
        f"The largest log residual is {fixed(worst['residual'], 2, [0])}, for "
        f"{named(study, kind, worst['source'])} in {worst['year']}.",
        on_one_axis(panels),
        height=1.75,
    ).paged()


@block
def landings_fits(study: ReportResults) -> Iterator[Plot]:
    yield from _series_fits(study, "landings", "fit-landings", "landings")


@block
def discard_fits(study: ReportResults) -> Iterator[Plot]:
    yield from _series_fits(study, "discards", "fit-discards", "dead discards")


@block
def index_fits(study: ReportResults) -> Iterator[Plot]:
    yield from _series_fits(study, "index", "fit-indices", "indices of abundance")
