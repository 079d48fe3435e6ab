"""The settings with the derived parameters filled in. What the user typed always comes first."""

from collections.abc import Iterator, Mapping
from typing import Any

from otolith.deriving.derivation import Fitted
from otolith.deriving.mortality import ESTIMATORS, SHAPES
from otolith.deriving.schedules import growth_is_estimated, weight_coefficients
from otolith.errors import InputProblem
from otolith.settings import Settings
from otolith.settings.file import Keys, SettingsFile


def provisional(typed: SettingsFile) -> SettingsFile:
    """Until growth has been fitted, `biology.growth` may be incomplete."""
    derive = typed.tree.get("derive")
    curves = derive.get("life_history") if isinstance(derive, Mapping) else None
    waiting = isinstance(curves, Mapping) and curves.get("growth") is not None
    return (
        typed.changed({"biology.growth": None}) if waiting and isinstance(typed.tree.get("biology"), Mapping) else typed
    )


def _with_fits(typed: SettingsFile, fitted: Fitted) -> SettingsFile:
    changes: dict[str, Any] = {}
    for curve, values in fitted.items():
        path = f"derive.{'natural_mortality' if curve == 'maximum_age' else 'life_history'}.{curve}"
        own = typed.value(path)
        if curve in ("maximum_age", "whole_per_gutted"):
            changes[path] = next(iter(values.values())) if isinstance(own, str) else own
        elif own is not None:
            unit = {"unit": "g"} if curve == "length_weight" else {}
            typed_values = {key: each for key, each in own.items() if each is not None} if own != "fit" else {}
            changes[path] = {**unit, **values, **typed_values}
    return typed.changed(changes)


def _biology(typed: SettingsFile, settings: Settings) -> dict[str, Any]:
    assert settings.derive
    curves, mortality, changes = settings.derive.life_history, settings.derive.natural_mortality, dict[str, Any]()
    own = typed.value("biology.growth") or {}
    if curves and curves.growth and isinstance(own, Mapping):
        growth = {"time_of_year": curves.time_of_year, **own}
        for name, value in curves.growth.model_dump(exclude_none=True).items():
            given = own.get(name, value)
            growth[name] = {"start": value, **given} if isinstance(given, Mapping) else given
        changes["biology.growth"] = growth
    if mortality:
        constant, age = settings.biology.natural_mortality, mortality.maximum_age
        if constant is None and isinstance(age, float):
            changes["biology.natural_mortality"] = constant = ESTIMATORS[mortality.estimator](age)
        if mortality.curve != "constant":
            changes["biology.natural_mortality_of_table"] = constant
    return changes


def _lacks(settings: Settings) -> Iterator[tuple[Keys, str]]:
    assert settings.derive
    curves, mortality, growth = settings.derive.life_history, settings.derive.natural_mortality, settings.biology.growth
    needs: list[Keys] = []
    if curves:
        needs += [("life_history", "length_weight")] * bool(curves.length_weight)
        needs += [("life_history", name) for name, ogive in curves.ogives.items() if ogive.by == "length"]
    if mortality:
        if settings.biology.natural_mortality is None:
            yield ("derive", "natural_mortality"), "give maximum_age here, or biology.natural_mortality."
        needs += [("natural_mortality", "curve")] * (
            mortality.curve != "constant" and SHAPES[mortality.curve].of == "length"
        )
        if mortality.ages and settings.ages and mortality.ages[0] < settings.ages.first:
            yield ("derive", "natural_mortality", "ages"), f"the model's first age is {settings.ages.first}."
    for keys in needs if growth is None else ():
        yield ("derive", *keys), "this needs growth. Give derive.life_history.growth, or biology.growth."
    if curves and curves.length_weight and settings.biology.length_weight:
        yield ("biology", "length_weight"), "derive.life_history has it too. Keep one."
    if curves and curves.length_weight and not weight_coefficients(settings):
        cause = f"the report's weights are {settings.report.units.basis}, so this needs whole_per_gutted."
        yield ("derive", "life_history", "length_weight"), cause


def completed(typed: SettingsFile, fitted: Fitted) -> tuple[Settings | None, list[InputProblem]]:
    """The validated settings, with the fitted curves and with what they imply for `biology`."""
    if not typed.tree.get("derive"):
        return typed.validate()
    typed = _with_fits(typed, fitted)
    settings, problems = provisional(typed).validate()
    if settings is None or problems:
        return settings, problems
    typed = typed.changed(_biology(typed, settings))
    settings, problems = typed.validate()
    if settings is None or problems or not settings.has_ages:
        return settings, problems
    if problems := [typed.problem(*fault) for fault in _lacks(settings)]:
        return None, problems
    if growth_is_estimated(settings) and (relation := weight_coefficients(settings)):
        # Weights then follow the model's own growth.
        return typed.changed({"biology.length_weight": {"a": relation[0], "b": relation[1], "unit": "mt"}}).validate()
    return settings, []


def of_records(settings: Settings) -> object:
    """The part of `derive` whose effect lies in the tables, and so cannot follow a change of settings alone."""
    if not (derive := settings.derive):
        return None
    curves = derive.life_history
    shapes = (curves.growth, curves.length_weight, *curves.ogives.values()) if curves else ()
    unfitted = [each.fitted for each in shapes if each and each.fitted]
    tables = derive.model_copy(update={"life_history": None, "natural_mortality": None})
    return tables, unfitted, curves and curves.whole_per_gutted
