"""Decides whether the file determines the model well enough for a refit."""

import numpy as np

from otolith.errors import InputError
from otolith.fit import Fit, Label
from otolith.importing.bam.rdat import Rdat
from otolith.importing.draft import Draft
from otolith.modelling.problem import problem_of

SAME_OBJECTIVE = 0.02  # the file's seven digits leave about 0.005


def _at_estimates(draft: Draft, rdat: Rdat, at: dict[Label, float]) -> Fit | None:
    """The inferred model at BAM's estimates, if it has BAM's objective there. Otherwise notes what is lacking."""
    if (theirs := rdat.find("like", "lk.total")) is None:
        draft.needed.append("The value of BAM's objective, to check the inferred model against.")
        return None
    try:
        problem = problem_of(draft.load({"estimates": "estimated"}))
    except InputError as error:
        draft.needed.append(f"Complete data: {error.problems[0].cause}")
        return None
    parameters = problem.parameters
    values = np.array([at.get(label, start) for label, start in zip(parameters.labels, parameters.start, strict=True)])
    if np.isnan(values).any():
        name = parameters.labels[int(np.isnan(values).argmax())].name
        draft.needed.append(f"BAM's estimate of {name}, to check the inferred model against.")
        return None
    fit = problem.describe(values)
    if not abs(fit.objective - theirs) <= SAME_OBJECTIVE:
        draft.needed.append(
            f"Whatever else the model's source (.tpl) does: at BAM's estimates these settings give an objective of "
            f"{fit.objective:.2f}, not {theirs:.2f}."
        )
        return None
    draft.inferred.append(f"At BAM's estimates these settings give an objective of {fit.objective:.2f}, as BAM does.")
    return fit


def check_refit(draft: Draft, rdat: Rdat, at: dict[Label, float]) -> Fit | None:
    """Make the folder refit the model if the file determines it, and return that model at BAM's estimates.

    Otherwise the folder keeps BAM's estimates.
    """
    if draft.needed or not (fit := _at_estimates(draft, rdat, at)):
        draft.verdict = (
            "The file does not determine the model, so the folder reports BAM's own estimates, as given. "
            "Benchmarks, status and projections are recomputed from them. To refit, supply what is listed below "
            "and set `estimates: estimated`."
        )
        return None
    draft.verdict = (
        "The file determines the model, so the folder refits it. BAM's own estimates are shown beside the refit."
    )
    log_r0 = round(at[Label("log_r0")], 1)
    profile = {"label": "Log of unfished recruitment", "key": "catch_at_age.recruitment.log_r0"}
    draft.settings |= {
        "estimates": "estimated",
        "second_models": {"bam": {"label": "BAM's own estimates", "set": {"estimates": "given"}}},
        "diagnostics": {
            "profiles": {"log_r0": profile | {"values": [round(log_r0 + step / 10, 1) for step in range(-3, 4)]}}
        },
        "ensemble": {"replicates": 200, "draws": {}},
    }
    draft.inferred.append(
        "The ensemble only resamples the data: the file does not hold the distributions for `ensemble.draws`."
    )
    return fit
