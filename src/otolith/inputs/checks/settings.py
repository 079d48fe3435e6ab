"""Checks of settings against each other."""

import re
from collections.abc import Iterator, Mapping

from otolith.errors import suggest
from otolith.inputs.checks.projections import named_fs, projection_problems
from otolith.inputs.model_checks import Fault, checks_of
from otolith.selectivity import FORMS
from otolith.settings import Settings
from otolith.settings.file import Keys
from otolith.settings.sources import SelectivityPeriod, Source
from otolith.settings.spawning import converts_to

RESERVED_IDS = {"base", "ensemble"}


def _period_problems(keys: Keys, periods: tuple[SelectivityPeriod, ...], settings: Settings) -> Iterator[Fault]:
    assert settings.ages
    starts = [settings.years.resolve(period.start) for period in periods]
    if starts[1:] != sorted(set(starts[1:])) or any(period.start == "first" for period in periods[1:]):
        yield keys, 'each period after the first needs "from", with a later year than the one before.'
    for position, period in enumerate(periods):
        known = FORMS[period.form].defaults(settings.ages.first, settings.ages.last)
        allowed = [*known, "from", "form", "rescale", "flat_from", "shifts", "curvature", "id", "same_as"]
        for name in period.parameters.keys() - known.keys():
            yield (*keys, position, name), f"this key is unknown for {period.form} selectivity.{suggest(name, allowed)}"
        if period.shifts and "a50" not in known:
            yield (*keys, position, "shifts"), f"{period.form} selectivity has no a50 to shift."
        if period.curvature and period.form != "by_age":
            yield (*keys, position, "curvature"), "only by_age selectivity can be smoothed."
        if period.flat_from is not None and period.flat_from < settings.ages.first:
            yield (*keys, position, "flat_from"), "this age is below the model's first."


def _sharing_problems(settings: Settings) -> Iterator[Fault]:
    owned: dict[Keys, tuple[SelectivityPeriod, ...]] = {
        ("indices", name, "selectivity"): index.selectivity for name, index in settings.indices.items()
    }
    for name, fleet in settings.fleets.items():
        owned["fleets", name, "selectivity"] = fleet.selectivity
        if fleet.discards and not isinstance(fleet.discards.selectivity, str):
            owned["fleets", name, "discards", "selectivity"] = fleet.discards.selectivity
    periods = [((*keys, position), period) for keys, each in owned.items() for position, period in enumerate(each)]
    named = {period.id: period for _, period in periods if period.id}
    for keys, period in periods:
        if period.id and named[period.id] is not period:
            yield (*keys, "id"), "another period has this id."
        if (lender := period.same_as) and lender not in named:
            yield (*keys, "same_as"), f'no period has the id "{lender}".{suggest(lender, named)}'
        elif lender and named[lender].shifts:
            yield (*keys, "same_as"), "a curve with yearly shifts cannot be shared."


def _age_range_problems(settings: Settings) -> Iterator[Fault]:
    assert settings.ages
    first, last = settings.ages.first, settings.ages.last
    ranges: dict[Keys, tuple[int, int] | None] = {("benchmarks", "f_ages"): settings.benchmarks.f_ages}
    ranges |= {("fleets", name, "ages"): fleet.ages for name, fleet in settings.fleets.items()}
    ranges |= {("indices", name, "ages"): index.ages for name, index in settings.indices.items()}
    for keys, ages in ranges.items():
        if ages and not first <= ages[0] <= ages[1] <= last:
            yield keys, "these must be ages of the model, in order."


def _source_problems(settings: Settings) -> Iterator[Fault]:
    lenders: dict[str, Source] = {**settings.indices, **settings.fleets}
    for group, sources in (("fleets", settings.fleets), ("indices", settings.indices)):
        for name, source in sources.items():
            yield from _period_problems((group, name, "selectivity"), source.selectivity, settings)
            if lender := source.selectivity_of:
                if lender not in lenders:
                    yield (group, name, "selectivity_of"), f'"{lender}" is no fleet or index.{suggest(lender, lenders)}'
                elif lenders[lender].selectivity_of:
                    yield (group, name, "selectivity_of"), f'"{lender}" has no selectivity of its own.'
            for measure in ("age_comps", "length_comps"):
                for year, (first, last) in getattr(source, measure).pooled_years.items():
                    if not first <= last < first + 20:
                        yield (group, name, measure, "pooled_years", year), "give the first and last of up to 20 years."
    for name, fleet in settings.fleets.items():
        if fleet.discards and not isinstance(fleet.discards.selectivity, str):
            yield from _period_problems(
                ("fleets", name, "discards", "selectivity"), fleet.discards.selectivity, settings
            )


def _benchmark_problems(settings: Settings) -> Iterator[Fault]:
    years, benchmarks = settings.years, settings.benchmarks
    for name in ("selectivity_years", "current_f_years"):
        if not years.span(window := getattr(benchmarks, name)) or years.resolve(window[1]) > years.last:
            yield ("benchmarks", name), f"these years must lie within {years.first} to {years.last}."
    after_last = not settings.has_ages or settings.biology.spawning_time == 0
    if not years.first <= years.resolve(benchmarks.current_ssb_year) <= years.last + after_last:
        yield (
            ("benchmarks", "current_ssb_year"),
            f"spawning stock is known from {years.first} to {years.last + after_last}.",
        )
    if benchmarks.msst == "1-M" and settings.biology.natural_mortality is None:
        yield ("benchmarks", "msst"), '"1-M" needs biology.natural_mortality.'
    if (amount := benchmarks.msst_amount) and not converts_to(settings, amount):
        yield ("benchmarks", "msst"), "spawning stock does not convert to this unit. Give a fraction, or its own unit."
    if not settings.has_ages and benchmarks.proxy_spr:
        yield ("benchmarks", "proxy_spr"), f"{settings.of_model.called} has no spawning potential ratio."
    undirected = [name for name, fleet in settings.fleets.items() if not fleet.directed]
    if undirected and (not settings.has_ages or len(undirected) == len(settings.fleets)):
        yield ("fleets", undirected[0], "directed"), "this needs a model with ages, and another fleet that is directed."
    if settings.ages and (benchmarks.exploitation_from_age or 0) > settings.ages.last:
        yield ("benchmarks", "exploitation_from_age"), "this age is above the plus group."


def _id_problems(settings: Settings) -> Iterator[Fault]:
    scenarios = settings.projections.scenarios if settings.projections else {}
    runs: dict[Keys, Mapping[str, object]] = {
        ("second_models",): settings.second_models,
        ("sensitivities",): settings.sensitivities,
    }
    taken = set(RESERVED_IDS)
    for keys, group in {**runs, ("projections", "scenarios"): scenarios}.items():
        for name in group:
            if name in taken:
                yield (*keys, name), "another run or scenario has this id."
            taken.add(name)
    for name in set(settings.savings.measures if settings.savings else ()) & {
        "rebuild",
        *named_fs(settings.model_copy(update={"savings": None})),
    }:
        yield ("savings", "measures", name), "this id is the name of a benchmark."
    for name in settings.report.data_tables:
        if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name):
            yield ("report", "data_tables", name), "an id may hold only small letters, digits, - and _."


def settings_problems(settings: Settings) -> Iterator[Fault]:
    """Settings that are each valid but do not agree, as their keys and the cause."""
    if settings.has_ages:
        if settings.ages is None:
            yield ("ages",), "this model needs ages."
        else:
            yield from _source_problems(settings)
            yield from _sharing_problems(settings)
            yield from _age_range_problems(settings)
    yield from checks_of(settings.model).conflicts(settings)
    if settings.ensemble.replicates and settings.ensemble.method == "residuals" and not settings.indices:
        yield ("ensemble", "method"), "there is no index whose residuals could be resampled."
    yield from _benchmark_problems(settings)
    yield from projection_problems(settings)
    yield from _id_problems(settings)
