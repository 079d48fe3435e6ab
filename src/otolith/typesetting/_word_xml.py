"""Pieces of Word's own XML, for what Pandoc does not write: fields, bookmarks and a paragraph's properties."""

import re
from xml.sax.saxutils import escape

from otolith.typesetting._nodes import Code, Node, node, plain, splice

# A run's properties, in the order that Word requires, by the kind of node that asks for each.
_RUN_PROPERTIES = {
    "Strong": "<w:b/>",
    "Emph": "<w:i/>",
    "Strikeout": "<w:strike/>",
    "colour": '<w:color w:val="{}"/>',
    "Underline": '<w:u w:val="single"/>',
    "Superscript": '<w:vertAlign w:val="superscript"/>',
    "Subscript": '<w:vertAlign w:val="subscript"/>',
}


def xml_text(text: str) -> str:
    """Text that is safe in an element or an attribute."""
    return escape(re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text), {'"': "&quot;"})


def run(text: str, style: str = "") -> str:
    properties = f'<w:rPr><w:rStyle w:val="{style_id(style)}"/></w:rPr>' if style else ""
    return f'<w:r>{properties}<w:t xml:space="preserve">{xml_text(text)}</w:t></w:r>' if text else ""


def coloured(inlines: list[Node], colour: str, style: str = "", within: frozenset[str] = frozenset()) -> Code:
    """The inlines as runs of the colour "rrggbb", which Pandoc cannot write. Links and math are left to it."""
    stated = "".join(xml.format(colour) for kind, xml in _RUN_PROPERTIES.items() if kind in {*within, "colour"})
    named = f'<w:rStyle w:val="{style_id(style)}"/>' if style else ""
    code: Code = []
    for item in inlines:
        if item["t"] in _RUN_PROPERTIES:
            outer = within - {"Superscript", "Subscript"} if item["t"].endswith("script") else within
            code += coloured(item["c"], colour, style, outer | {item["t"]})
        elif item["t"] == "Span":
            code += coloured(item["c"][1], colour, style, within)
        elif item["t"] in ("Str", "Space", "Code"):
            code.append(
                f'<w:r><w:rPr>{named}{stated}</w:rPr><w:t xml:space="preserve">{xml_text(plain(item))}</w:t></w:r>'
            )
        else:
            wrapped = [item]
            for kind in sorted(within):
                wrapped = [node(kind, wrapped)]
            code.append(wrapped)
    return code


def style_id(name: str) -> str:
    return name.replace(" ", "")


def properties(style: str, more: str = "") -> str:
    return f'<w:pPr><w:pStyle w:val="{style_id(style)}"/>{more}</w:pPr>'


def paragraph(style: str, *code: str | list[Node], more: str = "") -> Node:
    """Pandoc writes properties of its own before these, and `_word_pages` removes them."""
    return node("Para", splice("openxml", properties(style, more), *code))


def raw(xml: str) -> Node:
    return node("RawBlock", ["openxml", xml])


def field_start(instruction: str) -> str:
    code = f'<w:r><w:instrText xml:space="preserve"> {xml_text(instruction)} </w:instrText></w:r>'
    return f'<w:r><w:fldChar w:fldCharType="begin"/></w:r>{code}<w:r><w:fldChar w:fldCharType="separate"/></w:r>'


FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'
TAB = "<w:r><w:tab/></w:r>"


def field(instruction: str, shown: str) -> str:
    """`shown` stands until Word updates the field."""
    return field_start(instruction) + run(shown) + FIELD_END


def for_word_only(runs: str) -> str:
    """The runs as LibreOffice will not see them."""
    spaces = (
        'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
        'xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml"'
    )
    opening = f'<w:r><mc:AlternateContent {spaces}><mc:Choice Requires="w15">'
    return runs.replace("<w:r>", opening).replace("</w:r>", "</mc:Choice><mc:Fallback/></mc:AlternateContent></w:r>")


def bookmark_name(target: int) -> str:
    return f"_Ref{target}"


def bookmarked(target: int, *code: str | list[Node]) -> Code:
    opening = f'<w:bookmarkStart w:id="{target}" w:name="{bookmark_name(target)}"/>'
    return [opening, *code, f'<w:bookmarkEnd w:id="{target}"/>']
