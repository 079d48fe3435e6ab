"""The forms and periods of selectivity, found by rebuilding BAM's curves from its parameters."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Label
from otolith.importing.bam.controls import parameter
from otolith.importing.bam.rdat import Rdat, Source
from otolith.importing.draft import Draft
from otolith.selectivity import FORMS

_ROLES = {
    "a50": r"[AL]501?",
    "slope": r"slope1?",
    "full_age": r"afull",
    "width": r"sigma",
    "descending_offset": r"[AL]502",
    "descending_slope": r"slope2",
}


def _parameter_sets(rdat: Rdat) -> dict[str, dict[str, Floats]]:
    """The controls of the selectivity parameters, by the source and block that their names end in."""
    sets: dict[str, dict[str, Floats]] = {}
    for name in rdat.section("parm.cons"):
        for role, pattern in _ROLES.items():
            found = re.fullmatch(rf"selpar\.{pattern}\.(.+)|{pattern}\.sel\.(.+)", name)
            if found and (controls := rdat.controls(name)) is not None:
                sets.setdefault(found[1] or found[2], {})[role] = controls
    return sets


def _candidates(controls: dict[str, Floats], ages: Floats) -> Iterator[tuple[dict[str, Any], Floats]]:
    """Each curve that a set of parameters could stand for, with its settings."""
    for name, form in FORMS.items():
        roles = list(form.defaults(int(ages[0]), int(ages[-1])))
        if set(roles) == controls.keys():
            for flat_from in ages[::-1].astype(int).tolist():
                curve = form.curve(np, np.minimum(ages, flat_from), *(controls[role][-1] for role in roles))
                for rescale in (form.rescaled, not form.rescaled):
                    settings = {"form": name} | {role: parameter(controls[role]) for role in roles}
                    settings |= {"flat_from": flat_from} if flat_from < ages[-1] else {}
                    yield (
                        settings | ({} if rescale == form.rescaled else {"rescale": rescale}),
                        curve / (curve.max() if rescale else 1),
                    )


def _periods(
    rdat: Rdat, source: Source, curves: Floats, unused: dict[str, dict[str, Floats]], at: dict[Label, float]
) -> list[dict[str, Any]]:
    """The source's periods; none if any of them cannot be rebuilt from parameters that no other period has taken."""
    periods, taken, values = [], list[str](), dict[Label, float]()
    for year in np.flatnonzero(np.append(True, abs(np.diff(curves, axis=0)).max(axis=1) > 1e-7)):
        # Seven digits cannot tell a flat tail from one that is nearly flat, so the closest curve wins.
        misfits = [
            (round(float(abs(curve - curves[year]).max()) / 2e-6), order, name, settings)
            for name in sorted(unused.keys() - taken, key=lambda name: not name.startswith(source.name))
            for order, (settings, curve) in enumerate(_candidates(unused[name], rdat.ages.astype(float)))
        ]
        misfit, _, name, settings = min(misfits, key=lambda each: each[:2], default=(np.inf, 0, "", {}))
        if misfit > 2:
            return []
        taken.append(name)
        periods.append(({"from": rdat.years[year]} if year else {}) | settings)
        values |= {Label(role, *source, int(rdat.years[year])): controls[-1] for role, controls in unused[name].items()}
    at |= values
    for name in taken:
        del unused[name]
    return periods


def _described(periods: list[dict[str, Any]]) -> str:
    return "; ".join(
        FORMS[period["form"]].label
        + (f" from {period['from']}" if "from" in period else "")
        + (f", flat from age {period['flat_from']}" if "flat_from" in period else "")
        for period in periods
    )


def add_selectivity(draft: Draft, rdat: Rdat, at: dict[Label, float]) -> None:
    """`at` receives BAM's estimates under our labels."""
    unused, owners = _parameter_sets(rdat), dict[Source, Floats]()
    for source in (*rdat.fisheries, *rdat.surveys):
        about = draft.settings["indices" if source.kind == "index" else "fleets"][source.name]
        subject = f"{source.name} ({source.kind})"
        if (curves := rdat.selectivity(source)) is None:
            draft.needed.append(f"The selectivity of {subject}, which the file does not hold.")
            continue
        lender = next((owner for owner, theirs in owners.items() if np.allclose(curves, theirs, atol=1e-7)), None)
        if lender and source.kind != "discards" and lender.kind != "discards":
            about["selectivity_of"] = lender.name
            draft.inferred.append(f"The selectivity of {subject} is that of {lender.name}.")
        elif periods := _periods(rdat, source, curves, unused, at):
            (about["discards"] if source.kind == "discards" else about)["selectivity"] = periods
            draft.inferred.append(f"The selectivity of {subject}: {_described(periods)}.")
            owners[source] = curves
        else:
            draft.needed.append(
                f"The form of the selectivity of {subject}: no form here rebuilds it from parameters of its own."
            )
