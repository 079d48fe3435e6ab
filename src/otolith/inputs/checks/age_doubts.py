"""Rows by age that a model drops, pools, rescales or takes for zero."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.phrases import spans
from otolith.tables.layouts import WEIGHT_COLUMNS, Table
from otolith.tables.life_history import by_source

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


def age_doubts(assessment: Assessment) -> Iterator[InputProblem]:
    settings, tables = assessment.settings, assessment.tables
    if not settings.has_ages or not settings.ages:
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
