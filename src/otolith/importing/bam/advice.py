"""The definitions behind a BAM result's benchmarks, and a start on projections."""

import math

import numpy as np

from otolith.advice.benchmarks import benchmarks_if_any
from otolith.arrays import geometric_mean
from otolith.fit import Fit
from otolith.importing.bam.estimates import fishing
from otolith.importing.bam.rdat import Rdat, agree
from otolith.importing.bam.target import (
    MSY,
    USUAL_PROXY,
    Target,
    grid_of,
    is_usual_fraction,
    on_grid_edge,
    proxies,
    proxy_behind_msst,
)
from otolith.importing.comparison import USUAL_TOLERANCE
from otolith.importing.draft import Draft
from otolith.importing.usual import rounded, usual_scenarios
from otolith.inputs import Assessment
from otolith.models.catch_at_age.given import given_fit
from otolith.settings.advice import Benchmarks

_LONGEST_WINDOW = 10
_HIGHEST_F = 20
_DEFAULTS = Benchmarks()


def _window(draft: Draft, key: str, matches: list[bool], evidence: str) -> list[str]:
    """The last so many years, of which the file's own value tells the number. Three is BAM's habit."""
    count = 3 if matches[2] or not any(matches) else matches.index(True) + 1
    if any(matches):
        draft.inferred.append(f"`benchmarks.{key}`: the last {count}, which give the file's {evidence}.")
    else:
        draft.warnings.append(f"`benchmarks.{key}` is assumed to be the last three; the file does not confirm it.")
    return [f"last-{count - 1}" if count > 1 else "last", "last"]


def _current_f(rdat: Rdat) -> float | None:
    for target in (MSY, *proxies(rdat)):
        if (ratio := target.value(rdat, "f_status")) and (f := target.value(rdat, "f_msy")):
            return ratio * f
    return rdat.benchmark("Fend.mean", "Fcurrent")


def _windows(draft: Draft, rdat: Rdat) -> dict[str, list[str]]:
    f, curves = map(np.array, zip(*(fishing(rdat, source) for source in rdat.fisheries), strict=True))
    if (apical := rdat.yearly("F.full")) is None:
        apical = np.einsum("fy,fya->ya", f, curves).max(axis=1)
    pattern, current = rdat.find("sel.age", "sel.v.wgted.tot"), _current_f(rdat)
    same_pattern, same_f = [], []
    for count in range(1, _LONGEST_WINDOW + 1):
        at_age = geometric_mean(f[:, -count:]) @ curves[:, -1]
        same_pattern.append(
            pattern is not None and np.allclose(at_age, pattern * at_age.max(), atol=1e-4 * at_age.max())
        )
        same_f.append(current is not None and agree(geometric_mean(apical[-count:]), current, 1e-4))
    return {
        "selectivity_years": _window(draft, "selectivity_years", same_pattern, "average selectivity"),
        "current_f_years": _window(draft, "current_f_years", same_f, "current F"),
    }


def _benchmarks_at(target: Target, assessment: Assessment, fit: Fit) -> dict[str, float]:
    """Ours, sought over any F that BAM might have found. None if the stock lacks this target."""
    changes = {"benchmarks.proxy_spr": target.spr, "benchmarks.max_f": _HIGHEST_F}
    return benchmarks_if_any(fit, assessment.with_settings(changes).settings)


def _why_no_msy(rdat: Rdat, ours: dict[str, float]) -> str:
    """Empty if MSY can be the target."""
    f_msy = MSY.value(rdat, "f_msy")
    if f_msy is None:
        usable = ours and ours["f_msy"] < _DEFAULTS.max_f and not proxies(rdat)
        return "" if usable else "The file has no F at MSY."
    # Without its grid, the edge shows as a round number at which yield still rises.
    rising = not ours or ours["f_msy"] > (1 + USUAL_TOLERANCE) * f_msy
    if on_grid_edge(rdat, MSY) or (not grid_of(rdat, MSY) and f_msy % 0.5 == 0 and rising):
        return f"The file's F at MSY, {f_msy:g}, is only the edge of BAM's grid, so it is no result and is not used."
    return "" if ours else f"Yield has no peak here, though the file has an F at MSY of {f_msy:g}."


def _choose_target(draft: Draft, rdat: Rdat, assessment: Assessment, fit: Fit) -> Target:
    no_msy = _why_no_msy(rdat, _benchmarks_at(MSY, assessment, fit))
    if proxy := proxy_behind_msst(rdat):
        draft.inferred.append(f"`benchmarks.proxy_spr`: {proxy.spr:g}, since the file's MSST is that of {proxy.name}.")
        draft.warnings += [f"{no_msy} Status refers to {proxy.label}, as the file's MSST does."] if no_msy else []
        return proxy
    if not no_msy:
        return MSY
    stated = [each for each in proxies(rdat) if not on_grid_edge(rdat, each)]
    proxy = stated[0] if stated else Target("F30", USUAL_PROXY)
    origin = "for which the file has benchmarks" if stated else "a common choice"
    draft.warnings.append(
        f"{no_msy} {proxy.label}, {origin}, stands in for it. The file does not say that the stock is managed by "
        "that proxy, so check `benchmarks.proxy_spr` before you use its status."
    )
    return proxy


def _add_msst(draft: Draft, rdat: Rdat, target: Target) -> None:
    msst, spawners = target.value(rdat, "msst"), target.value(rdat, "ssb_msy")
    if not msst and target == proxy_behind_msst(rdat):
        msst = rdat.benchmark("msst")
    elif not msst:  # the file's fraction of spawning stock at MSY also serves for a proxy that stands in
        msst, spawners, target = MSY.value(rdat, "msst"), MSY.value(rdat, "ssb_msy"), MSY
    if not (msst and spawners):
        draft.warnings.append(
            f"The file does not give MSST as a share of its target. `benchmarks.msst` is {_DEFAULTS.msst} by default."
        )
        return
    fraction = draft.settings["benchmarks"]["msst"] = round(msst / spawners, 4)
    draft.inferred.append(f"`benchmarks.msst`: {fraction}, the file's MSST over its spawning stock at {target.label}.")
    if not is_usual_fraction(rdat, msst / spawners):
        doubt = "so it lies above the target" if fraction > 1 else "which is no usual share"
        draft.warnings.append(
            f"The file's MSST is {fraction} times its spawning stock at {target.label}, {doubt}. It may belong to a "
            "proxy that the file does not list. Check `benchmarks.msst` and `benchmarks.proxy_spr`."
        )


def _use_mean_recruits(draft: Draft, rdat: Rdat, target: Target, on_curve: float | None) -> None:
    """BAM's benchmarks at a proxy take a mean recruitment, whatever its stock-recruit curve gives there."""
    if not (stated := target.value(rdat, "r_msy")):
        return
    given, recruits = draft.settings["given"], stated * rdat.units.numbers.size
    if on_curve and agree(on_curve, recruits, 1e-4):
        return
    curve = {"given.r0": given["r0"], "given.steepness": given["steepness"]}
    given |= {"r0": rounded(recruits / math.exp(given["recruitment_sd"] ** 2 / 2)), "steepness": 1}
    note = (
        f"`given.r0` and `given.steepness` hold mean recruitment at {recruits:.7g} fish, the file's R.{target.name}, "
        "on which its benchmarks rest. Projections from BAM's estimates use it too"
    )
    if curve["given.steepness"] == 1:
        draft.inferred.append(f"{note}.")
        return
    draft.warnings.append(f"{note}, and not BAM's stock-recruit curve. The sensitivity run `curve` uses the curve.")
    draft.add_sensitivity("curve", "Recruitment from BAM's curve", {"estimates": "given", **curve})


def add_advice(draft: Draft, rdat: Rdat) -> Target:
    """Returns the target that the folder's status refers to."""
    options = draft.settings["benchmarks"] = dict[str, object](_windows(draft, rdat))
    assessment = draft.load()
    fit = given_fit(assessment)
    target = _choose_target(draft, rdat, assessment, fit)
    _add_msst(draft, rdat, target)
    ours = _benchmarks_at(target, assessment, fit)
    if target.spr:
        options["proxy_spr"] = target.spr
        _use_mean_recruits(draft, rdat, target, ours.get("r_msy"))
    f = ours.get("f_msy") or target.value(rdat, "f_msy") or 0
    if 1.5 * f > _DEFAULTS.max_f:
        options["max_f"] = math.ceil(1.5 * f)
    draft.settings["projections"] = {"last_year": "last+10", "scenarios": usual_scenarios(target.label)}
    draft.inferred.append("`projections` are a common set, not the assessment's own, which the file does not describe.")
    return target
