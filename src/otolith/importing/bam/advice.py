"""The definitions behind a BAM result's benchmarks, and a start on projections."""

import numpy as np

from otolith.arrays import geometric_mean
from otolith.importing.bam.estimates import fishing
from otolith.importing.bam.rdat import Rdat, agree
from otolith.importing.draft import Draft
from otolith.importing.usual import usual_scenarios

# Our quantity, its unit (None for that of spawning stock), and BAM's name.
ARCHIVED = (
    ("f_msy", "per year", "Fmsy"),
    ("msy", "klb", "msy.klb"),
    ("ssb_msy", None, "SSBmsy"),
    ("b_msy", "mt", "Bmsy"),
    ("r_msy", "fish", "Rmsy"),
    ("d_msy_fish", "1000 fish", "Dmsy.knum"),
    ("f_spr30", "per year", "F30"),
    ("f_status", "ratio", "Fend.Fmsy.mean"),
    ("stock_status", "ratio", "SSBend.SSBmsy"),
)


def _window(draft: Draft, key: str, matches: list[bool], evidence: str) -> list[str]:
    """The last so many years, of which the file's own value tells the number. Three is BAM's habit."""
    count = 3 if matches[2] or not any(matches) else matches.index(True) + 1
    if any(matches):
        draft.inferred.append(f"`benchmarks.{key}`: the last {count}, which give the file's {evidence}.")
    else:
        draft.warnings.append(f"`benchmarks.{key}` is assumed to be the last three; the file does not confirm it.")
    return [f"last-{count - 1}" if count > 1 else "last", "last"]


def add_advice(draft: Draft, rdat: Rdat) -> None:
    f, curves = map(np.array, zip(*(fishing(rdat, source) for source in rdat.fisheries), strict=True))
    apical = np.einsum("fy,fya->ya", f, curves).max(axis=1)
    patterns = [geometric_mean(f[:, -count:]) @ curves[:, -1] for count in range(1, 11)]
    pattern, ratio, f_msy = (
        rdat.find("sel.age", "sel.v.wgted.tot"),
        rdat.find("parms", "Fend.Fmsy.mean"),
        rdat.find("parms", "Fmsy"),
    )
    same_pattern = [pattern is not None and np.allclose(each / each.max(), pattern, atol=1e-4) for each in patterns]
    same_f = [
        bool(ratio and f_msy) and agree(geometric_mean(apical[-count:]), ratio * f_msy, 1e-4) for count in range(1, 11)
    ]
    benchmarks = draft.settings["benchmarks"] = {
        "selectivity_years": _window(draft, "selectivity_years", same_pattern, "average selectivity"),
        "current_f_years": _window(draft, "current_f_years", same_f, "current F"),
    }
    if (msst := rdat.find("parms", "msst")) and (ssb_msy := rdat.find("parms", "SSBmsy")):
        benchmarks["msst"] = round(msst / ssb_msy, 4)
        draft.inferred.append(f"`benchmarks.msst`: {benchmarks['msst']}, the file's MSST over its SSB at MSY.")
    draft.settings["projections"] = {"last_year": "last+10", "scenarios": usual_scenarios()}
    draft.inferred.append("`projections` are a common set, not the assessment's own, which the file does not describe.")

    report = draft.settings["report"] = draft.settings.pop("report")
    for quantity, unit, name in ARCHIVED:
        if value := rdat.find("parms", name):
            shown = unit or report["units"].get("fecundity", "mt")
            draft.add(
                "published/key_numbers",
                run="base",
                quantity=quantity,
                year="",
                value=value,
                unit=shown,
                source=f"parms${name}",
            )
            report["reproduces"] = {
                "citation": f"{rdat.find('info', 'title') or rdat.file}, as archived by BAM.",
                "year": rdat.years[-1],
            }
