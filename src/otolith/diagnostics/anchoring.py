"""Where the ensemble's refits start.

A refit is fast when it starts near its optimum with the right Hessian. So the replicates are split, again and again,
into groups with similar draws, and each group gets an anchor: the optimum on the original data at its mean draws.
Groups are split soonest where the fit is most sensitive to the draws, and each new anchor is solved from its parent.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.diagnostics.refits import Refitter
from otolith.estimation.anchors import Anchor, anchor_at
from otolith.inputs import Assessment
from otolith.modelling.problem import EstimationProblem, problem_of

_REPLICATES_PER_ANCHOR, _MOST_ANCHORS = 40, 64
_SMALLEST_GROUP = 4


class AnchoredGroup(NamedTuple):
    anchor: Anchor
    numbers: Ints  # of its replicates


def _anchor(assessment: Assessment, steps: Floats, task: tuple[Anchor, Floats]) -> Anchor:
    near, centre = task
    keys = list(assessment.settings.ensemble.draws)

    def problem_at(point: Floats) -> EstimationProblem:
        return problem_of(assessment.with_settings(dict(zip(keys, point.tolist(), strict=True))), assessment)

    here = problem_at(centre)
    nudged = [(step, problem_at(point)) for step, point in zip(steps.tolist(), centre + np.diag(steps), strict=True)]
    return anchor_at(here, assessment.settings.estimation, near, centre, nudged)


def _halves(group: AnchoredGroup, draws: Floats) -> tuple[float, list[Ints]]:
    """How much a group needs splitting, and its two sides along the direction that strains the fit most."""
    assert group.anchor.metric is not None
    strengths, axes = np.linalg.eigh(group.anchor.metric)
    offsets = (draws[group.numbers] - group.anchor.settings) @ axes * np.sqrt(abs(strengths))
    along = offsets @ np.linalg.svd(offsets, full_matrices=False)[2][0]
    sides = [group.numbers[along < 0], group.numbers[along >= 0]]
    if len(along) < _SMALLEST_GROUP or not all(len(side) for side in sides):
        return 0.0, sides
    return float(np.linalg.norm(offsets, axis=1).sum()), sides


def anchored_groups(refitter: Refitter, draws: Floats) -> list[AnchoredGroup]:
    """`draws` are by [replicate, setting]."""
    assert refitter.fit.estimates
    solver = partial(_anchor, refitter.assessment, np.maximum(1e-5 * draws.std(axis=0), 1e-9))
    centre = draws.mean(axis=0)
    own_estimates = Anchor.of(problem_of(refitter.assessment), refitter.fit.estimates, centre)
    groups = [AnchoredGroup(solver((own_estimates, centre)), np.arange(len(draws)))]
    wanted = min(len(draws) // _REPLICATES_PER_ANCHOR, _MOST_ANCHORS) if draws.size else 1
    while len(groups) < wanted:
        refitter.workers.progress("starting points", len(groups), wanted)
        strains, sides = zip(*(_halves(group, draws) for group in groups), strict=True)
        most = min(max(len(groups) // 3, 1), wanted - len(groups))
        chosen = [place for place in np.argsort(strains)[::-1][:most].tolist() if strains[place] > 0]
        if not chosen:
            break
        parts = [(groups[place].anchor, numbers) for place in chosen for numbers in sides[place]]
        tasks = [(near, draws[numbers].mean(axis=0)) for near, numbers in parts]
        anchors = dict(refitter.workers.as_finished(solver, tasks))
        groups = [group for place, group in enumerate(groups) if place not in chosen]
        groups += [AnchoredGroup(anchors[position], numbers) for position, (_, numbers) in enumerate(parts)]
    return groups
