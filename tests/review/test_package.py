"""`otolith package` and `otolith verify`."""

import getpass
import hashlib
import io
import json
import re
import shutil
import stat
import sys
import zipfile
from urllib.parse import unquote

import bagit
import pytest
from pypdf import PdfReader
from support.command import command

import otolith
from otolith.workflow import archive
from otolith.workflow.output import seal

NAME = "king-mackerel-atlantic-2008"
pytestmark = [pytest.mark.long, pytest.mark.xdist_group("review")]


def files_of(package):
    with zipfile.ZipFile(package) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def written(folder, files):
    (folder / "other.zip").write_bytes(archive.zipped(files))
    return folder / "other.zip"


def with_true_hashes(files):
    """A package as someone would have it who changed files and then mended the manifests."""
    for manifest in ("manifest-sha256.txt", "tagmanifest-sha256.txt"):
        names = [line.split(maxsplit=1)[1] for line in files[manifest].decode().splitlines()]
        files[manifest] = "".join(
            f"{hashlib.sha256(files[unquote(name)]).hexdigest()}  {name}\n" for name in names
        ).encode()
    return files


def test_the_package_is_a_complete_valid_bag(package, tmp_path):
    files = files_of(package)
    wanted = [
        "report.pdf",
        "report.html",
        "panel-report.docx",
        "tables.xlsx",
        "CITATION.cff",
        "results/key_numbers.csv",
    ]
    wanted += ["notebooks/2-fit.ipynb", "project/index.qmd", f"project/data/{NAME}/catch_at_age.csv"]
    assert {"README.md", *(f"data/{name}" for name in wanted)} <= files.keys()
    assert len(PdfReader(io.BytesIO(files["data/advisory-summary.pdf"])).pages) == 2
    assert re.search(rb"^jax==\d", files["data/requirements.txt"], re.MULTILINE)
    assert b"Random-Seed: 2008" in files["bag-info.txt"]
    report = files["data/report.html"].decode()
    assert sum(name.startswith("data/tables/") for name in files) == len(
        set(re.findall(r'id="(tbl-[\w-]+)"', report)) - {""}
    )
    assert sum(name.startswith("data/figures/") for name in files) == len(set(re.findall(r'id="(fig-[\w-]+)"', report)))
    assert files["bagit.txt"] == b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
    assert bagit.Bag(str(archive.unpack(package, tmp_path))).validate()


def test_the_package_names_neither_the_machine_nor_its_user(package):
    files = files_of(package)
    for name in ("data/panel-report.docx", "data/tables.xlsx"):
        files |= {f"{name}/{part}": content for part, content in files_of(io.BytesIO(files.pop(name))).items()}
    user = getpass.getuser()
    secrets = [
        str(package.parent.parent),
        sys.prefix,
        otolith.__path__[0],
        f"/{user}/",
        f"\\{user}\\",
        f">{user}<",
        "otolith-tmp",
    ]
    assert not [(name, secret) for name, content in files.items() for secret in secrets if secret.encode() in content]


def test_the_same_results_give_the_same_bytes_in_another_folder(updated, package, tmp_path):
    shutil.copytree(updated[0], tmp_path / "elsewhere")
    shutil.rmtree(tmp_path / "elsewhere" / "_output" / NAME / ".cache" / "kept" / "full" / "report")
    command("package", "--out", "again.zip", cwd=tmp_path / "elsewhere")
    assert (tmp_path / "elsewhere" / "again.zip").read_bytes() == package.read_bytes()


def test_verify_names_every_changed_missing_and_added_file(package, tmp_path):
    assert "files match" in command("verify", package)
    files = files_of(package) | {"data/notes.txt": b"", "README.md": b"Trust me."}
    files["data/results/key_numbers.csv"] += b"\n"
    del files["data/report.pdf"]
    said = command("verify", written(tmp_path, files), status=1).splitlines()
    assert {
        "changed: data/results/key_numbers.csv",
        "changed: README.md",
        "missing: data/report.pdf",
        "added: data/notes.txt",
    } <= set(said)


def test_a_rerun_catches_an_altered_number_and_runs_no_code_from_the_package(package, tmp_path):
    files = files_of(package)
    files["data/results/key_numbers.csv"] = re.sub(
        rb"\nbase,msy,,", rb"\nbase,msy,,1", files["data/results/key_numbers.csv"]
    )
    notebook = json.loads(files["data/project/analysis/1-data.ipynb"])
    notebook["cells"][-1]["source"] = f"open({str(tmp_path / 'ran')!r}, 'w').close()"
    files["data/project/analysis/1-data.ipynb"] = json.dumps(notebook).encode()
    verdict = otolith.verify(written(tmp_path, with_true_hashes(files)), rerun=True, quiet=True)
    assert verdict.numbers > 500
    assert [finding.split(" is ")[0] for finding in verdict.findings] == ["differs: msy of base"]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("fault", ["stale", "altered", "draft", "unconverged"])
def test_results_that_are_unfit_for_review_are_refused(updated, tmp_path, fault):
    project = shutil.copytree(updated[0], tmp_path / "project")
    results = project / "_output" / NAME / "results"
    manifest = json.loads((results / "manifest.json").read_text(encoding="utf-8"))
    file, old, new = {
        "stale": (project / "data" / NAME / "indices.csv", "0.744", "0.745"),
        "altered": (results / "key_numbers.csv", "base,msy,,", "base,msy,,1"),
        "draft": (results / "manifest.json", '"draft": false', '"draft": true'),
        "unconverged": (results / "convergence.csv", "estimated,True", "estimated,False"),
    }[fault]
    file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    if fault == "unconverged":
        seal(results, **{key: value for key, value in manifest.items() if key != "files"})
    cause = {"draft": "draft", "unconverged": "did not converge"}.get(fault, "stale")
    assert cause in command("package", "--out", "refused.zip", cwd=project, status=2)
    assert not (project / "refused.zip").exists()
    if fault == "unconverged":
        command("package", "--out", "allowed.zip", "--allow-unconverged", cwd=project)
        assert b"did not converge" in files_of(project / "allowed.zip")["README.md"]


@pytest.mark.parametrize(
    ("name", "mode", "cause"),
    [
        ("../escaped.txt", stat.S_IFREG, "outside"),
        ("/escaped.txt", stat.S_IFREG, "outside"),
        ("C:/escaped.txt", stat.S_IFREG, "outside"),
        ("data/link", stat.S_IFLNK, "link"),
        ("BAGIT.txt", stat.S_IFREG, "twice"),
    ],
)
def test_unsafe_entries_are_refused(tmp_path, name, mode, cause):
    entry = zipfile.ZipInfo(name)
    entry.external_attr = (mode | 0o644) << 16
    with zipfile.ZipFile(tmp_path / "unsafe.zip", "w") as opened:
        opened.writestr("bagit.txt", "")
        opened.writestr(entry, "elsewhere")
    with pytest.raises(otolith.InputError, match=cause):
        archive.unpack(tmp_path / "unsafe.zip", tmp_path / "inside" / "package")
    assert [file.name for file in tmp_path.rglob("*")] == ["unsafe.zip"]


def test_an_archive_past_the_size_limit_or_no_archive_at_all_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "LARGEST_BYTES", 1000)
    with pytest.raises(otolith.InputError, match="more than the limit of 1,000"):
        otolith.verify(written(tmp_path, {"bagit.txt": bytes(1001)}))
    (tmp_path / "text.zip").write_text("no zip", encoding="utf-8")
    with pytest.raises(otolith.InputError, match="not a sound zip"):
        otolith.verify(tmp_path / "text.zip")
