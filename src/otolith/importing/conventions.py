"""A finished draft in the newest format, with its program's conventions named.

An importer drafts in format 1, whose defaults are those of the older programs. Here each one that bears on the fit is
typed, so that the folder gives the same numbers in format 2.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from otolith.importing.draft import Draft
from otolith.inputs import Assessment, variant
from otolith.inputs.loading import idle_settings
from otolith.settings.formats import NEWEST
from otolith.settings.key_paths import pruned, with_changes

_OF_THE_FIT = {
    "catch_at_age": (
        "catch_at_age.recruitment.deviations.years",
        "catch_at_age.recruitment.deviations.sum_to_zero",
        "catch_at_age.initial.age_deviations",
    ),
    "vpa": ("vpa.recruitment.level",),
    "production": ("production.objective",),
}


def _conventions(run: Assessment) -> Iterator[tuple[str, Any]]:
    """Those of a run's settings that format 2 would otherwise change."""
    settings = run.settings
    dumped = settings.model_dump(mode="json")
    for path in _OF_THE_FIT[settings.model]:
        value: Any = dumped
        for key in path.split("."):
            value = value[key]
        if run.typed.value(path) is None:
            yield path, value
    if settings.model == "catch_at_age" and settings.ages and not settings.ages.first:
        yield "catch_at_age.recruitment.lag", settings.recruitment_lag


def _is_replaced(path: str, changes: Iterable[str]) -> bool:
    return any(path.startswith(f"{changed}.") for changed in changes)


def name_conventions(draft: Draft) -> None:
    if draft.settings.get("given"):
        draft.settings["given"]["beside_a_fit"] = True
    named = dict(_conventions(draft.load()))
    draft.settings = with_changes(draft.settings, named)
    with draft.opened() as base:
        # A run that replaces a whole section must name them again.
        for group in ("second_models", "sensitivities"):
            for name, run in getattr(base.settings, group).items():
                lost = dict(_conventions(variant(base, run.changes)))
                draft.settings[group][name]["set"] |= {path: lost[path] for path in lost if _is_replaced(path, run.set)}
    with draft.opened() as complete:
        idle = idle_settings(complete)
    draft.settings = {**pruned(draft.settings, idle), "format": NEWEST}
    if "report" in draft.settings:
        draft.settings["report"] = draft.settings.pop("report")  # it closes the settings file
    idle_paths = [".".join(map(str, keys)) for keys in idle]
    if listed := ", ".join(f"`{path}`" for path in named if path not in idle_paths):
        draft.inferred.append(f"These follow the program's conventions, not Otolith's defaults: {listed}.")
