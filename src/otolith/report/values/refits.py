"""What the refits say about status."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from otolith.report.exhibits import Wording, fitted_words, words
from otolith.report.names import name_of
from otolith.report.rounding import exact, fixed, ratio
from otolith.report.study import BASE, Study, groups, label_of, records
from otolith.report.tables.catch_at_age import derived_note
from otolith.report.values.status import verdict
from otolith.report.wording import capital, counted, listing, quoted, share_of

Statuses = Mapping[str, tuple[float, float]]  # stock over the MSST, and F over the MFMT, by the refit's name
_BETTER_FIT = 0.01  # of the objective


def fault_of(refit: Any) -> str:
    """Why a row of refits cannot be used; empty if it can."""
    return "not converged" if not refit.converged else "no benchmarks" if pd.isna(refit.f_status) else ""


def _status(study: Study, run: str = BASE) -> tuple[float, float]:
    return study.value("msst_status", run), study.value("f_status", run)


def _of_runs(study: Study, runs: list[str]) -> Statuses:
    return {quoted(study.run_label(run)): _status(study, run) for run in runs if not study.fault(run)}


def _of_indices(study: Study) -> Statuses:
    refits = (each for each in records(study.table("left_out")) if not fault_of(each))
    return {quoted(study.source("index", each.source)): (each.msst_status, each.f_status) for each in refits}


def _ranges(study: Study, statuses: Statuses) -> str:
    parts = []
    for name, values in zip(("msst_status", "f_status"), zip(*statuses.values(), strict=True), strict=True):
        low, high = ratio(min(values)), ratio(max(values))
        parts.append(f"{name_of(study, name)} " + (f"is {low}" if low == high else f"ranges from {low} to {high}"))
    return listing(parts)


def _finding(study: Study, status: tuple[float, float]) -> str:
    ratios = f"{name_of(study, 'msst_status')} {ratio(status[0])}, F/MFMT {ratio(status[1])}"
    return f"the stock is {verdict(*status)} ({ratios})"


def _reversals(study: Study, statuses: Statuses, opening: str) -> list[str]:
    """A sentence for each other finding than the base run's. `opening` has a place for the refits' names."""
    others: dict[str, list[str]] = {}
    for name, status in statuses.items():
        if verdict(*status) != verdict(*_status(study)):
            others.setdefault(verdict(*status), []).append(name)
    return [
        f"{opening.format(listing(names, 'or'))}, "
        + (f"the stock is {finding}." if len(names) > 1 else f"{_finding(study, statuses[names[0]])}.")
        for finding, names in others.items()
    ]


def _agreement(study: Study, statuses: Statuses, total: int, noun: str, plural: str = "") -> str:
    unusable = total - len(statuses)
    lost = f"{capital(share_of(unusable, total, noun, plural))} did not converge or had no benchmarks." * bool(unusable)
    if not statuses:
        return f"No {noun} converged with benchmarks."
    same = sum(verdict(*status) == verdict(*_status(study)) for status in statuses.values())
    share = share_of(
        same, len(statuses), "usable " * bool(unusable) + noun, plural and "usable " * bool(unusable) + plural
    )
    agreed = f" Both status findings of {study.name} hold in {share}." * study.converged
    return f"{capital(_ranges(study, statuses))}.{agreed} {lost}".strip()


def sensitivities(study: Study) -> str:
    statuses = _of_runs(study, study.sensitivities)
    text = _agreement(study, statuses, len(study.sensitivities), "sensitivity run")
    if len(statuses) > 2:
        lowest, highest = (pick(statuses, key=lambda name: statuses[name][0]) for pick in (min, max))
        text += f" The stock is lowest relative to its MSST in {lowest} and highest in {highest}."
    return " ".join([text, *_reversals(study, statuses, "In {}")]) + _references(study)


def by_reference(study: Study) -> dict[str, list[str]]:
    """The sensitivity runs, under the run that each is to be compared with."""
    found: dict[str, list[str]] = {}
    for run in study.sensitivities:
        found.setdefault(study.reference(run), []).append(run)
    return found


def _references(study: Study) -> str:
    references = by_reference(study)
    others = listing((quoted(study.run_label(run)) for run in references if run != BASE), "or")
    subject = "Those that are refits are" if BASE in references else "These runs are refits, so they are"
    return f" {subject} to be compared with {others}, not with the given estimates." * bool(others)


def left_out(study: Study) -> str:
    statuses = _of_indices(study)
    text = _agreement(study, statuses, len(study.table("left_out")), "refit")
    return " ".join([text, *_reversals(study, statuses, "Without the index {}")])


def second_models(study: Study) -> str:
    sentences = []
    for run in study.second_models:
        name, symbols, status = quoted(study.run_label(run)), study.symbols_of(run), _status(study, run)
        if fault := study.fault(run):
            sentences.append(
                f"{name} {'did not converge' if fault == 'not converged' else 'has no benchmarks'}, "
                "so it gives no status."
            )
            continue
        agrees = "agrees" if verdict(*status) == verdict(*_status(study)) else "finds instead"
        sentences.append(
            f"The run {name} {agrees if study.converged else 'finds'} that the stock is {verdict(*status)}: "
            f"{symbols.ssb}/MSST is {ratio(status[0])} and F/MFMT is {ratio(status[1])}. Its {symbols.msy} is "
            f"{study.amount('msy', run)}, against {study.amount('msy')} in the base run.{derived_note(study, run)}"
        )
    return " ".join(sentences)


def profiles(study: Study) -> str:
    sentences = []
    for name, points in groups(study.table("profiles"), "profile"):
        label = quoted(label_of(name, study.settings.diagnostics.profiles.get(name)))
        if (good := points[points["converged"]]).empty:
            sentences.append(f"No refit of the profile {label} converged.")
            continue
        best = good.sort_values("objective").iloc[0]
        edge = ", at the edge of the values tried" * bool(best["at"] in (good["at"].min(), good["at"].max()))
        gain = study.fits[BASE].objective - best["objective"]
        better = f", where it is {fixed(gain, 1, [0])} below that of {study.name}" * bool(gain > _BETTER_FIT)
        statuses = {str(each.at): (each.msst_status, each.f_status) for each in records(good) if not fault_of(each)}
        along = f" Along it, {_ranges(study, statuses)}." if statuses else ""
        sentences.append(f"In the profile {label} the objective is lowest at {exact(best['at'])}{edge}{better}.{along}")
    return " ".join(sentences)


def optima(study: Study) -> str:
    found = records(study.table("optima"))
    if len(found) < 2:
        return "Every search that converged ended at the same minimum." * bool(found)
    statuses = {str(each.optimum): (each.msst_status, each.f_status) for each in found if not fault_of(each)}
    opening = f"The searches found {counted(len(found), 'local minimum', 'local minima')}"
    gap = fixed(found[1].objective - found[0].objective, 1, [0])
    agreement = _agreement(study, statuses, len(found), "minimum", "minima")
    return f"{opening}, of which the second best is {gap} above the best in objective. {agreement}"


def better_optimum(study: Study) -> str:
    """If the fit that was kept is not the best that was found, what the best one says."""
    if study.table("scorecard", check="better_optimum", passed=False).empty:
        return ""
    best = records(study.table("optima"))[0]
    text = (
        f"**{capital(study.name)} is not the best fit found.** It is the local minimum reached from its starting "
        f"values, and restarts lower the objective by {fixed(study.fits[BASE].objective - best.objective, 2, [0])}."
    )
    if fault_of(best):
        return f"{text} That fit gives no status."
    changes = listing(
        f"{name_of(study, each)} is {ratio(getattr(best, each))} rather than {ratio(study.value(each))}"
        for each in ("msst_status", "f_status")
    )
    finding = verdict(best.msst_status, best.f_status)
    outcome = "neither finding changes" if finding == verdict(*_status(study)) else f"**the stock is {finding}**"
    return f"{text} There {changes}, so {outcome}."


def challenges(study: Study) -> list[str]:
    """For the summary: whether other runs reach other findings."""
    statuses, models = _of_runs(study, study.sensitivities), _of_runs(study, study.second_models)
    found = []
    if study.sensitivities:
        agreement = _agreement(study, statuses, len(study.sensitivities), "sensitivity run")
        found.append(
            " ".join(
                [f"**Other assumptions** (@sec-sensitivities). {agreement}", *_reversals(study, statuses, "In {}")]
            )
            + _references(study)
        )
    if models:
        found.append(f"**Other models** (@sec-models). {second_models(study)}")
    if reversed_ := _reversals(study, _of_indices(study), "Without the index {}"):
        found.append(" ".join(["**Reliance on one index** (@sec-left-out).", *reversed_]))
    return found


@fitted_words
def refit_findings(study: Study) -> Wording:
    for finding in (left_out, profiles, optima, better_optimum):
        yield f"{finding.__name__}.finding", finding(study)
    yield "local_minima", len(study.table("optima")) > 1
    yield "better_optimum", bool(better_optimum(study))


@words
def findings(study: Study) -> Wording:
    for finding in (sensitivities, second_models):
        yield f"{finding.__name__}.finding", finding(study)
    yield "sensitivities", bool(study.sensitivities)
    yield "sensitivities.count", counted(len(study.sensitivities), "sensitivity run")
