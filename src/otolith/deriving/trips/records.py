"""From a table to the trips that are modelled, with the checks that they can give an index."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import coo_array, csgraph

from otolith.deriving.trips.design import MAX_COLUMNS, Cells, Codes, Floats, Term, Variable
from otolith.errors import InputError, InputProblem
from otolith.settings.trips import TripIndex
from otolith.tables.layouts import Table

MAX_COUNT = 1_000_000
_SHOWN = 10  # of the faults or names of one kind


@dataclass(frozen=True)
class Trips:
    """In an order that does not depend on the file's."""

    cells: Cells
    catch: Floats
    effort: Floats
    clusters: Codes | None


def coded(values: NDArray[Any]) -> tuple[NDArray[Any], Codes]:
    """The distinct values in order, and each row's place among them."""
    codes, levels = pd.factorize(values, sort=True)
    return np.asarray(levels), codes


def listed(values: Any) -> str:
    names = [f'"{each}"' if isinstance(each, str) else f"{each:g}" for each in values]
    return ", ".join(names[:_SHOWN]) + (f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else "")


def effort_of(records: Table, options: TripIndex, rows: Codes) -> Floats:
    return np.prod([np.ones(len(rows)), *(records[name][rows] for name in options.effort)], axis=0)


def check_values(records: Table, options: TripIndex) -> None:
    if missing := [name for name in ("year", *options.columns()) if name not in records]:
        raise InputError(InputProblem(records.file, f"there is no column {listed(missing)}"))
    species = options.stephens_maccall.species if options.stephens_maccall else ()
    faults = [(name, records[name] < 0, "cannot be negative") for name in (options.catch, *options.effort, *species)]
    numbers = (options.catch, *options.effort, *options.covariates)
    faults += [(name, np.isinf(records[name]), "must be finite") for name in numbers]
    if options.method != "delta_lognormal":
        catch = records[options.catch]
        remedy = "for a zero-inflated model (weights and rates need delta_lognormal)"
        faults.append((options.catch, catch > np.floor(catch), f"must be a whole number {remedy}"))
        faults.append((options.catch, catch > MAX_COUNT, f"must be at most {MAX_COUNT} {remedy}"))
    problems = [
        records.problem(row, f"{name} {cause}, but is {records[name][row]:g}")
        for name, wrong, cause in faults
        for row in np.flatnonzero(wrong)[:_SHOWN]
    ]
    if problems:
        raise InputError(*problems)


def complete(records: Table, options: TripIndex, rows: Codes, notes: list[str]) -> Codes:
    """The rows with some effort, and a value in every column that the model uses."""
    names = (options.catch, *options.effort, *options.factors, *options.covariates, *filter(None, [options.cluster]))
    for name in dict.fromkeys(names):
        values = records[name][rows]
        blank = np.isnan(values) if values.dtype.kind in "fiu" else values == ""
        if name in options.effort:
            blank |= values == 0
        if blank.any():
            count, first = int(blank.sum()), records.rows[rows[blank]].min()
            trips = "1 trip was" if count == 1 else f"{count:,} trips were"
            notes.append(
                f"{trips} left out for a blank{' or zero' * (name in options.effort)} {name}, from row {first}."
            )
            rows = rows[~blank]
    return rows


def require_positives(records: Table, options: TripIndex, offered: Codes, rows: Codes, which: str) -> None:
    """Every year that was offered must still have a trip that caught the stock."""
    years = np.unique(records["year"][offered])
    if len(years) < 2:
        raise InputError(
            InputProblem(records.file, f"an index needs trips in at least two years, and these have {len(years)}")
        )
    problems = [
        records.problem(
            offered[np.argmax(records["year"][offered] == year)],
            f"no {which} in {year:g} has a {options.catch} above 0, so the index has no value on the log scale in "
            f"that year. List it in omit_years",
        )
        for year in np.setdiff1d(years, records["year"][rows[records[options.catch][rows] > 0]])
    ]
    if problems:
        raise InputError(*problems)


def in_fished_levels(records: Table, options: TripIndex, rows: Codes, notes: list[str]) -> Codes:
    """The rows in levels where the stock was ever caught. The others say nothing about its trend."""
    for name in options.factors:
        levels, codes = coded(records[name][rows])
        fished = np.bincount(codes, records[options.catch][rows] > 0) > 0
        if not fished.all():
            notes.append(
                f"No trip caught the stock where {name} is {listed(levels[~fished])}, "
                f"so those trips ({np.count_nonzero(~fished[codes]):,}) were left out."
            )
            rows = rows[fished[codes]]
    return rows


def trips_of(records: Table, options: TripIndex, rows: Codes, notes: list[str]) -> Trips:
    columns = {name: coded(records[name][rows]) for name in ("year", *options.factors, *options.covariates)}
    catch, effort = records[options.catch][rows].astype(float), effort_of(records, options, rows)
    clusters = [coded(records[options.cluster][rows])[1]] if options.cluster else []
    order = np.lexsort([*clusters, effort, catch, *(codes for _, codes in columns.values())])
    variables = {}
    for name, (levels, codes) in columns.items():
        degree = options.degrees.get(name, 1)
        if len(levels) == 1:
            notes.append(f"Every trip has the same {name}, so it is not in the model.")
        elif name not in options.covariates:
            variables[name] = Variable(levels)
        elif len(levels) > degree:
            variables[name] = Variable.covariate(levels.astype(float), codes[order], degree)
        else:
            cause = f"{name} has {len(levels)} different values, too few for a polynomial of degree {degree}"
            raise InputError(InputProblem(records.file, cause))
    if clusters and clusters[0].max() < 9:
        cause = f"the bootstrap needs at least 10 clusters, and {options.cluster} has {clusters[0].max() + 1}"
        raise InputError(InputProblem(records.file, cause))
    cells = Cells.of(variables, {name: columns[name][1][order] for name in variables})
    if cells.width([(), *((name,) for name in variables)]) > MAX_COLUMNS:
        name = max(variables, key=lambda name: variables[name].width)
        cause = f"{name} has {variables[name].width} levels, and a model may have {MAX_COLUMNS} coefficients"
        raise InputError(
            InputProblem(records.file, f"{cause}. Pool levels or, if it is a number, list it in covariates")
        )
    return Trips(cells, catch[order], effort[order], clusters[0][order] if clusters else None)


def require_unconfounded(file: str, cells: Cells, among: str) -> None:
    """The main effects must be told apart, or their least-squares means would be arbitrary."""

    def confounded(*names: str) -> bool:
        terms: list[Term] = [(), *((name,) for name in names)]
        factors = sum(cells.variables[name].polynomial is None for name in names)
        return cells.design(terms).rank < cells.width(terms) - factors

    names = list(cells.variables)
    if not confounded(*names):
        return
    for name in reversed(names.copy()):  # down to a smallest set that is confounded
        if confounded(*(rest := [each for each in names if each != name])):
            names = rest
    *others, name = names
    if not others:
        cause = f"{name} has too few different values among {among} to be in the model"
    else:
        cause = f"{name} is confounded with {' and '.join(others)} among {among}{_example(cells, names)}"
        cause += f", so their effects cannot be told apart. Leave out {name}"
        cause += ", pool its levels" * (cells.variables[name].polynomial is None)
        cause += ", or make an index for each period" * ("year" in others)
    raise InputError(InputProblem(file, cause))


def _example(cells: Cells, names: list[str]) -> str:
    """The smallest group of two factors' levels that occur only with each other."""
    if len(names) != 2 or any(cells.variables[name].polynomial is not None for name in names):
        return ""
    (first, second), (rows, columns) = (cells.variables[n] for n in names), (cells.codes[n] for n in names)
    size = first.width + second.width
    links = coo_array((np.ones(len(rows)), (rows, columns + first.width)), (size, size))
    _, groups = csgraph.connected_components(links)
    chosen = groups == np.bincount(groups).argmin()
    return (
        f" ({names[1]} {listed(second.levels[chosen[first.width :]])} and "
        f"{names[0]} {listed(first.levels[chosen[: first.width]])} occur only with each other)"
    )
