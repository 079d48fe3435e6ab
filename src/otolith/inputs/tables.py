"""The input tables: their columns, and the form in which they are held."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from otolith.errors import Problem


@dataclass(frozen=True)
class Column:
    """What a column may hold."""

    kind: Literal["whole", "number", "text", "unit"]
    required: bool = True  # the header must have it
    may_be_blank: bool = False
    above: float | None = None
    minimum: float | None = None
    maximum: float | None = None


@dataclass(frozen=True)
class Layout:
    """A table's columns, and those that identify a row."""

    key: tuple[str, ...]
    columns: Mapping[str, Column]
    unused: tuple[str, ...] = ()  # known columns that only describe
    year: str = "year"  # the column that decides whether a row lies after the last year


def _optional(**limits: float) -> Column:
    return Column("number", False, True, **limits)


_YEAR = Column("whole", minimum=1000, maximum=3000)
_AGE = Column("whole", minimum=0)
_NAME = Column("text")
_NOTE = Column("text", required=False, may_be_blank=True)
_AMOUNT = Column("number", may_be_blank=True, minimum=0)
_SHARE = Column("number", minimum=0, maximum=1)
_CATCH = Layout(
    ("fleet", "year"),
    {"year": _YEAR, "fleet": _NAME, "value": _AMOUNT, "unit": Column("unit", True, True), "cv": _optional(above=0)},
)
_AGE_COMPS = Layout(("source", "year", "age"), {"year": _YEAR, "source": _NAME, "age": _AGE, "proportion": _AMOUNT})
_LENGTH_COMPS = Layout(
    ("source", "year", "length_mm"),
    {"year": _YEAR, "source": _NAME, "length_mm": Column("number", above=0), "proportion": _AMOUNT},
)
SPAWNING = "spawning"  # the source in `weight_at_age.csv` whose weights make up spawning stock
WEIGHT_COLUMNS = {f"weight_{unit}": unit for unit in ("g", "lb", "kg", "mt")}

LAYOUTS: dict[str, Layout] = {
    "landings": _CATCH,
    "discards": _CATCH,
    "indices": Layout(("index", "year"), {"year": _YEAR, "index": _NAME, "value": _AMOUNT, "cv": _optional(above=0)}),
    "age_comps": _AGE_COMPS,
    "length_comps": _LENGTH_COMPS,
    "length_comp_flags": Layout(("source", "year"), {"year": _YEAR, "source": _NAME}, ("legible_sum", "status")),
    "sample_sizes": Layout(
        ("kind", "source", "year"),
        {"year": _YEAR, "source": _NAME, "kind": _NAME}
        | dict.fromkeys(("n_fish", "n_trips", "n_effective"), _optional(minimum=0)),
    ),
    "life_history": Layout(
        ("year", "age"),
        {"year": replace(_YEAR, required=False), "age": _AGE}
        | dict.fromkeys(("natural_mortality", "length_mm"), Column("number", False, above=0))
        | dict.fromkeys((*WEIGHT_COLUMNS, "fecundity"), Column("number", False, minimum=0))
        | dict.fromkeys(
            ("proportion_female", "proportion_male", "maturity", "female_maturity", "male_maturity"),
            replace(_SHARE, required=False),
        ),
        ("length_in", "length_cv"),
    ),
    "female_maturity": Layout(
        ("first_year", "age"),
        {"first_year": _YEAR, "last_year": _YEAR, "age": _AGE, "proportion_mature": _SHARE},
        year="first_year",
    ),
    "age_conversion": Layout(
        ("from_reading", "to_reading", "from_age", "to_age"),
        {"from_reading": _NAME, "to_reading": _NAME, "from_age": _AGE, "to_age": _AGE, "proportion": _SHARE},
    ),
    "ageing_error": Layout(("true_age", "read_age"), {"true_age": _AGE, "read_age": _AGE, "proportion": _SHARE}),
    "weight_at_age": Layout(
        ("source", "year", "age"),
        {"source": _NOTE, "year": replace(_YEAR, required=False), "age": _AGE}
        | dict.fromkeys(WEIGHT_COLUMNS, Column("number", False, minimum=0)),
    ),
    "proportion_released": Layout(
        ("fleet", "year", "age"), {"year": _YEAR, "fleet": _NAME, "age": _AGE, "proportion": _SHARE}
    ),
    "catch_at_age": Layout(
        ("fleet", "year", "age"),
        {
            "year": _YEAR,
            "fleet": replace(_NAME, required=False),
            "age": _AGE,
            "number": Column("number", minimum=0),
            "note": _NOTE,
        },
    ),
    "partial_catch": Layout(("index", "year", "age"), {"year": _YEAR, "index": _NAME, "age": _AGE, "number": _AMOUNT}),
    "fixed_selectivity": Layout(
        ("index", "year", "age"),
        {"index": _NAME, "year": replace(_YEAR, required=False), "age": _AGE, "value": Column("number", minimum=0)},
    ),
    "trips": Layout(
        (),
        {
            "year": _YEAR,
            "month": Column("whole", required=False, minimum=1, maximum=12),
            "sector": _NAME,
            "anglers": _optional(above=0),
            "catch": Column("number", minimum=0),
        },
    ),
    "savings_counts": Layout(
        ("measure", "sector"),
        {
            "measure": _NAME,
            "sector": _NAME,
            "catch": _optional(above=0),
            "kept": _optional(minimum=0),
            "given_saving": _optional(minimum=0, maximum=1),
        },
        ("unit",),
    ),
    "given_landings": _CATCH,
    "given_numbers": Layout(("year", "age"), {"year": _YEAR, "age": _AGE, "value": _AMOUNT, "unit": Column("unit")}),
    "given_f": Layout(("source", "year"), {"year": _YEAR, "source": _NAME, "value": _AMOUNT}),
    "given_selectivity": Layout(
        ("source", "year", "age"),
        {"source": _NAME, "year": replace(_YEAR, required=False), "age": _AGE, "value": Column("number", minimum=0)},
    ),
    "given_ssb": Layout(("year",), {"year": _YEAR, "value": Column("number", above=0)}),
    "given_indices": Layout(("index", "year"), {"year": _YEAR, "index": _NAME, "value": _AMOUNT}),
    "given_age_comps": _AGE_COMPS,
    "given_length_comps": _LENGTH_COMPS,
    "regulations": Layout(
        (),
        {
            "year": replace(_YEAR, required=False, may_be_blank=True, kind="number"),
            "period": _NAME,
            "amendment": _NOTE,
            "measure": _NAME,
        },
    ),
}


@dataclass(frozen=True)
class Table:
    """A validated table, sorted by its key. Blank numbers are NaN; `rows` are line numbers in the file."""

    file: str
    columns: Mapping[str, NDArray[Any]] = field(repr=False)
    rows: NDArray[np.int64] = field(repr=False)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.columns[column]

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    def numbers(self, column: str) -> NDArray[np.float64]:
        """An optional column, all blank if the file lacks it."""
        return self.columns[column] if column in self else np.full(len(self), np.nan)

    def where(self, keep: NDArray[Any]) -> "Table":
        return Table(self.file, {name: values[keep] for name, values in self.columns.items()}, self.rows[keep])

    def with_column(self, column: str, values: NDArray[Any]) -> "Table":
        return replace(self, columns={**self.columns, column: values})

    def problem(self, position: int | np.integer[Any], cause: str) -> Problem:
        return Problem(self.file, cause, f"row {self.rows[position]}" if self.rows[position] else "a derived row")

    @classmethod
    def empty(cls, name: str) -> "Table":
        kinds = {"whole": np.int64, "number": float, "text": str, "unit": str}
        columns = LAYOUTS[name].columns.items()
        arrays = {column: np.empty(0, kinds[about.kind]) for column, about in columns if about.required}
        return cls(f"{name}.csv", arrays, np.empty(0, np.int64))
