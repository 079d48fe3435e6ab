"""What an ASPIC input file says, whatever its version."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

SERIES_TYPES = ("CC", "CE", "B0", "B1", "B2", "I0", "I1", "I2")


class Guess(NamedTuple):
    value: float
    estimated: bool = True
    bounds: tuple[float, float] | None = None


class Row(NamedTuple):
    line: int
    year: int
    value: float  # effort in a series of type CE, otherwise abundance; negative if missing
    catch: float = math.nan
    precision: float = math.nan  # a weight or a CV, if the objective has them


class Series(NamedTuple):
    title: str
    kind: str
    weight: float
    q: Guess
    rows: list[Row]

    @property
    def has_catch(self) -> bool:
        return self.kind[0] == "C"


@dataclass
class Run:
    file: str
    version: int = 5
    mode: str = "FIT"
    title: str = ""
    shape: str = "LOGISTIC"
    on_effort: bool = False
    objective: str = "SSE"
    peak: Guess | None = None  # of the generalized curve: biomass at MSY as a percentage of K
    grid_step: float = 0
    trials: int = 0
    max_f: float = 8
    b1_penalty: float = 0
    seed: int = 1
    parameters: dict[str, Guess] = field(default_factory=dict)  # by their names in our settings
    series: list[Series] = field(default_factory=list)
    multiple: float = 0  # the generalized fit stays within this factor of the logistic one
    unread: list[str] = field(default_factory=list)  # settings that have no counterpart here
