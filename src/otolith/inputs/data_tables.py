"""Tables that the report prints but no model uses, and the published numbers that it compares against."""

from collections.abc import Iterator
from dataclasses import replace

from otolith.errors import InputProblem
from otolith.inputs.assessment import Assessment
from otolith.settings.report import DataTable
from otolith.tables.hints import Hints, conventions_of
from otolith.tables.layouts import LAYOUTS, Column, Layout
from otolith.tables.reader import Reading, read_table

PUBLISHED_FILE = "published/key_numbers.csv"
_TEXT = Column("text")
_PUBLISHED = Layout(
    (),
    {
        "run": _TEXT,
        "quantity": _TEXT,
        "year": Column("number", may_be_blank=True),
        "value": Column("number"),
        "unit": replace(_TEXT, may_be_blank=True),
        "scenario": replace(_TEXT, required=False, may_be_blank=True),
        "fleet": replace(_TEXT, required=False, may_be_blank=True),
        "age": Column("number", required=False, may_be_blank=True, minimum=0),
        "source": replace(_TEXT, required=False, may_be_blank=True),
        "note": replace(_TEXT, required=False, may_be_blank=True),
    },
)


def _hints(assessment: Assessment, file: str) -> Hints:
    return Hints(conventions_of(assessment.typed.tree, file))


def read_data_table(assessment: Assessment, about: DataTable) -> Reading:
    """A further table, in the file's order, without its rows after the last year."""
    keys = (*about.rows, *about.across)
    columns = {key: LAYOUTS["landings"].columns["year"] if key == "year" else _TEXT for key in keys}
    layout = Layout(keys, columns | {about.value: Column("number", may_be_blank=True)})
    table, problems, _ = read_table(assessment.folder, about.file, layout, _hints(assessment, about.file))
    if table is not None:
        table = table.where(table.rows.argsort())
        table = table.where(~(table.numbers("year") > assessment.settings.years.last))
    return Reading(table, problems, [])


def read_published(assessment: Assessment, as_printed: bool = False) -> Reading:
    """The numbers of the assessment that this one reproduces. As printed, they are text, which keeps their digits."""
    layout = replace(_PUBLISHED, columns={**_PUBLISHED.columns, "value": _TEXT}) if as_printed else _PUBLISHED
    return read_table(assessment.folder, PUBLISHED_FILE, layout, _hints(assessment, PUBLISHED_FILE))


def data_table_problems(assessment: Assessment) -> Iterator[InputProblem]:
    report = assessment.settings.report
    for about in report.data_tables.values():
        yield from read_data_table(assessment, about).problems
    if report.reproduces:
        yield from read_published(assessment).problems
