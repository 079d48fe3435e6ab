"""What a finished fit, its ensemble or its advice shows to be doubtful. The console and the summary both say these."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from otolith.advice.benchmarks import curve_msy
from otolith.advice.stock import pattern_years, stock_of
from otolith.arrays import Ints
from otolith.diagnostics.ensemble import EnsembleMember
from otolith.diagnostics.recruitment import recruitment_pattern
from otolith.diagnostics.refits import Run
from otolith.estimation.runaway import NO_FISHING
from otolith.fit import Fit
from otolith.inputs.checks.phrases import spans
from otolith.quantities import registered
from otolith.register import part_of

_FAR_BELOW_MSY = 0.5  # the proxy's spawning stock over that at the curve's own MSY
_NEAR_COLLAPSE = 0.1  # of the unfished spawning stock
_FAR_BEYOND_DATA = 10  # the target over the largest spawning stock estimated
_MANY_DROPPED = 0.1


class Caution(NamedTuple):
    kind: str
    finding: str  # for any reader
    remedy: str = ""  # for the analyst


def _proxy(run: Run) -> Iterator[Caution]:
    if not (run.fit.by_age and (proxy := run.settings.benchmarks.proxy_spr)):
        return
    found = run.benchmarks
    f_msy, ssb_msy = curve_msy(stock_of(run.fit, run.settings), run.settings)
    if found["ssb_msy"] < _FAR_BELOW_MSY * ssb_msy:
        left = found["ssb_msy"] / found["ssb_unfished"]
        yield Caution(
            "proxy",
            f"F at {100 * proxy:g}% SPR is {found['f_msy']:.3g}, which is {found['f_msy'] / f_msy:.1f} times the F at "
            f"which this stock-recruit curve gives MSY. It would hold the stock at {left:.1%} of its unfished "
            "level, so status against that proxy looks far better than it is.",
            "Raise benchmarks.proxy_spr, or leave it out.",
        )


def _pattern(run: Run) -> Iterator[Caution]:
    typed = run.settings.years.positions(run.settings.benchmarks.selectivity_years)
    if run.fit.by_age and (used := pattern_years(run.fit.by_age, run.settings)) != typed:
        yield Caution(
            "pattern",
            f"Nothing was landed in {spans(run.fit.years[typed])}, so the benchmarks and projections assume that "
            f"fishing resumes with the mix of fleets of {run.fit.years[used][0]}.",
            "To choose other years, set benchmarks.selectivity_years.",
        )


def _scale(run: Run) -> Iterator[Caution]:
    estimates = run.fit.estimates
    bounded = [label.name for label in estimates.labels_of(estimates.on_bound)] if estimates else []
    quantities = map(registered, dict.fromkeys(bounded))
    if named := [quantity.scale for quantity in quantities if quantity and quantity.scale]:
        finding = f"The estimate of {' and of '.join(named)} is on a bound, so the results rest on that bound."
        yield Caution("bound", finding, "Fix the parameter, give it a prior, or widen the bound.")
    if (ratio := run.benchmarks["ssb_msy"] / np.nanmax(run.fit.ssb)) > _FAR_BEYOND_DATA:
        finding = f"The target is {ratio:,.0f} times the largest stock in any year, so the data say little of it."
        yield Caution("extrapolation", finding)
    if estimates and run.fit.f.max() < NO_FISHING:
        finding = f"F is nowhere above {run.fit.f.max():.1g}, so the catches cannot show how large the stock is."
        yield Caution("bound", finding, "Fix a catchability, or give the stock's size a prior.")


def unseen_years(fit: Fit) -> Ints:
    """The year classes that no data have seen. Only those that are still young bear on the advice."""
    states = fit.by_age
    if not states or states.unseen is None:
        return fit.years[:0]
    young = fit.years > fit.years[-1] - len(states.ages) + 1
    return fit.years[states.unseen & young & np.isfinite(states.recruitment_deviations[:-1])]


def fit_cautions(run: Run) -> list[Caution]:
    if not (run.benchmarks and run.fit.converged):
        return []
    checks = (_proxy, _pattern, _scale, *part_of(run.fit.model, "cautions", ()))
    return [caution for check in checks for caution in check(run)]


def ensemble_cautions(base: Run, members: Sequence[EnsembleMember]) -> Iterator[Caution]:
    kept, total = [each for each in members if not each.dropped], len(members)
    trimmed = sum(each.dropped.startswith("in_tail") for each in members)
    dropped, remedy = total - len(kept), "See ensemble_counts.csv for the reasons, and ensemble.keep."
    if members and len(kept) < 2:
        finding = f"The ensemble kept {'one' if kept else 'none'} of its {total:,} runs, so it gives no intervals."
        yield Caution("ensemble", finding, remedy)
    elif dropped - trimmed > _MANY_DROPPED * total:
        finding = f"The ensemble dropped {dropped:,} of its {total:,} runs, so it may not span the uncertainty."
        yield Caution("ensemble", finding, remedy)
    if lacking := sum(each.dropped == "no_benchmarks" for each in members):
        finding = (
            f"In {lacking:,} of the ensemble's {total:,} runs the stock has no benchmarks. Such runs lie at one end of "
            "the range of productivity, so dropping them tilts the probabilities."
        )
        yield Caution("ensemble", finding, "Narrow ensemble.draws, or choose another benchmarks.proxy_spr.")
    depletion = np.array([each.quantities["ssb_msy"] / each.quantities["ssb_unfished"] for each in kept])
    collapsing = int((depletion < _NEAR_COLLAPSE).sum())
    if base.settings.benchmarks.proxy_spr and collapsing:
        finding = (
            f"In {collapsing:,} of the ensemble's {total:,} runs the proxy would nearly collapse the stock, which then "
            "looks healthy against it. That tilts the probabilities toward health."
        )
        yield Caution("ensemble", finding, "Raise benchmarks.proxy_spr, or narrow the draws of steepness.")


def recruitment_cautions(run: Run) -> Iterator[Caution]:
    """Where the catch limits rest on a curve that recruitment has left."""
    options = run.settings.projections
    if not (options and run.fit.by_age and run.fit.converged) or options.recruitment_years:
        return
    pattern = recruitment_pattern(run.fit)
    if not pattern.chance < run.settings.diagnostics.limits.recruitment_pattern:
        return
    if pattern.shifted_from is None:
        finding = (
            "Recruitment has come in runs of good and poor years, which the projections ignore. The catch limits "
            "are less certain than they appear."
        )
        yield Caution("catch_limits", finding)
        return
    way = "high" if pattern.ratio < 1 else "low"
    finding = (
        f"Since {pattern.shifted_from}, recruitment has been {pattern.ratio:.0%} of what the stock-recruit curve "
        f"gives. The catch limits assume a return to the curve, and are too {way} if that does not come."
    )
    remedy = f"To base them on recent recruitment, set projections.recruitment_years to [{pattern.shifted_from}, last]."
    yield Caution("catch_limits", finding, remedy)
