"""Faults reach the user all at once, with exit status 2, no traceback, and earlier outputs untouched."""

import re
import sys

import pytest
from support.command import command, contents
from support.stock import SETTINGS

from otolith import cli

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("workflow")]


@pytest.mark.parametrize("verb", ["check", "run", "render"])
def test_every_fault_is_listed_at_once(copied, verb):
    (copied.folder / "life_history.csv").unlink()
    (copied.folder / "indices.csv").write_text("year,index,cv\n1981,survey,0.2\n", encoding="utf-8")
    (copied.folder / "assessment.yml").write_text("sead: 3\n" + SETTINGS, encoding="utf-8")
    rows = ["year,fleet,value,unit,cv", "2006,trall,1,mt,0.1", "2007,trawl,1,mt,0.1", "2007,trawl,2,mt,0.1"]
    rows += ["2009,trawl,-3,mt,0.1", "2010,trawl,1,bushel,0.1"]
    (copied.folder / "landings.csv").write_text("\n".join(rows), encoding="utf-8")
    before = contents(copied.out)
    said = command(*(("check", copied.folder) if verb == "check" else copied.arguments(verb=verb)), status=2)
    expected = [
        r"life_history\.csv: .*missing",
        r"indices\.csv.*value",
        r"assessment\.yml, line 1: .*sead",
        r"landings\.csv, row 2: .*trall",
        r"landings\.csv, row 4: .*row 3",
        r"landings\.csv, row 5: .*-3",
        r"landings\.csv, row 6: .*bushel",
    ]
    assert [pattern for pattern in expected if not re.search(pattern, said)] == [], said
    assert contents(copied.out) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "red-porgy-2066"], 'Did you mean "red-porgy-2006"'),
        (["run", "cod", "--until", "benchmark"], 'Did you mean "benchmarks"'),
        (["run", "cod", "--set", "seed"], "key.path=value"),
        (["run", "cod", "--set", "seed=[1"], "--set seed"),
        (["run", "cod", "--out", "cod/landings.csv"], "cannot be made"),
        (["render", "cod", "--to", "pfd"], "not a format"),
        (["new", "cod"], "not an empty folder"),
        (["new", "elsewhere", "--example", "snowy"], "no example"),
        (["new", "elsewhere", "--model", "vap"], 'Did you mean "vpa"'),
        (["new", "elsewhere", "--model", "vpa", "--example", "red-porgy-2006"], "not both"),
        (["import", "bam", "absent.rdat", "elsewhere"], "absent.rdat"),
        (["import", "bam", "cod/landings.csv", "elsewhere"], "landings.csv"),
        (["import", "bma", "absent.rdat", "elsewhere"], "not a format"),
    ],
)
def test_a_fault_on_the_command_line(fresh, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(fresh.folder.parent)
    monkeypatch.setattr(sys, "argv", ["otolith", *arguments])
    with pytest.raises(SystemExit) as ended:
        cli.main()
    assert ended.value.code == 2
    assert message in capsys.readouterr().err
    assert [each.name for each in fresh.folder.parent.iterdir()] == ["cod"]


def test_a_fault_found_after_the_fit_leaves_the_earlier_results(copied):
    before = contents(copied.out / "results")
    assert "no peak" in command(*copied.arguments("--set", "benchmarks.max_f=0.01"), status=2)
    assert contents(copied.out / "results") == before


def test_a_results_folder_that_otolith_did_not_write_is_kept(fresh):
    (fresh.out / "results").mkdir(parents=True)
    (fresh.out / "results" / "mine.txt").write_bytes(b"mine")
    assert "did not write this folder" in command(*fresh.arguments(), status=2)
    assert contents(fresh.out) == {"results/mine.txt": b"mine"}


def test_check_ends_with_the_warnings_on_the_data(fresh):
    said = command("check", fresh.folder, "--set", "sensitivities.high_m.set={seed: 1}").splitlines()
    assert "text/introduction.md" in said[1]
    assert re.fullmatch(r"Warning: .*the same as the base run\.", said[-2])
    assert re.fullmatch(r"The inputs are valid, with 1 warning\. Texts still to be written: \d+\.", said[-1])


def test_help_imports_no_numerical_library():
    said = command("--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "render" in said
    assert not re.search(r"\| +(numpy|pandas|jax|pydantic)$", said, re.MULTILINE)
