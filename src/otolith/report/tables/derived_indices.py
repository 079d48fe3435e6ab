"""Tables of the indices that were standardised from trips."""

import re
from collections.abc import Iterator

from otolith.report.rounding import MISSING, fixed, percent, significant, steady
from otolith.report.study import ReportResults, by, records
from otolith.report.tables.common import column, grid, row, table
from otolith.report.wording import capital
from otolith.typesetting.document import Column, Table, escape

PARTS = {
    "binomial": "Chance of a positive trip",
    "lognormal": "Catch rate of positive trips",
    "count": "Counts",
    "zero": "Extra zeros",
}
_UNIT = re.compile(r"_(m|mm|cm|km|ft|fm|nm|nmi|kg|g|lb|h|hr|min|psu|ppt)(?= |$)")


def term_name(term: object) -> str:
    """A column of the records, or the interaction of two. An ending such as that of `depth_m` is its unit."""
    return escape(_UNIT.sub(r" (\1)", str(term)).replace("_", " "))


def yearly_table(study: ReportResults, name: str, number: int) -> Iterator[Table]:
    years = study.table("derived_trip_index", source=name)
    largest = float(years[["nominal", "value"]].max().max())
    filled = [
        (column("Trips"), by(years, "trips").map(lambda count: fixed(count, 0))),
        (column("Positive"), (by(years, "positive_trips") / by(years, "trips")).map(lambda each: percent(each, 0, 1))),
        (column("Nominal"), steady(by(years, "nominal"), largest)),
        (column("Standardized"), steady(by(years), largest)),
        (column("CV"), by(years, "cv").map(lambda cv: fixed(cv, 2, [0]))),
    ]
    caption = f"Trips used, and the nominal and standardized catch rates: {study.source('index', name)}."
    yield grid(f"tbl-trips-{number}", caption, "Year", filled)


def terms_table(study: ReportResults, name: str, number: int) -> Iterator[Table]:
    terms = study.table("derived_trip_terms", source=name)
    rows = (
        row(
            [
                capital(term_name(each.term)),
                fixed(each.df, 0),
                fixed(each.deviance, 1),
                percent(each.explained),
                "<0.001" if each.p_value < 0.001 else fixed(each.p_value, 3),
                fixed(each.aic, 1),
                "Yes" if each.kept else "No",
            ],
            PARTS[each.part],
            None if each.kept else "muted",
        )
        for part in PARTS
        for each in records(terms[terms["part"] == part])
    )
    columns = ["Term", "Degrees of freedom", "Deviance", "Explained", "*p*", "AIC", Column("Kept", align="center")]
    caption = (
        f"Terms of the standardization: {study.source('index', name)}. Each row is the model with that term added."
    )
    yield table(f"tbl-trip-terms-{number}", caption, columns, rows)


def species_table(study: ReportResults, name: str, number: int) -> Iterator[Table]:
    if len(species := study.table("derived_trip_species", source=name)):
        rows = (
            [
                capital(term_name(each.name)),
                percent(each.occurrence, 0, 1),
                *((fixed(each.coefficient, 2), significant(each.se, 2)) if each.used else (MISSING, MISSING)),
            ]
            for each in records(species.sort_values("coefficient", ascending=False))
        )
        caption = f"Species used to select trips: {study.source('index', name)}. A positive coefficient marks a "
        caption += "species that is caught with the stock."
        note = "A dash marks a species that was not used." * (not species["used"].all())
        columns = ["Species", "Trips that caught it", "Coefficient", "Standard error"]
        yield table(f"tbl-trip-species-{number}", caption, columns, rows, [note])
