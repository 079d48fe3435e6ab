"""What can be drawn in a panel. A series' index gives its positions along the x axis."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from otolith.report.figures.style import GREY, INK, NAVY, PALE, lettering

_ROOMY = 45  # points of a series, beyond which they are drawn smaller so that they stay apart
_STRIPES: Any = {"ec": "white", "hatch": "//////", "lw": 0}


def _striped_key() -> Any:
    from matplotlib.patches import Patch

    return Patch(fc=GREY, **_STRIPES)


def _marker_size(usual: float, points: int) -> float:
    return usual * min(max(_ROOMY / max(points, 1), 0.55), 1)


@dataclass(frozen=True)
class Mark:
    """`draw` returns the artist that stands for the mark in the legend, where it appears if it has a label."""

    kind: ClassVar[str] = ""  # the type of chart, for alt text; empty for a mark that shows no data

    data: Any
    label: str = ""
    colour: str = NAVY

    def draw(self, axes: Any) -> Any:
        raise NotImplementedError

    def extent(self) -> tuple[Any, Any]:
        """The x and y values shown."""
        return self.data.dropna().index, self.data.dropna()


@dataclass(frozen=True)
class Line(Mark):
    kind = "line"
    dashes: str = "-"
    width: float = 1.4
    marker: str = ""

    def draw(self, axes: Any) -> Any:
        style = {"color": self.colour, "ls": self.dashes, "lw": self.width, "marker": self.marker}
        size = _marker_size(2.5, len(self.data))
        return axes.plot(self.data.index.to_numpy(), self.data.to_numpy(), ms=size, **style)[0]


@dataclass(frozen=True)
class Points(Mark):
    kind = "scatter"
    marker: str = "o"
    size: float = 3.2
    hollow: bool = False
    limits: tuple[pd.Series, pd.Series] | None = None
    note: str = ""  # written beside the last point, on the side where it covers least
    behind: bool = False  # a cloud, under the lines

    def draw(self, axes: Any) -> Any:
        x, y = self.data.index.to_numpy(), self.data.to_numpy()
        if self.limits:
            gap = np.full(len(x), np.nan)
            ends = np.column_stack([*self.limits, gap]).ravel()
            axes.plot(np.repeat(x, 3), ends, color=self.colour, lw=0.6, alpha=0.6)
        face = "white" if self.hollow else self.colour
        size = _marker_size(self.size, len(x))
        style = {"marker": self.marker, "ms": size, "mec": self.colour, "mfc": face, "mew": 0.7 * size / self.size}
        whole = {"clip_on": False, "in_layout": False}  # even on an axis
        return axes.plot(x, y, ls="", zorder=1 if self.behind else 3, **whole, **style)[0]


@dataclass(frozen=True)
class Band(Mark):
    """`data` is the lower and the upper series."""

    opacity: float = 0.2

    def draw(self, axes: Any) -> Any:
        lower, upper = self.data
        return axes.fill_between(lower.index, lower, upper, color=self.colour, alpha=self.opacity, lw=0)


@dataclass(frozen=True)
class Bars(Mark):
    """Evenly spaced bars, as one shape. They stand on `base` when they are stacked."""

    kind = "bar"
    base: pd.Series | None = None
    width: float = 0.85
    opacity: float = 1
    hatched: bool = False  # white stripes, over bars that another mark has drawn

    def draw(self, axes: Any) -> Any:
        x = self.data.index.to_numpy(float)
        half = self.width * (np.diff(x).min() if len(x) > 1 else 1) / 2
        bottom = np.zeros(len(x)) if self.base is None else self.base.to_numpy()
        top = bottom + self.data.fillna(0).to_numpy()
        xs = np.column_stack([x - half, x - half, x + half, x + half]).ravel()
        upper = np.column_stack([bottom, top, top, bottom]).ravel()
        if self.hatched:
            axes.fill_between(xs, np.repeat(bottom, 4), upper, fc="none", **_STRIPES)
            return _striped_key()
        return axes.fill_between(xs, np.repeat(bottom, 4), upper, color=self.colour, alpha=self.opacity, lw=0)

    def extent(self) -> tuple[Any, Any]:
        return self.data.index, self.data.fillna(0) + (0 if self.base is None else self.base)


@dataclass(frozen=True)
class Level(Mark):
    """A horizontal line at `data`, named in the right margin."""

    colour: str = GREY
    dashes: str = "--"

    def draw(self, axes: Any) -> Any:
        axes.axhline(self.data, color=self.colour, ls=self.dashes, lw=0.9)


@dataclass(frozen=True)
class Uprights(Mark):
    """Vertical lines at each of `data`."""

    colour: str = GREY
    dashes: str = "--"
    width: float = 0.9
    name: str = ""  # written above the last line

    def draw(self, axes: Any) -> Any:
        if self.name:
            place = {"xycoords": axes.get_xaxis_transform(), "textcoords": "offset points", "fontsize": 7.5}
            axes.annotate(lettering(self.name), (self.data[-1], 1), (0, 3), ha="center", **place)
        return [axes.axvline(x, color=self.colour, ls=self.dashes, lw=self.width) for x in self.data][-1]


@dataclass(frozen=True)
class Events(Uprights):
    """Vertical lines, each under a letter. The `key` to the letters is written below the whole figure."""

    letters: tuple[str, ...] = ()
    key: str = ""


@dataclass(frozen=True)
class Zone(Mark):
    """A wash over the rectangle `data`: left, right, bottom, top. It does not widen the axes."""

    def draw(self, axes: Any) -> Any:
        from matplotlib.patches import Rectangle

        left, right, bottom, top = self.data
        return axes.add_artist(Rectangle((left, bottom), right - left, top - bottom, fc=self.colour, lw=0, zorder=0))


@dataclass(frozen=True)
class Tiles(Mark):
    """Rectangles of one colour, as one shape."""

    kind = "tile"
    height: float = 1
    width: float = 1
    hatched: bool = False

    def draw(self, axes: Any) -> Any:
        from matplotlib.patches import PathPatch
        from matplotlib.path import Path

        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (self.width / 2, self.height / 2)
        shapes = np.column_stack([self.data.index, self.data])[:, None, :] + corners
        axes.update_datalim(shapes.reshape(-1, 2))
        style = _STRIPES if self.hatched else {"lw": 0}
        patch = axes.add_artist(PathPatch(Path.make_compound_path_from_polys(shapes), fc=self.colour, **style))
        return _striped_key() if self.hatched else patch


@dataclass(frozen=True)
class Bubbles(Mark):
    """Circles whose areas are in proportion to `data`, a frame with x as its index and y as its columns."""

    kind = "bubble"
    largest: float = 12  # the diameter, in points
    in_percent: bool = False  # how the key gives the values

    def extent(self) -> tuple[Any, Any]:
        return self.data.index, self.data.columns

    def draw(self, axes: Any) -> Any:
        x, y = np.meshgrid(self.data.index, self.data.columns, indexing="ij")
        values = self.data.fillna(0).to_numpy()
        diameters = self.diameters(values)
        for size in np.unique(diameters[diameters > 0]):  # circles of one size share one shape in the file
            chosen = diameters == size
            axes.plot(x[chosen], y[chosen], "o", ms=size, color=self.colour, alpha=0.65, mew=0)
        axes.update_datalim([(x.min() - 0.5, y.min() - 0.5), (x.max() + 0.5, y.max() + 0.5)])
        if values.max() > 0:
            self._draw_key(axes)

    def diameters(self, values: np.ndarray) -> np.ndarray:
        """In points, to the nearest quarter."""
        return np.round(4 * self.largest * np.sqrt(values / (self.data.fillna(0).to_numpy().max() or 1))) / 4

    def key_values(self) -> np.ndarray:
        """Three round values, up to the largest that is drawn."""
        highest = self.data.fillna(0).to_numpy().max()
        steps = np.outer(10.0 ** (np.floor(np.log10(highest)) + np.array([-2, -1, 0])), (1, 2, 5)).ravel()
        return steps[steps <= highest * (1 + 1e-9)][[-4, -2, -1]]

    def _draw_key(self, axes: Any) -> None:
        """Above the panel, at its right."""
        from matplotlib.lines import Line2D

        values = self.key_values()
        circle = {"ls": "", "marker": "o", "color": self.colour, "alpha": 0.65, "mew": 0}
        circles = [Line2D([], [], ms=size, **circle) for size in self.diameters(values)]  # type: ignore[arg-type]
        names = [f"{100 * value:g}%" if self.in_percent else f"{value:g}" for value in values]
        close = {"handlelength": 1.6, "handletextpad": 0.5, "columnspacing": 0.9, "borderaxespad": 0.2}
        axes.legend(circles, names, loc="lower right", bbox_to_anchor=(1, 1), ncols=len(names), **close)


@dataclass(frozen=True)
class Gallery(Mark):
    """Many small charts on one scale and in one panel, which draws far faster than a panel for each.

    `data` maps each title to its observed and predicted series.
    """

    kind = "bar and line"
    columns: int = 5

    def extent(self) -> tuple[Any, Any]:
        values = pd.concat([series for pair in self.data.values() for series in pair]).dropna()
        return values.index, values

    def draw(self, axes: Any) -> Any:
        from matplotlib.ticker import MaxNLocator

        bins, values = self.extent()
        step = np.diff(np.unique(bins)).min(initial=max(np.ptp(bins), 1))
        left, reach, top = bins.min() - step, 1.08 * (np.ptp(bins) + 2 * step), 1.4 * values.max()
        rows = -(-len(self.data) // self.columns)
        for position, (title, (observed, predicted)) in enumerate(self.data.items()):
            column, row = position % self.columns, rows - 1 - position // self.columns
            x = column + (observed.index.to_numpy() - left) / reach
            floor = pd.Series(float(row), x)
            Bars(pd.Series(observed.to_numpy() / top, x), colour="#a9b7c0", base=floor, width=1).draw(axes)
            axes.plot(x, row + predicted.to_numpy() / top, color=NAVY, lw=1)
            axes.plot([column, column, column + 0.93], [row + 0.8, row, row], color=PALE, lw=0.6)
            axes.text(column + 0.03, row + 0.8, title, fontsize=7.5, color=INK)
        across, up = MaxNLocator(4, steps=[1, 2, 5, 10], integer=True), MaxNLocator(4, steps=[1, 2, 5, 10])
        xs = [x for x in across.tick_values(bins.min(), bins.max()) if left < x <= bins.max()]
        ys = [y for y in up.tick_values(0, values.max()) if y <= 0.78 * top]
        used = range(min(self.columns, len(self.data)))
        axes.set_xticks([each + (x - left) / reach for each in used for x in xs], [f"{x:g}" for x in xs] * len(used))
        axes.set_yticks([row + y / top for row in range(rows) for y in ys], [f"{y:g}" for y in ys] * rows)
        axes.set(xlim=(0, self.columns), ylim=(0, rows))
        axes.spines[:].set_visible(False)
        axes.grid(False)
