"""A BAM result's life history and observed data."""

import re
from typing import Any

import numpy as np

from otolith.arrays import Floats
from otolith.importing.bam.rdat import KLB, Rdat, Source, agree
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


def is_gutted(rdat: Rdat) -> bool:
    return "gut" in str(rdat.find("info", "units.landings"))


def stock_weight(rdat: Rdat) -> Floats:
    """Tonnes at age."""
    tonnes = rdat.find("a.series", "wgt.mt")
    return rdat.need("a.series", "wgt.klb") * KLB if tonnes is None else tonnes


def spawning_output(rdat: Rdat) -> Floats:
    return rdat.need("a.series", "reprod", "reprod.endyr")


def _add_spawning(draft: Draft, rdat: Rdat) -> dict[str, Floats]:
    """Set what spawning stock counts, and return the columns that say so."""
    output, ones = spawning_output(rdat), np.ones(len(rdat.ages))
    female, mature, males = (
        ones if (found := rdat.find("a.series", *names)) is None else found
        for names in (
            ("prop.female", "prop.female.endyr"),
            ("mat.female", "mat.fem.endyr", "mat.female.endyr"),
            ("mat.male",),
        )
    )
    columns = {"proportion_female": female, "female_maturity": mature}
    for spawners, share in (("females", female * mature), ("both_sexes", female * mature + (1 - female) * males)):
        if agree(share * stock_weight(rdat), output):
            draft.settings["biology"]["spawners"] = spawners
            draft.inferred.append(f"`biology.spawners`: {spawners}, which gives the file's spawning output at age.")
            return columns | ({"male_maturity": males} if spawners == "both_sexes" else {})
    unit = str(rdat.find("info", "units.ssb") or "spawning output")
    draft.settings["biology"]["spawners"] = "fecundity"
    draft.settings["report"]["units"]["fecundity"] = "mt of gonad" if re.search("gonad.*mt", unit) else unit
    draft.inferred.append("`biology.spawners`: fecundity, taken from the file's spawning output at age.")
    if (output[female * mature == 0] > 0).any():
        return {"fecundity": output}
    return columns | {"fecundity": output / np.where(female * mature > 0, female * mature, 1)}


def add_biology(draft: Draft, rdat: Rdat) -> None:
    info, ages = rdat.section("info"), rdat.ages.tolist()
    draft.settings |= {
        "format": 1,
        "stock": {"name": str(info.get("species") or rdat.file)},
        "model": "catch_at_age",
        "estimates": "given",
        "years": {"first": rdat.years[0], "last": rdat.years[-1]},
        "ages": {"first": ages[0], "last": ages[-1]},
        "biology": {"spawning_time": rdat.find("parms", "spawn.time") or 0},
        "report": {"units": {"catch": "klb", "basis": "gutted" if is_gutted(rdat) else "whole"}},
    }
    if constant := rdat.find("parms", "M.constant", "M.msst"):
        draft.settings["biology"] |= {"natural_mortality": constant, "natural_mortality_of_table": constant}
    columns = {
        "natural_mortality": rdat.need("a.series", "M"),
        "weight_kg": 1000 * stock_weight(rdat),
        **_add_spawning(draft, rdat),
    }
    mortality = rdat.matrix("Z.age") - rdat.matrix("F.age") if "F.age" in rdat.parts else None
    if mortality is None or np.allclose(mortality, columns["natural_mortality"], atol=1e-4):
        schedules: dict[Any, dict[str, Floats]] = {None: columns}
    else:
        schedules = {
            year: columns | {"natural_mortality": row} for year, row in zip(rdat.years.tolist(), mortality, strict=True)
        }
    for year, schedule in schedules.items():
        for position, age in enumerate(ages):
            draft.add(
                "life_history",
                **({"year": year} if year else {}),
                age=age,
                **{name: values[position] for name, values in schedule.items()},
            )


def add_changing(draft: Draft, table: str, rdat: Rdat, source: Source, column: str, values: Floats) -> None:
    """A schedule by [year, age], written for the years in which it changes."""
    for year in np.flatnonzero(np.append(True, (values[1:] != values[:-1]).any(axis=1))):
        for age, value in zip(rdat.ages.tolist(), values[year], strict=True):
            draft.add(table, source=source.in_tables, year=rdat.years[year], age=age, **{column: value})


def _in_weight(draft: Draft, rdat: Rdat, source: Source) -> bool:
    """Whether a catch was fitted in weight, which its predictions tell."""
    prefix = f"{source.kind[0].upper()}.{source.name}"
    predicted = rdat.yearly(f"{prefix}.pr")
    for in_weight, names in ((False, ("knum",)), (True, ("klb", "gutklb", "wholeklb"))):
        candidate = rdat.yearly(*(f"{prefix}.{name}" for name in names), section="LD.pr.tseries")
        if candidate is None:
            at_age = rdat.by_age(rdat.find("CLD.est.mats", f"{prefix[0]}{'w' if in_weight else 'n'}.{source.name}"))
            candidate = None if at_age is None else at_age.sum(axis=1) / (1 if in_weight else 1000)
        if predicted is not None and candidate is not None and agree(candidate, predicted, 1e-3):
            draft.inferred.append(
                f"The {source.kind} of {source.name} are in {'weight' if in_weight else 'numbers'}, as predicted."
            )
            return in_weight
    guess = source.kind == "landings" and source.name.startswith("c")
    draft.warnings.append(
        f"The unit of the {source.kind} of {source.name} is a guess: {'klb' if guess else '1000 fish'}."
    )
    return guess


def _add_catch(draft: Draft, rdat: Rdat, source: Source) -> None:
    prefix, fleets = f"{source.kind[0].upper()}.{source.name}", draft.settings["fleets"]
    unit = ("klb gutted" if is_gutted(rdat) else "klb") if _in_weight(draft, rdat, source) else "1000 fish"
    observed, cv, dying = rdat.yearly(f"{prefix}.ob"), rdat.yearly(f"cv.{prefix}"), 1.0
    assert observed is not None
    fleet = fleets.setdefault(source.name, {"label": _label(draft, source.name)})
    if source.kind == "discards":
        if Source("landings", source.name) not in rdat.fisheries:
            fleet["selectivity"] = {"form": "flat"}  # of landings that it does not have
        # BAM stores dead fish. Releases are written, so that a changed release mortality takes effect.
        dying = rdat.find("parms", f"D.mort.{source.name}") or 1.0
        unit += " released" if dying < 1 else " dead"
        fleet["discards"] = {"release_mortality": dying}
    weight = rdat.find("like", f"w.{prefix[0]}") or 1
    for year in np.flatnonzero(~np.isnan(observed)):
        spread = cv[year] / weight if cv is not None and cv[year] > 0 else np.nan
        draft.add(
            source.kind, year=rdat.years[year], fleet=source.name, value=observed[year] / dying, unit=unit, cv=spread
        )
    pounds = rdat.by_age(
        rdat.find("size.age.fishery", *(f"{basis}wgt.{source.code}.lb" for basis in ("gut", "whole", "")))
    )
    if pounds is not None and (
        source.kind == "discards" or not agree(pounds * KLB / 1000, np.tile(stock_weight(rdat), (len(pounds), 1)))
    ):
        add_changing(draft, "weight_at_age", rdat, source, "weight_lb", pounds)


def _add_index(draft: Draft, rdat: Rdat, name: str) -> None:
    fleet = name.removesuffix(".D")
    label = _label(draft, fleet) + (
        " discard rate" if fleet != name else " catch rate" if name in draft.settings["fleets"] else ""
    )
    index: dict[str, Any] = {"label": label}
    draft.settings["indices"][name] = index
    if (observed := rdat.yearly(f"U.{name}.ob")) is None:
        return
    weighted, raw = rdat.yearly(f"cv.U.{name}"), rdat.yearly(f"cv.unwgted.U.{name}", f"cv.U.{name}")
    years = np.flatnonzero(~np.isnan(observed))
    for year in years:
        draft.add(
            "indices",
            year=rdat.years[year],
            index=name,
            value=observed[year],
            cv=raw[year] if raw is not None and raw[year] > 0 else np.nan,
        )
    if (
        weighted is not None
        and raw is not None
        and (weight := round(float(np.nanmedian(raw[years] / weighted[years])), 5)) != 1
    ):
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
        for read, true in np.argwhere(errors.values > 0):
            draft.add(
                "ageing_error", true_age=rdat.ages[true], read_age=rdat.ages[read], proportion=errors.values[read, true]
            )
