"""One replicate of the ensemble: settings drawn at random and data resampled."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import special

from otolith.diagnostics.residuals import effective_size
from otolith.diagnostics.simulating import SERIES_TABLES, sampled_sources, simulator_of, with_errors
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.inputs.assessment import Redrawn
from otolith.inputs.compositions import BIN_COLUMNS, LARGEST_PROPORTION_SUM, Measure
from otolith.inputs.series import cv_of
from otolith.randomness import stream
from otolith.settings.analyses import Draw
from otolith.settings.sources import Discards, Source
from otolith.tables.layouts import Table


def _normal_quantile(share: float, mean: float, sd: float, lower: float, upper: float) -> float:
    first, last = special.ndtr((np.array([lower, upper]) - mean) / sd)
    return float(mean + sd * special.ndtri(first + share * (last - first)))


def quantile(draw: Draw, share: float) -> float:
    """The value below which this share of a truncated distribution lies."""
    lower = -np.inf if draw.lower is None else draw.lower
    upper = np.inf if draw.upper is None else draw.upper
    if draw.distribution == "uniform":
        return lower + share * (upper - lower)
    assert draw.mean is not None and draw.sd
    if draw.distribution == "beta":
        size = draw.mean * (1 - draw.mean) / draw.sd**2 - 1
        shape = (draw.mean * size, (1 - draw.mean) * size)
        first, last = special.betainc(*shape, np.clip([lower, upper], 0, 1))
        return float(special.betaincinv(*shape, first + share * (last - first)))
    if draw.distribution == "lognormal":
        log_mean, log_lower, log_upper = np.log(np.maximum([draw.mean, lower, upper], 1e-300))
        return float(np.exp(_normal_quantile(share, log_mean, draw.sd, log_lower, log_upper)))
    return _normal_quantile(share, draw.mean, draw.sd, lower, upper)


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
        if options.normal:
            residuals = random.normal(size=fitted.sum())
        rows = (table["index"] == each.observed.name) & np.isin(table["year"], each.observed.years[fitted])
        values[rows] = each.predicted[fitted] * np.exp(each.sigma[fitted] * residuals)
    return table.with_column("value", values)


def _sample_sizes(assessment: Assessment, measure: Measure, fit: Fit | None) -> dict[tuple[str, int], float]:
    """The fish to draw, by source and year. With a fit, the fitted size allows for its weights and dispersions."""
    sizes = assessment.tables["sample_sizes"]
    sizes = sizes.where(sizes["kind"] == measure)
    samples = list(zip(sizes["source"].tolist(), sizes["year"].tolist(), strict=True))
    stated = sizes.numbers(assessment.settings.composition_options.sample_size)
    known = dict(zip(samples, stated.tolist(), strict=True))
    if fit:
        for source, composition in sampled_sources(assessment, fit, measure):
            for year, size in zip(composition.observed.years.tolist(), effective_size(composition), strict=True):
                known[source, year] = max(size, 1) if size > 0 else 0
    if assessment.settings.ensemble.composition_sample_size == "n_fish":
        known |= {sample: fish for sample, fish in zip(samples, sizes.numbers("n_fish"), strict=True) if fish > 0}
    return known


def _redrawn(assessment: Assessment, measure: Measure, random: np.random.Generator, fit: Fit | None = None) -> Table:
    """Each sample drawn afresh from its own proportions. Unread bins stay unread."""
    table, known = assessment.tables[f"{measure}_comps"], _sample_sizes(assessment, measure, fit)
    sources, years = table["source"], table["year"]
    shares, unread = np.nan_to_num(table["proportion"]), np.isnan(table["proportion"])
    firsts = np.flatnonzero(np.append(True, (sources[1:] != sources[:-1]) | (years[1:] != years[:-1]))).tolist()
    for first, end in zip(firsts, [*firsts[1:], len(table)], strict=True):
        sample, size = shares[first:end], known.get((str(sources[first]), int(years[first])), 0)
        if (total := sample.sum()) > 0 and size >= 1:
            whole = max(total, 1) if total <= LARGEST_PROPORTION_SUM and unread[first:end].any() else total
            counts = random.multinomial(round(size), np.append(np.minimum(sample / whole, 1) * (1 - 1e-12), 0))
            # Counts with unread bins must stay counts: as proportions they would claim that those bins are empty.
            sample[:] = counts[:-1] / round(size) * (whole if whole > LARGEST_PROPORTION_SUM else 1)
    return table.with_column("proportion", np.where(unread, np.nan, shares))


def _series_with_errors(assessment: Assessment, number: int, fit: Fit | None) -> dict[str, Table]:
    """A series that the fit states errors for gets those. Any other gets those of its CVs, if it has any."""
    settings, changed = assessment.settings, {}
    sources: dict[str, Mapping[str, Source | Discards]] = {
        "landings": settings.fleets,
        "discards": {name: fleet.discards for name, fleet in settings.fleets.items() if fleet.discards},
        "index": settings.indices,
    }
    for kind, (name, column) in SERIES_TABLES.items():
        table, random = assessment.tables[name], stream(settings.seed, name, number)
        fitted = [each for each in fit.series if each.observed.kind == kind] if fit else []
        if name in settings.ensemble.resample:
            for series in fitted:
                table = with_errors(table, series, random, about_predictions=False)
            if not fitted:
                table = _with_noise(table, column, sources[kind], random)
        changed[name] = table
    return changed


def resampled(assessment: Assessment, number: int, fit: Fit | None = None) -> Assessment:
    """The assessment with one replicate's data. Without the base fit, their errors are those of their CVs alone."""
    settings, options = assessment.settings, assessment.settings.ensemble
    redrawn = Redrawn(number, priors=options.redraw_priors)
    if options.method == "residuals":
        assert fit
        changed = {"indices": _from_residuals(assessment, fit, stream(settings.seed, "residuals", number))}
    else:
        if settings.of_model.fits_catches and options.errors == "stated":
            fit = None
        changed = _series_with_errors(assessment, number, fit)
        redrawn = redrawn._replace(indices=fit is not None and "indices" in options.resample)
        for measure in BIN_COLUMNS:
            name = f"{measure}_comps"
            if "compositions" in options.resample and len(assessment.tables[name]):
                changed[name] = _redrawn(assessment, measure, stream(settings.seed, name, number), fit)
    landings = changed.get("landings", assessment.tables["landings"])
    changed["landings"] = simulator_of(settings.model).landings(assessment, landings, changed["indices"])
    return replace(assessment.with_tables(changed), redrawn=redrawn)
