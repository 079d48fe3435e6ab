"""Installed outside the checkout, `otolith new` and then either door give a report."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest
from support.command import PATIENCE, command, contents, pages
from support.places import REPOSITORY

from otolith.workflow.project import project_of
from otolith.yaml_text import parse_yaml

pytestmark = [pytest.mark.xdist_group("installation"), pytest.mark.long]
EXAMPLE = "snowy-grouper-2020"
PIP_OPTIONS = ("--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--quiet")


def install(source, site):
    """Otolith alone goes into `site`, which is searched first; its dependencies are those already installed."""
    command("install", *PIP_OPTIONS, "--target", site, source, module="pip")
    return {"PYTHONPATH": str(site)}


def new_and_render(environment, parent, *options):
    project = parent / "my stock"
    command("new", project, "--example", EXAMPLE, cwd=parent, env=environment)
    said = command("render", "--draft", "--jobs", 1, *options, cwd=project, env=environment)
    assert "report.html" in said
    return project


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    command("wheel", *PIP_OPTIONS, "--wheel-dir", folder, REPOSITORY, module="pip")
    return next(folder.glob("otolith-*.whl"))


@pytest.fixture(scope="module")
def installed(wheel):
    return install(wheel, wheel.parent / "site")


@pytest.fixture(scope="module")
def project(installed, tmp_path_factory):
    return new_and_render(installed, tmp_path_factory.mktemp("from wheel"))


def test_the_wheel_is_what_runs_and_carries_no_outputs(wheel, installed):
    where = subprocess.check_output(
        [sys.executable, "-c", "import otolith; print(ascii(otolith.__file__))"], env=os.environ | installed
    )
    assert wheel.parent.name.encode() in where
    with zipfile.ZipFile(wheel) as archive:
        assert not [name for name in archive.namelist() if "_output/" in name or name.endswith((".pyc", ".rdat"))]


def test_the_wheel_carries_the_starters(installed, tmp_path):
    command("new", tmp_path / "mine", "--model", "vpa", cwd=tmp_path, env=installed)
    assert (tmp_path / "mine" / "data" / "mine" / "catch_at_age.csv").is_file()


@pytest.mark.parametrize("origin", ["wheel", "checkout"])
def test_a_new_projects_environment_installs_the_otolith_that_made_it(installed, tmp_path, origin):
    command("new", tmp_path / "first", cwd=tmp_path, env=installed if origin == "wheel" else None)
    environment = parse_yaml((tmp_path / "first" / "environment.yml").read_text(encoding="utf-8"), "environment.yml")
    requirements = tmp_path / "first" / "for-pip.txt"  # conda hands pip such a file, in this folder
    requirements.write_text("\n".join(environment["dependencies"][-1]["pip"]), encoding="utf-8")
    command(
        "install",
        *PIP_OPTIONS,
        "--target",
        tmp_path / "site",
        "-r",
        requirements,
        module="pip",
        cwd=requirements.parent,
    )
    assert contents(tmp_path / "site" / "otolith", "*.py") == contents(REPOSITORY / "src" / "otolith", "*.py")
    command("new", "second", "--example", EXAMPLE, cwd=tmp_path, env={"PYTHONPATH": str(tmp_path / "site")})
    assert contents(tmp_path / "second" / "environment") == contents(tmp_path / "first" / "environment")
    (tmp_path / "second" / "environment.yml").unlink()
    assert project_of(tmp_path / "second" / "data" / EXAMPLE) == (tmp_path / "second").resolve()


def test_from_a_wheel(project):
    text = pages(project / "_output" / EXAMPLE / "report.pdf")
    assert "snowy grouper" in text[0].lower()
    assert "given" in text[0].lower()
    assert all("draft" in page.lower() for page in text)


def test_a_prose_edit_reaches_the_report_without_a_refit(project, installed):
    text = project / "data" / EXAMPLE / "text"
    text.mkdir(exist_ok=True)
    (text / "summary.md").write_text("Señal of an edited paragraph.\n", encoding="utf-8")
    said = command("render", "--draft", "--to", "html", cwd=project, env=installed)
    assert [line.split()[0] for line in said.splitlines() if "done in" in line] == ["typesetting"]
    assert "Señal of an edited" in (project / "_output" / EXAMPLE / "report.html").read_text(encoding="utf-8")


@pytest.mark.skipif(not (shutil.which("git") and (REPOSITORY / ".git").exists()), reason="this is no git checkout")
def test_from_a_git_url(tmp_path):
    """This installs the last commit, so it shows a file that was never added."""
    project = new_and_render(install(f"git+{REPOSITORY.as_uri()}", tmp_path / "site"), tmp_path, "--to", "html")
    assert "Hyporthodus niveatus" in (project / "_output" / EXAMPLE / "report.html").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on the PATH")
def test_quarto_gives_the_same_report(project, installed):
    out = project / "_output" / EXAMPLE
    command("render", "--draft", "--to", "pdf", cwd=project, env=installed)
    expected, results = pages(out / "report.pdf"), contents(out / "results")
    (out / "report.pdf").unlink()
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    subprocess.run(
        [shutil.which("quarto"), "render", "--profile", "draft"],
        cwd=project,
        env=os.environ | installed | {"PATH": path},
        check=True,
        timeout=PATIENCE,
    )
    assert pages(out / "report.pdf") == expected
    assert contents(out / "results") == results
