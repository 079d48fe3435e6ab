"""Each quantity's unit in `results/`."""

import re

from otolith.inputs import Settings
from otolith.quantities import kind_of
from otolith.settings.spawning import converts_to, counts_fecundity, spawning_unit
from otolith.units import parse_unit


def dimension_of(quantity: str) -> str:
    """What a quantity measures; empty for a plain number, and for a name that is not registered."""
    return kind_of(quantity).dimension


def unit_of(quantity: str, settings: Settings) -> tuple[str, float]:
    """A quantity's reporting unit, and that unit's size in tonnes or fish."""
    units, dimension = settings.report.units, dimension_of(quantity)
    if (fixed := kind_of(quantity).unit) is not None:
        return fixed, 1.0
    ssb = units.ssb if units.ssb and converts_to(settings, parse_unit(units.ssb)) else None
    if dimension in ("ssb", "fish_output") and counts_fecundity(settings):
        if dimension == "ssb" and ssb:
            return ssb, parse_unit(ssb).size / spawning_unit(settings).size
        return units.fecundity, 1.0
    of_one_fish = "lb" if re.search("lb|pound", units.catch) else "kg"
    unit = {
        "numbers": units.numbers,
        "biomass": units.biomass,
        "ssb": units.biomass if not settings.has_ages else ssb or units.biomass,
        "catch": units.catch,
    }.get(dimension, of_one_fish)
    return unit, parse_unit(unit).size
