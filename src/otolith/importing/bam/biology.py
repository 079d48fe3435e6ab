"""A BAM result's years, ages, units and life history."""

import numpy as np

from otolith.arrays import Floats
from otolith.importing.bam.rdat import Rdat, agree
from otolith.importing.bam.weights import stock_weight
from otolith.importing.draft import Draft


def spawning_output(rdat: Rdat) -> Floats:
    """That of one fish, at age. Where it changed over the years, this is the schedule of BAM's benchmarks."""
    return rdat.need("a.series", "reprod", "reprod.endyr") * rdat.units.spawning.size / rdat.units.numbers.size


def natural_mortality(rdat: Rdat) -> Floats:
    """By [year, age]."""
    usual = np.tile(rdat.need("a.series", "M"), (len(rdat.years), 1))
    if "F.age" not in rdat.parts:
        return rdat.matrix("M.age") if "M.age" in rdat.parts else usual
    yearly = rdat.matrix("Z.age") - rdat.matrix("F.age")
    return usual if np.allclose(yearly, usual, atol=1e-4) else yearly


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
        if all(agree(share * weight, output) for weight in stock_weight(rdat)):
            draft.settings["biology"]["spawners"] = spawners
            draft.inferred.append(f"`biology.spawners`: {spawners}, which gives the file's spawning output at age.")
            return columns | ({"male_maturity": males} if spawners == "both_sexes" else {})
    unit = rdat.units.spawning
    draft.settings["biology"]["spawners"] = "fecundity"
    draft.settings["report"]["units"]["fecundity"] = unit.name if unit.size == 1 else "mt"
    draft.inferred.append("`biology.spawners`: fecundity, taken from the file's spawning output at age.")
    if (output[female * mature == 0] > 0).any():
        return {"fecundity": output}
    return columns | {"fecundity": output / np.where(female * mature > 0, female * mature, 1)}


def _add_life_history(draft: Draft, rdat: Rdat) -> None:
    yearly = {"natural_mortality": natural_mortality(rdat), "weight_kg": 1000 * stock_weight(rdat)}
    constant = _add_spawning(draft, rdat)
    if all(np.allclose(values, values[0], rtol=1e-5, atol=0) for values in yearly.values()):
        draft.add_rows("life_history", age=rdat.ages, **{name: each[0] for name, each in yearly.items()}, **constant)
    else:
        draft.add_rows("life_history", year=rdat.years[:, None], age=rdat.ages, **yearly, **constant)
    if rdat.find("a.series", "wgt.mt", "wgt.klb") is None:
        draft.inferred.append("The stock's weights at age are its biomass over its abundance, B.age / N.age.")


def _report_units(rdat: Rdat) -> dict[str, str]:
    units = rdat.units
    shown = {"catch": units.catch.name, "basis": "gutted" if units.gutted else "whole"}
    if units.biomass.size != 1:
        shown["biomass"] = units.biomass.name
    if units.numbers.size != 1:
        shown["numbers"] = units.numbers.name
    return shown


def add_biology(draft: Draft, rdat: Rdat) -> None:
    ages = rdat.ages.tolist()
    draft.settings |= {
        "format": 1,
        "stock": {"name": str(rdat.find("info", "species") or rdat.file)},
        "model": "catch_at_age",
        "estimates": "given",
        "years": {"first": rdat.years[0], "last": rdat.years[-1]},
        "ages": {"first": ages[0], "last": ages[-1]},
        "biology": {"spawning_time": rdat.find("parms", "spawn.time") or 0},
        "report": {"units": _report_units(rdat)},
    }
    draft.warnings += rdat.units.unread
    if constant := rdat.find("parms", "M.constant", "M.msst"):
        draft.settings["biology"] |= {"natural_mortality": constant, "natural_mortality_of_table": constant}
    _add_life_history(draft, rdat)
