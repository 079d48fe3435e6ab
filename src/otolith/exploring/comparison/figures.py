"""The runs' series overlaid. Those that are not measured alike get panels of their own."""

from collections.abc import Iterator, Sequence

import pandas as pd

from otolith.exploring.comparison.measures import Alike, alike, differing_definitions
from otolith.exploring.comparison.numbers import SERIES
from otolith.exploring.comparison.runs import ComparedRun
from otolith.report.figures.common import assumed_recruits
from otolith.report.figures.marks import Band, Level, Line, Mark, Points
from otolith.report.figures.plot import Panel, Plot, on_one_axis, year_limits
from otolith.report.figures.style import GREEN, GREY, INK, RED, colour, dashes
from otolith.report.study import by, groups
from otolith.report.wording import capital, span
from otolith.typesetting.document import escape

_MOST_BANDS = 3  # runs; the intervals of more would hide each other
_LIMITS = {
    "relative_ssb": Level(1, "", GREEN, ":"),
    "ssb_over_msst": Level(1, "", RED),
    "relative_f": Level(1, "", RED),
}
_FINDING = "Each run is a line."


class Overlays:
    """A run has the same colour and dashes in every figure."""

    def __init__(self, runs: Sequence[ComparedRun], trajectories: pd.DataFrame) -> None:
        self.runs, self.trajectories = runs, trajectories
        self.positions = {run.label: position for position, run in enumerate(runs)}

    def _colour(self, run: ComparedRun) -> str:
        return colour(self.positions[run.label])

    def _line(self, run: ComparedRun, series: pd.Series) -> Line:
        position = self.positions[run.label]
        return Line(series, escape(run.heading), colour(position), dashes(position), 1.3 if position else 1.7)

    def _rows(self, run: ComparedRun, quantity: str) -> pd.DataFrame:
        return self.trajectories[(self.trajectories["run"] == run.label) & (self.trajectories["quantity"] == quantity)]

    def _panel(self, group: Alike, is_one_of_several: bool) -> Panel:
        quantity, first = group.quantity, group.runs[0]
        lines = [self._line(run, by(self._rows(run, quantity))) for run in group.runs]
        bands: list[Band] = []
        assumed: list[Mark] = []
        for run, line in zip(group.runs, lines, strict=True):
            limits = self._rows(run, quantity).dropna(subset=["lower", "upper"])
            if len(self.runs) <= _MOST_BANDS and len(limits) > 1 and run.study.converged:
                bands.append(Band((by(limits, "lower"), by(limits, "upper")), "", self._colour(run), 0.13))
            if quantity == "recruits":
                assumed += assumed_recruits(run.study, line.data)
        title = escape(capital(group.measure)) if is_one_of_several else ""
        if any(differing_definitions(quantity, first.settings, run.settings) for run in group.runs):
            title = f"{title}; definitions differ" if title else "Definitions differ"
        # A poorly determined interval would otherwise flatten the estimates.
        highest = max(line.data.max() for line in lines)
        top = 2 * highest if any(band.data[1].max() > 2 * highest for band in bands) else None
        marks = [*bands, *lines, *assumed, *([_LIMITS[quantity]] if quantity in _LIMITS else [])]
        years = year_limits([year for line in lines for year in line.data.index])
        return Panel(group.title(), marks, title=title, top=top, x_limits=years)

    def _panels(self, *quantities: str) -> list[Panel]:
        panels = []
        for quantity in quantities:
            found = alike(quantity, self.runs)
            for group in found:
                repeats_ssb = quantity == "biomass" and "ssb" in quantities and not group.runs[0].settings.has_ages
                if not repeats_ssb:
                    panels.append(self._panel(group, len(found) > 1))
        return on_one_axis(panels)

    def _plot(self, name: str, caption: str, panels: list[Panel]) -> Plot:
        if any(isinstance(mark, Band) for panel in panels for mark in panel.marks):
            caption += " Bands are 95% confidence intervals."
        identifier = f"fig-{name.replace('_', '-')}"
        return Plot(identifier, caption, _FINDING, panels, height=3.0 if len(panels) == 1 else 2.1)

    def _trends(self) -> Plot:
        """Series that cannot share a unit can still share their shape."""
        panels, shared_years = [], set[int]()
        for quantity in ("ssb", "f", "recruits"):
            found = alike(quantity, self.runs)
            series = [(run, by(self._rows(run, quantity))) for group in found for run in group.runs]
            if len(found) < 2:
                continue
            shared = sorted(set.intersection(*(set(each.index) for _, each in series)))
            if not shared:
                continue
            lines = [self._line(run, each / each[shared].mean()) for run, each in series if each[shared].mean() > 0]
            name = " or ".join(dict.fromkeys(group.name for group in found))
            panels.append(Panel(f"{name}, over its mean", [*lines, Level(1, "", GREY, ":")], title="Measures differ"))
            shared_years.update(shared)
        caption = "Trends of the series that the runs measure differently. Each is divided by its mean in the years "
        return self._plot("trends", f"{caption}that all runs share, within {span(shared_years)}.", panels)

    def _index(self, name: str, fits: list[tuple[ComparedRun, pd.DataFrame]]) -> Panel:
        observed = pd.concat([by(rows, "observed").rename(run.label) for run, rows in fits], axis=1).sort_index()
        lowest, highest = observed.min(axis=1), observed.max(axis=1)
        differs = highest - lowest > 1e-9 * highest
        marks: list[Mark] = [self._line(run, by(rows, "predicted")) for run, rows in fits]
        marks.append(Points(highest[~differs], "Observed", INK, hollow=True))
        if differs.any():
            marks += [Points(observed[run.label][differs], "", self._colour(run), hollow=True) for run, _ in fits]
        return Panel("Index", marks, title=fits[0][0].study.source("index", name))

    def _indices(self) -> Plot:
        fits: dict[str, list[tuple[ComparedRun, pd.DataFrame]]] = {}
        for run in self.runs:
            for name, rows in groups(run.study.table("series_fits", kind="index"), "source"):
                if rows["predicted"].notna().any():
                    fits.setdefault(name, []).append((run, rows))
        caption = "The indices, with each run's predictions, fitted or not. Where the runs' observations differ, "
        panels = [self._index(name, each) for name, each in fits.items()]
        return self._plot("indices", f"{caption}each run's are in its colour.", panels)

    def of_the_page(self) -> Iterator[Plot]:
        panels = self._panels("ssb", "f", "recruits", "biomass", "landings")
        stock = self._plot("trajectories", "The stock and its fishing in each run.", panels)
        caption = "Status through time. Each run is set against its own benchmarks."
        status = self._plot("status", caption, self._panels("ssb_over_msst", "relative_f", "relative_ssb"))
        return (plot for plot in (stock, status, self._trends(), self._indices()) if plot.panels)

    def by_name(self) -> dict[str, Plot]:
        """Those of the page, and each series alone."""
        plots = {plot.id.removeprefix("fig-"): plot for plot in self.of_the_page()}
        for quantity in SERIES:
            if panels := self._panels(quantity):
                plots[quantity] = self._plot(quantity, f"{panels[0].y} in each run.", panels)
        return plots
