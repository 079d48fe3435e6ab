"""A `Fit` from estimates that were made elsewhere.

Whatever the tables give is used as it is. The rest follows from the catch-at-age model's own equations: abundance from
the year before, F from the year's catches, and selectivity from the settings.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from otolith.arrays import Floats
from otolith.equations import share_alive, survivorship
from otolith.fit import AgeStructure, Fishery, Fit, FittedComposition, FittedSeries, StockRecruit
from otolith.inputs import Assessment
from otolith.inputs.compositions import BIN_COLUMNS, nearest_bins
from otolith.modelling.by_age import fit_by_age
from otolith.modelling.engine import Array, jax, jnp
from otolith.modelling.parameters import Builder, unpack
from otolith.models.catch_at_age.biology import Biology, biology, set_up_biology
from otolith.models.catch_at_age.fishing import by_peak, released_shares
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.models.catch_at_age.given_checks import selectivity_is_fixed, tabled_selectivity
from otolith.models.catch_at_age.given_history import carried_forward, episodes
from otolith.models.catch_at_age.initial import initial_f, set_up_initial
from otolith.models.catch_at_age.selectivity import selectivity, set_up_selectivity
from otolith.models.catch_at_age.series import log_sigma
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.tables.life_history import by_source, schedule_of


def _as_set(builder: Builder) -> dict[str, Array]:
    parameters = builder.finish()
    return unpack(jnp.asarray(parameters.pack(parameters.start)), parameters.shapes)


def _schedules(assessment: Assessment, frame: ModelAxes) -> tuple[Biology, Floats]:
    """The biology, and selectivity by [source, year, age]."""
    builder = Builder()
    life = set_up_biology(builder, frame, assessment)
    curves = set_up_selectivity(builder, frame, np.ones((len(frame.sources), len(frame.years)), bool))
    evaluate = jax.jit(lambda values: (biology(values, life)[0], selectivity(values, curves)[0]))
    schedules, selected = jax.tree.map(np.array, evaluate(_as_set(builder)))
    for source, rows in tabled_selectivity(assessment).items():
        selected[frame.sources.index(source)] = schedule_of(rows, "value", frame.years, frame.ages)
    if released := released_shares(frame, assessment):
        selected[: len(released.f_of)] = selected[released.f_of]
    return schedules, selected


def _mortality_within_year(frame: ModelAxes, states: AgeStructure) -> Floats:
    """Total mortality before spawning and surveys, by [year, age]."""
    total = states.total_mortality.copy()
    if frame.settings.of(CatchAtAge).initial.first_year_survival == "equilibrium":
        builder = Builder()
        data = set_up_initial(builder, frame, (states.full_f > 0).astype(float))
        f = np.asarray(initial_f(_as_set(builder), data, jnp.asarray(states.full_f)))
        total[0] = states.natural_mortality[0] + f @ states.selectivity[:, 0]
    return total


def _series(
    assessment: Assessment, frame: ModelAxes, states: AgeStructure, weight: Floats, total: Floats
) -> Iterator[FittedSeries]:
    given = assessment.tables["given_indices"]
    for row, series in enumerate((*assessment.catches, *assessment.indices)):
        years, rows = series.years - frame.years[0], given.where(given["index"] == series.name)
        if series.kind != "index":
            predicted = np.where(series.in_weight, states.removals[row, years], states.catch[row, years].sum(axis=1))
        elif len(rows):
            known = dict(zip(rows["year"].tolist(), rows["value"].tolist(), strict=True))
            predicted = np.array([known.get(year, np.nan) for year in series.years.tolist()])
        elif series.name in states.index_selectivity and series.fitted.any():
            index = assessment.settings.indices[series.name]
            fish = states.numbers[:-1] * share_alive(np, total, index.timing) * states.index_selectivity[series.name]
            predicted = (fish if index.measures == "numbers" else fish * weight[row]).sum(axis=1)[years]
            log_q = index.catchability.log_q.start if index.catchability.log_q.fixed else None
            if log_q is None:
                log_q = np.log((series.values / predicted)[series.fitted]).mean()
            predicted *= np.exp(log_q)
        else:
            continue
        yield FittedSeries(observed=series, predicted=predicted, sigma=log_sigma(series, frame))


def _compositions(assessment: Assessment) -> Iterator[FittedComposition]:
    for observed in assessment.compositions:
        table = assessment.tables[f"given_{observed.measure}_comps"]
        rows = by_source(table, assessment.settings).get((observed.kind, observed.name))
        if rows and np.isin(observed.years, rows["year"]).all():
            rows = rows.where(np.isin(rows["year"], observed.years))
            predicted = np.zeros(observed.proportions.shape)
            samples = np.searchsorted(observed.years, rows["year"])
            bins = nearest_bins(rows[BIN_COLUMNS[observed.measure]], observed.bins)
            np.add.at(predicted, (samples, bins), rows["proportion"])
            yield FittedComposition(observed, predicted, weight=1.0, theta=None)


def _known_index_selectivity(assessment: Assessment, frame: ModelAxes, selected: Floats) -> dict[str, Floats]:
    """That of the indices for which it was given, rather than left at its starting values."""
    known, tabled = {}, tabled_selectivity(assessment)
    for name in assessment.settings.indices:
        if ("index", name) in tabled or selectivity_is_fixed(assessment.settings, "index", name):
            known[name] = selected[frame.sources.index(("index", name))]
    return known


def given_fit(assessment: Assessment) -> Fit:
    """The stock as its given estimates have it."""
    settings, fisheries = assessment.settings, len(assessment.catches)
    frame = ModelAxes.of(assessment, assessment)
    given, options = settings.given, settings.of(CatchAtAge).recruitment
    assert given
    life, selected = _schedules(assessment, frame)
    weight = np.broadcast_to(life.sampled_weight, selected.shape)
    numbers, f = carried_forward(assessment, frame, life, selected[:fisheries], weight[:fisheries])
    f, killing = by_peak(f, selected[:fisheries], released_shares(frame, assessment))
    time, mortality = settings.biology.spawning_time, life.natural_mortality[-2]
    unfished_spawners = survivorship(np, mortality) * np.exp(-time * mortality) @ life.spawning_output[-2]
    curve = StockRecruit(
        r0=given.r0,
        steepness=given.steepness,
        unfished_spawners=given.unfished_spawners or float(unfished_spawners),
        variance=given.recruitment_sd**2,
        lag=frame.lag,
    )
    states = AgeStructure(
        ages=frame.ages,
        numbers=numbers,
        natural_mortality=life.natural_mortality,
        weight=life.weight,
        catch_weight=weight[:fisheries],
        spawning_output=life.spawning_output,
        spawning_time=time,
        fisheries=tuple(Fishery(*source) for source in frame.sources[:fisheries]),  # type: ignore[arg-type]
        full_f=f,
        selectivity=killing,
        episodic_mortality=episodes(frame) if episodes(frame).any() else None,
        recruitment=curve,
        recruitment_deviations=np.full(len(numbers), np.nan),
        index_selectivity=_known_index_selectivity(assessment, frame, selected),
        length=life.length,
        length_cv=life.length_cv if settings.biology.growth and settings.biology.growth.length_cv.fixed else None,
    )
    total, stated = _mortality_within_year(frame, states), assessment.tables["given_ssb"]
    ssb = np.vecdot(numbers[:-1] * np.exp(-time * total), life.spawning_output[:-1])
    stated = stated.where(stated["year"] >= frame.years[0])
    ssb[stated["year"] - frame.years[0]] = stated["value"]

    # Without a lag, the parents of the recruits after the last year are not known yet: those of the last stand in.
    expected = curve.at(ssb[np.clip(np.arange(len(numbers)) - frame.lag, 0, len(ssb) - 1)])
    bias = np.exp(curve.variance / 2) if options.years_without_deviation == "mean" else 1.0
    numbers[-1, 0] = expected[-1] * bias
    deviating = np.flatnonzero(frame.within(options.deviations.years) & (frame.years > frame.years[0]))
    states.recruitment_deviations[deviating] = np.log(numbers[deviating, 0] / expected[deviating])
    if not given.recruitment_sd and len(deviating) > 1:
        scatter = float(states.recruitment_deviations[deviating].std(ddof=1))
        states = replace(states, recruitment=replace(curve, scatter=scatter))
    return replace(
        fit_by_age(settings, states, ssb, {"recruitment_sd": given.recruitment_sd}),
        series=tuple(_series(assessment, frame, states, weight, total)),
        compositions=tuple(_compositions(assessment)),
        origin="given",
    )


GIVEN = given_fit
