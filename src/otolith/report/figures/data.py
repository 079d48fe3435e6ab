"""Figures of the catches and indices, and of what data there are."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from otolith.report.exhibits import block
from otolith.report.figures.common import FILLED, age_classes, bubbles, regulations, source_colour, stacked, striped
from otolith.report.figures.marks import Line, Mark, Points, Tiles
from otolith.report.figures.plot import AGE, Panel, Plot, year_limits
from otolith.report.figures.style import INK, PALE, colour, dashes
from otolith.report.names import axis_of, component_group
from otolith.report.rounding import percent
from otolith.report.study import ReportResults, by, groups
from otolith.report.tables.catch_at_age import derived_note
from otolith.report.tables.data import only_total
from otolith.report.values.phrases import named
from otolith.report.wording import heading_unit, listing, span, spans, story


def _covered(study: ReportResults) -> Iterator[tuple[str, str, str, dict[str, list[int]]]]:
    """Each series' group, kind and source, and its years by their entry in the legend."""
    for (kind, name), rows in groups(study.table("data_series"), "kind", "source"):
        years, filled = rows.dropna(subset="value")["year"].tolist(), study.filled_years(kind, name)
        if kind != "releases" and years:
            group = "Catch at age" if kind == "landings" and study.exact_catches else component_group(kind, name)
            parts = {"": [year for year in years if year not in filled], FILLED: sorted(set(years) & set(filled))}
            yield group, kind, name, parts
    for (measure, kind, name), rows in groups(study.in_order(study.table("data_samples")), "by", "kind", "source"):
        used = rows["fitted"] | study.given
        parts = {"": rows[used]["year"].tolist(), "Sampled, not fitted": rows[~used]["year"].tolist()}
        yield component_group(measure, name), kind, name, parts


@block
def coverage_figure(study: ReportResults) -> Iterator[Plot]:
    names, headings, marks, findings = list[str](), dict[str, int](), list[Mark](), list[str]()
    for group, kind, name, parts in _covered(study):
        if group not in headings:
            headings[group] = len(names)
            names.append(group)
        for label, years in parts.items():
            shade = source_colour(study, kind, name) if label in ("", FILLED) else PALE
            tiles = Tiles(pd.Series(float(len(names)), years), label, shade, 0.66, 0.86, label == FILLED)
            marks += [tiles] * bool(years)
        names.append(study.source("landings" if group == "Discards" else kind, name))
        filled = f", filled in {spans(parts[FILLED])}" if parts.get(FILLED) else ""
        findings.append(f"{group}, {names[-1]}: {span(year for each in parts.values() for year in each)}{filled}.")
    if marks:
        yield Plot(
            "fig-coverage",
            "The years covered by each source of data. Each fleet and index keeps its color throughout the report.",
            " ".join(findings),
            [Panel("", marks, rows=names, headings=list(headings.values()))],
            height=min(0.6 + 0.135 * len(names), 7.6),
        )


def _total(study: ReportResults, kind: str, unit: str, years: pd.Series) -> list[Mark]:
    """Catches in weight and in numbers cannot be added, so their total is the model's, which weighs every fish."""
    modelled = study.table("by_fleet", quantity=kind, unit=unit)
    if modelled.empty:
        return []
    total = modelled[modelled["year"].isin(years)].groupby("year")["value"].sum()
    every_year = total.reindex(range(years.min(), years.max() + 1))
    return [Line(every_year, "Total of all fleets, as modeled", INK, width=1.1, marker="o")]


def _catches(study: ReportResults, kind: str, name: str, subject: str) -> Iterator[Plot]:
    panels, table = [], study.table("data_series", kind=kind)
    mixed, totalled = len(groups(table, "quantity")) > 1, False
    for (quantity, unit), part in groups(table, "quantity", "unit"):
        fleets = groups(part, "source")
        labels = [study.source("landings", fleet) for fleet, _ in fleets]
        bars = stacked(
            (by(rows), label, source_colour(study, kind, fleet), 1.0)
            for label, (fleet, rows) in zip(labels, fleets, strict=True)
        )
        stripes = [
            mark
            for each, (fleet, _) in zip(bars, fleets, strict=True)
            for mark in striped(each, study.filled_years(kind, fleet))
        ]
        whose = listing(named(study, "landings", fleet) for fleet, _ in fleets)
        finding = f"The {subject} of {whose} {story(part.groupby('year')['value'].sum(), unit)}."
        years = year_limits(table["year"])
        total = _total(study, kind, unit, table.dropna(subset="value")["year"]) if mixed else []
        if total:
            totalled = True
            finding += f" The total of all fleets {story(total[0].data, unit)}."
        marks = [*bars, *stripes, *total, *regulations(study, table["year"])]
        panels.append(Panel(axis_of(study, quantity, unit), marks, x_limits=years, finding=finding))
    caption = f"Reported {subject}{' by fleet' * (len(study.settings.fleets) > 1)}."
    caption += " Fleets reported in weight and in numbers are shown apart." * (len(panels) > 1)
    if totalled:
        caption += " The line is the model's total in weight, which includes the fleets reported in numbers."
    yield from Plot(name, caption, "", panels, 1, 1.7 if len(panels) > 1 else 2.1).paged()


@block
def catch_figure(study: ReportResults) -> Iterator[Plot]:
    if not only_total(study):
        yield from _catches(study, "landings", "fig-landings", "landings")


@block
def discard_figure(study: ReportResults) -> Iterator[Plot]:
    yield from _catches(study, "discards", "fig-discards", "dead discards")


@block
def released_figure(study: ReportResults) -> Iterator[Plot]:
    panels, table = [], study.table("data_proportion_released")
    years = np.unique(np.linspace(study.years.last, study.years.first, 3).round().astype(int))[::-1]
    for name, rows in groups(table, "source"):
        curves = rows.pivot(index="age", columns="year", values="value")
        marks: list[Mark] = [Line(curves[year], "Other years", PALE, width=0.6) for year in curves]
        marks += [Line(curves[year], str(year), colour(at), dashes(at)) for at, year in enumerate(years)]
        last = curves[years[0]]
        finding = f"In {years[0]} it is highest at age {last.idxmax()}, at {percent(last.max())}." * bool(last.any())
        panels.append(Panel("Proportion released", marks, AGE, study.source("landings", name), finding=finding))
    yield from Plot("fig-released", "Proportion of the catch that is released, by age.", "", panels, 2, 1.7).paged()


def _indices(study: ReportResults) -> Iterator[tuple[str, str, pd.Series, pd.Series]]:
    """Each index's name, colour, values in every year from its first to its last, and CVs."""
    for name, rows in groups(study.table("data_series", kind="index"), "source"):
        if len(values := by(rows).dropna()):
            unbroken = values.reindex(range(values.index.min(), values.index.max() + 1))
            yield study.source("index", name), source_colour(study, "index", name), unbroken, by(rows, "cv")


@block
def index_figure(study: ReportResults) -> Iterator[Plot]:
    panels, indices = [], list(_indices(study))
    years = year_limits([*(values.index[0] for _, _, values, _ in indices), study.years.last])
    for label, shade, values, cvs in indices:
        spread = (values * cvs).reindex(values.index)
        points = Points(values, colour=shade, limits=((values - spread).clip(lower=0), values + spread))
        marks = [Line(values, colour=shade, width=0.9), points]
        panels.append(Panel("Index", marks, title=label, x_limits=years, finding=f"It {story(values)}."))
    caption = "Indices of abundance." + " Each is on its own scale." * (len(panels) > 1)
    caption += " Bars span one standard error each way." * any(cvs.notna().any() for *_, cvs in indices)
    columns, height = (1, 1.5) if len(panels) == 3 else (2, 1.7)
    yield from Plot("fig-indices", caption, "", panels, columns, height).paged()


def indices_together(study: ReportResults) -> Panel:
    lines = [
        Line(values / values.mean(), label, shade, dashes(at), 1.1, "o")
        for at, (label, shade, values, _) in enumerate(_indices(study))
    ]
    finding = " ".join(f"{line.label} {story(line.data)}." for line in lines)
    return Panel("Index over its mean", lines, finding=finding)


@block
def index_comparison(study: ReportResults) -> Iterator[Plot]:
    if len((panel := indices_together(study)).marks) > 1:
        caption = "The indices together. Each is divided by the mean of its own years, so compare trends, not levels."
        yield Plot("fig-indices-together", caption, "", [panel])


@block
def catch_at_age_figure(study: ReportResults) -> Iterator[Plot]:
    if len(cells := study.table("data_catch_at_age")):
        wide = cells.pivot_table("value", "year", "age", "sum")
        total = Panel(f"Catch ({heading_unit(cells['unit'].iloc[0])})", stacked(age_classes(study, wide)))
        shares = bubbles(wide.div(wide.sum(axis=1), axis=0), in_percent=True)
        panels = [replace(each, x_limits=year_limits(wide.index)) for each in (shares, total)]
        caption = "Catch in numbers, by age. The area of a circle is the age's share of that year's catch."
        finding = f"Over all years, the most fish were caught at age {wide.sum().idxmax()}."
        yield Plot("fig-catch-at-age", caption + derived_note(study), finding, panels, 1, 1.9)
