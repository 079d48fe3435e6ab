"""The commands as Python functions. `docs/python.md` describes them."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from otolith.errors import InputError, InputProblem, UnreadWarning, suggest
from otolith.inputs import Assessment, warnings_of
from otolith.inputs.loading import users_variant
from otolith.inputs.snapshot import logo_files
from otolith.report.texts import text_warnings
from otolith.results import Results
from otolith.typesetting import FORMATS, typeset
from otolith.workflow.output import default_output
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.progress import Display
from otolith.workflow.project import create_project, find_assessment, project_of, working_project
from otolith.workflow.request import Request
from otolith.workflow.standing import as_it_stands

if TYPE_CHECKING:
    from otolith.workflow.upgrading import Upgrade
    from otolith.workflow.verification import Verdict

Name = str | Path | None


def load(assessment: Name = None, *, year: int | None = None, changes: Mapping[str, Any] | None = None) -> Assessment:
    """Read and validate an assessment, given as a folder or by name. Raises `InputError` with every fault."""
    return _warned_of(Request(find_assessment(assessment), year, changes or {}).load())


def variant(assessment: Assessment, changes: Mapping[str, Any]) -> Assessment:
    """The assessment with changes to its settings, which may name other files, checked in full."""
    return _warned_of(users_variant(assessment, changes))


def _warned_of(assessment: Assessment) -> Assessment:
    for problem in dict.fromkeys(assessment.unread.values()):
        warnings.warn(str(problem), UnreadWarning, stacklevel=3)
    return assessment


def check(
    assessment: Name = None, *, year: int | None = None, changes: Mapping[str, Any] | None = None
) -> list[InputProblem]:
    """Validate an assessment as a run would read it, and return the warnings, missing author's text among them."""
    folder = find_assessment(assessment)
    out = default_output(folder.resolve().name)
    _, loaded, notes = as_it_stands(Request(folder, year, changes or {}), out)
    logo_files(loaded)
    of_the_year = [InputProblem(str(out), note) for note in notes]
    return of_the_year + warnings_of(loaded) + text_warnings(project_of(folder), folder, loaded.settings)


def new(folder: str | Path, *, example: str | None = None, model: str | None = None) -> Path:
    """Write a Quarto project with an example or a model's starter, and return the folder of its assessment."""
    return create_project(Path(folder), example, model)


def upgrade(folder: str | Path | None = None, *, dry_run: bool = False) -> "Upgrade":
    """Bring a project's unedited copies and its assessments' format up to date, without changing a result.

    Args:
        folder: A project, or the folder of one assessment. By default, the one that you are in.
        dry_run: Only say what would be done.

    Returns:
        What was done, which prints as the command's account. `updated`, `added` and `removed` list files. `edited`
        has each edited copy's differences, `kept` the reason for each other file that was left as it is, and
        `settings` the changes to each `assessment.yml`.

    Example:
        >>> import pathlib, tempfile, otolith
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = otolith.new(folder, model="production")
        ...     _ = pathlib.Path(folder, "chapters/discussion.qmd").write_bytes(b"# Discussion")
        ...     done = otolith.upgrade(folder)
        >>> done.updated, list(done.edited)
        ([], ['chapters/discussion.qmd'])
    """
    from otolith.workflow.upgrading import upgrade_folder

    return upgrade_folder(Path(folder or working_project() or Path.cwd()), dry_run)


def import_assessment(format_name: str, file: str | Path, folder: str | Path) -> str:
    """Write an assessment folder from another program's file, and return the notes on what was inferred."""
    from otolith import importing

    return importing.import_assessment(format_name, Path(file), Path(folder))


def run(
    assessment: Name = None,
    *,
    until: str | None = None,
    year: int | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    draft: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
) -> Results:
    """Run the stages that are stale, up to and including `until`."""
    request = Request(find_assessment(assessment), year, changes or {}, draft)
    return Pipeline(request, Path(out) if out else None, jobs, scheduler, Display(quiet)).run(until)


def render(
    assessment: Name = None,
    *,
    to: Iterable[str] = ("pdf", "html"),
    year: int | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    draft: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
) -> list[Path]:
    """Run the stages that are stale, typeset the report, and return its files."""
    request = Request(find_assessment(assessment), year, changes or {}, draft)
    return _render(to, lambda: Pipeline(request, Path(out) if out else None, jobs, scheduler, Display(quiet)))


def update(
    assessment: Name,
    *,
    year: int,
    previous: str | Path | int | None = None,
    to: Iterable[str] = ("pdf", "html"),
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    draft: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
) -> list[Path]:
    """Render at a new data year, with a bridge from `previous`: a folder, an output, a package or a year.

    By default the previous assessment is the one in the output folder, which is kept in its `earlier/`.
    """
    request = Request(find_assessment(assessment), year, changes or {}, draft, update=True, previous=previous)
    return _render(to, lambda: Pipeline(request, Path(out) if out else None, jobs, scheduler, Display(quiet)))


def _render(to: Iterable[str], start: Callable[[], Pipeline]) -> list[Path]:
    formats = list(dict.fromkeys(name.strip().lower() for name in (to.split(",") if isinstance(to, str) else to)))
    if unknown := [name for name in formats if name not in FORMATS]:
        raise InputError(
            *(InputProblem("--to", f'"{name}" is not a format.{suggest(name, FORMATS)}') for name in unknown)
        )
    pipeline, files = start(), list[Path]()
    text = pipeline.request.folder / "text"
    pipeline.report(
        lambda document: files.extend(typeset(pipeline.project, document, text, pipeline.output.folder, formats))
    )
    return files


def package(
    assessment: Name = None,
    *,
    out: str | Path,
    results: str | Path | None = None,
    allow_unconverged: bool = False,
    quiet: bool = False,
) -> Path:
    """Write the review package of the finished output folder `results`. Draft and stale results are refused."""
    from otolith.workflow.package import write_package

    folder = find_assessment(assessment)
    output = Path(results) if results else default_output(folder.resolve().name)
    write_package(folder, output, Path(out), unconverged=allow_unconverged, display=Display(quiet))
    return Path(out)


def verify(
    file: str | Path, *, rerun: bool = False, trust: bool = False, jobs: int | None = None, quiet: bool = False
) -> "Verdict":
    """Check a review package's files and, with `rerun`, its results. `trust` also runs its authors' notebooks."""
    from otolith.workflow.verification import verify_package

    return verify_package(Path(file), rerun=rerun or trust, jobs=jobs, display=Display(quiet), trust=trust)
