"""Tables of filled years, of releases by period, and of compositions made from records of fish."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.names import age_names
from otolith.report.rounding import MISSING, exact, fixed, percent, significant, steady
from otolith.report.study import ReportResults, by, groups, records
from otolith.report.tables.common import Filled, as_given, column, grid, row, table, text_column, with_dagger
from otolith.report.wording import listing, span, spans, with_unit
from otolith.typesetting.document import Table, escape

FILLED_MARK = "†"
ASSUMED_MARK = "‡"


def _note_on(mark: str, meaning: str, lines: Iterable[Iterable[str]]) -> str:
    return f"{mark} {meaning}" if any(cell.startswith(mark) for cells in lines for cell in cells) else ""


def filled_note(columns: Sequence[Filled]) -> str:
    return _note_on(FILLED_MARK, "Filled, not observed (@tbl-fills).", (cells for _, cells in columns))


def daggered(cells: pd.Series, years: Iterable[int]) -> pd.Series:
    return cells.where(~cells.index.isin(list(years)), cells.map(with_dagger))


def modelled(study: ReportResults, kind: str, cells: pd.Series, fleet: str = "") -> pd.Series:
    """Yearly catches of one fleet or of all, marked where they follow filled values."""
    fleets = [fleet] if fleet else study.settings.fleets
    marked = daggered(cells, (year for name in fleets for year in study.filled_years(kind, name)))
    return where_estimated(study, marked, fleet) if kind == "discards" else marked


def years_without_discards(study: ReportResults, fleet: str = "") -> list[int]:
    """The years in which the dead discards of one fleet, or of all, are zero only for want of data."""
    whose = {"source": fleet} if fleet else {}
    totals = by(study.table("by_fleet", quantity="discards", **whose)) if fleet else study.series("discards")
    reported = by(study.table("data_series", kind="discards", **whose)).dropna()
    released = by(study.table("data_proportion_released", **whose)).dropna()
    return sorted(set(totals.index[totals == 0]) - {*reported.index, *released.index})


def where_estimated(study: ReportResults, cells: pd.Series, fleet: str = "") -> pd.Series:
    """Cells about discards, by year, with a dash in place of a zero that nothing measured."""
    return cells.mask(cells.index.isin(years_without_discards(study, fleet)), MISSING)


def discards_note(study: ReportResults, years: Iterable[int], fleets: Iterable[str] = ("",)) -> str:
    """For a table that has those dashes in these years."""
    missing = {year for fleet in fleets for year in years_without_discards(study, fleet)}
    if missing.isdisjoint(years):
        return ""
    return "A dash for dead discards means that they were not estimated apart from landings: the model counts none."


def with_assumed_marked(study: ReportResults, recruits: pd.Series) -> pd.Series:
    """Cells of recruitment, by year."""
    assumed = recruits.index.isin(study.assumed_recruit_years)
    return recruits.mask(assumed, recruits.map(lambda cell: f"{ASSUMED_MARK}\N{NO-BREAK SPACE}{cell}"))


def assumed_note(lines: Iterable[Iterable[str]]) -> str:
    return _note_on(ASSUMED_MARK, "Assumed, not estimated.", lines)


def modelled_note(lines: Iterable[Iterable[str]]) -> str:
    """For catches of the model that follow filled values."""
    return _note_on(FILLED_MARK, "Rests wholly or partly on values that were filled, not observed (@tbl-fills).", lines)


def sampled_name(study: ReportResults, source: str) -> str:
    """The printed name of a composition's source."""
    sampled = study.settings.sampled_source(source)
    return study.source(*sampled[:2]) if sampled else escape(source)


def _basis(study: ReportResults, fill: Any) -> str:
    years = span([fill.first_year, fill.last_year]) if not math.isnan(fill.first_year) else ""
    if fill.method == "average":
        return f"Mean of {years}"
    if fill.method == "interpolate":
        return f"Line from {fill.first_year:.0f} to {fill.last_year:.0f}"
    whose = "its" if fill.other_source == fill.source else study.source("landings", fill.other_source)
    per = "" if fill.unit == fill.per else f" {escape(fill.unit)} per {escape(fill.per)}"
    origin = {"given": "as given", "observed": f"on observed trips of {years}"}.get(fill.method, f"in {years}")
    return f"{significant(fill.ratio)}{per} × {whose} {fill.of_table}, the ratio {origin}"


@block
def fills_table(study: ReportResults) -> Iterator[Table]:
    if (fills := study.table("derived_fills")).empty:
        return
    rows, replacing = [], bool(fills["replaced"].notna().any())
    for (kind, name, unit), part in groups(fills.sort_values("year", kind="stable"), "table", "source", "unit"):
        group = f"{study.source('landings', name)}: {kind} ({escape(unit)})"
        for each, value in zip(records(part), steady(part["value"]), strict=True):
            old = MISSING if math.isnan(each.replaced) else with_unit(exact(each.replaced), each.replaced_unit)
            rows.append(row([str(each.year), value, *[old] * replacing, _basis(study, each)], group))
    columns = ["Year", "Value", *["In place of"] * replacing, text_column("Basis")]
    caption = f"{listing(sorted(set(fills['table']), reverse=True)).capitalize()} that were filled. Values are in the "
    caption += (
        "terms of the input files"
        + ", so discards may include fish that survive" * ("discards" in set(fills["table"]))
        + "."
    )
    yield table("tbl-fills", caption, columns, rows)


@block
def release_periods_table(study: ReportResults) -> Iterator[Table]:
    filled = []
    for (name, unit), rows in groups(study.table("derived_releases"), "source", "unit"):
        label, cells = study.source("landings", name), steady(by(rows, "released"))
        cells = daggered(cells, study.filled_years("discards", name))
        filled += [
            (column("Released", unit, label), cells),
            (column("Share dying", "", label), as_given(by(rows, "rate"))),
        ]
    if filled:
        caption = "Releases and the share of them that die, where that share changes by period."
        yield grid("tbl-release-periods", caption, "Year", filled, [filled_note(filled)])


def _range(shares: pd.Series) -> str:
    ends = dict.fromkeys(percent(each, 0, 1) for each in (shares.min(), shares.max()))
    return " to ".join(ends) if shares.notna().any() else MISSING


@block
def sampling_table(study: ReportResults) -> Iterator[Table]:
    samples, derive = study.table("derived_samples"), study.settings.derive
    if samples.empty or not derive:
        return
    samples, rows = samples.reindex(columns=[*dict.fromkeys([*samples, "covered", "borrowed"])]), []
    shown = {"covered": "Landings in sampled strata", "borrowed": "Fish at lengths outside the key"}
    shown = {name: label for name, label in shown.items() if samples[name].notna().any()}
    for (source, measure), years in groups(samples, "source", "by"):
        options = derive.compositions[source]
        limits = options.ages if measure == "age" else options.lengths
        assert limits
        key = getattr(limits, "key", "none")
        kind = "Lengths" if measure == "length" else "Ages" if key == "none" else f"Ages by {key} key"
        kept, short = years[years["kept"]], years[~years["kept"]]
        cells = [kind, str(limits.minimum_fish), str(limits.minimum_trips or MISSING), str(len(kept))]
        cells += [spans(short["year"]) or "None", *(_range(kept[name]) for name in shown)]
        rows.append(row(cells, sampled_name(study, source)))
    columns = ["Composition", column("Fish", spanner="Minimum"), column("Trips", spanner="Minimum"), "Years kept"]
    columns += [text_column("Years below a minimum"), *shown.values()]
    caption = "Compositions made from records of fish." + " Percentages give the range over the years kept." * bool(
        shown
    )
    yield table("tbl-sampling", caption, columns, rows)


@block
def key_tables(study: ReportResults) -> Iterator[Table]:
    for number, (source, cells) in enumerate(groups(study.table("derived_keys"), "source"), 1):
        fish = cells.pivot(index="length_mm", columns="age", values="fish")
        total, ages = fish.sum(axis=1), age_names(study, fish.columns)
        filled = [(column("Fish aged"), total.map(lambda count: fixed(count, 0)))]
        filled += [
            (
                column(name, spanner="Age"),
                (100 * fish[age] / total).map(lambda share: fixed(share, 0) if share else MISSING),
            )
            for age, name in zip(fish.columns, [*ages[:-1], ages[-1].rstrip("+") + "+"], strict=True)
        ]
        caption = f"Age-length key of all years together, in percent of each length: {sampled_name(study, source)}."
        yield grid(f"tbl-key-{number}", caption, "Length (mm)", filled, ["A dash means no fish."])
