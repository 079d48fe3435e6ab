"""A document's generated blocks as nodes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from otolith.typesetting import _pandoc
from otolith.typesetting._cells import marked_up
from otolith.typesetting._nodes import Node, attributes, inlines_of, node, plain, rewrite, words
from otolith.typesetting.document import (
    FACTS,
    Block,
    Document,
    Equation,
    Figure,
    FrontMatter,
    Heading,
    Markdown,
    Notice,
    Prose,
    Table,
)

FIELDS = ("title", "subtitle", *FACTS, "notices", "warnings")  # the texts of the title page
# An empty span in front keeps a phrase such as "1990. Then" or "# 2" from being read as a list or a heading.
_GUARD = "[]{}"


@dataclass(frozen=True)
class Generator:
    """Turns blocks into nodes. `read` gives the blocks of a Markdown text."""

    read: Callable[[str], list[Node]]

    def inlines(self, text: str) -> list[Node]:
        if not isinstance(text, Markdown):
            return words(text)
        parsed = self.read(_GUARD + " ".join(text.split("\n")))
        return rewrite(
            parsed[0]["c"][1:] if parsed and parsed[0]["t"] == "Para" else inlines_of(parsed), lambda _: None
        )

    def paragraphs(self, text: str) -> list[Node]:
        return self.read(text) if isinstance(text, Markdown) else [node("Para", words(text))]

    def block(self, block: Block) -> list[Node]:
        match block:
            case Prose():
                return self.paragraphs(block.text)
            case Heading():
                return [node("Header", [block.level, attributes(block.id), self.inlines(block.text)])]
            case Equation():
                return [node("Formula", id=block.id, tex=block.tex, alt=block.alt)]
            case Notice():
                return [node("Notice", [self.inlines(block.title), self.paragraphs(block.text)], kind=block.kind)]
            case Figure():
                alt = plain(self.inlines(block.alt))
                return [
                    node("Chart", [self.inlines(block.caption)], id=block.id, file=block.svg, png=block.png, alt=alt)
                ]
            case Table():
                content = [self.inlines(block.caption), [self.inlines(text) for text in marked_up(block)]]
                return [node("DataTable", content, id=block.id, table=block)]

    def front(self, front: FrontMatter) -> list[Node]:
        subtitles = [*front.above_subtitle, front.subtitle, front.number]
        texts = {name: getattr(front, name) for name in FIELDS} | {"subtitle": subtitles}
        return [
            node("Field", self.inlines(text), name=name)
            for name, given in texts.items()
            for text in ([given] if isinstance(given, str) else given)
            if text
        ]


def alone(block: Table) -> Node:
    """A table that is not among a document's own."""
    texts = markdown_texts(Document(FrontMatter(""), blocks={"": [block]}))
    read = dict(zip(texts, _pandoc.parse(texts), strict=True)) if texts else {}
    return Generator(read.__getitem__).block(block)[0]


def markdown_texts(document: Document, further: Iterable[str] = ()) -> list[str]:
    """Every text that a `Generator` may ask to read for this document, so that one run of Pandoc reads them all."""
    texts: list[str] = []

    def note(text: str) -> list[Node]:
        texts.append(text)
        return []

    generator = Generator(note)
    generator.front(document.front)
    for text in (*document.values.values(), *document.abbreviations, *document.abbreviations.values(), *further):
        if isinstance(text, Markdown):
            generator.inlines(text)
            generator.paragraphs(text)
    for blocks in document.blocks.values():
        for block in blocks:
            generator.block(block)
    return list(dict.fromkeys(texts))
