"""Figures of life history and of ageing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.report.exhibits import block
from otolith.report.figures.marks import Band, Bubbles, Line, Mark
from otolith.report.figures.plot import AGE, Panel, Plot, columns_for
from otolith.report.figures.style import GREY, colour, dashes
from otolith.report.names import age_names, axis_of, lower, name_of
from otolith.report.rounding import percent
from otolith.report.study import ReportResults, groups
from otolith.report.tables.life_history import changing_schedules, printed_schedules
from otolith.report.wording import amount, listing
from otolith.typesetting.document import escape

_MOST_AGES = 6  # as lines in one panel


def _ends(values: pd.Series, unit: str = "") -> str:
    first, last = (f"{amount(values.iloc[at], unit)} at age {values.index[at]}" for at in (0, -1))
    return f"It is {first} and {last}."


@block
def life_history_figure(study: ReportResults) -> Iterator[Plot]:
    known, panels = printed_schedules(study), []
    for quantity in ("length", "mean_weight", "natural_mortality"):
        if quantity in known and known[quantity][0].nunique() > 1:
            values, unit = known[quantity]
            marks: list[Mark] = [Line(values, marker="o")]
            if quantity == "length" and "length_cv" in known:
                spread = 1.96 * known["length_cv"][0] * values
                marks.insert(0, Band(((values - spread).clip(lower=0), values + spread), "95% of fish"))
            panels.append(Panel(axis_of(study, quantity, unit), marks, AGE, finding=_ends(values, unit)))
    shares = [name for name in ("maturity", "female_maturity", "male_maturity", "proportion_female") if name in known]
    lines = [Line(known[name][0], name_of(study, name), colour(at + 1), dashes(at)) for at, name in enumerate(shares)]
    panels += [Panel("Proportion", lines, AGE)] * bool(lines)
    if "spawning_output" in known and study.settings.biology.spawners == "fecundity":
        values, unit = known["spawning_output"]
        axis = axis_of(study, "spawning_output", unit)
        panels.append(Panel(axis, [Line(values, marker="o")], AGE, finding=_ends(values, unit)))
    if panels:
        yield Plot(
            "fig-life-history", f"Life history at age in {study.years.last}.", "", panels, columns_for(panels), 1.75
        )


@block
def schedule_figure(study: ReportResults) -> Iterator[Plot]:
    panels, changing = [], changing_schedules(study)
    for quantity, rows in changing.items():
        wide = rows.pivot(index="first_year", columns="age", values="value")
        wide = wide.reindex(range(wide.index[0], study.years.last + 1)).ffill()
        change = wide.max() - wide.min()
        ages = wide.columns[change > 0.1 * change.max()]
        ages = ages[np.unique(np.linspace(0, len(ages) - 1, _MOST_AGES).round().astype(int))]
        names = age_names(study, ages)
        lines = [Line(wide[age], f"Age {names[at]}", colour(at), dashes(at), 1.2) for at, age in enumerate(ages)]
        axis = axis_of(study, quantity, rows["unit"].iloc[0])
        panels.append(Panel(axis, lines, own_legend=True, finding=f"It changes most at age {change.idxmax()}."))
    subject = listing(
        dict.fromkeys("maturity" if "maturity" in each else lower(name_of(study, each)) for each in changing)
    )
    caption = f"Changes in {subject} through time, at selected ages."
    yield from Plot("fig-schedules", caption, "", panels, 2, 2.3, 1 if len(panels) > 1 else 0.7).paged()


def _readings(wide: pd.DataFrame, x: str, y: str) -> Panel:
    ages = wide.index.intersection(wide.columns.tolist())
    agreeing = np.mean([wide.loc[age, age] for age in ages]) if len(ages) else 0.0
    marks = [
        Line(pd.Series(ages, ages), "Equal ages", GREY, "--", 0.8),
        Bubbles(wide, largest=min(150 / len(wide), 13), in_percent=True),
    ]
    return Panel(y, marks, x, from_zero=False, finding=f"Averaged over ages, {percent(agreeing)} of readings agree.")


@block
def ageing_figure(study: ReportResults) -> Iterator[Plot]:
    panels = [
        _readings(
            rows.pivot(index="from_age", columns="to_age", values="proportion"),
            *(f"Age by {escape(reading)} reading" for reading in readings),
        )
        for readings, rows in groups(study.table("data_age_conversion"), "from_reading", "to_reading")
    ]
    if len(errors := study.table("data_ageing_error")):
        wide = errors.pivot(index="true_age", columns="read_age", values="proportion")
        panels.append(_readings(wide, "True age", "Age read"))
    caption = "Agreement between readings of age. The area of a circle is its share of the fish in its column."
    yield from Plot("fig-ageing", caption, "", panels, 2, 2.5, 1 if len(panels) > 1 else 0.55).paged()
