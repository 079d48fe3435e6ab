"""Whether a project is set up for what Quarto is about to render: the report, and any other documents."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from otolith.errors import InputProblem
from otolith.typesetting._library import Library
from otolith.typesetting._quarto_settings import QUARTO_FORMATS, TEMPLATES
from otolith.typesetting._report_settings import (
    FILTERS,
    FOR_THE_REPORT,
    PRINTING_FILTERS,
    ReportSettings,
    formats_of,
    project_settings,
)
from otolith.typesetting._sources import starts_with_mark
from otolith.typesetting._writing import Writing
from otolith.typesetting.document import UNGUIDED, Guide

_NEW_HEADER = "Copy the header of index.qmd from a new project."
_UPGRADE = "Run otolith upgrade. If you have edited index.qmd, then copy its header from a new project."


def other_document_problems(project: Path, documents: Sequence[str]) -> Iterator[InputProblem]:
    """Why any of these files, which are not the report, would not come out as in any other Quarto project."""
    for name in documents:
        if name.startswith("chapters/") or Path(name).match("data/*/text/*"):
            cause = (
                f'{name} is a part of the report, and cannot be rendered alone. Under "render", list index.qmd and '
                "your other documents by name."
            )
            yield InputProblem("_quarto.yml", cause, _line_of("render:", project))
        elif any(each[1] in (project_settings(project).get("filters") or []) for each in (FILTERS, PRINTING_FILTERS)):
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


def only_prints(project: Path, profile: str) -> bool:
    """Whether the project has the older filters, with which Quarto runs nothing of the report."""
    return ReportSettings.read(Library(project), ["draft", profile]).uses(PRINTING_FILTERS)


def report_setup_problems(
    project: Path, profile: str, asked: Sequence[str], guide: Guide = UNGUIDED
) -> Iterator[InputProblem]:
    """Why Quarto would not typeset the report in the formats `asked`, or else in those that are listed."""
    writing = Writing(Library(project, project / "data" / profile / "text", guide), draft=True)
    settings = writing.settings
    formats = [each for layer in settings.layers for each in formats_of(layer.settings).items()]
    templated = [name for name, options in formats if "template" in options]
    wanted = asked or list(dict.fromkeys(name for name, _ in formats)) or ["html"]

    if settings.uses(PRINTING_FILTERS):
        needs = [InputProblem(code.file, "code", f"line {code.line}") for code in writing.chapters.in_order[:1]]
        needs += [*writing.for_quarto(), *([InputProblem("--to", "pdf")] if "pdf" in wanted else [])]
        for need in needs:
            yield InputProblem(need.file, f"this needs newer filters than the project has. {_UPGRADE}", need.place)
    elif not settings.uses(FILTERS):
        yield InputProblem("index.qmd", f"Quarto needs the report's two filters. {_NEW_HEADER}", "line 1")
    elif FOR_THE_REPORT not in [entry.value for entry in settings.entries("metadata-files")]:
        yield InputProblem(
            "index.qmd", f'Quarto needs {FOR_THE_REPORT} under "metadata-files". {_NEW_HEADER}', "line 1"
        )
    yield from _misread_by_quarto(writing)
    for name in wanted:
        writer = "typst" if name == "pdf" else name
        if writer in TEMPLATES and writer not in templated:
            yield InputProblem("index.qmd", f"Quarto needs the report's template for {writer}. {_NEW_HEADER}", "line 1")
        elif name in asked and name not in QUARTO_FORMATS:
            yield InputProblem("--to", f'the report has no format "{name}". Use html, pdf or docx.')


def _misread_by_quarto(writing: Writing) -> Iterator[InputProblem]:
    pieces = writing.chapters.in_order
    if any(piece.language == "r" for piece in pieces):
        cause = "Quarto runs no inline Python in a report that has R code. Use inline R, as in `r reticulate::py$x`."
        for piece in pieces:
            if piece.is_inline and piece.language == "python":
                yield InputProblem(piece.file, cause, f"line {piece.line}")
    for source in writing.chapters.reached[1:] if pieces or writing.embeds() else ():
        opens_with_heading = re.match(r"#+ [^`\n]*\n[ \t]*\n", source.text)
        if starts_with_mark(writing.library.project / source.name) and not opens_with_heading:
            yield source.at(1, 'Quarto misreads the mark at the start of this file. Save it as "UTF-8", without "BOM".')
