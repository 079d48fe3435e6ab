"""`otolith update`, on king mackerel from 2004 to 2006."""

import numpy as np
import pytest
from support.command import command, contents

import otolith
from otolith.inputs.snapshot import write_files
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.request import Request

NAME = "king-mackerel-atlantic-2008"
pytestmark = [pytest.mark.long, pytest.mark.xdist_group("review")]


def test_the_update_leaves_the_users_files_and_bridges_two_plain_runs(updated):
    project, before = updated
    assert contents(project / "data" / NAME) == before
    results = otolith.Results(project / "_output" / NAME / "results")
    assert list(results.table("bridge_steps")["kind"]) == ["previous", "catches", *["indices"] * 4, "settings"]
    ssb = results.table("bridge_trajectories", quantity="ssb")
    plain = otolith.estimate(otolith.load(project / "data" / NAME))
    np.testing.assert_allclose(ssb.query("step == 0")["value"], plain.ssb[:-1] / 1000, rtol=1e-12)
    assert list(ssb.query("step == 6")["value"]) == list(
        results.table("key_numbers", run="base", quantity="ssb")["value"]
    )
    assert results.number("ssb", year=2006) == pytest.approx(2443, rel=0.015)
    assert results.table("previous_projections")["year"].min() == 2005
    assert "bridge" in (project / "_output" / NAME / "report.html").read_text(encoding="utf-8").lower()


def test_the_previous_assessment_is_the_same_from_an_output_and_from_a_package(updated, package, tmp_path):
    project, _ = updated
    output, found = project / "_output" / NAME, []
    for previous in (output, package):
        request = Request(project / "data" / NAME, 2006, update=True, previous=previous)
        found.append(Pipeline(request, tmp_path / "out").previous)
    assert found[0] == found[1]
    assert found[0].files["stored_key_numbers.csv"] == (output / "results" / "key_numbers.csv").read_bytes()


def test_an_outputs_inputs_hold_no_later_row_and_give_the_same_fit(tmp_path):
    pipeline = Pipeline(Request(otolith.load("red-porgy-2006").folder, 1999), tmp_path / "out")
    write_files(tmp_path / "inputs", pipeline.publication.inputs)
    copy = otolith.load(tmp_path / "inputs")
    assert copy.fingerprint() == pipeline.assessment.fingerprint()
    assert (
        max(
            table["year"].max()
            for table in copy.files.values()
            if "year" in table and len(table) and table.file != "regulations.csv"
        )
        == 1999
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--year", "2007"], "catch_at_age.csv has no catch for 2007; it runs from 1981 to 2006"),
        (["--year", "1970"], "must be at least two after the first"),
        (["--year", "2004"], "already ends in 2004"),
        (["--year", "2006", "--from", f"_output/{NAME}"], "would replace the previous results"),
    ],
)
def test_a_refused_update_changes_nothing(updated, arguments, cause):
    project, _ = updated
    before = contents(project / "_output" / NAME / "results")
    assert cause in command("update", NAME, *arguments, cwd=project, status=2)
    assert contents(project / "_output" / NAME / "results") == before
