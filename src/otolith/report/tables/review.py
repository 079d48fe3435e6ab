"""The tables of the advisory summary and of the review panel's form."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.names import axis_of
from otolith.report.rounding import steady
from otolith.report.study import ReportResults
from otolith.report.tables.common import column, formatted, table, text_column, weights_note
from otolith.report.tables.data import term_rows
from otolith.report.tables.derived_data import (
    assumed_note,
    discards_note,
    modelled,
    modelled_note,
    with_assumed_marked,
    years_without_discards,
)
from otolith.report.tables.status import catch_basis
from otolith.report.wording import span
from otolith.typesetting.document import Table

_YEARS, _BLANK_ROWS = 10, 5
_ROOM = "\N{NO-BREAK SPACE}" * 22  # columns are as wide as their text, and these are to be written in
_BOX = "\N{BALLOT BOX}\N{NO-BREAK SPACE}"
_QUESTIONS = (
    "Are the data sound, and properly used?",
    "Are the methods sound, and properly applied?",
    "Is the finding on status accepted?",
    "Is the uncertainty properly described?",
    "Can the projections be used to set catch limits?",
)


@block
def advisory_table(study: ReportResults) -> Iterator[Table]:
    years, rows = range(study.first_data_year, study.years.last + 1), []
    status = ("ssb_over_msst", "relative_f") if study.converged else ()
    for quantity in ("landings", "discards", "ssb", "recruits", "f", *status):
        if len(series := study.series(quantity)):
            series = series.reindex(years)
            if quantity == "discards":
                series = series.mask(series.index.isin(years_without_discards(study)))
            values = pd.Series([*series.iloc[-_YEARS:], series.max(), series.min(), series.mean()])
            cells = formatted(quantity, values) if quantity in status else steady(values)
            cells = modelled(study, quantity, cells.set_axis([*years[-_YEARS:], -1, -2, -3]))
            if quantity == "recruits":
                cells = with_assumed_marked(study, cells)
            rows.append([axis_of(study, quantity).replace("Spawning stock", "SSB"), *cells])
    columns = [
        "Year",
        *map(str, years[-_YEARS:]),
        *(column(each, spanner=span(years)) for each in ("Max", "Min", "Mean")),
    ]
    caption = f"Recent catches and status.{catch_basis(study)}{study.caveat}"
    notes = [modelled_note(rows), assumed_note(rows), discards_note(study, years[-_YEARS:]), weights_note(study)]
    yield table("tbl-advisory", caption, columns, rows, notes)


def _choices(*names: str) -> str:
    return " ".join(_BOX + name.replace(" ", "\N{NO-BREAK SPACE}") for name in names)


@block
def panel_terms(study: ReportResults) -> Iterator[Table]:
    terms = term_rows(study) or [[str(number), _ROOM, _ROOM] for number in range(1, _BLANK_ROWS + 1)]
    columns = ["No.", *map(text_column, ("Term of reference", "Evidence", "Verdict", "Reasons"))]
    rows = ([*cells, _choices("Met in full", "Met in part", "Not met"), _ROOM] for cells in terms)
    yield table("tbl-panel-terms", "The panel's verdict on each term of reference.", columns, rows)


@block
def panel_verdict(study: ReportResults) -> Iterator[Table]:
    rows = ([question, _choices("Yes", "No"), 2 * _ROOM] for question in _QUESTIONS)
    columns = ["Question", text_column("Verdict"), text_column("Reasons")]
    yield table("tbl-panel-verdict", "The panel's verdict on the assessment.", columns, rows)


def _blank(name: str, caption: str, *headings: str) -> Table:
    rows = ([str(number), *[_ROOM] * len(headings)] for number in range(1, _BLANK_ROWS + 1))
    return table(name, caption, ["No.", *map(text_column, headings)], rows)


@block
def panel_requests(study: ReportResults) -> Iterator[Table]:
    yield _blank("tbl-panel-requests", "Requests made during the review.", "Request", "Reason", "Result")


@block
def panel_recommendations(study: ReportResults) -> Iterator[Table]:
    yield _blank("tbl-panel-research", "Research that the panel recommends.", "Recommendation", "Reason", "Priority")
