"""Assemble the one finished tree that every format and both doors lay out."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from otolith.errors import InputError, Problem
from otolith.report.document import Document, FrontMatter
from otolith.report.typesetting import _outline
from otolith.report.typesetting._abbreviations import with_abbreviations
from otolith.report.typesetting._authored import IMAGE_TYPES
from otolith.report.typesetting._citations import with_citations
from otolith.report.typesetting._expand import Expansion
from otolith.report.typesetting._nodes import Node, attributes, find, node, plain, rewrite, words
from otolith.report.typesetting._sources import Library, Source
from otolith.report.typesetting._table_layout import lay_out


@dataclass(frozen=True)
class Report:
    front: FrontMatter
    fields: list[Node]
    blocks: list[Node]
    theme: Path
    document_folder: Path

    def field(self, name: str) -> list[list[Node]]:
        """The finished inlines of each text that the front matter has under `name`."""
        return [item["c"] for item in self.fields if item["name"] == name]

    def text(self, name: str) -> str:
        return "; ".join(map(plain, self.field(name)))


def assemble(
    project: Path,
    document_folder: Path,
    text_folder: Path,
    entry: str = "index.qmd",
    elsewhere: Mapping[str, Node] | None = None,
) -> Report:
    """Raises InputError with every fault in the chapters and the stock's text.

    A document that accompanies the report has its own `entry`, and can refer to the targets `elsewhere`.
    """
    document = Document.load(document_folder)
    library = Library(project.absolute(), text_folder.absolute(), entry)
    expansion = Expansion(library, document)
    tree = _with_bibliography(expansion.report())
    headings = {item["c"][1][0] for item in find(tree, "Header")}
    tree = with_abbreviations(_outline.without_empty_sections(tree), document.abbreviations, expansion.generator)
    tree = _outline.without_empty_sections(tree)
    _outline.number(tree)
    library.problems += _unsafe_links(tree) + _logo_problems(document.front)
    tree = with_citations(_outline.with_references(tree, headings, library.problems, elsewhere or {}), library)
    if library.problems:
        raise InputError(*sorted(library.problems, key=lambda each: (each.file, len(each.place), each.place)))
    for exhibit in find(tree, "DataTable"):
        exhibit["layout"] = lay_out(
            exhibit, document.front.paper, can_turn=not elsewhere and any(exhibit is item for item in tree)
        )
    fields = [item for item in tree if item["t"] == "Field"]
    return Report(document.front, fields, tree[len(fields) :], library.project / "theme", document_folder)


def _with_bibliography(tree: list[Node]) -> list[Node]:
    """The tree with one place for the references if anything is cited, and none otherwise."""
    keys = (citation["citationId"] for item in find(tree, "Cite") for citation in item["c"][0])
    if all(map(_outline.CROSS_REFERENCE.match, keys)):
        return rewrite(tree, lambda item: [] if item["t"] == "Bibliography" else None)
    if places := list(find(tree, "Bibliography")):
        return rewrite(tree, lambda item: [] if item["t"] == "Bibliography" and item is not places[0] else None)
    appendices = (index for index, item in enumerate(tree) if item["t"] == "Header" and "appendix" in item["c"][1][1])
    at = next(appendices, len(tree))
    heading = node("Header", [1, attributes("", "unnumbered"), words("References")], origin=Source("index.qmd"))
    return [*tree[:at], heading, node("Bibliography"), *tree[at:]]


def _unsafe_links(tree: list[Node]) -> list[Problem]:
    problems = []
    for item in find(tree, "Link"):
        address = item["c"][2][0]
        if not address or (item["origin"].confined and not re.match(r"#|https?://|mailto:", address)):
            cause = f'the link "{address}" must start with https://, http://, mailto: or #.'
            problems += item["origin"].problems(cause, address)
    return problems


def _logo_problems(front: FrontMatter) -> list[Problem]:
    if front.logo and front.logo.suffix.lower() not in IMAGE_TYPES:
        return [Problem(str(front.logo), "the logo must be an SVG, PNG or JPEG file.")]
    return []
