"""Numbers, cross-references and contents as Word's fields, which follow edits."""

from collections.abc import Iterator

from otolith.typesetting._nodes import Code, Node, find, first_sentence, plain, splice, unlinked, words
from otolith.typesetting._outline import NOUNS, heading_number, listed
from otolith.typesetting._word_xml import (
    FIELD_END,
    TAB,
    bookmark_name,
    bookmarked,
    field,
    field_start,
    for_word_only,
    paragraph,
    run,
)

_CHAPTERS, _APPENDICES = 901, 902  # the lists of reference.docx that number headings
_FIRST_BOOKMARK = 100_000_000
_NEW_PAGE = "<w:pageBreakBefore/>"
_UNNUMBERED = '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="0"/></w:numPr>'


class Fields:
    def __init__(self, blocks: list[Node]) -> None:
        self.blocks, self.items = blocks, list(find(blocks, "Header", *NOUNS))
        self.targets = {item["id"]: (_FIRST_BOOKMARK + index, item) for index, item in enumerate(self.items)}

    def heading(self, item: Node) -> tuple[str, Code]:
        """Its numbering, where that is not its style's, and its title."""
        level, number = item["c"][0], item["number"]
        listed = 0 if not number else _APPENDICES if number[0].isalpha() else _CHAPTERS
        own = f'<w:numPr><w:ilvl w:val="{level - 1}"/><w:numId w:val="{listed}"/></w:numPr>'
        return own * (listed != _CHAPTERS and level <= 3), bookmarked(self.targets[item["id"]][0], item["c"][2])

    def number(self, item: Node) -> Code:
        """An exhibit's or equation's own number. It starts again in each appendix."""
        letter, _, count = item["number"].rpartition(".")
        sequence = f"SEQ {NOUNS[item['t']]} \\* ARABIC"
        if not letter:
            return bookmarked(self.targets[item["id"]][0], field(sequence, count))
        # LibreOffice knows only the first of these two ways to start again.
        sequence += " \\r 1" if count == "1" else " \\s 1"
        return bookmarked(
            self.targets[item["id"]][0], field("STYLEREF 1 \\s", letter), run("."), field(sequence, count)
        )

    def quoted_number(self, item: Node) -> str:
        switch = "\\r " * (item["t"] == "Header")
        shown = heading_number(item) if item["t"] == "Header" else item["number"]
        return field(f"REF {bookmark_name(self.targets[item['id']][0])} {switch}\\h", shown)

    def reference(self, link: Node) -> list[Node] | None:
        """The link as a field, if its words are the number of something in this document."""
        address, shown = link["c"][2][0], plain(link["c"][1])
        if not address.startswith("#") or address[1:] not in self.targets:
            return None
        item = self.targets[address[1:]][1]
        number = heading_number(item) if item["t"] == "Header" else item["number"]
        if not number or shown not in (number, plain(item["label"])):
            return None
        return splice("openxml", run(shown[: -len(number)]), self.quoted_number(item))

    def contents(self) -> list[Node]:
        headings = [item for item in self.items if item["t"] == "Header" and item["c"][0] <= 2]
        entries = [
            (f"TOC {item['c'][0]}", self.targets[item["id"]][0], heading_number(item), unlinked(item["c"][2]))
            for item in headings
        ]
        entries += [("TOC 1", bookmark, "", words(f"List of {noun.lower()}s")) for noun, bookmark, _ in self._lists()]
        title = [paragraph("TOC Heading", words("Contents"), more=_NEW_PAGE)] if entries else []
        return title + self._listing('TOC \\o "1-2" \\h \\z', entries)

    def exhibit_lists(self) -> list[Node]:
        """The lists of tables and of figures, as chapters without numbers."""
        lines: list[Node] = []
        for noun, bookmark, exhibits in self._lists():
            title = bookmarked(bookmark, words(f"List of {noun.lower()}s"))
            lines.append(paragraph("Heading 1", *title, more=_UNNUMBERED if lines else _NEW_PAGE + _UNNUMBERED))
            entries = [
                ("Table of Figures", self.targets[item["id"]][0], f"{item['noun']} {item['number']}.", short)
                for item in exhibits
                for short in [first_sentence(item["c"][0])]
            ]
            lines += self._listing(f'TOC \\h \\z \\c "{noun}"', entries)
        return lines

    def _lists(self) -> Iterator[tuple[str, int, list[Node]]]:
        """Each list's noun, the bookmark of its heading, and its exhibits."""
        for offset, noun in enumerate(("Table", "Figure")):
            if exhibits := listed(self.blocks, noun):
                yield noun, _FIRST_BOOKMARK + len(self.items) + offset, exhibits

    def _listing(self, instruction: str, entries: list[tuple[str, int, str, list[Node]]]) -> list[Node]:
        """Each entry is a style, a bookmark, a number and a text."""
        lines = []
        # LibreOffice would freeze the page numbers inside a TOC field. Without one, it keeps them up to date.
        start, end = for_word_only(field_start(instruction)), for_word_only(FIELD_END)
        for index, (style, bookmark, number, text) in enumerate(entries):
            name = bookmark_name(bookmark)
            opening = start * (index == 0) + f'<w:hyperlink w:anchor="{name}">'
            closing = TAB + field(f"PAGEREF {name} \\h", "") + "</w:hyperlink>" + end * (index + 1 == len(entries))
            lines.append(paragraph(style, opening, run(f"{number} ".lstrip()), text, closing))
        return lines
