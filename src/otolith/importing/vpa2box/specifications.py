"""The parameter file: each parameter's bounds, starting value and method."""

from dataclasses import dataclass, field
from typing import Literal

from otolith.importing.records import MOST_SERIES, MOST_YEARS, Records
from otolith.importing.vpa2box.control import COMMENTS, Control
from otolith.importing.vpa2box.data import Data

Method = Literal["fixed", "free", "prior", "walk", "deviation", "equal"]
# Older files have the fractional codes.
_METHODS: dict[float, Method] = {0: "fixed", 1: "free", 2: "prior", 3: "walk", 4: "deviation"}
_METHODS |= {0.1: "walk", 0.2: "deviation", 0.3: "prior"}


@dataclass(frozen=True)
class Specification:
    number: int
    line: int
    lower: float
    start: float
    upper: float
    method: Method
    sd: float  # or, for a fixed terminal parameter, the age that it is a ratio to
    other: "Specification | None" = field(default=None, compare=False, repr=False)  # that it equals or deviates from

    @property
    def holder(self) -> "Specification":
        """The parameter whose value this one has."""
        return self.other if self.method == "equal" and self.other else self


@dataclass(frozen=True)
class Specifications:
    file: str
    terminal: list[Specification]
    ratios: list[Specification]
    mortality: list[Specification]
    transfer: list[Specification]
    stock_recruit: list[Specification]
    variance: list[Specification]
    catchability: list[Specification]  # by index and then year, if they are searched for
    spare: int  # further parameters in the file


def _method(records: Records, code: float, earlier: list[Specification]) -> tuple[Method, Specification | None]:
    if code <= -1:
        if -code > len(earlier):
            records.fail(f"expected a link to an earlier parameter, but parameter {len(earlier) + 1} names {-code:g}.")
        return "equal", earlier[int(-code) - 1].holder
    if code >= 0 and code not in _METHODS:
        records.expected("a method (0 to 4, 0.1 to 0.3, -0.1, or minus a parameter's number)", code)
    method = _METHODS.get(code, "equal")
    passed = {"equal": ("fixed", "equal"), "walk": (), "deviation": ("deviation",)}.get(method)
    if passed is None:
        return method, None
    if not (other := next((each for each in reversed(earlier) if each.method not in passed), None)):
        records.fail(f"method {code:g} needs an earlier parameter to follow, but there is none.")
    return method, other.holder


def _read_row(records: Records, found: list[Specification]) -> None:
    repeats = records.whole("the number of repeats", 0, MOST_YEARS * MOST_SERIES) if records.unprefix("$") else 1
    lower, start, upper, code, sd = records.numbers(5, "a parameter (lower, start, upper, method, SD)")
    for _ in range(repeats):
        method, other = _method(records, code, found)
        if method == "free" and not lower <= start <= upper:
            records.fail(f"expected a starting value between its bounds {lower:g} and {upper:g}, but found {start:g}.")
        found.append(Specification(len(found) + 1, records.line, lower, start, upper, method, sd, other))


def read_specifications(control: Control, data: Data) -> Specifications:
    records, ages, years = Records(control.parameters, COMMENTS, "@"), len(data.model_ages), len(data.years)
    counts = {
        "the last year": ages - 1,
        "the F ratios": years,
        "natural mortality": ages,
        "transfer": ages,
        "the stock-recruit curve": 5,
        "the indices' variance": data.index_count,
        "catchability": data.index_count * years * control.searched_q,
    }
    found, groups, end = list[Specification](), [], 0
    for name, count in counts.items():
        while len(found) < end + count:
            records.next(f"parameter {len(found) - end + 1} of the {count} of {name}")
            _read_row(records, found)
        groups.append(found[end : (end := end + count)])
    while not records.finished and len(found) < end + MOST_YEARS * MOST_SERIES:
        if not (records.next("").upcoming().startswith("$") or records.upcoming()[:1] in "0123456789.-+"):
            break
        _read_row(records, found)
    terminal, ratios, mortality, transfer, curve, variance, q = groups
    return Specifications(records.file, terminal, ratios, mortality, transfer, curve, variance, q, len(found) - end)
