"""Fleets, indices, times and probabilities, as a sentence names them."""

import re

from otolith.report.rounding import chance, exact
from otolith.report.study import Study
from otolith.report.wording import counted, quoted

# A label keeps its capital unless it starts with one of these, since any other word may be a proper name.
_COMMON = re.compile(
    r"(Acoustic|Adult|All|Artisanal|Autumn|Bottom|Charter|Chevron|Commercial|Domestic|Egg|Fall|Fishery|Foreign"
    r"|Gill ?net|Handline|Headboat|Hook|Inshore|Juvenile|Larval|Longline|Offshore|Other|Pelagic|Plankton"
    r"|Pot|Private|Purse|Recreational|Seine|Shrimp|Sport|Spring|Summer|Survey|Total|Trap|Trawl|Vertical"
    r"|Video|Winter)s?\b(?! [A-Z][a-z])"
)
_COMPLETE = re.compile(r"(fleet|fishery|index|survey) \w{1,2}|all [a-z]+", re.IGNORECASE)  # needs no article
_ADJECTIVE = re.compile(r"(\w|\\-)+( (?!(at|by|for|from|in|of|to|under|with)\b)(\w|\\-)+){0,3}")  # can precede a noun
_NOUNS = {
    "fleet": re.compile(r"\b(anglers|boats|fleets?|fisher(y|ies)|sector|vessels)$", re.IGNORECASE),
    "index": re.compile(r"\b(catch rate|cpue|index|survey)\b", re.IGNORECASE),
}


def in_sentence(label: str, noun: str) -> str:
    """A label with its article and, if it lacks one, its noun: "the commercial handline fleet"."""
    text = label[0].lower() + label[1:] if _COMMON.match(label) else label
    if _COMPLETE.fullmatch(label):
        return text
    if "," not in label and not label.lower().startswith("the "):
        if _NOUNS[noun].search(label):
            return f"the {text}"
        if _ADJECTIVE.fullmatch(label):
            return f"the {text} {noun}"
    return f"the {noun} {quoted(label)}"


def named(study: Study, kind: str, name: str) -> str:
    """A fleet, its discards or an index."""
    if kind == "index":
        return in_sentence(study.source(kind, name), "index")
    return "the discards of " * (kind == "discards") + in_sentence(study.source("landings", name), "fleet")


def at_time(fraction: float, year: object = "the year") -> str:
    if point := {0: "at the start", 0.5: "in the middle", 1: "at the end"}.get(fraction):
        return f"{point} of {year}"
    months = round(12 * fraction, 1)
    return f"{f'{exact(months)} months' if months % 1 else counted(months, 'month')} into {year}"


def odds(probability: float, threshold: float = 0.5) -> str:
    """A probability, with words for the signs that suit only a table."""
    return chance(probability, threshold).replace("<", "less than ").replace(">", "more than ")
