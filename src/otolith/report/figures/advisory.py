"""The figures of the advisory summary."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from otolith.report.exhibits import block
from otolith.report.figures.common import regulations, told, trajectory
from otolith.report.figures.marks import Bars
from otolith.report.figures.plot import Panel, Plot
from otolith.report.figures.projections import scenario_figures
from otolith.report.names import axis_of
from otolith.report.study import Study


@block
def advisory_figure(study: Study) -> Iterator[Plot]:
    shown = ("relative_ssb", "relative_f", *["recruits"] * study.aged)
    panels = [trajectory(study, each) for each in shown]
    panels.insert(2, Panel(axis_of(study, "landings"), [Bars(study.observed_years("landings")), *regulations(study)]))
    caption = (
        f"Stock size and fishing mortality against their thresholds, with landings{' and recruitment' * study.aged}."
    )
    yield Plot("fig-advisory", caption + study.caveat, told(study, *shown, "landings"), panels, height=1.35)


@block
def advisory_forecast(study: Study) -> Iterator[Plot]:
    for plot in islice(scenario_figures(study), 1):
        yield replace(plot, id="fig-advisory-forecast", height=1.35)
