"""The steps that `quarto render` runs before and after it typesets."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

from otolith.errors import InputError, InputProblem, OtolithError
from otolith.report.texts import check_writing, guide_of
from otolith.results import Results
from otolith.settings.file import SettingsFile
from otolith.typesetting import (
    chapter_code_of,
    finish_quarto,
    only_prints,
    other_document_problems,
    prepare_filters,
    prepare_quarto,
    quarto_outputs,
    report_setup_problems,
    typeset,
)
from otolith.typesetting.quoting import reads_results
from otolith.workflow.chapter_cells import cell_runner
from otolith.workflow.current import publish_for_cells
from otolith.workflow.output import Output
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.progress import Display
from otolith.workflow.project import find_assessment
from otolith.workflow.quarto_command import cell_option_problems, formats_asked, option_problems, quarto_arguments
from otolith.workflow.quarto_files import list_watched_files, remove_copied_sources
from otolith.workflow.quarto_kept import kept_folder, sources_key
from otolith.workflow.request import Request

_HANDOVER = Path("_typeset") / "results.json"
_REPORT = "index.qmd"


def request_of_quarto() -> Request:
    """The assessment comes from a profile or OTOLITH_ASSESSMENT. The profile `draft` asks for a draft.

    A year later than that of `assessment.yml`, or OTOLITH_FROM, makes the render an update.
    """
    profiles = [name for name in os.environ.get("QUARTO_PROFILE", "").replace(",", " ").split() if name]
    names, year = [name for name in profiles if name != "draft"], os.environ.get("OTOLITH_YEAR", "").strip()
    if len(names) > 1:
        raise InputError(InputProblem("--profile", f"name one assessment, not {' and '.join(names)}."))
    if year and not year.isdecimal():
        raise InputError(InputProblem("OTOLITH_YEAR", f'"{year}" is not a year.'))
    folder = find_assessment(names[0] if names else os.environ.get("OTOLITH_ASSESSMENT") or None)
    request = Request(folder, int(year) if year else None, draft="draft" in profiles)
    stated = SettingsFile.read(folder).value("years.last")
    later = request.year is not None and isinstance(stated, int) and request.year > stated
    previous = os.environ.get("OTOLITH_FROM") or None
    return replace(request, update=later or previous is not None, previous=previous)


def _documents() -> list[str]:
    """The files that Quarto is about to render.

    A preview starts with none when it finds an earlier output. It renders once the page is asked for.
    """
    listed = os.environ.get("QUARTO_PROJECT_INPUT_FILES", _REPORT)
    if file := os.environ.get("QUARTO_USE_FILE_FOR_PROJECT_INPUT_FILES"):
        listed = Path(file).read_text(encoding="utf-8")
    return [Path(name).as_posix() for name in listed.splitlines()]


def _require_honoured(pipeline: Pipeline, arguments: list[str], problems: list[InputProblem]) -> None:
    """Raises InputError with these problems, and with all that was typed for the report and would not act on it."""
    project, folder = Path.cwd(), pipeline.request.folder
    problems = [*option_problems(arguments), *problems]
    try:
        settings = pipeline.assessment.settings
        check_writing(project, folder, settings)
        problems += report_setup_problems(project, folder.name, formats_asked(arguments), guide_of(settings))
        if chapter_code_of(project, folder / "text", settings.report.outline, guide_of(settings)):
            problems += cell_option_problems(arguments)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)


def _prepare(pipeline: Pipeline, document: Path) -> None:
    project, folder = Path.cwd(), pipeline.request.folder
    publish_for_cells(project, pipeline, document)
    if only_prints(project, folder.name):
        prepare_quarto(project, document, folder / "text")
    else:
        prepare_filters(project, document, folder / "text", cell_runner(pipeline, document), pipeline.display.warn)


def before_render() -> None:
    _HANDOVER.unlink(missing_ok=True)
    if not (documents := _documents()):
        return
    arguments, display = quarto_arguments(), Display()
    problems = list(other_document_problems(Path.cwd(), [name for name in documents if name != _REPORT]))
    if _REPORT not in documents:
        if problems:
            raise InputError(*problems)
        if any(reads_results(Path(name), Path.cwd()) for name in documents):
            pipeline = Pipeline(request_of_quarto(), display=display)
            pipeline.with_document(lambda document: publish_for_cells(Path.cwd(), pipeline, document))
        return
    if arguments is None:
        display.warn("Quarto's command cannot be read, so its options are unchecked. -P and -M do nothing.")
    pipeline = Pipeline(request_of_quarto(), display=display)
    _require_honoured(pipeline, arguments or [], problems)
    list_is_new = list_watched_files(Path.cwd())
    results = pipeline.report(lambda document: _prepare(pipeline, document))
    handover = [str(pipeline.output.folder), results.manifest["key"], sources_key(pipeline)]
    _HANDOVER.write_text(json.dumps(handover), encoding="utf-8")
    if list_is_new and "preview" in (arguments or []):
        display.warn("this first preview will not see edits to chapters, texts or data. Start it again.")


def _write_word_file(file: Path) -> None:
    """Replace the empty Word file that Quarto writes for an older project."""
    pipeline = Pipeline(request_of_quarto())
    text, work = pipeline.request.folder / "text", pipeline.output.work

    def write(document: Path) -> None:
        shutil.copyfile(typeset(Path.cwd(), document, text, work, ["docx"])[0], file)

    pipeline.report(write, compute=False)


def after_render() -> list[Path]:
    if output_folder := os.environ.get("QUARTO_PROJECT_OUTPUT_DIR"):
        remove_copied_sources(Path.cwd(), Path.cwd() / output_folder)
    if not (_HANDOVER.is_file() and (rendered := quarto_outputs(Path.cwd()))):
        return []
    if "docx" in rendered and only_prints(Path.cwd(), request_of_quarto().folder.name):
        _write_word_file(rendered["docx"])
    folder, key, sources = json.loads(_HANDOVER.read_text(encoding="utf-8"))
    output = Output(Path(folder), draft=False)
    with output.locked(lambda: None):
        if Results(output.results).manifest["key"] != key:
            raise OtolithError(f"Another run changed {output.results} while Quarto was typesetting. Render again.")
        kept = kept_folder(output, key, sources)
        return finish_quarto(Path.cwd(), output.folder, kept, Display().warn)
