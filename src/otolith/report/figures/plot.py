"""A figure as plain data: its panels, its caption and its alt text."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from otolith.report.figures.marks import Mark
from otolith.report.rounding import exact, significant
from otolith.report.wording import capital, counted, listing

YEAR, AGE, LENGTH = "Year", "Age (years)", "Length (mm)"
_PAGE = 7.2  # inches for the panels
_USUAL_ROWS = 4  # on one page
_LOWEST_ROW = 1.44  # inches, to which further rows may be squeezed


@dataclass(frozen=True)
class Panel:
    y: str
    marks: Sequence[Mark]
    x: str = YEAR
    title: str = ""
    from_zero: bool = True
    x_limits: tuple[float, float] | None = None
    top: float | None = None  # of the y axis
    reach: float = 0  # the y axis runs at least this far each side of zero
    own_legend: bool = False  # under the panel, rather than shared by the figure
    rows: Sequence[str] = ()  # names for y = 0, 1 and so on, from the top
    headings: Sequence[int] = ()  # those rows that are headings
    y_limits: tuple[float, float] | None = None
    log: bool = False  # of the y axis
    corners: Sequence[str] = ()  # written in the upper left, upper right, lower left and lower right
    finding: str = ""  # what this panel shows, for alt text

    def described(self) -> str:
        """The chart's type, axes and range."""
        shown = [mark for mark in self.marks if mark.kind]
        xs, ys = (np.concatenate([[], *(np.asarray(mark.extent()[axis], float) for mark in shown)]) for axis in (0, 1))
        title = f"{self.title}: " if self.title else ""
        if not len(xs):
            return f"{title}nothing to show."
        ends = [f"{x:.0f}" if self.x == YEAR else exact(float(f"{x:.3g}")) for x in (xs.min(), xs.max())]
        y = counted(len(self.rows) - len(self.headings), "row") if self.rows else f"{self.y}, from {_range(ys)},"
        kinds = listing(dict.fromkeys(mark.kind for mark in shown))
        chart = f"{title}{capital(kinds)} chart of {y} against {self.x}, from {ends[0]} to {ends[1]}."
        return f"{chart} {self.finding}".rstrip()


def columns_for(panels: Sequence[Panel]) -> int:
    """Two or three, whichever leaves the fewer cells empty."""
    return 2 if len(panels) in (1, 2, 4, 7) else 3


def year_limits(years: Collection[int]) -> tuple[float, float]:
    """The ends of an axis that leaves room for the first and the last year's bars."""
    return min(years) - 0.7, max(years) + 0.7


def on_one_axis(panels: Sequence[Panel]) -> list[Panel]:
    """The panels over one span of years, so that a year is at the same place in each."""
    ends = [end for panel in panels for end in panel.x_limits or ()]
    return [replace(panel, x_limits=(min(ends), max(ends))) for panel in panels] if ends else list(panels)


def _range(values: np.ndarray) -> str:
    noise = 1e-4 * abs(values).max()
    return " to ".join(significant(value if abs(value) > noise else 0) for value in (values.min(), values.max()))


@dataclass(frozen=True)
class Plot:
    """`finding` says what the data show. The alt text adds each panel's type, axes and range to it."""

    id: str
    caption: str
    finding: str
    panels: Sequence[Panel]
    columns: int = 2
    height: float = 2.1  # of a row of panels, in inches
    width: float = 1  # as a share of the text block

    @property
    def alt(self) -> str:
        count = [f"{capital(counted(len(self.panels), 'panel'))}."] if len(self.panels) > 1 else []
        return " ".join([self.finding, *count, *(panel.described() for panel in self.panels)]).lstrip()

    def paged(self) -> Iterator["Plot"]:
        """This plot, continued in further figures if it would not fit a page; nothing if it has no panels."""
        rows = math.ceil(len(self.panels) / self.columns)
        most = _USUAL_ROWS if self.height > 1.7 else round(_PAGE / min(self.height, _LOWEST_ROW))
        size = self.columns * math.ceil(max(rows, 1) / max(math.ceil(rows / most), 1))
        pages = [self.panels[first : first + size] for first in range(0, len(self.panels), size)]
        opening, stop, rest = self.caption.partition(". ")
        for number, panels in enumerate(pages, 1):
            caption = f"{opening.rstrip('.')}, part {number} of {len(pages)}{stop or '.'}{rest}"
            yield replace(
                self,
                id=self.id if number == 1 else f"{self.id}-part-{number}",
                caption=caption if len(pages) > 1 else self.caption,
                panels=panels,
                height=min(self.height, _PAGE / math.ceil(len(panels) / self.columns)),
            )
