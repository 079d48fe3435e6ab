"""Turn the chapters, a stock's own text and a saved `Document` into a report, by either door."""

from otolith.report.typesetting._doors import (
    FORMATS,
    finish_quarto,
    prepare_quarto,
    quarto_outputs,
    typeset,
    typeset_companions,
)
from otolith.report.typesetting._sources import TextSlot, text_slots, unused_texts
from otolith.report.typesetting._supported import require_supported

__all__ = [
    "FORMATS",
    "TextSlot",
    "finish_quarto",
    "prepare_quarto",
    "quarto_outputs",
    "require_supported",
    "text_slots",
    "typeset",
    "typeset_companions",
    "unused_texts",
]
