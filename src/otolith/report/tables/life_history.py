"""Tables of life history and of ageing."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.document import Table, escape
from otolith.report.exhibits import block
from otolith.report.names import age_names, axis_of, name_of
from otolith.report.rounding import fixed
from otolith.report.study import Study, by, groups
from otolith.report.tables.common import column, grid, matrix, quantity_column
from otolith.report.wording import span

_MOST_PERIODS = 8  # as columns
_ORDER = ("length", "length_cv", "mean_weight", "natural_mortality", "proportion_female", "female_maturity")


def schedules(study: Study) -> dict[str, tuple[pd.Series, str]]:
    """Each schedule by age in the last year, and its unit."""
    found = {}
    for table in (study.table("data_life_history", last_year=study.years.last), study.table("biology")):
        for quantity, rows in groups(table, "quantity"):
            if rows["value"].notna().any():
                found[quantity] = (by(rows, index="age"), rows["unit"].iloc[0])
    if study.settings.biology.spawners != "both_sexes":
        found.pop("male_maturity", None)
    if study.settings.biology.spawners == "fecundity":
        # A schedule of ones only says that the fecundity already allows for maturity or sex.
        shares = ("proportion_female", "female_maturity")
        found = {name: each for name, each in found.items() if name not in shares or (each[0] != 1).any()}
    return {name: found[name] for name in (*_ORDER, "male_maturity", "spawning_output") if name in found}


def _by_age_name(study: Study, values: pd.Series) -> pd.Series:
    return values.set_axis(age_names(study, values.index))


@block
def life_history_table(study: Study) -> Iterator[Table]:
    if known := schedules(study):
        filled = [
            quantity_column(study, name, _by_age_name(study, values), unit) for name, (values, unit) in known.items()
        ]
        note = "Spawning output is what one fish adds to the spawning stock."
        yield grid("tbl-life-history", f"Life history at age in {study.years.last}.", "Age", filled, [note])
    for quantity, rows in groups(study.table("data_life_history"), "quantity"):
        name = f"tbl-periods-{quantity.replace('_', '-')}"
        if len(periods := groups(rows, "first_year", "last_year")) > _MOST_PERIODS:
            wide = pd.DataFrame({span(years): by(values, index="age") for years, values in periods}).T
            caption = f"{axis_of(study, quantity, rows['unit'].iloc[0])}, by year and age."
            yield grid(name, caption, "Year", matrix(wide, age_names(study, wide.columns), "Age"))
        elif len(periods) > 1:
            filled = [
                (column(span(years), values["unit"].iloc[0]), quantity_column(study, quantity, cells, "")[1])
                for years, values in periods
                for cells in [_by_age_name(study, by(values, index="age"))]
            ]
            caption = f"{name_of(study, quantity)}, by age and period."
            yield grid(name, caption, "Age", filled)


@block
def ageing_tables(study: Study) -> Iterator[Table]:
    conversions = groups(study.table("data_age_conversion"), "from_reading", "to_reading")
    for number, ((first, second), rows) in enumerate(conversions, 1):
        wide = rows.pivot(index="from_age", columns="to_age", values="proportion")
        filled = [
            (column(f"{age:g}", spanner=f"Age by {escape(second)} reading"), wide[age].map(lambda x: fixed(x, 2)))
            for age in wide.columns.tolist()
        ]
        caption = f"Conversion of ages from {escape(first)} to {escape(second)} readings. Each row gives the "
        caption += f"proportions for one age by {escape(first)} reading."
        yield grid(f"tbl-age-conversion-{number}", caption, "Age", filled)
    if len(errors := study.table("data_ageing_error")):
        wide = errors.pivot(index="true_age", columns="read_age", values="proportion")
        filled = matrix(wide, map("{:g}".format, wide.columns), "Age read")
        yield grid("tbl-ageing-error", "Ageing error: the chance of each reading, by true age.", "True age", filled)
