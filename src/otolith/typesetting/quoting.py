"""The report's values, conditions and exhibits in another Quarto document, which stays Quarto's to lay out."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from otolith.errors import InputError, InputProblem, suggest
from otolith.typesetting._generated import Generator, markdown_texts
from otolith.typesetting._nodes import Node, attributes, first_sentence, node, plain, words
from otolith.typesetting._quarto_tree import (
    VARIABLE,
    all_nodes,
    attributes_of,
    edit_lists,
    fill_texts,
    is_shortcode,
    options_of,
    with_value_nodes,
)
from otolith.typesetting._quoted_blocks import is_numbered, ordinary
from otolith.typesetting._quoted_conditions import is_conditional, where_true
from otolith.typesetting._quoted_marks import marked
from otolith.typesetting._quoted_references import (
    ids_in,
    ids_in_chapters,
    unresolved,
    with_references_in_words,
    with_works_named,
)
from otolith.typesetting._quoted_text import Reader, as_data, literal
from otolith.typesetting._quoting_file import problems_at, reads_results
from otolith.typesetting._slides import SLIDE_FORMATS, even_parts, in_parts, next_slide
from otolith.typesetting._sources import in_reading_order
from otolith.typesetting.document import Block, Document, Equation, Figure, Heading, Prose, Table

__all__ = ["OtherDocument", "even_parts", "quoted", "reads_results"]

Redraw = Callable[[Figure], Sequence[Figure]]  # a figure in parts that each suit a slide
_INSERTIONS = ("block", "exhibit")
_ONLY_IN_REPORT = ("text", "csv", "chapters")
_VARIABLES = "_quarto-vars"  # where Quarto keeps _variables.yml
_TITLE_PAGE = "title_page"


@dataclass(frozen=True)
class OtherDocument:
    """A document that Quarto is rendering, with its `tree` at `pre-ast`."""

    project: Path
    file: Path
    tree: Node
    output_format: str
    slide_level: int = 2

    @property
    def variables(self) -> set[str]:
        """The names in the author's _variables.yml."""
        return set(_names_in(self.tree["meta"].get(_VARIABLES, {})))

    def content(self) -> Node:
        """A copy of the tree without the author's variables, and with a Value node for each other one."""
        meta = {key: value for key, value in self.tree["meta"].items() if key != _VARIABLES}
        return with_value_nodes({**self.tree, "meta": meta}, self.variables)

    def quotes_anything(self) -> bool:
        tree, names = self.content(), set()

        def note(text: str, language: str) -> str:
            names.update(VARIABLE.findall(text))
            return text

        fill_texts(tree, note)
        if names - self.variables or unresolved(tree) & ids_in_chapters(self.project):
            return True
        return any(item["t"] == "Value" or is_conditional(item) or _insertion(item) for item in all_nodes(tree))


def quoted(
    other: OtherDocument,
    document: Document,
    marks: Sequence[str] = (),
    bibliographies: Sequence[Path] = (),
    redraw: Redraw = lambda figure: [figure],
) -> Node:
    """The other document's tree with all that it quotes. Raises InputError with every fault in its quotations.

    `marks` are a word or two on each reason not to rely on the results.
    """
    quoting = _Quoting(other, document, redraw)
    tree = with_works_named(quoting.tree(marks), bibliographies)
    if quoting.problems:
        raise InputError(*in_reading_order(quoting.problems))
    variables = {key: value for key, value in other.tree["meta"].items() if key == _VARIABLES}
    return {**tree, "meta": tree["meta"] | variables}


def _names_in(value: Node, start: str = "") -> Iterator[str]:
    """Quarto joins the keys with dots, and counts a list's entries from 1."""
    parts: Mapping[Any, Node] = {}
    if value.get("t") == "MetaMap":
        parts = value["c"]
    elif value.get("t") == "MetaList":
        parts = dict(enumerate(value["c"], 1))
    for key, part in parts.items():
        name = start + str(key).replace(".", r"\.")
        if part["t"] != "MetaMap":
            yield name
        yield from _names_in(part, f"{name}.")


def _insertion(item: Node) -> tuple[str, str] | None:
    """The key and the name by which a div or a span asks for something."""
    options = options_of(item) if item["t"] in ("Div", "Span") else {}
    return next(((key, options[key]) for key in _INSERTIONS if key in options), None)


def _title_page(document: Document) -> list[Block]:
    """What the report's first page says of how the results were obtained, and how they may be used."""
    return [Prose(text) for text in (document.front.statement, *document.front.notices) if text]


class _Quoting:
    """One pass over a document. Faults gather in `problems`."""

    def __init__(self, other: OtherDocument, document: Document, redraw: Redraw) -> None:
        self.other, self.document, self.redraw = other, document, redraw
        self.variables = other.variables
        self.slide_level = other.slide_level if other.output_format in SLIDE_FORMATS else 0
        self.blocks = {_TITLE_PAGE: _title_page(document), **document.blocks}
        everything = [each for blocks in self.blocks.values() for each in blocks]
        self.exhibits = {each.id: each for each in everything if isinstance(each, Table | Figure)}
        self.in_report = {getattr(each, "id", "") for each in everything} | ids_in_chapters(other.project)
        self.problems: list[InputProblem] = []

        self.shown = where_true(other.content(), self._holds)
        self.own_ids = ids_in(self.shown)
        asked = [each for item in all_nodes(self.shown) for each in self._asked_by(item)]
        self.present = {getattr(each, "id", "") for each in asked if is_numbered(each, other.output_format)}
        self.placed: list[str] = []
        self.reader = Reader(document, self.present)
        self.generator = Generator(self.reader.read)
        names = {item["name"] for item in all_nodes(self.shown) if item["t"] == "Value"}
        values = {name: text for name, text in document.values.items() if name in names}
        self.reader.prepare(markdown_texts(Document(document.front, values, blocks={"": asked})))

    def tree(self, marks: Sequence[str]) -> Node:
        self._check()
        fill_texts(self.shown, self._filled)
        tree = {**self.shown, "blocks": self._on_slides(self.shown["blocks"])}
        tree = edit_lists(tree, lambda nodes: [part for item in nodes for part in self._replacement(item)])
        front = self.document.front
        warnings = [*front.warnings, *["This is a draft, so its numbers may change. Do not cite it."] * front.draft]
        paragraphs = [node("Para", self._inlines(warning)) for warning in warnings]
        tree = marked(tree, marks, paragraphs, self.other.output_format, self.slide_level)
        return with_references_in_words(tree, self.present, self.in_report, self._named)

    def _fault(self, key: str, name: str, cause: str) -> None:
        self.problems += problems_at(self.other.file, self.other.project, key, name, cause)

    def _unknown(self, what: str, key: str, name: str, known: Collection[str]) -> None:
        choices = suggest(name, known)
        if not choices and known:
            families = {re.sub(r"\..+", ".*", each) for each in known}  # there are thousands of values
            choices = f" Choose from: {', '.join(sorted(families))}."
        self._fault(key, name, f'the {what} "{name}" is unknown.{choices}')

    def _holds(self, item: Node) -> bool:
        known, holds = self.document.conditions, True
        for key, wanted in (("when", True), ("unless", False)):
            for name in options_of(item).get(key, "").split():
                if item["t"] not in ("Div", "Span", "Header"):
                    self._fault(key, name, f'"{key}" acts on a div, a span or a heading. Put a div around this.')
                elif name not in known:
                    self._unknown("condition", key, name, known)
                holds &= known.get(name) == wanted
        return holds and item["t"] in ("Div", "Span", "Header")

    def _check(self) -> None:
        """Note what was typed and could not act."""
        for name in sorted(self.variables & self.document.values.keys()):
            cause = f'"{name}" is both a value of the report and a name in _variables.yml. Rename it there.'
            uses = problems_at(self.other.file, self.other.project, "var", name, cause)
            self.problems += [each for each in uses if each.place]
        for item in all_nodes(self.shown):
            options = options_of(item)
            for key in _ONLY_IN_REPORT:
                if item["t"] == "Div" and key in options:
                    self._fault(key, options[key], f'"{key}" acts only in the report. Write the content here.')
            if is_shortcode(item):
                for part in item["c"][1]:
                    if part["t"] == "Value":
                        self._fault("var", part["name"], "a value cannot be given to another shortcode.")

    def _inlines(self, text: str) -> list[Node]:
        return as_data(where_true(self.generator.inlines(text), self._holds))

    def _value(self, name: str) -> list[Node]:
        if name not in self.document.values:
            self._unknown("value", "var", name, {*self.document.values, *self.variables})
            return []
        return self._inlines(self.document.values[name])

    def _filled(self, text: str, language: str) -> str:
        def fill(found: re.Match[str]) -> str:
            if found[1] in self.variables:
                return found[0]
            value = with_references_in_words(self._value(found[1]), (), (), self._named)
            try:
                return literal(plain(value).replace("\N{WORD JOINER}", ""), language)
            except ValueError as error:
                self._fault("var", found[1], str(error))
                return ""

        return VARIABLE.sub(fill, text)

    def _named(self, identifier: str) -> list[Node]:
        """Something of the report's, in words. Its number there is not known without typesetting the report."""
        kind = identifier.partition("-")[0]
        if kind == "sec":
            return words("the report")
        noun = {"fig": "figure", "tbl": "table", "eq": "equation"}[kind]
        if identifier not in self.exhibits or identifier in self.document.leave_out:
            return words(f"{'an' if kind == 'eq' else 'a'} {noun} that is not shown here")
        title = first_sentence(self._inlines(self.exhibits[identifier].caption))
        title = [item for item in title if item["t"] != "Cite"]
        whose = "the" if identifier in self.placed else "the report’s"
        return [*words(f"{whose} {noun} "), node("Quoted", [node("DoubleQuote"), title])]

    def _asked_by(self, item: Node) -> list[Block]:
        if not (insertion := _insertion(item)):
            return []
        key, name = insertion
        if item["t"] == "Span":
            self._fault(key, name, f'"{name}" must be inserted by a div, not by a span.')
        elif item["c"][1]:
            self._fault(key, name, f'the div of "{name}" must be empty. Move its text below the closing ":::".')
        elif all(each in options_of(item) for each in _INSERTIONS):
            self._fault(key, name, 'a div takes "block" or "exhibit", but not both.')
        elif key == "block" and name in self.blocks:
            return list(self.blocks[name])
        elif key == "exhibit" and name in self.exhibits:
            return [self.exhibits[name]]
        elif key == "block" and name in self.exhibits:
            self._fault(key, name, f'"{name}" is the id of one exhibit. Write exhibit="{name}".')
        else:
            self._unknown(key, key, name, self.blocks if key == "block" else self.exhibits)
        return []

    def _replacement(self, item: Node) -> list[Node]:
        if item["t"] == "Value":
            return self._value(item["name"])
        return self._inserted(item, self._asked_by(item)) if _insertion(item) else [item]

    def _on_slides(self, nodes: list[Node]) -> list[Node]:
        """Insert the blocks that lie directly on a slide, since only those can continue on another."""
        if not self.slide_level:
            return nodes
        result: list[Node] = []
        heading, is_full = None, False
        for item in nodes:
            if item["t"] == "Header" and item["c"][0] <= self.slide_level:
                heading, is_full = item if item["c"][0] == self.slide_level else None, False
            elif item["t"] == "HorizontalRule":
                is_full = False
            if not _insertion(item):
                result.append(item)
                continue
            for number, blocks in enumerate(self._slides_of(item)):
                if number or (is_full and blocks):
                    result.append(next_slide(heading))
                result += self._inserted(item, blocks)
                if self.other.output_format == "pptx":  # Pandoc would start the next slide itself, with no heading
                    is_full |= any(isinstance(each, Table | Figure) for each in blocks)
        return result

    def _slides_of(self, div: Node) -> list[list[Block]]:
        most = options_of(div).get("per-slide")
        if most is not None and not (most.isdecimal() and int(most) > 0):
            self._fault("per-slide", most, f'per-slide is a number of rows or paragraphs, not "{most}".')
            most = None
        slides: list[list[Block]] = [[]]
        for block in self._asked_by(div):
            parts: Sequence[Block] = [block]
            if isinstance(block, Figure):
                parts = self.redraw(block)
            elif most:
                parts = in_parts(block, int(most))
            for number, part in enumerate(parts):
                is_full = any(isinstance(each, Table | Figure) for each in slides[-1])
                if number or (is_full and isinstance(part, Table | Figure | Heading)):
                    slides.append([])
                slides[-1].append(part)
        return slides

    def _inserted(self, div: Node, blocks: Sequence[Block]) -> list[Node]:
        """The blocks, within the div if it has any other purpose, such as to be a column."""
        identifier, classes, pairs = attributes_of(div)
        size = {key: value for key, value in pairs if key in ("width", "height") and "column" not in classes}
        pairs = [pair for pair in pairs if pair[0] not in (*_INSERTIONS, "per-slide", *size)]
        nodes = [item for block in blocks for item in self._nodes_of(block, div, size)]
        return [node("Div", [[identifier, classes, pairs], nodes])] if identifier or classes or pairs else nodes

    def _nodes_of(self, block: Block, div: Node, size: dict[str, str]) -> list[Node]:
        if isinstance(block, Heading):
            level = max(block.level, self.slide_level + 1)
            return [node("Header", [level, attributes(self._new_id(block.id, div)), self._inlines(block.text)])]
        if isinstance(block, Table | Figure | Equation):
            block = replace(block, id=self._new_id(block.id, div))
        nodes = as_data(where_true(self.generator.block(block), self._holds))
        return [part for item in nodes for part in ordinary(item, self.other.output_format, size)]

    def _new_id(self, identifier: str, div: Node) -> str:
        """An exhibit that is shown again gets a number of its own, and references point to the first."""
        if not identifier:
            return ""
        if identifier in self.own_ids and (insertion := _insertion(div)):
            self._fault(*insertion, f'this has the id "{identifier}", as has something of your own. Rename yours.')
        self.placed.append(identifier)
        times = self.placed.count(identifier)
        return identifier if times == 1 else f"{identifier}-again-{times}"
