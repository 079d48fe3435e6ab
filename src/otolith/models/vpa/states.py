"""From a VPA's abundance and F to its states: the recruitment curve, the patch, and each fleet's share."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from otolith.arrays import Bools, Floats
from otolith.equations import share_alive, survivorship
from otolith.fit import AgeStructure, Fishery, StockRecruit
from otolith.inputs import Assessment
from otolith.inputs.series import catch_at_age
from otolith.models.vpa.recruitment import spawning_output
from otolith.models.vpa.settings import Vpa
from otolith.models.vpa.unknowns import total_catch, unfished

_HIGHEST_F = 5.0
_LOWEST_YEARS = 5  # whose mean spawning stock is the hockey stick's hinge
_WIDEST_SEARCH = 10  # for the log of the curve's level, on each side of the mean recruitment


def spawning_stock(assessment: Assessment, numbers: Floats, f: Floats, mortality: Floats | None = None) -> Floats:
    if mortality is None:
        mortality = assessment.life_history.natural_mortality
    alive = share_alive(np, mortality[:-1] + f, assessment.settings.biology.spawning_time)
    return np.vecdot(numbers * alive, spawning_output(assessment)[:-1])


def _log_mean(values: Floats, kind: str) -> float:
    return float(np.log(values.mean()) if kind == "arithmetic" else np.log(values).mean())


def _through(curve: StockRecruit, recruits: Floats, parents: Floats, kind: str, shift: float) -> StockRecruit:
    """The curve at the level at which the recruits' mean ratio to it is 1, or exp(-shift)."""

    def excess(log_r0: float) -> float:
        return _log_mean(recruits / replace(curve, r0=np.exp(log_r0)).at(parents), kind) + shift

    lowest, highest = np.log(curve.r0) - _WIDEST_SEARCH, np.log(curve.r0) + _WIDEST_SEARCH
    if excess(highest) > 0:
        fault = (
            f"At a steepness of {curve.steepness:g}, no curve gives as many recruits for each spawner as the VPA "
            "estimates. Raise vpa.recruitment.steepness, or choose another form."
        )
        return replace(curve, fault=fault)
    return replace(curve, r0=float(np.exp(brentq(excess, lowest, highest, xtol=1e-14))))


def _curve(
    assessment: Assessment, recruits: Floats, ssb: Floats, mortality: Floats, level_error: float
) -> tuple[StockRecruit, Floats]:
    """The curve, and its value in each year and the one after the last.

    `level_error` moves the curve by so many standard errors of the mean of its years.
    """
    settings, options = assessment.settings, assessment.settings.of(Vpa).recruitment
    window, lag = settings.years.positions(options.years), settings.recruitment_lag
    spawning = np.exp(-settings.biology.spawning_time * mortality) * spawning_output(assessment)[-2]
    hinge = 0.0
    if options.form == "hockey_stick":
        hinge = options.hinge or np.sort(ssb)[:_LOWEST_YEARS].mean()
    parents = ssb[np.clip(np.arange(len(ssb) + 1) - lag, 0, len(ssb) - 1)]
    level = StockRecruit(
        r0=float(options.r0 or np.exp(_log_mean(recruits[window], options.mean))),
        steepness=options.steepness if options.form == "beverton_holt" else 1.0,
        unfished_spawners=float(survivorship(np, mortality) @ spawning),
        variance=0.0,
        lag=lag,
        hinge=float(hinge),
        is_mean=options.mean == "arithmetic",
    )

    def moved(shift: float) -> StockRecruit:
        if options.r0:
            return level
        if options.level == "through_estimates":
            return _through(level, recruits[window], parents[window], options.mean, shift)
        return replace(level, r0=level.r0 * float(np.exp(shift)))

    curve = moved(0)
    deviations = np.log(recruits / curve.at(parents[:-1]))[window]
    scatter = float(deviations.std(ddof=1))
    if level_error:
        variance = np.expm1(scatter**2) if curve.is_mean else scatter**2
        curve = moved(level_error * np.sqrt(variance / len(deviations)))
    return replace(curve, scatter=scatter), curve.at(parents)


def _f_for_catch(catch: float, numbers: float, mortality: float) -> float:
    def excess(f: float) -> float:
        return float(numbers * f * -np.expm1(-mortality - f) / (mortality + f) - catch)

    return float(brentq(excess, 0, _HIGHEST_F, xtol=1e-14)) if excess(_HIGHEST_F) > 0 else _HIGHEST_F


def _patch(assessment: Assessment, numbers: Floats, f: Floats, mortality: Floats, expected: Floats) -> None:
    """Give the last cohorts the curve's recruitment, and the F at which they yield their catches."""
    catch = total_catch(assessment)
    for first in range(len(f) - assessment.settings.of(Vpa).recruitment.patch, len(f)):
        alive = expected[first]
        for age, year in enumerate(range(first, len(f))):
            numbers[year, age], f[year, age] = alive, _f_for_catch(catch[year, age], alive, mortality[year, age])
            alive *= np.exp(-mortality[year, age] - f[year, age])


def states_of(
    assessment: Assessment,
    numbers: Floats,
    f: Floats,
    mortality: Floats,
    index_selectivity: dict[str, Floats],
    level_error: float = 0.0,
    unseen: Bools | None = None,
) -> tuple[AgeStructure, Floats]:
    """The states and spawning stock, from abundance and F by [year, age] and M by [year + 1, age]."""
    settings, history = assessment.settings, assessment.life_history
    numbers, f = numbers.copy(), f.copy()
    assert settings.ages and history.weight is not None
    ssb_before_patch = spawning_stock(assessment, numbers, f, mortality)
    curve, expected = _curve(assessment, numbers[:, 0], ssb_before_patch, mortality[-2], level_error)
    _patch(assessment, numbers, f, mortality, expected)
    catches = np.nan_to_num(catch_at_age(assessment.tables["catch_at_age"], settings))
    f[unfished(assessment)] = 0
    f[catches.sum(axis=(0, 2)) == 0] = 0  # a closed year has no F, whatever stood in for its catches
    survivors = numbers[-1] * np.exp(-mortality[-2] - f[-1])
    following = np.concatenate([expected[-1:], survivors[:-2], [survivors[-2:].sum()]])

    catches[0, catches.sum(axis=0) == 0] += 1  # where no fleet has a catch, any F is the first fleet's
    by_fleet = f * catches / catches.sum(axis=0)
    full_f = by_fleet.max(axis=2)
    catch_weight = [history.sampled_weight.get(("landings", name), history.weight)[:-1] for name in settings.fleets]
    states = AgeStructure(
        ages=np.arange(settings.ages.first, settings.ages.last + 1),
        numbers=np.vstack([numbers, following]),
        natural_mortality=mortality,
        weight=history.weight,
        catch_weight=np.array(catch_weight),
        spawning_output=spawning_output(assessment),
        spawning_time=settings.biology.spawning_time,
        fisheries=tuple(Fishery("landings", name) for name in settings.fleets),
        full_f=full_f,
        selectivity=by_fleet / np.where(full_f > 0, full_f, 1)[:, :, None],
        recruitment=curve,
        recruitment_deviations=np.append(np.log(numbers[:, 0] / expected[:-1]), np.nan),
        index_selectivity=index_selectivity,
        unseen=unseen,
    )
    return states, spawning_stock(assessment, numbers, f, mortality)
