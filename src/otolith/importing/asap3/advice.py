"""Benchmarks, projections and the analyses of an imported model."""

from typing import Any

import numpy as np

from otolith.importing.asap3.dat import Dat
from otolith.importing.asap3.sources import calendar
from otolith.importing.draft import Draft
from otolith.importing.usual import usual_scenarios
from otolith.settings.advice import percent

PROXY = 0.4
FLAT_STEEPNESS = 0.99  # from here on recruitment hardly falls with the stock, and F at MSY is only Fmax
_REPLICATES = 200
_LANDINGS, _SPR, _MSY, _CURRENT, _STATED_F = range(1, 6)


def use_proxy(draft: Draft, reason: str) -> None:
    draft.settings["benchmarks"]["proxy_spr"] = PROXY
    draft.inferred.append(
        f"`benchmarks.proxy_spr`: F at {PROXY:.0%} SPR stands in for F at MSY, in projections too, because {reason}."
    )


def add_benchmarks(draft: Draft, dat: Dat) -> None:
    weighting = {1: "equal", 2: "numbers", 3: "biomass"}[dat.f_weighting]
    draft.settings["benchmarks"] = {
        "f_measure": "mean",
        "f_ages": dat.f_ages.tolist(),
        **({"f_weighting": weighting} if weighting != "equal" else {}),
        "selectivity_years": ["last", "last"],
        "current_f_years": ["last", "last"],
        "msst": 0.5,
        "per_recruit": True,
    }
    draft.inferred.append("`benchmarks.msst`: half of the spawning stock at MSY. The file defines no such limit.")
    draft.inferred.append("`bias_correction: none`: as in ASAP, benchmarks rest on median recruitment.")
    if dat.phases.steepness < 1 and dat.steepness >= FLAT_STEEPNESS:
        use_proxy(draft, f"steepness is fixed at {dat.steepness:g}")
    if weighting != "equal":
        draft.warnings.append(
            f"F is a mean weighted by {weighting}. The benchmarks keep the last year's weights where ASAP has its own, "
            "so they are the same mortality at age under another number. F/MFMT is unaffected."
        )
    fleets, directed = draft.settings["fleets"], dat.directed == 1
    if not (dat.catch[directed, :, -1] > 0).any():
        draft.warnings.append("No fleet with a catch is marked as directed, so all are taken to be.")
    elif not directed.all():
        for name in np.array(list(fleets))[~directed].tolist():
            fleets[name]["directed"] = False
        draft.warnings.append(
            "F and its benchmarks are those of the directed fleets, as in ASAP's ratio of F to F at MSY; ASAP's "
            "average F also counts the others. Their dead discards stay in benchmarks here; ASAP drops them."
        )
    releasing = np.flatnonzero(dat.released.any(axis=(1, 2))).tolist()
    own = [(2 * fleet, -4) for fleet in range(len(fleets))] + [(2 * each + 1, -3) for each in releasing]
    if any((dat.weight(fleet)[-1] != dat.weight(total)[-1]).any() for fleet, total in own):
        draft.warnings.append(
            "Yield in benchmarks and projections uses each fleet's own weights at age. ASAP uses the matrices for "
            "total catch and total discards, which differ and are not imported."
        )


def _rule(draft: Draft, rule: float, target: float, per_apical_f: float | None) -> dict[str, Any] | None:
    if rule == _SPR and 0 < target < 1:
        benchmarks = draft.settings["benchmarks"]
        benchmarks["spr"] = sorted({*benchmarks.get("spr", (0.3, 0.4)), target})
        return {"f": f"spr{percent(target)}"}
    if rule == _LANDINGS and target >= 0:
        return {"landings": target, "unit": "mt"}
    if rule == _STATED_F and target >= 0 and per_apical_f:
        return {"f": float(f"{target * per_apical_f:.6g}")}
    return {_MSY: {"f": "msy"}, _CURRENT: {"f": "current"}}.get(int(rule))


def _own_scenario(draft: Draft, dat: Dat, per_apical_f: float | None) -> dict[str, Any] | None:
    rules: list[tuple[int, dict[str, Any]]] = []
    for year, (_, _, kind, target, _) in enumerate(dat.projection.tolist(), int(calendar(dat)[-1]) + 1):
        if (rule := _rule(draft, kind, target, per_apical_f)) is None:
            draft.warnings.append(
                f"The file's projection is left out: its rule {kind:g} with a target of {target:g} cannot be used."
            )
            return None
        rules += [(year, rule)] if not rules or rules[-1][1] != rule else []
    if not rules:
        return None
    if (dat.projection[:, 1] >= 0).any():
        draft.warnings.append("The projection's stated recruits are not honoured: recruitment follows the curve.")
    if (dat.directed != 1).any() and (dat.projection[:, 4] != 1).any():
        draft.warnings.append("The projection's multipliers of non-directed F are not honoured: that F stays as it is.")
    if (dat.projection[:, 2] == _STATED_F).any():
        draft.inferred.append("The projection's stated F, at the most selected age, is restated as the mean F.")
    later = [{"from": year, **rule} for year, rule in rules[1:]]
    return {"label": "As in the ASAP file", **rules[0][1], **({"then": later} if later else {})}


def add_analyses(draft: Draft, dat: Dat, per_apical_f: float | None = None) -> None:
    """`per_apical_f` is the mean F at which the directed fleets' landings have an F of 1 at their most selected age."""
    target = f"F at {PROXY:.0%} SPR" if "proxy_spr" in draft.settings["benchmarks"] else "F at MSY"
    own = _own_scenario(draft, dat, per_apical_f) if dat.project else None
    scenarios = ({"asap": own} if own else {}) | usual_scenarios(target)
    draft.settings["ensemble"] = {"replicates": _REPLICATES}
    draft.settings["projections"] = {
        "last_year": f"last+{min(max(10, len(dat.projection) * bool(own)), 999)}",
        **({"recruitment_residuals": ["first", "last"]} if dat.phases.recruitment > 0 else {}),
        "scenarios": scenarios,
    }
    origin = "the file's own scenario, whose last rule continues, and" if own else "not the file's, but"
    draft.inferred.append(f"`projections` are {origin} a common set. Their replicates resample the fit's recruitment.")
    if dat.project and len(dat.projection) != dat.final_year - dat.years[-1]:
        draft.warnings.append(f"The projection's rows do not end in its final year, {dat.final_year}. All are used.")
    if dat.closing[0] == 1:
        draft.warnings.append(
            f"The file asks for MCMC and AGEPRO's input, which Otolith does not make. An ensemble of {_REPLICATES} "
            "refits to resampled data gives the uncertainty."
        )
