"""Abundance and F in every year, where the given estimates leave them to follow from the catches."""

from typing import NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.errors import InputError, InputProblem
from otolith.inputs import Assessment
from otolith.inputs.given_catches import catches_taken
from otolith.inputs.series import units_of
from otolith.models.catch_at_age.biology import Biology
from otolith.models.catch_at_age.deviations import gaps_in
from otolith.models.catch_at_age.fishing import released_shares
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.tables.life_history import by_source

_HIGHEST_F = 10
_MOST_ROUNDS = 2000


class _Fishing(NamedTuple):
    """By [fishery, year], and then by age."""

    catches: Floats
    sizes: Floats  # of one fish, in the catch's unit
    selected: Floats
    f_of: Ints  # the fishery whose F it has


def episodes(frame: ModelAxes) -> Floats:
    assert frame.settings.given
    return np.array([frame.settings.given.episodic_mortality.get(year, 0.0) for year in frame.years.tolist()])


def _given_numbers(assessment: Assessment, frame: ModelAxes) -> Floats:
    table = assessment.tables["given_numbers"]
    table = table.where(table["year"] >= frame.years[0])
    numbers = np.full((len(frame.years) + 1, len(frame.ages)), np.nan)
    fish = table["value"] * [unit.size for unit in units_of(table)]
    numbers[table["year"] - frame.years[0], table["age"] - frame.ages[0]] = fish
    return numbers


def _given_f(assessment: Assessment, frame: ModelAxes) -> Floats:
    f = np.full((len(assessment.catches), len(frame.years)), np.nan)
    for source, rows in by_source(assessment.tables["given_f"], assessment.settings).items():
        if source[0] != "index":
            modelled = rows.where(rows["year"] >= frame.years[0])
            f[frame.sources.index(source), modelled["year"] - frame.years[0]] = modelled["value"]
    return f


def _solved_f(f: Floats, fishing: _Fishing, year: int, numbers: Floats, mortality: Floats) -> Floats:
    """One year's F by fishery. Those that are NaN take the catches."""
    selected, unknown = fishing.selected[:, year], np.isnan(f)
    vulnerable = selected * numbers * fishing.sizes[:, year]
    f = np.where(unknown, 0.0, f)
    for _ in range(_MOST_ROUNDS):
        total = mortality + f @ selected
        wanted = fishing.catches[:, year] / np.maximum(vulnerable @ (-np.expm1(-total) / total), 1e-300)
        before = f
        f = np.where(unknown, wanted, f)[fishing.f_of[:, year]]
        if np.allclose(f, before, rtol=1e-13, atol=0) or f.max() > _HIGHEST_F:
            break
    return f


def _through_the_years(numbers: Floats, f: Floats, fishing: _Fishing, mortality: Floats) -> tuple[Floats, Floats]:
    """Fill what is NaN in abundance and F."""
    numbers, f = numbers.copy(), f.copy()
    for year in range(len(mortality)):
        f[:, year] = _solved_f(f[:, year], fishing, year, numbers[year], mortality[year])
        survivors = numbers[year] * np.exp(-mortality[year] - f[:, year] @ fishing.selected[:, year])
        aged = np.append(survivors[:-2], survivors[-2:].sum())
        numbers[year + 1, 1:] = np.where(np.isnan(numbers[year + 1, 1:]), aged, numbers[year + 1, 1:])
    return numbers, f


def _interpolated(f: Floats, gaps: Bools) -> Floats:
    """The F of the gaps, on the line between the logarithms of the neighbouring years that were fished."""
    filled = np.zeros_like(f)
    for row, own in enumerate(f):
        fished = np.flatnonzero((own > 0) & ~gaps[row])
        if len(fished):
            filled[row] = np.exp(np.interp(np.arange(len(own)), fished, np.log(own[fished])))
    return filled[gaps]


def _fishing(
    assessment: Assessment, frame: ModelAxes, selected: Floats, weight: Floats, f: Floats
) -> tuple[_Fishing, Bools]:
    """Also the gaps: the years between a fishery's first row and its last that have neither a catch nor an F."""
    series, released = catches_taken(assessment), released_shares(frame, assessment)
    catches = np.array([frame.spread(each.years, each.values) for each in series])
    listed = np.array([frame.spread(each.years, 1) > 0 for each in series])
    in_weight = np.array([frame.spread(each.years, each.in_weight) > 0 for each in series])
    gaps = gaps_in(listed | ~np.isnan(f), known=(listed & ~np.isnan(catches)) | ~np.isnan(f))
    catches, f_of = np.nan_to_num(catches), np.tile(np.arange(len(series))[:, None], len(frame.years))
    if released:
        selected = selected * released.share
        for discarded in np.flatnonzero(released.f_of != np.arange(len(series))):
            # The fleet's one F follows its landings or, in a year without any, its discards.
            landed = released.f_of[discarded]
            only_released = (catches[landed] == 0) & (catches[discarded] > 0) & np.isnan(f[landed]) & ~gaps[landed]
            f_of[[landed, discarded]] = np.where(only_released, discarded, landed)
            gaps[discarded] = False
    sizes = np.where(in_weight[:, :, None], weight, 1)
    return _Fishing(catches=catches, sizes=sizes, selected=selected, f_of=f_of), gaps


def carried_forward(
    assessment: Assessment, frame: ModelAxes, life: Biology, selected: Floats, weight: Floats
) -> tuple[Floats, Floats]:
    """Abundance by [year + 1, age], but for the last recruits, and F by [fishery, year]."""
    given_numbers, given_f = _given_numbers(assessment, frame), _given_f(assessment, frame)
    fishing, gaps = _fishing(assessment, frame, selected, weight, given_f)
    mortality = life.natural_mortality[:-1] + episodes(frame)[:, None]
    solved = np.isnan(given_f) & ~gaps
    given_f[gaps] = 0
    # A gap's F depends on that of the next year, which depends on the fish that the gap left.
    for _ in range(_MOST_ROUNDS):
        numbers, f = _through_the_years(given_numbers, given_f, fishing, mortality)
        impossible = (solved & ~(f <= _HIGHEST_F)).any(axis=0)
        if impossible.any():
            cause = f"the catches of {frame.years[impossible][0]} are more than this stock could yield."
            file = assessment.tables["given_numbers"].file
            raise InputError(InputProblem(file, f"{cause} Give that year's F in given_f.csv."))
        before, given_f[gaps] = given_f[gaps], _interpolated(f, gaps)
        if np.allclose(given_f[gaps], before, rtol=1e-12, atol=0):
            break
    return numbers, f
