"""An assessment folder in the making."""

import csv
import math
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.errors import InputError
from otolith.inputs import Assessment, load
from otolith.yaml_text import dump_yaml

NOTES_FILE = "IMPORT.md"


@dataclass
class Draft:
    """Settings and tables, with an account of how they were arrived at."""

    origin: str  # the name of the imported file
    settings: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # rows, by file name without .csv
    verdict: str = ""
    inferred: list[str] = field(default_factory=list)
    needed: list[str] = field(default_factory=list)  # for a refit
    warnings: list[str] = field(default_factory=list)
    comparison: str = ""  # with the program's own result

    def add(self, table: str, **row: Any) -> None:
        self.tables.setdefault(table, []).append(row)

    def add_rows(self, table: str, **columns: Any) -> None:
        """A row for each element of these arrays, which are broadcast together. A single value serves every row."""
        cells = [column.ravel().tolist() for column in np.broadcast_arrays(*columns.values())]
        for row in zip(*cells, strict=True):
            self.add(table, **dict(zip(columns, row, strict=True)))

    def add_schedules(self, table: str, years: Ints, ages: Ints, labels: dict[str, str], **columns: Floats) -> None:
        """Columns by [year, age]. A schedule lasts until the next, so a year that repeats the last needs no rows."""
        values = np.hstack(list(columns.values()))
        changed = np.append(True, (values[1:] != values[:-1]).any(axis=1))
        schedules = {name: column[changed] for name, column in columns.items()}
        self.add_rows(table, **labels, year=years[changed, None], age=ages, **schedules)

    def add_sensitivity(self, name: str, label: str, changes: dict[str, Any]) -> None:
        self.settings.setdefault("sensitivities", {})[name] = {"label": label, "set": changes}

    @contextmanager
    def opened(self, changes: Mapping[str, Any] | None = None) -> Iterator[Assessment]:
        """The assessment, with a folder that lasts as long as the block, so that other runs can read their tables."""
        with tempfile.TemporaryDirectory(prefix="otolith-") as scratch:
            write_folder(self, Path(scratch))
            try:
                yield load(Path(scratch), changes=changes)
            except InputError as error:
                faults = (
                    replace(each, file=self.origin, place="", cause=f"it gives an invalid assessment: {each}")
                    for each in error.problems
                )
                raise InputError(*faults) from None

    def load(self, changes: Mapping[str, Any] | None = None) -> Assessment:
        """The assessment as it would be read from its folder."""
        with self.opened(changes) as assessment:
            return assessment

    def notes(self) -> str:
        sections = {
            "Warnings": _listed(self.warnings),
            "Comparison with the program's result": self.comparison,
            "What a refit would need": _listed(self.needed),
            "Settings that were inferred": _listed(self.inferred),
        }
        written = (f"## {title}\n\n{text}\n" for title, text in sections.items() if text)
        return "\n".join([f"# Imported from {self.origin}\n", f"{self.verdict}\n", *written])


def _listed(items: list[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def _cell(value: Any) -> Any:
    return ("" if math.isnan(value) else f"{value:.10g}") if isinstance(value, float) else value


def write_folder(draft: Draft, folder: Path) -> None:
    """The settings are written last, so that a folder which has them is complete."""
    for name, rows in draft.tables.items():
        file = folder / f"{name}.csv"
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.DictWriter(
                stream, list(dict.fromkeys(column for row in rows for column in row)), lineterminator="\n"
            )
            writer.writeheader()
            writer.writerows({column: _cell(value) for column, value in row.items()} for row in rows)
    (folder / NOTES_FILE).write_text(draft.notes(), encoding="utf-8")
    settings = f"# {NOTES_FILE} lists the settings that were inferred.\n{dump_yaml(draft.settings)}"
    (folder / "assessment.yml").write_text(settings, encoding="utf-8")
