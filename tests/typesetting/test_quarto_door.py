"""Quarto reads and runs the chapters, and Otolith numbers and lays them out."""

import json
import os
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from pypdf import PdfReader
from support.browser import needs_chromium, seen_in_browser
from typesetting.features import (
    SECRET,
    by_quarto,
    featured_project,
    from_saved_trees,
    save_trees,
    saved_tree,
)
from typesetting.sample import REPOSITORY, pages, texts, visible_text

from otolith.errors import InputError
from otolith.typesetting import prepare_filters, typeset
from otolith.typesetting._assemble import assemble
from otolith.typesetting._nodes import find, rewrite
from otolith.typesetting._travelling import inbound, outbound
from otolith.typesetting.quarto_filters import assembled_for_filters
from otolith.workflow.cell_kernel import run_pieces
from otolith.workflow.cell_markdown import cell_markdown, inline_markdown

needs_quarto = pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on the PATH")
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not on the PATH")
REAL = [needs_quarto, pytest.mark.long]
pytestmark = pytest.mark.xdist_group("quarto-door")


def rendered_by(door: str, kind: str, folders: pytest.TempPathFactory) -> Path:
    project = featured_project(folders.mktemp(kind), kind)
    if door == "saved":
        return from_saved_trees(project, kind)
    if os.environ.get("OTOLITH_SAVE_TREES"):
        save_trees(project, kind)
    return by_quarto(project, "--to", "html,pdf,docx")


@pytest.fixture(scope="module", params=[pytest.param("quarto", marks=REAL), "saved"])
def featured(request, tmp_path_factory) -> Path:
    return rendered_by(request.param, "python", tmp_path_factory)


@pytest.fixture(scope="module", params=[pytest.param("quarto", marks=[*REAL, needs_r]), "saved"])
def in_r(request, tmp_path_factory) -> Path:
    return rendered_by(request.param, "r", tmp_path_factory)


def assert_in_every_format(out: Path, *phrases: str) -> None:
    for name, text in zip(("pdf", "html", "docx"), texts(out), strict=True):
        assert [phrase for phrase in phrases if phrase.replace(" ", "") not in text] == [], name


def test_cells_are_numbered_and_referred_to_with_the_generated_exhibits(featured):
    assert_in_every_format(
        featured,
        "In the South Atlantic, 200 tags came back [3], at a rate of 0.0375. The agency set an MSY of 1,279 mt.",
        "See Figura 2, Tabla 5, Figura 3, Figura 3 (b), Tabla 6 (a) and Ecuación 3.",
        "Figura 1. Spawning biomass.",
        "Tabla 4. The last year’s returns. Year Returned 2002 170",
        "Tabla 5. Tags released and returned.",
        "(a) Released",
        "(b) Returned Figura 3. Both series.",
        "Tabla 6. Each year apart.",
        "3.1 From a cell Its MSY is 1,279 mt, and Figura 4 lies in a tab.",
        "Figura 5. From a stage.",
    )


def test_they_are_listed_too(featured):
    assert re.search(r"3 Both series[. ]+\d+ 4 The rate of return", pages(featured / "report.pdf")[-1])
    assert "3 Both series 4 The rate of return" in visible_text(featured / "report.html")
    assert "Figura3.BothseriesFigura4.Therateofreturn" in texts(featured)[2]


def test_a_great_table_keeps_its_spanner_formats_note_and_fill(featured):
    assert_in_every_format(featured, "Number of tags", "2002 3,400 170 5.0%", "Source: the tagging study.")
    assert "#ffd27f" in (featured / "report.html").read_text(encoding="utf-8")
    assert b"ffd27f" in zipfile.ZipFile(featured / "report.docx").read("word/document.xml").lower()


def test_filters_and_extensions_see_the_whole_report(featured):
    assert_in_every_format(
        featured,
        "The panel said ENOUGH to the fishers, as Figura 5 and Tabla 7 say.",  # Tabla 8, until one is dropped
        "Figura 2. Tags returned by fishers.",
        "Tabla 7. A table after it. Shown YES",
    )
    assert not any("Keptfromthepublic" in text for text in texts(featured))


def test_a_condition_ends_with_its_file_and_tabs_stay_out_of_the_outline(featured):
    assert_in_every_format(featured, "After the first file’s end.", "Printed A label")
    for text in texts(featured):
        assert not re.search(r"Neverprinted|Underafalse|Forstaff|\d\.\dPrinted|\d\.\dDrawn", text)


def test_the_settings_of_quarto_act(featured):
    assert_in_every_format(
        featured,
        "The reef review Stock Assessment of Example Snapper Update assessment",
        "First Author",
        "Second Author, A science center",
        "3. Computation and interpretation",
    )
    page, pdf = (featured / "report.html").read_text(encoding="utf-8"), PdfReader(featured / "report.pdf")
    assert '<html lang="es">' in page
    assert "3px double #a12217" in page
    assert (pdf.metadata.title, pdf.metadata.author) == ("The reef review", "First Author; Second Author")
    assert pdf.trailer["/Root"]["/Lang"] == "es"
    assert b"<pdfuaid:part>1" in pdf.trailer["/Root"]["/Metadata"].get_data()


def test_no_text_label_or_output_reads_the_environment(featured):
    assert_in_every_format(
        featured, "Shown: {{< env OTOLITH_SECRET >}}, {{< env", "A label: {{< env OTOLITH_SECRET >}}"
    )
    word = zipfile.ZipFile(featured / "report.docx")
    whole = [*texts(featured), (featured / "report.html").read_text(encoding="utf-8")]
    whole += [str(word.read(name)) for name in word.namelist()]
    assert not any(SECRET in text for text in whole)


def test_quarto_is_handed_no_shortcode_but_those_of_the_chapters(tmp_path):
    project = featured_project(tmp_path, "python")
    travelling = (from_saved_trees(project, "python") / "travelling.json").read_text(encoding="utf-8")
    assert travelling.count("env OTOLITH_SECRET") >= 4  # in code, math, an address and a cell's output
    assert set(re.findall(r"\{\{<[^>]*>", travelling)) == {"{{< shout enough >", "{{< shout yes >"}


@needs_chromium
def test_the_page_asks_no_other_host_and_its_tabs_work(featured, tmp_path):
    script = """
      const shown = () => document.getElementById("fig-in-tab").checkVisibility();
      const states = [shown()];
      document.querySelector('main a[href="#fig-in-tab"]').click();
      states.push(shown());
      document.querySelector('[role="tab"]').click();
      return [...states, shown()];
    """
    assert seen_in_browser(featured / "report.html", script, tmp_path) == {"asked": [], "result": [False, True, False]}


@needs_chromium
def test_the_browser_would_notice_a_request(tmp_path):
    (page := tmp_path / "a.html").write_text('<head></head><body><img src="https://example.org/a.png"></body>', "utf-8")
    assert seen_in_browser(page, "return 1", tmp_path)["asked"] == ["https://example.org/a.png"]


def test_r_cells_and_inline_code(in_r):
    assert_in_every_format(
        in_r,
        "R counts 200 tags, and 2 years. See Figure 2 and Table 4.",
        "They weigh 23456 g.",
        "Figure 2. Drawn by R.",
        "Table 4. Set by knitr. year returned 2001 30 2002 170",
    )


@pytest.mark.long
def test_our_own_kernel_gives_the_chapter_that_quarto_does(tmp_path):
    by_trees = from_saved_trees(featured_project(tmp_path / "saved", "python"), "python")
    project = featured_project(tmp_path / "kernel", "python")
    (project / "chapters" / "quarto.qmd").write_text("After the first file’s end.", encoding="utf-8")
    settings = project / "_quarto.yml.local"
    settings.write_text(settings.read_text(encoding="utf-8").replace("filters: [agency]", ""), encoding="utf-8")

    def run_code(pieces):
        outputs, _ = run_pieces(pieces, project, tmp_path, {}, tmp_path)
        return [
            inline_markdown(own[0], tmp_path) if piece.is_inline else cell_markdown(piece, own, tmp_path)
            for piece, own in zip(pieces, outputs, strict=True)
        ]

    def chapter(out):
        text = visible_text(out / "report.html").replace("fishermen", "fishers")
        return text[text.index("In the South Atlantic") : text.index("After the first file’s end.")]

    typeset(project, project / "document", project / "text", project / "out", ["html"], run_code)
    assert chapter(project / "out") == chapter(by_trees)
    assert "Figura 3 (b)" in chapter(by_trees)


def test_a_number_from_our_own_kernel_can_stand_in_math(tmp_path):
    shown = [inline_markdown({"data": {"text/plain": text}}, tmp_path) for text in ("-0.25", "'1,200.5'", "'1990.'")]
    assert shown == ["-0.25", "1,200.5", "1990\\."]


def test_code_that_quarto_did_not_run_is_not_printed(tmp_path):
    project = featured_project(tmp_path, "r")
    prepare_filters(project, project / "document", project / "text")

    def unrun(item):
        return (
            [{"t": "Code", "c": [["", [], []], "r sum(tags$returned)"]}] if item == {"t": "Str", "c": "200"} else None
        )

    with pytest.raises(InputError, match=r"chapters/r\.qmd, line 7: this code was not run"):
        assembled_for_filters(project, "html", {"blocks": rewrite(saved_tree("r", "assemble")["blocks"], unrun)})


def without_origins(tree):
    return json.loads(json.dumps(tree, default=str), object_hook=lambda item: item | {"origin": None, "placed": None})


def test_a_report_comes_back_whole_from_filters_that_do_nothing(project):
    report = assemble(project, project / "document", project / "text")
    returned = inbound(report, outbound(report))
    assert without_origins([returned.fields, returned.blocks]) == without_origins([report.fields, report.blocks])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda division: [], r'removed "fig-biomass", which the text refers to.*report\.leave_out'),
        (lambda division: [{**division, "c": [division["c"][0], []]}], 'took "fig-biomass" apart'),
        (lambda division: [division, {"t": "Para", "c": [{"t": "Str", "c": "{{< shuot >}}"}]}], "no extension expands"),
    ],
)
def test_what_a_filter_breaks_is_named(project, change, cause):
    report = assemble(project, project / "document", project / "text")
    blocks = outbound(report)
    (figure,) = (each for each in find(blocks, "Div") if ["otolith-id", "fig-biomass"] in each["c"][0][2])
    with pytest.raises(InputError, match=cause):
        inbound(report, rewrite(blocks, lambda item: change(item) if item is figure else None))


@needs_quarto
@pytest.mark.long
@pytest.mark.parametrize("filters", ["none", "idle", "earlier"])
def test_quarto_gives_the_same_report_as_the_other_door(rendered, tmp_path, filters):
    project = featured_project(tmp_path, "plain")
    if filters == "idle":
        (project / "idle.lua").write_text("function Str(word) return word end", encoding="utf-8")
        (project / "_quarto.yml.local").write_text("filters: [idle.lua]", encoding="utf-8")
    if filters == "earlier":
        with zipfile.ZipFile(REPOSITORY / "tests/released/first_release.zip") as released:
            for name in (name for name in released.namelist() if name.endswith(("clear.lua", "insert.lua"))):
                (project / "theme" / Path(name).name).write_bytes(released.read(name))
        index = (project / "index.qmd").read_text(encoding="utf-8")
        index = index.replace("assemble.lua", "clear.lua").replace("lay-out.lua", "insert.lua")
        index = index.replace("metadata-files:\n  - _typeset/report.yml\n", "")
        (project / "index.qmd").write_text(index, encoding="utf-8")
    out = by_quarto(project)
    assert pages(out / "report.pdf") == pages(rendered / "out" / "report.pdf")
    assert visible_text(out / "report.html") == visible_text(rendered / "out" / "report.html")
