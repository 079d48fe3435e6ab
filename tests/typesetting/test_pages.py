import random
import re
import shutil
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import docx
import pytest
from pypdf import PdfReader
from typesetting.sample import SVG, at_age, make_document, pages

from otolith.typesetting import typeset
from otolith.typesetting._page_search import Box, Page, search
from otolith.typesetting.document import Block, Figure, Heading, Markdown, Prose

PAGE = Page(portrait=650, landscape=480, pitch=14, line=7)
HEADING, PARAGRAPH = Box("text", 20, 20, level=2, leads=True), Box("text", 91, 12, divisible=True)


def table(rows: int, landscape: bool = False) -> Box:
    return Box("table", 50 + 12 * rows, 18, rows=(12,) * rows, header=25, landscape=landscape)


def body(project: Path, blocks: list[Block], more: str = "") -> list[str]:
    """The text of the pages between the contents and the lists of tables and figures."""
    replace(make_document(project, warnings=[]), blocks={"all": blocks}).save(project / "document")
    (project / "index.qmd").write_text(f'# Start\n\n::: {{block="all"}}\n:::\n\n{more}', encoding="utf-8")
    text = pages(typeset(project, project / "document", project / "text", project / "out", ["pdf"])[0])[2:]
    return list(takewhile(lambda page: not re.search("List of (tables|figures)", page), text))


def test_text_fills_the_page_that_a_tall_figure_leaves() -> None:
    steps = search([HEADING, PARAGRAPH, PARAGRAPH, Box("figure", 560, 18), *[PARAGRAPH] * 4], PAGE)
    assert [step.box for step in steps] == [0, 1, 2, 4, 5, 6, 7, 3]


def test_a_figure_never_waits_beyond_its_chapter() -> None:
    boxes = [HEADING, PARAGRAPH, Box("figure", 560, 18), replace(HEADING, level=1), *[PARAGRAPH] * 4]
    assert [step.box for step in search(boxes, PAGE)] == list(range(8))


def test_a_table_starts_a_page_rather_than_leave_a_few_rows_over() -> None:
    assert search([*[PARAGRAPH] * 4, table(20)], PAGE)[-1].new_page


@pytest.mark.parametrize("seed", range(20))
def test_every_block_is_placed_once_and_each_kind_keeps_its_order(seed: int) -> None:
    chance, boxes = random.Random(seed), []
    for _ in range(12):
        others = [PARAGRAPH, table(chance.randrange(1, 130), chance.random() < 0.2), Box("break", 0, 0)]
        others += [Box("figure", chance.uniform(100, 700), 18), Box("text", chance.uniform(10, 2000), 12)]
        boxes += [replace(HEADING, level=chance.choice((1, 2))), *chance.choices(others, k=chance.randrange(1, 7))]
    steps = search(boxes, PAGE)
    assert sorted(step.box for step in steps) == list(range(len(boxes)))
    assert all(step.landscape for step in steps if boxes[step.box].landscape)
    for kind in ("text", "figure", "table"):
        order = [step.box for step in steps if boxes[step.box].kind == kind]
        assert order == sorted(order)


def test_typst_keeps_to_the_plan_so_pages_are_full_and_tables_whole(project: Path) -> None:
    (project / "tall.svg").write_text(SVG.replace('height="200pt"', 'height="420pt"'), encoding="utf-8")
    blocks: list[Block] = []
    for index in range(5):
        prose = Prose(Markdown("Landings rose by $F_{a_{50}}$ and then fell. " * (10 + 9 * index)))
        figure = Figure(f"fig-{index}", "A line.", "It rises.", project / "tall.svg")
        blocks += [Heading(2, f"Topic {index}"), prose, figure, at_age(f"tbl-{index}", 9, 19 + 2 * index), prose]
    text = body(project, blocks)
    assert not [page for page in text if "continued" in page or re.search(r"Topic \d Page", page)]
    assert len(text) <= 9
    content = b"".join(page.get_contents().get_data() for page in PdfReader(project / "out" / "report.pdf").pages)
    assert min(map(float, re.findall(rb"([\d.]+) Tf", content))) >= 7


def test_a_long_narrow_table_is_set_in_panels_that_are_read_in_order(project: Path) -> None:
    (page,) = body(project, [at_age("tbl-narrow", 2, 90)])
    assert re.findall(r"\b(?:19|20)\d\d\b", page) == [str(year) for year in range(1950, 2040)]
    assert page.count("Year") == 4
    objects = PdfReader(project / "out" / "report.pdf").trailer["/Root"]["/StructTreeRoot"]
    waiting, tags = [objects], []
    while waiting:
        if isinstance(item := waiting.pop().get_object(), list):
            waiting += item
        elif isinstance(item, dict) and "/K" in item:
            tags.append(item.get("/S"))
            waiting.append(item["/K"])
    assert (tags.count("/Table"), tags.count("/TH")) == (4, 16)


def test_a_project_with_an_earlier_theme_gets_planned_pages_too(project: Path) -> None:
    shutil.copytree(Path(__file__).parent / "earlier_theme", project / "theme", dirs_exist_ok=True)
    figure = Figure("fig-x", "A line.", "It rises.", project / "line.svg")
    text = body(project, [at_age("tbl-narrow", 2, 90), figure, at_age("tbl-long", 9, 30), at_age("tbl-wide", 20, 3)])
    assert text[0].count("Year") == 4
    assert not [page for page in text if "continued" in page]


def test_an_authors_typst_code_leaves_the_blocks_in_their_order(project: Path) -> None:
    text = body(project, [at_age("tbl-wide", 20, 3)], "```{=typst}\n#set page(columns: 2)\n```\n\nThe end.\n")
    assert "Table 1." in text[0].replace("\N{NO-BREAK SPACE}", " ")
    assert "The end." in text[-1]


def scenarios(project: Path, years: int) -> list[Block]:
    (project / "fan.svg").write_text(SVG.replace('height="200pt"', 'height="250pt"'), encoding="utf-8")
    blocks: list[Block] = [Prose("The stock was projected. " * 70)]
    for index in range(3):
        blocks += [Heading(2, f"Scenario {index}", f"sec-s{index}"), Prose(f"Rule {index}. " + "F is constant. " * 20)]
        blocks.append(replace(at_age(f"tbl-s{index}", 9, years), caption=f"Years of {index}."))
        blocks.append(Figure(f"fig-s{index}", f"Fan of {index}.", "It rises.", project / "fan.svg"))
    return blocks


def parts_by_page(text: list[str]) -> list[list[tuple[str, str]]]:
    return [parts for page in text if (parts := re.findall(r"(Scenario|Rule|Years of|Fan of) (\d)", page))]


def test_a_section_of_one_table_and_its_figure_stays_on_one_page(project: Path) -> None:
    assert parts_by_page(body(project, scenarios(project, 10))) == [
        [(part, index) for part in ("Scenario", "Rule", "Years of", "Fan of")] for index in "012"
    ]
    page, word = typeset(project, project / "document", project / "text", project / "out", ["html", "docx"])
    held = re.findall(r'<div class="together">\s*<h3 id="sec-(s\d)"', page.read_text(encoding="utf-8"))
    assert held == ["s0", "s1", "s2"]
    document = docx.Document(str(word))
    rule = next(each for each in document.paragraphs if each.text.startswith("Rule 1"))
    assert rule.paragraph_format.keep_with_next
    assert document.tables[1].rows[-1].cells[0].paragraphs[0].paragraph_format.keep_with_next


def test_a_figure_that_spills_over_shares_no_page_with_the_next_table(project: Path) -> None:
    found = parts_by_page(body(project, scenarios(project, 30)))
    assert len(found) > 3
    assert all(len({index for _, index in parts}) == 1 for parts in found)


def test_the_text_follows_the_contents_and_the_lists_close_the_report(rendered: Path) -> None:
    text = pages(rendered / "out" / "report.pdf")
    assert re.search(r"Contents.*List of tables[ .]*\d+ List of figures", text[1])
    assert "List of" not in " ".join(text[2:-1])
    assert re.search(r"List of tables.*Numbers at age.*List of figures.*Spawning biomass", text[-1])
    bookmarks = [each.title for each in PdfReader(rendered / "out" / "report.pdf").outline if isinstance(each, dict)]
    assert bookmarks[:1] + bookmarks[-2:] == ["Contents", "List of tables", "List of figures"]
    paragraphs = docx.Document(str(rendered / "out" / "report.docx")).paragraphs
    styles = [each.style.name.lower() for each in paragraphs]
    assert styles.index("heading 1") < styles.index("table of figures")
    chapters = [each.text for each in paragraphs if each.style.name.lower() == "heading 1"]
    assert chapters[-2:] == ["List of tables", "List of figures"]
