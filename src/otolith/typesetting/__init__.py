"""Turn the chapters, the authors' own texts and a saved `Document` into a report, by either door."""

from otolith.typesetting._doors import (
    FORMATS,
    finish_quarto,
    prepare_quarto,
    quarto_outputs,
    typeset,
    typeset_companions,
)
from otolith.typesetting._quarto_settings import WATCHED, project_settings
from otolith.typesetting._quarto_setup import other_document_problems, report_setup_problems
from otolith.typesetting._sources import TextSlot
from otolith.typesetting._supported import require_supported, text_slots, unused_texts

__all__ = [
    "FORMATS",
    "WATCHED",
    "TextSlot",
    "finish_quarto",
    "other_document_problems",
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
