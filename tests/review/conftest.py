import pytest
from support.command import command, contents

import otolith

NAME = "king-mackerel-atlantic-2008"
QUICK = {
    "second_models": "{}",
    "sensitivities": "{}",
    "projections.runs": "[]",
    "ensemble.replicates": 24,
    "estimation.restarts": 2,
    "estimation.variant_restarts": 0,
    "diagnostics": "{peels: 1, hindcast: 1, leave_one_out: false}",
}


@pytest.fixture(scope="session")
def updated(tmp_path_factory):
    """A project whose king mackerel assessment of 2004 has been updated to 2006, and its files as they were before."""
    project = tmp_path_factory.mktemp("review") / "project"
    folder = otolith.new(project, example=NAME)
    settings = folder / "assessment.yml"
    settings.write_text(settings.read_text(encoding="utf-8").replace("last: 2006}", "last: 2004}"), encoding="utf-8")
    before = contents(folder)
    command("update", NAME, "--year", "2006", *(f"--set={key}={value}" for key, value in QUICK.items()), cwd=project)
    return project, before


@pytest.fixture(scope="session")
def package(updated):
    project, _ = updated
    command("package", "--out", "review.zip", cwd=project)
    return project / "review.zip"
