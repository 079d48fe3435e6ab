"""Checks of what the settings derive."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.deriving.schedules import RIVALS, derived_columns
from otolith.errors import InputProblem, suggest
from otolith.inputs.assessment import Assessment
from otolith.inputs.model_checks import checks_of
from otolith.settings import Settings
from otolith.settings.file import Keys
from otolith.tables.layouts import Table
from otolith.tables.life_history import by_source

_LEAST_COVERED, _MOST_BORROWED = 0.5, 0.2


def _names(settings: Settings) -> Iterator[tuple[Keys, str, str]]:
    """Every fleet and index that `derive` names, with the table that it should belong to."""
    assert settings.derive
    for name in settings.derive.indices:
        yield ("indices", name), name, "indices"
    for name in settings.derive.compositions:
        if not settings.sampled_source(name):
            yield ("compositions", name), name, "sources"
    for position, fill in enumerate(settings.derive.fills):
        yield ("fills", position, "fleet"), fill.fleet, fill.table
        yield ("fills", position, "of"), fill.of or fill.fleet, fill.of_table
    for name in settings.derive.release_mortality:
        yield ("release_mortality", name), name, "discards"
    for position, about in enumerate(settings.derive.cvs):
        yield ("cvs", position, "source"), about.source, about.table


def unused_derivations(assessment: Assessment) -> Iterator[InputProblem]:
    """What the base run would pass over in silence. Another run may drop a fleet or change the model."""
    settings, problem = assessment.settings, assessment.typed.problem
    if not (derive := settings.derive):
        return
    known = {
        "indices": ("index", list(settings.indices)),
        "landings": ("fleet", list(settings.fleets)),
        "discards": ("fleet with discards", [name for name, fleet in settings.fleets.items() if fleet.discards]),
        "sources": ("fleet or index", [*settings.fleets, *settings.indices]),
    }
    for keys, name, table in _names(settings):
        if name not in known[table][1]:
            yield problem(("derive", *keys), f'"{name}" is no {known[table][0]}.{suggest(name, known[table][1])}')
    for key in checks_of(settings.model).unused_derivations:
        if getattr(derive, key):
            yield problem(("derive", key), f"the model {settings.model} has no use for this.")
    for position, about in enumerate(derive.cvs):
        source = (settings.indices if about.table == "indices" else settings.fleets).get(about.source)
        if source and source.cv_for_all and about.table != "discards":
            yield problem(("derive", "cvs", position), f'"{about.source}" has cv_for_all, which would undo this.')
    for name in derive.release_mortality:
        if f"fleets.{name}.discards.release_mortality" in settings.ensemble.draws:
            cause = "the ensemble draws this fleet's release mortality, which these periods would override."
            yield problem(("derive", "release_mortality", name), cause)
        if (fleet := settings.fleets.get(name)) and fleet.discards and fleet.discards.selectivity == "released":
            yield problem(("derive", "release_mortality", name), '"released" selectivity takes one rate for all years.')
    for key in settings.ensemble.draws:
        of_curves = key.startswith(("derive.life_history.", "derive.natural_mortality.")) and "gutted" not in key
        if key.startswith("derive.") and not of_curves:
            cause = "a replicate does not read the records again. Change this in a sensitivity run."
            yield problem(("ensemble", "draws", key), cause)


def schedule_problems(assessment: Assessment) -> Iterator[InputProblem]:
    """A schedule must come from one place."""
    settings, table = assessment.settings, assessment.files.get("life_history") or Table.empty("life_history")
    if not (settings.derive and settings.ages) or not settings.has_ages:
        return
    columns = derived_columns(table, settings, np.arange(settings.ages.first, settings.ages.last + 1))
    for name in (rival for column in columns for rival in RIVALS[column] if rival in table):
        yield InputProblem(table.file, f'column "{name}" is also derived in assessment.yml. Keep one.', "row 1")
    weights = assessment.tables["weight_at_age"]
    if "weight_mt" in columns and ("", "") in by_source(weights, settings):
        yield InputProblem(weights.file, "the stock's weights are also derived in assessment.yml. Keep one.")
    if not np.isfinite(columns.get("natural_mortality", 0)).all():
        cause = (
            f"this curve needs a weight above zero at every age, from {table.file} or from growth and length_weight."
        )
        yield assessment.typed.problem(("derive", "natural_mortality", "curve"), cause)


def derivation_doubts(assessment: Assessment) -> Iterator[InputProblem]:
    derive, notes = assessment.settings.derive, assessment.derivation.notes
    yield from assessment.derivation.warnings
    for name, note in notes["trip_notes"][["source", "note"]].to_numpy() if "trip_notes" in notes else ():
        assert derive
        yield InputProblem(derive.indices[name].file, f'index "{name}": {note}')
    if not derive:
        return
    samples = notes.get("samples", pd.DataFrame()).reindex(
        columns=["source", "by", "year", "kept", "covered", "borrowed"]
    )
    kept = samples[samples["kept"].astype(bool)]
    for name, options in derive.compositions.items():
        for measure in ("length",) * bool(options.lengths) + ("age",) * bool(options.ages):
            if not ((kept["source"] == name) & (kept["by"] == measure)).any():
                yield InputProblem(options.file, f'no year has enough fish of "{name}" for a composition by {measure}.')
    for (source, by), rows in kept.groupby(["source", "by"], sort=False):
        for doubtful, cause in (
            (rows["covered"] < _LEAST_COVERED, "come from strata with under half of the landings"),
            (rows["borrowed"] > _MOST_BORROWED, "have over a fifth of their fish at lengths that the key lacks"),
        ):
            if doubtful.any():
                years = ", ".join(map(str, rows["year"][doubtful]))
                yield InputProblem(
                    derive.compositions[str(source)].file, f'the {by}s of "{source}" in {years} {cause}.'
                )
