"""What each quantity measures, and its unit in `results/`."""

import re

from otolith.inputs import Settings
from otolith.settings.spawning import converts_to, counts_fecundity, spawning_unit
from otolith.units import parse_unit

# The first pattern that matches the whole name decides.
_DIMENSIONS = (
    ("ratio", r".*_status(_adjusted)?|relative_.*|ssb_over_msst|b1_over_k|spr|spr_.*|e_msy|e_current|exploitation"),
    ("probability", r"p_.*"),
    ("rate", r"f|f_.*|mfmt|initial_f|growth_k|natural_mortality|episodic_mortality"),
    ("fish_weight", r"mean_weight|landings_per_recruit|ypr_.*"),
    ("fish_output", r"spawning_output|ssb_per_recruit|ssbpr_.*"),
    ("numbers", r".*_fish|recruits|.*_recruits|r0|r_msy|abundance"),
    ("ssb", r"ssb|ssb_.*|msst"),
    ("biomass", r"biomass|mean_biomass|b_msy|b_unfished|carrying_capacity"),
    ("catch", r"msy|oy|yield_.*|d_msy|landings|discards|undirected_catch|releases|ofl|abc|rebuilding_catch"),
    ("length", r"length|linf"),
    ("years", r"generation_time|years_to_rebuild|t_min|t_max.*|t0"),
)
_FIXED_UNITS = {
    "rate": "per year",
    "length": "mm",
    "years": "years",
    "ratio": "ratio",
    "probability": "probability",
    "": "",
}


def dimension_of(quantity: str) -> str:
    return next((dimension for dimension, pattern in _DIMENSIONS if re.fullmatch(pattern, quantity)), "")


def unit_of(quantity: str, settings: Settings) -> tuple[str, float]:
    """A quantity's reporting unit, and that unit's size in tonnes or fish."""
    units, dimension = settings.report.units, dimension_of(quantity)
    if dimension in _FIXED_UNITS:
        return _FIXED_UNITS[dimension], 1.0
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
