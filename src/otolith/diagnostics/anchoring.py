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
from otolith.modelling.problem import problem_of

_REPLICATES_PER_ANCHOR, _MOST_ANCHORS = 40, 64
_SMALLEST_GROUP = 4


class Group(NamedTuple):
    anchor: Anchor
    numbers: Ints  # of its replicates


def _anchor(assessment: Assessment, steps: Floats, task: tuple[Anchor, Floats]) -> Anchor:
    near, centre = task
    keys = list(assessment.settings.ensemble.draws)
    here, *nudged = (
        problem_of(assessment.with_settings(dict(zip(keys, point.tolist(), strict=True))), assessment)
        for point in (centre, *(centre + np.diag(steps)))
    )
    return anchor_at(here, assessment.settings.estimation, near, centre, list(zip(steps.tolist(), nudged, strict=True)))


def _halves(group: Group, draws: Floats) -> tuple[float, list[Ints]]:
    """How much a group needs splitting, and its two sides along the direction that strains the fit most."""
    assert group.anchor.metric is not None
    strengths, axes = np.linalg.eigh(group.anchor.metric)
    offsets = (draws[group.numbers] - group.anchor.settings) @ axes * np.sqrt(abs(strengths))
    along = offsets @ np.linalg.svd(offsets, full_matrices=False)[2][0]
    sides = [group.numbers[along < 0], group.numbers[along >= 0]]
    strain = float(np.linalg.norm(offsets, axis=1).sum())
    return (strain if len(along) >= _SMALLEST_GROUP and all(map(len, sides)) else 0.0), sides


def anchored_groups(refitter: Refitter, draws: Floats) -> list[Group]:
    """`draws` are by [replicate, setting]."""
    assert refitter.fit.estimates
    solver = partial(_anchor, refitter.assessment, np.maximum(1e-5 * draws.std(axis=0), 1e-9))
    centre, wanted = draws.mean(axis=0), min(len(draws) // _REPLICATES_PER_ANCHOR, _MOST_ANCHORS) if draws.size else 1
    groups = [
        Group(
            solver((Anchor.of(problem_of(refitter.assessment), refitter.fit.estimates, centre), centre)),
            np.arange(len(draws)),
        )
    ]
    while len(groups) < wanted:
        refitter.workers.progress("starting points", len(groups), wanted)
        strains, sides = zip(*(_halves(group, draws) for group in groups), strict=True)
        most = min(max(len(groups) // 3, 1), wanted - len(groups))
        if not (chosen := [place for place in np.argsort(strains)[::-1][:most].tolist() if strains[place] > 0]):
            break
        parts = [(groups[place].anchor, numbers) for place in chosen for numbers in sides[place]]
        anchors = dict(
            refitter.workers.as_finished(solver, [(near, draws[numbers].mean(axis=0)) for near, numbers in parts])
        )
        groups = [group for place, group in enumerate(groups) if place not in chosen]
        groups += [Group(anchors[position], numbers) for position, (_, numbers) in enumerate(parts)]
    return groups
