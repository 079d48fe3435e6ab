"""BAM's own estimates, as given tables."""

import math

import numpy as np

from otolith.arrays import Floats
from otolith.equations import survivorship
from otolith.errors import InputError, InputProblem
from otolith.importing.bam.biology import natural_mortality, spawning_output
from otolith.importing.bam.observations import add_changing, add_samples
from otolith.importing.bam.rdat import Rdat, Source, agree
from otolith.importing.draft import Draft
from otolith.importing.usual import rounded


def fishing(rdat: Rdat, source: Source) -> tuple[Floats, Floats]:
    """A fishery's full F by year and its selectivity. Its catch at age settles them where the file names them oddly."""
    f, selectivity = rdat.full_f(source), rdat.selectivity(source)
    catch = rdat.catch_in_fish(source)
    if catch is None:
        if f is None or selectivity is None:
            cause = f"it has neither F and selectivity nor catch at age for the {source.kind} of {source.name}."
            raise InputError(InputProblem(rdat.file, cause))
        return f, selectivity
    total = rdat.matrix("Z.age")
    at_age = np.maximum(np.nan_to_num(catch), 0) * total / (rdat.numbers * -np.expm1(-total))
    if (
        f is not None
        and selectivity is not None
        and np.allclose(f[:, None] * selectivity, at_age, rtol=1e-3, atol=1e-7)
    ):
        return f, selectivity
    f = at_age.max(axis=1)
    fished = np.flatnonzero(f > 0) if f.any() else np.zeros(1, int)
    nearest = fished[np.minimum(np.searchsorted(fished, np.arange(len(f))), len(fished) - 1)]
    return f, (at_age[nearest] / np.maximum(f[nearest, None], 1e-300)).round(6)


def _add_curve(draft: Draft, rdat: Rdat) -> None:
    bias = rdat.find("parms", "BH.biascorr", "Mean.biascorr", "biascorr") or math.exp(
        (rdat.find("parms", "R.sigma.par") or 0) ** 2 / 2
    )
    steepness, form = rdat.find("parms", "BH.steep"), str(rdat.find("info", "rec.model"))
    if steepness is None and form.lower() == "mean":
        draft.inferred.append("`given.steepness`: 1, since BAM's recruitment varies around a constant mean.")
    elif steepness is None:
        draft.warnings.append(
            f'The recruitment model "{form}" is not Beverton-Holt. '
            "Benchmarks and projections here use constant mean recruitment."
        )
    sd = rdat.find("parms", "R.sigma.par") or 0
    given = {
        "source": f"the BAM run {rdat.find('info', 'title') or rdat.file}",
        "r0": rounded(rdat.need("parms", "BH.R0", "R0") * rdat.units.numbers.size),
        "steepness": steepness or 1,
        "recruitment_sd": sd if agree(math.exp(sd**2 / 2), bias) else math.sqrt(2 * math.log(max(bias, 1))),
    }
    mortality, time = natural_mortality(rdat)[-1], draft.settings["biology"]["spawning_time"]
    if stated := rdat.find("parms", "BH.Phi0"):
        unfished = stated * rdat.units.spawning.size / rdat.units.numbers.size
        of_last_year = survivorship(np, mortality) * np.exp(-time * mortality) @ spawning_output(rdat)
        if not agree(of_last_year / unfished, 1.0, 1e-4):
            given["unfished_spawners"] = rounded(unfished)
    draft.settings["given"] = given


def _add_spawning_stock(draft: Draft, rdat: Rdat) -> None:
    """It is stated only where it does not follow from the other tables, as in BAM's first year."""
    if (stated := rdat.yearly("SSB")) is None:
        return
    total = natural_mortality(rdat)
    for source in rdat.fisheries:
        f, selectivity = fishing(rdat, source)
        total = total + f[:, None] * selectivity
    time, stated = draft.settings["biology"]["spawning_time"], stated * rdat.units.spawning.size
    follows = rdat.numbers * np.exp(-time * total) @ spawning_output(rdat)
    other = abs(follows / stated - 1) > 1e-4
    draft.add_rows("given_ssb", year=rdat.years[other], value=stated[other])
    if other[-1]:
        draft.warnings.append(
            f"The file's spawning stock in {rdat.years[-1]}, {stated[-1]:.7g}, is given as it stands. The biology and "
            f"mortality on which benchmarks and projections rest would make it {follows[-1]:.7g}."
        )
    if other[1:].any():
        draft.inferred.append(
            f"`given_ssb.csv` has the file's spawning stock in the {other.sum()} years in which it does not follow "
            "from the file's one schedule of spawning output and the F of all fleets."
        )


def add_estimates(draft: Draft, rdat: Rdat) -> None:
    _add_curve(draft, rdat)
    years, numbers, unit = rdat.years, rdat.matrix("N.age"), rdat.units.numbers.name
    draft.add_rows("given_numbers", year=years[:, None], age=rdat.ages, value=numbers, unit=unit)
    for source in rdat.fisheries:
        f, selectivity = fishing(rdat, source)
        add_changing(draft, "given_selectivity", rdat, source, "value", selectivity)
        draft.add_rows("given_f", year=years, source=source.in_tables, value=f)
    for source in rdat.surveys:
        if (curves := rdat.selectivity(source)) is not None:
            add_changing(draft, "given_selectivity", rdat, source, "value", curves)
        if (predicted := rdat.yearly(f"U.{source.name}.pr")) is not None:
            known = predicted > 0
            draft.add_rows("given_indices", year=years[known], index=source.name, value=predicted[known])
    for name, measure, source in rdat.compositions:
        if samples := rdat.find("comp.mats", f"{name}.pr"):
            add_samples(draft, f"given_{measure}_comps", measure, source, samples)
    _add_spawning_stock(draft, rdat)
