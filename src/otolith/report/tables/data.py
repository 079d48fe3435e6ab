"""Tables of the data."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from otolith.report.exhibits import block
from otolith.report.names import typed
from otolith.report.rounding import MISSING, exact, fixed, steady
from otolith.report.study import ReportResults, by, groups, records
from otolith.report.tables.common import Filled, as_given, column, grid, row, table, text_column
from otolith.report.tables.derived_data import daggered, filled_note
from otolith.report.values.regulations import regulation_changes
from otolith.report.wording import capital, listing
from otolith.settings.report import DataTable
from otolith.typesetting.document import Table, escape

_FITS = {"observed": "Obs.", "predicted": "Pred."}
_SIZES = {"n_fish": "Fish", "n_trips": "Trips", "n_effective": "Effective"}
_SUBJECTS = {"Fish": "Fish sampled for", "Trips": "Trips sampled for", "Effective": "Effective sample sizes of"}


def term_rows(study: ReportResults) -> list[list[str]]:
    return [
        [str(number), escape(term.text), ", ".join(f"@{each}" for each in term.sections)]
        for number, term in enumerate(study.settings.report.terms_of_reference, 1)
    ]


@block
def terms_of_reference(study: ReportResults) -> Iterator[Table]:
    if rows := term_rows(study):
        columns = ["No.", text_column("Term of reference"), text_column("Answered in")]
        yield table("tbl-terms", "Terms of reference, and where each is answered.", columns, rows)


@block
def regulations_table(study: ReportResults) -> Iterator[Table]:
    if len(found := study.table("data_regulations")):
        filled = [name for name in found if any(map(typed, found[name]))]
        shown = [name for name in filled if name != "year" or "period" not in filled]
        rows = [[capital(typed(cell)) or MISSING for cell in each] for each in records(found[shown])]
        columns, caption = [text_column(capital(str(name))) for name in shown], "Regulations."
        if letters := {change.year: change.letter for change in regulation_changes(study)}:
            rows = [[*cells, letters.get(year, MISSING)] for cells, year in zip(rows, found["year"], strict=True)]
            columns.append(text_column("Line"))
            caption += " The letters name the dotted lines in the figures."
        yield table("tbl-regulations", caption, columns, rows)


def _series_columns(study: ReportResults, kind: str, name: str) -> list[Filled]:
    """One source's values in each of its units, and its CVs if they vary."""
    rows = _observed(study.table("data_series", kind=kind, source=name))
    label = study.source("index" if kind == "index" else "landings", name)
    what = {"index": "Index", "landings": "Landings", "releases": "Released"}.get(kind, "Dead")
    filled = [
        (column(what, unit, label), daggered(as_given(by(part)), study.filled_years(kind, name)))
        for unit, part in groups(rows, "unit")
    ]
    if filled and kind != "releases" and rows["cv"].notna().any() and not _constant_cv(rows):
        filled.append((column("CV", spanner=label), by(rows, "cv").map(lambda cv: fixed(cv, 2, [0]))))
    return filled


def _constant_cv(rows: pd.DataFrame) -> str:
    cvs = {fixed(cv, 2, [0]) for cv in rows["cv"][rows["value"] > 0]}
    return cvs.pop() if len(cvs) == 1 and MISSING not in cvs else ""


def _cv_note(study: ReportResults, kind: str) -> str:
    sources, names = groups(_observed(study.table("data_series", kind=kind)), "source"), dict[str, list[str]]()
    for name, rows in sources:
        if cv := _constant_cv(rows):
            names.setdefault(cv, []).append(study.source("index" if kind == "index" else "landings", name))
    if [len(each) for each in names.values()] == [len(sources)]:
        return f"Every value has a CV of {next(iter(names))}."
    parts = "; ".join(f"{cv} for {listing(each)}" for cv, each in names.items())
    return f"In every year the CV is {parts}." * bool(names)


def _under_sources(filled: list[Filled]) -> list[Filled]:
    """Where each source has one column of the same thing, its name heads that column."""
    if len({heading.label for heading, _ in filled}) > 1:
        return filled
    return [(replace(heading, label=heading.spanner, spanner=""), cells) for heading, cells in filled]


def _observations(study: ReportResults, name: str, caption: str, *kinds: str) -> Iterator[Table]:
    sources = study.settings.indices if kinds == ("index",) else study.settings.fleets
    if filled := [each for source in sources for kind in kinds for each in _series_columns(study, kind, source)]:
        gaps = len({tuple(cells.index) for _, cells in filled}) > 1
        notes = [_cv_note(study, kinds[-1]), "A dash means no value." * gaps, filled_note(filled)]
        yield grid(name, caption, "Year", _under_sources(filled), notes)


def _observed(series: pd.DataFrame) -> pd.DataFrame:
    return series.dropna(subset="value") if len(series) else series


def only_total(study: ReportResults) -> bool:
    """With one fleet whose catch at age is known, the tables by age hold all that those by fleet would."""
    return study.exact_catches and len(study.settings.fleets) == 1


@block
def landings_table(study: ReportResults) -> Iterator[Table]:
    if not only_total(study):
        caption = f"Reported landings{' by fleet' * (len(study.settings.fleets) > 1)}."
        yield from _observations(study, "tbl-landings", caption, "landings")


@block
def discards_table(study: ReportResults) -> Iterator[Table]:
    caption = "Dead discards by fleet."
    if len(study.table("data_series", kind="releases")):
        caption = "Discards by fleet. Dead discards are the fish released times the release mortality."
    yield from _observations(study, "tbl-discards", caption, "releases", "discards")


@block
def index_table(study: ReportResults) -> Iterator[Table]:
    yield from _observations(study, "tbl-indices", "Indices of abundance.", "index")


@block
def index_fit_table(study: ReportResults) -> Iterator[Table]:
    filled = []
    for name, rows in groups(study.table("series_fits", kind="index"), "source"):
        label, seen = study.source("index", name), rows.dropna(subset="observed")
        largest = float(seen[["observed", "predicted"]].max().max())
        filled += [(column(heading, spanner=label), steady(by(seen, key), largest)) for key, heading in _FITS.items()]
    if filled:
        yield grid("tbl-index-fits", "Observed and predicted indices of abundance.", "Year", filled)


@block
def sample_tables(study: ReportResults) -> Iterator[Table]:
    for measure, samples in groups(study.in_order(study.table("data_samples")), "by"):
        filled = []
        for (kind, name), rows in groups(samples, "kind", "source"):
            counted = [size for size in _SIZES if rows[size].notna().any()]
            unused = pd.Series((~rows["fitted"] & (not study.given)).to_numpy(), rows["year"].to_numpy())
            for size in counted:
                cells = by(rows, size).dropna().map(lambda count: fixed(count, 0, [0]))
                cells = cells.where(~unused[cells.index], "(" + cells + ")")
                filled.append((column(_SIZES[size], spanner=study.source(kind, name)), cells))
        if filled:
            note = "Samples in parentheses were not fitted." * (not (study.given or samples["fitted"].all()))
            kinds = {heading.label for heading, _ in filled}
            subject = _SUBJECTS[kinds.pop()] if len(kinds) == 1 else "Sample sizes of"
            caption = f"{subject} the {measure} compositions."
            yield grid(f"tbl-{measure}-samples", caption, "Year", _under_sources(filled), [note])


def _as_typed(values: pd.Series) -> list[str]:
    """With the most decimals that any of them has. A column with very small numbers keeps each as it is."""
    if (values.abs().between(0, 1e-4, "neither")).any():
        return [exact(value) for value in values]
    decimals = max(len(exact(value).partition(".")[2]) for value in values)
    return [fixed(value, min(decimals, 4)) for value in values]


def _further(name: str, about: DataTable, data: pd.DataFrame) -> Table:
    def label(code: object) -> str:
        text = f"{code:g}" if isinstance(code, float) else str(code)
        return escape(about.labels.get(text, capital(text)))

    data = data.assign(_row=data[list(about.rows)].apply(tuple, axis=1))
    parts = groups(data, *about.across) if about.across else [(about.value, data)]
    keys = [key if isinstance(key, tuple) else ("", key) for key, _ in parts]
    cells = [dict(zip(part["_row"], _as_typed(part[about.value]), strict=True)) for _, part in parts]
    stubs = list(dict.fromkeys(data["_row"]))
    rows = (
        row([*map(label, stub), *(each.get(stub, MISSING) for each in cells)])
        for stub in (sorted(stubs, key=lambda stub: stub[0]) if about.rows[0] == "year" else stubs)
    )
    columns = [*(column(label(key)) for key in about.rows), *(column(label(b), spanner=label(a)) for a, b in keys)]
    return table(name, escape(about.caption), columns, rows, stub=len(about.rows))


@block
def further_tables(study: ReportResults) -> Iterator[Table]:
    for number, (name, about) in enumerate(study.settings.report.data_tables.items(), 1):
        if len(data := study.results.table(f"data_table_{name}")):
            usable = name.isascii() and name.replace("_", "").replace("-", "").isalnum() and name[-1].isalnum()
            yield _further(f"tbl-data-{name.replace('_', '-') if usable else number}", about, data)


@block
def composition_tables(study: ReportResults) -> Iterator[Table]:
    sources = groups(study.fitted.in_order(study.fitted.table("composition_fits")), "by", "kind", "source")
    for number, ((measure, kind, name), cells) in enumerate(sources, 1):
        wide = cells.pivot(index="bin", columns="year", values="observed")
        occupied = wide.index[(wide > 0).any(axis=1)]
        hidden = wide[(wide.index < occupied.min()) | (wide.index > occupied.max())]
        beyond = "are empty or could not be read" if hidden.isna().any().any() else "are empty"
        wide = wide.drop(hidden.index)
        wide = wide.T if measure == "age" else wide
        plus = cells["bin"].max() if measure == "age" else None
        filled = [
            (
                column(f"{key:g}{'+' * bool(key == plus)}", spanner="Age" if measure == "age" else ""),
                wide[key].map(lambda share: fixed(100 * share, 1)),
            )
            for key in wide.columns
        ]
        unread = "A dash marks a bin that could not be read. " * bool(wide.isna().any().any())
        layout = " Rows are the midpoints of the bins." * (measure == "length")
        yield grid(
            f"tbl-composition-{number}",
            f"Observed {measure} compositions, in percent: {study.fitted.source(kind, name)}.{layout}",
            "Year" if measure == "age" else "Length (mm)",
            filled,
            [unread + f"Bins beyond those shown {beyond}." * (len(hidden) > 0)],
        )
