"""Checks a review package against its manifest and, if asked, against a fresh run."""

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import bagit
import numpy as np
import pandas as pd

from otolith.errors import InputError, InputProblem
from otolith.inputs.snapshot import write_files
from otolith.results import Results
from otolith.results.folder import INPUTS, PREVIOUS
from otolith.storage import file_digest
from otolith.workflow.archive import unpack
from otolith.workflow.comparing import RELATIVE_TOLERANCE, compare_results
from otolith.workflow.output import default_output
from otolith.workflow.own_stages import EXTRA, OwnStage, own_stages, visible_files
from otolith.workflow.package import FORMAT, FORMAT_TAG, TAG_MANIFEST
from otolith.workflow.package_code import CodeRecord, code_findings, copy_project_as_read
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.progress import Display
from otolith.workflow.project import bundled_project, working_project
from otolith.workflow.request import Request


@dataclass
class Verdict:
    """What is wrong with a package, a line for each finding."""

    files: int = 0
    numbers: int = 0  # compared in a rerun
    findings: list[str] = field(default_factory=list)
    notebooks: list[str] = field(default_factory=list)  # the authors' own that were rerun
    skipped: list[str] = field(default_factory=list)  # those that were not, for want of trust
    tables: int = 0  # compared in a rerun
    notes: list[str] = field(default_factory=list)  # what is no fault, such as what a later release adds
    chapters: list[str] = field(default_factory=list)  # those whose cells and inline code were rerun
    skipped_code: list[str] = field(default_factory=list)  # the chapters, filters and shortcodes that were not

    @property
    def sound(self) -> bool:
        return not self.findings


def _check_files(unpacked: Path, folder: Path, file: Path) -> Verdict:
    try:
        bag = bagit.Bag(str(folder))
    except (bagit.BagError, ValueError, LookupError, OSError) as error:
        raise InputError(
            InputProblem(str(file), f"its manifest cannot be read: {str(error).replace(str(folder), '')}.")
        ) from None
    expected = {Path(name).as_posix(): hashes.get("sha256", "").lower() for name, hashes in bag.entries.items()}
    if bag.version_info >= (1, 0):
        expected = {name.replace("%25", "%"): hashed for name, hashed in expected.items()}
    present = _files(folder)
    findings = [f"missing: {name}" for name in sorted({*expected, TAG_MANIFEST} - present.keys())]
    findings += [
        f"changed: {name}"
        for name in sorted(expected.keys() & present.keys())
        if file_digest(present[name]) != expected[name]
    ]
    findings += [f"added: {name}" for name in sorted(present.keys() - expected.keys() - {TAG_MANIFEST})]
    outside = (each for each in sorted(unpacked.rglob("*")) if each.is_file() and not each.is_relative_to(folder))
    findings += [f"added: {each.relative_to(unpacked).as_posix()}" for each in outside]
    if not findings and bag.info.get(FORMAT_TAG) != str(FORMAT):
        raise InputError(
            InputProblem(str(file), f"this Otolith reads packages of format {FORMAT}, not {bag.info.get(FORMAT_TAG)}.")
        )
    return Verdict(len(expected), findings=findings)


def _trusted(stages: list[OwnStage]) -> list[OwnStage]:
    """The working project's own stages that are, cell for cell and file for file, among these."""
    project, packaged = working_project(), {stage.name: stage.content() for stage in stages}
    return [stage for stage in (own_stages(project) if project else ()) if packaged.get(stage.name) == stage.content()]


def _same_table(packaged: Path, fresh: Path) -> bool:
    try:
        one, other = (pd.read_csv(file, header=None, dtype=str, keep_default_na=False) for file in (packaged, fresh))
    except (OSError, ValueError):
        return False
    if one.shape != other.shape:
        return False
    stated, found = (table.apply(pd.to_numeric, errors="coerce").to_numpy(float) for table in (one, other))
    whole = (stated % 1 == 0) & (found % 1 == 0)  # years and counts must be equal
    close = np.isclose(found, stated, rtol=RELATIVE_TOLERANCE, atol=1e-9) & ~whole
    return bool(((one == other).to_numpy() | close | (stated == found)).all())


def _own_findings(packaged: Path, fresh: Path, stage: OwnStage) -> list[str]:
    one, other = packaged / stage.name, fresh / stage.name
    differing = (name for name in sorted(_files(one) | _files(other)) if not _same_table(one / name, other / name))
    return [f"differs: notebooks/{stage.name}/{name} is not what the rerun gives" for name in differing]


def _rerun_with_code(payload: Path, project: Path, record: CodeRecord, pipeline: Pipeline, verdict: Verdict) -> Results:
    copy_project_as_read(payload, project)

    def compare(document: Path) -> None:
        verdict.findings += code_findings(record, pipeline, document, project)

    return pipeline.with_document(compare)


def _code_notes(record: CodeRecord, was_run: bool) -> Iterator[str]:
    code = f"the cells and inline code in {', '.join(record.files)}"
    if was_run:
        yield f"{code} were rerun, and their text was compared. Their images were not"
    elif record.other_languages:
        needs = " and ".join(["Quarto", *record.other_languages])
        yield f"{code} were skipped, as they need {needs}. To run them, use quarto render in data/project"
    elif record.pieces:
        yield f"{code} were skipped, as they are code from the package. Read them in data/project, then add --trust"
    for each in record.for_quarto:
        yield f"{each} was skipped, as it needs Quarto"


def _rerun(payload: Path, clean: Path, verdict: Verdict, jobs: int | None, display: Display, trust: bool) -> None:
    packaged = Results(payload / "results")
    inputs = {name: file_digest(each) for name, each in _files(packaged.folder / INPUTS).items()}
    folder, stages = clean / "data" / "assessment", own_stages(payload / "project")
    for shown in payload.glob("project/data/*"):
        folder = clean / "data" / shown.name
        write_files(folder / EXTRA, visible_files(shown / EXTRA))
        write_files(folder / "text", visible_files(shown / "text"))  # an update looks for typed numbers in it
        copies = _files(shown)
        verdict.findings += [
            f"input differs from the one behind the results: {name}"
            for name, known in inputs.items()
            if name not in copies or file_digest(copies[name]) != known
        ]
    shutil.copytree(packaged.folder / INPUTS, folder, dirs_exist_ok=True)
    own = stages if trust else _trusted(stages)
    verdict.notebooks = [stage.notebook.name for stage in own]
    verdict.skipped = [stage.notebook.name for stage in stages if stage.notebook.name not in verdict.notebooks]
    previous = packaged.folder / PREVIOUS if (packaged.folder / PREVIOUS).is_dir() else None
    request = Request(folder, update=bool(previous), previous=previous)
    record, project = CodeRecord.load(payload), clean / "project"
    out = project / default_output(folder.name)  # where a cell that names the output folder expects it
    pipeline = Pipeline(request, out, jobs, display=display, project=bundled_project(), own=own)
    runs_code = trust and bool(record.pieces) and not record.other_languages
    fresh = _rerun_with_code(payload, project, record, pipeline, verdict) if runs_code else pipeline.run()
    for stage in own:
        verdict.findings += _own_findings(payload / "notebooks", out / "notebooks", stage)
    comparison = compare_results(packaged, fresh)
    verdict.findings += comparison.findings
    verdict.notes, verdict.numbers, verdict.tables = comparison.notes, comparison.numbers, comparison.tables
    verdict.chapters = record.files if runs_code else []
    verdict.skipped_code = [*([] if runs_code else record.files), *record.for_quarto]
    verdict.notes += _code_notes(record, runs_code)


def _files(folder: Path) -> dict[str, Path]:
    return {each.relative_to(folder).as_posix(): each for each in folder.rglob("*") if each.is_file()}


def verify_package(file: Path, *, rerun: bool, jobs: int | None, display: Display, trust: bool = False) -> Verdict:
    """A rerun uses the installed stages, and happens only if every file is as packaged.

    It runs no code from the package, unless `trust` lets it run the authors' own notebooks and cells.
    """
    with tempfile.TemporaryDirectory(prefix="otolith-", ignore_cleanup_errors=True) as scratch:
        unpacked = Path(scratch) / "package"
        folder = unpack(file, unpacked)
        verdict = _check_files(unpacked, folder, file)
        if rerun and verdict.sound:
            _rerun(folder / "data", Path(scratch) / "rerun", verdict, jobs, display, trust)
    return verdict
