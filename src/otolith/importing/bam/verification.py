"""Holds an imported assessment to the file's own results, before anyone relies on it."""

import numpy as np

from otolith.advice import NoBenchmarkError, benchmarks
from otolith.errors import InputError
from otolith.fit import Label
from otolith.importing.bam.advice import ARCHIVED
from otolith.importing.bam.rdat import KLB, Rdat
from otolith.importing.draft import Draft
from otolith.models import given_fit, problem_of

_SAME_OBJECTIVE = 0.02  # the file's seven digits leave about 0.005
_SAME_BENCHMARK = 0.01


def check_benchmarks(draft: Draft, rdat: Rdat) -> None:
    """Recompute MSY from the given estimates. A stock that has none gets BAM's usual proxy."""
    assessment = draft.load()
    try:
        ours = benchmarks(given_fit(assessment), assessment.settings)
    except NoBenchmarkError as error:
        draft.settings["benchmarks"]["proxy_spr"] = 0.3
        draft.warnings.append(f"`benchmarks.proxy_spr` is set to 0.3. {error}")
        return
    for quantity, unit, name in ARCHIVED[:3]:
        value = ours[quantity] / (KLB if unit == "klb" else 1)
        if (theirs := rdat.find("parms", name)) and abs(value / theirs - 1) > _SAME_BENCHMARK:
            draft.warnings.append(
                f"Recomputed from the estimates, {quantity} is {value:.5g}, but the file has {theirs:.5g}. "
                "Check `benchmarks` and `given`."
            )


def _objective_gap(draft: Draft, rdat: Rdat, at: dict[Label, float]) -> str:
    """Why the inferred model is not BAM's; empty if it gives BAM's objective at BAM's estimates."""
    if (theirs := rdat.find("like", "lk.total")) is None:
        return "The value of BAM's objective, to check the inferred model against."
    try:
        problem = problem_of(draft.load({"estimates": "estimated"}))
    except InputError as error:
        return f"Complete data: {error.problems[0].cause}"
    parameters = problem.parameters
    values = np.array([at.get(label, start) for label, start in zip(parameters.labels, parameters.start, strict=True)])
    if np.isnan(values).any():
        name = parameters.labels[int(np.isnan(values).argmax())].name
        return f"BAM's estimate of {name}, to check the inferred model against."
    ours = problem.describe(values).objective
    if abs(ours - theirs) <= _SAME_OBJECTIVE:
        draft.inferred.append(f"At BAM's estimates these settings give an objective of {ours:.2f}, as BAM does.")
        return ""
    return (
        f"Whatever else the model's source (.tpl) does: at BAM's estimates these settings give an objective of "
        f"{ours:.2f}, not {theirs:.2f}."
    )


def check_refit(draft: Draft, rdat: Rdat, at: dict[Label, float]) -> None:
    """Make the folder refit the model if the file determines it. Otherwise it keeps BAM's estimates."""
    if not draft.needed and (gap := _objective_gap(draft, rdat, at)):
        draft.needed.append(gap)
    if draft.needed:
        draft.verdict = (
            "The file does not determine the model, so the folder reports BAM's own estimates, as given. "
            "Benchmarks, status and projections are recomputed from them. To refit, supply what is listed below "
            "and set `estimates: estimated`."
        )
        return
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
        "report": draft.settings.pop("report"),
    }
    draft.inferred.append(
        "The ensemble only resamples the data: the file does not hold the distributions for `ensemble.draws`."
    )
    draft.add(
        "published/key_numbers",
        run="base",
        quantity="objective",
        year="",
        value=rdat.need("like", "lk.total"),
        unit="",
        source="like$lk.total",
    )
