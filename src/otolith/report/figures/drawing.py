"""Drawing a `Plot` as SVG. The same plot always gives the same bytes."""

import io
import warnings
from typing import Any

import numpy as np

from otolith.report.figures.marks import Gallery, Level
from otolith.report.figures.plot import YEAR, Panel, Plot
from otolith.report.figures.style import SETTINGS, WIDTH, lettering

_CHARACTERS_PER_INCH = 14


def _tick(value: float, position: int) -> str:
    return f"{round(value, 12):z,.10g}".replace("-", "−")


def _name_levels(axes: Any, panel: Panel) -> None:
    """In the margin, where no name covers data. The outer two lean away from each other."""
    levels = sorted(
        (mark for mark in panel.marks if isinstance(mark, Level) and mark.label), key=lambda each: each.data
    )
    bottom, top = axes.get_ylim()
    crowded = len(levels) > 1 and levels[-1].data - levels[0].data < 0.12 * (top - bottom)
    for level in levels:
        lean = {id(levels[0]): "top", id(levels[-1]): "bottom"}.get(id(level), "center") if crowded else "center"
        place = {"xycoords": axes.get_yaxis_transform(), "textcoords": "offset points", "annotation_clip": False}
        axes.annotate(lettering(level.label), (1, level.data), (2, 0), va=lean, fontsize=7.5, **place)


def _draw_panel(axes: Any, panel: Panel, width: float, height: float) -> dict[str, Any]:
    from matplotlib.ticker import MaxNLocator

    for axis, name, inches in (
        (axes.xaxis, panel.x, (0.7 if panel.x == YEAR else 0.6) * width),
        (axes.yaxis, panel.y, height),
    ):
        whole = name == YEAR or name.startswith(("Age", "Runs", "Step"))
        axis.set_major_locator(MaxNLocator(max(round(2.4 * inches), 3), steps=[1, 2, 5, 10], integer=whole))
        axis.set_major_formatter("{x:.0f}" if name == YEAR else _tick)
    axes.grid(axis="x" if panel.rows else "y")
    handles = [(mark.label, mark.draw(axes)) for mark in panel.marks]
    if not any(isinstance(mark, Gallery) for mark in panel.marks):
        if panel.reach:
            axes.update_datalim([(0, -panel.reach), (0, panel.reach)], updatex=False)
        axes.autoscale_view()
        axes.set_ylim(0 if panel.from_zero else None, panel.top)
        if panel.x_limits:
            axes.set_xlim(panel.x_limits)
    if panel.rows:
        axes.set_yticks(range(len(panel.rows)), [lettering(name) for name in panel.rows])
        axes.set_ylim(len(panel.rows) - 0.4, -0.6)
    _name_levels(axes, panel)
    axes.set_xlabel(lettering(panel.x, int(_CHARACTERS_PER_INCH * width)))
    axes.set_ylabel(lettering(panel.y, int(_CHARACTERS_PER_INCH * height)))
    axes.set_title(lettering(panel.title, int(12 * (width - 0.5))), y=1)
    legend = {label: handle for label, handle in handles if label and handle is not None}
    if not (panel.own_legend and legend):
        return legend
    below = axes.get_xaxis_text1_transform(29)[0]
    close = {"handlelength": 1.6, "columnspacing": 0.8, "labelspacing": 0.2, "borderaxespad": 0, "fontsize": 7}
    place = {"loc": "upper center", "bbox_to_anchor": (np.mean(axes.get_xlim()), 0), "bbox_transform": below}
    axes.legend(legend.values(), map(lettering, legend), ncols=2, **close, **place)
    return {}


def draw(plot: Plot) -> bytes:
    """The SVG is returned rather than written, since a worker may share no disk with its caller."""
    import matplotlib.style
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure

    columns = min(plot.columns, len(plot.panels))
    rows, width = -(-len(plot.panels) // columns), WIDTH * plot.width
    with matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Attempting to set identical")
        figure: Any = Figure((width, rows * plot.height), dpi=72, layout="constrained")
        canvas: Any = FigureCanvasSVG(figure)
        legend: dict[str, Any] = {}
        grid = figure.add_gridspec(rows, columns)
        for position, panel in enumerate(plot.panels):
            axes = figure.add_subplot(grid[divmod(position, columns)])
            legend |= _draw_panel(axes, panel, width / columns, plot.height)
            below = plot.panels[position + columns :][:1]
            if below and below[0].x == panel.x and not panel.own_legend:
                axes.set_xlabel("")
        if legend:
            names = [lettering(name, 46) for name in legend]
            longest = max(len(line) for name in names for line in name.splitlines())
            across = max(min(int(width / (0.5 + longest / 16.5)), len(names)), 1)
            down = -(-len(names) // across)
            figure.legend(legend.values(), names, loc="outside lower center", ncols=-(-len(names) // down))
            figure.set_figheight(rows * plot.height + 0.1 + 0.16 * down)
        # Laying out here spares the dry run that savefig would make first.
        figure.get_layout_engine().execute(figure)
        figure.set_layout_engine("none")
        canvas.print_svg(stream := io.BytesIO(), metadata={"Date": None, "Creator": None})
    return stream.getvalue()
