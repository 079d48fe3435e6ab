"""What a VPA's catches leave open.

A catch gives abundance only together with an F above zero. So where the last year has no catch of an age, that age's
abundance is a parameter. Where either of the two oldest ages has none, no F ratio divides the plus group's survivors
between them, and the ratio of their abundance is a parameter. A year class that nothing has met gets the mean
recruitment.
"""

import math
from typing import NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.fit import Label
from otolith.inputs import Assessment
from otolith.inputs.series import catch_at_age
from otolith.modelling.by_age import year_classes_in
from otolith.modelling.centres import Centres, squares
from otolith.modelling.engine import Array, jnp
from otolith.modelling.parameters import Builder, Default
from otolith.models.vpa.catches import unfished_cells
from otolith.models.vpa.settings import Link, Vpa
from otolith.settings.common import Parameter

USUAL_F = 0.15
_TRACE = 1e-10  # of the mean catch: it stands in for zero, so that one set of equations serves every cell
_SPLIT_SD = 2.0  # of the log ratio of the two oldest ages, about the usual one: so wide that any index outweighs it
_LEAST_SCATTER = 0.1  # of log recruitment


class ZeroCatches(NamedTuple):
    terminal: Bools  # [age - 1]: abundance is the parameter, in place of the last F
    split: Bools  # [year]: the two oldest ages' ratio is a parameter
    usual_split: float
    centres: Floats  # [year]


class UnseenYearClasses(NamedTuple):
    """Both masks are by [year] of recruitment."""

    assumed: Floats
    known: Floats
    centres: Floats


def unfished(assessment: Assessment) -> Bools:
    return unfished_cells(assessment.tables["catch_at_age"], assessment.settings)


def total_catch(assessment: Assessment) -> Floats:
    """By [year, age]. A zero becomes a trace or, by the older convention, one fish."""
    catch = np.nansum(catch_at_age(assessment.tables["catch_at_age"], assessment.settings), axis=0)
    return np.where(catch > 0, catch, np.where(unfished(assessment), _TRACE * catch.mean(), 1.0))


def terminal_rules(assessment: Assessment, ages: Ints) -> list[Link | Parameter | None]:
    """The rule of each age's last F; None where there is no F. A link to such an age gives way to an estimate."""
    closed = ages[unfished(assessment)[-1]].tolist()
    rules: list[Link | Parameter | None] = []
    for age in ages[:-1].tolist():
        rule = assessment.settings.of(Vpa).terminal_f.get(age, Parameter())
        if age in closed:
            rules.append(None)
        elif isinstance(rule, Link) and rule.of_age in closed:
            rules.append(Parameter())
        else:
            rules.append(rule)
    return rules


def _usual_split(catch: Floats, fished: Bools, mortality: float) -> float:
    """The log ratio of the two oldest ages: that of their catches, or else that of an equilibrium."""
    both = fished[:, -2:].all(axis=1)
    if not both.any():
        return math.log(math.expm1(mortality + USUAL_F))
    return float(np.log(catch[both, -2] / catch[both, -1]).mean())


def zeros_of(builder: Builder, assessment: Assessment, ages: Ints, padding: int) -> ZeroCatches | None:
    closed, catch = unfished(assessment), total_catch(assessment)
    terminal, split = closed[-1, :-1], closed[:, -2] | closed[:, -1]
    if not (terminal.any() or split.any()):
        return None
    builder.block("log_terminal_numbers", (len(terminal),))
    for place in np.flatnonzero(terminal).tolist():
        start = math.log(catch[:, place:].mean(axis=0).max() / USUAL_F + 1)
        label, default = Label("log_terminal_numbers", age=int(ages[place])), Default(start, start - 12, start + 12)
        builder.add("log_terminal_numbers", (place,), label, Parameter(), default, jitter=0.7)
    usual = _usual_split(catch, ~closed, assessment.life_history.natural_mortality[-2, -1])
    builder.block("log_oldest_split", (padding + len(split),))
    for place in np.flatnonzero(split).tolist():
        label = Label("log_oldest_split", year=assessment.settings.years.first + place)
        default = Default(usual, usual - 8, usual + 8)
        builder.add("log_oldest_split", (padding + place,), label, Parameter(), default, jitter=0.5)
    split = np.append(np.zeros(padding, bool), split)
    centres = Centres(assessment)("oldest ages", split.shape)
    return ZeroCatches(terminal=terminal, split=split, usual_split=usual, centres=centres)


def with_zeros(
    zeros: ZeroCatches, parameters: dict[str, Array], terminal_f: Array, ratio: Array, catch: Array, mortality: Array
) -> tuple[Array, Array, Array]:
    """The last F and the F ratios at which the traces give these abundances, and the penalty on the splits."""
    dying = -jnp.expm1(-mortality[-1, :-1]) / mortality[-1, :-1]
    trace_f = catch[-1, :-1] / (dying * jnp.exp(parameters["log_terminal_numbers"]))
    log_split = parameters["log_oldest_split"]
    trace_ratio = jnp.exp(log_split) * catch[:, -1] / catch[:, -2]
    penalty = squares(zeros.split / (2 * _SPLIT_SD**2), log_split - zeros.usual_split, zeros.centres)
    return jnp.where(zeros.terminal, trace_f, terminal_f), jnp.where(zeros.split, trace_ratio, ratio), penalty


def unseen_of(assessment: Assessment, ages: Ints, met: Bools, padding: int) -> UnseenYearClasses | None:
    """`met` marks, by [year, age], the cells that an index or a penalty bears on."""
    rules, last = terminal_rules(assessment, ages), len(met) - 1
    met = met.copy()
    met[-1, -2:] = True  # the last F of the oldest ages sets every older year class
    seen = year_classes_in(met)
    for place, rule in enumerate(rules[: last + 1]):
        if isinstance(rule, Link):
            source = rule.of_age - ages[0]
            if source <= last:
                seen[last - source] |= seen[last - place]
        elif rule and (rule.fixed or rule.prior):
            seen[last - place] = True
    for place, rule in enumerate(rules[: last + 1]):
        if isinstance(rule, Link):
            seen[last - place] = True
    if seen.all() or seen.sum() < 2:
        return None
    assumed, known = (np.pad(mask, (padding, 0)).astype(float) for mask in (~seen, seen))
    return UnseenYearClasses(assumed, known, Centres(assessment)("unseen year classes", known.shape))


def unseen_penalty(unseen: UnseenYearClasses, recruits: Array) -> Array:
    """Zero at the optimum, since nothing pulls against it."""
    logs, count = jnp.log(recruits), unseen.known.sum()
    departures = logs - unseen.known @ logs / count
    variance = unseen.known @ departures**2 / (count - 1) + _LEAST_SCATTER**2
    return squares(unseen.assumed / 2, departures / jnp.sqrt(variance), unseen.centres)
