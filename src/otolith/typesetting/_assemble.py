"""Assemble the one finished tree that every format and both doors lay out."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from otolith.errors import InputError, InputProblem, suggest
from otolith.typesetting import _outline, _sections
from otolith.typesetting._abbreviations import with_abbreviations
from otolith.typesetting._authored import require_image
from otolith.typesetting._citations import with_citations
from otolith.typesetting._expand import Expansion
from otolith.typesetting._groups import share_room
from otolith.typesetting._library import Library
from otolith.typesetting._metadata import translations
from otolith.typesetting._nodes import Node, attributes, find, node, plain, rewrite, words
from otolith.typesetting._omissions import without_references
from otolith.typesetting._quarto_settings import header_problems
from otolith.typesetting._running import Engine
from otolith.typesetting._sources import Source, in_reading_order
from otolith.typesetting._table_layout import PORTRAIT_WIDTH, lay_out
from otolith.typesetting._writing import Writing
from otolith.typesetting.document import FACTS, Document, FrontMatter

_NO_ENGINE = Engine()


@dataclass(frozen=True)
class Report:
    front: FrontMatter
    fields: list[Node]
    blocks: list[Node]
    theme: Path
    document_folder: Path
    gone: frozenset[str] = frozenset()  # the ids of what the authors left out or replaced
    depends_on_format: bool = False  # whether another format would show other words
    sheets: tuple[Path, ...] = ()  # the project's own CSS
    is_filtered: bool = False  # whether Quarto has filters to run on it, or shortcodes to expand

    @property
    def project(self) -> Path:
        return self.theme.parent

    def field(self, name: str) -> list[list[Node]]:
        """The finished inlines of each text that the front matter has under `name`."""
        return [item["c"] for item in self.fields if item["name"] == name]

    def facts(self) -> list[tuple[str, list[list[Node]]]]:
        """The label and the lines of each fact that the title page has."""
        labels = {name: name.replace("_", " ").capitalize() for name in FACTS} | self.front.labels
        return [(labels[name], self.field(name)) for name in FACTS if self.field(name)]

    def text(self, name: str) -> str:
        return "; ".join(map(plain, self.field(name)))

    @property
    def authors(self) -> str:
        """For a file's properties."""
        return "; ".join(self.front.authors) or self.text("prepared_by")


def assemble(
    project: Path,
    document_folder: Path,
    text_folder: Path,
    entry: str = "index.qmd",
    elsewhere: Mapping[str, Node] | None = None,
    gone: Collection[str] = (),
    output_format: str = "html",
    engine: Engine = _NO_ENGINE,
) -> Report:
    """Raises InputError with every fault in the chapters and the authors' texts.

    A document that accompanies the report has its own `entry`, and can refer to the targets `elsewhere`, and to
    those that are `gone` from there.
    """
    document = Document.load(document_folder)
    library = Library(project.absolute(), text_folder.absolute(), document.guide, entry)
    writing = Writing(library, document.outline, document.front.draft)
    # The headers of the report's own chapters are checked before the analysis, with Quarto's other settings.
    library.problems += header_problems(writing.index, library.guide)
    expansion = Expansion(writing, document, output_format, engine)
    document = expansion.document
    if elsewhere is None:
        tree, gone = _arranged(expansion)
    else:
        tree = _sections.placed_once(expansion.report())
        absent = {name for item in find(tree, "Cite") for name in _sections_named(item)}
        tree = without_references(tree, gone, absent - elsewhere.keys() - _sections.ids_of(tree))
    tree = _with_bibliography(tree)
    headings = {item["c"][1][0] for item in find(tree, "Header")}
    tree = with_abbreviations(_outline.without_empty_sections(tree), document.abbreviations, expansion.generator)
    tree = _outline.without_empty_sections(tree)
    _outline.number(tree, translations(document.front.language))
    library.problems += _unsafe_links(tree) + _logo_problems(document)
    tree = _outline.with_references(tree, headings, library.problems, elsewhere or {})
    tree = with_citations(tree, library, writing.settings)
    if library.problems:
        raise InputError(*in_reading_order(library.problems))
    fit_to_pages(tree, document.front.paper, can_turn=not elsewhere)
    fields = [item for item in tree if item["t"] == "Field"]
    return Report(
        document.front,
        fields,
        tree[len(fields) :],
        library.project / "theme",
        document_folder,
        frozenset(gone),
        expansion.depends_on_format,
        tuple(writing.settings.files("css")),
        is_filtered=bool(writing.settings.own_filters) or any(find(tree, "Shortcode")),
    )


def fit_to_pages(tree: list[Node], paper: str, can_turn: bool) -> None:
    """Give each table its "layout". Only one at the top of the tree can turn."""
    share_room(tree, PORTRAIT_WIDTH)
    for exhibit in find(tree, "DataTable"):
        exhibit["layout"] = lay_out(exhibit, paper, can_turn and any(exhibit is item for item in tree))


def _sections_named(cite: Node) -> list[str]:
    return [citation["citationId"] for citation in cite["c"][0] if citation["citationId"].startswith("sec-")]


def _never_placed(expansion: Expansion, tree: list[Node]) -> set[str]:
    """The exhibits that generated text refers to but that no chapter has a place for, as in an older project."""
    made = expansion.document.blocks
    unplaced = (
        block for name in made if made[name] and not expansion.library.has_place("block", name) for block in made[name]
    )
    cited = {each["citationId"] for item in find(tree, "Cite") if not item["origin"].text for each in item["c"][0]}
    return cited & {getattr(block, "id", "") for block in unplaced}


def _arranged(expansion: Expansion) -> tuple[list[Node], set[str]]:
    """The report in its outline, with the authors' texts and without what is left out; and the ids that this cost."""
    library, document = expansion.library, expansion.document
    chapters, outline, texts = expansion.report(), expansion.outlined(), expansion.own_texts()
    report = _sections.nested(chapters)
    if outline:
        report = _sections.rearranged(report, _sections.nested(outline))
    for section in report.family():
        section.body += expansion.at_home(section.id)
    written = [*_sections.flattened(report), *outline, *(item for text in texts for item in text.nodes)]
    known = library.ids() | _sections.ids_of(written)

    def present(blocks: list[Node]) -> set[str]:
        return _sections.ids_of(_outline.without_empty_sections(blocks))

    had = present(chapters) | present(_sections.flattened(_sections.with_appendices_marked(report)))
    library.problems += _sections.add_texts(report, texts, known)
    tree = _sections.flattened(report)
    had |= present(tree) | _never_placed(expansion, tree)
    for name in document.leave_out:
        if name not in known:
            cause = f'report.leave_out: the id "{name}" is unknown.{suggest(name, known)}'
            library.problems.append(InputProblem(document.guide.settings_file, cause))
    report = _sections.with_appendices_marked(_sections.nested(_sections.placed_once(tree)))
    tree = _sections.flattened(_sections.without(report, document.leave_out))
    while True:  # a section that only pointed to what is gone goes too
        left = present(tree)
        gone = (had | {*document.leave_out}) - left
        tree = without_references(tree, gone, known - left)
        if present(tree) == left:
            return tree, gone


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


def _unsafe_links(tree: list[Node]) -> list[InputProblem]:
    problems = []
    for item in find(tree, "Link"):
        address = item["c"][2][0]
        if not address or (item["origin"].confined and not re.match(r"#|https?://|mailto:", address)):
            cause = f'the link "{address}" must start with https://, http://, mailto: or #.'
            problems += item["origin"].problems(cause, address)
    return problems


def _logo_problems(document: Document) -> list[InputProblem]:
    try:
        if document.front.logo:
            require_image(document.front.logo, "report.logo.file")
    except ValueError as error:
        return [InputProblem(document.guide.settings_file, str(error))]
    return []
