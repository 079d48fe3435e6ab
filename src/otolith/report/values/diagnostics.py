"""What the diagnostics found."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from otolith.report.exhibits import Wording, block, fitted_words, words
from otolith.report.names import lower, parameter_name, tested_name
from otolith.report.rounding import MISSING, exact, fixed, percent, significant
from otolith.report.study import BASE, ReportResults, label_of, records
from otolith.report.values.phrases import named, run_in_sentence
from otolith.report.values.refits import collapsed_peels
from otolith.report.wording import bullets, capital, clauses, counted, listing, number_word, quoted, share_of, spans
from otolith.typesetting.document import Markdown, Notice, Prose, escape

_OVERDISPERSED = 1.5  # an SDNR above which the assumed errors are clearly too small
_MOST_NAMED, _MOST_LISTED = 6, 3
_FEW_HINDCASTS = 3
_OF_EACH_SERIES = {
    "runs_test": "residuals show trends",
    "sdnr": "residuals are larger than assumed",
    "mase": "hindcast skill is poor",
}


def checks_made(study: ReportResults, name: str) -> list[Any]:
    return [each for each in records(study.table("scorecard", check=name)) if not why_not_made(each)]


def why_not_made(check: Any) -> str:
    return escape(getattr(check, "note", "")) if pd.isna(check.value) else ""


def why_no_test(check: Any) -> str:
    """Why a value that is reported neither passes nor fails."""
    return "" if pd.isna(check.value) else escape(getattr(check, "note", ""))


def judged_checks(study: ReportResults) -> list[Any]:
    """Those that pass or fail."""
    return [each for each in records(study.table("scorecard")) if not pd.isna(each.passed)]


def recent_shift(study: ReportResults) -> Any:
    """The row that gives the first year and the size of a shift in recruitment; None if there is no shift."""
    return next(iter(checks_made(study, "recruitment_shift")), None)


def failed_refits(check: Any) -> int:
    count = getattr(check, "failed_refits", 0)
    return 0 if pd.isna(count) else int(count)


def gaps(study: ReportResults) -> str:
    """The checks that could not be made, and those that lack some of their refits."""
    checks = records(study.table("scorecard"))
    unmade = sum(bool(why_not_made(each)) for each in checks)
    partial = sum(bool(failed_refits(each)) and not why_not_made(each) for each in checks)
    sentences = [f"{capital(counted(unmade, 'check'))} could not be made."] if unmade else []
    if partial:
        sentences.append(
            f"Some refits failed for {counted(partial, 'check')}, which use{'s' * (partial == 1)} the rest."
        )
    return " ".join(sentences)


def failed(check: Any) -> bool:
    return not (pd.isna(check.passed) or check.passed)


def check_value(check: Any) -> str:
    if why_not_made(check):
        return MISSING
    limits = [limit for limit in (check.lower, check.upper) if not pd.isna(limit)]
    if check.check == "hessian":
        return "yes" if check.value else "no"
    if check.check in ("runs_test", "recruitment_pattern") and check.value < 0.005:
        return "<0.01"
    if check.check in ("bounds", "restarts"):
        return f"{check.value:.0f}" + f" of {check.count:.0f}" * (check.check == "restarts")
    return significant(check.value, 2, limits) if check.check == "gradient" else fixed(check.value, 2, limits)


def subject(study: ReportResults, check: Any) -> str:
    """What a check tests, in a sentence."""
    measure, _, kind = check.kind.rpartition("_")
    if check.check == "catch_fit":
        return f"the {kind}"
    if not check.source:
        return {"recruits": "recruitment"}.get(check.kind) or tested_name(study, check.kind, "")
    return f"the mean {measure} of " * bool(measure) + named(study, kind, check.source)


def _named(study: ReportResults, checks: list[Any], symbol: str = "") -> str:
    def value(check: Any) -> str:
        return f"{symbol} = {check_value(check)}".replace("= <", "< ") if symbol else check_value(check)

    # A name that ends in parentheses shares them with its value.
    return listing(f"{subject(study, each)} ({value(each)})".replace("\\) (", "; ") for each in checks)


def rho(study: ReportResults) -> str:
    if not (checks := checks_made(study, "mohns_rho")):
        return "No retrospective refit converged, so there is no Mohn’s rho."
    values = listing(f"{check_value(each)} for {subject(study, each)}" for each in checks)
    accepted = f"the accepted range of {exact(checks[0].lower)} to {exact(checks[0].upper)}"
    outside = [subject(study, each) for each in checks if failed(each)]
    text = f"Over {counted(checks[0].count, 'refit')}, Mohn’s rho is {values}. "
    text += (
        f"It lies outside {accepted} for {listing(outside)}."
        if outside
        else f"{'Both' if len(checks) == 2 else 'All'} lie within {accepted}."
    )
    if lacking := failed_refits(checks[0]):
        text += f" Another {counted(lacking, 'refit')} did not converge or had too few data."
    if years := collapsed_peels(study):
        refits = "refit" if len(years) == 1 else "refits"
        text += f" These values include the {refits} to {spans(years)}, which collapsed."
    return text + drift(study)


def drift(study: ReportResults) -> str:
    stock = [each for each in checks_made(study, "mohns_rho") if each.kind == "ssb" and failed(each)]
    return "".join(
        f" As years of data were added, estimates of {study.symbols.stock} were on average revised "
        f"{'upward' if each.value < 0 else 'downward'}."
        for each in stock
    )


def hindcasts(study: ReportResults) -> str:
    if not (checks := checks_made(study, "mase")):
        return "No index has enough hindcasts to be scored."
    skilled, others = ([each for each in checks if (each.value < 1) == wanted] for wanted in (True, False))
    parts = [f"better than that for {_named(study, skilled, 'MASE')}"] * bool(skilled)
    parts += [f"no better{' than that' * (not skilled)} for {_named(study, others, 'MASE')}"] * bool(others)
    fewest = min(each.count for each in checks)
    which = "The score rests" if len(checks) == 1 else "At least one score rests"
    text = f"The model predicts {', but '.join(parts)}."
    if years := {each.year for each in records(study.table("hindcast")) if pd.isna(each.predicted)}:
        text += (
            f" A prediction is lacking for {spans(sorted(years))}, whose refit did not converge or had too few data."
        )
    return text + f" {which} on only {counted(fewest, 'year')}, and so says little." * (fewest < _FEW_HINDCASTS)


def _runs_tests(study: ReportResults) -> str:
    if not (checks := checks_made(study, "runs_test")):
        return ""
    trending, short = list(filter(failed, checks)), sum(each.count < 10 for each in checks)
    if len(checks) == 1:
        text = f"The test finds {'a' if trending else 'no'} pattern in {_named(study, checks, 'p')}."
    elif trending:
        share = share_of(len(trending), len(checks), "series", "series")
        which = f": {_named(study, trending, 'p')}" if len(trending) <= _MOST_LISTED else ""
        text = f"The test finds a pattern in {share}{which}."
    else:
        which = "either" if len(checks) == 2 else f"any of the {number_word(len(checks))}"
        text = f"The test finds no pattern in {which} series."
    where = "here" if short == len(checks) else f"in {number_word(short)} of these series"
    return text + f" With fewer than ten years, as {where}, it has little power." * bool(short)


def _recruitment_pattern(study: ReportResults) -> str:
    sentences = [
        f"Over {counted(each.count, 'year class', 'year classes')}, the test finds {'a' if failed(each) else 'no'} "
        f"pattern ({f'p = {check_value(each)}'.replace('= <', '< ')})."
        for each in checks_made(study, "recruitment_pattern")
    ]
    sentences += [
        f"The autocorrelation from one year to the next is {check_value(each)}."
        for each in checks_made(study, "recruitment_autocorrelation")
    ]
    if shift := recent_shift(study):
        sentences.append(f"Since {shift.year:.0f}, recruitment has been {percent(shift.value)} of the curve's level.")
    return " ".join(sentences)


def _sdnrs(study: ReportResults) -> str:
    if not (checks := checks_made(study, "sdnr")):
        return ""
    low, high = (pick(checks, key=lambda each: each.value) for pick in (min, max))
    text = f"Here it is {check_value(low)}" if low is high else f"Here it is {check_value(low)} to {check_value(high)}"
    if tested := [each for each in checks if not pd.isna(each.passed)]:
        count = sum(map(failed, tested))
        if len(checks) == 1:
            text += f", which is {'above' if count else 'within'} its limit"
        else:
            noun = "series" if len(tested) == len(checks) else "series tested"
            share = share_of(count or len(tested), len(tested), noun, noun)
            text += f", and is {'above' if count else 'within'} its limit in {share}"
    sentences = [f"{text}."]
    for why in dict.fromkeys(filter(None, map(why_no_test, checks))):
        untested = [each for each in checks if why_no_test(each) == why]
        if len(untested) == len(checks) == 1:
            sentences.append(f"That is no test, since {why}.")
        else:
            which = share_of(len(untested), len(checks), "series", "series")
            sentences.append(f"For {which} that is no test, since {why}.")
    return " ".join(sentences)


def _catch_fits(study: ReportResults) -> str:
    parts = []
    for each in checks_made(study, "catch_fit"):
        outcome = "within the limit"
        if failed(each):
            outcome = f"beyond the limit, for {named(study, 'landings', each.source)} in {each.year:.0f}"
        parts.append(f"{check_value(each)} for {each.kind} ({outcome})")
    return f"It is {listing(parts)}." if parts else ""


def overdispersed(study: ReportResults) -> bool:
    """A short series can exceed the mark by chance, so one that passes its test does not count."""
    doubtful = (each for each in checks_made(study, "sdnr") if pd.isna(each.passed) or failed(each))
    return study.aged and not study.given and any(each.value > _OVERDISPERSED for each in doubtful)


def _on_bounds(study: ReportResults) -> str:
    names = [lower(parameter_name(study, each)) for each in records(study.table("parameters", on_bound=True))]
    if not names:
        return "No parameter is on a bound."
    shown = [
        *names[:_MOST_NAMED],
        *[f"{number_word(max(len(names) - _MOST_NAMED, 0))} more"] * (len(names) > _MOST_NAMED),
    ]
    return f"The search left {counted(len(names), 'parameter')} on a bound: {listing(shown)}."


def _failures(study: ReportResults) -> Iterator[str]:
    """Each kind of failed check."""
    failing = list(filter(failed, records(study.table("scorecard"))))
    for name in dict.fromkeys(each.check for each in failing):
        checks = [each for each in failing if each.check == name]
        if name in _OF_EACH_SERIES:
            tested = sum(each.check == name for each in judged_checks(study))
            if len(checks) > _MOST_LISTED:
                yield f"{_OF_EACH_SERIES[name]} for {share_of(len(checks), tested, 'series', 'series')}"
            else:
                yield f"{_OF_EACH_SERIES[name]} for {listing(subject(study, each) for each in checks)}"
            continue
        yield {
            "better_optimum": "restarts found a better fit",
            "gradient": "the search did not reach a minimum",
            "hessian": "the Hessian is not positive definite, so there are no standard errors",
            "bounds": f"{counted(checks[0].value, 'parameter is', 'parameters are')} on a bound",
            "restarts": "no restart confirmed the best fit",
            "mohns_rho": f"Mohn’s rho shows a retrospective pattern in {_named(study, checks)}",
            "catch_fit": f"the fit misses {listing(subject(study, each) for each in checks)} beyond their stated error",
            "recruitment_pattern": "recruitment has runs or a recent shift",
        }.get(name, f"{escape(name)} fails")


def score(study: ReportResults, brief: bool = False) -> str:
    """`brief` leaves out the checks that could not be made."""
    judged = judged_checks(study)
    if not (failures := list(_failures(study))):
        verdict = f"{capital(run_in_sentence(study))} passes {share_of(len(judged), len(judged), 'check')}." * bool(
            judged
        )
    else:
        share = share_of(sum(map(failed, judged)), len(judged), "check")
        verdict = f"{capital(run_in_sentence(study))} fails {share}: {clauses(failures)}."
    return verdict if brief else f"{verdict} {gaps(study)}".strip()


@block
def unconverged(study: ReportResults) -> Iterator[Notice]:
    if not study.converged:
        text = (
            "The numbers here are where the search stopped. They are shown to help find the cause, and "
            "determine no status."
        )
        yield Notice(Markdown(text), "The base model did not converge", "warning")


def _for_readers(study: ReportResults, warning: str) -> str:
    """A warning without the setting's key or the instruction to the analyst, and with labels in place of ids."""
    text = re.sub(r"(?<=\. )[a-z_]+(\.\w+)+: |(?<=\.) (Check|Replace|Use|Set) (?:[^.]|\.\w)*\.$", "", warning)
    sources = {**study.settings.indices, **study.settings.fleets}
    parts = re.split(r'"([^"]+)"', text)
    return "".join(
        escape(part)
        if position % 2 == 0
        else quoted(label_of(part, sources[part]) if part in sources else escape(part))
        for position, part in enumerate(parts)
    )


@block
def data_warnings(study: ReportResults) -> Iterator[Prose]:
    if warnings := [each for each in records(study.table("warnings")) if not getattr(each, "kind", "")]:
        yield Prose(bullets(_for_readers(study, each.warning) for each in warnings))


@fitted_words
def refitting(study: ReportResults) -> Wording:
    fit = study.fits[BASE]
    yield "rho.finding", rho(study)
    yield from ((f"rho.{each.kind}", check_value(each)) for each in checks_made(study, "mohns_rho"))
    yield "hindcast.finding", hindcasts(study)
    removed = [study.years.last - each.last_year for each in records(study.table("peels"))]
    yield "peels.count", counted(max(removed, default=0), "year")
    yield "on_bounds", len(study.table("parameters", on_bound=True)) > 0
    if not study.given:
        yield "gradient", significant(fit.max_gradient, 2, [study.settings.estimation.gradient_limit])
        yield "convergence.message", escape(fit.message)
        yield "bounds.finding", _on_bounds(study)
        yield "hessian_positive", fit.hessian_positive in (True,)
        yield "hessian_failed", fit.hessian_positive in (False,)
    yield (
        "correlations.count",
        counted(len(study.table("correlations")), "pair of parameters is", "pairs of parameters are"),
    )


@words
def diagnostics(study: ReportResults) -> Wording:
    yield "scorecard.finding", score(study)
    yield "scorecard.failures", f"{capital(clauses(failures))}." if (failures := list(_failures(study))) else ""
    yield "scorecard.gaps", gaps(study)
    yield "failed_checks", any(map(failed, records(study.table("scorecard"))))
    yield "runs_test.finding", _runs_tests(study)
    yield "sdnr.finding", _sdnrs(study)
    yield "residual_checks", bool(checks_made(study, "sdnr"))
    yield "catch_checks", bool(checks_made(study, "catch_fit"))
    yield "catch_fit.finding", _catch_fits(study)
    yield "overdispersed", overdispersed(study)
    yield "recruitment_tested", bool(checks_made(study, "recruitment_pattern"))
    yield "recruitment_pattern.finding", _recruitment_pattern(study)
