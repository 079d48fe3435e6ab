"""Fleets, indices, runs, times and probabilities, as a sentence names them."""

import re
from collections.abc import Iterable

from otolith.report.rounding import chance, exact
from otolith.report.study import BASE, ReportResults
from otolith.report.wording import counted, listing, quoted, run_named, uncapitalised

_COMPLETE = re.compile(r"(fleet|fishery|index|survey) \w{1,2}|all [a-z]+", re.IGNORECASE)  # needs no article
_ADJECTIVE = re.compile(r"(\w|\\-)+( (?!(at|by|for|from|in|of|to|under|with)\b)(\w|\\-)+){0,3}")  # can precede a noun
_NOUNS = {
    "fleet": re.compile(
        r"\b(anglers|\w*boats|(by)?catch(es)?|fleets?|fisher(y|ies|s|men)|landings|longliners|removals|sector|seiners"
        r"|trawlers|vessels)$",
        re.IGNORECASE,
    ),
    "index": re.compile(r"\b(catch rate|cpue|index|survey)\b", re.IGNORECASE),
}
_WHOLE_FISHERY = ("all", "combined", "total")
_RECORDS = re.compile(r"\b(logbooks|records|tickets|trips)$")  # that an index is made from
_CATCH_RATE = re.compile(r"\b[cl]pue\b", re.IGNORECASE)


def in_sentence(label: str, noun: str) -> str:
    """A label with its article and, if it lacks one, its noun: "the commercial handline fleet"."""
    text = _CATCH_RATE.sub(lambda found: found[0].upper(), uncapitalised(label))
    if _COMPLETE.fullmatch(label):
        return text
    if noun == "fleet" and label.lower() in _WHOLE_FISHERY:
        return "the fishery"
    if noun == "index" and _CATCH_RATE.fullmatch(label):
        return f"the {text} index"
    if "," not in label and not label.lower().startswith("the "):
        if _NOUNS[noun].search(label):
            return f"the {text}"
        if _ADJECTIVE.fullmatch(label):
            return f"the index from {text}" if noun == "index" and _RECORDS.search(label) else f"the {text} {noun}"
    return f"the {noun} {quoted(label)}"


def named(study: ReportResults, kind: str, name: str) -> str:
    """A fleet, its discards or an index."""
    if kind == "index":
        return in_sentence(study.source(kind, name), "index")
    fleet = in_sentence(study.source("landings", name), "fleet")
    return f"the discards of {fleet}" if kind == "discards" else fleet


def fleets_named(study: ReportResults, names: Iterable[str]) -> str:
    """Several fleets, with their noun once: "the handline and trap fleets, and the private boats"."""
    fleets = [named(study, "landings", name) for name in dict.fromkeys(names)]
    alike = [each for each in fleets if each.startswith("the ") and each.endswith(" fleet") and each != "the fleet"]
    if len(alike) < 2:
        return listing(fleets)
    kinds = listing(each.removeprefix("the ").removesuffix(" fleet") for each in alike)
    return listing([f"the {kinds} fleets", *(each for each in fleets if each not in alike)])


def run_in_sentence(study: ReportResults, run: str = BASE) -> str:
    """A run with its article: "the base run", "the continuity run" or "the run “Low M”"."""
    if run == BASE and not study.label:
        return "the base run"
    return run_named(study.run_label(run))


def at_time(fraction: float, year: object = "the year") -> str:
    if point := {0: "at the start", 0.5: "in the middle", 1: "at the end"}.get(fraction):
        return f"{point} of {year}"
    months = round(12 * fraction, 1)
    return f"{f'{exact(months)} months' if months % 1 else counted(months, 'month')} into {year}"


def odds(probability: float, threshold: float = 0.5) -> str:
    """A probability, with words for the signs that suit only a table."""
    return chance(probability, threshold).replace("<", "less than ").replace(">", "more than ")
