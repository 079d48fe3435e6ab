"""References to what an author has left out, taken from the sentences that hold them.

A paragraph is edited as a string, in which one character from a private plane of Unicode stands for each node that is
not a word.
"""

import re
from collections.abc import Collection

from otolith.typesetting._nodes import Node, find, plain, rewrite, words
from otolith.typesetting._outline import CROSS_REFERENCE

_STARTS = {"other": 0xF0000, "ending": 0xF8000, "live": 0x100000, "dead": 0x108000}
_ENDING, _LIVE, _DEAD = (f"[{chr(_STARTS[kind])}-{chr(_STARTS[kind] + 0x7FFD)}]" for kind in ("ending", "live", "dead"))
_ANY, _REFERENCE = "[\U000f0000-\U0010fffd]", "[\U00100000-\U0010fffd]"
_JOINT = "(?:[,;] | and | through )"
_ALL_DEAD = f"{_DEAD}(?:{_JOINT}{_DEAD})*"
_SENTENCE_START = rf"(?:^|(?<=[.!?] )|(?<={_ENDING} ))"
_WITHIN_SENTENCE = rf"(?:(?![.!?](?: |$)|{_ENDING}|{_LIVE}| that ).)*"
_VERBS = "give|show|list|compare|set|plot|collect|summarize|summarise|describe|tabulate"
_NOUNS = {"fig": "figure", "tbl": "table", "sec": "section", "eq": "equation"}


def _key(citation: dict) -> str:
    return citation["citationId"][:1].lower() + citation["citationId"][1:]


def _is_dead(item: Node, gone: Collection[str]) -> bool:
    return item["t"] == "Cite" and all(_key(citation) in gone for citation in item["c"][0])


def _shorter_list(found: re.Match[str]) -> str:
    """A list of references without its dead ones. If it is a sentence's subject, the verb must still agree."""
    opening, listed, verb = found.groups("")
    *others, last = re.findall(_LIVE, listed) or [""]
    if not last or not re.search(_DEAD, listed) or not (opening or verb or others):
        return found[0]
    verb += "s" if verb and not (opening or others) else ""
    return f"{opening}{', '.join(others)}{(' and ' if ' and ' in listed else ', ') * bool(others)}{last}{verb}"


def _edited(text: str, own_words: bool) -> str:
    listed = rf"(\(|\b(?:[Ss]ee|in|of) )?({_REFERENCE}(?:{_JOINT}{_REFERENCE})+)( (?:{_VERBS})\b)?"
    text = re.sub(listed, _shorter_list, text)
    text = re.sub(rf" ?\((?:see )?{_ALL_DEAD}\)|[;,] see {_ALL_DEAD}(?=[.)])", "", text)
    text = re.sub(rf"{_SENTENCE_START}See (?:also )?{_ALL_DEAD}\.(?: |$)", "", text)
    if own_words:  # an author's sentence may state a finding
        return text
    text = re.sub(rf"[,;] (?:and|which) {_ALL_DEAD} {_WITHIN_SENTENCE}(?=\.(?: |$))", "", text)
    pointing = rf"{_ALL_DEAD}{_WITHIN_SENTENCE}|[\w -]+ (?:is|are) (?:\w+ed |shown |given )?in {_ALL_DEAD}"
    return re.sub(rf"{_SENTENCE_START}(?:{pointing})\.(?: |$)", "", text)


def _pruned(inlines: list[Node], gone: Collection[str], is_cell: bool = False) -> list[Node]:
    dead = [item for item in inlines if _is_dead(item, gone)]
    if not dead:
        return inlines

    def character(index: int, item: Node) -> str:
        if item["t"] in ("Space", "SoftBreak") or (item["t"] == "Str" and not re.search(_ANY, item["c"])):
            return plain(item)
        ending = plain(inlines[index - 1] if item["t"] == "Note" else item)
        kind = "ending" if item["t"] != "Cite" and ending.endswith(".") else "other"
        if item["t"] == "Cite" and CROSS_REFERENCE.match(item["c"][0][0]["citationId"]):
            kind = "dead" if _is_dead(item, gone) else "live"
        return chr(_STARTS[kind] + index)

    def node_of(stand_in: str) -> Node:
        return inlines[ord(stand_in) % 0x8000]

    text = re.sub(" +", " ", "".join(character(index, item) for index, item in enumerate(inlines)))
    if is_cell and re.fullmatch(_ALL_DEAD, text):
        return words("Not in this report")
    if is_cell and re.fullmatch(f"{_REFERENCE}(?:{_JOINT}{_REFERENCE})+", text):
        text = ", ".join(re.findall(_LIVE, text))
    text = _edited(text, own_words=dead[0]["origin"].confined).strip()
    text = re.sub(f"{_SENTENCE_START}{_DEAD}", lambda found: f"An {_omitted(node_of(found[0]))}", text)
    parts = re.split(f"({_ANY})", text)
    return [item for index, part in enumerate(parts) for item in ([node_of(part)] if index % 2 else words(part))]


def _omitted(cite: Node) -> str:
    return f"omitted {_NOUNS.get(_key(cite['c'][0][0]).partition('-')[0], 'part')}"


def without_references(tree: list[Node], gone: Collection[str], absent: Collection[str]) -> list[Node]:
    """The tree with no reference to the ids that are `gone`.

    A generated table that points to sections may also name some that are merely `absent`.
    """

    def visit(item: Node) -> list[Node] | None:
        match item["t"]:
            case "Para" | "Plain":
                kept = _pruned(item["c"], gone)
                return [{**item, "c": rewrite(kept, visit)}] if kept or not item["c"] else []
            case "Chart" | "FigureGroup" | "TableGroup" | "Panel":
                caption, *body = item["c"]
                return [{**item, "c": rewrite([_pruned(caption, gone) or caption, *body], visit)}]
            case "DataTable":
                lost = gone if item["origin"].text else {*gone, *absent}
                cells = [_pruned(cell, lost, is_cell=True) for cell in item["c"][1]]
                return [{**item, "c": rewrite([_pruned(item["c"][0], gone) or item["c"][0], cells], visit)}]
            case "Link" if item["c"][2][0].startswith("#") and item["c"][2][0][1:] in gone:
                return rewrite(item["c"][1], visit)
            case "Cite" if _is_dead(item, gone):
                return words(f"an {_omitted(item)}")
            case "Cite":
                return [{**item, "c": [[each for each in item["c"][0] if _key(each) not in gone], []]}]
        return None

    named = {_key(citation) for item in find(tree, "Cite") for citation in item["c"][0]}
    return rewrite(tree, visit) if gone or named & {*absent} else tree
