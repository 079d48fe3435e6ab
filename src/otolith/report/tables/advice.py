"""The box of advice that opens the summary."""

import math
from collections.abc import Iterator
from dataclasses import replace

from otolith.report.exhibits import Wording, block, words
from otolith.report.front import MODELS
from otolith.report.names import lower, name_of
from otolith.report.rounding import percent, ratio
from otolith.report.study import BASE, ReportResults
from otolith.report.tables.common import table, text_column
from otolith.report.values import adjustment, source
from otolith.report.values.limits import Limits
from otolith.report.values.phrases import odds, run_in_sentence
from otolith.report.values.rebuilding import Plan
from otolith.report.values.status import status, verdict
from otolith.report.values.verdict import diagnostics_verdict, grade
from otolith.report.wording import capital, listing, story
from otolith.typesetting.document import Table, escape

_NEAR = 0.05  # a ratio this close to 1 is at its threshold, for all that an assessment can tell


def advice_run(study: ReportResults) -> str:
    return study.settings.report.advice_run


def _share_of_runs(share: float, finding: str) -> str:
    if share in (0, 1):
        return f"{'all find' if share else 'none finds'} {finding}"
    return f"{percent(share, 0, 0.5, 1)} find {finding}"


def _probabilities(own: ReportResults) -> str:
    """A few refits cannot support a claim such as "more than 99%", so they are told as a share of the runs."""
    overfished, overfishing = own.probability("p_overfished"), own.probability("p_overfishing")
    if own.kept > 1:
        return (
            f"Of {own.kept:,} {own.ensemble_name} runs, {_share_of_runs(overfished, 'it overfished')} and "
            f"{_share_of_runs(overfishing, 'overfishing')}."
        )
    if own.uncertainty_is_given and (stated := source.confidence(own)):
        return stated
    if not math.isfinite(overfished + overfishing):
        return "There is no measure of how sure that is."
    return f"The probability of being overfished is {odds(overfished)}, and of overfishing {odds(overfishing)}."


def _ratios(study: ReportResults) -> str:
    stock, fishing = ratio(study.value("msst_status")), ratio(study.value("f_status"))
    return f"{name_of(study, 'msst_status')} is {stock} and F/MFMT is {fishing}"


def _status(own: ReportResults) -> str:
    text = f"**The stock is {verdict(own.value('msst_status'), own.value('f_status'))}.** {_ratios(own)}."
    text += f" {_probabilities(own)}"
    if abs(own.value("msst_status") - 1) < _NEAR:
        text += " The stock is very close to its threshold."
    if abs(own.value("f_status") - 1) < _NEAR:
        text += " F is very close to its threshold."
    return text


def _model(study: ReportResults, run: str) -> str:
    settings = study.results.run_settings[run]
    name = "The base run" if run == BASE else f"**{capital(run_in_sentence(study, run))}**"
    if study.fits[run].origin == "given" and settings.given:
        text = f"{name}, with estimates taken from {escape(settings.given.source)}."
    else:
        text = f"{name}, a {MODELS[settings.model]} fitted to data through {settings.years.last}."
    if run != BASE and study.converged:
        text += f" The rest of this report mostly describes the base run, in which {_ratios(study)}."
    return text


def _checked_run(study: ReportResults, run: str) -> str:
    """A sensitivity run has no peels and no scorecard, so those of the base run must speak for it."""
    return BASE if run in study.settings.sensitivities else run


def _retrospective(study: ReportResults, run: str) -> str:
    checked = study.of(_checked_run(study, run))
    if not (adjustment.matters(checked) or math.isfinite(adjustment.applied_rho(study, run))):
        return ""
    finding = adjustment.finding(checked)
    if finding and _checked_run(study, run) != run:
        finding = f"In the base run, {lower(finding)}"
    return f"{finding} {adjustment.in_the_projections(study, run)}".strip()


def _poor_refits(study: ReportResults) -> list[str]:
    """Given estimates cannot be peeled, so what their refits show is all that is known of a bias."""
    refits = [run for run in study.second_models if study.fits[run].origin != "given" and not study.fault(run)]
    poor: dict[str, list[str]] = {}
    for run in refits:
        if study.results.run_settings[run].model == study.settings.model and grade(study.of(run)).name == "Poor":
            poor.setdefault(grade(study.of(run)).reason, []).append(run_in_sentence(study, run))
    return [f"**In {listing(runs)}, {reason}.**" for reason, runs in poor.items()]


def _diagnostics(study: ReportResults, run: str) -> str:
    checked = study.of(_checked_run(study, run))
    sentences = [diagnostics_verdict(checked)]
    if _checked_run(study, run) != run:
        sentences.append("A sensitivity run is not checked by itself.")
    if checked.given and (poor := _poor_refits(study)):
        sentences += poor
    elif (of_base := grade(study)).name != grade(checked).name:
        sentences.append(f"The base run's grade is {of_base.name.lower()}: {of_base.reason}.")
    return " ".join(sentences)


def _topics(study: ReportResults, run: str) -> dict[str, str]:
    if fault := study.fault(run):
        cause = "did not converge" if fault == "not converged" else "has no benchmarks"
        return {
            "Status": f"**No advice can be given:** the run that it should rest on {cause}.",
            "Model": _model(study, run),
        }
    own, plan, limits = study.of(run), Plan.of(study, run), Limits.of(study, run)
    return {
        "Status": _status(own),
        "Retrospective": _retrospective(study, run),
        "Model": _model(study, run),
        "Rebuilding": f"{plan.outline} {plan.fishing}".strip() if plan else "",
        "Limits": limits.advice if limits else "",
        "Basis of risk": limits.basis_of_risk if limits else "",
        "Diagnostics": _diagnostics(study, run),
    }


def _course(own: ReportResults) -> str:
    said = dict(status(own))
    stock = own.observed_years("ssb").loc[: max(own.years.last, own.ssb_year)]
    return f"{own.symbols.stock} {story(stock, own.unit('ssb'))}. {said['status.history']}"


@block
def advice_box(study: ReportResults) -> Iterator[Table]:
    rows = [[topic, text] for topic, text in _topics(study, advice_run(study)).items() if text]
    yield replace(table("tbl-advice", "Advice", ["Topic", text_column("Finding")], rows), boxed=True)


@words
def advice(study: ReportResults) -> Wording:
    yield "advice_from_base", advice_run(study) == BASE
    run = advice_run(study)
    history = "" if study.fault(run) else f"In that run, {_course(study.of(run))}"
    yield "advice.history", history
    yield "advice.run", run_in_sentence(study, advice_run(study))
