"""The stock, its benchmarks and its status."""

import math
import re

import pandas as pd

from otolith.quantities import RELATIVE, kind_of
from otolith.report.exhibits import Wording, words
from otolith.report.front import MODELS
from otolith.report.rounding import chance, exact, percent, ratio, significant
from otolith.report.study import BASE, Interval, ReportResults, groups
from otolith.report.tables.status import like, share_of_runs, shown
from otolith.report.values.data import estimated_years, years_without_discard_data
from otolith.report.values.phrases import at_time, odds
from otolith.report.wording import (
    amount,
    amounts,
    capital,
    change,
    compared,
    counted,
    course,
    heading_unit,
    span,
    spans,
    spoken,
    story,
)
from otolith.typesetting.document import escape

_RECENT = 5  # years
_CATCHES = ("landings", "landed_fish")
_WITH_LIMITS = (("f_current", "mfmt"), ("ssb_current", "msst"))
_CLOSE_TO_LIMIT = 0.01
_CLOSED = 0.1  # of the last year's catch: a year with less is taken for a closure


def verdict(msst_status: float, f_status: float) -> str:
    """The two findings, to follow "the stock is"."""
    overfished, overfishing = msst_status < 1, f_status > 1
    return (
        f"{'' if overfished else 'not '}overfished, {'and' if overfished == overfishing else 'but'} overfishing is "
        f"{'' if overfishing else 'not '}occurring"
    )


@words
def identity(study: ReportResults) -> Wording:
    settings, units = study.settings, study.settings.report.units
    yield "stock.name", escape(settings.stock.name)
    yield "stock.species", f"*{escape(settings.stock.species)}*" if settings.stock.species else ""
    yield "model.name", MODELS[settings.model]
    yield "years.first", str(study.years.first)
    yield "years.last", str(study.years.last)
    yield "years.first_data", str(study.first_data_year)
    yield "years.data", span([study.first_data_year, study.years.last])
    yield "years.model", span([study.years.first, study.years.last])
    yield "years.f", study.f_years
    yield "years.ssb", str(study.ssb_year)
    yield "units.basis", units.basis
    yield from (
        (f"units.{name}", heading_unit(study.unit(name))) for name in ("ssb", "biomass", "landings", "recruits")
    )
    yield from ((f"symbol.{name}", text) for name, text in study.symbols._asdict().items())
    yield "symbol.Stock", capital(study.symbols.stock)
    yield "given.source", escape(settings.given.source) if settings.given else ""
    manifest = study.results.manifest
    tables = manifest.get("tables") or [file.removesuffix(".csv") for file in manifest["inputs"]]
    yield from ((name, name in tables) for name in ("given_f", "given_landings", "given_indices", "given_ssb"))
    yield "approximation", bool(settings.report.reproduces and settings.report.reproduces.approximation)
    yield "species", bool(settings.stock.species)
    yield "aged", study.aged
    yield "given", study.given
    yield "converged", study.converged
    yield "draft", bool(study.results.manifest["draft"])
    yield "example", bool(settings.report.reproduces)
    yield "proxy", study.symbols.at != "MSY"
    yield "early_start", study.first_data_year > study.years.first


def _assessed(study: ReportResults, quantity: str) -> pd.Series:
    """A trajectory from the first data to the year that the status refers to."""
    return estimated_years(study, quantity).loc[: max(study.years.last, study.ssb_year * ("ssb" in quantity))]


def _against_usual_catch(catches: pd.Series) -> str:
    """The last year against the median of the years before it, so that no closure or odd year is the yardstick."""
    last, earlier = catches.iloc[-1], catches.iloc[:-1]
    usual = earlier[earlier > _CLOSED * last].iloc[-_RECENT:]
    if usual.empty:
        return "with little or none in any earlier year"
    level = f"the median of {spans(usual.index)}" if len(usual) > 1 else f"the level of {usual.index[0]}"
    return f"{compared(last, usual.median())} {level}"


def _narrated(study: ReportResults, quantity: str) -> Wording:
    series, unit = _assessed(study, quantity), study.unit(quantity)
    if series.empty:
        return
    recent = series.iloc[-_RECENT - 1 :]
    yield f"{quantity}.story", story(series, unit)
    if quantity in _CATCHES:
        yield f"{quantity}.recently", _against_usual_catch(series)
    else:
        yield f"{quantity}.recently", f"{compared(*recent.iloc[[-1, 0]])} the level of {recent.index[0]}"


def _benchmark(study: ReportResults, quantity: str, run: str) -> str:
    """With its unit, and with the extra digits of one that lies close to its limit."""
    value, text = study.value(quantity, run), shown(study, quantity, run)
    is_close = any(
        quantity in pair and math.isclose(*(study.value(each, run) for each in pair), rel_tol=_CLOSE_TO_LIMIT)
        for pair in _WITH_LIMITS
    )
    if is_close or text != significant(value):
        return spoken(text, study.unit(quantity, run))
    return study.amount(quantity, run)


def _interval(study: ReportResults, quantity: str, interval: Interval) -> str:
    if interval.upper >= 10_000:  # too many digits for millions
        return amounts(interval.lower, interval.upper, study.unit(quantity))
    return spoken(like(study, quantity, *interval), study.unit(quantity))


@words
def estimates(study: ReportResults) -> Wording:
    """Every benchmark of every run, and the base run's series by year."""
    for run in filter(lambda run: run == BASE or not study.fault(run), study.fits):
        for quantity in study.quantities(run):
            key = re.sub(r"[^\w.]", "_", quantity if run == BASE else f"runs.{run}.{quantity}")
            yield key, _benchmark(study, quantity, run)
            if run == BASE:
                yield f"{key}.number", shown(study, quantity)
                if (error := study.value(quantity, column="se")) > 0:
                    yield f"{key}.se", significant(error, 2)
                if interval := study.interval(quantity):
                    yield f"{key}.interval", _interval(study, quantity, interval)
    for quantity, _ in groups(study.table("trajectories"), "quantity"):
        series, unit = study.series(quantity), study.unit(quantity)
        is_ratio = kind_of(quantity) is RELATIVE
        printed = {year: ratio(value) if is_ratio else amount(value, unit) for year, value in series.items()}
        printed |= dict.fromkeys(years_without_discard_data(study, quantity), "not estimated")
        yield from ((f"{quantity}.{year}", text) for year, text in printed.items())
        if len(seen := estimated_years(study, quantity)):
            for name, year in (("last", seen.index[-1]), ("highest", seen.idxmax()), ("lowest", seen.idxmin())):
                yield f"{quantity}.{name}", printed[year]
                yield f"{quantity}.{name}_year", str(year)
            recent = seen.iloc[-_RECENT - 1 :]
            yield f"{quantity}.course", course(seen, unit)
            yield from _narrated(study, quantity)
            if len(recent) > 1 and (recent >= 0).all():
                yield (
                    f"{quantity}.trend",
                    f"{change(*recent.iloc[[0, -1]])} from {recent.index[0]} to {recent.index[-1]}",
                )


def _breaches(beyond: pd.Series, limit: str) -> str:
    """When a series was beyond its limit, to follow its name."""
    years, every = beyond.index[beyond], beyond.index
    if years.empty:
        return f"was never {limit}"
    if len(years) == len(every):
        return f"was {limit} throughout {span(every)}"
    if len(years) <= years[-1] - years[0]:
        latest = "including" if years[-1] == every[-1] else "most recently in"
        return f"was {limit} in {len(years)} of the {len(every)} years since {every[0]}, {latest} {years[-1]}"
    if len(years) == 1:
        return f"was {limit} only in {years[0]}"
    return f"has been {limit} since {years[0]}" if years[-1] == every[-1] else f"was {limit} in {span(years)}"


def _history(study: ReportResults) -> str:
    stock, fishing = _assessed(study, "ssb_over_msst") < 1, _assessed(study, "relative_f") > 1
    if not (stock.any() or fishing.any()):
        return f"At no time since {stock.index[0]} has {study.symbols.stock} been below the MSST, or F above the MFMT."
    return f"F {_breaches(fishing, 'above the MFMT')}, and {study.symbols.stock} {_breaches(stock, 'below the MSST')}."


def _confidence(study: ReportResults, overfished: float, overfishing: float) -> str:
    """How sure the two findings are. A few refits cannot support a claim such as "more than 99%"."""
    if study.kept < 2:
        return (
            f"The probability that the stock is overfished is {odds(overfished)}, and the probability that overfishing "
            f"is occurring is {odds(overfishing)}."
        )
    varied = "data and assumptions" if study.settings.ensemble.draws else "data"
    text = f"To estimate the probability of each status, the model was refitted with its {varied} varied at random."
    runs = counted(study.kept, "run")
    if not (overfished or overfishing):
        return f"{text} None of the {runs} in this ensemble finds the stock overfished or subject to overfishing."

    def find(share: float) -> str:
        count = round(share * study.kept)
        if count in (0, study.kept):
            return "all find" if count else "none finds"
        return f"{count:,} ({percent(share, 0, 0.5, 1)}) find{'s' * (count == 1)}"

    return (
        f"{text} Of the {runs} in this ensemble, {find(overfished)} the stock overfished and {find(overfishing)} that "
        "overfishing is occurring."
    )


def _disputed(study: ReportResults) -> list[str]:
    """The findings that most runs of the ensemble contradict."""
    findings = {
        "whether the stock is overfished": (study.probability("p_overfished"), study.value("msst_status") < 1),
        "whether overfishing is occurring": (study.probability("p_overfishing"), study.value("f_status") > 1),
    }
    disputed = [name for name, (share, found) in findings.items() if (share < 0.5 if found else share > 0.5)]
    return disputed if study.converged and study.kept > 1 else []


@words
def status(study: ReportResults) -> Wording:
    options, value = study.settings.benchmarks, study.value
    yield "overfished", study.converged and value("msst_status") < 1
    yield "overfishing", study.converged and value("f_status") > 1
    yield "below_target", study.converged and value("stock_status") < 1
    finding = verdict(value("msst_status"), value("f_status"))
    yield "status.verdict", finding if study.converged else "of undetermined status, since the fit did not converge"
    yield "status.history", _history(study)
    time = study.settings.biology.spawning_time * study.aged
    yield "status.timing", f"at spawning time in {study.ssb_year}" if time % 0.5 else at_time(time, study.ssb_year)
    yield "status.depletion", percent(value("ssb_current") / value("ssb_unfished"), 0, 1)
    averaged = len(study.years.span(options.current_f_years)) > 1
    yield "status.f_definition", f"{'the geometric mean over' if averaged else 'the value for'} {study.f_years}"
    yield "f_averaged", averaged
    yield "spr_msy.percent", percent(value("spr_msy"))
    yield "discards_at_msy", study.has("d_msy")
    yield "msst.fraction", exact(round(study.msst_fraction, 4))
    yield "msst_from_m", options.msst == "1-M"
    yield "oy.fraction", f"{exact(100 * options.oy)}%"
    yield "intervals", bool(study.interval_name)
    yield "intervals.name", study.interval_name
    known = {name: study.probability(name) for name in ("p_overfished", "p_below_ssb_msy", "p_overfishing")}
    are_ours = not study.uncertainty_is_given
    yield "probabilities", study.converged and are_ours and all(map(math.isfinite, known.values()))
    for name in filter(lambda name: math.isfinite(known[name]), known):
        yield name, chance(known[name])
        yield f"{name}.counted", share_of_runs(known[name], study.kept) if study.kept > 1 else chance(known[name])
    if are_ours and math.isfinite(known["p_overfished"] + known["p_overfishing"]):
        yield "status.confidence", _confidence(study, known["p_overfished"], known["p_overfishing"])
    yield "ensemble_disagrees", bool(disputed := _disputed(study))
    yield "ensemble.disputed", " and on ".join(disputed)
