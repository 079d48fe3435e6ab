"""The report's figures as matplotlib's own, to show, change and save."""

import io
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from otolith.report.figures.drawing import figure_of
from otolith.report.figures.plot import Plot
from otolith.report.figures.style import RED, SETTINGS

_DOTS_ON_SCREEN, _DOTS_IN_PRINT = 120, 300  # per inch
# Matplotlib reads these as it draws. How an SVG is written is left to the user's own settings.
_LOOK: Any = {key: value for key, value in SETTINGS.items() if not key.startswith("svg.")}


class ReportFigure(Figure):
    """A figure that pyplot does not hold, so that Jupyter shows it once and a loop leaves none open."""

    def draw(self, renderer: Any) -> None:
        with mpl.rc_context(_LOOK):
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        """As matplotlib's, but fine enough for print unless a resolution is chosen."""
        if mpl.rcParams["savefig.dpi"] == "figure":
            options.setdefault("dpi", _DOTS_IN_PRINT)
        super().savefig(fname, **options)

    def show(self, warn: bool = True) -> None:
        """Open it in a window or, in Jupyter, show it now."""
        from matplotlib import pyplot

        this_figure: Any = lambda *_, **__: self  # noqa: E731
        pyplot.figure(FigureClass=this_figure)
        pyplot.show()

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=self.dpi)
        return picture.getvalue()


def drawn(plot: Plot, alarm: str = "") -> Figure:
    """A plot as the report draws it. A saved figure has no caption, so any `alarm` is written across it."""
    figure = figure_of(plot, ReportFigure)
    FigureCanvasAgg(figure)  # so that it is saved as a PNG unless told otherwise
    figure.set_dpi(_DOTS_ON_SCREEN)
    if alarm:
        style: Any = {"ha": "center", "va": "center", "size": 22, "weight": "bold", "color": RED, "alpha": 0.55}
        figure.text(0.5, 0.55, alarm, in_layout=False, parse_math=False, **style)
    return figure
