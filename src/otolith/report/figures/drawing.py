"""Drawing a `Plot` as SVG. The same plot always gives the same bytes."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from otolith.report.figures.marks import Events, Gallery, Level, Line, Points, Uprights
from otolith.report.figures.plot import YEAR, Panel, Plot
from otolith.report.figures.style import GREY, INK, SETTINGS, WIDTH, lettering

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHARACTERS_PER_INCH = 14
_LINE = 9.5  # points from one line of text to the next
_NOTE_GAPS = (6, 10, 15, 22, 32, 44)  # points between a note and what it names
_LETTER_ROOM = 11  # points
_MARGINS = 0.65, 0.45  # roughly the inches of a panel's width and height that its labels take


def _tick(value: float, position: int) -> str:
    return f"{round(value, 12):z,.10g}".replace("-", "−")


def _scale(axes: Any, panel: Panel) -> None:
    if panel.log:
        axes.set_yscale("log")
    elif panel.from_zero or panel.reach:
        axes.update_datalim([(0, -panel.reach), (0, panel.reach)], updatex=False)
    axes.autoscale_view()
    if panel.from_zero and not panel.log:
        # A line that runs along zero would hide behind the axis.
        flat = any(isinstance(mark, Line) and (mark.data == 0).sum() > 2 for mark in panel.marks)
        axes.set_ylim(-0.02 * flat * (panel.top or axes.get_ylim()[1]), panel.top)
    if panel.x_limits:
        axes.set_xlim(panel.x_limits)
    if panel.y_limits:
        axes.set_ylim(panel.y_limits)


def _set_ticks(axes: Any, panel: Panel, width: float, height: float) -> None:
    """As many round numbers as fit."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

    digits = 4 if panel.x == YEAR else len(_tick(float(f"{axes.get_xlim()[1]:.2g}"), 0))
    room = (width - _MARGINS[0] - 1.6 * bool(panel.rows)) / (0.11 + 0.07 * digits), (height - _MARGINS[1]) / 0.17
    for axis, name, count in zip((axes.xaxis, axes.yaxis), (panel.x, panel.y), room, strict=True):
        whole = name == YEAR or name.startswith(("Age", "Runs", "Step", "True age"))
        most = min(max(int(count), 3), 12 if name == YEAR else 8)
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole))
        axis.set_major_formatter("{x:.0f}" if name == YEAR else _tick)
    if panel.log:
        bottom, top = axes.get_ylim()
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if top < 1000 * bottom else (1,)))
        axes.yaxis.set_minor_locator(NullLocator())
    if panel.rows:
        axes.set_yticks(range(len(panel.rows)), [lettering(name) for name in panel.rows])
        axes.set_ylim(len(panel.rows) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
        for row in panel.headings:
            axes.get_yticklabels()[row].set_fontweight("bold")


def _thin_ticks(axes: Any) -> None:
    """Once the panel's width is known, every other x tick goes if their labels would touch."""
    left, right = axes.get_xlim()
    ticks = [tick for tick in axes.get_xticks() if left <= tick <= right]
    if len(ticks) > 1:
        step, label = ticks[1] - ticks[0], axes.xaxis.get_major_formatter()
        room = axes.get_window_extent().width * step / (right - left)
        if room < 3 + 4.5 * max(len(label(tick, 0)) for tick in ticks):
            axes.set_xticks([tick for tick in ticks if round(tick / step) % 2 == 0])


def _name_levels(axes: Any, panel: Panel, inches: float) -> None:
    """In the margin, where no name covers data, and moved apart just enough to be read."""
    levels = sorted((mark for mark in panel.marks if isinstance(mark, Level) and mark.label), key=lambda m: m.data)
    bottom, top = axes.get_ylim()
    wanted = np.array([72 * inches * (level.data - bottom) / (top - bottom) for level in levels])
    steps = _LINE * np.arange(len(levels))
    shifts = np.maximum.accumulate(wanted - steps) + steps - wanted
    place = {"xycoords": axes.get_yaxis_transform(), "textcoords": "offset points", "annotation_clip": False}
    for level, shift in zip(levels, shifts, strict=True):
        offset = 2, shift - shifts.mean()
        axes.annotate(lettering(level.label), (1, level.data), offset, va="center", fontsize=7.5, **place)


def _occupied(axes: Any, panel: Panel) -> np.ndarray:
    """Places along the panel's points and lines, in points from the figure's corner."""
    places = [np.empty((0, 2))]
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    for mark in panel.marks:
        if isinstance(mark, Line) or (isinstance(mark, Points) and mark.size > 2):
            path = np.column_stack(mark.extent())
            places += [path, *np.linspace(path[:-1], path[1:], 8 * isinstance(mark, Line))]
        elif isinstance(mark, Level):
            places.append(np.linspace((left, mark.data), (right, mark.data), 40))
        elif isinstance(mark, Uprights):
            places += [np.linspace((x, bottom), (x, top), 20) for x in mark.data]
    return axes.transData.transform(np.concatenate(places))


def _name_corners(axes: Any, panel: Panel, taken: np.ndarray) -> None:
    """Each only if it fits between the lines and covers no data."""
    for text, (x, y) in zip(panel.corners, ((0, 1), (1, 1), (0, 0), (1, 0)), strict=False):
        inward, size = np.array([1 - 2 * x, 1 - 2 * y]), np.array([4.1 * len(text) + 6, _LINE + 3])
        middle = axes.transAxes.transform((x, y)) + inward * size / 2
        if not (abs(taken - middle) < size / 2).all(axis=1).any():
            style = {"ha": ("left", "right")[x], "va": ("bottom", "top")[y], "fontsize": 7.5, "color": GREY}
            axes.annotate(text, (x, y), 3 * inward, xycoords="axes fraction", textcoords="offset points", **style)


def _cloud(axes: Any, panel: Panel) -> np.ndarray:
    """The places of the small points, which `_occupied` leaves out."""
    small = [np.column_stack(mark.extent()) for mark in panel.marks if isinstance(mark, Points) and mark.size <= 2]
    return axes.transData.transform(np.concatenate([np.empty((0, 2)), *small]))


def _place_notes(axes: Any, panel: Panel) -> np.ndarray:
    """Each point's note goes to the nearest clear place, on a white ground and with a line to its point.

    Returns the places that data and notes now take.
    """
    noted = [mark for mark in panel.marks if isinstance(mark, Points) and mark.note]
    taken, cloud, box = _occupied(axes, panel), _cloud(axes, panel), axes.get_window_extent()
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    sides = np.column_stack([np.cos(angles), np.sin(angles)])
    sides /= abs(sides).max(axis=1, keepdims=True)  # around a square, as the note is a box
    for mark in noted:
        point, half = (mark.data.index[-1], mark.data.iloc[-1]), np.array([2.5 * len(mark.note), 4])
        start = axes.transData.transform(point)
        offsets = np.concatenate([sides * (half + gap) for gap in _NOTE_GAPS])
        middles = start + offsets
        covered, clouded = (
            (abs(each - middles[:, None]) < half + 3).all(axis=2).sum(axis=1) for each in (taken, cloud)
        )
        outside = ((middles - half < box.min) | (middles + half > box.max)).any(axis=1)
        # A place 20 points further away is as bad as one that covers a datum.
        distance = np.repeat(_NOTE_GAPS, len(sides)) / 20
        best = int(np.argmin(covered + 0.5 * clouded + distance + 1000 * outside))
        leader = {"arrowstyle": "-", "lw": 0.6, "color": INK, "shrinkA": 0, "shrinkB": 1.5}
        ground = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85}
        style = {"ha": "center", "va": "center", "fontsize": 7.5, "arrowprops": leader, "bbox": ground, "zorder": 4}
        axes.annotate(mark.note, point, offsets[best], textcoords="offset points", annotation_clip=False, **style)
        diagonals = [np.linspace(middles[best] - reach, middles[best] + reach, 10) for reach in (half, half * (1, -1))]
        taken = np.concatenate([taken, *diagonals, np.linspace(start, middles[best], 10)])
    return taken


def _letter_events(axes: Any, events: Events) -> None:
    """Above the lines. Letters that would touch are written as one range."""
    places = axes.transData.transform([(year, 1) for year in events.data])[:, 0]
    runs = np.split(np.arange(len(places)), np.flatnonzero(np.diff(places) > _LETTER_ROOM) + 1)
    for run in runs:
        first, last = events.letters[run[0]], events.letters[run[-1]]
        text = {1: first, 2: f"{first},{last}"}.get(len(run), f"{first}–{last}")
        _write_above(axes, text, (events.data[run[0]] + events.data[run[-1]]) / 2)


def _write_above(axes: Any, text: str, x: float) -> None:
    place = {"xycoords": axes.get_xaxis_transform(), "textcoords": "offset points"}
    axes.annotate(text, (x, 1), (0, 2), ha="center", fontsize=7.5, **place)


def _events(panel: Panel) -> list[Events]:
    return [mark for mark in panel.marks if isinstance(mark, Events)]


def _text_width(text: str) -> float:
    """Of its longest line, in points."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    lines, font = (re.sub(r"[$_{}\\]", "", text) or " ").splitlines(), FontProperties(size=7.5)
    return max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)


def _wrapped(text: str, points: float) -> str:
    """In the longest lines that fit."""
    characters = int(points / 3.4)
    while characters > 20 and _text_width(lettering(text, characters)) > points:
        characters -= 5
    return lettering(text, characters)


def _place_key(figure: Any, plot: Plot) -> None:
    """The key to the events' letters goes below everything else. The figure grows to hold it."""
    keys = dict.fromkeys(events.key for panel in plot.panels for events in _events(panel))
    if text := "\n".join(_wrapped(key, 72 * figure.get_figwidth() - 12) for key in keys):
        inches = 0.04 + 0.135 * len(text.splitlines())
        figure.set_figheight(figure.get_figheight() + inches)
        share = inches / figure.get_figheight()
        figure.text(0.5, share, text, ha="center", va="top", fontsize=7.5, in_layout=False)
        figure.get_layout_engine().set(rect=(0, share, 1, 1 - share))


def _place_legend(figure: Any, legend: dict[str, Any]) -> None:
    """Under the panels, in as few rows as fit. The figure grows to hold it."""
    names = [lettering(name, 56) for name in legend]
    widths = [32 + _text_width(name) for name in names]
    for down in range(1, len(names) + 1):
        columns = np.array_split(np.arange(len(names)), -(-len(names) // down))
        if sum(max(widths[each] for each in column) for column in columns) < 72 * figure.get_figwidth():
            break
    lines = max(sum(1 + names[each].count("\n") for each in column) for column in columns)
    figure.legend(legend.values(), names, loc="outside lower center", ncols=len(columns))
    figure.set_figheight(figure.get_figheight() + 0.1 + 0.15 * lines)


def _draw_panel(
    axes: Any, panel: Panel, width: float, height: float, title_width: float, inset: float
) -> dict[str, Any]:
    axes.grid(axis="x" if panel.rows else "y")
    handles = [(mark.label, mark.draw(axes)) for mark in panel.marks]
    if not any(isinstance(mark, Gallery) for mark in panel.marks):
        _scale(axes, panel)
        _set_ticks(axes, panel, width - inset, height)
    _name_levels(axes, panel, height - _MARGINS[1])
    axes.set_xlabel(lettering(panel.x, int(_CHARACTERS_PER_INCH * width)))
    axes.set_ylabel(lettering(panel.y, int(_CHARACTERS_PER_INCH * height)))
    pad = 12 if _events(panel) else None
    axes.set_title(lettering(panel.title, int(13.5 * (title_width - 0.55))), y=1, pad=pad)
    for events in _events(panel):
        _write_above(axes, " ", events.data[0])  # holds the room for letters that are placed after the layout
    legend = {label: handle for label, handle in handles if label and handle is not None}
    if not (panel.own_legend and legend):
        return legend
    below = axes.get_xaxis_text1_transform(27)[0]
    close = {"handlelength": 1.4, "handletextpad": 0.4, "columnspacing": 0.7, "labelspacing": 0.2, "borderaxespad": 0}
    place = {"loc": "upper center", "bbox_to_anchor": (np.mean(axes.get_xlim()), 0), "bbox_transform": below}
    axes.legend(legend.values(), map(lettering, legend), ncols=2 if width < 3 else 3, **close, **place)
    return {}


@contextmanager
def _report_style() -> Iterator[None]:
    import matplotlib.style

    with matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Attempting to set identical")
        yield


def figure_of(plot: Plot, kind: "type[Figure]") -> "Figure":
    """The plot laid out as a figure of matplotlib's, or of a `kind` that inherits from it."""
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    columns = min(plot.columns, len(plot.panels))
    rows, width = -(-len(plot.panels) // columns), WIDTH * plot.width
    with _report_style():
        figure: Any = kind((width, rows * plot.height), dpi=72, layout="constrained")
        FigureCanvasSVG(figure)
        legend: dict[str, Any] = {}
        grid = figure.add_gridspec(rows, columns)
        one_x = len({panel.x for panel in plot.panels}) == 1
        inset = 0.4 * any(isinstance(mark, Level) and mark.label for panel in plot.panels for mark in panel.marks)
        for position, panel in enumerate(plot.panels):
            axes = figure.add_subplot(grid[divmod(position, columns)])
            beside = plot.panels[position + 1 : (position // columns + 1) * columns]
            spread = 1 + (len(beside) > 0 and not beside[0].title)  # a title may run over an untitled neighbour
            legend |= _draw_panel(axes, panel, width / columns, plot.height, spread * width / columns, inset)
            if one_x and position + columns < len(plot.panels) and not panel.own_legend:
                axes.set_xlabel("")
        if legend:
            _place_legend(figure, legend)
        _place_key(figure, plot)
        # Laying out here spares the dry run that savefig would make first.
        figure.get_layout_engine().execute(figure)
        for shared in figure.legends:  # which would otherwise lie on the key
            shared.set_bbox_to_anchor(figure.get_layout_engine().get()["rect"])
        figure.set_layout_engine("none")
        for axes, panel in zip(figure.axes, plot.panels, strict=True):
            if not any(isinstance(mark, Gallery) for mark in panel.marks):
                _thin_ticks(axes)
            for events in _events(panel):
                _letter_events(axes, events)
            if panel.corners or any(isinstance(mark, Points) and mark.note for mark in panel.marks):
                _name_corners(axes, panel, _place_notes(axes, panel))
    return figure


def draw(plot: Plot) -> bytes:
    """The SVG is returned rather than written, since a worker may share no disk with its caller."""
    from matplotlib.figure import Figure

    canvas: Any = figure_of(plot, Figure).canvas
    with _report_style():
        canvas.print_svg(stream := io.BytesIO(), metadata={"Date": None, "Creator": None})
    return stream.getvalue()
