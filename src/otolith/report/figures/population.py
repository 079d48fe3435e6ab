"""The population, and the fishing on it, through the years."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.figures.common import age_classes, regulations, source_colour, stacked, told, trajectory
from otolith.report.figures.data import AGE
from otolith.report.figures.marks import Bars, Level, Line, Mark, Points
from otolith.report.figures.plot import Panel, Plot
from otolith.report.figures.style import GREEN, INK, NAVY, PALE, colour, dashes
from otolith.report.names import axis_of
from otolith.report.rounding import percent
from otolith.report.study import Study, by, groups
from otolith.report.tables.data import only_total
from otolith.report.tables.population import selectivity_periods
from otolith.report.wording import span


@block
def selectivity_figure(study: Study) -> Iterator[Plot]:
    panels, findings = [], []
    for label, curves, periods in selectivity_periods(study):
        shifting = curves.drop_duplicates()
        marks: list[Mark] = [
            Line(shifting.iloc[row], "Other years", PALE, width=0.6)
            for row in range(len(shifting) if len(shifting) > len(periods) else 0)
        ]
        marks += [
            Line(curve, years if len(periods) > 1 else "", colour(at), dashes(at))
            for at, (years, curve) in enumerate(reversed(periods.items()))
        ]
        panels.append(Panel("Selectivity", marks, AGE, label, own_legend=True))
        last = curves.iloc[-1]
        findings.append(f"{label} reaches half its peak by age {(last >= last.max() / 2).idxmax()}.")
    pattern = study.table("benchmarks_at_age")
    lines = [
        Line(by(rows, index="age"), name, shade, style)
        for quantity, name, shade, style in (("landings", "Landings", INK, "-"), ("discards", "Discards", GREEN, "--"))
        if len(pattern) and (rows := pattern[pattern["quantity"] == f"{quantity}_selectivity"])["value"].any()
    ]
    panels += [Panel("Selectivity", lines, AGE, "All fleets, for benchmarks", own_legend=True)] if lines else []
    caption = "Selectivity at age. Where it changes within a period, the colored line is the period's last year."
    yield from Plot("fig-selectivity", caption, " ".join(findings), panels, 3, 1.8).paged()


@block
def biomass_figure(study: Study) -> Iterator[Plot]:
    shown = ("ssb", "biomass") if study.aged else ("ssb",)
    subject = "Spawning stock and total biomass" if study.aged else "Biomass at the start of each year"
    panels = [trajectory(study, each) for each in shown]
    yield Plot("fig-biomass", f"{subject}.", told(study, *shown), panels, height=2.4)


@block
def at_age_figure(study: Study) -> Iterator[Plot]:
    panels, finding = [], ""
    for quantity in ("abundance", "biomass"):
        if len(table := study.table("at_age", quantity=quantity)):
            wide = table.pivot(index="year", columns="age", values="value")
            parts = age_classes(study, wide)
            panels.append(Panel(axis_of(study, quantity), stacked(parts)))
            oldest = parts[-1][0] / wide.sum(axis=1)
            finding = (
                f"{parts[-1][1]} held {percent(oldest.iloc[0])} of biomass in {oldest.index[0]} and "
                f"{percent(oldest.iloc[-1])} in {oldest.index[-1]}."
            )
    if panels:
        yield Plot(
            "fig-at-age", "Abundance and biomass by age, at the start of each year.", finding, panels, height=2.4
        )


@block
def recruitment_figure(study: Study) -> Iterator[Plot]:
    if not study.aged:
        return
    panels = [trajectory(study, "recruits")]
    if len(deviations := study.series("recruitment_deviation")):
        marks = [Bars(deviations), Level(0, dashes="-")]
        panels.append(Panel(axis_of(study, "recruitment_deviation"), marks, from_zero=False))
    caption = "Recruitment" + ", and its deviations from the stock-recruit curve" * (len(panels) > 1)
    yield Plot("fig-recruitment", f"{caption}.", told(study, "recruits"), panels, height=2.3)


@block
def stock_recruit_figure(study: Study) -> Iterator[Plot]:
    if (table := study.table("stock_recruit")).empty:
        return
    curve, points = (
        table[table["kind"] == kind].pivot(index="point", columns="quantity", values="value")
        for kind in ("curve", "estimate")
    )
    pairs, curve = points.set_index("ssb")["recruits"], curve.set_index("ssb")
    recent = points.index[-5:]
    corrected = study.value("bias_correction") > 1
    marks = [
        Line(curve["median_recruits"], "Median curve" if corrected else "Curve", INK),
        *[Line(curve["mean_recruits"], "Mean curve", INK, "--", 1)] * corrected,
        Points(pairs.iloc[:-5], "Earlier recruits", NAVY, hollow=True),
        Points(pairs.iloc[-5:], f"Recruits of {span(recent)}", colour(5)),
        Points(pd.Series([study.value("r_msy")], [study.value("ssb_msy")]), f"At {study.symbols.f_msy}", GREEN, "D", 5),
    ]
    yield Plot(
        "fig-stock-recruit",
        "Recruits against the spawning stock that produced them."
        + " The mean curve includes the bias correction." * corrected
        + " The curve is assumed, not fitted to these points." * study.vpa,
        f"The curve has an R~0~ of {study.amount('r0')}, and at {study.symbols.f_msy} gives {study.amount('r_msy')}.",
        [Panel(axis_of(study, "recruits"), marks, axis_of(study, "ssb"), x_limits=(0, curve.index.max()))],
        height=2.7,
        width=0.8,
    )


def _by_fleet(study: Study, quantity: str) -> Panel | None:
    table = study.table("by_fleet", quantity=quantity)
    parts = [
        (
            by(rows),
            study.source(kind if quantity == "f" else "landings", name),
            source_colour(study, kind, name),
            0.45 if quantity == "f" and kind == "discards" else 1.0,
        )
        for (kind, name), rows in groups(table, "kind", "source")
    ]
    if not parts:
        return None
    return Panel(axis_of(study, quantity, table["unit"].iloc[0]), [*stacked(parts), *regulations(study)])


@block
def fishing_figure(study: Study) -> Iterator[Plot]:
    shown = ("f", "exploitation", "spr") if study.aged else ("f",)
    panels = [trajectory(study, each, regulations(study)) for each in shown]
    caption = "Fishing mortality"
    if not only_total(study) and (fleets := _by_fleet(study, "f")):
        panels.insert(1, Panel("Full F by fleet (per year)", fleets.marks))
        caption += ", its parts by fleet"
    caption += ", the exploitation rate and the static spawning potential ratio" * study.aged
    yield Plot("fig-fishing", f"{caption}.", told(study, *shown), panels, height=1.7)


@block
def removals_figure(study: Study) -> Iterator[Plot]:
    quantities = ("landings", "landed_fish", "discards", "discarded_fish")
    if panels := [panel for quantity in quantities if (panel := _by_fleet(study, quantity))]:
        caption = f"Modeled landings{' and dead discards' * (len(panels) > 2)} by fleet, in weight and in numbers."
        yield Plot("fig-removals", caption, told(study, "landings"), panels, height=1.6)
