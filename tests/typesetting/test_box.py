import re
import shutil
from dataclasses import replace
from pathlib import Path

import docx
import pytest
from pypdf import PdfReader
from typesetting.sample import FLEET, at_age, make_document, pages

from otolith.typesetting import FORMATS, typeset
from otolith.typesetting.document import Cell, Column, Markdown, Table

COLUMNS = [Column("Topic label"), Column("Finding label")]
BOX = Table(
    "tbl-advice",
    "Advice at a glance",
    COLUMNS,
    [
        ["Status", Markdown("The stock is **overfished**, at 0.8 times SSB~MSY~ (@tbl-after). " * 4)],
        ["Retrospective adjustment of the status", "None."],
        ["Catch limits", FLEET],
        ["Diagnostics", Cell("Most checks failed.", "fail")],
    ],
    notes=["Weights are whole."],
    boxed=True,
)


def typeset_with(project: Path, box: Table, formats: tuple[str, ...]) -> Path:
    blocks = {"all": [box, at_age("tbl-after", 2, 3)]}
    replace(make_document(project, warnings=[]), blocks=blocks).save(project / "document")
    (project / "index.qmd").write_text('# Start\n\nSee @tbl-advice.\n\n::: {block="all"}\n:::\n', encoding="utf-8")
    typeset(project, project / "document", project / "text", project / "out", formats)
    return project / "out"


def tags(pdf: Path) -> list[str]:
    waiting, found = [PdfReader(pdf).trailer["/Root"]["/StructTreeRoot"]], []
    while waiting:
        if isinstance(item := waiting.pop().get_object(), list):
            waiting += item
        elif isinstance(item, dict) and "/K" in item:
            found.append(item.get("/S"))
            waiting.append(item["/K"])
    return found


@pytest.mark.parametrize("earlier_theme", [False, True])
def test_a_box_has_a_title_and_row_headers_but_no_number(project: Path, earlier_theme: bool) -> None:
    if earlier_theme:
        shutil.copytree(Path(__file__).parent / "earlier_theme", project / "theme", dirs_exist_ok=True)
    out = typeset_with(project, BOX, FORMATS)
    text = " ".join(pages(out / "report.pdf"))
    assert text.count("Advice at a glance") == 2  # the reference and the title, but no entry in a list
    assert "(Table 1)" in text
    assert "Topic label" not in text
    assert tags(out / "report.pdf").count("/LI") == len(BOX.rows)

    page = (out / "report.html").read_text(encoding="utf-8")
    assert re.findall(r'<th scope="row" role="rowheader">(.*?)</th>', page) == [row.cells[0] for row in BOX.body]
    assert "<caption>Advice at a glance</caption>" in page
    assert ".boxed caption" in page

    table = docx.Document(str(out / "report.docx")).tables[0]
    assert [row.cells[0].text for row in table.rows] == [row.cells[0] for row in BOX.body]
    assert table.rows[2].cells[1].text == FLEET
    assert 'w:firstColumn="1"' in table._tbl.xml


def test_a_box_taller_than_a_page_loses_nothing(project: Path) -> None:
    rows = [[f"Topic {index}", "The stock rose and then fell. " * 20] for index in range(14)]
    text = pages(typeset_with(project, replace(BOX, rows=rows), ("pdf",)) / "report.pdf")
    counts = [page.count("The stock rose") for page in text]
    assert re.findall(r"Topic (\d+)", " ".join(text)) == [str(index) for index in range(14)]
    assert max(counts) < 0.9 * sum(counts)


def test_a_box_has_two_columns() -> None:
    with pytest.raises(ValueError, match="tbl-advice: a boxed table has two columns, not 1"):
        Table("tbl-advice", "Advice", COLUMNS[:1], [], boxed=True)
