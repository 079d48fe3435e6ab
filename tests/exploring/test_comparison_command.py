"""`otolith compare`, on output folders, packages and assessments."""

import re
import shutil
import sys
import zipfile
from contextlib import chdir
from html import unescape
from pathlib import Path

import pytest
from support.command import contents
from support.small_stock import stages_in_this_process, write_small_stock, write_tables

import otolith
from otolith import cli
from otolith.exploring.comparison import compare
from otolith.exploring.comparison import runs as comparison_runs
from otolith.exploring.comparison.runs import split_label

FIRST_RELEASE = Path(__file__).parents[1] / "released" / "first_release.zip"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("panel")
    write_small_stock(folder / "data" / "hake")
    with chdir(folder), stages_in_this_process():
        options = {"until": "benchmarks", "jobs": 1, "quiet": True}
        otolith.run("hake", **options)
        otolith.run("hake", out="runs/hake", changes={"production.b1_over_k": 0.5}, draft=True, **options)
    return folder


@pytest.fixture
def here(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(finished, tmp_path / "panel"))
    return Path.cwd()


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["otolith", "compare", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return ended.value.code, " ".join(capsys.readouterr().err.split())

    return run


def text_of(page):
    body = re.sub(r"<(style|script)\b.*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", body)).split())


def test_the_page(here, command):
    before = contents(here)
    label = "B1=0.5 <b>é & $x_1$ @fig {{< env HOME >}}"
    status, said = command("_output/hake", f"{label}=runs/hake/results", FIRST_RELEASE, "--out", "panel.html")
    assert status == 0, said
    assert "is a draft" in said
    page = Path("panel.html").read_text(encoding="utf-8")
    assert contents(here) == before | {"panel.html": page.encode()}
    text = text_of(page)
    assert f"{label} (draft)" in text and "<b>é" not in page
    assert "production.b1_over_k.start" in text
    base, other = (otolith.Results(folder).number("msy") for folder in ("_output/hake", "runs/hake"))
    assert f"{100 * (other / base - 1):+.1f}%".replace("-", "−") in text
    assert "Not comparable: other data" in text and "first release" in text
    assert page.count('<img src="data:image/svg') >= 3
    assert not re.search(r"""(src|href)=["'](?!data:|#)|url\(\s*["']?(https?:)?//|@import""", page)


def test_an_assessment_is_fitted_only_if_its_results_are_not_current(here, monkeypatch):
    before, fitted = contents(here / "_output"), []
    monkeypatch.setattr(
        comparison_runs, "estimate", lambda each, **options: fitted.append(each) or otolith.estimate(each, **options)
    )
    same = compare(["hake", "_output/hake"])
    assert not fitted
    assert same.table("cautions")["kind"].tolist() == ["same"]

    write_tables(here / "data" / "hake", revised={2010: 130})
    with pytest.warns(UserWarning, match="is stale"):
        changed = compare({"then": otolith.Results("_output/hake"), "now": "hake", "again": "data/hake"})
    assert len(fitted) == 1
    assert "then (stale)" in repr(changed)
    assert changed.table("data")[["first", "value"]].to_numpy().tolist() == [[90, 130]] * 2
    assert contents(here / "_output") == before


def test_runs_of_one_name_are_told_apart(here):
    runs = compare(["_output/hake", "runs/hake/results"])
    assert runs.labels == ["_output/hake", "runs/hake"]
    assert runs.table("cautions")["kind"].tolist() == ["draft"]  # its own changes do not make it stale
    assert compare(["_output/hake", "_output/hake"]).labels == ["hake (1)", "hake (2)"]


def test_a_label_or_a_path_may_hold_an_equals_sign(here):
    Path("M=0.2").mkdir()
    assert split_label("M=0.2") == ("", "M=0.2")
    assert split_label("low=M=0.2") == ("low", "M=0.2")
    assert split_label("h=0.9=hake") == ("h=0.9", "hake")


def test_given_estimates_are_marked_and_have_no_likelihood(here):
    both = compare({"published": "snowy-grouper-2020", "ours": "_output/hake"})
    assert "published (given)" in repr(both)
    likelihood = both.table("likelihood")
    assert set(likelihood["run"]) == {"ours"} and likelihood["difference"].isna().all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["_output/hake"], "at least two runs"),
        (["_output/hake", "haek"], 'Did you mean "hake"?'),
        (["_output/hake", "runs"], "neither finished results nor an assessment.yml"),
        (["_output/hake", "review.zip"], "review.zip: the file does not exist"),
        (["_output/hake", "data/hake/landings.csv"], "no review package"),
        (["_output/hake", "low="], "LABEL=PATH"),
        (["a=_output/hake", "a=runs/hake"], "two runs have this label"),
    ],
)
def test_a_bad_run_is_refused(here, command, arguments, cause):
    status, said = command(*arguments, "--out", "panel.html")
    assert status == 2 and cause in said
    assert not Path("panel.html").exists()


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("runs", "this is a folder"),
        ("data/hake/landings.csv", "must end in .html"),
        ("runs/hake/report.html", "that output folder's report"),
        ("runs/hake/results/panel.html", "within a folder of results"),
        ("data/hake/notes.html", "belongs to one of the runs"),
        ("data/hake/notes.html/panel.html", "a file stands where"),
    ],
)
def test_the_page_replaces_no_input(here, command, out, cause):
    Path("data/hake/notes.html").write_text("<p>Ours</p>", encoding="utf-8")
    before = contents(here)
    status, said = command("hake", "runs/hake", "--out", out)
    assert status == 2 and cause in said
    assert contents(here) == before


def test_altered_results_and_packages_are_refused_together(here, command):
    with Path("runs/hake/results/benchmarks.csv").open("a", encoding="utf-8") as file:
        file.write("\n")
    with zipfile.ZipFile(FIRST_RELEASE) as source, zipfile.ZipFile("altered.zip", "w") as altered:
        for name in source.namelist():
            altered.writestr(name, source.read(name) + b"\n" * name.endswith("results/benchmarks.csv"))
    status, said = command("runs/hake", "altered.zip", "--out", "panel.html")
    assert status == 2
    assert "changed or damaged" in said and "changed: data/results/benchmarks.csv" in said
