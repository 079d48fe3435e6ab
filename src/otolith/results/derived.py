"""How the derived inputs were made, as tidy tables."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy import special

from otolith.arrays import Floats
from otolith.deriving.curves import von_bertalanffy
from otolith.deriving.mortality import ESTIMATORS
from otolith.deriving.schedules import mortality_at
from otolith.inputs import Assessment, Settings
from otolith.results.frames import Tables, grid, stacked
from otolith.settings.derive_biology import DerivedLifeHistory
from otolith.tables.layouts import Table

_RENAMED = {"of": "other_source", "species": "name"}  # to columns that are always read back as text


def _parameters(curves: DerivedLifeHistory, settings: Settings) -> Iterator[tuple[str, str, float | None]]:
    if curves.growth and (growth := settings.biology.growth):
        for name in ("linf", "k", "t0", "length_cv"):
            yield "growth", name, getattr(growth, name).start
    if relation := curves.length_weight:
        yield from (("length_weight", name, getattr(relation, name)) for name in ("a", "b"))
        if relation.log_sd:
            yield "length_weight", "log_sd", relation.log_sd
            if relation.bias_correction:
                yield "length_weight", "bias_correction", float(np.exp(relation.log_sd**2 / 2))
    if isinstance(curves.whole_per_gutted, float):
        yield "whole_per_gutted", "ratio", curves.whole_per_gutted
    for name, ogive in curves.ogives.items():
        yield from ((name, "midpoint", ogive.midpoint), (name, "slope", ogive.slope))


def _line(name: str, curves: DerivedLifeHistory, values: dict[str, float]) -> Callable[[Floats], Floats]:
    if name == "growth":
        return lambda x: von_bertalanffy(x, values["linf"], values["k"], values["t0"])
    if name == "length_weight":
        return lambda x: values["a"] * values.get("bias_correction", 1) * x ** values["b"]
    if name in curves.ogives:
        return lambda x: special.expit(values["slope"] * (x - values["midpoint"]))
    return lambda x: values["ratio"] * x


def _curves(assessment: Assessment) -> Tables:
    settings, notes = assessment.settings, assessment.derivation.notes
    if not (settings.derive and (curves := settings.derive.life_history)):
        return {}
    table = pd.DataFrame(_parameters(curves, settings), columns=["name", "parameter", "value"]).dropna()
    lines = []
    for name, points in notes["specimens"].groupby("name", sort=False) if "specimens" in notes else ():
        own, x = table[table["name"] == name], np.linspace(points["x"].min(), points["x"].max(), 60)
        line = _line(str(name), curves, dict(zip(own["parameter"], own["value"], strict=True)))
        lines.append(grid({"name": name}, {"x": x}, y=line(x)))
    if len(notes.get("curve_errors", ())):
        table = table.merge(notes["curve_errors"], "left")
    return {
        "curves": table.reindex(columns=["name", "parameter", "value", "se", "fish", "limited"]),
        "lines": stacked(lines),
    }


def _mortality(assessment: Assessment) -> Tables:
    settings, tables = assessment.settings, Tables()
    if not (settings.derive and (options := settings.derive.natural_mortality) and settings.ages):
        return tables
    if isinstance(age := options.maximum_age, float):
        rows = [(name, estimator(age)) for name, estimator in ESTIMATORS.items()]
        tables["mortality"] = pd.DataFrame(rows, columns=["name", "value"]).assign(
            maximum_age=age,
            from_specimens="maximum_age" in assessment.derivation.fitted,
            used=lambda table: (
                (table["name"] == options.estimator) & (assessment.typed.value("biology.natural_mortality") is None)
            ),
        )
    ages = np.arange(settings.ages.first, max(settings.ages.last, (options.ages or (0, 0))[1]) + 1)
    saved = assessment.saved_tables.get("life_history") or Table.empty("life_history")
    if (curve := mortality_at(ages, saved, settings)) is not None:
        tables["mortality_curve"] = grid({}, {"age": ages}, value=curve)
    return tables


def derivation_tables(assessment: Assessment) -> Tables:
    """Each is named `derived_...`. Amounts are in the units of the inputs, not those of the report."""
    notes = {name: table for name, table in assessment.derivation.notes.items() if name != "curve_errors"}
    tables = notes | _curves(assessment) | _mortality(assessment)
    return {f"derived_{name}": table.rename(columns=_RENAMED) for name, table in tables.items()}
