"""The steps that `quarto render` runs before and after it typesets."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

from otolith.errors import InputError, OtolithError, Problem
from otolith.inputs.settings_file import SettingsFile
from otolith.report.typesetting import finish_quarto, prepare_quarto, quarto_outputs, typeset
from otolith.results import Results
from otolith.workflow.output import Output
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.project import find_assessment
from otolith.workflow.request import Request

_HANDOVER = Path("_typeset") / "results.json"


def _request() -> Request:
    """The assessment comes from a profile or OTOLITH_ASSESSMENT. The profile `draft` asks for a draft.

    A year later than that of `assessment.yml`, or OTOLITH_FROM, makes the render an update.
    """
    profiles = [name for name in os.environ.get("QUARTO_PROFILE", "").replace(",", " ").split() if name]
    names, year = [name for name in profiles if name != "draft"], os.environ.get("OTOLITH_YEAR", "").strip()
    if len(names) > 1:
        raise InputError(Problem("--profile", f"name one assessment, not {' and '.join(names)}."))
    if year and not year.isdecimal():
        raise InputError(Problem("OTOLITH_YEAR", f'"{year}" is not a year.'))
    folder = find_assessment(names[0] if names else os.environ.get("OTOLITH_ASSESSMENT") or None)
    request = Request(folder, int(year) if year else None, draft="draft" in profiles)
    stated = SettingsFile.read(folder).value("years.last")
    later = request.year is not None and isinstance(stated, int) and request.year > stated
    previous = os.environ.get("OTOLITH_FROM") or None
    return replace(request, update=later or previous is not None, previous=previous)


def _renders_nothing() -> bool:
    """A preview starts with such a pass when it finds an earlier output. It renders once the page is asked for."""
    return os.environ.get("QUARTO_PROJECT_INPUT_FILES") == ""


def before_render() -> None:
    _HANDOVER.unlink(missing_ok=True)
    if _renders_nothing():
        return
    pipeline = Pipeline(_request())
    results = pipeline.report(lambda document: prepare_quarto(Path.cwd(), document, pipeline.request.folder / "text"))
    _HANDOVER.write_text(json.dumps([str(pipeline.output.folder), results.manifest["key"]]), encoding="utf-8")


def _write_word_file(file: Path) -> None:
    """Replace Quarto's empty Word file. Tables and landscape pages are set after Pandoc, beyond any filter."""
    pipeline = Pipeline(_request())
    text, work = pipeline.request.folder / "text", pipeline.output.work

    def write(document: Path) -> None:
        shutil.copyfile(typeset(Path.cwd(), document, text, work, ["docx"])[0], file)

    pipeline.report(write, compute=False)


def after_render() -> list[Path]:
    if not (_HANDOVER.is_file() and (rendered := quarto_outputs(Path.cwd()))):
        return []
    if word_file := rendered.get("docx"):
        _write_word_file(word_file)
    folder, key = json.loads(_HANDOVER.read_text(encoding="utf-8"))
    output = Output(Path(folder), draft=False)
    with output.locked(lambda: None):
        if Results(output.results).manifest["key"] != key:
            raise OtolithError(f"Another run changed {output.results} while Quarto was typesetting. Render again.")
        return finish_quarto(Path.cwd(), output.folder)
