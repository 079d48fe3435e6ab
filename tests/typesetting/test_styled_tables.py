"""An author's table in the three formats, and the report's own tables as `GT` objects."""

import base64
import csv
import json
import re
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import docx
import pandas as pd
import pytest
from great_tables import GT
from pypdf import PdfReader
from typesetting.sample import FLEET, at_age, make_document, make_project, pages, visible_text
from typesetting.styled import landings

from otolith.typesetting import FORMATS, typeset, web_tables
from otolith.typesetting._cells import look_of
from otolith.typesetting.document import Column, Document, Look, Row, Table
from otolith.typesetting.read_tables import shown_cells, table_from_html

WORDS = ("Landings of Pagrus", "By <fleet>", "All fleets", "Landed whole", "North", "1,234.5", "Total", "From logbooks")


@pytest.fixture(scope="module")
def out(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """In a project with an earlier theme, which knows nothing of these tables."""
    project = make_project(tmp_path_factory.mktemp("styled"))
    shutil.copytree(Path(__file__).parent / "earlier_theme", project / "theme", dirs_exist_ok=True)
    long = at_age("tbl-long", 9, 70)
    long = replace(long, columns=[replace(column, outer_spanners=["Females"]) for column in long.columns])
    unlabelled = GT(pd.DataFrame({"Unseen": ["Seen"]})).tab_options(column_labels_hidden=True)
    tables = [
        table_from_html(each.as_raw_html(), f"tbl-{at}", "Given.") for at, each in enumerate([landings(), unlabelled])
    ]
    replace(make_document(project, warnings=[]), blocks={"all": [*tables, long]}).save(project / "document")
    (project / "index.qmd").write_text('# Start\n\n::: {block="all"}\n:::\n', encoding="utf-8")
    typeset(project, project / "document", project / "text", project / "out", FORMATS)
    return project / "out"


def test_the_pdf_has_its_words_and_colours(out: Path) -> None:
    text = " ".join(pages(out / "report.pdf"))
    assert [each for each in (*WORDS, "Seen", "Table 3, continued") if each not in text] == []
    assert text.count("Females") == text.count("Table 3, continued") + 1
    drawn = [operation for page in PdfReader(out / "report.pdf").pages for operation in page.get_contents().operations]
    fills = {bytes(round(255 * level) for level in levels).hex() for levels, name in drawn if name in (b"scn", b"rg")}
    assert {"ffd700", "ff0000", "90ee90"} <= fills


def test_the_page_has_them_and_a_download_of_bare_numbers(out: Path) -> None:
    page = (out / "report.html").read_text(encoding="utf-8")
    text = visible_text(out / "report.html").replace("Landedwhole", "Landed whole")
    assert [each for each in (*WORDS, FLEET) if each not in text] == []
    assert "Landed<br>whole" in page
    assert 'style="background-color: #ffd700; color: #ff0000; font-weight: bold; font-style: italic;"' in page
    assert re.search(r'colspan="3"[^>]*><span class="gt_column_spanner">All fleets<', page)
    download = base64.b64decode(re.findall(r'text/csv;base64,([^"]*)', page)[0]).decode("utf-8-sig")
    labels, first, *_ = csv.reader(download.splitlines())
    assert labels[2:] == ["All fleets: Catch: Landed whole", "All fleets: Catch: Count", "All fleets: Error: CV"]
    assert first == ["North", "Trawl", "1234.5", "2.00e-5", "10%"]


def test_word_has_them(out: Path) -> None:
    table, unlabelled, _ = docx.Document(str(out / "report.docx")).tables
    assert [row.cells[1].text for row in table.rows[:3]] == ["All fleets", "Catch", "Landed\nwhole"]
    stub = table.cell(5, 0)
    assert stub.text == FLEET
    assert {(run.bold, run.italic, str(run.font.color.rgb)) for run in stub.paragraphs[0].runs} == {
        (True, True, "FF0000")
    }
    assert stub._tc.xpath("w:tcPr/w:shd/@w:fill") == ["ffd700"]
    assert [run.text for run in table.cell(4, 1).paragraphs[0].runs if run.font.superscript] == ["1"]
    assert [cell.text for row in unlabelled.rows for cell in row.cells] == ["Seen"]
    with zipfile.ZipFile(out / "report.docx") as opened:
        assert b'w:val="dashed"' in opened.read("word/document.xml")


def test_a_document_stored_without_the_newer_fields_loads(tmp_path: Path) -> None:
    make_document(make_project(tmp_path)).save(tmp_path / "document")
    expected, file = Document.load(tmp_path / "document"), tmp_path / "document" / "document.json"
    newer = {"outer_spanners", "look", "spanner_looks", "download", "group_look", "labelled"}
    stored = json.loads(
        file.read_text(encoding="utf-8"), object_hook=lambda found: {key: found[key] for key in found.keys() - newer}
    )
    file.write_text(json.dumps(stored), encoding="utf-8")
    assert Document.load(tmp_path / "document").blocks["status"][0].as_json() == expected.blocks["status"][0].as_json()


def test_a_table_stands_alone_as_a_styled_gt(tmp_path: Path) -> None:
    made = web_tables.as_gt(make_document(tmp_path).blocks["status"][0], references={"fig-biomass": "Figure 7"})
    assert isinstance(made, GT)
    assert "F<sub>MSY</sub>" in made.as_raw_html()
    shown = table_from_html(made.as_raw_html())
    assert (shown.caption, shown.subtitle) == (f"Status for {FLEET}.", "Compare Figure 7.")
    assert shown_cells(shown)[1][1:] == [[FLEET, "1,234.5", "Fail"], ["=1+1", "−3.0", "Figure 7"]]
    assert look_of(shown.body[0], 2) == Look("#e2f2e9", "#14603d", bold=True)
    assert (shown.columns[1].spanner, shown.columns[1].look.fill) == ("Base run", "#e6eff4")
    assert shown.notes[0].startswith("Here $F$")


def test_like_names_that_lie_apart_stay_apart_in_a_gt() -> None:
    columns = [Column("{{a}}"), *(Column("n", spanner="Age", outer_spanners=[sex]) for sex in ("Female", "Male"))]
    rows = [Row([name, "1", "2"], group=group) for name, group in (("x", "A & B"), ("y", "C"), ("z", "A & B"))]
    shown = table_from_html(web_tables.as_gt(Table("tbl-x", "Caption.", columns, rows), caption=False).as_raw_html())
    assert (shown.caption, shown.columns[0].label, shown.body) == ("", "{{a}}", rows)
    assert web_tables.render(shown, "x").count(">Age<") == 2
