"""Series from other assessments: earlier ones, and the source's retrospective peels."""

from collections.abc import Iterator

from otolith.inputs.elsewhere import SERIES
from otolith.quantities import RELATIVE, kind_of
from otolith.report.exhibits import made_for, placed
from otolith.report.figures.common import compared, thresholds
from otolith.report.figures.marks import Line, Mark, Points
from otolith.report.figures.plot import Panel, Plot, columns_for
from otolith.report.figures.style import INK, colour, dashes, marker
from otolith.report.names import axis_of
from otolith.report.study import BASE, ReportResults, by, groups
from otolith.report.values.earlier import earlier_series, finding
from otolith.report.values.source import models_with, retrospective, series_name
from otolith.report.wording import capital, listing

_YEARS_BEFORE = 5  # of the base run, before the earlier series begin
_PEELED_YEARS = 15  # that a figure shows


@placed("sec-previous")
def earlier_figure(study: ReportResults) -> Iterator[Plot]:
    series, panels = earlier_series(study), []
    labels = list(dict.fromkeys(each.label for each in series))
    start = min((each.values.index[0] for each in series), default=0) - _YEARS_BEFORE
    for quantity in SERIES:
        marks: list[Mark] = []
        for each in (each for each in series if each.quantity == quantity):
            at, name = labels.index(each.label) + 1, capital(each.label)
            if len(each.values) > 1:
                marks.append(Line(each.values, name, colour(at), dashes(at), 1.3, marker(at)))
            else:
                marks.append(Points(each.values, name, colour(at), marker(at), 5))
        if marks:
            ours = Line(study.observed_years(quantity).loc[start:], study.run_label(BASE), INK)
            levels = thresholds(study, quantity) if kind_of(quantity) is RELATIVE else []
            panels.append(Panel(axis_of(study, quantity), [ours, *marks, *levels]))
    if panels:
        caption = f"The base run, against the estimates of {listing(labels)}."
        if rescaled := [f"{series_name(study, each.quantity)} of {each.label}" for each in series if each.rescaled]:
            caption += (
                f" Units differ for {listing(rescaled)}. Such a series is scaled to the base run's mean over the years "
                "that they share, so only its course can be compared."
            )
        yield Plot("fig-earlier", caption, finding(study), panels, columns_for(panels), height=1.6)


def _peels(study: ReportResults) -> Iterator[Plot]:
    panels, start = [], study.years.last - _PEELED_YEARS
    for quantity, rows in groups(study.table("source_peels"), "quantity"):
        lines = {
            f"To {study.years.last - peel:.0f}": by(own).sort_index().loc[start : study.years.last - int(peel)]
            for peel, own in groups(rows[rows["peel"] > 0].sort_values("peel"), "peel")
        }
        if lines:
            panels.append(compared(study, quantity, lines, ends=True, years=slice(start, study.years.last)))
    if panels:
        caption = "The source's retrospective analysis. Each of its peels ends at a dot, in its last year of data."
        yield Plot("fig-source-peels", caption, retrospective(study), panels, height=1.75)


@placed("sec-previous")
def source_peel_figure(study: ReportResults) -> Iterator[Plot]:
    for position, model in enumerate(models_with(study, "peels")):
        plots = made_for(model, _peels, f"model{position}-" if model.label else "")
        yield from (plot for plot in plots if isinstance(plot, Plot))
