"""Figures of an update: the bridge, and the previous assessment against this one."""

from collections.abc import Iterator

import pandas as pd

from otolith.quantities import STATUS_RATIO, kind_of
from otolith.report.exhibits import block
from otolith.report.figures.common import compared, thresholds, trajectory
from otolith.report.figures.marks import Level, Line, Mark, Points
from otolith.report.figures.plot import Panel, Plot
from otolith.report.figures.style import GREY, INK, NAVY, RED, colour, dashes
from otolith.report.names import axis_of
from otolith.report.study import ReportResults, by, groups
from otolith.report.values.update import Bridge, hindsight, projection_finding, revision
from otolith.report.wording import capital
from otolith.typesetting.document import escape

_BY_STEP = ("f_msy", "ssb_msy", "msy", "msst_status", "stock_status", "f_status")
_MODEL = colour(1)


def _by_step(bridge: Bridge, quantity: str) -> Panel:
    values = pd.Series({step.step: bridge.value(step, quantity) for step in bridge.steps})
    marks: list[Mark] = [Line(values, colour=GREY, width=0.8)]
    marks.append(Points(values.iloc[:1], bridge.label(bridge.first), INK, "s", 4.5))
    if len(of_data := values.iloc[1 : len(values) - (bridge.last.kind == "settings")]):
        marks.append(Points(of_data, "Changes in data", NAVY, "o", 4.5))
    if bridge.last.kind == "settings":
        marks.append(Points(values.iloc[-1:], bridge.label(bridge.last), _MODEL, "D", 4.5))
    marks += [Level(1, "", RED)] if quantity in ("msst_status", "f_status") else []
    top = 1.15 * max(1 if kind_of(quantity) is STATUS_RATIO else 1e-9, values.fillna(0).max())
    return Panel(axis_of(bridge.study, quantity), marks, "Step", x_limits=(-0.5, len(values) - 0.5), top=top)


@block
def bridge_figures(study: ReportResults) -> Iterator[Plot]:
    if not (bridge := Bridge.of(study)):
        return
    steps = [step for step in bridge.steps[:-1] if step.converged]
    panels = [
        compared(
            study, quantity, {f"{step.step}: {bridge.label(step)}": bridge.series(step, quantity) for step in steps}
        )
        for quantity in ("ssb", "f", "relative_ssb", "relative_f")
    ]
    caption = "The bridge, through time. Steps are those of @tbl-bridge, and the base run is the last."
    caption += " Steps that did not converge are not drawn." * (len(steps) < len(bridge.steps) - 1)
    finding = f"From its first step to its last, the bridge moves {bridge.moves(bridge.first, bridge.last)}."
    yield Plot("fig-bridge", caption, finding, panels, height=1.9)
    caption = "Benchmarks and status at each step of the bridge. A dashed line is the limit of a status ratio."
    yield Plot("fig-bridge-steps", caption, finding, [_by_step(bridge, each) for each in _BY_STEP], 3, 1.6)


@block
def previous_figure(study: ReportResults) -> Iterator[Plot]:
    if not (bridge := Bridge.of(study)):
        return
    panels = []
    for quantity in ("ssb", "f", "recruits", "relative_ssb"):
        if len(then := by(study.table("previous_trajectories", quantity=quantity))):
            then = then.loc[: bridge.previous_year] if quantity == "recruits" else then
            now = trajectory(study, quantity)
            marks = [mark for mark in now.marks if not isinstance(mark, Line)]
            marks += [Line(study.series(quantity), "Base run"), Line(then, capital(bridge.name), _MODEL, "--")]
            panels.append(Panel(now.y, marks, top=now.top))
    if panels:
        caption = f"The estimates of the {bridge.name}, against the base run. Thresholds are the base run's."
        yield Plot("fig-previous", caption, revision(bridge), panels, height=1.8)


@block
def hindsight_figure(study: ReportResults) -> Iterator[Plot]:
    if (paths := hindsight(study)).empty or not (bridge := Bridge.of(study)):
        return
    panels, start = [], paths["year"].min() - 5
    for quantity in ("ssb", "landings"):
        marks: list[Mark] = [
            Line(study.series(quantity).loc[start : study.years.last], "Now estimated", INK, width=1.8)
        ]
        then = by(study.table("previous_trajectories", quantity=quantity)).loc[start:]
        marks.append(Line(then, capital(bridge.name), GREY, "--"))
        marks += [
            Line(by(rows), escape(label), colour(at), dashes(at), 1.1, "o")
            for at, (label, rows) in enumerate(groups(paths[paths["quantity"] == quantity], "label"))
        ]
        panels.append(Panel(axis_of(study, quantity), [*marks, *thresholds(study, quantity)]))
    caption = f"The projections of the {bridge.name}, against what is now estimated. Thresholds are the base run's."
    yield Plot("fig-hindsight", caption, projection_finding(study), panels)
