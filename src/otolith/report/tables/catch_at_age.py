"""Tables of the data that come by year and age: catches, partial catches and proportions released."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.names import age_names
from otolith.report.rounding import fixed, steady
from otolith.report.study import BASE, ReportResults, groups
from otolith.report.tables.common import column, grid, with_dagger
from otolith.report.values.phrases import run_in_sentence
from otolith.report.wording import heading_unit, listing, span, spans
from otolith.typesetting.document import Table, escape

_DERIVED = "derived"


def derived_note(study: ReportResults, run: str = BASE) -> str:
    """A sentence, after a space, on the catches of a run that are not observations; empty if there are none."""
    cells = study.table("data_catch_at_age", run, note=_DERIVED)
    parts = [f"age {age_names(study, [age])[0]} in {spans(rows['year'])}" for age, rows in groups(cells, "age")]
    return f" Its catch at {listing(parts)} is derived, not observed." * bool(parts)


def derived_in(study: ReportResults, run: str) -> str:
    """The same, as a sentence that names its run."""
    return derived_note(study, run).replace(" Its", f"In {run_in_sentence(study, run)}, the")


def _by_age(study: ReportResults, name: str, subject: str, rows: pd.DataFrame) -> Table:
    wide = rows.pivot_table("value", "year", "age", "sum")
    # Decimals chosen for the largest catch would round the old ages away.
    typical = max(float(rows["value"].median()), 10)
    headings = (column(age, spanner="Age") for age in age_names(study, wide.columns))
    filled = [(heading, steady(wide[age], typical)) for heading, age in zip(headings, wide, strict=True)]
    filled.append((column("Total"), steady(wide.sum(axis=1), typical)))
    noted = groups(rows[rows["note"] != ""], "note") if "note" in rows else []
    for mark, (_, cells) in enumerate(noted, 1):
        for year, age in zip(cells["year"], cells["age"], strict=True):
            column_cells = filled[wide.columns.tolist().index(age)][1]
            column_cells[year] = with_dagger(column_cells[year], mark)
    notes = [
        f"{'†' * mark} {'Derived, not observed.' if note == _DERIVED else escape(note)}"
        for mark, (note, _) in enumerate(noted, 1)
    ]
    return grid(name, f"{subject} ({heading_unit(rows['unit'].iloc[0])}).", "Year", filled, notes)


@block
def catch_at_age_tables(study: ReportResults) -> Iterator[Table]:
    fleets = groups(study.table("data_catch_at_age"), "source")
    for number, (name, rows) in enumerate(fleets, 1):
        subject = "Catch at age" + f", {study.source('landings', name)}" * (len(fleets) > 1)
        yield _by_age(study, "tbl-catch-at-age" + f"-{number}" * (number > 1), subject, rows)


@block
def partial_catch_tables(study: ReportResults) -> Iterator[Table]:
    for number, (name, rows) in enumerate(groups(study.table("data_partial_catch"), "source"), 1):
        if name in study.settings.indices and study.settings.indices[name].vulnerability.startswith("partial"):
            subject = f"Partial catch at age, {study.source('index', name)}"
            yield _by_age(study, f"tbl-partial-catch-{number}", subject, rows)


@block
def released_tables(study: ReportResults) -> Iterator[Table]:
    for number, (name, rows) in enumerate(groups(study.table("data_proportion_released"), "source"), 1):
        wide = rows.pivot(index="year", columns="age", values="value")
        shown = wide.loc[:, : wide.columns[(wide >= 0.005).any()].max()]
        periods = [part for _, part in shown.groupby((shown != shown.shift()).any(axis=1).cumsum())]
        filled = [
            (
                column(label, spanner="Age"),
                pd.Series({span(part.index): fixed(part[age].iloc[0], 2) for part in periods}),
            )
            for age, label in zip(shown, age_names(study, shown.columns), strict=True)
        ]
        note = "At older ages it is below 0.005." * (shown.shape != wide.shape)
        caption = f"Proportion of the catch that is released, {study.source('landings', name)}."
        yield grid(f"tbl-released-{number}", caption, "Years", filled, [note])
