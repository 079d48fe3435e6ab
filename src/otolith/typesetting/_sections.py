"""Sections as a tree, to be put in another order, added to and left out, all by their ids."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from otolith.errors import InputProblem, suggest
from otolith.typesetting._nodes import Node, find, rewrite
from otolith.typesetting._outline import TARGETS
from otolith.typesetting._sources import Place


@dataclass(eq=False)
class Section:
    heading: Node | None = None  # a whole text has none
    body: list[Node] = field(default_factory=list)  # up to its first subsection
    children: list["Section"] = field(default_factory=list)
    closing: list[Node] = field(default_factory=list)  # a page break, which stays after whatever is added

    @property
    def id(self) -> str:
        return self.heading["c"][1][0] if self.heading else ""

    @property
    def classes(self) -> list[str]:
        return self.heading["c"][1][1] if self.heading else []

    def family(self) -> Iterator["Section"]:
        yield self
        for child in self.children:
            yield from child.family()


class OwnText(NamedTuple):
    place: Place
    nodes: list[Node]


def ids_of(blocks: list[Node]) -> set[str]:
    found = {item["c"][1][0] if item["t"] == "Header" else item["id"] for item in find(blocks, *TARGETS)}
    return found - {""}


def nested(blocks: list[Node]) -> Section:
    opened = [(0, Section())]
    for block in blocks:
        if block["t"] != "Header":
            opened[-1][1].body.append(block)
            continue
        last, closed = opened[-1][1], None
        while opened[-1][0] >= block["c"][0]:
            closed = opened.pop()[1]
        if closed and last.body and last.body[-1]["t"] == "PageBreak":
            closed.closing.append(last.body.pop())
        opened[-1][1].children.append(section := Section(block))
        opened.append((block["c"][0], section))
    return opened[0][1]


def flattened(section: Section, level: int = 0) -> list[Node]:
    heading = [{**section.heading, "c": [level, *section.heading["c"][1:]]}] if section.heading else []
    below = [block for child in section.children for block in flattened(child, level + 1)]
    has_content = section.body or any(block["t"] != "Header" for block in below)
    return [*heading, *section.body, *below, *(section.closing if has_content else [])]


def with_appendices_marked(report: Section) -> Section:
    """Every chapter after an appendix is one, and stays one if that appendix goes."""
    started = False
    for chapter in report.children:
        started |= "appendix" in chapter.classes
        if started and not {"appendix", "unnumbered"} & {*chapter.classes}:
            chapter.classes.append("appendix")
    return report


def rearranged(report: Section, outline: Section) -> Section:
    """The outline, in which a heading with the id of one of the report's sections has taken that section.

    A section brings those of its subsections that the outline does not name. Chapters that it does not name follow as
    appendices, so nothing is ever lost.
    """
    named = {section.id for section in outline.family()} - {""}
    taken = {section.id: section for section in report.family() if section.id in named}
    for section in list(report.family()):
        section.children = [child for child in section.children if child.id not in named]

    def filled(wanted: Section) -> list[Section]:
        children = [each for child in wanted.children for each in filled(child)]
        title = wanted.heading["c"][2] if wanted.heading else []
        if not (own := taken.get(wanted.id)) or not own.heading:
            return [Section(wanted.heading, wanted.body, children, wanted.closing)] if title else children
        classes = [*(name for name in own.classes if name != "appendix"), *wanted.classes]
        heading = {**own.heading, "c": [0, [own.id, classes, []], title or own.heading["c"][2]]}
        return [Section(heading, [*own.body, *wanted.body], [*children, *own.children], own.closing or wanted.closing)]

    for chapter in report.children:
        chapter.classes.append("appendix")
    chapters = [each for child in outline.children for each in filled(child)]
    return Section(None, [*report.body, *outline.body], [*chapters, *report.children])


def _add(report: Section, text: OwnText, anchor: str) -> None:
    own, how = nested(text.nodes), text.place.how
    for parent in report.family():
        for index, block in enumerate(parent.body):
            if anchor in ids_of([block]):
                parent.body[index + (how == "after") : index + (how != "before")] = own.body
                parent.children[:0] = own.children
                return
        for index, section in enumerate(parent.children):
            if section.id != anchor or not section.heading:
                continue
            if how == "replace" and not own.body and len(own.children) == 1 and (title := own.children[0].heading):
                (own,) = own.children
                section.heading = {**section.heading, "c": [*section.heading["c"][:2], title["c"][2]]}
                if own.id not in ("", anchor):
                    section.heading["c"][1] = [own.id, section.classes, []]
            if how == "replace":
                section.body, section.children = own.body, own.children
            elif not own.body:
                parent.children[index + (how == "after") : index + (how == "after")] = own.children
            elif how == "before":
                section.body, section.children = [*own.body, *section.body], [*own.children, *section.children]
            else:
                section.body, section.children = [*section.body, *own.body], [*section.children, *own.children]
            return


def add_texts(report: Section, texts: Iterable[OwnText], known: Collection[str]) -> list[InputProblem]:
    """Put each of the authors' texts in its place. Texts for one place follow each other in the order given."""
    problems, waiting = [], []
    for text in texts:
        if unknown := [name for name in text.place.anchors if name not in known]:
            problems += [text.place.problem(f'the id "{name}" is unknown.{suggest(name, known)}') for name in unknown]
        elif text.nodes:
            waiting.append(text)
    # What goes next to its anchor pushes earlier arrivals away, so those texts are taken in reverse.
    in_order = [text for text in waiting if text.place.how != "replace" and not _goes_next_to_anchor(text)]
    reverse = [text for text in waiting[::-1] if text.place.how != "replace" and _goes_next_to_anchor(text)]
    waiting = [*(text for text in waiting if text.place.how == "replace"), *in_order, *reverse]
    replaced: dict[str, str] = {}
    while waiting:
        present = ids_of(flattened(report))
        if not (ready := [text for text in waiting if present & {*text.place.anchors}]):
            break
        text, name = ready[0], ready[0].place.source.name
        anchor = next(name for name in text.place.anchors if name in present)
        if text.place.how == "replace" and replaced.setdefault(anchor, name) != name:
            problems.append(text.place.problem(f'"{anchor}" is already replaced by {replaced[anchor]}.'))
        _add(report, text, anchor)
        waiting = [each for each in waiting if each is not text]
    for text in waiting:
        cause = (
            f'this report has no "{text.place.anchors[-1]}", so the text has no place. Name a second choice after it, '
            'or put the whole text under that section\'s condition, with ::: {when="..."}.'
        )
        problems.append(text.place.problem(cause))
    return problems


def _goes_next_to_anchor(text: OwnText) -> bool:
    beside = text.nodes[0]["t"] == "Header" or not text.place.anchors[0].startswith("sec-")
    return beside == (text.place.how == "after")


def placed_once(blocks: list[Node]) -> list[Node]:
    """A block or text that an outline or an author's text places leaves its place in the chapters."""
    highest: dict[str, int] = {}
    for block in blocks:
        for name, rank in block.get("placed", ()):
            highest[name] = max(rank, highest.get(name, 0))
    return [block for block in blocks if all(rank == highest[name] for name, rank in block.get("placed", ()))]


def without(report: Section, ids: Collection[str]) -> Section:
    """The report without these sections, each with all that is under it, and without these tables and figures."""

    def visit(item: Node) -> list[Node] | None:
        return [] if item["t"] in TARGETS and item.get("id") in ids else None

    for section in report.family():
        section.children = [child for child in section.children if child.id not in ids]
        section.body = rewrite(section.body, visit) if ids else section.body
    return report
