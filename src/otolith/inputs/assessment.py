"""An assessment: validated settings and tables, from which everything that a model needs is derived."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from otolith.deriving.completion import completed, of_records
from otolith.deriving.derivation import Derivation
from otolith.deriving.records import Records
from otolith.deriving.schedules import with_schedules
from otolith.errors import InputError, InputProblem
from otolith.inputs.compositions import Composition, compositions
from otolith.inputs.series import Series, catch_series, index_series
from otolith.settings import Settings
from otolith.settings.file import Keys, SettingsFile
from otolith.summary import Summary
from otolith.tables.layouts import EARLIER, LAYOUTS, SOURCE_TABLES, Table
from otolith.tables.life_history import LifeHistory, life_history

_NOT_FITTED = ("regulations", "trips", "savings_counts", *SOURCE_TABLES, EARLIER)


class Redrawn(NamedTuple):
    """What a model must know of a replicate of the ensemble, beside its tables."""

    number: int = 0
    priors: bool = False  # the centres of its priors and normal penalties are drawn at random
    indices: bool = False  # its indices have an error of the fit's own size on top of their real one

    @property
    def errors_in_a_residual(self) -> float:
        """A variance that is estimated from such indices must allow for both errors."""
        return 2.0 if self.indices else 1.0


@dataclass(frozen=True, repr=False)
class Assessment:
    """One run's settings and data, from `load`. A sensitivity, a peel and a replicate are each made from another.

    Args:
        name, folder, settings: What it is called, where it lies, and its settings with every default filled in.
        typed, unread: The settings as they were typed, and those of them that no run reads.
        files, derivation: Its tables, and what of them was derived from records.
        redrawn: What was drawn at random, in a replicate of the ensemble.
    Example:
        >>> assessment.name, list(assessment.settings.indices)
        ('my-stock', ['survey'])
    """

    name: str
    folder: Path
    settings: Settings
    typed: SettingsFile
    files: Mapping[str, Table]  # every table as read, later years included
    derivation: Derivation = field(default_factory=Derivation)  # `files` has the rows that it made
    redrawn: Redrawn = field(default=Redrawn())
    unread: Mapping[Keys, InputProblem] = field(default_factory=dict)  # typed settings that no run reads

    def _subject(self) -> str:
        settings = self.settings
        model = "given estimates" if settings.estimates == "given" else settings.of_model.full_title
        return f"{settings.stock.name}: {model}, {settings.years.first}–{settings.years.last}"

    def __repr__(self) -> str:
        return f'<Assessment "{self.name}" of {self._subject()}>'

    def _repr_html_(self) -> str:
        settings = self.settings
        facts = {"Folder": str(self.folder)}
        if settings.has_ages and settings.ages:
            facts["Ages"] = f"{settings.ages.first} to {settings.ages.last}"
        declared: dict[str, Iterable[str]] = {
            "Fleets": settings.fleets,
            "Indices": settings.indices,
            "Second models": settings.second_models,
            "Sensitivity runs": settings.sensitivities,
            "Scenarios": settings.projections.scenarios if settings.projections else (),
        }
        facts |= {group: ", ".join(ids) for group, ids in declared.items() if ids}
        rows = []
        for name, table in self.files.items():
            read = self._cut(name, table)
            years = read.numbers(LAYOUTS[name].year)
            years = years[np.isfinite(years)]
            span = f"{years.min():.0f}–{years.max():.0f}" if len(years) else ""
            rows.append([name, table.file, f"{len(read):,}", span])
        columns = ["Table", "File", "Rows", "Years"]
        return Summary(self._subject(), facts, columns=columns, rows=rows, text_columns=2)._repr_html_()

    def with_settings(self, changes: Mapping[str, Any]) -> "Assessment":
        """The same tables under changed settings. `variant` also reads other files and checks the result in full."""
        typed = self.typed.changed(changes)
        settings, problems = completed(typed, self.derivation.fitted)
        if settings is None or problems:
            raise InputError(*problems)
        if of_records(settings) != of_records(self.settings):
            raise InputError(typed.problem(("derive",), "this change needs the records to be read again: use variant."))
        return replace(self, settings=settings, typed=typed)

    def with_tables(self, tables: Mapping[str, Table]) -> "Assessment":
        """The same settings with some tables replaced."""
        return replace(self, files={**self.files, **tables})

    @property
    def saved_tables(self) -> dict[str, Table]:
        """The tables of the folder, without what was derived."""
        tables = {**self.files, **self.derivation.saved}
        return {name: table for name, table in tables.items() if table is not None}

    def _cut(self, name: str, table: Table) -> Table:
        return table.where(~(table.numbers(LAYOUTS[name].year) > self.settings.years.last))

    def tables_read(self) -> list[Table]:
        """The rows of the folder's tables and records that this run rests on."""
        records = Records(self.folder, self.settings.years.last, self.typed.tree)
        return [
            *(self._cut(name, table) for name, table in self.saved_tables.items()),
            *map(records.rows, self.derivation.records),
        ]

    @cached_property
    def tables(self) -> dict[str, Table]:
        """Every table, without its rows after the last year. One that the folder lacks is empty."""
        tables = {
            name: self._cut(name, self.files[name] if name in self.files else Table.empty(name)) for name in LAYOUTS
        }
        return tables | {"life_history": with_schedules(tables["life_history"], self.settings)}

    @cached_property
    def catches(self) -> tuple[Series, ...]:
        return catch_series(self.tables, self.settings)

    @cached_property
    def indices(self) -> tuple[Series, ...]:
        return index_series(self.tables, self.settings)

    @cached_property
    def compositions(self) -> tuple[Composition, ...]:
        return compositions(self.tables, self.catches, self.settings)

    @cached_property
    def life_history(self) -> LifeHistory:
        return life_history(self.tables, self.settings)

    def fingerprint(self, *sections: str) -> str:
        """A hash of all that a fit depends on, and of further sections of the settings. Labels are left out."""
        used = {"model", "years", "ages", "seed", "biology", "fleets", "indices", "estimation", self.settings.model}
        used |= {"format", "estimates", "given"}
        dumped = self.settings.model_dump(mode="json", include=used | set(sections))
        f_definition = self.settings.benchmarks.model_dump(mode="json", include={"f_measure", "f_ages", "f_weighting"})
        digest = hashlib.sha256(json.dumps([_unlabelled(dumped), f_definition]).encode())
        if "benchmarks" in sections and self.settings.benchmarks.msst_amount:
            digest.update(self.settings.report.units.fecundity.encode())  # the amount is converted to it
        for name, table in self.tables.items():
            for column in sorted(table.columns) if name not in _NOT_FITTED and len(table) else ():
                values = table[column]
                content = "\0".join(values).encode() if values.dtype.kind == "U" else np.asarray(values).tobytes()
                digest.update(f"{name}.{column}.{len(table)}".encode() + content)
        return digest.hexdigest()

    def __getstate__(self) -> dict[str, Any]:
        # What is sent to a worker need not carry the derived arrays.
        return {name: self.__dict__[name] for name in self.__dataclass_fields__}


def _unlabelled(tree: Any) -> Any:
    if isinstance(tree, dict):
        return {key: _unlabelled(value) for key, value in tree.items() if key != "label" or isinstance(value, dict)}
    return tree
