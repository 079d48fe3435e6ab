"""The documents that go to a review panel with the report."""

from pathlib import Path

from otolith.typesetting import typeset_companions
from otolith.typesetting.chapter_code import RunCode


def write_review_documents(
    project: Path,
    document_folder: Path,
    text_folder: Path,
    out: Path,
    run_code: RunCode | None = None,
    by_quarto: Path | None = None,
) -> list[Path]:
    """Write the advisory summary and the panel's form. Their links expect report.html in the same folder."""
    names = ("advisory-summary.pdf", "panel-report.docx")
    return typeset_companions(project, document_folder, text_folder, out, names, run_code, by_quarto)
