"""The Monte Carlo/bootstrap ensemble."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from otolith.advice import NoBenchmarkError, benchmarks, benchmarks_if_any, trajectories
from otolith.advice.replicates import ProjectionStart
from otolith.arrays import Floats
from otolith.diagnostics.anchoring import anchored_groups
from otolith.diagnostics.refits import Refitter
from otolith.diagnostics.replicates import drawn, resampled
from otolith.errors import InputError, InputProblem, suggest
from otolith.estimation.anchors import Anchor, solve_from
from otolith.estimation.fitting import fit_of
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.modelling.problem import problem_of
from otolith.settings.analyses import Keep

SERIES = ("ssb", "biomass", "f", "recruits", "relative_ssb", "ssb_over_msst", "relative_f")
_BATCH = 8  # replicates that are sent to a worker, and remembered, together


@dataclass(frozen=True)
class EnsembleMember:
    """What is kept of one replicate."""

    number: int
    draws: dict[str, float]
    objective: float
    max_gradient: float
    evaluations: int
    on_bound: tuple[str, ...]  # the names of parameters
    quantities: dict[str, float]  # benchmarks and scalar parameters
    series: dict[str, Floats]
    start: ProjectionStart | None  # None if it has no benchmarks
    dropped: str = ""  # the reason


def replicate(assessment: Assessment, number: int, base: Fit | None = None) -> tuple[Assessment, dict[str, float]]:
    """One replicate's assessment, and the settings drawn for it. Residuals and held settings need the base fit."""
    draws = drawn(assessment, number)
    held = {key: base.scalars[name] for key, name in assessment.settings.ensemble.hold.items()} if base else {}
    return resampled(assessment, number, base).with_settings(held | draws), draws


def _member(assessment: Assessment, base: Fit, anchor: Anchor, number: int) -> EnsembleMember:
    changed, draws = replicate(assessment, number, base)
    settings, problem = changed.settings, problem_of(changed, assessment)
    options = settings.estimation.model_copy(update={"gradient_limit": settings.ensemble.keep.gradient})
    solution = solve_from(problem, options, anchor, np.array(list(draws.values())), settings.ensemble.keep.off_bounds)
    fit, convergence = fit_of(problem, solution), solution.convergence
    assert fit.estimates
    member = EnsembleMember(
        number=number,
        draws=draws,
        objective=solution.objective,
        max_gradient=convergence.max_gradient,
        evaluations=convergence.evaluations,
        on_bound=tuple(sorted({label.name for label in fit.estimates.labels_of(fit.estimates.on_bound)})),
        quantities=fit.scalars,
        series={},
        start=None,
    )
    if not convergence.converged:
        return replace(member, dropped="not_converged")
    try:
        found = benchmarks(fit, settings)
    except NoBenchmarkError:
        return replace(member, dropped="no_benchmarks")
    series = {name: values for name, values in trajectories(fit, settings, found).items() if name in SERIES}
    start = ProjectionStart.of(fit, settings, found)
    return replace(member, quantities=found | fit.scalars, series=series, start=start)


def _members(assessment: Assessment, base: Fit, task: tuple[Anchor, tuple[int, ...]]) -> list[EnsembleMember]:
    anchor, numbers = task
    return [_member(assessment, base, anchor, number) for number in numbers]


def _sift(
    member: EnsembleMember, rule: str, ranges: Mapping[str, Any], off_bounds: Sequence[str] = ()
) -> EnsembleMember:
    """The member, with the first rule that it breaks as the reason for dropping it."""
    if member.dropped:
        return member
    reasons = [f"on_bound:{name}" for name in off_bounds if name in member.on_bound]
    reasons += [f"{rule}:{name}" for name, (low, high) in ranges.items() if not low <= member.quantities[name] <= high]
    return replace(member, dropped=reasons[0]) if reasons else member


def _sifted(members: list[EnsembleMember], keep: Keep) -> list[EnsembleMember]:
    """The tails are those of the members that the other rules keep."""
    members = [_sift(member, "out_of_range", keep.ranges, keep.off_bounds) for member in members]
    if not kept(members):
        return members
    tails = {
        name: np.quantile([member.quantities[name] for member in kept(members)], [share, 1 - share])
        for name, share in keep.tails.items()
    }
    return [_sift(member, "in_tail", tails) for member in members]


def _check_rules(assessment: Assessment, fit: Fit) -> None:
    keep, quantities = assessment.settings.ensemble.keep, {*benchmarks(fit, assessment.settings), *fit.scalars}
    parameters = {label.name for label in fit.estimates.labels} if fit.estimates else set()
    problems: list[InputProblem] = [
        assessment.typed.problem(("ensemble", "keep", rule), f'this model has no "{name}".{suggest(name, known)}')
        for rule, known in (("off_bounds", parameters), ("ranges", quantities), ("tails", quantities))
        for name in getattr(keep, rule)
        if name not in known
    ]
    problems += [
        assessment.typed.problem(("ensemble", "hold", key), f'this model has no "{name}".{suggest(name, fit.scalars)}')
        for key, name in assessment.settings.ensemble.hold.items()
        if name not in fit.scalars
    ]
    if problems:
        raise InputError(*problems)


def ensemble(refitter: Refitter) -> list[EnsembleMember]:
    """Every replicate, kept or `dropped`. Those that an interrupted run finished are not fitted again.

    Args:
        refitter: From `Stage.refitter`.
    Example:
        >>> len(ensemble(refitter)) == stage.settings.ensemble.replicates
        True
    """
    assessment, workers = refitter.assessment, refitter.workers
    count = assessment.settings.ensemble.replicates
    if not count or refitter.fit.origin == "given" or not benchmarks_if_any(refitter.fit, assessment.settings):
        return []
    _check_rules(assessment, refitter.fit)
    draws = np.array([list(drawn(assessment, number).values()) for number in range(count)])
    groups = anchored_groups(refitter, draws)
    # The rules that only sift finished replicates may change without refitting them.
    sifting = {"ensemble.keep": assessment.settings.ensemble.keep.model_dump(include={"gradient", "off_bounds"})}
    context = assessment.with_settings(sifting).fingerprint("ensemble", "benchmarks")

    members: list[EnsembleMember] = []
    tasks: list[tuple[Anchor, tuple[int, ...]]] = []
    for anchor, numbers in groups:
        for first in range(0, len(numbers), _BATCH):
            batch = tuple(numbers[first : first + _BATCH].tolist())
            if (finished := refitter.memory.recall((context, batch), list[EnsembleMember])) is None:
                tasks.append((anchor, batch))
            members += finished or []
    base = replace(refitter.fit, covariance=None)  # it travels with every task
    workers.progress("replicates", len(members), count)
    for position, finished in workers.as_finished(partial(_members, assessment, base), tasks):
        refitter.memory.remember((context, tasks[position][1]), list[EnsembleMember], finished)
        members += finished
        workers.progress("replicates", len(members), count)
    return _sifted(sorted(members, key=lambda member: member.number), assessment.settings.ensemble.keep)


def kept(members: Sequence[EnsembleMember]) -> list[EnsembleMember]:
    return [member for member in members if not member.dropped]
