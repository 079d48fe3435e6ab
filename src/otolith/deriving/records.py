"""Files of raw records, each read once and cut at the last data year."""

import hashlib
import math
from collections import OrderedDict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from otolith.errors import InputError, InputProblem
from otolith.storage import digest
from otolith.tables.hints import folded, hints_of
from otolith.tables.layouts import LAYOUTS, Column, Layout, Table
from otolith.tables.reader import read_table, saved_bytes

Result = TypeVar("Result")
YEAR = LAYOUTS["landings"].columns["year"]
NAME, NOTE = Column("text"), Column("text", False, True)
SIZE, AMOUNT = Column("number", False, True, above=0), Column("number", False, True, minimum=0)
_MOST_PROBLEMS = 50
_RECENT: OrderedDict[str, Any] = OrderedDict()


def _once(key: str, compute: Callable[[], Result], most: int) -> Result:
    """Every run of an assessment derives its inputs afresh, and most of them from the same records."""
    if key not in _RECENT:
        _RECENT[key] = compute()
    _RECENT.move_to_end(key)
    for stale in [each for each in _RECENT if each[0] == key[0]][:-most]:
        del _RECENT[stale]
    return _RECENT[key]


@dataclass
class Records:
    """The record files of one run. It notes which of them were used."""

    folder: Path
    last_year: int
    tree: Mapping[str, Any]  # the settings as typed, which say how files were saved
    used: dict[str, str] = field(default_factory=dict)  # the hash of each file, and of how it is read

    def key(self, *files: str | None) -> str:
        for file in files:
            if file and file not in self.used:
                content, hints = hashlib.sha256(saved_bytes(self.folder, file)), hints_of(self.tree, file)
                self.used[file] = digest(content.hexdigest(), hints.conventions, sorted(hints.names["source"]))
        return digest(self.last_year, [(file, self.used[file]) for file in files if file])

    def remembered(self, compute: Callable[[], Result], options: object, *files: str | None) -> Result:
        """The result of a computation that depends only on these options and files. It must not be changed."""
        return _once("r" + digest(self.key(*files), options), compute, most=256)

    def read(self, file: str, columns: Mapping[str, Column], key: tuple[str, ...] = ()) -> Table:
        """The rows up to the last year. Only a file whose year is declared optional may lack that column."""
        self.key(file)
        layout = Layout(key, {"year": YEAR, **columns})
        hints = replace(hints_of(self.tree, file), last_year=math.inf)
        reading = _once(
            "f" + digest(file, self.used[file], layout), lambda: read_table(self.folder, file, layout, hints), most=12
        )
        if reading.problems or reading.table is None:
            more = len(reading.problems) - _MOST_PROBLEMS
            rest = [InputProblem(file, f"there are {more:,} more faults.")] * (more > 0)
            raise InputError(*reading.problems[:_MOST_PROBLEMS], *rest)
        later = reading.table.numbers("year") > self.last_year
        return reading.table.where(~later) if later.any() else reading.table

    def rows(self, file: str) -> Table:
        """Which rows of a file count."""
        return self.read(file, {"year": replace(YEAR, required=False)})


def one_spelling(table: Table, columns: Iterable[str]) -> Table:
    """Categories that differ only in letter case or spaces become one, under the first of their spellings."""
    for column in columns:
        codes, names = pd.factorize(table[column], sort=True)
        first = {folded(name): name for name in reversed(names.tolist())}
        table = table.with_column(column, np.array([first[folded(name)] for name in names.tolist()], str)[codes])
    return table


def required(column: Column) -> Column:
    """The same column, which the header must have."""
    return replace(column, required=True)
