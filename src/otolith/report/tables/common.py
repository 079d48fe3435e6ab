"""Making tables from Markdown cells and from series."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from otolith.quantities import RELATIVE, kind_of
from otolith.report.names import name_of
from otolith.report.rounding import MISSING, decimals_for, fixed, ratio, steady
from otolith.report.study import BASE, ReportResults
from otolith.report.wording import heading_unit, marked
from otolith.typesetting.document import Cell, Column, Emphasis, Markdown, Row, Table, escape

Filled = tuple[Column, pd.Series]  # a column and its formatted cells
INDENT = "\N{NO-BREAK SPACE}" * 4


def footnotes(notes: dict[str, int]) -> list[str]:
    return [f"Note {number}: {escape(note)}" for note, number in notes.items()]


def with_dagger(text: str, daggers: int = 1) -> str:
    """The mark goes in front, so that digits stay aligned, and apart, so that it is not read as a 1."""
    return f"{'†' * daggers}\N{NO-BREAK SPACE}{text}" if daggers else text


def column(label: str, unit: str = "", spanner: str = "") -> Column:
    return Column(marked(label), marked(heading_unit(unit)), spanner=marked(spanner))


def text_column(label: str) -> Column:
    return Column(marked(label), align="left")


def row(cells: Iterable[str | Cell], group: str = "", emphasis: Emphasis | None = None) -> Row:
    return Row([cell if isinstance(cell, Cell) else marked(cell) for cell in cells], emphasis, marked(group))


def table(
    name: str,
    caption: str,
    columns: Sequence[Any],
    rows: Iterable[Any],
    notes: Iterable[str] = (),
    stub: int = 1,
) -> Table:
    """A column is a `Column` or its label, and a row is a `Row` or its cells. Empty notes are dropped."""
    return Table(
        name,
        Markdown(caption),
        [column(each) if isinstance(each, str) else each for each in columns],
        [each if isinstance(each, Row) else row(each) for each in rows],
        stub,
        [Markdown(note) for note in notes if note],
    )


def pruned(whole: Table) -> Table:
    """Without the columns in which every cell is blank or a dash."""
    texts = [[cell.text if isinstance(cell, Cell) else cell for cell in each.cells] for each in whole.body]
    filled = [at for at in range(len(whole.columns)) if any(cells[at] not in ("", MISSING) for cells in texts)]
    kept = sorted({*range(whole.stub_columns), *filled})
    rows = [replace(each, cells=[each.cells[at] for at in kept]) for each in whole.body]
    return replace(whole, columns=[whole.columns[at] for at in kept], rows=rows)


def grid(name: str, caption: str, stub: str, filled: Sequence[Filled], notes: Iterable[str] = ()) -> Table:
    """Columns side by side, with a row for every key that any of them has. Numeric keys are sorted."""
    keys = list(dict.fromkeys(key for _, cells in filled for key in cells.index))
    keys = keys if any(isinstance(key, str) for key in keys) else sorted(keys)
    columns = [cells.to_dict() for _, cells in filled]
    rows = (
        [key if isinstance(key, str) else f"{key:g}", *(each.get(key, MISSING) for each in columns)] for key in keys
    )
    return table(name, caption, [stub, *(heading for heading, _ in filled)], rows, notes)


def weights_note(study: ReportResults) -> str:
    """A limit gets copied out of its table, so the table says so when weights are not of whole fish."""
    return "Catches are in gutted weight." * (study.settings.report.units.basis == "gutted")


def formatted(quantity: str, values: pd.Series) -> pd.Series:
    """A ratio to a benchmark shows on which side of 1 it lies."""
    return values.map(ratio).astype(object) if kind_of(quantity) is RELATIVE else steady(values)


def as_given(values: pd.Series, digits: int = 4) -> pd.Series:
    """Inputs, with one number of decimals: this many digits of the largest, more if the smallest needs them, and no
    zeros that were never typed."""
    sizes = values.abs()[values.abs() > 0]
    largest, smallest = decimals_for(sizes.max(), digits), min(decimals_for(sizes.min(), 2), 3)
    wanted = max(largest, min(smallest, decimals_for(sizes.max(), 4)))
    wanted = min(wanted, 3) if sizes.max() >= 0.1 and digits <= 4 else wanted
    decimals = next((each for each in range(wanted) if np.allclose(sizes.round(each), sizes, 1e-9, 0)), wanted)
    least = 10.0**-decimals
    cells = [f"<{fixed(least, decimals)}" if 0 < each < least / 2 else fixed(each, decimals) for each in values]
    return pd.Series(cells, values.index, object)


def quantity_column(study: ReportResults, quantity: str, values: pd.Series, unit: str, run: str = BASE) -> Filled:
    label = study.symbols_of(run).ssb if quantity == "ssb" else name_of(study, quantity, run)
    return column(label, unit), formatted(quantity, values)


def matrix(wide: pd.DataFrame, labels: Iterable[str], spanner: str = "") -> list[Filled]:
    """A frame's columns, all with the same decimals."""
    largest = float(wide.abs().max().max())
    return [
        (column(label, spanner=spanner), steady(wide[key], largest)) for key, label in zip(wide, labels, strict=True)
    ]
