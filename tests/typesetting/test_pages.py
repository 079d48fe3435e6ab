import random
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader
from typesetting.sample import SVG, at_age, make_document, pages

from otolith.report.document import Block, Figure, Heading, Markdown, Prose
from otolith.report.typesetting import typeset
from otolith.report.typesetting._page_search import Box, Page, search

PAGE = Page(portrait=650, landscape=480, pitch=14, line=7)
HEADING, PARAGRAPH = Box("text", 20, 20, level=2, leads=True), Box("text", 91, 12, divisible=True)


def table(rows: int, landscape: bool = False) -> Box:
    return Box("table", 50 + 12 * rows, 18, rows=(12,) * rows, header=25, landscape=landscape)


def body(project: Path, blocks: list[Block], more: str = "") -> list[str]:
    """The text of the pages after the contents."""
    replace(make_document(project, warnings=[]), blocks={"all": blocks}).save(project / "document")
    (project / "index.qmd").write_text(f'# Start\n\n::: {{block="all"}}\n:::\n\n{more}', encoding="utf-8")
    return pages(typeset(project, project / "document", project / "text", project / "out", ["pdf"])[0])[2:]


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
