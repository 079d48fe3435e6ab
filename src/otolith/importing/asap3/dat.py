"""The contents of an ASAP 3 input file. Ages, fleets, blocks and matrices are numbered from 1, as in the file."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.importing.asap3.numbers import Numbers
from otolith.importing.usual import printable

SENTINEL = -23456
_NO_CV = 100.0  # what ASAP makes of a CV of zero or less
_CLOSING = 9  # numbers between the projections and the sentinel: those of MCMC, AGEPRO and the R file
_MOST_YEARS, _MOST_AGES, _MOST_SOURCES = 500, 200, 200


class Phases(NamedTuple):
    first_f: int
    f_steps: int
    recruitment: int
    first_numbers: int
    first_q: int
    q_steps: int
    scale: int
    steepness: int


class Penalty(NamedTuple):
    """ASAP's lambda and CV, for one thing or for each fleet or index."""

    weight: Any
    cv: Any

    def of(self, position: int) -> "Penalty":
        return Penalty(self.weight[position], self.cv[position])

    @property
    def sigma(self) -> Any:
        return np.sqrt(np.log1p(usable_cv(self.cv) ** 2))

    @property
    def sd(self) -> float:
        """The standard deviation that has the same effect without a weight."""
        return float(self.sigma / np.sqrt(self.weight))


def usable_cv(cv: Any) -> Any:
    return np.where(cv > 0, np.maximum(cv, 1e-12), _NO_CV)


@dataclass(frozen=True)
class Dat:
    title: str
    years: Ints
    natural_mortality: Floats  # [year, age]
    maturity_is_fecundity: bool
    spawning_time: float
    maturity: Floats  # [year, age]
    weights: Floats  # [matrix, year, age]
    weight_pointers: Ints  # each fleet's catch and discards; all catch, all discards, spawning, 1 January
    blocks: Ints  # [fleet, year]
    block_forms: Ints  # [block]: by age, logistic or double logistic
    block_parameters: Floats  # [block, age + 6, 4]: guess, phase, lambda, CV
    fleet_ages: Ints  # [2, fleet]
    f_ages: Ints  # [2]
    f_weighting: int
    constants: bool
    release_mortality: Floats  # [fleet]
    catch: Floats  # [fleet, year, age + 1]: at age, then the total weight
    discards: Floats  # likewise
    released: Floats  # [fleet, year, age]
    index_units: Ints  # [index]: 1 for weight
    index_age_units: Ints
    index_weights: Ints
    index_months: Floats
    index_fleets: Ints
    index_forms: Ints
    index_ages: Ints  # [2, index]
    index_has_ages: Ints
    index_used: Ints
    index_parameters: Floats  # [index, age + 6, 4]
    indices: Floats  # [index, year, age + 4]: year, value, CV, at age, sample size
    phases: Phases
    recruitment_cv: Floats  # [year]
    index_lambda: Floats
    catch_lambda: Floats
    discard_lambda: Floats
    catch_cv: Floats  # [year, fleet]
    discard_cv: Floats
    catch_size: Floats
    discard_size: Floats
    first_f_penalty: Penalty
    f_step_penalty: Penalty
    first_numbers_penalty: Penalty
    recruitment_lambda: float
    first_q_penalty: Penalty
    q_step_penalty: Penalty
    steepness_penalty: Penalty
    scale_penalty: Penalty
    first_numbers_flag: int  # penalised against 1, an equilibrium, or 2, the guesses
    first_numbers: Floats
    first_f: Floats
    first_q: Floats
    scale_is_recruits: bool
    scale: float
    steepness: float
    max_f: float
    ignore_guesses: bool
    project: bool
    directed: Ints
    final_year: int
    projection: Floats  # [year, 5]: year, recruits, rule, target, multiplier of non-directed F
    closing: Floats
    fleet_names: list[str]
    index_names: list[str]

    @property
    def ages(self) -> Ints:
        return np.arange(1, self.maturity.shape[1] + 1)

    @property
    def matrices_used(self) -> list[int]:
        pointers, in_weight = self.weight_pointers, (self.index_units == 1) | (self.index_age_units == 1)
        discards = pointers[1:-4:2][self.released.any(axis=(1, 2))]
        indices = self.index_weights[(self.index_used == 1) & in_weight]
        return np.unique(np.concatenate([pointers[:-4:2], pointers[-2:], discards, indices])).tolist()

    def weight(self, pointer: int) -> Floats:
        return self.weights[self.weight_pointers[pointer] - 1]


def parameter_rows(form: int, ages: int) -> slice:
    """Which of a block's rows its form uses."""
    return {1: slice(0, ages), 2: slice(ages, ages + 2), 3: slice(ages + 2, ages + 6)}[form]


def _title(numbers: Numbers) -> str:
    """The GUI writes the run's title in the comment after the version's."""
    comments = [line.strip().lstrip("#").strip() for line in numbers.lines[: numbers.line_of[0] - 1]]
    return printable(comments[1]) if len(comments) > 2 and comments[0].upper().startswith("ASAP VERSION") else ""


def _names(numbers: Numbers, fleets: int, indices: int) -> tuple[list[str], list[str]]:
    """As `#$name` comments, before or after the sentinel, or as lines of text after it. A missing name is empty."""
    after = [line.strip() for line in numbers.lines[numbers.line_of[numbers.position - 1] :]]
    for lines in (after, [line.strip() for line in numbers.lines if line.strip().startswith("#$")]):
        groups: list[list[str]] = [[]]
        for line in lines:
            if line.startswith("#$") or (line and not line.startswith("#")):
                groups[-1].append(" ".join("".join(filter(str.isprintable, line.removeprefix("#$"))).split()))
            elif re.match(r"#+\s*(survey|index) names", line, re.IGNORECASE):
                groups.append([])
        if any(groups):
            break
    first, second = groups[:2] if len(groups) > 1 else (groups[0][:fleets], groups[0][fleets:])
    return (first + [""] * fleets)[:fleets], (second + [""] * indices)[:indices]


def _projection_rows(numbers: Numbers, stated: int) -> int:
    """Files whose data were extended often keep an old final year, so the rows before the sentinel count first."""
    rest = numbers.words[numbers.position :]
    between = rest.index(str(SENTINEL)) - _CLOSING if str(SENTINEL) in rest else -1
    return between // 5 if between >= 0 and between % 5 == 0 else max(stated, 0)


def read_dat(numbers: Numbers) -> Dat:
    """Every part, in the file's order. `check_dat` judges the values that only some models use."""
    found: dict[str, Any] = {}

    def real(name: str, what: str, *shape: int) -> None:
        values = numbers.take(name, what, *shape)
        found[name] = values if shape else float(values)

    def whole(name: str, what: str, *shape: int, within: tuple[int, int] | None = None) -> None:
        values = numbers.whole(name, what, *shape, within=within)
        found[name] = values if shape else int(values)

    def flag(name: str, what: str) -> None:
        found[name] = bool(numbers.whole(name, what, within=(0, 1)))

    def count(what: str, lowest: int, highest: int) -> int:
        return int(numbers.whole("", what, within=(lowest, highest)))

    def penalty(name: str, what: str, *shape: int) -> None:
        weight = numbers.take(name, f"the lambda of {what}", *shape)
        found[name] = Penalty(weight, numbers.take("", f"the CV of {what}", *shape))

    years = count("the number of years, with which an ASAP 3 file begins", 3, _MOST_YEARS)
    first_year = count("the first year", 0, 2500)
    ages, fleets = count("the number of ages", 3, _MOST_AGES), count("the number of fleets", 1, _MOST_SOURCES)
    blocks = count("the number of selectivity blocks", 1, _MOST_YEARS * fleets)
    indices = count("the number of indices", 0, _MOST_SOURCES)
    real("natural_mortality", "natural mortality", years, ages)
    flag("maturity_is_fecundity", "the fecundity option")
    real("spawning_time", "the fraction of the year before spawning")
    real("maturity", "maturity", years, ages)
    matrices = count("the number of weight matrices", 1, 4 * _MOST_SOURCES)
    real("weights", "the weights at age", matrices, years, ages)
    whole("weight_pointers", "the weight pointers", 2 * fleets + 4, within=(1, matrices))
    whole("blocks", "the selectivity block of each year", fleets, years, within=(1, blocks))
    whole("block_forms", "the selectivity option of each block", blocks, within=(1, 3))
    real("block_parameters", "the selectivity of the blocks", blocks, ages + 6, 4)
    whole("fleet_ages", "the fleets' first and last ages", 2, fleets, within=(1, ages))
    whole("f_ages", "the ages of the average F", 2, within=(1, ages))
    whole("f_weighting", "the weighting of the average F", within=(1, 3))
    flag("constants", "the use of likelihood constants")
    real("release_mortality", "release mortality", fleets)
    real("catch", "the catch", fleets, years, ages + 1)
    real("discards", "the discards", fleets, years, ages + 1)
    real("released", "the proportions released", fleets, years, ages)
    whole("index_units", "the indices' units", indices)
    whole("index_age_units", "the units of the indices' proportions", indices)
    whole("index_weights", "the indices' weight matrices", indices)
    real("index_months", "the indices' months", indices)
    whole("index_fleets", "the indices' links to fleets", indices)
    whole("index_forms", "the indices' selectivity options", indices)
    whole("index_ages", "the indices' first and last ages", 2, indices)
    whole("index_has_ages", "the use of the indices' proportions", indices)
    whole("index_used", "the use of each index", indices, within=(0, 1))
    real("index_parameters", "the selectivity of the indices", indices, ages + 6, 4)
    real("indices", "the index data", indices, years, ages + 4)
    found["phases"] = Phases(*numbers.whole("phases", "the phases", len(Phases._fields)).tolist())
    real("recruitment_cv", "the recruitment CVs", years)
    real("index_lambda", "the indices' lambdas", indices)
    real("catch_lambda", "the lambdas of total catch", fleets)
    real("discard_lambda", "the lambdas of total discards", fleets)
    real("catch_cv", "the CVs of total catch", years, fleets)
    real("discard_cv", "the CVs of total discards", years, fleets)
    real("catch_size", "the sample sizes of the catch", years, fleets)
    real("discard_size", "the sample sizes of the discards", years, fleets)
    penalty("first_f_penalty", "first-year F", fleets)
    penalty("f_step_penalty", "the deviations in F", fleets)
    penalty("first_numbers_penalty", "first-year numbers")
    real("recruitment_lambda", "the lambda of the recruitment deviations")
    penalty("first_q_penalty", "first-year catchability", indices)
    penalty("q_step_penalty", "the deviations in catchability", indices)
    penalty("steepness_penalty", "steepness")
    penalty("scale_penalty", "the unexploited stock")
    whole("first_numbers_flag", "the flag for deviations in first-year numbers")
    real("first_numbers", "the guesses of first-year numbers", ages)
    real("first_f", "the guesses of first-year F", fleets)
    real("first_q", "the guesses of catchability", indices)
    flag("scale_is_recruits", "the stock-recruitment flag")
    real("scale", "the guess of the unexploited stock")
    real("steepness", "the guess of steepness")
    real("max_f", "the maximum F")
    flag("ignore_guesses", "the flag to ignore guesses")
    flag("project", "the flag for projections")
    whole("directed", "the flags of directed fleets", fleets)
    whole("final_year", "the last year of the projections")
    real("projection", "the projections", _projection_rows(numbers, found["final_year"] - first_year - years + 1), 5)
    real("closing", "the settings of MCMC and output", _CLOSING)
    numbers.require("end", numbers.take("end", "the file's last number") == SENTINEL, f"the test value {SENTINEL}")
    fleet_names, index_names = _names(numbers, fleets, indices)
    calendar = first_year + np.arange(years)
    return Dat(_title(numbers), calendar, fleet_names=fleet_names, index_names=index_names, **found)
