"""What the derivations leave with an assessment, beside the tables that they make."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from otolith.errors import InputProblem
from otolith.tables.layouts import LAYOUTS, Table

Fitted = Mapping[str, Mapping[str, float]]  # by curve and parameter
Notes = dict[str, pd.DataFrame]  # tidy tables for the report, by name
DERIVED_ROW = 0  # in place of a line number


@dataclass(frozen=True)
class Derivation:
    """Empty for an assessment whose inputs are finished."""

    saved: Mapping[str, Table | None] = field(default_factory=dict)  # each changed table as it was read, if it was
    records: tuple[str, ...] = ()  # the files of raw records
    fitted: Fitted = field(default_factory=dict)
    notes: Notes = field(default_factory=dict)
    warnings: tuple[InputProblem, ...] = ()


def frame_of(table: Table) -> pd.DataFrame:
    """A table's columns, and `row`."""
    return pd.DataFrame({**table.columns, "row": table.rows})


def table_of(name: str, file: str, frame: pd.DataFrame) -> Table:
    """The input table `name`, in the order of its key. Rows without a number are derived ones."""
    layout = LAYOUTS[name]
    frame = frame.sort_values([column for column in layout.key if column in frame], kind="stable")
    kinds = {"whole": np.int64, "number": float}
    columns = {
        column: frame[column].to_numpy(kinds[about.kind])
        if about.kind in kinds
        else np.array(frame[column].fillna("").tolist(), str)
        for column, about in layout.columns.items()
        if column in frame
    }
    return Table(file, columns, frame.reindex(columns=["row"])["row"].fillna(DERIVED_ROW).to_numpy(np.int64))
