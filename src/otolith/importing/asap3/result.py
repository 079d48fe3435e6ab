"""ASAP's own result, from the `.rdat`, `.rep` or `.par` beside its input."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from otolith.arrays import Floats
from otolith.errors import InputError, InputProblem
from otolith.importing.r_text import Matrix, parse_r
from otolith.importing.usual import first_beside, legacy_text

ENDINGS = (".rdat", ".rep", ".par")  # the fullest first
_NUMBER = r"[-+]?\d[\d.]*(?:[eE][-+]?\d+)?"


@dataclass
class Result:
    file: str
    objective: float
    years: list[int] = field(default_factory=list)
    series: dict[str, Floats] = field(default_factory=dict)  # by our quantity
    benchmarks: dict[str, float] = field(default_factory=dict)  # likewise
    inputs: dict[str, Any] = field(default_factory=dict)  # as the run echoed them, by their name in an .rdat


def result_beside(file: Path) -> Path | None:
    """One with the input's name, or that of a retrospective's whole run. ASAP's own name serves a lone input."""
    stems = [file.stem, f"{file.stem}_000"]
    inputs = [each for each in file.parent.iterdir() if each.suffix.lower() == ".dat"]
    if all(each.name.lower() in (file.name.lower(), "asap3.dat") for each in inputs):
        stems.append("asap3")
    return first_beside(file, [stem + ending for ending in ENDINGS for stem in stems])


def _flattened(parts: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Every part under a name such as `options$isfecund`."""
    found: dict[str, Any] = {}
    for name, value in parts.items():
        if isinstance(value, dict):
            found |= _flattened(value, f"{prefix}{name}$")
        else:
            found[prefix + name] = value.values if isinstance(value, Matrix) else value
    return found


def _from_rdat(text: str, file: str) -> Result:
    parsed = parse_r(text, file)
    parts = _flattened(parsed) if isinstance(parsed, dict) else {}
    for name in ("like$lk.total", "parms$styr", "parms$endyr"):
        if not (isinstance(parts.get(name), float) and np.isfinite(parts[name])):
            raise InputError(InputProblem(file, f"it has no {name}, so it is not the result of a finished ASAP run."))
    years = list(range(int(parts["parms$styr"]), int(parts["parms$endyr"]) + 1))
    result = Result(file, parts["like$lk.total"], years, inputs=parts)
    for quantity, name in (("ssb", "SSB"), ("f", "F.report")):
        if np.shape(parts.get(name, ())) == (len(years),):
            result.series[quantity] = parts[name]
    if np.ndim(numbers := parts.get("N.age", ())) == 2 and len(numbers) == len(years):
        result.series["recruits"] = numbers[:, 0]
    for quantity, name in (("f_spr40", "Fref$F40"), ("f_spr30", "Fref$F30"), ("f_01", "Fref$F01")):
        if isinstance(parts.get(name), float):
            result.benchmarks[quantity] = parts[name]
    return result


def _objective_in(text: str, file: str) -> float:
    if not (found := re.search(rf"(?:obj_fun|Objective function value) *= *({_NUMBER})", text)):
        raise InputError(InputProblem(file, "it has no objective, so it is not the result of a finished ASAP run."))
    return float(found[1])


def _from_report(text: str, file: str) -> Result:
    result = Result(file, _objective_in(text, file))
    table = text.partition("Spawning Stock, Obs Recruits")[2].partition("Annual stock")[0]
    if rows := re.findall(rf"^(\d+) +({_NUMBER}) ", table, re.MULTILINE):
        result.years = [int(year) for year, _ in rows]
        result.series["ssb"] = np.array([ssb for _, ssb in rows], float)
    table = text.partition("F Reference Points Using Final Year")[2]
    for quantity, name in (("f_spr40", "F40%SPR"), ("f_spr30", "F30%SPR"), ("f_01", r"F0\.1")):
        if found := re.search(rf"^ *{name} +({_NUMBER})", table, re.MULTILINE):
            result.benchmarks[quantity] = float(found[1])
    if months := re.findall(rf"^month = ({_NUMBER})", text, re.MULTILINE):
        result.inputs["control.parms$index.month"] = np.array(months, float)
    return result


def read_result(path: Path) -> Result:
    text, ending = legacy_text(path), path.suffix.lower()
    try:
        if ending == ".rdat":
            return _from_rdat(text, path.name)
        return _from_report(text, path.name) if ending == ".rep" else Result(path.name, _objective_in(text, path.name))
    except ValueError as error:
        raise InputError(InputProblem(path.name, f"a number in it cannot be read ({error}).")) from None
