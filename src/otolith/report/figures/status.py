"""Status, and the curves behind the benchmarks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.quantities import STATUS_RATIO, family_of, kind_of
from otolith.report.exhibits import block
from otolith.report.figures.common import regulations, told, trajectory
from otolith.report.figures.marks import Bars, Level, Line, Mark, Points, Uprights, Zone
from otolith.report.figures.plot import AGE, Panel, Plot, columns_for
from otolith.report.figures.style import GREEN, GREY, INK, NAVY, PALE, RED, colour, dashes, marker
from otolith.report.names import axis_of, name_of, setting_name
from otolith.report.rounding import percent, ratio, significant
from otolith.report.study import BASE, ReportResults, by, groups
from otolith.report.values import adjustment
from otolith.report.wording import share_of

_F_AXIS = "F (per year)"
_FAR = 1e3
_RATES = {"f_msy": (GREEN, "D"), "f_oy": (colour(1), "s"), "f_current": (INK, "x")}
_QUADRANTS = ("Overfished, overfishing", "Overfishing", "Overfished", "Neither")


@block
def status_figure(study: ReportResults) -> Iterator[Plot]:
    shown, symbols = ("relative_ssb", "relative_f"), study.symbols
    yield Plot(
        "fig-status",
        f"{symbols.stock.capitalize()} and fishing mortality relative to their benchmarks."
        f"{study.which_run}{study.caveat}",
        told(study, *shown),
        [trajectory(study, each, regulations(study)) for each in shown],
        height=1.8,
    )


def phase_panel(study: ReportResults, marks: list[Mark]) -> Panel:
    """Marks of F status against stock status, over the four quadrants."""
    limit = study.msst_fraction
    zones: list[Mark] = [
        Zone((0, limit, 1, _FAR), colour="#f6d5cc"),
        Zone((0, limit, 0, 1), colour="#fdf3d9"),
        Zone((limit, _FAR, 1, _FAR), colour="#fdf3d9"),
        Zone((limit, _FAR, 0, 1), colour="#dff0e8"),
        Level(1, "MFMT", RED),
    ]
    right, top = (1.12 * max(1.1, *(max(mark.extent()[axis], default=0) for mark in marks)) for axis in (0, 1))
    apart = 1 - limit > 0.085 * right  # or their names would collide
    lines = [
        Uprights([at], name * (not apart), shade, style, name=name * apart)
        for at, name, shade, style in ((limit, "MSST", RED, "--"), (1, study.symbols.ssb_msy, GREEN, ":"))
    ]
    y, x = name_of(study, "f_status"), name_of(study, "stock_status")
    return Panel(y, [*zones, *lines, *marks], x, x_limits=(0, right), top=top, corners=_QUADRANTS)


def status_point(study: ReportResults, run: str = "base") -> pd.Series:
    return pd.Series([study.value("f_status", run)], [study.value("stock_status", run)])


def _adjusted_marks(study: ReportResults) -> list[Mark]:
    """The status after the retrospective adjustment, joined to the estimate."""
    stock, fishing = (
        study.value(f"{name}_adjusted" if study.has(f"{name}_adjusted") else name)
        for name in ("stock_status", "f_status")
    )
    adjusted = pd.Series([fishing], [stock])
    return [
        Line(pd.concat([status_point(study), adjusted]), colour=RED, dashes=":", width=1),
        Points(adjusted, "Adjusted for the retrospective pattern", RED, "D", 5.5, hollow=True),
    ]


@block
def phase_figure(study: ReportResults) -> Iterator[Plot]:
    years = study.observed_years("relative_f").index
    path = pd.Series(study.series("relative_f")[years].to_numpy(), study.series("relative_ssb")[years].to_numpy())
    marks: list[Mark] = []
    if study.kept > 1:
        x, y = (study.table("ensemble_values", quantity=name)["value"] for name in ("stock_status", "f_status"))
        shown = pd.Series(y.to_numpy(), x.to_numpy()).iloc[:1000]
        label = f"{study.ensemble_name.capitalize()} runs" if len(shown) == len(x) else "First 1,000 runs"
        marks.append(Points(shown, label, "#8a97a1", size=2, behind=True))
    when = study.f_years if study.f_years == str(study.ssb_year) else f"F {study.f_years}, stock {study.ssb_year}"
    marks.append(Line(path, "Each year", NAVY, width=0.8, marker="o"))
    for position in sorted({0, len(path) - 1, int(np.argmax(path.to_numpy())), int(np.argmin(path.index))}):
        marks.append(Points(path.iloc[[position]], note=str(years[position])))  # noqa: PERF401
    marks.append(Points(status_point(study), f"Current ({when})", INK, "D", 5.5))
    finding = f"Currently {name_of(study, 'msst_status')} is {ratio(study.value('msst_status'))} and F/MFMT is "
    finding += f"{ratio(study.value('f_status'))}."
    if adjustment.matters(study):
        marks += _adjusted_marks(study)
        finding += " " + adjustment.finding(study).replace("**", "")
    if (advised := study.settings.report.advice_run) != BASE and not study.fault(advised):
        marks.append(Points(status_point(study, advised), f"Current: {study.run_label(advised)}", colour(1), "s", 5.5))
    yield Plot(
        "fig-phase",
        "Phase plot of fishing mortality against stock size. Left of the MSST the stock is overfished, and above the "
        f"MFMT overfishing is occurring.{study.caveat}",
        finding,
        [phase_panel(study, marks)],
        height=2.4,
    )


def _curves(study: ReportResults, quantities: tuple[str, ...], marked: list[str], against: str = "f") -> list[Panel]:
    """Each curve, with a point at each of the marked rates. Curves of landings end soon after they reach zero."""
    if (table := study.table("equilibrium")).empty:
        return []
    wide, units = table.pivot(index="f", columns="quantity", values="value"), table.groupby("quantity")["unit"].first()
    if "landings" in quantities and wide["landings"].any():
        wide = wide.loc[: max(1.1 * wide.index[wide["landings"] > 0].max(), *(1.05 * study.value(n) for n in marked))]
    x = wide.index.to_numpy() if against == "f" else wide[against].to_numpy()
    panels = []
    for quantity in (each for each in quantities if each in wide and wide[each].round(9).nunique() > 1):
        marks: list[Mark] = [Line(pd.Series(wide[quantity].to_numpy(), x))]
        for at, name in enumerate(marked):
            if (f := study.value(name)) <= wide.index.max():
                point = pd.Series([np.interp(f, wide.index, wide[quantity])], [np.interp(f, wide.index, x)])
                shade, shape = _RATES.get(name, (colour(at + 2), marker(at)))
                marks.append(Points(point, name_of(study, name), shade, shape, 5.5))
        axis = _F_AXIS if against == "f" else axis_of(study, against)
        panels.append(Panel(axis_of(study, quantity, units[quantity]), marks, axis))
    return panels


@block
def per_recruit_figure(study: ReportResults) -> Iterator[Plot]:
    marked = ["f_msy", *(name for name in study.quantities() if family_of(name) in ("f_sprNN", "f_max", "f_01"))]
    marked = [name for name in marked if name == "f_msy" or name_of(study, name) != study.symbols.f_msy]
    if panels := _curves(study, ("landings_per_recruit", "spr"), marked):
        finding = f"SPR falls from 100% without fishing to {percent(study.value('spr_msy'))} at {study.symbols.f_msy}."
        yield Plot(
            "fig-per-recruit", "Landings per recruit and the spawning potential ratio, against F.", finding, panels
        )


@block
def equilibrium_figure(study: ReportResults) -> Iterator[Plot]:
    marked = ["f_msy", "f_oy", "f_current"]
    if panels := _curves(study, ("landings", "ssb", "recruits", "discards"), marked):
        panels += (
            _curves(study, ("landings",), marked, "ssb") if "ssb" in set(study.table("equilibrium")["quantity"]) else []
        )
        yield Plot(
            "fig-equilibrium",
            "The stock and its yield in equilibrium.",
            f"At {study.symbols.f_msy}, {study.amount('f_msy')}, landings are {study.amount('msy')} and "
            f"{study.symbols.stock} is {study.amount('ssb_msy')}.",
            panels,
            columns_for(panels),
            1.8,
        )


@block
def age_structure_figure(study: ReportResults) -> Iterator[Plot]:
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
    below = share_of(int((relative[last] < 1).sum()), len(target), "age")
    yield Plot(
        "fig-age-structure",
        f"Abundance at age relative to its equilibrium at {study.symbols.f_msy}, on a log scale.",
        f"In {last}, abundance was below that equilibrium at {below}.",
        [Panel("Relative abundance", [*lines, Level(1, "Equilibrium", GREEN, ":")], AGE, log=True)],
        height=2.2,
        width=0.8,
    )


def _histogram(draws: pd.Series, axis: str, base: float, limit: bool = False) -> Panel:
    counts, edges = np.histogram(draws, min(max(round(len(draws) ** 0.5), 5), 30))
    marks: list[Mark] = [Bars(pd.Series(counts, (edges[1:] + edges[:-1]) / 2), colour=PALE, width=0.95)]
    marks += [Uprights([base], "Base run", NAVY, "-", 1.3)] * bool(np.isfinite(base))
    marks.append(Uprights([draws.median()], "Median", GREY, ":", 1.3))
    near = draws.min() - np.ptp(draws) < 1 < draws.max() + np.ptp(draws)  # a far limit would squeeze the bars
    marks += [Uprights([1], "Ratio of 1", RED)] * bool(limit and near)
    return Panel("Runs", marks, axis, finding=f"The median is {significant(draws.median())}.")


@block
def ensemble_figure(study: ReportResults) -> Iterator[Plot]:
    if study.kept < 2:
        return
    panels = []
    for quantity in ("f_msy", "ssb_msy", "msy", "f_status", "msst_status", "stock_status", "steepness", "r0"):
        values = study.table("ensemble_values", quantity=quantity)
        if len(values) and np.ptp(draws := values["value"].dropna()) > 1e-9 * draws.max():
            axis = axis_of(study, quantity).replace("Unfished recruitment, ", "")
            panels.append(_histogram(draws, axis, study.value(quantity), kind_of(quantity) is STATUS_RATIO))
    kept, options = study.table("ensemble_runs", reason="kept"), study.settings.ensemble.draws
    drawn = [
        _histogram(rows[rows["replicate"].isin(kept["replicate"])]["value"], f"{name}, as drawn", np.nan)
        for key, rows in groups(study.table("ensemble_draws"), "setting")
        if (name := setting_name(key, options.get(key))) != name_of(study, "steepness")
    ]
    subject = "benchmarks, status and drawn inputs" if drawn else "benchmarks and status"
    caption = f"Distributions of {subject} over the {study.kept:,} runs kept in the {study.ensemble_name}."
    panels += drawn
    yield from Plot(
        "fig-ensemble", caption, "", panels, 4 if len(panels) > 6 and len(panels) != 9 else columns_for(panels), 1.6
    ).paged()
