"""Marks and panels that several figures share."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from otolith.quantities import RELATIVE, kind_of
from otolith.report.figures.marks import Band, Bars, Bubbles, Events, Level, Line, Mark, Points, Zone
from otolith.report.figures.plot import AGE, Panel
from otolith.report.figures.style import GREEN, GREY, INK, RED, colour, dashes
from otolith.report.names import age_names, axis_of, lower, name_of
from otolith.report.rounding import significant
from otolith.report.study import BASE, ReportResults
from otolith.report.values.regulations import regulation_changes
from otolith.report.wording import capital, story

_AGE_SHADES = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725")
FILLED = "Filled, not observed"
ASSUMED = "Assumed, not estimated"
OFF_SCALE = "Runs off the top, to this peak"
_LONGEST_KEY = 400  # characters
_BENCHMARKS = {"ssb": ("ssb_msy", "msst"), "f": ("mfmt",), "biomass": ("b_msy",), "exploitation": ("e_msy",)}


def source_colour(study: ReportResults, kind: str, name: str) -> str:
    """A fleet or index keeps its colour in every figure, a second model's included."""
    key = (kind == "index", name)
    return colour(study.source_order.index(key) if key in study.source_order else 0)


def thresholds(study: ReportResults, quantity: str) -> list[Mark]:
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


def regulations(study: ReportResults, within: Iterable[int] | None = None) -> list[Mark]:
    """A lettered line at each year with new regulations. The key names them, unless that would dwarf the figure."""
    shown = set(study.series("f").index if within is None else within)
    if not (changes := [change for change in regulation_changes(study) if change.year in shown]):
        return []
    named = (f"({change.letter})\N{NO-BREAK SPACE}{change.year}: {change.measures}." for change in changes)
    key = " ".join(named)
    if len(key) > _LONGEST_KEY:
        key = "The letters are those of the table of regulations."
    years, letters = [change.year for change in changes], tuple(change.letter for change in changes)
    return [Events(years, "New regulations", GREY, ":", 0.7, letters=letters, key=key)]


def assumed_recruits(study: ReportResults, recruits: pd.Series) -> list[Mark]:
    """Rings around those of the run's recruitments that it does not estimate."""
    assumed = recruits[recruits.index.isin(study.assumed_recruit_years)]
    return [Points(assumed, ASSUMED, RED, size=4.5, hollow=True)] if len(assumed) else []


def before_data(study: ReportResults, top: float) -> list[Mark]:
    """A wash over the years in which the model runs without data."""
    first, start = study.years.first, study.first_data_year
    return [Zone((first - 5, start - 0.5, -top, top), "Before the data", "#f0f2f4")] * (start > first + 1)


def trajectory(study: ReportResults, quantity: str, extra: Iterable[Mark] = ()) -> Panel:
    """The base run's series, with its interval and thresholds."""
    band, series = study.band(quantity), study.series(quantity)
    marks: list[Mark] = [Band(band, study.interval_name)] if band else []
    marks += [Line(series, study.run_label(BASE) if band else ""), *thresholds(study, quantity), *extra]
    marks += before_data(study, 100 * series.max())
    marks += assumed_recruits(study, series) if quantity == "recruits" else []
    # A poorly determined interval would otherwise flatten the estimates.
    top = 3 * series.max() if band and band.upper.max() > 3 * series.max() else None
    return Panel(axis_of(study, quantity), marks, top=top)


def told(study: ReportResults, *quantities: str) -> str:
    """What these trajectories did in the years with data, in sentences."""
    return " ".join(
        f"{capital(lower(name_of(study, each)))} {story(study.observed_years(each), study.unit(each))}."
        for each in quantities
    )


def compared(
    study: ReportResults, quantity: str, others: Mapping[str, pd.Series], ends: bool = False, years: slice | None = None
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
    values = pd.concat([mark.data for mark in (base, *marks)])
    is_relative = kind_of(quantity) is RELATIVE
    close = is_relative and values.min() > 0.5 * values.max()  # from zero, they would run together
    levels = thresholds(study, quantity) if is_relative else []
    top = _ceiling([base.data.max(), *(level.data for level in levels)], [mark.data for mark in marks])
    peaks = [_peak(mark, top) for mark in marks if top and len(mark.data) > 1 and mark.data.max() > top]
    assumed = assumed_recruits(study, base.data) if quantity == "recruits" else []
    return Panel(axis_of(study, quantity), [base, *marks, *levels, *peaks, *assumed], from_zero=not close, top=top)


def _ceiling(whole: list[float], others: list[pd.Series]) -> float | None:
    """Where to cut the axis if a spike would flatten the rest. It holds `whole`, and the median of each other run."""
    lines = [line for line in others if len(line) > 1]
    usual = float(np.nanmax([*whole, *(line.median() for line in lines)]))
    return 1.3 * usual if any(line.max() > 2 * usual > 0 for line in lines) else None


def _peak(line: Mark, top: float) -> Mark:
    at_top = pd.Series([top], [line.data.idxmax()])
    return Points(at_top, OFF_SCALE, line.colour, "^", 5, note=significant(line.data.max()))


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


def striped(bars: Mark, years: Iterable[int]) -> list[Mark]:
    """Stripes over those of these bars whose values were filled."""
    chosen = bars.data.index.isin(list(years))
    if not (isinstance(bars, Bars) and chosen.any()):
        return []
    return [replace(bars, data=bars.data.where(chosen, 0), label=FILLED, hatched=True)]


def age_classes(study: ReportResults, wide: pd.DataFrame) -> list[tuple[pd.Series, str, str, float]]:
    """The parts for `stacked`, from a frame of years by ages. Classes widen with age, as the fish grow scarce."""
    count = min(len(_AGE_SHADES), wide.shape[1])
    extra = np.diff(np.round((wide.shape[1] - count) * np.linspace(0, 1, count + 1) ** 2.5))
    ends = np.cumsum(1 + np.sort(extra))[:-1].astype(int)
    parts = []
    for ages, shade in zip(np.split(wide.columns.to_numpy(), ends), _AGE_SHADES, strict=False):
        first, last = age_names(study, (ages[0], ages[-1]))
        name = f"Ages {ages[0]}+" if last.endswith("+") else f"Age {first}" if first == last else f"Ages {first}–{last}"
        parts.append((wide[ages].sum(axis=1), name, shade, 1.0))
    return parts


def bubbles(
    wide: pd.DataFrame, title: str = "", inches: tuple[float, float] = (5.9, 1.7), in_percent: bool = False
) -> Panel:
    """A frame of years by ages, in a panel of about this size."""
    room = 72 * min(size / count for size, count in zip(inches, wide.shape, strict=True))
    circles = Bubbles(wide, largest=min(max(1.3 * room, 7), 15), in_percent=in_percent)
    return Panel(AGE, [circles], title=title, from_zero=False)
