"""A report that only Quarto can make is kept in the output folder, for the review package."""

import shutil
from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.report.texts import guide_of
from otolith.results import Results
from otolith.storage import digest, file_digest
from otolith.typesetting import files_used
from otolith.workflow.output import Output
from otolith.workflow.pipeline import Pipeline

_STAGE = "quarto"


def sources_key(pipeline: Pipeline) -> str:
    """A hash of the chapters, the texts, the theme, the notebooks and all that they name."""
    project, settings, text = pipeline.project, pipeline.assessment.settings, pipeline.request.folder / "text"
    files = files_used(project, text, settings.report.outline, guide_of(settings))
    for folder in (
        text,
        pipeline.request.folder / "extra",
        *(project / part for part in ("chapters", "theme", "analysis")),
    ):
        files += sorted(folder.glob("**/*"))
    shown = [
        file for file in files if file.is_file() and not file.name.startswith((".", "~")) and file.suffix != ".pyc"
    ]
    return digest([(file.name, file_digest(file)) for file in shown])


def _folder(output: Output, results: str, sources: str) -> Path:
    return output.stage(_STAGE) / digest(results, sources)[:16]


def kept_folder(output: Output, results: str, sources: str) -> Path:
    """The folder for the report of the results and the sources with these keys. Any other report is removed."""
    folder = _folder(output, results, sources)
    for other in set(folder.parent.glob("*")) - {folder}:
        shutil.rmtree(other, ignore_errors=True)
    return folder


def kept_report(pipeline: Pipeline) -> Path:
    """Raises InputError unless Quarto has made the web page and the PDF from all as it now is."""
    results = Results(pipeline.output.results).manifest["key"]
    folder = _folder(pipeline.output, results, sources_key(pipeline))
    if not all((folder / name / f"report.{name}").is_file() for name in ("html", "pdf")):
        cause = "only Quarto can make this report, and it has not done so since the last change. Run quarto render."
        raise InputError(InputProblem(str(pipeline.output.folder), cause))
    return folder
