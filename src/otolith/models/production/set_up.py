"""A production model's parameters and arrays, from its assessment."""

import math
from typing import Literal

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Label
from otolith.inputs import Assessment
from otolith.inputs.series import Series, log_trend
from otolith.modelling.parameters import Builder, logged
from otolith.models.production.model import Data, Structure
from otolith.models.production.settings import Production
from otolith.selectivity import Default
from otolith.settings.common import Parameter

_USUAL_F = 0.2  # gives the starting catchability of effort


def _curve_parameters(builder: Builder, options: Production, catch: Floats) -> None:
    mean, most = catch.mean(), catch.max()
    parameters = [
        ("log_msy", options.msy, (mean, mean / 100, most * 100)),
        ("log_f_msy", options.f_msy, (0.2, 0.001, 5))
        if options.f_msy
        else ("log_carrying_capacity", options.k, (10 * most, most / 2, most * 1000)),
        ("log_b1_over_k", options.b1_over_k, (0.9, 0.01, 5)),
    ]
    parameters += [("log_exponent", options.exponent, (2, 0.2, 10))] * (options.shape == "generalized")
    for name, given, default in parameters:
        builder.scalar(name, logged(given), Default(*np.log(default)), 0.5, 0.3)


def _log_bounds(catchability: Parameter) -> tuple[float, float]:
    given = logged(catchability)
    lower, upper = (given.start, given.start) if given.fixed else (given.lower, given.upper)
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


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
            weight[row, years] /= np.log1p(series.cv[series.fitted] ** 2) ** (0.5 if options.loss == "absolute" else 1)
    return log_index, weight


def set_up(builder: Builder, assessment: Assessment, length: int) -> tuple[Data, Structure]:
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
        if index.effort_of and ((landed := catches["landings", index.effort_of]) * weight[row]).any():
            efforts[row] = np.where(weight[row] > 0, landed / np.exp(log_index[row]), 0)
            landed[weight[row] > 0] = 0
            start, block = math.log(_USUAL_F / efforts[row].max()), f"log_q_{row}"
            builder.block(block)
            default = Default(start, start - 12, start + 5)
            builder.add(block, (), Label("log_q", "index", name), logged(index.catchability), default, 0.5, 0.3)

    bounds, follows = np.array([_log_bounds(each.catchability) for each in indices]), [each.follows for each in indices]
    data = Data(
        np.sum([*catches.values()], axis=0),
        modelled.astype(float),
        log_index,
        weight,
        options.b1_penalty,
        options.max_f,
        {},
        bounds.T if np.isfinite(bounds).any() else None,
        np.array([*efforts.values()]) if efforts else None,
        errors_in_a_residual=assessment.redrawn.errors_in_a_residual,
    )
    return data, Structure(
        options.shape,
        by_f_msy=options.f_msy is not None,
        absolute=options.loss == "absolute",
        follows=tuple(follows) if set(follows) != {"average"} else (),
        with_effort=tuple(efforts),
        variance=_variance(options),
    )
