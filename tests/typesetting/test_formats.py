import base64
import csv
import io
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import docx
import pytest
from pypdf import PdfReader
from typesetting.sample import FLEET, SHORTCODE, make_document, pages, texts

from otolith.errors import OtolithError
from otolith.typesetting import FORMATS, typeset
from otolith.typesetting.document import Column, Figure, Heading, Prose, Row, Table, markdown


def test_every_format_has_the_same_words_and_numbers(rendered: Path) -> None:
    phrases = (
        "1 Status of example snapper The stock is overfished: SSB is 66%",
        "(Table 1, Figure 1)",
        "Section 2 gives the model, and Appendix B the detail",
        "1.1.1 Closures",
        "Recruits follow Equation 2 (Doe and Roe 2001, 3)",
        "Poe, Pat. 1999",
        "Table B.1. Numbers at age",
        "List the research recommendations.",
        "Spawning stock biomass",
        "Fishing mortality at maximum yield",
    )
    for text in texts(rendered / "out"):
        assert [phrase for phrase in phrases if phrase.replace(" ", "") not in text] == []
        assert not re.search("notoverfished|Projections|Nothinghere|NeverCited|Overfishinglimit", text)


def test_literal_text_appears_as_typed_wherever_it_stands(project: Path) -> None:
    name = f"{FLEET} {SHORTCODE} // ... ~x~ ^y^ `z` -1"
    table = Table(
        "tbl-x", name, [Column(name), Column("- 1.", name, spanner=name)], [Row([name, ""], group=name)], 1, [name]
    )
    blocks = [Heading(2, name), Prose(name), Prose(markdown("*{name}*", name=name)), table]
    blocks += [Figure("fig-x", markdown("{name}", name=name), name, project / "line.svg")]
    document = make_document(project, title=name, warnings=[], paper="a4", logo=project / "line.svg")
    replace(document, values={"v": name}, blocks={"all": blocks}).save(project / "document")
    (project / "index.qmd").write_text('# A\n\n{{< var v >}}\n\n::: {block="all"}\n:::\n', encoding="utf-8")
    typeset(project, project / "document", project / "text", project / "out", FORMATS)
    assert all(text.count(name.replace(" ", "")) >= 13 for text in texts(project / "out"))
    assert round(PdfReader(project / "out" / "report.pdf").pages[0].mediabox.width) == 595


def test_the_pdf_is_tagged_bookmarked_and_marked_as_a_draft_on_every_page(rendered: Path) -> None:
    reader, text = PdfReader(rendered / "out" / "report.pdf"), pages(rendered / "out" / "report.pdf")
    assert b"<pdfuaid:part>1" in reader.trailer["/Root"]["/Metadata"].get_data()
    assert reader.metadata.title == "Stock Assessment of Example Snapper"
    assert "2 Methods" in [item.title for item in reader.outline if not isinstance(item, list)]
    assert all("DRAFT" in page for page in text)
    assert "did not converge" in text[0]


def test_a_long_table_repeats_its_header_and_a_wide_one_turns_and_splits(rendered: Path) -> None:
    text = pages(rendered / "out" / "report.pdf")
    continued = [page for page in text if "Table 3, continued" in page]
    assert continued
    assert all("Year" in page and "Table 3." not in page for page in continued)
    last = PdfReader(rendered / "out" / "report.pdf").pages[-2].mediabox  # before the lists
    assert last.width > last.height
    assert text[-2].count("1957") == 2
    assert all(f"{10_700 + age:,}" in text[-2] for age in range(40))


def test_the_web_page_stands_alone_and_offers_each_table_as_csv(rendered: Path) -> None:
    page = (rendered / "out" / "report.html").read_text(encoding="utf-8")
    assert all(address.startswith(("data:", "#")) for address in re.findall(r'(?:src|href)="([^"]*)', page))
    assert set(re.findall(r'href="#([^"]+)', page)) <= set(re.findall(r'\bid="([^"]+)', page))
    assert '<span class="fail">Fail</span>' in page
    assert "<mfrac>" in page
    downloads = re.findall(r"data:text/csv;base64,([^\"]+)", page)
    assert len(downloads) == page.count('<table class="gt_table') == 5
    rows = list(csv.reader(io.StringIO(base64.b64decode(downloads[0]).decode("utf-8-sig"))))
    assert rows[0] == ["Group", "Quantity", "Base run: Value (t)", "Base run: Check"]
    assert rows[2:] == [["Benchmarks", FLEET, "1234.5", "Fail"], ["Status", "'=1+1", "-3.0", "Figure 1"]]


def test_the_word_file_has_aligned_tables_alt_text_and_landscape_pages(rendered: Path) -> None:
    word = docx.Document(str(rendered / "out" / "report.docx"))
    assert [section.page_width > section.page_height for section in word.sections] == [False, False, True, False]
    assert word.element.xpath("//wp:docPr/@descr") == ["A line rises, then falls."]
    descriptions = word.element.xpath("//w:tblDescription/@w:val")
    assert len(descriptions) == len(word.tables)
    assert "Catch is the fished share of all deaths." in descriptions
    tables = [table for table in word.tables if table.style.name == "Table"]
    assert tables[2].cell(2, 1).paragraphs[0].alignment.name == "RIGHT"
    assert all(table._tbl.xpath("w:tr[1]/w:trPr/w:tblHeader") for table in tables)
    used = set(word.element.xpath("//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val"))
    assert used <= {style.style_id for style in word.styles}
    assert not word.element.xpath("//w:p[w:pPr[2]]")
    assert "DRAFT" in word.sections[0].first_page_header.paragraphs[0].text
    assert "DRAFT" in word.sections[-1].header.paragraphs[0].text


def test_numbers_references_and_contents_in_word_are_fields(rendered: Path) -> None:
    body = docx.Document(str(rendered / "out" / "report.docx")).element
    fields = [code.split() for code in body.xpath("//w:instrText/text()")]
    assert [code[1] for code in fields if code[0] == "SEQ"].count("Table") == 5
    assert [code[0] for code in fields].count("TOC") == 3
    targets = {code[1] for code in fields if code[0] in ("REF", "PAGEREF")}
    assert targets
    assert targets | set(body.xpath("//w:hyperlink/@w:anchor")) <= set(body.xpath("//w:bookmarkStart/@w:name"))
    marks = body.xpath("//w:fldChar/@w:fldCharType")
    assert marks.count("begin") == marks.count("separate") == marks.count("end")


@pytest.mark.skipif(shutil.which("soffice") is None, reason="LibreOffice is not on the PATH")
def test_libreoffice_works_out_the_same_numbers_and_the_pages_of_the_contents(rendered: Path, tmp_path: Path) -> None:
    options = [f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to", "pdf"]
    command = [str(shutil.which("soffice")), *options, "--outdir", str(tmp_path), str(rendered / "out" / "report.docx")]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    text = [page.replace(" ", "") for page in pages(tmp_path / "report.pdf")]
    assert "Section2givesthemodel,andAppendixBthedetail" in "".join(text)
    for title in ("2Methods", "AppendixBNumbersatage", "TableB.1.Numbersatage"):
        listed = re.search(rf"{re.escape(title)}\.{{4,}}(\d)", text[1] + text[-1])
        assert listed
        assert title in text[int(listed[1]) - 1]


def test_the_same_input_gives_the_same_bytes_in_another_folder(rendered: Path, tmp_path: Path) -> None:
    copy = shutil.copytree(rendered, tmp_path / "copy")
    for file in typeset(copy, copy / "document", copy / "text", tmp_path / "again", FORMATS):
        assert file.read_bytes() == (rendered / "out" / file.name).read_bytes()


def test_a_failure_in_one_format_leaves_every_earlier_file(project: Path, rendered: Path) -> None:
    out = shutil.copytree(rendered / "out", project / "out")
    before = {file.name: file.read_bytes() for file in out.iterdir()}
    with (project / "index.qmd").open("a", encoding="utf-8") as index:
        index.write("\n```{=typst}\n#undefined()\n```\n")
    with pytest.raises(OtolithError, match="unknown variable"):
        typeset(project, project / "document", project / "text", out, ["html", "pdf"])
    assert {file.name: file.read_bytes() for file in out.iterdir()} == before
