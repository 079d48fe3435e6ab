"""The figures of the advisory summary."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from otolith.report.exhibits import block
from otolith.report.figures.common import regulations, striped, told, trajectory
from otolith.report.figures.data import indices_together
from otolith.report.figures.marks import Bars
from otolith.report.figures.plot import Panel, Plot, columns_for
from otolith.report.figures.projections import scenario_figures
from otolith.report.names import axis_of
from otolith.report.study import ReportResults


@block
def advisory_figure(study: ReportResults) -> Iterator[Plot]:
    shown = ("relative_ssb", "relative_f", *["recruits"] * study.aged)
    panels = [trajectory(study, each) for each in shown]
    landings = Bars(study.observed_years("landings"))
    filled = [year for name in study.settings.fleets for year in study.filled_years("landings", name)]
    stripes = [replace(each, label="Partly filled") for each in striped(landings, filled)]
    panels.insert(2, Panel(axis_of(study, "landings"), [landings, *stripes, *regulations(study)]))
    subject = "modeled " * (len(study.table("series_fits", kind="landings")) > 0) + "landings"
    caption = (
        f"Stock size and fishing mortality against their thresholds, with {subject}{' and recruitment' * study.aged}."
    )
    yield Plot(
        "fig-advisory", caption + study.caveat, told(study, *shown, "landings"), panels, columns_for(panels), 1.35
    )


@block
def advisory_forecast(study: ReportResults) -> Iterator[Plot]:
    for plot in islice(scenario_figures(study), 1):
        yield replace(plot, id="fig-advisory-forecast", height=1.5)


@block
def advisory_indices(study: ReportResults) -> Iterator[Plot]:
    if (panel := indices_together(study)).marks:
        caption = "Indices of abundance, each divided by its own mean."
        yield Plot("fig-advisory-indices", caption, "", [replace(panel, y="Relative index")], height=1.3)
