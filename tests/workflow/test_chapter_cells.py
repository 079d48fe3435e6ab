"""The chapters' Python cells without Quarto: what they give, when they run again, and how they reach the results."""

import json
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest

from otolith.errors import InputError, OtolithError
from otolith.results import Results
from otolith.typesetting.chapter_code import ChapterCode
from otolith.typesetting.document import Document, FrontMatter, Markdown
from otolith.workflow import chapter_cells
from otolith.workflow.cell_markdown import cell_markdown
from otolith.workflow.chapter_cells import cell_runner
from otolith.workflow.current import current_results, publish_for_cells
from otolith.workflow.output import seal
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.project import PARTS
from otolith.workflow.report_values import write_values
from otolith.workflow.request import Request

pytestmark = pytest.mark.xdist_group("chapter cells")
SHIPPED = {"echo": False, "warning": False, "fig-format": "svg", "fig-width": 6.5, "fig-height": 3.6}
DOCUMENT = Document(
    FrontMatter(""),
    values={"msy": Markdown("1.2 × 10^3^ t"), "stock": "Cod <A&B> $5_é", "year": Markdown("2006.")},
    conditions={"overfished": True, "update": False},
)


def cell(text, **options):
    named = {name.replace("_", "-"): value for name, value in options.items()}
    return ChapterCode("python", text, "chapters/own.qmd", 10, options=SHIPPED | named)


def inline(text):
    return ChapterCode("python", text, "chapters/own.qmd", 40, is_inline=True)


class Place:
    """A project with finished results, and a report that has only values and conditions."""

    def __init__(self, finished, folder):
        self.project, self.document = folder / "año (1)", folder / "document"
        self.out = self.project / "_output" / "cod"
        shutil.copytree(finished.out, self.out, ignore=shutil.ignore_patterns("kept"))
        for part in PARTS:
            (self.project / part).touch()
        DOCUMENT.save(self.document)
        self.pipeline = Pipeline(Request(finished.folder), self.out, project=self.project)

    def run(self, *pieces):
        with self.pipeline.output.locked(lambda: None):
            return cell_runner(self.pipeline, self.document)(pieces)

    def write(self, name, text):
        (self.project / name).parent.mkdir(exist_ok=True)
        (self.project / name).write_text(text, encoding="utf-8")


@pytest.fixture
def place(finished, tmp_path):
    return Place(finished, tmp_path)


class StartedError(Exception):
    pass


@pytest.fixture
def reruns(monkeypatch):
    """Whether these pieces would need a kernel."""

    def refuse(*_):
        raise StartedError

    def ask(place, pieces):
        with monkeypatch.context() as patch:
            patch.setattr(chapter_cells, "run_pieces", refuse)
            try:
                place.run(*pieces)
            except StartedError:
                return True
        return False

    return ask


IMPORTS = """\
import warnings, numpy as np, pandas as pd, matplotlib.pyplot as plt
from IPython.display import Markdown, display
from great_tables import GT
from otolith.workflow.current import current_results
results = current_results()"""
PIECES = {
    "imports": cell(IMPORTS, include=False),
    "echo": cell('print("a", flush=True); print("```")\nwarnings.warn("hidden")\n1 + 1', echo=True),
    "figure": cell("plt.plot([1, 2])", label="fig-a", fig_cap="A *cap*", fig_alt="It's alt"),
    "parts": cell(
        "plt.plot([1, 2]); plt.show()\nplt.plot([2, 1]); plt.show()",
        label="fig-b",
        fig_cap="Both",
        fig_subcap=["One", "Two"],
        fig_alt=["a1", "a2"],
        layout_ncol=2,
    ),
    "png": cell("plt.figure().add_subplot().plot([1]);", fig_format="png", fig_dpi=50, fig_width=2, fig_height=1),
    "tables": cell(
        'display(Markdown("|a|"))\nMarkdown("|b|")', label="tbl-c", tbl_cap="Tab's", tbl_subcap=["x", "y z"]
    ),
    "html": cell('frame = pd.DataFrame({"a": [1]})\ndisplay(frame.style)\nGT(frame)'),
    "asis": cell('print("## Hi")', output="asis"),
    "error": cell('warnings.warn("shown")\n1 / 0', error=True, warning=True),
    "unrun": cell("1 / 0", eval=False, echo=True),
    "silent": cell("n = 3; print(n)", output=False),
    "number": inline("n * 2"),
    "numpy": inline("np.float64(0.25)"),
    "text": inline(r'''"a*b <i> $x$ it's \"q\" c\\d"'''),
    "empty": inline('""'),
    "markdown": inline('Markdown("**b**")'),
    "msy": inline('results.number("msy")'),
    "value": inline('results.value("msy")'),
    "plain": inline("""f'{results.value("msy")}; {results.value("stock")}; {results.value("year")}'"""),
    "condition": inline('results.condition("overfished"), results.condition("update")'),
}


@pytest.fixture(scope="module")
def ran(finished, tmp_path_factory):
    place = Place(finished, tmp_path_factory.mktemp("cells"))
    return place, dict(zip(PIECES, place.run(*PIECES.values()), strict=True))


def images(text):
    return [Path(unquote(target)) for target in re.findall(r"\]\((.*?)\)", text)]


# As Quarto 1.11 writes them with keep-md, apart from its counts of execution and the images' paths.
AS_QUARTO = {
    "imports": "",
    "echo": """\
::: {.cell}
``` {.python .cell-code}
CODE
```

::: {.cell-output .cell-output-stdout}
````
a
```
````
:::

::: {.cell-output .cell-output-display}
```
2
```
:::
:::
""",
    "figure": """\
::: {.cell}

::: {.cell-output .cell-output-display}
![A *cap*](IMAGE){#fig-a fig-alt='It\\'s alt'}
:::
:::
""",
    "parts": """\
::: {#fig-b .cell layout-ncol='2'}

::: {.cell-output .cell-output-display}
![One](IMAGE){#fig-b-1 fig-alt='a1'}
:::

::: {.cell-output .cell-output-display}
![Two](IMAGE){#fig-b-2 fig-alt='a2'}
:::

Both
:::
""",
    "tables": """\
::: {#tbl-c .cell tbl-cap='Tab\\'s' tbl-subcap='["x","y z"]'}

::: {.cell-output .cell-output-display .cell-output-markdown}
|a|
:::

::: {.cell-output .cell-output-display .cell-output-markdown}
|b|
:::
:::
""",
    "asis": "## Hi\n",
    "unrun": "::: {.cell}\n``` {.python .cell-code}\nCODE\n```\n:::\n",
    "silent": "",
}
AS_QUARTO["echo"] = AS_QUARTO["echo"].replace(
    "``` {.python .cell-code}\nCODE\n```", "```` {.python .cell-code}\nCODE\n````"
)


@pytest.mark.parametrize("name", AS_QUARTO)
def test_a_cell_gives_what_quarto_writes(ran, name):
    assert re.sub(r"\]\(.*?\)", "](IMAGE)", ran[1][name]) == AS_QUARTO[name].replace("CODE", PIECES[name].text)


def test_images_have_the_format_and_size_asked_for(ran):
    from PIL import Image

    (svg,), (png,) = images(ran[1]["figure"]), images(ran[1]["png"])
    width = float(re.search(r'<svg [^>]*width="([\d.]+)pt"', svg.read_text(encoding="utf-8"))[1])
    assert svg.is_absolute()
    assert 0.8 < width / (6.5 * 72) < 1  # its margins are trimmed
    with Image.open(png) as image:
        assert 0.8 < image.width / (2 * 50) < 1.3


def test_html_warnings_and_allowed_errors_are_shown(ran):
    assert ran[1]["html"].count("```{=html}\n") == 2
    assert "::: {.cell-output .cell-output-stderr}\n```\nUserWarning: shown\n" in ran[1]["error"]
    assert "::: {.cell-output .cell-output-error}\n```\nZeroDivisionError: division by zero\n" in ran[1]["error"]
    assert "\x1b" not in ran[1]["error"]


def test_inline_results_stay_text_unless_they_are_markdown(ran):
    place, texts = ran
    assert [texts[name] for name in ("number", "empty", "markdown", "value")] == ["6", "", "**b**", "1.2 × 10^3^ t"]
    assert texts["text"] == r"a\*b \<i\> \$x\$ it\'s \"q\" c\\d"
    shown = {name: re.sub(r"\\(.)", r"\1", texts[name]) for name in ("numpy", "msy", "plain", "condition")}
    assert shown == {
        "numpy": "np.float64(0.25)",
        "msy": repr(Results(place.out).number("msy")),
        "plain": "1.2 × 10³ t; Cod <A&B> $5_é; 2006.",
        "condition": "(True, False)",
    }


@pytest.mark.long
def test_the_same_code_gives_the_same_bytes(ran):
    place, texts = ran
    files = {file: file.read_bytes() for text in texts.values() for file in images(text) if file.is_absolute()}
    shutil.rmtree(place.pipeline.output.stage("cells"))
    assert place.run(*PIECES.values()) == list(texts.values())
    assert len(files) == 4
    assert files == {file: file.read_bytes() for file in files}


def test_a_list_of_captions_gives_each_image_a_label_of_its_own(tmp_path):
    shown = [{"output_type": "display_data", "data": {"image/png": f"{name}.png"}, "metadata": {}} for name in "ab"]
    text = cell_markdown(cell("", label="fig-x", fig_cap=["One", "Two"]), shown, tmp_path)
    assert re.findall(r"!\[(\w+)\].*\{#(.*)\}", text) == [("One", "fig-x-1"), ("Two", "fig-x-2")]


READING = """\
import os, pathlib, sqlite3, pandas as pd, helpers
from otolith.workflow.current import current_results
pathlib.Path("made.txt").write_text("x")
print(pd.read_csv("own/" + "a.csv").sum().iloc[0], helpers.K, pathlib.Path("made.txt").read_text())
print(len(list(pathlib.Path("many").glob("*.csv"))), os.path.exists("maybe"), os.environ.get("OWN_RATE"))
print(pathlib.Path("..", "outside" + ".txt").read_text(), current_results().value("year"))"""


def test_cells_run_again_exactly_when_something_that_they_use_changes(place, reruns, monkeypatch):
    given = {"own/a.csv": "n\n1\n2\n", "helpers.py": "K = 4", "many/1.csv": "", "../outside.txt": "far"}
    for name, text in given.items():
        place.write(name, text)
    pieces = [cell(READING), inline("helpers.K")]
    first = place.run(*pieces)
    assert "3 4 x\n1 False None\nfar 2006." in first[0]

    place.write("index.qmd", "Other prose.")
    place.write("_typeset/new.txt", "")
    moved = [replace(piece, file="chapters/other.qmd", line=99) for piece in pieces]
    assert not reruns(place, moved)
    assert place.run(*moved) == first

    assert reruns(place, [cell(READING + " "), pieces[1]])
    assert reruns(place, [cell(READING, fig_dpi=300), pieces[1]])
    for name in ("own/a.csv", "helpers.py", "../outside.txt", "made.txt", "many/2.csv", "maybe", "pandas.py"):
        file = place.project / name
        before = file.read_bytes() if file.exists() else None
        place.write(name, "K = 5")
        assert reruns(place, pieces), name
        file.unlink() if before is None else file.write_bytes(before)
        assert not reruns(place, pieces), name
    with monkeypatch.context() as patch:
        patch.setenv("OWN_RATE", "2")
        assert reruns(place, pieces)
    with monkeypatch.context() as patch:
        (place.document / "seaborn-9.dist-info").mkdir()
        patch.syspath_prepend(place.document)
        assert reruns(place, pieces)
    replace(DOCUMENT, conditions={"overfished": False}).save(place.document)
    assert reruns(place, pieces)
    DOCUMENT.save(place.document)
    assert not reruns(place, pieces)
    manifest = Results(place.out).manifest
    (place.out / "results" / "key_numbers.csv").write_text("run\n", encoding="utf-8")
    seal(place.out / "results", **manifest)
    assert reruns(place, pieces)


def test_code_that_starts_a_program_is_never_taken_from_the_cache(place, reruns, capsys):
    pieces = [cell("import subprocess, sys\nsubprocess.run([sys.executable, '-c', ''], check=True);")]
    assert place.run(*pieces) == [""]
    assert "starts another program, so it runs again" in capsys.readouterr().err
    assert reruns(place, pieces)


FAILURES = {
    "chapters/own.qmd, line 13: the cell failed in helpers.py, line 2. ZeroDivisionError: division by zero": cell(
        "\nimport helpers\n\nhelpers.fail()"
    ),
    "chapters/own.qmd, line 11: the cell failed. SyntaxError: invalid syntax": cell("x = 1\nx <- <- 2"),
    "chapters/own.qmd, line 40: the inline code `nope` failed. NameError: name 'nope' is not defined": inline("nope"),
    "chapters/own.qmd, line 10: the cell failed. _typeset/ holds the results of the last quarto render": cell(
        "open('_typeset/results/key_numbers.csv')"
    ),
}


@pytest.mark.long
@pytest.mark.parametrize("message", FAILURES, ids=["module", "syntax", "inline", "copies"])
def test_a_failure_names_its_line_and_leaves_the_earlier_outputs(ran, message):
    place, texts = ran
    place.write("helpers.py", "def fail():\n    return 1 / 0\n")
    with pytest.raises(InputError) as raised:
        place.run(FAILURES[message])
    assert str(raised.value).startswith(message)
    assert "\n" not in str(raised.value)
    assert all(file.is_file() for file in images(texts["parts"]))


def test_faulty_options_are_all_named_before_anything_runs(place):
    pieces = [cell("", fig_width="wide", label="fig-a"), cell("", label="fig-a"), replace(inline("1"), language="r")]
    with pytest.raises(InputError) as raised:
        place.run(*pieces)
    assert [problem.cause for problem in raised.value.problems] == [
        'fig-width must be a positive number, not "wide".',
        'the label "fig-a" is also that of the cell at chapters/own.qmd, line 10.',
        "code in r needs Quarto. Use quarto render.",
    ]


def test_no_kernel_starts_for_code_that_is_only_shown(place, reruns):
    assert not reruns(place, [])
    assert not reruns(place, [cell("1", eval=False)])


@pytest.fixture
def quarto(place, monkeypatch):
    monkeypatch.setenv("QUARTO_DOCUMENT_PATH", str(place.project))
    monkeypatch.setenv("QUARTO_PROJECT_ROOT", str(place.project))
    return place


def test_quartos_cells_read_copies_that_follow_each_render(quarto):
    with pytest.raises(OtolithError, match="Quarto has no results"):
        current_results()
    quarto.write("_typeset/x", "")
    quarto.write("_typeset/results/of_another_stock.csv", "")
    publish_for_cells(quarto.project, quarto.pipeline, quarto.document)
    copies = quarto.project / "_typeset" / "results"
    assert not (copies / "of_another_stock.csv").exists()
    assert sorted(os.listdir(copies.with_name("notebooks"))) == sorted(os.listdir(quarto.out / "notebooks"))  # noqa: PTH208
    assert current_results().number("msy") == Results(quarto.out).number("msy")
    assert pd.read_csv(copies / "report_values.csv", index_col="name")["text"]["stock"] == "Cod <A&B> $5_é"
    with pytest.raises(OtolithError, match=r'"msi" is unknown\. Did you mean "msy"'):
        current_results().value("msi")

    inodes = {file.name: file.stat().st_ino for file in copies.iterdir()}
    replace(DOCUMENT, conditions={"overfished": False}).save(quarto.document)
    publish_for_cells(quarto.project, quarto.pipeline, quarto.document)
    assert [name for name in inodes if (copies / name).stat().st_ino != inodes[name]] == ["report_conditions.csv"]
    assert current_results().condition("overfished") is False

    manifest = quarto.out / "results" / "manifest.json"
    manifest.write_text(json.dumps(Results(quarto.out).manifest | {"key": "later"}), encoding="utf-8")
    with pytest.raises(OtolithError, match="have changed since Quarto took its copy"):
        current_results()


def test_in_an_editor_the_last_rendered_results_are_given_and_named(place, monkeypatch, capsys):
    monkeypatch.chdir(place.project.parent)
    with pytest.raises(OtolithError, match="is not in a project"):
        current_results()
    monkeypatch.chdir(place.project)
    with pytest.raises(OtolithError, match="have no report yet"):
        current_results().value("msy")

    write_values(place.pipeline.output.values, DOCUMENT)
    seal(place.pipeline.output.values, key=Results(place.out).manifest["key"])
    shutil.copytree(place.out / "results", place.out.with_name("only-run") / "results", copy_function=shutil.copy)
    assert current_results().value("year") == "2006."
    assert capsys.readouterr().err.strip().endswith(str(place.out / "results"))

    shutil.rmtree(place.out.parent)
    with pytest.raises(OtolithError, match=r"holds no results\. Run otolith render"):
        current_results()
