"""Checks of landings, discards and indices."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from otolith.errors import Problem, suggest
from otolith.inputs.assessment import Assessment
from otolith.inputs.saved.hints import names_of
from otolith.inputs.series import units_of
from otolith.inputs.tables import SPAWNING, Table


def name_problems(tables: Mapping[str, Table], tree: Mapping[str, Any]) -> Iterator[Problem]:
    """Names in the tables that the settings lack. This works on the settings as typed, whatever their other faults."""
    fleets, indices, sources = (names_of(tree)[column] for column in ("fleet", "index", "source"))
    for key, table in tables.items():
        allowed = sources | {"", SPAWNING} if key == "weight_at_age" else sources
        for column, known in (("fleet", fleets), ("index", indices), ("source", allowed), ("kind", {"age", "length"})):
            for name in sorted(set(table[column].tolist()) - known) if column in table and known else ():
                rows = np.sort(table.rows[table[column] == name])
                more = f" It is in {len(rows)} rows." if len(rows) > 1 else ""
                fault = "is unknown" if column == "kind" else "is not in assessment.yml"
                hint = suggest(name, fleets | indices if column == "source" else known)
                yield Problem(table.file, f'{column} "{name}" {fault}.{hint}{more}', f"row {rows[0]}")


def _catch_problems(assessment: Assessment, kind: str) -> Iterator[Problem]:
    settings, table = assessment.settings, assessment.tables[kind]
    basis, zeros_fitted = settings.report.units.basis, settings.catch_at_age.zero_catch == "observation"
    fitted = settings.model == "catch_at_age" and settings.estimates == "estimated"
    for position, unit in enumerate(units_of(table)):
        name, year, value = (table[column][position].item() for column in ("fleet", "year", "value"))
        fleet = settings.fleets[name]
        about = fleet if kind == "landings" else fleet.discards
        if year < settings.years.first or np.isnan(value):
            continue
        if about is None:
            yield table.problem(position, f'fleet "{name}" needs discards.release_mortality in assessment.yml.')
        elif year not in settings.years.span(fleet.years):
            if value > 0:
                yield table.problem(
                    position, f'fleet "{name}" has a catch in {year}, outside its years in assessment.yml.'
                )
        elif settings.model == "production" and unit.kind != "weight":
            yield table.problem(position, "a production model needs catches in weight.")
        elif fitted and (value > 0 or zeros_fitted) and about.cv is None and np.isnan(table.numbers("cv")[position]):
            yield table.problem(position, f'cv is blank. Fill it in, or give fleet "{name}" a cv in assessment.yml.')
        if other := unit.qualifiers & {"whole", "gutted"} - {basis}:
            yield table.problem(position, f"the weight is {min(other)}, but report.units.basis says {basis}.")


def _production_problems(assessment: Assessment) -> Iterator[Problem]:
    years, file = assessment.settings.years, assessment.tables["landings"].file
    covered = set()
    for series in assessment.catches:
        observed = set(series.years[series.fitted].tolist())
        covered |= observed
        for year in sorted(set(range(series.years[0], series.years[-1] + 1)) - observed) if len(series.years) else ():
            yield Problem(file, f'"{series.name}" has no {series.kind} for {year}, which a production model needs.')
    if missing := sorted(set(range(years.first, years.last + 1)) - covered):
        yield Problem(file, f"a production model needs landings in every year, and {missing[0]} has none.")
    if not any(series.fitted.sum() >= 3 for series in assessment.indices):
        yield Problem(assessment.tables["indices"].file, "a production model needs an index of three years or more.")


def _landings_problems(assessment: Assessment) -> Iterator[Problem]:
    settings, landings = assessment.settings, assessment.files["landings"]
    years = landings["year"][~np.isnan(landings["value"])]
    if settings.years.last not in years:
        span = f"they run from {years.min()} to {years.max()}" if len(years) else "the table has none"
        yield assessment.typed.problem(
            ("years", "last"), f"{landings.file} has no landings for {settings.years.last}; {span}."
        )
        return
    if not any((series.values > 0).any() for series in assessment.catches):
        yield Problem(landings.file, "no landings in the model's years are above zero.")
    for kind in ("landings", "discards"):
        yield from _catch_problems(assessment, kind)
    if settings.model == "production":
        yield from _production_problems(assessment)


def series_problems(assessment: Assessment) -> Iterator[Problem]:
    """Faults in the yearly series, given that their names are known."""
    settings, table = assessment.settings, assessment.tables["indices"]
    if settings.model != "vpa":
        yield from _landings_problems(assessment)
    ensemble = settings.ensemble
    drawn = ensemble.replicates and ensemble.method == "parametric" and "indices" in ensemble.resample and len(table)
    if drawn and not any(np.isfinite(series.cv).any() for series in assessment.indices):
        yield assessment.typed.problem(
            ("ensemble", "method"), 'the indices have no CVs to draw from. Choose "residuals".'
        )
    needs_cvs = {
        "catch_at_age": settings.estimates == "estimated",
        "vpa": settings.vpa.variance not in ("shared", "concentrated"),
    }
    for position in (
        np.flatnonzero(np.isnan(table.numbers("cv")) & (table["value"] > 0)) if needs_cvs.get(settings.model) else ()
    ):
        if settings.indices[name := str(table["index"][position])].cv is None:
            yield table.problem(position, f'cv is blank. Fill it in, or give index "{name}" a cv in assessment.yml.')
