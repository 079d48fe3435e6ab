"""BAM's own estimates, as given tables."""

import math

import numpy as np

from otolith.arrays import Floats
from otolith.equations import survivorship
from otolith.errors import InputError, Problem
from otolith.importing.bam.observations import add_changing, add_samples, spawning_output
from otolith.importing.bam.rdat import Rdat, Source, agree
from otolith.importing.draft import Draft


def fishing(rdat: Rdat, source: Source) -> tuple[Floats, Floats]:
    """A fishery's full F by year and its selectivity. Its catch at age settles them where the file names them oddly."""
    f, selectivity = rdat.full_f(source), rdat.selectivity(source)
    catch = rdat.by_age(rdat.find("CLD.est.mats", f"{source.kind[0].upper()}n.{source.name}"))
    if catch is None:
        if f is None or selectivity is None:
            raise InputError(
                Problem(
                    rdat.file,
                    f"it has neither F and selectivity nor catch at age for the {source.kind} of {source.name}.",
                )
            )
        return f, selectivity
    total = rdat.matrix("Z.age")
    at_age = np.maximum(np.nan_to_num(catch), 0) * total / (rdat.matrix("N.age") * -np.expm1(-total))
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
    bias = rdat.find("parms", "BH.biascorr", "biascorr") or math.exp((rdat.find("parms", "R.sigma.par") or 0) ** 2 / 2)
    steepness, form = rdat.find("parms", "BH.steep"), str(rdat.find("info", "rec.model"))
    if steepness is None:
        draft.warnings.append(
            f'The recruitment model "{form}" is not Beverton-Holt. '
            "Benchmarks and projections here use constant mean recruitment."
        )
    sd = rdat.find("parms", "R.sigma.par") or 0
    given = {
        "source": f"the BAM run {rdat.find('info', 'title') or rdat.file}",
        "r0": rdat.need("parms", "BH.R0", "R0"),
        "steepness": steepness or 1,
        "recruitment_sd": sd if agree(math.exp(sd**2 / 2), bias) else math.sqrt(2 * math.log(max(bias, 1))),
    }
    mortality, time = rdat.need("a.series", "M"), draft.settings["biology"]["spawning_time"]
    unfished = rdat.find("parms", "BH.Phi0")
    if unfished and not agree(
        survivorship(np, mortality) * np.exp(-time * mortality) @ spawning_output(rdat), unfished, 1e-4
    ):
        given["unfished_spawners"] = unfished
    draft.settings["given"] = given


def add_estimates(draft: Draft, rdat: Rdat) -> None:
    _add_curve(draft, rdat)
    numbers, years = rdat.matrix("N.age", extra_years=1), rdat.years.tolist()
    for year, row in enumerate(numbers[:-1], years[0]):
        for age, value in zip(rdat.ages.tolist(), row, strict=True):
            draft.add("given_numbers", year=year, age=age, value=value, unit="fish")
    for source in rdat.fisheries:
        f, selectivity = fishing(rdat, source)
        add_changing(draft, "given_selectivity", rdat, source, "value", selectivity)
        for year, value in zip(years, f, strict=True):
            draft.add("given_f", year=year, source=source.in_tables, value=value)
    for source in rdat.surveys:
        if (curves := rdat.selectivity(source)) is not None:
            add_changing(draft, "given_selectivity", rdat, source, "value", curves)
        if (predicted := rdat.yearly(f"U.{source.name}.pr")) is not None:
            for year in np.flatnonzero(predicted > 0).tolist():
                draft.add("given_indices", year=years[year], index=source.name, value=predicted[year])
    for name, measure, source in rdat.compositions:
        if samples := rdat.find("comp.mats", f"{name}.pr"):
            add_samples(draft, f"given_{measure}_comps", measure, source, samples)

    # Spawning stock is stated only where it does not follow from these tables, as in BAM's first year.
    time = draft.settings["biology"]["spawning_time"]
    follows, stated = numbers[:-1] * np.exp(-time * rdat.matrix("Z.age")) @ spawning_output(rdat), rdat.yearly("SSB")
    for year in np.flatnonzero(abs(follows / stated - 1) > 1e-4).tolist() if stated is not None else ():
        draft.add("given_ssb", year=years[year], value=stated[year])  # type: ignore[index]
