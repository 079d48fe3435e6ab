"""What other assessments found: the uncertainty that the source of given estimates states, and earlier series.

No model reads these tables. Their quantities have the names that `results/` gives them.
"""

from otolith.quantities import CATCH, PER_YEAR, SPAWNERS, kind_of, registered
from otolith.settings import Settings
from otolith.settings.spawning import converts_to, counts_fecundity
from otolith.units import is_unit, parse_unit

# Each probability, and the ratio that it is about.
STATUS_RATIOS = {"p_overfished": "msst_status", "p_below_ssb_msy": "stock_status", "p_overfishing": "f_status"}
OWN_BASE_RUN = "base"  # among the source's sensitivity runs
RELATIVE = "relative"  # the unit of an earlier series whose scale is not ours
_SERIES = "ssb biomass recruits abundance f relative_ssb ssb_over_msst relative_f exploitation spr"
_SCALARS = (
    "f_msy mfmt f_oy f_current f_recent episodic_mortality ssb_msy msst ssb_current ssb_unfished b_msy b_unfished "
    "msy oy d_msy r0 r_msy msy_fish msst_status stock_status f_status e_status spr_msy steepness recruitment_sd"
)
# What each measures. A plain number may be given as a ratio.
SERIES = {name: kind_of(name).dimension for name in _SERIES.split()}
SCALARS = {name: kind_of(name).dimension or "ratio" for name in _SCALARS.split()}
_PLAIN_UNITS = {"rate": ("", "per year"), "ratio": ("", "ratio")}


def scalar_dimension(quantity: str) -> str:
    """What a benchmark measures; empty if there is none of this name."""
    found = registered(quantity)
    if found and found.name == quantity and found.rate not in ("", "msy") and found.kind in (PER_YEAR, SPAWNERS, CATCH):
        return found.kind.dimension
    return SCALARS.get(quantity, "")


def is_convertible(unit: str, dimension: str, settings: Settings) -> bool:
    """Whether a value in this unit can be stated in the reporting unit."""
    if dimension in _PLAIN_UNITS:
        return unit in _PLAIN_UNITS[dimension]
    if dimension == "ssb" and counts_fecundity(settings) and unit == settings.report.units.fecundity:
        return True
    if not is_unit(unit):
        return False
    parsed = parse_unit(unit)
    if (parsed.qualifiers & {"whole", "gutted"}) - {settings.report.units.basis}:
        return False
    if dimension == "ssb":
        return converts_to(settings, parsed)
    return parsed.kind == ("number" if dimension == "numbers" else "weight")


def usual_unit(dimension: str, settings: Settings) -> str:
    """One that would do, for a message."""
    if dimension == "ssb" and counts_fecundity(settings):
        return settings.report.units.fecundity
    return {"rate": "per year", "ratio": "ratio", "numbers": "1000 fish"}.get(dimension, "mt")
