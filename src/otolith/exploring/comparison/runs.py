"""The runs of a comparison, from wherever the user has them. Nothing here writes to an output folder."""

import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from otolith.errors import InputError, InputProblem, OtolithError
from otolith.estimation import estimate
from otolith.exploring.fit_results import results_of
from otolith.fit import Fit
from otolith.inputs import Assessment, Settings, load
from otolith.report.study import ReportResults
from otolith.results import Results
from otolith.results.folder import INPUTS, MANIFEST
from otolith.results.in_memory import ResultsInMemory
from otolith.settings.file import FILE
from otolith.storage import source_digest
from otolith.workflow.archive import unpack
from otolith.workflow.earlier import EARLIER
from otolith.workflow.output import default_output, sealed
from otolith.workflow.plan import STEPS
from otolith.workflow.progress import Display
from otolith.workflow.project import bundled_project, find_assessment, project_of, working_project
from otolith.workflow.request import Request
from otolith.workflow.standing import as_it_stands
from otolith.workflow.verification import verify_package

Source = Fit | Results | Assessment | str | Path
# Read at once, since a package is unpacked only for a moment, and a later run may replace an output folder.
_TABLES = (
    "convergence",
    "benchmarks",
    "trajectories",
    "parameters",
    "likelihood",
    "series_fits",
    "composition_fits",
    "composition_samples",
    "data_series",
    "data_catch_at_age",
)


@dataclass(frozen=True)
class ComparedRun:
    """The base run of one set of results."""

    label: str
    study: ReportResults
    assessment: Assessment | None  # None if its inputs cannot be had
    origin: str  # where it came from, in words
    paths: tuple[Path, ...] = ()  # the files and folders that it was read from
    changed_since: Path | None = None  # its assessment's folder, if that would no longer give these results

    @property
    def settings(self) -> Settings:
        return self.study.settings

    @property
    def manifest(self) -> Mapping[str, Any]:
        return self.study.results.manifest

    @property
    def code(self) -> str:
        """A hash of the code that computed it. The first release recorded none."""
        return source_digest() if isinstance(self.study.results, ResultsInMemory) else self.manifest.get("code", "")

    @property
    def of_first_release(self) -> bool:
        return not self.code

    @property
    def heading(self) -> str:
        """The label, with what must be seen wherever its numbers are."""
        states = {
            "not converged": not self.study.converged,
            "given": self.study.given,
            "draft": self.manifest.get("draft"),
            "stale": self.changed_since,
        }
        marks = ", ".join(state for state, holds in states.items() if holds)
        return f"{self.label} ({marks})" if marks else self.label


class Unfitted(NamedTuple):
    """An assessment that has no results yet."""

    assessment: Assessment
    origin: str
    paths: tuple[Path, ...]


def _refusal(place: object, cause: str) -> InputError:
    return InputError(InputProblem(str(place), cause))


def as_path(typed: str | Path) -> Path:
    """A shell leaves the tilde of `low M=~/runs/low` as it is."""
    try:
        return Path(typed).expanduser()
    except RuntimeError:  # it names no user
        return Path(typed)


def _exists(typed: str) -> bool:
    try:
        return as_path(typed).exists()
    except OSError:
        return False


def _study(results: Results) -> ReportResults:
    for name in _TABLES:
        results.table(name)
    return ReportResults(results)


def _finished(folder: Path, shown: object) -> Results:
    """The results in a folder, provided that they are whole and have benchmarks."""
    try:
        results = Results(folder)
    except (OtolithError, AttributeError):  # the latter, if the manifest is some other JSON
        raise _refusal(shown, f"its {MANIFEST} is damaged, or is not of this Otolith's format.") from None
    if not sealed(results.folder, results.manifest.get("key", "")):
        raise _refusal(shown, "these results have been changed or damaged since they were computed. Run them again.")
    if "benchmarks" not in results:
        raise _refusal(shown, "these results stop before the benchmarks. Finish them: otolith run --until benchmarks")
    try:
        _ = results.settings
    except ValueError:
        raise _refusal(shown, "this Otolith cannot read the settings of these results. Upgrade it.") from None
    return results


def _inputs_of(results: Results) -> Assessment | None:
    try:
        return load(results.folder / INPUTS)
    except InputError:
        return None


def _outdating_folder(results: Results, inputs: Assessment | None) -> Path | None:
    """The folder of the assessment behind an output, if one is at hand and has changed in what this run rests on."""
    output, name = results.folder.resolve().parent, results.manifest["assessment"]
    if inputs is None or output.parent.name == EARLIER:
        return None
    homes = [*output.parents[:2], working_project() or Path.cwd()]
    folders = (folder for home in homes for folder in (home / "data" / name, home / name))
    folder = next((each for each in folders if (each / FILE).is_file()), None)
    if folder is None:
        return None
    asked = results.manifest.get("request", {})
    try:
        today = Request(folder, asked.get("year"), asked.get("changes", {}), results.manifest["draft"]).load()
    except InputError:
        return folder
    then = replace(inputs, settings=results.settings)  # `inputs/` lacks the settings that a change made idle
    return None if today.fingerprint("benchmarks") == then.fingerprint("benchmarks") else folder


def _of_output(folder: Path, shown: Path) -> ComparedRun:
    results = _finished(folder, shown)
    inputs = _inputs_of(results)
    origin = f"The results in {shown}"
    return ComparedRun("", _study(results), inputs, origin, (shown, folder), _outdating_folder(results, inputs))


def _of_package(file: Path) -> ComparedRun:
    """Only its tables and settings are read."""
    verdict = verify_package(file, rerun=False, jobs=1, display=Display(quiet=True))
    if not verdict.sound:
        raise _refusal(file, f"the package differs from its manifest ({verdict.findings[0]}). See otolith verify.")
    with tempfile.TemporaryDirectory(prefix="otolith-", ignore_cleanup_errors=True) as scratch:
        results = _finished(unpack(file, Path(scratch)) / "data" / "results", file)
        return ComparedRun("", _study(results), _inputs_of(results), f"The review package {file}", (file,))


def _up_to_date(assessment: Assessment, output: Path) -> Results | None:
    """An output folder's results, if running the assessment now would keep their fit and benchmarks."""
    try:
        results = _finished(output / "results", output)
    except InputError:
        return None
    project = project_of(assessment.folder)
    fit_key = STEPS["fit"].key(assessment, project, [])
    same_stage = results.manifest["stages"].get("benchmarks") == STEPS["benchmarks"].key(assessment, project, [fit_key])
    then, now = results.settings, assessment.settings
    same_report = then.stock == now.stock and then.report == now.report
    return results if same_stage and same_report and not results.manifest["draft"] else None


def _of_assessment(folder: Path, shown: object, display: Display) -> ComparedRun | Unfitted:
    project, output = project_of(folder), default_output(folder.resolve().name)
    if project != bundled_project() and folder.resolve().is_relative_to(project):
        output = project / output  # and not that of another project's assessment of the same name
    try:
        _, assessment, notes = as_it_stands(Request(folder), output)
    except InputError as error:  # every assessment's files have the same names
        raise InputError(*(replace(each, cause=f"{each.cause} (In {shown}.)") for each in error.problems)) from None
    if notes:
        display.say(f"{shown} was updated to {assessment.settings.years.last}, so that is its last year.")
    for problem in dict.fromkeys(assessment.unread.values()):
        display.warn(f"{problem} (In {shown}.)")
    if results := _up_to_date(assessment, output):
        return ComparedRun("", _study(results), assessment, f"The assessment {shown}, as run before", (folder, output))
    return Unfitted(assessment, f"The assessment {shown}", (folder,))


def _of_path(path: Path, display: Display) -> ComparedRun | Unfitted:
    if path.is_file() and path.name != FILE:
        if path.suffix.lower() != ".zip":
            raise _refusal(path, "this file is no review package (.zip). To compare an output, name its folder.")
        return _of_package(path)
    if not (path / FILE).is_file():
        for results in (path / "results", path, path / "data" / "results"):
            if (results / MANIFEST).is_file():
                return _of_output(results, path)
    if path.suffix.lower() == ".zip" and not path.exists():
        raise _refusal(path, "the file does not exist.")
    folder = find_assessment(path)
    if not (folder / FILE).is_file():
        raise _refusal(path, f"this folder holds neither finished results nor an {FILE}.")
    return _of_assessment(folder, path, display)


def _of_fit(fit: Fit, origin: str, paths: tuple[Path, ...] = ()) -> ComparedRun:
    return ComparedRun("", _study(results_of(fit)), fit.assessment, origin, paths)


def _opened(source: Source, label: str, display: Display) -> ComparedRun | Unfitted:
    if isinstance(source, Fit) and source.assessment is None:
        raise _refusal(label, "this fit does not carry the assessment that it came from. Make it with estimate.")
    if isinstance(source, Fit):
        return _of_fit(source, "A fit in Python")
    if isinstance(source, ResultsInMemory):
        return ComparedRun("", _study(source), None, "Results in Python")
    if isinstance(source, Assessment):
        return Unfitted(source, f"The assessment {source.name}, as given in Python", (source.folder,))
    if isinstance(source, Results):
        if not sealed(source.folder, source.manifest.get("key", "")):
            cause = "these results have been replaced or changed since they were opened. Give each run its own out."
            raise _refusal(source.folder, cause)
        return _of_output(source.folder, source.folder)
    if isinstance(source, str | Path) and str(source).strip():
        return _of_path(as_path(source), display)
    raise _refusal(label, f"a run is a Fit, Results, an Assessment or a path, and not {source!r:.60}.")


def _names_for(source: Source) -> list[str]:
    """What an unlabelled run may be called, from the shortest name to the fullest."""
    if isinstance(source, Fit):
        return [source.assessment.name if source.assessment else source.model]
    if isinstance(source, Assessment):
        return [source.name]
    if isinstance(source, ResultsInMemory):
        return [source.manifest["assessment"]]
    path = as_path(source.folder if isinstance(source, Results) else source)
    path = path.resolve() if path.exists() else path
    parts = (path.parent if path.name in ("results", FILE) else path).parts
    return ["/".join(parts[-count:]) for count in range(1, min(len(parts), 4) + 1)]


def _labels(typed: list[str], sources: list[Source]) -> list[str]:
    """Runs of one name are told apart by the folders above them, or else by their places in the list."""
    choices = [[label] if label else _names_for(source) for label, source in zip(typed, sources, strict=True)]
    labels: list[str] = []
    for position, names in enumerate(choices):
        taken = {name for other in choices[:position] + choices[position + 1 :] for name in other}
        free = [name for name in names if name not in taken]
        label = typed[position] or (free[0] if free else f"{names[0]} ({position + 1})")
        while not typed[position] and label in (*typed, *labels):
            label += "'"
        labels.append(label)
    return labels


def labelled(runs: Mapping[Any, Source] | Iterable[Source]) -> list[tuple[str, Source]]:
    """Each run with the label that was typed for it, if any."""
    if isinstance(runs, Mapping):
        if any(not str(label).strip() for label in runs):
            raise _refusal("compare", "a label is blank.")
        return [(str(label), source) for label, source in runs.items()]
    if isinstance(runs, Source) or not isinstance(runs, Iterable):
        return [("", runs)]
    return [("", source) for source in runs]


def split_label(argument: str) -> tuple[str, str]:
    """The two sides of LABEL=PATH. Either may hold an equals sign, as in `M=0.2=runs/low`."""
    if "=" not in argument or _exists(argument):
        return "", argument
    splits = [(argument[:at], argument[at + 1 :]) for at, character in enumerate(argument) if character == "="]
    label, path = next((each for each in splits if each[1] and _exists(each[1])), splits[-1])
    if not (label.strip() and path.strip()):
        raise _refusal(argument, "a labelled run has the form LABEL=PATH.")
    return label, path


def opened_runs(given: list[tuple[str, Source]], display: Display) -> dict[str, ComparedRun | Unfitted]:
    """Every run by its label, with all their faults at once. Nothing is fitted yet."""
    if len(given) < 2:
        raise _refusal("compare", f"a comparison needs at least two runs, and was given {len(given)}.")
    typed, sources = [" ".join(label.split()) for label, _ in given], [source for _, source in given]
    repeated = [label for label, count in Counter(typed).items() if label and count > 1]
    problems = [InputProblem(label, "two runs have this label. Give each its own.") for label in repeated]
    opened = []
    for position, (label, source) in enumerate(zip(typed, sources, strict=True), 1):
        try:
            opened.append(_opened(source, label or f"Run {position}", display))
        except InputError as error:
            problems += error.problems
        except OSError as error:
            problems.append(InputProblem(str(error.filename or source), f"this cannot be read: {error.strerror}."))
    if problems:
        raise InputError(*problems)
    return dict(zip(_labels(typed, sources), opened, strict=True))


def fitted_runs(opened: Mapping[str, ComparedRun | Unfitted], jobs: int, display: Display) -> list[ComparedRun]:
    """An assessment gets its base fit and benchmarks, in memory."""
    runs, fits = [], dict[str, Fit]()
    for label, each in opened.items():
        if isinstance(each, ComparedRun):
            runs.append(replace(each, label=label))
            continue
        key = each.assessment.fingerprint()
        with display.running(f"fit {label}"):
            if key not in fits:
                fits[key] = estimate(each.assessment, jobs=jobs, allow_unconverged=True)
            # Assessments that differ only in their benchmarks or their report share one search.
            settings = each.assessment.with_settings(fits[key].reweighting).settings
            fit = replace(fits[key].under(settings), assessment=each.assessment)
            runs.append(replace(_of_fit(fit, each.origin, each.paths), label=label))
    return runs
