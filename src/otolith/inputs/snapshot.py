"""The inputs of a run, as a folder from which that run can be repeated."""

from collections.abc import Iterable, Mapping
from pathlib import Path, PureWindowsPath

from otolith.errors import InputError
from otolith.inputs.assessment import Assessment
from otolith.inputs.data_tables import PUBLISHED_FILE, read_data_table
from otolith.inputs.loading import loadable_tree
from otolith.settings.file import FILE, SettingsFile
from otolith.tables.cutting import cut_files
from otolith.text_files import read_bytes
from otolith.yaml_text import dump_yaml

Files = Mapping[str, bytes]  # by relative path


def logo_files(assessment: Assessment) -> Files:
    """The logo, if there is one."""
    if not (logo := assessment.settings.report.logo):
        return {}
    name, folder = PureWindowsPath(logo.file), assessment.folder.resolve()
    cause = ""
    if name.anchor or ".." in name.parts or "\0" in logo.file:
        cause = "the logo must lie within the assessment's folder."
    elif name.suffix.lower() not in (".svg", ".png", ".jpg", ".jpeg"):
        cause = "the logo must be an SVG, PNG or JPEG file."
    elif not (folder / name.as_posix()).resolve().is_relative_to(folder):
        cause = "the logo is a link to a file outside the assessment's folder."
    if cause:
        raise InputError(assessment.typed.problem(("report", "logo", "file"), cause))
    return {name.as_posix(): read_bytes(folder / name.as_posix(), logo.file)}


def snapshot(assessment: Assessment, variants: Iterable[Assessment]) -> Files:
    """The settings with every change applied, and each table that any run reads, cut at its last year."""
    folder, report = assessment.folder, assessment.settings.report
    used = [table for run in (assessment, *variants) for table in run.tables_read()]
    further = (read_data_table(assessment, about).table for about in report.data_tables.values())
    files = cut_files(folder, [*used, *(each for each in further if each is not None)])
    if report.reproduces:
        files[PUBLISHED_FILE] = (folder / PUBLISHED_FILE).read_bytes()
    unchanged = SettingsFile.read(folder).tree == assessment.typed.tree
    files[FILE] = (folder / FILE).read_bytes() if unchanged else dump_yaml(loadable_tree(assessment)).encode()
    return dict(sorted({**files, **logo_files(assessment)}.items()))


def write_files(folder: Path, files: Files) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def read_files(folder: Path) -> dict[str, bytes]:
    return {
        file.relative_to(folder).as_posix(): file.read_bytes() for file in sorted(folder.rglob("*")) if file.is_file()
    }
