"""What the refits say about status."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from otolith.report.exhibits import Wording, fitted_words, words
from otolith.report.names import component_group
from otolith.report.rounding import exact, fixed, percent, ratio
from otolith.report.study import BASE, ReportResults, groups, label_of, records
from otolith.report.tables.catch_at_age import derived_in, derived_note
from otolith.report.values.phrases import named, run_in_sentence
from otolith.report.values.status import verdict
from otolith.report.wording import amounts, capital, clauses, counted, listing, number_word, quoted, share_of

Statuses = Mapping[str, tuple[float, float]]  # stock over the MSST, and F over the MFMT, by the refit's name
_BETTER_FIT = 0.01  # of the objective
_INFORMATIVE = 1.92  # a smaller range of a negative log-likelihood excludes no value at the 95% level
_COLLAPSED_STOCK = 0.1  # of the full fit's
_COLLAPSED_F, _COLLAPSED_F_RISE = 10, 5  # times the MFMT, and times the full fit's
COLLAPSE = (
    f"A fit has collapsed, and its status is no finding, if its stock is below {percent(_COLLAPSED_STOCK)} of the full "
    f"fit's, or its F is over {_COLLAPSED_F} times the MFMT and {_COLLAPSED_F_RISE} times the full fit's."
)


def fault_of(refit: Any) -> str:
    """Why a row of refits cannot be used; empty if it can."""
    return "not converged" if not refit.converged else "no benchmarks" if pd.isna(refit.f_status) else ""


def _status(study: ReportResults, run: str = BASE) -> tuple[float, float]:
    return study.value("msst_status", run), study.value("f_status", run)


def _is_collapse(stock_share: float, f_rise: float, f_status: float) -> bool:
    return stock_share < _COLLAPSED_STOCK or (f_status > _COLLAPSED_F and f_rise > _COLLAPSED_F_RISE)


def collapsed(study: ReportResults, msst_status: float, f_status: float) -> bool:
    """Whether a refit has fallen so far from the full fit that it shows a failure of the model, and not a status."""
    stock, fishing = _status(study)
    f_rise = f_status / fishing if fishing > 0 else math.inf
    return study.converged and stock > 0 and _is_collapse(msst_status / stock, f_rise, f_status)


def run_collapsed(study: ReportResults, run: str) -> bool:
    return not study.fault(run) and study.fits[run].origin != "given" and collapsed(study, *_status(study, run))


def collapsed_peels(study: ReportResults) -> list[int]:
    """The last years of those that collapsed. Each is compared with the full fit in that year."""
    peels = study.table("peels").reindex(
        columns=["last_year", "converged", "ssb_difference", "f_difference", "f_status"]
    )
    return [
        each.last_year
        for each in records(peels.astype({"ssb_difference": float, "f_difference": float, "f_status": float}))
        if each.converged and _is_collapse(1 + each.ssb_difference, 1 + each.f_difference, each.f_status)
    ]


class Refits(NamedTuple):
    """Those of one kind, under the names that a sentence gives them."""

    statuses: Statuses  # of those that give a status
    collapsed: list[str]
    total: int  # with those that did not converge or have no benchmarks


def _of_rows(study: ReportResults, rows: Mapping[str, Any]) -> Refits:
    found = {name: (each.msst_status, each.f_status) for name, each in rows.items() if not fault_of(each)}
    fallen = [name for name, status in found.items() if collapsed(study, *status)]
    return Refits({name: status for name, status in found.items() if name not in fallen}, fallen, len(rows))


def _usable(study: ReportResults, runs: list[str]) -> list[str]:
    return [run for run in runs if not (study.fault(run) or run_collapsed(study, run))]


def _of_runs(study: ReportResults, runs: list[str]) -> Refits:
    statuses = {run_in_sentence(study, run): _status(study, run) for run in _usable(study, runs)}
    return Refits(statuses, [run_in_sentence(study, run) for run in runs if run_collapsed(study, run)], len(runs))


def _of_indices(study: ReportResults) -> Refits:
    return _of_rows(study, {named(study, "index", each.source): each for each in records(study.table("left_out"))})


def is_for_advice(study: ReportResults, run: str) -> bool:
    return (study.settings.second_models | study.settings.sensitivities)[run].for_advice


def _ranges(study: ReportResults, statuses: Statuses) -> str:
    stock, fishing = (
        " to ".join(dict.fromkeys(ratio(pick(values)) for pick in (min, max)))
        for values in zip(*statuses.values(), strict=True)
    )
    return f"{study.symbols.stock} is {stock} times the MSST and F is {fishing} times the MFMT"


def instead(study: ReportResults, msst_status: float, f_status: float) -> str:
    """Another fit's ratios, against those of the base run."""
    stock, fishing = map(ratio, _status(study))
    return (
        f"{study.symbols.stock} is {ratio(msst_status)} times the MSST rather than {stock}, and F is {ratio(f_status)} "
        f"times the MFMT rather than {fishing}"
    )


def _changed(study: ReportResults, status: tuple[float, float], numbered: bool = False) -> str:
    """The findings that differ from the base run's; empty if none does, or if the base run has none."""
    (stock, fishing), base, parts = status, _status(study), []
    if (stock < 1) != (base[0] < 1):
        parts.append(f"the stock is {'not ' * (stock >= 1)}overfished" + f" ({ratio(stock)} times the MSST)" * numbered)
    if (fishing > 1) != (base[1] > 1):
        level = f" (F is {ratio(fishing)} times the MFMT)"
        parts.append(f"overfishing is {'not ' * (fishing <= 1)}occurring" + level * numbered)
    return " and ".join(parts) if study.converged else ""


def _departures(study: ReportResults, refits: Refits, opening: str) -> list[str]:
    """A sentence for each other finding than the base run's, and for any collapse. `opening` has a place for names."""
    others: dict[str, list[str]] = {}
    for name, status in refits.statuses.items():
        if finding := _changed(study, status):
            others.setdefault(finding, []).append(name)
    sentences = [
        f"{opening.format(listing(names, 'or'))}, {_changed(study, refits.statuses[names[0]], len(names) == 1)}."
        for names in others.values()
    ]
    if refits.collapsed:
        sentences.append(f"{opening.format(listing(refits.collapsed, 'or'))}, the fit collapses and gives no status.")
    return sentences


def _changes(study: ReportResults, refits: Refits) -> int:
    return sum(bool(_changed(study, status)) for status in refits.statuses.values())


def _unusable(refits: Refits) -> str:
    count = refits.total - len(refits.statuses) - len(refits.collapsed)
    return f" Another {number_word(count)} did not converge or had no benchmarks." if count else ""


def _agreement(study: ReportResults, refits: Refits, noun: str, plural: str = "") -> str:
    """The range of status. The sentence before it counts the refits, so it does that only if some are lacking."""
    count, plural = len(refits.statuses), plural or f"{noun}s"
    if not count:
        return f"No {noun} gives a status." if refits.collapsed else f"No {noun} converged with benchmarks."
    if count < refits.total:
        which = f"the {counted(count, f'usable {noun}', f'usable {plural}')}"
    else:
        which = f"these {plural}" if count > 1 else f"this {noun}"
    text = f"In {which}, {_ranges(study, refits.statuses)}"
    if study.converged and not _changes(study, refits):
        text += ", so neither finding on status changes"
    return f"{text}.{_unusable(refits)}"


def sensitivities(study: ReportResults) -> str:
    refits = _of_runs(study, study.sensitivities)
    departures = _departures(study, refits, "In {}")
    sentences = [_agreement(study, refits, "run"), *departures]
    if len(statuses := refits.statuses) > 2 and not departures:
        lowest, highest = (pick(statuses, key=lambda name: statuses[name][0]) for pick in (min, max))
        sentences.append(f"The stock is lowest relative to its MSST in {lowest}, and highest in {highest}.")
    return " ".join(sentences) + _references(study)


def by_reference(study: ReportResults) -> dict[str, list[str]]:
    """The sensitivity runs, under the run that each is to be compared with."""
    found: dict[str, list[str]] = {}
    for run in study.sensitivities:
        found.setdefault(study.reference(run), []).append(run)
    return found


def _references(study: ReportResults) -> str:
    references = by_reference(study)
    others = listing((run_in_sentence(study, run) for run in references if run != BASE), "or")
    subject = "Those runs that are refits" if BASE in references else "These runs are refits, so they"
    if not study.given:
        subject = "The runs that vary a second model"
    return f" {subject} should be compared with {others}, rather than with the base run." * bool(others)


def left_out(study: ReportResults) -> str:
    refits = _of_indices(study)
    return " ".join([_agreement(study, refits, "refit"), *_departures(study, refits, "Without {}")])


def _unusable_models(study: ReportResults, runs: list[str]) -> list[str]:
    reasons = {"not converged": "did not converge", "no benchmarks": "has no benchmarks", "": "collapsed"}
    return [
        f"{capital(run_in_sentence(study, run))} {reasons[study.fault(run)]}, so it gives no status."
        for run in runs
        if run not in _usable(study, runs)
    ]


def _yields(study: ReportResults, runs: list[str]) -> list[str]:
    """To follow a sentence on these runs."""
    if not runs:
        return []
    yields = [study.value("msy", run) for run in runs]
    name = "MSY" if any(study.symbols_of(run).msy != study.symbols.msy for run in runs) else study.symbols.msy
    if len(runs) == 1:
        theirs = f"Its {name} is {study.amount('msy', runs[0])}"
    else:
        theirs = f"Across these runs the {name} is {amounts(min(yields), max(yields), study.unit('msy', runs[0]))}"
    return [f"{theirs}, against the base run's {study.amount('msy')}."]


def _agreeing_models(study: ReportResults, runs: list[str]) -> str:
    symbols = {study.symbols_of(run).ssb for run in runs}
    stock = symbols.pop() if len(symbols) == 1 else study.symbols.ssb
    ratios = [f"{' and '.join(map(ratio, _status(study, run)))} in {run_in_sentence(study, run)}" for run in runs]
    opening = f"{capital(counted(len(runs), 'other model'))} agree on status."
    notes = [derived_in(study, run) for run in runs]
    return " ".join(filter(None, [f"{opening} {stock}/MSST and F/MFMT are {clauses(ratios)}.", *notes]))


def second_models(study: ReportResults) -> str:
    runs = _usable(study, study.second_models)
    agreeing = [run for run in runs if is_for_advice(study, run) and not _changed(study, _status(study, run))]
    together = agreeing if study.converged and len(agreeing) > 1 else []
    sentences = [_agreeing_models(study, together)] if together else []
    for run in (each for each in runs if each not in together):
        status, symbols, name = _status(study, run), study.symbols_of(run), capital(run_in_sentence(study, run))
        finding = "agrees on status"
        if changed := _changed(study, status):
            finding = f"finds, unlike the base run, that {changed}"
        elif not study.converged:
            finding = f"finds that the stock is {verdict(*status)}"
        sentences.append(
            f"{name} {finding}: {symbols.ssb}/MSST is {ratio(status[0])} and F/MFMT is {ratio(status[1])}."
            f"{derived_note(study, run)}"
        )
        if not is_for_advice(study, run):
            sentences.append("It is not meant for advice.")
    return " ".join([*sentences, *_yields(study, runs), *_unusable_models(study, study.second_models)])


def _models_in_brief(study: ReportResults, runs: list[str]) -> str:
    usable = _usable(study, runs)
    refits = _of_runs(study, usable)
    agreeing = [name for name, status in refits.statuses.items() if not _changed(study, status)]
    sentences = []
    if len(agreeing) == len(runs) > 1:
        sentences.append(f"{capital(share_of(len(runs), len(runs), 'other model'))} agree on status.")
    elif agreeing:
        sentences.append(f"{capital(listing(agreeing))} {'agrees' if len(agreeing) == 1 else 'agree'} on status.")
    sentences += _departures(study, refits, "In {}") + _yields(study, usable)
    sentences += [derived_in(study, run) if len(usable) > 1 else derived_note(study, run).strip() for run in usable]
    return " ".join(filter(None, [*sentences, *_unusable_models(study, runs)]))


def _sensitivities_in_brief(study: ReportResults, runs: list[str]) -> str:
    refits = _of_runs(study, runs)
    count, changes = len(refits.statuses), _changes(study, refits)
    noun = "sensitivity run" if count == len(study.sensitivities) else "usable sensitivity run"
    if not count:
        opening = "No sensitivity run gives a status."
    elif changes:
        opening = f"A finding on status changes in {share_of(changes, count, noun)}.{_unusable(refits)}"
    else:
        opening = f"Both findings on status hold in {share_of(count, count, noun)}.{_unusable(refits)}"
    return " ".join([opening, *_departures(study, refits, "In {}")]) + _references(study)


def _preferences(study: ReportResults, name: str, converged: pd.Series) -> str:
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


def profiles(study: ReportResults) -> str:
    sentences = []
    for name, points in groups(study.table("profiles"), "profile"):
        label = quoted(label_of(name, study.settings.diagnostics.profiles.get(name)))
        if (good := points[points["converged"]]).empty:
            sentences.append(f"No refit of the profile {label} converged.")
            continue
        best = good.sort_values("objective").iloc[0]
        edge = ", at the edge of the values tried" * bool(best["at"] in (good["at"].min(), good["at"].max()))
        gain = study.fits[BASE].objective - best["objective"]
        better = f", where it is {fixed(gain, 1, [0])} below that of {run_in_sentence(study)}" * bool(
            gain > _BETTER_FIT
        )
        refits = _of_rows(study, {exact(each.at): each for each in records(good)})
        along = f" At {listing(refits.collapsed)} the fit collapses." if refits.collapsed else ""
        if refits.statuses:
            along += f" {'Elsewhere' if along else 'Along the profile'}, {_ranges(study, refits.statuses)}."
        sentences.append(
            f"In the profile {label}, the objective is lowest at {exact(best['at'])}{edge}{better}."
            f"{_preferences(study, name, good['at'])}{along}"
        )
    return " ".join(sentences)


def optima(study: ReportResults) -> str:
    found = records(study.table("optima"))
    if len(found) < 2:
        return "Every search that converged ended at the same minimum." * bool(found)
    refits = _of_rows(study, {str(each.optimum): each for each in found})
    opening = f"There are at least {counted(len(found), 'local minimum', 'local minima')}"
    gap = fixed(found[1].objective - found[0].objective, 1, [0])
    text = f"{opening}, and the objective of the second best is {gap} above that of the best. "
    text += _agreement(study, refits, "minimum", "minima")
    if changes := _changes(study, refits):
        text += f" A finding on status changes in {number_word(changes)} of them."
    if refits.collapsed:
        text += f" The fit collapses in {counted(len(refits.collapsed), 'minimum', 'minima')}."
    return text


def _better_fit(study: ReportResults) -> Any:
    """The best optimum, if it is not the fit that was kept; otherwise None."""
    if study.table("scorecard", check="better_optimum", passed=False).empty:
        return None
    return records(study.table("optima"))[0]


def better_optimum_reverses(study: ReportResults) -> bool:
    if not (best := _better_fit(study)):
        return False
    return _changes(study, _of_rows(study, {"best": best})) > 0


def better_optimum(study: ReportResults) -> str:
    """If the fit that was kept is not the best that was found, what the best one says."""
    if not (best := _better_fit(study)):
        return ""
    text = (
        f"**{capital(run_in_sentence(study))} is not the best fit found.** Other starting values "
        f"lower the objective by {fixed(study.fits[BASE].objective - best.objective, 2, [0])}."
    )
    if fault_of(best):
        return f"{text} That fit gives no status."
    if collapsed(study, best.msst_status, best.f_status):
        return f"{text} That fit collapses, and gives no status."
    finding = verdict(best.msst_status, best.f_status)
    outcome = "neither finding changes" if finding == verdict(*_status(study)) else f"**the stock is {finding}**"
    return f"{text} In that fit, {instead(study, best.msst_status, best.f_status)}, so {outcome}."


def challenges(study: ReportResults) -> list[str]:
    """For the summary: whether other runs reach other findings. One that is not meant for advice is no evidence."""
    found = []
    if runs := [run for run in study.sensitivities if is_for_advice(study, run)]:
        found.append(f"**Other assumptions** (@sec-sensitivities). {_sensitivities_in_brief(study, runs)}")
    if runs := [run for run in study.second_models if is_for_advice(study, run)]:
        found.append(f"**Other models** (@sec-models). {_models_in_brief(study, runs)}")
    if departures := _departures(study, _of_indices(study), "Without {}"):
        found.append(" ".join(["**Reliance on one index** (@sec-left-out).", *departures]))
    return found


@fitted_words
def refit_findings(study: ReportResults) -> Wording:
    for finding in (left_out, profiles, optima, better_optimum):
        yield f"{finding.__name__}.finding", finding(study)
    yield "local_minima", len(study.table("optima")) > 1
    yield "better_optimum", bool(better_optimum(study))


@words
def findings(study: ReportResults) -> Wording:
    for finding in (sensitivities, second_models):
        yield f"{finding.__name__}.finding", finding(study)
    yield "sensitivities", bool(study.sensitivities)
    yield "sensitivities.count", counted(len(study.sensitivities), "sensitivity run")
