"""Checks of landings, discards and indices."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from otolith.errors import InputProblem, suggest
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.phrases import spans
from otolith.inputs.series import units_of
from otolith.tables.hints import names_of
from otolith.tables.layouts import SPAWNING, Table


def name_problems(tables: Mapping[str, Table], tree: Mapping[str, Any]) -> Iterator[InputProblem]:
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
                yield InputProblem(table.file, f'{column} "{name}" {fault}.{hint}{more}', f"row {rows[0]}")


def _once_each(table: Table, faults: list[tuple[int, str]]) -> Iterator[InputProblem]:
    """A fault that many rows share is told once, at the first of them."""
    positions: dict[str, list[int]] = {}
    for position, cause in faults:
        positions.setdefault(cause, []).append(position)
    for cause, own in positions.items():
        more = f" It is so in {len(own)} rows, for {spans(table['year'][own])}." if len(own) > 1 else ""
        yield table.problem(min(own, key=lambda position: table.rows[position]), cause + more)


def _catch_faults(assessment: Assessment, kind: str) -> Iterator[tuple[int, str]]:
    settings, table = assessment.settings, assessment.tables[kind]
    basis, zeros_fitted = settings.report.units.basis, settings.of_model.fits_zero_catches
    fitted = settings.of_model.fits_catches and settings.estimates == "estimated"
    for position, unit in enumerate(units_of(table)):
        name, year, value = (table[column][position].item() for column in ("fleet", "year", "value"))
        fleet = settings.fleets[name]
        about = fleet if kind == "landings" else fleet.discards
        if year < settings.years.first or np.isnan(value):
            continue
        if about is None:
            yield position, f'fleet "{name}" needs discards.release_mortality in assessment.yml.'
        elif year not in settings.years.span(fleet.years):
            if value > 0:
                yield position, f'fleet "{name}" has a catch in {year}, outside its years in assessment.yml.'
        elif not settings.has_ages and unit.kind != "weight":
            yield position, f"{settings.of_model.called} needs catches in weight."
        elif fitted and (value > 0 or zeros_fitted) and about.cv is None and np.isnan(table.numbers("cv")[position]):
            yield position, f'cv is blank. Fill it in, or give fleet "{name}" a cv in assessment.yml.'
        if other := unit.qualifiers & {"whole", "gutted"} - {basis}:
            yield position, f"the weight is {min(other)}, but report.units.basis says {basis}."


def _landings_problems(assessment: Assessment) -> Iterator[InputProblem]:
    settings, landings = assessment.settings, assessment.files["landings"]
    years = landings["year"][~np.isnan(landings["value"])]
    if settings.years.last not in years:
        span = f"they run from {years.min()} to {years.max()}" if len(years) else "the table has none"
        yield assessment.typed.problem(
            ("years", "last"), f"{landings.file} has no landings for {settings.years.last}; {span}."
        )
        return
    if not any((series.values > 0).any() for series in assessment.catches):
        yield InputProblem(landings.file, "no landings in the model's years are above zero.")
    for kind in ("landings", "discards"):
        yield from _once_each(assessment.tables[kind], list(_catch_faults(assessment, kind)))


def series_problems(assessment: Assessment) -> Iterator[InputProblem]:
    """Faults in the yearly series, given that their names are known."""
    if assessment.settings.of_model.catch_table == "landings":
        yield from _landings_problems(assessment)


def blank_index_cvs(assessment: Assessment, other_remedy: str = "") -> Iterator[InputProblem]:
    """For a model whose fit needs them."""
    settings, table = assessment.settings, assessment.tables["indices"]
    blank = []
    for position in np.flatnonzero(np.isnan(table.numbers("cv")) & (table["value"] > 0)).tolist():
        if settings.indices[name := str(table["index"][position])].cv is None:
            cause = f'cv is blank. Fill it in, or give index "{name}" a cv in assessment.yml. {other_remedy}'
            blank.append((position, cause.strip()))
    yield from _once_each(table, blank)
