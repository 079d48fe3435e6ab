"""Fits to age and length compositions."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from otolith.report.exhibits import block, fitted_block
from otolith.report.figures.common import regulations, source_colour
from otolith.report.figures.marks import Bars, Gallery, Line, Mark, Points, Tiles
from otolith.report.figures.plot import AGE, LENGTH, Panel, Plot, columns_for, on_one_axis, year_limits
from otolith.report.figures.style import INK, PALE
from otolith.report.rounding import percent, significant
from otolith.report.study import ReportResults, by, groups, records
from otolith.report.wording import counted, span, story

AXES = {"length": LENGTH, "age": AGE}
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
_MOST_UNREAD = 0.05  # of a sample, beyond which its percentiles would mislead


def _fitted(study: ReportResults, measure: str) -> list[tuple[str, str, pd.DataFrame, pd.DataFrame]]:
    """Each source's name, colour, fitted samples and their cells."""
    found, fitted = [], study.in_order(study.table("composition_samples", by=measure, fitted=True))
    for (kind, name), samples in groups(fitted, "kind", "source"):
        cells = study.table("composition_fits", by=measure, kind=kind, source=name)
        cells = cells[cells["year"].isin(samples["year"])]
        found.append((study.source(kind, name), source_colour(study, kind, name), samples, cells))
    return found


def _trimmed(cells: pd.DataFrame) -> pd.DataFrame:
    """Without the tails in which nothing can be seen."""
    largest = cells[["observed", "predicted"]].max(axis=1)
    seen = cells["bin"][largest > 0.005 * largest.max()]
    return cells[cells["bin"].between(seen.min(), seen.max())]


def _pooled(cells: pd.DataFrame) -> pd.DataFrame:
    return _trimmed(cells).dropna(subset="observed").groupby("bin")[["observed", "predicted"]].mean()


@fitted_block
def composition_fits(study: ReportResults) -> Iterator[Plot]:
    for measure, axis in AXES.items():
        pooled, means, sources = [], [], _fitted(study, measure)
        for label, shade, samples, cells in sources:
            average = _pooled(cells)
            marks = [Bars(average["observed"], colour=PALE, width=1), Line(average["predicted"], colour=shade)]
            modes = (f"{mode:g} mm" if measure == "length" else f"age {mode:g}" for mode in average.idxmax())
            finding = "The observed mode is {}, and the predicted mode {}.".format(*modes)
            pooled.append(Panel("Proportion", marks, axis, label, finding=finding))
            observed, spread = by(samples, "observed_mean"), 1.96 * by(samples, "standard_error")
            limits = ((observed - spread).clip(lower=0), observed + spread)
            points = Points(observed, colour=INK, size=2.8, hollow=True, limits=limits)
            line = Line(by(samples, "predicted_mean"), colour=shade, marker="o")
            years = year_limits(observed.index)
            means.append(Panel(f"Mean {axis.lower()}", [line, points], title=label, from_zero=False, x_limits=years))
        if not sources:
            continue
        columns, width = columns_for(pooled), 1 if len(sources) > 1 else 0.6
        long = max(len(samples) for _, _, samples, _ in sources) > 35
        residuals = pd.concat([samples for _, _, samples, _ in sources])["normalised_residual"].dropna()
        yield from Plot(
            f"fig-{measure}-pooled",
            f"Observed and predicted {measure} compositions, averaged over years. Bars are observed, lines predicted.",
            "",
            pooled,
            columns,
            1.7,
            width,
        ).paged()
        yield from Plot(
            f"fig-{measure}-means",
            f"Observed and predicted mean {measure}. Circles are observed, with the 95% intervals that the assumed "
            "sample sizes imply, and lines are predicted.",
            f"The prediction lies within the interval in {percent((residuals.abs() < 1.96).mean())} of samples.",
            on_one_axis(means),
            2 if long else columns,
            1.7,
        ).paged()


def _residual_panel(cells: pd.DataFrame, column: str, axis: str, title: str) -> Panel:
    bins = np.unique(cells["bin"])
    step = float(np.diff(bins).min()) if len(bins) > 1 else 1.0
    marks: list[Mark] = [
        Tiles(by(cells[(cells[column] > low) & (cells[column] <= high)], "bin"), label, shade, step)
        for (low, high), (label, shade) in zip(pairwise(_EDGES), _CLASSES.items(), strict=True)
    ]
    years, limits = year_limits(cells["year"]), (bins[0] - step / 2, bins[-1] + step / 2)
    return Panel(axis, marks, title=title, from_zero=False, x_limits=years, y_limits=limits)


def _residual_height(measure: str, rows: int) -> float:
    """The many bins of length need more room."""
    return 2.3 if measure == "length" and rows > 2 else 1.7


@fitted_block
def composition_residuals(study: ReportResults) -> Iterator[Plot]:
    for measure, axis in AXES.items():
        if sources := _fitted(study, measure):
            residuals = pd.concat([cells for *_, cells in sources])["one_step_ahead"].dropna()
            panels = [
                _residual_panel(cells.dropna(subset="observed"), column, axis, title)
                for label, _, _, cells in sources
                for column, title in (("pearson", label), ("one_step_ahead", ""))
            ]
            yield from Plot(
                f"fig-{measure}-residuals",
                f"Residuals of the {measure} compositions. Pearson residuals are on the left and one-step-ahead "
                "residuals on the right. Red marks more fish than predicted, and blue fewer.",
                f"{percent((residuals.abs() > 2).mean())} of the one-step-ahead residuals lie beyond 2 either way.",
                on_one_axis(panels),
                height=_residual_height(measure, len(sources)),
            ).paged()


@fitted_block
def yearly_compositions(study: ReportResults) -> Iterator[Plot]:
    for measure, axis in AXES.items():
        for number, (label, _, samples, cells) in enumerate(_fitted(study, measure), 1):
            years = {year: rows.set_index("bin") for year, rows in groups(_trimmed(cells), "year")}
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
                    f"{measure.capitalize()} compositions by year, {label}, {span(row.year for row in shown)}. Bars "
                    "are observed, lines are predicted and n is the sample size that the model uses."
                    + " Bins that could not be read have no bar."
                    * unread,
                    f"{counted(len(shown), 'sample').capitalize()}. The means differ most in {worst.year}: "
                    f"{significant(worst.observed_mean)} observed and {significant(worst.predicted_mean)} predicted.",
                    [Panel("Proportion", [Gallery(charts)], axis)],
                    height=0.5 + min(0.85 * -(-len(charts) // 5), 7.0),
                )


def _percentiles(cells: pd.DataFrame) -> np.ndarray:
    """The 10th, 50th and 90th of one sample, with the fish spread evenly through each bin."""
    bins, shares = cells["bin"].to_numpy(), cells["observed"].to_numpy()
    step = np.diff(bins).min(initial=np.ptp(bins))
    bins, shares = bins[shares > 0], shares[shares > 0]
    above = shares.cumsum()
    edges = np.column_stack([bins - step / 2, bins + step / 2]).ravel()
    return np.interp(above[-1] * np.array([0.1, 0.5, 0.9]), np.column_stack([above - shares, above]).ravel(), edges)


@block
def length_figure(study: ReportResults) -> Iterator[Plot]:
    panels, sources, unread = [], _fitted(study.fitted, "length"), False
    years = range(study.first_data_year, study.years.last + 1)
    for label, shade, samples, cells in sources:
        whole = samples[~(samples["unread_share"] > _MOST_UNREAD)]["year"]
        unread |= len(whole) < len(samples)
        if len(whole) > 1:
            yearly = groups(cells[cells["year"].isin(whole)], "year")
            found = pd.DataFrame({year: _percentiles(rows) for year, rows in yearly})
            low, median, high = (values for _, values in found.iterrows())
            marks = [Points(median, colour=shade, limits=(low, high)), *regulations(study, years)]
            limits, finding = (years[0] - 1, years[-1] + 1), f"The median {story(median, 'mm')}."
            panels.append(Panel(LENGTH, marks, title=label, from_zero=False, x_limits=limits, finding=finding))
    caption = "Lengths of the fish sampled, by year. Points are medians, and lines run from the 10th to the 90th "
    caption += (
        "percentile."
        + f" Samples with over {percent(_MOST_UNREAD)} of their fish in unread bins are left out." * unread
    )
    yield from Plot("fig-lengths", caption, "", panels, columns_for(panels), 1.7).paged()
