"""Which texts a stock needs, and whether the report can honour what is typed, judged before there are any results."""

from pathlib import Path

from otolith.errors import InputError, InputProblem, suggest
from otolith.inputs import Settings
from otolith.register import MODELS
from otolith.report.guide import guide_for
from otolith.report.model_methods import with_chapters
from otolith.typesetting import TextSlot, needs_quarto, require_supported, text_slots, unused_texts
from otolith.typesetting.document import Guide


def guide_of(settings: Settings) -> Guide:
    """With the models whose methods the report will describe, as far as the settings tell."""
    second_models = [run.set.get("model") for run in settings.second_models.values()]
    return guide_for(with_chapters(settings.model, second_models))


def check_writing(project: Path, folder: Path, settings: Settings) -> None:
    """Raises InputError for whatever in the chapters, texts and Quarto's settings the report would garble or ignore."""
    require_supported(project, folder / "text", settings.report.outline, guide_of(settings))


def only_for_quarto(project: Path, folder: Path, settings: Settings, draft: bool = False) -> list[InputProblem]:
    """Each thing in the chapters and Quarto's settings that `otolith render` cannot carry out."""
    return needs_quarto(project, folder / "text", settings.report.outline, guide_of(settings), draft)


def _slots(project: Path, settings: Settings) -> list[TextSlot]:
    return text_slots(project, settings.report.outline, guide_of(settings))


def wanted_texts(project: Path, settings: Settings) -> list[TextSlot]:
    """The texts that have a prompt, but for those in sections that these settings leave out."""
    known = {
        **{model: settings.model == model for model in MODELS},
        "aged": settings.has_ages,
        "exact_catches": settings.of_model.catch_table != "landings",
        "given": settings.estimates == "given",
        "discarding": any(fleet.discards for fleet in settings.fleets.values()),
        "indices": bool(settings.indices),
        "has.sample_tables": settings.of_model.fits_samples,
        "sensitivities": bool(settings.sensitivities),
        "second_models": bool(settings.second_models),
        "projections": settings.projections is not None,
    }
    slots = (slot for slot in _slots(project, settings) if slot.prompt and slot.applies(known))
    return [slot for slot in slots if not {*slot.sections} & {*settings.report.leave_out}]


def text_warnings(project: Path, folder: Path, settings: Settings) -> list[InputProblem]:
    """The texts that are still to be written, and those that the report has no place for."""
    check_writing(project, folder, settings)
    unused, replaced = unused_texts(project, folder / "text", settings.report.outline, guide_of(settings))
    missing = [
        InputProblem(f"text/{slot.name}.md", f"this text is not written yet. {slot.prompt}")
        for slot in wanted_texts(project, settings)
        if not ((folder / "text" / f"{slot.name}.md").exists() or replaced & {*slot.sections})
    ]
    return missing + _unplaced(project, unused, settings) + only_for_quarto(project, folder, settings)


def unplaced_texts(project: Path, folder: Path, settings: Settings) -> list[InputProblem]:
    """Only the latter. Faults in the texts are left to the typesetting, which lists them all at once."""
    try:
        unused, _ = unused_texts(project, folder / "text", settings.report.outline, guide_of(settings))
        return _unplaced(project, unused, settings)
    except InputError:
        return []


def _unplaced(project: Path, names: list[str], settings: Settings) -> list[InputProblem]:
    slots = [f"{slot.name}.md" for slot in _slots(project, settings)] if names else []
    cause = 'this text is not in the report. Give it a place in a header, such as "after: sec-landings".'
    problems = []
    for name in names:
        if not name.lower().endswith(".md"):
            problems.append(InputProblem(f"text/{name}", 'this text is not in the report. End its name with ".md".'))
        elif name.lower() != "readme.md":
            problems.append(InputProblem(f"text/{name}", cause + suggest(name, slots)))
    return problems
