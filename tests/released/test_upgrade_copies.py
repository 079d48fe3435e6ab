"""`otolith upgrade` on a project's copies.

first_release.zip is the review package that commit be8c4a8 wrote of its production starter, with 20 replicates. Its
data/project/ has that release's copies.
"""

import doctest
import json
import shutil
from pathlib import Path

import pytest
from support.command import command, contents, pages

import otolith
import otolith.workflow.upgrading as upgrading
from otolith.api import upgrade
from otolith.errors import InputError, OtolithError
from otolith.workflow.archive import unpack, zipped
from otolith.workflow.copies import RECORD, as_written
from otolith.workflow.project import bundled_project, new_project_files, project_files
from otolith.workflow.upgrading import project_copies

PACKAGE = Path(__file__).with_name("first_release.zip")
SETTINGS, PROJECTIONS = "data/stock/assessment.yml", "analysis/7-projections.ipynb"


@pytest.fixture(scope="module")
def packaged(tmp_path_factory):
    return unpack(PACKAGE, tmp_path_factory.mktemp("first release")) / "data" / "project"


@pytest.fixture(scope="module")
def new_files():
    return new_project_files()


@pytest.fixture
def shipped(new_files, monkeypatch):
    """What Otolith has, which a test may change as a later release would. The wheel is packed only once."""
    files = dict(new_files)
    for module in ("otolith.workflow.project", project_copies.__name__):
        monkeypatch.setattr(f"{module}.new_project_files", files.copy)
    return files


@pytest.fixture
def old(packaged, shipped, tmp_path):
    return shutil.copytree(packaged, tmp_path / "old")


@pytest.fixture
def recent(shipped, tmp_path):
    otolith.new(tmp_path / "recent", model="production")
    return tmp_path / "recent"


def append(file, text):
    file.write_bytes(file.read_bytes() + text.encode())


def edit_notebook(file, edit):
    notebook = json.loads(file.read_bytes())
    edit(notebook)
    file.write_bytes(json.dumps(notebook, indent=4).encode())


def add_a_cell(notebook):
    notebook["cells"].append({**notebook["cells"][-1], "id": "mine", "source": ["mine = 1\n", "mine + 1"]})


def outdated(project):
    ours, theirs = project_files(project), project_files(bundled_project())
    return {name for name in theirs if as_written(name, ours.get(name, b"")) != as_written(name, theirs[name])}


def test_the_example_runs():
    runner = doctest.DocTestRunner()
    assert runner.run(doctest.DocTestFinder().find(upgrade)[0]) == (0, 3)


def test_unedited_copies_are_replaced_once_and_not_in_a_dry_run(old):
    before = contents(old)
    planned = upgrade(old, dry_run=True)
    assert contents(old) == before and "dry run" in str(planned)
    done = upgrade(old)
    assert (done.updated, done.added) == (planned.updated, planned.added)
    assert not (outdated(old) or done.edited or done.kept)
    assert (old / "environment.yml").is_file() and otolith.load(old).settings.format == 2
    after = contents(old)
    assert "nothing to upgrade" in str(upgrade(old)) and contents(old) == after


def test_a_windows_checkout_and_a_notebook_that_was_run_are_unedited(old):
    def run(notebook):
        notebook["metadata"]["language_info"] = {"name": "python", "version": "3.13.1"}
        for cell in notebook["cells"]:
            cell |= {"source": "".join(cell["source"]), "execution_count": 7, "outputs": [{"text": "done"}]}
        notebook["cells"].append({"cell_type": "code", "metadata": {}, "source": []})

    edit_notebook(old / PROJECTIONS, run)
    for name, content in project_files(old).items():
        (old / name).write_bytes(content.replace(b"\n", b"\r\n"))
    assert not upgrade(old).edited and not outdated(old)


def test_the_slides_are_added_beside_an_edited_report(old):
    append(old / "_quarto.yml", "\n# Our own remark.\n")
    assert {"slides.qmd", "_metadata.yml", "theme/quote.lua", "theme/slides.scss"} <= set(upgrade(old).added)


def test_edited_copies_are_left_and_shown(old):
    append(old / "chapters/introduction.qmd", "\nOur own words.\n")
    edit_notebook(old / PROJECTIONS, add_a_cell)
    (old / "analysis/2-fit.ipynb").write_bytes(b"{ damaged")
    before, done = contents(old), upgrade(old)
    assert set(done.edited) == {"chapters/introduction.qmd", PROJECTIONS, "analysis/2-fit.ipynb"}
    assert all((old / name).read_bytes() == before[name] for name in done.edited)
    assert "\n-Our own words." in str(done) and "\n-mine = 1\n-mine + 1" in done.edited[PROJECTIONS]
    assert "cell_type" not in done.edited[PROJECTIONS]
    assert outdated(old) == {*done.edited, *done.kept} and "theme/style.typ" in done.updated


@pytest.mark.parametrize(
    ("edited", "tied"),
    [
        ("chapters/data.qmd", "chapters/appendices.qmd"),  # a section moved from the one to the other
        ("chapters/appendices.qmd", "chapters/methods.qmd"),  # a table did
        ("chapters/summary.qmd", "chapters/projections.qmd"),  # the other way
        ("index.qmd", "_quarto.yml"),
        ("theme/style.typ", "theme/front.typ"),
    ],
)
def test_a_copy_waits_until_the_edited_one_that_it_needs_is_merged(old, shipped, edited, tied):
    append(old / edited, "\n\n")
    before, done = contents(old), upgrade(old)
    assert f"Merge {edited} first" in done.kept[tied] and (old / tied).read_bytes() == before[tied]
    (old / edited).write_bytes(shipped[edited] + b"\n\n")
    assert tied in upgrade(old).updated and outdated(old) == {edited}


def test_a_deleted_file_stays_deleted_and_the_users_own_stays_too(old):
    (old / "analysis/2-fit.ipynb").rename(old / "analysis/02-fit.ipynb")
    (old / "environment.yml").write_bytes(b"name: ours\n")
    for _ in range(2):
        done = upgrade(old)
        assert "analysis/2-fit.ipynb" in done.deleted and not (old / "analysis/2-fit.ipynb").exists()
        assert "your own" in done.edited["environment.yml"]
        assert (old / "environment.yml").read_bytes() == b"name: ours\n"
    (old / "environment.yml").unlink()
    assert "environment.yml" in upgrade(old).added


def test_a_later_release_knows_a_projects_copies_by_its_record(recent, shipped, monkeypatch):
    append(recent / "theme/palette.typ", "// ours\n")
    append(recent / "chapters/discussion.qmd", "Ours.\n")
    original = shipped["chapters/discussion.qmd"]
    for name in ("chapters/status.qmd", "chapters/discussion.qmd", ".gitignore"):
        shipped[name] += b"later\n"
    shipped["theme/later.lua"] = shipped.pop("theme/report.js")
    monkeypatch.setattr(project_copies, "schema_text", lambda: "{}")
    done = upgrade(recent)
    assert done.updated == [".gitignore", "chapters/status.qmd", "data/recent/assessment.schema.json", RECORD]
    assert (done.added, done.removed) == (["theme/later.lua"], ["theme/report.js"])
    assert not (recent / "theme/report.js").exists()
    assert "nothing to merge" in done.edited["theme/palette.typ"]
    assert "has changed" in done.edited["chapters/discussion.qmd"]
    (recent / "chapters/discussion.qmd").write_bytes(original)
    assert "chapters/discussion.qmd" in upgrade(recent).updated


def test_a_chapter_that_cites_a_new_work_waits_for_an_edited_bibliography(recent, shipped):
    append(recent / "chapters/references.bib", "@book{ours2020,\n}\n")
    shipped["chapters/references.bib"] += b"@book{later2030,\n}\n"
    shipped["chapters/status.qmd"] += b"See @later2030.\n"
    assert '"later2030"' in upgrade(recent).kept["chapters/status.qmd"]


def test_a_wheel_is_replaced_unless_it_is_the_users_own(recent, shipped):
    wheel = next(name for name in shipped if name.endswith(".whl"))
    shipped[wheel] = zipped({"otolith/later.py": b""})
    assert wheel in upgrade(recent).updated
    shipped[wheel] = b"later still"
    assert wheel in upgrade(recent).edited


@pytest.mark.parametrize(
    ("typed", "is_kept"),
    [("ensemble\n  runs: [fox]", True), ("fullest", True), ("recruitment\n  runs: [fox]", False), ("nothing", True)],
)
def test_the_first_notebook_of_projections_stays_where_the_new_one_could_change_a_risk(old, typed, is_kept):
    text = (old / SETTINGS).read_text(encoding="utf-8")
    (old / SETTINGS).write_bytes(text.replace("uncertainty: ensemble", f"uncertainty: {typed}").encode())
    for _ in range(2):
        assert (PROJECTIONS in upgrade(old).kept) == is_kept
    assert (PROJECTIONS in outdated(old)) == is_kept


@pytest.mark.parametrize("written", [3, 20])
def test_an_upgrade_that_was_stopped_is_finished_by_the_next(old, packaged, tmp_path, monkeypatch, written):
    whole, done = upgrading.write_whole, []

    def failing(file, content):
        if len(done) == written:
            raise OSError(28, "No space left on device")
        done.append(whole(file, content))

    with monkeypatch.context() as patch, pytest.raises(OtolithError, match="No space left"):
        patch.setattr(upgrading, "write_whole", failing)
        upgrade(old)
    upgrade(old)
    upgrade(undisturbed := shutil.copytree(packaged, tmp_path / "undisturbed"))
    assert contents(old) | {RECORD: b""} == contents(undisturbed) | {RECORD: b""}


def test_faults_are_named(recent, tmp_path):
    with pytest.raises(InputError, match="neither a project"):
        upgrade(tmp_path)
    with pytest.raises(InputError, match="Otolith itself"):
        upgrade(bundled_project())
    (recent / RECORD).write_bytes(b"file,given\n<<<<<<< HEAD\n")
    with pytest.raises(InputError, match=f"{RECORD}, row 2"):
        upgrade(recent)


@pytest.mark.long
def test_a_project_of_the_first_release_gives_the_same_results_after_its_upgrade(old, tmp_path):
    append(old / "chapters/diagnostics.qmd", "\nA sentence of our own.\n")
    out = old / "_output" / "stock"

    def rendered():
        command("render", "--jobs", 1, "--to", "pdf", cwd=old)
        assert "A sentence of our own." in " ".join(pages(out / "report.pdf"))
        tables = contents(out / "results", "*.csv")
        tables.pop("warnings.csv")  # they name lines of the settings
        return tables

    before = rendered()
    said = command("upgrade", cwd=old)
    assert "chapters/diagnostics.qmd is edited" in said and "format: 2" in said and PROJECTIONS in said
    assert PROJECTIONS not in outdated(old)
    assert "key_numbers.csv" in before and rendered() == before
    command("package", "--out", tmp_path / "review.zip", cwd=old)
    assert "The rerun gave all" in command("verify", tmp_path / "review.zip", "--rerun", "--jobs", 1, cwd=old)
    assert (unpack(tmp_path / "review.zip", tmp_path / "bag") / "data" / "project" / RECORD).is_file()


@pytest.mark.long
def test_a_package_of_the_first_release_is_verified():
    verdict = otolith.verify(PACKAGE, rerun=True, jobs=1, quiet=True)
    assert verdict.findings == [] and verdict.numbers > 500
