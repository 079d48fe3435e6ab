"""What is legal in a VPA but may not be what the user meant."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.phrases import spans
from otolith.inputs.model_checks import Unsound
from otolith.inputs.series import catch_at_age
from otolith.models.vpa.catches import unfished_cells
from otolith.models.vpa.settings import Link, Vpa
from otolith.tables.life_history import schedule_of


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
    rules = settings.of(Vpa).terminal_f
    idle = [age for age, rule in rules.items() if age in zero or (isinstance(rule, Link) and rule.of_age in zero)]
    aside = f" vpa.terminal_f is set aside for age {spans(idle)}." if idle else ""
    yield InputProblem(table.file, f"{cause} Those fish are estimated from the indices alone.{aside}")


def vpa_doubts(assessment: Assessment) -> Iterator[InputProblem]:
    yield from _missing_catches(assessment)
    yield from _missing_selection(assessment)
    yield from _last_zeros(assessment)


def old_defaults(assessment: Assessment) -> Iterator[Unsound]:
    settings, table = assessment.settings, assessment.tables["catch_at_age"]
    recruitment = settings.of(Vpa).recruitment
    if recruitment.form != "constant" and not recruitment.r0:
        effect = "the curve's level is the mean recruitment, so the curve misses the estimates and favors the stock"
        yield "vpa.recruitment.level", effect, "through_estimates"
    one_fish = (np.nansum(catch_at_age(table, settings), axis=0) == 0) & ~unfished_cells(table, settings)
    if one_fish.any():
        years = spans(settings.years.first + np.flatnonzero(one_fish.any(axis=1)))
        effect = f"a catch of zero at one of the two oldest ages, as in {years}, means that almost no such fish lived"
        yield "vpa.zero_catch", effect, "no_fishing"
