"""What ASAP adds to its objective that no parameter changes. Our objective leaves it out."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from otolith.importing.asap3.dat import Dat, Penalty
from otolith.importing.asap3.model import CATCH_OFFSET
from otolith.importing.asap3.selectivity import guesses
from otolith.importing.asap3.sources import Source

_HALF_LOG_TWO_PI = math.log(2 * math.pi) / 2


def _series(dat: Dat, source: Source) -> float:
    total, values = float(np.log(Penalty(1, source.cv).sigma).sum()), source.values[source.values > 1e-15]
    if dat.constants:
        total += np.sum(_HALF_LOG_TWO_PI + np.log(values[-1:] if source.kind == "discards" else values))
    if source.kind == "discards" and not dat.released[source.position].any():
        total += np.sum((np.log1p(np.maximum(source.values, 0) / CATCH_OFFSET) / Penalty(1, source.cv).sigma) ** 2) / 2
    return source.weight * total


def _samples(dat: Dat, source: Source) -> float:
    """Multinomial coefficients, on rounded counts. A fleet's sample size counts even in a year without catch."""
    if not dat.constants:
        return 0.0
    typed = {"landings": dat.catch_size, "discards": dat.discard_size}.get(source.kind)
    sizes = source.sizes if typed is None else np.maximum(typed[:, source.position], 0)
    counts = np.floor(source.sizes[:, None] * source.proportions + 0.5)
    return float(gammaln(counts + 1).sum() - gammaln(np.floor(sizes) + 1).sum())


def _penalty(dat: Dat, penalty: Penalty, guess: float = 1.0) -> float:
    if not penalty.weight:
        return 0.0
    return float(penalty.weight * (np.log(penalty.sigma) + dat.constants * (_HALF_LOG_TWO_PI + math.log(guess))))


def _prior(dat: Dat, penalty: Penalty, guess: float, ours: bool = True) -> float:
    """Our own priors include the log of their standard deviation."""
    return _penalty(dat, penalty, guess) - (math.log(penalty.sd) if ours and penalty.weight else 0)


def _selectivity(dat: Dat, indices: list[Source]) -> Iterator[float]:
    for block, (parameters, form) in enumerate(zip(dat.block_parameters, dat.block_forms, strict=True), 1):
        for guess in guesses(parameters, form):
            if guess.phase > 0 and guess.value > 0:
                yield _prior(dat, guess.penalty, guess.value, block in dat.blocks)
    for source in indices:
        form, own = dat.index_forms[source.position], dat.index_fleets[source.position] <= 0
        for age, guess in enumerate(guesses(dat.index_parameters[source.position], form), 1):
            if guess.phase > 0 and guess.value > 0:
                yield _prior(dat, guess.penalty, guess.value, own and (form > 1 or age in source.ages))


def _others(dat: Dat, indices: list[Source]) -> Iterator[float]:
    phases = dat.phases
    yield from _selectivity(dat, indices)
    for fleet, guess in enumerate(dat.first_f):
        yield _prior(dat, dat.first_f_penalty.of(fleet), guess) if phases.first_f > 0 else 0
        yield _penalty(dat, dat.f_step_penalty.of(fleet)) if phases.f_steps > 0 else 0
    for index in (source.position for source in indices):
        yield _prior(dat, dat.first_q_penalty.of(index), dat.first_q[index]) if phases.first_q > 0 else 0
        yield _penalty(dat, dat.q_step_penalty.of(index)) if phases.q_steps > 0 else 0
    yield _prior(dat, dat.steepness_penalty, dat.steepness) if phases.steepness > 0 else 0
    yield _prior(dat, dat.scale_penalty, dat.scale) if phases.scale > 0 else 0
    if phases.first_numbers > 0 and (penalty := dat.first_numbers_penalty).weight:
        yield _penalty(dat, penalty)
        yield penalty.weight * np.log(dat.first_numbers).sum() if dat.first_numbers_flag == 2 else 0


def constants(dat: Dat, sources: list[Source]) -> dict[str, float]:
    """ASAP's terms less ours, by the groups of `group_of`."""
    fitted = [each for each in sources if each.kind != "index" or (dat.index_used[each.position] and len(each.years))]
    found = {}
    for kind in ("landings", "discards", "index"):
        found[kind] = sum(_series(dat, each) for each in fitted if each.kind == kind)
        found[f"age_{kind}"] = sum(_samples(dat, each) for each in fitted if each.kind == kind)
    counted = dat.constants and dat.phases.recruitment > 0
    found["recruitment"] = counted * dat.recruitment_lambda * len(dat.years) * _HALF_LOG_TWO_PI
    found["penalties"] = float(sum(_others(dat, [each for each in fitted if each.kind == "index"])))
    return found


def group_of(term: str) -> str:
    """The group that one of our objective's terms belongs to."""
    if ":" in term:
        return term.partition(":")[0]
    return "recruitment" if term in ("recruitment", "log_expected_recruits") else "penalties"


def in_asap_terms(likelihood: dict[str, float], dat: Dat, sources: list[Source]) -> dict[str, float]:
    """A fit's objective as ASAP would report it, by group."""
    found = constants(dat, sources)
    for term, value in likelihood.items():
        found[group_of(term)] += value
    return found
