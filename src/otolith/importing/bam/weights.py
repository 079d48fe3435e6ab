"""Weights at age, of the stock and of each fishery's catch. All are in tonnes, by [year, age].

A weight's name does not always tell its unit, so it is held to the biomass and catches that BAM computed from it.
"""

import numpy as np

from otolith.arrays import Floats
from otolith.errors import InputError, InputProblem
from otolith.importing.bam.rdat import KLB, Rdat, Source, agree

_TONNES = {"lb": KLB / 1000, "klb": KLB, "kg": 0.001, "mt": 1.0}


def stock_weight(rdat: Rdat) -> Floats:
    """A file without the usual columns has it as biomass over abundance, which may change from year to year."""
    for unit in ("mt", "klb"):
        if (weight := rdat.by_age(rdat.find("a.series", f"wgt.{unit}"))) is not None:
            return weight * _TONNES[unit]
    if (biomass := rdat.by_age(rdat.parts.get("B.age"))) is None:
        cause = "the weights at age are unknown: a.series has no wgt.mt or wgt.klb, and there is no B.age to give them."
        raise InputError(InputProblem(rdat.file, cause))
    return biomass * rdat.units.biomass.size / rdat.numbers


def _named_weight(rdat: Rdat, source: Source) -> Floats | None:
    """That under a name such as `wholewgt.cHL.lb`, `wgt.cHL.D.klb` or `wholewgt.lb.cHL`."""
    for basis in ("gut", "whole", "") if rdat.units.gutted else ("whole", "", "gut"):
        for unit, tonnes in _TONNES.items():
            names = (f"{basis}wgt.{source.code}.{unit}", f"{basis}wgt.{unit}.{source.code}")
            if (weight := rdat.by_age(rdat.find("size.age.fishery", *names))) is not None:
                return weight * tonnes
    return None


def _mean_weight(rdat: Rdat, source: Source) -> Floats | None:
    """The catch in weight over the catch in fish; NaN where there is none."""
    weight, fish = rdat.catch_in_weight(source), rdat.catch_in_fish(source)
    if weight is None or fish is None or not (caught := (fish > 0) & (weight > 0)).any():
        return None
    return np.where(caught, weight / np.where(caught, fish, 1), np.nan)


def catch_weight(rdat: Rdat, source: Source) -> tuple[Floats, str]:
    """The weights of a fishery's catch, and where they come from if not from a matrix of its own."""
    named, mean = _named_weight(rdat, source), _mean_weight(rdat, source)
    if named is not None and (mean is None or agree(named / np.nanmax(mean), mean / np.nanmax(mean), 1e-4)):
        return named, ""
    origin = "its catch in weight over its catch in fish"
    if mean is None:
        mean, origin = _mean_weight(rdat, Source(source.kind, "total")), f"those of all fleets' {source.kind} together"
    if mean is None:
        return stock_weight(rdat), "those of the stock"
    return np.where(np.isnan(mean), stock_weight(rdat), mean), origin
