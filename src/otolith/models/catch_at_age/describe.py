"""From the model's arrays to a `Fit`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from otolith.arrays import Bools, Floats
from otolith.fit import AgeStructure, Estimates, Fishery, Fit, FittedComposition, FittedSeries, Label, StockRecruit
from otolith.inputs import Assessment
from otolith.likelihoods import COMPOSITION_LIKELIHOODS
from otolith.modelling.by_age import fit_by_age, year_classes_in
from otolith.models.catch_at_age.compositions import fit_options
from otolith.models.catch_at_age.fishing import by_peak
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.models.catch_at_age.model import CatchAtAgeData, CatchAtAgePredictions
from otolith.models.catch_at_age.series import log_sigma
from otolith.models.catch_at_age.settings import CatchAtAge

_SCALARS = ("recruitment_sd", "initial_f", "linf", "growth_k", "t0")
_LEAST_SELECTED = 0.01  # of a source's highest selectivity; it tells nothing of ages below this


def _series(
    assessment: Assessment, frame: ModelAxes, data: CatchAtAgeData, predicted: Floats, with_catchability: set[str]
) -> Iterator[FittedSeries]:
    for row, series in enumerate((*assessment.catches, *assessment.indices)):
        years = series.years - frame.years[0]
        found = FittedSeries(
            observed=replace(series, fitted=data.series.precision[row, years] > 0),
            predicted=predicted[row, years],
            sigma=log_sigma(series, frame),
            likelihood=getattr(assessment.settings.of(CatchAtAge).series_likelihoods, series.kind),
            weight=float(data.series.weight[row, 0]),
        )
        yield found.levelled() if series.kind == "index" and series.name not in with_catchability else found


def _scatter(frame: ModelAxes, data: CatchAtAgeData, deviations: Floats, sd: float | None) -> float | None:
    """The standard deviation of log recruitment, where no bias correction states it."""
    options = frame.settings.of(CatchAtAge).recruitment
    if options.bias_correction != "none":
        return None
    if sd is not None and options.weight:
        return sd
    sampled = deviations[data.recruitment.sampled > 0]
    return float(sampled.std(ddof=1)) if len(sampled) > 1 else 0.0


def _unseen(assessment: Assessment, frame: ModelAxes, data: CatchAtAgeData, selectivity: Floats) -> Bools:
    """The year classes that no fitted index or composition has met. Catches alone show none, since F is free."""
    sampled = data.series.precision > 0  # [source, year]
    sampled[: len(assessment.catches)] = False
    sampled |= frame.sampled(each for each in assessment.compositions if fit_options(each, frame.settings)[0].weight)
    selected = selectivity > _LEAST_SELECTED * selectivity.max(axis=2, keepdims=True)
    met = (selected & sampled[:, :, None]).any(axis=0)  # [year, age]
    return ~year_classes_in(met[frame.modelled])


def describe(
    assessment: Assessment, frame: ModelAxes, data: CatchAtAgeData, state: CatchAtAgePredictions, estimates: Estimates
) -> Fit:
    """The predictions in `state` are NumPy arrays."""
    settings = assessment.settings
    count, fisheries = int(frame.modelled.sum()), len(assessment.catches)
    life, curve = state.biology, state.recruitment
    value = dict(zip(estimates.labels, estimates.values.tolist(), strict=True))
    full_f, selectivity = by_peak(state.full_f, state.selectivity[:fisheries], data.fishing.released)
    stock = AgeStructure(
        ages=frame.ages,
        numbers=state.numbers[: count + 1],
        natural_mortality=life.natural_mortality[: count + 1],
        weight=life.weight[: count + 1],
        catch_weight=np.broadcast_to(life.sampled_weight, state.selectivity.shape)[:fisheries, :count],
        spawning_output=life.spawning_output[: count + 1],
        spawning_time=settings.biology.spawning_time,
        fisheries=tuple(Fishery(*source) for source in frame.sources[:fisheries]),  # type: ignore[arg-type]
        full_f=full_f[:, :count],
        selectivity=selectivity[:, :count],
        recruitment=StockRecruit(
            r0=float(curve.r0),
            steepness=float(curve.steepness),
            unfished_spawners=float(curve.unfished_spawners[count - 1]),
            variance=float(curve.variance),
            lag=frame.lag,
            scatter=_scatter(frame, data, curve.deviations, value.get(Label("recruitment_sd"))),
        ),
        recruitment_deviations=np.where(data.recruitment.free > 0, curve.deviations, np.nan)[: count + 1],
        index_selectivity=dict(zip(settings.indices, state.selectivity[fisheries:, :count], strict=True)),
        length=life.length,
        length_cv=life.length_cv,
        episodic_mortality=life.episodic_mortality[:count] if life.episodic_mortality.any() else None,
        unseen=_unseen(assessment, frame, data, state.selectivity),
    )

    likelihood = {}
    for row, (kind, name) in enumerate(frame.sources):
        if data.series.precision[row].any():
            likelihood[f"{kind}:{name}"] = float(state.series_likelihood[row])
    compositions = []
    for member, observed in enumerate(assessment.compositions):
        group = next(position for position, each in enumerate(data.compositions) if member in each.member)
        rows = np.flatnonzero(data.compositions[group].member == member)[: len(observed.years)]
        options, family = fit_options(observed, settings)
        log_theta = value.get(Label(f"log_theta_{observed.measure}", observed.kind, observed.name), 0.0)
        theta = float(np.exp(log_theta)) if COMPOSITION_LIKELIHOODS[family].dispersed else None
        predicted = state.compositions[group][rows]
        compositions.append(FittedComposition(observed, predicted, weight=options.weight, theta=theta))
        component = f"{observed.measure}_{observed.kind}:{observed.name}"
        likelihood[component] = float(state.composition_likelihood[group][rows].sum())
    likelihood |= {name: float(term) for name, term in state.penalties.items()}

    scalars = {name: value[Label(name)] for name in _SCALARS if Label(name) in value}
    with_catchability = {label.source for label in estimates.labels if label.name == "log_q"}
    return replace(
        fit_by_age(settings, stock, state.ssb[:count], scalars),
        series=tuple(_series(assessment, frame, data, state.predicted, with_catchability)),
        compositions=tuple(compositions),
        likelihood=likelihood,
        estimates=estimates,
    )
