"""The previous assessment of an update, from wherever the user has it."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from otolith.errors import InputError, Problem
from otolith.inputs import Assessment
from otolith.inputs.snapshot import Files
from otolith.results import Results
from otolith.results.folder import INPUTS, MANIFEST
from otolith.workflow.archive import unpack
from otolith.workflow.output import sealed
from otolith.workflow.plan import snapshot_of
from otolith.workflow.project import find_assessment
from otolith.workflow.request import Request

STORED_NUMBERS = "stored_key_numbers.csv"


@dataclass(frozen=True)
class Previous:
    """Its inputs, and beside them its key numbers if it came with results."""

    year: int
    files: Files


def _of_inputs(assessment: Assessment, key_numbers: Path | None = None) -> Previous:
    key_numbers = key_numbers or assessment.folder / STORED_NUMBERS
    stored = {STORED_NUMBERS: key_numbers.read_bytes()} if key_numbers.is_file() else {}
    return Previous(assessment.settings.years.last, {**snapshot_of(assessment), **stored})


def _of_results(folder: Path, shown: Path, draft: bool) -> Previous:
    manifest = Results(folder).manifest
    if not sealed(folder, manifest["key"]):
        raise InputError(Problem(str(shown), "these results have been changed or damaged since they were computed."))
    final = manifest["complete"] and not manifest["draft"]
    return _of_inputs(Request(folder / INPUTS, draft=draft).load(), folder / "key_numbers.csv" if final else None)


def _located(request: Request, out: Path) -> Previous:
    if (given := request.previous) is None or str(given).isdigit():
        year = None if given is None else int(str(given))
        return _of_inputs(Request(request.folder, year, draft=request.draft).load())
    path = Path(str(given))
    if path.is_file() and path.name != "assessment.yml":
        with tempfile.TemporaryDirectory(prefix="otolith-", ignore_cleanup_errors=True) as scratch:
            return _of_results(unpack(path, Path(scratch)) / "data" / "results", path, request.draft)
    for results in (path / "results", path, path / "data" / "results"):
        if (results / MANIFEST).is_file():
            if results.resolve() == (out / "results").resolve():
                raise InputError(
                    Problem("--from", f"the update would replace the previous results in {out}. Choose another --out.")
                )
            return _of_results(results, path, request.draft)
    return _of_inputs(Request(find_assessment(path), draft=request.draft).load())


def previous_of(request: Request, current: Assessment, out: Path) -> Previous | None:
    if not request.update:
        return None
    previous, year = _located(request, out), current.settings.years.last
    if previous.year > year or (previous.year == year and request.previous is None):
        remedy = "Give a later --year, or name the previous assessment with --from."
        raise InputError(Problem("--year", f"the previous assessment already ends in {previous.year}. {remedy}"))
    return previous
