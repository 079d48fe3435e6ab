"""A package carries what its chapters need, and their code is rerun only with trust."""

import json
import shutil
from importlib import metadata

import pytest
from review.test_package import files_of, with_true_hashes, written
from support.small_stock import edit, stages_in_this_process, write_small_stock

import otolith
from otolith.workflow import chapter_cells, package, verification
from otolith.workflow.chapter_needs import chapter_needs
from otolith.workflow.package_code import CodeRecord, difference
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.request import Request

pytestmark = pytest.mark.xdist_group("chapter code")
CHAPTER = """\
# Tags {#sec-tags}

```{python}
import pandas as pd, iniconfig, helpers
from otolith.workflow.current import current_results
open("ran.txt", "w").close(); open(".env").close()
print(helpers.SCALE * pd.read_csv("own/" + "tags.csv")["n"].sum(), len(pd.read_csv("data/small/landings.csv")))
```

MSY is `{python} f'{current_results().number("msy"):.3f}'`.

![A map.](/maps/map.svg){#fig-map fig-alt="A square."}

{{< include /own/note.qmd >}}
"""
OWN = {
    "chapters/tags.qmd": CHAPTER,
    "helpers.py": "SCALE = 2\n",
    ".env": "A=1\n",
    "own/tags.csv": "n\n3\n4\n",
    "own/note.qmd": "A note.\n",
    "own/unused.csv": "n\n",
    "maps/map.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><rect width="9" height="9"/></svg>',
    "refs/own.bib": "@misc{own, title={Own}, year=2020}\n",
}


def write(project, files):
    for name, text in files.items():
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_text(text, encoding="utf-8")


def new_project(project, files, settings=""):
    shutil.rmtree(otolith.new(project, model="production"))
    folder = write_small_stock(project / "data" / "small", "ensemble: {replicates: 0}\n")
    edit(folder / "assessment.yml", "last: 2021", "last: 2019")
    write(project, files)
    for name, more in (("index.qmd", "\n{{< include chapters/tags.qmd >}}\n"), ("_quarto.yml", settings)):
        write(project, {name: (project / name).read_text(encoding="utf-8") + more})
    return folder


@pytest.fixture(scope="module")
def packaged(tmp_path_factory):
    """The files of a package, without the reports, which are slow to make."""
    project = tmp_path_factory.mktemp("code") / "project"
    folder = new_project(project, OWN, "bibliography: refs/own.bib\n")
    with stages_in_this_process(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(package, "_write_report", lambda *_: None)
        otolith.run(folder, out=project / "_output" / "small", quiet=True)
        file = otolith.package(folder, out=project / "a.zip", results=project / "_output" / "small", quiet=True)
    return files_of(file), otolith.Results(project / "_output" / "small")


@pytest.mark.long
def test_a_package_carries_what_the_chapters_use_and_no_more(packaged):
    files, results = packaged
    carried = {name for name in (*OWN, "ran.txt") if f"data/project/{name}" in files}
    assert carried == OWN.keys() - {".env", "own/unused.csv"}
    assert not [name for name in files if "/_output/" in name]
    assert f"iniconfig=={metadata.version('iniconfig')}\n" in files["data/requirements.txt"].decode()
    pieces = json.loads(files["data/chapter-code/outputs.json"])["pieces"]
    assert [piece["text"] for piece in pieces] == ["14 19", f"'{results.number('msy'):.3f}'"]
    assert b"2021" in files["data/chapter-code/as-read/data/small/landings.csv"]
    assert b"2021" not in files["data/project/data/small/landings.csv"]


@pytest.mark.long
def test_cells_are_rerun_only_with_trust_and_their_text_is_compared(packaged, tmp_path, monkeypatch):
    files = dict(packaged[0])
    chapter = "data/project/chapters/tags.qmd"
    files[chapter] = files[chapter].replace(b'; open(".env").close()', b"")
    files["data/project/own/tags.csv"] = b"n\n3\n5\n"
    file = written(tmp_path, with_true_hashes(files))
    with stages_in_this_process():
        with monkeypatch.context() as patch:
            patch.delattr(chapter_cells, "run_pieces")
            untrusted = otolith.verify(file, rerun=True, quiet=True)
        trusted = otolith.verify(file, trust=True, quiet=True)
    assert (untrusted.sound, untrusted.chapters, untrusted.skipped_code) == (True, [], ["chapters/tags.qmd"])
    assert "chapters/tags.qmd were skipped" in untrusted.notes[0]
    assert (trusted.chapters, trusted.skipped_code) == (["chapters/tags.qmd"], [])
    assert trusted.findings == [
        "differs: chapters/tags.qmd, line 4: the package has '14 19', and the rerun gives '16 19'"
    ]


FOR_QUARTO = {
    "chapters/tags.qmd": '# Tags\n\n```{r}\nread.csv("own/tags.csv")\n```\n',
    "own/tags.csv": "n\n",
    "lua/shout.lua": 'local words = require("lib.words")\n',
    "lua/lib/words.lua": "return {}\n",
    "_extensions/me/tag/_extension.yml": "title: Tag\ncontributes: {shortcodes: [tag.lua]}\n",
    "_extensions/me/tag/tag.lua": "return {}\n",
    "own/more.yml": "css: own/look.css\n",
    "own/look.css": "body {background: url(paper.svg)}\n",
    "own/paper.svg": OWN["maps/map.svg"],
    "_variables.yml": "panel: SEDAR\n",
}


def needs_of(folder):
    pipeline = Pipeline(Request(folder), folder.parents[1] / "out")
    return chapter_needs(pipeline, chapter_cells.CellRunner(pipeline, folder))


def test_what_only_quarto_runs_is_carried_and_named(tmp_path):
    folder = new_project(tmp_path / "project", FOR_QUARTO)
    edit(tmp_path / "project" / "_quarto.yml", "filters:\n", "filters:\n  - lua/shout.lua\n")
    edit(tmp_path / "project" / "_quarto.yml", "metadata-files:\n", "metadata-files:\n  - own/more.yml\n")
    needs = needs_of(folder)
    assert needs.files.keys() >= FOR_QUARTO.keys()
    (tmp_path / "chapter-code").mkdir()
    (tmp_path / "chapter-code" / "outputs.json").write_bytes(needs.record.as_bytes())
    assert list(verification._code_notes(CodeRecord.load(tmp_path), was_run=False)) == [
        "the cells and inline code in chapters/tags.qmd were skipped, as they need Quarto and R. "
        "To run them, use quarto render in data/project",
        'the filter "lua/shout.lua" in _quarto.yml was skipped, as it needs Quarto',
    ]


def test_the_files_of_r_scripts_and_a_folder_for_a_stock_in_a_condition_are_carried(tmp_path):
    chapter = '```{r}\nsource("own/helpers.R")\nread.csv(file.path("own", "tags é.csv"))\n```\n'
    own = {"own/helpers.R": 'readLines("own/extra.txt")', "own/extra.txt": "1", "own/tags é.csv": "1"}
    hidden = '\n[A]{.content-hidden when-profile="south"}\n'
    others = {"own/unused.csv": "1", "data/south/landings.csv": "1", "chapters/tags.qmd": chapter + hidden}
    needs = needs_of(new_project(tmp_path / "project", own | others))
    assert needs.read.keys() == own.keys()
    assert [name for name in needs.files if name.startswith("data/")] == ["data/south/README.md"]


def test_files_outside_the_project_are_refused_by_name(tmp_path):
    files = {"chapters/tags.qmd": '```{r}\nread.csv("../tags.csv")\n```\n', "../tags.csv": "", "../far.bib": ""}
    with pytest.raises(otolith.InputError, match="cannot carry a file from outside the project") as raised:
        needs_of(new_project(tmp_path / "project", files, "bibliography: ../far.bib\n"))
    assert [each.file for each in raised.value.problems] == [str(tmp_path / name) for name in ("far.bib", "tags.csv")]


@pytest.mark.parametrize(
    ("stated", "found", "agrees"),
    [
        ("F is 0.40012 in 2020", "F is  0.40013 in 2020", True),
        ("F is 0.40", "F is 0.41", False),
        ("F is 0.40", "F is -0.40", False),
        ("in 2020", "in 2021", False),
        ("overfished", "not overfished", False),
        ("a\nb", "a", False),
    ],
)
def test_texts_agree_only_within_the_tolerance_of_the_results(stated, found, agrees):
    assert (not difference(stated, found)) == agrees
