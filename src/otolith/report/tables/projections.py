"""Tables of projections and catch limits."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.document import Cell, Column, Table
from otolith.report.exhibits import block
from otolith.report.names import axis_of, name_of
from otolith.report.rounding import MISSING, chance, exact, percent, ratio, steady
from otolith.report.study import BASE, Study, by, groups
from otolith.report.tables.common import Filled, column, formatted, grid, row, table
from otolith.report.values.projections import Forecast
from otolith.report.values.rules import solved_level
from otolith.report.wording import listing, quoted, span, with_unit

_MOST_YEARS = 12


def scenario_table(forecast: Forecast, run: str, name: str) -> Table:
    study, filled = forecast.study, list[Filled]()
    for quantity in ("f", "ssb", "relative_ssb", "recruits", "landings", "landed_fish", "discards", "discarded_fish"):
        if len(rows := study.table("projections", run, quantity=quantity)):
            label = study.symbols.ssb if quantity == "ssb" else name_of(study, quantity)
            filled.append((column(label, rows["unit"].iloc[0]), formatted(quantity, by(rows))))
            if quantity == "landings":
                total = by(rows).loc[forecast.start :].cumsum()
                filled.append((column("Summed landings", rows["unit"].iloc[0]), steady(total)))
    events = {"p_rebuilt": "At target", "p_overfished": "Below MSST", "p_overfishing": "Above MFMT"}
    for quantity, label in (events | {"p_capped": "F capped"}).items() if forecast.random else ():
        chances = forecast.path(run, quantity)
        if quantity != "p_capped" or chances.max() >= 0.01:
            threshold = forecast.needed if quantity == "p_rebuilt" else 0.5
            filled.append(
                (column(label, spanner="Probability"), pd.Series({y: chance(p, threshold) for y, p in chances.items()}))
            )
    basis = " Values are from the deterministic projection, and probabilities from the replicates." * forecast.random
    return grid(name, f"Projection by year: {forecast.label(run)}.{basis}", "Year", filled)


@block
def scenario_summary(study: Study) -> Iterator[Table]:
    if not ((forecast := Forecast.of(study)) and forecast.scenarios):
        return
    start, end = forecast.start, forecast.target_year
    first = {
        name: steady(pd.Series([forecast.path(each.run, name).get(start) for each in forecast.scenarios], dtype=float))
        for name in ("f", "landings")
    }
    notes, rows = [forecast.flag(each) for each in forecast.scenarios], []
    staged = any(rule.solved for each in forecast.options.scenarios.values() for rule in each.then)
    totals = steady(
        pd.Series([forecast.path(each.run, "landings").loc[start:end].sum() for each in forecast.scenarios])
    )
    reached = [each.likely_rebuilt_year if forecast.by_chance else each.rebuilt_year for each in forecast.scenarios]
    rebuilding = any(year != study.years.last + 1 for year in reached)  # or the stock starts at its target
    for at, each in enumerate(forecast.scenarios):
        cells: list[str | Cell] = [forecast.label(each.run), first["f"][at], first["landings"][at], totals[at]]
        cells.append(ratio(forecast.path(each.run, "relative_ssb")[end]))
        cells += [chance(each.p_rebuilt, forecast.needed)] * forecast.random
        cells += [MISSING if pd.isna(reached[at]) else f"{reached[at]:.0f}"] * rebuilding
        cells += [solved_level(study, each) if each.outcome == "met" else MISSING] * staged
        rows.append(row(cells + [Cell(notes[at], "caution" if notes[at] else None)] * any(notes)))
    columns: list[str | Column] = ["Scenario"]
    columns += [column(name_of(study, name), study.unit(name), f"In {start}") for name in first]
    columns.append(column("Total landings", study.unit("landings"), span([start, end])))
    columns.append(column(name_of(study, "relative_ssb"), spanner=f"In {end}"))
    columns += [column("Probability at target", spanner=f"In {end}")] * forecast.random
    first_year = f"First year at {percent(forecast.needed)}" if forecast.by_chance else "First year at target"
    columns += [*[first_year] * rebuilding, *["Solved level"] * staged, *[Column("Note", align="center")] * any(notes)]
    caption = f"The scenarios compared. The target is {forecast.target}."
    if forecast.random:
        replicated = "and the first year come" if forecast.by_chance and rebuilding else "comes"
        caption += f" The probability {replicated} from the replicates, and the rest from the deterministic projection."
        sources = listing(["recruitment"] * forecast.noisy + ["any error in applying F"] * forecast.inexact)
        caption += f" The replicates vary only {sources}." * (forecast.basis.runs == 1)
    recent = study.window(forecast.options.current_f_years or study.settings.benchmarks.current_f_years)
    differs = recent != study.f_years and any(each.f == "current" for each in forecast.options.scenarios.values())
    note = f"In projections, current F is the geometric mean over {recent}; status uses {study.f_years}." * differs
    resampled = (
        "The replicates resample past recruitment, so their median can lie well away from the deterministic path."
    )
    resampled *= bool(forecast.random and study.aged and forecast.options.recruitment_residuals)
    yield table("tbl-scenarios", caption + study.caveat, columns, rows, [note, resampled])


@block
def decision_table(study: Study) -> Iterator[Table]:
    decisions = study.results.table("decision_table")
    if not (forecast := Forecast.of(study)) or decisions.empty:
        return
    start, end, capped = forecast.start, forecast.target_year, bool(decisions["p_capped"].max() >= 0.01)
    random, rows, several = forecast.noisy, [], decisions["run"].nunique() > 1
    for (landings, unit), options in groups(decisions, "value", "unit"):
        for run, path in groups(options, "run"):
            years = path.set_index("year").loc[start:]
            chances = [years["p_overfishing"][start], years["p_overfishing"].max(), years["p_overfished"][end]]
            chances += [years["p_rebuilt"][end], *[years["p_capped"].max()] * capped]
            cells = [chance(each) if random else "yes" if each else "no" for each in chances]
            level = with_unit(exact(float(f"{landings:.6g}")), unit)
            cells = [study.run_label(run) if several else level, *cells, ratio(years["relative_ssb"][end])]
            rows.append(row(cells, f"Landings of {level} a year" * several))
    headings = [f"Overfishing in {start}", "Overfishing, worst year", f"Overfished in {end}", f"At target in {end}"]
    columns = [column(label, spanner="Probability" * random) for label in (*headings, *["F capped"] * capped)]
    asked = forecast.options.decision_table.runs if forecast.options.decision_table else ()
    absent = [quoted(study.run_label(run)) for run in asked if run not in set(decisions["run"])]
    truth = ", if each run were the truth. Each run is judged against its own benchmarks"
    truth = truth if several else f", under {study.of(decisions['run'].iloc[0]).name}"
    yield table(
        "tbl-decisions",
        f"Decision table: the outcome of constant landings from {start}{truth}."
        + " Only recruitment is random." * random,
        [
            "Run" if several else "Landings a year",
            *columns,
            f"{'Median ' * random}{name_of(study, 'relative_ssb')} in {end}",
        ],
        rows,
        [f"Left out, for want of a converged fit with benchmarks: {listing(absent)}." * bool(absent)],
    )


@block
def overfishing_table(study: Study) -> Iterator[Table]:
    decisions = study.results.table("decision_table")
    if not ((forecast := Forecast.of(study)) and forecast.noisy) or decisions.empty:
        return
    years = list(range(forecast.start, forecast.end + 1))
    years = years[:: -(-len(years) // _MOST_YEARS)]
    named = set(decisions["run"]) != {BASE}
    rows = [
        row(
            [exact(float(f"{landings:.6g}")), *by(path, "p_overfishing")[years].map(chance)],
            study.run_label(run) * named,
        )
        for run, options in groups(decisions, "run")
        for landings, path in groups(options, "value")
    ]
    caption = "The probability of overfishing under constant landings. It is the share of replicates in which "
    caption += f"those landings need an F above {'that run’s' if named else 'the'} MFMT. Only recruitment is random."
    yield table("tbl-overfishing", caption, [column("Landings", decisions["unit"].iloc[0]), *map(str, years)], rows)


def _spread(rows: pd.DataFrame, random: bool, largest: float) -> pd.Series:
    if not random:
        return steady(by(rows), largest)
    median, low, high = (steady(by(rows, each), largest) for each in ("p50", "p10", "p90"))
    return median.where(low == high, median + " (" + low + "–" + high + ")")


@block
def scenario_spreads(study: Study) -> Iterator[Table]:
    """Landings under every scenario, for the base run and for each other run that was projected."""
    if not ((forecast := Forecast.of(study)) and forecast.scenarios):
        return
    runs = forecast.by_run()
    for number, (run, paths) in enumerate(runs.items(), 1):
        random = forecast.random if run == BASE else forecast.noisy or forecast.inexact
        for quantity in ("landings", "ssb") if run != BASE or random else ():
            chosen = paths[paths["quantity"] == quantity]
            filled = [
                (column(forecast.label(name)), _spread(rows, random, chosen["value"].max()))
                for name, rows in groups(chosen, "scenario")
            ]
            caption = f"{axis_of(study, quantity, run=run)} under each scenario"
            caption += f": {study.run_label(run)}." if len(runs) > 1 else "."
            caption += " Values are medians of the replicates, with the 10th and 90th percentiles." * random
            yield grid(f"tbl-spread-{number}-{quantity}", caption, "Year", filled)
