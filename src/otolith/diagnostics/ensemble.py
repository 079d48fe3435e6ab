"""The Monte Carlo/bootstrap ensemble.

A refit is fast when it starts near its optimum with the right Hessian. So a few anchors, spread over the drawn
settings, are solved first on the original data, and each replicate starts from the nearest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from otolith.advice import NoBenchmarkError, benchmarks, trajectories
from otolith.advice.outlook import Start
from otolith.arrays import Floats
from otolith.diagnostics.refits import Refitter
from otolith.diagnostics.replicates import drawn, resampled, shares_of
from otolith.errors import InputError, Problem, suggest
from otolith.estimation.anchors import Anchor, anchor_at, solve_from
from otolith.estimation.fitting import fit_of
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.inputs.settings.analyses import Keep
from otolith.models import problem_of

SERIES = ("ssb", "biomass", "f", "recruits", "relative_ssb", "ssb_over_msst", "relative_f")
_REPLICATES_PER_ANCHOR, _MOST_ANCHORS, _BATCH = 60, 48, 8


@dataclass(frozen=True)
class Member:
    """What is kept of one replicate."""

    number: int
    draws: dict[str, float]
    objective: float
    max_gradient: float
    evaluations: int
    on_bound: tuple[str, ...]  # the names of parameters
    quantities: dict[str, float]  # benchmarks and scalar parameters
    series: dict[str, Floats]
    start: Start | None  # None if it has no benchmarks
    dropped: str = ""  # the reason


def replicate(assessment: Assessment, number: int) -> tuple[Assessment, dict[str, float]]:
    """One replicate's assessment, and the settings drawn for it."""
    draws = drawn(assessment, shares_of(assessment, number))
    return resampled(assessment, number).with_settings(draws), draws


def _member(assessment: Assessment, anchor: Anchor, number: int) -> Member:
    changed, draws = replicate(assessment, number)
    settings, problem = changed.settings, problem_of(changed, assessment)
    options = settings.estimation.model_copy(update={"gradient_limit": settings.ensemble.keep.gradient})
    solution = solve_from(problem, options, anchor)
    fit, convergence = fit_of(problem, solution), solution.convergence
    assert fit.estimates
    bounded = tuple(sorted({fit.estimates.labels[place].name for place in np.flatnonzero(fit.estimates.on_bound)}))
    member = Member(
        number,
        draws,
        solution.objective,
        convergence.max_gradient,
        convergence.evaluations,
        bounded,
        fit.scalars,
        {},
        None,
    )
    if not convergence.converged:
        return replace(member, dropped="not_converged")
    try:
        found = benchmarks(fit, settings)
    except NoBenchmarkError:
        return replace(member, dropped="no_benchmarks")
    series = {name: values for name, values in trajectories(fit, settings, found).items() if name in SERIES}
    return replace(member, quantities=found | fit.scalars, series=series, start=Start.of(fit, settings, found))


def _members(assessment: Assessment, task: tuple[Anchor, tuple[int, ...]]) -> list[Member]:
    return [_member(assessment, task[0], number) for number in task[1]]


def _anchor(assessment: Assessment, base: Fit, shares: Floats) -> Anchor:
    changed = assessment.with_settings(drawn(assessment, shares))
    assert base.estimates
    return anchor_at(problem_of(changed, assessment), changed.settings.estimation, base.estimates)


def _clusters(shares: Floats, count: int) -> list[tuple[Floats, list[int]]]:
    """Replicates in groups of similar draws, each with its centre. The widest group is halved until there are enough."""
    groups = [np.arange(len(shares))]
    while shares.shape[1] and len(groups) < count:
        group = groups.pop(
            max(range(len(groups)), key=lambda each: len(groups[each]) * shares[groups[each]].var(axis=0).sum())
        )
        groups += np.array_split(group[shares[group, shares[group].var(axis=0).argmax()].argsort()], 2)
    return [(shares[group].mean(axis=0), sorted(group.tolist())) for group in groups]


def _sifted(members: list[Member], keep: Keep) -> list[Member]:
    """The members, with the first rule that each breaks as the reason for dropping it."""

    def reason(member: Member, rule: str, ranges: dict[str, tuple[float, float]]) -> str:
        broken = (
            f"{rule}:{name}" for name, (low, high) in ranges.items() if not low <= member.quantities[name] <= high
        )
        return member.dropped or next(broken, "")

    for position, member in enumerate(members):
        bound = next((f"on_bound:{name}" for name in keep.off_bounds if name in member.on_bound), "")
        members[position] = replace(
            member, dropped=member.dropped or bound or reason(member, "out_of_range", keep.ranges)
        )
    if kept := [member for member in members if not member.dropped]:
        tails = {
            name: tuple(np.quantile([member.quantities[name] for member in kept], [share, 1 - share]))
            for name, share in keep.tails.items()
        }
        members = [replace(member, dropped=reason(member, "in_tail", tails)) for member in members]
    return members


def _check_rules(assessment: Assessment, fit: Fit) -> None:
    keep, quantities = assessment.settings.ensemble.keep, {*benchmarks(fit, assessment.settings), *fit.scalars}
    parameters = {label.name for label in fit.estimates.labels} if fit.estimates else set()
    problems: list[Problem] = [
        assessment.typed.problem(("ensemble", "keep", rule), f'this model has no "{name}".{suggest(name, known)}')
        for rule, known in (("off_bounds", parameters), ("ranges", quantities), ("tails", quantities))
        for name in getattr(keep, rule)
        if name not in known
    ]
    if problems:
        raise InputError(*problems)


def ensemble(refitter: Refitter) -> list[Member]:
    """Every replicate, kept or dropped. Those that an interrupted run finished are not fitted again."""
    assessment, workers, memory = refitter.assessment, refitter.workers, refitter.memory
    count = assessment.settings.ensemble.replicates
    if not count or refitter.fit.origin == "given":
        return []
    _check_rules(assessment, refitter.fit)
    shares = np.array([shares_of(assessment, number) for number in range(count)])
    clusters = _clusters(shares, min(max(count // _REPLICATES_PER_ANCHOR, 1), _MOST_ANCHORS))
    # The rules that only sift finished replicates may change without refitting them.
    sifting = {"ensemble.keep": {"gradient": assessment.settings.ensemble.keep.gradient}}
    context = assessment.with_settings(sifting).fingerprint("ensemble", "benchmarks")

    members: list[Member] = []
    waiting: list[tuple[int, tuple[int, ...]]] = []
    for cluster, (_, numbers) in enumerate(clusters):
        for first, end in pairwise([*range(0, len(numbers), _BATCH), len(numbers)]):
            batch = tuple(numbers[first:end])
            if (finished := memory.recall((context, batch), list[Member])) is None:
                waiting.append((cluster, batch))
            members += finished or []
    needed = sorted({cluster for cluster, _ in waiting})
    centres = [clusters[cluster][0] for cluster in needed]
    anchors = dict(
        zip(needed, workers.map(partial(_anchor, assessment, refitter.fit), centres, "starting points"), strict=True)
    )
    tasks = [(anchors[cluster], batch) for cluster, batch in waiting]
    workers.progress("replicates", len(members), count)
    for position, finished in workers.as_finished(partial(_members, assessment), tasks):
        memory.remember((context, tasks[position][1]), list[Member], finished)
        members += finished
        workers.progress("replicates", len(members), count)
    return _sifted(sorted(members, key=lambda member: member.number), assessment.settings.ensemble.keep)


def kept(members: Sequence[Member]) -> list[Member]:
    return [member for member in members if not member.dropped]
