"""How far to trust the results, in words for a manager."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from otolith.report.document import Notice, Prose, escape
from otolith.report.exhibits import block
from otolith.report.front import placeholder_warning
from otolith.report.rounding import percent
from otolith.report.study import Study, groups, records
from otolith.report.values import refits
from otolith.report.values.conventions import is_centred, tested_conventions
from otolith.report.values.data import catches_fitted, mortality_estimated
from otolith.report.values.diagnostics import failed, gaps, overdispersed, subject
from otolith.report.values.fits import landings_misfit
from otolith.report.wording import bullets, capital, counted, listing, share_of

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
    "runs_test": ("The model misses trends in", "series tested", "series tested"),
    "mase": ("Forecasts one year ahead are poor for", "index tested", "indices tested"),
}


def _failure(study: Study, name: str, failing: list[Any], total: int) -> str:
    """One kind of failed check, in a sentence."""
    if name == "mohns_rho":
        shifts = listing(
            f"{subject(study, each)} {percent(abs(each.value))} {'higher' if each.value > 0 else 'lower'}"
            for each in failing
        )
        return (
            f"Fits with fewer years of data put {shifts}, on average, than the full fit does (a retrospective pattern)."
        )
    if name == "bounds":
        return f"The fit pushes {counted(failing[0].value, 'parameter')} to the limit of the range allowed."
    if name in _BY_SOURCE:
        opening, *nouns = _BY_SOURCE[name]
        which = subject(study, failing[0]) if len(failing) == 1 else share_of(len(failing), total, *nouns)
        return f"{opening} {which}."
    return {
        "better_optimum": "Other starting values give a better fit.",
        "gradient": "The search for the best fit did not finish.",
        "hessian": "The data do not determine every parameter, so there are no standard errors.",
        "recruitment_pattern": "Recruitment has come in runs, or has lately shifted.",
        "restarts": "No search from other starting values confirmed the fit.",
    }.get(name, f"The check of {escape(name)} fails.")


def _checked(study: Study) -> str:
    judged = [each for each in records(study.table("scorecard")) if not pd.isna(each.passed)]
    count = sum(map(failed, judged))
    share = share_of(count or len(judged), len(judged), "standard check")
    sentences = [f"{capital(study.name)} {'fails' if count else 'passes'} {share}."] * bool(judged)
    for name, rows in groups(study.table("scorecard"), "check"):
        if failing := list(filter(failed, records(rows))):
            sentences.append(_failure(study, name, failing, int(rows["passed"].notna().sum())))
    return " ".join([*sentences, gaps(study)]).strip()


def _of_given(study: Study) -> Iterator[str]:
    refit = study.fitted
    yield (
        "**No measure of uncertainty is available** for the base run, whose estimates were not fitted here"
        + ", and the checks that need a refit could not be made" * (refit is study)
        + f". {_STILL_UNCERTAIN}"
    )
    if refit is not study and (found := _checked(refit)):
        yield f"**Diagnostics of the refit** (@sec-second-models). {found}"


def _of_uncertainty(study: Study) -> Iterator[str]:
    if not study.interval_name:
        yield f"**No measure of uncertainty is available.** {_STILL_UNCERTAIN}"
        return
    if overdispersed(study):
        yield (
            "**Uncertainty is probably understated.** Some data scatter around the fit more than the model assumes "
            "(@sec-residuals), so the intervals and probabilities here are likely to be too confident."
        )
    if is_centred(study):
        yield (
            "**The intervals leave out the uncertainty in average recruitment.** The fit takes the mean of its own "
            "years for the stock's long-term level, so MSY and status are less certain than shown (@sec-conventions)."
        )
    options = study.settings.ensemble
    catches_varied = study.kept > 1 and options.method != "residuals" and not study.exact_catches
    if not (catches_fitted(study) or catches_varied or (study.kept > 1 and options.draws)):
        known = " and natural mortality" * (study.aged and not mortality_estimated(study))
        of_recruits = study.aged and not is_centred(study) and (study.kept <= 1 or options.redraw_priors)
        scatter = "the indices and of recruitment" if of_recruits else "the indices"
        yield (
            f"**The intervals reflect only the scatter of {scatter}.** The catches{known} are taken as exact "
            "(@sec-uncertainty)."
        )
    if study.settings.model == "production":
        yield (
            "**The model has no good or poor years.** Its stock grows exactly as its curve says. A real stock's "
            "growth varies, so the intervals are likely to be too narrow."
        )


def _of_landings(study: Study) -> Iterator[str]:
    misses = landings_misfit(study)
    if len(misses) and misses.abs().max() > _POOR_LANDINGS:
        year: Any = misses.abs().idxmax()
        yield (
            f"**The model does not follow the reported landings closely** (@sec-fit). In {year} its landings are "
            f"{percent(abs(misses[year]))} {'above' if misses[year] > 0 else 'below'} the reported total."
        )


@block
def notices(study: Study) -> Iterator[Notice]:
    """What a reader of the summary alone must know about the data."""
    if notice := study.settings.report.notice:
        yield Notice(notice)
    if study.results.manifest.get("placeholders"):
        yield Notice(placeholder_warning(study), kind="warning")


@block
def cautions(study: Study) -> Iterator[Prose]:
    items = [f"**Diagnostics** (@tbl-scorecard). {found}"] if (found := _checked(study)) else []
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
