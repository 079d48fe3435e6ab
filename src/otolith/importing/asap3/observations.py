"""The tables of an ASAP 3 model: life history, catches, indices and their ages."""

from dataclasses import replace
from typing import Any

import numpy as np

from otolith.arrays import Floats
from otolith.importing.asap3.dat import Dat
from otolith.importing.asap3.sources import YEAR_ZERO, Source, calendar
from otolith.importing.draft import Draft
from otolith.tables.layouts import SPAWNING

FISH = 1000  # in one of the file's numbers, when its weights are in kg and its catches in tonnes


def _add_weights(draft: Draft, dat: Dat, source: str, weights: Floats) -> None:
    draft.add_schedules("weight_at_age", calendar(dat), dat.ages, {"source": source}, weight_kg=weights)


def with_weights_filled(draft: Draft, dat: Dat) -> Dat:
    """A negative weight stands for a missing one."""
    weights = dat.weights.copy()
    for matrix in dat.matrices_used:
        own = weights[matrix - 1]
        if (missing := own < 0).any():
            year, age = np.argwhere(missing)[0]
            own[:] = np.where(missing, own.mean(axis=0, where=~missing), own)
            draft.warnings.append(
                f"Weight matrix {matrix} has negative weights ({missing.sum()} in all, the first at age {age + 1} in "
                f"{dat.years[year]}). Each is replaced by its age's mean over the other years. ASAP takes them as they "
                "are, so its fit will differ."
            )
    return replace(dat, weights=weights)


def add_biology(draft: Draft, dat: Dat) -> None:
    years, january = calendar(dat), dat.weight(-1)
    draft.settings |= {
        "stock": {"name": dat.title or draft.origin.rpartition(".")[0] or draft.origin},
        "years": {"first": int(years[0]), "last": int(years[-1])},
        "ages": {"first": 1, "last": len(dat.ages)},
        "biology": {"spawning_time": dat.spawning_time},
    }
    draft.inferred += [
        "`stock.name` is the run's title, or else the file's name. It heads the report, so give the stock's own.",
        "The file has no units. Weights are taken to be kg, catches tonnes and numbers thousands of fish. In any other "
        "consistent units the results are right but mislabelled.",
        "Ages are numbered from 1, as in ASAP, also where the first age is really 0.",
    ]
    if years[0] != dat.years[0]:
        draft.warnings.append(f"The file's years begin at {dat.years[0]}, so {YEAR_ZERO} is added to each.")
    if not january.any(axis=1).all():
        january = next((each for each in (dat.weight(-2), *dat.weights) if (each > 0).any(axis=1).all()), january)
        draft.warnings.append(
            "The weights on 1 January are all zero in some year, so total biomass uses other weights."
        )
    columns = {"natural_mortality": dat.natural_mortality, "weight_kg": january}
    if dat.maturity_is_fecundity:
        draft.settings["biology"]["spawners"] = "fecundity"
        draft.settings["report"] = {"units": {"fecundity": "units of spawning output"}}
        columns["fecundity"] = dat.maturity / FISH
        draft.inferred.append(
            "The fecundity option is on, so the maturity matrix is each fish's spawning output. It is divided by 1000 "
            "to give ASAP's spawning stock. Name its unit in `report.units.fecundity`."
        )
    else:
        columns["maturity"] = np.minimum(dat.maturity, 1)
        _add_weights(draft, dat, SPAWNING, dat.weight(-2) * np.maximum(dat.maturity, 1))
        if (dat.maturity > 1).any():
            draft.warnings.append("Maturity above 1 is written as 1, and the spawning weights carry the rest.")
    draft.add_schedules("life_history", years, dat.ages, {}, **columns)


def _add_ages(draft: Draft, source: Source, possible: Floats | float = 1.0) -> bool:
    """ASAP skips the ages that a source cannot take, which is the same as a smaller sample without them."""
    shares = source.proportions * possible
    sums, negative = shares.sum(axis=1), (source.at_age < 0).any(axis=1) & (source.sizes > 0)
    if negative.any():
        years = ", ".join(map(str, source.years[negative]))
        draft.warnings.append(
            f"`{source.key}` has negative numbers at age with a sample size, in {years}. They count as zero here; "
            "ASAP takes them as they are, so its fit may differ."
        )
    if len(source.ages) < 2 or not (sums * source.sizes).any():
        return False
    for row in np.flatnonzero(sums * (source.values > 0)):
        sample = {"year": source.years[row], "source": source.key}
        draft.add("sample_sizes", **sample, kind="age", n_effective=source.sizes[row] * sums[row])
        draft.add_rows("age_comps", **sample, age=source.ages, proportion=shares[row] / sums[row])
    return True


def _add_catch(draft: Draft, source: Source, unit: str) -> None:
    values = np.where(source.values < 0, np.nan, source.values)
    draft.add_rows(source.kind, year=source.years, fleet=source.name, value=values, unit=unit, cv=source.cv)
    if (missing := np.isnan(values)).any():
        draft.warnings.append(
            f"The {source.kind} of `{source.name}` are negative in {missing.sum()} years, which ASAP cannot fit. They "
            "are left blank, as not observed."
        )


def _add_discards(draft: Draft, dat: Dat, source: Source) -> None:
    released, mortality = dat.released[source.position], float(dat.release_mortality[source.position])
    if not (released.any() or (source.values > 0).any()):
        return
    if not released.any():
        draft.warnings.append(
            f"`{source.name}` has discards but releases no fish, so ASAP predicts none and they have no effect on its "
            "fit. They are left out."
        )
        return
    draft.settings["fleets"][source.name]["discards"] = {
        "selectivity": "released",
        "release_mortality": mortality,
        **({"weight": source.weight} if source.weight != 1 else {}),
    }
    _add_catch(draft, source, "mt dead")
    draft.add_schedules("proportion_released", source.years, dat.ages, {"fleet": source.name}, proportion=released)
    _add_weights(draft, dat, source.key, dat.weight(2 * source.position + 1))
    _add_ages(draft, source, 1.0 * (released[:, source.ages - 1] * mortality > 0))


def _add_index(draft: Draft, dat: Dat, source: Source, about: dict[str, Any]) -> None:
    index, used = source.position, bool(dat.index_used[source.position])
    month, matrix = float(dat.index_months[index]), int(dat.index_weights[index])
    weights = dat.weights[matrix - 1] if 1 <= matrix <= len(dat.weights) else np.array(-1.0)
    in_weight, ages_in_weight = dat.index_units[index] == 1, dat.index_age_units[index] == 1
    draft.add_rows("indices", year=source.years, index=source.name, value=source.values, cv=source.cv)
    about["measures"] = "weight" if in_weight else "numbers"
    about["timing"] = round((month - 1) / 12, 12) if 0 <= month <= 13 else "average"
    if used and 0 <= month < 1:
        draft.warnings.append(
            f"The month of `{source.name}` is {month:g}. ASAP counts January as 1, so the survey falls before the year "
            "begins, here as there. If that was meant as a fraction of the year, correct its `timing`."
        )
    if (in_weight or ages_in_weight) and (weights >= 0).all():
        _add_weights(draft, dat, source.key, weights)
    if not used:
        about["use"] = False
        draft.inferred.append(
            f"`{source.name}` is switched off in the file, so it is shown but not fitted. Its age samples, lambdas and "
            "priors are left out."
        )
    elif _add_ages(draft, source) and ages_in_weight:
        about["age_comps"] = {"measures": "weight"}


def add_observations(draft: Draft, dat: Dat, sources: list[Source]) -> None:
    draft.settings |= {"fleets": {}, "indices": {}}
    for source in sources:
        if source.kind == "discards":
            _add_discards(draft, dat, source)
            continue
        if not len(source.years):
            draft.warnings.append(f"`{source.name}` has no value above zero, so it is left out.")
            continue
        about: dict[str, Any] = {"label": source.label}
        if 0 < len(source.ages) < len(dat.ages):
            about["ages"] = source.ages[[0, -1]].tolist()
        if source.weight != 1 and (source.kind == "landings" or dat.index_used[source.position]):
            about["weight"] = source.weight
        draft.settings["indices" if source.kind == "index" else "fleets"][source.name] = about
        if source.kind == "index":
            _add_index(draft, dat, source, about)
        else:
            _add_catch(draft, source, "mt")
            _add_weights(draft, dat, source.key, dat.weight(2 * source.position))
            _add_ages(draft, source)
