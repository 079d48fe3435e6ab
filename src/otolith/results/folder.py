"""The `results/` folder: tidy tables, the settings of each run, and a manifest."""

import functools
import json
from pathlib import Path
from typing import Any

import pandas as pd

from otolith.errors import OtolithError
from otolith.inputs import Settings

FORMAT = 1
MANIFEST, SETTINGS = "manifest.json", "settings.json"
INPUTS, PREVIOUS = "inputs", "previous"  # folders: the run's own inputs, and in an update the previous assessment's
_TEXT: tuple[str, ...] = (
    "run",
    "model",
    "origin",
    "quantity",
    "unit",
    "kind",
    "source",
    "name",
    "component",
    "by",
    "check",
    "scenario",
)
_TEXT += ("profile", "reason", "outcome", "message", "note", "period", "amendment", "measure", "setting", "warning")
_TEXT += ("other_name", "other_kind", "other_source", "from_reading", "to_reading", "prior", "label")
_TEXT += ("table", "change", "place", "column", "old_value", "new_value", "largest_revision_column", "line", "figures")
_STANDARD_TEXT = ("module_name", "era", "uncertainty_label", "fleet", "type", "units")  # in NOAA's standard table


def write_table(path: Path, table: pd.DataFrame) -> None:
    """At full precision, with whole years and ages, and the same bytes on every system."""
    whole = {
        column: "Int64" for column in table if str(column).endswith(("year", "age")) and table[column].dtype.kind == "f"
    }
    table.astype(whole).to_csv(path, index=False, lineterminator="\n", encoding="utf-8")


def read_table(path: Path) -> pd.DataFrame:
    """Names stay text, even "NA" or "01", and a blank name is the empty string."""
    text = dict.fromkeys(_TEXT + _STANDARD_TEXT * path.name.startswith("standard_output"), "str")
    table = pd.read_csv(path, dtype=text, keep_default_na=False, na_values=[""], encoding="utf-8")
    return table.fillna({column: "" for column in text if column in table})


class Results:
    """A `results/` folder. `docs/results.md` describes its tables."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)
        try:
            self.manifest: dict[str, Any] = json.loads((self.folder / MANIFEST).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            raise OtolithError(f"{self.folder} holds no finished results. Run otolith run first.") from None
        if self.manifest.get("format") != FORMAT:
            raise OtolithError(f"{self.folder} has results of format {self.manifest.get('format')}. Upgrade Otolith.")
        self._tables: dict[str, pd.DataFrame] = {}

    @functools.cached_property
    def run_settings(self) -> dict[str, Settings]:
        """The settings of the base run, of each second model and of each sensitivity."""
        stored = json.loads((self.folder / SETTINGS).read_text(encoding="utf-8"))
        return {run: Settings.model_validate(tree) for run, tree in stored.items()}

    @property
    def settings(self) -> Settings:
        return self.run_settings["base"]

    def __contains__(self, name: str) -> bool:
        """A table that would have no rows is not written."""
        return f"{name}.csv" in self.manifest["files"]

    def table(self, name: str, /, **equal: object) -> pd.DataFrame:
        """A table's rows in which these columns have these values; an empty frame if there is no such table."""
        if name not in self:
            return pd.DataFrame()
        if name not in self._tables:
            self._tables[name] = read_table(self.folder / f"{name}.csv")
        table = self._tables[name]
        for column, value in equal.items():
            table = table[table[column] == value]
        return table.reset_index(drop=True)

    def number(self, quantity: str, run: str = "base", year: int | None = None) -> float:
        """One key number, in its reporting unit."""
        rows = self.table("key_numbers", run=run, quantity=quantity, **({} if year is None else {"year": year}))
        if len(rows) != 1:
            raise KeyError(f"key_numbers.csv has {len(rows)} rows for {quantity} of {run}, year {year}")
        return float(rows["value"].iloc[0])
