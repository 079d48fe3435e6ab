"""Tables of benchmarks, status and recent catches."""

import math
from collections.abc import Iterator

import pandas as pd

from otolith.quantities import PER_YEAR, STATUS_RATIO, kind_of, registered
from otolith.report.exhibits import block
from otolith.report.names import axis_of, name_of, target_name
from otolith.report.rounding import (
    MISSING,
    apart,
    chance,
    decimals_for,
    exact,
    fixed,
    percent,
    ratio,
    significant,
    steady,
)
from otolith.report.study import BASE, ReportResults, by, groups, records
from otolith.report.tables.common import INDENT, column, formatted, grid, row, table, text_column, weights_note
from otolith.report.tables.derived_data import discards_note, modelled, modelled_note
from otolith.report.wording import capital, heading_unit, share_of, span, spoken
from otolith.typesetting.document import Column, Table

STATUS = ("msst_status", "stock_status", "f_status")
_PAIRS = {"f_current": "mfmt", "mfmt": "f_current", "ssb_current": "msst", "msst": "ssb_current"}
_RECENT_YEARS = 6
_HELD = 1e-7  # a relative SE below this is rounding error


def shown(study: ReportResults, quantity: str, run: str = BASE) -> str:
    """A benchmark or status ratio, rounded so that it never hides which side of its limit it is on."""
    value = study.value(quantity, run)
    if kind_of(quantity) is STATUS_RATIO:
        return ratio(value)
    return apart(value, study.value(_PAIRS[quantity], run))[0] if quantity in _PAIRS else significant(value)


def like(study: ReportResults, quantity: str, *values: float) -> str:
    """A value or a range, with the decimals of the estimate."""
    decimals = decimals_for(study.value(quantity), 3)
    return "–".join(ratio(each) if kind_of(quantity) is STATUS_RATIO else fixed(each, decimals, [0]) for each in values)


def share_of_runs(probability: float, runs: int) -> str:
    """A count, since a few runs cannot support a claim such as "more than 99%"."""
    count = round(probability * runs)
    return share_of(count, runs, "run") + f" ({percent(probability, 0, 0.5, 1)})" * (0 < count < runs)


def dated(study: ReportResults, quantity: str) -> str:
    if quantity in ("f_current", "f_status", "e_current", "e_status"):
        return f"{name_of(study, quantity)}, {study.f_years}"
    return name_of(study, quantity) + f", {study.ssb_year}" * (quantity in ("ssb_current", *STATUS))


def _unvaried(study: ReportResults) -> str:
    held = study.kept > 1 and bool(study.settings.ensemble.hold) and not study.interval("ssb_msy")
    return f"A dash marks a quantity that the {study.ensemble_name} does not vary. It is not known exactly." * held


def _f_meaning(study: ReportResults) -> str:
    options = study.settings.benchmarks
    measure = {"apical": "Highest F over ages", "summed": "Sum of the fleets' full F"}.get(options.f_measure)
    measure = (measure or f"Mean F at ages {span(options.f_ages or ())}") if study.aged else "Catch over mean biomass"
    return measure + "; geometric mean" * (len(study.years.span(options.current_f_years)) > 1)


def catch_basis(study: ReportResults) -> str:
    """For a caption, where the catches shown can differ from those reported."""
    return " Catches are the model's estimates." * (len(study.table("series_fits", kind="landings")) > 0)


@block
def management_table(study: ReportResults) -> Iterator[Table]:
    symbols, oy = study.symbols, f"{exact(100 * study.settings.benchmarks.oy)}%"
    meanings = {
        "mfmt": f"Overfishing limit on F: {symbols.f_msy}",
        "f_current": _f_meaning(study),
        "f_status": "Above 1 is overfishing",
        "msst": f"Overfished limit: {exact(round(study.msst_fraction, 4))} × {symbols.ssb_msy}",
        "ssb_msy": f"{capital(symbols.stock)} in equilibrium at {symbols.f_msy}",
        "ssb_current": "Stock size",
        "msst_status": "Below 1 is overfished",
        "stock_status": "Below 1 is under the target",
        "msy": f"Long-term landings at {symbols.f_msy}",
        "oy": f"Long-term landings at {oy} of {symbols.f_msy}",
    }
    advised, rows = study.settings.report.advice_run, []
    if study.fault(advised):
        advised = BASE
    for quantity, meaning in meanings.items():
        withheld, interval = quantity in STATUS and not study.converged, study.interval(quantity)
        cells = [dated(study, quantity), meaning, heading_unit(study.unit(quantity))]
        if advised != BASE:
            same_unit = study.unit(quantity, advised) == study.unit(quantity)
            value = shown(study, quantity, advised)
            cells.append(value if same_unit else spoken(value, study.unit(quantity, advised)))
        cells.append("not determined" if withheld else shown(study, quantity))
        if study.interval_name:
            cells.append(like(study, quantity, *interval) if interval and not withheld else MISSING)
        rows.append(row(cells, emphasis="bold" if quantity in ("f_status", "msst_status") else None))
    columns: list[str | Column] = ["Quantity", text_column("Meaning"), text_column("Unit")]
    spanner = ""
    if advised != BASE:
        columns.append(column(study.run_label(advised), spanner="For the advice"))
        spanner = study.run_label(BASE)
    columns += [column(label, spanner=spanner) for label in ("Estimate", study.interval_name) if label]
    yield table(
        "tbl-management",
        f"Management quantities.{study.caveat}",
        columns,
        rows,
        [_unvaried(study), weights_note(study)],
    )


@block
def recent_table(study: ReportResults) -> Iterator[Table]:
    years = list(range(max(study.years.last + 1 - _RECENT_YEARS, study.years.first), study.years.last + 1))
    landings = study.series("landings")[years]
    every_fleet = groups(study.table("by_fleet", quantity="landings"), "source")
    fleets = [(name, rows) for name, rows in every_fleet if study.is_directed(name)]
    lines: dict[str, pd.Series] = {
        f"{INDENT}{study.source('landings', name)}": modelled(
            study, "landings", steady(by(rows)[years], landings.max()), name
        )
        for name, rows in fleets
        if 1 < len(fleets) <= 6 and by(rows)[years].any()
    }
    lines = {axis_of(study, "landings"): modelled(study, "landings", steady(landings)), **lines}
    if len(discards := study.series("discards")):
        lines[axis_of(study, "discards")] = modelled(study, "discards", steady(discards[years], landings.max()))
    if len(undirected := study.series("undirected_catch")):
        lines[axis_of(study, "undirected_catch")] = steady(undirected[years], landings.max())
    for quantity in ("relative_f", "ssb_over_msst") if study.converged else ():
        lines[name_of(study, quantity)] = formatted(quantity, study.series(quantity)[years])
    caption = f"Recent catches and status.{study.which_run}{catch_basis(study)}{study.caveat}"
    rows = ([name, *cells] for name, cells in lines.items())
    yield table(
        "tbl-recent",
        caption,
        ["Year", *map(str, years)],
        rows,
        [modelled_note(lines.values()), discards_note(study, years), weights_note(study)],
    )


@block
def benchmark_table(study: ReportResults) -> Iterator[Table]:
    sections = {
        "Benchmarks": "f_msy msy msy_fish ssb_msy msst b_msy r_msy spr_msy e_msy d_msy d_msy_fish f_oy oy",
        "Current values": "f_current f_recent e_current ssb_current",
        "Status": "f_status e_status msst_status stock_status",
        "The unfished stock": "ssb_unfished b_unfished r0 generation_time",
    }
    ensemble = {each.quantity: each for each in records(study.table("ensemble_benchmarks")) if study.kept > 1}
    # Today's stock over a swinging benchmark is no swing of the stock.
    simulated = {
        each.quantity: each for each in records(study.table("simulated_benchmarks")) if each.quantity not in STATUS
    }
    errors, rows = study.value("stock_status", column="se") > 0, []
    for group, names in sections.items():
        for name in filter(study.has, names.split()):
            if name in ("b_msy", "b_unfished") and not study.aged:
                continue
            cells = [dated(study, name), heading_unit(study.unit(name)), shown(study, name)]
            error = study.value(name, column="se")
            cells += [significant(error, 2) if error > _HELD * abs(study.value(name)) else MISSING] if errors else []
            if ensemble:
                each = ensemble.get(name) if study.interval(name) else None
                limits = [(each.p50,), (each.p10, each.p90), (each.p05, each.p95)] if each else []
                cells += [like(study, name, *values) for values in limits] or [MISSING] * 3
            if simulated:
                cells.append(like(study, name, each.p10, each.p90) if (each := simulated.get(name)) else MISSING)
            rows.append(row(cells, group))
    columns: list[str | Column] = ["Quantity", text_column("Unit"), "Estimate", *["SE"] * errors]
    spanner = study.ensemble_name.capitalize()
    columns += [column(label, spanner=spanner) for label in ("Median", "10th–90th", "5th–95th") if ensemble]
    columns += [column("80% of years", spanner="Swing at constant F")] if simulated else []
    note = (
        "The swing is the range in which a stock that is fished at a constant F would stay in 80% of years, as its "
        "recruitment varies. It is not a confidence interval."
    )
    caption = f"Benchmarks and status{', with their uncertainty' * bool(errors or ensemble)}.{study.caveat}"
    yield table(
        "tbl-benchmarks", caption, columns, rows, [note * bool(simulated), _unvaried(study), weights_note(study)]
    )


@block
def target_table(study: ReportResults) -> Iterator[Table]:
    rates = (found.rate for found in map(registered, study.quantities()) if found and found.kind is PER_YEAR)
    ordered = sorted(filter(None, rates), key=lambda rate: study.value(f"f_{rate}"))
    targets = {target_name(study, rate): rate for rate in ordered}
    for name, target in list(targets.items()):
        if target != "oy" and "oy" in ordered and math.isclose(study.value(f"f_{target}"), study.value("f_oy")):
            oy = target_name(study, "oy")
            targets = {f"{oy} ({name})" if key == oy else key: each for key, each in targets.items() if key != name}
            break
    headings = {"f": "F", "yield": "Landings", "ssb": study.symbols.ssb}
    headings |= (
        {"ypr": "Landings per recruit", "ssbpr": "SSB per recruit", "spr": "SPR"} if study.has("ypr_msy") else {}
    )
    filled = []
    for what, heading in headings.items():
        names = [each if what == "yield" and each in ("msy", "oy") else f"{what}_{each}" for each in targets.values()]
        values = pd.Series(map(study.value, names), list(targets))
        filled.append((column(heading, study.unit(names[0])), steady(values)))
    collapse = any(study.value(f"ssb_{each}") == 0 for each in targets.values())
    note = "A zero means that the stock cannot replace itself at that F." * collapse
    yield grid("tbl-targets", "The equilibrium at each reference rate of fishing.", "Rate", filled, [note])


@block
def probability_table(study: ReportResults) -> Iterator[Table]:
    events = {
        "p_overfished": f"Overfished: {study.symbols.ssb} below the MSST",
        "p_below_ssb_msy": f"{study.symbols.ssb} below {study.symbols.ssb_msy}",
        "p_overfishing": "Overfishing: F above the MFMT",
    }
    filled = []
    for kind, rows in groups(study.table("probabilities"), "kind"):
        chances = rows.set_index("quantity")["value"].rename(events)
        if kind != "ensemble":
            filled.append((column("From standard errors"), chances.map(chance)))
        elif study.kept > 1:
            filled.append(
                (column(f"In the {study.ensemble_name}"), chances.map(lambda each: share_of_runs(each, study.kept)))
            )
    if filled and study.converged:
        yield grid("tbl-probabilities", "The probability of each status.", "Status", filled)
