"""What the refits say about status."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from otolith.report.exhibits import Wording, fitted_words, words
from otolith.report.names import component_group
from otolith.report.rounding import exact, fixed, ratio
from otolith.report.study import BASE, Study, groups, label_of, records
from otolith.report.tables.catch_at_age import derived_note
from otolith.report.values.phrases import named
from otolith.report.values.status import verdict
from otolith.report.wording import capital, counted, listing, number_word, quoted

Statuses = Mapping[str, tuple[float, float]]  # stock over the MSST, and F over the MFMT, by the refit's name
_BETTER_FIT = 0.01  # of the objective
_INFORMATIVE = 1.92  # a smaller range of a negative log-likelihood excludes no value at the 95% level


def fault_of(refit: Any) -> str:
    """Why a row of refits cannot be used; empty if it can."""
    return "not converged" if not refit.converged else "no benchmarks" if pd.isna(refit.f_status) else ""


def _status(study: Study, run: str = BASE) -> tuple[float, float]:
    return study.value("msst_status", run), study.value("f_status", run)


def _of_runs(study: Study, runs: list[str]) -> Statuses:
    return {quoted(study.run_label(run)): _status(study, run) for run in runs if not study.fault(run)}


def _of_indices(study: Study) -> Statuses:
    refits = (each for each in records(study.table("left_out")) if not fault_of(each))
    return {named(study, "index", each.source): (each.msst_status, each.f_status) for each in refits}


def _ranges(study: Study, statuses: Statuses) -> str:
    stock, fishing = (
        " to ".join(dict.fromkeys(ratio(pick(values)) for pick in (min, max)))
        for values in zip(*statuses.values(), strict=True)
    )
    return f"{study.symbols.stock} is {stock} times the MSST and F is {fishing} times the MFMT"


def instead(study: Study, msst_status: float, f_status: float) -> str:
    """Another fit's ratios, against those of the base run."""
    stock, fishing = map(ratio, _status(study))
    return (
        f"{study.symbols.stock} is {ratio(msst_status)} times the MSST rather than {stock}, and F is {ratio(f_status)} "
        f"times the MFMT rather than {fishing}"
    )


def _changed(study: Study, status: tuple[float, float], numbered: bool = False) -> str:
    """The findings that differ from the base run's; empty if none does, or if the base run has none."""
    (stock, fishing), base, parts = status, _status(study), []
    if (stock < 1) != (base[0] < 1):
        parts.append(f"the stock is {'not ' * (stock >= 1)}overfished" + f" ({ratio(stock)} times the MSST)" * numbered)
    if (fishing > 1) != (base[1] > 1):
        level = f" (F is {ratio(fishing)} times the MFMT)"
        parts.append(f"overfishing is {'not ' * (fishing <= 1)}occurring" + level * numbered)
    return " and ".join(parts) if study.converged else ""


def _reversals(study: Study, statuses: Statuses, opening: str) -> list[str]:
    """A sentence for each other finding than the base run's. `opening` has a place for the refits' names."""
    others: dict[str, list[str]] = {}
    for name, status in statuses.items():
        if finding := _changed(study, status):
            others.setdefault(finding, []).append(name)
    return [
        f"{opening.format(listing(names, 'or'))}, {_changed(study, statuses[names[0]], len(names) == 1)}."
        for names in others.values()
    ]


def _agreement(study: Study, statuses: Statuses, total: int, noun: str, plural: str = "") -> str:
    if not statuses:
        return f"No {noun} converged with benchmarks."
    count, unusable = len(statuses), total - len(statuses)
    noun, plural = ("usable " * bool(unusable) + each for each in (noun, plural or f"{noun}s"))
    text = f"In the {counted(count, noun, plural) if count > 1 else noun}, {_ranges(study, statuses)}."
    changes = sum(bool(_changed(study, status)) for status in statuses.values())
    if study.converged and not changes:
        text += " Neither finding on status changes."
    elif changes and count > 1:
        which = number_word(changes) if changes < count else "both" if count == 2 else "all"
        text += f" A finding on status changes in {which} of them."
    return text + f" Another {number_word(unusable)} did not converge or had no benchmarks." * bool(unusable)


def sensitivities(study: Study) -> str:
    statuses = _of_runs(study, study.sensitivities)
    text = _agreement(study, statuses, len(study.sensitivities), "sensitivity run")
    text = " ".join([text, *_reversals(study, statuses, "In {}")])
    if len(statuses) > 2:
        lowest, highest = (pick(statuses, key=lambda name: statuses[name][0]) for pick in (min, max))
        text += f" The stock is lowest relative to its MSST in {lowest} and highest in {highest}."
    return text + _references(study)


def by_reference(study: Study) -> dict[str, list[str]]:
    """The sensitivity runs, under the run that each is to be compared with."""
    found: dict[str, list[str]] = {}
    for run in study.sensitivities:
        found.setdefault(study.reference(run), []).append(run)
    return found


def _references(study: Study) -> str:
    references = by_reference(study)
    others = listing((quoted(study.run_label(run)) for run in references if run != BASE), "or")
    subject = "Those runs that are refits" if BASE in references else "These runs are refits, so they"
    return f" {subject} should be compared with {others}, rather than with the base run." * bool(others)


def left_out(study: Study) -> str:
    statuses = _of_indices(study)
    text = _agreement(study, statuses, len(study.table("left_out")), "refit")
    return " ".join([text, *_reversals(study, statuses, "Without {}")])


def _unusable_models(study: Study) -> list[str]:
    reasons = {"not converged": "did not converge", "no benchmarks": "has no benchmarks"}
    return [
        f"The run {quoted(study.run_label(run))} {reasons[fault]}, so it gives no status."
        for run in study.second_models
        if (fault := study.fault(run))
    ]


def _yields(study: Study) -> list[str]:
    runs = sorted((run for run in study.second_models if not study.fault(run)), key=lambda run: study.value("msy", run))
    ends = dict.fromkeys(study.amount("msy", run) for run in runs[:1] + runs[-1:])
    name = "MSY" if any(study.symbols_of(run).msy != study.symbols.msy for run in runs) else study.symbols.msy
    where = "these runs" if len(runs) > 1 else "that run"
    text = f"In {where} the {name} is {' to '.join(ends)}, against {study.amount('msy')} in the base run."
    return [text] if runs else []


def second_models(study: Study) -> str:
    sentences = []
    for run in (each for each in study.second_models if not study.fault(each)):
        status, symbols = _status(study, run), study.symbols_of(run)
        finding = "agrees with both findings of the base run"
        if changed := _changed(study, status):
            finding = f"finds, unlike the base run, that {changed}"
        elif not study.converged:
            finding = f"finds that the stock is {verdict(*status)}"
        sentences.append(
            f"The run {quoted(study.run_label(run))} {finding}: {symbols.ssb}/MSST is {ratio(status[0])} and F/MFMT is "
            f"{ratio(status[1])}.{derived_note(study, run)}"
        )
    return " ".join([*sentences, *_yields(study), *_unusable_models(study)])


def _models_in_brief(study: Study) -> str:
    statuses = _of_runs(study, study.second_models)
    agreeing = [name for name, status in statuses.items() if not _changed(study, status)]
    sentences = [f"Both findings on status hold in {listing(agreeing)}."] * bool(agreeing)
    sentences += _reversals(study, statuses, "In {}")
    notes = [
        derived_note(study, run).replace(" Its", f"In {quoted(study.run_label(run))}, the")
        for run in study.second_models
    ]
    return " ".join(filter(None, [*sentences, *_yields(study), *notes, *_unusable_models(study)]))


def _preferences(study: Study, name: str, converged: pd.Series) -> str:
    """Where along a profile each kind of data is fitted best."""
    terms, best = study.table("profile_components", profile=name), dict[float, list[str]]()
    if terms.empty:
        return ""
    terms = terms[terms["at"].isin(converged) & (terms["source"] != "")]
    kinds = [component_group(each.component, each.source) for each in records(terms)]
    for kind, rows in groups(terms.assign(kind=kinds), "kind"):
        totals = rows.groupby("at")["value"].sum()
        if totals.max() - totals.min() > _INFORMATIVE:
            best.setdefault(totals.index[int(totals.argmin())], []).append(f"the {kind.lower()}")
    parts = [f"{exact(at)} for {listing(each)}" for at, each in sorted(best.items())]
    return f" Taken separately, the data are fitted best at {listing(parts)}." * bool(parts)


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
        along = f" Along the profile, {_ranges(study, statuses)}." if statuses else ""
        sentences.append(
            f"In the profile {label}, the objective is lowest at {exact(best['at'])}{edge}{better}."
            f"{_preferences(study, name, good['at'])}{along}"
        )
    return " ".join(sentences)


def optima(study: Study) -> str:
    found = records(study.table("optima"))
    if len(found) < 2:
        return "Every search that converged ended at the same minimum." * bool(found)
    statuses = {str(each.optimum): (each.msst_status, each.f_status) for each in found if not fault_of(each)}
    opening = f"The searches found {counted(len(found), 'local minimum', 'local minima')}"
    gap = fixed(found[1].objective - found[0].objective, 1, [0])
    agreement = _agreement(study, statuses, len(found), "minimum", "minima")
    return f"{opening}, and the objective of the second best is {gap} above that of the best. {agreement}"


def better_optimum(study: Study) -> str:
    """If the fit that was kept is not the best that was found, what the best one says."""
    if study.table("scorecard", check="better_optimum", passed=False).empty:
        return ""
    best = records(study.table("optima"))[0]
    text = (
        f"**{capital(study.name)} is not the best fit found.** Other starting values lead to a closer fit: they "
        f"lower the objective by {fixed(study.fits[BASE].objective - best.objective, 2, [0])}."
    )
    if fault_of(best):
        return f"{text} That fit gives no status."
    finding = verdict(best.msst_status, best.f_status)
    outcome = "neither finding changes" if finding == verdict(*_status(study)) else f"**the stock is {finding}**"
    return f"{text} In that fit, {instead(study, best.msst_status, best.f_status)}, so {outcome}."


def challenges(study: Study) -> list[str]:
    """For the summary: whether other runs reach other findings."""
    statuses, found = _of_runs(study, study.sensitivities), []
    if study.sensitivities:
        agreement = _agreement(study, statuses, len(study.sensitivities), "sensitivity run")
        found.append(
            " ".join(
                [f"**Other assumptions** (@sec-sensitivities). {agreement}", *_reversals(study, statuses, "In {}")]
            )
            + _references(study)
        )
    if study.second_models:
        found.append(f"**Other models** (@sec-models). {_models_in_brief(study)}")
    if reversed_ := _reversals(study, _of_indices(study), "Without {}"):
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
