"""The commands as Python functions. `docs/python.md` describes them."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from otolith.errors import InputError, InputProblem, UnreadWarning, suggest
from otolith.inputs import Assessment, warnings_of
from otolith.inputs.loading import users_variant
from otolith.inputs.snapshot import logo_files
from otolith.report.texts import check_writing, only_for_quarto, text_warnings
from otolith.results import Results
from otolith.typesetting import FORMATS, typeset
from otolith.workflow.chapter_cells import cell_runner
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
    """Read and validate an `Assessment`. Raises `InputError` with every fault.

    Args:
        assessment, year, changes: As for `run`.
    Example:
        >>> otolith.load("my-stock", year=2020).settings.years.last
        2020
    """
    return _warned_of(Request(find_assessment(assessment), year, changes or {}).load())


def variant(assessment: Assessment, changes: Mapping[str, Any]) -> Assessment:
    """The assessment with changes to its settings, checked in full.

    Args:
        assessment: An `Assessment`.
        changes: New values by key path. They may be NumPy's, and may name other files.
    Example:
        >>> otolith.variant(assessment, {"benchmarks.msst": 0.75}).settings.benchmarks.msst
        0.75
    """
    return _warned_of(users_variant(assessment, changes))


def _warned_of(assessment: Assessment) -> Assessment:
    for problem in dict.fromkeys(assessment.unread.values()):
        warnings.warn(str(problem), UnreadWarning, stacklevel=3)
    return assessment


def check(
    assessment: Name = None, *, year: int | None = None, changes: Mapping[str, Any] | None = None
) -> list[InputProblem]:
    """Validate an assessment as a run would read it, and return the warnings, missing author's text among them.

    Args:
        assessment, year, changes: As for `run`.
    Example:
        >>> any("made-up" in warning.cause for warning in otolith.check("my-stock"))
        True
    """
    folder = find_assessment(assessment)
    out = default_output(folder.resolve().name)
    _, loaded, notes = as_it_stands(Request(folder, year, changes or {}), out)
    logo_files(loaded)
    of_the_year = [InputProblem(str(out), note) for note in notes]
    return of_the_year + warnings_of(loaded) + text_warnings(project_of(folder), folder, loaded.settings)


def new(folder: str | Path, *, example: str | None = None, model: str | None = None) -> Path:
    """Write a Quarto project, and return the folder of its assessment.

    Args:
        folder: A new or empty folder.
        example, model: The example to copy, or else the model whose starter to write.
    Example:
        >>> otolith.new("../cod", model="vpa").as_posix()
        '../cod/data/cod'
    """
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
    """Write an assessment folder from another program's file, and return the notes on what was inferred.

    Args:
        format_name, file: The format, such as "bam" or "asap3", and a file of it.
        folder: A new or empty folder.
    Example:
        >>> notes = otolith.import_assessment("aspic", "swordfish.inp", "../swordfish")
    """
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
    """Run the stages that are stale, and return the `Results`.

    Args:
        assessment: A folder, or the name of one under `data/` or among the examples.
        until: The last stage to run.
        year: The last year of data.
        changes: Settings by key path, in place of those of `assessment.yml`.
        out: The output folder; by default `_output/<name>/`.
        draft: Use few replicates, and mark every page.
        jobs, scheduler: The number of processes, by default one for each core; or a Dask scheduler's address.
        quiet: Show no progress or warnings.
    Example:
        >>> otolith.run("my-stock", until="benchmarks").number("msy") > 0
        True
    """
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
    """Run the stages that are stale, typeset the report, and return its files.

    Args:
        to: Any of "pdf", "html" and "docx".
        assessment, year, changes, out, draft, jobs, scheduler, quiet: As for `run`.
    Example:
        >>> [file.name for file in otolith.render("my-stock", to=["html"])]
        ['report.html']
    """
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
    """Render at a new data year, with a bridge from the previous assessment, and return the report's files.

    Args:
        year: The new last year of data.
        previous: A folder, an output, a package or a year. By default the output folder's, then kept in `earlier/`.
        assessment, to, changes, out, draft, jobs, scheduler, quiet: As for `render`.
    Example:
        >>> [file.name for file in otolith.update("my-stock", year=2024, previous=2023, to=["html"])]
        ['report.html']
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
    project, folder, settings = pipeline.project, pipeline.request.folder, pipeline.assessment.settings
    if for_quarto := only_for_quarto(project, folder, settings, pipeline.request.draft):
        check_writing(project, folder, settings)  # what neither door can do comes first
        raise InputError(*for_quarto)

    def write(document: Path) -> None:
        run_code, out = cell_runner(pipeline, document), pipeline.output.folder
        files.extend(typeset(project, document, folder / "text", out, formats, run_code, pipeline.display.warn))

    pipeline.report(write)
    return files


def package(
    assessment: Name = None,
    *,
    out: str | Path,
    results: str | Path | None = None,
    allow_unconverged: bool = False,
    quiet: bool = False,
) -> Path:
    """Write the review package, and return its file. Draft and stale results are refused.

    Args:
        assessment, quiet: As for `run`.
        out, results: The zip file to write, and the finished output folder if it is not the default one.
        allow_unconverged: Package even a base fit that did not converge.
    Example:
        >>> otolith.package("my-stock", out="review.zip").name
        'review.zip'
    """
    from otolith.workflow.package import write_package

    folder = find_assessment(assessment)
    output = Path(results) if results else default_output(folder.resolve().name)
    write_package(folder, output, Path(out), unconverged=allow_unconverged, display=Display(quiet))
    return Path(out)


def verify(
    file: str | Path, *, rerun: bool = False, trust: bool = False, jobs: int | None = None, quiet: bool = False
) -> "Verdict":
    """Check a review package's files.

    Args:
        file: The package.
        rerun, trust: Also recompute its results; and also run its authors' notebooks and cells, which is their code.
        jobs, quiet: As for `run`.
    Returns:
        A verdict: whether it is `sound`, the `findings`, `notes` on what a later release adds, and the authors'
        `notebooks` that were rerun or `skipped`.
    Example:
        >>> otolith.verify("review.zip").sound  # from the example of `package`
        True
    """
    from otolith.workflow.verification import verify_package

    return verify_package(Path(file), rerun=rerun or trust, jobs=jobs, display=Display(quiet), trust=trust)
