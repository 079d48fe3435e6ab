"""The way to finished files around a run of Quarto, which reads and runs the chapters.

Before it, `prepare_filters` leaves in _typeset/input/ all that the two filters of `_quarto_filters` need. After it,
`finish_quarto` publishes what it wrote.
"""

import json
import os
import shutil
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from otolith.errors import InputProblem, OtolithError
from otolith.storage import write_whole
from otolith.typesetting._doors import FORMATS, THEME, assembled, publish, require_theme
from otolith.typesetting._html import html_source
from otolith.typesetting._inlining import Inliner, Warn
from otolith.typesetting._library import Library
from otolith.typesetting._pdf import typst_source
from otolith.typesetting._report_settings import CELL_DEFAULTS, FOR_THE_REPORT, ReportSettings, formats_of
from otolith.typesetting._typst_calls import INPUT
from otolith.typesetting._writing import Writing
from otolith.typesetting.chapter_code import RunCode
from otolith.typesetting.document import Document

HANDOVER, DOCUMENT, FINISHED, WORD_FILE = "handover.json", "document", "finished", "report.docx"  # in INPUT
_QUARTO_OUTPUT = Path("_typeset", "output")  # as in _quarto.yml
# That of fragments.lua. Quarto needs the YAML at the top of a file.
_DIALECT = (
    "markdown-auto_identifiers-implicit_header_references-raw_tex-latex_macros"
    "-pandoc_title_block-example_lists-native_divs-native_spans"
)


def prepare_filters(
    project: Path, document_folder: Path, text_folder: Path, run_code: RunCode | None = None, warn: Warn = warnings.warn
) -> None:
    """The last part of Quarto's pre-render step. `run_code` is for inline Python, where Quarto would not run it."""
    require_theme(project, THEME)
    folder, document = project / INPUT, Document.load(document_folder)
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(document_folder, folder / DOCUMENT)
    # A preview would otherwise reuse the cells' outputs for as long as the chapters stay the same.
    shutil.rmtree(project / ".quarto" / "_freeze" / "index", ignore_errors=True)

    library = Library(project.absolute(), text_folder.absolute(), document.guide)
    writing = Writing(library, document.outline, document.front.draft)
    pieces = writing.chapters.in_order
    for problem in _sizes_that_quarto_ignores(writing):
        warn(str(problem))
    inline_only = pieces and all(piece.is_inline and piece.language == "python" for piece in pieces)
    outputs = run_code(pieces) if inline_only and run_code and not writing.embeds() else None
    settings = json.dumps(_settings_for_quarto(writing.settings), indent=1).encode()  # JSON is YAML
    if not (file := project / FOR_THE_REPORT).is_file() or file.read_bytes() != settings:  # a preview watches it
        write_whole(file, settings)
    handover = {"python": sys.executable, "text_folder": str(text_folder.absolute()), "outputs": outputs}
    (folder / HANDOVER).write_text(json.dumps(handover), encoding="utf-8")


def _sizes_that_quarto_ignores(writing: Writing) -> Iterator[InputProblem]:
    defaults = writing.chapters.defaults
    for code in writing.chapters.in_order:
        for key in ("fig-width", "fig-height", "fig-dpi", "fig-format"):
            if code.language == "python" and not code.is_inline and code.options.get(key) != defaults.get(key):
                cause = f'Quarto does not give a Python cell its own "{key}". Set that in the code, or in _quarto.yml.'
                yield InputProblem(code.file, cause, f"line {code.line}")


def _settings_for_quarto(settings: ReportSettings) -> dict[str, Any]:
    """These override all others, so they hold only what is not typed or what must be so."""
    defaults = {key: value for key, value in CELL_DEFAULTS.items() if key not in settings.typed_for_cells()}
    return {
        "from": _DIALECT,
        "execute": defaults | {"freeze": False, "cache": False, "daemon": False},
        "prefer-html": True,  # a table reaches every format by its HTML
        "mermaid": settings.metadata.get("mermaid", {"theme": "neutral"}),  # Quarto's own needs its web theme
        "knitr": {"opts_knit": {"rmarkdown.pandoc.to": "html"}},  # or its packages would each write their own formats
        "notebook-links": False,
        "notebook-view": False,
        # Quarto's own "pdf" would need LaTeX.
        "format": {"pdf": formats_of(settings.metadata).get("typst", {}) | {"to": "typst", "latex-auto-mk": False}},
    }


def prepare_quarto(project: Path, document_folder: Path, text_folder: Path) -> None:
    """The same for an older project: assemble the report where its theme/insert.lua finds it."""
    shutil.rmtree(project / INPUT, ignore_errors=True)
    reports = assembled(project, document_folder, text_folder, ("pdf", "html"))
    sources = {
        "typst": typst_source(reports["pdf"], project, warnings.warn),
        "html": html_source(reports["html"], warnings.warn),
    }
    for name, source in sources.items():
        (project / INPUT / f"{name}.json").write_text(source, encoding="utf-8")


def _is_by_filters(project: Path) -> bool:
    return (project / INPUT / HANDOVER).is_file()


def quarto_outputs(project: Path) -> dict[str, Path]:
    """What Quarto has rendered since it was prepared, by format. Older files stay, for a preview serves them."""
    folder = project / os.environ.get("QUARTO_PROJECT_OUTPUT_DIR", _QUARTO_OUTPUT)
    prepared = (project / INPUT / (HANDOVER if _is_by_filters(project) else "html.json")).stat().st_mtime_ns
    files = {name: folder / f"index.{name}" for name in FORMATS}
    return {name: file for name, file in files.items() if file.is_file() and file.stat().st_mtime_ns >= prepared}


def finish_quarto(project: Path, out: Path, keep: Path | None = None, warn: Warn = warnings.warn) -> list[Path]:
    """Copy what Quarto has just rendered to `out`/report.pdf, .html or .docx.

    A folder of each format's name in `keep` gets that file too, and the report as it was laid out.
    """
    if not (rendered := quarto_outputs(project)):
        raise OtolithError("Quarto left no index.pdf, index.html or index.docx.")
    if page := rendered.get("html"):
        whole = Inliner.of(project, warn).page(page.read_bytes().decode("utf-8"), [page.parent, project])
        page.write_bytes(whole.encode("utf-8"))
    if "docx" in rendered and _is_by_filters(project):
        shutil.copyfile(project / INPUT / WORD_FILE, rendered["docx"])
    files = publish({f"report.{name}": file.read_bytes() for name, file in rendered.items()}, out)
    if keep and _is_by_filters(project):
        for name, file in zip(rendered, files, strict=True):
            shutil.rmtree(keep / name, ignore_errors=True)
            shutil.copytree(project / INPUT / FINISHED / name, keep / name)
            shutil.copyfile(file, keep / name / file.name)
    return files
