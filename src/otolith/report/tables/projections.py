"""Tables of projections and catch limits."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.document import Cell, Column, Table
from otolith.report.exhibits import block
from otolith.report.names import axis_of, name_of
from otolith.report.rounding import MISSING, chance, exact, ratio, significant, steady
from otolith.report.study import Study, by, groups
from otolith.report.tables.common import Filled, column, formatted, grid, row, table
from otolith.report.values.projections import Forecast
from otolith.report.wording import listing, quoted, span, with_unit


@block
def catch_limit_table(study: Study) -> Iterator[Table]:
    if not (forecast := Forecast.of(study)) or (limits := study.table("catch_limits")).empty:
        return
    unit, lines = limits["unit"].iloc[0], {name: by(rows) for name, rows in groups(limits, "quantity")}
    if "abc" not in lines:
        del lines["yield_at_mfmt"]  # it is the OFL
    years = lines["ofl"].index
    rows = ([axis_of(study, name, unit), *map(significant, values)] for name, values in lines.items())
    caption = f"Catch limits for {span(years)}, as landings.{study.caveat}"
    yield table("tbl-catch-limits", caption, ["Year", *map(str, years)], rows, [forecast.limit_definitions])


def scenario_table(forecast: Forecast, run: str, name: str) -> Table:
    study, filled = forecast.study, list[Filled]()
    for quantity in ("f", "ssb", "relative_ssb", "recruits", "landings", "landed_fish", "discards", "discarded_fish"):
        if len(rows := study.table("projections", run, quantity=quantity)):
            label = study.symbols.ssb if quantity == "ssb" else name_of(study, quantity)
            filled.append((column(label, rows["unit"].iloc[0]), formatted(quantity, by(rows))))
    events = {"p_rebuilt": "At target", "p_overfished": "Below MSST", "p_overfishing": "Above MFMT"}
    for quantity, label in (events | {"p_capped": "F capped"}).items() if forecast.random else ():
        chances = forecast.path(run, quantity)
        if quantity != "p_capped" or chances.any():
            threshold = forecast.needed if quantity == "p_rebuilt" else 0.5
            filled.append(
                (column(label, spanner="Probability"), pd.Series({y: chance(p, threshold) for y, p in chances.items()}))
            )
    basis = " Values are from the deterministic projection, and probabilities from the replicates." * forecast.random
    return grid(name, f"Projection: {forecast.label(run)}.{basis}", "Year", filled)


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
    for at, each in enumerate(forecast.scenarios):
        cells: list[str | Cell] = [forecast.label(each.run), first["f"][at], first["landings"][at]]
        cells.append(ratio(forecast.path(each.run, "relative_ssb")[end]))
        cells += [chance(each.p_rebuilt, forecast.needed)] * forecast.random
        cells.append(MISSING if pd.isna(each.rebuilt_year) else f"{each.rebuilt_year:.0f}")
        rows.append(row(cells + [Cell(notes[at], "caution" if notes[at] else None)] * any(notes)))
    columns: list[str | Column] = ["Scenario"]
    columns += [column(name_of(study, name), study.unit(name), f"In {start}") for name in first]
    columns.append(column(name_of(study, "relative_ssb"), spanner=f"In {end}"))
    columns += [column("Probability at target", spanner=f"In {end}")] * forecast.random
    columns += ["First year at target", *[Column("Note", align="center")] * any(notes)]
    caption = f"The scenarios compared. The target is {forecast.target}."
    caption += " All but the probability is from the deterministic projection." * forecast.random
    caption += " The probability counts recruitment as the only uncertainty." * (
        forecast.random and forecast.basis.runs == 1
    )
    recent = study.window(forecast.options.current_f_years or study.settings.benchmarks.current_f_years)
    differs = recent != study.f_years and any(each.f == "current" for each in forecast.options.scenarios.values())
    note = f"In projections, current F is the geometric mean over {recent}; status uses {study.f_years}." * differs
    yield table("tbl-scenarios", caption + study.caveat, columns, rows, [note])


@block
def decision_table(study: Study) -> Iterator[Table]:
    decisions = study.results.table("decision_table")
    if not (forecast := Forecast.of(study)) or decisions.empty:
        return
    start, end, capped = forecast.start, forecast.target_year, bool(decisions["p_capped"].any())
    random, rows = study.aged and forecast.basis.recruitment_sd > 0, []
    for (landings, unit), options in groups(decisions, "value", "unit"):
        for run, path in groups(options, "run"):
            years = path.set_index("year").loc[start:]
            chances = [years["p_overfishing"][start], years["p_overfishing"].max(), years["p_overfished"][end]]
            chances += [years["p_rebuilt"][end], *[years["p_capped"].max()] * capped]
            cells = [chance(each) if random else "yes" if each else "no" for each in chances]
            group = f"Landings of {with_unit(exact(float(f'{landings:.6g}')), unit)} a year"
            rows.append(row([study.run_label(run), *cells, ratio(years["relative_ssb"][end])], group))
    headings = [f"Overfishing in {start}", "Overfishing, worst year", f"Overfished in {end}", f"At target in {end}"]
    columns = [column(label, spanner="Probability" * random) for label in (*headings, *["F capped"] * capped)]
    asked = forecast.options.decision_table.runs if forecast.options.decision_table else ()
    absent = [quoted(study.run_label(run)) for run in asked if run not in set(decisions["run"])]
    yield table(
        "tbl-decisions",
        f"Decision table: the outcome of constant landings from {start}, if each run were the truth. Each run is "
        "judged against its own benchmarks" + ", and only recruitment is random." * random + "." * (not random),
        ["Run", *columns, f"{'Median ' * random}{name_of(study, 'relative_ssb')} in {end}"],
        rows,
        [f"Left out, for want of a converged fit with benchmarks: {listing(absent)}." * bool(absent)],
    )
