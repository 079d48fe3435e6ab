"""The settings that make our catch-at-age model ASAP's."""

import math
from collections import Counter
from typing import Any

import numpy as np

from otolith.equations import survivorship
from otolith.importing.asap3.dat import Dat, Penalty
from otolith.importing.asap3.observations import FISH
from otolith.importing.asap3.sources import Source, calendar
from otolith.importing.draft import Draft

CATCH_OFFSET, SMALLEST_PROPORTION = 1e-5, 1e-15
_LIMIT_WEIGHT = 1000
_DEVIATIONS = {"lower": -15, "upper": 15}
_NO_FISH = 1e-6


def _log_parameter(guess: float, phase: int, penalty: Penalty) -> float | dict[str, Any] | None:
    """The logarithm of something fixed or with a prior. Otherwise None: the data give a better start than a guess."""
    if phase < 1:
        return math.log(guess)
    return {"start": math.log(guess), "prior": {"mean": math.log(guess), "sd": penalty.sd}} if penalty.weight else None


def _unfished_recruits(dat: Dat) -> float:
    if dat.scale_is_recruits:
        return FISH * dat.scale
    mortality = dat.natural_mortality[-1]
    output = dat.maturity[-1] * (1 if dat.maturity_is_fecundity else dat.weight(-2)[-1])
    spawners = float(survivorship(np, mortality) @ (output * np.exp(-dat.spawning_time * mortality)))
    return FISH * dat.scale / max(spawners, 1e-100)


def _recruitment(dat: Dat) -> dict[str, Any]:
    phases, sds = dat.phases, Penalty(1, dat.recruitment_cv).sigma.tolist()
    found: dict[str, Any] = {"steepness": dat.steepness, "bias_correction": "none"}
    if (log_r0 := _log_parameter(_unfished_recruits(dat), phases.scale, dat.scale_penalty)) is not None:
        found["log_r0"] = log_r0
    if phases.steepness > 0:
        start = min(max(dat.steepness, 0.3), 0.95)
        found["steepness"] = {"start": start, "lower": 0.20001, "upper": 1, "phase": max(phases.steepness, 2)}
        if dat.steepness_penalty.weight:
            found["steepness"]["prior"] = {"kind": "lognormal", "mean": dat.steepness, "sd": dat.steepness_penalty.sd}
    if phases.recruitment < 1:
        return found | {"deviations": {"years": ["first", "last"], "phase": -1}, "sd": None}
    found["deviations"] = {"years": ["first", "last"], **_DEVIATIONS}
    if not dat.recruitment_lambda:
        return found | {"sd": None}
    found["sd"] = usual = max(Counter(sds).most_common(1)[0][0], 1e-6)
    if others := {year: sd for year, sd in zip(calendar(dat).tolist(), sds, strict=True) if sd != usual}:
        found["sd_by_year"] = others
    found |= {"weight": dat.recruitment_lambda} if dat.recruitment_lambda != 1 else {}
    return found | ({"log_expected_term": True} if dat.constants else {})


def _initial(draft: Draft, dat: Dat) -> dict[str, Any]:
    estimated, penalty = dat.phases.first_numbers > 0, dat.first_numbers_penalty
    stand_in = max(FISH * dat.first_numbers.mean(), FISH) if estimated else _NO_FISH
    at_age = np.where(dat.first_numbers > 0, FISH * dat.first_numbers, stand_in)
    numbers: dict[str, Any] = {"at_age": [float(f"{each:.12g}") for each in at_age]}
    if not estimated:
        return {"numbers": numbers}
    if (dat.first_numbers[1:] <= 0).any():
        draft.warnings.append(
            "Some guesses of first-year numbers are zero, which ASAP cannot fit. Those ages are free."
        )
    if penalty.weight and dat.first_numbers_flag == 1:
        numbers |= {"expected": "equilibrium", "log_expected_weight": float(penalty.weight)}
    weight = float(penalty.weight / (2 * penalty.sigma**2))
    return {"numbers": numbers, "age_deviations": {"weight": weight, "phase": 1, **_DEVIATIONS}}


def _fits_zeros(dat: Dat, sources: list[Source]) -> bool:
    """ASAP drives F towards nothing in a year without catch. That is no fishing, unless something else holds F up."""
    fleets = [each for each in sources if each.kind != "index"]
    for fleet, (landings, discards) in enumerate(zip(fleets[::2], fleets[1::2], strict=True)):
        idle, releasing = landings.values == 0, dat.released[fleet].any(axis=1) & (dat.release_mortality[fleet] > 0)
        tied = dat.phases.f_steps < 1 or dat.f_step_penalty.weight[fleet] > 0 or not landings.weight
        anchored = dat.phases.first_f < 1 or dat.first_f_penalty.weight[fleet] > 0
        if (idle.any() and tied) or (idle[0] and anchored) or (idle & releasing & (discards.values > 0)).any():
            return True
        if discards.weight and (releasing & ~idle & (discards.values == 0)).any():
            return True
    return False


def _add_fleet(dat: Dat, fleet: int, about: dict[str, Any]) -> None:
    first = _log_parameter(dat.first_f[fleet], dat.phases.first_f, dat.first_f_penalty.of(fleet))
    if first is not None:
        about["log_first_f"] = first
    if dat.phases.f_steps > 0 and (steps := dat.f_step_penalty.of(fleet)).weight:
        about["f_random_walk_sd"] = steps.sd


def _add_catchability(draft: Draft, dat: Dat, source: Source, about: dict[str, Any]) -> None:
    index, found = source.position, dict[str, Any]()
    guess = dat.first_q[index] / (1 if dat.index_units[index] == 1 else FISH)
    if (log_q := _log_parameter(guess, dat.phases.first_q, dat.first_q_penalty.of(index))) is not None:
        found["log_q"] = log_q
    if dat.phases.q_steps > 0 and (steps := dat.q_step_penalty.of(index)).weight:
        found |= {"random_walk_sd": steps.sd, "random_walk_steps": "per_observation"}
    elif dat.phases.q_steps > 0:
        about["weight"] = 0
        draft.warnings.append(
            f"The catchability of `{source.name}` changes freely at every observation, so its values say nothing of "
            "the stock. They have no weight here; its age samples are still fitted."
        )
    about |= {"catchability": found} if found else {}


def add_model(draft: Draft, dat: Dat, sources: list[Source]) -> None:
    settings = draft.settings
    for source in sources:
        if source.kind == "landings":
            _add_fleet(dat, source.position, settings["fleets"][source.name])
        elif source.name in settings["indices"] and dat.index_used[source.position]:
            _add_catchability(draft, dat, source, settings["indices"][source.name])
    f: dict[str, Any] = {"limit": dat.max_f, "limit_weight": _LIMIT_WEIGHT, "limit_applies_to": "each_fleet"}
    model = settings["catch_at_age"] = {
        "recruitment": _recruitment(dat),
        "initial": _initial(draft, dat),
        "f": f | ({"deviations": {"phase": -1}} if dat.phases.f_steps < 1 else {}),
        "lognormal": {"offset": CATCH_OFFSET, "index_offset": 0},
        "compositions": {"sample_size": "n_effective", "offset": SMALLEST_PROPORTION},
    }
    if _fits_zeros(dat, sources):
        settings["catch_at_age"] = model | {"zero_catch": "observation"}
    elif any(each.kind == "landings" and (each.values == 0).any() for each in sources):
        draft.inferred.append("A year without catch has no F. ASAP estimates one there, which tends to zero.")
    draft.inferred.append(
        "The path to the optimum is Otolith's: F, catchability and unfished recruitment start from the data unless "
        "they are fixed or have a prior, and only selectivity and steepness keep their phases. ASAP's penalty on F in "
        "early phases is not needed."
    )
    if dat.ignore_guesses:
        draft.warnings.append(
            "The file says to ignore its guesses. Parameters that are not estimated still take them here, whereas ASAP "
            "leaves those wherever AD Model Builder starts them."
        )
    if dat.constants and "log_expected_term" in model["recruitment"]:
        draft.warnings.append(
            "ASAP's likelihood constants are on. One of them, the log of expected recruitment, is no constant and "
            "draws recruitment down. It is kept as `log_expected_term`, and a sensitivity run shows its effect."
        )
        changes = {"catch_at_age.recruitment.log_expected_term": False}
        draft.add_sensitivity("no_log_expected", "Without the log of expected recruits", changes)
