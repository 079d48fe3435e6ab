"""From a VPA's abundance and F to its states: the recruitment curve, the patch, and each fleet's share."""

import numpy as np
from scipy.optimize import brentq

from otolith.arrays import Floats
from otolith.equations import survivorship
from otolith.fit import AgeStructure, Fishery, StockRecruit
from otolith.inputs import Assessment
from otolith.inputs.series import catch_at_age
from otolith.models.vpa.recruitment import spawning_output
from otolith.models.vpa.set_up import total_catch

_HIGHEST_F = 5.0
_LOWEST_YEARS = 5  # whose mean spawning stock is the hockey stick's hinge


def spawning_stock(assessment: Assessment, numbers: Floats, f: Floats, mortality: Floats | None = None) -> Floats:
    total = (assessment.life_history.natural_mortality if mortality is None else mortality)[:-1] + f
    return np.vecdot(
        numbers * np.exp(-assessment.settings.biology.spawning_time * total), spawning_output(assessment)[:-1]
    )


def _curve(assessment: Assessment, recruits: Floats, ssb: Floats, mortality: Floats) -> tuple[StockRecruit, Floats]:
    """The curve, and its value in each year and the one after the last."""
    settings, options = assessment.settings, assessment.settings.vpa.recruitment
    assert settings.ages
    window = settings.years.positions(options.years)
    level = recruits[window].mean() if options.mean == "arithmetic" else np.exp(np.log(recruits[window]).mean())
    unfished = (
        survivorship(np, mortality)
        * np.exp(-settings.biology.spawning_time * mortality)
        @ spawning_output(assessment)[-2]
    )
    hinge = (options.hinge or np.sort(ssb)[:_LOWEST_YEARS].mean()) if options.form == "hockey_stick" else 0
    steepness = options.steepness if options.form == "beverton_holt" else 1.0
    shape = (float(options.r0 or level), steepness, float(unfished), 0.0, settings.ages.first, float(hinge))
    expected = StockRecruit(*shape).at(ssb[np.clip(np.arange(len(ssb) + 1) - settings.ages.first, 0, len(ssb) - 1)])
    return StockRecruit(*shape, scatter=float(np.log(recruits / expected[:-1])[window].std(ddof=1))), expected


def _f_for_catch(catch: float, numbers: float, mortality: float) -> float:
    def excess(f: float) -> float:
        return float(numbers * f * -np.expm1(-mortality - f) / (mortality + f) - catch)

    return float(brentq(excess, 0, _HIGHEST_F, xtol=1e-14)) if excess(_HIGHEST_F) > 0 else _HIGHEST_F


def _patch(assessment: Assessment, numbers: Floats, f: Floats, mortality: Floats, expected: Floats) -> None:
    """Give the last cohorts the curve's recruitment, and the F at which they yield their catches."""
    catch = total_catch(assessment)
    for first in range(len(f) - assessment.settings.vpa.recruitment.patch, len(f)):
        alive = expected[first]
        for age, year in enumerate(range(first, len(f))):
            numbers[year, age], f[year, age] = alive, _f_for_catch(catch[year, age], alive, mortality[year, age])
            alive *= np.exp(-mortality[year, age] - f[year, age])


def states_of(
    assessment: Assessment, numbers: Floats, f: Floats, mortality: Floats, index_selectivity: dict[str, Floats]
) -> tuple[AgeStructure, Floats]:
    """The states and spawning stock, from abundance and F by [year, age] and M by [year + 1, age]."""
    settings, history, numbers, f = assessment.settings, assessment.life_history, numbers.copy(), f.copy()
    assert settings.ages and history.weight is not None
    curve, expected = _curve(
        assessment, numbers[:, 0], spawning_stock(assessment, numbers, f, mortality), mortality[-2]
    )
    _patch(assessment, numbers, f, mortality, expected)
    survivors = numbers[-1] * np.exp(-mortality[-2] - f[-1])
    following = np.concatenate([expected[-1:], survivors[:-2], [survivors[-2:].sum()]])

    catches = np.nan_to_num(catch_at_age(assessment.tables["catch_at_age"], settings))
    catches[0] += catches.sum(axis=0) == 0
    by_fleet = f * catches / catches.sum(axis=0)
    full_f = by_fleet.max(axis=2)
    states = AgeStructure(
        ages=np.arange(settings.ages.first, settings.ages.last + 1),
        numbers=np.vstack([numbers, following]),
        natural_mortality=mortality,
        weight=history.weight,
        catch_weight=np.array(
            [history.sampled_weight.get(("landings", name), history.weight)[:-1] for name in settings.fleets]
        ),
        spawning_output=spawning_output(assessment),
        spawning_time=settings.biology.spawning_time,
        fisheries=tuple(Fishery("landings", name) for name in settings.fleets),
        full_f=full_f,
        selectivity=by_fleet / np.where(full_f > 0, full_f, 1)[:, :, None],
        recruitment=curve,
        recruitment_deviations=np.append(np.log(numbers[:, 0] / expected[:-1]), np.nan),
        index_selectivity=index_selectivity,
    )
    return states, spawning_stock(assessment, numbers, f, mortality)
