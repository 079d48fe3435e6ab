"""Checks a review package against its manifest and, if asked, against a fresh run."""

import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import bagit
import numpy as np

from otolith.errors import InputError, Problem
from otolith.results import Results
from otolith.results.folder import INPUTS
from otolith.storage import file_digest
from otolith.workflow.archive import unpack
from otolith.workflow.package import FORMAT, FORMAT_TAG
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.progress import Display
from otolith.workflow.project import bundled_project
from otolith.workflow.request import Request

# Another processor or library version rounds differently, and optimisers carry that into the last digits.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE, PROBABILITY_TOLERANCE = 0.005, 1e-3, 0.02
_KEY = ["run", "quantity", "year"]
_TAG_MANIFEST = "tagmanifest-sha256.txt"


@dataclass
class Verdict:
    """What is wrong with a package, a line for each finding."""

    files: int = 0
    numbers: int = 0  # compared in a rerun
    findings: list[str] = field(default_factory=list)

    @property
    def sound(self) -> bool:
        return not self.findings


def _check_files(unpacked: Path, folder: Path, file: Path) -> Verdict:
    try:
        bag = bagit.Bag(str(folder))
    except (bagit.BagError, ValueError, LookupError, OSError) as error:
        raise InputError(
            Problem(str(file), f"its manifest cannot be read: {str(error).replace(str(folder), '')}.")
        ) from None
    expected = {Path(name).as_posix(): hashes.get("sha256", "").lower() for name, hashes in bag.entries.items()}
    present = _files(folder)
    findings = [f"missing: {name}" for name in sorted({*expected, _TAG_MANIFEST} - present.keys())]
    findings += [
        f"changed: {name}"
        for name in sorted(expected.keys() & present.keys())
        if file_digest(present[name]) != expected[name]
    ]
    findings += [f"added: {name}" for name in sorted(present.keys() - expected.keys() - {_TAG_MANIFEST})]
    outside = (each for each in sorted(unpacked.rglob("*")) if each.is_file() and not each.is_relative_to(folder))
    findings += [f"added: {each.relative_to(unpacked).as_posix()}" for each in outside]
    if not findings and bag.info.get(FORMAT_TAG) != str(FORMAT):
        raise InputError(
            Problem(str(file), f"this Otolith reads packages of format {FORMAT}, not {bag.info.get(FORMAT_TAG)}.")
        )
    return Verdict(len(expected), findings=findings)


def _rerun(payload: Path, clean: Path, verdict: Verdict, jobs: int | None, display: Display) -> None:
    packaged = Results(payload / "results")
    inputs = {name: file_digest(each) for name, each in _files(packaged.folder / INPUTS).items()}
    for shown in payload.glob("project/data/*"):
        copies = _files(shown)
        verdict.findings += [
            f"input differs from the one behind the results: {name}"
            for name, known in inputs.items()
            if name not in copies or file_digest(copies[name]) != known
        ]
    shutil.copytree(packaged.folder / INPUTS, clean / "assessment")
    fresh = Pipeline(
        Request(clean / "assessment"), clean / "output", jobs, display=display, project=bundled_project()
    ).run()
    both = packaged.table("key_numbers").merge(fresh.table("key_numbers"), "left", _KEY, suffixes=("", "_rerun"))
    absolute = np.where(both["unit"] == "probability", PROBABILITY_TOLERANCE, ABSOLUTE_TOLERANCE * (both["unit"] == ""))
    close = abs(both["value_rerun"] - both["value"]) <= np.maximum(
        RELATIVE_TOLERANCE * abs(both["value"]), absolute + 1e-9
    )
    verdict.numbers = len(both)
    for row in both[~close].to_dict("records"):
        year = "" if np.isnan(row["year"]) else f" in {row['year']:.0f}"
        subject = f"{row['quantity']} of {row['run']}{year}"
        verdict.findings.append(f"differs: {subject} is {row['value']:.6g}, but {row['value_rerun']:.6g} in the rerun")


def _files(folder: Path) -> dict[str, Path]:
    return {each.relative_to(folder).as_posix(): each for each in folder.rglob("*") if each.is_file()}


def verify_package(file: Path, *, rerun: bool, jobs: int | None, display: Display) -> Verdict:
    """A rerun uses the installed stages, never code from the package, and happens only if every file is as packaged."""
    with tempfile.TemporaryDirectory(prefix="otolith-") as scratch:
        unpacked = Path(scratch) / "package"
        folder = unpack(file, unpacked)
        verdict = _check_files(unpacked, folder, file)
        if rerun and verdict.sound:
            _rerun(folder / "data", Path(scratch) / "rerun", verdict, jobs, display)
    return verdict
