"""What a quantity means in each run, which decides whether two numbers may share an axis or have a difference.

Runs with different *measures* of a quantity, such as eggs and tonnes, are never set against each other. Runs with
different *definitions*, such as two proxies for MSY, are; but the difference is marked.
"""

from collections.abc import Sequence
from typing import NamedTuple

from otolith.exploring.comparison.runs import ComparedRun
from otolith.quantities import kind_of
from otolith.report.front import MODELS
from otolith.report.names import name_of
from otolith.report.rounding import exact
from otolith.report.wording import heading_unit, listing, span
from otolith.settings import Settings
from otolith.settings.spawning import counts_fecundity
from otolith.typesetting.document import escape
from otolith.units import is_unit, parse_unit

_SPAWNERS = {"both_sexes": "mature biomass of both sexes", "females": "mature biomass of females"}
_FECUNDITY = {"eggs": "fecundity in eggs", "weight": "fecundity by weight", "number": "fecundity in numbers"}
_F_WEIGHTS = {"equal": "", "numbers": ", weighted by numbers", "biomass": ", weighted by biomass"}
_REPEATS = ("b_msy", "ssb_unfished")  # without ages, these are `ssb_msy` and `carrying_capacity` again

SPAWNING, TIMING, BIOMASS, FISHING, RECRUITS = "Spawning stock", "Time of spawning", "Total biomass", "F", "Recruits"
LANDINGS, TARGET, LIMIT, OPTIMUM = "Landings", "Target and MFMT", "MSST", "Optimum yield"
F_YEARS, STOCK_YEAR, PATTERN = "Years of current F", "Year of current stock", "Fishing pattern of the benchmarks"
# The definitions that each quantity rests on, beside its measure.
_RESTS_ON = {
    **dict.fromkeys(("f_msy", "mfmt", "msy", "b_msy", "spr_msy"), (TARGET,)),
    **dict.fromkeys(("ssb", "ssb_unfished"), (TIMING,)),
    "oy": (TARGET, OPTIMUM),
    "ssb_msy": (TARGET, TIMING),
    "msst": (TARGET, LIMIT, TIMING),
    "f_current": (F_YEARS,),
    "ssb_current": (STOCK_YEAR, TIMING),
    "relative_f": (FISHING, TARGET),
    "relative_ssb": (SPAWNING, TARGET, TIMING),
    "ssb_over_msst": (SPAWNING, TARGET, LIMIT, TIMING),
    "f_status": (FISHING, TARGET, F_YEARS),
    "stock_status": (SPAWNING, TARGET, STOCK_YEAR, TIMING),
    "msst_status": (SPAWNING, TARGET, LIMIT, STOCK_YEAR, TIMING),
}


def _weighed(words: str, settings: Settings) -> str:
    return f"{words}, gutted" if settings.report.units.basis == "gutted" else words


def _biomass(settings: Settings) -> str:
    if settings.has_ages and settings.ages:
        return _weighed(f"biomass from age {settings.ages.first}", settings)
    return _weighed("total biomass, without ages", settings)


def _spawning(settings: Settings) -> str:
    if not settings.has_ages:
        return _biomass(settings)
    if not counts_fecundity(settings):
        return _weighed(_SPAWNERS[settings.biology.spawners], settings)
    unit = settings.report.units.fecundity
    return _FECUNDITY[parse_unit(unit).kind] if is_unit(unit) else f"fecundity in {unit}"


def _directed(words: str, settings: Settings) -> str:
    left_out = sorted(name for name, fleet in settings.fleets.items() if not fleet.directed)
    return f"{words}, without {listing(left_out)}" if left_out else words


def _fishing(settings: Settings, of_benchmark: bool = False) -> str:
    """A summed F is judged against an apical benchmark."""
    options = settings.benchmarks
    if not settings.has_ages:
        words = "F on total biomass"
    elif options.f_measure == "mean" and options.f_ages:
        words = f"mean F of ages {span(options.f_ages)}{_F_WEIGHTS[options.f_weighting]}"
    elif options.f_measure == "summed" and not of_benchmark:
        words = "F summed over fleets"
    else:
        words = "apical F"
    return _directed(words, settings)


def _recruits(settings: Settings) -> str:
    return f"age {settings.ages.first}" if settings.has_ages and settings.ages else ""


def _landings(settings: Settings) -> str:
    return _directed(f"{settings.report.units.basis} weight", settings)


def measure_of(quantity: str, settings: Settings) -> str:
    """What a quantity is measured in, apart from the size of its unit. Empty for a ratio or a plain number."""
    if quantity in ("f", "f_current", "f_msy", "mfmt"):
        return _fishing(settings, of_benchmark=quantity in ("f_msy", "mfmt"))
    if quantity in ("recruits", "r0"):
        return _recruits(settings)
    measures = {"ssb": _spawning, "biomass": _biomass, "catch": _landings}
    dimension = kind_of(quantity).dimension
    return measures[dimension](settings) if dimension in measures else ""


def _pattern(settings: Settings) -> str:
    """Its years are as typed, so that an update of the same assessment has the same definition."""
    options = settings.benchmarks
    kind = "last selectivity by mean F" if options.selectivity == "last_year" else "mean F at age"
    first, last = options.selectivity_years
    return f"{kind}, {first} to {last}"


def definitions_of(settings: Settings) -> dict[str, str]:
    """In words, by topic. A topic that a model does not have is empty."""
    options, years = settings.benchmarks, settings.years
    proxy = options.proxy_spr if settings.has_ages else None
    limit = f"{exact(options.msst)} of the target" if isinstance(options.msst, float) else options.msst
    elapsed = settings.biology.spawning_time
    timing = f"after {elapsed:.3g} of the year" if elapsed else "at the start of the year"
    return {
        "Model": MODELS[settings.model],
        "Years": span([years.first, years.last]),
        SPAWNING: _spawning(settings),
        TIMING: timing if settings.has_ages else "",
        BIOMASS: _biomass(settings),
        FISHING: _fishing(settings),
        RECRUITS: _recruits(settings),
        LANDINGS: _landings(settings),
        PATTERN: _pattern(settings) if settings.has_ages else "",
        TARGET: f"F at {exact(100 * proxy)}% SPR" if proxy else "F at MSY",
        LIMIT: "1 − M of the target" if limit == "1-M" else limit,
        OPTIMUM: f"at {exact(options.oy)} of the target F",
        F_YEARS: span(years.span(options.current_f_years)),
        STOCK_YEAR: str(years.resolve(options.current_ssb_year)),
    }


def differing_definitions(quantity: str, one: Settings, other: Settings) -> list[str]:
    """The topics in which two runs define a quantity differently."""
    ours, theirs = definitions_of(one), definitions_of(other)
    topics = _RESTS_ON.get(quantity, ())
    if TARGET in topics:
        topics = (*topics, PATTERN)
    return [topic for topic in topics if ours[topic] and theirs[topic] and ours[topic] != theirs[topic]]


class Alike(NamedTuple):
    """The runs that measure a quantity alike. They are shown in the unit of the first."""

    quantity: str
    measure: str
    runs: list[ComparedRun]

    @property
    def unit(self) -> str:
        return self.runs[0].study.unit(self.quantity)

    def factor(self, run: ComparedRun) -> float:
        """What converts one of these runs' numbers to that unit."""
        own = run.study.unit(self.quantity)
        return 1.0 if own == self.unit else parse_unit(own).size / parse_unit(self.unit).size

    @property
    def name(self) -> str:
        """As Markdown. Runs with different proxies have different symbols."""
        return " or ".join(dict.fromkeys(name_of(run.study, self.quantity) for run in self.runs))

    def title(self, with_measure: bool = False) -> str:
        """The name with its unit, as Markdown."""
        details = [each for each in (escape(self.measure) if with_measure else "", heading_unit(self.unit)) if each]
        return f"{self.name} ({'; '.join(details)})" if details else self.name


def alike(quantity: str, runs: Sequence[ComparedRun]) -> list[Alike]:
    """Those of the runs that have a quantity, gathered by their measure of it."""
    gathered: dict[str, list[ComparedRun]] = {}
    for run in runs:
        if quantity in _REPEATS and not run.settings.has_ages:
            continue
        if run.study.has(quantity) or run.study.series(quantity).notna().any():
            gathered.setdefault(measure_of(quantity, run.settings), []).append(run)
    return [Alike(quantity, measure, members) for measure, members in gathered.items()]
