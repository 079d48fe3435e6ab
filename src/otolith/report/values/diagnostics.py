"""What the diagnostics found."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from otolith.report.document import Markdown, Notice, Prose, escape
from otolith.report.exhibits import Wording, block, fitted_words, words
from otolith.report.names import lower, parameter_name, tested_name
from otolith.report.rounding import exact, fixed, percent, significant
from otolith.report.study import BASE, Study, records
from otolith.report.wording import bullets, capital, counted, listing, quoted, share_of

_OVERDISPERSED = 1.5  # an SDNR above which the assumed errors are clearly too small
_MOST_NAMED, _MOST_LISTED = 6, 3


def _checks(study: Study, name: str) -> list[Any]:
    return records(study.table("scorecard", check=name))


def failed(check: Any) -> bool:
    return not (pd.isna(check.passed) or check.passed)


def check_value(check: Any) -> str:
    limits = [limit for limit in (check.lower, check.upper) if not pd.isna(limit)]
    if check.check == "hessian":
        return "yes" if check.value else "no"
    if check.check == "runs_test" and check.value < 0.005:
        return "<0.01"
    if check.check in ("bounds", "restarts"):
        return f"{check.value:.0f}" + f" of {check.count:.0f}" * (check.check == "restarts")
    return significant(check.value, 2, limits) if check.check == "gradient" else fixed(check.value, 2, limits)


def _named(study: Study, checks: list[Any]) -> str:
    return listing(f"{tested_name(study, each.kind, each.source)} ({check_value(each)})" for each in checks)


def rho(study: Study) -> str:
    if not (checks := _checks(study, "mohns_rho")):
        return "No retrospective refit converged, so there is no Mohn’s rho."
    values = listing(f"{check_value(each)} for {tested_name(study, each.kind, '')}" for each in checks)
    accepted = f"the accepted range of {exact(checks[0].lower)} to {exact(checks[0].upper)}"
    outside = [tested_name(study, each.kind, "") for each in checks if failed(each)]
    text = f"Mohn’s rho, over {counted(checks[0].count, 'refit')}, is {values}. "
    text += f"It lies outside {accepted} for {listing(outside)}." if outside else f"Each lies within {accepted}."
    return text + drift(study)


def drift(study: Study) -> str:
    stock = [each for each in _checks(study, "mohns_rho") if each.kind == "ssb" and failed(each)]
    return "".join(
        f" As years of data were added, estimates of {study.symbols.stock} were on average revised "
        f"{'upward' if each.value < 0 else 'downward'}."
        for each in stock
    )


def hindcasts(study: Study) -> str:
    checks = _checks(study, "mase")
    return (
        " ".join(
            f"For {quoted(study.source('index', each.source))}, the MASE over "
            f"{counted(each.count, 'year')} is {check_value(each)}: "
            f"the model predicts {'better' if each.value < 1 else 'no better'} than repeating the last observation."
            for each in checks
        )
        or "No index has enough hindcasts to be scored."
    )


def _runs_tests(study: Study) -> str:
    if not (checks := _checks(study, "runs_test")):
        return ""
    text = (
        "The runs test is passed by "
        f"{share_of(sum(not failed(each) for each in checks), len(checks), 'series', 'series')} tested."
    )
    trending = list(filter(failed, checks))
    text += f" It fails for {_named(study, trending)}, where residuals of one sign come in runs." * bool(trending)
    return text + " With fewer than ten years, as in some of these, the test has little power." * any(
        each.count < 10 for each in checks
    )


def _sdnrs(study: Study) -> str:
    if not (checks := _checks(study, "sdnr")):
        return ""
    low, high = (pick(checks, key=lambda each: each.value) for pick in (min, max))
    if low is high:
        return f"The SDNR is {check_value(low)}."
    wide = sum(each.value > _OVERDISPERSED for each in checks)
    excess = f", and exceeds {_OVERDISPERSED} in {share_of(wide, len(checks), 'series', 'series')}" * bool(wide)
    return f"The SDNR ranges from {check_value(low)} to {check_value(high)}{excess}."


def overdispersed(study: Study) -> bool:
    return study.aged and not study.given and any(each.value > _OVERDISPERSED for each in _checks(study, "sdnr"))


def _small(share: float) -> str:
    return "less than 0.1%" if share < 0.001 else percent(share, 0)


def _on_bounds(study: Study) -> str:
    names = [lower(parameter_name(study, each)) for each in records(study.table("parameters", on_bound=True))]
    if not names:
        return "No parameter is on a bound."
    shown = [*names[:_MOST_NAMED], *[f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)]
    return f"{capital(counted(len(names), 'parameter is', 'parameters are'))} on a bound: {listing(shown)}."


def _failures(study: Study, brief: bool) -> Iterator[str]:
    """Each kind of failed check, in words for a manager."""
    failing = list(filter(failed, records(study.table("scorecard"))))
    for name in dict.fromkeys(each.check for each in failing):
        checks = [each for each in failing if each.check == name]
        if name in ("runs_test", "mase") and (brief or len(checks) > _MOST_LISTED):
            tested = share_of(len(checks), len(_checks(study, name)), "series", "series")
            yield f"{'hindcasts miss their limit' if name == 'mase' else 'residuals show trends'} for {tested}"
            continue
        yield {
            "better_optimum": "restarts found a better fit",
            "gradient": "the search did not reach a minimum",
            "hessian": "the Hessian is not positive definite, so there are no standard errors",
            "bounds": f"{counted(checks[0].value, 'parameter is', 'parameters are')} on a bound",
            "restarts": "no restart confirmed the best fit",
            "mohns_rho": f"Mohn’s rho shows a retrospective pattern in {_named(study, checks)}",
            "runs_test": "residuals show trends for "
            + listing(tested_name(study, each.kind, each.source) for each in checks),
            "mase": "hindcasts miss their limit for "
            + listing(f"{quoted(study.source('index', each.source))} (MASE {check_value(each)})" for each in checks),
        }.get(name, f"{escape(name)} fails")


def score(study: Study, brief: bool = False) -> str:
    judged = [each for each in records(study.table("scorecard")) if not pd.isna(each.passed)]
    if not (failures := list(_failures(study, brief))):
        return f"{capital(study.name)} passes {share_of(len(judged), len(judged), 'check')}." * bool(judged)
    share = share_of(sum(map(failed, judged)), len(judged), "check")
    return f"{capital(study.name)} fails {share}: {listing(failures)}."


@block
def unconverged(study: Study) -> Iterator[Notice]:
    if not study.converged:
        text = (
            "The numbers here are where the search stopped. They are shown to help find the cause, and "
            "determine no status."
        )
        yield Notice(Markdown(text), "The base model did not converge", "warning")


@block
def data_warnings(study: Study) -> Iterator[Prose]:
    if warnings := records(study.table("warnings")):
        yield Prose(bullets(escape(each.warning) for each in warnings))


@fitted_words
def refitting(study: Study) -> Wording:
    fit = study.fits[BASE]
    yield "rho.finding", rho(study)
    yield from ((f"rho.{each.kind}", check_value(each)) for each in _checks(study, "mohns_rho"))
    yield "hindcast.finding", hindcasts(study)
    yield "peels.count", counted(len(study.table("peels")), "year")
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
def diagnostics(study: Study) -> Wording:
    yield "scorecard.finding", score(study)
    yield "failed_checks", any(map(failed, records(study.table("scorecard"))))
    yield "runs_test.finding", _runs_tests(study)
    yield "sdnr.finding", _sdnrs(study)
    yield "residual_checks", bool(_checks(study, "sdnr"))
    yield "overdispersed", overdispersed(study)
    for kind in ("landings", "discards", "index"):
        fits = study.table("series_fits", kind=kind)
        if len(fits) and (misses := (fits["predicted"] / fits["observed"] - 1).abs()[fits["observed"] > 0]).size:
            worst = fits.loc[misses.index].iloc[int(misses.argmax())]
            yield (
                f"fit.{kind}",
                f"a median of {_small(misses.median())} and by at most {_small(misses.max())} "
                f"({study.source(kind, str(worst['source']))}, {worst['year']})",
            )
