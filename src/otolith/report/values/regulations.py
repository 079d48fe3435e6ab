"""The years in which the regulations changed."""

from itertools import count, product
from string import ascii_lowercase
from typing import NamedTuple

from otolith.report.exhibits import Wording, words
from otolith.report.names import typed
from otolith.report.study import ReportResults, groups


class Change(NamedTuple):
    year: int
    letter: str  # the same in every figure, and in the table of regulations
    measures: str


def regulation_changes(study: ReportResults) -> list[Change]:
    """In order, for the years that figures show."""
    table = study.table("data_regulations")
    if table.empty:
        return []
    shown = table[table["year"].isin(study.series("f").index)].sort_values("year", kind="stable")
    letters = ("".join(each) for size in count(1) for each in product(ascii_lowercase, repeat=size))
    return [
        Change(int(year), next(letters), ", then ".join(typed(each).removesuffix("\\.") for each in rows["measure"]))
        for year, rows in groups(shown, "year")
    ]


@words
def regulation_words(study: ReportResults) -> Wording:
    changes = regulation_changes(study)
    yield "regulations.marked", bool(changes)
    if changes:
        yield "regulations.last_year", str(changes[-1].year)
