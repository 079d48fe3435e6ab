"""Tables of the estimates: parameters, selectivity, and the population by year and by age."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from otolith.report.document import Cell, Column, Table
from otolith.report.exhibits import block, fitted_block
from otolith.report.names import age_names, name_of, parameter_name
from otolith.report.rounding import MISSING, exact, fixed, significant, steady
from otolith.report.study import Study, by, groups, records
from otolith.report.tables.common import Filled, column, grid, matrix, quantity_column, row, table
from otolith.report.tables.data import only_total
from otolith.report.tables.methods import own_periods, period_years
from otolith.report.tables.vpa import terminal_table
from otolith.report.wording import heading_unit, span

_YEARLY = ("recruitment_deviation", "a50_shift", "log_q_step", "log_f_deviation")
_MOST_PERIODS = 5


def selectivity_periods(study: Study) -> list[tuple[str, pd.DataFrame, dict[str, pd.Series]]]:
    """Each source with a curve of its own: its name, its curves by year, and the last curve of each period."""
    found, declared = [], own_periods(study)
    for (kind, name), rows in groups(study.table("selectivity"), "kind", "source"):
        periods = declared.get((kind, name), ())
        if isinstance(periods, str) and periods.startswith("As for") and not study.given:
            continue
        activity = study.table("data_series" if kind == "index" else "by_fleet", kind=kind, source=name)
        active = activity[activity["value"] > 0]["year"]
        curves = rows.pivot(index="year", columns="age", values="value").loc[active.min() : active.max()]
        if active.empty or curves.empty:
            continue
        starts = curves.index[curves.diff().abs().max(axis=1).fillna(1) > 1e-9].tolist()
        if len(starts) > _MOST_PERIODS:
            blocks = period_years(study, periods) if isinstance(periods, tuple) else []
            starts = [starts[0], *(years.start for years, _ in blocks if starts[0] < years.start <= curves.index[-1])]
        ends = [*(start - 1 for start in starts[1:]), curves.index[-1]]
        last = {span(years): curves.loc[years[1]] for years in zip(starts, ends, strict=True)}
        found.append((study.source(kind, name), curves, last))
    return found


@block
def selectivity_table(study: Study) -> Iterator[Table]:
    ages = (
        age_names(study, range(study.settings.ages.first, study.settings.ages.last + 1)) if study.settings.ages else []
    )
    filled: list[Filled] = [
        (column(years, spanner=label), curve.map(lambda value: fixed(value, 2)).set_axis(ages))
        for label, _, periods in selectivity_periods(study)
        for years, curve in periods.items()
    ]
    caption = "Selectivity at age, in the last year of each period."
    if 2 * len(filled) > len(ages) > 0:
        rows = (row([heading.label, *cells], heading.spanner) for heading, cells in filled)
        yield table("tbl-selectivity", caption, ["Years", *(column(age, spanner="Age") for age in ages)], rows)
    elif filled:
        yield grid("tbl-selectivity", caption, "Age", filled)


def _parameter_row(study: Study, each: Any) -> list[str | Cell]:
    state = Cell("On a bound", "caution") if each.on_bound else "" if each.estimated else "Fixed"
    bounds = [exact(float(f"{limit:.4g}")) if each.estimated else MISSING for limit in (each.lower, each.upper)]
    return [parameter_name(study, each), significant(each.value, 4), significant(each.se, 2), *bounds, state]


def _listed(study: Study, name: str, caption: str, parameters: list[Any]) -> Table:
    columns: list[str | Column] = [
        "Parameter",
        "Estimate",
        "SE",
        "Lower bound",
        "Upper bound",
        Column("Note", align="center"),
    ]
    return table(name, caption, columns, (_parameter_row(study, each) for each in parameters))


def _is_leading(parameter: Any) -> bool:
    return not parameter.source and parameter.name not in _YEARLY and pd.isna(parameter.age)


@fitted_block
def leading_parameters(study: Study) -> Iterator[Table]:
    if study.vpa:
        yield terminal_table(study)
    elif leading := list(filter(_is_leading, records(study.table("parameters")))):
        units = " Lengths are in mm, ages in years and recruitment in fish." * study.aged
        yield _listed(study, "tbl-parameters", f"The leading parameters.{units}", leading)


@fitted_block
def other_parameters(study: Study) -> Iterator[Table]:
    parameters = study.table("parameters")
    if others := [each for each in records(parameters) if study.vpa or not (_is_leading(each) or each.name in _YEARLY)]:
        caption = "Parameters, as they are estimated." if study.vpa else "Parameters by source and by age."
        yield _listed(study, "tbl-other-parameters", caption, others)
    for name, names, subject in (
        ("deviations", _YEARLY[:-1], "Yearly deviations other than those of F"),
        ("f-deviations", _YEARLY[-1:], "Yearly deviations in log F"),
    ):
        filled, chosen = [], parameters[parameters["name"].isin(names)] if len(parameters) else parameters
        for (what, kind, source), rows in groups(chosen, "name", "kind", "source"):
            cells = [
                f"{fixed(each.value, 2)} ({'bound' if each.on_bound else fixed(each.se, 2, [0])})"
                for each in records(rows)
            ]
            spanner = name_of(study, what) if source and len(names) > 1 else ""
            label = study.source(kind, source) if source else name_of(study, what)
            filled.append((column(label, spanner=spanner), pd.Series(cells, rows["year"].to_numpy(int))))
        if filled:
            caption = f"{subject}. Standard errors are in parentheses."
            caption += " Where a series must sum to zero, the model uses these values less their mean."
            yield grid(f"tbl-{name}", caption, "Year", filled)


def _series_table(study: Study, name: str, caption: str, quantities: tuple[str, ...]) -> Table:
    series = {quantity: study.series(quantity) for quantity in quantities}
    filled = [quantity_column(study, each, values, study.unit(each)) for each, values in series.items() if len(values)]
    return grid(name, caption, "Year", filled)


@block
def stock_table(study: Study) -> Iterator[Table]:
    shown = ("abundance", "biomass", "recruits") if study.aged else ()
    timing = " Abundance and total biomass are at the start of the year." * study.aged
    yield _series_table(
        study, "tbl-stock", f"The stock by year.{timing}", (*shown, "ssb", "relative_ssb", "ssb_over_msst")
    )


def brief_series_table(study: Study) -> Iterator[Table]:
    shown = ("recruits", "ssb", "relative_ssb", "ssb_over_msst", "f", "relative_f", "landings")
    yield _series_table(study, "tbl-series", "Estimates by year.", shown)


@block
def fishing_table(study: Study) -> Iterator[Table]:
    shown = ("f", "relative_f", "exploitation", "relative_exploitation", "spr", "landings", "discards")
    yield _series_table(study, "tbl-fishing", "Fishing by year. Catches are those of the model.", shown)


def _titled(study: Study, quantity: str, rows: pd.DataFrame) -> str:
    name = "Fishing mortality" if quantity == "f" else name_of(study, quantity)
    return f"{name} ({heading_unit(rows['unit'].iloc[0])})"


@block
def fleet_tables(study: Study) -> Iterator[Table]:
    def filled(quantity: str) -> list[Filled]:
        if (rows := study.table("by_fleet", quantity=quantity)).empty:
            return []
        names = [
            study.source(kind if quantity == "f" else "landings", name)
            for (kind, name), _ in groups(rows, "kind", "source")
        ]
        wide = pd.DataFrame({place: by(part) for place, (_, part) in enumerate(groups(rows, "kind", "source"))})
        if len(names) > 1:
            wide[len(names)], names = wide.sum(axis=1), [*names, "Sum" if quantity == "f" else "Total"]
        return matrix(wide[(wide > 0).any(axis=1).cummax()], names, _titled(study, quantity, rows))

    for name, caption, quantities in (
        ("f-by-fleet", "Full fishing mortality by fleet", ["f"]),
        ("landings-by-fleet", "Modeled landings by fleet, in weight", ["landings"]),
        ("fish-by-fleet", "Modeled landings by fleet, in numbers", ["landed_fish"]),
        ("discards-by-fleet", "Modeled dead discards by fleet", ["discards", "discarded_fish"]),
    ):
        if not only_total(study) and (columns := [each for quantity in quantities for each in filled(quantity)]):
            yield grid(f"tbl-{name}", f"{caption}.", "Year", columns)


@block
def at_age_tables(study: Study) -> Iterator[Table]:
    for quantity, rows in groups(study.table("at_age"), "quantity"):
        if study.vpa and quantity == "landed_fish":
            continue  # it is the catch at age of the data
        wide = rows.pivot(index="year", columns="age", values="value")
        wide = wide[(wide > 0).any(axis=1).cummax()]
        if wide.empty:
            continue
        filled = matrix(wide, age_names(study, wide.columns), "Age")
        if quantity != "f":
            filled.append((column("Total"), steady(wide.sum(axis=1), float(wide.max().max()))))
        timing = ", at the start of the year" * (quantity in ("abundance", "biomass"))
        subject = _titled(study, quantity, rows).replace("Total biomass", "Biomass")
        yield grid(f"tbl-at-age-{quantity.replace('_', '-')}", f"{subject} by age{timing}.", "Year", filled)
