"""Marks and panels that several figures share."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from otolith.report.figures.marks import Band, Bars, Level, Line, Mark, Uprights
from otolith.report.figures.plot import Panel
from otolith.report.figures.style import GREEN, GREY, INK, RED, colour, dashes
from otolith.report.names import age_names, axis_of, lower, name_of
from otolith.report.study import BASE, Study
from otolith.report.wording import capital, course

_AGE_SHADES = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725")
_BENCHMARKS = {"ssb": ("ssb_msy", "msst"), "f": ("mfmt",), "biomass": ("b_msy",), "exploitation": ("e_msy",)}


def source_colour(study: Study, kind: str, name: str) -> str:
    """A fleet or index keeps its colour in every figure."""
    sources = [*((False, each) for each in study.settings.fleets), *((True, each) for each in study.settings.indices)]
    key = (kind == "index", name)
    return colour(sources.index(key)) if key in sources else colour(0)


def thresholds(study: Study, quantity: str) -> list[Mark]:
    """The benchmarks that a yearly quantity is judged against."""
    if quantity == "relative_ssb":
        return [Level(1, study.symbols.ssb_msy, GREEN, ":"), Level(study.msst_fraction, "MSST", RED)]
    if quantity == "relative_f":
        return [Level(1, "MFMT", RED)]
    if quantity == "spr":
        return [Level(study.value("spr_msy"), f"At {study.symbols.f_msy}", GREEN, ":")]
    return [
        Level(study.value(name), name_of(study, name), *((RED, "--") if name in ("msst", "mfmt") else (GREEN, ":")))
        for name in _BENCHMARKS.get(quantity, ())
        if study.has(name)
    ]


def regulations(study: Study) -> list[Mark]:
    table = study.table("data_regulations")
    years = sorted(set(table["year"].dropna()) & set(study.series("f").index)) if len(table) else []
    return [Uprights(years, "New regulations", GREY, ":", 0.7)] if years else []


def trajectory(study: Study, quantity: str, extra: Iterable[Mark] = ()) -> Panel:
    """The base run's series, with its interval and thresholds."""
    band, series = study.band(quantity), study.series(quantity)
    marks: list[Mark] = [Band(band, study.interval_name)] if band else []
    marks += [Line(series, study.run_label(BASE) if band else ""), *thresholds(study, quantity), *extra]
    # A poorly determined interval would otherwise flatten the estimates.
    top = 3 * series.max() if band and band.upper.max() > 3 * series.max() else None
    return Panel(axis_of(study, quantity), marks, top=top)


def told(study: Study, *quantities: str) -> str:
    """What these trajectories did in the years with data, in sentences."""
    return " ".join(
        f"{capital(lower(name_of(study, each)))} {course(study.observed_years(each), study.unit(each))}."
        for each in quantities
    )


def compared(
    study: Study, quantity: str, others: Mapping[str, pd.Series], ends: bool = False, years: slice | None = None
) -> Panel:
    """Other runs' series behind the base run's."""
    marks: list[Mark] = [
        Line(series, label, colour(position), "-" if ends else dashes(position), 1.1)
        for position, (label, series) in enumerate(others.items())
        if len(series)
    ]
    if ends:
        marks += [Line(mark.data.iloc[-1:], "", mark.colour, marker="o") for mark in list(marks)]
    base = Line(study.series(quantity).loc[years or slice(None)], study.run_label(BASE), INK, width=1.5)
    return Panel(axis_of(study, quantity), [base, *marks, *(thresholds(study, quantity) * ("relative" in quantity))])


def stacked(parts: Iterable[tuple[pd.Series, str, str, float]]) -> list[Mark]:
    """Bars one on another, from each part's series, label, colour and opacity."""
    listed = list(parts)
    years = sorted({year for series, *_ in listed for year in series.index})
    base, marks = pd.Series(0.0, years), list[Mark]()
    for series, label, shade, opacity in listed:
        filled = series.reindex(years).fillna(0)
        marks.append(Bars(filled, label, shade, base, opacity=opacity))
        base = base + filled
    return marks


def age_classes(study: Study, wide: pd.DataFrame) -> list[tuple[pd.Series, str, str, float]]:
    """The parts for `stacked`, from a frame of years by ages."""
    classes = np.array_split(wide.columns.to_numpy(), min(len(_AGE_SHADES), wide.shape[1]))
    return [
        (wide[ages].sum(axis=1), "Age " + "–".join(dict.fromkeys(age_names(study, (ages[0], ages[-1])))), shade, 1.0)
        for ages, shade in zip(classes, _AGE_SHADES, strict=False)
    ]
