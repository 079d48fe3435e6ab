"""Figures of the projections."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.figures.common import thresholds
from otolith.report.figures.marks import Band, Level, Line, Mark, Uprights
from otolith.report.figures.plot import Panel, Plot
from otolith.report.figures.style import GREEN, GREY, INK, NAVY, colour, dashes
from otolith.report.names import axis_of
from otolith.report.rounding import percent
from otolith.report.study import ReportResults, by, groups
from otolith.report.tables.projections import scenario_table
from otolith.report.values.bases import tag
from otolith.report.values.projections import Forecast
from otolith.report.wording import quoted
from otolith.typesetting.document import Block, Heading, Markdown, Prose

_YEARS_BEFORE = 10


def _joined(past: pd.Series, future: pd.Series) -> pd.Series:
    """A projection, starting from the last estimate before it so that the line has no gap."""
    return pd.concat([past[past.index < future.index.min()].iloc[-1:], future])


def _deadline(forecast: Forecast) -> list[Mark]:
    return [Uprights([forecast.target_year], "Rebuilding deadline", INK, ":")] if forecast.options.rebuilding else []


def _fan(forecast: Forecast, run: str, quantity: str) -> Panel:
    study, rows = forecast.study, forecast.study.table("projections", run, quantity=quantity)
    past = study.series(quantity).loc[study.years.last - _YEARS_BEFORE :]
    marks: list[Mark] = [Line(past, "Assessment", INK)]
    if forecast.random:
        marks.append(Band((by(rows, "p05"), by(rows, "p95")), "90% of replicates", opacity=0.16))
        marks.append(Band((by(rows, "p25"), by(rows, "p75")), "50% of replicates", opacity=0.3))
        marks.append(Line(by(rows, "p50"), "Median", NAVY, "--", 1))
    marks.append(Line(_joined(past, by(rows)), "Deterministic", NAVY))
    marks.append(Uprights([forecast.start], "Management starts", GREY, "-.", 0.7))
    marks += _deadline(forecast) * (quantity == "ssb")
    marks += [Level(study.value("msy"), "MSY", GREEN, ":")] * (quantity == "landings" and study.symbols.msy == "MSY")
    return Panel(axis_of(study, quantity), [*marks, *thresholds(study, quantity)])


@block
def scenarios(study: ReportResults) -> Iterator[Block | Plot]:
    if not (forecast := Forecast.of(study)):
        return
    for number, row in enumerate(forecast.scenarios, 1):
        label, name = forecast.label(row.run), f"projection-{number}"
        yield Heading(3, Markdown(label), f"sec-{name}")
        where = f"@tbl-{name} and @fig-{name} give the projection by year."
        yield Prose(Markdown(f"{forecast.rule(row)} {forecast.outcome(row)} {where}"))
        yield scenario_table(forecast, row.run, f"tbl-{name}")
        shown = ("ssb", "f", "landings", "recruits") if study.aged else ("ssb", "f", "landings", "relative_ssb")
        panels = [_fan(forecast, row.run, quantity) for quantity in shown]
        caption = f"Projected stock, fishing mortality and landings: {label}."
        caption += " The thresholds are those of the base run." * bool(forecast.basis.runs > 1)
        if forecast.random and (narrow := tag(study, forecast.kind)):
            caption += f" The bands allow for {narrow}."
        yield Plot(f"fig-{name}", caption, forecast.outcome(row), panels, height=1.55)


@block
def rebuilding_figure(study: ReportResults) -> Iterator[Plot]:
    if not ((forecast := Forecast.of(study)) and forecast.random):
        return
    if not any(forecast.path(row.run, "p_rebuilt").max() >= 0.01 for row in forecast.scenarios):
        return
    marks: list[Mark] = [
        Line(100 * forecast.path(row.run, "p_rebuilt"), forecast.label(row.run), colour(at), dashes(at))
        for at, row in enumerate(forecast.scenarios)
    ]
    marks.append(Level(100 * forecast.needed, percent(forecast.needed) + " required" * forecast.by_chance))
    marks += _deadline(forecast)
    yield Plot(
        "fig-rebuilding",
        forecast.tagged(
            f"The probability that {study.symbols.stock} is at or above {forecast.target} under each scenario"
        )
        + ".",
        " ".join(f"{forecast.label(row.run)}: {forecast.outcome(row)}" for row in forecast.scenarios),
        [Panel("Probability (%)", marks, top=102)],
        height=2.4,
    )


@block
def scenario_figures(study: ReportResults) -> Iterator[Plot]:
    if not ((forecast := Forecast.of(study)) and len(forecast.scenarios) > 1):
        return
    runs = forecast.by_run()
    for number, (run, paths) in enumerate(runs.items(), 1):
        random = forecast.is_random(run)
        panels, ends = [], {}
        for quantity in ("landings", "relative_ssb"):
            lines = groups(paths[paths["quantity"] == quantity], "scenario")
            past, shown = study.series(quantity, run).loc[study.years.last - 5 :], "p50" if random else "value"
            marks: list[Mark] = [Line(past, "Assessment", INK)]
            marks += [
                Line(_joined(past, by(rows, shown)), forecast.label(name), colour(at), dashes(at), 1.1)
                for at, (name, rows) in enumerate(lines)
            ]
            ends = {mark.label: mark.data.iloc[-1] for mark in marks[1:]}
            marks += _deadline(forecast) * (quantity == "relative_ssb")
            panels.append(Panel(axis_of(study, quantity, run=run), [*marks, *thresholds(study.of(run), quantity)]))
        caption = f"{'Median l' if random else 'L'}andings and stock size under each scenario"
        finding = f"In {forecast.end} the stock is largest under {quoted(max(ends, key=ends.__getitem__))}."
        caption += f": {study.run_label(run)}" * (len(runs) > 1)
        yield Plot(f"fig-scenarios-{number}", f"{caption}.", finding, panels, height=2.3)
