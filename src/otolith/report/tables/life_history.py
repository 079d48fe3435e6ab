"""Tables of life history and of ageing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.report.exhibits import block
from otolith.report.names import age_names, axis_of, lower, name_of
from otolith.report.rounding import MISSING, exact, fixed, steady
from otolith.report.study import ReportResults, by, groups
from otolith.report.tables.common import as_given, column, grid, matrix
from otolith.report.wording import span, with_unit
from otolith.typesetting.document import Table, escape

_MOST_PERIODS = 8  # as columns
_BY_SEX = ("proportion_female", "male_maturity")
_ORDER = ("length", "length_cv", "mean_weight", "natural_mortality", "proportion_female", "female_maturity")


def schedules(study: ReportResults) -> dict[str, tuple[pd.Series, str]]:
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


def _sexes_alike(study: ReportResults) -> bool:
    """Whether both sexes spawn and mature alike in every year, with a sex ratio that plays no part."""
    table = study.table("data_life_history")
    if study.settings.biology.spawners != "both_sexes" or table.empty:
        return False
    females, males, ratio = (
        table[table["quantity"] == name][["first_year", "age", "value"]].to_numpy()
        for name in ("female_maturity", "male_maturity", "proportion_female")
    )
    return np.array_equal(females, males) and len(set(ratio[:, 2])) == 1


def _printed_names(study: ReportResults) -> dict[str, str]:
    names = {name: name for name in schedules(study)}
    if _sexes_alike(study):
        names = {name: "maturity" if name == "female_maturity" else name for name in names if name not in _BY_SEX}
    return names


def printed_schedules(study: ReportResults) -> dict[str, tuple[pd.Series, str]]:
    """The schedules, with one of maturity where the sexes do not differ."""
    known = schedules(study)
    return {printed: known[name] for name, printed in _printed_names(study).items()}


def changing_schedules(study: ReportResults) -> dict[str, pd.DataFrame]:
    """The rows of each schedule that has more than one period."""
    names, table = _printed_names(study), study.table("data_life_history")
    unused = _BY_SEX if _sexes_alike(study) else ["male_maturity"] * ("male_maturity" not in names)
    return {
        names.get(name, name): rows
        for name, rows in groups(table, "quantity")
        if name not in unused and rows["first_year"].nunique() > 1
    }


def _by_age_name(study: ReportResults, values: pd.Series) -> pd.Series:
    return values.set_axis(age_names(study, values.index))


def _by_period(study: ReportResults, quantity: str, rows: pd.DataFrame) -> Table:
    name = f"tbl-periods-{'female-' * (quantity == 'maturity')}{quantity.replace('_', '-')}"
    subject = axis_of(study, quantity, rows["unit"].iloc[0])
    periods = groups(rows.assign(cell=as_given(rows["value"], 3)), "first_year", "last_year")
    wide = pd.DataFrame({span(years): _by_age_name(study, part.set_index("age")["cell"]) for years, part in periods})
    if len(periods) > _MOST_PERIODS:
        filled = [(column(str(age), spanner="Age"), cells) for age, cells in wide.iterrows()]
        return grid(name, f"{subject}, by year and age.", "Year", filled)
    return grid(name, f"{subject}, by age and period.", "Age", [(column(str(key)), wide[key]) for key in wide])


@block
def life_history_table(study: ReportResults) -> Iterator[Table]:
    if known := printed_schedules(study):
        flat = [name for name, (values, _) in known.items() if values.nunique() == 1]
        flat = flat if len(flat) < len(known) else []
        filled = [
            (column(name_of(study, name), unit), _by_age_name(study, as_given(values, 3) if unit else steady(values)))
            for name, (values, unit) in known.items()
            if name not in flat
        ]
        constants = (
            f"{lower(name_of(study, name))}, {with_unit(exact(float(f'{values.iloc[0]:.3g}')), unit)}"
            for name, (values, unit) in known.items()
            if name in flat
        )
        notes = [
            f"The same at every age: {'; '.join(constants)}." * bool(flat),
            "Spawning output is what one fish adds to the spawning stock." * ("spawning_output" in known),
        ]
        yield grid("tbl-life-history", f"Life history at age in {study.years.last}.", "Age", filled, notes)
    for quantity, rows in changing_schedules(study).items():
        yield _by_period(study, quantity, rows)


def _share(proportion: float) -> str:
    return fixed(proportion, 2) if proportion else MISSING


@block
def ageing_tables(study: ReportResults) -> Iterator[Table]:
    conversions = groups(study.table("data_age_conversion"), "from_reading", "to_reading")
    for number, ((first, second), rows) in enumerate(conversions, 1):
        wide = rows.pivot(index="from_age", columns="to_age", values="proportion")
        filled = [
            (column(f"{age:g}", spanner=f"Age by {escape(second)} reading"), wide[age].map(_share))
            for age in wide.columns.tolist()
        ]
        caption = f"Conversion of ages from {escape(first)} to {escape(second)} readings. Each row gives the "
        caption += f"proportions for one age by {escape(first)} reading."
        yield grid(f"tbl-age-conversion-{number}", caption, "Age", filled, ["A dash means none."])
    if len(errors := study.table("data_ageing_error")):
        wide = errors.pivot(index="true_age", columns="read_age", values="proportion")
        filled = matrix(wide, map("{:g}".format, wide.columns), "Age read")
        yield grid("tbl-ageing-error", "Ageing error: the chance of each reading, by true age.", "True age", filled)
