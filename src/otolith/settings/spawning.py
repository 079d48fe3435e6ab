"""What spawning stock is measured in."""

from otolith.settings import Settings
from otolith.units import Unit, is_unit, parse_unit


def counts_fecundity(settings: Settings) -> bool:
    return settings.has_ages and settings.biology.spawners == "fecundity"


def converts_to(settings: Settings, unit: Unit) -> bool:
    """Whether spawning stock can be stated in this unit. Eggs are no weight, and fecundity may be in any words."""
    if counts_fecundity(settings) and not is_unit(settings.report.units.fecundity):
        return False
    return spawning_unit(settings).kind == unit.kind


def spawning_unit(settings: Settings) -> Unit:
    """The unit in which a fit holds it: tonnes, or that of the column of fecundity."""
    return parse_unit(settings.report.units.fecundity if counts_fecundity(settings) else "mt")
