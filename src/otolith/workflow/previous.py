"""The previous assessment of an update, from wherever the user has it."""

import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from otolith.errors import InputError, InputProblem
from otolith.inputs import Assessment, load
from otolith.inputs.changes import data_changes
from otolith.inputs.snapshot import Files
from otolith.results import Results
from otolith.results.folder import INPUTS, MANIFEST, PREVIOUS
from otolith.settings.file import FILE
from otolith.storage import file_digest
from otolith.workflow.archive import unpack
from otolith.workflow.earlier import Edition, editions, is_final
from otolith.workflow.output import default_output, sealed
from otolith.workflow.plan import snapshot_of
from otolith.workflow.project import find_assessment
from otolith.workflow.request import Request

STORED_NUMBERS, ABOUT = "stored_key_numbers.csv", "previous.json"
Say = Callable[[str], None]


@dataclass(frozen=True)
class Previous:
    """Its inputs, a note of where they came from, and its key numbers if it came with results."""

    year: int
    files: Files
    place: str = field(default="", compare=False)  # for the terminal

    @property
    def about(self) -> dict[str, Any]:
        """Its `origin`, which `docs/results.md` explains, and the `date` of any results."""
        if ABOUT in self.files:
            return json.loads(self.files[ABOUT])
        return {"origin": "final" if STORED_NUMBERS in self.files else "unknown"}

    def announcement(self) -> str:
        origin = self.about["origin"]
        if origin == "cut":
            return (
                f"Warning: there are no results of {self.year} to bridge from, so the update is compared with today's "
                f"data cut at {self.year}, and cannot see revised values. Name that assessment with --from."
            )
        if origin in ("final", "draft"):
            return f"Bridging from the {origin} results of {self.year}, in {self.place}."
        return f"Bridging from the inputs of {self.year} in {self.place}, which have no results and are run again."


def _noted(**about: str) -> Files:
    return {ABOUT: json.dumps(about).encode() + b"\n"}


def _loaded(folder: Path, shown: object) -> Assessment:
    """Its faults must not be taken for those of today's files, which have the same names."""
    try:
        return load(folder)
    except InputError as error:
        note = f" (In the previous assessment, {shown}. Mend a copy of its inputs, and give that to --from.)"
        raise InputError(*(replace(each, cause=each.cause + note) for each in error.problems)) from None


def _cut(folder: Path, year: int | None) -> Previous:
    assessment = load(folder, year)
    return Previous(assessment.settings.years.last, {**snapshot_of(assessment), **_noted(origin="cut")})


def _of_folder(folder: Path) -> Previous:
    """An assessment's folder. `results/previous/` is one, and has its note and stored numbers already."""
    assessment = _loaded(folder, folder)
    files = {name: (folder / name).read_bytes() for name in (ABOUT, STORED_NUMBERS) if (folder / name).is_file()}
    return Previous(assessment.settings.years.last, {**snapshot_of(assessment), **(files or _noted(origin="inputs"))})


def _part(results: Path, part: str, shown: Path) -> Files:
    """The files of `inputs/` or `previous/`, exactly as they were published."""
    files = {}
    for name, known in Results(results).manifest["files"].items():
        if name.startswith(f"{part}/"):
            file = results / name
            if ".." in file.relative_to(results).parts or not file.is_file() or file_digest(file) != known:
                cause = f"{name} has been changed or lost. Name the previous assessment with otolith update --from."
                raise InputError(InputProblem(str(shown), cause))
            files[name.removeprefix(f"{part}/")] = file.read_bytes()
    return files


def _of_results(results: Path, shown: Path) -> Previous:
    manifest = Results(results).manifest
    if not sealed(results, manifest["key"]):
        cause = "these results have been changed or damaged since they were computed."
        remedy = "Restore them, or give their folder inputs/ to --from, to have them computed again."
        raise InputError(InputProblem(str(shown), f"{cause} {remedy}"))
    year, files = _loaded(results / INPUTS, shown).settings.years.last, _part(results, INPUTS, shown)
    if "benchmarks" not in manifest["stages"]:
        return Previous(year, {**files, **_noted(origin="inputs")}, str(shown))
    about = _noted(origin="final" if is_final(manifest) else "draft", date=manifest["date"])
    return Previous(year, {**files, **about, STORED_NUMBERS: (results / "key_numbers.csv").read_bytes()}, str(shown))


def _bridged_from(results: Path) -> Previous:
    """The previous assessment that an update's results hold."""
    folder = results / PREVIOUS
    files = _part(results, PREVIOUS, results)
    return Previous(_loaded(folder, folder).settings.years.last, files, str(folder))


def _of_path(path: Path, request: Request, out: Path) -> Previous:
    if path.is_file() and path.name != FILE:
        with tempfile.TemporaryDirectory(prefix="otolith-", ignore_cleanup_errors=True) as scratch:
            return _of_results(unpack(path, Path(scratch)) / "data" / "results", path)
    if path.name == PREVIOUS and (path.parent / MANIFEST).is_file():
        return _bridged_from(path.parent)
    for results in (path / "results", path, path / "data" / "results"):
        if (results / MANIFEST).is_file():
            if results.resolve() == (out / "results").resolve():
                cause = f"the update would replace the previous results in {out}."
                raise InputError(InputProblem("--from", f"{cause} Leave out --from, and it keeps and uses them."))
            return _of_results(results, path)
    folder = find_assessment(path)
    if folder.resolve() == request.folder.resolve():
        return _cut(folder, None)
    return replace(_of_folder(folder), place=str(folder))


def _as_assessed(alike: list[Edition], new_year: int, say: Say) -> Edition:
    """The newest of one year's editions, unless it already holds revisions that came with the new year's data."""
    newest = alike[-1]
    before = [each for each in alike if each.catches_until < new_year]
    if not before or before[-1] is newest:
        return newest
    older = before[-1]
    if not data_changes(*(_loaded(each.results / INPUTS, each.folder) for each in (older, newest))):
        return newest
    say(
        f"Warning: {newest.year} was run again on revised data after the catches of {new_year} had arrived. "
        "The results from before that are taken as the previous assessment. Choose others with --from."
    )
    return older


def _best(found: list[Edition], new_year: int, say: Say) -> Previous:
    """The latest year's results. A draft counts only if there are no final ones."""
    graded = [each for each in found if each.final] or found
    year = max(each.year for each in graded)
    if (latest := max(each.year for each in found)) > year:
        say(f"Warning: the results of {latest} are not final, so they are passed over. To use them: --from {latest}")
    chosen = _as_assessed([each for each in graded if each.year == year], new_year, say)
    return _of_results(chosen.results, chosen.folder)


def _assessed(out: Path, name: str, years: range) -> list[Edition]:
    """The editions of these years that have benchmarks. The default output folder is searched if `out` has none."""
    for folder in (out, default_output(name)):
        found = [each for each in editions(folder, name) if each.year in years]
        if found := [each for each in found if "benchmarks" in each.manifest["stages"]]:
            return found
    return []


def _repeated(update: Edition, request: Request, out: Path, say: Say) -> Previous:
    """Once a year has been assessed as an update, every later run of it keeps that bridge."""
    previous = _bridged_from(update.results)
    finals = [
        each for each in editions(out, update.manifest["assessment"]) if each.final and each.year == previous.year
    ]
    if finals and previous.about["origin"] != "final":
        say(f"Warning: this update began without the final results in {finals[-1].folder}. To use them, give --from.")
    if previous.about["origin"] != "cut":
        return previous
    try:
        return _cut(request.folder, previous.year)
    except InputError:  # today's settings may name years that the cut lacks
        return replace(previous, files={**previous.files, **_noted(origin="unknown")})


def _located(request: Request, current: Assessment, out: Path, say: Say) -> Previous | None:
    given, year = request.previous, current.settings.years.last
    if given is not None and not str(given).isdecimal():
        return _of_path(Path(str(given)), request, out)
    if given is not None:
        wanted = int(str(given))
        found = _assessed(out, current.name, range(wanted, wanted + 1)) if wanted < year else []
        return _best(found, year, say) if found else _cut(request.folder, wanted)
    if updates := [each for each in editions(out, current.name) if each.year == year and each.is_update]:
        return _repeated(updates[-1], request, out, say)
    if not request.update:
        return None
    # Results that end before the year of assessment.yml are a look back, and not the assessment that it describes.
    stated = request.stated_year()
    found = _assessed(out, current.name, range(stated if stated and stated < year else 0, year))
    if found:
        return _best(found, year, say)
    previous = _cut(request.folder, None)
    if previous.year == year:
        raise _not_later(previous)
    return previous


def _not_later(previous: Previous) -> InputError:
    remedy = "Give a later --year, or name the previous assessment with --from."
    return InputError(InputProblem("--year", f"the previous assessment already ends in {previous.year}. {remedy}"))


def previous_of(request: Request, current: Assessment, out: Path, say: Say = lambda _: None) -> Previous | None:
    """What a run bridges from, if it is an update or repeats one. `say` is told of any choice that was not plain."""
    previous = _located(request, current, out, say)
    if previous and previous.year > current.settings.years.last:
        raise _not_later(previous)
    return previous
