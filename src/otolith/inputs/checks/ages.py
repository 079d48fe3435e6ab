"""Checks of what only a model with ages uses: the life history and the compositions."""

from collections.abc import Iterator

import numpy as np

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.inputs.checks.phrases import spans
from otolith.inputs.compositions import (
    BIN_COLUMNS,
    LARGEST_PROPORTION_SUM,
    Measure,
    bins_of,
    conversion_rows,
    nearest_bins,
    sample_sizes,
)
from otolith.inputs.model_checks import checks_of
from otolith.tables.layouts import Table
from otolith.tables.life_history import by_source, weight_column


def missing_ages(table: Table, year_column: str, ages: range) -> Iterator[InputProblem]:
    years = table[year_column] if year_column in table else np.zeros(len(table), int)
    for year in np.unique(years):
        if missing := sorted(set(ages) - set(table["age"][years == year].tolist())):
            source = f' of "{table["source"][0]}"' if "source" in table and table["source"][0] else ""
            where = source + (f" in {year}" if year else "")
            yield InputProblem(table.file, f"there is no row{where} for age {', '.join(map(str, missing))}.")


def _life_history_problems(assessment: Assessment) -> Iterator[InputProblem]:
    settings, problem = assessment.settings, assessment.typed.problem
    assert settings.ages
    biology, ages = settings.biology, range(settings.ages.first, settings.ages.last + 1)
    table, periods = assessment.tables["life_history"], assessment.tables["female_maturity"]
    if not len(table):
        yield InputProblem(table.file, "the model needs a row for each age.")
        return
    yield from missing_ages(table, "year", ages)
    yield from missing_ages(periods, "first_year", ages)
    at_age, keys = "natural_mortality" in table, ("biology", "natural_mortality")
    if not at_age and biology.natural_mortality is None:
        yield problem(keys, f"give it here, or as a column of {table.file}.")
    if at_age and biology.natural_mortality and not biology.natural_mortality_of_table:
        yield problem(keys, f"{table.file} has M at age, so natural_mortality_of_table must say what that stands for.")
    others = by_source(assessment.tables["weight_at_age"], settings)
    for rows in others.values():
        yield from missing_ages(rows, "year", ages)
        if not weight_column(rows):
            yield InputProblem(
                rows.file, 'column "weight_kg" is missing; weight_g, weight_lb or weight_mt would also do.', "row 1"
            )
    if not weight_column(table) and ("", "") not in others and not (biology.growth and biology.length_weight):
        yield InputProblem(
            table.file, "weights are missing. Add a column weight_kg, or biology.growth and length_weight."
        )
    if biology.spawners == "fecundity":
        if "fecundity" not in table:
            yield InputProblem(table.file, 'column "fecundity" is missing, and biology.spawners needs it.', "row 1")
    elif not (len(periods) or "maturity" in table or "female_maturity" in table):
        yield InputProblem(table.file, "maturity is missing. Add a column maturity, or the table female_maturity.csv.")
    if len(periods) and "female_maturity" in table:
        yield InputProblem(table.file, f"female maturity is also in {periods.file}. Keep one.", "row 1")
    if "proportion_female" in table and "proportion_male" in table:
        for position in np.flatnonzero(abs(table["proportion_female"] + table["proportion_male"] - 1) > 0.011):
            yield table.problem(position, "the proportions of females and males do not add up to 1.")
    if (growth := biology.growth) and (growth.t0.start or 0) >= ages.start + growth.time_of_year:
        yield problem(("biology", "growth", "t0"), f"fish of age {ages.start} would have no length. Lower t0.")


def _source_problems(assessment: Assessment, rows: Table, measure: Measure) -> Iterator[InputProblem]:
    settings, name = assessment.settings, str(rows["source"][0])
    options, sizes = settings.composition_options, assessment.tables["sample_sizes"]
    if not (sampled := settings.sampled_source(name)):
        yield rows.problem(0, f'source "{name}" needs its fleet to have discards in assessment.yml.')
        return
    bins, values = bins_of(rows, sampled[2], measure, settings), rows[BIN_COLUMNS[measure]]
    if len(bins) < 2:
        yield rows.problem(0, f'source "{name}" has fewer than two {measure} bins.')
        return
    astray = (abs(bins[nearest_bins(values, bins)] - values) > 1e-6) & (values > bins[0]) & (values < bins[-1])
    for position in np.flatnonzero(astray)[:1]:
        yield rows.problem(
            position, f"{values[position]:g} mm is not the midpoint of a bin. Bins must be equally wide."
        )
    for position in np.flatnonzero((values < bins[0]) & (rows["proportion"] > 0))[:1] if measure == "age" else ():
        yield rows.problem(position, f"age {values[position]} is below the model's first age.")
    if measure == "age" and options.convert_ages:
        for position in np.flatnonzero(np.isnan(rows["proportion"]))[:1]:
            yield rows.problem(position, "a sample with an unread age cannot be converted to another reading.")

    years, first, sample = np.unique(rows["year"], return_index=True, return_inverse=True)
    sums = np.bincount(sample, np.nan_to_num(rows["proportion"]))
    known = sample_sizes(sizes, measure, name, years, options.sample_size)
    if (lacking := (sums > 0) & np.isnan(known) & (years >= settings.years.first)).any():
        cause = f'{sizes.file} has no {options.sample_size} for "{name}" {measure}s in {spans(years[lacking])}.'
        yield rows.problem(first[lacking][0], cause)
    for each in np.flatnonzero(sums > LARGEST_PROPORTION_SUM)[:1] if not options.rescale else ():
        cause = f"the {years[each]} sample sums to {sums[each]:g}, and compositions.rescale is off."
        yield rows.problem(first[each], cause)


def age_structure_problems(assessment: Assessment) -> Iterator[InputProblem]:
    """Faults in the life history and the compositions, given that their names are known."""
    settings, problem = assessment.settings, assessment.typed.problem
    yield from (faults := list(_life_history_problems(assessment)))
    if not faults:
        history = assessment.life_history
        output = history.spawning_per_fish + history.spawning_per_tonne * (
            1 if history.weight is None else history.weight
        )
        if not output.any(axis=1).all():
            yield InputProblem(
                assessment.tables["life_history"].file,
                "no age spawns: maturity, weight or fecundity is zero at every age.",
            )
    for measure in BIN_COLUMNS:
        table = assessment.tables[f"{measure}_comps"]
        for name in np.unique(table["source"]):
            yield from _source_problems(assessment, table.where(table["source"] == name), measure)
    if len(assessment.tables["length_comps"]) and not settings.biology.growth:
        yield problem(("biology", "growth"), "length compositions need it.")
    released = assessment.tables["proportion_released"]
    for name, fleet in settings.fleets.items():
        if fleet.discards and fleet.discards.selectivity == "released" and settings.ages:
            rows = released.where(released["fleet"] == name)
            yield from missing_ages(rows, "year", range(settings.ages.first, settings.ages.last + 1))
            if not len(rows):
                yield problem(
                    ("fleets", name, "discards", "selectivity"), f"{released.file} has no rows for this fleet."
                )
    for name, index in settings.indices.items():
        if (
            index.measures == "spawning_output"
            and settings.biology.spawners != "fecundity"
            and settings.biology.length_weight
        ):
            yield problem(("indices", name, "measures"), "spawning output needs weights from a table, or fecundity.")
    conversion, table = settings.composition_options.convert_ages, assessment.tables["age_conversion"]
    if conversion and not len(conversion_rows(table, conversion)):
        readings = f'"{conversion.from_reading}" to "{conversion.to_reading}"'
        yield problem((settings.model, "compositions", "convert_ages"), f"{table.file} has no rows from {readings}.")


def spawning_recruit_problems(assessment: Assessment) -> Iterator[InputProblem]:
    """Without a lag, fish of age 0 come from that same year's spawning, so they cannot take part in it."""
    settings, history = assessment.settings, assessment.life_history
    if settings.recruitment_lag or not (history.spawning_per_fish + history.spawning_per_tonne)[:, 0].any():
        return
    yield InputProblem(assessment.tables["life_history"].file, checks_of(settings.model).spawning_recruits)
