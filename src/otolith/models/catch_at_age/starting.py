"""Starting values that come from the data: the stock's size, each year's F, and catchability."""

from collections.abc import Callable

import numpy as np

from otolith.arrays import Floats
from otolith.equations import survivorship
from otolith.fit import Label
from otolith.modelling.parameters import Parameters
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.models.catch_at_age.model import CatchAtAgeData, CatchAtAgePredictions

_STARTING_F = (1e-7, 0.3)  # each fishery's is kept within this range, so that the stock survives to the last year


def _log_r0(predictions: CatchAtAgePredictions, data: CatchAtAgeData, fisheries: int) -> float:
    """A stock whose natural deaths, unfished, would be four times the largest catch."""
    mortality, weight = predictions.biology.natural_mortality[0], predictions.biology.weight[0]
    per_recruit = survivorship(np, mortality)
    mean_weight = per_recruit @ weight**2 / (per_recruit @ weight)
    catches = np.exp(data.series.log_observed) * (data.series.precision > 0)
    catches *= np.where(data.series.in_weight, 1, mean_weight)
    return float(np.log(4 * catches[:fisheries].sum(axis=0).max() / (per_recruit @ (weight * mortality))))


def starting_values(
    parameters: Parameters, frame: ModelAxes, data: CatchAtAgeData, evaluate: Callable[[Floats], CatchAtAgePredictions]
) -> Floats:
    """Every parameter's start. Those that the settings give are kept."""
    place = {label: position for position, label in enumerate(parameters.labels)}
    unstated = np.isnan(parameters.start)
    values = np.clip(np.nan_to_num(parameters.start), parameters.lower, parameters.upper)
    fisheries, fitted = len(data.fishing.free), data.series.precision > 0

    def put(label: Label, value: float) -> None:
        if label not in place:
            return
        position = place[label]
        if unstated[position] or (label.name == "log_f_deviation" and parameters.phase[position] > 0):
            values[position] = np.clip(value, parameters.lower[position], parameters.upper[position])

    def log_residuals() -> Floats:
        predicted = np.asarray(evaluate(values).predicted)
        return data.series.log_observed - np.log(predicted, where=fitted & (predicted > 0), out=np.zeros(fitted.shape))

    put(Label("log_r0"), _log_r0(evaluate(values), data, fisheries))
    log_f = np.full(data.fishing.free.shape, np.log(0.01))
    for step in range(4):
        if step:
            log_f = np.clip(log_f + log_residuals()[:fisheries], *np.log(_STARTING_F))
        for source, own, free in zip(frame.sources, log_f, data.fishing.free > 0, strict=False):
            mean = own[free].mean() if free.any() else 0.0
            put(Label("log_mean_f", *source), mean)
            for year, value in zip(frame.years[free].tolist(), own[free], strict=True):
                put(Label("log_f_deviation", *source, year), value - mean)
    residuals = log_residuals()
    for row, source in enumerate(frame.sources[fisheries:], start=fisheries):
        if fitted[row].any():
            label = Label("log_q", *source)
            put(label, values[place[label]] + residuals[row, fitted[row]].mean())
    return values
