"""The `results/` folder: tidy tables, the settings of each run, and a manifest."""

import difflib
import functools
import json
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from otolith.errors import OtolithError
from otolith.inputs import Settings
from otolith.quantities import is_registered
from otolith.results import names
from otolith.summary import Summary

FORMAT = 1
MANIFEST, SETTINGS = "manifest.json", "settings.json"
INPUTS, PREVIOUS = "inputs", "previous"  # folders: the run's own inputs, and in an update the previous assessment's
_TEXT: tuple[str, ...] = ("run", "model", "origin", "quantity", "unit", "kind", "source", "name", "component", "by")
_TEXT += ("profile", "reason", "outcome", "message", "note", "period", "amendment", "measure", "setting", "warning")
_TEXT += ("other_name", "other_kind", "other_source", "from_reading", "to_reading", "prior", "label", "basis")
_TEXT += ("table", "change", "place", "column", "old_value", "new_value", "largest_revision_column", "line", "figures")
_TEXT += ("check", "scenario")
_STANDARD_TEXT = ("module_name", "era", "uncertainty_label", "fleet", "type", "units")  # in NOAA's standard table
_MOST_CHOICES = 80  # that a message lists


def write_table(path: Path | TextIO, table: pd.DataFrame) -> None:
    """At full precision, with whole years and ages, and the same bytes on every system."""
    whole = {
        column: "Int64" for column in table if str(column).endswith(("year", "age")) and table[column].dtype.kind == "f"
    }
    table.astype(whole).to_csv(path, index=False, lineterminator="\n", encoding="utf-8")


def read_table(path: Path | TextIO) -> pd.DataFrame:
    """Names stay text, even "NA" or "01", and a blank name is the empty string."""
    text = dict.fromkeys(_TEXT + _STANDARD_TEXT * path.name.startswith("standard_output"), "str")
    table = pd.read_csv(path, dtype=text, keep_default_na=False, na_values=[""], encoding="utf-8")
    return table.fillna({column: "" for column in text if column in table})


class UnknownNameError(OtolithError, KeyError):
    """A table, column, quantity or run that does not exist."""

    def __str__(self) -> str:
        return str(self.args[0])  # a KeyError would put it in quotation marks


def _nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    spellings = {name.lower(): name for name in known}
    found = difflib.get_close_matches(word.lower(), spellings, n=1, cutoff=likeness)
    return spellings[found[0]] if found else None


def choices_for(word: str, known: Iterable[str]) -> str:
    """For the end of a message: the nearest known name, and all of them."""
    choices = sorted(known)
    nearest = _nearest(word, choices)
    listed = ", ".join(choices[:_MOST_CHOICES]) + (" and more" if len(choices) > _MOST_CHOICES else "")
    return (f' Did you mean "{nearest}"?' if nearest else "") + f" Choose from: {listed}."


class Results:
    """The results of a run, in the reporting units. `docs/results.md` describes their tables.

    Args:
        folder: A `results/` folder, or the output folder that holds one.
    Example:
        >>> "trajectories" in otolith.Results("_output/my-stock")
        True
    """

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)
        if (self.folder / "results" / MANIFEST).is_file():
            self.folder /= "results"
        try:
            self.manifest: dict[str, Any] = json.loads((self.folder / MANIFEST).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            raise OtolithError(f"{self.folder} holds no finished results. Run otolith run first.") from None
        if self.manifest.get("format") != FORMAT:
            raise OtolithError(f"{self.folder} has results of format {self.manifest.get('format')}. Upgrade Otolith.")
        self._tables: dict[str, pd.DataFrame] = {}

    def _summary(self) -> Summary:
        heading = f"Results of {self.settings.stock.name}, with data through {self.settings.years.last}"
        if self.manifest.get("draft"):
            heading += " (a draft)"
        if not self.manifest.get("complete", True):
            heading += " (not all stages have run)"
        facts = {"Folder": self._place(), "Runs": ", ".join(self.run_settings), "Tables": ", ".join(self.table_names)}
        return Summary(heading, facts, alarms=[f"Run {run} did not converge." for run in self._unconverged()])

    def _place(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        return repr(self._summary())

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_()

    def _unconverged(self) -> list[str]:
        fits = self.table("convergence", converged=False)
        return fits["run"].tolist() if len(fits) else []

    @functools.cached_property
    def run_settings(self) -> dict[str, Settings]:
        """The settings of the base run, of each second model and of each sensitivity."""
        stored = json.loads((self.folder / SETTINGS).read_text(encoding="utf-8"))
        return {run: Settings.model_validate(tree) for run, tree in stored.items()}

    @property
    def settings(self) -> Settings:
        return self.run_settings["base"]

    @property
    def table_names(self) -> list[str]:
        """The tables that these results have."""
        files = (file for file in self.manifest["files"] if file.endswith(".csv") and "/" not in file)
        return sorted(file.removesuffix(".csv") for file in files)

    def __contains__(self, name: str) -> bool:
        """A table that would have no rows is not written."""
        return f"{name}.csv" in self.manifest["files"]

    def _whole(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            self._tables[name] = read_table(self.folder / f"{name}.csv")
        return self._tables[name]

    def table(self, name: str, /, **equal: object) -> pd.DataFrame:
        """A table's rows, as a data frame.

        A table or quantity that only this assessment lacks gives an empty frame. One that none can have is an error.

        Args:
            name: The table.
            equal: The value that a column must have. A list stands for any of its values.
        Example:
            >>> results.table("trajectories", run="base", quantity="f", year=[2023, 2024])["year"].tolist()
            [2023, 2024]
        """
        if name not in self:
            if not names.is_table(name):
                raise UnknownNameError(f'There is no table "{name}".{choices_for(name, self.table_names)}')
            return pd.DataFrame()
        table = self._whole(name)
        for column, value in equal.items():
            if column not in table:
                raise UnknownNameError(f'{name}.csv has no column "{column}".{choices_for(column, table.columns)}')
            several = isinstance(value, Iterable) and not isinstance(value, str)
            wanted: list[Any] = list(value) if several else [value]  # type: ignore[call-overload]
            table = table[table[column].isin(wanted) if several else table[column] == wanted[0]]
            if several or table.empty:
                for each in wanted:
                    self._check_value(name, column, each)
        return table.reset_index(drop=True)

    def _check_value(self, name: str, column: str, value: object) -> None:
        """Tell a typo from a name that this table merely lacks."""
        values = self._whole(name)[column]
        if not isinstance(value, str) or not value or (values == value).any():
            return
        if values.dtype.kind in "iufb" and values.notna().any():
            raise UnknownNameError(f'The column "{column}" of {name}.csv holds no text, so "{value}" cannot be in it.')
        present = {each for each in values.unique() if isinstance(each, str) and each}
        if column == "quantity":
            is_typo, is_doubtful = not self._is_quantity(value), False
        elif value in self._ids():
            return
        else:
            # Authors choose their own ids, and one notebook may serve several assessments. So only a slip is refused.
            is_typo = value.lower() in {each.lower() for each in present}
            is_typo |= column == "run" and sorted(value.lower()) == sorted("base")
            is_doubtful = column == "run" or _nearest(value, present, likeness=0.75) is not None
        message = f'{name}.csv has no {column} "{value}".{choices_for(value, present)}'
        if is_typo:
            raise UnknownNameError(message)
        if is_doubtful:
            warnings.warn(message, stacklevel=3)

    def _is_quantity(self, name: str) -> bool:
        if is_registered(name):
            return True
        tables = (self._whole(each) for each in self.table_names)  # they may hold names of their authors' own
        return any((table["quantity"] == name).any() for table in tables if "quantity" in table)

    def _ids(self) -> set[str]:
        """The runs, scenarios, fleets and indices that the settings declare."""
        ids = set(self.run_settings)
        for settings in self.run_settings.values():
            ids |= {*settings.fleets, *settings.indices}
            ids |= set(settings.projections.scenarios if settings.projections else ())
        return ids

    def number(self, quantity: str, run: str = "base", year: int | None = None) -> float:
        """One key number, in its reporting unit.

        Args:
            quantity, run, year: Its row of `key_numbers.csv`. Only a yearly quantity needs the year.
        Example:
            >>> results.number("ssb", run="fox", year=2024) > 0
            True
        """
        rows = self.table("key_numbers", run=run, quantity=quantity)
        years = rows["year"].dropna() if len(rows) else pd.Series()
        if year is not None and len(rows):
            rows = self.table("key_numbers", run=run, quantity=quantity, year=year)
        if len(rows) != 1:
            cause = f"key_numbers.csv has {len(rows)} rows for {quantity} of {run}, year {year}."
            remedy = f" Give a year from {years.min():.0f} to {years.max():.0f}." if len(years) else ""
            raise UnknownNameError(cause + remedy)
        return float(rows["value"].iloc[0])
