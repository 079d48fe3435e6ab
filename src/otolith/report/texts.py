"""Which of its own texts a stock needs, judged before there are any results."""

from pathlib import Path

from otolith.inputs import Settings
from otolith.report.typesetting import TextSlot, text_slots


def wanted_texts(project: Path, settings: Settings) -> list[TextSlot]:
    """The texts that have a prompt, but for those in sections that these settings leave out."""
    known = {
        "aged": settings.model != "production",
        "vpa": settings.model == "vpa",
        "given": settings.estimates == "given",
        "discarding": any(fleet.discards for fleet in settings.fleets.values()),
        "indices": bool(settings.indices),
        "has.sample_tables": settings.model == "catch_at_age",
        "sensitivities": bool(settings.sensitivities),
        "second_models": bool(settings.second_models),
        "projections": settings.projections is not None,
    }
    return [slot for slot in text_slots(project) if slot.prompt and slot.applies(known)]
