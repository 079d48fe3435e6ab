"""Status, and the curves behind the benchmarks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.report.exhibits import block
from otolith.report.figures.common import regulations, told, trajectory
from otolith.report.figures.data import AGE
from otolith.report.figures.marks import Bars, Level, Line, Mark, Points, Uprights, Zone
from otolith.report.figures.plot import Panel, Plot
from otolith.report.figures.style import GREEN, GREY, INK, NAVY, PALE, RED, colour, dashes
from otolith.report.names import axis_of, name_of
from otolith.report.rounding import percent, ratio
from otolith.report.study import Study, by
from otolith.report.wording import listing

_F_AXIS = "Fishing mortality, F (per year)"
_FAR = 1e3


@block
def status_figure(study: Study) -> Iterator[Plot]:
    shown, symbols = ("relative_ssb", "relative_f"), study.symbols
    yield Plot(
        "fig-status",
        f"{symbols.stock.capitalize()} and fishing mortality relative to their benchmarks.{study.caveat}",
        told(study, *shown),
        [trajectory(study, each, regulations(study)) for each in shown],
        height=1.8,
    )


def phase_panel(study: Study, marks: list[Mark]) -> Panel:
    """Marks of F status against stock status, over the four quadrants."""
    limit = study.msst_fraction
    zones: list[Mark] = [
        Zone((0, limit, 1, _FAR), colour="#f6d5cc"),
        Zone((0, limit, 0, 1), colour="#fdf3d9"),
        Zone((limit, _FAR, 1, _FAR), colour="#fdf3d9"),
        Zone((limit, _FAR, 0, 1), colour="#dff0e8"),
        Uprights([limit], "MSST", RED),
        Uprights([1], study.symbols.ssb_msy, GREEN, ":"),
        Level(1, "MFMT", RED),
    ]
    right, top = (1.12 * max(1.1, *(max(mark.extent()[axis], default=0) for mark in marks)) for axis in (0, 1))
    x = name_of(study, "stock_status")
    return Panel(name_of(study, "f_status"), [*zones, *marks], x, x_limits=(0, right), top=top)


def status_point(study: Study, run: str = "base") -> pd.Series:
    return pd.Series([study.value("f_status", run)], [study.value("stock_status", run)])


@block
def phase_figure(study: Study) -> Iterator[Plot]:
    years = study.observed_years("relative_f").index
    path = pd.Series(study.series("relative_f")[years].to_numpy(), study.series("relative_ssb")[years].to_numpy())
    marks: list[Mark] = []
    if study.kept > 1:
        x, y = (study.table("ensemble_values", quantity=name)["value"] for name in ("stock_status", "f_status"))
        shown = pd.Series(y.to_numpy(), x.to_numpy()).iloc[:1000]
        marks.append(
            Points(shown, "Ensemble runs" if len(shown) == len(x) else "First 1,000 runs", "#8a97a1", size=1.3)
        )
    marks.append(Line(path, "Each year", NAVY, width=0.8, marker="o"))
    for position in sorted({0, int(np.argmax(path.to_numpy())), int(np.argmin(path.index))}):
        marks.append(Points(path.iloc[[position]], note=str(years[position])))  # noqa: PERF401
    marks.append(Points(status_point(study), "Current", INK, "D", 5.5))
    yield Plot(
        "fig-phase",
        "Phase plot of fishing mortality against stock size. Left of the MSST the stock is overfished, and above the "
        f"MFMT overfishing is occurring.{study.caveat}",
        f"Currently {name_of(study, 'msst_status')} is {ratio(study.value('msst_status'))} and F/MFMT is "
        f"{ratio(study.value('f_status'))}.",
        [phase_panel(study, marks)],
        height=2.15,
    )


def _curves(study: Study, quantities: tuple[str, ...], marked: list[str]) -> list[Panel]:
    panels = []
    for quantity in quantities:
        rows = study.table("equilibrium", quantity=quantity)
        if len(rows) and rows["value"].any():
            lines = [
                Uprights([study.value(name)], name_of(study, name), colour(at + 1), dashes(at + 1), 1.1)
                for at, name in enumerate(marked)
                if study.value(name) <= rows["f"].max()
            ]
            marks = [Line(rows.set_index("f")["value"]), *lines]
            panels.append(Panel(axis_of(study, quantity, rows["unit"].iloc[0]), marks, _F_AXIS))
    return panels


@block
def per_recruit_figure(study: Study) -> Iterator[Plot]:
    marked = ["f_msy", *(name for name in study.quantities() if name.startswith(("f_spr", "f_max", "f_01")))]
    marked = list({name_of(study, name): name for name in marked}.values())
    if panels := _curves(study, ("landings_per_recruit", "spr"), marked):
        finding = f"SPR falls from 100% without fishing to {percent(study.value('spr_msy'))} at {study.symbols.f_msy}."
        yield Plot(
            "fig-per-recruit", "Landings per recruit and the spawning potential ratio, against F.", finding, panels
        )


@block
def equilibrium_figure(study: Study) -> Iterator[Plot]:
    shown = ("landings", "ssb", "recruits", "discards")
    if panels := _curves(study, shown, ["f_msy", "f_oy", "f_current"]):
        yield Plot(
            "fig-equilibrium",
            "The stock and its yield in equilibrium, against F.",
            f"At {study.symbols.f_msy}, {study.amount('f_msy')}, landings are {study.amount('msy')} and "
            f"{study.symbols.stock} is {study.amount('ssb_msy')}.",
            panels,
            3 if len(panels) == 3 else 2,
            1.95,
        )


@block
def age_structure_figure(study: Study) -> Iterator[Plot]:
    target = by(study.table("benchmarks_at_age", quantity="abundance"), index="age")
    if target.empty or not (target > 0).all():
        return
    first, last = study.first_data_year, study.years.last
    relative = {
        year: by(study.table("at_age", quantity="abundance", year=year), index="age") / target
        for year in dict.fromkeys([last, (first + last) // 2, first])
    }
    lines = [
        Line(values, str(year), colour(at), dashes(at), marker="o")
        for at, (year, values) in enumerate(relative.items())
    ]
    yield Plot(
        "fig-age-structure",
        f"Abundance at age relative to its equilibrium at {study.symbols.f_msy}, in three years.",
        f"In {last}, {int((relative[last] < 1).sum())} of the {len(target)} ages were below that equilibrium.",
        [Panel("Abundance over equilibrium", [*lines, Level(1, "Equilibrium", GREEN, ":")], AGE)],
        height=2.2,
        width=0.8,
    )


@block
def ensemble_figure(study: Study) -> Iterator[Plot]:
    panels, findings = [], []
    for quantity in ("f_msy", "ssb_msy", "msy", "f_status", "msst_status", "stock_status", "steepness", "r0", "b_msy"):
        values = study.table("ensemble_values", quantity=quantity)
        if study.kept > 1 and len(values) and np.ptp(draws := values["value"].dropna()) > 1e-9 * draws.max():
            counts, edges = np.histogram(draws, min(max(round(len(draws) ** 0.5), 5), 30))
            marks: list[Mark] = [Bars(pd.Series(counts, (edges[1:] + edges[:-1]) / 2), colour=PALE, width=0.95)]
            marks.append(Uprights([study.value(quantity)], "Base run", NAVY, "-", 1.3))
            marks.append(Uprights([draws.median()], "Median", GREY, ":", 1.3))
            marks += [Uprights([1], "Ratio of 1", RED)] if quantity.endswith("status") else []
            panels.append(Panel("Runs", marks, axis_of(study, quantity)))
            findings.append(f"{name_of(study, quantity)} {ratio(draws.median())}")
    if panels:
        caption = f"Distributions of benchmarks and status over the {study.kept:,} runs kept in the ensemble."
        yield Plot("fig-ensemble", caption, f"The medians are {listing(findings)}.", panels, 3, 1.6)
