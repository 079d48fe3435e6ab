"""How far to trust the results, in words for a manager."""

from collections.abc import Iterator
from typing import Any

from otolith.report.exhibits import block
from otolith.report.front import placeholder_warning
from otolith.report.model_methods import methods_of
from otolith.report.names import lower, name_of
from otolith.report.rounding import percent
from otolith.report.study import BASE, ReportResults
from otolith.report.values import refits, source
from otolith.report.values.conventions import tested_conventions
from otolith.report.values.data import catches_fitted, mortality_estimated
from otolith.report.values.diagnostics import failed, gaps, judged_checks, overdispersed, recent_shift, subject
from otolith.report.values.fits import landings_misfit
from otolith.report.values.phrases import fleets_named, run_in_sentence
from otolith.report.values.verdict import grade, tally
from otolith.report.wording import bullets, capital, counted, listing, share_of
from otolith.typesetting.document import Notice, Prose, escape

_STILL_UNCERTAIN = "Status is uncertain all the same, especially near a threshold."
_POOR_LANDINGS = 0.25  # a miss of a year's total that a reader of the summary should know of

_FOUND_BY_STAGES = {
    "proxy": "The proxy for MSY does not suit this stock.",
    "extrapolation": "The target is an extrapolation.",
    "bound": "A key estimate is not determined by the data.",
    "unseen": "The latest year classes are assumed.",
    "recruitment_sd": "The bias correction does not suit the estimates.",
    "ensemble": "The ensemble is incomplete or tilted.",
    "projections": "The projections are not as asked.",
}
_BY_SOURCE = {
    "runs_test": ("The model misses trends in", "series", "series"),
    "sdnr": ("The data scatter more than is assumed for", "series", "series"),
    "mase": ("Forecasts one year ahead are poor for", "index", "indices"),
}


def _retrospective(study: ReportResults, failing: list[Any]) -> str:
    shifts = listing(
        f"{subject(study, each)} {percent(abs(each.value))} {'higher' if each.value > 0 else 'lower'}"
        for each in failing
    )
    text = f"Fits with fewer years of data put {shifts}, on average, than the full fit (a retrospective pattern)."
    if years := refits.collapsed_peels(study):
        text += f" That includes {counted(len(years), 'fit')} that collapsed."
    return text


def _failure(study: ReportResults, name: str, failing: list[Any], total: int) -> str:
    """One kind of failed check, in a sentence."""
    first = failing[0]
    if name == "mohns_rho":
        return _retrospective(study, failing)
    if name == "bounds":
        return f"The fit pushes {counted(first.value, 'parameter')} to the limit allowed."
    if name == "catch_fit":
        fleets = fleets_named(study, [each.source for each in failing])
        return f"The fit misses some {listing(each.kind for each in failing)} of {fleets} beyond their stated error."
    if name == "recruitment_pattern" and (shift := recent_shift(study)):
        return f"Recruitment has been {'low' if shift.value < 1 else 'high'} since {shift.year:.0f}."
    if name in _BY_SOURCE:
        opening, *nouns = _BY_SOURCE[name]
        which = subject(study, first) if len(failing) == 1 else share_of(len(failing), total, *nouns)
        return f"{opening} {which}."
    return {
        "better_optimum": "Other starting values give a better fit.",
        "gradient": "The search for the best fit did not finish.",
        "hessian": "The data do not determine every parameter, so there are no standard errors.",
        "recruitment_pattern": "Recruitment has not varied at random from year to year.",
        "restarts": "No search from other starting values confirmed the fit.",
    }.get(name, f"The check of {escape(name)} fails.")


def _graded(study: ReportResults, title: str) -> str:
    heading = f"{title}: {grade(study).name.lower()}"
    return f"{heading}, {tally(study, 'failing', 'passing')}" if judged_checks(study) else heading


def _of_checks(study: ReportResults, said_elsewhere: tuple[str, ...]) -> list[str]:
    judged = judged_checks(study)
    if not (judged or gaps(study)):
        return []
    title = "Diagnostics" if study.settings.report.advice_run == BASE else "Diagnostics of the base run"
    sentences = [f"**{_graded(study, title)}** (@tbl-scorecard)."]
    for name in dict.fromkeys(each.check for each in judged if failed(each) and each.check not in said_elsewhere):
        tested = [each for each in judged if each.check == name]
        sentences.append(_failure(study, name, list(filter(failed, tested)), len(tested)))
    return [" ".join([*sentences, gaps(study)]).strip()]


def _of_given(study: ReportResults) -> Iterator[str]:
    refit = study.fitted
    if study.uncertainty_is_given:
        text = "**The uncertainty of status is the source's** (@tbl-source), and could not be checked."
        if study.settings.projections:
            text += " It does not enter the projections, whose probabilities are therefore too confident."
        yield text
    else:
        text = "**No measure of uncertainty is available** for the base run, whose estimates were not fitted here"
        if refit is study:
            text += ", and the checks that need a refit could not be made"
        yield f"{text}. {_STILL_UNCERTAIN}"
    if found := source.sensitivities(study):
        yield f"**The source's other assumptions** (@tbl-source-sensitivities). {found}"
    if refit is not study and judged_checks(refit):
        title = _graded(refit, f"Diagnostics of {run_in_sentence(refit)}")
        yield f"**{title}** (@sec-second-models). {capital(grade(refit).reason)}."


def _held(study: ReportResults) -> str:
    """What the intervals do not vary, although MSY is in proportion to it or rests on it."""
    held = list(study.settings.ensemble.hold.values()) if study.kept > 1 else []
    if study.kept > 1:
        r0_is_fixed = len(study.table("ensemble_benchmarks", quantity="r0")) > 0 and not study.interval("r0")
    else:
        r0_is_fixed = study.settings.of_model.fixes_r0 and not study.given
    if "r0" in held or (study.aged and r0_is_fixed):
        return (
            f"Unfished recruitment (R~0~) is held fixed, so the {study.symbols.msy} and the stock's benchmarks are far "
            "less certain than shown."
        )
    return f"Every run takes {listing(lower(name_of(study, each)) for each in held)} as known." if held else ""


def _left_out_of_intervals(study: ReportResults) -> Iterator[str]:
    if overdispersed(study):
        yield "Some data scatter more than the model assumes (@sec-residuals)."
    options = study.settings.ensemble
    catches_varied = study.kept > 1 and options.method != "residuals" and not study.exact_catches
    if not (catches_fitted(study) or catches_varied or (study.kept > 1 and options.draws)):
        known = "catches and natural mortality" if study.aged and not mortality_estimated(study) else "catches"
        yield f"The {known} are taken as exact (@sec-uncertainty)."
    if held := _held(study):
        yield held
    yield from methods_of(study).left_out_of_intervals(study)


def _of_uncertainty(study: ReportResults) -> Iterator[str]:
    if not study.interval_name:
        yield f"**No measure of uncertainty is available.** {_STILL_UNCERTAIN}"
    elif reasons := list(_left_out_of_intervals(study)):
        yield " ".join(["**The intervals and probabilities are probably too confident.**", *reasons])


def _of_landings(study: ReportResults) -> Iterator[str]:
    misses = landings_misfit(study)
    if len(misses) and misses.abs().max() > _POOR_LANDINGS:
        year: Any = misses.abs().idxmax()
        yield (
            f"**The model does not follow the reported landings closely** (@sec-fit). In {year} its landings are "
            f"{percent(abs(misses[year]))} {'above' if misses[year] > 0 else 'below'} the reported total."
        )


@block
def notices(study: ReportResults) -> Iterator[Notice]:
    """What a reader of the summary alone must know about the data."""
    if notice := study.settings.report.notice:
        yield Notice(notice)
    if study.results.manifest.get("placeholders"):
        yield Notice(placeholder_warning(study), kind="warning")


@block
def cautions(study: ReportResults) -> Iterator[Prose]:
    scatter_is_told = study.converged and study.interval_name and overdispersed(study)
    items = _of_checks(study, ("sdnr",) if scatter_is_told else ())
    for kind, title in _FOUND_BY_STAGES.items():
        if said := study.cautions(kind):
            items.append(f"**{title}** {' '.join(said)}")
    if study.given:
        items += _of_given(study)
    elif study.converged:
        items += _of_uncertainty(study)
    items += _of_landings(study)
    if study.converged:
        items += refits.challenges(study) + tested_conventions(study)
    if items:
        yield Prose(bullets(items))
