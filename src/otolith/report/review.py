"""The documents that go to a review panel with the report."""

from pathlib import Path

from otolith.typesetting import typeset_companions


def write_review_documents(project: Path, document_folder: Path, text_folder: Path, out: Path) -> list[Path]:
    """Write the advisory summary and the panel's form. Their links expect report.html in the same folder."""
    return typeset_companions(project, document_folder, text_folder, out, ("advisory-summary.pdf", "panel-report.docx"))
