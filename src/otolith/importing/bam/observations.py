"""A BAM result's observed data."""

from typing import Any

import numpy as np

from otolith.arrays import Floats
from otolith.importing.bam.rdat import KLB, Rdat, Source, agree
from otolith.importing.bam.weights import catch_weight, stock_weight
from otolith.importing.draft import Draft
from otolith.importing.r_text import Matrix

_LABELS = {
    "cHL": "Commercial handline",
    "cLL": "Commercial longline",
    "cDV": "Commercial diving",
    "cTW": "Commercial trawl",
    "cPT": "Commercial pots",
    "cGN": "Commercial",
    "cOT": "Commercial, other gears",
    "rHB": "Headboat",
    "rGN": "General recreational",
    "sCT": "Chevron trap survey",
    "sBT": "Blackfish trap survey",
    "sVD": "Video survey",
    "sTV": "Trap and video survey",
    "sVL": "Vertical longline survey",
    "sBL": "Bottom longline survey",
}
_OLDER_CODES = {"cH": "cHL", "cL": "cLL", "cD": "cDV", "cP": "cPT", "cO": "cOT", "HB": "rHB", "GR": "rGN", "CVT": "sCT"}


def _label(draft: Draft, code: str) -> str:
    label = _LABELS.get(_OLDER_CODES.get(code, code))
    if not label and (wanted := f"`{code}` is no usual code. Give it a `label` for the report.") not in draft.warnings:
        draft.warnings.append(wanted)
    return label or code


def add_changing(draft: Draft, table: str, rdat: Rdat, source: Source, column: str, values: Floats) -> None:
    """A schedule by [year, age], written for the years in which it changes."""
    draft.add_schedules(table, rdat.years, rdat.ages, {"source": source.in_tables}, **{column: values})


def _cvs(rdat: Rdat, *names: str) -> Floats:
    """By year; NaN where the file has none above zero."""
    cv = rdat.yearly(*names)
    return np.full(len(rdat.years), np.nan) if cv is None else np.where(cv > 0, cv, np.nan)


def _catch_unit(draft: Draft, rdat: Rdat, source: Source) -> str:
    """The unit in which a catch was fitted, which its predictions tell."""
    prefix, units = f"{source.letter}.{source.name}", rdat.units
    weight_unit = units.catch.name + (" gutted" if units.gutted else "")
    candidates: list[tuple[str, Floats | None]] = []
    if (fish := rdat.catch_in_fish(source)) is not None:
        candidates += [
            ("1000 fish", fish.sum(axis=1) / 1000),
            (units.numbers.name, fish.sum(axis=1) / units.numbers.size),
        ]
    else:
        candidates.append(("1000 fish", rdat.yearly(f"{prefix}.knum", section="LD.pr.tseries")))
    if (tonnes := rdat.catch_in_weight(source)) is not None:
        candidates.append((weight_unit, tonnes.sum(axis=1) / units.catch.size))
    for ending in ("klb", "gutklb", "wholeklb", "mt"):
        candidates.append((weight_unit, rdat.yearly(f"{prefix}.{ending}", section="LD.pr.tseries")))

    predicted = rdat.yearly(f"{prefix}.pr")
    for unit, catches in candidates:
        if predicted is not None and catches is not None and agree(catches, predicted, 1e-3):
            draft.inferred.append(f"The {source.kind} of {source.name} are in {unit}, as predicted.")
            return unit
    guess = weight_unit if source.kind == "landings" and source.name.startswith("c") else "1000 fish"
    draft.warnings.append(f"The unit of the {source.kind} of {source.name} is a guess: {guess}.")
    return guess


def _add_catch_weight(draft: Draft, rdat: Rdat, source: Source) -> None:
    tonnes, origin = catch_weight(rdat, source)
    if origin:
        draft.inferred.append(f"The weights at age of the {source.kind} of {source.name} are {origin}.")
    if source.kind == "discards" or not np.allclose(tonnes, stock_weight(rdat), rtol=2e-5, atol=0):
        add_changing(draft, "weight_at_age", rdat, source, "weight_lb", tonnes * 1000 / KLB)


def _add_catch(draft: Draft, rdat: Rdat, source: Source) -> None:
    prefix, fleets = f"{source.letter}.{source.name}", draft.settings["fleets"]
    unit = _catch_unit(draft, rdat, source)
    observed, dying = rdat.yearly(f"{prefix}.ob"), 1.0
    assert observed is not None
    fleet = fleets.setdefault(source.name, {"label": _label(draft, source.name)})
    if source.kind == "discards":
        if Source("landings", source.name) not in rdat.fisheries:
            fleet["selectivity"] = {"form": "flat"}  # of landings that it does not have
        # BAM stores dead fish. Releases are written, so that a changed release mortality takes effect.
        dying = rdat.find("parms", f"D.mort.{source.name}") or 1.0
        unit += " released" if dying < 1 else " dead"
        fleet["discards"] = {"release_mortality": dying}
    known, weight = ~np.isnan(observed), rdat.find("like", f"w.{prefix[0]}") or 1
    values, cv = observed[known] / dying, _cvs(rdat, f"cv.{prefix}")[known] / weight
    draft.add_rows(source.kind, year=rdat.years[known], fleet=source.name, value=values, unit=unit, cv=cv)
    _add_catch_weight(draft, rdat, source)


def _add_index(draft: Draft, rdat: Rdat, name: str) -> None:
    fleet = name.removesuffix(".D")
    label = _label(draft, fleet) + (
        " discard rate" if fleet != name else " catch rate" if name in draft.settings["fleets"] else ""
    )
    index: dict[str, Any] = {"label": label}
    draft.settings["indices"][name] = index
    if (observed := rdat.yearly(f"U.{name}.ob")) is None:
        return
    known, raw_names = ~np.isnan(observed), (f"cv.unwgted.U.{name}", f"cv.U.{name}")
    draft.add_rows(
        "indices", year=rdat.years[known], index=name, value=observed[known], cv=_cvs(rdat, *raw_names)[known]
    )
    weighted, raw = rdat.yearly(f"cv.U.{name}"), rdat.yearly(*raw_names)
    if weighted is None or raw is None:
        return
    if (weight := round(float(np.nanmedian(raw[known] / weighted[known])), 5)) != 1:
        index["cv_multiplier"] = 1 / weight
        draft.inferred.append(
            f"`indices.{name}.cv_multiplier`: 1 / {weight:g}, the ratio of its weighted to its raw CVs."
        )


def add_samples(draft: Draft, table: str, measure: str, source: Source, samples: Matrix) -> None:
    column = "age" if measure == "age" else "length_mm"
    for year, row in zip(samples.rows, samples.values, strict=True):
        for place, proportion in zip(samples.columns, row, strict=True):
            draft.add(table, year=year, source=source.in_tables, **{column: place}, proportion=max(proportion, 0.0))


def add_observations(draft: Draft, rdat: Rdat) -> None:
    draft.settings |= {"fleets": {}, "indices": {}}
    for source in rdat.fisheries:
        _add_catch(draft, rdat, source)
    for source in rdat.surveys:
        _add_index(draft, rdat, source.name)
    for name in rdat.section("U.series"):
        if name.endswith(".ob"):
            draft.warnings.append(f"The index {name[2:-3]} is left out: it stands in U.series, apart from the others.")
            draft.needed.append(f"The index {name[2:-3]}.")
    for name, measure, source in rdat.compositions:
        samples = rdat.need("comp.mats", f"{name}.ob")
        add_samples(draft, f"{measure}_comps", measure, source, samples)
        trips, fish = (rdat.yearly(f"{name}.{column}") for column in ("n", "nfish"))
        for year in np.flatnonzero(np.isin(rdat.years, np.array(samples.rows, float))):
            # BAM blanks the size of a sample that was too small to fit.
            sizes = {
                "n_fish": np.nan if fish is None else fish[year],
                "n_trips": 0.0 if trips is None else np.nan_to_num(trips[year]),
            }
            draft.add("sample_sizes", year=rdat.years[year], source=source.in_tables, kind=measure, **sizes)
    errors = rdat.find("age.error", "error.mat")
    if isinstance(errors, Matrix) and not np.allclose(errors.values, np.eye(*errors.values.shape)):
        read, true = np.nonzero(errors.values > 0)
        shares = errors.values[read, true]
        draft.add_rows("ageing_error", true_age=rdat.ages[true], read_age=rdat.ages[read], proportion=shares)
