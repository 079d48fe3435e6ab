"""A VPA-2BOX data file as tables, with the settings that describe its indices."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from otolith.arrays import Floats, geometric_mean
from otolith.importing.draft import Draft
from otolith.importing.usual import identifiers, readable, rounded
from otolith.importing.vpa2box.control import Control
from otolith.importing.vpa2box.data import Data, Index

_FORMS = {1: "fixed", 2: "partial_catch_annual", 3: "partial_catch_annual", 4: "partial_catch_constant"}
_CV_FOR_ZERO = 0.1
_STANDARD_NORMAL = 12  # the distribution of an index that is a deviation from its mean


def _listed(years: Iterable[int]) -> str:
    first, *others = years
    return f"{first}" + f" and {len(others)} more year{'s' * (len(others) > 1)}" * bool(others)


def _summed(data: Data, row: Floats) -> Floats:
    younger = len(data.model_ages) - 1
    return np.append(row[:younger], row[younger:].sum())


def _averaged(data: Data, row: Floats, shares: Floats) -> Floats:
    younger = len(data.model_ages) - 1
    return np.append(row[:younger], np.average(row[younger:], weights=shares[younger:]))


def _catch(data: Data, year: int) -> Floats:
    return np.where(data.catch[year] > 0, data.catch[year], 1.0)


def _fractions(data: Data, index: Index, year: int) -> Floats:
    """The index's share of the catch at each of the file's ages."""
    return np.maximum(index.selection[year], 0) / (1 if index.selectivity == 2 else _catch(data, year))


def _add_selectivity(draft: Draft, data: Data, name: str, index: Index, departures: list[str]) -> str:
    """Returns the index's kind of vulnerability."""
    ages, years = np.array(data.model_ages), list(index.observed)
    covered = (ages >= min(index.ages[0], data.plus_group)) & (ages <= index.ages[1])
    if index.selectivity == 1:
        rows = np.maximum([index.selection.get(year, np.ones(len(ages)))[: len(ages)] for year in years], 0)
        if (rows[:, covered] == 1).all():
            return "flat"
        draft.add_schedules("fixed_selectivity", np.array(years), ages, {"index": name}, value=rows)
        return "fixed"
    # The program adds up the shares, not the catches, of the ages in the plus group.
    shares = {year: _summed(data, _fractions(data, index, year)) for year in sorted(index.selection)}
    lacking = [year for year in years if year not in shares or not shares[year][covered].any()]
    if lacking and (index.selectivity < 4 or lacking == years):
        shares |= dict.fromkeys(lacking, np.ones(len(ages)))
        cause = f'"{index.title}" has no partial catch in {_listed(lacking)}. The whole catch stands in for it.'
        (departures if index.distribution else draft.inferred).append(cause)
    for year, row in sorted(shares.items()):
        if row.any():
            number = row * _summed(data, _catch(data, year))
            draft.add_rows("partial_catch", index=name, year=year, age=ages, number=number)
    return _FORMS[index.selectivity]


def _add_index_weights(draft: Draft, data: Data, name: str, index: Index, departures: list[str]) -> None:
    rows = {year: row for year, row in sorted(index.weights.items()) if (row >= 0).all() and row.any()}
    if index.distribution and (lacking := [year for year in index.observed if year not in rows]):
        instead = "Those of an earlier year, or else the first," if rows else "Those of the spawning stock"
        departures.append(f'"{index.title}" has no weights at age in {_listed(lacking)}. {instead} stand in for them.')
    for year, row in rows.items():
        shares = _catch(data, year)
        if index.selectivity > 1 and year in index.selection:
            own = _fractions(data, index, year)
            shares = own if _summed(data, own)[-1] > 0 else shares
        weights = _averaged(data, row, shares)
        draft.add_rows("weight_at_age", source=name, year=year, age=data.model_ages, weight_kg=weights)


def index_scale(control: Control, index: Index) -> float:
    """What the program divides the index by."""
    return float(geometric_mean(np.array([value for value, _ in index.observed.values()]))) if control.scaled else 1.0


def _add_values(draft: Draft, control: Control, name: str, index: Index, departures: list[str]) -> dict[str, Any]:
    """Returns the index's settings for its CVs."""
    for_all = control.weighting if abs(control.weighting) > 1e-5 and not control.concentrated else 0
    scale, from_sd = index_scale(control, index), False
    for year, (value, given) in index.observed.items():
        cv = np.nan  # the program does not read the file's where one CV serves all, or variance is concentrated
        if for_all <= 0 and not control.concentrated:
            error = for_all or given or _CV_FOR_ZERO
            cv, from_sd = error if error > 0 else -error * scale / value, from_sd or error < 0
        draft.add("indices", year=year, index=name, value=value, **({} if np.isnan(cv) else {"cv": cv}))
    if from_sd and index.distribution:
        departures.append(
            f'"{index.title}" has standard deviations. Each becomes a CV by its observed value, not its predicted one.'
        )
    return {"cv": for_all, "cv_for_all": True} if for_all > 0 else {}


def _usable(draft: Draft, data: Data, index: Index, departures: list[str]) -> bool:
    called, values = f'Index {index.number}, "{index.title}",', {value for value, _ in index.observed.values()}
    if index.units not in (1, 2) or index.distribution == _STANDARD_NORMAL:
        cause = f"{called} is left out: it is a mortality rate, a proportion or a deviation, not an abundance."
        (departures if index.distribution else draft.inferred).append(cause)
        return False
    sound = data.ages.start <= index.ages[0] <= min(index.ages[1], data.plus_group) and index.month <= 12
    if not values or (not index.distribution and (len(values) < 2 or not sound)):
        draft.inferred.append(f"{called} is left out: it is not fitted, and is only a placeholder.")
        return False
    if index.distribution > 1:
        kind = "normal" if index.distribution == 2 else f"of distribution {index.distribution}"
        zeros = ", without its zeros" * any(value == 0 for value, _ in index.values.values())
        departures.append(f"{called} is {kind} in the file. It is fitted as lognormal{zeros}.")
    if index.distribution and index.ages[0] > data.plus_group:
        departures.append(f"{called} begins above the plus group's age. It follows the whole plus group.")
    return True


def _add_index(
    draft: Draft, control: Control, data: Data, name: str, index: Index, departures: list[str]
) -> dict[str, Any]:
    settings = {
        "label": readable(index.title),
        "measures": "weight" if index.units == 2 else "numbers",
        "ages": [min(max(age, data.ages.start), data.plus_group) for age in index.ages],
        "timing": "average" if index.month < 0 else rounded(int(index.month) / 12),
        "vulnerability": _add_selectivity(draft, data, name, index, departures),
        **_add_values(draft, control, name, index, departures),
    }
    if index.units == 2:
        _add_index_weights(draft, data, name, index, departures)
    return settings | ({} if index.distribution else {"use": False})


def _add_biology(draft: Draft, data: Data, departures: list[str]) -> None:
    """Natural mortality joins these rows later."""
    fecundity = data.fecundity[: len(data.model_ages)].copy()
    if data.ages.start == 0 and fecundity[0]:
        fecundity[0] = 0
        departures.append("Fish of age 0 have a fecundity in the file. Here they cannot spawn, so it is 0.")
    if data.expanded > data.plus_group:
        departures.append(
            f"The plus group is not expanded to age {data.expanded}: all its fish count as its first age."
        )
    if data.spawning_month < 0:
        departures.append("Spawning stock is that of midyear, not the year's average.")
    draft.settings["biology"] = {
        "spawning_time": 0.5 if data.spawning_month < 0 else rounded(int(data.spawning_month) / 12)
    }
    draft.add_rows("life_history", age=data.model_ages, maturity=np.minimum(fecundity, 1))

    rows = {year: _averaged(data, row, _catch(data, year)) for year, row in sorted(data.weights.items()) if row.any()}
    if not rows:
        rows = {data.years.start: np.ones(len(fecundity))}
        departures.append("The file has no weights for the spawning stock, so every fish weighs 1 kg. Replace them.")
    elif lacking := [year for year in data.years if year not in rows]:
        departures.append(
            f"The spawning stock has no weights in {_listed(lacking)}. An earlier or the first year's serve."
        )
    for year, row in rows.items():
        draft.add_rows("weight_at_age", source="", year=year, age=data.model_ages, weight_kg=row)
        if fecundity.max() > 1:
            spawning = row * np.maximum(fecundity, 1)
            draft.add_rows("weight_at_age", source="spawning", year=year, age=data.model_ages, weight_kg=spawning)
    zeros = " Some are zero, so those fish add nothing to yields." * any(not row.all() for row in rows.values())
    draft.warnings.append(
        "The files name no units and hold no weights of the catch. Catches are taken to be in fish, and the spawning "
        f"stock's weights to be in kg and to serve for biomass and yield too.{zeros}"
    )


def add_tables(draft: Draft, control: Control, data: Data, departures: list[str]) -> dict[str, Index]:
    """Returns the indices that the folder has, by their names in it."""
    draft.settings |= {
        "format": 1,
        "stock": {"name": control.title or draft.origin},
        "model": "vpa",
        "years": {"first": data.years.start, "last": data.years[-1]},
        "ages": {"first": data.ages.start, "last": data.plus_group},
        "seed": abs(control.seed),
    }
    _add_biology(draft, data, departures)
    for year in data.years:
        catch = np.append(data.catch[year][: len(data.model_ages) - 1], _summed(data, _catch(data, year))[-1])
        draft.add_rows("catch_at_age", year=year, age=data.model_ages, number=catch)
    if data.plus_group < data.ages[-1]:
        draft.inferred.append(
            f"Ages {data.plus_group} to {data.ages[-1]} are pooled as the program pools them: weights by the catch, "
            "and partial catches by adding up their shares of it."
        )
    usable = [index for index in data.indices.values() if _usable(draft, data, index, departures)]
    indices = dict(zip(identifiers(index.title for index in usable), usable, strict=True))
    draft.settings["fleets"] = {"all": {"label": "All fleets"}}
    draft.settings["indices"] = {
        name: _add_index(draft, control, data, name, index, departures) for name, index in indices.items()
    }
    months = {"spawning": data.spawning_month} | {f'"{index.title}"': index.month for index in usable}
    draft.warnings += [
        f"The month of {name} is {month:g} in the file. The program reads whole months, so it is {int(month)}."
        for name, month in months.items()
        if month > 0 and month % 1
    ]
    if control.weighting > 1e-5:
        draft.inferred.append("`indices.csv` has no CVs: under the control file's weighting the program ignores them.")
    if control.scaled:
        draft.inferred.append("The indices are not divided by their means, which changes only their catchabilities.")
    return indices
