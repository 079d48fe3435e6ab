"""Carry out the author's syntax: includes, values, conditions, generated blocks and the authors' texts."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from otolith.errors import suggest
from otolith.typesetting import _authored, _groups, _visibility
from otolith.typesetting._code import LINE
from otolith.typesetting._generated import Generator, markdown_texts
from otolith.typesetting._markup import DIRECTIVES, INSERTIONS
from otolith.typesetting._metadata import as_text, with_metadata
from otolith.typesetting._nodes import Node, anchor, attributes, find, inlines_of, node, plain, rewrite, trimmed, words
from otolith.typesetting._outline import TARGETS
from otolith.typesetting._outputs import cell_blocks
from otolith.typesetting._quarto_tree import CLOSING, SPACES
from otolith.typesetting._running import UNRUN_CODE, Engine, executed, is_unrun
from otolith.typesetting._sections import OwnText
from otolith.typesetting._shortcodes import Shortcodes
from otolith.typesetting._sources import TOKEN, Source
from otolith.typesetting._writing import Writing
from otolith.typesetting.document import Document, Figure, Table

_SAFE_CLASSES = ("appendix", "unnumbered", "equation-label", "mark")
_WITH_ORIGIN = ("Cite", "Link", "Math", "Span", "Div", *TARGETS)


class Expansion:
    """One pass over a report's sources. Faults gather in `library.problems`."""

    def __init__(self, writing: Writing, document: Document, output_format: str, engine: Engine) -> None:
        self.writing, self.library, self.output_format = writing, writing.library, output_format
        self.document = replace(document, front=with_metadata(document.front, writing.settings))
        meta = {key: as_text(value) for key, value in writing.meta().items()}
        self.depends_on_format = False
        texts = markdown_texts(self.document, meta.values())
        self.generator = Generator(dict(zip(texts, writing.parse(texts), strict=True)).__getitem__)
        self.executed, of_quarto = executed(writing, engine)
        self.shortcodes = Shortcodes(writing, document.values, meta, of_quarto, self._inlines)
        self.parsed = writing.parsed | self.executed
        self.stack: list[Source] = []
        self.level = 0

    def report(self) -> list[Node]:
        front = self.within(Source("title page"), self.generator.front(self.document.front))
        return front + self._inserted(self.writing.index)

    def outlined(self) -> list[Node]:
        return self._inserted(self.writing.outline)

    def at_home(self, section: str) -> list[Node]:
        """The blocks that belong to this section and that no text places."""
        names = (name for name, home in self.document.homes.items() if home == section)
        return [item for name in names if not self.library.has_place("block", name) for item in self._blocks(name)]

    def own_texts(self) -> list[OwnText]:
        texts = []
        for place in self.writing.places:
            self.level = 0
            texts.append(OwnText(place, self._inserted(place.source)))
        return texts

    def _placed(self, name: str, nodes: list[Node]) -> list[Node]:
        """Note who placed these nodes: an author's text outranks the outline, which outranks the chapters."""
        rank = 2 if any(source.confined for source in self.stack) else int(self.writing.outline in self.stack)
        return [{**item, "placed": (*item.get("placed", ()), (name, rank))} for item in nodes]

    def within(self, source: Source, nodes: list[Node]) -> list[Node]:
        if source in self.stack:
            self._fault(f"{source.name} would be inserted into itself.", Path(source.name).stem)
            return []
        self.stack.append(source)
        expanded = self._expand(nodes)
        self.stack.pop()
        for item in find(expanded, *_WITH_ORIGIN):
            item.setdefault("origin", source)
        return expanded

    def _inlines(self, text: str, name: str) -> list[Node]:
        return self.within(Source(name), self.generator.inlines(text))

    def _fault(self, cause: str, needle: str = "") -> None:
        self.library.problems += self.stack[-1].problems(cause, needle)

    def _unknown(self, what: str, key: str, name: str, known: Any) -> None:
        cause = f'the {what} "{name}" is unknown.{suggest(name, known)}'
        self.library.problems += self.stack[-1].attribute_problems(cause, key, name)

    def _expand(self, nodes: list[Node]) -> list[Node]:
        kept, hidden_level = [], 0
        for item in nodes:
            if item["t"] == "Header" and not 0 < hidden_level < item["c"][0]:
                hidden_level = 0 if self._holds(dict(item["c"][1][2])) else item["c"][0]
            if not hidden_level:
                kept.append(item)
        expanded: list[Node] = []
        after_gap = False
        for item in kept:
            nodes = rewrite([item], self._visit)
            # Pandoc trims a span, so its leading space stands outside it and must go when the span does.
            while after_gap and expanded and expanded[-1]["t"] in SPACES and plain(nodes).startswith(CLOSING):
                expanded.pop()
            after_gap = not nodes and item["t"] == "Span"
            expanded += nodes
        return expanded

    def _visit(self, item: Node) -> list[Node] | None:
        try:
            return self._replacement(item)
        except ValueError as error:
            quoted = re.search(r'"(.+?)"', str(error))
            self._fault(str(error), quoted[1] if quoted else "")
            return []

    def _replacement(self, item: Node) -> list[Node] | None:
        content: Any = item.get("c")
        match item["t"]:
            case "Str":
                return self._words(content)
            case "Para" | "Plain":
                return self._paragraph(item)
            case "Div" | "Span":
                return self._container(item)
            case "Header":
                self.level = content[0]
                return [node("Header", [content[0], self._attributes(content[1]), self._expand(content[2])])]
            case "Math":
                return [node("Math", [content[0], self.shortcodes.filled(content[1], tex=True)])]
            case "Code" | "CodeBlock" if not self._is_shown(content[0]):
                return []
            case "Code" | "CodeBlock":
                return self._code(item)
            case "ForTheWeb":
                return self._for_the_web(item)
            case "RawInline" | "RawBlock":
                return self._raw(item)
            case "Link":
                target = [self.shortcodes.filled(part) for part in content[2]]
                return [node("Link", [self._for_filters(content[0]), self._expand(content[1]), target])]
            case "Cite":
                return [node("Cite", [[self._citation(citation) for citation in content[0]], []])]
            case "Figure":
                caption = next(find(content[1], "Plain", "Para"), node("Plain", []))["c"]
                return [self._chart(next(find(content[2], "Image")), content[0][0], caption)]
            case "Image":
                raise ValueError(f'the image "{content[2][0]}" must stand alone in its paragraph.')
            case "Table":
                return [_authored.data_table(rewrite(item, self._visit))]
        return None

    def _holds(self, options: dict[str, str]) -> bool:
        known, holds = self.document.conditions, True
        for key, wanted in (("when", True), ("unless", False)):
            for name in options.get(key, "").split():
                if name not in known:
                    self._unknown("condition", key, name, known)
                holds &= known.get(name) == wanted
        return holds

    def _is_shown(self, given: list[Any]) -> bool:
        self.depends_on_format |= _visibility.depends_on_format(given)
        return _visibility.is_shown(given, self.output_format, self.writing.profiles, self.writing.settings)

    def _for_filters(self, given: list[Any]) -> list[Any]:
        """Attributes that only an author's filter can use."""
        is_filtered = self.writing.settings.own_filters and self.stack[-1].is_chapter
        return self._attributes(given) if is_filtered else attributes()

    def _code(self, item: Node) -> list[Node]:
        given, text = item["c"]
        if self.stack[-1] in self.writing.chapters.found and is_unrun(item):
            if not self.library.problems:  # which would have kept it from running
                self._fault(UNRUN_CODE, text.split("\n")[0])
            return []
        return [node(item["t"], [self._for_filters(given), self.shortcodes.filled(text)])]

    def _cell(self, cell: Node) -> list[Node]:
        """A fault in what it gave is named at its line."""
        known, line = len(self.library.problems), dict(cell["c"][0][2]).get(LINE)
        try:
            blocks = self._expand(cell_blocks(cell))
        except ValueError as error:
            self._fault(str(error))
            blocks = []
        for at, problem in enumerate(self.library.problems[known:], known):
            if line and not problem.place and problem.file == self.stack[-1].name:
                self.library.problems[at] = replace(problem, place=f"line {line}")
        return blocks

    def _for_the_web(self, output: Node) -> list[Node]:
        self.depends_on_format = True
        if self.output_format != "html":
            self._fault(
                "this cell shows HTML that is no table, and has no PDF or Word form. Put the cell between the lines "
                '::: {.content-visible when-format="html"} and :::.'
            )
        return self._expand(output["c"])

    def _attributes(self, given: list[Any]) -> list[Any]:
        identifier, classes, pairs = given
        classes = [name for name in classes if name not in _visibility.CLASSES]
        pairs = [pair for pair in pairs if pair[0] not in DIRECTIVES + _visibility.KEYS]
        if self.stack[-1].confined:
            classes = [name for name in classes if name in _SAFE_CLASSES]
            pairs = [pair for pair in pairs if pair[0] == "alt"]
        return [identifier, classes, [[key, self.shortcodes.filled(value)] for key, value in pairs]]

    def _container(self, item: Node) -> list[Node]:
        given, content = item["c"]
        options = dict(given[2])
        if not (self._is_shown(given) and self._holds(options)):
            return []
        if item["t"] == "Span" and (names := [options[key] for key in INSERTIONS if key in options]):
            raise ValueError(f'"{names[0]}" must be inserted by a div, not by a span.')
        if item["t"] == "Div" and self.stack[-1] in self.executed and "cell" in given[1]:
            return self._cell(item)
        if given[0] == "refs":
            return [node("Bibliography")]
        if "block" in options:
            return self._blocks(options["block"])
        if "chapters" in options:
            return self._chapters(options["chapters"])
        if "text" in options:
            nodes = self._own_text(options["text"], options.get("prompt", ""), content)
            return nodes if self.stack[-1].confined else self._placed(f"text {options['text']}", nodes)
        if "csv" in options:
            caption = inlines_of(self._expand(content))
            return [_authored.csv_table(self.shortcodes.filled(options["csv"]), given[0], caption, self.stack[-1])]
        if callout := next((name for name in given[1] if name.startswith("callout")), ""):
            titled = content and content[0]["t"] == "Header"
            title = content[0]["c"][2] if titled else words(options.get("title", ""))
            kind = "note" if callout in ("callout", "callout-note", "callout-tip") else "warning"
            return [node("Notice", [self._expand(title), self._expand(content[1:] if titled else content)], kind=kind)]
        if item["t"] == "Div" and _groups.group_kind(given):
            return self._exhibit(given, content)
        kept, level, content = self._attributes(given), self.level, self._expand(content)
        if item["t"] == "Div" and _groups.TABS in given[1]:
            self.level = level
            return [*anchor(kept[0]), *_groups.tab_set(content)]
        if item["t"] == "Div" and any(find(content, "Header", "Chart", "DataTable", *_groups.GROUPS)):
            return self._around_exhibits(kept, content)
        return [node(item["t"], [kept, content])] if any(kept) else content

    def _exhibit(self, given: list[Any], content: list[Node]) -> list[Node]:
        body, caption = _groups.parted(given, content)
        body, caption = self._expand(body), trimmed(self._expand(caption))
        if body and self.output_format != "html" and all(_is_html(block) for block in body):
            raise ValueError(f'"{given[0]}" holds only HTML, which has no PDF or Word form.')
        self.depends_on_format |= any(map(_is_html, body))
        return _groups.exhibit(given, body, caption)

    def _around_exhibits(self, kept: list[Any], content: list[Node]) -> list[Node]:
        """Sections and exhibits must lie at the top of the tree to be floated and turned, so their div goes.

        It stays if an author's filter may look for it.
        """
        _, classes, pairs = self._for_filters(kept)
        names = [*classes, *(key for key, _ in pairs)]
        if not names:
            return [*anchor(kept[0]), *content]
        if any(find(content, "Header")):
            raise ValueError(f'a div with "{names[0]}" cannot hold a heading. Mark the heading itself.')
        return [node("Div", [kept, content])]

    def _blocks(self, name: str) -> list[Node]:
        if name in self.document.blocks:
            nodes = [item for block in self.document.blocks[name] for item in self.generator.block(block)]
            nodes = self.within(Source(f'generated block "{name}"'), nodes)
            numbered = any(isinstance(block, Table | Figure) for block in self.document.blocks[name])
            return self._placed(f"block {name}", nodes) if numbered else nodes
        if name == "abbreviations":
            return [node("Abbreviations")]
        self._unknown("block", "block", name, [*self.document.blocks, "abbreviations"])
        return []

    def _chapters(self, name: str) -> list[Node]:
        if name not in self.library.guide.chapters:
            self._unknown("list of chapters", "chapters", name, self.library.guide.chapters)
        return [item for source in self.library.chapters(name) for item in self._inserted(source)]

    def _inserted(self, source: Source | None) -> list[Node]:
        return self.within(source, self.parsed[source]) if source and source in self.parsed else []

    def _own_text(self, name: str, prompt: str, fallback: list[Node]) -> list[Node]:
        source = self.library.own_text(name)
        if any(place.source == source for place in self.writing.places):
            return []
        if source is not None and source in self.parsed and source.text.strip():
            level = self.level
            nodes = self._inserted(source)
            headings = list(find(nodes, "Header"))
            shift = level + 1 - min((heading["c"][0] for heading in headings), default=0)
            for heading in headings:
                heading["c"][0] += shift
            self.level = level
            return nodes
        if not (prompt and self.document.front.draft):
            return self._expand(fallback)
        content = [words(f"To be written in text/{name}.md"), [node("Para", words(self.shortcodes.filled(prompt)))]]
        return [node("Notice", content, kind="prompt"), *self._expand(fallback)]

    def _paragraph(self, paragraph: Node) -> list[Node]:
        content = paragraph["c"]
        if len(content) == 1 and content[0]["t"] == "Image":
            return [self._chart(content[0], "", [])]
        if len(content) == 1 and content[0]["t"] == "Str" and (token := TOKEN.fullmatch(content[0]["c"])):
            shortcode = self.library.shortcodes[int(token[1])]
            if shortcode.name == "pagebreak":
                return [node("PageBreak")]
            if shortcode.name == "include":
                return self._inserted(self.library.included(shortcode))
        return _authored.around_equations({**paragraph, "c": trimmed(self._expand(content))})

    def _chart(self, image: Node, identifier: str, caption: list[Node]) -> Node:
        (own, _, pairs), description, (target, _) = image["c"]
        filled = [own, [], [[key, self.shortcodes.filled(value)] for key, value in pairs]]
        image = node("Image", [filled, self._expand(description), [self.shortcodes.filled(target), ""]])
        return _authored.chart(image, identifier, self._expand(caption), self.stack[-1])

    def _citation(self, citation: dict[str, Any]) -> dict[str, Any]:
        affixes = {key: self._expand(citation[key]) for key in ("citationPrefix", "citationSuffix")}
        return {**citation, **affixes, "citationId": self.shortcodes.filled(citation["citationId"])}

    def _raw(self, item: Node) -> list[Node]:
        language, code = item["c"]
        if language == "html" and code.startswith("<!--"):
            return []
        if language == "html" and self.stack[-1] in self.executed and re.fullmatch(r"<table\b[^<>]*>", code):
            raise ValueError("a table printed as HTML has no PDF or Word form. End the cell with the table itself.")
        if not self.stack[-1].confined:
            return [node(item["t"], [language, self.shortcodes.filled(code)])]
        literal = words(self.shortcodes.filled(code))  # any language but HTML is among the `markup_problems`
        return literal if item["t"] == "RawInline" else [node("Para", literal)]

    def _words(self, text: str) -> list[Node] | None:
        if "{{<" in text and self.stack[-1].text and re.search(r"\{\{<(?![^{}]*>\}\})", self.stack[-1].text):
            self._fault('a shortcode is not closed. End it with ">}}".', "{{<")
        parts = TOKEN.split(text)
        if len(parts) == 1:
            return None
        nodes: list[Node] = []
        for index, part in enumerate(parts):
            nodes += self.shortcodes.value(int(part)) if index % 2 else words(part)
        return nodes


def _is_html(block: Node) -> bool:
    inner = block["c"][1] if block["t"] == "Div" else []
    return (block["t"] == "RawBlock" and block["c"][0] == "html") or (bool(inner) and all(map(_is_html, inner)))
