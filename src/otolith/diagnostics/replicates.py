"""One replicate of the ensemble: settings drawn at random and data resampled."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.inputs.compositions import LARGEST_PROPORTION_SUM, Measure
from otolith.inputs.series import cv_of
from otolith.inputs.settings.analyses import Draw
from otolith.inputs.settings.sources import Discards, Source
from otolith.inputs.tables import Table
from otolith.randomness import stream


def quantile(draw: Draw, share: float) -> float:
    """The value below which this share of a truncated distribution lies."""
    lower, upper = (-np.inf if draw.lower is None else draw.lower), (np.inf if draw.upper is None else draw.upper)
    if draw.distribution == "uniform":
        return lower + share * (upper - lower)
    assert draw.mean is not None and draw.sd
    if draw.distribution == "beta":
        size = draw.mean * (1 - draw.mean) / draw.sd**2 - 1
        shape = (draw.mean * size, (1 - draw.mean) * size)
        first, last = special.betainc(*shape, np.clip([lower, upper], 0, 1))
        return float(special.betaincinv(*shape, first + share * (last - first)))
    logged = draw.distribution == "lognormal"
    centre, *ends = np.log(np.maximum([draw.mean, lower, upper], 1e-300)) if logged else (draw.mean, lower, upper)
    first, last = special.ndtr((np.array(ends) - centre) / draw.sd)
    value = centre + draw.sd * special.ndtri(first + share * (last - first))
    return float(np.exp(value) if logged else value)


def drawn(assessment: Assessment, number: int) -> dict[str, float]:
    """One replicate's settings, by path. Each has its own stream, so adding a draw leaves the others as they were."""
    settings = assessment.settings
    return {
        key: quantile(draw, stream(settings.seed, key, number).uniform())
        for key, draw in settings.ensemble.draws.items()
    }


def _with_noise(
    table: Table, column: str, sources: Mapping[str, Source | Discards], random: np.random.Generator
) -> Table:
    """Lognormal errors of mean 1."""
    cv = np.zeros(len(table))
    for name, source in sources.items():
        cv[table[column] == name] = cv_of(table.where(table[column] == name), source)
    variance = np.log1p(np.nan_to_num(cv) ** 2)
    return table.with_column("value", table["value"] * np.exp(random.normal(-variance / 2, np.sqrt(variance))))


def _from_residuals(assessment: Assessment, fit: Fit, random: np.random.Generator) -> Table:
    """The indices as the fit predicts them, each value with a residual drawn from the fit's own."""
    options, table = assessment.settings.ensemble.residuals, assessment.tables["indices"]
    indices = [each for each in fit.series if each.observed.kind == "index" and each.observed.fitted.any()]
    pool, values = np.concatenate([each.normalised_residuals for each in indices]), table["value"].copy()
    parameters = len(indices) + (int(fit.estimates.estimated.sum()) if fit.estimates else 0)
    inflation = np.sqrt(len(pool) / max(len(pool) - parameters, 1)) if options.inflated else 1
    for each in indices:
        fitted = each.observed.fitted
        residuals = inflation * random.choice(pool if options.pooled else each.normalised_residuals, fitted.sum())
        residuals = random.normal(size=fitted.sum()) if options.normal else residuals
        rows = (table["index"] == each.observed.name) & np.isin(table["year"], each.observed.years[fitted])
        values[rows] = each.predicted[fitted] * np.exp(each.sigma[fitted] * residuals)
    return table.with_column("value", values)


def _at_same_effort(assessment: Assessment, indices: Table) -> Table:
    """The landings that go with resampled catch rates, in a model that is conditioned on effort."""
    landings, before = assessment.tables["landings"], assessment.tables["indices"]["value"]
    values = landings["value"].copy()
    for name, index in assessment.settings.production.indices.items():
        for row in np.flatnonzero((indices["index"] == name) & (before > 0)) if index.effort_of else ():
            same = (landings["fleet"] == index.effort_of) & (landings["year"] == indices["year"][row])
            values[same] *= indices["value"][row] / before[row]
    return landings.with_column("value", values)


def _redrawn(assessment: Assessment, measure: Measure, random: np.random.Generator) -> Table:
    """Each sample drawn afresh from its own proportions. Unread bins stay unread."""
    table, sizes = assessment.tables[f"{measure}_comps"], assessment.tables["sample_sizes"]
    fish = sizes.numbers(assessment.settings.catch_at_age.compositions.sample_size)
    if assessment.settings.ensemble.composition_sample_size == "n_fish":
        fish = np.where(sizes.numbers("n_fish") > 0, sizes.numbers("n_fish"), fish)
    known = dict(
        zip(
            zip(sizes["kind"].tolist(), sizes["source"].tolist(), sizes["year"].tolist(), strict=True),
            fish.tolist(),
            strict=True,
        )
    )
    sources, years, shares = table["source"], table["year"], np.nan_to_num(table["proportion"])
    unread = np.isnan(table["proportion"])
    starts = np.flatnonzero(np.append(True, (sources[1:] != sources[:-1]) | (years[1:] != years[:-1]))).tolist()
    for first, end in zip(starts, [*starts[1:], len(table)], strict=True):
        sample, size = shares[first:end], known.get((measure, str(sources[first]), int(years[first])), 0)
        if (total := sample.sum()) > 0 and size >= 1:
            whole = max(total, 1) if total <= LARGEST_PROPORTION_SUM and unread[first:end].any() else total
            counts = random.multinomial(round(size), np.append(np.minimum(sample / whole, 1) * (1 - 1e-12), 0))
            # Counts with unread bins must stay counts: as proportions they would claim that those bins are empty.
            sample[:] = counts[:-1] / round(size) * (whole if whole > LARGEST_PROPORTION_SUM else 1)
    return table.with_column("proportion", np.where(unread, np.nan, shares))


def resampled(assessment: Assessment, number: int, fit: Fit | None = None) -> Assessment:
    """The assessment with one replicate's data. The residual bootstrap needs the base fit."""
    settings, tables, changed = assessment.settings, assessment.tables, dict[str, Table]()
    if settings.ensemble.method == "residuals":
        assert fit
        changed["indices"] = _from_residuals(assessment, fit, stream(settings.seed, "residuals", number))
        if settings.model == "production" and any(each.effort_of for each in settings.production.indices.values()):
            changed["landings"] = _at_same_effort(assessment, changed["indices"])
        return assessment.with_tables(changed)
    series: dict[str, tuple[str, Mapping[str, Source | Discards]]] = {
        "landings": ("fleet", settings.fleets),
        "discards": ("fleet", {name: fleet.discards for name, fleet in settings.fleets.items() if fleet.discards}),
        "indices": ("index", settings.indices),
    }
    for name, (column, sources) in series.items():
        if name in settings.ensemble.resample:
            changed[name] = _with_noise(tables[name], column, sources, stream(settings.seed, name, number))
    for measure in ("age", "length") if "compositions" in settings.ensemble.resample else ():
        if len(tables[name := f"{measure}_comps"]):
            changed[name] = _redrawn(assessment, measure, stream(settings.seed, name, number))
    return assessment.with_tables(changed)
