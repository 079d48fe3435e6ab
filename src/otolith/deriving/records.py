"""Files of raw records, each read once and cut at the last data year."""

import hashlib
import math
import time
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
from otolith.tables.layouts import LAYOUTS, OPTIONAL_YEAR, Column, Layout, Table
from otolith.tables.reader import Reading, path_of, read_table, saved_bytes
from otolith.text_files import check_size

Result = TypeVar("Result")
YEAR = LAYOUTS["landings"].columns["year"]
NAME, NOTE = Column("text"), Column("text", False, True)
SIZE, AMOUNT = Column("number", False, True, above=0), Column("number", False, True, minimum=0)
_MOST_PROBLEMS = 50
_AT_REST = 5  # seconds since a file's last change, after which another change must show in its times

# Every run of an assessment derives its inputs afresh, and most of them from the same records.
_READINGS: OrderedDict[tuple[str, str, str], Reading] = OrderedDict()  # by file, its hash, and the layout's
_RESULTS: OrderedDict[str, Any] = OrderedDict()
_HASHES: OrderedDict[tuple[object, ...], str] = OrderedDict()


def _once(kept: OrderedDict[Any, Result], key: object, compute: Callable[[], Result], most: int) -> Result:
    """`kept` holds the `most` results that were last asked for."""
    if key not in kept:
        kept[key] = compute()
    kept.move_to_end(key)
    if len(kept) > most:
        kept.popitem(last=False)
    return kept[key]


def _content_hash(folder: Path, file: str) -> str:
    """A file that has just changed is hashed every time, since its clock may be too coarse to show the next change."""

    def hashed() -> str:
        return hashlib.sha256(saved_bytes(folder, file)).hexdigest()

    path = path_of(folder, file)
    check_size(path, file)
    status = path.stat()
    if time.time() - max(status.st_mtime, status.st_ctime) < _AT_REST:
        return hashed()
    version = (path.resolve(), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return _once(_HASHES, version, hashed, most=256)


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
                content, hints = _content_hash(self.folder, file), hints_of(self.tree, file)
                self.used[file] = digest(content, hints.conventions, sorted(hints.names["source"]))
        return digest(self.last_year, [(file, self.used[file]) for file in files if file])

    def remembered(self, compute: Callable[[], Result], options: object, *files: str | None) -> Result:
        """The result of a computation that depends only on these options and files. It must not be changed."""
        return _once(_RESULTS, digest(self.key(*files), options), compute, most=256)

    def read(self, file: str, columns: Mapping[str, Column], key: tuple[str, ...] = ()) -> Table:
        """The rows up to the last year. Only a file whose year is declared optional may lack that column."""
        self.key(file)
        layout = Layout(key, {"year": YEAR, **columns})
        hints = replace(hints_of(self.tree, file), last_year=math.inf)
        known_as = (file, self.used[file], digest(layout))
        reading = _once(_READINGS, known_as, lambda: read_table(self.folder, file, layout, hints), most=12)
        if reading.problems or reading.table is None:
            more = len(reading.problems) - _MOST_PROBLEMS
            rest = [InputProblem(file, f"there are {more:,} more faults.")] * (more > 0)
            raise InputError(*reading.problems[:_MOST_PROBLEMS], *rest)
        return self._to_last_year(reading.table)

    def rows(self, file: str) -> Table:
        """Which rows of a file count. Any reading of it tells that, so it is read only if none is at hand."""
        self.key(file)
        for (name, content, _), (table, problems, _) in _READINGS.items():
            if (name, content) == (file, self.used[file]) and table and "year" in table and not problems:
                return self._to_last_year(replace(table, columns={"year": table["year"]}))
        return self.read(file, {"year": OPTIONAL_YEAR})

    def _to_last_year(self, table: Table) -> Table:
        later = table.numbers("year") > self.last_year
        return table.where(~later) if later.any() else table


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
