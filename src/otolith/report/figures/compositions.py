"""Fits to age and length compositions."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from otolith.report.exhibits import fitted_block
from otolith.report.figures.common import source_colour
from otolith.report.figures.marks import Bars, Gallery, Line, Mark, Points, Tiles
from otolith.report.figures.plot import Panel, Plot
from otolith.report.figures.style import INK, PALE
from otolith.report.rounding import percent, significant
from otolith.report.study import Study, by, groups, records
from otolith.report.wording import counted, span

AXES = {"length": "Length (mm)", "age": "Age (years)"}
_EDGES = (-np.inf, -4, -2, 0, 2, 4, np.inf)
_CLASSES = {
    "Below −4": "#2166ac",
    "−4 to −2": "#79b4d6",
    "−2 to 0": "#dcebf3",
    "0 to 2": "#fce6d6",
    "2 to 4": "#f0a078",
    "Above 4": "#b2182b",
}
_MOST_PER_PAGE = 50


def _fitted(study: Study, measure: str) -> list[tuple[str, str, pd.DataFrame, pd.DataFrame]]:
    """Each source's name, colour, fitted samples and their cells."""
    found = []
    for (kind, name), samples in groups(study.table("composition_samples", by=measure, fitted=True), "kind", "source"):
        cells = study.table("composition_fits", by=measure, kind=kind, source=name)
        cells = cells[cells["year"].isin(samples["year"])]
        found.append((study.source(kind, name), source_colour(study, kind, name), samples, cells))
    return found


def _pooled(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.dropna(subset="observed").groupby("bin")[["observed", "predicted"]].mean()


@fitted_block
def composition_fits(study: Study) -> Iterator[Plot]:
    for measure, axis in AXES.items():
        pooled, means, modes, sources = [], [], [], _fitted(study, measure)
        for label, shade, samples, cells in sources:
            average = _pooled(cells)
            bars = Bars(average["observed"], "Observed", PALE, width=1)
            pooled.append(Panel("Proportion", [bars, Line(average["predicted"], colour=shade)], axis, label))
            modes.append(
                f"{label} peaks at {average['observed'].idxmax():g}, predicted {average['predicted'].idxmax():g}."
            )
            observed, spread = by(samples, "observed_mean"), 1.96 * by(samples, "standard_error")
            points = Points(
                observed, "Observed", INK, size=2.8, hollow=True, limits=(observed - spread, observed + spread)
            )
            line = Line(by(samples, "predicted_mean"), colour=shade, marker="o")
            means.append(Panel(f"Mean {axis.lower()}", [line, points], title=label, from_zero=False))
        if not sources:
            continue
        columns = 2 if len(sources) in (2, 4) else 3
        residuals = pd.concat([samples for _, _, samples, _ in sources])["normalised_residual"].dropna()
        yield from Plot(
            f"fig-{measure}-pooled",
            f"Observed and predicted {measure} compositions, averaged over years. Lines are predictions.",
            " ".join(modes),
            pooled,
            columns,
            1.7,
        ).paged()
        yield from Plot(
            f"fig-{measure}-means",
            f"Observed and predicted mean {measure}. Lines are predictions, and bars are the 95% intervals that the "
            "assumed sample sizes imply.",
            f"The prediction lies within the interval in {percent((residuals.abs() < 1.96).mean())} of samples.",
            means,
            columns,
            1.7,
        ).paged()


def _residual_panel(cells: pd.DataFrame, column: str, axis: str, title: str) -> Panel:
    bins = np.unique(cells["bin"])
    step = float(np.diff(bins).min()) if len(bins) > 1 else 1.0
    marks: list[Mark] = [
        Tiles(by(cells[(cells[column] > low) & (cells[column] <= high)], "bin"), label, shade, step)
        for (low, high), (label, shade) in zip(pairwise(_EDGES), _CLASSES.items(), strict=True)
    ]
    return Panel(axis, marks, title=title, from_zero=False)


@fitted_block
def composition_residuals(study: Study) -> Iterator[Plot]:
    for measure, axis in AXES.items():
        if sources := _fitted(study, measure):
            residuals = pd.concat([cells for *_, cells in sources])["one_step_ahead"].dropna()
            yield from Plot(
                f"fig-{measure}-residuals",
                f"Residuals of the {measure} compositions. Pearson residuals are on the left and one-step-ahead "
                "residuals on the right. Red marks more fish than predicted, and blue fewer.",
                f"{percent((residuals.abs() > 2).mean())} of the one-step-ahead residuals lie beyond 2 either way.",
                [
                    _residual_panel(cells, column, axis, title)
                    for label, _, _, cells in sources
                    for column, title in (("pearson", label), ("one_step_ahead", "One step ahead"))
                ],
                height=1.6,
            ).paged()


@fitted_block
def yearly_compositions(study: Study) -> Iterator[Plot]:
    for measure, axis in AXES.items():
        for number, (label, _, samples, cells) in enumerate(_fitted(study, measure), 1):
            years = {year: rows.set_index("bin") for year, rows in groups(cells, "year")}
            per_page = 5 * math.ceil(len(samples) / math.ceil(len(samples) / _MOST_PER_PAGE) / 5)  # in full rows
            for first in range(0, len(samples), per_page):
                shown = records(samples.iloc[first : first + per_page])
                charts = {
                    f"{span([row.first_year, row.year])}, n = {significant(row.size, 1)}": (
                        years[row.year]["observed"],
                        years[row.year]["predicted"],
                    )
                    for row in shown
                }
                unread = any(observed.isna().any() for observed, _ in charts.values())
                worst = max(shown, key=lambda row: abs(row.observed_mean - row.predicted_mean))
                yield Plot(
                    f"fig-{measure}-years-{number}-{first // per_page + 1}",
                    f"{measure.capitalize()} compositions by year: {label}, {span(row.year for row in shown)}. Bars "
                    "are observed, lines are predicted and n is the sample size."
                    + " Bins that could not be read have no bar."
                    * unread,
                    f"{counted(len(shown), 'sample').capitalize()}. The means differ most in {worst.year}: "
                    f"{significant(worst.observed_mean)} observed and {significant(worst.predicted_mean)} predicted.",
                    [Panel("Proportion", [Gallery(charts)], axis)],
                    height=0.5 + min(0.85 * -(-len(charts) // 5), 7.0),
                )
