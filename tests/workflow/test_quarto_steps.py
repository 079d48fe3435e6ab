"""The steps around Quarto, as a render or a preview calls them."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from support.command import PATIENCE, contents, pages

import otolith
from otolith.errors import InputError
from otolith.typesetting import quarto_outputs
from otolith.workflow import quarto
from otolith.workflow.quarto_command import formats_asked, option_problems
from otolith.workflow.quarto_files import list_watched_files

pytestmark = pytest.mark.long

EARLIER = Path(__file__).parent / "earlier_project"  # as the first release of `otolith new` wrote these files
needs_quarto = pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on the PATH")


@pytest.fixture
def project(tmp_path, monkeypatch):
    otolith.new(folder := tmp_path / "mine", model="production")
    (folder / "data" / "mine" / "text").mkdir(exist_ok=True)
    monkeypatch.chdir(folder)
    return folder


def refusal(project):
    """What the pre-render step refuses, which it must do before the analysis starts."""
    with pytest.raises(InputError) as raised:
        quarto.before_render()
    assert not (project / "_output").exists()
    return str(raised.value)


def run_quarto(*arguments):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    return subprocess.run(
        [shutil.which("quarto"), *arguments],
        env=os.environ | {"PATH": path},
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
        check=False,
    )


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


def test_what_would_be_ignored_stops_a_check_and_a_render_at_the_start(project):
    (project / "_quarto-draft.yml").write_text("mainfont: Mine\n", encoding="utf-8")
    (project / "data/mine/text/stock.md").write_text("Words.\n\n```{r}\n1\n```\n", encoding="utf-8")
    said = refusal(project)
    places = [line.split(": ")[0] for line in said.splitlines()]
    assert places == ["_quarto-draft.yml, line 1", "data/mine/text/stock.md, line 3"]
    with pytest.raises(InputError) as raised:
        otolith.check()
    assert str(raised.value) == said


def test_a_text_saved_as_qmd_is_named(project):
    (project / "data/mine/text/stock.qmd").write_text("Words.", encoding="utf-8")
    assert 'text/stock.qmd: this text is not in the report. End its name with ".md".' in map(str, otolith.check())


def test_a_parameter_is_found_in_the_command_that_started_the_step(project):
    step = "import subprocess, sys; sys.exit(subprocess.call([sys.executable, '-m', 'otolith', 'quarto-pre-render']))"
    (project / "quarto.js").write_text(step, encoding="utf-8")
    command = [sys.executable, "quarto.js", "render", "-P", "year:2003", "--to", "html,epub"]
    finished = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=PATIENCE, check=False)
    assert finished.returncode == 2
    parameter, output_format = finished.stderr.splitlines()
    assert parameter.startswith("-P: ")
    assert "OTOLITH_YEAR" in parameter
    assert output_format.startswith('--to: the report has no format "epub"')
    assert not (project / "_output").exists()


@pytest.mark.parametrize(
    ("command", "refused", "formats"),
    [
        ("render -Pyear:2003 -thtml", ["-P"], ["html"]),
        ("render --execute-params=a.yml --to=typst,docx", ["--execute-params"], ["typst", "docx"]),
        ("render -M title:Mine --css a.css -o -", ["-M", "--css", "-o"], []),
        ("preview index.qmd --render all --profile draft --no-browser --no-watch-inputs", [], []),
        ("publish --no-prompt", [], []),
    ],
)
def test_options_are_read_in_each_spelling(command, refused, formats):
    assert [problem.file for problem in option_problems(command.split())] == refused
    assert formats_asked(command.split()) == formats


def test_quarto_needs_the_header_of_the_index(project):
    shutil.copy(EARLIER / "index.qmd", project)
    said = refusal(project)
    assert "two filters" in said
    assert "template for html" in said


def test_an_earlier_project_is_told_to_upgrade_for_what_its_filters_would_lose(project):
    shutil.copytree(EARLIER, project, dirs_exist_ok=True)
    (project / "chapters/discussion.qmd").write_text("# Discussion\n\nIt is `{python} 1`.\n", encoding="utf-8")
    assert refusal(project).startswith("chapters/discussion.qmd, line 3: this needs newer filters")


def test_what_needs_quarto_stops_the_other_door_at_the_start(project):
    chapter = "```{r}\n1\n```\n\n{{< embed _typeset/notebooks/2-fit.ipynb#fig-stage-fit >}}\n"
    (project / "chapters/discussion.qmd").write_text(chapter, encoding="utf-8")
    (project / "_quarto-mine.yml").write_text("filters: [theme/alone.lua]\n", encoding="utf-8")
    with pytest.raises(InputError) as raised:
        otolith.render()
    assert str(raised.value).splitlines() == [
        '_quarto-mine.yml, line 1: the filter "theme/alone.lua" needs Quarto. Use: quarto render',
        "chapters/discussion.qmd, line 2: code in R needs Quarto. Use: quarto render",
        'chapters/discussion.qmd, line 5: the shortcode "embed" needs Quarto. Use: quarto render',
    ]
    assert not (project / "_output").exists()
    assert set(raised.value.problems) <= set(otolith.check())


def test_another_document_alone_runs_no_analysis(project, monkeypatch):
    monkeypatch.setenv("QUARTO_PROJECT_INPUT_FILES", "notes.qmd")
    quarto.before_render()
    assert quarto.after_render() == []
    assert not (project / "_output").exists()


@pytest.mark.parametrize("part", ["chapters/methods/given.qmd", "data/mine/text/stock.md"])
def test_a_part_of_the_report_is_no_document(project, monkeypatch, part):
    monkeypatch.setenv("QUARTO_PROJECT_INPUT_FILES", f"index.qmd\n{part}")
    assert refusal(project).startswith(f"_quarto.yml, line 4: {part} is a part of the report")


def test_each_folder_of_chapters_has_the_guard_against_rendering_one_alone(project):
    for folder in {file.parent for file in project.glob("chapters/**/*.qmd")}:
        guard = (folder / "_metadata.yml").read_text(encoding="utf-8").split("filters: ")[1].strip("[]\n")
        assert (folder / guard).samefile(project / "theme" / "alone.lua")


def test_an_earlier_project_is_refused_only_a_second_document(project, monkeypatch):
    shutil.copytree(EARLIER, project, dirs_exist_ok=True)
    monkeypatch.setenv("QUARTO_PROJECT_INPUT_FILES", "index.qmd\nnotes.qmd")
    (fault,) = refusal(project).splitlines()
    assert fault.startswith("_quarto.yml, line 18: these filters would turn notes.qmd into a copy of the report.")


def test_the_copies_that_an_earlier_project_has_quarto_make_are_removed(project, monkeypatch):
    shutil.copytree(EARLIER, project, dirs_exist_ok=True)
    output = project / "_typeset" / "output"
    for part in ("data", "chapters", "theme", "analysis"):
        shutil.copytree(project / part, output / part)
    (output / "notes.html").write_text('<a href="data/mine/indices.csv">Indices</a>', encoding="utf-8")
    monkeypatch.setenv("QUARTO_PROJECT_OUTPUT_DIR", str(output))
    quarto.after_render()
    assert contents(output).keys() == {"notes.html", "data/mine/indices.csv"}


def test_no_source_is_removed_when_the_output_folder_is_the_project(project, monkeypatch):
    shutil.copytree(EARLIER, project, dirs_exist_ok=True)
    before = contents(project)
    monkeypatch.setenv("QUARTO_PROJECT_OUTPUT_DIR", str(project))
    quarto.after_render()
    assert contents(project) == before


def test_the_list_for_a_preview_is_written_only_when_it_changes(project):
    list_watched_files(project)
    os.utime(file := project / "_typeset" / "watched.yml", (1e9, 1e9))
    list_watched_files(project)
    assert file.stat().st_mtime == 1e9
    (project / "data/mine/text/stock.md").touch()
    list_watched_files(project)
    assert "data/mine/text/stock.md" in file.read_text(encoding="utf-8")


@needs_quarto
def test_a_preview_watches_the_sources_and_nothing_that_a_render_writes(project):
    written = [project / name / "theme" / "style.typ" for name in ("_typeset/input", "_typeset/output", "_output/mine")]
    for file in (project / "data/mine/text/discussion.md", *written):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    list_watched_files(project)
    files = json.loads(run_quarto("inspect").stdout)["files"]
    paths, root = [Path(name).resolve() for name in files["configResources"]], project.resolve()
    watched = {path.relative_to(root).as_posix() for path in paths if path.is_relative_to(root)}
    assert {"chapters/summary.qmd", "data/mine/text/discussion.md", "data/mine/assessment.yml"} <= watched
    assert not [name for name in watched if name.startswith("_") and name != "_typeset/watched.yml"]
    assert files["resources"] == []
    assert next(iter(json.loads(run_quarto("inspect", "index.qmd").stdout)["formats"])) == "html"


@needs_quarto
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["-P", "year:2003"], "OTOLITH_YEAR"), (["chapters/status.qmd"], "a chapter cannot be rendered alone")],
)
def test_quarto_refuses(project, arguments, cause):
    finished = run_quarto("render", *arguments)
    assert finished.returncode
    assert cause in finished.stderr
    assert not [*project.glob("_output"), *project.glob("chapters/*.html")]


@needs_quarto
def test_quarto_renders_another_document_beside_the_report_and_copies_no_data(project):
    settings = (project / "_quarto.yml").read_text(encoding="utf-8")
    (project / "_quarto.yml").write_text(settings.replace("- index.qmd", "- index.qmd\n    - notes.qmd"), "utf-8")
    (project / "notes.qmd").write_text("---\ntitle: Notes\n---\n\nWritten as {{< meta title >}}.", encoding="utf-8")
    (project / "data/mine/text/stock.md").write_text("Open words [Secret]{.content-hidden}.", encoding="utf-8")
    finished = run_quarto("render", "--profile", "draft")
    assert finished.returncode == 0, finished.stderr
    written = contents(project / "_typeset" / "output")
    assert {name for name in written if "_files/" not in name} == {"index.html", "index.pdf", "notes.html"}
    assert b"Written as Notes." in written["notes.html"]
    assert b"Open words." in written["index.html"]
    assert "Open words." in " ".join(pages(project / "_output" / "mine" / "report.pdf"))
