"""Numbers that look like a slip of unit, scale or decimal mark."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.placeholders import placeholders_in_use
from otolith.inputs.checks.projections import landings_on_another_basis
from otolith.inputs.compositions import BIN_COLUMNS, LARGEST_PROPORTION_SUM
from otolith.inputs.series import Series
from otolith.settings.file import Keys
from otolith.tables.layouts import WEIGHT_COLUMNS, Table
from otolith.tables.life_history import by_source, weight_column
from otolith.units import parse_unit

_JUMP = 400  # a slip of a thousandfold, even where the true value more than halved or doubled against it
_HIGHEST_CV, _NO_WEIGHT = 2, 99
_HIGHEST_M, _STEEPEST_TREND, _LARGEST_MULTIPLE = 5, 0.5, 10
_FEWEST_FISH = 5  # a smaller sum that is not whole is no count
_HEAVIEST_FISH = 1  # tonne


def _about(assessment: Assessment, series: Series) -> tuple[Table, str]:
    """A series' rows, and what a message calls it."""
    column = "index" if series.kind == "index" else "fleet"
    name = {"index": "indices", "landings": assessment.settings.of_model.catch_table}.get(series.kind, series.kind)
    table = assessment.tables[name]
    return table.where(table[column] == series.name) if column in table else table, f'{column} "{series.name}"'


def _jumps(assessment: Assessment, series: Series) -> Iterator[InputProblem]:
    rows, subject = _about(assessment, series)
    for in_weight in (True, False):
        positive = (series.values > 0) & (series.in_weight == in_weight)
        years, steps = series.years[positive], np.diff(np.log(series.values[positive]))
        jumps = np.abs(steps) >= np.log(_JUMP)
        returns = np.append(False, jumps[:-1] & (steps[1:] * steps[:-1] < 0))[: len(jumps)]  # a spike is one slip
        for each in np.flatnonzero(jumps & ~returns):
            way = f"{'rises' if steps[each] > 0 else 'falls'} {np.exp(abs(steps[each])):,.0f}-fold"
            cause = f"{subject} {way} from {years[each]} to {years[each + 1]}. Check the unit and the decimal mark."
            yield rows.problem(np.argmax(rows["year"] == years[each + 1]), cause)


def _percent_cvs(assessment: Assessment, series: Series) -> Iterator[InputProblem]:
    rows, subject = _about(assessment, series)
    group = "indices" if series.kind == "index" else "fleets"
    source = getattr(assessment.settings, group)[series.name]
    cvs = rows.numbers("cv")
    # A few huge CVs among usual ones are how other programs take the weight off a year.
    takes_weight_off = (cvs <= 1).any() and (cvs > _HIGHEST_CV).any() and cvs[cvs > _HIGHEST_CV].min() >= _NO_WEIGHT
    is_overridden = series.kind != "discards" and source.cv_for_all
    if len(high := np.flatnonzero(cvs > _HIGHEST_CV)) and not (takes_weight_off or is_overridden):
        cv, more = rows["cv"][high[0]], f" So do {len(high) - 1} more of its rows." * (len(high) > 1)
        remedy = f'If {cv:g}% is meant, write {cv / 100:g}, or head the column "cv (%)".'
        yield rows.problem(high[0], f"{subject} has a CV of {cv:g}, which looks like a percent.{more} {remedy}")
    if (cv := (source.discards if series.kind == "discards" else source).cv or 0) > _HIGHEST_CV:
        keys = (group, series.name, *["discards"] * (series.kind == "discards"), "cv")
        yield assessment.typed.problem(keys, f"{cv:g} looks like a percent. If it is, write {cv / 100:g}.")


def _sample_sums(rows: Table, source: str) -> Iterator[InputProblem]:
    """Samples that are neither proportions, percentages nor counts, or are not what their source's others are."""
    years, first, sample = np.unique(rows["year"], return_index=True, return_inverse=True)
    fish = np.nan_to_num(rows["proportion"])
    sums, unread = np.bincount(sample, fish), np.bincount(sample, np.isnan(rows["proportion"])) > 0
    whole = np.bincount(sample, fish % 1) == 0
    odd = (sums > LARGEST_PROPORTION_SUM) & (sums < _FEWEST_FISH) & ~whole
    if not whole.all() and (np.abs(sums - 1) < 0.1).sum() > (sums > 0).sum() / 2:
        odd = sums > LARGEST_PROPORTION_SUM
    elif not whole.all() and (np.abs(sums - 100) < 2).sum() > (sums > 0).sum() / 2:
        odd = (sums > 110) | ((sums > 0.9) & (sums < 90) & ~unread)
    for each in np.flatnonzero(odd):
        cause = f'the {years[each]} sample of "{source}" sums to {sums[each]:.3g}. It is rescaled; is a value mistyped?'
        yield rows.problem(first[each], cause)
    if rows.saved and rows.saved.wide and unread.any():
        cause = (
            f'"{source}" has blank cells in {unread.sum()} of its samples, which are taken for bins that were not read.'
        )
        yield rows.problem(first[unread][0], f"{cause} Where they held no fish, type 0.")


def _sizes(assessment: Assessment) -> Iterator[InputProblem]:
    growth, lengths = assessment.settings.biology.growth, assessment.tables["length_comps"]
    for source in np.unique(lengths["source"]).tolist() if growth else ():
        rows = lengths.where(lengths["source"] == source)
        if growth and (longest := rows["length_mm"].max()) < (linf := growth.linf.start or 0) / 5:
            cause = f'the lengths of "{source}" end at {longest:g}, and linf is {linf:g}. Both must be in mm.'
            yield rows.problem(0, cause)
    others = by_source(assessment.tables["weight_at_age"], assessment.settings).values()
    for table in (assessment.tables["life_history"], *others):
        if (column := weight_column(table)) and len(table):
            weights = np.nan_to_num(table[column]) * parse_unit(WEIGHT_COLUMNS[column]).size
            if weights.max() > _HEAVIEST_FISH:
                cause = f"{column} makes this fish weigh {weights.max():,.1f} tonnes. Check the heading's unit."
                yield table.problem(weights.argmax(), cause)


def _percent_settings(assessment: Assessment) -> Iterator[InputProblem]:
    settings = assessment.settings
    shares: dict[Keys, tuple[float, float]] = {  # each value, and the most that is usual
        ("biology", "natural_mortality"): (settings.biology.natural_mortality or 0, _HIGHEST_M),
        ("benchmarks", "yield_fractions"): (max(settings.benchmarks.yield_fractions, default=0), _LARGEST_MULTIPLE),
    }
    for name, index in settings.indices.items():
        shares["indices", name, "catchability", "trend"] = (index.catchability.trend, _STEEPEST_TREND)
    for name, scenario in settings.projections.scenarios.items() if settings.projections else ():
        shares["projections", "scenarios", name] = (max(rule.fraction for rule in scenario.rules), _LARGEST_MULTIPLE)
    for keys, (value, most) in shares.items():
        if value > most:
            yield assessment.typed.problem(keys, f"{value:g} looks like a percent. If it is, write {value / 100:g}.")
    if isinstance(msst := settings.benchmarks.msst, float) and msst > 1:
        yield assessment.typed.problem(("benchmarks", "msst"), f"{msst:g} puts the MSST above the target itself.")


def slips(assessment: Assessment) -> Iterator[InputProblem]:
    for file in placeholders_in_use(assessment):
        yield InputProblem(file, "these numbers are the starter's made-up placeholders. Replace them with your own.")
    for series in (*assessment.catches, *assessment.indices):
        yield from _jumps(assessment, series)
        yield from _percent_cvs(assessment, series)
    for measure in BIN_COLUMNS:
        table = assessment.tables[f"{measure}_comps"]
        for source in np.unique(table["source"]).tolist():
            yield from _sample_sums(table.where(table["source"] == source), source)
    yield from _sizes(assessment)
    yield from _percent_settings(assessment)
    for keys, cause in landings_on_another_basis(assessment.settings):
        yield assessment.typed.problem(keys, cause)
