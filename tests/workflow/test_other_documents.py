"""The step behind theme/quote.lua, and the slides that a new project has."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
from dataclasses import replace

import pandas as pd
import pytest
from support.command import PATIENCE
from support.small_stock import stages_in_this_process, write_small_stock, write_tables

import otolith
from otolith.errors import InputError
from otolith.report.figures.marks import Line
from otolith.report.figures.plot import Panel, Plot
from otolith.typesetting import _pandoc
from otolith.typesetting._nodes import find, plain
from otolith.typesetting.document import Document, Figure, FrontMatter
from otolith.workflow import quoting
from otolith.workflow.unlisted import is_listed, show_in_preview


@pytest.fixture
def project(tmp_path, monkeypatch):
    otolith.new(folder := tmp_path / "mine", model="production")
    monkeypatch.chdir(folder)
    for name in ("QUARTO_PROFILE", "OTOLITH_ASSESSMENT", "OTOLITH_YEAR", "OTOLITH_FROM"):
        monkeypatch.delenv(name, raising=False)
    return folder


def filtered(project, text):
    """The tree that the filter gets back for an unlisted document."""
    (file := project / "memo.qmd").write_text(text, encoding="utf-8")
    tree = json.loads(_pandoc.run(["--to=json"], text))
    given = {"file": str(file), "format": "revealjs", "slide_level": 2, "tree": tree}
    (handover := project / "tree.json").write_text(json.dumps(given), encoding="utf-8")
    quoting.quote_in(handover)
    return json.loads(handover.read_text(encoding="utf-8"))


def test_a_document_that_quotes_nothing_runs_no_analysis(project):
    assert plain(filtered(project, "Only words, by @smith.")["blocks"]) == "Only words, by @smith."
    assert not (project / "_output").exists()


def test_cells_get_no_results_that_the_pre_render_step_has_not_refreshed(project):
    with pytest.raises(InputError, match=r'memo\.qmd: .* List this file under "render"'):
        filtered(project, "```{python}\notolith.current_results()\n```\n")


@pytest.mark.parametrize(
    ("render", "listed"),
    [
        ("[index.qmd]", False),
        ("[talks/a.qmd]", True),
        ("[talks/]", True),
        ("['*.qmd']", True),
        ("['/*.qmd']", False),
        ("['*.qmd', '!talks/']", False),
    ],
)
def test_which_documents_are_listed(tmp_path, render, listed):
    (tmp_path / "talks").mkdir()
    (file := tmp_path / "talks" / "a.qmd").touch()
    (tmp_path / "_quarto.yml").write_text(f"project: {{render: {render}}}", encoding="utf-8")
    assert is_listed(tmp_path, file) == listed


def test_a_preview_serves_the_new_page_of_an_unlisted_document(tmp_path):
    (served := tmp_path / "output").mkdir()
    (served / "slides.html").write_text("Another stock's.", encoding="utf-8")
    for text in ("First.", "Second."):
        show_in_preview(tmp_path / "slides.html", served)
        (tmp_path / "slides.html").write_text(text, encoding="utf-8")
        assert (served / "slides.html").read_text(encoding="utf-8") == text


@pytest.mark.long
def test_values_are_those_of_the_profile_the_year_and_the_present_data(project, monkeypatch):
    stock = write_small_stock(project / "data" / "small")
    monkeypatch.setenv("QUARTO_PROFILE", "small,draft")
    monkeypatch.setenv("OTOLITH_YEAR", "2020")
    text = "## Catch\n\n`{{< var stock.name >}} {{< var years.last >}} {{< var landings.last >}}`"
    with stages_in_this_process():
        for landings in (108, 111):
            write_tables(stock, revised={2020: landings})
            blocks = filtered(project, text)["blocks"]
            assert plain(list(find(blocks, "Code"))) == f"Invented 2020 {landings}\N{NO-BREAK SPACE}mt"
            assert plain(blocks[-2]["c"][2]) == "Catch [Draft]"

    document = Document.load(next(project.glob("_output/small/.cache/kept/draft/report/document")))
    slides = (project / "slides.qmd").read_text(encoding="utf-8")
    conditions = set(" ".join(re.findall(r'(?:when|unless)="(.*?)"', slides)).split())
    assert conditions - document.conditions.keys() == {"undirected"}  # which is tested only where catches are exact
    assert set(re.findall(r'block="(.*?)"', slides)) <= {*document.blocks, "title_page"}


def test_a_tall_figure_is_drawn_again_in_parts(tmp_path, monkeypatch):
    panels = [Panel("Index", [Line(pd.Series([1.0, 2.0], [2001, 2002]))], title=name) for name in "ABCDE"]
    plot = Plot("fig-fits", "Fits.", "", panels, columns=2, height=1.75)
    figure = Figure(plot.id, plot.caption, plot.alt, tmp_path / "whole.svg")
    figures = quoting._SlideFigures(Document(FrontMatter(""), blocks={"fits": [figure]}), None, tmp_path)
    monkeypatch.setattr(figures, "_plot_of", lambda _: plot)
    parts = figures.parts_of(figure)
    assert [part.caption for part in parts] == ["Fits. Slide 1 of 2.", "Fits. Slide 2 of 2."]
    assert [re.findall(r"([A-E]): ", part.alt) for part in parts] == [list("ABCD"), ["E"]]
    assert parts[0].id == "fig-fits" and all(part.svg.is_file() for part in parts)
    plot = replace(plot, panels=panels[:4])
    assert figures.parts_of(figure) == [figure]


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on the PATH")
def test_quarto_renders_the_slides(project):
    stock = write_small_stock(project / "data" / "small")
    settings = (stock / "assessment.yml").read_text(encoding="utf-8")
    (stock / "assessment.yml").write_text(settings.replace("Invented", '"A `{{< env SECRET >}}`"'), encoding="utf-8")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    command = [shutil.which("quarto"), "render", "slides.qmd", "--profile", "small"]
    subprocess.run(command, env=os.environ | {"PATH": path, "SECRET": "the secret"}, timeout=PATIENCE, check=True)
    page = (project / "slides.html").read_text(encoding="utf-8").replace("\N{WORD JOINER}", "")
    assert "<title>A `{{&lt; env SECRET &gt;}}`</title>" in page and "the secret" not in page
    assert re.search(r"Figure\s1: ", page) and re.search(r"Table\s1: ", page)
    assert not re.search(r"\?@(?:fig|tbl|sec|eq)-|\?var:", page)
    assert not re.search(r"""<(?:script|link|img)[^>]* (?:src|href)=["']https?:""", page)
