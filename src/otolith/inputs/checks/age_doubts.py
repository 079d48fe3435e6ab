"""Rows by age that a model drops, pools, rescales or takes for zero."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.phrases import spans
from otolith.inputs.series import catch_at_age, unfished_cells
from otolith.models.vpa.settings import Link
from otolith.tables.layouts import WEIGHT_COLUMNS, Table
from otolith.tables.life_history import by_source, schedule_of

_SCHEDULES = (*WEIGHT_COLUMNS, "fecundity", "natural_mortality", "proportion_mature")
_SCHEDULES_BY_SEX = ("maturity", "female_maturity", "male_maturity", "proportion_female", "proportion_male")
_ALIKE = 0.02  # as a share of the plus group's value
_ROUNDED = 0.03  # of the sum of a row of proportions


def _older_rows(table: Table, last: int) -> Iterator[InputProblem]:
    older, plus = table.where(table["age"] > last), table.where(table["age"] == last)
    if not (len(older) and len(plus)):
        return
    for column in (each for each in (*_SCHEDULES, *_SCHEDULES_BY_SEX) if each in table):
        own, beyond = plus[column].mean(), older[column].mean()
        if abs(beyond - own) > _ALIKE * own:
            cause = (
                f"the rows of ages above {last}, the plus group, are not used. All those fish get the {column} of age "
                f"{last}, {own:.3g}, though the older rows average {beyond:.3g}. Make that row the mean over the plus "
                "group's fish and delete the others, or raise ages.last."
            )
            yield older.problem(0, cause)
            return


def _reading_sums(table: Table, from_age: str, to_age: str) -> Iterator[InputProblem]:
    sums, others = (np.bincount(table[column], table["proportion"]) for column in (from_age, to_age))
    if len(odd := np.flatnonzero((sums > 0) & (abs(sums - 1) > _ROUNDED))):
        cause = f"the proportions for {from_age} {spans(odd)} do not sum to 1, and are rescaled."
        if (abs(others[others > 0] - 1) <= _ROUNDED).all():
            cause += f" Those for each {to_age} do: is the matrix transposed?"
        yield table.problem(np.argmax(table[from_age] == odd[0]), cause)


def _missing_catches(assessment: Assessment) -> Iterator[InputProblem]:
    settings, table = assessment.settings, assessment.tables["catch_at_age"]
    assert settings.ages
    if (young := (table["age"] < settings.ages.first) & (table["number"] > 0)).any():
        share = table["number"][young].sum() / table["number"].sum()
        cause = f"the catches below age {settings.ages.first}, ages.first, are left out: {share:.1%} of the fish."
        yield table.problem(np.argmax(young), cause)
    for (name, fleet), catch in zip(settings.fleets.items(), catch_at_age(table, settings), strict=True):
        years = np.array(settings.years.span(fleet.years), int)
        absent = np.isnan(catch[years - settings.years.first])
        if (whole := absent.all(axis=1)).any():
            cause = f'fleet "{name}" has no rows for {spans(years[whole])}, so its catch is taken as zero.'
            remedy = "A missing year is not a zero: if it caught nothing, type 0, or set the fleet's years."
            yield InputProblem(table.file, f"{cause} {remedy}")
        # An age that a fleet never has is plainly one that it does not catch.
        if (gaps := (absent & ~absent.all(axis=0)).any(axis=1) & ~whole).any():
            cause = f'fleet "{name}" lacks rows for some of its ages in {spans(years[gaps])}, which are taken as zero.'
            yield InputProblem(table.file, f"{cause} If that is right, type 0.")


def _missing_selection(assessment: Assessment) -> Iterator[InputProblem]:
    """The cells that an index's vulnerability needs and its table lacks."""
    settings = assessment.settings
    assert settings.ages
    for series in assessment.indices:
        index, years = settings.indices[series.name], series.years[series.fitted]
        first, last = index.ages or (settings.ages.first, settings.ages.last)
        table = assessment.tables["fixed_selectivity" if index.vulnerability == "fixed" else "partial_catch"]
        rows, ages = table.where(table["index"] == series.name), np.arange(first, last + 1)
        if index.vulnerability == "flat" or not (len(rows) and len(years)):
            continue
        if index.vulnerability == "fixed":
            absent = np.isnan(schedule_of(rows, "value", years, ages))
        else:
            cells = {*zip(rows["year"].tolist(), np.minimum(rows["age"], settings.ages.last).tolist(), strict=True)}
            absent = np.array([[(year, age) not in cells for age in ages.tolist()] for year in years.tolist()])
        # An index plainly does not select the youngest and oldest ages, if its table never has them.
        listed = np.flatnonzero(~absent.all(axis=0))
        if len(listed) and not index.ages:
            absent[:, : listed[0]] = absent[:, listed[-1] + 1 :] = False
        if absent.any():
            when = "" if absent.any(axis=1).all() else f" in {spans(years[absent.any(axis=1)])}"
            cause = f'index "{series.name}" lacks rows for age {spans(ages[absent.any(axis=0)])}{when}.'
            yield InputProblem(table.file, f"{cause} They are taken as zero. If that is right, type 0.")


def _last_zeros(assessment: Assessment) -> Iterator[InputProblem]:
    settings, table = assessment.settings, assessment.tables["catch_at_age"]
    assert settings.ages
    zero = settings.ages.first + np.flatnonzero(np.nansum(catch_at_age(table, settings)[:, -1], axis=0) == 0)
    if not len(zero):
        return
    cause = f"the catch of age {spans(zero)} in {settings.years.last}, the last year, is zero."
    if not unfished_cells(table, settings)[-1].any():
        effect = "It counts as one fish, which leaves almost none alive. Set vpa.zero_catch: no_fishing."
        yield InputProblem(table.file, f"{cause} {effect}")
        return
    rules = settings.vpa.terminal_f
    idle = [age for age, rule in rules.items() if age in zero or (isinstance(rule, Link) and rule.of_age in zero)]
    aside = f" vpa.terminal_f is set aside for age {spans(idle)}." if idle else ""
    yield InputProblem(table.file, f"{cause} Those fish are estimated from the indices alone.{aside}")


def age_doubts(assessment: Assessment) -> Iterator[InputProblem]:
    settings, tables = assessment.settings, assessment.tables
    if settings.model == "production" or not settings.ages:
        return
    weights = by_source(tables["weight_at_age"], settings).values()
    saved = assessment.files.get("life_history", Table.empty("life_history"))
    for table in (saved, tables["female_maturity"], *weights):
        yield from _older_rows(table, settings.ages.last)
    yield from _reading_sums(tables["ageing_error"], "true_age", "read_age")
    conversions = tables["age_conversion"]
    for reading in np.unique(conversions["from_reading"]):
        own = conversions.where(conversions["from_reading"] == reading)
        for other in np.unique(own["to_reading"]):
            yield from _reading_sums(own.where(own["to_reading"] == other), "from_age", "to_age")
    if settings.model == "vpa":
        yield from _missing_catches(assessment)
        yield from _missing_selection(assessment)
        yield from _last_zeros(assessment)
