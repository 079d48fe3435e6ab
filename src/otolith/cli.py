"""The command line. Heavy imports wait inside the commands, so that `--help` answers at once."""

import io
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

import otolith
from otolith.errors import InputError, InputProblem, OtolithError
from otolith.importing import FORMATS
from otolith.register import MODELS

_MOST_PROBLEMS_OF_A_FILE = 100

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Assessment = Annotated[
    str | None,
    typer.Argument(help="A folder, or the name of one under data/ or among the examples.", show_default=False),
]
To = Annotated[str, typer.Option(metavar="FORMATS", help="Any of pdf, html and docx, with commas.")]
Year = Annotated[int | None, typer.Option(metavar="Y", help="The last year of data; later rows are ignored.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The output folder. [default: _output/<name>]")]
Draft = Annotated[bool, typer.Option("--draft", help="Few restarts and replicates; every page is marked.")]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Worker processes. [default: one per core]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the refits on this Dask scheduler.")]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="KEY.PATH=VALUE", help="Change a setting. Repeatable.")]
Watch = Annotated[bool, typer.Option("--watch", help="Render again whenever a file is saved, until Ctrl+C.")]


def _write(report: Callable[[], list[Path]], assessment: str | None, out: Path | None, watch: bool) -> None:
    """Make the report once; or, while watching, after every change, when a fault only waits for its correction."""
    if not watch:
        typer.echo("\n".join(map(str, report())))
        return
    from otolith.workflow import watching
    from otolith.workflow.project import find_assessment

    def waiting() -> None:
        typer.echo("Watching for changes. Ctrl+C stops.", err=True)

    with suppress(KeyboardInterrupt):
        for _ in watching.changes(find_assessment(assessment), out, waiting):
            try:
                _write(report, assessment, out, watch=False)
            except OtolithError as error:
                _print_error(error)


def _changes(assignments: list[str] | None) -> dict[str, Any]:
    from otolith.settings.key_paths import split_assignment
    from otolith.yaml_text import parse_yaml

    if faulty := [each for each in assignments or () if not split_assignment(each)]:
        raise InputError(*(InputProblem("--set", f'"{each}" must have the form key.path=value.') for each in faulty))
    pairs = filter(None, map(split_assignment, assignments or ()))
    return {path: parse_yaml(value, f"--set {path}") for path, value in pairs}


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        typer.echo(f"otolith {metadata.version('otolith')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Turn a folder of fishery data into a Stock Assessment Report."""


@app.command()
def render(
    assessment: Assessment = None,
    to: To = "pdf,html",
    year: Year = None,
    out: Out = None,
    draft: Draft = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    assignments: Set = None,
    watch: Watch = False,
) -> None:
    """Run the stages that are stale, then typeset the report."""
    changes = _changes(assignments)
    options: dict[str, Any] = {"changes": changes, "out": out, "draft": draft, "jobs": jobs, "scheduler": scheduler}
    _write(lambda: otolith.render(assessment, to=to, year=year, **options), assessment, out, watch)


@app.command()
def run(
    assessment: Assessment = None,
    until: Annotated[
        str | None,
        typer.Option(metavar="STAGE", help="Stop after data, fit, benchmarks, sensitivities, diagnostics or ensemble."),
    ] = None,
    year: Year = None,
    out: Out = None,
    draft: Draft = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    assignments: Set = None,
) -> None:
    """Run the stages that are stale, without making the report."""
    changes = _changes(assignments)
    results = otolith.run(
        assessment, until=until, year=year, changes=changes, out=out, draft=draft, jobs=jobs, scheduler=scheduler
    )
    typer.echo(results.folder)


@app.command()
def update(
    assessment: Annotated[str, typer.Argument(help="A folder, or the name of one under data/ or among the examples.")],
    year: Annotated[int, typer.Option(metavar="Y", help="The new last year of data.")],
    previous: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="PREVIOUS",
            help="The previous assessment: its folder, output, review package or last year. "
            "[default: the results in the output folder, which are kept]",
        ),
    ] = None,
    to: To = "pdf,html",
    out: Out = None,
    draft: Draft = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    assignments: Set = None,
    watch: Watch = False,
) -> None:
    """Assess a new data year, with what changed and a bridge from the previous assessment."""
    changes = _changes(assignments)
    options: dict[str, Any] = {"changes": changes, "out": out, "draft": draft, "jobs": jobs, "scheduler": scheduler}
    _write(lambda: otolith.update(assessment, year=year, previous=previous, to=to, **options), assessment, out, watch)


@app.command()
def package(
    out: Annotated[Path, typer.Option(metavar="FILE.zip", help="The file to write.")],
    assessment: Assessment = None,
    results: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The output folder to package. [default: _output/<name>]")
    ] = None,
    allow_unconverged: Annotated[
        bool, typer.Option("--allow-unconverged", help="Package a base fit that did not converge.")
    ] = False,
) -> None:
    """Write the peer-review package of finished results."""
    typer.echo(otolith.package(assessment, out=out, results=results, allow_unconverged=allow_unconverged))


@app.command()
def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="A review package.")],
    rerun: Annotated[bool, typer.Option("--rerun", help="Also recompute the results and compare every table.")] = False,
    trust: Annotated[
        bool,
        typer.Option("--trust", help="Rerun, and also run the authors' notebooks and cells, which can do anything."),
    ] = False,
    jobs: Jobs = None,
) -> None:
    """Check a review package against its manifest. Exits with 1 if anything differs."""
    rerun |= trust
    verdict = otolith.verify(file, rerun=rerun, trust=trust, jobs=jobs)
    for note in verdict.notes:
        typer.echo(f"Note: {note}.")
    for finding in verdict.findings:
        typer.echo(finding)
    if not verdict.sound:
        raise OtolithError(f"{file} failed verification.")
    agreed = f" The rerun gave all {verdict.numbers} key numbers, and agrees with all {verdict.tables} tables."
    typer.echo(f"All {verdict.files} files match the manifest." + (agreed if rerun else ""))
    for name in verdict.notebooks:
        typer.echo(f"{name} gave the same tables and values.")
    for name in verdict.skipped:
        typer.echo(
            f"{name} was not rerun, as it is code from the package. Read data/project/analysis/, then add --trust."
        )


@app.command()
def compare(
    runs: Annotated[
        list[str],
        typer.Argument(
            metavar="[LABEL=]RUN",
            help="Two or more output folders, review packages or assessments. The others are set against the first.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The page to write.")],
    jobs: Jobs = None,
) -> None:
    """Set runs side by side: what differs in their inputs, their series, benchmarks and likelihoods."""
    from otolith.exploring.comparison import write_comparison

    typer.echo(write_comparison(runs, out, jobs))


@app.command()
def check(assessment: Assessment = None, year: Year = None, assignments: Set = None) -> None:
    """Validate the inputs and list every problem. Fits nothing."""
    problems = otolith.check(assessment, year=year, changes=_changes(assignments))
    unwritten = [each for each in problems if each.file.startswith("text/") and "not written yet" in each.cause]
    warnings = [each for each in problems if each not in unwritten]
    # The warnings come last, where a terminal leaves them in view.
    if unwritten:
        typer.echo("Text for the report:")
        typer.echo("".join(f"  {text}\n" for text in unwritten))
    for warning in warnings:
        typer.echo(f"Warning: {warning}")
    summary = f"The inputs are valid, with {len(warnings) or 'no'} warning{'' if len(warnings) == 1 else 's'}."
    if unwritten:
        summary += f" Texts still to be written: {len(unwritten)}."
    typer.echo(summary)


@app.command()
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    example: Annotated[str | None, typer.Option(metavar="NAME", help="Start from this example.")] = None,
    model: Annotated[
        str | None,
        typer.Option(
            "--model", metavar="MODEL", help=f"The starter's model: {', '.join(MODELS)}. The first is the default."
        ),
    ] = None,
) -> None:
    """Start a self-contained Quarto project, from a model's starter or from an example."""
    assessment = otolith.new(folder, example=example, model=model)
    typer.echo(f"The assessment is in {assessment}. In {folder}, run: otolith render")
    if not example:
        typer.echo("Its tables are made up. Replace them with yours, edit assessment.yml, and run: otolith check")


@app.command()
def upgrade(
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="A project or an assessment. [default: the one you are in]")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would be done.")] = False,
) -> None:
    """Bring unedited copies and the assessment format up to date, without changing a result."""
    typer.echo(otolith.upgrade(folder, dry_run=dry_run))


@app.command()
def schema() -> None:
    """Print the JSON Schema of assessment.yml, for editors."""
    from otolith.inputs.schema import schema_text

    typer.echo(schema_text(), nl=False)


@app.command("import")
def import_assessment(
    format_name: Annotated[str, typer.Argument(metavar="FORMAT", help=f"One of {', '.join(FORMATS)}.")],
    file: Annotated[Path, typer.Argument(help=f"{'; '.join(each.file for each in FORMATS.values())}.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
) -> None:
    """Write an assessment folder from another program's file."""
    typer.echo(otolith.import_assessment(format_name, file, folder))


@app.command(hidden=True)
def quarto_pre_render() -> None:
    from otolith.workflow.quarto import before_render

    before_render()


@app.command(hidden=True)
def quarto_post_render() -> None:
    from otolith.workflow.quarto import after_render

    for file in after_render():
        typer.echo(file)


@app.command(hidden=True)
def quarto_quote(handover: Path) -> None:
    from otolith.workflow.quoting import quote_in

    quote_in(handover)


def _print_error(error: OtolithError) -> None:
    if not isinstance(error, InputError):
        typer.echo(error, err=True)
        return
    for file in dict.fromkeys(problem.file for problem in error.problems):
        own = [problem for problem in error.problems if problem.file == file]
        for problem in own[:_MOST_PROBLEMS_OF_A_FILE]:
            typer.echo(problem, err=True)
        if len(own) > _MOST_PROBLEMS_OF_A_FILE:
            typer.echo(f"{file}: and {len(own) - _MOST_PROBLEMS_OF_A_FILE} more problems.", err=True)


def main() -> None:
    """A fault in the user's input exits with 2, and any other foreseen failure with 1."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name may hold letters that the console lacks
    try:
        app()
    except OtolithError as error:
        _print_error(error)
        sys.exit(2 if isinstance(error, InputError) else 1)
