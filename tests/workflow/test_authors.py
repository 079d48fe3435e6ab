"""A project with its own notebook, title page, outline and omissions, from `otolith new` to a verified package."""

import json
import math
import shutil
import zipfile

import nbformat
import pandas as pd
import pytest
from PIL import Image
from support.command import pages

import otolith
from otolith.typesetting.document import Document
from otolith.workflow import archive, output, verification, watching
from otolith.workflow.kernel import CONTEXT
from otolith.workflow.own_stages import own_stages
from otolith.workflow.plan import STEPS

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("authors")]
NOTEBOOK = "10-more-data.ipynb"
CODE = """\
from otolith import Analysis
from shared import SCALE

analysis = Analysis()
analysis.value("double_msy", SCALE * analysis.results.number("msy"), "klb")
analysis.value("water", analysis.file("water.txt").read_text())
f = analysis.results.table("trajectories", run="base", quantity="f")
analysis.table("rates", f[["year", "value"]].tail(2), "Recent rates.")
figure, axes = analysis.subplots()
axes.plot(f["year"], f["value"])
analysis.figure("rates_by_year", figure, "Rates by year.", alt="A line of F by year.")
"""
TEXT = """\
---
after: sec-data
---
# Our study {#sec-study}

Twice MSY is {{< var own.double_msy >}} in {{< var own.water >}} water (@tbl-rates, @fig-rates_by_year).

::: {block="own.rates"}
:::

::: {block="own.rates_by_year"}
:::

![Our emblem.](emblem.png){#fig-emblem}
"""
CHANGES = {
    "estimation": {"restarts": 0, "variant_restarts": 0},
    "diagnostics": {"peels": 0, "hindcast": 0, "leave_one_out": False},
    "ensemble.replicates": 0,
    "sensitivities": {},
    "projections": None,
    "report": {
        "authors": [
            {"name": "First *Authør*", "affiliations": "A Center"},
            {"name": "Second Author", "affiliations": ["A School"]},
        ],
        "number": "SAR-99",
        "citation": "The Panel (2030).",
        "disclaimer": "For peer review only.",
        "logo": {"file": "text\\emblem.png", "alt": "An emblem"},
        "outline": "noaa",
        "leave_out": ["sec-residuals", "fig-phase"],
        "terms_of_reference": [
            {"text": "Test residuals.", "sections": ["sec-residuals", "sec-discards"]},
            {"text": "Study.", "sections": ["sec-residuals", "sec-study"]},
        ],
        "units": {"biomass": "klb", "catch": "klb", "basis": "gutted"},
    },
}


def write_notebook(file, code):
    file.write_text(json.dumps(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])), encoding="utf-8")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = tmp_path_factory.mktemp("authors") / "{our} año"
    folder = otolith.new(project, model="production")
    write_notebook(project / "analysis" / NOTEBOOK, CODE)
    write_notebook(project / "analysis" / "11-scratch.ipynb", "1 / 0")
    (project / "analysis" / "shared.py").write_text("SCALE = 2\n", encoding="utf-8")
    for name, text in {"extra/water.txt": "warm", "text/study.md": TEXT}.items():
        (folder / name).parent.mkdir()
        (folder / name).write_text(text, encoding="utf-8")
    Image.new("RGB", (60, 20), "navy").save(folder / "text" / "emblem.png")
    otolith.render(folder, to="pdf", changes=CHANGES, out=project / "out", jobs=1, quiet=True)
    return project


def assessment(project):
    return next((project / "data").iterdir())


def test_the_report_has_all_that_the_authors_gave(project):
    title, *others = pages(project / "out" / "report.pdf")
    for wanted in (
        "First *Authør*",
        "A School",
        "SAR-99",
        "Cite as: The Panel",
        "For peer review only.",
        "gutted fish",
    ):
        assert wanted in title
    text, msy = " ".join(others), otolith.Results(project / "out" / "results").number("msy")
    assert f"Twice MSY is {2 * msy:,.0f} thousand lb in warm water (Table" in text
    assert text.count("Recent rates") == text.count("Rates by year") == 2  # in the lists, and in place
    assert "Management benchmarks" in text
    assert "Not in this report" in text
    assert "A runs test asks" not in text


def test_a_notebook_is_a_stage_by_its_name_and_its_call(project):
    assert [stage.notebook.name for stage in own_stages(project)] == [NOTEBOOK]
    assert STEPS["data"].notebook(project).name == "1-data.ipynb"
    executed = json.loads((project / "out" / "notebooks" / NOTEBOOK).read_text(encoding="utf-8"))
    assert any("image/png" in output["data"] for output in executed["cells"][0]["outputs"])


def test_the_stage_reruns_when_what_it_reads_changes_and_only_then(project, tmp_path):
    copy = shutil.copytree(project, tmp_path / "copy")
    (stage,), folder, results = own_stages(copy), assessment(copy), otolith.Results(copy / "out" / "results")
    keys = [stage.key(results, folder)]
    for file in (folder / "text" / "study.md", folder / "extra" / "water.txt", copy / "analysis" / "shared.py"):
        file.write_text("SCALE = 3", encoding="utf-8")
        keys.append(stage.key(results, folder))
    results.manifest["files"]["key_numbers.csv"] = "another hash"
    assert keys[0] == keys[1]
    assert len({*keys, stage.key(results, folder)}) == 4
    write_notebook(stage.notebook, CODE + 'analysis.value("water", 1)')
    with pytest.raises(otolith.InputError, match=f'analysis/{NOTEBOOK}: "water": this name is given twice'):
        otolith.run(folder, changes=CHANGES, out=copy / "out", jobs=1, quiet=True)


def test_the_package_carries_the_notebook_and_reruns_it_only_if_trusted(project, tmp_path, monkeypatch):
    file = otolith.package(assessment(project), out=tmp_path / "review.zip", results=project / "out", quiet=True)
    with zipfile.ZipFile(file) as opened:
        opened.extractall(tmp_path)
    for name in ("results/inputs/text/emblem.png", "figures/emblem.png", "tables/rates.csv", f"notebooks/{NOTEBOOK}"):
        assert (tmp_path / "data" / name).is_file()
    packaged = own_stages(tmp_path / "data" / "project")
    monkeypatch.chdir(tmp_path)
    assert verification._trusted(packaged) == []
    monkeypatch.chdir(project)
    verdict = otolith.verify(file, rerun=True, jobs=1, quiet=True)
    assert (verdict.findings, verdict.notebooks, verdict.skipped) == ([], [NOTEBOOK], [])
    (tmp_path / "data" / "project" / "analysis" / "shared.py").write_text("SCALE = 3\n", encoding="utf-8")
    assert verification._trusted(packaged) == []
    values = tmp_path / "data" / "notebooks" / "10-more-data" / "values.csv"
    values.write_bytes(values.read_bytes().replace(b"double_msy,", b"double_msy,1"))
    (finding,) = verification._own_findings(values.parents[1], project / "out" / "notebooks", packaged[0])
    assert "values.csv" in finding


def test_values_and_cells_are_rounded_and_faults_are_named(project, tmp_path, monkeypatch):
    context = {"folder": str(assessment(project)), "out": str(project / "out"), "stage": str(tmp_path)}
    monkeypatch.setenv(CONTEXT, json.dumps(context))
    analysis = otolith.Analysis()
    given = [("a", 0.123456), ("b", 12), ("peak_year", 2004.0), ("c", -1234.5678), ("d", "*as typed*")]
    assert [analysis.value(*each) for each in given] == ["0.123", "12", "2004", "−1,235", "*as typed*"]
    frame = pd.DataFrame({"year": [2001, 2002], "n": [1200, 5], "x": [1.26, math.nan], "who": ["A", None]})
    printed = analysis.table("t", frame.set_index("year"), "Caption.", decimals=1)
    assert printed.to_numpy().tolist() == [["2001", "1,200", "1.3", "A"], ["2002", "5", "–", "–"]]
    assert Document.load(tmp_path / "document").values["own.a"] == "0.123"
    for fault, call in {
        "finite number": lambda: analysis.value("e", math.nan),
        "small letters": lambda: analysis.value("../e", 1),
        'Did you mean "who"': lambda: analysis.table("u", frame, "Caption.", units={"whoo": "t"}),
        "no such file": lambda: analysis.file("../assessment.yml"),
        "must be matplotlib's": lambda: analysis.figure("v", frame, "Caption.", alt="Text."),
    }.items():
        with pytest.raises(otolith.InputError, match=fault):
            call()


@pytest.mark.parametrize(("file", "cause"), [("../x.png", "within"), ("logo.gif", "PNG"), ("none.png", "missing")])
def test_a_logo_that_cannot_be_used_is_refused(project, file, cause):
    with pytest.raises(otolith.InputError, match=cause):
        otolith.check(assessment(project), changes={"report.logo": {"file": file, "alt": "A logo"}})


def test_watching_sees_sources_and_not_outputs(tmp_path, monkeypatch):
    folder = otolith.new(tmp_path / "project", model="production")
    edits = [folder / "out" / "report.pdf", folder / ".swap", None, tmp_path / "project" / "chapters" / "new.qmd"]
    (folder / "out").mkdir()

    def edit_instead_of_sleeping(_):
        if edits and (file := edits.pop(0)):
            file.write_text("New.", encoding="utf-8")

    monkeypatch.setattr(watching.time, "sleep", edit_instead_of_sleeping)
    changes = watching.changes(folder, folder / "out", lambda: None)
    next(changes)
    assert len(edits) == 4
    next(changes)
    assert edits == []


def test_a_folder_with_an_open_file_is_tried_again_and_then_named(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError  # as Windows does

    pauses, out = [], output.Output(tmp_path, draft=False)
    out.results.mkdir()
    monkeypatch.setattr(type(tmp_path), "rename", refuse)
    monkeypatch.setattr(output.time, "sleep", pauses.append)
    with pytest.raises(otolith.InputError, match=r"results: the folder cannot be replaced.*open in another program"):
        out.replace(out.results, tmp_path / "new")
    assert len(pauses) > 1


def test_names_that_windows_cannot_hold_are_found():
    names = ["text/aux.md", "text/a:b.md", "text/Map.png", "text/map.png", "text/año 1.md"]
    assert archive.unportable(dict.fromkeys(names, b"")) == names[:4]
