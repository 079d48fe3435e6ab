"""Checks of the source's uncertainty, and of the series of earlier assessments."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem, suggest
from otolith.inputs.assessment import Assessment
from otolith.inputs.elsewhere import (
    OWN_BASE_RUN,
    RELATIVE,
    SCALARS,
    SERIES,
    STATUS_RATIOS,
    is_convertible,
    scalar_dimension,
    usual_unit,
)
from otolith.settings import Settings
from otolith.tables.layouts import EARLIER, SOURCE_TABLES, Table
from otolith.units import is_unit

_OF_SCALARS = ("source_benchmarks", "source_sensitivities")
_BY_AGE = ("recruits", "abundance", "exploitation", "spr")
_WITH_INTERVALS = ("source_benchmarks", "source_trajectories")


def _first_of(table: Table, faulty: np.ndarray, cause: str) -> Iterator[InputProblem]:
    if faulty.any():
        yield table.problem(min(np.flatnonzero(faulty), key=table.rows.__getitem__), cause)


def _unit_problems(name: str, rows: Table, dimension: str, settings: Settings) -> Iterator[InputProblem]:
    """`rows` are those of one quantity."""
    for unit in np.unique(rows["unit"]).tolist():
        # Spawning stock may once have been counted in eggs, and now in weight, or the other way round.
        is_spawning = dimension == "ssb" and (is_unit(unit) or unit == settings.report.units.fecundity)
        is_other_scale = name == EARLIER and (unit == RELATIVE or is_spawning)
        if not (is_other_scale or is_convertible(unit, dimension, settings)):
            remedy = f'Give it in a unit such as "{usual_unit(dimension, settings)}"'
            remedy += f', or write "{RELATIVE}" if its scale is another.' if name == EARLIER else "."
            cause = f'{rows["quantity"][0]} cannot be converted from unit "{unit}". {remedy}'
            yield from _first_of(rows, rows["unit"] == unit, cause)


def _quantity_problems(name: str, table: Table, settings: Settings) -> Iterator[InputProblem]:
    known = SCALARS if name in _OF_SCALARS else STATUS_RATIOS if name == "source_probabilities" else SERIES
    for quantity in np.unique(table["quantity"]).tolist():
        own = table["quantity"] == quantity
        dimension = scalar_dimension(quantity) if name in _OF_SCALARS else known.get(quantity)
        if not dimension:
            yield from _first_of(table, own, f'quantity "{quantity}" is unknown here.{suggest(quantity, known)}')
        elif "unit" in table:
            yield from _unit_problems(name, table.where(own), dimension, settings)


def _interval_problems(table: Table) -> Iterator[InputProblem]:
    lower, upper, level, error = (table.numbers(column) for column in ("lower", "upper", "level", "se"))
    has_limits = ~np.isnan(lower)
    yield from _first_of(table, has_limits == np.isnan(upper), "an interval needs both lower and upper.")
    yield from _first_of(table, lower > upper, "lower is above upper.")
    yield from _first_of(table, has_limits & np.isnan(level), "an interval needs its level, such as 0.9.")
    yield from _first_of(table, ~has_limits & ~np.isnan(level), "a level needs lower and upper.")
    is_bare = ~has_limits & np.isnan(upper) & np.isnan(error) & np.isnan(table.numbers("median"))
    yield from _first_of(table, is_bare, "this row has no se, median or interval.")


def _differing(tables: list[Table], column: str, cause: str) -> Iterator[InputProblem]:
    """A column that must have one value throughout these tables."""
    stated = [value for table in tables for value in table.numbers(column)[table.rows.argsort()] if not np.isnan(value)]
    for table in tables if stated else ():
        values = table.numbers(column)
        differs = ~np.isnan(values) & (values != stated[0])
        yield from _first_of(table, differs, f"{column} is not {stated[0]:g}, as it is in other rows. {cause}")


def _sensitivity_problems(table: Table) -> Iterator[InputProblem]:
    is_base = table["sensitivity"] == OWN_BASE_RUN
    cause = f'this quantity has no row for the source\'s own base run, whose sensitivity is "{OWN_BASE_RUN}".'
    yield from _first_of(table, ~np.isin(table["quantity"], table["quantity"][is_base]), cause)


def _peel_problems(table: Table, rho: Table) -> Iterator[InputProblem]:
    ending = table["last_year"] - table["peel"]
    yield from _first_of(table, table["year"] > ending + 1, "this year lies after the end of its peel.")
    cells = set(zip(*(table[column].tolist() for column in ("quantity", "peel", "year")), strict=True))
    lacking = [
        peel > 0 and not {(quantity, peel, year), (quantity, 0, year)} <= cells
        for quantity, peel, year in zip(table["quantity"], table["peel"], ending, strict=True)
    ]
    cause = "Mohn's rho needs this peel's value in its last year, and that of peel 0, the full run, in the same year."
    yield from _first_of(table, np.array(lacking, bool), cause)
    peeled = table["quantity"][table["peel"] > 0]
    yield from _first_of(table, ~np.isin(table["quantity"], peeled), "this quantity has no peel but the full run.")
    yield from _first_of(rho, np.isin(rho["quantity"], peeled), f"its rho follows from {table.file}. Keep one.")


def _earlier_problems(table: Table) -> Iterator[InputProblem]:
    cause = "this year lies more than one year after the assessment's last_year."
    yield from _first_of(table, table["year"] > table["last_year"] + 1, cause)
    for name in np.unique(table["assessment"]).tolist():
        own = table.where(table["assessment"] == name)
        yield from _differing([own], "last_year", "Give each assessment its own name.")
        for quantity in np.unique(own["quantity"]).tolist():
            rows = own.where(own["quantity"] == quantity)
            yield from _first_of(rows, rows["unit"] != rows["unit"][0], "a series must keep one unit.")


def elsewhere_problems(assessment: Assessment) -> Iterator[InputProblem]:
    tables = {name: assessment.files.get(name) or Table.empty(name) for name in (*SOURCE_TABLES, EARLIER)}
    for name, table in tables.items():
        yield from _quantity_problems(name, table, assessment.settings)
    for name in _WITH_INTERVALS:
        yield from _interval_problems(tables[name])
    yield from _differing([tables[name] for name in _WITH_INTERVALS], "level", "Give all intervals at one level.")
    yield from _differing([tables[name] for name in SOURCE_TABLES], "last_year", "They describe one assessment.")
    yield from _differing([tables["source_probabilities"]], "runs", "They describe one ensemble.")
    yield from _sensitivity_problems(tables["source_sensitivities"])
    yield from _peel_problems(tables["source_peels"], tables["source_rho"])
    yield from _earlier_problems(tables[EARLIER])


def earlier_doubts(assessment: Assessment) -> Iterator[InputProblem]:
    """Of the base run, which alone is set against earlier assessments."""
    table, settings = assessment.tables[EARLIER], assessment.settings
    for name, quantity in dict.fromkeys(zip(table["assessment"].tolist(), table["quantity"].tolist(), strict=True)):
        own = (table["assessment"] == name) & (table["quantity"] == quantity)
        shared = own & (table["year"] >= settings.years.first) & (table["year"] <= settings.years.last)
        if not settings.has_ages and quantity in _BY_AGE:
            cause = f"{settings.of_model.called} has no {quantity}, so this series is not shown."
            yield from _first_of(table, own, cause)
        elif shared.sum() < 2 and not is_convertible(table["unit"][own][0], SERIES[quantity], settings):
            yield from _first_of(table, own, "a series on another scale needs two of the model's years to be shown.")


def source_doubts(assessment: Assessment) -> Iterator[InputProblem]:
    last = assessment.settings.years.last
    for name in SOURCE_TABLES:
        if len(table := assessment.tables[name]) and (theirs := table["last_year"][0]) != last:
            yield InputProblem(
                table.file, f"these numbers are for data through {theirs}, not {last}, so they are not shown."
            )
