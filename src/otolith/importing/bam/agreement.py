"""Compares what the folder will report with the file's own series, benchmarks and status, and finds why they differ."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from otolith.advice import NoBenchmarkError, benchmarks
from otolith.advice.stock import AgeStock, stock_of
from otolith.fit import Fit
from otolith.importing.bam.biology import natural_mortality
from otolith.importing.bam.estimates import fishing
from otolith.importing.bam.rdat import Rdat, Source, agree
from otolith.importing.bam.target import Target, grid_of, on_grid_edge
from otolith.importing.bam.units import FileUnit
from otolith.importing.bam.verification import SAME_OBJECTIVE
from otolith.importing.comparison import (
    UNKNOWN_CAUSE,
    USUAL_TOLERANCE,
    Comparison,
    compare_years,
    disagreements,
    record_comparison,
)
from otolith.importing.draft import Draft
from otolith.inputs import Settings

_SAME_F = 1e-4
_MOST_LEFT_OUT = 3
_RATE, _RATIO = FileUnit("per year", 1), FileUnit("ratio", 1)


def _units(rdat: Rdat, settings: Settings) -> dict[str, FileUnit]:
    """The file's unit of each quantity."""
    units = rdat.units
    spawning = units.spawning
    if spawning.size == 1:  # the report's own name for it
        spawning = FileUnit(settings.report.units.fecundity if settings.biology.spawners == "fecundity" else "mt", 1)
    return {
        **dict.fromkeys(("f", "f_msy", "f_spr30"), _RATE),
        **dict.fromkeys(("f_status", "stock_status"), _RATIO),
        **dict.fromkeys(("ssb", "ssb_msy", "msst"), spawning),
        **dict.fromkeys(("biomass", "b_msy"), units.biomass),
        **dict.fromkeys(("landings", "msy"), units.catch),
        "r_msy": units.numbers,
        "d_msy_fish": FileUnit("1000 fish", 1000),
    }


def _series(rdat: Rdat, fit: Fit, units: dict[str, FileUnit]) -> Iterator[Comparison]:
    for quantity, ours, names in (
        ("f", fit.f, ("F.full",)),
        ("ssb", fit.ssb[:-1], ("SSB",)),
        ("biomass", fit.biomass[:-1], ("B",)),
        ("landings", fit.landings, ("total.L.klb", "total.L.mt")),
    ):
        for name in names:
            if (theirs := rdat.yearly(name)) is not None:
                unit = units[quantity]
                yield from compare_years(quantity, rdat.years, theirs, ours / unit.size, unit.name, f"t.series${name}")


def _benchmarks(
    draft: Draft, rdat: Rdat, target: Target, ours: dict[str, float], units: dict[str, FileUnit]
) -> Iterator[Comparison]:
    names = target.names
    if target.name != "F30" and not on_grid_edge(rdat, Target("F30", 0.3)):
        names["f_spr30"] = ("F30",)
    for quantity, spellings in names.items():
        name = next((each for each in spellings if rdat.benchmark(each)), None)
        if not (name and (theirs := rdat.benchmark(name))):
            continue
        if quantity == "b_msy" and theirs > 100 * (rdat.benchmark("B0") or math.inf):
            draft.warnings.append(
                f"The file's {name}, {theirs:.7g}, is over 100 times its unfished biomass. It must be in another unit, "
                "and is not compared."
            )
            continue
        unit, section = units[quantity], "parms" if name in rdat.section("parms") else "spr.brps"
        yield Comparison(quantity, theirs, ours.get(quantity, np.nan) / unit.size, unit.name, f"{section}${name}")


def _left_out_of_total(rdat: Rdat) -> tuple[Source, ...] | None:
    """The fisheries without which the others add up to the file's total F; None if no few of them explain it."""
    at_age = {}
    for source in rdat.fisheries:
        f, selectivity = fishing(rdat, source)
        at_age[source] = f[:, None] * selectivity
    excess = sum(at_age.values()) - (rdat.matrix("Z.age") - natural_mortality(rdat))
    for count in range(_MOST_LEFT_OUT + 1):
        for sources in combinations(at_age, count):
            if np.allclose(sum(at_age[each] for each in sources), excess, rtol=0, atol=_SAME_F):
                return sources
    return None


def _fleets_cause(draft: Draft, rdat: Rdat) -> str:
    """Empty if the fleets add up to the file's total F."""
    left_out = _left_out_of_total(rdat)
    if left_out is None:
        return "The file's total F is not the sum of the fleets for which it has catches. F here is that sum."
    if not left_out:
        return ""
    fleets = draft.settings["fleets"]
    named = " and ".join(f"the {each.kind} of {each.name} ({fleets[each.name]['label']})" for each in left_out)
    return (
        f"The file's total F leaves out {named}, so in BAM's run those fish were caught but did not die. Abundance "
        "and spawning stock here are the file's. F, its ratio to the target, the catches and the projections count "
        "every fleet."
    )


def _grid_cause(rdat: Rdat, target: Target, stock: AgeStock, f: float) -> str:
    """Empty unless the grid explains the difference: our F is next to BAM's, and at BAM's we have its stock."""
    grid, their_f, their_ssb = grid_of(rdat, target), target.value(rdat, "f_msy"), target.value(rdat, "ssb_msy")
    if on_grid_edge(rdat, target):
        return f"The file's {target.label}, {their_f:g}, is only the edge of BAM's grid."
    if not (len(grid) > 1 and their_f and their_ssb):
        return ""
    if abs(f / their_f - 1) < USUAL_TOLERANCE / 2:  # too near to explain anything
        return ""
    step, ssb = grid[1] - grid[0], float(stock.equilibrium(np.array(their_f))["ssb"])
    if abs(f - their_f) <= step and agree(ssb / rdat.units.spawning.size, their_ssb, 1e-4):
        return f"BAM sought {target.label} on a grid with steps of {step:g}. Here it is solved exactly."
    return ""


def _weights_cause(rdat: Rdat, stock: AgeStock) -> str:
    """Empty if the landed fish of BAM's benchmarks weigh what ours do."""
    names = [f"{basis}wgt.wgted.L.klb" for basis in ("gut", "whole", "")]
    if (theirs := rdat.find("a.series", *names)) is None:
        return ""
    if agree(stock.landed_weight / rdat.units.catch.size, stock.landed * theirs, USUAL_TOLERANCE / 10):
        return ""
    return (
        "BAM's benchmarks give a landed fish the fleets' weights averaged by their full F, the same at every age. "
        "Here each fleet's catch has its own weights."
    )


def _recruits_cause(target: Target, fit: Fit, differing: set[str]) -> str:
    if target.spr and fit.origin == "estimated" and "r_msy" in differing:
        return (
            "BAM's benchmarks at the proxy take a mean recruitment, and those of the refit follow its stock-recruit "
            "curve. The run of BAM's own estimates has BAM's benchmarks."
        )
    return ""


def compare_with_file(draft: Draft, rdat: Rdat, target: Target, fit: Fit, settings: Settings) -> None:
    """`fit` is the folder's base run at BAM's estimates."""
    try:
        ours, no_benchmarks = benchmarks(fit, settings), ""
    except NoBenchmarkError as error:
        ours, no_benchmarks = {}, f"The stock has no benchmarks under these settings. {error}"
        draft.warnings.append(f"{no_benchmarks} Define `benchmarks` before a run.")
    units = _units(rdat, settings)
    comparisons = [*_benchmarks(draft, rdat, target, ours, units), *_series(rdat, fit, units)]
    if fit.origin == "estimated":
        objective = rdat.need("like", "lk.total")
        comparisons.append(
            Comparison("objective", objective, fit.objective, "", "like$lk.total", tolerance=SAME_OBJECTIVE)
        )

    differing, stock = {each.quantity for each in disagreements(comparisons)}, stock_of(fit, settings)
    assert isinstance(stock, AgeStock)
    causes = [_fleets_cause(draft, rdat), no_benchmarks, _recruits_cause(target, fit, differing)]
    if differing & {"f_msy", "ssb_msy", "msy"}:
        causes += [_grid_cause(rdat, target, stock, ours.get("f_msy", np.nan)), _weights_cause(rdat, stock)]
    if causes[0] and not differing:  # too small a fleet to move the numbers far
        draft.warnings.append(causes[0])
    citation = f"{rdat.find('info', 'title') or rdat.file}, as archived by BAM."
    record_comparison(draft, "BAM", rdat.file, comparisons, " ".join(filter(None, causes)) or UNKNOWN_CAUSE, citation)
