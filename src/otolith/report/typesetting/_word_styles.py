"""The look of the Word file: its styles, pages, running header and table rules."""

import io
import zipfile
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

from otolith.report.typesetting._assemble import Report
from otolith.report.typesetting._table_layout import LANDSCAPE_WIDTH, PORTRAIT_WIDTH

SECTION_MARK = "SectionEnd"  # the style of a paragraph that names the orientation of the section which it ends
_FONT = "Times New Roman"  # as narrow as the PDF's type, to which the columns are fitted
_PAPER = {"letter": (612.0, 792.0), "a4": (595.3, 841.9)}
_NAVY, _ACCENT, _GREY = "12344D", "0B6489", "56636D"


@dataclass(frozen=True)
class TableFormat:
    widths: list[float]
    size: float


@dataclass(frozen=True)
class _Style:
    size: float = 11
    before: float = 0
    after: float = 6
    colour: str = "1B2329"
    bold: bool = False
    italic: bool = False
    wash: str = ""
    keep_with_next: bool = False
    centred: bool = False
    indent: float = 0


_STYLES = {
    "Normal": _Style(),
    "Body Text": _Style(after=8),
    "Title": _Style(30, 130, 14, _NAVY, bold=True),
    "Subtitle": _Style(17, 0, 36, _ACCENT),
    "Heading 1": _Style(18, 22, 8, _NAVY, bold=True, keep_with_next=True),
    "Heading 2": _Style(13.5, 16, 6, _NAVY, bold=True, keep_with_next=True),
    "Heading 3": _Style(11.5, 12, 4, _NAVY, bold=True, keep_with_next=True),
    "Heading 4": _Style(11, 10, 4, _NAVY, bold=True, keep_with_next=True),
    "Contents Heading": _Style(18, 20, 8, _NAVY, bold=True, keep_with_next=True),
    "Contents 1": _Style(11, 6, 2, bold=True),
    "Contents 2": _Style(10, 0, 2, indent=14),
    "Header": _Style(8, colour=_GREY),
    "Footer": _Style(8, colour=_GREY),
    "Equation": _Style(11, 6, 10, centred=True),
    "Captioned Figure": _Style(11, 10, 4, keep_with_next=True, centred=True),
    "Image Caption": _Style(10, 0, 14),
    "Table Caption": _Style(10, 12, 4, keep_with_next=True),
    "Table Note": _Style(8.5, 3, 3, _GREY),
    "Table Head": _Style(9, 1, 1, bold=True, keep_with_next=True),
    "Table Text": _Style(9, 1, 1),
    "Table Bold": _Style(9, 1, 1, bold=True),
    "Table Italic": _Style(9, 1, 1, italic=True),
    "Table Muted": _Style(9, 1, 1, _GREY),
    "Table Pass": _Style(9, 1, 1, "14603D", bold=True, wash="E2F2E9"),
    "Table Fail": _Style(9, 1, 1, "A12217", bold=True, wash="FBE9E6"),
    "Table Caution": _Style(9, 1, 1, "774F00", bold=True, wash="FDF3D9"),
    "Note": _Style(11, 6, 6, wash="EEF5F9"),
    "Warning": _Style(11, 6, 6, "A12217", wash="FBE9E6"),
    "Prompt": _Style(11, 6, 6, wash="FDF3D9"),
}
_RULES = f'<w:top w:val="single" w:sz="8" w:color="{_NAVY}"/><w:bottom w:val="single" w:sz="8" w:color="{_NAVY}"/>'
_CELL_RULES = "".join(f'<w:inside{way} w:val="single" w:sz="4" w:color="B4C1CA"/>' for way in "HV")
_MARGINS = '<w:left w:w="50" w:type="dxa"/><w:right w:w="50" w:type="dxa"/>'
_TABLE_STYLE = f"""<w:style {nsdecls("w")} w:type="table" w:default="1" w:styleId="Table"><w:name w:val="Table"/>
<w:tblPr><w:tblBorders>{_RULES}</w:tblBorders><w:tblCellMar>{_MARGINS}</w:tblCellMar></w:tblPr></w:style>"""


def finished(written: bytes, report: Report, tables: list[TableFormat], ruled: bool) -> bytes:
    document: Any = docx.Document(io.BytesIO(written))
    document.core_properties.title = report.text("title")[:255]
    document.core_properties.author = report.text("prepared_by")[:255]
    for name, style in _STYLES.items():
        _restyle(document.styles, name, style)
    document.styles["Hyperlink"].font.color.rgb = RGBColor.from_string(_ACCENT)
    table_style = _TABLE_STYLE.replace(_RULES, _RULES + _CELL_RULES * ruled)
    document.styles.element.replace(document.styles["Table"].element, parse_xml(table_style))
    for table, form in zip(document.tables, tables, strict=False):
        _format_table(table, form)
    _lay_out_pages(document, report)
    stream = io.BytesIO()
    document.save(stream)
    return _undated(stream)


def _restyle(styles: Any, name: str, wanted: _Style) -> None:
    found = (style for style in styles if style.name.lower() == name.lower())
    style = next(found, None) or styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    for settings in (style.element.rPr, style.element.pPr):
        for setting in [] if settings is None else list(settings):
            if setting.tag != qn("w:outlineLvl"):
                settings.remove(setting)
    font, paragraph = style.font, style.paragraph_format
    font.name, font.size, font.color.rgb = _FONT, Pt(wanted.size), RGBColor.from_string(wanted.colour)
    font.bold, font.italic = wanted.bold, wanted.italic
    if wanted.wash:
        style.element.get_or_add_pPr().append(_shading(wanted.wash))
    paragraph.space_before, paragraph.space_after = Pt(wanted.before), Pt(wanted.after)
    paragraph.keep_with_next, paragraph.left_indent = wanted.keep_with_next, Pt(wanted.indent)
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER if wanted.centred else WD_ALIGN_PARAGRAPH.LEFT


def _shading(colour: str) -> Any:
    return parse_xml(f'<w:shd {nsdecls("w")} w:val="clear" w:color="auto" w:fill="{colour}"/>')


def _format_table(table: Any, form: TableFormat) -> None:
    element = table._tbl
    width = element.tblPr.find(qn("w:tblW"))
    width.set(qn("w:type"), "dxa")
    width.set(qn("w:w"), str(round(20 * sum(form.widths))))
    for column, points in zip(table.columns, form.widths, strict=False):
        column.width = Pt(points)
    for cell in element.xpath("w:tr[w:trPr/w:tblHeader]/w:tc"):
        cell.get_or_add_tcPr().extend([_shading("E6EFF4"), parse_xml(f'<w:vAlign {nsdecls("w")} w:val="bottom"/>')])
    if form.size < _STYLES["Table Text"].size + 0.5:
        for run in element.iter(qn("w:r")):
            run.get_or_add_rPr().sz_val = Pt(form.size - 0.5)


def _lay_out_pages(document: Any, report: Report) -> None:
    last, landscapes = document.sections[0], []
    last.header.paragraphs[0].text = ("DRAFT: " if report.front.draft else "") + report.text("title")
    footer = last.footer.paragraphs[0]
    footer.text, footer.alignment = "Page ", WD_ALIGN_PARAGRAPH.RIGHT
    footer._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    marks = document.element.body.xpath(f'w:p[w:pPr/w:pStyle/@w:val="{SECTION_MARK}"]')
    for mark in marks:
        landscapes.append(mark.text == "landscape")
        mark.clear_content()
        mark.pPr.append(deepcopy(last._sectPr))
    # A report that ends on a landscape page would otherwise gain an empty portrait one.
    if marks and not marks[-1].xpath("following-sibling::w:p"):
        document.element.body.remove(marks[-1])
    else:
        landscapes.append(False)
    short, long = _PAPER[report.front.paper]
    for section, landscape in zip(document.sections, landscapes, strict=True):
        width, height, text = (
            (long, short, LANDSCAPE_WIDTH[report.front.paper]) if landscape else (short, long, PORTRAIT_WIDTH)
        )
        section.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = Pt(width), Pt(height)
        section.left_margin = section.right_margin = Pt((width - text) / 2)
        section.top_margin = section.bottom_margin = Pt(68)
        section.header_distance = section.footer_distance = Pt(36)
        section.gutter = Pt(0)


def _undated(archive: io.BytesIO) -> bytes:
    """The same archive without the time of writing, so that the same report has the same bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(archive) as dated, zipfile.ZipFile(stream, "w") as undated:
        for name in dated.namelist():
            undated.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED)
    return stream.getvalue()
