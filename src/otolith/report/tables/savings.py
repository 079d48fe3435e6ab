"""The savings from management measures, and the F that they imply."""

from collections.abc import Iterator

import pandas as pd

from otolith.report.exhibits import Wording, block, words
from otolith.report.rounding import exact, fixed, significant
from otolith.report.study import ReportResults, by, groups, label_of, records
from otolith.report.tables.common import column, grid, row, table, text_column, with_dagger
from otolith.typesetting.document import Table

_ORIGINS = {"trips": "Trip records", "counts": "Summary counts", "given": "Given, not computed"}


def _percent(share: float) -> str:
    return fixed(100 * share, 1)


@block
def savings_tables(study: ReportResults) -> Iterator[Table]:
    if not (options := study.settings.savings) or (sectors := study.table("savings_by_sector")).empty:
        return
    measures = {name: label_of(name, about) for name, about in options.measures.items()}
    names = {name: label_of(name, about) for name, about in options.sectors.items()}
    overall, years = sectors[sectors["year"].isna()], study.window(options.years)
    rows = [
        row(
            [
                names[each.source],
                _ORIGINS[each.origin],
                *map(_percent, (each.share, options.sectors[each.source].release_mortality, each.saving)),
            ],
            measures[each.measure],
        )
        for each in records(overall)
    ]
    shares = [column(label, "%") for label in ("Share of landings", "Release mortality", "Saving")]
    caption = f"The share of each sector's catch that each measure would have saved in {years}."
    yield table("tbl-sector-savings", caption, ["Sector", text_column("Basis"), *shares], rows)
    filled = [
        (column(names[name], "%", measures[measure]), by(part, "saving").map(_percent))
        for (measure, name), part in groups(sectors[pd.notna(sectors["year"])], "measure", "source")
    ]
    if filled:
        yield grid("tbl-yearly-savings", "Savings by year, from trip records.", "Year", filled)
    given, known = set(overall[overall["origin"] == "given"]["measure"]), options.calibration
    lines = [
        [measures[each.measure] + " (savings given)" * (each.measure in given)]
        + [_percent(each.raw_saving), _percent(each.net_saving), significant(each.first_f)]
        + [with_dagger(significant(each.f), bool(known and known.measure == each.measure))] * bool(known)
        for each in records(study.table("savings"))
    ]
    columns = ["Measure", column("Saving", "%"), column("Net of release deaths", "%"), column("Implied F", "per year")]
    columns += [column("Calibrated F", "per year")] * bool(known)
    note = f"The mean F of {years}, {exact(options.given_f or 0)} per year, is given. It is not the base run's."
    caption = "Savings over all sectors, and the F expected under each measure."
    yield table(
        "tbl-savings",
        caption,
        columns,
        lines,
        [note * bool(options.given_f), "† Given; it calibrates the others." * bool(known)],
    )


@words
def savings(study: ReportResults) -> Wording:
    if options := study.settings.savings:
        yield "savings.years", study.window(options.years)
        yield "savings_given_f", bool(options.given_f)
        yield "savings.given_f", f"{exact(options.given_f or 0)} per year"
        yield "savings_calibrated", bool(known := options.calibration)
        if known:
            yield "savings.measure", label_of(known.measure, options.measures[known.measure])
            yield "savings.known_f", f"{exact(known.f)} per year"
