"""Tables of the estimates: selectivity, and the population by year and by age."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from otolith.report.exhibits import block
from otolith.report.names import age_names, name_of
from otolith.report.rounding import fixed, steady
from otolith.report.study import ReportResults, by, groups
from otolith.report.tables.common import Filled, column, grid, matrix, quantity_column, row, table
from otolith.report.tables.data import only_total
from otolith.report.tables.derived_data import (
    assumed_note,
    discards_note,
    modelled,
    modelled_note,
    where_estimated,
    with_assumed_marked,
)
from otolith.report.tables.methods import own_periods, period_years
from otolith.report.tables.status import catch_basis
from otolith.report.wording import heading_unit, span
from otolith.typesetting.document import Table

_MOST_PERIODS = 5


def selectivity_periods(study: ReportResults) -> list[tuple[tuple[str, str], pd.DataFrame, dict[str, pd.Series]]]:
    """Each source with a curve of its own: its kind and id, its curves by year, and the last curve of each period.

    A period is named by its years, or by its last year alone if the curve changes within it.
    """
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
        last = {
            span([end] if np.ptp(curves.loc[start:end].to_numpy(), axis=0).max() > 1e-9 else [start, end]): curves.loc[
                end
            ]
            for start, end in zip(starts, ends, strict=True)
        }
        found.append(((kind, name), curves, last))
    return found


def benchmark_selectivity(study: ReportResults) -> dict[str, pd.Series]:
    """The curves of all fleets together that the benchmarks use."""
    curves = {
        kind.capitalize(): by(study.table("benchmarks_at_age", quantity=f"{kind}_selectivity"), index="age")
        for kind in ("landings", "discards")
    }
    return {name: curve for name, curve in curves.items() if curve.any()}


@block
def selectivity_table(study: ReportResults) -> Iterator[Table]:
    ages = (
        age_names(study, range(study.settings.ages.first, study.settings.ages.last + 1)) if study.settings.ages else []
    )
    sources = selectivity_periods(study)
    named = [(study.source(*source), periods) for source, _, periods in sources]
    filled: list[Filled] = [
        (column(years, spanner=label), curve.map(lambda value: fixed(value, 2)).set_axis(ages))
        for label, periods in [*named, *[("For benchmarks", benchmark_selectivity(study))] * bool(named)]
        for years, curve in periods.items()
    ]
    varies = bool(changing_selectivity(study))
    caption = "Selectivity at age." + " Where it varies within a period, the last year is shown." * varies
    if 2 * len(filled) > len(ages) > 0:
        rows = (row([heading.label, *cells], heading.spanner) for heading, cells in filled)
        yield table("tbl-selectivity", caption, ["Years", *(column(age, spanner="Age") for age in ages)], rows)
    elif filled:
        yield grid("tbl-selectivity", caption, "Age", filled)


def changing_selectivity(study: ReportResults) -> dict[str, pd.DataFrame]:
    """The curves by year of each source whose periods do not give them all."""
    return {
        study.source(*source): curves
        for source, curves, periods in selectivity_periods(study)
        if len(curves.round(9).drop_duplicates()) > len(periods)
    }


def yearly_selectivity_table(study: ReportResults, name: str, label: str, curves: pd.DataFrame) -> Table:
    filled = [
        (column(heading, spanner="Age"), curves[age].map(lambda value: fixed(value, 2)))
        for age, heading in zip(curves, age_names(study, curves.columns), strict=True)
    ]
    return grid(name, f"Selectivity by age and year: {label}.", "Year", filled)


def _series_table(
    study: ReportResults, name: str, caption: str, quantities: tuple[str, ...], depletion: bool = False
) -> Table:
    series = {quantity: study.series(quantity) for quantity in quantities}
    filled = [
        (heading, with_assumed_marked(study, cells) if each == "recruits" else modelled(study, each, cells))
        for each, values in series.items()
        if len(values)
        for heading, cells in [quantity_column(study, each, values, study.unit(each))]
    ]
    if depletion and study.has("ssb_unfished"):
        shares = study.series("ssb") / study.value("ssb_unfished")
        filled.append((column(f"{study.symbols.ssb} over unfished"), shares.map(lambda share: fixed(share, 2, [0]))))
    lines = [cells for _, cells in filled]
    discard_years = series["discards"].index.tolist() if "discards" in series else []
    notes = [modelled_note(lines), assumed_note(lines), discards_note(study, discard_years)]
    return grid(name, caption, "Year", filled, notes)


@block
def stock_table(study: ReportResults) -> Iterator[Table]:
    shown = ("abundance", "biomass", "recruits") if study.aged else ()
    timing = " Abundance and total biomass are at the start of the year." * study.aged
    quantities = (*shown, "ssb", "relative_ssb", "ssb_over_msst")
    yield _series_table(study, "tbl-stock", f"The stock by year.{timing}", quantities, depletion=True)


def brief_series_table(study: ReportResults) -> Iterator[Table]:
    shown = ("recruits", "ssb", "relative_ssb", "ssb_over_msst", "f", "relative_f", "landings")
    yield _series_table(study, "tbl-series", "Estimates by year.", shown)


@block
def fishing_table(study: ReportResults) -> Iterator[Table]:
    shown: tuple[str, ...] = ("f", "relative_f", "exploitation", "relative_exploitation", "spr", "landings", "discards")
    shown += ("undirected_catch",)
    yield _series_table(study, "tbl-fishing", f"Fishing by year.{catch_basis(study)}", shown)


def _titled(study: ReportResults, quantity: str, rows: pd.DataFrame) -> str:
    name = "Fishing mortality" if quantity == "f" else name_of(study, quantity)
    return f"{name} ({heading_unit(rows['unit'].iloc[0])})"


@block
def fleet_tables(study: ReportResults) -> Iterator[Table]:
    def filled(quantity: str) -> list[Filled]:
        if (rows := study.table("by_fleet", quantity=quantity)).empty:
            return []
        names = [
            study.source(kind if quantity == "f" else "landings", name)
            for (kind, name), _ in groups(rows, "kind", "source")
        ]
        wide = pd.DataFrame({place: by(part) for place, (_, part) in enumerate(groups(rows, "kind", "source"))})
        if len(names) > 1:
            directed = [study.is_directed(name) for (_, name), _ in groups(rows, "kind", "source")]
            total = ("Sum" if quantity == "f" else "Total") + ("" if all(directed) else ", directed")
            wide[len(names)], names = wide.loc[:, directed].sum(axis=1), [*names, total]
        columns = matrix(wide[(wide > 0).any(axis=1).cummax()], names, _titled(study, quantity, rows))
        sources = [source for source, _ in groups(rows, "kind", "source")]
        sources.append(("" if quantity == "f" else rows["kind"].iloc[0], ""))  # the total
        marked = []
        for (heading, cells), (kind, fleet) in zip(columns, sources, strict=False):
            if quantity != "f":
                marked.append((heading, modelled(study, kind, cells, fleet)))
            else:
                marked.append((heading, where_estimated(study, cells, fleet) if kind == "discards" else cells))
        return marked

    for name, caption, quantities in (
        ("f-by-fleet", "Full fishing mortality by fleet", ["f"]),
        ("landings-by-fleet", "Modeled landings by fleet, in weight", ["landings"]),
        ("fish-by-fleet", "Modeled landings by fleet, in numbers", ["landed_fish"]),
        ("discards-by-fleet", "Modeled dead discards by fleet", ["discards", "discarded_fish"]),
    ):
        if not only_total(study) and (columns := [each for quantity in quantities for each in filled(quantity)]):
            note = "Where fleets peak at different ages, the sum exceeds the F at any one age." * (
                name == "f-by-fleet" and len(columns) > 1
            )
            notes = [note, modelled_note(cells for _, cells in columns)]
            if name in ("f-by-fleet", "discards-by-fleet"):
                discarding = [fleet for fleet, _ in groups(study.table("by_fleet", kind="discards"), "source")]
                notes.append(discards_note(study, columns[0][1].index, discarding))
            yield grid(f"tbl-{name}", f"{caption}.", "Year", columns, notes)
            if name == "f-by-fleet":
                yield from _whole_fleet_f(study)


def _whole_fleet_f(study: ReportResults) -> Iterator[Table]:
    """Where a fleet's one F is split by the proportion released, the two parts together."""
    if study.table("data_proportion_released").empty:
        return
    rows = study.table("by_fleet", quantity="f")
    wide = rows.pivot_table("value", "year", "source", "sum", sort=False).sort_index()
    filled = matrix(wide, [study.source("landings", str(fleet)) for fleet in wide], _titled(study, "f", rows))
    caption = "Fishing mortality by fleet, with its dead discards. Each value is the full F of landings plus that of "
    yield grid("tbl-f-by-whole-fleet", f"{caption}dead discards, which may peak at different ages.", "Year", filled)


@block
def at_age_tables(study: ReportResults) -> Iterator[Table]:
    yield from _at_age(study, lambda quantity: not (study.exact_catches and quantity == "landed_fish"))  # it is data


def brief_at_age_tables(study: ReportResults) -> Iterator[Table]:
    yield from _at_age(study, lambda quantity: quantity in ("abundance", "f"))


def _at_age(study: ReportResults, wanted: Callable[[str], bool]) -> Iterator[Table]:
    for quantity, rows in groups(study.table("at_age"), "quantity"):
        if not wanted(quantity):
            continue
        wide = rows.pivot(index="year", columns="age", values="value")
        wide = wide[(wide > 0).any(axis=1).cummax()]
        if wide.empty:
            continue
        filled = matrix(wide, age_names(study, wide.columns), "Age")
        if quantity != "f":
            filled.append((column("Total"), steady(wide.sum(axis=1), float(wide.max().max()))))
        notes = []
        if quantity == "abundance":
            filled[0] = (filled[0][0], with_assumed_marked(study, filled[0][1]))
            notes.append(assumed_note([filled[0][1]]))
        if quantity in ("discards", "discarded_fish"):
            filled = [(heading, where_estimated(study, cells)) for heading, cells in filled]
            notes.append(discards_note(study, wide.index))
        timing = ", at the start of the year" * (quantity in ("abundance", "biomass"))
        subject = _titled(study, quantity, rows).replace("Total biomass", "Biomass").replace(" (", " by age (", 1)
        yield grid(f"tbl-at-age-{quantity.replace('_', '-')}", f"{subject}{timing}.", "Year", filled, notes)
