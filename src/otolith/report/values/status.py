"""The stock, its benchmarks and its status."""

import math
import re

from otolith.report.document import escape
from otolith.report.exhibits import Wording, words
from otolith.report.front import MODELS
from otolith.report.rounding import chance, exact, percent, ratio, significant
from otolith.report.study import BASE, Study, groups
from otolith.report.tables.status import like, share_of_runs, shown
from otolith.report.wording import amount, capital, change, course, heading_unit, span, with_unit

_RECENT = 5  # years


def verdict(msst_status: float, f_status: float) -> str:
    """The two findings, to follow "the stock is"."""
    overfished, overfishing = msst_status < 1, f_status > 1
    return (
        f"{'' if overfished else 'not '}overfished, {'and' if overfished == overfishing else 'but'} overfishing is "
        f"{'' if overfishing else 'not '}occurring"
    )


def at_time(fraction: float, year: object = "the year") -> str:
    if named := {0: "at the start", 0.5: "in the middle", 1: "at the end"}.get(fraction):
        return f"{named} of {year}"
    return f"at a point {percent(fraction, 0, 1)} of the way through {year}"


@words
def identity(study: Study) -> Wording:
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
    yield "vpa", study.vpa
    yield "approximation", bool(settings.report.reproduces and settings.report.reproduces.approximation)
    yield "species", bool(settings.stock.species)
    yield "aged", study.aged
    yield "given", study.given
    yield "converged", study.converged
    yield "draft", bool(study.results.manifest["draft"])
    yield "example", bool(settings.report.reproduces)
    yield "proxy", study.symbols.at != "MSY"
    yield "early_start", study.first_data_year > study.years.first


@words
def estimates(study: Study) -> Wording:
    """Every benchmark of every run, and the base run's series by year."""
    for run in filter(lambda run: run == BASE or not study.fault(run), study.fits):
        for quantity in study.quantities(run):
            key = re.sub(r"[^\w.]", "_", quantity if run == BASE else f"runs.{run}.{quantity}")
            yield key, with_unit(shown(study, quantity, run), study.unit(quantity, run))
            if run == BASE:
                yield f"{key}.number", shown(study, quantity)
                if (error := study.value(quantity, column="se")) > 0:
                    yield f"{key}.se", significant(error, 2)
                if interval := study.interval(quantity):
                    yield f"{key}.interval", with_unit(like(study, quantity, *interval), study.unit(quantity))
    for quantity, _ in groups(study.table("trajectories"), "quantity"):
        series, unit = study.series(quantity), study.unit(quantity)
        is_ratio = quantity.startswith("relative_") or quantity == "ssb_over_msst"
        printed = {year: ratio(value) if is_ratio else amount(value, unit) for year, value in series.items()}
        yield from ((f"{quantity}.{year}", text) for year, text in printed.items())
        if len(seen := study.observed_years(quantity)):
            for name, year in (("last", seen.index[-1]), ("highest", seen.idxmax()), ("lowest", seen.idxmin())):
                yield f"{quantity}.{name}", printed[year]
                yield f"{quantity}.{name}_year", str(year)
            recent = seen.iloc[-_RECENT - 1 :]
            yield f"{quantity}.course", course(seen, unit)
            if len(recent) > 1 and (recent >= 0).all():
                yield (
                    f"{quantity}.trend",
                    f"{change(*recent.iloc[[0, -1]])} from {recent.index[0]} to {recent.index[-1]}",
                )


def _history(study: Study) -> str:
    """How often the limits were breached in the years with data."""
    parts = []
    for series, breached, phrase in (
        (study.observed_years("relative_f"), lambda ratios: ratios > 1, "F was above the MFMT"),
        (
            study.observed_years("ssb_over_msst"),
            lambda ratios: ratios < 1,
            f"{capital(study.symbols.stock)} was below the MSST",
        ),
    ):
        years, of = series.index[breached(series)], f"the {len(series)} years from {series.index[0]}"  # type: ignore[no-untyped-call]
        if len(years) in (0, len(series)):
            parts.append(f"{phrase} in {'every one' if len(years) else 'none'} of {of}.")
        elif len(years) == years[-1] - years[0] + 1:
            parts.append(f"{phrase} in {span(years)}.")
        else:
            parts.append(f"{phrase} in {len(years)} of {of}, most recently in {years[-1]}.")
    return " ".join(parts)


@words
def status(study: Study) -> Wording:
    options, value = study.settings.benchmarks, study.value
    yield "overfished", study.converged and value("msst_status") < 1
    yield "overfishing", study.converged and value("f_status") > 1
    yield "below_target", study.converged and value("stock_status") < 1
    finding = verdict(value("msst_status"), value("f_status"))
    yield "status.verdict", finding if study.converged else "of undetermined status, since the fit did not converge"
    yield "status.history", _history(study)
    yield "status.timing", at_time(study.settings.biology.spawning_time * study.aged, study.ssb_year)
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
    yield "probabilities", study.converged and all(map(math.isfinite, known.values()))
    for name in filter(lambda name: math.isfinite(known[name]), known):
        yield name, chance(known[name])
        yield f"{name}.counted", share_of_runs(known[name], study.kept) if study.kept > 1 else chance(known[name])
    disagree = (known["p_overfished"] > 0.5) != (value("msst_status") < 1) or (known["p_overfishing"] > 0.5) != (
        value("f_status") > 1
    )
    yield "ensemble_disagrees", study.converged and study.kept > 1 and disagree
