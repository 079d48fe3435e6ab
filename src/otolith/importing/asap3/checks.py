"""Values that no model can use, each refused with its line. What a file leaves unused may hold anything."""

import numpy as np

from otolith.arrays import Floats
from otolith.importing.asap3.dat import Dat, parameter_rows
from otolith.importing.asap3.numbers import Numbers


def _share(numbers: Numbers, name: str, values: Floats | float) -> None:
    numbers.require(name, (values >= 0) & (values <= 1), "a number from 0 to 1")


def _selectivity(numbers: Numbers, name: str, position: int, parameters: Floats, form: int) -> None:
    ages = parameters.shape[1] - 6
    rows = parameter_rows(form, ages)
    guess, phase, weight, _ = parameters[position, rows].T
    scale = (np.arange(len(guess)) % 2 == 1) & (form > 1)
    needed = np.where(phase >= 1, weight > 0, scale)
    numbers.require(name, (guess > 0) | ~needed, "a guess above 0", (position, rows, 0))
    numbers.require(name, (guess >= 0) | (phase >= 1) | (form > 1), "a guess of 0 or more", (position, rows, 0))
    numbers.require(name, abs(phase) < 1000, "a phase", (position, rows, 1))
    numbers.require(name, (weight >= 0) | (phase < 1), "a lambda of 0 or more", (position, rows, 2))


def _indices(numbers: Numbers, dat: Dat) -> None:
    unused, (first, last), ages = dat.index_used == 0, dat.index_ages, len(dat.ages)
    for name, lowest, highest in (("index_forms", 1, 3), ("index_weights", 1, len(dat.weights))):
        values = getattr(dat, name)
        numbers.require(name, unused | (values >= lowest) & (values <= highest), f"a number from {lowest} to {highest}")
    numbers.require("index_fleets", unused | (dat.index_fleets <= len(dat.catch)), "-1 or a fleet's number")
    numbers.require("index_ages", unused | (first >= 1) & (first <= ages), f"an age from 1 to {ages}", 0)
    numbers.require("index_ages", unused | (last >= first) & (last <= ages), f"an age from the first to {ages}", 1)
    months = dat.index_months
    numbers.require("index_months", unused | (months == -1) | (months >= 0) & (months <= 13), "-1, or 0 to 13")
    numbers.require("index_lambda", unused | (dat.index_lambda >= 0), "0 or more")
    for name in ("first_q_penalty", "q_step_penalty"):
        numbers.require(name, unused | (getattr(dat, name).weight >= 0), "0 or more")
    free = (dat.phases.first_q > 0) & (dat.first_q_penalty.weight == 0)
    numbers.require("first_q", unused | free | (dat.first_q > 0), "a number above 0")
    for index in np.flatnonzero(~unused).tolist():
        years, absent = dat.indices[index, :, 0], dat.indices[index, :, 1] <= 0
        span = f"a year from {dat.years[0]} to {dat.years[-1]}"
        numbers.require("indices", absent | np.isin(years, dat.years), span, (index, slice(None), 0))
        repeated = np.tril((years[:, None] == years) & ~absent, -1).any(axis=1)
        numbers.require("indices", absent | ~repeated, "a year that has no value yet", (index, slice(None), 0))
        if dat.index_fleets[index] <= 0:
            _selectivity(numbers, "index_parameters", index, dat.index_parameters, dat.index_forms[index])


def check_dat(numbers: Numbers, dat: Dat) -> None:
    numbers.require("natural_mortality", dat.natural_mortality > 0, "a number above 0")
    _share(numbers, "spawning_time", dat.spawning_time)
    numbers.require("maturity", dat.maturity >= 0, "0 or more")
    numbers.require("maturity", dat.maturity[:, 1:].any(axis=1), "a year in which fish spawn", (slice(None), -1))
    for block in np.unique(dat.blocks - 1).tolist():
        _selectivity(numbers, "block_parameters", block, dat.block_parameters, dat.block_forms[block])
    for name in ("fleet_ages", "f_ages"):
        numbers.require(name, getattr(dat, name)[1] >= getattr(dat, name)[0], "a last age from the first on", 1)
    _share(numbers, "released", dat.released)
    _share(numbers, "release_mortality", dat.release_mortality * dat.released.any(axis=(1, 2)))
    _indices(numbers, dat)
    for name in ("catch_lambda", "discard_lambda", "recruitment_lambda"):
        numbers.require(name, getattr(dat, name) >= 0, "0 or more")
    for name in ("first_f", "f_step", "first_numbers", "steepness", "scale"):
        numbers.require(f"{name}_penalty", getattr(dat, f"{name}_penalty").weight >= 0, "0 or more")
    phases = dat.phases
    penalised = phases.first_numbers > 0 and dat.first_numbers_penalty.weight > 0
    numbers.require("first_numbers_flag", dat.first_numbers_flag in (1, 2) or not penalised, "1 or 2")
    drawn_to_guesses = penalised and dat.first_numbers_flag == 2
    numbers.require("first_numbers", (dat.first_numbers > 0) | (not drawn_to_guesses), "a number above 0")
    free_f = (phases.first_f > 0) & (dat.first_f_penalty.weight == 0)
    numbers.require("first_f", free_f | (dat.first_f > 0), "a number above 0")
    numbers.require("scale", dat.scale > 0 or (phases.scale > 0 and not dat.scale_penalty.weight), "a number above 0")
    free_steepness = phases.steepness > 0 and not dat.steepness_penalty.weight
    numbers.require("steepness", free_steepness or 0.2 <= dat.steepness <= 1, "a number from 0.2 to 1")
    numbers.require("max_f", dat.max_f > 0, "a number above 0")
    for matrix in dat.matrices_used:
        numbers.require("weights", (dat.weights[matrix - 1] >= 0).any(axis=0), "0 or more", matrix - 1)
