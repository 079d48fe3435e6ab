"""What the data hold."""

import pandas as pd

from otolith.report.exhibits import Wording, fitted_words, words
from otolith.report.names import age_names
from otolith.report.rounding import brief, exact, percent, significant
from otolith.report.study import ReportResults, by, groups
from otolith.report.tables.derived_data import years_without_discards
from otolith.report.tables.life_history import schedules
from otolith.report.values.phrases import at_time, fleets_named, named
from otolith.report.wording import capital, clauses, compared, counted, listing, span, spans

_RECENT = 3  # years


def catches_fitted(study: ReportResults) -> bool:
    """Whether the model's landings are predictions, which can differ from those reported."""
    return len(study.table("series_fits", kind="landings")) > 0


def mortality_estimated(study: ReportResults) -> bool:
    return len(study.table("parameters", name="log_natural_mortality", estimated=True)) > 0


def _natural_mortality(study: ReportResults) -> str:
    rates = schedules(study)["natural_mortality"][0]
    changing = study.table("data_life_history", quantity="natural_mortality")["first_year"].nunique() > 1
    when = f" in {study.years.last}, and varies by year" * changing
    if rates.nunique() == 1:
        return f"{significant(rates.iloc[0])} per year at all ages{when}"
    first, last = age_names(study, rates.index[[0, -1]])
    return f"{significant(rates.iloc[0])} per year at age {first} and {significant(rates.iloc[-1])} at age {last}{when}"


def _counted_spawners(study: ReportResults) -> str:
    known = schedules(study)
    return "mature " * ("female_maturity" in known) + ("females" if "proportion_female" in known else "fish")


@words
def life_history(study: ReportResults) -> Wording:
    biology, ages = study.settings.biology, study.settings.ages
    if not (study.aged and ages):
        return
    yield "ages.first", str(ages.first)
    yield "ages.last", str(ages.last)
    yield "m.described", _natural_mortality(study) + ", before the model estimates it" * mortality_estimated(study)
    if biology.natural_mortality:
        yield "m", f"{brief(biology.natural_mortality)} per year"
    spawners = {
        "both_sexes": "the weight of mature fish of both sexes",
        "females": "the weight of mature females",
        "fecundity": f"the number of {_counted_spawners(study)} times their fecundity",
    }
    yield "ssb.definition", f"{spawners[biology.spawners]}, measured {at_time(biology.spawning_time)}"
    yield "ssb.measure", (spawners | {"fecundity": "a measure of reproductive output"})[biology.spawners]
    maturity = schedules(study).get("female_maturity")
    yield "maturity", bool(maturity and (maturity[0] >= 0.5).any())
    if maturity:
        yield "maturity.age", str((maturity[0] >= 0.5).idxmax())


def _observed(study: ReportResults, kind: str) -> dict[str, pd.Series]:
    table = study.table("data_series", kind=kind)
    return {name: by(rows) for name, rows in groups(table.dropna(subset="value") if len(table) else table, "source")}


def years_without_discard_data(study: ReportResults, quantity: str) -> list[int]:
    """The years in which a series of dead discards is zero only because no discards were estimated."""
    if quantity not in ("discards", "discarded_fish"):
        return []
    return years_without_discards(study)


def estimated_years(study: ReportResults, quantity: str) -> pd.Series:
    """A trajectory over the years that have data behind it, or over all if none has."""
    series = study.observed_years(quantity)
    estimated = series.drop(years_without_discard_data(study, quantity), errors="ignore")
    return estimated if len(estimated) else series


def _coverage(study: ReportResults, kind: str) -> str:
    """The fleets, and the years that their series cover."""
    years: dict[str, list[str]] = {}
    for name, values in _observed(study, kind).items():
        years.setdefault(span(values.index), []).append(name)
    return clauses([f"{when} for {fleets_named(study, fleets)}" for when, fleets in years.items()])


def _against_their_means(levels: dict[str, str]) -> str:
    """From each index's level, such as "12% above". Those that are close to their means are named together."""
    steady = [name for name, level in levels.items() if level == "close to"]
    moved = [(name, level) for name, level in levels.items() if name not in steady]
    if not moved:
        ending = "was close to its long-term mean" if len(steady) == 1 else "were close to their long-term means"
        return f"{listing(steady)} {ending}"
    (first, level), *others = moved
    text = listing([f"{first} was {level} its long-term mean", *(f"{name} {level}" for name, level in others)])
    if steady:
        text += f", while {listing(steady)} {'was close to its own' if len(steady) == 1 else 'were close to theirs'}"
    return text


def _recent_indices(study: ReportResults) -> str:
    """Which indices bear on the present, and what they show."""
    used = {name: values for name, values in _observed(study, "index").items() if study.settings.indices[name].use}
    since = study.years.last + 1 - _RECENT
    current = {name: values for name, values in used.items() if values.index.max() >= since}
    if not current:
        latest = max((values.index.max() for values in used.values()), default=0)
        return f"**No index that is fitted has a value after {latest}.**" if used else ""
    levels = {
        named(study, "index", name): compared(values[values.index >= since].mean(), values.mean())
        for name, values in current.items()
    }
    text = f"On average over {span([since, study.years.last])}, {_against_their_means(levels)}."
    ended = [(named(study, "index", name), used[name].index.max()) for name in used if name not in current]
    ends = listing(f"{name} {'ends ' * (not position)}in {year}" for position, (name, year) in enumerate(ended))
    return text + f" {capital(ends)}." * bool(ended)


def _release_mortality(study: ReportResults) -> dict[float, list[str]]:
    """The fleets that have each rate."""
    released, rates = _observed(study, "releases"), dict[float, list[str]]()
    for name, fleet in study.settings.fleets.items():
        if fleet.discards and (name in released or fleet.discards.selectivity == "released"):
            rates.setdefault(fleet.discards.release_mortality, []).append(name)
    return rates


@words
def sources(study: ReportResults) -> Wording:
    for kind, key, noun, plural in (
        ("landings", "fleets", "fleet", ""),
        ("discards", "discarding", "fleet", ""),
        ("index", "indices", "index of abundance", "indices of abundance"),
    ):
        observed, owner = _observed(study, kind), "index" if kind == "index" else "landings"
        yield key, bool(observed)
        yield f"{key}.count", counted(len(observed), noun, plural)
        yield (
            f"{key}.list",
            listing(f"{study.source(owner, name)} ({span(each.index)})" for name, each in observed.items()),
        )
        yield f"{key}.named", listing(named(study, owner, name) for name in observed)
    yield "several_fleets", len(_observed(study, "landings")) > 1
    yield "several_indices", len(_observed(study, "index")) > 1
    yield "catches_fitted", catches_fitted(study)
    yield "fleets.coverage", _coverage(study, "landings")
    yield "discarding.coverage", _coverage(study, "discards")
    yield "indices.finding", _recent_indices(study)
    rates = [
        f"{exact(100 * rate)}% for {fleets_named(study, each)}" for rate, each in _release_mortality(study).items()
    ]
    yield "releases", bool(rates)
    yield "releases.mortality", clauses(rates)
    unused = [named(study, "index", name) for name, index in study.settings.indices.items() if not index.use]
    yield "unused_indices", bool(unused)
    yield "unused_indices.list", listing(unused)


@fitted_words
def compositions(study: ReportResults) -> Wording:
    samples, sentences = study.table("composition_samples", fitted=True), []
    for measure, rows in groups(samples, "by"):
        count = counted(len(groups(rows, "kind", "source")), "source")
        sentences.append(f"{counted(len(rows), f'{measure} composition')} from {count}")
    yield "compositions", bool(sentences)
    yield "compositions.count", listing(sentences)
    for measure in ("age", "length"):
        yield f"{measure}_compositions", len(samples) > 0 and bool((samples["by"] == measure).any())
    notes = []
    yield "unread_bins", len(samples) > 0 and bool(study.table("composition_fits")["observed"].isna().any())
    if len(samples):
        cells = study.table("composition_fits")
        unread = set(cells[cells["observed"].isna()][["by", "kind", "source", "year"]].itertuples(index=False))
        partial = samples[[key in unread for key in samples[["by", "kind", "source", "year"]].itertuples(index=False)]]
        if len(pooled := partial[~partial["conditional"]]):
            notes.append(
                f"In {counted(len(pooled), 'sample')} the proportions in some bins are missing. Those bins are "
                f"fitted together as one class, which holds at most "
                f"{percent(pooled['unread_share'].max(), 0)} of a sample."
            )
        if conditional := int(samples["conditional"].sum()):
            notes.append(f"The fit to {counted(conditional, 'sample')} uses only the bins whose proportions are known.")
        for (measure, kind, name), rows in groups(
            samples[samples["first_year"] < samples["year"]], "by", "kind", "source"
        ):
            notes.append(
                f"For {named(study, kind, name)}, {'each' if len(rows) > 1 else 'the'} {measure} sample labeled "
                f"{spans(rows['year'])} combines several years."
            )
    yield "compositions.notes", " ".join(notes)


@words
def shares(study: ReportResults) -> Wording:
    """Which fleet takes the most."""
    fleets = groups(study.table("by_fleet", quantity="landings"), "source")
    last = {name: by(rows)[study.years.last] for name, rows in fleets if study.is_directed(name)}
    yield "leading_fleet", len(last) > 1 and sum(last.values()) > 0
    if any(last.values()):
        name = max(last, key=lambda each: last[each])
        yield "leading_fleet.name", study.source("landings", name)
        yield "leading_fleet.named", named(study, "landings", name)
        yield "leading_fleet.share", percent(last[name] / sum(last.values()), 1)
    discards = study.series("discards")
    yield "recent_discards", len(discards) > 0 and discards.iloc[-1] > 0
    if len(discards) and discards.iloc[-1] > 0:
        yield (
            "discards.share",
            percent(discards.iloc[-1] / (discards.iloc[-1] + study.series("landings").iloc[-1]), 0, 1),
        )
