"""Tables of the scenarios."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.names import axis_of, name_of
from otolith.report.rounding import MISSING, chance, percent, ratio, risk, steady
from otolith.report.study import BASE, ReportResults, by, groups
from otolith.report.tables.common import Filled, column, formatted, grid, row, table
from otolith.report.values import bases
from otolith.report.values.projections import Forecast
from otolith.report.values.rules import solved_level
from otolith.report.wording import span
from otolith.typesetting.document import Cell, Column, Table

_RISK = "The risk is the probability that taking these landings is overfishing, once the earlier ones have been taken."


def scenario_table(forecast: Forecast, run: str, name: str) -> Table:
    study, filled = forecast.study, list[Filled]()
    for quantity in ("f", "ssb", "relative_ssb", "recruits", "landings", "landed_fish", "discards", "discarded_fish"):
        if len(rows := study.table("projections", run, quantity=quantity)):
            label = study.symbols.ssb if quantity == "ssb" else name_of(study, quantity)
            filled.append((column(label, rows["unit"].iloc[0]), formatted(quantity, by(rows))))
            if quantity == "landings":
                if len(risks := forecast.risk(run)):
                    filled.append((column(forecast.tagged("Risk of overfishing")), risks.map(risk)))
                total = by(rows).loc[forecast.start :].cumsum()
                filled.append((column("Summed landings", rows["unit"].iloc[0]), steady(total)))
    events = {"p_rebuilt": "At target", "p_overfished": "Below MSST", "p_capped": "F capped"}
    for quantity, label in events.items() if forecast.random else ():
        chances = forecast.path(run, quantity)
        if quantity != "p_capped" or chances.max() >= 0.01:
            threshold = forecast.needed if quantity == "p_rebuilt" else 0.5
            filled.append(
                (
                    column(label, spanner=forecast.tagged("Probability")),
                    pd.Series({y: chance(p, threshold) for y, p in chances.items()}),
                )
            )
    basis = " Values are from the deterministic projection, and probabilities from the replicates." * forecast.random
    note = _RISK if len(forecast.risk(run)) else ""
    return grid(name, f"Projection by year: {forecast.label(run)}.{basis}", "Year", filled, [note])


@block
def scenario_summary(study: ReportResults) -> Iterator[Table]:
    if not ((forecast := Forecast.of(study)) and forecast.scenarios):
        return
    start, end = forecast.start, forecast.target_year
    first = {
        name: steady(pd.Series([forecast.path(each.run, name).get(start) for each in forecast.scenarios], dtype=float))
        for name in ("f", "landings")
    }
    has_risk = len(forecast.risk(forecast.scenarios[0].run)) > 0
    notes, rows = [forecast.flag(each) for each in forecast.scenarios], []
    staged = any(rule.solved for each in forecast.options.scenarios.values() for rule in each.then)
    totals = steady(
        pd.Series([forecast.path(each.run, "landings").loc[start:end].sum() for each in forecast.scenarios])
    )
    reached = [each.likely_rebuilt_year if forecast.by_chance else each.rebuilt_year for each in forecast.scenarios]
    rebuilding = any(year != study.years.last + 1 for year in reached)  # or the stock starts at its target
    for at, each in enumerate(forecast.scenarios):
        cells: list[str | Cell] = [forecast.label(each.run), first["f"][at], first["landings"][at]]
        if has_risk:
            cells.append(risk(forecast.risk(each.run)[start]))
        cells.append(totals[at])
        cells.append(ratio(forecast.path(each.run, "relative_ssb")[end]))
        cells += [chance(each.p_rebuilt, forecast.needed)] * forecast.random
        cells += [MISSING if pd.isna(reached[at]) else f"{reached[at]:.0f}"] * rebuilding
        cells += [solved_level(study, each) if each.outcome == "met" else MISSING] * staged
        rows.append(row(cells + [Cell(notes[at], "caution" if notes[at] else None)] * any(notes)))
    columns: list[str | Column] = ["Scenario"]
    columns += [column(name_of(study, name), study.unit(name), f"In {start}") for name in first]
    if has_risk:
        columns.append(column(forecast.tagged("Risk of overfishing"), spanner=f"In {start}"))
    columns.append(column("Total landings", study.unit("landings"), span([start, end])))
    columns.append(column(name_of(study, "relative_ssb"), spanner=f"In {end}"))
    columns += [column(forecast.tagged("Probability at target"), spanner=f"In {end}")] * forecast.random
    first_year = f"First year at {percent(forecast.needed)}" if forecast.by_chance else "First year at target"
    columns += [*[first_year] * rebuilding, *["Solved level"] * staged, *[Column("Note", align="center")] * any(notes)]
    caption = f"The scenarios compared. The target is {forecast.target}.{study.which_run}"
    if forecast.random:
        also = " and the first year" if forecast.by_chance and rebuilding else ""
        caption += f" Probabilities{also} come from the replicates, and the rest from the deterministic projection."
    if has_risk:
        caption += " The risk is that of taking the landings shown."
    recent = study.window(forecast.options.current_f_years or study.settings.benchmarks.current_f_years)
    differs = recent != study.f_years and any(each.f == "current" for each in forecast.options.scenarios.values())
    note = f"In projections, current F is the geometric mean over {recent}; status uses {study.f_years}." * differs
    stages = ""
    if any(each.then for each in forecast.options.scenarios.values()):
        stages = f"The F and landings of {start} are those of a scenario's first stage, which a later rule may replace."
    resampled = (
        "The replicates resample past recruitment, so their median can lie well away from the deterministic path."
    )
    resampled *= bool(forecast.random and study.aged and forecast.options.recruitment_residuals)
    yield table("tbl-scenarios", caption + study.caveat, columns, rows, [note, resampled, stages])


def _spread(rows: pd.DataFrame, random: bool, largest: float) -> pd.Series:
    if not random:
        return steady(by(rows), largest)
    median, low, high = (steady(by(rows, each), largest) for each in ("p50", "p10", "p90"))
    return median.where(low == high, median + " (" + low + "–" + high + ")")


@block
def scenario_spreads(study: ReportResults) -> Iterator[Table]:
    """Landings under every scenario, for the base run and for each other run that was projected."""
    if not ((forecast := Forecast.of(study)) and forecast.scenarios):
        return
    runs = forecast.by_run()
    for number, (run, paths) in enumerate(runs.items(), 1):
        random = forecast.is_random(run)
        for quantity in ("landings", "ssb") if run != BASE or random else ():
            chosen = paths[paths["quantity"] == quantity]
            filled = [
                (column(forecast.label(name)), _spread(rows, random, chosen["value"].max()))
                for name, rows in groups(chosen, "scenario")
            ]
            caption = f"{axis_of(study, quantity, run=run)} under each scenario"
            caption += f": {study.run_label(run)}." if len(runs) > 1 else "."
            if random:
                caption += " Values are medians of the replicates, with the 10th and 90th percentiles. They allow for "
                caption += f"{bases.sources(study, bases.basis_of(study, run), run)}"
                caption += ", and for any error in applying F." if forecast.inexact else "."
            yield grid(f"tbl-spread-{number}-{quantity}", caption, "Year", filled)
