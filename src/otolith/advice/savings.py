"""The catch that management measures would have saved in past years, and the F that follows."""

from dataclasses import dataclass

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
        return {
            fleet: each
            for (kind, fleet), each in zip(fit.by_age.fisheries, fit.by_age.removals, strict=True)
            if kind == "landings"
        }
    return {
        series.name: np.bincount(series.years - fit.years[0], series.values, len(fit.years)).astype(float)
        for series in observed
    }


def _sector_saving(assessment: Assessment, measure: str, sector: str, share: float) -> SectorSaving:
    options, trips, counts = (
        assessment.settings.savings,
        assessment.tables["trips"],
        assessment.tables["savings_counts"],
    )
    assert options
    if (limits := options.measures[measure].limits.get(sector)) is None:
        row = counts.where((counts["measure"] == measure) & (counts["sector"] == sector))
        if np.isnan(given := row.numbers("given_saving")[0]):
            return SectorSaving(share, float(1 - row["kept"][0] / row["catch"][0]), "counts", {})
        return SectorSaving(share, float(given), "given", {})
    trips = trips.where(
        (trips["sector"] == sector) & np.isin(trips["year"], assessment.settings.years.span(options.years))
    )
    kept, (years, place) = kept_catch(trips, limits), np.unique(trips["year"], return_inverse=True)
    totals = zip(
        years.tolist(), np.bincount(place, kept).tolist(), np.bincount(place, trips["catch"]).tolist(), strict=True
    )
    yearly = {year: 1 - allowed / caught for year, allowed, caught in totals if caught}
    return SectorSaving(share, float(1 - kept.sum() / trips["catch"].sum()), "trips", yearly)


def savings(assessment: Assessment, fit: Fit) -> dict[str, MeasureSaving]:
    """Each measure's savings. A fleet that is in no sector saves nothing."""
    if not (options := assessment.settings.savings):
        return {}
    years, landings = assessment.settings.years.positions(options.years), _landings_by_fleet(assessment, fit)
    total = np.sum(list(landings.values()), axis=0)[years]
    shares = {
        name: float(
            (np.sum([landings[fleet] for fleet in sector.fleets], axis=0)[years][total > 0] / total[total > 0]).mean()
        )
        for name, sector in options.sectors.items()
    }
    sectors = {
        measure: {name: _sector_saving(assessment, measure, name, share) for name, share in shares.items()}
        for measure in options.measures
    }
    raw = {measure: sum(each.share * each.saving for each in found.values()) for measure, found in sectors.items()}
    net = {
        measure: sum(
            each.share * each.saving * (1 - options.sectors[name].release_mortality) for name, each in found.items()
        )
        for measure, found in sectors.items()
    }
    first = {measure: (options.given_f or float(fit.f[years].mean())) * (1 - saved) for measure, saved in net.items()}
    scale = options.calibration.f / first[options.calibration.measure] if options.calibration else 1
    return {
        name: MeasureSaving(sectors[name], raw[name], net[name], first[name], scale * first[name])
        for name in options.measures
    }
