"""Writes the tables of quantities in `docs/results.md` from the register."""

import sys
from pathlib import Path

from otolith.quantities import RATES, declared

_HEADING = "| Unit | Quantities |\n|---|---|\n"
_SET_IN_THE_REPORT = {
    "ssb": "`report.units.ssb`, or that of biomass or fecundity",
    "biomass": "`report.units.biomass`",
    "catch": "`report.units.catch`",
    "numbers": "`report.units.numbers`",
    "fish_weight": "kg, or lb if catches are in pounds",
    "fish_output": "the same, or that of fecundity",
}


def _rows() -> str:
    """One for each unit. Quantities that share a definition are listed together."""
    units: dict[str, dict[str, list[str]]] = {unit: {} for unit in _SET_IN_THE_REPORT.values()}
    for each in declared():
        if each.definition:
            unit = _SET_IN_THE_REPORT[each.kind.dimension] if each.kind.unit is None else each.kind.unit or "none"
            units.setdefault(unit, {}).setdefault(each.definition, []).append(f"`{each.name}`")
    rows = ""
    for unit, names in units.items():
        defined = "; ".join(f"{', '.join(own)} ({definition})" for definition, own in names.items())
        rows += f"| {unit} | {defined} |\n"
    return f"{rows}\n`RATE` is one of {', '.join(f'`{rate}`' for rate in RATES)}.\n"


def with_quantities(page: str) -> str:
    """The page, with its table of quantities and the line on rates made afresh."""
    before, _, rest = page.partition(_HEADING)
    after = rest[rest.index("`RATE` is one of") :].partition("\n")[2]
    return before + _HEADING + _rows() + after


if __name__ == "__main__":
    file = Path(sys.argv[1])
    file.write_bytes(with_quantities(file.read_text(encoding="utf-8")).encode())
