"""Where the model misses the data, and in which direction.

Each value completes "the predictions differ from the observations by ...", and may go on in further sentences. A
chapter closes the last of them with its reference to a figure.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from otolith.report.exhibits import Wording, fitted_words, words
from otolith.report.rounding import exact, percent, significant
from otolith.report.study import ReportResults, by, groups
from otolith.report.values.diagnostics import checks_made, failed
from otolith.report.values.methods import age_range
from otolith.report.values.phrases import named
from otolith.report.wording import clauses, counted, listing, span

_CLOSE = 0.1  # of a log residual: a smaller miss is told as a percentage, and is no lasting miss
_LATEST_YEARS = 3
_LATEST_MISS = 0.2  # of the mean log residual in those years
_GROSS_MISS = 0.4  # in logarithms: about half as much again
_UNLIKELY_RUN = 3  # years beyond log2(n); chance gives so long a run of one sign to about one series in ten
_MISPLACED = 0.05  # of the fish in all of a source's samples
_MOST_SOURCES = 6
_MOST_SHAPES = 2


class Miss(NamedTuple):
    """Neighboring years or bins in which the predictions lie on one side of the observations."""

    source: str
    excess: pd.Series  # of the predictions, by year or bin


def _stretches(excess: pd.Series) -> list[pd.Series]:
    above = excess > 0
    return [each for _, each in excess.groupby((above != above.shift()).cumsum())]


def _weightiest(stretches: list[pd.Series]) -> pd.Series:
    return max(stretches, key=lambda each: abs(each.sum()))


def _fails(study: ReportResults, check: str, kind: str, source: str) -> bool:
    return any(failed(each) and (each.kind, each.source) == (kind, source) for each in checks_made(study, check))


def _lasting_miss(study: ReportResults, kind: str, source: str, excess: pd.Series) -> pd.Series | None:
    """A run of residuals that is too long for chance or, in a series that fails a check, the weightiest."""
    stretches = _stretches(excess)
    if long := [each for each in stretches if len(each) >= math.log2(len(excess)) + _UNLIKELY_RUN]:
        return _weightiest(long)
    if any(_fails(study, check, kind, source) for check in ("runs_test", "sdnr", "catch_fit")):
        return _weightiest(stretches)
    return None


def _by_direction(misses: list[Miss], sizes: list[str]) -> str:
    """Such as "too high by 30% for A in 1990–1995, and too low by 12% for B in 2001"."""
    sides: dict[str, list[str]] = {}
    for (source, excess), size in list(zip(misses, sizes, strict=True))[:_MOST_SOURCES]:
        where = f"for {source} in {span(excess.index)}" if source else f"in {span(excess.index)}"
        sides.setdefault("high" if excess.mean() > 0 else "low", []).append(f"by {size} {where}")
    text = clauses([f"too {side} {listing(each)}" for side, each in sides.items()])
    if len(misses) > _MOST_SOURCES:
        text += f", with such misses in {counted(len(misses) - _MOST_SOURCES, 'more source')}"
    return text


def _log_excess(study: ReportResults, kind: str) -> dict[str, pd.Series]:
    """Each source's ln(predicted / observed), by year. Values that were not fitted count only if none was."""
    fits = study.table("series_fits", kind=kind)
    if fits.empty:
        return {}
    if fits["fitted"].any():
        fits = fits[fits["fitted"]]
    fits = fits[(fits["observed"] > 0) & (fits["predicted"] > 0)]
    fits = fits.assign(excess=np.log(fits["predicted"] / fits["observed"]))
    return {name: by(rows, "excess").sort_index() for name, rows in groups(fits, "source")}


def _source(study: ReportResults, kind: str, name: str) -> str:
    return named(study, "index" if kind == "index" else "landings", name)


def _largest(study: ReportResults, kind: str, excesses: dict[str, pd.Series]) -> str:
    """It is judged in logarithms, as the model judges it, so that half the observed value is as far off as twice."""
    name = max(excesses, key=lambda each: excesses[each].abs().max())
    year: Any = excesses[name].abs().idxmax()
    excess = excesses[name][year]
    if abs(excess) < _CLOSE:
        return f"less than {math.floor(100 * math.expm1(abs(excess))) + 1}% in every year"
    where = f"for {_source(study, kind, name)} in {year}" if len(excesses) > 1 else f"in {year}"
    factor = significant(math.exp(abs(excess)), 2)
    return f"up to a factor of {factor}, {where}, when the model is too {'high' if excess > 0 else 'low'}"


def _lasting(study: ReportResults, kind: str, excesses: dict[str, pd.Series]) -> str:
    misses = []
    for name, excess in excesses.items():
        stretch = _lasting_miss(study, kind, name, excess)
        if stretch is not None and len(stretch) > 1 and abs(stretch.mean()) >= _CLOSE:
            misses.append(Miss(_source(study, kind, name) if len(excesses) > 1 else "", stretch))
    misses.sort(key=lambda each: -abs(each.excess.sum()))
    sizes = [percent(abs(math.expm1(each.excess.mean())), 1) for each in misses]
    return f"Over longer periods it is on average {_by_direction(misses, sizes)}" if misses else ""


def _latest(study: ReportResults, excesses: dict[str, pd.Series]) -> str:
    """What misses of the indices in the last years, on which the advice rests most, imply for it."""
    years = list(range(study.years.last + 1 - _LATEST_YEARS, study.years.last + 1))
    above, below = [], []
    for name, excess in excesses.items():
        latest = excess.reindex(years)
        if (latest > 0).all() and latest.mean() > _LATEST_MISS:
            above.append(named(study, "index", name))
        elif (latest < 0).all() and latest.mean() < -_LATEST_MISS:
            below.append(named(study, "index", name))
    opening = f"Throughout {span(years)} the model lies"
    if above and below:
        return f"{opening} above {listing(above)} but below {listing(below)}, so the indices conflict on current status"
    if not (above or below):
        return ""
    which = "that index is" if len(above + below) == 1 else "those indices are"
    side, outcome = ("above", "fewer") if above else ("below", "more")
    return f"{opening} {side} {listing(above + below)}: if {which} right, there are {outcome} fish than estimated"


def _against_stated_error(study: ReportResults, kind: str) -> str:
    for check in checks_made(study, "catch_fit"):
        if check.kind == kind and failed(check):
            where = f"{_source(study, kind, check.source)} in {check.year:.0f}"
            return f"The misses exceed the stated error, most of all for {where}"
        if check.kind == kind:
            fits = study.table("series_fits", kind=kind)
            if fits["residual"].abs().max() > _GROSS_MISS:
                return "Every miss is within the stated error, but only because the stated CVs are wide"
            return "Every miss is within the stated error"
    return ""


@words
def series_misses(study: ReportResults) -> Wording:
    for kind in ("landings", "discards", "index"):
        if not (excesses := _log_excess(study, kind)):
            continue
        sentences = [_largest(study, kind, excesses), _lasting(study, kind, excesses)]
        if kind == "index":
            sentences.append(_latest(study, excesses))
        elif any(each.abs().max() >= _CLOSE for each in excesses.values()):
            sentences.append(_against_stated_error(study, kind))
        yield f"fit.{kind}", ". ".join(filter(None, sentences))


def _in_unit(miss: float, measure: str) -> str:
    return f"{significant(abs(miss), 2)}\N{NO-BREAK SPACE}{'mm' if measure == 'length' else 'years'}"


def _misses_of_means(study: ReportResults, measure: str, samples: pd.DataFrame) -> str:
    misses = []
    for (kind, name), rows in groups(samples, "kind", "source"):
        excess = (by(rows, "predicted_mean") - by(rows, "observed_mean")).dropna().sort_index()
        if len(excess) and (stretch := _lasting_miss(study, f"{measure}_{kind}", name, excess)) is not None:
            misses.append(Miss(named(study, kind, name), stretch))
    misses.sort(key=lambda each: -abs(each.excess.sum()))
    sizes = [_in_unit(each.excess.mean(), measure) for each in misses]
    if not misses:
        return f"No source's mean {measure} is missed for long"
    return f"The predicted mean is {_by_direction(misses, sizes)}"


def _bins(study: ReportResults, measure: str, bins: pd.Index) -> str:
    ends = (bins[0], bins[-1])
    if measure == "length":
        return f"{'–'.join(dict.fromkeys(map(exact, ends)))}\N{NO-BREAK SPACE}mm"
    return age_range(study, ends)


def _misses_of_shape(study: ReportResults, measure: str, samples: pd.DataFrame) -> str:
    """The ages or lengths at which the predictions are furthest off, over all of a source's samples."""
    misses = []
    for (kind, name), rows in groups(samples, "kind", "source"):
        cells = study.table("composition_fits", by=measure, kind=kind, source=name)
        cells = cells[cells["year"].isin(rows["year"])].dropna(subset="observed")
        if cells.empty:
            continue
        excess = (cells["predicted"] - cells["observed"]).groupby(cells["bin"]).sum() / len(rows)
        if abs((stretch := _weightiest(_stretches(excess))).sum()) >= _MISPLACED:
            misses.append(Miss(named(study, kind, name), stretch))
    misses.sort(key=lambda each: -abs(each.excess.sum()))
    parts = [
        f"too {'many' if excess.sum() > 0 else 'few'} fish of {_bins(study, measure, excess.index)} for {source}"
        for source, excess in misses[:_MOST_SHAPES]
    ]
    return f"Over all years, the model has {clauses(parts)}" if parts else ""


@fitted_words
def composition_misses(study: ReportResults) -> Wording:
    for measure, samples in groups(study.table("composition_samples", fitted=True), "by"):
        typical = (samples["predicted_mean"] - samples["observed_mean"]).abs().median()
        findings = [_misses_of_shape(study, measure, samples), _misses_of_means(study, measure, samples)]
        yield f"fit.{measure}", ". ".join(filter(None, [f"a median of {_in_unit(typical, measure)}", *findings]))
    residuals = study.table("composition_fits").get("one_step_ahead", pd.Series()).dropna()
    yield "fit.residuals", f"Here {percent((residuals.abs() > 2).mean(), 0, 1)} do." if len(residuals) else ""
