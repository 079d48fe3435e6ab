"""Figures of the derived inputs."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.figures.common import FILLED, source_colour
from otolith.report.figures.marks import Band, Level, Line, Mark, Points
from otolith.report.figures.plot import AGE, LENGTH, Panel, Plot, columns_for
from otolith.report.figures.style import GREY, INK, RED
from otolith.report.rounding import significant
from otolith.report.study import ReportResults, by, groups
from otolith.report.tables.derived_biology import CURVES
from otolith.report.tables.derived_indices import PARTS
from otolith.report.values.phrases import named
from otolith.report.wording import change, counted, heading_unit, listing, spans, story
from otolith.typesetting.document import escape


def _xy(rows: pd.DataFrame, x: str = "x", y: str = "y") -> pd.Series:
    return pd.Series(rows[y].to_numpy(float), rows[x].to_numpy(float))


def _axes(study: ReportResults, name: str) -> tuple[str, str]:
    curves = study.settings.derive.life_history if study.settings.derive else None
    assert curves
    if name in curves.ogives:
        x = AGE if curves.ogives[name].by == "age" else LENGTH
        return x, "Proportion male" if name == "proportion_male" else "Proportion mature"
    if name == "length_weight" and curves.length_weight:
        return LENGTH, f"Weight ({escape(curves.length_weight.unit)})"
    return (AGE, LENGTH) if name == "growth" else ("Gutted weight (g)", "Whole weight (g)")


@block
def curves_figure(study: ReportResults) -> Iterator[Plot]:
    panels, fitted = [], groups(study.table("derived_specimens"), "name")
    for name, points in fitted:
        x, y = _axes(study, name)
        fish = Points(_xy(points), "Specimens", GREY, size=3 if points["fish"].max() > 1 else 1.6, behind=True)
        line = Line(_xy(study.table("derived_lines", name=name)), "Fitted curve")
        panels.append(Panel(y, [fish, line], x, CURVES[name]))
    caption = "Life-history curves and the specimens that they were fitted to. Points are a selection of the fish; "
    caption += "for a proportion, each is a class of age or length."
    finding = f"The fitted curves are those of {listing(CURVES[name].lower() for name, _ in fitted)}."
    yield from Plot("fig-curves", caption, finding, panels, columns_for(panels), 1.9).paged()


@block
def mortality_figure(study: ReportResults) -> Iterator[Plot]:
    curve, constant = by(study.table("derived_mortality_curve"), index="age"), study.settings.biology.natural_mortality
    if len(curve) and constant:
        panel = Panel("M (per year)", [Line(curve, marker="o"), Level(constant, "Constant M")], AGE)
        finding = f"M is {significant(curve.iloc[0])} at age {curve.index[0]} and {significant(curve.iloc[-1])} at "
        caption = "Natural mortality at age, and the constant to which it is scaled."
        yield Plot("fig-mortality", caption, f"{finding}age {curve.index[-1]}.", [panel], height=1.9, width=0.7)


@block
def fills_figure(study: ReportResults) -> Iterator[Plot]:
    panels, findings = [], []
    for (kind, name), _ in groups(study.table("derived_fills"), "table", "source"):
        label, years = study.source("landings", name), study.filled_years(kind, name)
        for unit, rows in groups(study.table("data_series", kind=kind, source=name), "unit"):
            values = by(rows).dropna()
            if (filled := values.index.isin(years)).any():
                marks = [
                    Line(values, colour=GREY, width=0.7),
                    Points(values[~filled], "Observed", INK),
                    Points(values[filled], FILLED, RED, "D", hollow=True),
                ]
                what = "Landings" if kind == "landings" else "Dead discards"
                panels.append(Panel(f"{what} ({heading_unit(unit)})", marks, title=label))
        findings.append(f"The {kind} of {named(study, 'landings', name)} are filled in {spans(years)}.")
    yield from Plot(
        "fig-fills", "Series with filled years.", " ".join(findings), panels, columns_for(panels), 1.8
    ).paged()


def standardisation_figure(study: ReportResults, name: str, number: int) -> Iterator[Plot]:
    years, label = study.table("derived_trip_index", source=name), study.source("index", name)
    index, nominal, shade = by(years), by(years, "nominal_all"), source_colour(study, "index", name)
    every = range(index.index.min(), index.index.max() + 1)
    marks: list[Mark] = [
        Band((by(years, "lower").reindex(every), by(years, "upper").reindex(every)), "95% interval", shade),
        Line(index.reindex(every), "Standardized", shade, marker="o"),
        Line(nominal.reindex(every), "Nominal, all trips", INK, "--", 1),
    ]
    if (by(years, "nominal") != nominal).any():
        marks.append(Line(by(years, "nominal").reindex(every), "Nominal, trips used", GREY, ":", 1.2))
    finding = f"The standardized index {story(index)}. Over {counted(len(every), 'year')} it "
    finding += f"{change(*index.iloc[[0, -1]])}, and the nominal catch rate {change(*nominal.iloc[[0, -1]])}."
    axis = "Catch rate over its mean" if abs(index.mean() - 1) < 1e-6 else "Catch per unit of effort"
    caption = f"Nominal and standardized catch rates: {label}."
    yield Plot(f"fig-trips-{number}", caption, finding, [Panel(axis, marks)], height=2.2)

    panels, residuals = [], study.table("derived_trip_residuals", source=name)
    for part, rows in groups(residuals, "part"):
        marks = [
            Line(_xy(rows, "expected", "expected"), "", GREY, "--", 0.9),
            Points(_xy(rows, "expected", "observed"), size=2),
        ]
        panels.append(Panel("Quantile of residuals", marks, "Normal quantile", PARTS[part], from_zero=False))
    farthest = (residuals["observed"] - residuals["expected"]).abs().max()
    finding = f"The largest distance from the line is {significant(farthest, 2)}."
    caption = f"Quantile residuals of the standardization: {label}. They follow the line if the distribution fits."
    yield Plot(f"fig-trip-residuals-{number}", caption, finding, panels, 2, 2, 0.5 * len(panels))
