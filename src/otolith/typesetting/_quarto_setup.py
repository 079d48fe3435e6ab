"""Whether a project is set up for what Quarto is about to render: the report, and any other documents."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from otolith.errors import InputProblem
from otolith.typesetting._quarto_settings import (
    FILTERS,
    QUARTO_FORMATS,
    TEMPLATES,
    formats_of,
    project_settings,
    read_settings,
    shared_settings_files,
)
from otolith.typesetting._sources import Library


def other_document_problems(project: Path, documents: Sequence[str]) -> Iterator[InputProblem]:
    """Why any of these files, which are not the report, would not come out as in any other Quarto project."""
    for name in documents:
        if name.startswith("chapters/") or Path(name).match("data/*/text/*"):
            cause = (
                f'{name} is a part of the report, and cannot be rendered alone. Under "render", list index.qmd and '
                "your other documents by name."
            )
            yield InputProblem("_quarto.yml", cause, _line_of("render:", project))
        elif FILTERS[1] in (project_settings(project).get("filters") or []):
            cause = (
                f'these filters would turn {name} into a copy of the report. Move "filters", "wrap" and "format" to '
                'the top of index.qmd, between two lines "---".'
            )
            yield InputProblem("_quarto.yml", cause, _line_of("filters:", project))


def _line_of(key: str, project: Path) -> str:
    file = project / "_quarto.yml"
    text = Library(project).decoded(file) if file.is_file() else ""
    lines = [number for number, line in enumerate(text.split("\n"), 1) if line.strip().startswith(key)]
    return f"line {lines[0]}" if lines else ""


def report_setup_problems(project: Path, profile: str, asked: Sequence[str]) -> Iterator[InputProblem]:
    """Why Quarto would not typeset the assembled report in the formats `asked`, or else in those that are listed."""
    library = Library(project)
    layers = [read_settings(library.decoded(file), file.name) for file in shared_settings_files(project, profile)]
    layers.append(read_settings(library.index().header, "index.qmd"))
    filters = [entry for settings in layers for entry in settings.get("filters") or []]
    formats = [each for settings in layers for each in formats_of(settings).items()]
    templated = [name for name, options in formats if "template" in options]

    remedy = "Copy the header of index.qmd from a new project."
    if not all(entry in filters for entry in FILTERS):
        yield InputProblem("index.qmd", f"Quarto needs the report's two filters. {remedy}", "line 1")
    for name in asked or [name for name, _ in formats] or ["html"]:
        if name in TEMPLATES and name not in templated:
            yield InputProblem("index.qmd", f"Quarto needs the report's template for {name}. {remedy}", "line 1")
        elif name in asked and name not in QUARTO_FORMATS:
            yield InputProblem("--to", f'the report has no format "{name}". Use html, docx, or typst for a PDF.')
