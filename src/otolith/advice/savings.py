"""The catch that management measures would have saved in past years, and the F that follows."""

from dataclasses import dataclass, replace

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.settings.savings import Limits
from otolith.tables.layouts import Table


@dataclass(frozen=True)
class SectorSaving:
    """One measure's effect on one sector."""

    share: float  # the sector's mean yearly share of landings in weight
    saving: float  # the share of its catch that it could no longer keep
    origin: str  # trips, counts or given
    yearly: dict[int, float]  # where it comes from trips


@dataclass(frozen=True)
class MeasureSaving:
    sectors: dict[str, SectorSaving]
    raw: float  # over all sectors
    net: float  # after the deaths of released fish
    first_f: float  # the reference years' mean F, less the net saving
    f: float  # after any calibration


def kept_catch(trips: Table, limits: Limits) -> Floats:
    """What each trip could have kept."""
    kept = trips["catch"]
    if limits.bag_limit is not None:
        kept = np.minimum(kept, limits.bag_limit * trips["anglers"])
    if limits.trip_limit is not None:
        kept = np.minimum(kept, limits.trip_limit)
    return np.where(np.isin(trips.numbers("month"), limits.closed_months), 0, kept)


def _landings_by_fleet(assessment: Assessment, fit: Fit) -> dict[str, Floats]:
    """In weight, by year: as observed where they all are, and otherwise as fitted."""
    observed = [series for series in assessment.catches if series.kind == "landings"]
    if fit.by_age and not all(series.in_weight.all() and series.fitted.all() for series in observed):
        removals = zip(fit.by_age.fisheries, fit.by_age.removals, strict=True)
        return {fishery.fleet: weights for fishery, weights in removals if fishery.kind == "landings"}
    return {
        series.name: np.bincount(series.years - fit.years[0], series.values, len(fit.years)).astype(float)
        for series in observed
    }


def _sector_saving(assessment: Assessment, measure: str, sector: str, share: float) -> SectorSaving:
    options = assessment.settings.savings
    trips, counts = assessment.tables["trips"], assessment.tables["savings_counts"]
    assert options
    if (limits := options.measures[measure].limits.get(sector)) is None:
        row = counts.where((counts["measure"] == measure) & (counts["sector"] == sector))
        if np.isnan(given := row.numbers("given_saving")[0]):
            return SectorSaving(share, float(1 - row["kept"][0] / row["catch"][0]), "counts", {})
        return SectorSaving(share, float(given), "given", {})
    reference_years = assessment.settings.years.span(options.years)
    trips = trips.where((trips["sector"] == sector) & np.isin(trips["year"], reference_years))
    kept = kept_catch(trips, limits)
    years, place = np.unique(trips["year"], return_inverse=True)
    allowed, caught = np.bincount(place, kept), np.bincount(place, trips["catch"])
    yearly = {int(years[each]): float(1 - allowed[each] / caught[each]) for each in np.flatnonzero(caught)}
    return SectorSaving(share, float(1 - kept.sum() / trips["catch"].sum()), "trips", yearly)


def savings(assessment: Assessment, fit: Fit) -> dict[str, MeasureSaving]:
    """Each management measure's savings, and the `f` to expect under it. A fleet that is in no sector saves nothing.

    Args:
        assessment, fit: The base run's.
    Example:
        >>> savings(stage.assessment, run.fit)  # this stock has no measures
        {}
    """
    if not (options := assessment.settings.savings):
        return {}
    years, landings = assessment.settings.years.positions(options.years), _landings_by_fleet(assessment, fit)
    total = np.sum(list(landings.values()), axis=0)[years]
    shares = {}
    for name, sector in options.sectors.items():
        own = np.sum([landings[fleet] for fleet in sector.fleets], axis=0)[years]
        shares[name] = float((own[total > 0] / total[total > 0]).mean())

    reference_f = options.given_f or float(fit.f[years].mean())
    survival = {name: 1 - sector.release_mortality for name, sector in options.sectors.items()}
    found = {}
    for measure in options.measures:
        sectors = {name: _sector_saving(assessment, measure, name, share) for name, share in shares.items()}
        raw = sum(each.share * each.saving for each in sectors.values())
        net = sum(each.share * each.saving * survival[name] for name, each in sectors.items())
        f = reference_f * (1 - net)
        found[measure] = MeasureSaving(sectors=sectors, raw=raw, net=net, first_f=f, f=f)
    if not options.calibration:
        return found
    scale = options.calibration.f / found[options.calibration.measure].first_f
    return {measure: replace(each, f=scale * each.first_f) for measure, each in found.items()}
