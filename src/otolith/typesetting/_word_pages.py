"""Finish what Pandoc wrote for Word: its properties, pages and running header."""

import io
import re
import zipfile
from collections.abc import Callable
from copy import deepcopy
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt

from otolith.typesetting._assemble import Report
from otolith.typesetting._table_layout import LANDSCAPE_WIDTH, PORTRAIT_WIDTH
from otolith.typesetting._word_xml import field, properties, run, style_id

SECTION_MARK = "Section End"  # the style of a paragraph that names the orientation of the section which it ends
_PAPER = {"letter": (612.0, 792.0), "a4": (595.3, 841.9)}
# Without this, Word opens the file in the compatibility mode of Word 2007.
_MODE = (
    '<w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" '
    'w:val="15"/></w:compat>'
)


def finished(written: bytes, report: Report, is_form: bool) -> bytes:
    document: Any = docx.Document(io.BytesIO(_repacked(written, _without_pandocs_properties)))
    document.core_properties.title = report.text("title")[:255]
    document.core_properties.author = report.authors[:255]
    document.core_properties.language = report.front.language
    if is_form:
        for table in document.tables:
            if table.style.name == "Table":
                table.style = "Ruled Table"
    # Only Word knows on which page a heading falls, so it is asked to fill in the contents on opening.
    document.settings.element[:] = _parsed('<w:updateFields w:val="true"/>' * (not is_form) + _MODE)
    _add_running_text(document.sections[0], report)
    _lay_out_pages(document, report)
    if not is_form:
        first = document.sections[0]
        first.different_first_page_header_footer = True
        _fill(first.first_page_header, "Header", run("DRAFT" * report.front.draft, "Draft Mark"))
    stream = io.BytesIO()
    document.save(stream)
    return _repacked(stream.getvalue())


def _without_pandocs_properties(xml: bytes) -> bytes:
    """Where a paragraph has ours too."""
    return re.sub(rb"<w:pPr>(?:(?!</w:pPr>).)*</w:pPr>\s*(?=<w:pPr>)", b"", xml, flags=re.DOTALL)


def _parsed(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:all {nsdecls('w')}>{xml}</w:all>"))


def _fill(margin: Any, style: str, runs: str) -> None:
    margin.paragraphs[0]._p[:] = _parsed(properties(style) + runs)


def _add_running_text(section: Any, report: Report) -> None:
    _fill(section.header, "Header", run("DRAFT  " * report.front.draft, "Draft Mark") + run(report.text("title")))
    _fill(section.footer, "Footer", run("Page ") + field("PAGE", "1") + run(" of ") + field("NUMPAGES", "1"))


def _lay_out_pages(document: Any, report: Report) -> None:
    last, landscapes = document.sections[0], []
    marks = document.element.body.xpath(f'w:p[w:pPr/w:pStyle/@w:val="{style_id(SECTION_MARK)}"]')
    for mark in marks:
        landscapes.append(mark.text == "landscape")
        mark.clear_content()
        mark.pPr.append(deepcopy(last._sectPr))
    # A report that ends on a landscape page would otherwise gain an empty portrait one.
    if marks and not marks[-1].xpath("following-sibling::w:p | following-sibling::w:tbl"):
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


def _repacked(archive: bytes, change: Callable[[bytes], bytes] = bytes) -> bytes:
    """The archive with its XML changed, and without the time of writing, so that the same report has the same bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as dated, zipfile.ZipFile(stream, "w") as undated:
        for name in dated.namelist():
            is_xml, content = name.endswith(".xml"), dated.read(name)
            method = zipfile.ZIP_DEFLATED if is_xml else zipfile.ZIP_STORED
            undated.writestr(zipfile.ZipInfo(name), change(content) if is_xml else content, method)
    return stream.getvalue()
