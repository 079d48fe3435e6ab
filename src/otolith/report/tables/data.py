"""Tables of the data."""

from collections.abc import Iterator

import pandas as pd

from otolith.inputs.settings.report import DataTable
from otolith.report.document import Table, escape
from otolith.report.exhibits import block
from otolith.report.names import typed
from otolith.report.rounding import MISSING, exact, fixed, steady
from otolith.report.study import Study, by, groups, records
from otolith.report.tables.common import Filled, column, grid, row, table, text_column
from otolith.report.tables.derived_data import FILLED_MARK, filled_note, filled_years
from otolith.report.wording import capital

_SIZES = {"n_fish": "Fish", "n_trips": "Trips", "n_effective": "Effective"}


def term_rows(study: Study) -> list[list[str]]:
    return [
        [str(number), escape(term.text), ", ".join(f"@{each}" for each in term.sections if _exists(study, each))]
        for number, term in enumerate(study.settings.report.terms_of_reference, 1)
    ]


@block
def terms_of_reference(study: Study) -> Iterator[Table]:
    if rows := term_rows(study):
        columns = ["No.", text_column("Term of reference"), text_column("Answered in")]
        yield table("tbl-terms", "Terms of reference, and where each is answered.", columns, rows)


def _exists(study: Study, section: str) -> bool:
    """A term stays when a setting such as `projections: null` removes the section that answers it."""
    present = {
        "sec-projections": "projection_basis" in study.results,
        "sec-decisions": "decision_table" in study.results,
        "sec-savings": "savings" in study.results,
        "sec-published": "comparison" in study.results,
        "sec-ensemble": len(study.table("ensemble_counts")) > 0,
        "sec-sensitivities": bool(study.sensitivities),
        "sec-update": "bridge_steps" in study.results,
        "sec-models": bool(study.second_models),
    }
    return present.get(section, True)


@block
def regulations_table(study: Study) -> Iterator[Table]:
    if len(found := study.table("data_regulations")):
        filled = [name for name in found if any(map(typed, found[name]))]
        shown = [name for name in filled if name != "year" or "period" not in filled]
        rows = ([capital(typed(cell)) or MISSING for cell in each] for each in records(found[shown]))
        yield table("tbl-regulations", "Regulations.", [text_column(capital(str(name))) for name in shown], rows)


def _series_columns(study: Study, kind: str, sources: list[str] | None = None) -> list[Filled]:
    filled = []
    for name, rows in groups(study.table("data_series", kind=kind).pipe(_observed), "source"):
        if sources is None or name in sources:
            label = study.source("index" if kind == "index" else "landings", name)
            what = {"index": "Index", "landings": "Landings", "releases": "Released"}.get(kind, "Dead")
            for unit, part in groups(rows, "unit"):
                cells = steady(by(part))
                observed = ~cells.index.isin(filled_years(study, kind, name))
                filled.append((column(what, unit, label), cells.where(observed, FILLED_MARK + cells)))
            if rows["cv"].notna().any():
                filled.append((column("CV", spanner=label), by(rows, "cv").map(lambda cv: fixed(cv, 2, [0]))))
    return filled


def _observations(name: str, caption: str, filled: list[Filled]) -> Table:
    gaps = len({tuple(cells.index) for _, cells in filled}) > 1
    return grid(name, caption + " A dash means no value." * gaps, "Year", filled, [filled_note(filled)])


def _observed(series: pd.DataFrame) -> pd.DataFrame:
    return series.dropna(subset="value") if len(series) else series


def only_total(study: Study) -> bool:
    """A VPA of one fleet has nothing to show by fleet that its tables by age do not hold."""
    return study.vpa and len(study.settings.fleets) == 1


@block
def landings_table(study: Study) -> Iterator[Table]:
    if not only_total(study) and (filled := _series_columns(study, "landings")):
        yield _observations("tbl-landings", "Reported landings by fleet.", filled)


@block
def discards_table(study: Study) -> Iterator[Table]:
    filled = []
    for name in study.settings.fleets:
        released = [each for each in _series_columns(study, "releases", sources=[name]) if each[0].label != "CV"]
        filled += released + _series_columns(study, "discards", sources=[name])
    if filled:
        caption = "Discards by fleet. Dead discards are the fish released times the release mortality."
        yield _observations("tbl-discards", caption, filled)


@block
def index_table(study: Study) -> Iterator[Table]:
    if filled := _series_columns(study, "index"):
        yield _observations("tbl-indices", "Indices of abundance.", filled)


def samples_of(study: Study) -> pd.DataFrame:
    """The sample sizes, with their sources in the order of the settings."""
    if (samples := study.table("data_samples")).empty:
        return samples
    order = [*study.settings.fleets, *study.settings.indices]
    ranks = [(each.by != "length", each.kind == "index", order.index(each.source)) for each in records(samples)]
    return samples.iloc[sorted(range(len(ranks)), key=ranks.__getitem__)]


@block
def sample_tables(study: Study) -> Iterator[Table]:
    for measure, samples in groups(samples_of(study), "by"):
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
            yield grid(f"tbl-{measure}-samples", f"Sample sizes of the {measure} compositions.", "Year", filled, [note])


def _further(name: str, about: DataTable, data: pd.DataFrame) -> Table:
    def label(code: object) -> str:
        text = f"{code:g}" if isinstance(code, float) else str(code)
        return escape(about.labels.get(text, capital(text)))

    whole = bool((data[about.value].dropna() % 1 == 0).all())
    decimals = 0 if whole else max(len(exact(value).partition(".")[2]) for value in data[about.value].dropna())
    data = data.assign(_row=data[list(about.rows)].apply(tuple, axis=1))
    parts = groups(data, *about.across) if about.across else [(about.value, data)]
    keys = [key if isinstance(key, tuple) else ("", key) for key, _ in parts]
    cells = [dict(zip(part["_row"], part[about.value], strict=True)) for _, part in parts]
    stubs = list(dict.fromkeys(data["_row"]))
    rows = (
        row([*map(label, stub), *(fixed(each.get(stub, float("nan")), min(decimals, 4)) for each in cells)])
        for stub in (sorted(stubs, key=lambda stub: stub[0]) if about.rows[0] == "year" else stubs)
    )
    columns = [*(column(label(key)) for key in about.rows), *(column(label(b), spanner=label(a)) for a, b in keys)]
    return table(name, escape(about.caption), columns, rows, stub=len(about.rows))


@block
def further_tables(study: Study) -> Iterator[Table]:
    for number, (name, about) in enumerate(study.settings.report.data_tables.items(), 1):
        if len(data := study.results.table(f"data_table_{name}")):
            usable = name.isascii() and name.replace("_", "").replace("-", "").isalnum() and name[-1].isalnum()
            yield _further(f"tbl-data-{name.replace('_', '-') if usable else number}", about, data)


@block
def composition_tables(study: Study) -> Iterator[Table]:
    sources = groups(study.fitted.table("composition_fits"), "by", "kind", "source")
    for number, ((measure, kind, name), cells) in enumerate(sources, 1):
        wide = cells.pivot(index="bin", columns="year", values="observed")
        occupied = wide.index[(wide > 0).any(axis=1)]
        hidden = wide[(wide.index < occupied.min()) | (wide.index > occupied.max())]
        beyond = "are empty or could not be read" if hidden.isna().any().any() else "are empty"
        wide = wide.drop(hidden.index)
        wide = wide.T if measure == "age" else wide
        filled = [(column(f"{key:g}"), wide[key].map(lambda share: fixed(100 * share, 1))) for key in wide.columns]
        unread = "A dash marks a bin that could not be read. " * bool(wide.isna().any().any())
        layout = "Columns are ages." if measure == "age" else "Rows are the midpoints of the bins."
        yield grid(
            f"tbl-composition-{number}",
            f"Observed {measure} compositions, in percent: {study.source(kind, name)}. {layout}",
            "Year" if measure == "age" else "Length (mm)",
            filled,
            [unread + f"Bins beyond those shown {beyond}." * (len(hidden) > 0)],
        )
