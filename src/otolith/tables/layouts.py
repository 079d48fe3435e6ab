"""The input tables: their columns, and the form in which they are held."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

import otolith.limits as limits
from otolith.errors import InputProblem
from otolith.settings.reading import FileConventions
from otolith.sheet import Dialect


@dataclass(frozen=True)
class Column:
    """What a column may hold."""

    kind: Literal["whole", "number", "text", "unit"]
    required: bool = True  # the header must have it
    may_be_blank: bool = False
    above: float | None = None
    minimum: float | None = None
    maximum: float | None = None
    counts: bool = False  # it should hold whole numbers, so its 1,234 shows a thousands separator
    aliases: tuple[str, ...] = ()  # headings that stand for it in a file that lacks its own

    def is_share(self, name: str) -> bool:
        """Whether it may be given in percent."""
        return self.kind == "number" and (self.maximum == 1 or name in ("cv", "proportion"))


class Wide(NamedTuple):
    """A table's wide shape: the column whose values become headings, and the one that fills the cells."""

    across: str
    value: str
    unread_bins: bool = False  # a blank cell is a row with a blank, and not the lack of a row


@dataclass(frozen=True)
class Layout:
    """A table's columns, and those that identify a row."""

    key: tuple[str, ...]
    columns: Mapping[str, Column]
    unused: tuple[str, ...] = ()  # known columns that only describe
    year: str = "year"  # the column that decides whether a row lies after the last year
    wide: Wide | None = None
    in_fish: bool = False  # its column `number` is in fish, unless a unit says otherwise; the reader converts it

    @property
    def measured(self) -> str:
        """The column that a unit belongs to."""
        return "number" if self.in_fish else "value"

    @property
    def wide_takes_unit(self) -> bool:
        """A long table of weights names their unit in its heading, so only its wide shape takes one."""
        return "unit" in self.columns or bool(self.wide and self.wide.value in WEIGHT_COLUMNS)

    def takes_unit(self, saved: "Saved | None") -> bool:
        return self.wide_takes_unit if saved and saved.wide else "unit" in self.columns


def _optional(**bounds: Any) -> Column:
    return Column("number", False, True, **bounds)


_YEAR = Column("whole", minimum=1000, maximum=3000, aliases=("yr", "years"))
OPTIONAL_YEAR = replace(_YEAR, required=False)
_AGE = Column("whole", minimum=0, maximum=limits.AGE)
_NAME = Column("text")
_NOTE = Column("text", required=False, may_be_blank=True)
_AMOUNT = Column("number", may_be_blank=True, minimum=0)
_SHARE = Column("number", minimum=0, maximum=1)
_CV = _optional(above=0, aliases=("c_v", "cvs"))
_UNIT = Column("unit", may_be_blank=True, aliases=("units",))
_CATCH = Layout(
    ("fleet", "year"),
    {"year": _YEAR, "fleet": _NAME, "value": _AMOUNT, "unit": _UNIT, "cv": _CV},
    wide=Wide("fleet", "value"),
)
_SAMPLED = {"year": _YEAR, "source": replace(_NAME, aliases=("fleet",))}
_FISH = replace(_AMOUNT, aliases=("count", "counts", "number", "numbers", "frequency", "value", "proportions"))
_AGE_COMPS = Layout(
    ("source", "year", "age"), _SAMPLED | {"age": _AGE, "proportion": _FISH}, wide=Wide("age", "proportion", True)
)
_LENGTH_COMPS = Layout(
    ("source", "year", "length_mm"),
    _SAMPLED | {"length_mm": Column("number", above=0), "proportion": _FISH},
    wide=Wide("length_mm", "proportion", True),
)
SPAWNING = "spawning"  # the source in `weight_at_age.csv` whose weights make up spawning stock
WEIGHT_COLUMNS = {f"weight_{unit}": unit for unit in ("g", "lb", "kg", "mt")}

LAYOUTS: dict[str, Layout] = {
    "landings": _CATCH,
    "discards": _CATCH,
    "indices": Layout(("index", "year"), {"year": _YEAR, "index": _NAME, "value": _AMOUNT, "cv": _CV}),
    "age_comps": _AGE_COMPS,
    "length_comps": _LENGTH_COMPS,
    "length_comp_flags": Layout(("source", "year"), {"year": _YEAR, "source": _NAME}, ("legible_sum", "status")),
    "sample_sizes": Layout(
        ("kind", "source", "year"),
        {"year": _YEAR, "source": _NAME, "kind": _NAME}
        | dict.fromkeys(("n_fish", "n_trips"), _optional(minimum=0, counts=True))
        | {"n_effective": _optional(minimum=0)},
    ),
    "life_history": Layout(
        ("year", "age"),
        {"year": OPTIONAL_YEAR, "age": _AGE}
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
        {"source": _NOTE, "year": OPTIONAL_YEAR, "age": _AGE}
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
            "unit": replace(_UNIT, required=False),
            "note": _NOTE,
        },
        in_fish=True,
    ),
    "partial_catch": Layout(
        ("index", "year", "age"),
        {"year": _YEAR, "index": _NAME, "age": _AGE, "number": _AMOUNT, "unit": replace(_UNIT, required=False)},
        in_fish=True,
    ),
    "fixed_selectivity": Layout(
        ("index", "year", "age"),
        {"index": _NAME, "year": OPTIONAL_YEAR, "age": _AGE, "value": Column("number", minimum=0)},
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
        {"source": _NAME, "year": OPTIONAL_YEAR, "age": _AGE, "value": Column("number", minimum=0)},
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
_OF_A_SOURCE = {"last_year": replace(_YEAR, aliases=()), "quantity": _NAME}
_ESTIMATE = {"value": Column("number", above=0), "unit": replace(_NOTE, required=True)}
_SPREAD = dict.fromkeys(("median", "se"), _optional(above=0)) | dict.fromkeys(("lower", "upper"), _optional(minimum=0))
_SPREAD["level"] = _optional(above=0, maximum=1)
_OF_THE_SOURCE = {
    "source_benchmarks": Layout(("quantity",), _OF_A_SOURCE | _ESTIMATE | _SPREAD | {"note": _NOTE}),
    "source_trajectories": Layout(("quantity", "year"), _OF_A_SOURCE | {"year": _YEAR} | _ESTIMATE | _SPREAD),
    "source_probabilities": Layout(
        ("quantity",),
        _OF_A_SOURCE
        | {"value": _SHARE, "ratio": Column("number", above=0)}
        | {"runs": Column("whole", required=False, minimum=2, counts=True), "note": _NOTE},
    ),
    "source_sensitivities": Layout(
        ("sensitivity", "quantity"), _OF_A_SOURCE | {"sensitivity": _NAME} | _ESTIMATE | {"note": _NOTE}
    ),
    "source_peels": Layout(
        ("quantity", "peel", "year"), _OF_A_SOURCE | {"peel": Column("whole", minimum=0), "year": _YEAR} | _ESTIMATE
    ),
    "source_rho": Layout(("quantity",), _OF_A_SOURCE | {"value": Column("number", above=-1)}),
}
SOURCE_TABLES, EARLIER = tuple(_OF_THE_SOURCE), "earlier_trajectories"
# The source's tables are never cut, so that a run of another year can say why it does not show them.
LAYOUTS |= {name: replace(layout, year="") for name, layout in _OF_THE_SOURCE.items()}
LAYOUTS[EARLIER] = Layout(
    ("assessment", "quantity", "year"),
    {"assessment": _NAME, **_OF_A_SOURCE, "year": _YEAR, **_ESTIMATE, "value": Column("number", minimum=0)},
    year="last_year",
)
_WIDE = {
    "indices": Wide("index", "value"),
    "given_indices": Wide("index", "value"),
    "given_f": Wide("source", "value"),
    "sample_sizes": Wide("source", "n_fish"),
    "female_maturity": Wide("age", "proportion_mature"),
    "age_conversion": Wide("to_age", "proportion"),
    "ageing_error": Wide("read_age", "proportion"),
    "weight_at_age": Wide("age", "weight_kg"),
    "proportion_released": Wide("age", "proportion"),
    "catch_at_age": Wide("age", "number"),
    "partial_catch": Wide("age", "number"),
    "fixed_selectivity": Wide("age", "value"),
    "given_numbers": Wide("age", "value"),
    "given_selectivity": Wide("age", "value"),
}
LAYOUTS |= {name: replace(LAYOUTS[name], wide=wide) for name, wide in _WIDE.items()}


class Saved(NamedTuple):
    """How a table's file was read, so that a part of it can be saved again and read alike."""

    conventions: FileConventions
    dialect: Dialect
    decimal: str | None
    header: int  # its line
    start: int  # the line of the first row of data
    length: int  # the number of lines with data
    wide: bool


@dataclass(frozen=True)
class Table:
    """A validated table, sorted by its key. Blank numbers are NaN; `rows` are line numbers in the file."""

    file: str
    columns: Mapping[str, NDArray[Any]] = field(repr=False)
    rows: NDArray[np.int64] = field(repr=False)
    saved: Saved | None = field(default=None, repr=False)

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
        return replace(
            self, columns={name: values[keep] for name, values in self.columns.items()}, rows=self.rows[keep]
        )

    def with_column(self, column: str, values: NDArray[Any]) -> "Table":
        return replace(self, columns={**self.columns, column: values})

    def problem(self, position: int | np.integer[Any], cause: str) -> InputProblem:
        return InputProblem(self.file, cause, f"row {self.rows[position]}" if self.rows[position] else "a derived row")

    @classmethod
    def empty(cls, name: str) -> "Table":
        kinds = {"whole": np.int64, "number": float, "text": str, "unit": str}
        columns = LAYOUTS[name].columns.items()
        arrays = {column: np.empty(0, kinds[about.kind]) for column, about in columns if about.required}
        return cls(f"{name}.csv", arrays, np.empty(0, np.int64))
