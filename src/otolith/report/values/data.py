"""What the data hold."""

from otolith.report.exhibits import Wording, fitted_words, words
from otolith.report.names import age_names
from otolith.report.rounding import exact, percent, significant
from otolith.report.study import Study, by, groups
from otolith.report.tables.life_history import schedules
from otolith.report.values.status import at_time
from otolith.report.wording import capital, counted, listing, span, spans


def _natural_mortality(study: Study) -> str:
    rates = schedules(study)["natural_mortality"][0]
    changing = study.table("data_life_history", quantity="natural_mortality")["first_year"].nunique() > 1
    when = f" in {study.years.last}, and varies by year" * changing
    if rates.nunique() == 1:
        return f"{significant(rates.iloc[0])} per year at all ages{when}"
    first, last = age_names(study, rates.index[[0, -1]])
    return f"{significant(rates.iloc[0])} per year at age {first} and {significant(rates.iloc[-1])} at age {last}{when}"


def _counted_spawners(study: Study) -> str:
    known = schedules(study)
    return "mature " * ("female_maturity" in known) + ("females" if "proportion_female" in known else "fish")


@words
def life_history(study: Study) -> Wording:
    biology, ages = study.settings.biology, study.settings.ages
    if not (study.aged and ages):
        return
    yield "ages.first", str(ages.first)
    yield "ages.last", str(ages.last)
    estimated = bool(study.vpa and study.settings.vpa.natural_mortality)
    yield "m.described", _natural_mortality(study) + ", before the VPA estimates it" * estimated
    if biology.natural_mortality:
        yield "m", f"{exact(biology.natural_mortality)} per year"
    spawners = {
        "both_sexes": "the weight of mature fish of both sexes",
        "females": "the weight of mature females",
        "fecundity": f"the number of {_counted_spawners(study)} times their fecundity",
    }
    yield "ssb.definition", f"{spawners[biology.spawners]}, {at_time(biology.spawning_time)}"
    maturity = schedules(study).get("female_maturity")
    yield "maturity", bool(maturity and (maturity[0] >= 0.5).any())
    if maturity:
        yield "maturity.age", str((maturity[0] >= 0.5).idxmax())


@words
def sources(study: Study) -> Wording:
    for kind, key, noun, plural in (
        ("landings", "fleets", "fleet", ""),
        ("discards", "discarding", "fleet", ""),
        ("index", "indices", "index of abundance", "indices of abundance"),
    ):
        table = study.table("data_series", kind=kind)
        observed = groups(table.dropna(subset="value") if len(table) else table, "source")
        names = [
            f"{study.source('index' if kind == 'index' else 'landings', name)} ({span(rows['year'])})"
            for name, rows in observed
        ]
        yield key, bool(names)
        yield f"{key}.count", counted(len(names), noun, plural)
        yield f"{key}.list", listing(names)
    released = {name for name, _ in groups(study.table("data_series", kind="releases"), "source")}
    rates = [
        f"{exact(fleet.discards.release_mortality)} for {study.source('landings', name)}"
        for name, fleet in study.settings.fleets.items()
        if fleet.discards and (name in released or fleet.discards.selectivity == "released")
    ]
    yield "releases", bool(rates)
    yield "releases.mortality", listing(rates)
    unused = [study.source("index", name) for name, index in study.settings.indices.items() if not index.use]
    yield "unused_indices", bool(unused)
    yield "unused_indices.list", listing(unused)


@fitted_words
def compositions(study: Study) -> Wording:
    samples, sentences = study.table("composition_samples", fitted=True), []
    for measure, rows in groups(samples, "by"):
        count = counted(len(groups(rows, "kind", "source")), "source")
        sentences.append(f"{counted(len(rows), f'{measure} composition')} from {count}")
    yield "compositions", bool(sentences)
    yield "compositions.count", listing(sentences)
    for measure in ("age", "length"):
        yield f"{measure}_compositions", len(samples) > 0 and bool((samples["by"] == measure).any())
    notes = []
    if len(samples):
        cells = study.table("composition_fits")
        unread = set(cells[cells["observed"].isna()][["by", "kind", "source", "year"]].itertuples(index=False))
        partial = samples[[key in unread for key in samples[["by", "kind", "source", "year"]].itertuples(index=False)]]
        if len(pooled := partial[~partial["conditional"]]):
            notes.append(
                f"In {counted(len(pooled), 'sample')} some bins could not be read. These are fitted as one class that "
                f"holds the rest of the sample, which is at most {percent(pooled['unread_share'].max(), 0)} of it."
            )
        if conditional := int(samples["conditional"].sum()):
            verb = "is" if conditional == 1 else "are"
            notes.append(
                f"{capital(counted(conditional, 'sample'))} {verb} fitted only within the bins that were read."
            )
        for (measure, kind, name), rows in groups(
            samples[samples["first_year"] < samples["year"]], "by", "kind", "source"
        ):
            notes.append(
                f"For {study.source(kind, name)}, the {measure} sample labeled "
                f"{spans(rows['year'])} combines several years."
            )
    yield "compositions.notes", " ".join(notes)


@words
def shares(study: Study) -> Wording:
    """Which fleet takes the most."""
    fleets = groups(study.table("by_fleet", quantity="landings"), "source")
    last = {name: by(rows)[study.years.last] for name, rows in fleets}
    yield "leading_fleet", len(last) > 1 and sum(last.values()) > 0
    if any(last.values()):
        name = max(last, key=lambda each: last[each])
        yield "leading_fleet.name", study.source("landings", name)
        yield "leading_fleet.share", percent(last[name] / sum(last.values()), 1)
    discards = study.series("discards")
    yield "recent_discards", len(discards) > 0 and discards.iloc[-1] > 0
    if len(discards) and discards.iloc[-1] > 0:
        yield (
            "discards.share",
            percent(discards.iloc[-1] / (discards.iloc[-1] + study.series("landings").iloc[-1]), 0, 1),
        )
