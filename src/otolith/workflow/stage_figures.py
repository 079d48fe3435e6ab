"""The figure that ends each stage's notebook.

It shows ids, tonnes and fish, like the stage's tables. With labels or reporting units, changing one would rerun stages.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd
import typst

from otolith.diagnostics.refits import Run
from otolith.report.figures.drawing import draw
from otolith.report.figures.marks import Band, Level, Line, Mark, Points
from otolith.report.figures.plot import Panel, Plot, columns_for
from otolith.report.figures.style import INK, colour, dashes
from otolith.report.study import by, groups
from otolith.results.benchmarks import series_table
from otolith.results.frames import Tables
from otolith.typesetting.document import escape

_MOST_FITS = 6  # panels, each of which takes a tenth of a second
_RECENT_YEARS = 20  # that are shown of peels, and before a projection
_AXES = {
    "landings": "Landings (t)",
    "landed_fish": "Landings (fish)",
    "discards": "Dead discards (t)",
    "discarded_fish": "Dead discards (fish)",
    "index": "Index",
    "ssb": "Stock size",
    "f": "F (per year)",
    "relative_ssb": "Relative stock size",
    "relative_f": "F/MFMT",
}
_PICTURE = b"#page(width: auto, height: auto, margin: 0pt, image(bytes(sys.inputs.svg)))"


class _Comparison(NamedTuple):
    title: str
    table: str
    lines: str = "run"  # the column that tells one line from another
    quantities: tuple[str, str] = ("relative_ssb", "relative_f")


_COMPARISONS = {
    "benchmarks": _Comparison("Status of each model", "trajectories"),
    "sensitivities": _Comparison("Sensitivity runs", "trajectories"),
    "diagnostics": _Comparison("Retrospective peels", "peel_trajectories", "last_year", ("ssb", "f")),
    "ensemble": _Comparison("Ensemble", "ensemble_trajectories"),
    "projections": _Comparison("Projections", "projections", "run", ("relative_ssb", "landings")),
    "bridge": _Comparison("Steps of the bridge", "bridge_trajectories", "step"),
}


def _unconverged(tables: Tables, column: str) -> set[object]:
    """The runs, peels or steps that a stage's tables mark so."""
    listing = {"run": "convergence", "last_year": "peels", "step": "bridge_steps"}[column]
    return {name for name, rows in groups(tables.get(listing, pd.DataFrame()), column) if not rows["converged"].all()}


def _label(name: object, failed: set[object]) -> str:
    return escape(f"{name} (not converged)" if name in failed else str(name))


def _data_panels(tables: Tables) -> list[Panel]:
    """A panel for each kind of series in the base run. Indices are divided by their means, to share an axis."""
    panels, series = [], tables["data_series"].query("run == 'base' and kind != 'releases'").dropna(subset="value")
    sources = series["source"].unique().tolist()
    for quantity, of_quantity in groups(series, "quantity"):
        lines = []
        for source, rows in groups(of_quantity, "source"):
            values = by(rows) / rows["value"].mean() if quantity == "index" else by(rows)
            position = sources.index(source)
            lines.append(Line(values, escape(source), colour(position), dashes(position), 1.1, "o"))
        panels.append(Panel("Index over its mean" if quantity == "index" else _AXES[quantity], lines))
    return panels


def _fit_panels(tables: Tables) -> list[Panel]:
    """Observations and each model's predictions: of the indices, or of the catches if there are no indices."""
    fits, runs, failed = tables["series_fits"], tables["convergence"]["run"].tolist(), _unconverged(tables, "run")
    if (fits["kind"] == "index").any():
        fits = fits[fits["kind"] == "index"]
    panels = []
    for (source, quantity), rows in groups(fits, "source", "quantity")[:_MOST_FITS]:
        marks: list[Mark] = [Points(by(rows.drop_duplicates("year"), "observed"), "Observed", INK, hollow=True)]
        for run, of_run in groups(rows, "run"):
            marks.append(Line(by(of_run, "predicted"), _label(run, failed), colour(runs.index(run))))
        panels.append(Panel(_AXES[quantity], marks, title=escape(source)))
    return panels


def _path(rows: pd.DataFrame, label: str, position: int) -> list[Mark]:
    """A run's estimates, or the median of its replicates. Only the first run has a band: more would hide it."""
    if "p50" in rows:
        line = Line(by(rows, "p50"), f"{label}, median", colour(position), dashes(position), 1.1)
        band = Band((by(rows, "p05"), by(rows, "p95")), f"{label}, 90% of replicates", line.colour)
    else:
        line = Line(by(rows), label, colour(position), dashes(position), 1.1)
        band = Band((by(rows, "lower"), by(rows, "upper")), f"{label}, 95% interval", line.colour)
    return [line, band] if position == 0 and band.data[0].notna().any() else [line]


def _comparison_panels(shown: _Comparison, tables: Tables, models: Mapping[str, Run]) -> list[Panel]:
    """The yearly series of a stage's runs, beside those of the fitted model."""
    table, model = tables.get(shown.table, pd.DataFrame()), "base"
    if shown.lines == "last_year" and len(table):
        model = table["run"].iloc[0]  # given estimates have no peels, but their refit has
        table = table[table["run"] == model]
    estimates = series_table(models[model], run=model)
    if shown.table in ("peel_trajectories", "projections") and len(table):
        start = models[model].settings.years.last - _RECENT_YEARS
        table, estimates = table[table["year"] > start], estimates[estimates["year"] > start]
    failed = _unconverged(tables, shown.lines) | {name for name, run in models.items() if not run.fit.converged}

    panels = []
    for quantity in shown.quantities:
        marks: list[Mark] = [Level(1)] if quantity.startswith("relative") else []
        for position, (name, rows) in enumerate(groups(table, shown.lines)):
            marks += _path(rows[rows["quantity"] == quantity], _label(name, failed), position)
        marks.append(Line(by(estimates[estimates["quantity"] == quantity]), _label(model, failed), INK))
        panels.append(Panel(_AXES[quantity], marks))
    return [replace(panels[0], title=shown.title if len(table) else f"{shown.title}: none"), panels[1]]


def stage_drawing(stage: str, tables: Tables, models: Mapping[str, Run]) -> bytes:
    """The SVG of a stage's tables. Those of the stages after the fit are set beside the fitted `models`."""
    if stage in _COMPARISONS:
        panels = _comparison_panels(_COMPARISONS[stage], tables, models)
    else:
        panels = _data_panels(tables) if stage == "data" else _fit_panels(tables)
    return draw(Plot(f"fig-{stage}", "", "", panels, columns_for(panels)))


@dataclass(frozen=True)
class StageFigure:
    """Drawn only when a notebook shows it. It is a PNG there, since Jupyter hides the SVG of another's notebook."""

    svg: Callable[[], bytes]

    def _repr_mimebundle_(self, **_: object) -> dict[str, object]:
        try:
            drawing = {"svg": self.svg().decode()}
            png = typst.compile(_PICTURE, format="png", ppi=120, sys_inputs=drawing, ignore_system_fonts=True)
        except Exception as error:  # the stage's results are written, and no picture is worth losing them for
            return {"text/plain": f"The figure could not be drawn. {type(error).__name__}: {error}"}
        return {"image/png": png, "text/plain": "The figure of this stage's result."}
