"""The register of quantities: the name, kind of unit, label and definition of every number that results can hold.

To add one, add a line to `QUANTITIES`, here or in the `quantities.py` of the one model that has it. A name may have:

- `RATE`, which stands for each of `RATES`, and `NN`, for a percentage such as `30` or `37_5`;
- a colon, after which come the user's own ids, such as an `INDEX`. They never decide what a quantity is.

A label is Markdown, in which `{ssb}`, `{f_msy}` and the other `Symbols` of the report follow the model and any proxy.
"""

import functools
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from otolith import register
from otolith.errors import OtolithError


@dataclass(frozen=True, eq=False)
class Kind:
    """What a quantity measures, which decides its unit and how it is printed and compared."""

    dimension: str
    unit: str | None  # None where it follows `report.units`, from tonnes and fish
    by_difference: bool = False  # its ratio to a published number would say little
    signed: bool = False  # its interval is normal; any other is positive, with a lognormal one


PER_YEAR = Kind("rate", "per year")
SPAWNERS = Kind("ssb", None)
BIOMASS = Kind("biomass", None)
CATCH = Kind("catch", None)
FISH = Kind("numbers", None)
FISH_WEIGHT = Kind("fish_weight", None)
FISH_OUTPUT = Kind("fish_output", None)
LENGTH = Kind("length", "mm")
YEARS = Kind("years", "years")
RATIO = Kind("ratio", "ratio")
STATUS_RATIO = Kind("ratio", "ratio")  # printed so that it shows on which side of 1 it lies
RELATIVE = Kind("ratio", "ratio")  # the same, by year
SAVING = Kind("ratio", "ratio", by_difference=True)
PROBABILITY = Kind("probability", "probability", by_difference=True)
NUMBER = Kind("", "")
SELECTED = Kind("", "", by_difference=True)
LOG = Kind("", "", by_difference=True, signed=True)  # a logarithm or a deviation
PENALTY = Kind("", "")  # a term of the objective, whose name may also be that of a quantity


class Quantity(NamedTuple):
    """One line of the register. `docs/results.md` lists it if it has a definition, which a key number needs."""

    name: str
    kind: Kind
    label: str
    definition: str = ""  # what its name leaves unsaid
    noaa: str = ""  # its label in NOAA's standard table, if that is not its name
    scale: str = ""  # a parameter that sets the stock's scale: its name in the caution that it is on a bound
    rate: str = ""  # filled in by the register: which of `RATES` it is at

    @property
    def argument(self) -> str:
        """What follows the colon of its name, such as `INDEX`."""
        return self.name.partition(":")[2]


SHORT_REBUILDING = 10  # years: `t_max` by the Magnuson-Stevens Act, for a stock that can rebuild within it

# The rates of fishing at which there are benchmarks, with their labels.
RATES = {
    "msy": "{f_msy}",
    "oy": "F~OY~",
    "NN_fmsy": "NN% of {f_msy}",
    "sprNN": "F~NN%~",
    "max": "F~max~",
    "75_fmax": "75% of F~max~",
    "01": "F~0.1~",
    "90ypr": "F at 90% of peak landings per recruit",
}

QUANTITIES = (
    # The stock and its catches
    Quantity("ssb", SPAWNERS, "{Stock}", "spawning stock", "spawning_biomass"),
    Quantity("ssb_female", SPAWNERS, "Females", "its part by sex"),
    Quantity("ssb_male", SPAWNERS, "Males", "its part by sex"),
    Quantity("biomass", BIOMASS, "Total biomass", "on 1 January"),
    Quantity("mean_biomass", BIOMASS, "Mean biomass", "over the year"),
    Quantity("abundance", FISH, "Abundance", "on 1 January"),
    Quantity("recruits", FISH, "Recruits", "at the first age", "recruitment"),
    Quantity("recruitment_deviation", LOG, "Log recruitment deviation", "from the curve", "recruitment_deviations"),
    Quantity("f", PER_YEAR, "F", "by `benchmarks.f_measure`", "fishing_mortality"),
    Quantity("exploitation", RATIO, "Exploitation rate", "landed fish / abundance", "exploitation_rate"),
    Quantity("spr", RATIO, "SPR", "spawning potential ratio"),
    Quantity("landings", CATCH, "Landings", "kept", "landings_weight"),
    Quantity("landed_fish", FISH, "Landings", "that catch in numbers", "landings_numbers"),
    Quantity("discards", CATCH, "Dead discards", "dead", "discard_weight"),
    Quantity("discarded_fish", FISH, "Dead discards", "that catch in numbers", "discard_numbers"),
    Quantity("releases", CATCH, "Releases", "dead or alive"),
    Quantity("released_fish", FISH, "Releases", "that catch in numbers"),
    Quantity("undirected_catch", CATCH, "Undirected catch", "of fleets with `directed: false`"),
    Quantity("undirected_fish", FISH, "Undirected catch", "that catch in numbers"),
    Quantity("index", NUMBER, "Index", "of abundance"),
    Quantity("relative_ssb", RELATIVE, "{ssb}/{ssb_msy}", "over `ssb_msy`", "spawning_biomass_spawning_biomass_msy"),
    Quantity("ssb_over_msst", RELATIVE, "{ssb}/MSST", "by year", "spawning_biomass_msst"),
    Quantity("relative_biomass", RELATIVE, "B/B~{at}~", "over `b_msy`", "biomass_biomass_msy"),
    Quantity("relative_f", RELATIVE, "F/MFMT", "over `mfmt`", "fishing_mortality_mfmt"),
    Quantity("relative_exploitation", RELATIVE, "E/E~{at}~", "over `e_msy`", "exploitation_rate_exploitation_rate_msy"),
    # Benchmarks
    Quantity("f_RATE", PER_YEAR, "RATE", "a reference rate", "fishing_mortality_RATE"),
    Quantity("ssb_RATE", SPAWNERS, "{ssb} at RATE", "in equilibrium", "spawning_biomass_RATE"),
    Quantity("yield_RATE", CATCH, "Yield at RATE", "equilibrium landings", "landings_RATE"),
    Quantity("ypr_RATE", FISH_WEIGHT, "Landings per recruit at RATE", "landings per recruit"),
    Quantity("ssbpr_RATE", FISH_OUTPUT, "SSB per recruit at RATE", "`ssb` per recruit"),
    Quantity("spr_RATE", RATIO, "SPR at RATE", "in equilibrium"),
    Quantity("ssb_msy", SPAWNERS, "{ssb_msy}", "the target", "spawning_biomass_msy"),
    Quantity("msy", CATCH, "{msy}", "the yield at `f_msy`", "msy_weight"),
    Quantity("msy_fish", FISH, "{msy} in numbers", "that catch in numbers", "msy_numbers"),
    Quantity("oy", CATCH, "OY", "the yield at `f_oy`"),
    Quantity("d_msy", CATCH, "Dead discards at {f_msy}", "discards at `f_msy`", "discard_msy_weight"),
    Quantity("d_msy_fish", FISH, "Dead discards at {f_msy} in numbers", "that catch in numbers", "discard_msy_numbers"),
    Quantity("b_msy", BIOMASS, "B~{at}~", "at `f_msy`", "biomass_msy"),
    Quantity("r_msy", FISH, "Recruits at {f_msy}", "recruits at `f_msy`", "recruitment_msy"),
    Quantity("e_msy", RATIO, "E~{at}~", "exploitation at `f_msy`", "exploitation_rate_msy"),
    Quantity("mfmt", PER_YEAR, "MFMT", "the overfishing limit"),
    Quantity("msst", SPAWNERS, "MSST", "the overfished limit"),
    Quantity("ssb_unfished", SPAWNERS, "Unfished {stock}", "in equilibrium", "spawning_biomass_unfished"),
    Quantity("b_unfished", BIOMASS, "Unfished total biomass", "in equilibrium", "biomass_unfished"),
    Quantity("generation_time", YEARS, "Generation time", "mean age of unfished spawning"),
    Quantity("landings_per_recruit", FISH_WEIGHT, "Landings per recruit", "by F"),
    Quantity("ssb_per_recruit", FISH_OUTPUT, "Spawning stock per recruit", "by F"),
    Quantity("median_recruits", FISH, "Median recruits", "by spawning stock"),
    Quantity("mean_recruits", FISH, "Mean recruits", "by spawning stock"),
    Quantity("landings_selectivity", SELECTED, "Selectivity of all landings", "of all fleets"),
    Quantity("discards_selectivity", SELECTED, "Selectivity of all discards", "of all fleets"),
    # Status
    Quantity("f_current", PER_YEAR, "Current F", "over `benchmarks.current_f_years`", "terminal_fishing_mortality"),
    Quantity("f_recent", PER_YEAR, "Recent F", "over `benchmarks.selectivity_years`", "fishing_mortality_recent"),
    Quantity("e_current", RATIO, "Current exploitation rate", "current exploitation", "exploitation_rate_current"),
    Quantity("ssb_current", SPAWNERS, "Current {stock}", "in the status year", "terminal_spawning_biomass"),
    Quantity("f_status", STATUS_RATIO, "F/MFMT", "`f_current`/`mfmt`", "fishing_mortality_mfmt"),
    Quantity(
        "stock_status",
        STATUS_RATIO,
        "{ssb}/{ssb_msy}",
        "`ssb_current`/`ssb_msy`",
        "spawning_biomass_spawning_biomass_msy",
    ),
    Quantity("msst_status", STATUS_RATIO, "{ssb}/MSST", "`ssb_current`/`msst`", "spawning_biomass_msst"),
    Quantity("e_status", STATUS_RATIO, "E/E~{at}~", "`e_current`/`e_msy`", "exploitation_rate_exploitation_rate_msy"),
    Quantity("f_status_adjusted", RATIO, "F/MFMT, adjusted", "for Mohn's rho", "fishing_mortality_status_adjusted"),
    Quantity("stock_status_adjusted", RATIO, "{ssb}/{ssb_msy}, adjusted", "for Mohn's rho"),
    Quantity("msst_status_adjusted", RATIO, "{ssb}/MSST, adjusted", "for Mohn's rho"),
    Quantity("p_overfished", PROBABILITY, "Probability of being overfished", "below `msst`"),
    Quantity("p_below_ssb_msy", PROBABILITY, "Probability of being below the target", "below `ssb_msy`"),
    Quantity("p_overfishing", PROBABILITY, "Probability of overfishing", "a replicate's own F above its own MFMT"),
    # Projections and limits
    Quantity(
        "p_overfishing_at_catch",
        PROBABILITY,
        "Risk of overfishing",
        "if the deterministic landings are taken, which the report prints",
        "p_overfishing_if_taken",  # stockplotr takes any "catch" for a catch
    ),
    Quantity("p_rebuilt", PROBABILITY, "Probability of being at the target", "at the target"),
    Quantity("p_rebuilt_under_plan", PROBABILITY, "Probability of rebuilding under the plan", "by the deadline"),
    Quantity("p_capped", PROBABILITY, "Probability that F is capped", "F at its cap"),
    Quantity("ofl", CATCH, "OFL", "overfishing limit", "catch_ofl"),
    Quantity("abc", CATCH, "ABC", "acceptable biological catch", "catch_abc"),
    Quantity("rebuilding_catch", CATCH, "Rebuilding plan's catch", "a plan's landings", "catch_rebuilding"),
    Quantity("yield_at_mfmt", CATCH, "Landings at the MFMT", "projected at that F", "landings_at_mfmt"),
    Quantity("yield_at_oy", CATCH, "Landings at F~OY~", "projected at that F", "landings_at_oy"),
    Quantity("yield_at_NN_fmsy", CATCH, "Landings at NN% of {f_msy}", "projected at that F", "landings_at_NN_fmsy"),
    Quantity("f_rebuild", PER_YEAR, "F that rebuilds", "a plan's highest constant F", "fishing_mortality_rebuild"),
    Quantity("years_to_rebuild", YEARS, "Years to rebuild", "without fishing, from the start of management"),
    Quantity("t_min", YEARS, "T~min~", "from a plan's start"),
    Quantity("t_max", YEARS, "T~max~", "the longest allowed"),
    Quantity("t_max_generation", YEARS, "T~min~ plus one generation", "by that rule"),
    Quantity("t_max_twice", YEARS, "Twice T~min~", "by that rule"),
    Quantity("t_max_at_75_mfmt", YEARS, "Time to rebuild at 75% of the MFMT", "by that rule"),
    Quantity("raw_saving:MEASURE", SAVING, "Saving before release mortality", "before release mortality"),
    Quantity("net_saving:MEASURE", SAVING, "Net saving", "after release mortality"),
    Quantity("saving:MEASURE:SECTOR", SAVING, "Saving", "all years together"),
    Quantity("yearly_saving:MEASURE:SECTOR", SAVING, "Yearly saving", "by year"),
    Quantity("f_implied:MEASURE", PER_YEAR, "F implied by the saving", "before calibration"),
    Quantity("f_expected:MEASURE", PER_YEAR, "Expected F", "after calibration"),
    # Life history
    Quantity("length", LENGTH, "Length", "at age"),
    Quantity("length_cv", NUMBER, "CV of length", "at age"),
    Quantity("proportion_female", NUMBER, "Proportion female", "at age"),
    Quantity("maturity", NUMBER, "Proportion mature", "at age"),
    Quantity("female_maturity", NUMBER, "Females mature", "at age"),
    Quantity("male_maturity", NUMBER, "Males mature", "at age"),
    Quantity("mean_weight", FISH_WEIGHT, "Weight", "at age", "weight"),
    Quantity("spawning_output", FISH_OUTPUT, "Spawning output", "at age", "reprod"),
    Quantity("natural_mortality", PER_YEAR, "M", "at age"),
    Quantity("episodic_mortality", PER_YEAR, "Episodic mortality", "added to M"),
    # The fit, and the parameters and penalties that models share
    Quantity("objective", NUMBER, "Objective", "as minimised"),
    Quantity("n_parameters", NUMBER, "Number of estimated parameters", "estimated"),
    Quantity("converged", NUMBER, "Converged", "1 or 0"),
    Quantity("r0", FISH, "Unfished recruitment, R~0~", "unfished recruits", "recruitment_unfished"),
    Quantity("steepness", NUMBER, "Steepness", "Beverton-Holt", scale="steepness"),
    Quantity(
        "recruitment_sd",
        NUMBER,
        "SD of log recruitment",
        "of log recruitment",
        "recruitment_sigma",
        scale="the standard deviation of recruitment",
    ),
    Quantity("bias_correction", NUMBER, "Bias correction", "mean recruitment over the curve"),
    Quantity("carrying_capacity", BIOMASS, "Carrying capacity, K", "of a production curve"),
    Quantity("q:INDEX", NUMBER, "Catchability", "catchability", "catchability"),
    Quantity("log_q", LOG, "Log catchability", noaa="log_catchability"),
    Quantity("initial_biomass", PENALTY, "First-year biomass"),
    Quantity("priors", PENALTY, "Priors"),
    # Only in the comparison with published numbers, whose page defines them
    Quantity("selectivity", SELECTED, "Selectivity"),
    Quantity("relative_selectivity", SELECTED, "Selectivity"),
    Quantity("f_with_discards", PER_YEAR, "F of landings and discards"),
)

_PERCENTAGE = re.compile(r"\d+(_\d+)?")
_SPREAD = re.compile(r"(.+?)(_simulated)?_(p\d\d|se)")


def declared() -> Iterator[Quantity]:
    """Every line of the register, and then those of each model."""
    yield from QUANTITIES
    for model in register.MODELS:
        yield from register.part_of(model, "quantities", ())


def _filled(quantity: Quantity, blank: str, in_names: str, in_label: str) -> Quantity:
    name, noaa, rate = (each.replace(blank, in_names) for each in (quantity.name, quantity.noaa, quantity.rate))
    return quantity._replace(name=name, noaa=noaa, rate=rate, label=quantity.label.replace(blank, in_label))


@functools.cache
def _by_name() -> dict[str, Quantity]:
    """Without what follows a colon. A line of its own, such as `ssb_msy`, comes before that of its family."""
    own, at_rates = dict[str, Quantity](), dict[str, Quantity]()
    for each in declared():
        name = f"objective:{each.name}" if each.kind is PENALTY else each.name.partition(":")[0]
        if own.setdefault(name, each) != each or (name in at_rates and each not in QUANTITIES):
            raise OtolithError(f'"{name}" is in the register twice. Remove or rename it in a model\'s quantities.py.')
        for rate, label in RATES.items() if "RATE" in name else ():
            at_rates[name.replace("RATE", rate)] = _filled(each._replace(rate=rate), "RATE", rate, label)
    return at_rates | own


def family_of(name: str) -> str:
    """The name under which the register has a quantity, such as `f_sprNN` for `f_spr30`."""
    stem = name.partition(":")[0]
    return stem if stem in _by_name() else _PERCENTAGE.sub("NN", stem, 1)


def registered(name: str) -> Quantity | None:
    """The line for a name, with its blanks filled in; None if there is none.

    >>> registered("f_spr37_5").label
    'F~37.5%~'
    """
    found = _by_name().get(family_of(name))
    if found and "NN" in found.name and (number := _PERCENTAGE.search(name)):
        return _filled(found, "NN", number[0], number[0].replace("_", "."))
    return found


def split_spread(name: str, ids: Container[str] = ()) -> tuple[str, bool, str]:
    """A name without the ending of a percentile or standard error; whether that is simulated; and the ending.

    `ids` are the user's own, which may happen to end in the same way.

    >>> split_spread("msy_simulated_p10"), split_spread("q:trawl_se", ids={"trawl_se"})
    (('msy', True, 'p10'), ('q:trawl_se', False, ''))
    """
    is_whole = name.rpartition(":")[2] in ids if ":" in name else registered(name) is not None
    found = None if is_whole else _SPREAD.fullmatch(name)
    return (found[1], bool(found[2]), found[3]) if found else (name, False, "")


def is_registered(name: str) -> bool:
    """Whether a name is that of a quantity, or of its percentile or standard error."""
    return registered(split_spread(name)[0]) is not None


def kind_of(name: str) -> Kind:
    """That of a quantity or its spread. A name that is not registered is a plain number, and is never converted.

    >>> kind_of("msy_p50") is CATCH, kind_of("q:young_fish") is NUMBER
    (True, True)
    """
    found = registered(split_spread(name)[0])
    return found.kind if found else NUMBER


def is_beyond(status: str, ratio: Any) -> Any:
    """Whether a ratio of status, or each of several, is on the wrong side of 1: above for F, below for the stock."""
    return ratio > 1 if status == "f_status" else ratio < 1


def penalty_label(component: str) -> str:
    """That of a term of the objective that has no source; empty if it is not registered."""
    found = _by_name().get(f"objective:{component}")
    return found.label if found else ""
