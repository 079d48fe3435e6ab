"""The results file of VPA-2BOX."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from otolith.arrays import Floats
from otolith.errors import InputError, InputProblem
from otolith.importing.usual import legacy_text


class Result(NamedTuple):
    file: str
    objective: float | None
    vulnerability_penalty: float | None  # its part of the objective
    ssb: Floats  # [year]
    recruits: Floats  # [year]


def _stated(label: str, text: str) -> float | None:
    found = re.search(rf"{label} *= *(-?\d+\.\d+)", text)
    return float(found[1]) if found else None


def read_result(path: Path, years: range) -> Result:
    text = legacy_text(path)
    table = text.partition("SPAWNING STOCK FECUNDITY AND RECRUITMENT")[2].partition("TABLE")[0]
    rows = np.array(re.findall(r"^ *(\d{4}) +(\d+\.\d*) +(\d+\.\d*)", table, re.MULTILINE), float)
    if not len(rows):
        raise InputError(InputProblem(path.name, "it has no table of spawning stock and recruitment."))
    if rows[:, 0].tolist() != list(years):
        spans = f"{rows[0, 0]:.0f} to {rows[-1, 0]:.0f}, and the data {years[0]} to {years[-1]}"
        raise InputError(InputProblem(path.name, f"it is of another run, or cut short: it covers {spans}."))
    constraint = _stated("terminal F", text)  # a log-likelihood, so of the opposite sign
    penalty = None if constraint is None else -constraint
    return Result(path.name, _stated("Total objective function", text), penalty, rows[:, 1], rows[:, 2])
