"""Fitting an assessment: a first search, seeded restarts, and the best optimum with its covariance."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from otolith.arrays import Floats
from otolith.errors import OtolithError
from otolith.estimation.reweighting import index_multipliers
from otolith.estimation.runaway import with_runaway_named
from otolith.estimation.solving import Solution, solve, starting_from
from otolith.estimation.uncertainty import with_covariance
from otolith.estimation.workers import Workers
from otolith.fit import Fit
from otolith.inputs import Assessment
from otolith.modelling.problem import EstimationProblem, problem_of
from otolith.randomness import stream
from otolith.register import part_of

SAME_OPTIMUM = 1e-3  # searches whose objectives are closer than this found the same optimum
_ROUND = 8  # restarts that jitter the same point; fixed, so that the number of workers cannot matter


class NotConvergedError(OtolithError):
    """The search found no minimum.

    Args:
        fit: Where it stopped.
    Example:
        >>> otolith.estimate(otolith.variant(assessment, {"estimation.max_iterations": 1}), restarts=0)
        Traceback (most recent call last):
        otolith.estimation.fitting.NotConvergedError: The fit did not converge. ...
    """

    def __init__(self, fit: Fit) -> None:
        super().__init__(fit)
        self.fit = fit

    def __str__(self) -> str:
        assert self.fit.convergence
        seeing = "To see where it stopped, use this error's fit, or estimate with allow_unconverged=True."
        return f"The fit did not converge. {self.fit.convergence.message} {seeing}"


@dataclass(frozen=True)
class Optimum:
    """A local minimum, and the searches that ended there. Search 0 is the first; the others are restarts."""

    fit: Fit
    searches: tuple[int, ...]


@dataclass(frozen=True)
class Search:
    """The fit to report, and every optimum found on the way, best first."""

    fit: Fit
    optima: tuple[Optimum, ...]
    searches: int
    changes: dict[str, float | None] = field(default_factory=dict)  # that reweighting made to the settings


def fit_of(problem: EstimationProblem, solution: Solution) -> Fit:
    return replace(problem.describe(solution.values), convergence=solution.convergence)


def _restart(assessment: Assessment, like: Assessment | None, centre: Floats, number: int) -> Solution:
    problem, options = problem_of(assessment, like), assessment.settings.estimation
    parameters, random = problem.parameters, stream(assessment.settings.seed, "restart", number)
    jittered = centre + options.jitter * parameters.jitter * (parameters.phase > 0) * random.normal(size=len(centre))
    # A value that leaves its bounds goes most of the way to them: on a bound the gradient is often zero.
    inside = np.clip(jittered, 0.8 * parameters.lower + 0.2 * centre, 0.8 * parameters.upper + 0.2 * centre)
    return solve(problem, options, np.where(parameters.phase > 0, inside, centre))


def _best(solutions: Sequence[Solution]) -> Solution:
    """The earliest search that reached the lowest objective, a converged one if any did."""
    lowest = min(solution.objective for solution in solutions)
    rivals = [solution for solution in solutions if solution.objective <= lowest + SAME_OPTIMUM]
    return next((solution for solution in rivals if solution.convergence.converged), rivals[0])


def _optima(problem: EstimationProblem, solutions: Sequence[Solution]) -> tuple[Optimum, ...]:
    groups: list[list[int]] = []
    for number in sorted(range(len(solutions)), key=lambda number: solutions[number].objective):
        if solutions[number].convergence.converged:
            if not groups or solutions[number].objective > solutions[groups[-1][0]].objective + SAME_OPTIMUM:
                groups.append([])
            groups[-1].append(number)
    return tuple(Optimum(fit_of(problem, solutions[min(group)]), tuple(sorted(group))) for group in groups)


def search(
    assessment: Assessment,
    *,
    start: Fit | None = None,
    like: Assessment | None = None,
    restarts: int | None = None,
    covariance: bool = True,
    workers: Workers | None = None,
) -> Search:
    """Fit the model from its starting values or from another run's estimates, then restart it from jittered values.

    `like` is an assessment whose compiled model this one may share.
    """
    if assessment.settings.estimates == "given":
        return Search(part_of(assessment.settings.model, "given")(assessment), optima=(), searches=0)
    problem, options = problem_of(assessment, like), assessment.settings.estimation
    workers = workers or Workers()
    restarts = options.restarts if restarts is None else restarts
    workers.progress("first search", 0, 1)
    if start is not None and start.model == assessment.settings.model and start.estimates:
        solutions = [solve(problem, options, starting_from(problem, start.estimates))]
    else:
        solutions = [solve(problem, options, problem.start(), phased=True)]
    if options.reweight_indices:
        first_fit = fit_of(problem, solutions[0])
        assert first_fit.estimates
        changes = {**index_multipliers(assessment, first_fit.estimates, like), "estimation.reweight_indices": None}
        reweighted = assessment.with_settings(changes)
        found = search(
            reweighted, start=first_fit, like=like, restarts=restarts, covariance=covariance, workers=workers
        )
        return replace(found, changes=changes)
    for first in range(1, restarts + 1, _ROUND):
        numbers = range(first, min(first + _ROUND, restarts + 1))
        finished, centre = {}, _best(solutions).values
        workers.progress("restarts", first - 1, restarts)
        for position, solution in workers.as_finished(partial(_restart, assessment, like, centre), numbers):
            finished[position] = solution
            workers.progress("restarts", first - 1 + len(finished), restarts)
        solutions += [finished[position] for position in range(len(numbers))]
    kept = solutions[0] if options.keep == "first" else _best(solutions)
    fit = with_runaway_named(fit_of(problem, kept))
    if covariance:
        fit = with_covariance(problem, fit)
    return Search(fit, optima=_optima(problem, solutions), searches=len(solutions))


def estimate(
    assessment: Assessment, *, restarts: int | None = None, jobs: int = 1, allow_unconverged: bool = False
) -> Fit:
    """The best `Fit` of an assessment's model.

    Args:
        assessment: An `Assessment`.
        restarts, jobs: The number of searches from jittered values, if not that of the settings; and of processes.
        allow_unconverged: Return a fit that has not converged, rather than raise `NotConvergedError`.
    Example:
        >>> otolith.estimate(assessment, restarts=2).converged
        True
    """
    if isinstance(assessment, str | Path):
        raise OtolithError(f'estimate takes an Assessment. Write otolith.estimate(otolith.load("{assessment}")).')
    with Workers(jobs) as workers:
        found = search(assessment, restarts=restarts, workers=workers)
    if not assessment.folder.is_absolute():  # the fit may be used from another working folder
        assessment = replace(assessment, folder=assessment.folder.resolve())
    fit = replace(found.fit, assessment=assessment, reweighting=found.changes)
    if not (fit.converged or allow_unconverged):
        raise NotConvergedError(fit)
    return fit
