"""Fits to landings, discards and indices."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.report.exhibits import block
from otolith.report.figures.common import source_colour
from otolith.report.figures.marks import Bars, Level, Line, Mark, Points
from otolith.report.figures.plot import Panel, Plot
from otolith.report.figures.style import GREY, INK
from otolith.report.names import axis_of
from otolith.report.rounding import fixed
from otolith.report.study import Study, by, groups

_EXACT = 1e-9


def _panels(study: Study, rows: pd.DataFrame) -> list[Panel]:
    first = rows.iloc[0]
    label = study.source(first["kind"], first["source"])
    shade, observed = source_colour(study, first["kind"], first["source"]), by(rows, "observed")
    used = rows["fitted"].to_numpy(bool) | study.given
    spread = np.exp(1.96 * by(rows, "sigma")[used])
    limits = (observed[used] / spread, observed[used] * spread) if first["kind"] == "index" else None
    marks: list[Mark] = [Line(by(rows, "predicted"), colour=shade)]
    marks.append(Points(observed[used], colour=INK, size=2.8, hollow=True, limits=limits))
    if len(unused := observed[~used].dropna()):
        marks.append(Points(unused, "Observed, not fitted", GREY, "x"))
    residuals = [Bars(by(rows, "residual"), colour=shade), Level(0, dashes="-")]
    years = (rows["year"].min() - 0.7, rows["year"].max() + 0.7)
    return [
        Panel(axis_of(study, first["quantity"], first["unit"]), marks, title=label, x_limits=years),
        Panel("Log residual", residuals, title="Residuals", from_zero=False, reach=0.1, x_limits=years),
    ]


def _series_fits(study: Study, kind: str, name: str, subject: str) -> Iterator[Plot]:
    table = study.table("series_fits", kind=kind)
    if table.empty or not (table["residual"].abs() > _EXACT).any():
        return  # catches that were solved for, rather than fitted, have nothing to show
    worst = table.iloc[int(np.nanargmax(table["residual"].abs()))]
    opening = (
        f"Observed {subject} and the values that the given estimates imply" if study.given else f"Fit to {subject}"
    )
    bars = kind == "index" and table["sigma"].notna().any()
    yield from Plot(
        f"fig-{name}",
        f"{opening}. Circles are observed, lines are predicted, and residuals are the log of observed over predicted."
        + " Vertical bars are the 95% intervals that the model assumes, weights included." * bool(bars),
        f"The largest log residual is {fixed(worst['residual'], 2, [0])}, for "
        f"{study.source(kind, worst['source'])} in {worst['year']}.",
        [panel for _, rows in groups(table, "source", "quantity") for panel in _panels(study, rows)],
        height=1.24,
    ).paged()


@block
def landings_fits(study: Study) -> Iterator[Plot]:
    yield from _series_fits(study, "landings", "fit-landings", "landings")


@block
def discard_fits(study: Study) -> Iterator[Plot]:
    yield from _series_fits(study, "discards", "fit-discards", "dead discards")


@block
def index_fits(study: Study) -> Iterator[Plot]:
    yield from _series_fits(study, "index", "fit-indices", "indices of abundance")
