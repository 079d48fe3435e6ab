"""Earlier outputs, which are kept in the output folder's `earlier/` and never changed or deleted."""

import json
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from otolith.errors import InputError, InputProblem
from otolith.results.folder import MANIFEST, PREVIOUS
from otolith.settings.file import FILE
from otolith.workflow.output import REPORTS, Output

EARLIER = "earlier"


@dataclass(frozen=True)
class Edition:
    """One run's results and reports: those of an output folder, or of a folder in its `earlier/`."""

    folder: Path
    manifest: Mapping[str, Any]

    @classmethod
    def read(cls, folder: Path) -> "Edition | None":
        try:
            manifest = json.loads((folder / "results" / MANIFEST).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None
        needed = {"assessment", "last_year", "draft", "complete", "stages", "inputs", "files", "key", "date"}
        return cls(folder, manifest) if isinstance(manifest, dict) and manifest.keys() >= needed else None

    @property
    def results(self) -> Path:
        return self.folder / "results"

    @property
    def year(self) -> int:
        return self.manifest["last_year"]

    @property
    def catches_until(self) -> int:
        """How far the folder's catches ran when it was made."""
        return self.manifest.get("catches_until", self.year)

    @property
    def final(self) -> bool:
        return is_final(self.manifest)

    @property
    def is_update(self) -> bool:
        return f"{PREVIOUS}/{FILE}" in self.manifest["files"]

    @property
    def label(self) -> str:
        """The name under which it is kept."""
        if self.manifest["draft"]:
            return f"{self.year}-draft"
        return str(self.year) if self.final else f"{self.year}-unfinished"


def is_final(manifest: Mapping[str, Any]) -> bool:
    return manifest["complete"] and not manifest["draft"]


def _number(edition: Edition) -> int:
    """The second edition with the label 2021 is kept as 2021-2, and so on."""
    ending = edition.folder.name.removeprefix(f"{edition.label}-")
    return int(ending) if ending != edition.folder.name and ending.isdecimal() else 1


def _kept(out: Path) -> list[Edition]:
    """Oldest first."""
    found = filter(None, map(Edition.read, sorted(out.glob(f"{EARLIER}/*"))))
    return sorted(found, key=lambda each: (each.manifest["date"], each.final, _number(each)))


def editions(out: Path, name: str) -> list[Edition]:
    """All that an output folder has of one assessment, oldest first. Its present results come last."""
    found = filter(None, [*_kept(out), Edition.read(out)])
    return [each for each in found if each.manifest["assessment"] == name]


def _data_files(manifest: Mapping[str, Any]) -> dict[str, str]:
    return {name: hashed for name, hashed in manifest["inputs"].items() if name != FILE}


def must_keep(held: Edition, coming: Mapping[str, Any]) -> bool:
    """Whether the results with the manifest `coming` are more than another try at those that they replace."""
    if (held.manifest["assessment"], held.year) != (coming["assessment"], coming["last_year"]):
        return True
    if held.catches_until < coming["catches_until"]:  # another year's data have arrived, perhaps with revisions
        return True
    is_alike = held.manifest.get("code") == coming["code"] and _data_files(held.manifest) == _data_files(coming)
    return held.final and not (is_final(coming) and is_alike)


def _free_name(parent: Path, label: str, number: int) -> Path:
    while (folder := parent / (label if number == 1 else f"{label}-{number}")).exists():
        number += 1
    return folder


def keep(output: Output, held: Edition) -> Path | None:
    """Copy the output's results, notebooks and reports to `earlier/`. Returns the copy, unless it was there already."""
    namesakes = sorted((each for each in _kept(output.folder) if each.label == held.label), key=_number)
    reports = [name for name in REPORTS if (output.folder / name).is_file()]
    if namesakes and (newest := namesakes[-1]).manifest["files"] == held.manifest["files"]:
        has_reports = all(_same_file(output.folder / name, newest.folder / name) for name in reports)
        if has_reports and newest.manifest["assessment"] == held.manifest["assessment"]:
            return None
    target = _free_name(output.folder / EARLIER, held.label, _number(namesakes[-1]) + 1 if namesakes else 1)
    copy = output.work / EARLIER
    try:
        shutil.copytree(output.results, copy / "results")
        if output.notebooks.is_dir():
            shutil.copytree(output.notebooks, copy / "notebooks")
        for name in reports:
            shutil.copy2(output.folder / name, copy / name)
        output.replace(target, copy)
    except OSError as error:
        cause = f"the results of {held.year} cannot be kept here, so they were not replaced: {error}."
        raise InputError(InputProblem(str(target), cause)) from None
    return target


def _same_file(one: Path, other: Path) -> bool:
    return other.is_file() and one.read_bytes() == other.read_bytes()
