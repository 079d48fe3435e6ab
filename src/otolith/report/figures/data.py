"""Figures of the data."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.figures.common import age_classes, regulations, source_colour, stacked
from otolith.report.figures.marks import Band, Line, Mark, Points, Tiles
from otolith.report.figures.plot import Panel, Plot
from otolith.report.figures.style import PALE, colour, dashes
from otolith.report.names import axis_of, component_group, name_of
from otolith.report.study import Study, by, groups
from otolith.report.tables.data import only_total, samples_of
from otolith.report.tables.life_history import schedules
from otolith.report.wording import counted, course, heading_unit, listing, span

AGE = "Age (years)"


@block
def coverage_figure(study: Study) -> Iterator[Plot]:
    series: list[tuple[str, str, str, Any, Any]] = [
        (kind, kind, name, rows[rows["value"].notna()]["year"], [])
        for (kind, name), rows in groups(study.table("data_series"), "kind", "source")
        if kind != "releases"
    ]
    samples = [
        (measure, kind, name, rows[rows["fitted"] | study.given]["year"], rows[~(rows["fitted"] | study.given)]["year"])
        for (measure, kind, name), rows in groups(samples_of(study), "by", "kind", "source")
    ]
    rows = [row for row in (*series, *samples) if len(row[3]) + len(row[4])]
    marks = [
        Tiles(pd.Series(float(position), list(years)), label, shade, 0.62, 0.86)
        for position, (_, kind, name, used, unused) in enumerate(rows)
        for years, label, shade in ((used, "", source_colour(study, kind, name)), (unused, "Sampled, not fitted", PALE))
        if len(years)
    ]
    names = [
        f"{component_group(what, name)}: {study.source('landings' if what == 'discards' else kind, name)}"
        for what, kind, name, *_ in rows
    ]
    if rows:
        yield Plot(
            "fig-coverage",
            "The years covered by each source of data. Each fleet and index keeps its color throughout the report.",
            " ".join(f"{name}, {span([*row[3], *row[4]])}." for name, row in zip(names, rows, strict=True)),
            [Panel("", marks, rows=names)],
            height=min(0.6 + 0.15 * len(rows), 8),
        )


@block
def life_history_figure(study: Study) -> Iterator[Plot]:
    known, panels = schedules(study), []
    for quantity in ("length", "mean_weight", "natural_mortality"):
        if quantity in known and known[quantity][0].nunique() > 1:
            values, unit = known[quantity]
            marks: list[Mark] = [Line(values, marker="o")]
            if quantity == "length" and "length_cv" in known:
                spread = 1.96 * known["length_cv"][0] * values
                marks.insert(0, Band(((values - spread).clip(lower=0), values + spread), "95% of fish"))
            panels.append(Panel(axis_of(study, quantity, unit), marks, AGE))
    shares = [name for name in ("female_maturity", "male_maturity", "proportion_female") if name in known]
    lines = [Line(known[name][0], name_of(study, name), colour(at + 1), dashes(at)) for at, name in enumerate(shares)]
    panels += [Panel("Proportion", lines, AGE)] if lines else []
    if panels:
        weight, unit = known.get("mean_weight", (pd.Series(dtype=float), ""))
        finding = f"Weight is greatest at age {weight.idxmax()}." if len(weight) else "The life history at age."
        yield Plot(
            "fig-life-history",
            f"Life history at age in {study.years.last}.",
            finding,
            panels,
            3 if len(panels) == 3 else 2,
            1.8,
        )


@block
def catch_figure(study: Study) -> Iterator[Plot]:
    if only_total(study):
        return
    panels, findings = [], []
    for (quantity, unit), table in groups(study.table("data_series", kind="landings"), "quantity", "unit"):
        parts = [
            (by(rows), study.source("landings", name), source_colour(study, "landings", name), 1.0)
            for name, rows in groups(table, "source")
        ]
        panels.append(Panel(axis_of(study, quantity, unit), [*stacked(parts), *regulations(study)]))
        total = table.groupby("year")["value"].sum()
        findings.append(f"The landings of {listing(part[1] for part in parts)} {course(total, unit)}.")
    mixed = " Fleets reported in weight and in numbers are shown apart." if len(panels) > 1 else ""
    yield from Plot("fig-landings", f"Reported landings by fleet.{mixed}", " ".join(findings), panels, 1, 1.9).paged()


@block
def index_figure(study: Study) -> Iterator[Plot]:
    panels, findings = [], []
    for name, rows in groups(study.table("data_series", kind="index"), "source"):
        values, label, shade = by(rows).dropna(), study.source("index", name), source_colour(study, "index", name)
        if len(values):
            spread = (values * by(rows, "cv")).reindex(values.index)
            points = Points(values, colour=shade, limits=((values - spread).clip(lower=0), values + spread))
            unbroken = values.reindex(range(values.index.min(), values.index.max() + 1))
            years = (study.first_data_year - 1, study.years.last + 1)
            panels.append(
                Panel("Index", [Line(unbroken, colour=shade, width=0.9), points], title=label, x_limits=years)
            )
            findings.append(f"{label}, with {counted(len(values), 'value')}, {course(values)}.")
    caption = "Indices of abundance. Each is on its own scale; bars span one standard error where a CV is known."
    yield from Plot("fig-indices", caption, " ".join(findings), panels, 3 if len(panels) == 3 else 2, 1.8).paged()


@block
def catch_at_age_figure(study: Study) -> Iterator[Plot]:
    if len(cells := study.table("data_catch_at_age")):
        wide = cells.pivot_table("value", "year", "age", "sum")
        panel = Panel(f"Catch ({heading_unit(cells['unit'].iloc[0])})", stacked(age_classes(study, wide)))
        finding = f"Over all years, the most fish were caught at age {wide.sum().idxmax()}."
        yield Plot("fig-catch-at-age", "Catch in numbers, by age.", finding, [panel], height=2.2)
