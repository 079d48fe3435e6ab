"""The steps around Quarto, as a preview calls them."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import otolith
from otolith.report.typesetting import quarto_outputs
from otolith.workflow import quarto


def test_a_pass_that_renders_nothing_keeps_the_page_that_is_being_served(tmp_path, monkeypatch):
    page = tmp_path / "_typeset" / "output" / "index.html"
    page.parent.mkdir(parents=True)
    page.write_text("An earlier page.", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QUARTO_PROJECT_INPUT_FILES", "")
    quarto.before_render()
    assert quarto.after_render() == []
    assert page.read_text(encoding="utf-8") == "An earlier page."


def test_a_format_of_an_earlier_render_is_not_taken_for_new(tmp_path):
    for name, time in {"output/index.pdf": 100, "input/html.json": 200, "output/index.html": 300}.items():
        (file := tmp_path / "_typeset" / name).parent.mkdir(parents=True, exist_ok=True)
        file.touch()
        os.utime(file, (1e9 + time, 1e9 + time))
    assert list(quarto_outputs(tmp_path)) == ["html"]


@pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on the PATH")
def test_a_preview_watches_the_sources_and_nothing_that_a_render_writes(tmp_path):
    folder = otolith.new(project := tmp_path / "mine", model="production")
    written = [project / name / "theme" / "style.typ" for name in ("_typeset/input", "_typeset/output", "_output/mine")]
    for file in (folder / "text" / "discussion.md", *written):
        file.parent.mkdir(parents=True)
        file.touch()
    about = json.loads(subprocess.check_output([shutil.which("quarto"), "inspect"], cwd=project))
    watched = {Path(name).resolve().relative_to(project.resolve()).as_posix() for name in about["files"]["resources"]}
    assert {"chapters/summary.qmd", "data/mine/text/discussion.md", "data/mine/assessment.yml"} <= watched
    assert not [name for name in watched if name.startswith("_")]
    assert next(iter(about["config"]["format"])) == "html"
