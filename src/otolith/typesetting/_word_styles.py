"""The named styles of the Word file, and the lists that number its headings."""

from dataclasses import dataclass

from otolith.typesetting._table_layout import PORTRAIT_WIDTH
from otolith.typesetting._word_fields import APPENDICES, CHAPTERS
from otolith.typesetting._word_xml import style_id

SECTION_MARK = "Section End"  # the style of a paragraph that names the orientation of the section which it ends
HEAD_WASH, NOTE_WASH = "E6EFF4", "EEF5F9"
TONES = {"pass": ("14603D", "E2F2E9"), "fail": ("A12217", "FBE9E6"), "caution": ("774F00", "FDF3D9")}
_FONT = "Times New Roman"  # nearly as narrow as the PDF's type, to which the columns are fitted
_NAVY, _ACCENT, _GREY = "12344D", "0B6489", "56636D"
_EDGES = ("top", "left", "bottom", "right")
_TABLE_SIZES = {"": 9.0, " Small": 8.0, " Smallest": 7.0}
_BUILT_IN = (
    "Heading ",
    "TOC 1",
    "TOC 2",
    "Table of Figures",
    "Caption",
    "Header",
    "Footer",
)  # Word's names are lower case


@dataclass(frozen=True)
class _Style:
    """Sizes are in points."""

    size: float = 11
    before: float = 0
    after: float = 6
    colour: str = "1B2329"
    bold: bool = False
    base: str = "Normal"
    held: bool = False  # on one page with the next paragraph
    side: str = "left"
    indent: float = 0
    hanging: float = 0
    level: int = 0  # of a heading
    look: str = ""  # its borders, shading and tab stops


def _box(colour: str, wash: str) -> str:
    rule = f'<w:pBdr><w:left w:val="single" w:sz="24" w:space="8" w:color="{colour}"/></w:pBdr>'
    return f'{rule}<w:shd w:val="clear" w:color="auto" w:fill="{wash}"/>'


def _rule(colour: str, eighths: int) -> str:
    return f'<w:pBdr><w:bottom w:val="single" w:sz="{eighths}" w:space="3" w:color="{colour}"/></w:pBdr>'


_LEADER = f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{round(20 * PORTRAIT_WIDTH)}"/></w:tabs>'
_PARAGRAPHS = {
    "Normal": _Style(base=""),
    "Body Text": _Style(after=8),
    "Logo": _Style(after=0),
    "Title": _Style(30, 90, 14, _NAVY, bold=True),
    "Subtitle": _Style(17, 0, 22, _ACCENT),
    "Title Fact": _Style(12, 0, 8, indent=90, hanging=90),
    "Heading 1": _Style(18, 22, 8, _NAVY, bold=True, held=True, level=1, look=_rule(_ACCENT, 8)),
    "Heading 2": _Style(13.5, 16, 6, _NAVY, bold=True, held=True, level=2),
    "Heading 3": _Style(11.5, 12, 4, _NAVY, bold=True, held=True, level=3),
    **{f"Heading {level}": _Style(11, 10, 4, _NAVY, bold=True, held=True, level=level) for level in (4, 5, 6)},
    "TOC Heading": _Style(18, 22, 8, _NAVY, bold=True, held=True, look=_rule(_ACCENT, 8)),
    "TOC 1": _Style(11, 6, 2, bold=True, look=_LEADER),
    "TOC 2": _Style(10, 0, 2, indent=14, look=_LEADER),
    "Table of Figures": _Style(10, 0, 2, indent=28, hanging=28, look=_LEADER),
    "Header": _Style(8, colour=_GREY),
    "Footer": _Style(8, colour=_GREY, side="right"),
    "Equation": _Style(11, 2, 8, side="center"),
    "Equation Number": _Style(11, 2, 8, side="right"),
    "Figure": _Style(11, 10, 10, side="center"),
    "Captioned Figure": _Style(11, 10, 4, held=True, side="center"),
    "Caption": _Style(10, 6, 3, _NAVY, bold=True),
    "Image Caption": _Style(10, 0, 3, _NAVY, bold=True, base="Caption"),
    "Image Caption Details": _Style(10, 0, 12),
    "Table Caption": _Style(10, 10, 3, _NAVY, bold=True, base="Caption", held=True),
    "Table Caption Details": _Style(10, 0, 4, held=True),
    "Table Note": _Style(8.5, 3, 3, _GREY),
    **{f"Table Text{name}": _Style(size, 1, 1) for name, size in _TABLE_SIZES.items()},
    **{f"Table Head{name}": _Style(size, 1, 1, bold=True, held=True) for name, size in _TABLE_SIZES.items()},
    "Box Title": _Style(12, 10, 4, _NAVY, bold=True, held=True),
    "Box Topic": _Style(10, 3, 3, _NAVY, bold=True),
    "Box Text": _Style(10, 3, 3),
    "Bibliography": _Style(indent=18, hanging=18),
    "Note": _Style(11, 8, 8, indent=11, look=_box(_ACCENT, NOTE_WASH)),
    "Warning": _Style(11, 8, 8, TONES["fail"][0], indent=11, look=_box(*TONES["fail"])),
    "Prompt": _Style(11, 8, 8, indent=11, look=_box(*TONES["caution"])),
    SECTION_MARK: _Style(1, 0, 0),
}
_CHARACTERS = {
    "Hyperlink": f'<w:color w:val="{_ACCENT}"/>',
    "Strong": "<w:b/>",
    "Draft Mark": f'<w:b/><w:color w:val="{TONES["fail"][0]}"/><w:sz w:val="22"/>',
    "Table Bold": "<w:b/>",
    "Table Italic": "<w:i/>",
    "Table Muted": f'<w:color w:val="{_GREY}"/>',
    **{f"Table {name.title()}": f'<w:b/><w:color w:val="{colour}"/>' for name, (colour, _) in TONES.items()},
}


def table_text_styles(size: float) -> tuple[str, str]:
    """The styles of the body and of the header, in a table that the PDF sets at this size."""
    name = next((name for name, own in _TABLE_SIZES.items() if own <= size - 0.5), " Smallest")
    return f"Table Text{name}", f"Table Head{name}"


def styles(ruled: bool) -> list[str]:
    """Each style's XML. `ruled` tables have lines between their cells in place of stripes."""
    rules = "".join(f'<w:{edge} w:val="single" w:sz="8" w:color="{_NAVY}"/>' for edge in ("top", "bottom"))
    rules += "".join(f'<w:inside{way} w:val="single" w:sz="4" w:color="B4C1CA"/>' for way in "HV" if ruled)
    margins = '<w:tblCellMar><w:left w:w="50" w:type="dxa"/><w:right w:w="50" w:type="dxa"/></w:tblCellMar>'
    wash = '<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="F5F8FA"/></w:tcPr>'
    table = f'<w:tblPr><w:tblStyleRowBandSize w:val="1"/><w:tblBorders>{rules}</w:tblBorders>{margins}</w:tblPr>'
    frame = "".join(f'<w:{edge} w:val="single" w:sz="8" w:color="{_ACCENT}"/>' for edge in _EDGES)
    frame += '<w:insideH w:val="single" w:sz="4" w:color="B4C1CA"/>'
    wide_margins = margins.replace('"50"', '"110"')
    return [
        *(_style("paragraph", name, _paragraph(style)) for name, style in _PARAGRAPHS.items()),
        *(_style("character", name, f"<w:qFormat/><w:rPr>{look}</w:rPr>") for name, look in _CHARACTERS.items()),
        _style("table", "Table", table + f'<w:tblStylePr w:type="band2Horz">{wash}</w:tblStylePr>' * (not ruled)),
        _style("table", "Box Table", f"<w:tblPr><w:tblBorders>{frame}</w:tblBorders>{wide_margins}</w:tblPr>"),
        _style("table", "Equation Table", f"<w:tblPr>{margins}</w:tblPr>"),
    ]


def _style(kind: str, name: str, content: str) -> str:
    shown, default = (
        name.lower() if name.startswith(_BUILT_IN) and name != "Captioned Figure" else name,
        name == "Normal",
    )
    opening = f'<w:style w:type="{kind}" w:default="{default:d}" w:styleId="{style_id(name)}">'
    return f'{opening}<w:name w:val="{shown}"/>{content}</w:style>'


def _paragraph(style: _Style) -> str:
    numbering = f'<w:numPr><w:ilvl w:val="{style.level - 1}"/><w:numId w:val="{CHAPTERS}"/></w:numPr>'
    return (
        f'<w:basedOn w:val="{style.base}"/>' * bool(style.base)
        + '<w:next w:val="BodyText"/>' * bool(style.level)
        + f"<w:qFormat/><w:pPr>{'<w:keepNext/><w:keepLines/>' * style.held}<w:widowControl/>"
        + numbering * (0 < style.level <= 3)
        + f'{style.look}<w:spacing w:before="{round(20 * style.before)}" w:after="{round(20 * style.after)}"/>'
        + f'<w:ind w:left="{round(20 * style.indent)}" w:hanging="{round(20 * style.hanging)}"/>' * bool(style.indent)
        + f'<w:jc w:val="{style.side}"/>'
        + f'<w:outlineLvl w:val="{style.level - 1}"/>' * bool(style.level)
        + f'</w:pPr><w:rPr><w:rFonts w:ascii="{_FONT}" w:hAnsi="{_FONT}" w:cs="{_FONT}"/>{"<w:b/>" * style.bold}'
        + f'<w:color w:val="{style.colour}"/><w:sz w:val="{round(2 * style.size)}"/></w:rPr>'
    )


def heading_lists() -> list[tuple[str, str]]:
    """The definition and the instance of the list of chapters, and of that of appendices."""
    lists = []
    for identifier, first, lead in ((CHAPTERS, "decimal", ""), (APPENDICES, "upperLetter", "Appendix ")):
        levels = "".join(
            f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="{"decimal" if level else first}"/>'
            + f'<w:pStyle w:val="Heading{level + 1}"/>' * (identifier == CHAPTERS)
            + f'<w:suff w:val="space"/><w:lvlText w:val="{text}"/><w:rPr><w:color w:val="{_ACCENT}"/></w:rPr></w:lvl>'
            for level, text in enumerate((f"{lead}%1", "%1.%2", "%1.%2.%3"))
        )
        definition = f'<w:abstractNum w:abstractNumId="{identifier}"><w:multiLevelType w:val="multilevel"/>{levels}'
        instance = f'<w:num w:numId="{identifier}"><w:abstractNumId w:val="{identifier}"/></w:num>'
        lists.append((f"{definition}</w:abstractNum>", instance))
    return lists
