"""Generated text for a document that Quarto goes on to process. It holds users' labels, so it must stay data."""

import html
import re
from collections.abc import Collection, Iterable
from urllib.parse import quote

from otolith.typesetting import _pandoc
from otolith.typesetting._nodes import Node, attributes, node, plain, rewrite, words
from otolith.typesetting._quarto_tree import VARIABLE
from otolith.typesetting.document import Document, escape

REFERENCE = re.compile(r"@((?:fig|tbl|sec|eq)-[\w-]*\w)")
_REFERENCES = rf"{REFERENCE.pattern}(?:(?:[,;] |,? and | through ){REFERENCE.pattern})*"
_POINTER = re.compile(rf" ?\((?:see )?{_REFERENCES}\)")
_SECTIONS = re.compile(r"(@sec-[\w-]*\w)(?:(?:, | and )@sec-[\w-]*\w(?![\w-]))+")
_JOINER = "\N{WORD JOINER}"  # which is not seen
_QUARTO_MARK = "b58fc729-"  # Quarto's reader takes what follows for a shortcode in hexadecimal
_TEX = {"\\": r"\backslash{}", "^": r"\hat{}", "~": r"\sim{}", "<": " <", ",": "{,}", "\N{NO-BREAK SPACE}": "~"}
_SAFE_ADDRESS = re.compile(r"https?://|mailto:")


def inert(text: str) -> str:
    """Text that looks the same, but in which Quarto finds no shortcode and no attributes."""
    text = text.replace("{", _JOINER + "{" + _JOINER).replace("}", _JOINER + "}")
    return text.replace(_QUARTO_MARK, _QUARTO_MARK + _JOINER)


def literal(text: str, language: str) -> str:
    """Code in a language that shows this text. Raises ValueError for a language whose rules are not known here."""
    match language:
        case "text":
            return inert(text)
        case "markdown" | "typst":
            return escape(inert(text))
        case "html" | "html5" | "revealjs" | "openxml":
            return html.escape(inert(text))
        case "address":
            return quote(text, safe="")
        case "math":
            return "".join(f"\\{each}" if each in "%$#&_{} " else _TEX.get(each, each) for each in text)
    raise ValueError(f"a value cannot stand in raw {language} code. Put it in the Markdown beside the code.")


def as_data(nodes: list[Node]) -> list[Node]:
    """The nodes with nothing left that Quarto would act on: no attributes, raw code, files or shortcodes."""

    def visit(item: Node) -> list[Node] | None:
        match item["t"]:
            case "Str":
                return [node("Str", inert(item["c"]))]
            case "Span" | "Div" | "Image":
                return as_data(item["c"][1])
            case "Figure":
                return as_data(item["c"][2])
            case "Header":
                return [node("Header", [item["c"][0], attributes(), as_data(item["c"][2])])]
            case "Code" | "CodeBlock":
                return [node(item["t"], [attributes(), inert(item["c"][1])])]
            case "Math":
                return [node("Math", [item["c"][0], item["c"][1].replace("{{<", "{{ <")])]
            case "RawInline" if item["c"] == ["html", "<br>"]:
                return [node("LineBreak")]
            case "RawInline":
                return words(inert(item["c"][1]))
            case "RawBlock":
                return [node("Para", words(inert(item["c"][1])))]
            case "Link" if _SAFE_ADDRESS.match(address := item["c"][2][0]):
                return [node("Link", [attributes(), as_data(item["c"][1]), [address.replace("{", "%7B"), ""]])]
            case "Link":
                return as_data(item["c"][1])
            case "Cite":
                citations = [_citation_as_data(each) for each in item["c"][0]]
                return [node("Cite", [citations, words(inert(plain(item["c"][1])))], generated=True)]
        return None

    return rewrite(nodes, visit)


def _citation_as_data(citation: Node) -> Node:
    affixes = {key: as_data(citation[key]) for key in ("citationPrefix", "citationSuffix")}
    return {**citation, **affixes, "citationId": inert(citation["citationId"])}


class Reader:
    """Reads generated Markdown for a document that holds the exhibits with the ids `present`."""

    def __init__(self, document: Document, present: Collection[str]) -> None:
        self._values, self._present = document.values, present
        self._parsed: dict[str, list[Node]] = {}

    def prepare(self, texts: Iterable[str]) -> None:
        """One run of Pandoc for many texts is far quicker than one for each."""
        if new := [text for text in dict.fromkeys(texts) if text not in self._parsed]:
            self._parsed.update(zip(new, _pandoc.parse([self._edited(text) for text in new]), strict=True))

    def read(self, text: str) -> list[Node]:
        self.prepare([text])
        return self._parsed[text]

    def _edited(self, text: str) -> str:
        """With any values that a notebook's text quotes, and without brackets that point only to the report."""
        text = VARIABLE.sub(lambda found: escape(self._values.get(found[1], found[0])), text)
        text = _SECTIONS.sub(r"\1", text)  # each would read "the report"
        return _POINTER.sub(self._pointer, text)

    def _pointer(self, found: re.Match[str]) -> str:
        return found[0] if any(name in self._present for name in REFERENCE.findall(found[0])) else ""
