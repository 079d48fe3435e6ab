"""The control file: the other files' names, and switches in a fixed order."""

from dataclasses import dataclass
from pathlib import Path

from otolith.importing.records import Records
from otolith.importing.usual import beside

COMMENTS = "#!_*"
CONCENTRATED = 999  # the weighting control that makes each index's variance its mean squared residual


@dataclass
class Control:
    title: str
    data: Path
    parameters: Path
    results: Path | None
    estimates: Path | None
    zones_stated: bool = True
    tags: bool = False
    seed: int = 1
    scaled: bool = False  # each index is divided by its mean
    weighting: float = 0  # 0 for the input CVs, a CV for all, minus an SD for all, or CONCENTRATED
    additive: bool = False
    vulnerability: tuple[int, float, int, int] | None = None  # years, SD, first and last age
    recruitment: tuple[int, float] | None = None  # years, SD
    stock_recruit: tuple[int, int, int] | None = None  # distribution, first and last year
    terminal_abundance: bool = False
    searched_q: bool = False
    bootstraps: int = 0  # negative for a parametric bootstrap
    inflated: bool = False
    peels: int = 0

    @property
    def concentrated(self) -> bool:
        return int(self.weighting) == CONCENTRATED


def _input_file(records: Records, file: Path, kind: str) -> Path:
    name = records.next(what := f"the name of the {kind} file").text(what)
    if not (found := beside(file, name)):
        records.fail(f'expected {what}, but there is no "{name[:80]}" beside this file.')
    return found


def _switch(records: Records, what: str, lowest: int = -(10**9), highest: int = 10**9) -> int:
    return records.next_whole(what, lowest, highest)


def _read_penalties(records: Records, control: Control) -> None:
    if (years := _switch(records, "the years of the vulnerability penalty")) > 1:
        sd, first = records.number("its SD", above=0), records.whole("its first age")
        control.vulnerability = years, sd, first, records.whole("its last age")
    if (years := _switch(records, "the years of the recruitment penalty")) > 1:
        control.recruitment = years, records.number("its SD", above=0)
    _switch(records, "the switch that links two stocks' recruitment")  # it does nothing to one stock
    if kind := _switch(records, "the distribution of the stock-recruit penalty", -2, 2):
        control.stock_recruit = kind, records.whole("its first year", 0, 9999), records.whole("its last year", 0, 9999)


def _read_zones(records: Records, control: Control) -> None:
    zones = _switch(records, "the number of zones", 0, 2)
    if zones == 0 and records.optional() is not None:  # this is already the tagging switch, with its weight
        control.zones_stated = False
        return
    if zones == 2:
        records.fail("this run has two zones or stocks, and Otolith's VPA has one. Import a run of each stock alone.")
    if _switch(records, "the model type", 0, 2) == 0:
        records.fail("model type 0 pools two zones, which Otolith does not. Add their catches up in a run of one zone.")
    control.tags = _switch(records, "the tagging switch") > 0


def read_control(file: Path) -> Control:
    records = Records(file, COMMENTS, "@")
    title = records.next("the title").title()
    data, parameters = _input_file(records, file, "data"), _input_file(records, file, "parameter")
    results, estimates, *_ = (
        records.next(what := f"the name of the {kind} file").text(what)
        for kind in ("results", "estimates", "spreadsheet", "tagging")
    )
    control = Control(title, data, parameters, beside(file, results), beside(file, estimates))
    _read_zones(records, control)
    control.seed = _switch(records, "the seed", -(2**62), 2**62)
    for what in ("the most restarts", "the restarts that must agree", "the size of the first simplex"):
        records.next_number(what)
    control.scaled = _switch(records, "the switch that scales the indices") > 0
    control.weighting = records.next_number("the index weighting")
    control.additive = _switch(records, "the switch for additive variance") > 0
    _read_penalties(records, control)
    control.terminal_abundance = _switch(records, "the kind of terminal parameters (1 for F, 2 for N)", 1, 2) == 2
    control.searched_q = _switch(records, "the switch that searches for q") > 0
    control.bootstraps = _switch(records, "the number of bootstraps", -100_000, 100_000)
    control.inflated = control.bootstraps <= 0 or records.number("the switch for Stine's correction") > 0
    control.peels = _switch(records, "the number of retrospective years")
    return control
