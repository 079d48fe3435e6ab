"""How far to trust the results, for the summary."""

from collections.abc import Iterator

from otolith.report.document import Notice, Prose
from otolith.report.exhibits import block
from otolith.report.front import placeholder_warning
from otolith.report.study import Study
from otolith.report.values import refits
from otolith.report.values.conventions import tested_conventions
from otolith.report.values.diagnostics import drift, overdispersed, score
from otolith.report.wording import bullets


def _of_given(study: Study) -> Iterator[str]:
    refit = study.fitted
    yield (
        "**No measure of uncertainty is available** for given estimates"
        + ", and the checks that need a refit could not be made" * (refit is study)
        + ". Status is uncertain all the same, above all where a ratio is near 1."
    )
    if refit is not study and (found := score(refit, brief=True)):
        yield f"**Diagnostics of the refit** (@sec-second-models). {found}{drift(refit)}"


@block
def notices(study: Study) -> Iterator[Notice]:
    """What a reader of the summary alone must know about the data."""
    if notice := study.settings.report.notice:
        yield Notice(notice)
    if study.results.manifest.get("placeholders"):
        yield Notice(placeholder_warning(study), kind="warning")


@block
def cautions(study: Study) -> Iterator[Prose]:
    items = [f"**Diagnostics** (@tbl-scorecard). {found}{drift(study)}"] if (found := score(study)) else []
    items += _of_given(study) if study.given else []
    if overdispersed(study) and study.interval_name:
        items.append(
            "**Uncertainty is probably understated.** Some data scatter around the fit more than the model assumes "
            "(@sec-residuals), so the intervals and probabilities here are likely to be too confident."
        )
    if study.vpa and study.interval_name and not study.settings.ensemble.draws:
        items.append(
            "**The intervals reflect only the scatter of the indices.** The catch at age and natural mortality are "
            "taken as exact (@sec-uncertainty)."
        )
    if study.converged:
        items += refits.challenges(study) + tested_conventions(study)
    if items:
        yield Prose(bullets(items))
