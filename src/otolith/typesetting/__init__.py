"""Turn the chapters, the authors' own texts and a saved `Document` into a report, by either door."""

from otolith.typesetting._doors import FORMATS, typeset, typeset_companions
from otolith.typesetting._quarto_door import finish_quarto, prepare_filters, prepare_quarto, quarto_outputs
from otolith.typesetting._quarto_setup import only_prints, other_document_problems, report_setup_problems
from otolith.typesetting._report_settings import WATCHED, project_settings
from otolith.typesetting._sources import TextSlot
from otolith.typesetting._supported import (
    chapter_code_of,
    files_used,
    needs_quarto,
    require_supported,
    text_slots,
    unused_texts,
)

__all__ = [
    "FORMATS",
    "WATCHED",
    "TextSlot",
    "chapter_code_of",
    "files_used",
    "finish_quarto",
    "needs_quarto",
    "only_prints",
    "other_document_problems",
    "prepare_filters",
    "prepare_quarto",
    "project_settings",
    "quarto_outputs",
    "report_setup_problems",
    "require_supported",
    "text_slots",
    "typeset",
    "typeset_companions",
    "unused_texts",
]
