"""The report's way through Quarto's filters, and those of its authors.

Filters know only Pandoc's nodes. So each node of ours travels as a div that shows its caption or prose, and that has
the index by which it finds the rest again.
"""

import json
import re
from dataclasses import dataclass, replace
from typing import Any

from otolith.errors import InputError, InputProblem
from otolith.typesetting import _authored
from otolith.typesetting._assemble import Report, fit_to_pages
from otolith.typesetting._groups import GROUPS
from otolith.typesetting._metadata import translations
from otolith.typesetting._nodes import Node, attributes, find, inlines_of, node, plain, rewrite, words
from otolith.typesetting._outline import TARGETS, UNNAMED, number
from otolith.typesetting._sources import Source

_INDEX = "otolith-node"
# What each part of a node's content is. A Field and a Reference are inlines alone.
_PARTS = {
    "Chart": ("inlines",),
    "DataTable": ("inlines", "cells"),
    "Notice": ("inlines", "blocks"),
    "Panel": ("inlines", "blocks"),
    **dict.fromkeys(GROUPS, ("inlines", "blocks")),
    "Tab": ("inlines",),
}
_INLINES_ALONE = ("Field", "Reference")
_KINDS = ("Header", "Formula", "PageBreak", "TabsEnd", *_INLINES_ALONE, *_PARTS)
_NUMBERING = ("appendix", "unnumbered")
# Quarto would expand a shortcode even in code, math and a link's address, and an author's text may hold one there.
_OPENING, _DISGUISED = "{{<", "\ue000\ue001"


def _travellers(report: Report) -> list[Node]:
    return list(find([*report.fields, *report.blocks], *_KINDS))


def _swapped(tree: Any, old: str, new: str) -> Any:
    return json.loads(json.dumps(tree, ensure_ascii=False, default=lambda _: None).replace(old, new))


def _division(blocks: list[Node]) -> Node:
    return node("Div", [attributes("", "otolith-part"), blocks])


def outbound(report: Report) -> list[Node]:
    """The title page and the report, in Pandoc's own nodes."""
    indices = {id(item): str(index) for index, item in enumerate(_travellers(report))}

    def part(form: str, content: Any) -> Node:
        if form == "cells":
            return _division([part("inlines", cell) for cell in content])
        content = rewrite(content, visit)
        return _division(content if form == "blocks" else [node("Plain", content)])

    def visit(item: Node) -> list[Node] | None:
        kind = item["t"]
        if kind == "Header":
            level, (identifier, classes, pairs), title = item["c"]
            own = [name for name in classes if name not in _NUMBERING]
            return [
                node(kind, [level, [identifier, own, [*pairs, [_INDEX, indices[id(item)]]]], rewrite(title, visit)])
            ]
        if kind not in _KINDS:
            return None
        forms = _PARTS.get(kind, ())
        parts = [part("inlines", item["c"])] if kind in _INLINES_ALONE else list(map(part, forms, item.get("c", [])))
        marks = attributes("", f"otolith-{kind.lower()}", otolith_node=indices[id(item)], otolith_id=item.get("id", ""))
        return [node("Div", [marks, parts])]

    def live(item: Node) -> list[Node] | None:
        return [_swapped(item["span"], _DISGUISED, _OPENING)] if item["t"] == "Shortcode" else None

    return rewrite(_swapped(rewrite([*report.fields, *report.blocks], visit), _OPENING, _DISGUISED), live)


def inbound(report: Report, blocks: list[Node]) -> Report:
    """The report as the filters have left these blocks. Raises InputError for what they have broken."""
    problems = [
        InputProblem("chapters", f"no extension expands the shortcode {typed}.")
        for item in find(blocks, "Str", "RawInline", "RawBlock")
        for typed in re.findall(r"\{\{<.*?>\}\}", item["c"] if item["t"] == "Str" else item["c"][1])
    ]
    restoring = _Restoring(_travellers(report), Source("a filter", folder=report.project), problems)
    tree = rewrite(_swapped(blocks, _DISGUISED, _OPENING), restoring.visit)
    number(tree, translations(report.front.language))
    _follow_numbers(report.blocks, tree, problems)
    if problems:
        raise InputError(*problems)
    fit_to_pages(tree, report.front.paper, can_turn=True)
    fields = list(find(tree, "Field"))
    return replace(report, fields=fields, blocks=rewrite(tree, lambda item: [] if item["t"] == "Field" else None))


@dataclass(frozen=True)
class _Restoring:
    travellers: list[Node]
    source: Source
    problems: list[InputProblem]

    def visit(self, item: Node) -> list[Node] | None:
        try:
            return self._restored(item)
        except ValueError as error:
            self.problems.append(InputProblem("filters", str(error)))
            return []

    def _restored(self, item: Node) -> list[Node] | None:
        content: Any = item.get("c")
        match item["t"]:
            case "Header":
                return [self._heading(item)]
            case "Div" if _INDEX in dict(content[0][2]):
                return [self._traveller(self.travellers[int(dict(content[0][2])[_INDEX])], content[1])]
            case "Div" if "hidden" in content[0][1]:  # Quarto keeps notes of its own in one
                return []
            case "Code" | "CodeBlock":
                return [node(item["t"], [attributes(), content[1]])]
            case "Table":
                return [_authored.data_table(rewrite(item, self.visit))]
            case "Figure":
                image = next(find(content[2], "Image"), None)
                return (
                    [_authored.chart(image, content[0][0], inlines_of(content[1][1]), self.source)] if image else None
                )
            case "Para" | "Plain" if len(content) == 1 and content[0]["t"] == "Image":
                return [_authored.chart(content[0], "", [], self.source)]
            case "Para" | "Plain" if any(each["c"][0]["t"] == "DisplayMath" for each in content if each["t"] == "Math"):
                return _authored.around_equations(rewrite(item, self.visit))
            case "Image":
                raise ValueError(f'the image "{content[2][0]}" must stand alone in its paragraph.')
        return None

    def _heading(self, item: Node) -> Node:
        level, (identifier, classes, pairs), title = item["c"]
        if index := dict(pairs).get(_INDEX):
            identifier, own, _ = self.travellers[int(index)]["c"][1]
            classes = [*classes, *own]
        return node("Header", [level, [identifier, classes, []], rewrite(title, self.visit)])

    def _traveller(self, stored: Node, parts: list[Node]) -> Node:
        kind = stored["t"]
        forms = ("inlines",) if kind in _INLINES_ALONE else _PARTS.get(kind, ())
        if len(parts) != len(forms) or any(part["t"] != "Div" for part in parts):
            raise ValueError(f'a filter took "{stored.get("id") or kind}" apart. It may change only the text within.')
        content = [self._part(form, part["c"][1]) for form, part in zip(forms, parts, strict=True)]
        restored = {**stored, "c": content[0] if kind in _INLINES_ALONE else content} if forms else dict(stored)
        if restored.get("id", "").startswith(UNNAMED):
            restored["id"] = ""
        return restored

    def _part(self, form: str, blocks: list[Node]) -> list[Any]:
        if form == "cells":
            return [self._part("inlines", cell["c"][1]) for cell in blocks]
        if form == "blocks":
            return rewrite(blocks, self.visit)
        paragraphs = [block for block in blocks if block["t"] in ("Plain", "Para")]
        return rewrite(paragraphs[0]["c"] if len(blocks) == len(paragraphs) == 1 else inlines_of(blocks), self.visit)


def _follow_numbers(before: list[Node], tree: list[Node], problems: list[InputProblem]) -> None:
    """A filter may add or drop what is numbered, and the references must then change too."""
    old, new = ({item["id"]: item for item in find(each, *TARGETS)} for each in (before, tree))
    for link in find(tree, "Link"):
        name, shown = link["c"][2][0].removeprefix("#"), plain(link["c"][1])
        if name not in old or not link["c"][2][0].startswith("#"):
            continue
        if name not in new:
            cause = f'a filter removed "{name}", which the text refers to. Name it in report.leave_out instead.'
            problems.append(InputProblem("filters", cause))
        elif old[name]["number"] != new[name]["number"]:
            if shown.casefold() == plain(old[name]["label"]).casefold():
                link["c"][1] = new[name]["label"]
            elif shown == old[name]["number"]:
                link["c"][1] = words(new[name]["number"])
