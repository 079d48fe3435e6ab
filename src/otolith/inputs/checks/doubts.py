"""What is legal but may not be what the user meant."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.age_doubts import age_doubts
from otolith.inputs.checks.elsewhere import source_doubts
from otolith.inputs.checks.old_defaults import old_default_doubts
from otolith.inputs.checks.slips import slips
from otolith.inputs.compositions import BIN_COLUMNS, unfished
from otolith.inputs.given_catches import catches_taken, years_with_given_f
from otolith.inputs.model_checks import checks_of

_LOWEST_SUM = 0.9


def _sample_doubts(assessment: Assessment) -> Iterator[InputProblem]:
    for measure in BIN_COLUMNS:
        table, flags = assessment.tables[f"{measure}_comps"], assessment.tables["length_comp_flags"]
        for source in np.unique(table["source"]).tolist():
            rows = table.where(table["source"] == source)
            years, first, sample = np.unique(rows["year"], return_index=True, return_inverse=True)
            sums = np.bincount(sample, rows["proportion"])  # NaN where bins are unread, and so explained
            flagged = np.isin(years, flags["year"][flags["source"] == source]) & (measure == "length")
            for each in np.flatnonzero((sums > 0) & (sums < _LOWEST_SUM) & ~flagged):
                yield rows.problem(
                    first[each], f'the {years[each]} sample of "{source}" sums to {sums[each]:.2f}. Are rows missing?'
                )
            for each in np.flatnonzero(unfished(assessment.catches, assessment.settings, source, years) & (sums != 0)):
                yield rows.problem(
                    first[each], f'"{source}" has a sample but no catch in {years[each]}, so the sample is not fitted.'
                )


def _catch_doubts(assessment: Assessment) -> Iterator[InputProblem]:
    settings, is_given = assessment.settings, assessment.settings.estimates == "given"
    discarding = {series.name for series in assessment.catches if series.kind == "discards" and series.fitted.any()}
    for series in catches_taken(assessment) if is_given else assessment.catches:
        file, subject = assessment.tables[series.kind].file, f'fleet "{series.name}"'
        fleet = settings.fleets[series.name]
        span, with_f = settings.years.span(fleet.years), years_with_given_f(assessment, series) if is_given else ()
        listed, known = {*series.years, *with_f}, {*series.years[series.fitted], *with_f}
        if not known:
            only_discards = series.kind == "landings" and series.name in discarding
            if not only_discards:
                yield InputProblem(file, f"{subject} has no {series.kind} in the model's years.")
            continue
        if gaps := sorted(set(range(min(listed), max(listed) + 1)) - known):
            years = ", ".join(map(str, gaps))
            cause = f"{subject} has no value for {years}, so its F is taken from the neighbouring years."
            yield InputProblem(file, f"{cause} A missing year is not a zero: if it caught nothing, type 0.")
        # A fleet that begins much later than the model plainly did not exist. One that is a year late may lack a row.
        if min(listed) == span.start + 1 and series.kind == "landings" and not fleet.earlier_years_average:
            cause = f"{subject} has no landings for {span.start}, so they are taken as zero."
            yield InputProblem(file, f"{cause} If that is right, type 0, or set the fleet's years.")
        if max(listed) < span.stop - 1:
            yield InputProblem(file, f"{subject} has no {series.kind} after {max(listed)}, so they are taken as zero.")


def doubts(assessment: Assessment) -> Iterator[InputProblem]:
    """Warnings about a valid assessment, each saying what the model will do."""
    settings = assessment.settings
    yield from slips(assessment)
    yield from age_doubts(assessment)
    yield from checks_of(settings.model).doubts(assessment)
    if settings.of_model.catch_table == "landings":
        yield from _catch_doubts(assessment)
    sampled = {each.name for each in assessment.compositions if each.kind == "index"}
    for series in assessment.indices:
        if not len(series.years) and series.name not in sampled:
            yield InputProblem(
                assessment.tables["indices"].file, f'index "{series.name}" has no value in the model\'s years.'
            )
    if (
        settings.estimates == "given"
        and (given := assessment.files["given_numbers"])["year"].max() > settings.years.last + 1
    ):
        yield InputProblem(given.file, f"these estimates were made with data from after {settings.years.last}.")
    yield from source_doubts(assessment)
    yield from _sample_doubts(assessment)
    informed = any(each.fitted.any() for each in assessment.indices) or any(
        each.fitted.any() for each in assessment.compositions
    )
    if settings.estimates == "estimated" and not informed and not settings.of_model.fixes_r0:
        cause = "no index or composition is fitted. Landings alone cannot show the stock's size or its status."
        yield InputProblem("assessment.yml", cause)
    options = settings.projections
    takes_as_known = options and (options.uncertainty == "recruitment" or settings.estimates == "given")
    if options and options.p_star and takes_as_known and not settings.ensemble.replicates:
        allowed = "future recruitment alone" if settings.has_ages else "no uncertainty"
        cause = f"without an ensemble or standard errors, the ABC allows for {allowed}, and will be close to the OFL."
        yield assessment.typed.problem(("projections", "p_star"), cause)
    history = assessment.tables["life_history"]
    if (
        settings.biology.spawners == "both_sexes"
        and len(history)
        and not {"maturity", "male_maturity"} & history.columns.keys()
    ):
        yield InputProblem(history.file, "there is no male_maturity, so males are taken to mature as females do.")
    table = assessment.tables["indices"]
    for position in np.flatnonzero(table["value"] == 0):
        yield table.problem(position, "an index of zero has no logarithm, so it is not fitted.")
    yield from old_default_doubts(assessment)
