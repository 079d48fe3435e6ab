"""A production model's parameters and arrays, from its assessment."""

import math
from typing import Literal

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Label
from otolith.inputs import Assessment
from otolith.inputs.series import Series, log_trend
from otolith.modelling.parameters import Builder, Default, logged
from otolith.models.production.model import ProductionData, ProductionStructure
from otolith.models.production.settings import Production
from otolith.settings.common import Parameter

_USUAL_F = 0.2  # gives the starting catchability of effort


def _curve_parameters(builder: Builder, options: Production, catch: Floats) -> None:
    def add(name: str, given: Parameter, start: float, lower: float, upper: float) -> None:
        builder.scalar(name, logged(given), Default(*np.log([start, lower, upper])), scale=0.5, jitter=0.3)

    mean, most = catch.mean(), catch.max()
    add("log_msy", options.msy, start=mean, lower=mean / 100, upper=most * 100)
    if options.f_msy:
        add("log_f_msy", options.f_msy, start=0.2, lower=0.001, upper=5)
    else:
        add("log_carrying_capacity", options.k, start=10 * most, lower=most / 2, upper=most * 1000)
    add("log_b1_over_k", options.b1_over_k, start=0.9, lower=0.01, upper=5)
    if options.shape == "generalized":
        add("log_exponent", options.exponent, start=2, lower=0.2, upper=10)


def _log_bounds(catchability: Parameter) -> tuple[float, float]:
    given = logged(catchability)
    lower, upper = (given.start, given.start) if given.fixed else (given.lower, given.upper)
    return (-math.inf if lower is None else lower), (math.inf if upper is None else upper)


def log_trends(assessment: Assessment, series: Series) -> Floats:
    """The log of an index's catchability in each of its years, relative to the first."""
    settings = assessment.settings
    trend = log_trend(settings.indices[series.name].catchability, settings.years, series.years)
    return trend - trend[:1]


def _variance(options: Production) -> Literal["unweighed", "known", "estimated"]:
    if not options.by_likelihood:
        return "unweighed"
    return "known" if options.use_cvs else "estimated"


def _observations(assessment: Assessment, length: int) -> tuple[Floats, Floats]:
    """The log indices and their weights, by [index, year]."""
    settings, options = assessment.settings, assessment.settings.of(Production)
    log_index, weight = np.zeros((2, len(assessment.indices), length))
    for row, series in enumerate(assessment.indices):
        years = series.years[series.fitted] - settings.years.first
        log_index[row, years] = np.log(series.values[series.fitted]) - log_trends(assessment, series)[series.fitted]
        weight[row, years] = settings.indices[series.name].weight
        if options.use_cvs:
            variance = np.log1p(series.cv[series.fitted] ** 2)
            weight[row, years] /= variance**0.5 if options.loss == "absolute" else variance
    return log_index, weight


def set_up(builder: Builder, assessment: Assessment, length: int) -> tuple[ProductionData, ProductionStructure]:
    """The arrays are `length` years long, which may be more than the model's years, to match another run's."""
    settings, options = assessment.settings, assessment.settings.of(Production)
    modelled = np.arange(length) <= settings.years.last - settings.years.first
    catches = {(series.kind, series.name): np.zeros(length) for series in assessment.catches}
    for series, yearly in zip(assessment.catches, catches.values(), strict=True):
        yearly[series.years - settings.years.first] = series.values
    _curve_parameters(builder, options, np.sum([*catches.values()], axis=0)[modelled])

    log_index, weight = _observations(assessment, length)
    indices, efforts = [options.index(name) for name in settings.indices], {}
    for row, (name, index) in enumerate(zip(settings.indices, indices, strict=True)):
        if not index.effort_of:
            continue
        landed = catches["landings", index.effort_of]
        if (landed * weight[row]).any():
            efforts[row] = np.where(weight[row] > 0, landed / np.exp(log_index[row]), 0)
            landed[weight[row] > 0] = 0  # in these years the effort stands for the catch
            start, block = math.log(_USUAL_F / efforts[row].max()), f"log_q_{row}"
            builder.block(block)
            label, default = Label("log_q", "index", name), Default(start, start - 12, start + 5)
            builder.add(block, (), label, logged(index.catchability), default, scale=0.5, jitter=0.3)

    bounds = np.array([_log_bounds(each.catchability) for each in indices])
    follows = [each.follows for each in indices]
    data = ProductionData(
        catch=np.sum([*catches.values()], axis=0),
        modelled=modelled.astype(float),
        log_index=log_index,
        weight=weight,
        b1_penalty=options.b1_penalty,
        max_f=options.max_f,
        priors=builder.priors,
        log_q_bounds=bounds.T if np.isfinite(bounds).any() else None,
        effort=np.array([*efforts.values()]) if efforts else None,
        errors_in_a_residual=assessment.redrawn.errors_in_a_residual,
    )
    return data, ProductionStructure(
        shape=options.shape,
        by_f_msy=options.f_msy is not None,
        absolute=options.loss == "absolute",
        follows=tuple(follows) if set(follows) != {"average"} else (),
        with_effort=tuple(efforts),
        variance=_variance(options),
    )
