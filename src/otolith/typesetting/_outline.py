"""The report's outline: which headings stay, the numbers of everything, and the references to those numbers."""

import re
from collections import Counter
from collections.abc import Mapping

from otolith.errors import InputProblem, suggest
from otolith.typesetting._cells import is_boxed
from otolith.typesetting._groups import GROUPS, letter_panels
from otolith.typesetting._nodes import Node, find, first_sentence, link, node, plain, rewrite, unlinked, words

CROSS_REFERENCE = re.compile(r"(fig|tbl|sec|eq)-", re.IGNORECASE)
NOUNS = {
    "Chart": "Figure",
    "FigureGroup": "Figure",
    "DataTable": "Table",
    "TableGroup": "Table",
    "Formula": "Equation",
}
UNNAMED = "exhibit-"  # how the id starts of an exhibit that was given none
TARGETS = ("Header", "Panel", *NOUNS)  # what a reference can lead to


def listed(blocks: list[Node], noun: str) -> list[Node]:
    """The exhibits in the list of figures or of tables."""
    return [item for item in find(blocks, *NOUNS) if NOUNS[item["t"]] == noun and item["number"]]


def without_empty_sections(blocks: list[Node]) -> list[Node]:
    kept: list[Node] = []
    for block in [*blocks, node("Header", [0])]:
        while block["t"] == "Header" and kept and kept[-1]["t"] == "Header" and kept[-1]["c"][0] >= block["c"][0]:
            kept.pop()
        kept.append(block)
    return kept[:-1]


def number(blocks: list[Node], translations: Mapping[str, str]) -> None:
    """Give each heading and exhibit its "id", its "number" and the "label" by which the text refers to it."""
    sections: list[int] = []
    levels: list[int] = []
    exhibits: Counter[tuple[str, str]] = Counter()
    chapter, appendix, numbered = 0, "", True
    for index, item in enumerate(find(blocks, "Header", *NOUNS), 1):
        if is_boxed(item):
            item["number"], item["label"] = "", _title(first_sentence(item["c"][0]))
            continue
        if item["t"] != "Header":
            noun, item["number"] = NOUNS[item["t"]], ""
            if item["id"] or (item["t"] != "Formula" and item["c"][0]):
                exhibits[appendix, noun] += 1
                item["number"] = f"{appendix}.{exhibits[appendix, noun]}".lstrip(".")
            item["id"] = item["id"] or f"{UNNAMED}{index}"
            item["noun"] = translations.get(noun, noun)
            item["label"] = words(f"{item['noun']}\N{NO-BREAK SPACE}{item['number']}")
            if item["t"] in GROUPS:
                letter_panels(item)
            continue
        given_level, (identifier, classes, _), title = item["c"]
        # PDF/UA forbids a skipped level, as where "###" follows "#".
        levels = [*(level for level in levels if level < given_level), given_level]
        level = item["c"][0] = len(levels)
        if level == 1:
            numbered, sections = "unnumbered" not in classes, []
            if numbered and ("appendix" in classes or appendix):
                appendix = _next_letter(appendix)
            elif numbered:
                chapter += 1
        elif "unnumbered" not in classes:
            sections = [*sections, *[0] * level][: level - 1]
            sections[-1] += 1
        shown = numbered and "unnumbered" not in classes and level <= 3
        item["id"] = identifier or f"section-{index}"
        item["number"] = ".".join(map(str, [appendix or chapter, *sections])) if shown else ""
        item["appendix"] = shown and level == 1 and bool(appendix)
        noun = "Appendix" if item["appendix"] else "Section"
        item["label"] = words(f"{noun}\N{NO-BREAK SPACE}{item['number']}") if shown else _title(title)
    for panel in find(blocks, "Panel"):
        for part in panel["c"][1]:
            if panel["letter"] and part["t"] in NOUNS:
                part["label"] = panel["label"]


def heading_number(heading: Node) -> str:
    return f"Appendix {heading['number']}" if heading["appendix"] else heading["number"]


def _title(title: list[Node]) -> list[Node]:
    return rewrite(unlinked(title), lambda item: [] if item["t"] == "Cite" else None)


def _next_letter(letters: str) -> str:
    if not letters:
        return "A"
    return _next_letter(letters[:-1]) + "A" if letters[-1] == "Z" else letters[:-1] + chr(ord(letters[-1]) + 1)


def with_references(
    tree: list[Node], dropped: set[str], problems: list[InputProblem], elsewhere: Mapping[str, Node]
) -> list[Node]:
    """The tree with each @fig-, @tbl-, @sec- and @eq- reference as a link.

    `elsewhere` are the targets in another document, each with the name of that document as its "document".
    """
    targets: dict[str, Node] = {}
    for item in find(tree, *TARGETS):
        if item["id"] in targets:
            cause = f'the id "{item["id"]}" is already used in {targets[item["id"]]["origin"].name}.'
            problems += item["origin"].problems(cause, f"#{item['id']}")
        targets[item["id"]] = item
    targets = {**elsewhere, **targets}
    anchors = {item["c"][0][0] for item in find(tree, "Span", "Div")} - {""}

    def report(item: Node, identifier: str, needle: str) -> None:
        cause = f'the reference "{needle}" is unknown.{suggest(identifier, filter(CROSS_REFERENCE.match, targets))}'
        if identifier in dropped:
            cause = f'the reference "{needle}" is to a section that is left out, having nothing under its heading.'
        problems.extend(item["origin"].problems(cause, needle))

    def visit(item: Node) -> list[Node] | None:
        if item["t"] == "Link" and (address := item["c"][2][0]).startswith("#"):
            if address[1:] not in targets and address[1:] not in anchors:
                report(item, address[1:], address)
            item["c"][2][0] = targets.get(address[1:], {}).get("document", "") + address
            item["c"][1] = unlinked(rewrite(item["c"][1], visit))
        if item["t"] != "Cite" or not any(CROSS_REFERENCE.match(each["citationId"]) for each in item["c"][0]):
            return None
        references = [each for each in item["c"][0] if CROSS_REFERENCE.match(each["citationId"])]
        parts: list[Node] = []
        for index, citation in enumerate(references):
            key = citation["citationId"]
            if target := targets.get(key[0].lower() + key[1:]):
                parts += words("" if not index else " and " if index == len(references) - 1 else ", ")
                parts += _reference(citation, target)
            else:
                report(item, key, f"@{key}")
        # Pandoc reads "@eq-rate [@doe2001]" as one citation of two works.
        works = [each for each in item["c"][0] if each not in references]
        return [*parts, node("Space"), {**item, "c": [works, []]}] if works else parts

    return rewrite(tree, visit)


def _reference(citation: dict, target: Node) -> list[Node]:
    prefix, suffix = citation["citationPrefix"], citation["citationSuffix"]
    label = target["label"]
    if citation["citationMode"]["t"] == "SuppressAuthor" and target["number"]:
        label = words(target["number"])
    return [
        *prefix,
        *words(" " if prefix else ""),
        link(label, target["id"], target.get("document", "")),
        *words(" " * plain(suffix)[:1].isalnum()),
        *suffix,
    ]
