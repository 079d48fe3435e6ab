"""The population, and the fishing on it, through the years."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.figures.common import (
    ASSUMED,
    age_classes,
    assumed_recruits,
    before_data,
    bubbles,
    regulations,
    source_colour,
    stacked,
    striped,
    told,
    trajectory,
)
from otolith.report.figures.marks import Bars, Level, Line, Mark, Points
from otolith.report.figures.plot import AGE, Panel, Plot, columns_for, year_limits
from otolith.report.figures.style import GREEN, GREY, INK, NAVY, PALE, RED, colour, dashes
from otolith.report.names import axis_of, name_of
from otolith.report.rounding import percent
from otolith.report.study import ReportResults, by, groups, records
from otolith.report.tables.population import (
    benchmark_selectivity,
    changing_selectivity,
    selectivity_periods,
    yearly_selectivity_table,
)
from otolith.report.wording import amount, span, spans, story
from otolith.typesetting.document import Table


@block
def selectivity_figure(study: ReportResults) -> Iterator[Plot]:
    panels = []
    for source, curves, periods in selectivity_periods(study):
        shifting = curves.drop_duplicates()
        varies = len(shifting) > len(periods)
        (name, latest), *earlier = reversed(periods.items())
        marks: list[Mark] = [
            Line(curve, years, (INK, GREY)[at % 2], dashes(at + 1), 1) for at, (years, curve) in enumerate(earlier)
        ]
        marks = [*marks[::-1], Line(latest, name * (varies or bool(earlier)), source_colour(study, *source), width=1.7)]
        others = [Line(curve, "Other years", PALE, width=0.6) for _, curve in shifting.iterrows()] * varies
        last = curves.iloc[-1]
        finding = f"In {curves.index[-1]} it reaches half its peak by age {(last >= last.max() / 2).idxmax()}."
        panels.append(
            Panel("Selectivity", [*others, *marks], AGE, study.source(*source), own_legend=True, finding=finding)
        )
    if pattern := benchmark_selectivity(study):
        lines = [
            Line(curve, name * (len(pattern) > 1), INK, dashes(at)) for at, (name, curve) in enumerate(pattern.items())
        ]
        panels.append(Panel("Selectivity", lines, AGE, "For benchmarks", own_legend=True))
    keyed = any(mark.label for panel in panels for mark in panel.marks)
    caption = "Selectivity at age." + " The curve for benchmarks combines all fleets." * bool(pattern)
    columns = 3 if len(panels) > 4 else columns_for(panels)
    yield from Plot("fig-selectivity", caption, "", panels, columns, 1.8 if keyed else 1.6).paged()


@block
def yearly_selectivity(study: ReportResults) -> Iterator[Table | Plot]:
    """Every year's curve, for the fleets whose selectivity has no steady periods, as in a VPA."""
    changing = changing_selectivity(study)
    for number, (label, curves) in enumerate(changing.items(), 1):
        yield yearly_selectivity_table(study, f"tbl-yearly-selectivity-{number}", label, curves)
    if study.traced_back:
        panels = []
        for label, curves in changing.items():
            peaks = curves.idxmax(axis=1)
            finding = (
                f"The peak is at age {peaks.iloc[0]} in {peaks.index[0]}, and {peaks.iloc[-1]} in {peaks.index[-1]}."
            )
            panels.append(replace(bubbles(curves, label), finding=finding))
        caption = "Selectivity by age and year. Values are in proportion to the areas of the circles."
        yield from Plot("fig-yearly-selectivity", caption, "", panels, 1, 2.4).paged()


@block
def biomass_figure(study: ReportResults) -> Iterator[Plot]:
    shown = ("ssb", "biomass") if study.aged else ("ssb",)
    subject = "Spawning stock and total biomass" if study.aged else "Biomass at the start of each year"
    panels = [trajectory(study, each) for each in shown]
    yield Plot("fig-biomass", f"{subject}.", told(study, *shown), panels, height=2.4)


@block
def sex_figure(study: ReportResults) -> Iterator[Plot]:
    if (table := study.table("spawners_by_sex")).empty:
        return
    wide = table.pivot(index="year", columns="quantity", values="value").loc[study.first_data_year :]
    bars = stacked(
        (wide[sex], name_of(study, sex), shade, 1.0) for sex, shade in (("ssb_female", PALE), ("ssb_male", NAVY))
    )
    males = 100 * wide["ssb_male"] / wide.sum(axis=1)
    panels = [Panel(axis_of(study, "ssb"), bars), Panel("Males (% of spawning stock)", [Line(males)])]
    caption = "Spawning stock by sex. The sex ratio at each age is an input, so the split follows the age structure."
    yield Plot("fig-sexes", caption, f"The males' share, in percent, {story(males)}.", panels)


@block
def at_age_figure(study: ReportResults) -> Iterator[Plot]:
    panels, finding = [], ""
    for quantity in ("abundance", "biomass"):
        if len(table := study.table("at_age", quantity=quantity)):
            wide = table.pivot(index="year", columns="age", values="value")
            parts = age_classes(study, wide)
            panels.append(Panel(axis_of(study, quantity), stacked(parts)))
            oldest = (parts[-1][0] / wide.sum(axis=1)).loc[study.first_data_year :]
            finding = (
                f"{parts[-1][1]} held {percent(oldest.iloc[0])} of biomass in {oldest.index[0]} and "
                f"{percent(oldest.iloc[-1])} in {oldest.index[-1]}."
            )
    if panels:
        yield Plot(
            "fig-at-age", "Abundance and biomass by age, at the start of each year.", finding, panels, height=2.4
        )


@block
def cohort_figure(study: ReportResults) -> Iterator[Plot]:
    if (table := study.table("at_age")).empty:
        return
    numbers, f = (
        table[table["quantity"] == name].pivot(index="year", columns="age", values="value").loc[study.first_data_year :]
        for name in ("abundance", "f")
    )
    years, relative = year_limits(numbers.index), numbers / numbers.mean()
    height = 1.4 if numbers.shape[1] <= 16 else 3
    year, age = divmod(int(f.to_numpy().argmax()), f.shape[1])
    highest = f"{amount(f.to_numpy().max(), 'per year')}, at age {f.columns[age]} in {f.index[year]}"
    yield Plot(
        "fig-cohorts",
        "Abundance and fishing mortality by age and year. Values are in proportion to the areas of the circles, and a "
        f"year class runs along a diagonal. The largest F is {highest}.",
        f"The strongest year class was recruited in {numbers.iloc[:-1, 0].idxmax()}.",
        [
            replace(bubbles(wide, title, (5.9, height)), x_limits=years)
            for wide, title in ((relative, "Abundance, over the mean at that age"), (f, "Fishing mortality (per year)"))
        ],
        1,
        height + 0.65,
    )


def _assumed_sentence(study: ReportResults) -> str:
    years = study.assumed_recruit_years
    return f" Recruitment in {spans(years)} is assumed, not estimated." if years else ""


@block
def recruitment_figure(study: ReportResults) -> Iterator[Plot]:
    if not study.aged:
        return
    panels = [trajectory(study, "recruits")]
    if len(deviations := study.series("recruitment_deviation")):
        marks = [Bars(deviations), Level(0, dashes="-"), *before_data(study, 100)]
        marks += assumed_recruits(study, deviations)
        panels.append(Panel(axis_of(study, "recruitment_deviation"), marks, from_zero=False))
    caption = "Recruitment" + ", and its deviations from the stock-recruit curve" * (len(panels) > 1)
    yield Plot("fig-recruitment", f"{caption}.{_assumed_sentence(study)}", told(study, "recruits"), panels, height=2.3)


def _steepness_assumed(study: ReportResults) -> bool:
    estimated = {each.name for each in records(study.table("parameters")) if each.estimated}
    return study.has("steepness") and bool(estimated) and not estimated & {"steepness", "log_half_saturation"}


@block
def stock_recruit_figure(study: ReportResults) -> Iterator[Plot]:
    if (table := study.table("stock_recruit")).empty:
        return
    curve, points = (
        table[table["kind"] == kind].pivot(index="point", columns="quantity", values="value")
        for kind in ("curve", "estimate")
    )
    assumed = points[points.index.isin(study.assumed_recruit_years)]
    points = points.drop(assumed.index)
    pairs, curve = points.set_index("ssb")["recruits"], curve.set_index("ssb")
    recent, early = points.index[-5:], points.index[:-5] < study.first_data_year
    corrected = study.value("bias_correction") > 1
    marks = [
        Line(curve["median_recruits"], "Median curve" if corrected else "Curve", INK),
        *[Line(curve["mean_recruits"], "Mean curve", INK, "--", 1)] * corrected,
        *[Points(pairs.iloc[:-5][early], "Before the data", GREY, "x")] * bool(early.any()),
        *[Points(pairs.iloc[:-5][~early], span(points.index[:-5][~early]), NAVY, hollow=True)] * (not early.all()),
    ]
    if len(pairs):
        marks.append(Points(pairs.iloc[-5:], span(recent), colour(5)))
    if len(assumed):
        marks.append(Points(assumed.set_index("ssb")["recruits"], ASSUMED, RED, "s", hollow=True))
    at_msy = pd.Series([study.value("r_msy")], [study.value("ssb_msy")])
    marks.append(Points(at_msy, f"At {study.symbols.f_msy}", GREEN, "D", 5))
    yield Plot(
        "fig-stock-recruit",
        "Recruits against the spawning stock that produced them. Years are those of recruitment."
        + " The mean curve includes the bias correction." * corrected
        + " The curve's steepness is assumed, not fitted to these points." * _steepness_assumed(study),
        f"The curve has an R~0~ of {study.amount('r0')}, and at {study.symbols.f_msy} gives {study.amount('r_msy')}.",
        [Panel(axis_of(study, "recruits"), marks, axis_of(study, "ssb"), x_limits=(0, curve.index.max()))],
        height=2.7,
        width=0.8,
    )


def _by_fleet(study: ReportResults, quantity: str) -> Panel | None:
    table = study.table("by_fleet", quantity=quantity)
    several = quantity == "f" or len(study.settings.fleets) > 1
    sources = groups(table, "kind", "source")
    parts = [
        (
            by(rows),
            study.source(kind if quantity == "f" else "landings", name) * several,
            source_colour(study, kind, name),
            0.45 if quantity == "f" and kind == "discards" else 1.0,
        )
        for (kind, name), rows in sources
    ]
    if not parts:
        return None
    bars = stacked(parts)
    stripes = [
        replace(mark, label="Fitted to a filled value")
        for each, (source, _) in zip(bars, sources, strict=True)
        for mark in striped(each, study.filled_years(*source) * (quantity != "f"))
    ]
    return Panel(axis_of(study, quantity, table["unit"].iloc[0]), [*bars, *stripes, *regulations(study)])


@block
def fishing_figure(study: ReportResults) -> Iterator[Plot]:
    shown = ("f", "exploitation", "spr") if study.aged else ("f",)
    panels = [trajectory(study, each, regulations(study)) for each in shown]
    caption = "Fishing mortality"
    if len(groups(study.table("by_fleet"), "kind", "source")) > 1 and (fleets := _by_fleet(study, "f")):
        panels.insert(1, Panel("Full F by fleet (per year)", fleets.marks))
        caption += ", each fleet's F at full selection"
    caption += ", the exploitation rate and the static spawning potential ratio" * study.aged
    height = {1: 2.1, 3: 1.5}.get(len(panels), 1.7)
    yield Plot("fig-fishing", f"{caption}.", told(study, *shown), panels, 1 if len(panels) == 3 else 2, height)


@block
def removals_figure(study: ReportResults) -> Iterator[Plot]:
    quantities = ("landings", "landed_fish", "discards", "discarded_fish")
    if panels := [panel for quantity in quantities if (panel := _by_fleet(study, quantity))]:
        subject = "Landings" if study.exact_catches else "Modeled landings"
        subject += " and dead discards" * (len(panels) > 2) + " by fleet" * (len(study.settings.fleets) > 1)
        caption, height = f"{subject}, in weight and in numbers.", 1.7 if len(panels) > 2 else 2
        yield Plot("fig-removals", caption, told(study, "landings"), panels, height=height)
