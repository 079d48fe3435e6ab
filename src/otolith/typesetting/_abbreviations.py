"""The list of those abbreviations that the finished text uses."""

import re
from collections.abc import Mapping

from otolith.typesetting._cells import texts_of
from otolith.typesetting._generated import Generator
from otolith.typesetting._groups import GROUPS
from otolith.typesetting._nodes import Node, find, plain, rewrite
from otolith.typesetting._sources import Source
from otolith.typesetting.document import Column, Markdown, Table

_JOINT = "\N{ZERO WIDTH SPACE}"  # lets T~max~ count as a use of T, of max and of T~max~


def with_abbreviations(tree: list[Node], glossary: Mapping[str, str], generator: Generator) -> list[Node]:
    text = "\n".join(_passages(tree))
    spelled = {term: plain(generator.inlines(term), _JOINT) for term in glossary}
    used = [term for term in glossary if _uses(text, spelled[term])]
    rows = [[term, glossary[term]] for term in sorted(used, key=lambda term: spelled[term].casefold())]
    columns = [Column("Term"), Column("Meaning", align="left")]
    table = Table("tbl-abbreviations", "Abbreviations and symbols used in this report.", columns, rows)
    listing = generator.block(table) if rows else []
    for item in find(listing, "DataTable", "Cite", "Link", "Math"):
        item["origin"] = Source("abbreviations")
    return rewrite(tree, lambda item: listing if item["t"] == "Abbreviations" else None)


def _uses(text: str, term: str) -> bool:
    plural = "s?" if len(term) > 1 else ""
    return term in text and bool(re.search(rf"(?<!\w){re.escape(term)}{plural}(?!\w)", text))


def _passages(tree: list[Node]) -> list[str]:
    passages = []
    titled = ("Notice", "Tab", "Panel", *GROUPS)
    for item in find(tree, "Para", "Plain", "Header", "Field", "Chart", "DataTable", "Formula", *titled):
        if item["t"] == "DataTable":
            passages += [plain(inlines, _JOINT) for inlines in (item["c"][0], *item["c"][1])]
            passages += {text for text in texts_of(item["table"]) if not isinstance(text, Markdown)}
        elif item["t"] == "Formula":
            passages.append(plain({"t": "Math", "c": [None, item["tex"]]}, _JOINT))
        else:
            passages.append(plain(item["c"][0] if item["t"] in titled else item, _JOINT))
    return passages
