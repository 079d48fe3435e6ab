"""The page's account of the inputs: cell by cell where little differs, and in summary where much does."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from otolith.exploring.comparison.inputs import LATER_STAGES
from otolith.exploring.comparison.runs import ComparedRun
from otolith.exploring.comparison.tables import signed, signed_percent
from otolith.report.rounding import MISSING, exact
from otolith.report.study import groups, records
from otolith.report.tables.common import column, pruned, row, table, text_column
from otolith.report.values.update import table_name
from otolith.report.wording import counted, listing, quoted, span, spans
from otolith.typesetting.document import Block, Cell, Prose, Row, Table, escape

MOST_SETTINGS, MOST_CELLS = 40, 30  # rows of a table; and cells of one run
_MOST_SOURCES = 30  # rows of the summary for one run, beyond which it has one for each table
_LONGEST_SPANS = 20  # characters


def _with_inputs(runs: Sequence[ComparedRun]) -> list[ComparedRun]:
    return [run for run in runs[1:] if run.assessment and runs[0].assessment]


def _sameness(what: str, runs: Sequence[ComparedRun], differences: pd.DataFrame) -> Iterator[Prose]:
    if same := [quoted(run.label) for run in _with_inputs(runs) if run.label not in set(differences["run"])]:
        yield Prose(f"{listing(same)} {'has' if len(same) == 1 else 'have'} the {what} of {quoted(runs[0].label)}.")


def _gathered(paths: list[str]) -> dict[str, list[str]]:
    """Each row's name and its settings. The largest sections become one row each, until the rows are few enough."""
    rows = {path: [path] for path in paths}
    for depth in (3, 2, 1):
        sections: dict[str, list[str]] = {}
        for name in rows:
            sections.setdefault(".".join(name.split(".")[:depth]), []).append(name)
        for section, names in sorted(sections.items(), key=lambda each: -len(each[1])):
            if len(rows) > MOST_SETTINGS and len(names) > 1:
                rows[section] = [path for name in names for path in rows.pop(name)]
    return dict(sorted(rows.items(), key=lambda each: paths.index(each[1][0])))


def _setting_row(name: str, own: pd.DataFrame, others: Sequence[ComparedRun]) -> Row:
    """Paths and values are literal text."""
    is_single = own["setting"].nunique() == 1
    cells: list[str | Cell] = [name, (own["first"].iloc[0] or "not set") if is_single else "…"]
    for run in others:
        values = own["value"][own["run"] == run.label]
        if values.empty:
            cells.append(Cell("same", "muted"))
        elif is_single:
            cells.append(Cell(values.iloc[0] or "not set", "bold"))
        else:
            cells.append(Cell(f"differs in {len(values)}", "italic"))
    return Row(cells)


def setting_blocks(runs: Sequence[ComparedRun], settings: pd.DataFrame) -> Iterator[Block]:
    sections = settings["setting"].map(lambda path: path.partition(".")[0])
    acting, later = settings[~sections.isin(LATER_STAGES)], sections[sections.isin(LATER_STAGES)]
    yield from _sameness("model and benchmark settings", runs, acting)
    if len(acting):
        others = [run for run in runs if run.label in set(acting["run"])]
        gathered = _gathered(acting["setting"].unique().tolist())
        rows = [_setting_row(name, acting[acting["setting"].isin(paths)], others) for name, paths in gathered.items()]
        columns = ["Setting", *(text_column(escape(run.label)) for run in (runs[0], *others))]
        is_summary = any(len(paths) > 1 for paths in gathered.values())
        note = 'A section in which many settings differ has one row. In Python, `.table("settings")` lists them all.'
        yield table("tbl-settings", "The settings that differ.", columns, rows, [note] * is_summary)
    if len(later):
        yield Prose(f"There are also differences in {listing(later.unique())}, on which no number here depends.")


def _data_name(name: str, source: str) -> str:
    return table_name(name) + (f": {escape(source)}" if source else "")


def _years(cells: pd.DataFrame) -> str:
    if not len(years := cells["year"].dropna()):
        return MISSING
    return spans(years) if len(spans(years)) <= _LONGEST_SPANS else f"in {span(years)}"


def _sized(cells: pd.DataFrame) -> pd.DataFrame:
    """With the `size` of each difference, largest first. That of a proportion is absolute, or rare ages would lead."""
    absolute = cells["column"] == "proportion"
    size = cells["relative"].where(~absolute, cells["value"] - cells["first"])
    sized = cells.assign(absolute=absolute, size=size)
    return sized.sort_values("size", key=lambda sizes: -sizes.abs(), kind="stable")


def _size(size: float, is_absolute: bool) -> str:
    return signed(size, 3) if is_absolute and math.isfinite(size) else signed_percent(size)


def _summary_table(cells: pd.DataFrame, first: str) -> Table:
    counts = cells.drop_duplicates(["run", "table", "source"])["run"].value_counts()
    cells = cells.assign(shown=cells["source"].where(cells["run"].map(counts) <= _MOST_SOURCES, ""))
    rows = []
    for (label, name, source), own in groups(cells, "run", "table", "shown"):
        texts = [_data_name(name, source)]
        for change in ("added", "absent"):
            chosen = own[own["change"] == change].drop_duplicates(["source", "year", "place"])
            texts += [f"{len(chosen):,}", _years(chosen)] if len(chosen) else [MISSING] * 2
        if len(different := _sized(own[own["change"] == "different"])):
            largest = different.iloc[0]
            texts += [f"{len(different):,}", _years(different), _size(largest["size"], largest["absolute"])]
        else:
            texts += [MISSING] * 3
        rows.append(row(texts, escape(label)))
    columns: list[object] = ["Data"]
    columns += [column(label, spanner=each) for each in ("Added", "Absent") for label in ("Rows", "Years")]
    columns += [column(label, spanner="Different") for label in ("Values", "Years", "Largest")]
    return pruned(table("tbl-data", f"How each run's data differ from those of {first}.", columns, rows))


def _cell_table(cells: pd.DataFrame, first: str) -> Iterator[Table]:
    rows, notes = [], []
    for label, own in groups(cells, "run"):
        shown = own
        if len(own) > MOST_CELLS:
            shown = _sized(own[own["change"] == "different"]).iloc[:MOST_CELLS]
            notes.append(f"For {escape(label)}, {len(shown) or 'none'} of {counted(len(own), 'cell')} are shown.")
        for each in records(_sized(shown).loc[shown.index]):
            place = ", ".join(filter(None, (each.place, each.column.replace("_", " "), each.unit)))
            year = MISSING if pd.isna(each.year) else str(each.year)
            change = _size(each.size, each.absolute) if math.isfinite(each.size) else each.change
            texts = [escape(place), year, exact(each.first), exact(each.value), change]
            rows.append(row([_data_name(each.table, each.source), *texts], escape(label)))
    if notes:
        notes.append('They are the largest differences. In Python, `.table("data")` lists them all.')
    if rows:
        caption = "The cells that differ. A change is relative, but for a proportion, where it is the difference."
        columns = ["Data", text_column("Cell"), "Year", f"In {first}", "In this run", "Change"]
        yield table("tbl-cells", caption, columns, rows, [" ".join(notes)])


def data_blocks(runs: Sequence[ComparedRun], cells: pd.DataFrame) -> Iterator[Block]:
    yield from _sameness("data", runs, cells)
    first = escape(runs[0].label)
    if len(cells) and cells["run"].value_counts().max() > MOST_CELLS:
        yield _summary_table(cells, first)
    yield from _cell_table(cells, first)


def unknown_inputs(runs: Sequence[ComparedRun]) -> Iterator[Prose]:
    if unknown := [quoted(run.label) for run in runs if run.assessment is None]:
        yield Prose(f"The inputs of {listing(unknown)} cannot be read, so nothing is compared with them.")
