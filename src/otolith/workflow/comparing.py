"""A package's tables against those of its rerun: every row and cell of both."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from otolith.results import Results
from otolith.results.folder import read_table
from otolith.storage import file_digest

# Another processor or library version rounds differently, and optimisers carry that into the last digits.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE, PROBABILITY_TOLERANCE = 0.005, 1e-3, 0.02
_MOST_LINES = 20  # for each table and kind of difference
# The columns that tell rows apart. Rows that agree in all of them are paired in their order.
_IDENTIFYING = {"run", "scenario", "quantity", "kind", "source", "by", "name", "component", "check", "profile", "step"}
_IDENTIFYING |= {"year", "last_year", "age", "bin", "replicate", "optimum", "measure", "setting", "table", "place"}
_IDENTIFYING |= {"column", "module_name", "label", "fleet", "length_bins", "other_name", "other_source", "other_year"}
_OF_THE_DATA = ("data_", "changes_")  # tables that no optimiser has touched
_IN_KEY_NUMBERS = ("benchmarks", "trajectories", "catch_limits", "projections")  # whole, in every release
# The first release understated or misjudged these columns. None holds a key number.
_CORRECTED = {
    **dict.fromkeys(("benchmarks", "trajectories", "parameters"), ("se", "lower", "upper")),
    **dict.fromkeys(("standard_output", "standard_output_runs"), ("uncertainty", "uncertainty_label")),
    "ensemble_runs": ("objective",),
}


@dataclass
class Comparison:
    findings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # differences that are no fault of the package
    tables: int = 0
    numbers: int = 0  # rows of key_numbers.csv that both have


def same_code(packaged: Results, fresh: Results) -> bool:
    """A stage's key hashes the code too, so one that is equal settles it."""
    stages = set(packaged.manifest["stages"].values()) & set(fresh.manifest["stages"].values())
    return packaged.manifest.get("code") == fresh.manifest["code"] or bool(stages)


def _text(cell: Any) -> str:
    if pd.isna(cell):
        return ""
    return f"{cell:.6g}" if isinstance(cell, float) else str(cell)


def _indexed(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The table with a name for each row, made of its identifying cells."""
    named = pd.DataFrame({column: table[column].map(_text) for column in keys}, index=table.index).assign(all="")
    turns = named.groupby(list(named.columns)).cumcount()
    return table.set_axis(list(zip(named.itertuples(index=False, name=None), turns, strict=True)))


def _subject(name: str, row: pd.Series, keys: list[str]) -> str:
    if name == "key_numbers" and {"run", "quantity", "year"} <= set(keys):
        return f"{row['quantity']} of {row['run']}" + (f" in {_text(row['year'])}" if _text(row["year"]) else "")
    cells = ", ".join(f"{column} {_text(row[column])}" for column in keys if _text(row[column]))
    return f"{name}.csv ({cells})" if cells else f"{name}.csv"


def _absolute_tolerance(name: str, rows: pd.DataFrame, column: str) -> np.ndarray:
    if name.startswith(_OF_THE_DATA):
        return np.zeros(len(rows))
    unit = rows.get("unit", rows.get("units", pd.Series("", rows.index))).to_numpy(str)
    is_probability = (unit == "probability") | column.startswith("p_")
    is_unitless = (unit == "") | column.endswith("residual")
    return np.where(is_probability, PROBABILITY_TOLERANCE, ABSOLUTE_TOLERANCE * is_unitless) + 1e-9


def _agree(name: str, stated: pd.DataFrame, found: pd.DataFrame, column: str) -> np.ndarray:
    """Whether each of a column's cells is the same: a number within the tolerance, a year or a count exactly."""
    same = (stated[column].to_numpy(object) == found[column].to_numpy(object)) | (
        stated[column].isna().to_numpy() & found[column].isna().to_numpy()
    )
    if found[column].dtype.kind != "f" or column.endswith("year"):
        return same
    one, other = (pd.to_numeric(each[column], errors="coerce").to_numpy(float) for each in (stated, found))
    allowed = np.maximum(RELATIVE_TOLERANCE * abs(other), _absolute_tolerance(name, found, column))
    with np.errstate(invalid="ignore"):
        return same | (np.isfinite(other) & (abs(one - other) <= allowed))


def _listed(lines: Iterator[str], count: int, name: str) -> list[str]:
    shown = [line for line, _ in zip(lines, range(_MOST_LINES), strict=False)]
    return shown + ([f"and {count - _MOST_LINES:,} more such in {name}.csv"] if count > _MOST_LINES else [])


def _as_first_released(name: str, stated: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """The first release gave no year to the standard table's rows of biology."""
    if not (name.startswith("standard_output") and {"module_name", "year"} <= set(stated.columns)):
        return found
    if stated["year"][stated["module_name"] == "biology"].notna().any():
        return found
    biology = found["module_name"] == "biology"
    return found.assign(year=found["year"].mask(biology), era=found["era"].mask(biology, ""))


def _was_corrected(name: str, row: pd.Series, column: str) -> bool:
    """Whether a cell, in this row of the rerun, is one that the first release is known to have got wrong."""
    if name == "other_projections":  # its replicates left out the ensemble
        return row["basis"] == "ensemble" and (column != "value" or row["unit"] == "probability")
    if name == "standard_output_runs" and row["units"] == "probability":
        return row["module_name"].startswith("projection.") or column in _CORRECTED[name]
    if name == "probabilities":
        return row["kind"] == "delta"
    if name == "ensemble_benchmarks":
        return row["quantity"] in ("aic", "aicc", "bic")
    if name == "scorecard":
        return row["check"] == "mase" or (row["check"] == "sdnr" and column in ("passed", "upper"))
    return column in _CORRECTED.get(name, ()) or name == "hindcast"


def _compare(
    name: str, stated: pd.DataFrame, found: pd.DataFrame, may_grow: bool, is_first: bool, result: Comparison
) -> None:
    """With `may_grow`, what only the rerun has is taken for an addition of the installed release.

    `is_first` says that the first release made the table.
    """
    if may_grow:
        found = _as_first_released(name, stated, found)
    shared = [column for column in found if column in stated]
    keys = [str(column) for column in shared if column in _IDENTIFYING]
    stated, found = _indexed(stated, keys), _indexed(found, keys)
    in_rerun, in_package = stated.index.isin(found.index), found.index.isin(stated.index)

    result.findings += [f"not in the rerun: the column {each} of {name}.csv" for each in stated if each not in found]
    lines = (f"not in the rerun: {_subject(name, row, keys)}" for _, row in stated[~in_rerun].iterrows())
    result.findings += _listed(lines, int((~in_rerun).sum()), name)

    columns, rows = [str(each) for each in found if each not in stated], found[~in_package]
    if may_grow:
        result.notes += [f"the rerun adds the column {each} to {name}.csv" for each in columns]
        result.notes += [f"the rerun adds {len(rows):,} rows to {name}.csv"] if len(rows) else []
    else:
        result.findings += [f"not in the package: the column {each} of {name}.csv" for each in columns]
        lines = (f"not in the package: {_subject(name, row, keys)}" for _, row in rows.iterrows())
        result.findings += _listed(lines, len(rows), name)

    stated = stated[in_rerun]
    found = found.iloc[found.index.get_indexer(stated.index)]
    compared = [str(column) for column in shared if column not in keys]
    if may_grow:  # a release may reword its messages
        compared = [column for column in compared if column not in ("message", "warning", "note")]
    cells = [(column, row) for column in compared for row in np.flatnonzero(~_agree(name, stated, found, column))]
    corrected = [cell for cell in cells if is_first and _was_corrected(name, found.iloc[cell[1]], cell[0])]
    if corrected:
        column, row = corrected[0]
        example = _difference(name, stated.iloc[row], found.iloc[row], column, keys).removeprefix("differs: ")
        result.notes.append(f"the installed release corrects {len(corrected):,} cells of {name}.csv: {example}")
        cells = sorted(set(cells) - set(corrected))
    lines = (_difference(name, stated.iloc[row], found.iloc[row], column, keys) for column, row in cells)
    result.findings += _listed(lines, len(cells), name)
    if name == "key_numbers":
        result.numbers = len(stated)


def _difference(name: str, stated: pd.Series, found: pd.Series, column: str, keys: list[str]) -> str:
    subject = _subject(name, stated, keys)
    what = subject if name == "key_numbers" and column == "value" else f"{column} in {subject}"
    return f"differs: {what} is {_text(stated[column]) or 'blank'}, but {_text(found[column]) or 'blank'} in the rerun"


def _compare_warnings(stated: pd.DataFrame, found: pd.DataFrame, may_grow: bool, result: Comparison) -> None:
    """The packaged files are cut and rewritten. So rows move, and a warning on what was left out is not repeated."""

    def causes(table: pd.DataFrame) -> dict[str, str]:
        texts = [" ".join(map(_text, row)).strip() for row in table.filter(["warning", "note"]).to_numpy()]
        return {re.sub(r"\b(row|line)s? \d+", "", text.split(": ", 1)[-1]): text for text in texts}

    known = causes(stated)
    new = [text for cause, text in causes(found).items() if cause not in known]
    if may_grow:
        result.notes += [f"the rerun warns: {text}" for text in new]
    else:
        result.findings += [f"not in the package: the row of warnings.csv that says: {text}" for text in new]


def _dropped_key_numbers(tables: dict[str, pd.DataFrame]) -> list[str]:
    """Rows that a package's other tables show its own release to have given."""
    keys = ["run", "quantity", "year"]
    usable = {name: table for name, table in tables.items() if set(keys) <= set(table.columns)}
    if "key_numbers" not in usable:
        return []
    listed, lost = _indexed(usable["key_numbers"], keys).index, list[str]()
    for rows in (_indexed(usable[name], keys) for name in _IN_KEY_NUMBERS if name in usable):
        lost += [_subject("key_numbers", row, keys) for _, row in rows[~rows.index.isin(listed)].iterrows()]
    return _listed((f"not in the package: {subject}" for subject in lost), len(lost), "key_numbers")


def _is_as_computed(packaged: Results, name: str) -> bool:
    """Whether a table, or its absence, agrees with the results' own manifest."""
    file = packaged.folder / f"{name}.csv"
    return packaged.manifest["files"].get(file.name) == (file_digest(file) if file.is_file() else None)


def compare_results(packaged: Results, fresh: Results) -> Comparison:
    """Tables, columns and rows that only the rerun has are a fault, unless other code made the package."""
    result, other_code, tables = Comparison(), not same_code(packaged, fresh), dict[str, pd.DataFrame]()
    names = sorted({*fresh.table_names, *(file.stem for file in packaged.folder.glob("*.csv"))})
    for name in sorted(names, key=lambda each: each != "key_numbers"):
        file, may_grow = packaged.folder / f"{name}.csv", other_code and _is_as_computed(packaged, name)
        try:
            stated = tables[name] = read_table(file) if file.is_file() else pd.DataFrame()
        except ValueError:
            result.findings.append(f"differs: {name}.csv cannot be read as a table")
            continue
        if name == "warnings":
            _compare_warnings(stated, fresh.table(name) if name in fresh else pd.DataFrame(), may_grow, result)
        elif name not in fresh:
            result.findings.append(f"not in the rerun: the table {name}.csv")
        elif file.is_file():
            _compare(name, stated, fresh.table(name), may_grow, may_grow and "code" not in packaged.manifest, result)
        elif may_grow:
            result.notes.append(f"the rerun adds the table {name}.csv")
        else:
            result.findings.append(f"not in the package: the table {name}.csv")
        result.tables += file.is_file()
    if other_code:
        result.findings += [each for each in _dropped_key_numbers(tables) if each not in result.findings]
        version = packaged.manifest["versions"]["otolith"]
        result.notes.insert(0, f"the package was made by other code (Otolith {version}) than that which is installed")
    return result
